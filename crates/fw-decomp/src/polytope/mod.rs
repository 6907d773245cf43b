//! The matching polytope: what fits in a horizon, by Edmonds' constraints on nodes and odd sets.

mod feasibility;
mod flow;
mod odd_sets;
mod snap;
mod trim;

pub(crate) use feasibility::{Feasibility, horizon_of, least_horizon};
pub use feasibility::{Overload, min_horizon, overload};
pub(crate) use snap::{rounded_flows, snapped};
pub(crate) use trim::trim;

use crate::model::{Problem, Remainder};
use odd_sets::{Query, overloaded_sets};

/// The check was told to stop before it had an answer.
#[derive(Debug)]
pub(crate) struct Stopped;

/// Whether every odd set fits. Each node must fit.
pub(crate) fn fits(problem: &Problem, remainder: &Remainder) -> bool {
    sets_of(problem, remainder, false, &|| false).is_ok_and(|sets| sets.is_empty())
}

/// As many overloaded odd sets as one sweep shows, or only the first. Each node must fit.
pub(crate) fn sets_of(
    problem: &Problem,
    remainder: &Remainder,
    many: bool,
    stop: &dyn Fn() -> bool,
) -> Result<Vec<Vec<usize>>, Stopped> {
    if problem.is_bipartite() {
        return Ok(Vec::new());
    }
    let query = Query { horizon: remainder.horizon.into(), allowance: 0, many, stop };
    overloaded_sets(problem, |edge| remainder.amounts[edge].into(), query)
}
