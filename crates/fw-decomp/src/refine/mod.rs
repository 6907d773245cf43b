//! Shortens a schedule: fix a length one below the best, and search until the goal is met there.

mod anneal;
mod slots;

use matching_core::derive_seed;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::goal::Goal;
use crate::mix::{Misfit, Mix};
use crate::problem::Problem;
use crate::run::{Interrupt, Run};
use crate::weights::Pool;
use crate::{Status, knob};
use anneal::{Annealer, Cooling};
use slots::Slots;

/// Above this many terms, re-fitting all the weights at once costs more than it gives.
pub(crate) const MAX_REFIT: usize = 1500;

/// The default budget in moves: it grows with the demand, up to a few seconds' worth.
fn usual_work(problem: &Problem) -> f64 {
    knob!("WORK", 1.0) * (3e4 * (problem.edges() as f64).powi(2)).min(3e8)
}

/// Offers ever better versions of `start` to the run. Returns the status for a missed goal.
pub(crate) fn improve(run: &mut Run<'_>, start: &Mix) -> Status {
    let (problem, goal) = (run.problem, run.goal);
    run.offer(start);
    if start.len() <= MAX_REFIT || goal.length < start.len() {
        run.offer(&truncated(problem, start, goal.length));
    }
    if !run.fits && !goal.least_error && !run.is_met() && start.len() <= goal.length {
        // The goal is out of reach, so look for a short schedule that is as close as the closest.
        let squares = run.tally.misfit.squares * (1.0 + 1e-9);
        run.goal = Goal { squares, worst: f64::INFINITY, ..goal };
        run.lower_bound = crate::bounds::lower_bound(problem, &run.goal);
    }
    let budget = run.budget(usual_work(problem));
    search(run, budget);
    run.goal = goal;
    let limited = run.tally.best.len() >= goal.length;
    run.stop_reason().unwrap_or(if limited { Status::LengthLimit } else { Status::Stalled })
}

/// The best mix found at each length below that of `full`, shortest first.
pub(crate) fn every_length(run: &mut Run<'_>, full: &Mix) -> Vec<Mix> {
    let share = run.effort * usual_work(run.problem) / full.len() as f64;
    let mut mixes = vec![full.clone()];
    for length in (1..full.len()).rev() {
        run.reset_goal(Goal { length, least_error: true, ..Goal::EXACT });
        run.offer(&truncated(run.problem, &mixes[mixes.len() - 1], length));
        search(run, share);
        mixes.push(run.tally.best.clone());
    }
    mixes.into_iter().skip(1).rev().collect()
}

/// At most `length` of the terms, re-fitted. Those that serve least are dropped first.
pub(crate) fn truncated(problem: &Problem, mix: &Mix, length: usize) -> Mix {
    let mut mix = mix.clone();
    loop {
        let keep = (mix.len() - mix.len() / 4).saturating_sub(1).max(length).min(mix.len());
        let mut terms: Vec<_> = mix.sets.into_iter().zip(mix.weights).collect();
        terms.sort_by(|a, b| {
            (b.1 * b.1 * b.0.len() as f64).total_cmp(&(a.1 * a.1 * a.0.len() as f64))
        });
        mix = terms.into_iter().take(keep).collect();
        if keep <= MAX_REFIT {
            mix = Pool::refit(problem.demand(), &mix);
        }
        if mix.len() <= length {
            return mix;
        }
    }
}

/// One line of search. Chains work side by side, and meet between rounds.
struct Chain {
    rng: Xoshiro256PlusPlus,
    /// The closest mix so far at the length in hand, with its energy.
    closest: Option<(Mix, f64)>,
}

/// What the chains of one round share.
struct Round<'a> {
    problem: &'a Problem,
    goal: Goal,
    interrupt: Interrupt<'a>,
    incumbent: &'a Mix,
    length: usize,
    sweeps: usize,
    /// The mean squared residual to aim for.
    aim: f64,
}

fn search(run: &mut Run<'_>, budget: f64) {
    let problem = run.problem;
    // A fixed number, so that the result does not depend on the threads, unless time decides anyway.
    let usual = if problem.edges() <= 2000 { 8 } else { 2 };
    let count = if budget.is_finite() { usual } else { rayon::current_num_threads() };
    let chain = |index| Chain {
        rng: Xoshiro256PlusPlus::seed_from_u64(derive_seed(run.seed, index)),
        closest: None,
    };
    let mut chains: Vec<Chain> = (0..count as u64).map(chain).collect();
    let (mut spent, mut sweeps, mut length, mut stride) = (0.0, 8.0, 0, 1);
    while run.stop_reason().is_none() {
        let (incumbent, met) = (run.tally.best.clone(), run.is_met());
        let open_ended = !met && run.goal.length == usize::MAX;
        let next = if met {
            incumbent.len().saturating_sub(stride).max(run.lower_bound)
        } else {
            run.goal.length.min(problem.edges())
        };
        if next == 0 || next > MAX_REFIT || open_ended || (met && next >= incumbent.len()) {
            return;
        }
        if std::mem::replace(&mut length, next) != next {
            chains.iter_mut().for_each(|chain| chain.closest = None);
        }
        let sweep_work =
            (Annealer::sweep_size(problem.nodes(), length) + length.pow(3) / 60 + 200) as f64;
        let affordable = (budget - spent) / (sweep_work * count as f64);
        if affordable < 4.0 {
            return;
        }
        let allowed = run.goal.typical_residual(problem.edges()).powi(2);
        let reached = run.tally.misfit.squares / problem.edges() as f64;
        let round = Round {
            problem,
            goal: run.goal,
            interrupt: run.interrupt,
            incumbent: &incumbent,
            length,
            sweeps: affordable.min(sweeps) as usize,
            aim: if met { allowed } else { allowed.max(0.5 * reached) }.max(1e-30),
        };
        chains.par_iter_mut().enumerate().for_each(|(index, chain)| chain.advance(&round, index));
        spent += (round.sweeps + 3) as f64 * sweep_work * count as f64;
        for (mix, _) in chains.iter().flat_map(|chain| &chain.closest) {
            run.offer(mix);
        }
        if knob!("V", 0.0) > 0.0 {
            eprintln!(
                "k {length} sweeps {} spent {:.2} best {} {:?}",
                round.sweeps,
                spent / budget,
                run.tally.best.len(),
                chains
                    .iter()
                    .map(|c| (c.closest.as_ref().unwrap().1 / problem.edges() as f64 / round.aim
                        * 100.0)
                        .round()
                        / 100.0)
                    .collect::<Vec<_>>()
            );
        }
        // Bold steps while they succeed; then single ones, with ever slower cooling.
        if met && run.tally.best.len() < incumbent.len() {
            stride = (2 * stride).min(1 + length / 16);
        } else if stride > 1 {
            stride /= 2;
        } else {
            sweeps = (sweeps * knob!("GROW", 1.5))
                .min(knob!("MAXS", 50.0) * length as f64 * (1.0 + spent / 3e8));
        }
        run.report();
    }
}

impl Chain {
    fn advance(&mut self, round: &Round<'_>, index: usize) {
        let Round { problem, aim, .. } = *round;
        let largest =
            problem.demand().iter().fold(0.0, |largest, &amount| amount.max(largest)).min(1.0);
        let molten = (knob!("HOT", 0.01) * largest * largest).max(aim);
        let choice = self.rng.random::<f64>();
        let fresh = index % 2 == 1 && round.sweeps * problem.nodes() >= problem.edges();
        let (start, hot) = match &self.closest {
            _ if fresh && choice < knob!("FRESH", 0.7) => (self.blank(round), molten),
            Some((mix, _)) if self.rng.random::<f64>() < knob!("OWN", 0.7) => (
                mix.clone(),
                aim * (molten / aim).powf(self.rng.random::<f64>() * knob!("REHEAT", 0.6)),
            ),
            _ => (
                self.cut_down(round),
                aim * (molten / aim).powf(self.rng.random::<f64>().powi(2) * knob!("REHEAT", 0.6)),
            ),
        };
        let free = round.goal.free_residual(problem.edges());
        let cold = aim * if free > 0.0 { knob!("HCOLD", 0.03) } else { knob!("COLD", 0.5) };
        let hot = if free > 0.0 && index == 0 { cold * knob!("HH", 10.0) } else { hot };
        let cooling = Cooling { hot, cold, sweeps: round.sweeps };
        let annealer = Annealer::new(Slots::new(problem, &start, free), &mut self.rng);
        let (mix, energy) = annealer.run(cooling, &round.goal, round.interrupt);
        let met = round.goal.is_met(Misfit::of(&mix.residual(problem.demand())));
        if met || self.closest.as_ref().is_none_or(|closest| energy < closest.1) {
            self.closest = Some((mix, energy));
        }
    }

    /// Empty matchings with roughly geometric weights that add up to the busiest node's load.
    fn blank(&mut self, round: &Round<'_>) -> Mix {
        let problem = round.problem;
        let load =
            problem.loads(|edge| problem.demand()[edge]).into_iter().fold(0.0, f64::max).min(1.0);
        let span = (load / round.aim.sqrt() / round.length as f64)
            .clamp(2.0, 1e4)
            .powf(self.rng.random_range(0.6..1.2));
        let weight =
            |term| span.powf((term as f64 + self.rng.random::<f64>()) / round.length as f64);
        let weights: Vec<f64> = (0..round.length).map(weight).collect();
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| (Vec::new(), weight * load / total)).collect()
    }

    /// The incumbent at the length in hand: padded, or without some of its lighter terms.
    fn cut_down(&mut self, round: &Round<'_>) -> Mix {
        let mut mix = round.incumbent.clone();
        while mix.len() > round.length {
            let from_lightest =
                (self.rng.random::<f64>().powi(4) * (mix.len() as f64).min(8.0)) as usize;
            mix.remove(mix.len() - 1 - from_lightest);
        }
        (mix.len()..round.length).for_each(|_| mix.push(Vec::new(), 0.0));
        mix
    }
}
