//! Peeling to within the target, and dropping what it can spare.

use matching_core::derive_seed;

use super::Scheduling;
use crate::model::{Mix, Work};
use crate::peel::Beam;
use crate::search::Heuristic;
use crate::weights::{MAX_REFIT, Pool};

/// When the least error is asked for, the window as a part of the largest demand. The peeling is
/// cut down afterwards, so finer detail would be thrown away.
const LEAST_ERROR_WINDOW: f64 = 1e-4;
/// A peeling that misses its goal is tried again with a narrower window, and counts less on it.
/// The start tries so often.
const NARROWER_WINDOW: f64 = 0.8;
const START_PASSES: usize = 4;
/// One term for each edge always does, so a peeling with several times that has gone astray.
const MAX_TERMS_PER_EDGE: usize = 4;
/// Each pass costs this many times the last.
const GROWTH: f64 = 2.0;

/// Beam searches that bring every edge near enough, each wider than the last.
#[derive(Default)]
pub(super) struct Peel {
    passes: u64,
    misses: i32,
    last: Work,
}

impl Peel {
    fn beam<'a>(&self, job: &Scheduling<'a>) -> Beam<'a> {
        let (problem, goal) = (job.run.driver.problem, &job.run.objective);
        let window = if goal.least_error {
            LEAST_ERROR_WINDOW * problem.largest_demand()
        } else {
            goal.window(problem.edges()).min(goal.widest_window())
                * NARROWER_WINDOW.powi(self.misses)
        };
        let beam = Beam::within(problem, goal, window, job.run.driver.interrupt);
        Beam { allowance: beam.allowance >> self.misses.min(62), ..beam }
    }

    /// Passes of width 1 on the calling thread, until one meets the target.
    pub fn greedily(&mut self, job: &mut Scheduling<'_>) {
        for _ in 0..if job.run.objective.least_error { 1 } else { START_PASSES } {
            if !job.reached && !job.run.is_stopped() {
                self.pass(job, 1);
            }
        }
    }

    fn pass(&mut self, job: &mut Scheduling<'_>, width: usize) -> Work {
        let (problem, mut mix) = (job.run.driver.problem, Mix::default());
        let beam = Beam { parallel: width > 1, ..self.beam(job) };
        let seed = derive_seed(job.run.seed, self.passes);
        let mut work = beam.extend(&mut mix, width, MAX_TERMS_PER_EDGE * problem.edges(), seed);
        let mut met = job.offer(&mix);
        if mix.len() <= MAX_REFIT && !job.run.is_stopped() {
            met |= job.offer(&Pool::refit(problem.demand(), &mix));
            work += Pool::work(problem, mix.len());
        }
        self.passes += 1;
        self.misses = if met { (self.misses - 1).max(0) } else { self.misses + 1 };
        work
    }
}

impl Heuristic<Scheduling<'_>> for Peel {
    fn name(&self) -> &'static str {
        "near beam"
    }

    fn price(&self, job: &Scheduling<'_>) -> Option<Work> {
        let narrowest = job.run.best().len() as f64 * Beam::near_state_work(job.run.problem);
        let applies = job.run.is_met() && !job.run.objective.ignores_excess();
        applies.then_some(narrowest.max(GROWTH * self.last))
    }

    fn step(&mut self, job: &mut Scheduling<'_>, budget: Work) -> Work {
        self.last = budget;
        self.pass(job, self.beam(job).width_for(job.run.best().len(), budget))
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
        if job.offer(&heaviest) || (length <= MAX_REFIT && job.offer(&refit(job))) {
            self.stride = 2 * self.stride + 1;
        }
        if job.run.best().len() == length {
            self.failed_at = if self.stride == 0 { length } else { 0 };
            self.stride /= 4;
        }
        budget
    }
}
