//! The cover's heuristics.

use super::Covering;
use crate::construct::{few_pairs, priced};
use crate::model::{Matcher, Work};
use crate::search::Heuristic;

/// Greedy covers are made as if the delay were so many times the real one, to vary the lengths.
const DELAY_FACTORS: [f64; 6] = [1.0, 2.0, 4.0, 0.5, 10.0, 0.25];
/// Fitting the durations costs about as much again as choosing the matchings.
const WITH_FIT: f64 = 2.0;
/// The flows that find the tightest odd set take as long as this many matchings.
const FLOW_MATCHINGS: f64 = 8.0;

/// Raises the bound to what the odd sets need.
pub(super) struct OddSets;

impl Heuristic<Covering<'_>> for OddSets {
    fn name(&self) -> &'static str {
        "odd-set bound"
    }

    fn price(&self, job: &Covering<'_>) -> Option<Work> {
        job.lacks_odd_sets.then(|| FLOW_MATCHINGS * Matcher::work(job.run.problem))
    }

    fn step(&mut self, job: &mut Covering<'_>, budget: Work) -> Work {
        job.mind_odd_sets();
        budget
    }
}

/// Covers whose every term is a heaviest matching. They cost more than peeling, and are often shorter.
#[derive(Default)]
pub(super) struct Greedy {
    made: usize,
}

impl Heuristic<Covering<'_>> for Greedy {
    fn name(&self) -> &'static str {
        "greedy covers"
    }

    fn price(&self, job: &Covering<'_>) -> Option<Work> {
        if job.frame.limits_pairs() {
            let work = WITH_FIT * few_pairs::work(job.run.problem, &job.frame);
            return (self.made < few_pairs::SOFTNESSES.len()).then_some(work);
        }
        let matchings = WITH_FIT * job.run.best().len().max(1) as f64;
        let applies = self.made < DELAY_FACTORS.len() && job.frame.window.is_none();
        applies.then(|| matchings * Matcher::work(job.run.problem))
    }

    fn step(&mut self, job: &mut Covering<'_>, budget: Work) -> Work {
        let (problem, interrupt) = (job.run.problem, job.run.interrupt);
        let whole = if job.frame.limits_pairs() {
            let softness = few_pairs::SOFTNESSES[self.made];
            few_pairs::cover(problem, &job.frame.alone(), softness, interrupt)
        } else {
            priced::cover(problem, DELAY_FACTORS[self.made] * job.felt_delay(), interrupt)
        };
        self.made += 1;
        budget + whole.map_or(0.0, |mix| job.offer_polished(mix))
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

/// Anneals the best rotas of each length.
pub(super) struct Anneal;

impl Heuristic<Covering<'_>> for Anneal {
    fn name(&self) -> &'static str {
        "anneal cover"
    }

    fn price(&self, job: &Covering<'_>) -> Option<Work> {
        job.rotas.price(job.run.problem)
    }

    fn step(&mut self, job: &mut Covering<'_>, _: Work) -> Work {
        let (frame, floors, leftovers) = (job.frame, &job.floors, &job.leftovers);
        let (best, work) = job.rotas.round(&job.run, &|terms| match leftovers {
            Some(leftovers) => leftovers.with(terms),
            None => floors.makespan_with(&frame, terms),
        });
        job.run.consider(&best);
        work
    }
}
