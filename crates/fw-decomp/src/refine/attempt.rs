//! The ways to look for a closer mix of a given length.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};

use super::anneal::{Annealer, Cooling};
use super::forest::{self, Forest};
use super::slots::Slots;
use crate::goal::Goal;
use crate::mix::Mix;
use crate::peel::{Peeler, Remainder};
use crate::problem::Problem;
use crate::run::Interrupt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Tactic {
    /// Warms a known mix part of the way, and cools it again.
    Reheat,
    /// Keeps the heavier terms of a known mix, peels the rest afresh, and polishes.
    Repeel,
    /// Anneals from empty matchings.
    Melt,
    /// Jumps between weights, solving for the matchings on forests.
    Hop,
}

/// A mix of the length in hand, and how far it is from the goal.
#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub mix: Mix,
    pub energy: f64,
}

/// What the attempts of one round share.
pub(super) struct Round<'a> {
    pub problem: &'a Problem,
    pub goal: Goal,
    pub interrupt: Interrupt<'a>,
    /// The best schedule so far, heaviest term first.
    pub incumbent: &'a Mix,
    pub length: usize,
    /// What each attempt may spend, in annealing moves.
    pub work: f64,
    /// The mean squared residual to aim for.
    pub aim: f64,
}

impl Round<'_> {
    /// The tactics that can do something useful with this much work.
    pub fn tactics(&self) -> Vec<Tactic> {
        let (problem, length) = (self.problem, self.length);
        let sparse = problem.edges() < 2 * problem.nodes() && length <= forest::MAX_TERMS;
        let usable = [
            (Tactic::Reheat, true),
            (Tactic::Repeel, self.work > 40.0 * problem.edges() as f64),
            (Tactic::Hop, sparse && self.goal.free_residual(problem.edges()) == 0.0),
            (Tactic::Melt, self.sweeps(self.work) >= 30 && length <= 40),
        ];
        usable.into_iter().filter(|entry| entry.1).map(|entry| entry.0).collect()
    }

    /// `known` is an earlier candidate of this length to build on.
    pub fn attempt(
        &self,
        tactic: Tactic,
        known: Option<&Mix>,
        rng: &mut Xoshiro256PlusPlus,
    ) -> Candidate {
        let start = known.cloned().unwrap_or_else(|| self.cut_down(self.incumbent.clone(), rng));
        let molten = (0.01 * self.problem.largest_demand().min(1.0).powi(2)).max(self.aim);
        match tactic {
            Tactic::Reheat => {
                let hot = self.aim * (molten / self.aim).powf(0.6 * rng.random::<f64>());
                self.anneal(&start, hot, self.work, rng)
            }
            Tactic::Melt => self.anneal(&self.blank(rng), molten, self.work, rng),
            Tactic::Repeel => {
                self.repeel(start, (self.length as f64 * rng.random_range(0.2..1.0)) as usize, rng)
            }
            Tactic::Hop => self.hop(&start, rng),
        }
    }

    /// An attempt that owes nothing to earlier ones.
    pub fn afresh(&self, tactics: &[Tactic], rng: &mut Xoshiro256PlusPlus) -> Candidate {
        let tactic = if tactics.contains(&Tactic::Hop) {
            Some(&Tactic::Hop)
        } else {
            tactics.get(1..).and_then(|others| others.choose(rng))
        };
        match tactic {
            Some(Tactic::Hop) => self.hop(&self.blank(rng), rng),
            Some(Tactic::Repeel) => {
                self.repeel(self.cut_down(self.incumbent.clone(), rng), self.length, rng)
            }
            _ => self.attempt(*tactic.unwrap_or(&Tactic::Reheat), None, rng),
        }
    }

    fn sweeps(&self, work: f64) -> usize {
        (work / Annealer::sweep_work(self.problem, self.length) as f64) as usize
    }

    fn anneal(&self, start: &Mix, hot: f64, work: f64, rng: &mut Xoshiro256PlusPlus) -> Candidate {
        let free = self.goal.free_residual(self.problem.edges());
        // Under a limit per edge, every edge must end inside it, so the end must be colder.
        let chill = if free > 0.0 { 0.05 } else { 1.0 };
        let cooling = Cooling {
            hot: hot * chill,
            cold: 0.5 * self.aim * chill,
            sweeps: self.sweeps(work).max(1),
        };
        let (mix, energy) = Annealer::new(Slots::new(self.problem, start, free), rng).run(
            cooling,
            &self.goal,
            self.interrupt,
        );
        Candidate { mix, energy }
    }

    fn meets_goal(&self, mix: &Mix) -> bool {
        self.goal.is_met(mix.misfit(self.problem.demand()))
    }

    /// Peels up to `redone` terms again, as far as the work allows.
    fn repeel(&self, start: Mix, redone: usize, rng: &mut Xoshiro256PlusPlus) -> Candidate {
        let problem = self.problem;
        let peel_work = self.work * 0.5;
        let window = (3.0 * self.aim).sqrt() * rng.random_range(0.8..1.3);
        let peeler = Peeler::approximate(problem, &self.goal, window, self.interrupt);
        let step_work = peeler.step_work(peeler.branching, 1);
        let redone = redone.min((peel_work / step_work) as usize).clamp(1, self.length);
        let mut terms: Vec<_> = start.sets.into_iter().zip(start.weights).collect();
        terms.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut mix: Mix = terms.into_iter().take(self.length - redone).collect();

        let rest =
            Remainder::new(mix.residual(problem.demand()), 1.0 - mix.weights.iter().sum::<f64>());
        let width = (peel_work / (step_work * redone as f64)).clamp(1.0, 2000.0) as usize;
        let found = peeler.search(&rest, width, redone, rng.next_u64());
        found.terms.into_iter().for_each(|(set, weight)| mix.push(set, weight));
        let hot = self.aim * rng.random_range(3.0..20.0);
        self.anneal(&self.cut_down(mix, rng), hot, self.work - peel_work, rng)
    }

    fn hop(&self, start: &Mix, rng: &mut Xoshiro256PlusPlus) -> Candidate {
        let problem = self.problem;
        let mut passes = self.work / Forest::pass_work(problem, self.length) as f64;
        let mut forest = Forest::new(problem, start);
        let mut best =
            Candidate { mix: start.clone(), energy: start.misfit(problem.demand()).squares };
        let mut current = (forest.weights.clone(), best.energy);
        while passes > 0.0 && !self.meets_goal(&best.mix) && self.interrupt.reason().is_none() {
            // Settle for as long as the pace of gains could still carry it past the current point.
            let mut energy = f64::INFINITY;
            for pass in 0..30 {
                let before = std::mem::replace(&mut energy, forest.pass(rng));
                passes -= 1.0;
                if energy < best.energy {
                    best = Candidate { mix: forest.to_mix(), energy };
                }
                let gain = before - energy;
                if pass >= 2 && (gain < 1e-3 * energy || energy - 4.0 * gain > current.1 * 1.2) {
                    break;
                }
            }
            if energy < current.1 * (1.0 - 0.1 * rng.random::<f64>().ln()) {
                current = (forest.weights.clone(), energy);
            }
            forest.weights = self.jolted(&current.0, rng);
            forest.chosen.fill(0);
        }
        best
    }

    /// Weights near these: some weight is moved from one term to another, once or a few times.
    fn jolted(&self, weights: &[f64], rng: &mut Xoshiro256PlusPlus) -> Vec<f64> {
        let mut weights = weights.to_vec();
        for _ in 0..rng.random_range(1..=2) {
            let [from, to] = [(); 2].map(|()| rng.random_range(0..weights.len()));
            let moved = weights[from] * rng.random::<f64>().powi(3);
            weights[from] -= moved;
            weights[to] += if from == to { 2.0 * moved * rng.random::<f64>() } else { moved };
        }
        weights
    }

    /// Empty matchings with roughly geometric weights that add up to the busiest node's load.
    fn blank(&self, rng: &mut Xoshiro256PlusPlus) -> Mix {
        let (load, length) = (self.problem.largest_load().min(1.0), self.length as f64);
        let span =
            (load / self.aim.sqrt() / length).clamp(2.0, 1e4).powf(rng.random_range(0.6..1.2));
        let weight = |term| span.powf((term as f64 + rng.random::<f64>()) / length);
        let weights: Vec<f64> = (0..self.length).map(weight).collect();
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| (Vec::new(), weight * load / total)).collect()
    }

    /// A mix at the length in hand: padded, or without some of its last terms.
    fn cut_down(&self, mut mix: Mix, rng: &mut Xoshiro256PlusPlus) -> Mix {
        while mix.len() > self.length {
            let from_last = (rng.random::<f64>().powi(4) * (mix.len() as f64).min(8.0)) as usize;
            mix.remove(mix.len() - 1 - from_last);
        }
        (mix.len()..self.length).for_each(|_| mix.push(Vec::new(), 0.0));
        mix
    }
}
