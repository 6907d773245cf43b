//! Fixes a length below the best, and makes attempts side by side until the goal is met there.

mod attempt;
mod forest;
mod moves;

use matching_core::derive_seed;
use rand::RngExt;

use attempt::{Candidate, Round, Tactic};
use moves::sweep_work;

use super::Scheduling;
use crate::model::{Work, rng};
use crate::search::{Effort, Heuristic, threads};

/// A line starts afresh after this many rounds without this relative gain.
const PATIENCE: usize = 3;
const GAIN: f64 = 0.01;
/// The lines of search. A large demand, or an early search, can afford few attempts that are long
/// enough.
const LINES: usize = 8;
const FEW_LINES: usize = 2;
/// The sweeps of the first attempts, and what setting one up costs.
const FIRST_SWEEPS: f64 = 24.0;
const SETUP_SWEEPS: f64 = 3.0;
/// Attempts lengthen by this factor after a failed round, up to so many sweeps for each term.
/// That limit grows with the root of the work spent, in units of about a second's.
const SWEEP_GROWTH: f64 = 1.5;
const MAX_SWEEPS_PER_TERM: f64 = 25.0;
const LONG_SEARCH: Work = 2e9;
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

pub(super) struct Shorten {
    level: Level,
    sweeps: f64,
    stride: usize,
    rounds: u64,
    spent: Work,
    /// Until it has spent this, it keeps to few lines.
    early: Work,
}

impl Shorten {
    pub fn new(early: Work) -> Self {
        Self {
            level: Level::default(),
            sweeps: FIRST_SWEEPS,
            stride: 1,
            rounds: 0,
            spent: 0.0,
            early,
        }
    }

    /// A fixed number, so that the result does not depend on the threads, unless time decides anyway.
    fn lines(&self, job: &Scheduling<'_>) -> usize {
        let usual =
            if job.run.problem.is_large() || self.spent < self.early { FEW_LINES } else { LINES };
        if job.run.effort == Effort::Timed { threads::count().max(usual) } else { usual }
    }
}

impl Heuristic<Scheduling<'_>> for Shorten {
    fn name(&self) -> &'static str {
        "anneal"
    }

    fn price(&self, job: &Scheduling<'_>) -> Option<Work> {
        let length = job
            .next_length(self.stride)
            .filter(|&length| length <= job.run.problem.limits.refitted_terms)?;
        let sweeps = self.lines(job) as f64 * (self.sweeps + SETUP_SWEEPS);
        (!job.run.objective.ignores_excess()).then(|| sweeps * sweep_work(job.run.problem, length))
    }

    fn step(&mut self, job: &mut Scheduling<'_>, budget: Work) -> Work {
        let (problem, goal) = (job.run.driver.problem, job.run.objective);
        let Some(length) = job.next_length(self.stride) else { return 0.0 };
        if self.level.length != length {
            (self.level.length, self.level.lines) = (length, Vec::new());
        }
        self.level.lines.resize(self.lines(job), Line::default());
        let (incumbent, met) = (job.run.best().clone(), job.run.is_met());
        let allowed = goal.typical_residual(problem.edges()).powi(2);
        let reached = job.run.score().misfit.squares / problem.edges() as f64;
        let aim =
            if met { allowed } else { allowed.max(NEXT_AIM * reached.min(1.0)) }.max(LEAST_AIM);
        let work = budget / self.lines(job) as f64 * self.sweeps / (self.sweeps + SETUP_SWEEPS);
        let interrupt = job.run.driver.interrupt;
        let round = Round { problem, goal, interrupt, incumbent: &incumbent, length, work, aim };
        let mut tactics = round.tactics();
        tactics.retain(|tactic| job.run.allows(tactic.name()));

        let mut done = budget;
        for candidate in self.level.play(&round, &tactics, derive_seed(job.run.seed, self.rounds)) {
            job.offer(&candidate.mix);
            done += candidate.extra_work;
        }
        (self.rounds, self.spent) = (self.rounds + 1, self.spent + budget);

        // Bold steps while they succeed; then single ones, with ever more patient attempts.
        if met && job.run.best().len() < incumbent.len() {
            self.stride = (2 * self.stride).min(1 + length / TERMS_PER_STRIDE);
        } else if self.stride > 1 {
            self.stride /= 2;
        } else {
            let most =
                MAX_SWEEPS_PER_TERM * length as f64 * (1.0 + self.spent / LONG_SEARCH).sqrt();
            self.sweeps = (SWEEP_GROWTH * self.sweeps).min(most);
        }
        done
    }
}

impl Level {
    /// Makes one attempt per line, and returns what they found.
    fn play(&mut self, round: &Round<'_>, tactics: &[Tactic], seed: u64) -> Vec<Candidate> {
        let leader = self
            .lines
            .iter()
            .flat_map(|line| &line.closest)
            .min_by(|a, b| a.energy.total_cmp(&b.energy));
        let total: f64 = tactics.iter().map(|&tactic| self.credit[tactic as usize]).sum();
        let floor = (FLOOR_SHARE * total).max(LEAST_SHARE);
        let share = |tactic: Tactic| self.credit[tactic as usize] + floor;
        let attempt = |(line, own): (usize, &Line)| {
            let mut rng = rng(seed, line as u64);
            // Strata, so that the tactics get their shares even in a small round.
            let mut point = (line as f64 + rng.random::<f64>()) / self.lines.len() as f64
                * (total + floor * tactics.len() as f64);
            let tactic = tactics.iter().copied().find(|&tactic| {
                point -= share(tactic);
                point < 0.0
            });
            let tactic = tactic.or(tactics.first().copied()).unwrap_or(Tactic::Reheat);
            let leads = own.closest.as_ref().zip(leader).is_some_and(|(a, b)| std::ptr::eq(a, b));
            if own.stale >= PATIENCE && !leads {
                return Play { tactic: None, base: None, found: round.afresh(tactics, &mut rng) };
            }
            let base = match rng.random::<f64>() {
                dice if dice < FROM_LEADER => leader,
                dice if dice < FROM_LINE => own.closest.as_ref(),
                _ => None,
            };
            let found = round.attempt(tactic, base.map(|base| &base.mix), &mut rng);
            Play { tactic: Some(tactic), base: base.map(|base| base.energy), found }
        };
        let results: Vec<_> = threads::map(0..self.lines.len() as u64, |line| {
            attempt((line as usize, &self.lines[line as usize]))
        });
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
