//! Lotteries: the weights sum to 1, and every term serves every full node.
//!
//! The problem marks its full nodes, and the goal turns each candidate into a lottery before it is
//! judged. So a lottery has its own start, and then all of a schedule's heuristics.

mod overserve;

use matching_core::Demand;

use overserve::Overserve;

use crate::jobs::exact::{Grid, fitted_to, full_nodes};
use crate::jobs::paper::Ending;
use crate::jobs::schedule::Scheduling;
use crate::model::{Goal, Problem, Remainder, rounding};
use crate::polytope::snapped;
use crate::search::Driver;

/// The finest grid, whose ticks are below what any target tells apart.
const FINEST_SCALE: i64 = 1 << 48;

/// The nodes that every term must serve: those that are full but for a solver's noise or, if the
/// goal is too tight for that, but for rounding.
pub(crate) fn nodes_to_serve(problem: &Problem, goal: &Goal) -> Vec<bool> {
    let [nearly, exactly] =
        [rounding::SOLVER_NOISE, rounding::LONG_SUM].map(|short| full_nodes(problem, short));
    if nearly == exactly || goal.least_error {
        return nearly;
    }
    if !problem.is_bipartite() {
        return full_nodes(
            problem,
            goal.window(problem.edges()).clamp(rounding::LONG_SUM, rounding::SOLVER_NOISE),
        );
    }
    let reach = (goal.window(problem.edges()).min(1.0) * FINEST_SCALE as f64) as i64;
    let is_close = |whole: Remainder| goal.is_met(whole.misfit(problem.demand()));
    if snapped(problem, &nearly, FINEST_SCALE, reach).is_some_and(is_close) {
        nearly
    } else {
        exactly
    }
}

/// `load` is the horizons that the demand needs, or 1 if it fits.
pub(crate) fn solve<'a>(driver: &'a Driver<'a>, demand: &Demand, goal: Goal, load: f64) -> Ending {
    let (problem, mut job) = (driver.problem, Scheduling::new(driver, goal));
    if problem.is_bipartite() && !goal.least_error {
        job.peel_coarsely();
    }
    // Whole amounts that fit are a lottery as soon as they are peeled.
    for scale in [Remainder::FINE_SCALE, FINEST_SCALE] {
        let has_start = job.run.is_met() || (goal.least_error && job.run.best().len() > 0);
        if !has_start && !driver.is_stopped() {
            let own = demand.ticks().filter(|_| load <= 1.0 && scale < FINEST_SCALE);
            let reach = (load - 1.0).max(rounding::SOLVER_NOISE) * problem.nodes() as f64;
            let fitted = || fitted_to(driver, &problem.full, scale, reach.min(1.0));
            job.peel(Grid::Own, own.map_or_else(fitted, |ticks| Remainder::of_ticks(&ticks)));
        }
    }
    job.search(demand, load).with(2.0, Overserve::default()).finish(&mut job);
    job.ending(Ok(()))
}
