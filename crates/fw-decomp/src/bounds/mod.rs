//! Proofs of what no schedule can beat.

mod length;
mod makespan;

pub(crate) use length::bounded;
pub(crate) use makespan::{Floors, Leftovers};

use crate::model::{Link, Problem};

/// Each node's demands, largest first.
fn descending_stars(problem: &Problem) -> Vec<Vec<f64>> {
    let of_star = |star: &Vec<Link>| {
        let mut amounts: Vec<f64> =
            star.iter().map(|link| problem.demand()[link.edge as usize]).collect();
        amounts.sort_unstable_by(|a, b| b.total_cmp(a));
        amounts
    };
    problem.stars.iter().map(of_star).collect()
}
