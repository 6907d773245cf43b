//! The two searches. Each returns its best result, and the exception that cut it short, if any.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use fw_decomp::cover::CoverSettings;
use fw_decomp::paper::{Method, Oracle, Select};
use fw_decomp::plugin::{Observer, Progress};
use fw_decomp::schedule::Settings;
use fw_decomp::{Coverer, Decomposer, Error, Network, Slot};
use pyo3::prelude::*;

use crate::input::Demand;
use crate::results::{Cover, Schedule};
use crate::samplers::Sampling;
use crate::timetable::SlotFields;
use crate::words::{named, value_error};
use crate::worker::{Caller, Worker, contained};

/// Progress is shown no more often than this.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// Up to this many pairs, a cover at effort 0 is over before anyone could press Ctrl-C.
const QUICK_PAIRS: usize = 3000;

pub type Outcome<T> = PyResult<(T, Option<Py<PyAny>>)>;

/// Gives a `Decomposer` or a `Coverer` its cancel flag, and whatever else `running` has.
macro_rules! attach {
    ($searcher:expr, $running:ident, $caller:expr) => {{
        let mut searcher = $searcher.cancel_flag(Arc::clone(&$caller.cancel));
        searcher = searcher.fewest_connections($running.fewest_connections);
        if let Some(limit) = duration("stop_after", $running.stop_after)? {
            searcher = searcher.stop_after(limit);
        }
        if let Some(show) = $running.progress {
            searcher = searcher.observer(observer(show, $caller));
        }
        match $running.sampling.map_or(Ok(None), |sampling| sampling.build($caller))? {
            Some(sampler) => searcher.sampler(sampler),
            None => searcher,
        }
    }};
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    tolerance: Option<f64>,
    max_edge_error: Option<f64>,
    max_unserved: Option<f64>,
    max_length: Option<usize>,
    exact: bool,
    lottery: bool,
    /// `None` for the shortest that fits.
    horizon: Option<f64>,
    method: String,
    oracle: String,
    select: String,
    samples: usize,
    max_iterations: usize,
    effort: Option<f64>,
    seed: u64,
}

impl Options {
    pub fn decomposer(&self, running: Running, caller: &Caller) -> PyResult<Decomposer> {
        let methods = [
            ("auto", Method::Auto),
            ("fcfw", Method::Fcfw),
            ("efcfw", Method::Efcfw),
            ("fw", Method::Fw),
            ("greedy", Method::Greedy),
        ];
        let oracles =
            [("max-weight", Oracle::MaxWeight), ("max-cardinality", Oracle::MaxCardinality)];
        let mut settings = Settings::default();
        let target = &mut settings.target;
        (target.tolerance, target.max_edge_error) = (self.tolerance, self.max_edge_error);
        (target.max_unserved, target.max_length) = (self.max_unserved, self.max_length);
        (target.exact, target.lottery) = (self.exact, self.lottery);
        (settings.effort, settings.seed) = (self.effort, self.seed);
        (settings.samples, settings.max_iterations) = (self.samples, self.max_iterations);
        settings.time_limit = duration("time_limit", running.time_limit)?;
        settings.method = named("method", &self.method, &methods)?;
        settings.oracle = named("oracle", &self.oracle, &oracles)?;
        let rules = [("heaviest", Select::Heaviest), ("useful", Select::Useful)];
        let decomposer = Decomposer::from(settings).select(named("select", &self.select, &rules)?);
        Ok(attach!(decomposer, running, caller))
    }
}

/// What a search needs beyond its effort and seed.
#[derive(FromPyObject, Default)]
#[pyo3(from_item_all)]
pub struct Running {
    time_limit: Option<f64>,
    stop_after: Option<f64>,
    pub threads: Option<usize>,
    progress: Option<Py<PyAny>>,
    sampling: Option<Sampling>,
    fewest_connections: bool,
    /// An earlier plan in the new demand's node numbers, and the time for which it has run.
    earlier: Option<(Vec<SlotFields>, f64)>,
}

impl Running {
    fn take_earlier(&mut self) -> Option<(Vec<Slot<usize>>, f64)> {
        let slot = |(start, end, switch, pairs): SlotFields| Slot::new(start, end, switch, pairs);
        self.earlier.take().map(|(slots, elapsed)| (slots.into_iter().map(slot).collect(), elapsed))
    }
}

fn duration(option: &str, seconds: Option<f64>) -> PyResult<Option<Duration>> {
    let Some(seconds) = seconds else { return Ok(None) };
    let refusal = |_| value_error(format!("{option} is {seconds}, and must be 0 or more seconds"));
    Duration::try_from_secs_f64(seconds).map(Some).map_err(refusal)
}

fn observer(show: Py<PyAny>, caller: &Caller) -> Box<dyn Observer> {
    let (show, caller, mut last) = (Arc::new(show), caller.clone(), None::<Instant>);
    Box::new(move |&Progress { iteration, length, error, target_met, objective, bound, .. }: &Progress| {
        if last.is_some_and(|last| last.elapsed() < PROGRESS_INTERVAL) {
            return ControlFlow::Continue(());
        }
        let show = Arc::clone(&show);
        let fields = (iteration, length, error, target_met, objective, bound);
        let shown = caller.call(move |py| show.call1(py, fields).map(drop));
        last = Some(Instant::now());
        if shown.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })
}

pub fn exception(py: Python<'_>, error: Option<PyErr>) -> Option<Py<PyAny>> {
    error.map(|error| error.into_value(py).into_any())
}

#[pyfunction]
pub fn decompose(
    py: Python<'_>,
    demand: &Demand,
    options: Options,
    mut running: Running,
) -> Outcome<Schedule> {
    let (worker, threads, earlier) = (Worker::new(), running.threads, running.take_earlier());
    let mut decomposer = options.decomposer(running, &worker.caller)?;
    let (outcome, raised) = worker.run(py, threads, || {
        let timed = match options.horizon {
            Some(horizon) => Schedule::timed(demand, horizon)?,
            None => Arc::new(decomposer.fit_horizon((*demand.inner).clone())?),
        };
        let found = match &earlier {
            Some((plan, at)) => decomposer.replan(&Network::numbered((*timed).clone()), plan, *at),
            None => decomposer.run(&timed),
        };
        Ok::<_, Error>((found, timed))
    })?;
    let (found, timed) = outcome.map_err(value_error)?;
    let (schedule, raised) = match found {
        Ok(schedule) => (schedule, raised),
        Err(Error::Component { best, source, .. }) => (*best, raised.or(Some(value_error(source)))),
        Err(error) => return Err(raised.unwrap_or(value_error(error))),
    };
    Ok((
        Schedule { demand: timed, balanced: demand.balanced.clone(), schedule },
        exception(py, raised),
    ))
}

/// `fabric` is the delay, the window, the switches, the slot, the rate and the limit on pairs.
#[pyfunction]
pub fn cover(
    py: Python<'_>,
    demand: &Demand,
    fabric: (f64, Option<f64>, usize, Option<f64>, f64, Option<usize>),
    effort: Option<f64>,
    seed: u64,
    running: Option<Running>,
) -> Outcome<Cover> {
    let (demand, mut settings) = (Arc::clone(&demand.inner), CoverSettings::default());
    let own = &mut settings.fabric;
    (own.delay, own.window, own.switches, own.slot, own.rate, own.max_pairs) = fabric;
    (settings.effort, settings.seed) = (effort, seed);
    if running.is_none() && effort == Some(0.0) && demand.graph().edge_count() <= QUICK_PAIRS {
        let found = contained(py, || Coverer::from(settings).run(&demand))?;
        return Ok((Cover { cover: found.map_err(value_error)?, demand }, None));
    }

    let (mut running, worker) = (running.unwrap_or_default(), Worker::new());
    settings.time_limit = duration("time_limit", running.time_limit)?;
    let (threads, earlier) = (running.threads, running.take_earlier());
    let mut coverer = attach!(Coverer::from(settings), running, &worker.caller);
    let search = || match &earlier {
        Some((plan, at)) => coverer.replan(&Network::numbered((*demand).clone()), plan, *at),
        None => coverer.run(&demand),
    };
    let (cover, raised) = match worker.run(py, threads, search)? {
        (Ok(cover), raised) => (cover, raised),
        (Err(Error::CoverSampler { best, source, .. }), raised) => {
            (*best, raised.or(Some(value_error(source))))
        }
        (Err(error), raised) => return Err(raised.unwrap_or(value_error(error))),
    };
    Ok((Cover { demand, cover }, exception(py, raised)))
}
