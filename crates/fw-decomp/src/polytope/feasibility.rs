//! Whether a demand fits in its horizon, by Edmonds' description of the matching polytope.

use std::cell::OnceCell;

use super::Stopped;
use super::flow::Capacity;
use super::odd_sets::{Query, overloaded_sets};
use crate::model::{Mix, PairLimit, Problem, rounding};
use crate::{Demand, Error};

/// A demand with no grid is counted in units that give the busiest node this many.
const FINE_LOAD: f64 = (1u64 << 57) as f64;
/// Keeps that unit finite.
const LEAST_LOAD: f64 = 1e-280;

/// The part of a demand that needs the longest horizon.
#[derive(Debug, Clone, PartialEq)]
pub struct Overload {
    pub(crate) nodes: Vec<usize>,
    pub(crate) min_horizon: f64,
}

impl Overload {
    /// One node whose edges add up to too much, or an odd number of nodes whose edges among
    /// themselves do: one of them is always left out.
    pub fn nodes(&self) -> &[usize] {
        &self.nodes
    }

    /// The shortest horizon in which the demand fits, in the units of [`Demand::horizon`].
    pub fn min_horizon(&self) -> f64 {
        self.min_horizon
    }

    /// The horizons that the demand needs.
    pub(crate) fn load(&self, demand: &Demand) -> f64 {
        self.min_horizon / demand.horizon()
    }
}

/// What keeps a demand from fitting in its horizon, or `None` if it fits.
///
/// The test is exact if the demand is in whole [ticks](Demand::ticks). Otherwise an excess of a
/// millionth of a millionth is put down to rounding.
///
/// A bipartite demand takes one pass over the edges. Any other takes one flow for each node (Padberg
/// and Rao, 1982), and these stay local unless large odd sets are nearly full.
///
/// ```
/// use fw_decomp::{Demand, demand::overload};
///
/// // Each node of this 5-cycle is just full, but only two of its five edges can run at once.
/// let cycle = Demand::from_edges(5, (0..5).map(|v| (v, (v + 1) % 5, 0.5)))?;
/// let found = overload(&cycle)?.unwrap();
/// assert_eq!((found.nodes().len(), found.min_horizon()), (5, 1.25));
/// # Ok::<(), fw_decomp::Error>(())
/// ```
pub fn overload(demand: &Demand) -> Result<Option<Overload>, Error> {
    Ok(find_overload(demand, &Problem::new(demand)?, &|| false).unwrap_or(None))
}

/// The shortest horizon in which a demand fits, in the units of [`Demand::horizon`]; 0 if it is empty.
pub fn min_horizon(demand: &Demand) -> Result<f64, Error> {
    Ok(horizon_of(demand, &Problem::new(demand)?, &|| false))
}

/// As [`min_horizon`]. If it is stopped, the longest horizon that is known to be needed.
pub(crate) fn horizon_of(demand: &Demand, problem: &Problem, stop: &dyn Fn() -> bool) -> f64 {
    let amounts = Amounts::of(demand, problem);
    let part = tightest(problem, &amounts, false, stop).unwrap_or(None);
    part.map_or(0.0, |part| part.horizon(&amounts, demand.horizon()))
}

/// Whether a demand fits. The odd sets are checked when the answer is first needed, unless a schedule
/// has proven it by then.
pub(crate) struct Feasibility<'a> {
    pub demand: &'a Demand,
    problem: &'a Problem,
    /// If the check is stopped, so is everything after it, and nothing is claimed.
    stop: &'a dyn Fn() -> bool,
    overload: OnceCell<Option<Overload>>,
}

impl<'a> Feasibility<'a> {
    pub fn new(demand: &'a Demand, problem: &'a Problem, stop: &'a dyn Fn() -> bool) -> Self {
        Self { demand, problem, stop, overload: OnceCell::new() }
    }

    /// A schedule that serves everything within the horizon proves that the demand fits.
    pub fn note_schedule(&self, mix: &Mix) {
        let (demand, total) = (self.problem.demand(), mix.weights.iter().sum::<f64>());
        let is_served = |(demand, left): (&f64, f64)| left <= rounding::SHORT_SUM * demand;
        if !self.problem.is_bipartite()
            && total <= 1.0 + rounding::SHORT_SUM
            && demand.iter().zip(mix.residual(demand)).all(is_served)
        {
            self.note_proof();
        }
    }

    /// Says that an exact schedule of the demand's own ticks is known.
    pub fn note_proof(&self) {
        self.overload.get_or_init(|| None);
    }

    pub fn overload(&self) -> Option<&Overload> {
        let find = || find_overload(self.demand, self.problem, self.stop).unwrap_or(None);
        self.overload.get_or_init(find).as_ref()
    }

    /// The horizons that the demand needs, or 1 if it fits.
    pub fn load(&self) -> f64 {
        self.overload().map_or(1.0, |part| part.load(self.demand).max(1.0 + f64::EPSILON))
    }
}

fn find_overload(
    demand: &Demand,
    problem: &Problem,
    stop: &dyn Fn() -> bool,
) -> Result<Option<Overload>, Stopped> {
    let amounts = Amounts::of(demand, problem);
    let Some(part) = tightest(problem, &amounts, true, stop)? else { return Ok(None) };
    // One tick too many can be lost in the division, but the answer must be more than the horizon.
    let min_horizon =
        part.horizon(&amounts, demand.horizon()).max(rounding::just_above(demand.horizon()));
    let nodes = part.nodes.into_iter().map(|node| problem.original[node]).collect();
    Ok(Some(Overload { nodes, min_horizon }))
}

/// The least total duration of any schedule of the problem, in its own units. Errs on the low side.
pub(crate) fn least_horizon(problem: &Problem, stop: &dyn Fn() -> bool) -> f64 {
    let amounts = Amounts::rounded_down(problem);
    let part = tightest(problem, &amounts, false, stop).unwrap_or(None);
    part.map_or(0.0, |part| part.horizon(&amounts, 1.0)).max(problem.largest_load())
}

/// The demand in whole numbers.
struct Amounts {
    per_edge: Vec<Capacity>,
    /// The horizon in the same unit.
    scale: f64,
    /// The part of a horizon that rounding may account for.
    rounding: f64,
}

impl Amounts {
    fn of(demand: &Demand, problem: &Problem) -> Self {
        let Some(ticks) = demand.ticks() else { return Self::rounded_down(problem) };
        let per_edge = ticks.per_edge().iter().map(|&ticks| ticks.into()).collect();
        Self { per_edge, scale: ticks.scale() as f64, rounding: 0.0 }
    }

    fn rounded_down(problem: &Problem) -> Self {
        let scale = FINE_LOAD / problem.largest_load().max(LEAST_LOAD);
        let per_edge = problem.demand().iter().map(|demand| (demand * scale) as Capacity).collect();
        Self { per_edge, scale, rounding: rounding::LONG_SUM }
    }
}

/// A node or an odd set. It needs a horizon of `total / lanes`.
struct Constraint {
    nodes: Vec<usize>,
    total: Capacity,
    lanes: Capacity,
}

impl Constraint {
    fn horizon(&self, amounts: &Amounts, unit: f64) -> f64 {
        self.total as f64 * unit / (self.lanes as f64 * amounts.scale)
    }

    fn is_violated(&self, amounts: &Amounts) -> bool {
        if amounts.rounding == 0.0 {
            self.total > self.lanes * amounts.scale as Capacity
        } else {
            self.horizon(amounts, 1.0) > 1.0 + amounts.rounding
        }
    }
}

/// The constraint that needs the longest horizon; with `only_violated`, only if it is not met.
/// Each overloaded set raises the horizon that is tried next (Dinkelbach's method). If it is
/// stopped with any to return, it returns the worst so far.
fn tightest(
    problem: &Problem,
    amounts: &Amounts,
    only_violated: bool,
    stop: &dyn Fn() -> bool,
) -> Result<Option<Constraint>, Stopped> {
    let load = |node: usize| {
        problem.stars[node]
            .iter()
            .map(|link| amounts.per_edge[link.edge as usize])
            .sum::<Capacity>()
    };
    let Some(busiest) = (0..problem.nodes()).rev().max_by_key(|&node| load(node)) else {
        return Ok(None);
    };
    let mut worst = Constraint { nodes: vec![busiest], total: load(busiest), lanes: 1 };
    if only_violated && (worst.total as f64) < amounts.scale {
        // Twice the largest load is always enough, and keeps a tiny demand's numbers in range.
        let total = (amounts.scale as Capacity).min(2 * worst.total);
        worst = Constraint { nodes: Vec::new(), total, lanes: 1 };
    }
    loop {
        let allowance = (worst.total as f64 * amounts.rounding) as Capacity;
        let query = Query { horizon: worst.total, allowance, many: true, stop };
        let sets =
            match overloaded_sets(problem, |edge| amounts.per_edge[edge] * worst.lanes, query) {
                Ok(sets) if sets.is_empty() => break,
                Ok(sets) => sets,
                Err(Stopped) if !only_violated || worst.is_violated(amounts) => break,
                Err(Stopped) => return Err(Stopped),
            };
        for nodes in sets {
            let limit = PairLimit::odd_set(problem, &nodes);
            let (total, lanes) = (limit.load(&amounts.per_edge), limit.pairs as Capacity);
            if total * worst.lanes > worst.total * lanes {
                worst = Constraint { nodes, total, lanes };
            }
        }
    }
    Ok((!only_violated || worst.is_violated(amounts)).then_some(worst))
}
