//! Proofs that no schedule is shorter, for every job that counts terms.

mod length;
mod packing;
mod two_nodes;

pub(crate) use length::{bounded, too_few_levels, too_few_repeats};
pub(crate) use two_nodes::TwoNodes;

#[cfg(feature = "io")]
use crate::model::{Goal, Problem};

/// As much of a stored bound as can be proven again.
#[cfg(feature = "io")]
pub(crate) fn proven_part(problem: &Problem, goal: Goal, stored: usize) -> usize {
    let mut bound =
        if goal.least_error { 0 } else { bounded(problem, goal, &|| false).lower_bound };
    if bound < stored {
        let mut pairs = TwoNodes::new(problem, goal);
        while bound < stored && pairs.next_work().is_some() {
            pairs.raise(problem, &mut bound);
        }
    }
    bound.min(stored)
}
