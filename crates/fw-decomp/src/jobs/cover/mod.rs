//! Covers: all the demand in the least time, or the most demand in a window.

mod bound;
mod heuristics;
mod limited;
mod population;
mod replan;
mod start;
mod switches;

use matching_core::{BoxError, Demand, MatchingSampler, derive_seed};

use bound::Floors;
pub(crate) use bound::Leftovers;
use heuristics::{Anneal, Greedy, OddSets, Sharpen};
pub(crate) use population::Population;
use population::polish;
pub(crate) use replan::replan;

use crate::construct::{self, Peelings};
use crate::jobs::exact::Recover;
use crate::model::{Frame, Mix, PairLimit, Rota, Span, Work};
use crate::polytope::least_horizon;
use crate::search::{Allowance, Driver, Job, Run, Search};
use crate::weights::durations::{fit, settle};

/// The work for each edge and term, and its limit: at effort 1, and by default.
const WORK_PER_EDGE_AND_TERM: Work = 1.5e6;
const MAX_WORK: Work = 3.2e9;
const QUICK_WORK_PER_EDGE_AND_TERM: Work = 3e4;
const MAX_QUICK_WORK: Work = 4e8;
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
    demand: &'a Demand,
    /// The peelings of the demand's own ticks, in which a mix may show.
    own: Option<Peelings>,
    /// Whether the floors have yet to take the odd sets into account.
    lacks_odd_sets: bool,
}

impl Job for Covering<'_> {
    type Objective = Span;

    fn run(&self) -> &Run<'_, Span> {
        &self.run
    }
}

impl<'a> Covering<'a> {
    fn new(driver: &'a Driver<'a>, demand: &'a Demand, frame: Frame) -> Self {
        let problem = driver.problem;
        let floors = Floors::simple(problem, &frame, problem.plain_horizon());
        let leftovers = frame.window.map(|window| Leftovers::new(problem, &frame, window));
        let enough = leftovers.as_ref().map_or(floors.makespan(&frame), Leftovers::least);
        let (run, rotas) =
            (Run::new(driver, Span { frame, enough }), Population::new(frame, usize::MAX));
        let lacks_odd_sets = !problem.is_bipartite() && frame.window.is_none();
        Self { run, frame, floors, leftovers, rotas, demand, own: None, lacks_odd_sets }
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
        let (problem, frame) = (self.run.problem, self.frame);
        if mix.sets.iter().all(|set| set.len() <= frame.max_pairs) {
            return self.offer_within_limit(mix);
        }
        let evened =
            limited::evened(problem, &frame, &mix, self.floors.horizon, self.run.interrupt);
        for mix in [mix, evened] {
            self.offer_within_limit(limited::chunked(problem, &frame, &mix));
        }
    }

    fn offer_within_limit(&mut self, mix: Mix) {
        let (problem, frame, mut rota) = (self.run.problem, self.frame, Rota::on_one_switch(mix));
        if frame.switches == 1 && frame.window.is_none() {
            return self.offer_settled(rota);
        }
        if frame.window.is_none() || rota.mix.unseated(problem.edges()) == 0 {
            settle(problem, &frame.alone(), &mut rota);
        }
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

    /// Raises the bound to what the odd sets need.
    fn mind_odd_sets(&mut self) {
        let (problem, driver) = (self.run.problem, self.run.driver);
        self.floors.raise_to(least_horizon(problem, &|| driver.is_stopped()));
        self.run.objective.enough = self.floors.makespan(&self.frame);
        self.lacks_odd_sets = false;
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
                let mut set = set.ok_or("it gave an edge that has no demand")?;
                PairLimit::keep_best(frame.max_pairs, &mut set, |edge| residual.weights()[edge]);
                rota.push(set, 0.0, switch);
                fit(problem, &frame, &mut rota, &|| self.run.is_stopped());
                self.offer(&rota);
            }
        }
        Ok(())
    }
}

pub(crate) fn solve<'a>(
    driver: &'a Driver<'a>,
    demand: &'a Demand,
    frame: Frame,
    sampler: Option<&mut (dyn MatchingSampler + 'static)>,
) -> Covered {
    if driver.problem.edges() == 0 {
        return Covered { rota: Rota::default(), bound: 0.0, fault: None };
    }
    let mut job = Covering::new(driver, demand, frame);
    // With next to no delay, the odd sets are all that the bound lacks.
    let is_free = frame.delay * driver.problem.edges() as f64 <= LEAST_DELAY * job.floors.horizon;
    if is_free && job.lacks_odd_sets {
        job.mind_odd_sets();
    }
    let deferred = construct::start(&mut job);
    job.run.report_start();
    let size = (driver.problem.edges() * job.run.best().len().max(1)) as f64;
    let quick = (QUICK_WORK_PER_EDGE_AND_TERM * size).min(MAX_QUICK_WORK);
    let thorough = (WORK_PER_EDGE_AND_TERM * size).min(MAX_WORK);
    let mut search = Search::new(Allowance { quick, thorough });
    if driver.searches() {
        job.own = job.own.take().or_else(|| job.own_amounts().ok());
        search = deferred
            .add_to(search)
            .with(1.0, OddSets)
            .with(0.1, Recover::new(driver.problem))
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
    let mut floors = Floors::simple(problem, &frame, horizon);
    while floors.next_work(&frame, makespan).is_some() {
        floors.sharpen(problem);
    }
    floors.makespan(&frame)
}
