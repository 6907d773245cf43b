//! Shots and expectation values. Sums are taken over fixed blocks, so threads do not change them.

use matching_core::derive_seed;
use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::phases::{LEAF_CELLS, SplitEnergy};
use super::real::{Cell, LANES, Real, amplitude, vectorised};
use crate::Ising;

const BLOCK_CELLS: usize = 64;

fn probabilities<T: Real>(cells: &[Cell<T>]) -> impl Iterator<Item = f64> {
    cells.iter().flat_map(|cell| (0..LANES).map(|lane| amplitude(cell, lane).norm_sqr()))
}

#[inline(always)]
fn total<T: Real>(cells: &[Cell<T>]) -> f64 {
    let mut sums = [[T::narrowed(0.0); LANES]; 2];
    for cell in cells {
        for (sum, &value) in sums.as_flattened_mut().iter_mut().zip(cell.as_flattened()) {
            *sum = *sum + value * value;
        }
    }
    sums.as_flattened().iter().map(|&sum| sum.into()).sum()
}

/// The probability of each block, up to one factor.
pub(super) fn totals<T: Real>(cells: &[Cell<T>]) -> Vec<f64> {
    vectorised(
        #[inline(always)]
        || {
            let mut totals = Vec::with_capacity(cells.len() / BLOCK_CELLS + 1);
            for block in cells.chunks(BLOCK_CELLS) {
                totals.push(total(block));
            }
            totals
        },
    )
}

/// Stored indices, drawn by their probability.
pub(super) fn draw<T: Real>(cells: &[Cell<T>], shots: usize, seed: u64) -> Vec<usize> {
    let parts: Vec<Vec<f64>> = cells.par_chunks(64 * BLOCK_CELLS).map(totals).collect();
    draw_by(cells, parts.concat(), shots, seed)
}

/// Finishes a draw from a state whose `high` highest qubits are not mixed yet. Mixing them would not
/// change the chances of the other bits, so only the amplitudes that share those are needed.
pub(super) fn redraw_high<T: Real>(
    cells: &[Cell<T>],
    indices: &mut [usize],
    high: u32,
    tangent: f64,
    seed: u64,
) {
    let stride = (cells.len() * LANES) >> high;
    let redraw = |column: &mut Vec<Complex64>, (shot, index): (usize, &mut usize)| {
        let low = *index % stride;
        column.clear();
        column.extend(
            (0..1 << high).map(|top| amplitude(&cells[(top * stride + low) / LANES], low % LANES)),
        );
        for qubit in 0..high {
            for pairs in column.chunks_exact_mut(2 << qubit) {
                let (zeros, ones) = pairs.split_at_mut(1 << qubit);
                for (a, b) in zeros.iter_mut().zip(ones) {
                    (*a, *b) = (*a - tangent * *b, *b + tangent * *a);
                }
            }
        }
        let share = (derive_seed(seed, shot as u64) >> 11) as f64 / (1u64 << 53) as f64;
        let point = share * column.iter().map(Complex64::norm_sqr).sum::<f64>();
        *index = low + stride * place_of(point, column.iter().map(Complex64::norm_sqr));
    };
    indices.par_iter_mut().enumerate().with_min_len(256).for_each_init(Vec::new, redraw);
}

/// If rounding carries the point past the end, the last possible place is taken.
fn place_of(mut point: f64, probabilities: impl Iterator<Item = f64>) -> usize {
    let mut chosen = 0;
    for (index, probability) in probabilities.enumerate().filter(|entry| entry.1 > 0.0) {
        (point, chosen) = (point - probability, index);
        if point < 0.0 {
            break;
        }
    }
    chosen
}

/// As `draw`, given the `totals`.
pub(super) fn draw_by<T: Real>(
    cells: &[Cell<T>],
    mut starts: Vec<f64>,
    shots: usize,
    seed: u64,
) -> Vec<usize> {
    let mut norm = 0.0;
    for start in &mut starts {
        (*start, norm) = (norm, norm + *start);
    }

    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let points: Vec<f64> = (0..shots).map(|_| rng.random::<f64>() * norm).collect();
    let locate = |point: f64| {
        let block = starts.partition_point(|&start| start <= point).saturating_sub(1);
        let inside = probabilities(&cells[block * BLOCK_CELLS..]).take(BLOCK_CELLS * LANES);
        block * BLOCK_CELLS * LANES + place_of(point - starts[block], inside)
    };
    points.into_par_iter().with_min_len(256).map(locate).collect()
}

pub(super) fn expectation<T: Real>(cells: &[Cell<T>], ising: &Ising, flipped: bool) -> f64 {
    let energy = SplitEnergy::new(ising, flipped);
    let of_leaf = |own: &mut Vec<f64>, (leaf, cells): (usize, &[Cell<T>])| {
        energy.fill(leaf, own);
        let mut sums = [0.0; LANES];
        for (cell, energies) in cells.iter().zip(own.chunks(LANES)) {
            for (lane, energy) in energies.iter().enumerate() {
                sums[lane] += amplitude(cell, lane).norm_sqr() * energy;
            }
        }
        sums.iter().sum::<f64>()
    };
    let sums: Vec<f64> =
        cells.par_chunks(LEAF_CELLS).enumerate().map_init(Vec::new, of_leaf).collect();
    sums.iter().sum()
}
