//! Lotteries: the weights sum to 1, and every term serves every full node.
//!
//! The problem marks its full nodes, and the goal turns each candidate into a lottery before it is
//! judged. So a lottery has a schedule's start and heuristics, and one of its own.

mod overserve;

use overserve::Overserve;

use crate::construct;
use crate::jobs::exact::full_nodes;
use crate::jobs::paper::Ending;
use crate::jobs::schedule::{FINEST_SCALE, Scheduling};
use crate::model::{Goal, Problem, Remainder, rounding};
use crate::polytope::{Feasibility, snapped};
use crate::search::Driver;
use crate::weights::toward_least_error;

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

pub(crate) fn solve<'a>(driver: &'a Driver<'a>, goal: Goal, fit: &'a Feasibility<'a>) -> Ending {
    let mut job = Scheduling::new(driver, goal, fit);
    let deferred = construct::start(&mut job);
    job.search(deferred).with(2.0, Overserve::default()).finish(&mut job);
    if !driver.is_stopped() {
        let best = job.run.best().clone();
        toward_least_error(driver.problem, &best, |mix| job.run.offer(mix).is_met);
    }
    job.ending(Ok(()))
}
