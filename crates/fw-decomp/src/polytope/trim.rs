//! Cuts whole amounts down until they fit.

use super::{edges_within, overloaded_set};
use crate::model::{Problem, Remainder};

/// Takes each node's and each odd set's excess off its largest edges.
pub(crate) fn trim(problem: &Problem, remainder: &mut Remainder<i64>) {
    for star in &problem.stars {
        cut(remainder, star.iter().map(|link| link.edge as usize).collect(), 1);
    }
    while let Some(set) = overloaded_set(problem, remainder) {
        cut(remainder, edges_within(problem, &set).collect(), set.len() / 2);
    }
}

/// Makes `edges` fit in `lanes` horizons.
fn cut(
    Remainder { amounts, horizon, .. }: &mut Remainder<i64>,
    mut edges: Vec<usize>,
    lanes: usize,
) {
    let total: i128 = edges.iter().map(|&edge| i128::from(amounts[edge])).sum();
    let mut excess = total - i128::from(*horizon) * lanes as i128;
    edges.sort_by_key(|&edge| std::cmp::Reverse(amounts[edge]));
    for edge in edges {
        let taken = excess.clamp(0, i128::from(amounts[edge]));
        amounts[edge] -= taken as i64;
        excess -= taken;
    }
}
