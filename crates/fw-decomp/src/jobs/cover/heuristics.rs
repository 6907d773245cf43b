//! The cover's heuristics.

use super::{Covering, colouring, polish, window};
use crate::model::{Rota, Work};
use crate::search::Heuristic;

/// Greedy covers are made as if the delay were so many times the real one, to vary their lengths.
/// An infinite one splits no demand.
const DELAY_FACTORS: [f64; 6] = [1.0, 2.0, 4.0, 0.5, 10.0, 0.25];
/// Fitting the durations costs about as much again as choosing the matchings.
const WITH_FIT: f64 = 2.0;

/// Further first answers, with fitted durations, for annealing to build on.
pub(super) struct Construct {
    /// The delays still to reckon with, as factors, the next one last.
    factors: Vec<f64>,
    name: &'static str,
}

impl Construct {
    pub fn colouring() -> Self {
        Self { factors: vec![f64::INFINITY], name: "colouring" }
    }

    pub fn greedy() -> Self {
        Self { factors: DELAY_FACTORS.into_iter().rev().collect(), name: "greedy covers" }
    }
}

impl Heuristic<Covering<'_>> for Construct {
    fn name(&self) -> &'static str {
        self.name
    }

    fn price(&self, job: &Covering<'_>) -> Option<Work> {
        let is_colouring = self.factors.last()?.is_infinite();
        Some(if is_colouring {
            colouring::work(job.run.problem)
        } else {
            WITH_FIT * job.greedy_work()
        })
    }

    fn step(&mut self, job: &mut Covering<'_>, budget: Work) -> Work {
        let (problem, frame, interrupt) = (job.run.driver.problem, job.frame, job.run.interrupt);
        let delay = self.factors.pop().unwrap_or(1.0) * job.felt_delay();
        let mut work = 0.0;
        if delay.is_infinite() {
            job.offer_whole(colouring::cover(problem, problem.demand()));
            return budget;
        }
        if frame.window.is_none() || job.whole.is_some() {
            let mut rota = Rota::on_one_switch(job.priced.cover(problem, delay, interrupt));
            work += job.greedy_work() + polish(problem, &frame.alone(), &mut rota, interrupt);
            job.offer_whole(rota.mix);
        }
        if frame.window.is_some() {
            let mut rota = window::fill(problem, &frame, delay, usize::MAX, interrupt);
            work += WITH_FIT * job.greedy_work() + polish(problem, &frame, &mut rota, interrupt);
            job.offer(&rota);
        }
        work
    }
}

/// Raises the bound on the makespan, one number of terms at a time.
pub(super) struct Sharpen;

impl Heuristic<Covering<'_>> for Sharpen {
    fn name(&self) -> &'static str {
        "makespan bound"
    }

    fn price(&self, job: &Covering<'_>) -> Option<Work> {
        let makespan = job.run.score().makespan;
        job.floors.next_work(&job.frame, makespan).filter(|_| job.frame.window.is_none())
    }

    fn step(&mut self, job: &mut Covering<'_>, budget: Work) -> Work {
        job.floors.sharpen(job.run.problem);
        job.run.objective.enough = job.floors.makespan(&job.frame);
        budget
    }
}

/// Anneals the best rotas of each length: those in the frame, or `whole` covers on one switch.
pub(super) struct Anneal {
    pub whole: bool,
}

impl Heuristic<Covering<'_>> for Anneal {
    fn name(&self) -> &'static str {
        if self.whole { "anneal one switch" } else { "anneal cover" }
    }

    fn price(&self, job: &Covering<'_>) -> Option<Work> {
        if self.whole { job.whole.as_ref()? } else { &job.rotas }.price(job.run.problem)
    }

    fn step(&mut self, job: &mut Covering<'_>, _: Work) -> Work {
        let (frame, floors, leftovers) = (job.frame, &job.floors, &job.leftovers);
        if let Some(whole) = job.whole.as_mut().filter(|_| self.whole) {
            let (best, work) =
                whole.round(&job.run, &|terms| floors.makespan_with(&frame.alone(), terms));
            job.offer_whole(best.mix);
            return work;
        }
        let (best, work) = job.rotas.round(&job.run, &|terms| match leftovers {
            Some(leftovers) => leftovers.with(terms),
            None => floors.makespan_with(&frame, terms),
        });
        job.run.consider(&best);
        work
    }
}
