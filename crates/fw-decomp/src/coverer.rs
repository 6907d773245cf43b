//! The settings of a cover, and the change between the user's units and the search's.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use crate::driver::{Driver, Interrupt, check_effort};
use crate::model::{Frame, Problem, SERVED_ROUNDING};
use crate::plans::cover::{self, Covered, Tools};
use crate::schedule::matching;
use crate::{Cover, Demand, Error, Fabric, InputError, MatchingSampler, Observer};

/// The most slots at one node: every count of them is still exact as a float.
const MAX_SLOTS: f64 = 1e11;
/// The range of times in which no product or quotient of the search overflows.
const TIMES: std::ops::RangeInclusive<f64> = 1e-200..=1e200;

/// Finds covers: schedules that serve *at least* every demand in the least time, when each
/// matching first costs a delay.
///
/// Times are in the units that the demand was given in, divided by the [rate](Self::rate). Without
/// a time limit, the same settings give the same cover on any number of threads. A coverer keeps its
/// buffers, so a controller should use one for all its matrices.
///
/// ```
/// use fw_decomp::{Coverer, Demand};
///
/// let demand = Demand::from_edges(3, [(0, 1, 5.0), (1, 2, 3.0)])?;
/// let cover = Coverer::new().delay(1.0).run(&demand)?;
/// assert_eq!((cover.len(), cover.makespan(), cover.is_optimal()), (2, 10.0, true));
///
/// let hurried = Coverer::new().delay(1.0).window(8.0).run(&demand)?;
/// assert_eq!(hurried.served(), 0.75);
/// # Ok::<(), fw_decomp::Error>(())
/// ```
#[must_use]
pub struct Coverer {
    fabric: Fabric,
    effort: f64,
    time_limit: Option<Duration>,
    seed: u64,
    tools: Tools,
    observer: Option<Box<dyn Observer>>,
    cancel_flag: Option<Arc<AtomicBool>>,
}

impl Default for Coverer {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Coverer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Coverer").field("fabric", &self.fabric).finish_non_exhaustive()
    }
}

impl Coverer {
    /// One switch, no delay, and seed 0.
    pub fn new() -> Self {
        Self {
            fabric: Fabric::default(),
            effort: 1.0,
            time_limit: None,
            seed: 0,
            tools: Tools::default(),
            observer: None,
            cancel_flag: None,
        }
    }

    /// Sets the delay, the window, the switches, the slot and the rate at once.
    pub fn fabric(mut self, fabric: Fabric) -> Self {
        self.fabric = fabric;
        self
    }

    /// Sets the time that every term, the first too, costs before it serves anything.
    pub fn delay(mut self, delay: f64) -> Self {
        self.fabric.delay = delay;
        self
    }

    /// Asks for the most demand served within this time, instead of all of it.
    pub fn window(mut self, window: f64) -> Self {
        self.fabric.window = Some(window);
        self
    }

    /// Sets the number of switches. Each node has a port on each, and they reconfigure independently.
    pub fn switches(mut self, switches: usize) -> Self {
        self.fabric.switches = switches;
        self
    }

    /// Makes every duration a whole multiple of this time.
    pub fn slot(mut self, slot: f64) -> Self {
        self.fabric.slot = Some(slot);
        self
    }

    /// Sets the demand that a connection serves in one unit of time, such as bytes per second.
    pub fn rate(mut self, rate: f64) -> Self {
        self.fabric.rate = rate;
        self
    }

    /// Multiplies the work of the search. The default, 1, takes a few seconds at most on a demand of
    /// some thousand pairs. With 0 it only constructs, on the calling thread.
    pub fn effort(mut self, effort: f64) -> Self {
        self.effort = effort;
        self
    }

    /// Searches for this long, instead of for a fixed amount of work, or until the bound is met.
    /// However short it is, a cover without a window serves all the demand.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Sets the seed from which every random choice follows.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Sets one more source of matchings. It is asked a few times, unless the bound is met, and sees
    /// the demand without its isolated nodes.
    pub fn sampler(mut self, sampler: Box<dyn MatchingSampler>) -> Self {
        self.tools.sampler = Some(sampler);
        self
    }

    /// Sets an observer. The error that it is told is the share unserved.
    pub fn observer(mut self, observer: Box<dyn Observer>) -> Self {
        self.observer = Some(observer);
        self
    }

    /// Ends the search soon after this flag is set, with the best cover so far.
    pub fn cancel_flag(mut self, flag: Arc<AtomicBool>) -> Self {
        self.cancel_flag = Some(flag);
        self
    }

    /// Finds a cover, with a proven bound.
    ///
    /// # Errors
    /// For a setting out of range, or a sampler that fails.
    pub fn run(&mut self, demand: &Demand) -> Result<Cover, Error> {
        let started = Instant::now();
        check_effort(self.effort)?;
        let (problem, frame) = framed(demand, self.fabric)?;
        let interrupt = Interrupt::new(started, self.time_limit, self.cancel_flag.as_deref());
        let effort = if self.time_limit.is_some() { self.effort.max(1.0) } else { self.effort };
        let driver =
            Driver::new(&problem, self.seed, effort, interrupt, self.observer.as_deref_mut());
        if let Some(sampler) = &mut self.tools.sampler {
            sampler.begin_run();
        }
        let Covered { mut rota, bound, fault } = cover::solve(&driver, frame, &mut self.tools);

        let mut placed = Vec::with_capacity(rota.len());
        for (set, &switch) in rota.mix.sets.iter().zip(&rota.switch) {
            placed.push((switch, matching(demand, set)?));
        }
        rota.mix
            .weights
            .iter_mut()
            .for_each(|duration| *duration *= self.fabric.slot.unwrap_or(1.0));
        let mut cover = Cover::measured(demand, self.fabric, &rota.mix, placed);
        (cover.bound, cover.seed) = (Some(stated_bound(&cover, bound)), self.seed);
        match fault {
            None => Ok(cover),
            Some(source) => Err(Error::CoverSampler { source, best: Box::new(cover) }),
        }
    }
}

/// A bound of the search in the user's terms. Rounding must not put it beyond the cover itself.
pub(crate) fn stated_bound(cover: &Cover, bound: f64) -> f64 {
    let (stated, reached) = match cover.fabric() {
        Fabric { window: Some(_), .. } => (1.0 - bound, cover.served()),
        Fabric { slot, .. } => (bound * slot.unwrap_or(1.0), cover.makespan()),
    };
    if (stated - reached).abs() <= SERVED_ROUNDING * reached { reached } else { stated }
}

/// The problem and its rules, in units of time or in slots.
pub(crate) fn framed(demand: &Demand, fabric: Fabric) -> Result<(Problem, Frame), InputError> {
    fabric.validate()?;
    let (unit, whole) = (fabric.slot.unwrap_or(1.0), fabric.slot.is_some());
    // A time that is a whole number of slots but for rounding is that number.
    let in_units = |time: f64| {
        let (count, nearest) = (time / unit, (time / unit).round());
        if whole && (count - nearest).abs() <= SERVED_ROUNDING / 2.0 * count {
            nearest
        } else {
            count
        }
    };
    let mut times = Vec::with_capacity(demand.graph().edge_count());
    for share in demand.graph().weights() {
        let time = share * demand.horizon() / fabric.rate;
        let time = if whole { in_units(time) } else { time };
        if !TIMES.contains(&time) {
            InputError::check_setting(
                false,
                "the time that a pair needs",
                time,
                "from 1e-200 to 1e200",
            )?;
        }
        times.push(if whole && fabric.window.is_none() { time.ceil() } else { time });
    }
    let problem = Problem::of_graph(demand.graph().with_weights(times)?, demand.error_factor())?;
    let valid = !whole || problem.largest_load() <= MAX_SLOTS;
    InputError::check_setting(
        valid,
        "the slot",
        unit,
        "at least 1e-11 of the busiest node's time",
    )?;
    let (delay, window) = (in_units(fabric.delay), fabric.window.map(in_units));
    Ok((problem, Frame { delay, window, switches: fabric.switches, whole }))
}
