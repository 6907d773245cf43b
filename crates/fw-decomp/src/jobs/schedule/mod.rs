//! Schedules: the fewest terms that come close enough to the demand.

pub(crate) mod curve;
mod grid;
mod noise;
mod palette;
mod replan;
mod serving;
mod shorten;
mod spare;
mod start;
mod subsets;

pub(crate) use grid::FINEST_SCALE;
use noise::Denoise;
use palette::Palette;
pub(crate) use replan::{as_it_was, replan};
use serving::Serve;
use shorten::{Shorten, Tactic};

use crate::bounds::{TwoNodes, bounded};
use crate::construct::{self, Deferred, Grid, Peelings};
use crate::jobs::exact::{Peels, Recover, Slivers, Widen};
use crate::jobs::paper::{Efcfw, Ending, Fault, Fcfw, Parts, drive};
use crate::model::{EdgeSet, Goal, Mix, Remainder, Status, Work, rounding};
use crate::polytope::Feasibility;
use crate::search::{Allowance, Driver, Heuristic, Job, Run, Search};
use crate::weights::Pool;

/// At effort 1, the work for each edge and term, and its limit.
const WORK_PER_EDGE_AND_TERM: Work = 3e6;
const MAX_WORK: Work = 6e9;
/// The default gets what the last term of a tiny demand takes, and more by its size, up to a limit.
const BASE_QUICK_WORK: Work = 6e7;
const QUICK_WORK_PER_EDGE_SQUARED: Work = 1.1e4;
const MAX_QUICK_WORK: Work = 5e8;
/// On a demand of many nodes that limit would not pay for one step, so it is at least this for each.
const LARGE_QUICK_WORK_PER_NODE: Work = 2e5;
/// On a grid of fewer ticks than this, annealing beats any beam and has a better use for its work.
const BEAM_TICKS: i64 = 10_000;
/// Dropping one term in this many between re-fits lets the others take over their work.
const DROP_ONE_IN: usize = 4;

pub(crate) struct Scheduling<'a> {
    pub run: Run<'a>,
    fit: &'a Feasibility<'a>,
    /// Whether any mix has met the target, even one that is longer than allowed.
    reached: bool,
    own: Option<Peelings>,
    coarse: Option<Peelings>,
    /// The colouring, which may miss the target but is short, for annealing to build on.
    coloured: Mix,
}

impl Job for Scheduling<'_> {
    type Objective = Goal;

    fn run(&self) -> &Run<'_> {
        &self.run
    }
}

impl Peels for Scheduling<'_> {
    fn peelings(&self, grid: Grid) -> Option<&Peelings> {
        if grid == Grid::Own { self.own.as_ref() } else { self.coarse.as_ref() }
    }

    fn update(&mut self, grid: Grid, change: impl FnOnce(&mut Peelings)) {
        let Some(peelings) = (if grid == Grid::Own { &mut self.own } else { &mut self.coarse })
        else {
            return;
        };
        let before = (peelings.best.complete, peelings.best.terms.len());
        change(peelings);
        if before != (peelings.best.complete, peelings.best.terms.len()) {
            let mix = peelings.mix();
            self.offer(&mix);
        }
    }

    /// An exact peeling that is a little longer than the best may still lose its lightest terms.
    fn most_terms(&self, grid: Grid) -> usize {
        let known = self.peelings(grid).map(|found| &found.best).filter(|best| best.complete);
        let near_best = self.run.best().len() + self.run.best().len() / DROP_ONE_IN + 1;
        known.map_or(near_best, |best| near_best.min(best.terms.len().saturating_sub(1)))
    }
}

impl Heuristic<Scheduling<'_>> for TwoNodes {
    fn name(&self) -> &'static str {
        "two-node bound"
    }

    fn price(&self, _: &Scheduling<'_>) -> Option<Work> {
        self.next_work()
    }

    fn step(&mut self, job: &mut Scheduling<'_>, _: Work) -> Work {
        self.raise(job.run.driver.problem, &mut job.run.objective.lower_bound)
    }
}

impl<'a> Scheduling<'a> {
    pub fn new(driver: &'a Driver<'a>, goal: Goal, fit: &'a Feasibility<'a>) -> Self {
        let run = Run::new(driver, goal);
        Self { reached: run.is_met(), run, own: None, coarse: None, fit, coloured: Mix::default() }
    }

    /// Offers a mix, cut down if it is longer than allowed. Says whether it meets the target.
    pub fn offer(&mut self, mix: &Mix) -> bool {
        let fit = self.run.offer(mix);
        if fit.length > self.run.objective.length {
            self.run.offer(&self.truncated(mix, self.run.objective.length));
        }
        if fit.is_met && fit.length == self.run.best().len() {
            if let Some(lean) = spare::without_spare_terms(&self.run) {
                self.run.offer(&lean);
            }
        }
        self.reached |= fit.is_met;
        fit.is_met
    }

    /// At most `length` of the terms, re-fitted. Those that serve least are dropped first.
    pub fn truncated(&self, mix: &Mix, length: usize) -> Mix {
        let worth = |(set, weight): &(EdgeSet, f64)| weight * weight * set.len() as f64;
        let mut mix = mix.clone();
        loop {
            let keep = (mix.len() - mix.len() / DROP_ONE_IN).saturating_sub(1).max(length);
            let mut terms: Vec<_> = mix.sets.into_iter().zip(mix.weights).collect();
            terms.sort_by(|a, b| worth(b).total_cmp(&worth(a)));
            mix = terms.into_iter().take(keep).collect();
            if mix.len() <= self.run.problem.limits.refitted_terms && !self.run.is_stopped() {
                mix = Pool::refit(self.run.problem.demand(), &mix);
            }
            if mix.len() <= length {
                return mix;
            }
        }
    }

    /// The length to work at: below the best if that meets the goal, or else the most allowed.
    fn next_length(&self, stride: usize) -> Option<usize> {
        let (best, goal) = (self.run.best().len(), &self.run.objective);
        let length = if self.run.is_met() {
            Some(best.saturating_sub(stride).max(goal.lower_bound)).filter(|&length| length < best)
        } else {
            (goal.length < usize::MAX).then(|| goal.length.min(self.run.problem.edges()))
        };
        length.filter(|&length| length > 0)
    }

    /// A demand that does not fit gets its least-squares fit, unless the target forgives the overload.
    fn fit_closest(&mut self, parts: &mut Parts) -> Result<(), Fault> {
        let (driver, goal, load) = (self.run.driver, self.run.objective, self.fit.load());
        let is_forgiven = self.reached || (goal.least_error && load < rounding::SLIVER);
        if load <= 1.0 || is_forgiven || driver.is_stopped() {
            return Ok(());
        }
        let mut run = Run::new(driver, Goal { length: usize::MAX, ..goal });
        let from = Pool::refit(driver.problem.demand(), self.run.best());
        let mut fcfw = Fcfw::new(driver.problem, &from);
        let ending = drive(&mut fcfw, &mut run, parts, parts.max_iterations);
        self.offer(run.best());
        ending.map(drop)
    }

    /// The heuristics of a schedule, of which each says for itself when it applies.
    pub fn search<'h>(&mut self, deferred: Deferred) -> Search<'h, Self> {
        let (problem, goal) = (self.run.driver.problem, self.run.objective);
        let (edges, terms) = (problem.edges() as f64, self.run.best().len() as f64);
        let thorough = (WORK_PER_EDGE_AND_TERM * edges * terms).min(MAX_WORK);
        let large = LARGE_QUICK_WORK_PER_NODE * problem.nodes() as f64;
        let most_quick = large.clamp(MAX_QUICK_WORK, MAX_WORK / 2.0);
        let quick = BASE_QUICK_WORK + QUICK_WORK_PER_EDGE_SQUARED * edges * edges;
        let quick = quick.min(most_quick).min(thorough);
        let search = Search::new(Allowance { quick, thorough });
        self.run.report_start();
        if !self.run.searches() || self.run.is_proven() || self.run.is_stopped() {
            return search;
        }
        let (ticks, load) = (self.fit.demand.ticks(), self.fit.load());
        if let Some(ticks) = ticks.as_ref().filter(|_| load <= 1.0 && self.own.is_none()) {
            self.own = Some(Peelings::new(Remainder::of_ticks(ticks)));
        }
        // Where the target is so tight that an exact peeling competes, so do the exact job's beams.
        let is_own_best =
            self.coarse.is_none() && self.own.as_ref().is_some_and(Peelings::is_whole);
        let is_fine = self.coarse.as_ref().is_some_and(|grid| grid.start.horizon > BEAM_TICKS);
        deferred
            .add_to(search)
            .with(1.0, Recover::new(problem))
            .with(1.0, Denoise::new(problem, ticks))
            .with(0.25, TwoNodes::new(problem, goal))
            .with(if is_own_best { 6.0 } else { 0.5 }, Widen::mixes())
            .with(if is_fine { 1.0 } else { 0.0 }, Widen::new(Grid::Coarse))
            .with(if is_own_best { 12.0 } else { 0.0 }, Widen::new(Grid::Own))
            .with(1.0, Slivers::new(Grid::Coarse))
            .with(4.0, Serve::default())
            .with(4.0, Palette::default())
            .with(4.0, Shorten::new(Tactic::Hop, quick))
            .with(4.0, Shorten::new(Tactic::Reheat, quick))
    }

    /// If the demand does not fit, the goal is to be as close as the closest, in fewer terms.
    fn settle_for_closest(&mut self) {
        let (driver, goal, load) = (self.run.driver, self.run.objective, self.fit.load());
        let is_bound_by_length = self.reached || self.run.best().len() >= goal.length;
        if load > 1.0 && !self.run.is_met() && !is_bound_by_length && !goal.ignores_excess() {
            let squares = self.run.score().misfit.squares * (1.0 + rounding::MARGIN);
            let reachable = Goal { squares, worst: f64::INFINITY, lacking: f64::INFINITY, ..goal };
            let run = Run::new(driver, bounded(driver.problem, reachable, &|| driver.is_stopped()));
            let closest = std::mem::replace(&mut self.run, run).into_best();
            self.run.offer(&closest);
        }
    }

    pub fn ending(self, outcome: Result<(), Fault>) -> Ending {
        let is_cut = self.run.best().len() >= self.run.objective.length;
        let missed = if is_cut { Status::LengthLimit } else { Status::Stalled };
        let outcome = outcome.map(|()| self.run.stop_reason().unwrap_or(missed));
        Ending { lower_bound: self.run.objective.lower_bound, best: self.run.into_best(), outcome }
    }
}

pub(crate) fn solve<'a>(
    driver: &'a Driver<'a>,
    goal: Goal,
    fit: &'a Feasibility<'a>,
    parts: &mut Parts,
) -> Ending {
    let mut job = Scheduling::new(driver, goal, fit);
    let deferred = construct::start(&mut job);
    let mut outcome = job.fit_closest(parts);
    job.settle_for_closest();
    let mut search = job.search(deferred);
    if outcome.is_ok() && parts.sampler.is_some() {
        search.begin(&mut job);
        if !job.run.is_proven() {
            // Sampling may be paid for, so it stops once it cannot give a shorter schedule.
            let iterations = parts.max_iterations.min(job.run.best().len());
            let mut efcfw = Efcfw::new(fit.demand, driver.problem, driver.seed);
            outcome = drive(&mut efcfw, &mut job.run, parts, iterations).map(drop);
        }
    }
    if outcome.is_ok() {
        search.finish(&mut job);
    }
    job.ending(outcome)
}

/// The same search, from a given start.
pub(crate) fn refine<'a>(
    driver: &'a Driver<'a>,
    goal: Goal,
    fit: &'a Feasibility<'a>,
    start: &Mix,
) -> Ending {
    let mut job = Scheduling::new(driver, goal, fit);
    job.offer(start);
    if start.len() <= driver.problem.limits.refitted_terms {
        job.offer(&Pool::refit(driver.problem.demand(), start));
    }
    job.settle_for_closest();
    job.search(Deferred::default()).finish(&mut job);
    job.ending(Ok(()))
}
