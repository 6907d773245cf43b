//! Max-min peeling of a bipartite demand: each term runs for as long as any term could.
//!
//! Each term finishes an edge or fills a node, so there are at most as many as edges and nodes.

use matching_core::Bottleneck;

use super::{Peeling, greedily};
use crate::model::{EdgeSet, Problem, Remainder, Work};
use crate::search::Interrupt;

/// What it costs to look at an edge in a search for a widest path, and at a node in each term.
const EDGE_WORK: Work = 4.0;
const NODE_WORK: Work = 15.0;

/// Follows a peeling, and says how long its next term can be.
#[derive(Clone)]
pub(crate) struct Longest<'a> {
    problem: &'a Problem,
    bottleneck: Bottleneck,
    /// Per node, the ticks for which it may stay idle.
    pub slack: Vec<i64>,
    /// No term can be longer than this. It never rises.
    limit: i64,
}

/// The whole peeling, unless it is interrupted. Each node must fit.
pub(crate) fn longest_first(
    problem: &Problem,
    start: &Remainder,
    interrupt: Interrupt<'_>,
) -> Peeling {
    let Some(mut longest) = Longest::new(problem, start) else { return Peeling::default() };
    let mut left = start.amounts.clone();
    let terms = greedily(&mut left, interrupt, |left, _| {
        let ticks = longest.ticks(left)?;
        let set = longest.set();
        longest.take(&set, ticks);
        Some((set, ticks))
    });
    let (complete, work) = (left.iter().all(|&ticks| ticks == 0), longest.work(terms.len()));
    Peeling { terms, complete, work, subdivision: 1 }
}

impl<'a> Longest<'a> {
    /// `None` unless the problem is bipartite.
    pub fn new(problem: &'a Problem, start: &Remainder) -> Option<Self> {
        let bottleneck = Bottleneck::new(&problem.graph).ok()?;
        Some(Self { problem, bottleneck, slack: start.slack(problem), limit: start.horizon })
    }

    /// The greatest duration of any term, if there is one.
    pub fn ticks(&mut self, left: &[i64]) -> Option<i64> {
        self.limit = self.bottleneck.solve(left, &self.slack, self.limit).ok()?;
        if self.limit > 0 && self.bottleneck.edges().next().is_none() {
            // Every node could stay idle for longer than any edge needs.
            let longest = left.iter().copied().max()?;
            self.limit = self.bottleneck.solve(left, &self.slack, longest).ok()?;
        }
        (self.limit > 0).then_some(self.limit)
    }

    /// A matching that can run for that long.
    pub fn set(&self) -> EdgeSet {
        self.bottleneck.edges().map(|edge| edge as u32).collect()
    }

    /// Notes any term that fits, not only the one that was suggested.
    pub fn take(&mut self, set: &EdgeSet, ticks: i64) {
        self.slack.iter_mut().for_each(|slack| *slack -= ticks);
        for (u, v) in set.iter().map(|&edge| self.problem.ends(edge)) {
            self.slack[u] += ticks;
            self.slack[v] += ticks;
        }
    }

    /// The work of finding so many terms.
    pub fn work(&self, terms: usize) -> Work {
        EDGE_WORK * self.bottleneck.looked_at() as f64
            + NODE_WORK * (terms * self.slack.len()) as f64
    }
}

#[cfg(test)]
mod tests {
    use matching_core::Demand;
    use rand::RngExt;

    use super::*;

    #[test]
    fn finishes_within_the_largest_load() {
        let mut rng = crate::model::rng(2, 0);
        for _ in 0..1000 {
            let (rows, columns) = (rng.random_range(1..9), rng.random_range(1..9));
            let mut cell = || f64::from(rng.random_range(-9..30).max(0));
            let matrix: Vec<Vec<f64>> =
                (0..rows).map(|_| (0..columns).map(|_| cell()).collect()).collect();
            let problem = Problem::new(&Demand::from_bipartite(&matrix).unwrap()).unwrap();
            let amounts = problem.demand().iter().map(|&amount| amount as i64).collect();
            let mut left = Remainder::new(amounts, problem.largest_load() as i64);
            let found = longest_first(&problem, &left, Interrupt::default());
            for (set, ticks) in &found.terms {
                left.take(set, *ticks);
                let used = problem.loads(|edge| i64::from(set.contains(&(edge as u32))));
                assert!(used.iter().all(|&edges| edges <= 1));
            }
            assert!(found.complete && left.horizon == 0 && left.amounts.iter().all(|&t| t == 0));
        }
    }
}
