//! Proven bounds on a cover: from below on its makespan, and from above on what a window serves.
//!
//! With `k` terms, sorted by duration, a node with `n` edges has `k - n` terms to spare, so only so
//! many of its demands can be split. That forces the longest term, the next, and runs of them, to be
//! long. Different nodes force different runs, and together they force more than any one load.

use std::collections::BinaryHeap;

use crate::model::rounding::{LONG_SUM, SAME_TIME};
use crate::model::{Frame, PairLimit, Problem, Work};

/// What it costs to look at a run of terms, and the most that all the floors may take. A stored
/// bound is proven again within the same.
const RUN_WORK: Work = 1.5;
const MAX_WORK: Work = 3e8;

/// What the durations must add up to, for each number of terms.
#[derive(Debug, Clone)]
pub(crate) struct Floors {
    /// No cover has fewer terms.
    pub fewest: usize,
    /// The floor at any number of terms.
    pub horizon: f64,
    /// The floors from `fewest` terms on, as far as they were worked out.
    totals: Vec<f64>,
    /// Each node's demands, largest first, once they are needed.
    stars: Vec<Vec<f64>>,
    /// The runs that the nodes force, the nodes, and the work so far.
    runs: f64,
    nodes: usize,
    spent: Work,
}

impl Floors {
    /// `horizon` is the least that the durations of any cover add up to.
    pub fn simple(problem: &Problem, frame: &Frame, horizon: f64) -> Self {
        let all = PairLimit::of_all(problem, frame.max_pairs.min(problem.nodes() / 2).max(1));
        Self {
            fewest: problem.largest_degree().max(all.fewest_terms()),
            horizon: horizon.max(all.least_horizon(problem.demand())),
            totals: Vec::new(),
            stars: Vec::new(),
            runs: problem.stars.iter().map(|star| (star.len() as f64).powi(2)).sum(),
            nodes: problem.nodes(),
            spent: 0.0,
        }
    }

    /// Takes in a higher floor at any number of terms.
    pub fn raise_to(&mut self, horizon: f64) {
        for total in self.totals.iter_mut().chain([&mut self.horizon]) {
            *total = total.max(horizon);
        }
    }

    fn work(&self) -> Work {
        let terms = (self.fewest + self.totals.len()) as f64;
        RUN_WORK * (self.runs + terms * (terms + self.nodes as f64 * terms.log2().max(1.0)))
    }

    /// What the next floor costs, unless no cover with that many terms could beat `makespan`.
    pub fn next_work(&self, frame: &Frame, makespan: f64) -> Option<Work> {
        let terms = self.fewest + self.totals.len();
        let is_settled =
            self.totals.last().is_some_and(|&total| total <= self.horizon * (1.0 + SAME_TIME));
        let is_open =
            frame.delay > 0.0 && self.makespan_with(frame, terms.max(frame.switches)) < makespan;
        Some(self.work()).filter(|work| is_open && !is_settled && self.spent + work <= MAX_WORK)
    }

    /// Works out the floor at one more number of terms.
    pub fn sharpen(&mut self, problem: &Problem) {
        if self.stars.is_empty() {
            self.stars = problem.descending_stars();
        }
        self.spent += self.work();
        self.totals
            .push(forced_total(&self.stars, self.fewest + self.totals.len()).max(self.horizon));
    }

    /// No cover with this many terms takes less.
    pub fn makespan_with(&self, frame: &Frame, terms: usize) -> f64 {
        let Some(extra) = terms.checked_sub(self.fewest) else { return f64::INFINITY };
        let total = self.totals.get(extra).copied().unwrap_or(self.horizon);
        let total = if frame.whole { whole_at_least(total) } else { total };
        let used = frame.switches.min(terms).max(1);
        let shortest = if frame.whole { 1.0 } else { 0.0 };
        let time = ((total + terms as f64 * frame.delay) / used as f64)
            .max(terms.div_ceil(used) as f64 * (frame.delay + shortest));
        if frame.whole && frame.delay.fract() == 0.0 { whole_at_least(time) } else { time }
    }

    /// No cover takes less.
    pub fn makespan(&self, frame: &Frame) -> f64 {
        let last = (self.fewest + self.totals.len()).max(frame.switches);
        (self.fewest..=last)
            .map(|terms| self.makespan_with(frame, terms))
            .fold(f64::INFINITY, f64::min)
    }
}

fn whole_at_least(time: f64) -> f64 {
    (time * (1.0 - LONG_SUM)).ceil()
}

/// The least total of `terms` durations with which every node can serve its demands.
fn forced_total(stars: &[Vec<f64>], terms: usize) -> f64 {
    // `runs[a][b]` is the least total of the durations from the a-th longest up to the b-th.
    let mut runs = vec![vec![0.0f64; terms + 1]; terms];
    for star in stars {
        let spare = terms - star.len();
        // The `spare + 1` largest sizes of the equal parts into which demands can be cut.
        let mut parts = BinaryHeap::new();
        for first in (0..star.len()).rev() {
            // The `first` longest terms serve at most that many edges. So the largest edges that
            // they leave are cut into pieces by the shorter terms, with only `spare` cuts to make.
            // The next longest term is at least as long as the largest piece.
            for count in 1.. {
                parts.push(std::cmp::Reverse((star[first] / f64::from(count)).to_bits()));
                if parts.len() > spare + 1 {
                    let smallest = parts.pop().map_or(0.0, |bits| f64::from_bits(bits.0));
                    if smallest >= star[first] / f64::from(count) {
                        break;
                    }
                }
            }
            let least = parts.peek().map_or(0.0, |bits| f64::from_bits(bits.0));
            runs[first][first + 1] = runs[first][first + 1].max(least);
            // Some `m` of the largest `first + m` edges miss the longer terms, and use `m + spare`.
            let mut sum = 0.0;
            for (run, amount) in runs[first][first + spare + 1..].iter_mut().zip(&star[first..]) {
                sum += amount;
                *run = run.max(sum);
            }
        }
    }
    let mut totals = vec![0.0f64; terms + 1];
    for first in 0..terms {
        for end in first + 1..=terms {
            totals[end] = totals[end].max(totals[first] + runs[first][end]);
        }
    }
    totals[terms]
}

/// For each number of terms, the least share that a window must leave unserved.
#[derive(Debug, Clone)]
pub(crate) struct Leftovers(Vec<f64>);

impl Leftovers {
    /// With `k` terms a node serves its `k` largest demands at most, and only for the time that
    /// their delays leave. In that time, only so many pairs are served at once.
    pub fn new(problem: &Problem, frame: &Frame, window: f64) -> Self {
        let mut stars = problem.descending_stars();
        for star in &mut stars {
            for index in 1..star.len() {
                star[index] += star[index - 1];
            }
        }
        let total = problem.total_demand().max(f64::MIN_POSITIVE);
        let unserved = |terms: usize| {
            let used = frame.switches.min(terms) as f64;
            let time = (used * window - terms as f64 * frame.delay).max(0.0);
            let lacking = problem.least_total(|node| {
                let sums = &stars[node];
                let served = sums[..terms.min(sums.len())].last().map_or(0.0, |sum| sum.min(time));
                sums[sums.len() - 1] - served
            });
            let lacking = lacking.max(total - frame.max_pairs as f64 * time);
            if lacking > LONG_SUM * total { (lacking / total).min(1.0) } else { 0.0 }
        };
        Self((0..=problem.largest_degree().max(frame.switches)).map(unserved).collect())
    }

    /// Past the end of the list, more terms only take more time.
    pub fn with(&self, terms: usize) -> f64 {
        self.0[terms.min(self.0.len() - 1)]
    }

    pub fn least(&self) -> f64 {
        self.0.iter().copied().fold(1.0, f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_nodes_force_more_than_either_load() {
        let stars = [vec![8.0, 1.0, 1.0], vec![4.0, 3.0, 3.0]];
        assert_eq!(forced_total(&stars, 3), 8.0 + 3.0 + 3.0);
        // 4, 4, 3 and 1 would do, so this must not be above 12.
        assert!((10.0..=12.0).contains(&forced_total(&stars, 4)));
    }
}
