//! Simulated annealing over the matchings themselves.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt};

use super::slots::{IDLE, NONE, Slots};
use crate::goal::Goal;
use crate::mix::Mix;
use crate::problem::Problem;
use crate::run::Interrupt;

/// The moves in a sweep, for each node and term.
const MOVES_PER_SEAT: usize = 4;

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
        MOVES_PER_SEAT * problem.nodes() * terms + terms.pow(3) / 100 + 100
    }

    /// Cools, and returns the best mix seen and its energy. Stops as soon as the goal is met.
    pub fn run(mut self, cooling: Cooling, goal: &Goal, interrupt: Interrupt<'_>) -> (Mix, f64) {
        let mut best = (self.slots.to_mix(), self.slots.energy());
        let factor = (cooling.cold / cooling.hot).powf(1.0 / cooling.sweeps as f64);
        self.temperature = cooling.hot;
        let quench = 2 + cooling.sweeps / 30;
        for sweep in 0..cooling.sweeps + quench {
            if interrupt.reason().is_some() {
                break;
            }
            self.sweep();
            self.temperature *= if sweep < cooling.sweeps { factor } else { 0.3 };
            let (energy, met) = (self.slots.energy(), goal.is_met(self.slots.misfit()));
            if met || (energy < best.1 && 3 * sweep > 2 * cooling.sweeps) {
                best = (self.slots.to_mix(), energy);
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
        let reach = 3.0 * self.temperature.sqrt() + 1.5 * spread;
        let light = self.by_weight.partition_point(|&term| self.slots.weights[term] <= reach);
        let hopeless = 4.0 * self.temperature + spread * spread * 0.5;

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
                    let arc = star[((random >> 32) as usize * star.len()) >> 32];
                    self.try_toggle(node, arc, self.by_weight[pick(16, light.max(1))]);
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
                self.slots.weights[term] = wanted * self.rng.random_range(0.5..1.0);
            }
        }
    }

    fn accept(&mut self, change: f64) -> bool {
        change <= 0.0
            || (change < 12.0 * self.temperature
                && self.rng.random::<f64>() < (-change / self.temperature).exp())
    }

    /// What it costs to serve an edge for `more`.
    fn change(&self, edge: u32, more: f64) -> f64 {
        let residual = self.slots.residual[edge as usize];
        self.slots.cost(residual - more) - self.slots.cost(residual)
    }

    /// Drops an edge from a term, or adds it in place of the edges in its way. The two nodes that
    /// this leaves idle are paired up if that helps.
    fn try_toggle(&mut self, node: u32, (other, edge): (u32, u32), term: usize) {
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
            if gain < 0.0 || self.rng.next_u32() & 3 != 0 {
                (change, closing) = (change + gain, edge);
            }
        }
        if self.accept(change) {
            displaced
                .iter()
                .filter(|seat| **seat != IDLE)
                .for_each(|seat| self.slots.remove(term, seat.edge));
            [edge, closing]
                .into_iter()
                .filter(|&edge| edge != NONE)
                .for_each(|edge| self.slots.add(term, edge));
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
                // Long chains, and those that start badly, are all but never accepted.
                if self.chain.len() > 24 || change > hopeless {
                    return;
                }
                (from, to, more) = (to, from, -more);
                seat = self.slots.seat(seat.partner, from);
            }
        }
        if self.accept(change) {
            self.chain.iter().for_each(|&(edge, from)| self.slots.remove(from, edge));
            self.chain.iter().for_each(|&(edge, from)| self.slots.add(first + second - from, edge));
        }
    }
}
