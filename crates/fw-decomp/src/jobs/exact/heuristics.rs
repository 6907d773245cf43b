//! Mix recovery, and ever wider beams.

use matching_core::derive_seed;

use super::Peels;
use crate::construct::{Grid, Peelings};
use crate::model::{Problem, Remainder, Terms, Work};
use crate::peel::{Beam, Guide, Peeling, Recovery, Repeats, peel_exactly};
use crate::polytope::fits;
use crate::search::Heuristic;

/// Among more amounts than this some repeat by chance, and only widespread repeats tell of a mix.
const CHANCE_REPEATS_EDGES: usize = 500;
/// Each pass of a beam costs this many times the last.
const GROWTH: f64 = 2.0;
/// From this width on, the bolder guide gives shorter peelings for the same work.
const WIDE: usize = 300;
/// A beam that used less than this part of its work could not be filled, and has seen all there is.
const UNFILLED: f64 = 0.002;

fn may_be_a_mix(problem: &Problem, amounts: &Remainder) -> bool {
    let repeats = Repeats::of(&amounts.amounts);
    repeats.are_a_guide()
        && (problem.edges() <= CHANCE_REPEATS_EDGES || repeats.are_widespread(problem.nodes()))
}

/// The terms of a peeling of what `done` leaves, and then those.
fn after(done: &Terms, mut rest: Peeling) -> Peeling {
    rest.terms.extend(done.iter().map(|(set, ticks)| (set.clone(), ticks * rest.subdivision)));
    rest
}

/// Reads the weights of a mix of few matchings off the repeats among its amounts.
pub(crate) struct Recover(Recovery);

impl Recover {
    pub fn new(problem: &Problem) -> Self {
        Self(Recovery::new(problem))
    }
}

impl<J: Peels> Heuristic<J> for Recover {
    fn name(&self) -> &'static str {
        "recover mix"
    }

    fn price(&self, job: &J) -> Option<Work> {
        job.peelings(Grid::Own).and(self.0.price)
    }

    fn step(&mut self, job: &mut J, _: Work) -> Work {
        let (problem, seed, interrupt) = (job.run().problem, job.run().seed, job.run().interrupt);
        let given = job.peelings(Grid::Own).map(|peelings| &peelings.start);
        let Some(given) = given.filter(|given| may_be_a_mix(problem, given)) else {
            self.0.price = None;
            return 0.0;
        };
        // Time in which every node is idle is no part of the mix.
        let idle = given.slack(problem).into_iter().fold(given.horizon, i64::min);
        let tight = Remainder { horizon: given.horizon - idle, ..given.clone() };
        let mut rest = if fits(problem, &tight) { tight } else { given.clone() };
        let (terms, mut work) = self.0.attempt(problem, &mut rest, 0, seed, interrupt);
        if !terms.is_empty() {
            let found = after(&terms, peel_exactly(problem, &rest, usize::MAX, interrupt));
            work += found.work;
            job.update(Grid::Own, |peelings| {
                peelings.offer(found);
                if peelings.recovered.as_ref().is_none_or(|known| known.0.len() < terms.len()) {
                    peelings.recovered = Some((terms, rest));
                }
            });
        }
        work
    }
}

/// Beam searches, each wider than the last. Every other one goes on from a recovered mix.
pub(crate) struct Widen {
    grid: Grid,
    seeks_mix: bool,
    passes: u64,
    /// The work of the next pass, once there has been one. It is infinite if none is of use.
    next: Option<Work>,
}

impl Widen {
    pub fn new(grid: Grid) -> Self {
        Self { grid, seeks_mix: false, passes: 0, next: None }
    }

    /// Beams that look for the terms of a mix.
    pub fn mixes() -> Self {
        Self { seeks_mix: true, ..Self::new(Grid::Own) }
    }

    fn beam<'j>(&self, job: &'j impl Peels) -> Beam<'j> {
        let problem = job.run().problem;
        let guide = if self.seeks_mix { Guide::MIX } else { Guide::EXACT };
        Beam { problem, guide, interrupt: job.run().interrupt }
    }

    /// The terms that the next pass takes as done, and what they leave.
    fn origin<'p>(&self, peelings: &'p Peelings) -> (Option<&'p Terms>, &'p Remainder) {
        match &peelings.recovered {
            Some((done, rest)) if self.passes % 2 == 0 && !rest.is_finished(0) => {
                (Some(done), rest)
            }
            _ => (None, &peelings.start),
        }
    }
}

impl<J: Peels> Heuristic<J> for Widen {
    fn name(&self) -> &'static str {
        if self.seeks_mix { "mix beam" } else { "exact beam" }
    }

    fn price(&self, job: &J) -> Option<Work> {
        let done = self.origin(job.peelings(self.grid)?).0.map_or(0, Vec::len);
        let narrowest =
            job.most_terms(self.grid).saturating_sub(done) as f64 * self.beam(job).state_work();
        Some(self.next.unwrap_or(0.0).max(narrowest)).filter(|work| work.is_finite())
    }

    fn step(&mut self, job: &mut J, budget: Work) -> Work {
        let (beam, Some(peelings)) = (self.beam(job), job.peelings(self.grid)) else { return 0.0 };
        let (done, from) = self.origin(peelings);
        if self.seeks_mix && !may_be_a_mix(beam.problem, &peelings.start) {
            self.next = Some(f64::INFINITY);
            return 0.0;
        }
        let most = job.most_terms(self.grid).saturating_sub(done.map_or(0, Vec::len));
        let bold = Beam { guide: Guide::WIDE, ..beam };
        let is_wide = !self.seeks_mix && bold.width_for(most, budget) >= WIDE;
        let beam = if is_wide { bold } else { beam };
        let width = beam.width_for(most, budget);
        let found = beam.search(from, width, most, derive_seed(job.run().seed, self.passes));
        let (found, work) = (after(done.unwrap_or(&Terms::new()), found.clone()), found.work);
        let is_exhausted = work < UNFILLED * budget && done.is_none() && width == beam.widest();
        let growth = if width < beam.widest() { GROWTH } else { 1.0 };
        self.next = Some(if is_exhausted { f64::INFINITY } else { growth * budget });
        self.passes += 1;
        job.update(self.grid, |peelings| peelings.offer(found));
        work
    }
}
