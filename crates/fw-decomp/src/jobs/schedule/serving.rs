//! The fewest terms that serve a given share, when a pair may be connected for longer than it needs.
//! The horizon is then a cover's window in which terms cost nothing.

use super::Scheduling;
use crate::jobs::cover::{Leftovers, Population, polish, window};
use crate::model::{Frame, Matcher, Rota, Work};
use crate::search::Heuristic;

/// Greedy schedules are made as if a term cost these parts of the horizon over the lower bound.
const DELAYS: [f64; 5] = [0.1, 0.3, 0.03, 1.0, 0.01];
/// The matchings that a greedy schedule solves for each term, with its polish.
const MATCHINGS_PER_TERM: f64 = 4.0;
/// One step drops at most one term in this many.
const TERMS_PER_STRIDE: usize = 16;
const FRAME: Frame = Frame { delay: 0.0, window: Some(1.0), switches: 1, whole: false, unit: 1.0 };

fn applies(job: &Scheduling<'_>) -> bool {
    job.run.objective.ignores_excess() && job.run.problem.full.is_empty()
}

/// Fills the horizon greedily.
#[derive(Default)]
pub(super) struct Fill {
    made: usize,
}

impl Heuristic<Scheduling<'_>> for Fill {
    fn name(&self) -> &'static str {
        "fill horizon"
    }

    fn price(&self, job: &Scheduling<'_>) -> Option<Work> {
        let matchings = MATCHINGS_PER_TERM * job.run.best().len() as f64;
        (applies(job) && self.made < DELAYS.len())
            .then(|| matchings * Matcher::work(job.run.problem))
    }

    fn step(&mut self, job: &mut Scheduling<'_>, budget: Work) -> Work {
        let (problem, goal, interrupt) =
            (job.run.driver.problem, job.run.objective, job.run.interrupt);
        let most = if job.run.is_met() { job.run.best().len() } else { goal.length };
        let delay = DELAYS[self.made] / goal.lower_bound.max(1) as f64;
        let mut rota = window::fill(problem, &FRAME, delay, most, interrupt);
        let work = polish(problem, &FRAME, &mut rota, interrupt);
        job.offer(&rota.mix);
        job.seeds.push(rota.mix);
        self.made += 1;
        budget / 2.0 + work
    }
}

/// Anneals at a length below the best or, while the goal is missed, at any that is allowed.
#[derive(Default)]
pub(super) struct Serve {
    /// The rotas at the length in hand, with the length of the best and the seeds that they had.
    level: Option<(Population, usize, usize)>,
    leftovers: Option<Leftovers>,
    /// The terms that a level leaves out, less 1.
    stride: usize,
}

impl Heuristic<Scheduling<'_>> for Serve {
    fn name(&self) -> &'static str {
        "anneal service"
    }

    fn price(&self, job: &Scheduling<'_>) -> Option<Work> {
        let (problem, best) = (job.run.problem, job.run.best().len());
        let level = self.level.as_ref().filter(|level| level.1 == best);
        let first = || Population::first_price(problem, best);
        level.map_or_else(first, |level| level.0.price(problem)).filter(|_| applies(job))
    }

    fn step(&mut self, job: &mut Scheduling<'_>, _: Work) -> Work {
        let (problem, best) = (job.run.driver.problem, job.run.best().len());
        let leftovers = self.leftovers.get_or_insert_with(|| Leftovers::new(problem, &FRAME, 1.0));
        let known = self.level.take().filter(|level| level.1 == best);
        let is_first = known.is_none();
        let (mut rotas, _, seeds) = known.unwrap_or_else(|| {
            let most = job.next_length(self.stride + 1).unwrap_or(job.run.objective.length);
            let mut rotas = Population::new(FRAME, most);
            rotas.admit(problem, &Rota::on_one_switch(job.run.best().clone()));
            (rotas, best, 0)
        });
        for seed in &job.seeds[seeds..] {
            rotas.admit(problem, &Rota::on_one_switch(seed.tidied()));
        }
        let (found, work) = rotas.round(&job.run, &|terms| leftovers.with(terms));
        let met = job.offer(&found.mix);
        // Bold steps while they succeed at once, and then single ones.
        self.level = (met || self.stride == 0).then_some((rotas, best, job.seeds.len()));
        self.stride =
            if met && is_first { (2 * self.stride + 1).min(best / TERMS_PER_STRIDE) } else { 0 };
        work
    }
}
