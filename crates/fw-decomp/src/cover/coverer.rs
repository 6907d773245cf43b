//! The settings of a cover, and the change between the user's units and the search's.

use std::hash::Hash;
use std::time::Duration;

use crate::jobs::cover::{self, Covered};
use crate::model::rounding::LONG_SUM;
use crate::model::{Earlier, Frame, Problem};
use crate::result::Replan;
use crate::schedule::matching;
use crate::search::search_setters;
use crate::search::{Controls, Driver, Effort};
use crate::{Cover, Demand, Error, Fabric, InputError, MatchingSampler, Network, Slot, Status};

/// The most slots at one node: every count of them is still exact as a float.
const MAX_SLOTS: f64 = 1e11;
/// The range of times in which no product or quotient of the search overflows.
const TIMES: std::ops::RangeInclusive<f64> = 1e-200..=1e200;

/// The settings of a [`Coverer`], as data to copy, share between threads, or read from a file.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct CoverSettings {
    /// The switches, and what a reconfiguration costs.
    pub fabric: Fabric,
    /// See [`Coverer::effort`]. With `None`, the search stops once more rounds no longer improve
    /// the result.
    pub effort: Option<f64>,
    /// See [`Coverer::time_limit`]. It is stored in seconds.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored::seconds"))]
    pub time_limit: Option<Duration>,
    /// The seed from which every random choice follows.
    pub seed: u64,
}

impl CoverSettings {
    /// [`Coverer::run`] with these settings.
    ///
    /// # Errors
    /// For a setting out of range.
    pub fn run(&self, demand: &Demand) -> Result<Cover, Error> {
        Coverer::from(*self).run(demand)
    }
}

/// Finds covers: schedules that serve *at least* every demand in the least time, when each
/// matching first costs a delay.
///
/// Times are in the units that the demand was given in, divided by the [rate](Self::rate). Without
/// a time limit, the same settings give the same cover on any number of threads. However short a time
/// limit is, a cover without a window serves all the demand.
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
    settings: CoverSettings,
    sampler: Option<Box<dyn MatchingSampler>>,
    controls: Controls,
}

impl From<CoverSettings> for Coverer {
    fn from(settings: CoverSettings) -> Self {
        Self { settings, sampler: None, controls: Controls::default() }
    }
}

search_setters!(Coverer);

impl Coverer {
    /// One switch, no delay, and seed 0.
    pub fn new() -> Self {
        CoverSettings::default().into()
    }

    /// Sets the delay, the window, the switches, the slot, the rate and the limit on pairs.
    pub fn fabric(mut self, fabric: Fabric) -> Self {
        self.settings.fabric = fabric;
        self
    }

    /// Sets the time that every term, the first too, costs before it serves anything.
    pub fn delay(mut self, delay: f64) -> Self {
        self.settings.fabric.delay = delay;
        self
    }

    /// Asks for the most demand served within this time, instead of all of it.
    pub fn window(mut self, window: f64) -> Self {
        self.settings.fabric.window = Some(window);
        self
    }

    /// Sets the number of switches. Each node has a port on each, and they reconfigure independently.
    pub fn switches(mut self, switches: usize) -> Self {
        self.settings.fabric.switches = switches;
        self
    }

    /// Makes every duration a whole multiple of this time.
    pub fn slot(mut self, slot: f64) -> Self {
        self.settings.fabric.slot = Some(slot);
        self
    }

    /// Sets the demand that a connection serves in one unit of time, such as bytes per second.
    pub fn rate(mut self, rate: f64) -> Self {
        self.settings.fabric.rate = rate;
        self
    }

    /// Allows at most this many pairs in a term, on each switch.
    pub fn max_pairs(mut self, pairs: usize) -> Self {
        self.settings.fabric.max_pairs = Some(pairs);
        self
    }

    /// Sets one more source of matchings. It is asked a few times, unless the bound is met, and sees
    /// the demand without its isolated nodes.
    pub fn sampler(mut self, sampler: Box<dyn MatchingSampler>) -> Self {
        self.sampler = Some(sampler);
        self
    }

    /// Finds a cover, with a proven bound. The first cover takes a few microseconds for each
    /// pair, and memory is linear in the pairs that its terms list.
    ///
    /// # Errors
    /// For a setting out of range, or a sampler that fails.
    pub fn run(&mut self, demand: &Demand) -> Result<Cover, Error> {
        self.execute(demand, None)
    }

    /// Finds a cover for a changed demand that moves little of an earlier `plan`, of which `elapsed`
    /// has already run. The network then holds what is still to be served, and the new cover's clock
    /// starts at 0. The terms keep their switches and their order. If that would take over 2% longer
    /// than a fresh cover, or in a window serve 2% less, the result is the fresh one: see
    /// [`Cover::keeps_plan`] and [`Cover::moved`].
    ///
    /// ```
    /// use fw_decomp::{Coverer, Network};
    ///
    /// let mut switch = Coverer::new().delay(1.0);
    /// let before = Network::from_cells([("a", "x", 9), ("b", "y", 9), ("a", "y", 5)])?;
    /// let plan = before.slots(&switch.run(&before)?)?;
    /// let now = Network::from_cells([("a", "y", 6), ("a", "x", 9)])?;
    /// let cover = switch.replan(&now, &plan, 0.0)?;
    /// assert_eq!((cover.makespan(), cover.moved()), (17.0, Some(1.0 / 15.0)));
    /// # Ok::<(), fw_decomp::BoxError>(())
    /// ```
    ///
    /// # Errors
    /// As [`run`](Self::run), and if the plan shares no node with the network or is not valid.
    pub fn replan<A: Eq + Hash + Clone, B: Eq + Hash + Clone>(
        &mut self,
        network: &Network<A, B>,
        plan: &[Slot<A, B>],
        elapsed: f64,
    ) -> Result<Cover, Error> {
        self.execute(network, Some(&network.project(plan, elapsed)?))
    }

    fn execute(&mut self, demand: &Demand, earlier: Option<&Earlier>) -> Result<Cover, Error> {
        let CoverSettings { fabric, effort, time_limit, seed } = self.settings;
        let deadline = self.controls.deadline(time_limit, 1)?;
        let (effort, (problem, frame)) =
            (Effort::new(effort, time_limit)?, framed(demand, fabric)?);
        let driver = Driver::new(&problem, seed, effort, deadline, &self.controls);
        if let Some(sampler) = &mut self.sampler {
            sampler.begin_run();
        }
        let sampler = self.sampler.as_deref_mut();
        let (Covered { mut rota, bound, fault }, kept) = match earlier {
            Some(earlier) => cover::replan(&driver, demand, frame, earlier, sampler),
            None => (cover::solve(&driver, demand, frame, sampler), false),
        };
        if kept {
            rota = rota.grouped(&frame);
        } else if self.controls.fewest_connections {
            rota = crate::order::reordered(&frame, &rota, &driver);
        }

        // The final check: the cover is measured anew, from its matchings and in the user's units.
        for duration in &mut rota.mix.weights {
            *duration *= fabric.slot.unwrap_or(1.0);
        }
        let mut terms = Vec::with_capacity(rota.len());
        for ((set, duration), &switch) in rota.mix.terms().zip(&rota.switch) {
            terms.push((switch, matching(demand, set)?, duration));
        }
        let (terms, makespan) = crate::cover::placed(fabric, terms)?;
        let times = terms.iter().map(|term| term.start..term.start + term.duration);
        let moved = earlier.map(|earlier| earlier.moved(times.zip(&rota.mix.sets)));
        let mut cover = Cover::measured(demand, fabric, &rota.mix, terms, makespan);
        let bound = stated_bound(demand, &problem, &cover, bound);
        let status = match fault {
            Some(_) => Status::Failed,
            None if cover.keeps_its_rules() => Status::Converged,
            None => Status::Stalled,
        };
        cover.record.replan = moved.map(|moved| Replan { moved, kept });
        cover.record.end_run(&driver, status, Some(bound));
        match fault {
            None => Ok(cover),
            Some(source) => Err(Error::CoverSampler { source, best: Box::new(cover) }),
        }
    }
}

/// A bound of the search in the user's terms. Rounding must not put it beyond the cover itself.
pub(crate) fn stated_bound(demand: &Demand, problem: &Problem, cover: &Cover, bound: f64) -> f64 {
    let (stated, reached) = match cover.fabric() {
        Fabric { window: Some(_), slot, rate, .. } => {
            let all = demand.graph().weights().iter().sum::<f64>() * demand.horizon() / rate;
            let within_reach = problem.total_demand() * slot.unwrap_or(1.0) / all;
            ((1.0 - bound) * within_reach.min(1.0), cover.served())
        }
        Fabric { slot, .. } => (bound * slot.unwrap_or(1.0), cover.makespan()),
    };
    if (stated - reached).abs() <= LONG_SUM * reached { reached } else { stated }
}

/// The problem and its rules, in units of time or in slots.
pub(crate) fn framed(demand: &Demand, fabric: Fabric) -> Result<(Problem, Frame), InputError> {
    fabric.validate()?;
    let (unit, whole) = (fabric.slot.unwrap_or(1.0), fabric.slot.is_some());
    // A time that is a whole number of slots but for rounding is that number.
    let in_units = |time: f64| {
        let (count, nearest) = (time / unit, (time / unit).round());
        if whole && (count - nearest).abs() <= LONG_SUM / 2.0 * count { nearest } else { count }
    };
    let (delay, window) = (in_units(fabric.delay), fabric.window.map(in_units));
    // No pair can get more than this. A demand far beyond it would drown what the window can serve.
    let reach = window.map_or(f64::INFINITY, |window| window * fabric.switches as f64);
    let mut times = Vec::with_capacity(demand.graph().edge_count());
    for share in demand.graph().weights() {
        let time = share * demand.horizon() / fabric.rate;
        let time = if whole { in_units(time) } else { time };
        let (name, allowed) = ("the time that a pair needs", "from 1e-200 to 1e200");
        InputError::check_setting(TIMES.contains(&time), name, time, allowed)?;
        times.push(if whole && fabric.window.is_none() { time.ceil() } else { time.min(reach) });
    }
    let problem = Problem::of_graph(demand.graph().with_weights(times)?, demand.error_factor())?;
    let valid = !whole || problem.largest_load() <= MAX_SLOTS;
    InputError::check_setting(
        valid,
        "the slot",
        unit,
        "at least 1e-11 of the busiest node's time",
    )?;
    let (rows, columns) = (problem.rows(), problem.columns());
    let largest = if problem.is_bipartite() { rows.min(columns) } else { problem.nodes() / 2 };
    let max_pairs = fabric.max_pairs.filter(|&most| most < largest).unwrap_or(usize::MAX);
    Ok((problem, Frame { delay, window, switches: fabric.switches, whole, unit, max_pairs }))
}
