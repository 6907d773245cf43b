//! A cover whose durations add up to the least horizon: the best there is when terms cost nothing.

use crate::jobs::exact;
use crate::model::{Mix, Problem, Remainder};
use crate::polytope::fits;
use crate::search::Interrupt;

/// The ticks in the horizon. Rounding each demand up to one stays far below what counts as optimal.
const TICKS: f64 = (1u64 << 44) as f64;
/// On a general graph each term costs several matchings and flows, so only this many edges are peeled.
const MAX_GENERAL_EDGES: usize = 2000;

/// `horizon` is the least horizon. With `whole`, the demands are whole and so are the durations.
pub(crate) fn cover(
    problem: &Problem,
    horizon: f64,
    whole: bool,
    interrupt: Interrupt<'_>,
) -> Option<Mix> {
    // A power of two, so that whole demands stay whole.
    let tick = if whole { 1.0 } else { (horizon / TICKS).log2().ceil().exp2() };
    let amounts: Vec<i64> =
        problem.demand().iter().map(|demand| (demand / tick).ceil().max(1.0) as i64).collect();
    let load = problem.loads(|edge| amounts[edge]).into_iter().max()?;
    let mut start = Remainder::new(amounts, load);
    if !problem.is_bipartite() {
        if problem.edges() > MAX_GENERAL_EDGES {
            return None;
        }
        start.horizon = load.max((horizon / tick) as i64);
        let mut step = 1;
        while !fits(problem, &start) {
            (start.horizon, step) = (start.horizon + step, 2 * step);
        }
    }
    let found = exact::start(problem, &start, interrupt);
    found.complete.then(|| Mix::of_ticks(&found.terms, found.subdivision as f64 / tick))
}
