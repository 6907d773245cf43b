//! Covers from the peeler, which counts in whole ticks.

use crate::jobs::exact;
use crate::model::{Frame, Mix, Problem, Remainder};
use crate::peel::{Peeler, Rule};
use crate::polytope::fits;
use crate::search::Interrupt;

/// The ticks in a makespan. Rounding each demand up to one stays far below what counts as optimal.
const TICKS: f64 = (1u64 << 50) as f64;

/// How freely a cover lets pairs stay connected after they are served, to save terms.
#[derive(Debug, Clone, Copy)]
pub(super) struct Style {
    /// The time for which any pair may stay connected, as a multiple of the delay.
    pub overrun: f64,
    /// A pair may stay for longer if both nodes have more slack than this many delays per open edge.
    pub reserve: f64,
}

/// The demand in whole ticks, rounded up, and the time of one tick.
fn in_ticks(problem: &Problem, frame: &Frame, makespan: f64) -> (Remainder, f64) {
    // A power of two, so that whole demands stay whole.
    let tick = if frame.whole { 1.0 } else { (makespan / TICKS).log2().ceil().exp2() };
    let amounts = problem.demand().iter().map(|demand| (demand / tick).ceil().max(1.0) as i64);
    (Remainder::new(amounts.collect(), 0), tick)
}

/// A cover on one switch. The durations add up to at least `horizon`.
/// With it comes whether it serves all the demand, as it does unless it is interrupted.
pub(super) fn cover(
    problem: &Problem,
    frame: &Frame,
    horizon: f64,
    style: Style,
    interrupt: Interrupt<'_>,
) -> (Mix, bool) {
    // With a longer delay than this no pair is split, so it would change nothing.
    let delay = frame.delay.min(problem.largest_demand());
    let makespan = horizon + delay * problem.largest_degree() as f64;
    let (mut start, mut tick) = in_ticks(problem, frame, makespan);
    if delay == 0.0 {
        // With no delay to stop it, peeling goes down to the last tick, so that had best be coarse.
        let shift = start.amounts.iter().fold(0, |bits, amount| bits | amount).trailing_zeros();
        for amount in &mut start.amounts {
            *amount >>= shift;
        }
        tick *= (1u64 << shift) as f64;
    }
    start.horizon = (makespan / tick) as i64;
    let rule = Rule {
        delay: (delay / tick) as i64,
        overrun: (style.overrun * delay / tick) as i64,
        reserve: Some((style.reserve * delay / tick) as i64),
        tolerance: 0,
        may_extend: true,
    };
    let found = Peeler::new(problem, &start, rule).peel(interrupt);
    (Mix::of_ticks(&found.terms, 1.0 / tick), found.complete)
}

/// A cover whose durations add up to `horizon`, the least that the odd sets allow.
pub(super) fn within_odd_sets(
    problem: &Problem,
    frame: &Frame,
    horizon: f64,
    interrupt: Interrupt<'_>,
) -> Option<Mix> {
    // Odd sets may call for finer ticks, and these leave room for that.
    let (mut start, tick) = in_ticks(problem, frame, 64.0 * horizon);
    let load = problem.loads(|edge| start.amounts[edge]).into_iter().max()?;
    start.horizon = load.max((horizon / tick) as i64);
    let mut step = 1;
    while !fits(problem, &start) {
        (start.horizon, step) = (start.horizon + step, 2 * step);
    }
    let found = exact::start(problem, &start, interrupt);
    found.complete.then(|| Mix::of_ticks(&found.terms, found.subdivision as f64 / tick))
}
