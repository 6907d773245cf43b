//! Peels until every edge is near enough: first greedily, and then with a beam.

use super::peel::Peeler;
use crate::driver::Run;
use crate::model::{Mix, Remainder};
use crate::weights::{MAX_REFIT, Pool};

/// When the least error is asked for, the window as a part of the largest demand. The peeling is
/// cut down afterwards, so finer detail would be thrown away.
const LEAST_ERROR_WINDOW: f64 = 1e-4;
/// A peeling that misses its goal is tried again with a narrower window, and counts less on it.
const PASSES: u64 = 4;
const NARROWER_WINDOW: f64 = 0.8;
const SMALLER_ALLOWANCE: f64 = 0.5;
/// One term for each edge always does, so a peeling with several times that has gone astray.
const MAX_TERMS_PER_EDGE: usize = 4;

/// Where there is a schedule already, even a greedy pass is left out if it would look at more
/// edges than this, which takes a few seconds.
const MAX_PASS_WORK: f64 = 6e7;

/// Offers its peelings to the run. `budget` is in edges looked at.
pub(crate) fn peel(run: &mut Run<'_>, mut budget: f64) {
    let (problem, goal) = (run.problem, *run.objective());
    let window = if goal.least_error {
        LEAST_ERROR_WINDOW * problem.largest_demand()
    } else {
        goal.window(problem.edges())
    };
    let mut peeler = Peeler::approximate(problem, &goal, window, run.interrupt);
    let start = Remainder::new(problem.demand().to_vec(), 1.0);
    let max_terms = MAX_TERMS_PER_EDGE * problem.edges();
    if run.is_met()
        && run.best().len() as f64 * peeler.step_work(peeler.branching, 1)
            > run.budget(MAX_PASS_WORK)
    {
        return;
    }
    let mut width = 1;
    for pass in 0..PASSES {
        let found = peeler.search(&start, width, max_terms, run.seed.wrapping_add(pass));
        let mix: Mix = found.terms.into_iter().collect();
        let mut met = goal.is_met(run.offer(&mix));
        if mix.len() <= MAX_REFIT && !run.is_stopped() {
            met |= goal.is_met(run.offer(&Pool::refit(problem.demand(), &mix)));
        }
        budget -= found.work;
        let affordable =
            (budget * width as f64 / found.work.max(1.0)).min(problem.edges() as f64 * run.effort);
        if run.report().is_some() || width > 1 || (met && run.is_proven()) {
            return;
        }
        if affordable >= 2.0 {
            width = affordable as usize;
        } else if met || goal.least_error {
            return;
        } else {
            peeler.precision.window *= NARROWER_WINDOW;
            peeler.precision.allowance *= SMALLER_ALLOWANCE;
        }
    }
}
