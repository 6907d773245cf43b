//! Exact peeling of a large bipartite demand, by many greedy runs that prefer to leave slivers.
//!
//! Each term runs for as long as any could. Among such matchings it takes the one whose edges it
//! comes closest to finishing, by a strongly concave gain. That keeps the rest of the demand in few
//! large amounts, so later terms can be long too. No score of a half-done peeling that we know says
//! how it will end, so runs are judged by their ends: each keeps a beginning of the best, and peels
//! the rest afresh. The beginning that is kept grows in the course of a sweep.

use rand::RngExt;

use super::Peels;
use crate::construct::Grid;
use crate::model::{Matcher, Problem, Remainder, Rng, Terms, Work, rng};
use crate::peel::{Peeler, Peeling, Rule};
use crate::search::{Heuristic, Interrupt, threads};

/// With fewer edges, a beam does better.
const LEAST_EDGES: usize = 150;
/// The runs in a step: a fixed number, so that the result does not depend on the threads.
const RUNS: u64 = 4;
/// What an edge is left with, plus a shift in this range, gains its inverse cubed. Powers from 2 to
/// 6 end within two terms of each other.
const SHIFTS: std::ops::Range<f64> = 0.3..1.5;
/// The steps of the first sweep, and the factor by which each sweep is longer.
const FIRST_STEPS: usize = 4;
const GROWTH: usize = 3;
/// Below 1, the part of a peeling that is kept grows slowly at first, when runs cost the most.
const PACE: f64 = 0.6;
/// A term's matching has few edges to choose from, and costs this part of one with all.
const MATCHING_PART: f64 = 0.35;

pub(crate) struct Slivers {
    grid: Grid,
    /// The sweep's best peeling in the order that it was made, or none yet.
    best: Terms,
    step: usize,
    steps: usize,
    runs: u64,
}

impl Slivers {
    pub fn new(grid: Grid) -> Self {
        Self { grid, best: Terms::new(), step: 0, steps: FIRST_STEPS, runs: 0 }
    }

    fn kept(&self) -> usize {
        let share = 1.0 - (1.0 - self.step as f64 / self.steps as f64).powf(PACE);
        (share * self.best.len() as f64) as usize
    }

    /// The terms that finish `rest`, unless they fall behind the best, and the work done.
    fn run(
        &self,
        problem: &Problem,
        rest: &Remainder,
        mut rng: Rng,
        interrupt: Interrupt<'_>,
    ) -> Peeling {
        let mut peeler = Peeler::new(problem, rest, Rule::EXACT);
        let (shift, noise) = (rng.random_range(SHIFTS), rng.random::<f64>());
        let must = 2.0 * (1.0 + noise) * problem.nodes() as f64;
        let (rivals, mut lead) = (&self.best[self.kept()..], 0);
        let (mut terms, mut matcher, mut usable) = (Terms::new(), Matcher::default(), Vec::new());
        // A run gives up when it has more horizon left than the best had a term earlier.
        while lead >= 0 && (terms.len() < rivals.len() || rivals.is_empty()) && !interrupt.is_due()
        {
            let Some(ticks) = peeler.longest() else { break };
            let bonus = |node| f64::from(peeler.slack(node) < ticks) * must;
            let (bonus, left) = (Vec::from_iter((0..problem.nodes()).map(bonus)), peeler.left());
            usable.clear();
            usable.extend((0..left.len()).filter(|&edge| left[edge] >= ticks));
            let set = matcher.heaviest_of(problem, usable.iter().copied(), &bonus, |edge| {
                // Scaled so that finishing an edge gains 1, and the others stay above rounding.
                let (u, v) = problem.ends(edge as u32);
                let gain = (shift / (shift + (left[edge] - ticks) as f64)).powi(3);
                gain * (1.0 + noise * rng.random::<f64>()) + bonus[u] + bonus[v]
            });
            peeler.take(&set, ticks);
            lead += ticks - rivals.get(terms.len().wrapping_sub(1)).map_or(0, |term| term.1);
            terms.push((set, ticks));
        }
        let work = peeler.work() + terms.len() as f64 * MATCHING_PART * Matcher::work(problem);
        let complete = peeler.left().iter().all(|&ticks| ticks == 0);
        Peeling { terms, subdivision: 1, complete, work }
    }
}

impl<J: Peels> Heuristic<J> for Slivers {
    fn name(&self) -> &'static str {
        "leave slivers"
    }

    fn price(&self, job: &J) -> Option<Work> {
        let (problem, peelings) = (job.run().problem, job.peelings(self.grid)?);
        let terms = peelings.best.terms.len().saturating_sub(self.kept()) as f64;
        (problem.is_bipartite() && problem.edges() >= LEAST_EDGES && peelings.best.complete)
            .then(|| RUNS as f64 * terms * MATCHING_PART * Matcher::work(problem))
    }

    fn step(&mut self, job: &mut J, _: Work) -> Work {
        let (problem, seed, interrupt) = (job.run().problem, job.run().seed, job.run().interrupt);
        let Some(mut rest) = job.peelings(self.grid).map(|found| found.start.clone()) else {
            return 0.0;
        };
        let kept = self.kept();
        for (set, ticks) in &self.best[..kept] {
            rest.take(set, *ticks);
        }
        let run = |number| self.run(problem, &rest, rng(seed, number), interrupt);
        let endings: Vec<Peeling> = threads::map(self.runs..self.runs + RUNS, run);
        let work = endings.iter().map(|ending| ending.work).sum();
        for ending in endings.into_iter().filter(|ending| ending.complete) {
            // An equal one takes over, so that the search drifts.
            if self.best.is_empty() || kept + ending.terms.len() <= self.best.len() {
                self.best.truncate(kept);
                self.best.extend(ending.terms);
            }
        }
        let found = Peeling {
            terms: self.best.clone(),
            complete: !self.best.is_empty(),
            ..Peeling::default()
        };
        job.update(self.grid, |peelings| peelings.offer(found));
        (self.runs, self.step) = (self.runs + RUNS, self.step + 1);
        if self.step == self.steps {
            (self.best, self.step, self.steps) = (Terms::new(), 0, GROWTH * self.steps);
        }
        work
    }
}
