//! Simulated annealing over the matchings themselves.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt};

use super::attempt::Candidate;
use super::slots::{IDLE, NONE, Slots};
use crate::driver::Interrupt;
use crate::model::{Goal, Link, Problem};

/// The moves in a sweep, for each node and term.
const MOVES_PER_SEAT: usize = 4;
/// A re-fit is cubic in the terms, and this many of its operations take as long as a move.
const REFIT_STEPS_PER_MOVE: usize = 100;
/// What a sweep costs however small it is, in moves.
const SWEEP_OVERHEAD: usize = 100;
/// After cooling come a few fast-cooled sweeps, and one more for every so many, to settle.
const QUENCH_SWEEPS: usize = 2;
const SWEEPS_PER_QUENCH: usize = 30;
const QUENCH_FACTOR: f64 = 0.3;
/// A move that shifts service by more than this many thermal deviations, plus this many of the
/// largest residual, is not worth proposing.
const REACH_IN_DEVIATIONS: f64 = 3.0;
const REACH_IN_RESIDUALS: f64 = 1.5;
/// A chain that has lost this many temperatures, plus this part of the largest squared residual,
/// or that is longer than `MAX_CHAIN`, is all but never accepted.
const HOPELESS_TEMPERATURES: f64 = 4.0;
const HOPELESS_SQUARES: f64 = 0.5;
const MAX_CHAIN: usize = 24;
/// Beyond this many temperatures the chance of acceptance is not worth a random number.
const MAX_UPHILL: f64 = 12.0;
/// A term comes back with between this part and all of the largest shortfall.
const LEAST_REVIVAL: f64 = 0.5;
/// One time in this many, a closing edge that does not help is left out.
const SKIP_CLOSING_ONE_IN: u32 = 4;

/// A cooling schedule.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cooling {
    pub hot: f64,
    pub cold: f64,
    pub sweeps: usize,
}

pub(super) struct Annealer<'a, 'r> {
    slots: Slots<'a>,
    rng: &'r mut Xoshiro256PlusPlus,
    temperature: f64,
    /// The terms, lightest first.
    by_weight: Vec<usize>,
    /// The alternating path or cycle of a swap, as (edge, the term it leaves).
    chain: Vec<(u32, usize)>,
}

impl<'a, 'r> Annealer<'a, 'r> {
    pub fn new(slots: Slots<'a>, rng: &'r mut Xoshiro256PlusPlus) -> Self {
        let by_weight = (0..slots.terms()).collect();
        Self { slots, rng, temperature: 0.0, by_weight, chain: Vec::new() }
    }

    /// What one sweep costs, in moves, with its re-fit of the weights.
    pub fn sweep_work(problem: &Problem, terms: usize) -> usize {
        MOVES_PER_SEAT * problem.nodes() * terms
            + terms.pow(3) / REFIT_STEPS_PER_MOVE
            + SWEEP_OVERHEAD
    }

    /// Cools, and returns the best mix seen and its energy. Stops as soon as the goal is met.
    pub fn run(mut self, cooling: Cooling, goal: &Goal, interrupt: Interrupt<'_>) -> Candidate {
        let mut best = Candidate { mix: self.slots.to_mix(), energy: self.slots.energy() };
        let factor = (cooling.cold / cooling.hot).powf(1.0 / cooling.sweeps as f64);
        self.temperature = cooling.hot;
        let quench = QUENCH_SWEEPS + cooling.sweeps / SWEEPS_PER_QUENCH;
        for sweep in 0..cooling.sweeps + quench {
            if interrupt.is_due() {
                break;
            }
            self.sweep();
            self.temperature *= if sweep < cooling.sweeps { factor } else { QUENCH_FACTOR };
            let (energy, met) = (self.slots.energy(), goal.is_met(self.slots.misfit()));
            // Copies are worth making only in the last third, when it is cold.
            if met || (energy < best.energy && 3 * sweep > 2 * cooling.sweeps) {
                best = Candidate { mix: self.slots.to_mix(), energy };
            }
            if met {
                break;
            }
        }
        best
    }

    fn sweep(&mut self) {
        let (nodes, terms) = (self.slots.problem.nodes(), self.slots.terms());
        self.by_weight.sort_by(|&a, &b| self.slots.weights[a].total_cmp(&self.slots.weights[b]));
        // A term far heavier than the residuals cannot gain or lose an edge, only trade them.
        let spread = self.slots.residual.iter().fold(0.0, |most, r| r.abs().max(most));
        let reach = REACH_IN_DEVIATIONS * self.temperature.sqrt() + REACH_IN_RESIDUALS * spread;
        let light = self.by_weight.partition_point(|&term| self.slots.weights[term] <= reach);
        let hopeless =
            HOPELESS_TEMPERATURES * self.temperature + spread * spread * HOPELESS_SQUARES;

        let repeats = MOVES_PER_SEAT * terms;
        for node in 0..nodes as u32 {
            for _ in 0..repeats {
                let random = self.rng.next_u64();
                let pick =
                    |shift: u32, count: usize| ((random >> shift & 0xffff) as usize * count) >> 16;
                if terms > 1 && (random & 1 == 0 || light == 0) {
                    let gap = 1 + (random >> 16 | 1 << 15).trailing_zeros() as usize % (terms - 1);
                    let lower = pick(32, terms - gap);
                    let (first, second) = (self.by_weight[lower], self.by_weight[lower + gap]);
                    if self.slots.weights[second] - self.slots.weights[first] <= reach {
                        self.try_swap(node, first, second, hopeless);
                    }
                } else {
                    let star = &self.slots.problem.stars[node as usize];
                    let link = star[((random >> 32) as usize * star.len()) >> 32];
                    self.try_toggle(node, link, self.by_weight[pick(16, light.max(1))]);
                }
            }
        }
        self.slots.refit();
        self.revive();
    }

    /// Gives each term that has lost its weight a small one again, where the horizon allows.
    fn revive(&mut self) {
        for term in 0..self.slots.terms() {
            if self.slots.weights[term] == 0.0 {
                for node in 0..self.slots.problem.nodes() as u32 {
                    let seat = self.slots.seat(node, term);
                    if seat != IDLE {
                        self.slots.remove(term, seat.edge);
                    }
                }
                let wanted = self.slots.residual.iter().fold(0.0, |most, &r| r.max(most));
                self.slots.weights[term] = wanted * self.rng.random_range(LEAST_REVIVAL..1.0);
            }
        }
    }

    fn accept(&mut self, change: f64) -> bool {
        change <= 0.0
            || (change < MAX_UPHILL * self.temperature
                && self.rng.random::<f64>() < (-change / self.temperature).exp())
    }

    /// What it costs to serve an edge for `more`.
    fn change(&self, edge: u32, more: f64) -> f64 {
        let residual = self.slots.residual[edge as usize];
        self.slots.cost(residual - more) - self.slots.cost(residual)
    }

    /// Drops an edge from a term, or adds it in place of the edges in its way. The two nodes that
    /// this leaves idle are paired up if that helps.
    fn try_toggle(&mut self, node: u32, Link { node: other, edge }: Link, term: usize) {
        let weight = self.slots.weights[term];
        let displaced = [self.slots.seat(node, term), self.slots.seat(other, term)];
        if displaced[0].edge == edge {
            if self.accept(self.change(edge, -weight)) {
                self.slots.remove(term, edge);
            }
            return;
        }
        let losses =
            displaced.map(|seat| if seat == IDLE { 0.0 } else { self.change(seat.edge, -weight) });
        let mut change = self.change(edge, weight) + losses[0] + losses[1];
        let mut closing = NONE;
        if !displaced.contains(&IDLE)
            && let Some(edge) = self
                .slots
                .problem
                .edge_between(displaced[0].partner as usize, displaced[1].partner as usize)
        {
            // With the horizon nearly full, time that a node spends idle is never made up.
            let gain = self.change(edge, weight);
            if gain < 0.0 || !self.rng.next_u32().is_multiple_of(SKIP_CLOSING_ONE_IN) {
                (change, closing) = (change + gain, edge);
            }
        }
        if self.accept(change) {
            for seat in displaced {
                if seat != IDLE {
                    self.slots.remove(term, seat.edge);
                }
            }
            self.slots.add(term, edge);
            if closing != NONE {
                self.slots.add(term, closing);
            }
        }
    }

    /// Exchanges two terms along the alternating path or cycle through a node.
    fn try_swap(&mut self, node: u32, first: usize, second: usize, hopeless: f64) {
        if self.slots.seat(node, first) == self.slots.seat(node, second) {
            return;
        }
        self.chain.clear();
        let mut change = 0.0;
        'walk: for (mut from, mut to) in [(first, second), (second, first)] {
            let mut more = self.slots.weights[to] - self.slots.weights[from];
            let mut seat = self.slots.seat(node, from);
            while seat != IDLE {
                change += self.change(seat.edge, more);
                self.chain.push((seat.edge, from));
                if seat.partner == node {
                    break 'walk;
                }
                if self.chain.len() > MAX_CHAIN || change > hopeless {
                    return;
                }
                (from, to, more) = (to, from, -more);
                seat = self.slots.seat(seat.partner, from);
            }
        }
        if self.accept(change) {
            for &(edge, from) in &self.chain {
                self.slots.remove(from, edge);
            }
            for &(edge, from) in &self.chain {
                self.slots.add(first + second - from, edge);
            }
        }
    }
}
