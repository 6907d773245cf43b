//! Rounds of attempts at one length below the best, side by side.

use matching_core::derive_seed;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::MAX_REFIT;
use super::anneal::Annealer;
use super::attempt::{Candidate, Round, Tactic};
use crate::run::Run;

/// The rounds without a gain of 1% after which a line starts afresh.
const PATIENCE: usize = 3;

#[derive(Clone, Default)]
struct Line {
    closest: Option<Candidate>,
    /// The rounds since it last gained anything to speak of.
    stale: usize,
}

/// What is known at the length in hand.
#[derive(Default)]
struct Level {
    length: usize,
    /// The closest candidate of each line of search. Lines keep apart, to stay varied.
    lines: Vec<Line>,
    /// How much each tactic has gained lately.
    credit: [f64; 4],
}

/// The length to work at: below the best if that meets the goal, or else the most allowed.
fn next_length(run: &Run<'_>, stride: usize) -> Option<usize> {
    let best = run.tally.best.len();
    let length = if run.is_met() {
        Some(best.saturating_sub(stride).max(run.lower_bound)).filter(|&length| length < best)
    } else {
        (run.goal.length < usize::MAX).then(|| run.goal.length.min(run.problem.edges()))
    };
    length.filter(|length| (1..=MAX_REFIT).contains(length))
}

/// Searches until `budget` moves are spent, the length is proven, or the run is stopped.
pub(super) fn search(run: &mut Run<'_>, budget: f64) {
    let problem = run.problem;
    // A fixed number, so that the result does not depend on the threads, unless time decides anyway.
    let usual = if problem.edges() <= 2000 { 8 } else { 2 };
    let count = if budget.is_finite() { usual } else { rayon::current_num_threads().max(usual) };
    let (mut level, mut spent, mut sweeps, mut stride) = (Level::default(), 0.0, 8.0, 1);
    for number in 0.. {
        let Some(length) = next_length(run, stride).filter(|_| run.stop_reason().is_none()) else {
            return;
        };
        if level.length != length {
            level = Level { length, lines: vec![Line::default(); count], credit: level.credit };
        }
        let sweep_work = Annealer::sweep_work(problem, length) as f64;
        let work = (sweeps * sweep_work).min((budget - spent) / count as f64);
        if work < 4.0 * sweep_work {
            return;
        }
        let (incumbent, met) = (run.tally.best.clone(), run.is_met());
        let allowed = run.goal.typical_residual(problem.edges()).powi(2);
        let reached = run.tally.misfit.squares / problem.edges() as f64;
        let aim = if met { allowed } else { allowed.max(0.5 * reached) }.max(1e-30);
        let round = Round {
            problem,
            goal: run.goal,
            interrupt: run.interrupt,
            incumbent: &incumbent,
            length,
            work,
            aim,
        };
        for candidate in level.play(&round, derive_seed(run.seed, number)) {
            run.offer(&candidate.mix);
        }
        spent += (work + 3.0 * sweep_work) * count as f64;
        // Bold steps while they succeed; then single ones, with ever more patient attempts.
        if met && run.tally.best.len() < incumbent.len() {
            stride = (2 * stride).min(1 + length / 16);
        } else if stride > 1 {
            stride /= 2;
        } else {
            sweeps = (1.5 * sweeps).min(25.0 * length as f64 * (1.0 + spent / 1e8).sqrt());
        }
        run.report();
    }
}

impl Level {
    /// Makes one attempt per line, and returns what they found.
    fn play(&mut self, round: &Round<'_>, seed: u64) -> Vec<Candidate> {
        let tactics = round.tactics();
        let leader = self
            .lines
            .iter()
            .flat_map(|line| &line.closest)
            .min_by(|a, b| a.energy.total_cmp(&b.energy));
        let total: f64 = tactics.iter().map(|&tactic| self.credit[tactic as usize]).sum();
        let floor = (0.1 * total).max(1e-9);
        let share = |tactic: Tactic| self.credit[tactic as usize] + floor;
        let attempt = |(line, own): (usize, &Line)| {
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(derive_seed(seed, line as u64));
            // Strata, so that the tactics get their shares even in a small round.
            let mut point = (line as f64 + rng.random::<f64>()) / self.lines.len() as f64
                * (total + floor * tactics.len() as f64);
            let tactic = tactics.iter().copied().find(|&tactic| {
                point -= share(tactic);
                point < 0.0
            });
            let tactic = tactic.unwrap_or(tactics[0]);
            let leads = own.closest.as_ref().zip(leader).is_some_and(|(a, b)| std::ptr::eq(a, b));
            if own.stale >= PATIENCE && !leads {
                return (None, None, round.afresh(&tactics, &mut rng));
            }
            let base = match rng.random::<f64>() {
                dice if dice < 0.05 => leader,
                dice if dice < 0.95 => own.closest.as_ref(),
                _ => None,
            };
            (
                Some(tactic),
                base.map(|base| base.energy),
                round.attempt(tactic, base.map(|base| &base.mix), &mut rng),
            )
        };
        let results: Vec<_> =
            self.lines.par_iter().enumerate().with_max_len(1).map(attempt).collect();
        self.credit.iter_mut().for_each(|credit| *credit *= 0.85);
        for ((tactic, base, found), own) in results.iter().zip(&mut self.lines) {
            let before = own.closest.as_ref().map_or(f64::INFINITY, |own| own.energy);
            let gain = 1.0 - found.energy / base.unwrap_or(before).min(before);
            own.stale = if tactic.is_none() || gain > 0.01 { 0 } else { own.stale + 1 };
            if let Some(tactic) = tactic.filter(|_| before.is_finite() && gain > 0.0) {
                self.credit[tactic as usize] += gain;
            }
            if tactic.is_none() || found.energy < before {
                own.closest = Some(found.clone());
            }
        }
        // Lines change places, so that each meets every stratum.
        self.lines.rotate_left(1);
        results.into_iter().map(|result| result.2).collect()
    }
}
