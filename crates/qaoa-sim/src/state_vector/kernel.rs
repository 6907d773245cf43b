//! One layer, depth first: each eighth of a block is finished while it is in cache, and one sweep
//! then mixes the three qubits that tell the eighths apart.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::phases::{LEAF_CELLS, Phases};
use super::real::{Cell, LANE_QUBITS, LANES, Real};

/// Blocks up to this many cells are one thread's work.
const TASK_CELLS: usize = 1 << 14;

#[derive(Clone, Copy)]
struct Layer<'a, T> {
    arch: Arch,
    phases: &'a Phases<T>,
    tangent: T,
    qubits: usize,
}

pub(super) fn apply_layer<T: Real>(
    cells: &mut [Cell<T>],
    phases: &Phases<T>,
    tangent: T,
    qubits: usize,
) {
    Layer { arch: Arch::new(), phases, tangent, qubits }.block(cells, 0);
}

/// As `apply_layer`, but mixes only the qubits within blocks of `block_cells`, and hands each to
/// `finish` while it is still in cache.
pub(super) fn apply_in_blocks<T: Real, R: Send>(
    cells: &mut [Cell<T>],
    phases: &Phases<T>,
    tangent: T,
    qubits: usize,
    block_cells: usize,
    finish: impl Fn(&[Cell<T>]) -> R + Sync,
) -> Vec<R> {
    let layer = Layer { arch: Arch::new(), phases, tangent, qubits };
    let block = |(index, cells): (usize, &mut [Cell<T>])| {
        layer.alone(cells, index * (block_cells / LEAF_CELLS));
        finish(cells)
    };
    cells.par_chunks_mut(block_cells).enumerate().map(block).collect()
}

impl<T: Real> Layer<'_, T> {
    /// A block on this thread. Whole sweeps of eight parts come first, where the cache is nearest.
    fn alone(self, cells: &mut [Cell<T>], first_leaf: usize) {
        if cells.len() <= LEAF_CELLS {
            return self.arch.dispatch(Leaf { layer: self, cells, leaf: first_leaf });
        }
        let part = LEAF_CELLS << (((cells.len() / LEAF_CELLS).ilog2() - 1) / 3 * 3);
        for (index, cells) in cells.chunks_mut(part).enumerate() {
            self.alone(cells, first_leaf + index * (part / LEAF_CELLS));
        }
        self.arch
            .dispatch(Sweep { tangent: self.tangent, parts: cells.chunks_mut(part).collect() });
    }

    fn block(self, cells: &mut [Cell<T>], first_leaf: usize) {
        if cells.len() <= TASK_CELLS {
            return self.alone(cells, first_leaf);
        }
        let part = cells.len() / 8;
        let child = |(index, cells)| self.block(cells, first_leaf + index * (part / LEAF_CELLS));
        cells.par_chunks_mut(part).enumerate().for_each(child);
        let run = TASK_CELLS / 8;
        let mut tasks: Vec<Vec<_>> = (0..part / run).map(|_| Vec::new()).collect();
        for (index, piece) in cells.chunks_mut(run).enumerate() {
            tasks[index % (part / run)].push(piece);
        }
        tasks
            .into_par_iter()
            .for_each(|parts| self.arch.dispatch(Sweep { tangent: self.tangent, parts }));
    }
}

/// Mixes the qubits that index two, four or eight parts of equal length.
struct Sweep<'a, T> {
    tangent: T,
    parts: Vec<&'a mut [Cell<T>]>,
}

impl<T: Real> WithSimd for Sweep<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        mix(simd, self.tangent, self.parts.into_iter());
    }
}

#[inline(always)]
fn mix<'a, S: Simd, T: Real>(
    simd: S,
    tangent: T,
    parts: impl ExactSizeIterator<Item = &'a mut [Cell<T>]>,
) {
    match parts.len() {
        2 => butterflies::<S, T, 2>(simd, tangent, parts),
        4 => butterflies::<S, T, 4>(simd, tangent, parts),
        _ => butterflies::<S, T, 8>(simd, tangent, parts),
    }
}

#[inline(always)]
fn butterflies<'a, S: Simd, T: Real, const PARTS: usize>(
    simd: S,
    tangent: T,
    mut parts: impl Iterator<Item = &'a mut [Cell<T>]>,
) {
    let parts: [&mut [T::Vector<S>]; PARTS] =
        std::array::from_fn(|_| bytemuck::cast_slice_mut(parts.next().unwrap_or_default()));
    let length = parts[0].len();
    let parts = parts.map(|part| &mut part[..length]);
    #[allow(clippy::needless_range_loop, reason = "`at` runs along every part at once")]
    for at in 0..length {
        let mut values = [parts[0][at]; PARTS];
        for part in 1..PARTS {
            values[part] = parts[part][at];
        }
        for stride in [1, 2, 4] {
            for low in 0..PARTS {
                if low & stride == 0 && stride < PARTS {
                    [values[low], values[low + stride]] =
                        T::rotate(simd, tangent, values[low], values[low + stride]);
                }
            }
        }
        for part in 0..PARTS {
            parts[part][at] = values[part];
        }
    }
}

/// Applies the phases to a leaf, and mixes all of its qubits.
struct Leaf<'a, T> {
    layer: Layer<'a, T>,
    cells: &'a mut [Cell<T>],
    leaf: usize,
}

impl<T: Real> WithSimd for Leaf<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Layer { phases, tangent, qubits, .. } = self.layer;
        let mut per_cell = [[T::narrowed(0.0); LEAF_CELLS]; 2];
        let per_lane = phases.of_leaf(self.leaf, &mut per_cell);
        let signed: [[T; LANES]; LANE_QUBITS] = std::array::from_fn(|qubit| {
            let tangent = if qubit < qubits { tangent } else { T::narrowed(0.0) };
            std::array::from_fn(|lane| if lane >> qubit & 1 == 0 { -tangent } else { tangent })
        });
        for (index, (cell, shared)) in self.cells.iter_mut().zip(&phases.shared).enumerate() {
            let own = [[per_cell[0][index]; LANES], [per_cell[1][index]; LANES]];
            let mut value = product(product(own, per_lane), *shared);
            if !phases.first {
                value = product(value, *cell);
            }
            for (part, value) in cell.iter_mut().zip(value) {
                *part = mix_lanes::<T, 4>(
                    mix_lanes::<T, 2>(mix_lanes::<T, 1>(value, signed[0]), signed[1]),
                    signed[2],
                );
            }
        }
        let mut part = 1;
        while part < self.cells.len() {
            let whole = (8 * part).min(self.cells.len());
            for block in self.cells.chunks_exact_mut(whole) {
                mix(simd, tangent, block.chunks_exact_mut(part));
            }
            part = whole;
        }
    }
}

#[inline(always)]
fn product<T: Real>(a: Cell<T>, b: Cell<T>) -> Cell<T> {
    let mut product = a;
    for lane in 0..LANES {
        product[0][lane] = a[0][lane] * b[0][lane] - a[1][lane] * b[1][lane];
        product[1][lane] = a[0][lane] * b[1][lane] + a[1][lane] * b[0][lane];
    }
    product
}

#[inline(always)]
fn mix_lanes<T: Real, const STRIDE: usize>(values: [T; LANES], signed: [T; LANES]) -> [T; LANES] {
    let mut mixed = values;
    for lane in 0..LANES {
        mixed[lane] = values[lane] + signed[lane] * values[lane ^ STRIDE];
    }
    mixed
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Ising;

    #[test]
    fn portable_and_simd_code_give_the_same_bits() {
        let fields = (0..15).map(|i| f64::from(i).sin()).collect();
        let ising = Ising::new(fields, (0..11).map(|i| (i, i + 4, 0.3))).unwrap();
        let phases = Phases::<f32>::new(&ising, 0.7, false, true, 0.8);
        let [portable, simd] = [Arch::Scalar, Arch::new()].map(|arch| {
            let mut cells = vec![[[0.0; LANES]; 2]; 1 << 12];
            Layer { arch, phases: &phases, tangent: 0.75, qubits: 15 }.block(&mut cells, 0);
            cells
        });
        assert!(portable == simd);
    }
}
