//! Cuts whole amounts down until they fit.

use super::{Stopped, edges_within, sets_of};
use crate::model::{Problem, Remainder};

/// Takes each node's and each odd set's excess off its largest edges.
pub(crate) fn trim(
    problem: &Problem,
    remainder: &mut Remainder,
    stop: &dyn Fn() -> bool,
) -> Result<(), Stopped> {
    for star in &problem.stars {
        cut(remainder, star.iter().map(|link| link.edge as usize).collect(), 1);
    }
    loop {
        let sets = sets_of(problem, remainder, true, stop)?;
        if sets.is_empty() {
            return Ok(());
        }
        for set in sets {
            cut(remainder, edges_within(problem, &set).collect(), set.len() / 2);
        }
    }
}

/// Makes `edges` fit in `lanes` horizons.
fn cut(Remainder { amounts, horizon, .. }: &mut Remainder, mut edges: Vec<usize>, lanes: usize) {
    let total: i128 = edges.iter().map(|&edge| i128::from(amounts[edge])).sum();
    let mut excess = total - i128::from(*horizon) * lanes as i128;
    if excess <= 0 {
        return;
    }
    edges.sort_by_key(|&edge| std::cmp::Reverse(amounts[edge]));
    for edge in edges {
        let taken = excess.clamp(0, i128::from(amounts[edge]));
        amounts[edge] -= taken as i64;
        excess -= taken;
    }
}
