//! The steps worth trying from one state of a beam, and how promising each is.
//!
//! A remainder is scored by what it takes to write it down: each unfinished edge costs something,
//! a large amount costs more, and an amount that another edge has too costs less.

use matching_core::derive_seed;

use super::Beam;
use crate::model::{EdgeSet, Matcher, Problem, Remainder};

/// Outweighs any gain in score.
const MUST_SERVE: f64 = 1e4;
/// The search for the first duration that works takes strides that grow by this factor.
const GALLOP: usize = 4;
/// The counters of amounts for each edge. Amounts that share one pass for equal.
const COUNTERS_PER_EDGE: usize = 256;
const MAX_COUNTERS: usize = 1 << 22;

/// An amount is half a sliver at this part of the grain, which is a thirtieth of the mean amount.
const SLIVER: f64 = 0.0035;
/// Only so many of the longest durations are drawn from.
const LONGEST: usize = 48;

/// How a beam scores a remainder, and which steps it tries.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Guide {
    /// What an unfinished edge costs, however little is left of it.
    per_edge: f64,
    /// What it costs on top of that, unless only a sliver is left, which the last terms take anyway.
    above_sliver: f64,
    /// In mean amounts, the size below which an amount's cost is linear, and not its logarithm.
    grain: f64,
    /// What each copy of an amount saves.
    per_copy: f64,
    /// Gains are multiplied by up to 1 plus this, so that tries differ.
    noise: f64,
    /// The durations tried from a state, and the best moves kept of those.
    pub(super) branching: usize,
    kept: usize,
    /// While the beam is not full, a state is explored up to this often.
    pub(super) visits: usize,
    /// Draws of a duration are raised to this power, so that most fall on the first few. A mix
    /// with few durations has them all tried alike.
    front_bias: f64,
    /// Whether the commonest amounts come first as durations, and not the longest.
    seeks_mix: bool,
}

impl Guide {
    /// Long steps first, and then those that finish edges or make their amounts equal.
    /// The figures were fitted on random dense matrices of 7 to 12 rows.
    pub const EXACT: Self = Self {
        per_edge: 0.21,
        above_sliver: 0.12,
        grain: 9.5,
        per_copy: 0.063,
        noise: 1.05,
        branching: 10,
        kept: 5,
        visits: 1,
        front_bias: 3.2,
        seeks_mix: false,
    };

    /// A wide beam has room for riskier steps, and would otherwise fill with near copies.
    pub const WIDE: Self = Self {
        per_edge: 0.28,
        per_copy: 0.055,
        noise: 2.5,
        branching: 22,
        kept: 10,
        visits: 64,
        front_bias: 2.1,
        ..Self::EXACT
    };

    /// Fewer different amounts. In a mix of few matchings the amounts are sums of a few weights, and
    /// taking off one of those matchings turns sums into amounts that are already there.
    pub const MIX: Self = Self {
        per_edge: 1.3,
        above_sliver: 0.0,
        grain: f64::INFINITY,
        per_copy: 1.0,
        noise: 0.6,
        branching: 24,
        kept: 24,
        visits: 1,
        front_bias: 3.0,
        seeks_mix: true,
    };
}

#[derive(Debug)]
pub(super) struct Move {
    /// The place in the beam of the state that it starts from.
    pub parent: usize,
    pub set: EdgeSet,
    pub ticks: i64,
    /// Lower is better.
    pub score: i64,
    /// The same for moves that lead to the same remainder.
    pub fingerprint: u64,
}

/// Buffers for exploring one state after another.
#[derive(Default)]
pub(super) struct Explorer {
    matcher: Matcher,
    /// The matchings solved, and passes that cost as much.
    pub matchings: usize,
    counts: Counts,
    /// Per edge, what its amount costs.
    costs: Vec<f64>,
    /// Per node, the ticks for which it may stay idle, and what serving it gains.
    slack: Vec<i64>,
    urgencies: Vec<f64>,
    durations: Vec<i64>,
}

/// How often each amount occurs.
#[derive(Default)]
struct Counts {
    counters: Box<[u16]>,
}

impl Counts {
    #[inline(always)]
    fn place(&self, amount: i64) -> usize {
        let hash = (amount as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (hash >> 40) as usize & (self.counters.len() - 1)
    }

    #[inline(always)]
    fn of(&self, amount: i64) -> u16 {
        self.counters[self.place(amount)]
    }

    /// Counts an amount once more or once less. Returns the change in the number of copies.
    #[inline(always)]
    fn add(&mut self, amount: i64, step: i16) -> i16 {
        let counter = &mut self.counters[self.place(amount)];
        let before = std::mem::replace(counter, counter.wrapping_add_signed(step));
        if before == 0 || *counter == 0 { 0 } else { step }
    }
}

impl Beam<'_> {
    /// The inverse of the guide's grain. All states of one depth use the same, to be comparable.
    pub(super) fn grain(&self, remainder: &Remainder) -> f64 {
        let open = remainder.amounts.iter().filter(|&&amount| amount > 0);
        let total: f64 = open.clone().map(|&amount| amount as f64).sum();
        1.0 / (self.guide.grain * total / open.count().max(1) as f64 + 1.0)
    }

    #[inline(always)]
    fn cost(&self, amount: i64, grain: f64) -> f64 {
        if amount > 0 {
            let size = amount as f64 * grain;
            self.guide.per_edge
                + log2(1.0 + size)
                + self.guide.above_sliver * size / (size + SLIVER)
        } else {
            0.0
        }
    }
}

impl Explorer {
    /// Adds the best moves from a state that may take `terms_left` more terms.
    pub fn explore(
        &mut self,
        beam: &Beam<'_>,
        state: &Remainder,
        parent: usize,
        (grain, terms_left, seed): (f64, usize, u64),
        moves: &mut Vec<Move>,
    ) {
        let (guide, first) = (&beam.guide, moves.len());
        self.matchings += 1;
        if beam.interrupt.is_due() || !self.survey(beam, state, grain, terms_left) {
            return;
        }
        let copies = self.count(beam, state, 1);
        self.rank_durations(beam, state);
        let score = self.costs.iter().sum::<f64>() - guide.per_copy * copies;
        let prints = state.amounts.iter().enumerate().map(|(edge, &left)| fingerprint(edge, left));
        let print = prints.fold(0, u64::wrapping_add);

        let (choices, mut last) = (self.durations.len(), None);
        let bias =
            if guide.seeks_mix && choices <= guide.branching { 1.0 } else { guide.front_bias };
        for draw in 0..guide.branching.min(4 * choices) {
            let seed = derive_seed(seed, draw as u64);
            let share = (draw as f64 + unit(seed)) / guide.branching.min(4 * choices) as f64;
            let place = ((share.powf(bias) * choices as f64) as usize).min(choices - 1);
            // The first try at each exact duration is the plain one.
            let is_plain = last.replace(place) != Some(place) && !guide.seeks_mix;
            let noise = if is_plain { 0.01 } else { guide.noise * unit(seed << 40) };
            let mut ticks = self.durations[place];
            let Some(set) = self.matching(beam, state, ticks, (grain, noise, seed)) else {
                continue;
            };
            if !guide.seeks_mix {
                ticks = self.longest_run(beam.problem, state, &set);
            }
            let (mut score, mut print) = (score, print);
            for edge in set.iter().map(|&edge| edge as usize) {
                score += beam.cost(state.amounts[edge] - ticks, grain) - self.costs[edge];
                print = print.wrapping_sub(fingerprint(edge, ticks));
            }
            score -= guide.per_copy * self.more_copies(beam, state, &set, ticks);
            if moves[first..].iter().all(|known| known.fingerprint != print) {
                moves.push(Move {
                    parent,
                    set,
                    ticks,
                    score: (score * 1e9) as i64,
                    fingerprint: print,
                });
            }
        }
        self.count(beam, state, -1);
        moves[first..].sort_by_key(|found| found.score);
        moves.truncate(first + guide.kept);
    }

    /// Fills in the costs and the slack. Says whether the state can still finish in time.
    fn survey(
        &mut self,
        beam: &Beam<'_>,
        state: &Remainder,
        grain: f64,
        terms_left: usize,
    ) -> bool {
        let (amounts, mut reach) = (&state.amounts[..], i64::MAX);
        self.slack.clear();
        for star in &beam.problem.stars {
            let (mut slack, mut degree, mut longest) = (state.horizon, 0, 0);
            for link in star {
                let amount = amounts[link.edge as usize];
                if amount > 0 {
                    (slack, degree) = (slack - amount, degree + 1);
                    longest = if amount > longest { amount } else { longest };
                }
            }
            if degree > terms_left {
                return false;
            }
            // No step is longer than some node can spend on its longest edge, or idle.
            if longest.max(slack) > 0 {
                reach = reach.min(longest.max(slack));
            }
            self.slack.push(slack);
        }
        self.costs.clear();
        self.costs.extend(amounts.iter().map(|&amount| beam.cost(amount, grain)));
        let idle = self.slack.iter().filter(|_| beam.guide.seeks_mix);
        self.durations.clear();
        self.durations.extend(amounts.iter().chain(idle).filter(|&&t| 0 < t && t <= reach));
        true
    }

    /// Counts the state's amounts in or out. Returns the number of copies.
    fn count(&mut self, beam: &Beam<'_>, state: &Remainder, step: i16) -> f64 {
        if self.counts.counters.is_empty() {
            let size = (COUNTERS_PER_EDGE * state.amounts.len()).next_power_of_two();
            self.counts = Counts { counters: vec![0; size.min(MAX_COUNTERS)].into() };
        }
        let idle = self.slack.iter().filter(|_| beam.guide.seeks_mix);
        let open = state.amounts.iter().chain(idle).filter(|&&amount| amount > 0);
        open.map(|&amount| f64::from(self.counts.add(amount, step))).sum()
    }

    /// The copies that a step makes, less those that it breaks. A mix shows in idle times too.
    fn more_copies(
        &mut self,
        beam: &Beam<'_>,
        state: &Remainder,
        set: &EdgeSet,
        ticks: i64,
    ) -> f64 {
        let idle =
            if beam.guide.seeks_mix { self.idle_slack(beam.problem, set) } else { Vec::new() };
        let changed =
            set.iter().map(|&edge| state.amounts[edge as usize]).chain(idle.iter().copied());
        let mut copies = 0;
        for step in [1, -1] {
            for amount in changed.clone().filter(|&amount| amount > 0) {
                let mut change = self.counts.add(amount, -step);
                if amount - ticks > 0 {
                    change += self.counts.add(amount - ticks, step);
                }
                copies += i32::from(if step > 0 { change } else { 0 });
            }
        }
        // An idle time that ends is worth as much as an edge that does.
        let ended = idle.iter().filter(|&&slack| slack == ticks).count();
        f64::from(copies) + ended as f64 * beam.guide.per_edge / beam.guide.per_copy
    }

    /// The slack of the nodes that a matching leaves idle.
    fn idle_slack(&self, problem: &Problem, set: &EdgeSet) -> Vec<i64> {
        if 2 * set.len() == problem.nodes() {
            return Vec::new();
        }
        let mut slack = self.slack.clone();
        for (u, v) in set.iter().map(|&edge| problem.ends(edge)) {
            (slack[u], slack[v]) = (i64::MIN, i64::MIN);
        }
        slack.retain(|&slack| slack > i64::MIN);
        slack
    }

    /// Running until an edge is finished or a node is full makes the number of steps polynomial.
    fn longest_run(&self, problem: &Problem, state: &Remainder, set: &EdgeSet) -> i64 {
        let amounts = set.iter().map(|&edge| state.amounts[edge as usize]);
        amounts.chain(self.idle_slack(problem, set)).min().unwrap_or(0)
    }

    /// Orders the durations, less those too long for any matching to keep the urgent nodes busy.
    fn rank_durations(&mut self, beam: &Beam<'_>, state: &Remainder) {
        let Self { durations, matcher, slack, urgencies, matchings, .. } = self;
        durations.sort_unstable_by(|a, b| b.cmp(a));
        durations.dedup();
        let (ends, amounts) = (beam.problem.graph.edges(), &state.amounts[..]);
        let mut fails = |ticks: i64| {
            urgencies.clear();
            urgencies.extend(slack.iter().map(|slack| f64::from(*slack < ticks)));
            let urgencies = &urgencies[..];
            let gain = |edge: usize| {
                if amounts[edge] >= ticks {
                    urgencies[ends[edge].0] + urgencies[ends[edge].1]
                } else {
                    0.0
                }
            };
            *matchings += 1;
            let set = matcher.heaviest(beam.problem, urgencies, gain);
            set.iter().map(|&edge| gain(edge as usize)).sum::<f64>() < urgencies.iter().sum()
        };
        // The answer is usually near the front, so gallop there before bisecting.
        let mut end = 1;
        while end < durations.len() && fails(durations[end - 1]) {
            end *= GALLOP;
        }
        let (start, end) = (end / GALLOP, end.min(durations.len()).saturating_sub(1));
        let too_long = start + durations[start..end].partition_point(|&ticks| fails(ticks));
        durations.drain(..too_long);
        if beam.guide.seeks_mix {
            durations.sort_by_key(|&ticks| std::cmp::Reverse(self.counts.of(ticks)));
        } else {
            durations.truncate(LONGEST);
        }
    }

    /// The best matching for a duration, unless it leaves out a node that cannot wait so long.
    fn matching(
        &mut self,
        beam: &Beam<'_>,
        state: &Remainder,
        ticks: i64,
        (grain, noise, mut seed): (f64, f64, u64),
    ) -> Option<EdgeSet> {
        self.urgencies.clear();
        self.urgencies
            .extend(self.slack.iter().map(|&slack| f64::from(slack < ticks) * MUST_SERVE));
        let (ends, amounts) = (beam.problem.graph.edges(), &state.amounts[..]);
        let (costs, urgencies, counts) = (&self.costs[..], &self.urgencies[..], &self.counts);
        let (per_copy, tie) = (beam.guide.per_copy, f64::from(beam.guide.seeks_mix));
        let gain = |edge: usize| {
            let left = amounts[edge] - ticks;
            if left < 0 {
                return 0.0;
            }
            let made = left > 0 && counts.of(left) > 0;
            let broken = left > 0 && counts.of(amounts[edge]) > 1;
            let copies = f64::from(made) - f64::from(broken) * (1.0 - tie);
            let gain = costs[edge] - beam.cost(left, grain) + per_copy * copies;
            seed = seed.wrapping_mul(0xd134_2543_de82_ef95).wrapping_add(1);
            gain + (gain + tie) * noise * unit(seed)
                + urgencies[ends[edge].0]
                + urgencies[ends[edge].1]
        };
        self.matchings += 1;
        let set = self.matcher.heaviest(beam.problem, urgencies, gain);
        let served =
            set.iter().map(|&edge| ends[edge as usize]).map(|(u, v)| urgencies[u] + urgencies[v]);
        (!set.is_empty() && served.sum::<f64>() == urgencies.iter().sum::<f64>()).then_some(set)
    }
}

/// The top bits of a random number, as a fraction of 1.
#[inline(always)]
fn unit(bits: u64) -> f64 {
    (bits >> 40) as i32 as f64 / (1 << 24) as f64
}

/// Linear in the amount, so that a step changes it by that of its ticks.
fn fingerprint(edge: usize, amount: i64) -> u64 {
    (amount as u64).wrapping_mul(derive_seed(0, edge as u64) | 1)
}

/// Within 0.01 of the true value, and the same on every platform: a parabola through each octave.
#[inline(always)]
fn log2(value: f64) -> f64 {
    let exponent = (value.to_bits() >> 52) as i32 - 1023;
    let fraction = f64::from_bits(value.to_bits() & ((1 << 52) - 1) | 1f64.to_bits()) - 1.0;
    exponent as f64 + fraction * (1.3466 - 0.3466 * fraction)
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
