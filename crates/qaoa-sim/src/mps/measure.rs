//! Shots and expectation values of a right-canonical chain.

use faer::linalg::matmul::matmul;
use faer::{Accum, Par};
use matching_core::derive_seed;
use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::Chain;
use super::site::{Matrix, Site};
use crate::BitStrings;

/// The shots that advance together, one matrix product per site. It is fixed, as is each batch's
/// seed, so the threads do not change the result.
const BATCH: usize = 256;

pub(super) fn draw(sites: &[Site], chain: &Chain, shots: usize, seed: u64) -> BitStrings {
    let steps: Vec<Matrix> = sites.iter().map(|site| site.wide().transpose().to_owned()).collect();
    let words = chain.len().div_ceil(64).max(1);
    let mut packed = vec![0u64; shots * words];
    packed.par_chunks_mut(BATCH * words).enumerate().for_each(|(batch, packed)| {
        let mut rng = ChaCha8Rng::seed_from_u64(derive_seed(seed, batch as u64));
        let (count, bond) =
            (packed.len() / words, sites.iter().map(Site::right).max().unwrap_or(1));
        // Each column is one shot's state given its bits so far; then the same for both next bits.
        let (mut states, mut both) = (Matrix::ones(bond, count), Matrix::zeros(2 * bond, count));
        for (step, &qubit) in steps.iter().zip(&chain.qubit_at) {
            let (left, right) = (step.ncols(), step.nrows() / 2);
            let target = both.subrows_mut(0, 2 * right);
            matmul(target, Accum::Replace, step, states.subrows(0, left), Complex64::ONE, Par::Seq);
            for (shot, bits) in packed.chunks_exact_mut(words).enumerate() {
                let halves = [0, right].map(|start| &both.col_as_slice(shot)[start..start + right]);
                let weights = halves.map(|half| half.iter().map(Complex64::norm_sqr).sum::<f64>());
                let bit = usize::from(rng.random::<f64>() * (weights[0] + weights[1]) < weights[1]);
                bits[qubit / 64] |= (bit as u64) << (qubit % 64);
                let scale = weights[bit].sqrt().recip();
                for (to, from) in states.col_as_slice_mut(shot).iter_mut().zip(halves[bit]) {
                    *to = from * scale;
                }
            }
        }
    });
    let mut bits = BitStrings::new(chain.len());
    for shot in packed.chunks_exact(words) {
        bits.push_words(shot.iter().copied());
    }
    bits
}

pub(super) fn expectation(sites: &[Site], chain: &Chain) -> f64 {
    // Carries a left environment over a site, and returns it without and with Z on that site.
    let across = |environment: &Matrix, site: &Site| {
        let [zero, one] = site.0.each_ref().map(|matrix| matrix.adjoint() * environment * matrix);
        (&zero + &one, zero - one)
    };
    let trace = |matrix: &Matrix| matrix.diagonal().column_vector().sum().re;
    let (mut environment, mut energy) = (Matrix::identity(1, 1), 0.0);
    for (place, site) in sites.iter().enumerate() {
        let mut with_z;
        (environment, with_z) = across(&environment, site);
        energy += chain.fields[place] * trace(&with_z);
        for (later, site) in sites.iter().enumerate().take(chain.reach(place) + 1).skip(place + 1) {
            let with_both;
            (with_z, with_both) = across(&with_z, site);
            energy += chain.coupling(place, later) * trace(&with_both);
        }
    }
    energy
}
