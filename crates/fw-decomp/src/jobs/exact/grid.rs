//! From a demand to whole amounts that fit.

use matching_core::Ticks;

use crate::jobs::paper::closest_fit;
use crate::model::{Goal, Problem, Remainder, rounding};
use crate::polytope::{snapped, trim};
use crate::search::Driver;

/// The coarsest grid on which a least-squares fit keeps its shape.
const FIT_SCALE: i64 = 1_000_000;
/// The part of a tick that an amount may lack by rounding, and still count as reaching it.
const TICK_ROUNDING: f64 = 1e-3;
/// A node this many fine ticks from the horizon is full, as a balanced matrix has them.
const FULL_TICKS: f64 = 2.0;

/// For each node, whether its load is within `short` of the horizon, or above it.
pub(crate) fn full_nodes(problem: &Problem, short: f64) -> Vec<bool> {
    let loads = problem.loads(|edge| problem.demand()[edge]);
    loads.into_iter().map(|load| load >= 1.0 - short).collect()
}

/// The demand in `scale` ticks, cut down as far as it must be to fit. On a bipartite demand the
/// `full` nodes stay full, if moving each amount by about `reach`, a part of the horizon, does that.
pub(crate) fn fitted_to(driver: &Driver<'_>, full: &[bool], scale: i64, reach: f64) -> Remainder {
    let (problem, reach) = (driver.problem, (reach * scale as f64) as i64);
    let whole = problem.is_bipartite().then(|| snapped(problem, full, scale, reach));
    whole.flatten().unwrap_or_else(|| rounded_down(driver, problem.demand(), scale))
}

/// Whole amounts that fit, as close as they can be to a demand that has no ticks, or that needs
/// `load` horizons.
pub(super) fn whole_amounts(driver: &Driver<'_>, ticks: Option<&Ticks>, load: f64) -> Remainder {
    let (problem, fine) = (driver.problem, Remainder::FINE_SCALE);
    match ticks {
        Some(ticks) if load <= rounding::SLIVER => trimmed(driver, Remainder::of_ticks(ticks)),
        None if load <= rounding::SLIVER => {
            // Where some sums are a sliver over, those as far under are meant to be full too.
            let noise = (load - 1.0) * problem.nodes() as f64 + FULL_TICKS / fine as f64;
            let short = noise.min(rounding::SOLVER_NOISE);
            fitted_to(driver, &full_nodes(problem, short), fine, short)
        }
        _ => {
            let residual = closest_fit(driver).residual(problem.demand());
            let wanted =
                problem.demand().iter().zip(residual).map(|(all, left)| all - left.max(0.0));
            let mut scale = ticks.map_or(fine, |ticks| ticks.scale() as i64);
            while scale < FIT_SCALE {
                scale *= 10;
            }
            rounded_down(driver, &Vec::from_iter(wanted), scale)
        }
    }
}

fn rounded_down(driver: &Driver<'_>, amounts: &[f64], scale: i64) -> Remainder {
    let whole = |amount: &f64| (amount.clamp(0.0, 1.0) * scale as f64 + TICK_ROUNDING) as i64;
    trimmed(driver, Remainder::new(amounts.iter().map(whole).collect(), scale))
}

fn trimmed(driver: &Driver<'_>, mut start: Remainder) -> Remainder {
    // If this is stopped, so is the peeling.
    let _ = trim(driver.problem, &mut start, &|| driver.is_stopped());
    start
}

/// A goal that any whole peeling of rounded amounts meets. A node needs a term for each of its edges.
pub(super) fn goal_around(problem: &Problem, whole: &Remainder) -> Goal {
    let worst =
        whole.misfit(problem.demand()).worst * (1.0 + rounding::MARGIN) + rounding::NO_ERROR;
    let degrees = problem.loads(|edge| usize::from(whole.amounts[edge] > 0));
    Goal { worst, lower_bound: degrees.into_iter().max().unwrap_or(0), ..Goal::EXACT }
}
