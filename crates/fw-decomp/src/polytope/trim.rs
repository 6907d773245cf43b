//! Cuts whole amounts down until they fit.

use super::{Stopped, sets_of};
use crate::model::{PairLimit, Problem, Remainder};

/// Takes each node's and each odd set's excess off its largest edges.
pub(crate) fn trim(
    problem: &Problem,
    remainder: &mut Remainder,
    stop: &dyn Fn() -> bool,
) -> Result<(), Stopped> {
    for star in &problem.stars {
        let edges = star.iter().map(|link| link.edge as usize).collect();
        cut(remainder, PairLimit { edges, pairs: 1 });
    }
    loop {
        let sets = sets_of(problem, remainder, true, stop)?;
        if sets.is_empty() {
            return Ok(());
        }
        for set in sets {
            cut(remainder, PairLimit::odd_set(problem, &set));
        }
    }
}

/// Makes a set's edges fit.
fn cut(remainder: &mut Remainder, limit: PairLimit) {
    let mut excess = -limit.slack(remainder);
    if excess <= 0 {
        return;
    }
    let (amounts, mut edges) = (&mut remainder.amounts, limit.edges);
    edges.sort_by_key(|&edge| std::cmp::Reverse(amounts[edge]));
    for edge in edges {
        let taken = excess.clamp(0, i128::from(amounts[edge]));
        amounts[edge] -= taken as i64;
        excess -= taken;
    }
}
