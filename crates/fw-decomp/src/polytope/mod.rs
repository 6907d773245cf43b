//! The matching polytope: what fits in a horizon, by Edmonds' constraints on nodes and odd sets.

mod feasibility;
mod odd_sets;
mod trim;

pub(crate) use feasibility::find_overload;
pub use feasibility::{Overload, min_horizon, overload};
pub(crate) use trim::trim;

use crate::model::{Link, Problem, Remainder};

/// Whether every odd set fits. Each node must fit.
pub(crate) fn fits(problem: &Problem, remainder: &Remainder<i64>) -> bool {
    overloaded_set(problem, remainder).is_none()
}

/// An odd set that does not fit. Each node must fit.
pub(crate) fn overloaded_set(problem: &Problem, remainder: &Remainder<i64>) -> Option<Vec<usize>> {
    if problem.is_bipartite() {
        return None;
    }
    odd_sets::overloaded_set(problem, &remainder.amounts, remainder.horizon, 0)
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
