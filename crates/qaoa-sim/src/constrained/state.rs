//! One amplitude for each matching.

use num_complex::Complex64;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::listing::{Block, Entry, Listing};
use crate::{Angles, BitStrings};

/// With fewer matchings than this, threads cost more than they save.
const PARALLEL_MATCHINGS: usize = 50_000;
/// The weights of the matchings are told apart into this many classes, to find their best share.
const WEIGHT_CLASSES: usize = 1024;

pub(super) struct State<'a> {
    listing: &'a Listing,
    /// Each edge's weight, over the largest in size.
    gains: Vec<f64>,
    pub amplitudes: Vec<Complex64>,
}

/// `exp(-iβX)` on the amplitudes without and with an edge.
#[inline(always)]
fn turned((sin, cos): (f64, f64), without: Complex64, with: Complex64) -> (Complex64, Complex64) {
    let mixed = |own: Complex64, other: Complex64| {
        Complex64::new(cos * own.re + sin * other.im, cos * own.im - sin * other.re)
    };
    (mixed(without, with), mixed(with, without))
}

impl<'a> State<'a> {
    pub fn new(listing: &'a Listing, weights: &[f64]) -> Self {
        let largest =
            weights.iter().fold(f64::MIN_POSITIVE, |largest, weight| weight.abs().max(largest));
        Self {
            listing,
            gains: weights.iter().map(|weight| weight / largest).collect(),
            amplitudes: Vec::new(),
        }
    }

    /// Runs the layers, from the empty matching.
    pub fn run(&mut self, layers: &[Angles]) {
        let Some((first, rest)) = layers.split_first() else { return };
        // In the first layer each edge is met once, and is either chosen or passed.
        let (sin, cos) = first.beta.sin_cos();
        let chosen =
            Vec::from_iter((0..=u8::MAX).map(|size| Complex64::new(0.0, -sin).powi(size.into())));
        let passed = Vec::from_iter((0..=self.gains.len()).map(|count| cos.powi(count as i32)));
        self.amplitudes.clear();
        let amplitude =
            |entry: &Entry| chosen[usize::from(entry.size)] * passed[usize::from(entry.passed)];
        self.amplitudes.extend(self.listing.entries.iter().map(amplitude));
        for layer in rest {
            self.apply(*layer);
        }
    }

    fn apply(&mut self, Angles { beta, gamma }: Angles) {
        let (Listing { entries, blocks, .. }, turn) = (self.listing, beta.sin_cos());
        let phases = Vec::from_iter(self.gains.iter().map(|gain| Complex64::cis(gamma * gain)));
        let phase_block = |(_, entries, amplitudes): &mut Part<'_>| {
            let factors =
                Listing::fold(entries, Complex64::ONE, |phase, edge| phase * phases[edge]);
            for (amplitude, factor) in amplitudes.iter_mut().zip(factors) {
                *amplitude *= factor;
            }
        };
        for_each_block(entries, blocks, &mut self.amplitudes, phase_block);
        // An edge first joins its own block to those before it. No later edge leaves that block.
        let mut end = self.amplitudes.len();
        for block in blocks {
            end -= block.without_first.len();
            let (before, own) = self.amplitudes.split_at_mut(end);
            for (&place, with) in block.without_first.iter().zip(own) {
                (before[place as usize], *with) = turned(turn, before[place as usize], *with);
            }
        }
        let mix_block = |(block, _, amplitudes): &mut Part<'_>| {
            for [without, with] in block.pairs.iter().map(|pair| pair.map(|place| place as usize)) {
                (amplitudes[without], amplitudes[with]) =
                    turned(turn, amplitudes[without], amplitudes[with]);
            }
        };
        for_each_block(entries, blocks, &mut self.amplitudes, mix_block);
    }

    /// The mean gain of the best `share` of the shots: the conditional value at risk.
    pub fn best_share(&self, share: f64) -> f64 {
        let most = self.listing.entries.iter().map(|entry| entry.size).max().unwrap_or(0).max(1);
        let per_class = WEIGHT_CLASSES as f64 / (2.0 * f64::from(most));
        let mut classes = vec![(0.0, 0.0); WEIGHT_CLASSES + 1];
        let gains = Listing::fold(&self.listing.entries, 0.0, |gain, edge| gain + self.gains[edge]);
        for (gain, amplitude) in gains.zip(&self.amplitudes) {
            let (chance, total) = &mut classes[((gain + f64::from(most)) * per_class) as usize];
            (*chance, *total) =
                (*chance + amplitude.norm_sqr(), *total + amplitude.norm_sqr() * gain);
        }
        let (mut left, mut sum) = (share, 0.0);
        for (chance, total) in classes.into_iter().rev().filter(|class| class.0 > 0.0) {
            sum += total * (left / chance).min(1.0);
            left = (left - chance).max(0.0);
        }
        sum / share
    }

    pub fn measure(&self, shots: usize, seed: u64) -> BitStrings {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let norm: f64 = self.amplitudes.iter().map(Complex64::norm_sqr).sum();
        let mut points = Vec::from_iter((0..shots).map(|_| norm * rng.random::<f64>()));
        points.sort_unstable_by(|a, b| b.total_cmp(a));
        let (mut edges, mut passed, mut drawn) = (Vec::new(), 0.0, Vec::with_capacity(shots));
        for (entry, amplitude) in self.listing.entries.iter().zip(&self.amplitudes) {
            edges.truncate(usize::from(entry.size).saturating_sub(1));
            if entry.size > 0 {
                edges.push(usize::from(entry.last_edge));
            }
            passed += amplitude.norm_sqr();
            while points.pop_if(|point| *point < passed).is_some() {
                drawn.push(edges.clone());
            }
        }
        drawn.resize(shots, edges);
        drawn.shuffle(&mut rng);
        let mut bits = BitStrings::new(self.gains.len());
        for ones in drawn {
            bits.push_ones(ones);
        }
        bits
    }
}

type Part<'a> = (&'a Block, &'a [Entry], &'a mut [Complex64]);

fn for_each_block<'a>(
    mut entries: &'a [Entry],
    blocks: &'a [Block],
    mut amplitudes: &'a mut [Complex64],
    work: impl Fn(&mut Part<'a>) + Sync + Send,
) {
    let (is_large, mut parts) = (entries.len() >= PARALLEL_MATCHINGS, Vec::new());
    for block in blocks {
        let start = entries.len() - block.without_first.len();
        let (before, own) = amplitudes.split_at_mut(start);
        parts.push((block, &entries[start..], own));
        (entries, amplitudes) = (&entries[..start], before);
    }
    if is_large {
        parts.par_iter_mut().with_max_len(1).for_each(work)
    } else {
        parts.iter_mut().for_each(work)
    }
}
