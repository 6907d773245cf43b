//! The layout of amplitudes, and arithmetic over both precisions.

use std::ops::{Add, Mul, Neg, Sub};

use bytemuck::Pod;
use num_complex::Complex64;
use pulp::Simd;

pub(super) const LANE_QUBITS: usize = 3;
pub(super) const LANES: usize = 1 << LANE_QUBITS;

/// Eight neighbouring amplitudes: their real parts, then their imaginary parts.
pub(super) type Cell<T> = [[T; LANES]; 2];

pub(super) fn amplitude<T: Real>(cell: &Cell<T>, lane: usize) -> Complex64 {
    Complex64::new(cell[0][lane].into(), cell[1][lane].into())
}

pub(super) fn cell<T: Real>(amplitudes: &[Complex64]) -> Cell<T> {
    let lane = |lane: usize| amplitudes.get(lane).copied().unwrap_or_default();
    [
        std::array::from_fn(|i| T::narrowed(lane(i).re)),
        std::array::from_fn(|i| T::narrowed(lane(i).im)),
    ]
}

/// Compiles an `#[inline(always)]` closure for the machine's vector instructions. The `FnOnce` bound
/// matters: any other closure is called through a shim, which is not inlined.
#[inline(always)]
pub(super) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// Multiplication and addition are never fused, so every instruction set gives the same bits.
pub(super) trait Real:
    Pod
    + Send
    + Sync
    + Into<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
{
    type Vector<S: Simd>: Pod;
    fn narrowed(value: f64) -> Self;
    /// `(a - tangent b, b + tangent a)`
    fn rotate<S: Simd>(
        simd: S,
        tangent: Self,
        a: Self::Vector<S>,
        b: Self::Vector<S>,
    ) -> [Self::Vector<S>; 2];
}

macro_rules! real {
    ($float:ty, $vector:ident, $splat:ident, $add:ident, $sub:ident, $mul:ident) => {
        impl Real for $float {
            type Vector<S: Simd> = S::$vector;

            #[inline(always)]
            fn narrowed(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn rotate<S: Simd>(
                simd: S,
                tangent: Self,
                a: S::$vector,
                b: S::$vector,
            ) -> [S::$vector; 2] {
                let tangent = simd.$splat(tangent);
                [simd.$sub(a, simd.$mul(tangent, b)), simd.$add(b, simd.$mul(tangent, a))]
            }
        }
    };
}
real!(f64, f64s, splat_f64s, add_f64s, sub_f64s, mul_f64s);
real!(f32, f32s, splat_f32s, add_f32s, sub_f32s, mul_f32s);
