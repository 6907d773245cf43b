//! The ways to look for a closer mix of a given length.

use std::ops::Range;

use rand::RngExt;

use super::forest::Forest;
use super::moves::{Candidate, MixMoves, sweep_work};
use crate::model::{Goal, Mix, Problem, Rng, Work};
use crate::search::{Cooling, Interrupt, anneal};

/// After cooling come a few sweeps that cool by this factor in all, and one more for every so many.
const QUENCH_SWEEPS: usize = 2;
const QUENCH: f64 = 0.05;
const SWEEPS_PER_QUENCH: usize = 30;
/// Every edge moves freely at this part of the largest demand's square.
const MOLTEN: f64 = 0.01;
/// Reheating goes up to this part of the way to molten, on a log scale. More forgets the start.
const MAX_REHEAT: f64 = 0.6;
/// Cooling ends at this part of the aim, so that the mean square settles below the aim.
const COLD: f64 = 0.5;
/// Under a limit per edge, every edge must end inside it, so all must be this much colder.
const LIMIT_CHILL: f64 = 0.05;
/// After each jump of the weights, the forests are solved between so many and so many times.
const MIN_PASSES: usize = 2;
const MAX_PASSES: usize = 30;
/// The passes end early in two cases: one lowers the error by less than `SETTLED` of it, or
/// `PASSES_AHEAD` more at that pace would still leave `OUT_OF_REACH` times the error before the jump.
const SETTLED: f64 = 1e-3;
const PASSES_AHEAD: f64 = 4.0;
const OUT_OF_REACH: f64 = 1.2;
/// The typical relative loss that a hop accepts.
const HOP_TEMPERATURE: f64 = 0.1;
/// The limits on the ratio of the heaviest blank term to the lightest, and the powers that vary it.
const MIN_SPAN: f64 = 2.0;
const MAX_SPAN: f64 = 1e4;
const SPAN_POWER: Range<f64> = 0.6..1.2;
/// A term to drop is drawn from this many of the lightest, heavily biased to the very lightest.
const DROP_CHOICES: f64 = 8.0;
const DROP_BIAS: i32 = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::jobs::schedule) enum Tactic {
    /// Warms a known mix part of the way, and cools it again.
    Reheat,
    /// Jumps between weights, solving for the matchings on forests.
    Hop,
}

/// What the attempts of one round share.
pub(super) struct Round<'a> {
    pub tactic: Tactic,
    pub problem: &'a Problem,
    pub goal: Goal,
    pub interrupt: Interrupt<'a>,
    /// The best schedule so far, heaviest term first.
    pub incumbent: &'a Mix,
    pub length: usize,
    /// What each attempt may spend.
    pub work: Work,
    /// The mean squared residual to aim for.
    pub aim: f64,
}

impl Round<'_> {
    /// `known` is an earlier candidate of this length to build on.
    pub fn attempt(&self, known: Option<&Mix>, rng: &mut Rng) -> Candidate {
        let start = known.cloned().unwrap_or_else(|| self.cut_down(self.incumbent.clone(), rng));
        let hot = self.aim * (self.molten() / self.aim).powf(MAX_REHEAT * rng.random::<f64>());
        self.improve(&start, hot, rng)
    }

    /// An attempt that owes nothing to earlier ones.
    pub fn afresh(&self, rng: &mut Rng) -> Candidate {
        self.improve(&self.blank(rng), self.molten(), rng)
    }

    fn improve(&self, start: &Mix, hot: f64, rng: &mut Rng) -> Candidate {
        match self.tactic {
            Tactic::Reheat => self.anneal(start, hot, rng),
            Tactic::Hop => self.hop(start, rng),
        }
    }

    fn molten(&self) -> f64 {
        (MOLTEN * self.problem.largest_demand().min(1.0).powi(2)).max(self.aim)
    }

    fn anneal(&self, start: &Mix, hot: f64, rng: &mut Rng) -> Candidate {
        let free = self.goal.free_residual(self.problem.edges());
        let chill = if free > 0.0 { LIMIT_CHILL } else { 1.0 };
        let (hot, cold) = (hot * chill, COLD * self.aim * chill);
        let sweeps = ((self.work / sweep_work(self.problem, self.length)) as usize).max(1);
        let mut moves = MixMoves::new(self.problem, start, self.goal);
        // Copies are worth making only in the last third.
        moves.cold = cold * (hot / cold).max(1.0).cbrt();
        if anneal(&mut moves, Cooling { hot, cold, sweeps }, rng, self.interrupt).is_continue() {
            let sweeps = QUENCH_SWEEPS + sweeps / SWEEPS_PER_QUENCH;
            let quench = Cooling { hot: cold, cold: QUENCH * QUENCH * cold, sweeps };
            let _ = anneal(&mut moves, quench, rng, self.interrupt);
        }
        moves.best
    }

    fn meets_goal(&self, mix: &Mix) -> bool {
        self.goal.is_met(mix.misfit(self.problem.demand()))
    }

    fn hop(&self, start: &Mix, rng: &mut Rng) -> Candidate {
        let problem = self.problem;
        let mut passes = self.work / Forest::pass_work(problem, self.length);
        let mut forest = Forest::new(problem, start);
        let mut best = Candidate {
            mix: start.clone(),
            energy: start.misfit(problem.demand()).squares,
            extra_work: 0.0,
        };
        let (mut current_weights, mut current_energy) = (forest.weights.clone(), best.energy);
        while passes > 0.0 && !self.meets_goal(&best.mix) && !self.interrupt.is_due() {
            // Settle for as long as the pace of gains could still carry it past the current point.
            let mut energy = f64::INFINITY;
            for pass in 0..MAX_PASSES {
                let before = std::mem::replace(&mut energy, forest.pass(rng));
                passes -= 1.0;
                if energy < best.energy {
                    (best.mix, best.energy) = (forest.to_mix(), energy);
                }
                let gain = before - energy;
                if pass >= MIN_PASSES
                    && (gain < SETTLED * energy
                        || energy - PASSES_AHEAD * gain > current_energy * OUT_OF_REACH)
                {
                    break;
                }
            }
            if energy < current_energy * (1.0 - HOP_TEMPERATURE * rng.random::<f64>().ln()) {
                (current_weights, current_energy) = (forest.weights.clone(), energy);
            }
            forest.weights = self.jolted(&current_weights, rng);
            forest.chosen.fill(0);
        }
        best
    }

    /// Weights near these: some weight is moved from one term to another, once or a few times.
    fn jolted(&self, weights: &[f64], rng: &mut Rng) -> Vec<f64> {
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
    fn blank(&self, rng: &mut Rng) -> Mix {
        let (load, length) = (self.problem.largest_load().min(1.0), self.length as f64);
        let span = (load / self.aim.sqrt() / length)
            .clamp(MIN_SPAN, MAX_SPAN)
            .powf(rng.random_range(SPAN_POWER));
        let weight = |term| span.powf((term as f64 + rng.random::<f64>()) / length);
        let weights: Vec<f64> = (0..self.length).map(weight).collect();
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| (Vec::new(), weight * load / total)).collect()
    }

    /// A mix at the length in hand: padded, or without some of its last terms.
    fn cut_down(&self, mut mix: Mix, rng: &mut Rng) -> Mix {
        while mix.len() > self.length {
            let from_last = (rng.random::<f64>().powi(DROP_BIAS)
                * (mix.len() as f64).min(DROP_CHOICES)) as usize;
            mix.remove(mix.len() - 1 - from_last);
        }
        for _ in mix.len()..self.length {
            mix.push(Vec::new(), 0.0);
        }
        mix
    }
}
