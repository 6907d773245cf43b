//! Greedy lotteries in which each term spends a part of the allowed error on running longer.

use crate::jobs::schedule::Scheduling;
use crate::model::{EdgeSet, Goal, Matcher, Misfit, Mix, Problem, Work};
use crate::search::{Heuristic, Interrupt};

/// Each term may spend so many times its even part of the error.
const SPENDING: [f64; 5] = [1.0, 2.0, 0.5, 4.0, 0.2];
/// The matchings that a term takes, as a rule.
const MATCHINGS_PER_TERM: f64 = 3.0;
/// Serving too long costs this many times what serving gains, which keeps it for where it must be.
const EXCESS_COST: f64 = 8.0;
/// The durations that a term aims at: at most so many, each this many times the best so far, or
/// after a miss halfway back on a log scale, until they are this close.
const AIMS: usize = 6;
const BOLDER: f64 = 1.3;
const CLOSE_AIMS: f64 = 1.08;
/// Halving this often finds a term's duration to well within any goal.
const BISECTIONS: usize = 50;

#[derive(Default)]
pub(super) struct Overserve {
    made: usize,
}

impl Overserve {
    fn most_terms(job: &Scheduling<'_>) -> usize {
        let allowed = job.run.objective.length.min(job.run.problem.edges());
        if job.run.is_met() { job.run.best().len() } else { allowed }
    }
}

impl Heuristic<Scheduling<'_>> for Overserve {
    fn name(&self) -> &'static str {
        "overserve"
    }

    fn price(&self, job: &Scheduling<'_>) -> Option<Work> {
        let matchings = MATCHINGS_PER_TERM * job.run.best().len() as f64;
        (self.made < SPENDING.len()).then(|| matchings * Matcher::work(job.run.problem))
    }

    fn step(&mut self, job: &mut Scheduling<'_>, _: Work) -> Work {
        let (problem, most) = (job.run.driver.problem, Self::most_terms(job));
        let mut drawer =
            Drawer { problem, goal: job.run.objective, matcher: Matcher::default(), solved: 0 };
        job.offer(&drawer.greedy(SPENDING[self.made] / most as f64, most, job.run.interrupt));
        self.made += 1;
        drawer.solved as f64 * Matcher::work(problem)
    }
}

struct Drawer<'a> {
    problem: &'a Problem,
    goal: Goal,
    matcher: Matcher,
    /// The matchings solved so far.
    solved: usize,
}

impl Drawer<'_> {
    /// Each term may spend this `share` of the error. It ends when the goal is met or at `most_terms`.
    fn greedy(&mut self, share: f64, most_terms: usize, interrupt: Interrupt<'_>) -> Mix {
        let (mut horizon, mut ratio) = (1.0, 1.0 / self.problem.largest_degree() as f64);
        let (mut left, mut mix) = (self.problem.demand().to_vec(), Mix::default());
        while mix.len() < most_terms && horizon > 0.0 && !interrupt.is_due() {
            let found = self.longest_term(&left, horizon, ratio * horizon, share);
            let Some((set, duration)) = found else { break };
            let after = |duration: f64| Mix::from_iter([(set.clone(), duration)]).residual(&left);
            // As the last term, it would take all the time that is left.
            let is_last = self.goal.is_met(Misfit::of(&after(horizon)));
            let duration = if is_last { horizon } else { duration };
            (left, ratio, horizon) = (after(duration), duration / horizon, horizon - duration);
            mix.push(set, duration);
        }
        mix
    }

    fn longest_term(
        &mut self,
        left: &[f64],
        horizon: f64,
        guess: f64,
        share: f64,
    ) -> Option<(EdgeSet, f64)> {
        let (problem, mut best, mut aim) =
            (self.problem, None::<(EdgeSet, f64)>, (BOLDER * guess).min(horizon));
        let slack: Vec<f64> =
            problem.loads(|edge| left[edge].max(0.0)).iter().map(|load| horizon - load).collect();
        let urgency: Vec<f64> = slack
            .iter()
            .zip(&problem.full)
            .map(|(&slack, &full)| if full { f64::INFINITY } else { slack.max(0.0) })
            .collect();
        let mut missed = f64::INFINITY;
        for _ in 0..AIMS {
            let excess = |room: f64| (1.0 - room.max(0.0) / aim).max(0.0);
            let gain = |edge: usize| {
                let (parts, (u, v)) = (left[edge].max(0.0) / aim, problem.ends(edge as u32));
                // The root favours edges that are then nearly finished.
                let served = parts.sqrt() - (parts - 1.0).max(0.0).sqrt();
                let saved = excess(urgency[u]) + excess(urgency[v]) - excess(left[edge]);
                (served + EXCESS_COST * saved) / (1.0 + 2.0 * EXCESS_COST)
            };
            self.solved += 1;
            let found = self.matcher.serving_all(problem, gain).map(|set| {
                let duration = self.duration(&set, left, &urgency, horizon, share);
                (set, duration)
            });
            if found.as_ref().is_none_or(|found| found.1 < aim) {
                missed = aim;
            }
            best = best.into_iter().chain(found).max_by(|a, b| a.1.total_cmp(&b.1));
            let reached = best.as_ref().map_or(0.0, |best| best.1);
            if missed <= CLOSE_AIMS * reached || reached >= horizon {
                break;
            }
            let halfway = (missed * reached.max(missed / 16.0)).sqrt();
            aim = if missed.is_finite() { halfway } else { (BOLDER * reached).min(horizon) };
        }
        best.filter(|best| best.1 > 0.0)
    }

    /// The longest duration at which edges served too long, and nodes idle too long, are within the share.
    fn duration(
        &self,
        set: &EdgeSet,
        left: &[f64],
        slack: &[f64],
        horizon: f64,
        share: f64,
    ) -> f64 {
        let mut rooms = slack.to_vec();
        for &edge in set {
            let (u, v) = self.problem.ends(edge);
            (rooms[u], rooms[v]) = (left[edge as usize].max(0.0), f64::INFINITY);
        }
        rooms.retain(|&room| room < horizon);
        let (mut works, mut fails) = (0.0, horizon);
        for step in 0..BISECTIONS {
            let duration = if step == 0 { horizon } else { (works + fails) / 2.0 };
            rooms.retain(|&room| room < fails);
            let excess: Vec<f64> = rooms.iter().map(|room| (duration - room).max(0.0)).collect();
            let Misfit { squares, worst, lacking } = Misfit::of(&excess);
            if self.goal.is_met(Misfit {
                squares: squares / share,
                worst: worst / share,
                lacking: lacking / share,
            }) {
                works = duration;
            } else {
                fails = duration;
            }
        }
        works
    }
}
