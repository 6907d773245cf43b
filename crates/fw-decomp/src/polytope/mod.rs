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

use crate::model::{Link, Problem, Remainder};
use odd_sets::{Query, overloaded_sets};

/// The check was told to stop before it had an answer.
#[derive(Debug)]
pub(crate) struct Stopped;

/// Whether every odd set fits. Each node must fit.
pub(crate) fn fits(problem: &Problem, remainder: &Remainder) -> bool {
    overloaded_set(problem, remainder).is_none()
}

/// An odd set that does not fit. Each node must fit.
pub(crate) fn overloaded_set(problem: &Problem, remainder: &Remainder) -> Option<Vec<usize>> {
    sets_of(problem, remainder, false, &|| false).ok()?.pop()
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

/// The edges with both ends in a sorted set of nodes.
pub(crate) fn edges_within<'a>(
    problem: &'a Problem,
    set: &'a [usize],
) -> impl Iterator<Item = usize> + 'a {
    set.iter().flat_map(move |&u| {
        let inside = move |link: &&Link| {
            u < link.node as usize && set.binary_search(&(link.node as usize)).is_ok()
        };
        problem.stars[u].iter().filter(inside).map(|link| link.edge as usize)
    })
}
