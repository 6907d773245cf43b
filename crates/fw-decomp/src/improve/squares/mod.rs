//! Shortens a schedule under a limit on its error: fix a length one below the best, and search
//! until the goal is met there. [`attempt`] lists the tactics, and [`search`] shares out the work.

mod anneal;
mod attempt;
mod forest;
mod palette;
mod search;
mod slots;
mod subsets;

use crate::driver::Driver;
use crate::model::{EdgeSet, Mix, Problem};
use crate::weights::{MAX_REFIT, Pool};
pub(crate) use palette::recolour;
pub(crate) use search::search;

/// The default budget in moves, for each edge and term, and its limit: a few seconds' worth.
/// Moves on a large demand miss the cache, so fewer fit in that time.
const WORK_PER_EDGE_AND_TERM: f64 = 7e4;
const MAX_WORK: f64 = 1.5e8;
const MAX_LARGE_WORK: f64 = 6e7;
const CACHED_EDGES: usize = 300;
/// Dropping one term in this many between re-fits lets the others take over their work.
const DROP_ONE_IN: usize = 4;

pub(crate) fn usual_work(problem: &Problem, length: usize) -> f64 {
    let limit = if problem.edges() > CACHED_EDGES { MAX_LARGE_WORK } else { MAX_WORK };
    (WORK_PER_EDGE_AND_TERM * (problem.edges() * length) as f64).min(limit)
}

/// At most `length` of the terms, re-fitted. Those that serve least are dropped first.
pub(crate) fn truncated(driver: &Driver<'_>, mix: &Mix, length: usize) -> Mix {
    let worth = |(set, weight): &(EdgeSet, f64)| weight * weight * set.len() as f64;
    let mut mix = mix.clone();
    loop {
        let keep =
            (mix.len() - mix.len() / DROP_ONE_IN).saturating_sub(1).max(length).min(mix.len());
        let mut terms: Vec<_> = mix.sets.into_iter().zip(mix.weights).collect();
        terms.sort_by(|a, b| worth(b).total_cmp(&worth(a)));
        mix = terms.into_iter().take(keep).collect();
        if keep <= MAX_REFIT && !driver.is_stopped() {
            mix = Pool::refit(driver.problem.demand(), &mix);
        }
        if mix.len() <= length {
            return mix;
        }
    }
}
