//! The steps worth trying from one state, and how promising each is.

use std::collections::HashMap;

use matching_core::{Blossom, derive_seed};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::{Peeler, Remainder};
use crate::Oracle;
use crate::problem::EdgeSet;

/// What makes one remainder better than another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Guide {
    /// Fewer bits to write it down, on a coarse scale. This favours long steps first, and then those
    /// that finish or nearly finish edges.
    Bits,
    /// Fewer different values. In a mix of few matchings the amounts are sums of a few weights, and
    /// taking off one of those matchings turns sums into values that are already there.
    Repeats,
}

#[derive(Debug)]
pub(super) struct Move {
    pub set: EdgeSet,
    pub duration: f64,
    /// Lower is better.
    pub score: f64,
    /// The same for moves that lead to the same remainder.
    pub fingerprint: u64,
}

/// A state, prepared for trying durations.
pub(super) struct Options<'a> {
    peeler: &'a Peeler<'a>,
    remainder: &'a Remainder,
    slack: Vec<f64>,
    grain: f64,
    /// The bits of each edge's amount.
    bits: Vec<f64>,
    /// How often each amount occurs, by its bit pattern. Only for `Guide::Repeats`.
    repeats: HashMap<u64, u32>,
    durations: Vec<f64>,
    fingerprint: u64,
    seed: u64,
}

/// What an unfinished edge costs, however little is left of it.
const BITS_PER_EDGE: f64 = 0.1;
/// In mean amounts. A finer grain favours near misses, whose slivers then each need a term.
const GRAIN: f64 = 16.0;
/// Only this many of the longest possible durations are drawn from.
const LONGEST: usize = 48;
/// Outweighs any gain in bits.
const MUST_COVER: f64 = 1e5;

impl Peeler<'_> {
    /// `grain` is the size below which amounts count as much the same.
    fn bits(&self, amount: f64, grain: f64) -> f64 {
        if amount <= self.window {
            return 0.0;
        }
        BITS_PER_EDGE + log2(1.0 + amount / grain)
    }

    /// A multiple of the typical amount. All states of one depth use the same, to be comparable.
    pub(super) fn grain(&self, remainder: &Remainder) -> f64 {
        let open = remainder.amounts.iter().filter(|&&amount| amount > self.window);
        GRAIN * open.clone().sum::<f64>() / open.count().max(1) as f64
            + if self.window == 0.0 { 1.0 } else { self.window }
    }

    /// How many of the descending `durations` are too long for any matching to keep every node that
    /// is short of time busy.
    fn too_long(&self, remainder: &Remainder, slack: &[f64], durations: &[f64]) -> usize {
        let mut blossom = Blossom::new();
        let mut fails = |duration: f64| {
            let urgent = |node: usize| f64::from(slack[node] + self.window < duration);
            let edges = self.problem.graph.edges().iter().zip(&remainder.amounts);
            let gains: Vec<f64> = edges
                .map(|(&(u, v), &amount)| f64::from(amount >= duration) * (urgent(u) + urgent(v)))
                .collect();
            let set = self.problem.best_matching(&mut blossom, Oracle::MaxWeight, gains.clone());
            set.iter().map(|&edge| gains[edge as usize]).sum::<f64>()
                < (0..slack.len()).map(urgent).sum()
        };
        // The answer is usually near the front, so gallop there before bisecting.
        let mut end = 1;
        while end < durations.len() && fails(durations[end - 1]) {
            end *= 4;
        }
        let (start, end) = (end / 4, end.min(durations.len()).saturating_sub(1));
        start + durations[start..end].partition_point(|&duration| fails(duration))
    }

    pub(super) fn options<'a>(
        &'a self,
        remainder: &'a Remainder,
        grain: f64,
        seed: u64,
    ) -> Options<'a> {
        let amounts = &remainder.amounts;
        let open = |edge: usize| {
            if amounts[edge] > self.window { amounts[edge] - self.allowance } else { 0.0 }
        };
        let slack: Vec<f64> =
            self.problem.loads(open).iter().map(|load| remainder.horizon - load).collect();
        let reach = self.problem.stars.iter().zip(&slack).map(|(star, &slack)| {
            let longest = star.iter().map(|arc| amounts[arc.1 as usize]).fold(slack, f64::max);
            if longest > self.window { longest } else { f64::INFINITY }
        });
        let longest = reach.fold(f64::INFINITY, f64::min);

        let idle = slack.iter().filter(|_| self.window == 0.0 && self.guide == Guide::Repeats);
        let mut values: Vec<f64> =
            amounts.iter().chain(idle).copied().filter(|&v| v > self.window).collect();
        let mut repeats = HashMap::new();
        if self.guide == Guide::Repeats {
            values.iter().for_each(|value| *repeats.entry(value.to_bits()).or_default() += 1);
        }
        values.retain(|&value| value <= longest);
        values.sort_unstable_by(|a, b| b.total_cmp(a));
        values.dedup();
        values.drain(..self.too_long(remainder, &slack, &values));
        if self.guide == Guide::Repeats {
            values.sort_by_cached_key(|value| std::cmp::Reverse(repeats[&value.to_bits()]));
        } else {
            values.truncate(LONGEST);
        }

        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        // Stratified draws, denser at the front of the list.
        let count = self.branching.min(4 * values.len());
        let durations = (0..count).map(|draw| {
            let share = (draw as f64 + rng.random::<f64>()) / count as f64;
            let front = if values.len() > count { share.powi(4) } else { share };
            let value = values[((front * values.len() as f64) as usize).min(values.len() - 1)];
            value + self.window * rng.random_range(0.0..0.99)
        });
        let prints = amounts.iter().enumerate().map(|(edge, &amount)| print(edge, amount));
        Options {
            peeler: self,
            grain,
            remainder,
            slack,
            bits: amounts.iter().map(|&amount| self.bits(amount, grain)).collect(),
            repeats,
            durations: durations.collect(),
            fingerprint: prints.fold(0, |all, one| all ^ one),
            seed,
        }
    }
}

impl Options<'_> {
    pub fn len(&self) -> usize {
        self.durations.len()
    }

    /// The best matching for one of the durations, if the idle nodes can afford it.
    pub fn try_duration(&self, blossom: &mut Blossom, choice: usize) -> Option<Move> {
        let Peeler { problem, window, guide, .. } = *self.peeler;
        let (amounts, duration) = (&self.remainder.amounts, self.durations[choice]);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(derive_seed(self.seed, choice as u64));
        // What it costs to leave a node idle for longer than it can afford.
        let urgency = |node: usize| {
            let overrun = (duration - self.slack[node].max(0.0)).max(0.0);
            if window == 0.0 {
                MUST_COVER * f64::from(overrun > 0.0)
            } else {
                2.0 * overrun / window
            }
        };
        let urgencies: Vec<f64> = (0..problem.nodes()).map(urgency).collect();
        let noise = if guide == Guide::Bits { rng.random::<f64>().powi(2) } else { 0.6 };
        let gains = problem.graph.edges().iter().enumerate().map(|(edge, &(u, v))| {
            let left = amounts[edge] - duration;
            if left < -window {
                return 0.0;
            }
            let gain = match guide {
                Guide::Bits => self.bits[edge] - self.peeler.bits(left, self.grain),
                Guide::Repeats if left == 0.0 => 3.0,
                Guide::Repeats => self
                    .repeats
                    .get(&left.to_bits())
                    .map_or(0.0, |&n| 1.0 + 0.2 * f64::from(n.min(3))),
            };
            gain * (1.0 + noise * rng.random::<f64>())
                + f64::from(guide == Guide::Repeats) * noise * rng.random::<f64>()
                + urgencies[u]
                + urgencies[v]
        });
        let set = problem.best_matching(blossom, Oracle::MaxWeight, gains.collect());

        let served =
            set.iter().map(|&edge| problem.ends(edge)).map(|(u, v)| urgencies[u] + urgencies[v]);
        let neglect = urgencies.iter().sum::<f64>() - served.sum::<f64>();
        let useful = set.iter().any(|&edge| amounts[edge as usize] > window);
        if !useful || (window == 0.0 && neglect > 0.0) {
            return None;
        }
        let changed = set.iter().map(|&edge| (edge as usize, amounts[edge as usize]));
        let prints = changed
            .clone()
            .map(|(edge, amount)| print(edge, amount) ^ print(edge, amount - duration));
        let fingerprint = prints.fold(self.fingerprint, |all, one| all ^ one);
        let score = match guide {
            Guide::Bits => {
                let saved = changed.map(|(edge, amount)| {
                    self.bits[edge] - self.peeler.bits(amount - duration, self.grain)
                });
                self.bits.iter().sum::<f64>() - saved.sum::<f64>() + neglect
            }
            Guide::Repeats => self.variety(&set, duration),
        };
        Some(Move { set, duration, score, fingerprint })
    }

    /// The number of different amounts after a step, and a little for each repeat.
    fn variety(&self, set: &EdgeSet, duration: f64) -> f64 {
        let next = self.remainder.after(set, duration);
        let mut values = next.slack(self.peeler.problem);
        values.extend(next.amounts);
        values.retain(|&value| value > 0.0);
        let count = values.len();
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        values.len() as f64 + 0.3 * count as f64
    }
}

fn print(edge: usize, amount: f64) -> u64 {
    derive_seed(amount.to_bits(), edge as u64)
}

/// Within 0.01 of the true value, and the same on every platform.
fn log2(value: f64) -> f64 {
    let exponent = (value.to_bits() >> 52) as i32 - 1023;
    let fraction = f64::from_bits(value.to_bits() & ((1 << 52) - 1) | 1f64.to_bits()) - 1.0;
    f64::from(exponent) + fraction * (1.3466 - 0.3466 * fraction)
}
