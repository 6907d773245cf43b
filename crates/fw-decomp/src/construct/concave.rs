//! Exact peeling of a large bipartite demand, by many greedy runs that prefer to leave slivers.
//!
//! Each term runs for as long as any could. Among such matchings it takes the one whose edges it
//! comes closest to finishing, by a strongly concave gain. That keeps the rest of the demand in few
//! large amounts, so later terms can be long too. No score of a half-done peeling that we know says
//! how it will end, so runs are judged by their ends: each keeps a beginning of the best, and peels
//! the rest afresh. The beginning that is kept grows as the budget is spent.

use matching_core::derive_seed;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::bottleneck::Bottleneck;
use crate::driver::Interrupt;
use crate::model::{EdgeSet, Matcher, Problem, Remainder};

/// With fewer edges, the beam of [`peel`](super::peel) is as good.
const LEAST_EDGES: usize = 500;
/// The runs in a round: a fixed number, so that the result does not depend on the threads.
const RUNS: u64 = 8;
/// What an edge is left with, plus a shift in this range, gains its inverse to this power. Powers
/// from 2 to 6 end within two terms of each other.
const SHIFTS: std::ops::Range<f64> = 0.3..1.5;
const POWER: i32 = 3;
/// Each gain is multiplied by up to 1 plus this, so that runs differ.
const NOISE: f64 = 1.0;
/// A run gives up when it has more horizon left than the best had so many terms earlier.
const LAG: usize = 1;
/// In edges of a beam step: looking at an edge, and bidding it.
const SCAN_WORK: f64 = 0.03;
const BID_WORK: f64 = 0.7;

type Terms = Vec<(EdgeSet, i64)>;

pub(super) fn suits(problem: &Problem) -> bool {
    problem.is_bipartite() && problem.edges() >= LEAST_EDGES
}

pub(super) struct Concave<'a> {
    problem: &'a Problem,
    start: &'a Remainder<i64>,
    interrupt: Interrupt<'a>,
    /// A whole peeling in the order that it was made, or none yet.
    pub best: Terms,
    pub work: f64,
}

impl<'a> Concave<'a> {
    pub fn new(problem: &'a Problem, start: &'a Remainder<i64>, interrupt: Interrupt<'a>) -> Self {
        Self { problem, start, interrupt, best: Vec::new(), work: 0.0 }
    }

    /// Some runs that keep this share of the best. An equal one takes over, so that the search drifts.
    pub fn round(&mut self, kept: f64, seed: u64) {
        let kept = (kept * self.best.len() as f64) as usize;
        let mut rest = Bottleneck::new(self.problem, self.start);
        self.best[..kept].iter().for_each(|(set, ticks)| rest.take(set, *ticks));
        let run = |number| self.run(rest.clone(), kept, derive_seed(seed, number));
        let results: Vec<_> = (0..RUNS).into_par_iter().map(run).collect();
        for (ending, work) in results {
            self.work += work;
            if let Some(ending) = ending
                && (self.best.is_empty() || kept + ending.len() <= self.best.len())
            {
                self.best.truncate(kept);
                self.best.extend(ending);
            }
        }
    }

    /// The terms that finish `rest`, unless they fall behind the best, and the work done.
    fn run(&self, mut rest: Bottleneck<'_>, kept: usize, seed: u64) -> (Option<Terms>, f64) {
        let (mut rng, mut matcher) = (Xoshiro256PlusPlus::seed_from_u64(seed), Matcher::default());
        let shift = rng.random_range(SHIFTS);
        let noise = NOISE * rng.random::<f64>();
        let (mut terms, mut work, mut lead) = (Terms::new(), 0.0, 0);
        let must = 2.0 * (1.0 + noise) * self.problem.nodes() as f64;
        while let Some((plain, ticks)) = rest.longest() {
            let bonus: Vec<f64> =
                rest.slack.iter().map(|&slack| f64::from(slack < ticks) * must).collect();
            // Scaled so that finishing an edge gains 1 at most, and the others stay above rounding.
            for (edge, &amount) in
                rest.left.iter().enumerate().filter(|(_, amount)| **amount >= ticks)
            {
                let (u, v) = self.problem.ends(edge as u32);
                let gain = (shift / (shift + (amount - ticks) as f64)).powi(POWER);
                matcher.bid(
                    edge as u32,
                    gain * (1.0 + noise * rng.random::<f64>()) + bonus[u] + bonus[v],
                );
                work += BID_WORK;
            }
            work += SCAN_WORK * rest.left.len() as f64;
            let set = matcher.heaviest(self.problem, &bonus);
            let set = if set.is_empty() { plain } else { set };
            rest.take(&set, ticks);
            terms.push((set, ticks));
            let rival =
                terms.len().checked_sub(LAG + 1).and_then(|term| self.best.get(kept + term));
            lead += ticks - rival.map_or(0, |term| term.1);
            let too_long = !self.best.is_empty() && kept + terms.len() > self.best.len();
            if lead < 0 || too_long || self.interrupt.is_due() {
                return (None, work);
            }
        }
        (rest.left.iter().all(|&ticks| ticks == 0).then_some(terms), work)
    }
}
