//! Rounds a demand to whole ticks that meet the goal.

use crate::construct::Peelings;
use crate::jobs::exact::fitted_to;
use crate::model::{Goal, Problem, Remainder, rounding};
use crate::polytope::snapped;
use crate::search::Run;

/// A fine grid has this many ticks in the goal's window, and at most so many in the largest load.
const TICKS_PER_WINDOW: f64 = 16.0;
const MAX_LOAD_TICKS: f64 = (1u64 << 58) as f64;
/// A lottery's ticks under a goal that tells a solver's noise from nothing.
pub(crate) const FINEST_SCALE: i64 = 1 << 48;
/// The finest grid: every count of quanta is still exact as a float.
const MAX_QUANTA: i64 = 1 << 50;
/// Bisection ends within this part of the number of quanta, which is about as many terms.
const CLOSE_ENOUGH: i64 = 50;

/// A demand that needs `load` horizons, shrunk to one and rounded down by far less than the goal allows.
pub(super) fn fine(run: &Run<'_>, load: f64) -> Peelings {
    let (problem, goal) = (run.problem, run.objective);
    let window = goal.window(problem.edges()).max(goal.rounding).min(problem.largest_demand());
    let scale = (TICKS_PER_WINDOW / window).min(MAX_LOAD_TICKS / problem.largest_load()).floor();
    let amounts = problem.demand().iter().map(|amount| (amount / load * scale) as i64);
    // Twice the largest load is always enough, and keeps a tiny demand's horizon in range.
    let horizon = scale.min(2.0 * MAX_LOAD_TICKS) as i64;
    Peelings::at_scale(scale, Remainder::new(amounts.collect(), horizon))
}

/// The same with every full node kept full. Whole amounts that fit are a lottery once they are peeled.
pub(super) fn fine_lottery(run: &Run<'_>, load: f64) -> Peelings {
    let (problem, goal) = (run.problem, run.objective);
    let is_tight = !goal.least_error && goal.window(problem.edges()) < rounding::MARGIN;
    let scale = if is_tight { FINEST_SCALE } else { Remainder::FINE_SCALE };
    let reach = (load - 1.0).max(rounding::SOLVER_NOISE) * problem.nodes() as f64;
    Peelings::new(fitted_to(run, &problem.full, scale, reach.min(1.0)))
}

/// The coarsest whole amounts of a bipartite demand that fit and meet the run's goal, if any do.
/// That is known before any matching is found, and `n` quanta never need more than `n` terms.
pub(super) fn coarsest(run: &Run<'_>) -> Option<Remainder> {
    let (problem, goal) = (run.problem, run.objective);
    let (mut fails, mut works) = (0, 1);
    let mut start = loop {
        if run.is_stopped() || works > MAX_QUANTA {
            return None;
        }
        match rounded(problem, &goal, works) {
            Some(start) => break start,
            None => (fails, works) = (works, 4 * works),
        }
    };
    while works - fails > 1 + works / CLOSE_ENOUGH && !run.is_stopped() {
        let middle = (fails + works) / 2;
        match rounded(problem, &goal, middle) {
            Some(coarser) => (start, works) = (coarser, middle),
            None => fails = middle,
        }
    }
    Some(start)
}

/// The demand in `quanta` parts of the horizon, such that every node fits, if that meets the goal.
fn rounded(problem: &Problem, goal: &Goal, quanta: i64) -> Option<Remainder> {
    let demand = problem.demand();
    let is_close = |whole: &Remainder| goal.is_met(whole.misfit(demand));
    if problem.full.contains(&true) {
        // Keeping the full nodes full costs a flow, and comes no closer than the nearest ticks.
        Some(Remainder::nearest(demand, quanta)).filter(is_close)?;
        let reach = goal.window(problem.edges()).min(rounding::SLIVER - 1.0) * quanta as f64;
        return snapped(problem, &problem.full, quanta, reach as i64).filter(is_close);
    }
    let wanted = |edge: usize| demand[edge].min(1.0) * quanta as f64;
    // An edge is rounded up from the point at which falling short costs as much as going over.
    let weight = goal.excess_weight(problem.edges()).sqrt();
    let threshold = weight / (1.0 + weight);
    let mut amounts: Vec<i64> =
        (0..demand.len()).map(|edge| (wanted(edge) + 1.0 - threshold) as i64).collect();
    let mut edges = Vec::new();
    for star in &problem.stars {
        let mut excess = star.iter().map(|link| amounts[link.edge as usize]).sum::<i64>() - quanta;
        while excess > 0 {
            edges.clear();
            edges.extend(
                star.iter().map(|link| link.edge as usize).filter(|&edge| amounts[edge] > 0),
            );
            let over = |edge: usize| amounts[edge] as f64 - wanted(edge);
            edges.sort_unstable_by(|&a, &b| over(b).total_cmp(&over(a)).then(a.cmp(&b)));
            let each = (excess / edges.len() as i64).max(1);
            for &edge in &edges {
                let cut = each.min(amounts[edge]).min(excess);
                amounts[edge] -= cut;
                excess -= cut;
            }
        }
    }
    Some(Remainder::new(amounts, quanta)).filter(is_close)
}
