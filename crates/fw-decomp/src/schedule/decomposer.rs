//! The settings of a run, and its start and end.

use std::hash::Hash;
use std::time::Instant;

use super::call::{Call, Start};
use crate::error::text;
use crate::jobs::paper::Parts;
use crate::jobs::{lottery, schedule::curve};
use crate::model::{Problem, rounding};
use crate::search::search_setters;
use crate::search::{Controls, Driver, Effort};
use crate::{
    Demand, Error, InputError, MatchingSampler, Method, Network, Oracle, Schedule, Settings, Slot,
    Status, Target, WeightSolver, bounds, polytope,
};

/// Finds schedules. Set a target and any components, then call [`run`](Self::run).
///
/// The default target is an [error](Schedule::error) of 1e-6 and, for [`Method::Auto`], at most 1%
/// [unserved](Schedule::unserved). Setting any target replaces that, and
/// all targets that are set must hold. Without a time limit, the same settings give the same
/// schedule on any number of threads. Work runs on the current `rayon` thread pool.
///
/// ```
/// use fw_decomp::{Decomposer, Demand, Status};
///
/// // A triangle can serve only one edge at a time.
/// let triangle = Demand::from_edges(3, [(0, 1, 0.5), (1, 2, 0.3), (0, 2, 0.1)])?;
/// let exact = Decomposer::new().exact(true).run(&triangle)?;
/// assert_eq!((exact.len(), exact.error(), exact.scale()), (3, 0.0, Some(10)));
///
/// let two = Decomposer::new().max_length(2).run(&triangle)?;
/// assert!((two.max_edge_error() - 0.1).abs() < 1e-12);
/// # Ok::<(), fw_decomp::Error>(())
/// ```
#[must_use]
pub struct Decomposer {
    pub(crate) settings: Settings,
    pub(crate) parts: Parts,
    pub(crate) controls: Controls,
}

impl From<Settings> for Decomposer {
    fn from(settings: Settings) -> Self {
        Self { settings, parts: Parts::default(), controls: Controls::default() }
    }
}

search_setters!(Decomposer);

impl Decomposer {
    /// The default method and target, with seed 0.
    pub fn new() -> Self {
        Settings::default().into()
    }

    /// Sets the method.
    pub fn method(mut self, method: Method) -> Self {
        self.settings.method = method;
        self
    }

    /// Sets every part of the target at once.
    pub fn target(mut self, target: Target) -> Self {
        self.settings.target = target;
        self
    }

    /// Asks for an [error](Schedule::error) of at most this. The error divides by n², so on a large
    /// demand it allows much to go unserved: see [`max_unserved`](Self::max_unserved).
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.settings.target.tolerance = Some(tolerance);
        self
    }

    /// Asks that every edge is served to within this fraction of the horizon.
    pub fn max_edge_error(mut self, limit: f64) -> Self {
        self.settings.target.max_edge_error = Some(limit);
        self
    }

    /// Asks that at most this share of the demand is left [unserved](Schedule::unserved). As the
    /// only target, it lets a pair be connected for longer than it needs.
    pub fn max_unserved(mut self, share: f64) -> Self {
        self.settings.target.max_unserved = Some(share);
        self
    }

    /// Allows at most this many terms. As the only target, it asks for the least error with them.
    pub fn max_length(mut self, terms: usize) -> Self {
        self.settings.target.max_length = Some(terms);
        self
    }

    /// Asks for no error at all, in whole [ticks](Demand::ticks). It excludes other targets,
    /// other methods and samplers.
    pub fn exact(mut self, exact: bool) -> Self {
        self.settings.target.exact = exact;
        self
    }

    /// Asks that the schedule is a [lottery](Schedule::is_lottery), beside any other target. With no
    /// other target, each pair gets its probability to within 1e-6. It excludes other methods and
    /// samplers. To draw in your own ids, call [`make_lottery`](Self::make_lottery) instead.
    pub fn lottery(mut self, lottery: bool) -> Self {
        self.settings.target.lottery = lottery;
        self
    }

    /// Sets the oracle of the Frank-Wolfe and greedy methods, and of `Auto`'s sampling phase.
    pub fn oracle(mut self, oracle: Oracle) -> Self {
        self.settings.oracle = oracle;
        self
    }

    /// Limits the iterations of the Frank-Wolfe and greedy methods, and so the calls to the
    /// sampler. The default is 10,000.
    pub fn max_iterations(mut self, iterations: usize) -> Self {
        self.settings.max_iterations = iterations;
        self
    }

    /// Sets the source of sampled matchings, for [`Method::Efcfw`] or [`Method::Auto`].
    pub fn sampler(mut self, sampler: Box<dyn MatchingSampler>) -> Self {
        self.parts.sampler = Some(sampler);
        self
    }

    /// Sets how many matchings are kept from each round of sampling: the paper's d, 5 by default.
    /// Where they come from is set by [`sampler`](Self::sampler).
    pub fn samples(mut self, count: usize) -> Self {
        self.settings.samples = count;
        self
    }

    /// Sets which of a sampler's matchings are kept. The default is the paper's rule.
    pub fn select(mut self, select: crate::paper::Select) -> Self {
        self.parts.select = select;
        self
    }

    /// Sets the solver that fits the weights of FCFW and E-FCFW. The default is [`ActiveSet`](crate::ActiveSet).
    pub fn weight_solver(mut self, solver: Box<dyn WeightSolver>) -> Self {
        self.parts.solver = solver;
        self
    }

    /// Finds a schedule. A run that misses its target still returns its best, with the reason in
    /// [`Schedule::status`]. An approximate run that meets its target has converged even if the
    /// demand is [overloaded](Schedule::overload), as long as that is by less than 0.1%.
    ///
    /// The first schedule takes time in proportion to the pairs that change from term to term. The
    /// search for a shorter one then does the work that the [effort](Self::effort) allows. Memory
    /// is linear in the edges, plus nodes times terms, plus terms squared.
    ///
    /// # Errors
    /// For a setting out of range, settings that conflict, or a component that fails.
    pub fn run(&mut self, demand: &Demand) -> Result<Schedule, Error> {
        self.execute(demand, Start::Nothing, self.deadline(1)?)
    }

    /// Improves a schedule from any source. The result is never longer, and never misses a target
    /// that `schedule` meets. If `schedule` misses the target, its error is lowered first.
    /// The default target allows as much unserved as `schedule` leaves, if that is more than 1%.
    /// The demand may have changed: nodes are found by their ids, and pairs that have gone are left out.
    ///
    /// # Errors
    /// As [`run`](Self::run), and if the schedule shares no node with the demand.
    pub fn refine(&mut self, demand: &Demand, schedule: &Schedule) -> Result<Schedule, Error> {
        if self.settings.target.exact {
            return Err(Error::Conflict(text::EXACT_REFINED));
        }
        self.refuse_lottery()?;
        let mix = schedule
            .to_mix(demand)
            .or_else(|_| Ok::<_, Error>(schedule.project(demand)?.mix(1.0)))?;
        let mut refined =
            self.execute(demand, Start::Refine(&mix, schedule.len()), self.deadline(1)?)?;
        // Its terms still owe something to the sampling, so it says where that was done.
        refined.rounds.clone_from(&schedule.rounds);
        Ok(refined)
    }

    /// Finds a schedule for a changed demand that moves little of an earlier `plan`, of which `elapsed`
    /// has already run. The network then holds what is still to be served, its horizon is the time
    /// left, and the new schedule's clock starts at 0.
    ///
    /// A plan that has lost no pair and still meets the target comes back as it is. Otherwise its terms
    /// keep their order, and are mended until they meet it. If that takes more than 1.3 times the terms
    /// of a fresh schedule, the result is the fresh one: see [`Schedule::keeps_plan`] and
    /// [`Schedule::moved`]. The [guide](crate::guide) has an example.
    ///
    /// # Errors
    /// As [`run`](Self::run), for an exact schedule or a lottery, and if the plan shares no node with
    /// the network or is not valid.
    pub fn replan<A: Eq + Hash + Clone, B: Eq + Hash + Clone>(
        &mut self,
        network: &Network<A, B>,
        plan: &[Slot<A, B>],
        elapsed: f64,
    ) -> Result<Schedule, Error> {
        if self.settings.target.exact || self.settings.target.lottery {
            return Err(Error::Conflict(text::EXACT_REPLANNED));
        }
        // The fresh schedule would go on until the end, and leave the mending no time.
        let (earlier, halfway) = (network.project(plan, elapsed)?, self.deadline(2)?);
        self.execute(network, Start::Replan(&earlier), halfway)
    }

    /// The whole trade-off: for each length below that of [`run`](Self::run)'s schedule, the
    /// schedule of least error found, and last that schedule itself. Lengths that gain nothing are
    /// left out. So are those that a time limit leaves no time for.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn curve(&mut self, demand: &Demand) -> Result<Vec<Schedule>, Error> {
        self.refuse_lottery()?;
        // The first search would go on until the end, and leave the other lengths no time.
        let (halfway, deadline) = (self.deadline(2)?, self.deadline(1)?);
        let is_auto = self.settings.method == Method::Auto;
        let mut full =
            self.execute(demand, Start::Nothing, if is_auto { halfway } else { deadline })?;
        let (problem, effort) = (Problem::new(demand)?, self.validate()?);
        let driver = Driver::new(&problem, self.settings.seed, effort, deadline, &self.controls);
        let mut curve: Vec<Schedule> = Vec::new();
        let fit = polytope::Feasibility::new(demand, &problem, &|| true);
        for mix in curve::every_length(&driver, &fit, &full.to_mix(demand)?) {
            let mut schedule = Schedule::from_mix(demand, &mix)?;
            let is_met = full.status() == Status::Converged && full.target.is_met_by(&schedule)?;
            let status = if is_met { Status::Converged } else { Status::LengthLimit };
            schedule.record.end_run(&driver, status, full.lower_bound());
            schedule.target = full.target;
            if self.controls.fewest_connections {
                schedule.order_for_connections(demand, &driver)?;
            }
            if curve
                .last()
                .is_none_or(|last| schedule.len() > last.len() && schedule.error() < last.error())
            {
                curve.push(schedule);
            }
        }
        full.history = curve.iter().chain([&full]).map(|schedule| schedule.fit).collect();
        curve.push(full);
        Ok(curve)
    }

    /// The demand with the shortest horizon in which it fits. That may take long on a large graph
    /// with no sides, so it heeds the cancel flag and takes at most half the time allowed. If it is
    /// cut short, the horizon is the longest that is known to be needed.
    ///
    /// # Errors
    /// If that horizon is outside the range from 1e-100 to 1e100.
    pub fn fit_horizon(&self, demand: Demand) -> Result<Demand, Error> {
        let (problem, deadline) = (Problem::new(&demand)?, self.deadline(2)?);
        let driver = Driver::new(&problem, 0, Effort::Quick, deadline, &self.controls);
        let horizon = polytope::horizon_of(&demand, &problem, &|| driver.is_stopped());
        let is_kept = horizon == 0.0 || horizon == demand.horizon();
        Ok(if is_kept { demand } else { demand.with_horizon(horizon)? })
    }

    /// The time at which `1 / parts` of the time limit will have passed.
    pub(crate) fn deadline(&self, parts: u32) -> Result<Option<Instant>, InputError> {
        self.controls.deadline(self.settings.time_limit, parts)
    }

    fn execute(
        &mut self,
        demand: &Demand,
        start: Start<'_>,
        deadline: Option<Instant>,
    ) -> Result<Schedule, Error> {
        let (effort, end) = (self.validate()?, self.deadline(1)?);
        let Settings { method, mut target, seed, oracle, max_iterations, samples, .. } =
            self.settings;
        (self.parts.oracle, self.parts.max_iterations, self.parts.samples) =
            (oracle, max_iterations, samples);
        if let Start::Refine(start, _) = start {
            // The margin lets a schedule meet a target that is set at its own figure.
            let unserved = Schedule::from_mix(demand, start)?.unserved() * (1.0 + rounding::MARGIN);
            target =
                target.or_serving(unserved.clamp(Target::DEFAULT_UNSERVED, 1.0 - f64::EPSILON));
        } else if method == Method::Auto {
            target = target.or_serving(Target::DEFAULT_UNSERVED);
        }
        let (mut problem, goal) = (Problem::new(demand)?, target.goal(demand));
        if target.lottery {
            let (total, allowed) =
                (problem.total_demand(), "at least 1, since a lottery always draws some pair");
            InputError::check_setting(
                total * rounding::SLIVER >= 1.0,
                "the total demand",
                total,
                allowed,
            )?;
        }
        if target.lottery && !target.exact {
            problem.full = lottery::nodes_to_serve(&problem, &goal);
        }
        if let Some(sampler) = &mut self.parts.sampler {
            sampler.begin_run();
        }
        let driver = Driver::new(&problem, seed, effort, deadline, &self.controls);
        let stop = || driver.is_stopped();
        let fit = polytope::Feasibility::new(demand, &problem, &stop);
        let goal = bounds::bounded(&problem, goal, &stop);
        let unhurried = &Driver::new(&problem, seed, effort, end, &self.controls);
        let fewest_connections = self.controls.fewest_connections;
        Call { driver: &driver, unhurried, fewest_connections, demand, target, goal, fit }.run(
            method,
            &mut self.parts,
            start,
        )
    }

    fn refuse_lottery(&self) -> Result<(), Error> {
        let conflict = Error::Conflict(text::LOTTERY_REFINED);
        if self.settings.target.lottery { Err(conflict) } else { Ok(()) }
    }

    pub(crate) fn validate(&self) -> Result<Effort, Error> {
        let Settings { method, target, effort, time_limit, .. } = self.settings;
        let has_sampler = self.parts.sampler.is_some();
        target.validate()?;
        Err(Error::Conflict(match method {
            _ if target.exact && (has_sampler || method != Method::Auto) => text::EXACT_METHOD,
            _ if target.lottery && (has_sampler || method != Method::Auto) => text::LOTTERY_METHOD,
            Method::Efcfw if !has_sampler => text::NEEDS_SAMPLER,
            Method::Fcfw | Method::Fw | Method::Greedy if has_sampler => text::UNUSED_SAMPLER,
            _ => return Ok(Effort::new(effort, time_limit)?),
        }))
    }
}
