//! Covers: all the demand in the least time, or the most demand in a window.

mod bound;
pub(crate) mod colouring;
mod heuristics;
mod population;
mod priced;
mod switches;
mod undelayed;
mod vizing;
pub(crate) mod window;

use matching_core::{BoxError, MatchingSampler, derive_seed};

use bound::Floors;
pub(crate) use bound::Leftovers;
use heuristics::{Anneal, Construct, Sharpen};
pub(crate) use population::{Population, polish};
pub(crate) use priced::Priced;

use crate::model::{Frame, Matcher, Mix, Rota, Span, Work};
use crate::polytope::least_horizon;
use crate::search::{Allowance, Driver, Job, Run, Search};
use crate::weights::durations::{fit, settle};

/// The work for each edge and term, and its limit: at effort 1, and by default.
const WORK_PER_EDGE_AND_TERM: Work = 1.5e6;
const MAX_WORK: Work = 3.2e9;
const QUICK_WORK_PER_EDGE_AND_TERM: Work = 3e4;
const MAX_QUICK_WORK: Work = 2e8;
/// The start has a matching for each term if that takes no more than this. Otherwise it colours.
const START_WORK: Work = 1e8;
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
    /// The rotas that annealing builds on: in the frame, and whole covers on one switch.
    rotas: Population,
    whole: Option<Population>,
    priced: &'a mut Priced,
}

impl Job for Covering<'_> {
    type Objective = Span;

    fn run(&self) -> &Run<'_, Span> {
        &self.run
    }
}

impl<'a> Covering<'a> {
    fn new(driver: &'a Driver<'a>, frame: Frame, priced: &'a mut Priced) -> Self {
        let problem = driver.problem;
        // Odd sets are left out where time is short.
        let horizon = if problem.is_bipartite() || (!driver.searches() && frame.delay > 0.0) {
            problem.largest_load()
        } else {
            least_horizon(problem, &|| driver.is_stopped())
        };
        let floors = Floors::simple(problem, horizon);
        let leftovers = frame.window.map(|window| Leftovers::new(problem, &frame, window));
        let enough = leftovers.as_ref().map_or(floors.makespan(&frame), Leftovers::least);
        let all_may_fit = frame.window.is_some() && enough == 0.0;
        let has_whole = all_may_fit || (frame.window.is_none() && frame.switches > 1);
        Self {
            run: Run::new(driver, Span { frame, enough }),
            frame,
            floors,
            leftovers,
            rotas: Population::new(frame, usize::MAX),
            whole: has_whole.then(|| Population::new(frame.alone(), usize::MAX)),
            priced,
        }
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
        if let Some(whole) = self.whole.as_mut().filter(|_| self.run.searches()) {
            whole.admit(problem, &rota);
        }
        if frame.switches > 1 {
            self.offer_settled(switches::wrapped(&frame, &rota.mix));
        }
        self.offer_settled(switches::packed(&frame, &rota.mix));
    }

    /// The delay that greedy covers reckon with.
    fn felt_delay(&self) -> f64 {
        let problem = self.run.problem;
        self.frame.delay.max(LEAST_DELAY * problem.largest_load() / problem.largest_degree() as f64)
    }

    /// What a greedy cover costs, with a matching for each term.
    fn greedy_work(&self) -> Work {
        self.run.problem.largest_degree() as f64 * Matcher::work(self.run.problem)
    }

    /// The sure start. Whatever is interrupted is finished by colouring.
    fn start(&mut self) {
        let (problem, frame, interrupt) = (self.run.problem, self.frame, self.run.interrupt);
        let is_affordable = self.greedy_work() <= START_WORK;
        let is_free = frame.delay * problem.edges() as f64 <= LEAST_DELAY * self.floors.horizon;
        let wants_all = frame.window.is_none() || self.whole.is_some();
        if wants_all && is_free && is_affordable {
            let peeled = undelayed::cover(problem, self.floors.horizon, frame.whole, interrupt);
            peeled.into_iter().for_each(|mix| self.offer_whole(mix));
        }
        if wants_all && is_affordable && !self.run.is_proven() {
            let mix = self.priced.cover(problem, self.felt_delay(), interrupt);
            self.offer_whole(mix);
        }
        if frame.window.is_some() && is_affordable && !self.run.is_proven() {
            self.offer_settled(window::fill(
                problem,
                &frame,
                self.felt_delay(),
                usize::MAX,
                interrupt,
            ));
        }
        let is_empty = self.run.best().len() == 0;
        if !self.run.is_proven() && (!is_affordable || frame.whole || is_empty) {
            self.offer_whole(colouring::cover(problem, problem.demand()));
        }
        let is_long = self.run.best().len() > problem.largest_degree() + 1;
        if wants_all && is_long && is_affordable && !problem.is_bipartite() && !self.run.is_proven()
        {
            vizing::cover(problem, interrupt).into_iter().for_each(|mix| self.offer_whole(mix));
        }
        self.run.report_start();
    }

    /// Gives the best rota each sampled matching as one more term.
    fn sample(&mut self, sampler: &mut dyn MatchingSampler) -> Result<(), BoxError> {
        let (problem, frame) = (self.run.problem, self.frame);
        for round in 0..SAMPLING_ROUNDS {
            if self.run.is_proven() || self.run.is_stopped() {
                break;
            }
            let mut base = self.run.best().clone();
            base.mix.weights.iter_mut().for_each(|duration| *duration *= SAMPLED_SHARE);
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
    priced: &'a mut Priced,
    sampler: Option<&mut (dyn MatchingSampler + 'static)>,
) -> Covered {
    if driver.problem.edges() == 0 {
        return Covered { rota: Rota::default(), bound: 0.0, fault: None };
    }
    let mut job = Covering::new(driver, frame, priced);
    job.start();
    let size = (driver.problem.edges() * job.run.best().len().max(1)) as f64;
    let quick = (QUICK_WORK_PER_EDGE_AND_TERM * size).min(MAX_QUICK_WORK);
    let thorough = (WORK_PER_EDGE_AND_TERM * size).min(MAX_WORK);
    let mut search = Search::new(Allowance { quick, thorough });
    if driver.searches() {
        search = search
            .with(1.0, Construct::colouring())
            .with(1.0, Construct::greedy())
            .with(1.0, Sharpen)
            .with(2.0, Anneal { whole: true })
            .with(2.0, Anneal { whole: false });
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
    let mut floors = Floors::simple(problem, least_horizon(problem, &|| false));
    while floors.next_work(&frame, makespan).is_some() {
        floors.sharpen(problem);
    }
    floors.makespan(&frame)
}
