//! Peeling to within a goal, and dropping the terms that it can spare.

use matching_core::Demand;

use crate::model::{Misfit, Mix, Remainder};
use crate::peel::{Peeler, Rule, WIDEST_WINDOW};
use crate::search::Run;

/// The peeling keeps to this part of the window that would just do, since it is tried only once.
const SURE_WINDOW: f64 = 0.7;
/// The ticks in the largest load, for a demand that has none of its own.
const FINE_TICKS: f64 = (1u64 << 48) as f64;

/// Brings every edge near enough to its demand, as far as the horizon allows.
pub(super) fn peel(run: &Run<'_>, demand: &Demand) -> Mix {
    let (problem, goal) = (run.problem, run.objective);
    let (amounts, scale) = match demand.ticks() {
        Some(ticks) => (Remainder::of_ticks(&ticks).amounts, ticks.scale() as f64),
        None => {
            let scale = (FINE_TICKS / problem.largest_load()).min(f64::MAX);
            let ticks = problem.demand().iter().map(|amount| (amount * scale).round() as i64);
            (ticks.collect(), scale)
        }
    };
    let widest = WIDEST_WINDOW * problem.largest_demand();
    let in_ticks = |window: f64| (SURE_WINDOW * window.min(widest) * scale) as i64;
    let tolerance = in_ticks(goal.window(problem.edges()));
    let rule = Rule { overrun: tolerance, tolerance, may_extend: true, ..Rule::EXACT };
    // Spare time is kept for the end. Spent at once, it would go to terms of a few edges.
    let start = Remainder::new(amounts, (problem.plain_horizon() * scale) as i64);
    let (mut peeler, mut mix, mut time_left) =
        (Peeler::new(problem, &start, rule), Mix::default(), scale);
    while time_left >= 1.0 && !run.is_stopped() {
        let Some((set, ticks)) = peeler.next_term() else { break };
        mix.push(set, time_left.min(ticks as f64) / scale);
        time_left -= ticks as f64;
    }
    mix
}

/// The best mix without each term that its goal can spare, lightest first, in one pass over the
/// terms. `None` if it can spare none.
pub(super) fn without_spare_terms(run: &Run<'_>) -> Option<Mix> {
    let (mut mix, goal) = (run.best().clone(), run.objective);
    let mut residual = mix.residual(run.problem.demand());
    let mut misfit = Misfit::of(&residual);
    let served = |term: usize| mix.weights[term] * mix.sets[term].len() as f64;
    let mut order = Vec::from_iter(0..mix.len());
    order.sort_by(|&a, &b| served(a).total_cmp(&served(b)));
    for term in order {
        let (edges, weight) = (mix.sets[term].iter().map(|&edge| edge as usize), mix.weights[term]);
        let mut without = misfit;
        for before in edges.clone().map(|edge| residual[edge]) {
            let after = before + weight;
            without.squares += after * after - before * before;
            without.worst = without.worst.max(after.abs());
            without.lacking += after.max(0.0) - before.max(0.0);
        }
        if goal.is_met(without) {
            for edge in edges {
                residual[edge] += weight;
            }
            (misfit, mix.weights[term]) = (without, 0.0);
        }
    }
    mix.weights.contains(&0.0).then_some(mix)
}
