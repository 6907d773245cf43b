//! Peeling to within the target, and dropping what it can spare.

use matching_core::derive_seed;

use super::Scheduling;
use crate::model::{Matcher, Mix, Work};
use crate::peel::Beam;
use crate::search::Heuristic;
use crate::weights::Pool;

/// When the least error is asked for, the window as a part of the largest demand. The peeling is
/// cut down afterwards, so finer detail would be thrown away.
const LEAST_ERROR_WINDOW: f64 = 1e-4;
/// A peeling that misses its goal is tried again with a narrower window, and counts less on it.
/// It is tried so often.
const NARROWER_WINDOW: f64 = 0.8;
const START_PASSES: i32 = 4;
/// One term for each edge always does, so a peeling with several times that has gone astray.
const MAX_TERMS_PER_EDGE: usize = 4;

/// Narrow beams that bring every edge near enough, until one meets the target. They mind odd sets.
pub(super) fn beam_near(job: &mut Scheduling<'_>) {
    let (problem, goal) = (job.run.driver.problem, job.run.objective);
    for misses in 0..if goal.least_error { 1 } else { START_PASSES } {
        if job.reached || job.run.is_stopped() {
            return;
        }
        let window = if goal.least_error {
            LEAST_ERROR_WINDOW * problem.largest_demand()
        } else {
            goal.window(problem.edges()).min(goal.widest_window()) * NARROWER_WINDOW.powi(misses)
        };
        let beam = Beam::within(problem, &goal, window, job.run.driver.interrupt);
        let beam = Beam { allowance: beam.allowance >> misses, ..beam };
        let (mut mix, seed) = (Mix::default(), derive_seed(job.run.seed, misses as u64));
        beam.extend(&mut mix, 1, MAX_TERMS_PER_EDGE * problem.edges(), seed);
        job.offer(&mix);
        if mix.len() <= job.run.problem.limits.refitted_terms && !job.run.is_stopped() {
            job.offer(&Pool::refit(problem.demand(), &mix));
        }
    }
}

/// Peels the coarsest grid that meets the goal, where the start could not afford to.
pub(super) struct PeelCoarsely;

impl PeelCoarsely {
    pub fn work(job: &Scheduling<'_>) -> Work {
        job.run.problem.largest_degree() as f64 * Matcher::work(job.run.problem)
    }
}

impl Heuristic<Scheduling<'_>> for PeelCoarsely {
    fn name(&self) -> &'static str {
        "coarse grid"
    }

    fn price(&self, job: &Scheduling<'_>) -> Option<Work> {
        let applies = job.run.problem.is_bipartite() && !job.run.objective.least_error;
        (applies && !job.has_tried_coarse).then(|| Self::work(job))
    }

    fn step(&mut self, job: &mut Scheduling<'_>, budget: Work) -> Work {
        job.peel_coarsely();
        budget
    }
}

/// Keeps as few of a new best's heaviest terms as will do, with their weights or with fitted ones.
#[derive(Default)]
pub(super) struct DropLightest {
    /// The length at which it last failed.
    failed_at: usize,
    stride: usize,
}

impl Heuristic<Scheduling<'_>> for DropLightest {
    fn name(&self) -> &'static str {
        "drop lightest"
    }

    fn price(&self, job: &Scheduling<'_>) -> Option<Work> {
        let length = job.run.best().len();
        (job.run.is_met() && length != self.failed_at).then(|| Pool::work(job.run.problem, length))
    }

    fn step(&mut self, job: &mut Scheduling<'_>, budget: Work) -> Work {
        let length = job.run.best().len();
        let heaviest = job.run.best().first(length.saturating_sub(self.stride + 1));
        let refit = |job: &Scheduling<'_>| Pool::refit(job.run.problem.demand(), &heaviest);
        if job.offer(&heaviest)
            || (length <= job.run.problem.limits.refitted_terms && job.offer(&refit(job)))
        {
            self.stride = 2 * self.stride + 1;
        }
        if job.run.best().len() == length {
            self.failed_at = if self.stride == 0 { length } else { 0 };
            self.stride /= 4;
        }
        budget
    }
}
