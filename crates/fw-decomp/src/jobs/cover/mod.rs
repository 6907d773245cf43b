//! Covers: all the demand in the least time, or the most demand in a window.

mod bound;
pub(crate) mod colouring;
mod heuristics;
mod peeled;
mod population;
mod priced;
mod switches;
pub(crate) mod window;

use matching_core::{BoxError, MatchingSampler, derive_seed};

use bound::Floors;
pub(crate) use bound::Leftovers;
use heuristics::{Anneal, Colour, Greedy, Sharpen};
use peeled::Style;
pub(crate) use population::{Population, polish};

use crate::model::{Frame, Mix, Rota, Span, Work, rng};
use crate::polytope::least_horizon;
use crate::search::{Allowance, Driver, Effort, Job, Run, Search};
use crate::weights::durations::{fit, settle};

/// The work for each edge and term, and its limit: at effort 1, and by default.
const WORK_PER_EDGE_AND_TERM: Work = 1.5e6;
const MAX_WORK: Work = 3.2e9;
const QUICK_WORK_PER_EDGE_AND_TERM: Work = 3e4;
const MAX_QUICK_WORK: Work = 4e8;
/// The first style suits dense demands whose ports are alike in load, and the second those with a
/// few busy ports.
const FIRST_STYLE: Style = Style { overrun: 0.35, reserve: 1.0 };
const SECOND_STYLE: Style = Style { overrun: 0.8, reserve: 0.0 };
/// The start makes another cover while it is more than this factor above the bound.
const NEAR_BOUND: f64 = 1.04;
/// The start tries the colouring if the unavoidable delays come to this fraction of the largest load.
const COLOURED_DELAYS: f64 = 0.5;
/// A greedy cover reckons with a delay of at least this part of the busiest node's mean demand.
/// With less it would cut ever finer for next to nothing.
const LEAST_DELAY: f64 = 0.01;
/// The rounds of sampling, and the matchings asked for in each.
const SAMPLING_ROUNDS: u64 = 8;
const SAMPLES: usize = 5;
/// A sampler is shown what would be short if every duration were cut to this share.
const SAMPLED_SHARE: f64 = 0.9;

pub(crate) struct Covered {
    pub rota: Rota,
    /// Proven: the least makespan or, in a window, the least share unserved.
    pub bound: f64,
    pub fault: Option<BoxError>,
}

struct Covering<'a> {
    run: Run<'a, Span>,
    frame: Frame,
    floors: Floors,
    /// With a window, what it must leave unserved.
    leftovers: Option<Leftovers>,
    /// The rotas that annealing builds on.
    rotas: Population,
    is_coloured: bool,
}

impl Job for Covering<'_> {
    type Objective = Span;

    fn run(&self) -> &Run<'_, Span> {
        &self.run
    }
}

impl<'a> Covering<'a> {
    fn new(driver: &'a Driver<'a>, frame: Frame) -> Self {
        let problem = driver.problem;
        let floors = Floors::simple(problem, problem.plain_horizon());
        let leftovers = frame.window.map(|window| Leftovers::new(problem, &frame, window));
        let enough = leftovers.as_ref().map_or(floors.makespan(&frame), Leftovers::least);
        let (run, rotas) =
            (Run::new(driver, Span { frame, enough }), Population::new(frame, usize::MAX));
        Self { run, frame, floors, leftovers, rotas, is_coloured: false }
    }

    fn offer(&mut self, rota: &Rota) {
        self.run.consider(rota);
        if self.run.searches() {
            self.rotas.admit(self.run.problem, rota);
        }
    }

    fn offer_settled(&mut self, mut rota: Rota) {
        settle(self.run.problem, &self.frame, &mut rota);
        self.offer(&rota);
    }

    /// Offers a cover of all the demand on one switch, in every form that suits the frame.
    fn offer_whole(&mut self, mix: Mix) {
        let (problem, frame, mut rota) = (self.run.problem, self.frame, Rota::on_one_switch(mix));
        if frame.switches == 1 && frame.window.is_none() {
            return self.offer_settled(rota);
        }
        settle(problem, &frame.alone(), &mut rota);
        if frame.switches > 1 {
            self.offer_settled(switches::wrapped(&frame, &rota.mix));
        }
        self.offer_settled(switches::packed(&frame, &rota.mix));
    }

    /// Offers a cover of the whole demand, after fitting its durations. Returns the work of the fit.
    fn offer_polished(&mut self, mix: Mix) -> Work {
        let mut rota = Rota::on_one_switch(mix);
        let work = polish(self.run.problem, &self.frame.alone(), &mut rota, self.run.interrupt);
        self.offer_whole(rota.mix);
        work
    }

    /// The delay that greedy covers reckon with.
    fn felt_delay(&self) -> f64 {
        let problem = self.run.problem;
        self.frame.delay.max(LEAST_DELAY * problem.largest_load() / problem.largest_degree() as f64)
    }

    fn peel(&mut self, style: Style) {
        let (problem, interrupt) = (self.run.problem, self.run.interrupt);
        let (mut mix, is_whole) =
            peeled::cover(problem, &self.frame, self.floors.horizon, style, interrupt);
        if !is_whole {
            if self.run.score().length > 0 {
                return;
            }
            let rest = colouring::cover(problem, &mix.residual(problem.demand()), interrupt);
            mix.sets.extend(rest.sets);
            mix.weights.extend(rest.weights);
        }
        self.offer_whole(mix);
    }

    /// Offers the covers that split no pair.
    fn colour(&mut self) {
        let (problem, interrupt) = (self.run.problem, self.run.interrupt);
        self.is_coloured = true;
        let cover = colouring::cover(problem, problem.demand(), interrupt);
        let fewer =
            colouring::in_fewest_terms(problem, &cover, &mut rng(self.run.seed, 0), interrupt);
        self.offer_whole(cover);
        if let Some(fewer) = fewer {
            self.offer_whole(fewer);
        }
    }

    /// The sure start. Whatever is interrupted is finished by colouring.
    fn start(&mut self) {
        let (problem, frame) = (self.run.problem, self.frame);
        if frame.delay * problem.largest_degree() as f64 >= COLOURED_DELAYS * self.floors.horizon {
            self.colour();
        }
        let is_small = problem.edges() <= problem.limits.priced_edges && frame.window.is_none();
        let is_priced = is_small && frame.delay > 0.0 && !self.run.is_proven();
        if is_priced {
            if let Some(mix) = priced::cover(problem, frame.delay, self.run.interrupt) {
                self.offer_whole(mix);
            }
        }
        for style in [FIRST_STYLE, SECOND_STYLE] {
            let has_cover = self.run.score().length > 0;
            let is_near = frame.window.is_none()
                && self.run.score().makespan <= NEAR_BOUND * self.floors.makespan(&frame);
            let is_hurried = self.run.is_stopped() || (is_priced && !self.run.searches());
            let is_enough = is_near || frame.delay == 0.0 || is_hurried;
            if !has_cover || !(is_enough || self.run.is_proven()) {
                self.peel(style);
            }
        }
        // Whole slots may make the cover an edge colouring, with Vizing's limit on its length.
        if frame.whole && !self.is_coloured && !self.run.is_proven() {
            self.colour();
        }
        let is_free = frame.delay * problem.edges() as f64 <= LEAST_DELAY * self.floors.horizon;
        let is_bounded = match self.run.effort {
            Effort::Quick => problem.edges() <= problem.limits.odd_set_edges,
            _ => is_free || self.run.searches(),
        };
        if !problem.is_bipartite() && is_bounded && !self.run.is_proven() {
            self.mind_odd_sets(is_free && problem.edges() <= problem.limits.checked_edges);
        }
        self.run.report_start();
    }

    /// Raises the bound to what the odd sets need and, if asked, finds a cover that meets it.
    fn mind_odd_sets(&mut self, peels: bool) {
        let (problem, frame, driver) = (self.run.problem, self.frame, self.run.driver);
        let horizon = least_horizon(problem, &|| driver.is_stopped()).max(self.floors.horizon);
        self.floors = Floors::simple(problem, horizon);
        if frame.window.is_none() {
            self.run.objective.enough = self.floors.makespan(&frame);
        }
        if peels && !self.run.is_proven() && !driver.is_stopped() {
            if let Some(mix) = peeled::within_odd_sets(problem, &frame, horizon, driver.interrupt) {
                self.offer_whole(mix);
            }
        }
    }

    /// Gives the best rota each sampled matching as one more term.
    fn sample(&mut self, sampler: &mut dyn MatchingSampler) -> Result<(), BoxError> {
        let (problem, frame) = (self.run.problem, self.frame);
        for round in 0..SAMPLING_ROUNDS {
            if self.run.is_proven() || self.run.is_stopped() {
                break;
            }
            let mut base = self.run.best().clone();
            for duration in &mut base.mix.weights {
                *duration *= SAMPLED_SHARE;
            }
            let residual = problem.graph.with_weights(base.mix.residual(problem.demand()))?;
            for matching in sampler.sample(&residual, SAMPLES, derive_seed(self.run.seed, round))? {
                let edge =
                    |&(u, v): &(usize, usize)| problem.graph.edge_index(u, v).map(|e| e as u32);
                let set = matching.edges().iter().map(edge).collect::<Option<_>>();
                let mut rota = base.clone();
                let switch = round as usize % frame.switches;
                rota.push(set.ok_or("it gave an edge that has no demand")?, 0.0, switch);
                fit(problem, &frame, &mut rota, &|| self.run.is_stopped());
                self.offer(&rota);
            }
        }
        Ok(())
    }
}

pub(crate) fn solve<'a>(
    driver: &'a Driver<'a>,
    frame: Frame,
    sampler: Option<&mut (dyn MatchingSampler + 'static)>,
) -> Covered {
    if driver.problem.edges() == 0 {
        return Covered { rota: Rota::default(), bound: 0.0, fault: None };
    }
    let mut job = Covering::new(driver, frame);
    job.start();
    let size = (driver.problem.edges() * job.run.best().len().max(1)) as f64;
    let quick = (QUICK_WORK_PER_EDGE_AND_TERM * size).min(MAX_QUICK_WORK);
    let thorough = (WORK_PER_EDGE_AND_TERM * size).min(MAX_WORK);
    let mut search = Search::new(Allowance { quick, thorough });
    if driver.searches() {
        search = search
            .with(1.0, Colour)
            .with(1.0, Greedy::default())
            .with(1.0, Sharpen)
            .with(2.0, Anneal);
    }
    let fault = sampler.and_then(|sampler| {
        search.begin(&mut job);
        job.sample(sampler).err()
    });
    search.finish(&mut job);
    Covered { bound: job.run.objective.enough, rota: job.run.into_best(), fault }
}

/// The tightest bound that a run could prove, for checking a stored cover of this `makespan`.
#[cfg(feature = "io")]
pub(crate) fn bound(problem: &crate::model::Problem, frame: Frame, makespan: f64) -> f64 {
    if let Some(window) = frame.window {
        return Leftovers::new(problem, &frame, window).least();
    }
    let horizon = least_horizon(problem, &|| false).max(problem.plain_horizon());
    let mut floors = Floors::simple(problem, horizon);
    while floors.next_work(&frame, makespan).is_some() {
        floors.sharpen(problem);
    }
    floors.makespan(&frame)
}
