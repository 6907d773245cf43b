//! Covers: construct in several ways, bound, and search until the bound or the budget is reached.

use matching_core::{BoxError, MatchingSampler, derive_seed};

use crate::bounds::{Floors, Leftovers};
use crate::construct::priced::Priced;
use crate::construct::{richest, spread, undelayed, vizing};
use crate::driver::{Driver, Run};
use crate::improve::shortfall::{Population, polish};
use crate::model::{Frame, Mix, Problem, Rota, Span};
use crate::polytope::least_horizon;
use crate::weights::durations::{fit, settle};

/// The default budget in moves, for each edge and term, and its limit: about two seconds' worth.
const WORK_PER_EDGE_AND_TERM: f64 = 1.5e4;
const MAX_WORK: f64 = 2.5e7;
/// The steps that sharpening the bound may take: a small part of a second.
const BOUND_WORK: f64 = 2e8;
/// Greedy covers are made as if the delay were so many times the real one, to vary their lengths.
/// Effort 0 takes the first.
const DELAY_FACTORS: [f64; 6] = [1.0, 2.0, 4.0, 0.5, 10.0, 0.25];
/// Further greedy covers are made while they look at no more edges than this in all.
const CONSTRUCTION_WORK: f64 = 3e7;
/// A greedy cover reckons with a delay of at least this part of the busiest node's mean demand.
/// With less it would cut ever finer for next to nothing.
const LEAST_DELAY: f64 = 0.01;

/// The rounds of sampling, and the matchings asked for in each.
const SAMPLING_ROUNDS: u64 = 8;
const SAMPLES: usize = 5;
/// A sampler is shown what would be short if every duration were cut to this share.
const SAMPLED_SHARE: f64 = 0.9;

/// What a coverer keeps from demand to demand.
#[derive(Default)]
pub(crate) struct Tools {
    pub priced: Priced,
    pub sampler: Option<Box<dyn MatchingSampler>>,
}

pub(crate) struct Covered {
    pub rota: Rota,
    /// Proven: the least makespan or, in a window, the least share unserved.
    pub bound: f64,
    pub fault: Option<BoxError>,
}

/// A run, and the rotas that its search builds on.
struct Search<'a> {
    run: Run<'a, Span>,
    population: Population,
}

impl<'a> Search<'a> {
    fn new(driver: &'a Driver<'a>, span: Span) -> Self {
        Self { run: Run::new(driver, span), population: Population::new(span, usize::MAX) }
    }

    fn offer(&mut self, rota: &Rota) {
        self.run.consider(rota);
        if self.run.effort > 0.0 {
            self.population.admit(self.run.problem, rota);
        }
    }

    fn offer_fitted(&mut self, mut rota: Rota) {
        let (problem, frame) = (self.run.problem, self.run.objective().frame);
        if self.run.effort > 0.0 {
            polish(problem, &frame, &mut rota, self.run.interrupt);
        } else {
            settle(problem, &frame, &mut rota);
        }
        self.offer(&rota);
    }

    /// Spends this `share` of the run's work or time. `floor` bounds the cost at each length.
    fn improve(&mut self, share: f64, floor: &(dyn Fn(usize) -> f64 + Sync)) {
        let size = (self.run.problem.edges() * self.run.best().len()) as f64;
        let budget = self.run.budget(share * (WORK_PER_EDGE_AND_TERM * size).min(MAX_WORK));
        let phase = self.run.interrupt.sooner(share);
        while !self.run.is_proven()
            && !phase.is_due()
            && let Some(best) = self.population.round(&self.run, budget, floor)
        {
            self.run.consider(best);
            self.run.report();
        }
    }

    /// Gives the best rota each sampled matching as one more term.
    fn sample(&mut self, sampler: &mut dyn MatchingSampler) -> Result<(), BoxError> {
        let (problem, frame) = (self.run.problem, self.run.objective().frame);
        for round in 0..SAMPLING_ROUNDS {
            if self.run.is_proven() || self.run.is_stopped() {
                break;
            }
            let mut base = self.run.best().clone();
            base.mix.weights.iter_mut().for_each(|duration| *duration *= SAMPLED_SHARE);
            let residual = problem.graph.with_weights(base.mix.residual(problem.demand()))?;
            for matching in sampler.sample(&residual, SAMPLES, derive_seed(self.run.seed, round))? {
                let edge = |&(u, v): &(usize, usize)| {
                    problem.graph.edge_index(u, v).map(|edge| edge as u32)
                };
                let set = matching.edges().iter().map(edge).collect::<Option<_>>();
                let mut rota = base.clone();
                rota.push(
                    set.ok_or("it gave an edge that has no demand")?,
                    0.0,
                    round as usize % frame.switches,
                );
                fit(problem, &frame, &mut rota, &|| self.run.is_stopped());
                self.offer(&rota);
            }
        }
        Ok(())
    }
}

pub(crate) fn solve<'a>(driver: &'a Driver<'a>, frame: Frame, tools: &mut Tools) -> Covered {
    if driver.problem.edges() == 0 {
        return Covered { rota: Rota::default(), bound: 0.0, fault: None };
    }
    let (mut search, bound) = match frame.window {
        Some(window) => most_served(driver, frame, window, &mut tools.priced),
        None => least_time(driver, frame, None, &mut tools.priced),
    };
    let fault = tools.sampler.as_mut().and_then(|sampler| search.sample(sampler).err());
    Covered { rota: search.run.into_best(), bound, fault }
}

/// The tightest bound that a run could prove, for checking a stored one.
#[cfg(feature = "io")]
pub(crate) fn bound(problem: &Problem, frame: Frame) -> f64 {
    if let Some(window) = frame.window {
        return Leftovers::new(problem, &frame, window).least();
    }
    let mut floors = Floors::simple(problem, least_horizon(problem, &|| false));
    floors.sharpen(problem, frame.delay, f64::INFINITY, BOUND_WORK, &|| false);
    floors.makespan(&frame)
}

/// The delays that greedy constructions reckon with, as many as there is work for.
fn pretended_delays(driver: &Driver<'_>, delay: f64) -> impl Iterator<Item = f64> {
    let (problem, degree) = (driver.problem, driver.problem.largest_degree() as f64);
    let delay = delay.max(LEAST_DELAY * problem.largest_load() / degree);
    let affordable = CONSTRUCTION_WORK * driver.effort / (degree * problem.matching_work());
    DELAY_FACTORS.into_iter().take((affordable as usize).max(1)).map(move |factor| factor * delay)
}

/// With a `window`, the search only asks whether all the demand fits in it.
fn least_time<'a>(
    driver: &'a Driver<'a>,
    frame: Frame,
    window: Option<f64>,
    priced: &mut Priced,
) -> (Search<'a>, f64) {
    let (problem, stop) = (driver.problem, || driver.is_stopped());
    let mut floors = Floors::simple(problem, horizon(driver, frame));
    let alone = Frame { switches: 1, ..frame };
    let enough = |floors: &Floors, frame: Frame| {
        let fitting = window
            .map_or(0.0, |window| (window - frame.delay) * frame.switches as f64 + frame.delay);
        Span { frame, enough: floors.makespan(&frame).max(fitting) }
    };
    let mut search = Search::new(driver, enough(&floors, alone));
    construct(&mut search, &floors, priced);
    let share = if window.is_some() { 0.5 } else { 1.0 };
    if driver.effort > 0.0 && !search.run.is_proven() {
        let time = search.run.score().makespan + (frame.switches - 1) as f64 * frame.delay;
        floors.sharpen(problem, frame.delay, time, BOUND_WORK, &stop);
        search = search.again(driver, enough(&floors, alone));
        let share = if frame.switches > 1 { 0.5 * share } else { share };
        search.improve(share, &|terms| floors.makespan_with(&alone, terms));
    }
    let bound = floors.makespan(&frame);
    if frame.switches > 1 {
        let single = search;
        search = Search::new(driver, Span { frame, enough: bound.max(window.unwrap_or(0.0)) });
        for rota in std::iter::once(single.run.best()).chain(single.population.rotas()) {
            search.offer(&spread::wrapped(&frame, &rota.mix));
            search.offer_fitted(spread::packed(&frame, &rota.mix));
        }
        search.improve(share, &|terms| floors.makespan_with(&frame, terms));
    }
    (search, bound)
}

impl<'a> Search<'a> {
    /// The same rotas, under another objective.
    fn again(self, driver: &'a Driver<'a>, span: Span) -> Self {
        let mut search = Self::new(driver, span);
        search.offer(self.run.best());
        self.population.rotas().for_each(|rota| search.offer(rota));
        search
    }
}

/// What the durations must add up to. Odd sets are left out where time is short.
fn horizon(driver: &Driver<'_>, frame: Frame) -> f64 {
    if driver.problem.is_bipartite() || (driver.effort == 0.0 && frame.delay > 0.0) {
        return driver.problem.largest_load();
    }
    least_horizon(driver.problem, &|| driver.is_stopped())
}

/// Covers on one switch, the likeliest to meet the bound first.
fn construct(search: &mut Search<'_>, floors: &Floors, priced: &mut Priced) {
    let (problem, interrupt) = (search.run.problem, search.run.interrupt);
    let (frame, quick) = (search.run.objective().frame, search.run.effort == 0.0);
    let is_free =
        |problem: &Problem| frame.delay * problem.edges() as f64 <= LEAST_DELAY * floors.horizon;
    if is_free(problem)
        && let Some(mix) = undelayed::cover(problem, floors.horizon, frame.whole, interrupt)
    {
        search.offer_fitted(Rota::on_one_switch(mix));
    }
    // An infinite delay gives a colouring. At effort 0 that is worth its time only for whole slots.
    let mut delays: Vec<f64> = pretended_delays(&search.run, frame.delay).collect();
    if !quick || frame.whole {
        delays.insert(0, f64::INFINITY);
    }
    for delay in delays {
        let has_cover = search.run.score().length > 0;
        if search.run.is_proven() || (has_cover && interrupt.is_due()) {
            break;
        }
        search.offer_fitted(Rota::on_one_switch(priced.cover(problem, delay, interrupt)));
    }
    if !problem.is_bipartite() && search.run.best().len() > problem.largest_degree() + 1 {
        let coloured: Option<Mix> = vizing::cover(problem, interrupt);
        coloured.into_iter().for_each(|mix| search.offer_fitted(Rota::on_one_switch(mix)));
    }
    search.run.report();
}

fn most_served<'a>(
    driver: &'a Driver<'a>,
    frame: Frame,
    window: f64,
    priced: &mut Priced,
) -> (Search<'a>, f64) {
    let problem = driver.problem;
    let leftovers = Leftovers::new(problem, &frame, window);
    let mut search = Search::new(driver, Span { frame, enough: leftovers.least() });
    if leftovers.least() == 0.0 {
        let (all, _) = least_time(driver, Frame { window: None, ..frame }, Some(window), priced);
        search.offer_fitted(all.run.into_best());
    }
    for delay in pretended_delays(driver, frame.delay) {
        if !search.run.is_proven() {
            search.offer_fitted(richest::fill(
                problem,
                &frame,
                delay,
                usize::MAX,
                driver.interrupt,
            ));
        }
    }
    if driver.effort > 0.0 && !search.run.is_proven() && !driver.is_stopped() {
        // Where every pair has about the same demand, terms that finish all their edges do best.
        let coloured = priced.cover(problem, f64::INFINITY, driver.interrupt);
        search.offer_fitted(spread::packed(&frame, &coloured));
    }
    search.improve(1.0, &|terms| leftovers.with(terms));
    (search, leftovers.least())
}
