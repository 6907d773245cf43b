//! Fixes a length below the best, and makes attempts side by side until the goal is met there.

mod attempt;
mod forest;
mod moves;

use matching_core::derive_seed;
use rand::RngExt;

use attempt::Round;
pub(super) use attempt::Tactic;
use moves::{Candidate, sweep_work};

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
/// Keeps temperatures positive.
const LEAST_AIM: f64 = 1e-30;
/// A demand with fewer edges than this for each node is mostly a forest.
const SPARSE_EDGES_PER_NODE: usize = 2;
/// An attempt builds on the leader this often, on its own line up to the second figure, and
/// otherwise on the incumbent. More sharing makes the lines all alike.
const FROM_LEADER: f64 = 0.05;
const FROM_LINE: f64 = 0.95;

#[derive(Clone, Default)]
struct Line {
    closest: Option<Candidate>,
    /// The rounds since it last gained anything to speak of.
    stale: usize,
}

pub(super) struct Shorten {
    tactic: Tactic,
    /// The length in hand, and the closest candidate of each line there. Lines keep apart, to stay varied.
    length: usize,
    lines: Vec<Line>,
    sweeps: f64,
    stride: usize,
    rounds: u64,
    spent: Work,
    /// Until it has spent this, it keeps to few lines.
    early: Work,
}

impl Shorten {
    pub fn new(tactic: Tactic, early: Work) -> Self {
        Self {
            tactic,
            length: 0,
            lines: Vec::new(),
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
        if self.tactic == Tactic::Hop { "solve forests" } else { "anneal" }
    }

    fn price(&self, job: &Scheduling<'_>) -> Option<Work> {
        let length = job
            .next_length(self.stride)
            .filter(|&length| length <= job.run.problem.limits.refitted_terms)?;
        let sweeps = self.lines(job) as f64 * (self.sweeps + SETUP_SWEEPS);
        let (problem, goal) = (job.run.problem, job.run.objective);
        let suits_forests = problem.edges() < SPARSE_EDGES_PER_NODE * problem.nodes()
            && length <= forest::MAX_TERMS
            && goal.free_residual(problem.edges()) == 0.0;
        let applies = !goal.ignores_excess() && (self.tactic == Tactic::Reheat || suits_forests);
        applies.then(|| sweeps * sweep_work(problem, length))
    }

    fn step(&mut self, job: &mut Scheduling<'_>, budget: Work) -> Work {
        let (problem, goal) = (job.run.driver.problem, job.run.objective);
        let Some(length) = job.next_length(self.stride) else { return 0.0 };
        if self.length != length {
            (self.length, self.lines) = (length, Vec::new());
        }
        self.lines.resize(self.lines(job), Line::default());
        let (incumbent, met) = (job.run.best().clone(), job.run.is_met());
        let allowed = goal.typical_residual(problem.edges()).powi(2);
        let reached = job.run.score().misfit.squares / problem.edges() as f64;
        let aim =
            if met { allowed } else { allowed.max(NEXT_AIM * reached.min(1.0)) }.max(LEAST_AIM);
        let work = budget / self.lines(job) as f64 * self.sweeps / (self.sweeps + SETUP_SWEEPS);
        let (tactic, interrupt) = (self.tactic, job.run.driver.interrupt);
        let round =
            Round { tactic, problem, goal, interrupt, incumbent: &incumbent, length, work, aim };

        let mut done = budget;
        for candidate in play(&mut self.lines, &round, derive_seed(job.run.seed, self.rounds)) {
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

/// Makes one attempt per line, and returns what they found.
fn play(lines: &mut [Line], round: &Round<'_>, seed: u64) -> Vec<Candidate> {
    let closest = lines.iter().flat_map(|line| &line.closest);
    let leader = closest.min_by(|a, b| a.energy.total_cmp(&b.energy));
    // With each candidate comes the energy to beat, unless its line has started afresh.
    let results = threads::map(0..lines.len() as u64, |number| {
        let (own, mut rng) = (&lines[number as usize], rng(seed, number));
        let leads = own.closest.as_ref().zip(leader).is_some_and(|(a, b)| std::ptr::eq(a, b));
        if own.stale >= PATIENCE && !leads {
            return (round.afresh(&mut rng), None);
        }
        let base = match rng.random::<f64>() {
            dice if dice < FROM_LEADER => leader,
            dice if dice < FROM_LINE => own.closest.as_ref(),
            _ => None,
        };
        let found = round.attempt(base.map(|base| &base.mix), &mut rng);
        (found, Some(base.map_or(f64::INFINITY, |base| base.energy)))
    });
    for ((found, to_beat), own) in results.iter().zip(lines) {
        let before = own.closest.as_ref().map_or(f64::INFINITY, |own| own.energy);
        let gains = to_beat.is_none_or(|energy| found.energy < (1.0 - GAIN) * energy.min(before));
        own.stale = if gains { 0 } else { own.stale + 1 };
        if to_beat.is_none() || found.energy < before {
            own.closest = Some(found.clone());
        }
    }
    results.into_iter().map(|(found, _)| found).collect()
}
