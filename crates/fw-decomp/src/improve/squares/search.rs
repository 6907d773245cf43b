//! Rounds of attempts at one length below the best, side by side.

use matching_core::derive_seed;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::anneal::Annealer;
use super::attempt::{Candidate, Round, Tactic};
use crate::driver::Run;
use crate::weights::MAX_REFIT;

/// A line starts afresh after this many rounds without this relative gain.
const PATIENCE: usize = 3;
const GAIN: f64 = 0.01;
/// The lines of search. A large demand can afford few attempts that are long enough.
const LINES: usize = 8;
const LARGE_LINES: usize = 2;
/// The sweeps of the first attempts, the fewest that are of use, and what setting one up costs.
const FIRST_SWEEPS: f64 = 8.0;
const MIN_SWEEPS: f64 = 4.0;
const SETUP_SWEEPS: f64 = 3.0;
/// Attempts lengthen by this factor after a failed round, up to so many sweeps for each term.
/// That limit grows with the root of the work spent, in units of about a second's.
const SWEEP_GROWTH: f64 = 1.5;
const MAX_SWEEPS_PER_TERM: f64 = 25.0;
const LONG_SEARCH: f64 = 1e8;
/// One step drops at most one term in this many.
const TERMS_PER_STRIDE: usize = 16;
/// While the goal is missed, a round aims at this part of the error reached.
const NEXT_AIM: f64 = 0.5;
/// Keeps temperatures and shares positive.
const LEAST_AIM: f64 = 1e-30;
const LEAST_SHARE: f64 = 1e-9;
/// Every tactic keeps this part of the credit, and credit fades by this factor each round.
const FLOOR_SHARE: f64 = 0.1;
const CREDIT_DECAY: f64 = 0.85;
/// An attempt builds on the leader this often, on its own line up to the second figure, and
/// otherwise on the incumbent. More sharing makes the lines all alike.
const FROM_LEADER: f64 = 0.05;
const FROM_LINE: f64 = 0.95;

/// What one line did in a round.
struct Play {
    /// `None` for a fresh start.
    tactic: Option<Tactic>,
    /// The energy of the candidate that it built on.
    base: Option<f64>,
    found: Candidate,
}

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
    credit: [f64; Tactic::COUNT],
}

/// The length to work at: below the best if that meets the goal, or else the most allowed.
fn next_length(run: &Run<'_>, stride: usize) -> Option<usize> {
    let best = run.best().len();
    let length = if run.is_met() {
        Some(best.saturating_sub(stride).max(run.objective().lower_bound))
            .filter(|&length| length < best)
    } else {
        (run.objective().length < usize::MAX)
            .then(|| run.objective().length.min(run.problem.edges()))
    };
    length.filter(|length| (1..=MAX_REFIT).contains(length))
}

/// Searches until `budget` moves are spent, the length is proven, or the run is stopped.
pub(crate) fn search(run: &mut Run<'_>, budget: f64) {
    let problem = run.problem;
    // A fixed number, so that the result does not depend on the threads, unless time decides anyway.
    let usual = if problem.is_large() { LARGE_LINES } else { LINES };
    let count = if budget.is_finite() { usual } else { rayon::current_num_threads().max(usual) };
    let (mut level, mut spent, mut sweeps, mut stride) = (Level::default(), 0.0, FIRST_SWEEPS, 1);
    for number in 0.. {
        let Some(length) = next_length(run, stride).filter(|_| !run.is_stopped()) else {
            return;
        };
        if level.length != length {
            level = Level { length, lines: vec![Line::default(); count], credit: level.credit };
        }
        let sweep_work = Annealer::sweep_work(problem, length) as f64;
        let work = (sweeps * sweep_work).min((budget - spent) / count as f64);
        if work < MIN_SWEEPS * sweep_work {
            return;
        }
        let (incumbent, met) = (run.best().clone(), run.is_met());
        let allowed = run.objective().typical_residual(problem.edges()).powi(2);
        let reached = run.score().misfit.squares / problem.edges() as f64;
        let aim = if met { allowed } else { allowed.max(NEXT_AIM * reached) }.max(LEAST_AIM);
        let round = Round {
            problem,
            goal: *run.objective(),
            interrupt: run.interrupt,
            incumbent: &incumbent,
            length,
            work,
            aim,
        };
        for candidate in level.play(&round, derive_seed(run.seed, number)) {
            run.offer(&candidate.mix);
        }
        spent += (work + SETUP_SWEEPS * sweep_work) * count as f64;
        // Bold steps while they succeed; then single ones, with ever more patient attempts.
        if met && run.best().len() < incumbent.len() {
            stride = (2 * stride).min(1 + length / TERMS_PER_STRIDE);
        } else if stride > 1 {
            stride /= 2;
        } else {
            sweeps = (SWEEP_GROWTH * sweeps)
                .min(MAX_SWEEPS_PER_TERM * length as f64 * (1.0 + spent / LONG_SEARCH).sqrt());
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
        let floor = (FLOOR_SHARE * total).max(LEAST_SHARE);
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
                return Play { tactic: None, base: None, found: round.afresh(&tactics, &mut rng) };
            }
            let base = match rng.random::<f64>() {
                dice if dice < FROM_LEADER => leader,
                dice if dice < FROM_LINE => own.closest.as_ref(),
                _ => None,
            };
            let found = round.attempt(tactic, base.map(|base| &base.mix), &mut rng);
            Play { tactic: Some(tactic), base: base.map(|base| base.energy), found }
        };
        let results: Vec<_> =
            self.lines.par_iter().enumerate().with_max_len(1).map(attempt).collect();
        for credit in &mut self.credit {
            *credit *= CREDIT_DECAY;
        }
        for (Play { tactic, base, found }, own) in results.iter().zip(&mut self.lines) {
            let before = own.closest.as_ref().map_or(f64::INFINITY, |own| own.energy);
            let gain = 1.0 - found.energy / base.unwrap_or(before).min(before);
            own.stale = if tactic.is_none() || gain > GAIN { 0 } else { own.stale + 1 };
            if let Some(tactic) = tactic.filter(|_| before.is_finite() && gain > 0.0) {
                self.credit[tactic as usize] += gain;
            }
            if tactic.is_none() || found.energy < before {
                own.closest = Some(found.clone());
            }
        }
        // Lines change places, so that each meets every stratum.
        self.lines.rotate_left(1);
        results.into_iter().map(|play| play.found).collect()
    }
}
