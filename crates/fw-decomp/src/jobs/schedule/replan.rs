//! A schedule for a changed demand that keeps the terms of an earlier one, in their order.
//!
//! It lowers the error plus a price on the connection time that moves, by shifting the ends of terms
//! and by reseating single pairs. The price falls until the target is met. Terms are added at the
//! end where that moves much less, or where nothing else will do.

use std::ops::Range;

use crate::model::{Earlier, EdgeSet, Goal, Link, Matcher, Misfit, Mix, Problem};
use crate::search::{Cost, Driver, Table};
use crate::weights::Pool;

/// The earlier plan is given up if it needs more than this many times the terms of a fresh one.
const TOLERATED_LENGTH: f64 = 1.3;
/// To have this part more terms than a fresh plan is as bad as moving all the connection time. The
/// cost grows with the square, so one term in 13 is worth 2%.
const DEAREST_SURPLUS: f64 = 0.55;
/// The first price of moved time, in typical residuals, the factor by which it falls, and how often.
const FIRST_PRICE: f64 = 1.0;
const PRICE_FALL: f64 = 0.5;
const PRICES: i32 = 11;
/// The passes over the pairs at each price.
const PASSES: usize = 3;
/// Terms are added one at a time at first, and then in batches of this part of those added so far.
const BATCH_PART: usize = 2;
/// A new term's duration is tried at these parts of the largest shortfall.
const NEW_DURATIONS: [f64; 5] = [1.0, 0.75, 0.55, 0.4, 0.25];
/// The seats that all the passes together may look at: some seconds' worth.
const MAX_LOOKS: usize = 400_000_000;

/// The earlier plan itself, if it has lost no pair and still meets the goal.
pub(crate) fn as_it_was(
    problem: &Problem,
    goal: &Goal,
    earlier: &Earlier,
    horizon: f64,
) -> Option<Mix> {
    let mix = within_horizon(earlier.mix(horizon));
    let holds = !earlier.lost_pairs && mix.len() <= goal.length && !goal.least_error;
    (holds && goal.is_met(mix.misfit(problem.demand()))).then_some(mix)
}

/// The best mix that keeps the earlier plan and meets the goal, unless it would be too long beside
/// a fresh one of `fresh_length` terms. `horizon` is in the earlier plan's units of time.
pub(crate) fn replan(
    driver: &Driver<'_>,
    goal: &Goal,
    earlier: &Earlier,
    horizon: f64,
    fresh_length: usize,
) -> Option<Mix> {
    let most_terms = ((TOLERATED_LENGTH * fresh_length as f64) as usize).min(goal.length);
    let (problem, mut base) = (driver.problem, within_horizon(earlier.mix(horizon)));
    if base.len() == 0 || most_terms * problem.nodes() > problem.limits.annealed_seats {
        return None;
    }
    // A plan that has grown is tried without its lightest term too, so that terms do not pile up.
    let mut without_lightest = base.clone();
    while without_lightest.len() > fresh_length.max(base.len() - 1).min(most_terms) {
        let served = |term: &usize| {
            without_lightest.weights[*term] * without_lightest.sets[*term].len() as f64
        };
        let lightest =
            (0..without_lightest.len()).min_by(|a, b| served(a).total_cmp(&served(b)))?;
        without_lightest.remove(lightest);
    }
    let mut mender = Mender { driver, goal, earlier, horizon, looks: 0 };
    let surplus_cost = |length: usize| {
        (length.saturating_sub(fresh_length) as f64 / (DEAREST_SURPLUS * fresh_length as f64))
            .powi(2)
    };
    let (mut best, mut least_cost) = (None, f64::INFINITY);
    let mut try_from = |mender: &mut Mender<'_>, start: &Mix| {
        if let Some(mix) = mender.mended(start) {
            let cost = earlier.moved_by(&mix, horizon) + surplus_cost(mix.len());
            if cost < least_cost {
                (best, least_cost) = (Some(mix), cost);
            }
        }
        least_cost
    };
    if base.len() > most_terms {
        base = without_lightest;
    } else if without_lightest.len() < base.len() {
        try_from(&mut mender, &without_lightest);
    }
    let kept_terms = base.len();
    while try_from(&mut mender, &base) > surplus_cost(base.len() + 1) && base.len() < most_terms {
        let (length, batch) = (base.len(), 1 + (base.len() - kept_terms) / BATCH_PART);
        mender.extend(&mut base, batch.min(most_terms - length));
        if base.len() == length {
            break;
        }
    }
    best
}

/// Cuts off what runs past the horizon.
fn within_horizon(mix: Mix) -> Mix {
    let times = mix.times(1.0).into_iter().map(|time| time.end.min(1.0) - time.start);
    tidied(mix.sets.into_iter().zip(times).collect())
}

/// Drops empty terms, and merges consecutive terms that have the same matching.
fn tidied(mix: Mix) -> Mix {
    let mut terms = Vec::<(EdgeSet, f64)>::new();
    for (set, weight) in mix.sets.into_iter().zip(mix.weights) {
        match terms.last_mut() {
            _ if set.is_empty() || weight <= 0.0 => {}
            Some((last, total)) if *last == set => *total += weight,
            _ => terms.push((set, weight)),
        }
    }
    Mix::from_iter(terms).within_horizon()
}

/// A squared residual, which counts for less if it is an excess of service.
#[derive(Clone, Copy)]
struct Squares {
    excess_weight: f64,
}

impl Cost for Squares {
    fn of(&self, left: f64) -> f64 {
        left * left * if left < 0.0 { self.excess_weight } else { 1.0 }
    }

    fn unseated(&self) -> f64 {
        0.0
    }
}

struct Mender<'a> {
    driver: &'a Driver<'a>,
    goal: &'a Goal,
    earlier: &'a Earlier,
    horizon: f64,
    looks: usize,
}

impl Mender<'_> {
    fn squares(&self) -> Squares {
        let edges = self.driver.problem.edges();
        let own = if self.goal.ignores_excess() { 0.0 } else { self.goal.excess_weight(edges) };
        Squares { excess_weight: own }
    }

    fn is_met(&self, left: &[f64]) -> bool {
        self.goal.is_met(Misfit::of(left))
    }

    /// The first mix that meets the goal as the price of moving falls.
    fn mended(&mut self, start: &Mix) -> Option<Mix> {
        let (problem, mut mix) = (self.driver.problem, start.clone());
        let mut left = mix.residual(problem.demand());
        let typical = (Misfit::of(&left).squares / problem.edges() as f64).sqrt();
        for level in 0..=PRICES {
            if self.is_met(&left) {
                let mix = tidied(mix);
                return self.is_met(&mix.residual(problem.demand())).then_some(mix);
            }
            if level == PRICES || self.driver.is_stopped() || self.looks > MAX_LOOKS {
                break;
            }
            let price = if level + 1 < PRICES {
                FIRST_PRICE * typical * PRICE_FALL.powi(level)
            } else {
                0.0
            };
            if mix.len() <= problem.limits.refitted_terms {
                // An excess that counts for less is taken as that much more demand.
                let forgiven = 1.0 - self.squares().excess_weight;
                let wanted = problem
                    .demand()
                    .iter()
                    .zip(&left)
                    .map(|(demand, left)| demand - forgiven * left.min(0.0));
                let stiffness = price / typical;
                mix = Pool::refit_near(&Vec::from_iter(wanted), &mix, &start.weights, stiffness);
                self.looks += Pool::work(problem, mix.len()) as usize;
            }
            let mut table = Table::new(problem, &mix, self.squares());
            let times = mix.times(self.horizon);
            for _ in 0..PASSES {
                if !self.reseat(&mut table, &times, price) {
                    break;
                }
            }
            mix = table.to_mix();
            left = mix.residual(problem.demand());
        }
        None
    }

    /// One pass over the pairs, the worst served first, until the goal is met. Says whether another
    /// may gain.
    fn reseat(&mut self, table: &mut Table<'_, Squares>, times: &[Range<f64>], price: f64) -> bool {
        let cost = |edge: &u32| table.cost.of(table.left[*edge as usize]);
        let mut edges = Vec::from_iter(0..table.problem.edges() as u32);
        edges.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
        let mut gained = false;
        if self.is_met(&table.left) {
            return false;
        }
        for edge in edges {
            if self.looks > MAX_LOOKS {
                return false;
            }
            let moving = |edge: u32, term: usize| {
                price * self.earlier.absence(edge, &times[term]) / self.horizon
            };
            let (change, looks) = best_change(table, edge, &moving);
            self.looks += looks;
            if let Some(change) = change {
                change.apply(table, edge);
                gained = true;
                self.looks += table.left.len() / 4;
                if self.is_met(&table.left) {
                    return false;
                }
            }
        }
        gained
    }

    /// Adds terms at the end. A pair that is served for far too long first leaves its last terms.
    fn extend(&self, mix: &mut Mix, terms: usize) {
        let (problem, squares) = (self.driver.problem, self.squares());
        let (mut left, mut matcher) = (mix.residual(problem.demand()), Matcher::default());
        let allowed = self.goal.worst.min(self.goal.squares.sqrt()).max(self.goal.rounding);
        for (set, weight) in mix.sets.iter_mut().zip(&mix.weights).rev() {
            set.retain(|&edge| {
                let stays = left[edge as usize] >= -allowed;
                left[edge as usize] += if stays { 0.0 } else { *weight };
                stays
            });
        }
        for _ in (0..terms).take_while(|_| !self.driver.is_stopped()) {
            let largest = left.iter().copied().fold(0.0, f64::max);
            let (mut best, mut most_gain) = ((EdgeSet::new(), 0.0), 0.0);
            for duration in NEW_DURATIONS.map(|part| part * largest) {
                let gain = |edge: usize| squares.of(left[edge]) - squares.of(left[edge] - duration);
                let set = matcher.heaviest(problem, &[], gain);
                let gain = set.iter().map(|&edge| gain(edge as usize)).sum();
                if gain > most_gain {
                    (best, most_gain) = ((set, duration), gain);
                }
            }
            if most_gain == 0.0 {
                break;
            }
            for &edge in &best.0 {
                left[edge as usize] -= best.1;
            }
            mix.push(best.0, best.1);
        }
        *mix = std::mem::take(mix).within_horizon();
    }
}

/// An edge leaves one term, enters one, or both. The edges in its way lose their seats.
#[derive(Clone, Copy)]
struct Change {
    leaves: Option<usize>,
    enters: Option<usize>,
    /// For each of its ends, whether the edge in the way takes the seat that it leaves.
    swaps: [bool; 2],
}

/// The change of one edge's seats that gains most, if any gains, and the seats that were looked at.
/// `moving` is the price of an edge's seat in a term.
fn best_change(
    table: &Table<'_, Squares>,
    edge: u32,
    moving: &dyn Fn(u32, usize) -> f64,
) -> (Option<Change>, usize) {
    let ends = <[usize; 2]>::from(table.problem.ends(edge)).map(|end| end as u32);
    let is_own = |term: &usize| table.seat(ends[0], *term).edge == edge;
    let (own, others): (Vec<_>, Vec<_>) = (0..table.terms).partition(is_own);
    let duration = |term: Option<usize>| term.map_or(0.0, |term| table.durations[term]);
    let price = |edge: u32, term: Option<usize>| term.map_or(0.0, |term| moving(edge, term));
    let (mut best, mut least_cost) = (None, 0.0);
    for leaves in own.iter().copied().map(Some).chain([None]) {
        for enters in others.iter().copied().map(Some).chain([None]) {
            let more = duration(enters) - duration(leaves);
            let mut cost = table.cost_of_serving(edge, more);
            if cost >= 0.0 {
                continue;
            }
            cost += price(edge, enters) - price(edge, leaves);
            let mut swaps = [false; 2];
            for (end, swaps) in ends.into_iter().zip(&mut swaps) {
                let seat = enters.map_or(Link::IDLE, |term| table.seat(end, term));
                if seat.is_idle() {
                    continue;
                }
                let evicted = table.cost_of_serving(seat.edge, -duration(enters));
                let swapped = match leaves.filter(|&term| table.seat(seat.node, term).is_idle()) {
                    Some(term) => table.cost_of_serving(seat.edge, -more) + moving(seat.edge, term),
                    None => f64::INFINITY,
                };
                *swaps = swapped < evicted;
                cost += swapped.min(evicted) - price(seat.edge, enters);
            }
            if cost < least_cost {
                (best, least_cost) = (Some(Change { leaves, enters, swaps }), cost);
            }
        }
    }
    (best, (own.len() + 1) * (others.len() + 1))
}

impl Change {
    fn apply(self, table: &mut Table<'_, Squares>, edge: u32) {
        if let Some(term) = self.leaves {
            table.remove(term, edge);
        }
        let Some(term) = self.enters else { return };
        for (end, swaps) in <[usize; 2]>::from(table.problem.ends(edge)).into_iter().zip(self.swaps)
        {
            let seat = table.seat(end as u32, term);
            table.vacate(term, seat);
            if let Some(left) = self.leaves.filter(|_| swaps) {
                table.add(left, seat.edge);
            }
        }
        table.add(term, edge);
    }
}
