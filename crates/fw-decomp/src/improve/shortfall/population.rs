//! The best rota of each length, and rounds of attempts to better them.

use matching_core::derive_seed;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::anneal::{Cooling, anneal, sweep_work};
use super::durations::level;
use super::mutation::{Mutation, shortest};
use crate::construct::richest::serving_most;
use crate::driver::{Driver, Interrupt};
use crate::model::{Frame, Matcher, Objective, Problem, Rota, Span, Timing};
use crate::weights::durations::fit;

/// The attempts in a round: a fixed number, so that the result does not depend on the threads.
const ATTEMPTS: usize = 4;
/// An attempt passes over each better rota with this chance, and builds on the next.
const PASS_OVER: f64 = 0.6;
/// The tries at a rota and a mutation whose length could beat the best.
const TRIES: usize = 20;
/// The first temperature, in mean durations, and the first price of time, are drawn from these
/// ranges on a log scale. No one value suits every demand.
const HEATS: [f64; 2] = [0.002, 0.05];
const PRICES: [f64; 2] = [1.0, 3.0];
/// The sweeps of the first attempts, their growth from round to round, and their limit.
const FIRST_SWEEPS: f64 = 20.0;
const SWEEP_GROWTH: f64 = 1.15;
const MAX_SWEEPS: f64 = 1000.0;
/// In a window, the matchings and the durations are fitted in turn this often.
const POLISHES: usize = 2;
/// In moves: an entry of the linear program, and an edge in a matching.
const ENTRY_WORK: f64 = 0.04;
const ASSIGNMENT_WORK: f64 = 0.5;
/// The most seats on a board, which keeps it within some hundred megabytes.
const MAX_SEATS: usize = 20_000_000;

pub(crate) struct Population {
    span: Span,
    most_terms: usize,
    /// Best first.
    elites: Vec<(Rota, Timing)>,
    rounds: u64,
    sweeps: f64,
    /// In moves.
    pub spent: f64,
}

impl Population {
    pub fn new(span: Span, most_terms: usize) -> Self {
        Self { span, most_terms, elites: Vec::new(), rounds: 0, sweeps: FIRST_SWEEPS, spent: 0.0 }
    }

    pub fn rotas(&self) -> impl Iterator<Item = &Rota> {
        self.elites.iter().map(|elite| &elite.0)
    }

    /// Keeps a rota if it is the best of its length. One that is too long loses its shortest terms.
    pub fn admit(&mut self, problem: &Problem, rota: &Rota) {
        let mut rota = rota.clone();
        while rota.len() > self.most_terms {
            rota.remove(shortest(&rota));
        }
        let (rota, timing) = self.span.assess(problem, &rota);
        let cost = |timing| self.span.cost(timing);
        if timing.length == 0 || cost(timing).is_infinite() {
            return;
        }
        // An equal one takes over, so that the search drifts along a plateau.
        self.elites.retain(|(_, old)| old.length != timing.length || cost(*old) < cost(timing));
        if self.elites.iter().all(|(_, old)| old.length != timing.length) {
            let place = self.elites.partition_point(|(_, old)| !self.span.prefers(timing, *old));
            self.elites.insert(place, (rota, timing));
        }
    }

    /// Makes some attempts, unless `budget` has no room for them, and returns the best rota.
    /// `floor` gives, for a length, a cost that no rota of that length is below.
    pub fn round(
        &mut self,
        driver: &Driver<'_>,
        budget: f64,
        floor: &(dyn Fn(usize) -> f64 + Sync),
    ) -> Option<&Rota> {
        let (problem, interrupt, length) =
            (driver.problem, driver.interrupt, self.elites.first()?.0.len());
        let affordable = (budget - self.spent) / (ATTEMPTS * sweep_work(problem, length)) as f64;
        if affordable < FIRST_SWEEPS || problem.nodes() * length > MAX_SEATS || driver.is_stopped()
        {
            return None;
        }
        let (sweeps, seed) = (self.sweeps.min(affordable), derive_seed(driver.seed, self.rounds));
        let attempt = |number: usize| {
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(derive_seed(seed, number as u64));
            let mut rota = self.offspring(problem, floor, &mut rng);
            let work =
                improve(problem, &self.span.frame, &mut rota, sweeps as usize, interrupt, &mut rng);
            (rota, work)
        };
        let results: Vec<_> = (0..ATTEMPTS).into_par_iter().with_max_len(1).map(attempt).collect();
        for (rota, work) in results {
            self.admit(problem, &rota);
            self.spent += work;
        }
        self.rounds += 1;
        self.sweeps = (self.sweeps * SWEEP_GROWTH).min(MAX_SWEEPS);
        self.rotas().next()
    }

    fn offspring(
        &self,
        problem: &Problem,
        floor: &dyn Fn(usize) -> f64,
        rng: &mut Xoshiro256PlusPlus,
    ) -> Rota {
        let (frame, best) = (&self.span.frame, self.span.cost(self.elites[0].1));
        for _ in 0..TRIES {
            let Some((parent, _)) = self.elites.iter().find(|_| !rng.random_bool(PASS_OVER)) else {
                continue;
            };
            let mutation = *Mutation::ALL.choose(rng).unwrap_or(&Mutation::Keep);
            let length = mutation.length_from(frame, parent.len());
            if length.is_some_and(|length| length <= self.most_terms && floor(length) < best) {
                let mut rota = parent.clone();
                mutation.apply(problem, frame, &mut rota, rng);
                return rota;
            }
        }
        self.elites[0].0.clone()
    }
}

/// Anneals and then fits a rota. Returns the work that took.
fn improve(
    problem: &Problem,
    frame: &Frame,
    rota: &mut Rota,
    sweeps: usize,
    interrupt: Interrupt<'_>,
    rng: &mut Xoshiro256PlusPlus,
) -> f64 {
    let totals = rota.totals(frame);
    let used = totals.iter().filter(|&&total| total > 0.0).count();
    level(frame, rota, frame.window.unwrap_or(totals.iter().sum::<f64>() / used as f64));
    let mut work = (sweeps * sweep_work(problem, rota.len())) as f64;
    if rota.len() > 0 {
        let mut between = |[low, high]: [f64; 2]| low * (high / low).powf(rng.random());
        let cooling = Cooling { sweeps, heat: between(HEATS), price: between(PRICES) };
        anneal(problem, frame, rota, cooling, interrupt, rng);
        work += polish(problem, frame, rota, interrupt);
    }
    work
}

/// Fits the durations and, in a window, each matching given the others. Returns the work that took.
pub(crate) fn polish(
    problem: &Problem,
    frame: &Frame,
    rota: &mut Rota,
    interrupt: Interrupt<'_>,
) -> f64 {
    let (mut matcher, mut work) = (Matcher::default(), 0.0);
    for _ in 0..if frame.window.is_some() { POLISHES } else { 1 } {
        let mut left = rota.mix.residual(problem.demand());
        let terms = rota.mix.sets.iter_mut().zip(&rota.mix.weights);
        for (set, &duration) in terms.take_while(|_| frame.window.is_some() && !interrupt.is_due())
        {
            set.iter().for_each(|&edge| left[edge as usize] += duration);
            *set = serving_most(problem, &mut matcher, &left, duration);
            set.iter().for_each(|&edge| left[edge as usize] -= duration);
            work += ASSIGNMENT_WORK * problem.matching_work();
        }
        work += ENTRY_WORK * fit(problem, frame, rota, &|| interrupt.is_due()) as f64;
    }
    work
}
