//! The steps worth trying from one state, and how promising each is.

use std::collections::HashMap;

use matching_core::derive_seed;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::{Peeler, Precision};
use crate::model::{Amount, EdgeSet, Matcher, Oracle, Remainder};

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
pub(super) struct Move<A> {
    pub set: EdgeSet,
    pub duration: A,
    /// Lower is better.
    pub score: f64,
    /// The same for moves that lead to the same remainder.
    pub fingerprint: u64,
}

/// A state, prepared for trying durations.
pub(super) struct Options<'a, P: Precision> {
    peeler: &'a Peeler<'a, P>,
    remainder: &'a Remainder<P::Amount>,
    slack: Vec<P::Amount>,
    grain: f64,
    /// The bits of each edge's amount.
    bits: Vec<f64>,
    /// How often each amount occurs, by its key. Only for `Guide::Repeats`.
    repeats: HashMap<u64, u32>,
    durations: Vec<P::Amount>,
    fingerprint: u64,
    seed: u64,
}

/// What an unfinished edge costs, however little is left of it.
const BITS_PER_EDGE: f64 = 0.1;
/// In mean amounts. A finer grain favours near misses, whose slivers then each need a term.
const GRAIN: f64 = 16.0;
/// Only this many of the longest possible durations are drawn from.
const LONGEST: usize = 48;
/// Draws from a long list are raised to this power, so that half fall in its first sixteenth.
const FRONT_BIAS: i32 = 4;
/// Noise gives one duration several matchings, but seldom more good ones than this.
const DRAWS_PER_DURATION: usize = 4;
/// A duration overshoots its edge by up to this part of the window, which still finishes it.
const MAX_OVERSHOOT: f64 = 0.99;
/// The search for the first duration that works takes strides that grow by this factor.
const GALLOP: usize = 4;
/// Under `Guide::Repeats`, finishing an edge is worth three times as much as turning it into a
/// known amount, and each of the first few copies of that amount adds to the evidence.
const FINISH_GAIN: f64 = 3.0;
const GAIN_PER_COPY: f64 = 0.2;
const MAX_COPIES: u32 = 3;
/// Those gains tie often, and noise of this size breaks the ties without drowning them.
const REPEATS_NOISE: f64 = 0.6;
/// What each amount costs beside being different, so that finishing edges counts too.
const COST_PER_AMOUNT: f64 = 0.3;

impl<A: Amount, P: Precision<Amount = A>> Peeler<'_, P> {
    fn is_open(&self, amount: A) -> bool {
        amount > self.precision.window()
    }

    /// `grain` is the size below which amounts count as much the same.
    fn bits(&self, amount: A, grain: f64) -> f64 {
        if self.is_open(amount) { BITS_PER_EDGE + log2(1.0 + amount.to_f64() / grain) } else { 0.0 }
    }

    /// A multiple of the typical amount. All states of one depth use the same, to be comparable.
    pub(super) fn grain(&self, remainder: &Remainder<A>) -> f64 {
        let open = remainder.amounts.iter().filter(|&&amount| self.is_open(amount));
        let total: f64 = open.clone().map(|amount| amount.to_f64()).sum();
        GRAIN * total / open.count().max(1) as f64 + self.precision.resolution()
    }

    /// How many of the descending `durations` are too long for any matching to keep every node that
    /// is short of time busy.
    fn too_long(&self, remainder: &Remainder<A>, slack: &[A], durations: &[A]) -> usize {
        let mut matcher = Matcher::default();
        let mut fails = |duration: A| {
            let urgent = |node: usize| f64::from(slack[node] + self.precision.window() < duration);
            let edges = self.problem.graph.edges().iter().zip(&remainder.amounts);
            let gains: Vec<f64> = edges
                .map(|(&(u, v), &amount)| f64::from(amount >= duration) * (urgent(u) + urgent(v)))
                .collect();
            let set = matcher.oracle(self.problem, Oracle::MaxWeight, gains.clone());
            set.iter().map(|&edge| gains[edge as usize]).sum::<f64>()
                < (0..slack.len()).map(urgent).sum()
        };
        // The answer is usually near the front, so gallop there before bisecting.
        let mut end = 1;
        while end < durations.len() && fails(durations[end - 1]) {
            end *= GALLOP;
        }
        let (start, end) = (end / GALLOP, end.min(durations.len()).saturating_sub(1));
        start + durations[start..end].partition_point(|&duration| fails(duration))
    }

    /// No step is longer than some node can spend on its longest edge, or idle.
    fn reach(&self, amounts: &[A], slack: &[A]) -> Option<A> {
        let longest_at = self.problem.stars.iter().zip(slack).map(|(star, &slack)| {
            star.iter().map(|link| amounts[link.edge as usize]).fold(slack, A::larger)
        });
        longest_at.filter(|&longest| self.is_open(longest)).reduce(A::smaller)
    }

    pub(super) fn options<'a>(
        &'a self,
        remainder: &'a Remainder<A>,
        grain: f64,
        seed: u64,
    ) -> Options<'a, P> {
        let amounts = &remainder.amounts;
        let counted = |edge: usize| {
            if self.is_open(amounts[edge]) {
                amounts[edge] - self.precision.allowance()
            } else {
                A::ZERO
            }
        };
        let slack: Vec<A> =
            self.problem.loads(counted).iter().map(|&load| remainder.horizon - load).collect();

        let idle = slack.iter().filter(|_| self.guide == Guide::Repeats);
        let mut values: Vec<A> =
            amounts.iter().chain(idle).copied().filter(|&value| self.is_open(value)).collect();
        let mut repeats = HashMap::new();
        if self.guide == Guide::Repeats {
            for value in &values {
                *repeats.entry(value.key()).or_default() += 1;
            }
        }
        if let Some(reach) = self.reach(amounts, &slack) {
            values.retain(|&value| value <= reach);
        }
        values.sort_unstable_by(|a, b| b.order(a));
        values.dedup();
        values.drain(..self.too_long(remainder, &slack, &values));
        match self.guide {
            Guide::Repeats => {
                values.sort_by_cached_key(|value| std::cmp::Reverse(repeats[&value.key()]))
            }
            Guide::Bits => values.truncate(LONGEST),
        }

        let prints = amounts.iter().enumerate().map(|(edge, &amount)| print(edge, amount));
        Options {
            peeler: self,
            grain,
            remainder,
            slack,
            bits: amounts.iter().map(|&amount| self.bits(amount, grain)).collect(),
            repeats,
            durations: self.draw_durations(&values, seed),
            fingerprint: prints.fold(0, |all, one| all ^ one),
            seed,
        }
    }

    /// Stratified draws, denser at the front of the list.
    fn draw_durations(&self, values: &[A], seed: u64) -> Vec<A> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let count = self.branching.min(DRAWS_PER_DURATION * values.len());
        let mut durations = Vec::with_capacity(count);
        for draw in 0..count {
            let share = (draw as f64 + rng.random::<f64>()) / count as f64;
            let front = if values.len() > count { share.powi(FRONT_BIAS) } else { share };
            let value = values[((front * values.len() as f64) as usize).min(values.len() - 1)];
            durations
                .push(value + self.precision.part_of_window(rng.random_range(0.0..MAX_OVERSHOOT)));
        }
        durations
    }
}

impl<A: Amount, P: Precision<Amount = A>> Options<'_, P> {
    pub fn len(&self) -> usize {
        self.durations.len()
    }

    /// The best matching for one of the durations, if the idle nodes can afford it.
    pub fn try_duration(&self, matcher: &mut Matcher, choice: usize) -> Option<Move<A>> {
        let Peeler { problem, precision, guide, .. } = *self.peeler;
        let (amounts, duration) = (&self.remainder.amounts, self.durations[choice]);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(derive_seed(self.seed, choice as u64));
        let overrun = |slack: &A| (duration - slack.larger(A::ZERO)).larger(A::ZERO);
        let urgencies: Vec<f64> =
            self.slack.iter().map(|slack| precision.overrun_cost(overrun(slack))).collect();
        let noise = if guide == Guide::Bits { rng.random::<f64>().powi(2) } else { REPEATS_NOISE };
        let gains = problem.graph.edges().iter().enumerate().map(|(edge, &(u, v))| {
            let left = amounts[edge] - duration;
            if left < -precision.window() {
                return 0.0;
            }
            self.gain(edge, left) * (1.0 + noise * rng.random::<f64>())
                + f64::from(guide == Guide::Repeats) * noise * rng.random::<f64>()
                + urgencies[u]
                + urgencies[v]
        });
        let set = matcher.oracle(problem, Oracle::MaxWeight, gains.collect());

        let served =
            set.iter().map(|&edge| problem.ends(edge)).map(|(u, v)| urgencies[u] + urgencies[v]);
        let neglect = urgencies.iter().sum::<f64>() - served.sum::<f64>();
        let useful = set.iter().any(|&edge| self.peeler.is_open(amounts[edge as usize]));
        if !useful || (P::REFUSES_OVERRUN && neglect > 0.0) {
            return None;
        }
        let (mut fingerprint, mut saved) = (self.fingerprint, 0.0);
        for edge in set.iter().map(|&edge| edge as usize) {
            let left = amounts[edge] - duration;
            fingerprint ^= print(edge, amounts[edge]) ^ print(edge, left);
            saved += self.bits[edge] - self.peeler.bits(left, self.grain);
        }
        let score = match guide {
            Guide::Bits => self.bits.iter().sum::<f64>() - saved + neglect,
            Guide::Repeats => self.variety(&set, duration),
        };
        Some(Move { set, duration, score, fingerprint })
    }

    /// What the guide gives for leaving an edge with `left`.
    fn gain(&self, edge: usize, left: A) -> f64 {
        match self.peeler.guide {
            Guide::Bits => self.bits[edge] - self.peeler.bits(left, self.grain),
            Guide::Repeats if left == A::ZERO => FINISH_GAIN,
            Guide::Repeats => match self.repeats.get(&left.key()) {
                Some(&copies) => 1.0 + GAIN_PER_COPY * f64::from(copies.min(MAX_COPIES)),
                None => 0.0,
            },
        }
    }

    /// The number of different amounts after a step, and a little for each repeat.
    fn variety(&self, set: &EdgeSet, duration: A) -> f64 {
        let next = self.remainder.after(set, duration);
        let mut values = next.slack(self.peeler.problem);
        values.extend(next.amounts);
        values.retain(|&value| value > A::ZERO);
        let count = values.len();
        values.sort_unstable_by(A::order);
        values.dedup();
        values.len() as f64 + COST_PER_AMOUNT * count as f64
    }
}

fn print(edge: usize, amount: impl Amount) -> u64 {
    derive_seed(amount.key(), edge as u64)
}

/// Within 0.01 of the true value, and the same on every platform: a parabola through each octave.
fn log2(value: f64) -> f64 {
    let exponent = (value.to_bits() >> 52) as i32 - 1023;
    let fraction = f64::from_bits(value.to_bits() & ((1 << 52) - 1) | 1f64.to_bits()) - 1.0;
    f64::from(exponent) + fraction * (1.3466 - 0.3466 * fraction)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_logarithm_is_within_a_hundredth() {
        for value in (0..2000).map(|step| 1.007f64.powi(step)) {
            assert!((super::log2(value) - value.log2()).abs() < 0.01, "{value}");
        }
    }
}
