//! An expectation value and its gradient, by running the state and its image back through the circuit.
//!
//! With `λ = Oψ` at the end, the derivative by an angle whose gate is `exp(θG)` is `2 Re <λ|G|ψ>`,
//! taken where that gate stands. All angles together cost about five simulations.

use memmap2::MmapMut;
use rayon::prelude::*;

use super::phases::{LEAF_CELLS, Phases, SplitEnergy};
use super::real::{Cell, LANE_QUBITS, LANES, Real, vectorised};
use super::{Mixer, SMALL_QUBITS, allocate, kernel};
use crate::descent::Slope;
use crate::{Angles, Error, Ising};

/// The cells of each of eight parts that are compared while they are in cache.
const RUN_CELLS: usize = 128;

/// The memory for the two states. A large one is in single precision, which is enough to find angles.
pub(crate) struct Adjoint {
    qubits: usize,
    memory: MmapMut,
}

impl Adjoint {
    pub fn new(qubits: usize) -> Result<Self, Error> {
        let bytes =
            if qubits <= SMALL_QUBITS { size_of::<Cell<f64>>() } else { size_of::<Cell<f32>>() };
        Ok(Self { qubits, memory: allocate(2 * bytes * (1usize << qubits).div_ceil(LANES))? })
    }

    /// The expectation of `observed` after the circuit of `cost`.
    pub fn slope(&mut self, cost: &Ising, observed: &Ising, layers: &[Angles]) -> Slope {
        if self.qubits <= SMALL_QUBITS {
            slope::<f64>(bytemuck::cast_slice_mut(&mut self.memory), cost, observed, layers)
        } else {
            slope::<f32>(bytemuck::cast_slice_mut(&mut self.memory), cost, observed, layers)
        }
    }
}

fn slope<T: Real>(
    cells: &mut [Cell<T>],
    cost: &Ising,
    observed: &Ising,
    layers: &[Angles],
) -> Slope {
    let ((state, image), qubits) = (cells.split_at_mut(cells.len() / 2), cost.qubits());
    let mixers: Vec<Mixer> = layers.iter().map(Mixer::new).collect();
    let mut flipped = false;
    for (index, (layer, mixer)) in layers.iter().zip(&mixers).enumerate() {
        let phases = Phases::<T>::new(cost, layer.gamma, flipped, index == 0, mixer.rest.cos());
        kernel::apply_layer(state, &phases, T::narrowed(mixer.rest.tan()), qubits);
        flipped ^= mixer.flips();
    }
    let value = observe(state, image, &SplitEnergy::new(observed, flipped));
    let (mut gradient, mut later_gamma) = (vec![0.0; 2 * layers.len()], 0.0);
    for (index, mixer) in mixers.iter().enumerate().rev() {
        // The kernel undoes the next layer's cost and this layer's mixer in one go.
        let phases = Phases::<T>::new(cost, -later_gamma, flipped, false, mixer.rest.cos());
        for cells in [&mut *state, &mut *image] {
            kernel::apply_layer(cells, &phases, T::narrowed(-mixer.rest.tan()), qubits);
        }
        flipped ^= mixer.flips();
        gradient[2 * index] = 2.0 * mixer_overlap(state, image, qubits);
        gradient[2 * index + 1] =
            2.0 * cost_overlap(state, image, &SplitEnergy::new(cost, flipped));
        later_gamma = layers[index].gamma;
    }
    Slope { value, gradient }
}

/// Sums in a fixed order, so that the threads do not change the result.
fn sum(parts: impl ParallelIterator<Item = f64>) -> f64 {
    parts.collect::<Vec<f64>>().iter().sum()
}

#[inline(always)]
fn widened<T: Real>(sums: &[T]) -> f64 {
    sums.iter().map(|&sum| sum.into()).sum()
}

/// Writes `Oψ`, and returns `<ψ|O|ψ>`.
fn observe<T: Real>(state: &[Cell<T>], image: &mut [Cell<T>], observed: &SplitEnergy) -> f64 {
    let leaves = state.par_chunks(LEAF_CELLS).zip(image.par_chunks_mut(LEAF_CELLS)).enumerate();
    sum(leaves.map_init(Vec::new, |energies, (leaf, (state, image))| {
        vectorised(
            #[inline(always)]
            || {
                observed.fill(leaf, energies);
                let mut sums = [T::narrowed(0.0); LANES];
                for (([re, im], image), energies) in
                    state.iter().zip(image).zip(energies.chunks_exact(LANES))
                {
                    for lane in 0..LANES {
                        let energy = T::narrowed(energies[lane]);
                        (image[0][lane], image[1][lane]) = (energy * re[lane], energy * im[lane]);
                        sums[lane] =
                            sums[lane] + energy * (re[lane] * re[lane] + im[lane] * im[lane]);
                    }
                }
                widened(&sums)
            },
        )
    }))
}

/// `Im <λ|H|ψ>`
fn cost_overlap<T: Real>(state: &[Cell<T>], image: &[Cell<T>], cost: &SplitEnergy) -> f64 {
    let leaves = state.par_chunks(LEAF_CELLS).zip(image.par_chunks(LEAF_CELLS)).enumerate();
    sum(leaves.map_init(Vec::new, |energies, (leaf, (state, image))| {
        vectorised(
            #[inline(always)]
            || {
                cost.fill(leaf, energies);
                let mut sums = [T::narrowed(0.0); LANES];
                for ((own, other), energies) in
                    state.iter().zip(image).zip(energies.chunks_exact(LANES))
                {
                    for lane in 0..LANES {
                        let imaginary =
                            other[0][lane] * own[1][lane] - other[1][lane] * own[0][lane];
                        sums[lane] = sums[lane] + T::narrowed(energies[lane]) * imaginary;
                    }
                }
                widened(&sums)
            },
        )
    }))
}

/// `Re <λ|K|ψ>`, where `K` turns `(a, b)` into `(-b, a)` on each qubit in turn.
fn mixer_overlap<T: Real>(state: &[Cell<T>], image: &[Cell<T>], qubits: usize) -> f64 {
    if state.len() <= LEAF_CELLS {
        return vectorised(
            #[inline(always)]
            || {
                let mut total = within_cells(state, image, qubits);
                for half in (0..state.len().ilog2()).map(|qubit| 1 << qubit) {
                    total += across(state, image, (0..state.len()).step_by(2 * half), half, half);
                }
                total
            },
        );
    }
    let part = (state.len() / 8).max(LEAF_CELLS);
    let inside = state
        .par_chunks(part)
        .zip(image.par_chunks(part))
        .map(|(state, image)| mixer_overlap(state, image, qubits));
    let between = (0..part / RUN_CELLS).into_par_iter().map(|run| {
        vectorised(
            #[inline(always)]
            || {
                let mut total = 0.0;
                for stride in [1, 2, 4].into_iter().filter(|stride| stride * part < state.len()) {
                    let lows = (0..state.len() / part).filter(|low| low & stride == 0);
                    total += across(
                        state,
                        image,
                        lows.map(|low| low * part + run * RUN_CELLS),
                        stride * part,
                        RUN_CELLS,
                    );
                }
                total
            },
        )
    });
    sum(inside) + sum(between)
}

/// One qubit's share, from the runs of `length` cells at each start and `gap` after it.
#[inline(always)]
fn across<T: Real>(
    state: &[Cell<T>],
    image: &[Cell<T>],
    starts: impl Iterator<Item = usize>,
    gap: usize,
    length: usize,
) -> f64 {
    let mut sums = [T::narrowed(0.0); 2 * LANES];
    for start in starts {
        let zeros = state[start..][..length].iter().zip(&image[start..][..length]);
        let ones = state[start + gap..][..length].iter().zip(&image[start + gap..][..length]);
        for ((a, image_a), (b, image_b)) in zeros.zip(ones) {
            let [a, image_a, b, image_b] = [
                a.as_flattened(),
                image_a.as_flattened(),
                b.as_flattened(),
                image_b.as_flattened(),
            ];
            for at in 0..2 * LANES {
                sums[at] = sums[at] + (image_b[at] * a[at] - image_a[at] * b[at]);
            }
        }
    }
    widened(&sums)
}

/// The share of the qubits that tell a cell's lanes apart.
#[inline(always)]
fn within_cells<T: Real>(state: &[Cell<T>], image: &[Cell<T>], qubits: usize) -> f64 {
    let sums = [
        lane_products::<T, 1>(state, image),
        lane_products::<T, 2>(state, image),
        lane_products::<T, 4>(state, image),
    ];
    let mut total = 0.0;
    for (qubit, sums) in sums.iter().enumerate().take(qubits.min(LANE_QUBITS)) {
        for (lane, &sum) in sums.iter().enumerate() {
            total -= crate::ising::spin(lane, qubit) * sum.into();
        }
    }
    total
}

#[inline(always)]
fn lane_products<T: Real, const STRIDE: usize>(state: &[Cell<T>], image: &[Cell<T>]) -> [T; LANES] {
    let mut sums = [T::narrowed(0.0); LANES];
    for (own, other) in state.iter().zip(image) {
        for lane in 0..LANES {
            sums[lane] = sums[lane]
                + (other[0][lane] * own[0][lane ^ STRIDE] + other[1][lane] * own[1][lane ^ STRIDE]);
        }
    }
    sums
}
