//! Improves rotas when only a shortfall costs, and serving an edge too long is free.
//!
//! The best rota of each length is kept. An attempt takes one, changes its terms by a [`mutation`],
//! anneals the matchings and the durations, and then fits both exactly.

mod durations;
mod moves;
mod mutation;
mod seating;

use rand::RngExt;
use rand::seq::IndexedRandom;

use durations::level;
use moves::{RotaMoves, sweep_moves};
use mutation::{Mutation, shortest};

use crate::model::{
    Frame, Matcher, Objective, PairLimit, Problem, Rng, Rota, Span, Timing, Work, rng,
};
use crate::search::{Cooling, Driver, Interrupt, anneal, threads};
use crate::weights::durations::fit;

/// The attempts in a round: a fixed number, so that the result does not depend on the threads.
const ATTEMPTS: u64 = 4;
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
/// The temperature falls by this factor over an attempt.
const COOLING: f64 = 100.0;
/// What a move costs, and an entry of the linear program.
const MOVE_WORK: Work = 85.0;
const ENTRY_WORK: Work = 3.0;

pub(crate) struct Population {
    span: Span,
    most_terms: usize,
    /// Best first.
    elites: Vec<(Rota, Timing)>,
    rounds: u64,
    sweeps: f64,
}

impl Population {
    pub fn new(frame: Frame, most_terms: usize) -> Self {
        let span = Span { frame, enough: 0.0 };
        Self { span, most_terms, elites: Vec::new(), rounds: 0, sweeps: FIRST_SWEEPS }
    }

    /// What a first round costs at this length, unless the table would be too large.
    pub fn first_price(problem: &Problem, length: usize) -> Option<Work> {
        let moves = ATTEMPTS as f64 * FIRST_SWEEPS * sweep_moves(problem, length) as f64;
        (1..=problem.limits.annealed_seats)
            .contains(&(problem.nodes() * length))
            .then_some(MOVE_WORK * moves)
    }

    pub fn price(&self, problem: &Problem) -> Option<Work> {
        let length = self.elites.first()?.0.len();
        let matchings = self.span.frame.window.map_or(0, |_| ATTEMPTS as usize * POLISHES * length);
        let annealing = Self::first_price(problem, length)? * self.sweeps / FIRST_SWEEPS;
        Some(annealing + matchings as f64 * Matcher::work(problem))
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

    /// Makes some attempts. Returns the best rota, and the work done. `floor` gives, for a length, a
    /// cost that no rota of that length is below.
    pub fn round(
        &mut self,
        driver: &Driver<'_>,
        floor: &(dyn Fn(usize) -> f64 + Sync),
    ) -> (Rota, Work) {
        let (problem, interrupt, seed) = (driver.problem, driver.interrupt, driver.seed);
        let attempt = |number: u64| {
            let mut rng = rng(seed, ATTEMPTS * self.rounds + number);
            let mut rota = self.offspring(problem, floor, &mut rng);
            let sweeps = self.sweeps as usize;
            (improve(problem, &self.span.frame, &mut rota, sweeps, interrupt, &mut rng), rota)
        };
        let attempts = if self.elites.is_empty() { 0 } else { ATTEMPTS };
        let results: Vec<_> = threads::map(0..attempts, attempt);
        for (_, rota) in &results {
            self.admit(problem, rota);
        }
        self.rounds += 1;
        self.sweeps = (self.sweeps * SWEEP_GROWTH).min(MAX_SWEEPS);
        let best = self.elites.first().map(|elite| elite.0.clone()).unwrap_or_default();
        (best, results.iter().map(|result| result.0).sum())
    }

    fn offspring(&self, problem: &Problem, floor: &dyn Fn(usize) -> f64, rng: &mut Rng) -> Rota {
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
    rng: &mut Rng,
) -> Work {
    let totals = rota.totals(frame);
    let used = totals.iter().filter(|&&total| total > 0.0).count();
    level(frame, rota, frame.window.unwrap_or(totals.iter().sum::<f64>() / used as f64));
    let mut work = MOVE_WORK * (sweeps * sweep_moves(problem, rota.len())) as f64;
    if rota.len() > 0 {
        let mut between = |[low, high]: [f64; 2]| low * (high / low).powf(rng.random());
        let hot = between(HEATS) * rota.mix.weights.iter().sum::<f64>() / rota.len() as f64;
        let mut moves = RotaMoves::new(problem, *frame, rota, between(PRICES));
        let _ = anneal(&mut moves, Cooling { hot, cold: hot / COOLING, sweeps }, rng, interrupt);
        rota.mix = moves.board.to_mix();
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
) -> Work {
    let (mut matcher, mut work) = (Matcher::default(), 0.0);
    for _ in 0..if frame.window.is_some() { POLISHES } else { 1 } {
        let mut left = rota.mix.residual(problem.demand());
        let terms = rota.mix.sets.iter_mut().zip(&rota.mix.weights);
        for (set, &duration) in terms.take_while(|_| frame.window.is_some() && !interrupt.is_due())
        {
            for &edge in set.iter() {
                left[edge as usize] += duration;
            }
            let gain = |edge: usize| left[edge].min(duration);
            *set = matcher.heaviest(problem, &[], gain);
            PairLimit::keep_best(frame.max_pairs, set, gain);
            for &edge in set.iter() {
                left[edge as usize] -= duration;
            }
            work += Matcher::work(problem);
        }
        work += ENTRY_WORK * fit(problem, frame, rota, &|| interrupt.is_due()) as f64;
    }
    work
}
