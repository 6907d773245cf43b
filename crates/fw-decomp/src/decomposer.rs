//! The settings of a run, and its start and end.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use crate::construct::frank_wolfe::{Fault, Parts};
use crate::driver::{Driver, Interrupt, check_effort};
use crate::job::Job;
use crate::model::{Mix, Problem};
use crate::plans::curve;
use crate::{
    Demand, Error, InputError, MatchingSampler, Observer, Oracle, Schedule, Status, Target,
    WeightSolver, bounds, polytope,
};

/// Lets a schedule meet a target that is set at its own figure.
const ROOM_FOR_ROUNDING: f64 = 1.0 + 1e-9;

/// A way to find a schedule.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// Constructs a schedule, then refines and shortens it. A sampler, if set, is one more source
    /// of matchings. This gives the shortest schedules.
    #[default]
    Auto,
    /// Fully corrective Frank-Wolfe: adds the oracle's matching, then re-fits every weight.
    Fcfw,
    /// Algorithms 1 and 2 of arXiv:2509.10657: FCFW with a pool of sampled matchings, of which the
    /// best few are chosen in each iteration. Needs a sampler.
    Efcfw,
    /// Plain Frank-Wolfe with exact line search.
    Fw,
    /// Peels off the oracle's matching for as long as its smallest remaining demand.
    Greedy,
}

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
    settings: Settings,
    parts: Parts,
    observer: Option<Box<dyn Observer>>,
    cancel_flag: Option<Arc<AtomicBool>>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Settings {
    method: Method,
    target: Target,
    time_limit: Option<Duration>,
    effort: f64,
    seed: u64,
}

impl Default for Decomposer {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Decomposer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decomposer").field("settings", &self.settings).finish_non_exhaustive()
    }
}

impl Decomposer {
    /// The default method and target, with seed 0.
    pub fn new() -> Self {
        let settings = Settings { effort: 1.0, ..Settings::default() };
        Self { settings, parts: Parts::default(), observer: None, cancel_flag: None }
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

    /// Asks for a [lottery](Schedule::is_lottery), beside any other target. It excludes other
    /// methods and samplers.
    ///
    /// ```
    /// use fw_decomp::{Decomposer, Demand};
    ///
    /// // Two people and three rooms. The first person may not have the last room.
    /// let chances = Demand::from_bipartite(&[[0.5, 0.5, 0.0], [0.25, 0.25, 0.5]])?;
    /// let lottery = Decomposer::new().lottery(true).max_edge_error(1e-9).run(&chances)?;
    /// assert_eq!(lottery.draw(7).map(|term| term.matching().len()), Some(2));
    /// # Ok::<(), fw_decomp::Error>(())
    /// ```
    pub fn lottery(mut self, lottery: bool) -> Self {
        self.settings.target.lottery = lottery;
        self
    }

    /// Searches for this long, instead of for a fixed amount of work, or until the length is proven
    /// optimal. The result then depends on the machine.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.settings.time_limit = Some(limit);
        self
    }

    /// Multiplies the work spent on shortening a schedule. The default is 1, and 0 only constructs.
    pub fn effort(mut self, effort: f64) -> Self {
        self.settings.effort = effort;
        self
    }

    /// Sets the seed from which every random choice follows.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Sets the oracle of the Frank-Wolfe and greedy methods, and of `Auto`'s sampling phase.
    pub fn oracle(mut self, oracle: Oracle) -> Self {
        self.parts.oracle = oracle;
        self
    }

    /// Limits the iterations of the Frank-Wolfe and greedy methods, and so the calls to the
    /// sampler. The default is 10,000.
    pub fn max_iterations(mut self, iterations: usize) -> Self {
        self.parts.max_iterations = iterations;
        self
    }

    /// Sets the source of sampled matchings, for [`Method::Efcfw`] or [`Method::Auto`].
    pub fn sampler(mut self, sampler: Box<dyn MatchingSampler>) -> Self {
        self.parts.sampler = Some(sampler);
        self
    }

    /// Sets how many matchings the sampler is asked for each time: the paper's d, 5 by default.
    pub fn samples(mut self, count: usize) -> Self {
        self.parts.samples = count;
        self
    }

    /// Sets the solver that fits the weights of FCFW and E-FCFW. The default is [`ActiveSet`](crate::ActiveSet).
    pub fn weight_solver(mut self, solver: Box<dyn WeightSolver>) -> Self {
        self.parts.solver = solver;
        self
    }

    /// Sets an observer of progress.
    pub fn observer(mut self, observer: Box<dyn Observer>) -> Self {
        self.observer = Some(observer);
        self
    }

    /// Stops the run soon after this flag is set, as from another thread or a signal handler.
    pub fn cancel_flag(mut self, flag: Arc<AtomicBool>) -> Self {
        self.cancel_flag = Some(flag);
        self
    }

    /// Finds a schedule. A run that misses its target still returns its best, with the reason in
    /// [`Schedule::status`]. An approximate run that meets its target has converged even if the
    /// demand is [overloaded](Schedule::overload), as long as that is by less than 0.1%.
    ///
    /// The first whole schedule costs a few maximum-weight matchings for each of its terms. The search
    /// for a shorter one then does a fixed amount of work: a few seconds' worth at the default effort.
    /// Memory is linear in the edges, plus nodes times terms, plus terms squared.
    ///
    /// # Errors
    /// For a setting out of range, settings that conflict, or a component that fails.
    pub fn run(&mut self, demand: &Demand) -> Result<Schedule, Error> {
        self.execute(demand, Task::Solve, Instant::now())
    }

    /// Improves a schedule from any source. The result is never longer, and never misses a target
    /// that `schedule` meets. If `schedule` misses the target, its error is lowered first.
    /// The default target allows as much unserved as `schedule` leaves, if that is more than 1%.
    ///
    /// # Errors
    /// As [`run`](Self::run), and if the schedule does not belong to the demand.
    pub fn refine(&mut self, demand: &Demand, schedule: &Schedule) -> Result<Schedule, Error> {
        if self.settings.target.exact {
            return Err(Error::Conflict("refinement is approximate, so it cannot be exact"));
        }
        let start = schedule.to_mix(demand)?;
        let unserved = Schedule::from_mix(demand, &start)?.unserved();
        self.execute(demand, Task::Refine { start: &start, unserved }, Instant::now())
    }

    /// The whole trade-off: for each length below that of [`run`](Self::run)'s schedule, the
    /// schedule of least error found, and last that schedule itself. Lengths that gain nothing are
    /// left out. So are those that a time limit leaves no time for.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn curve(&mut self, demand: &Demand) -> Result<Vec<Schedule>, Error> {
        let started = Instant::now();
        let full = self.execute(demand, Task::SolveForCurve, started)?;
        let problem = Problem::new(demand)?;
        let interrupt =
            Interrupt::new(started, self.settings.time_limit, self.cancel_flag.as_deref());
        let Settings { seed, effort, .. } = self.settings;
        let driver = Driver::new(&problem, seed, effort, interrupt, self.observer.as_deref_mut());
        let shorter = curve::every_length(&driver, &full.to_mix(demand)?);
        let mut curve: Vec<Schedule> = Vec::new();
        for mix in shorter {
            let mut schedule = Schedule::from_mix(demand, &mix)?;
            (schedule.status, schedule.seed) = (Status::LengthLimit, full.seed());
            schedule.target = full.target();
            if curve
                .last()
                .is_none_or(|last| schedule.len() > last.len() && schedule.error() < last.error())
            {
                curve.push(schedule);
            }
        }
        let mut full = full;
        full.history = curve.iter().chain([&full]).map(Schedule::fit).collect();
        curve.push(full);
        Ok(curve)
    }

    fn execute(
        &mut self,
        demand: &Demand,
        task: Task<'_>,
        started: Instant,
    ) -> Result<Schedule, Error> {
        self.settings.validate(self.parts.sampler.is_some())?;
        let Settings { method, mut target, mut time_limit, effort, seed } = self.settings;
        if target.lottery {
            check_lottery(demand, &task)?;
        }
        match task {
            Task::Refine { unserved, .. } => {
                target = target.or_serving(
                    (unserved * ROOM_FOR_ROUNDING)
                        .clamp(Target::DEFAULT_UNSERVED, 1f64.next_down()),
                )
            }
            _ if method == Method::Auto => target = target.or_serving(Target::DEFAULT_UNSERVED),
            _ => {}
        }
        if matches!(task, Task::SolveForCurve) && method == Method::Auto {
            // It would shorten until the end, and leave the other lengths no time.
            time_limit = time_limit.map(|limit| limit / 2);
        }
        let interrupt = Interrupt::new(started, time_limit, self.cancel_flag.as_deref());
        if let Some(sampler) = &mut self.parts.sampler {
            sampler.begin_run();
        }
        let problem = Problem::new(demand)?;
        let driver = Driver::new(&problem, seed, effort, interrupt, self.observer.as_deref_mut());
        let stop = || driver.is_stopped();
        // If the check is stopped, so is everything after it, and nothing is claimed.
        let overload = polytope::find_overload(demand, &problem, &stop).unwrap_or(None);
        let goal = bounds::bounded(&problem, target.goal(demand), &stop);
        let job = Job { driver: &driver, demand, goal, overload };

        let (mut schedule, fault) = match task {
            Task::Refine { start, .. } => job.refine(start)?,
            _ if target.exact => (job.solve_exactly(target.lottery)?, None),
            _ if target.lottery => job.solve_lottery()?,
            _ => job.solve(method, &mut self.parts)?,
        };
        let forgiven =
            job.load() < polytope::SLIVER && !target.exact && schedule.status == Status::Converged;
        if job.overload.is_some() && !forgiven && fault.is_none() {
            schedule.status = Status::Infeasible;
        }
        if target.lottery && schedule.status == Status::Converged && !schedule.is_lottery() {
            schedule.status = Status::Stalled;
        }
        let bounded = !goal.least_error
            && (job.overload.is_none() || forgiven)
            && schedule.status != Status::Rounded;
        schedule.lower_bound = bounded.then_some(goal.lower_bound);
        if method == Method::Auto {
            // It shortens from above, and so never visits the short lengths.
            job.note_beginnings(&schedule.to_mix(demand)?);
        }
        schedule.history = job.history(&schedule);
        (schedule.seed, schedule.overload) = (seed, job.overload);
        schedule.target = target.or_default();
        match fault {
            None => Ok(schedule),
            Some(Fault { component, source }) => {
                Err(Error::Component { component, source, best: Box::new(schedule) })
            }
        }
    }
}

fn check_lottery(demand: &Demand, task: &Task<'_>) -> Result<(), Error> {
    if !matches!(task, Task::Solve) {
        return Err(Error::Conflict("a lottery is made afresh: it has no curve and no refinement"));
    }
    let total: f64 = demand.graph().weights().iter().sum();
    let allowed = "at least 1, since a lottery always draws some pair";
    Ok(InputError::check_setting(
        total * polytope::SLIVER >= 1.0,
        "the total demand",
        total,
        allowed,
    )?)
}

enum Task<'a> {
    Solve,
    SolveForCurve,
    Refine { start: &'a Mix, unserved: f64 },
}

impl Settings {
    fn validate(&self, has_sampler: bool) -> Result<(), Error> {
        let Self { method, target, effort, .. } = *self;
        target.validate()?;
        check_effort(effort)?;
        Err(Error::Conflict(match method {
            _ if target.exact && (has_sampler || method != Method::Auto) => {
                "an exact schedule has its own method, and takes no other and no sampler"
            }
            _ if target.lottery && (has_sampler || method != Method::Auto) => {
                "a lottery has its own method, and takes no other and no sampler"
            }
            Method::Efcfw if !has_sampler => "E-FCFW needs a sampler",
            Method::Fcfw | Method::Fw | Method::Greedy if has_sampler => {
                "only the methods auto and E-FCFW use a sampler"
            }
            _ => return Ok(()),
        }))
    }
}
