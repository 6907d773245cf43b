//! A cover for a changed demand that keeps the terms of an earlier one, in their order.

use matching_core::{Demand, MatchingSampler};

use super::{Covered, Covering, limited, solve};
use crate::construct::colouring;
use crate::model::rounding::{FEW_DIGITS, SAME_TIME};
use crate::model::{Earlier, Frame, PairLimit, Problem, Rota, Span, Timing};
use crate::search::Driver;
use crate::weights::durations::{fit, settle};

/// The earlier plan is given up if it takes more than this many times as long as a fresh one, or in
/// a window serves less by this factor.
const TOLERATED_COST: f64 = 1.02;
/// A pair that lacks more than this share of its demand takes idle seats. For less, longer terms do.
const SEATED_LACK: f64 = 0.1;

/// The cover, and whether it keeps the earlier plan.
pub(crate) fn replan<'a>(
    driver: &'a Driver<'a>,
    demand: &'a Demand,
    frame: Frame,
    earlier: &Earlier,
    sampler: Option<&mut (dyn MatchingSampler + 'static)>,
) -> (Covered, bool) {
    let (problem, span) = (driver.problem, Span { frame, enough: 0.0 });
    if problem.edges() == 0 {
        return (solve(driver, demand, frame, sampler), true);
    }
    let as_it_was = projected(problem, &frame, earlier);
    let is_intact = !earlier.lost_pairs && is_settled(problem, &span, &as_it_was);
    let kept = if is_intact && frame.window.is_none() {
        as_it_was.clone()
    } else {
        mended(driver, &frame, as_it_was.clone())
    };
    let time_per_service = |timing: Timing| match frame.window {
        Some(_) if span.cost(timing).is_finite() => 1.0 / (1.0 - timing.unserved),
        _ => span.cost(timing),
    };
    let cost = |rota: &Rota| time_per_service(span.timing(problem, rota));
    if frame.window.is_none() && cost(&kept).is_finite() {
        // No fresh cover can beat the bound, so near it none is needed.
        let bound = Covering::new(driver, demand, frame).run.objective.enough;
        if cost(&kept) <= TOLERATED_COST * bound && sampler.is_none() {
            return (Covered { rota: kept, bound, fault: None }, true);
        }
    }
    let fresh = solve(driver, demand, frame, sampler);
    let fresh_cost = cost(&fresh.rota);
    if is_intact && (frame.window.is_none() || cost(&as_it_was) <= fresh_cost * (1.0 + SAME_TIME)) {
        return (Covered { rota: as_it_was, ..fresh }, true);
    }
    if kept.len() > 0 && cost(&kept).is_finite() && cost(&kept) <= TOLERATED_COST * fresh_cost {
        return (Covered { rota: kept, ..fresh }, true);
    }
    (fresh, false)
}

/// The earlier terms, cut to the frame's switches and pairs, and in its units.
fn projected(problem: &Problem, frame: &Frame, earlier: &Earlier) -> Rota {
    let mut rota = Rota::default();
    for spell in &earlier.spells {
        let (mut set, duration) =
            (spell.set.clone(), (spell.time.end - spell.time.start) / frame.unit);
        PairLimit::keep_best(frame.max_pairs, &mut set, |edge| problem.demand()[edge]);
        let duration = if frame.whole { (duration - FEW_DIGITS).ceil() } else { duration };
        rota.push(set, duration, spell.switch % frame.switches);
    }
    rota.without_empty_terms()
}

/// Whether a rota keeps the rules, and has no time to spare: its demand has not changed.
fn is_settled(problem: &Problem, span: &Span, rota: &Rota) -> bool {
    let timing = span.timing(problem, rota);
    if span.cost(timing).is_infinite() {
        return false;
    }
    let mut settled = rota.clone();
    settle(problem, &span.frame, &mut settled);
    let total = |rota: &Rota| rota.mix.weights.iter().sum::<f64>();
    // Pairs that stay connected through idle terms leave a little time to spare.
    TOLERATED_COST * total(&settled) >= total(rota)
}

/// Seats the pairs that lack much, gives those with no seat new terms at the end, and fits the durations.
fn mended(driver: &Driver<'_>, frame: &Frame, mut rota: Rota) -> Rota {
    let (problem, mut left) = (driver.problem, rota.mix.residual(driver.problem.demand()));
    let lacks_much = |edge: usize, left: &[f64]| left[edge] > SEATED_LACK * problem.demand()[edge];
    let mut wanting = Vec::from_iter((0..problem.edges()).filter(|&edge| lacks_much(edge, &left)));
    wanting.sort_by(|&a, &b| left[b].total_cmp(&left[a]));
    let mut busy_in = vec![usize::MAX; problem.nodes()];
    for (term, (set, duration)) in rota.mix.sets.iter_mut().zip(&rota.mix.weights).enumerate() {
        for &edge in set.iter().filter(|_| !wanting.is_empty()) {
            let (u, v) = problem.ends(edge);
            (busy_in[u], busy_in[v]) = (term, term);
        }
        for &edge in &wanting {
            let (u, v) = problem.ends(edge as u32);
            if busy_in[u] != term && busy_in[v] != term && set.len() < frame.max_pairs {
                (busy_in[u], busy_in[v]) = (term, term);
                set.insert(set.partition_point(|&other| other < edge as u32), edge as u32);
                left[edge] -= duration;
            }
        }
        wanting.retain(|&edge| lacks_much(edge, &left));
    }
    if frame.window.is_none() {
        let service = rota.mix.service(problem.edges());
        for (left, _) in left.iter_mut().zip(service).filter(|(_, served)| *served > 0.0) {
            *left = 0.0;
        }
        let more =
            limited::chunked(problem, frame, &colouring::cover(problem, &left, driver.interrupt));
        let mut totals = rota.totals(frame);
        for (set, duration) in more.terms() {
            let switch =
                (0..totals.len()).min_by(|&a, &b| totals[a].total_cmp(&totals[b])).unwrap_or(0);
            totals[switch] += frame.delay + duration;
            rota.push(set.clone(), duration, switch);
        }
    }
    if rota.len() > 0 {
        fit(problem, frame, &mut rota, &|| driver.is_stopped());
    }
    rota.without_empty_terms()
}
