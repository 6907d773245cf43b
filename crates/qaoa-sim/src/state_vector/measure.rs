//! Shots and expectation values. Sums are taken over fixed blocks, so threads do not change them.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::phases::{LEAF_CELLS, SplitEnergy};
use super::real::{Cell, LANES, Real, amplitude};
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

/// Stored indices, drawn by their probability.
pub(super) fn draw<T: Real>(cells: &[Cell<T>], shots: usize, seed: u64) -> Vec<usize> {
    let blocks = cells.par_chunks(BLOCK_CELLS).with_min_len(64);
    let mut starts: Vec<f64> = blocks.map(total).collect();
    let mut norm = 0.0;
    starts.iter_mut().for_each(|start| (*start, norm) = (norm, norm + *start));

    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let points: Vec<f64> = (0..shots).map(|_| rng.random::<f64>() * norm).collect();
    let locate = |point: f64| {
        let block = starts.partition_point(|&start| start <= point).saturating_sub(1);
        let (mut left, mut chosen) = (point - starts[block], 0);
        let inside = probabilities(&cells[block * BLOCK_CELLS..]).take(BLOCK_CELLS * LANES);
        // If rounding carries the point past the block's end, its last possible state is taken.
        for (index, probability) in inside.enumerate().filter(|entry| entry.1 > 0.0) {
            (left, chosen) = (left - probability, index);
            if left < 0.0 {
                break;
            }
        }
        block * BLOCK_CELLS * LANES + chosen
    };
    points.into_par_iter().with_min_len(256).map(locate).collect()
}

pub(super) fn expectation<T: Real>(cells: &[Cell<T>], ising: &Ising, flipped: bool) -> f64 {
    let energy = SplitEnergy::new(ising, flipped);
    let of_leaf = |own: &mut Vec<f64>, (leaf, cells): (usize, &[Cell<T>])| {
        let (base, steps) = energy.of_leaf(leaf);
        own.clear();
        own.push(base);
        for step in &steps[..energy.low_qubits] {
            let half = own.len();
            own.extend_from_within(..);
            own[half..].iter_mut().for_each(|energy| *energy += step);
        }
        let mut sums = [0.0; LANES];
        for ((cell, own), shared) in
            cells.iter().zip(own.chunks(LANES)).zip(energy.shared.chunks(LANES))
        {
            for (lane, (own, shared)) in own.iter().zip(shared).enumerate() {
                sums[lane] += amplitude(cell, lane).norm_sqr() * (own + shared);
            }
        }
        sums.iter().sum::<f64>()
    };
    let sums: Vec<f64> =
        cells.par_chunks(LEAF_CELLS).enumerate().map_init(Vec::new, of_leaf).collect();
    sums.iter().sum()
}
