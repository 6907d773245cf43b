//! Exact schedules, in whole ticks.

use matching_core::Demand;

use crate::construct::frank_wolfe::closest_fit;
use crate::construct::whole_ticks;
use crate::driver::{Driver, Run};
use crate::model::{EdgeSet, Goal, Remainder, Status};
use crate::polytope::{SLIVER, trim};

/// The coarsest grid on which a least-squares fit keeps its shape.
const FIT_SCALE: i64 = 1_000_000;

/// The part of a tick that an amount may lack by rounding, and still count as reaching it.
const TICK_ROUNDING: f64 = 1e-3;
/// The default budget, in edges looked at. A tiny demand is searched through sooner, and a large
/// one needs more for even a narrow beam, up to some tens of seconds.
const USUAL_WORK: f64 = 8e7;
const TINY_WORK_PER_EDGE_SQUARED: f64 = 1e5;
const LARGE_WORK_PER_EDGE: f64 = 2.5e5;
const MAX_WORK: f64 = 2.5e8;

/// A schedule in whole ticks, heaviest term first.
pub(crate) struct Whole {
    pub terms: Vec<(EdgeSet, i64)>,
    pub scale: u64,
    pub status: Status,
}

fn usual_work(edges: usize) -> f64 {
    let edges = edges as f64;
    let small = (TINY_WORK_PER_EDGE_SQUARED * edges * edges).min(USUAL_WORK);
    small.max((LARGE_WORK_PER_EDGE * edges).min(MAX_WORK))
}

/// `load` is the horizons that the demand needs, or 1 if it fits.
pub(crate) fn solve<'a>(driver: &'a Driver<'a>, demand: &Demand, goal: Goal, load: f64) -> Whole {
    let ticks = demand.ticks();

    // The goal's bound holds only for the demand as given.
    let (start, goal) = match &ticks {
        Some(ticks) if load <= 1.0 => (Remainder::of_ticks(ticks), goal),
        Some(ticks) if load <= SLIVER => (trimmed(driver, Remainder::of_ticks(ticks)), Goal::EXACT),
        _ => {
            let scale = ticks.as_ref().map_or(Remainder::FINE_SCALE, |ticks| ticks.scale() as i64);

            (nearest_whole(driver, scale, load), Goal::EXACT)
        }
    };
    let budget = driver.budget(usual_work(driver.problem.edges()));
    let peeling = whole_ticks::shortest(&mut Run::new(driver, goal), &start, budget);
    let status = match (peeling.complete, ticks) {
        (true, Some(_)) => Status::Converged,
        (true, None) => Status::Rounded,
        (false, _) => driver.stop_reason().unwrap_or(Status::Stalled),
    };
    Whole {
        terms: merged(peeling.terms),
        scale: start.horizon as u64 * peeling.subdivision,
        status,
    }
}

/// Each matching once, heaviest first.
pub(crate) fn merged(mut terms: Vec<(EdgeSet, i64)>) -> Vec<(EdgeSet, i64)> {
    terms.sort();
    let mut merged: Vec<(EdgeSet, i64)> = Vec::new();
    for (set, ticks) in terms {
        match merged.last_mut() {
            Some((last, total)) if *last == set => *total += ticks,
            _ => merged.push((set, ticks)),
        }
    }
    merged.sort_by_key(|&(_, ticks)| std::cmp::Reverse(ticks));
    merged
}

/// Whole amounts that fit, as close as they can be to a demand that needs `load` horizons.
fn nearest_whole<'a>(driver: &'a Driver<'a>, mut scale: i64, load: f64) -> Remainder<i64> {
    let mut wanted = driver.problem.demand().to_vec();
    if load > SLIVER {
        let residual = closest_fit(driver).residual(&wanted);
        for (amount, left) in wanted.iter_mut().zip(residual) {
            *amount -= left.max(0.0);
        }
        while scale < FIT_SCALE {
            scale *= 10;
        }
    }
    let whole = |amount: &f64| (amount.clamp(0.0, 1.0) * scale as f64 + TICK_ROUNDING) as i64;
    trimmed(driver, Remainder::new(wanted.iter().map(whole).collect(), scale))
}

fn trimmed(driver: &Driver<'_>, mut start: Remainder<i64>) -> Remainder<i64> {
    // If this is stopped, so is the peeling.
    let _ = trim(driver.problem, &mut start, &|| driver.is_stopped());
    start
}
