//! Peeling with the leeway that a job has: a target's error, or the delay that a term would cost.

use super::{Built, Client, Reason, Task};
use crate::model::{Frame, Goal, Mix, Problem, Remainder};
use crate::peel::{Peeler, Rule};
use crate::search::Driver;

/// A schedule keeps to this part of the window that would just do, since it is peeled only once.
const SURE_WINDOW: f64 = 0.7;
/// A window is at most this part of the largest demand. A wider one would let doing nothing pass.
const WIDEST_WINDOW: f64 = 0.5;
/// When the least error is asked for, the window as a part of the largest demand. The peeling is
/// cut down afterwards, so finer detail would be thrown away.
const LEAST_ERROR_WINDOW: f64 = 1e-4;
/// The ticks in a schedule's largest load, for a demand that has none of its own.
const LOAD_TICKS: f64 = (1u64 << 48) as f64;
/// The ticks in a makespan. Rounding each demand up to one stays far below what counts as optimal.
const MAKESPAN_TICKS: f64 = (1u64 << 50) as f64;
/// The first style suits dense demands whose ports are alike in load, and the second those with a
/// few busy ports.
const USUAL: Style = Style { overrun: 0.35, reserve: 1.0 };
const LOOSE: Style = Style { overrun: 0.8, reserve: 0.0 };

/// How freely a cover lets pairs stay connected after they are served, to save terms.
#[derive(Debug, Clone, Copy)]
struct Style {
    /// The time for which any pair may stay connected, as a multiple of the delay.
    overrun: f64,
    /// A pair may stay for longer if both nodes have more slack than this many delays per open edge.
    reserve: f64,
}

pub(super) fn peel(job: &mut dyn Client<'_>) -> Result<(), Reason> {
    peel_in(job, USUAL)
}

pub(super) fn peel_loosely(job: &mut dyn Client<'_>) -> Result<(), Reason> {
    peel_in(job, LOOSE)
}

fn peel_in(job: &mut dyn Client<'_>, style: Style) -> Result<(), Reason> {
    let built = match job.brief().task {
        Task::Near(goal) => schedule(job.driver(), &goal, job.ticks()),
        Task::Cover { frame, horizon, .. } => cover(job.driver(), &frame, horizon, style),
        Task::Exact => return Err("an exact schedule has no leeway"),
    };
    job.judge(built);
    Ok(())
}

/// Brings every edge near enough to its demand, as far as the horizon allows.
fn schedule(driver: &Driver<'_>, goal: &Goal, ticks: Option<matching_core::Ticks>) -> Built {
    let problem = driver.problem;
    let (amounts, scale) = match ticks {
        Some(ticks) => (Remainder::of_ticks(&ticks).amounts, ticks.scale() as f64),
        None => {
            let scale = (LOAD_TICKS / problem.largest_load()).min(f64::MAX);
            let ticks = problem.demand().iter().map(|amount| (amount * scale).round() as i64);
            (ticks.collect(), scale)
        }
    };
    let window = if goal.least_error {
        LEAST_ERROR_WINDOW * problem.largest_demand()
    } else {
        goal.window(problem.edges()).min(WIDEST_WINDOW * problem.largest_demand())
    };
    let tolerance = (SURE_WINDOW * window * scale) as i64;
    let rule = Rule { overrun: tolerance, tolerance, may_extend: true, ..Rule::EXACT };
    // Spare time is kept for the end. Spent at once, it would go to terms of a few edges.
    let start = Remainder::new(amounts, (problem.plain_horizon() * scale) as i64);
    let (mut peeler, mut mix, mut time_left) =
        (Peeler::new(problem, &start, rule), Mix::default(), scale);
    while time_left >= 1.0 && !driver.is_stopped() {
        let Some((set, ticks)) = peeler.next_term() else { break };
        mix.push(set, time_left.min(ticks as f64) / scale);
        time_left -= ticks as f64;
    }
    Built::Terms { mix, is_whole: time_left >= 0.0 && !driver.is_stopped() }
}

/// A cover's demand in whole ticks, rounded up, and the time of one tick.
pub(crate) fn in_ticks(problem: &Problem, frame: &Frame, makespan: f64) -> (Remainder, f64) {
    // A power of two, so that whole demands stay whole.
    let tick = if frame.whole { 1.0 } else { (makespan / MAKESPAN_TICKS).log2().ceil().exp2() };
    let amounts = problem.demand().iter().map(|demand| (demand / tick).ceil().max(1.0) as i64);
    (Remainder::new(amounts.collect(), 0), tick)
}

/// A cover on one switch, whose durations add up to at least `horizon`.
fn cover(driver: &Driver<'_>, frame: &Frame, horizon: f64, style: Style) -> Built {
    let problem = driver.problem;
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
    let found = Peeler::new(problem, &start, rule).peel(driver.interrupt);
    Built::Terms { mix: Mix::of_ticks(&found.terms, 1.0 / tick), is_whole: found.complete }
}
