//! Ways to take one matching after another off a demand, which several jobs build on.

mod beam;
mod exact;
mod moves;
mod peeler;
mod readings;
mod recovery;
mod repeats;
mod subset_sum;

pub(crate) use beam::{Beam, Peeling, WIDEST_WINDOW};
pub(crate) use exact::peel_exactly;
pub(crate) use moves::Guide;
pub(crate) use peeler::{Peeler, Rule};
pub(crate) use recovery::{Recovery, snap, sorted};
pub(crate) use repeats::Repeats;

use crate::model::EdgeSet;
use crate::search::Interrupt;

/// The loop of every greedy rule: it chooses a term from what is `left`, and that is subtracted.
pub(crate) fn greedily<A: Copy + std::ops::SubAssign>(
    left: &mut [A],
    interrupt: Interrupt<'_>,
    mut choose: impl FnMut(&[A], usize) -> Option<(EdgeSet, A)>,
) -> Vec<(EdgeSet, A)> {
    let mut terms = Vec::new();
    while !interrupt.is_due() {
        let Some((set, duration)) = choose(left, terms.len()).filter(|term| !term.0.is_empty())
        else {
            break;
        };
        for &edge in &set {
            left[edge as usize] -= duration;
        }
        terms.push((set, duration));
    }
    terms
}
