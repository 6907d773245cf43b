//! Whether a demand fits in its horizon, by Edmonds' description of the matching polytope.

use super::edges_within;
use super::odd_sets::overloaded_set;
use crate::model::Problem;
use crate::{Demand, Error};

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
}

/// What keeps a demand from fitting in its horizon, or `None` if it fits.
///
/// The test is exact if the demand is in whole [ticks](Demand::ticks). Otherwise an excess of a
/// millionth of a millionth is put down to rounding.
///
/// ```
/// use fw_decomp::{Demand, overload};
///
/// // Each node of this 5-cycle is just full, but only two of its five edges can run at once.
/// let cycle = Demand::from_edges(5, (0..5).map(|v| (v, (v + 1) % 5, 0.5)))?;
/// let found = overload(&cycle)?.unwrap();
/// assert_eq!((found.nodes().len(), found.min_horizon()), (5, 1.25));
/// # Ok::<(), fw_decomp::Error>(())
/// ```
pub fn overload(demand: &Demand) -> Result<Option<Overload>, Error> {
    Ok(find_overload(demand, &Problem::new(demand)?))
}

/// The shortest horizon in which a demand fits, in the units of [`Demand::horizon`]; 0 if it is empty.
pub fn min_horizon(demand: &Demand) -> Result<f64, Error> {
    Ok(tightest(demand, &Problem::new(demand)?, false).map_or(0.0, |part| part.min_horizon))
}

pub(crate) fn find_overload(demand: &Demand, problem: &Problem) -> Option<Overload> {
    tightest(demand, problem, true)
}

/// The demand in whole numbers, with room for sums. Returns the amounts, the horizon in the same
/// unit, and the part of a horizon that rounding may account for.
fn whole_amounts(demand: &Demand, problem: &Problem) -> (Vec<i64>, f64, f64) {
    let heaviest = problem.largest_load();
    let room = 2f64.powi(58) / problem.nodes() as f64;
    match demand.ticks().filter(|ticks| ticks.scale() as f64 * heaviest < room) {
        Some(ticks) => {
            (ticks.per_edge().iter().map(|&t| t as i64).collect(), ticks.scale() as f64, 0.0)
        }
        None => {
            let scale = 2f64.powi(57) / heaviest.max(1e-280);
            (problem.demand().iter().map(|d| (d * scale) as i64).collect(), scale, 1e-12)
        }
    }
}

/// The constraint that needs the longest horizon; with `only_violated`, only if it is not met.
fn tightest(demand: &Demand, problem: &Problem, only_violated: bool) -> Option<Overload> {
    let (amounts, scale, rounding) = whole_amounts(demand, problem);
    let load = |node: usize| {
        problem.stars[node].iter().map(|link| amounts[link.edge as usize]).sum::<i64>()
    };
    let busiest = (0..problem.nodes()).rev().max_by_key(|&node| load(node))?;
    // The horizon needed so far is `total / lanes` ticks. Each violated set raises it (Dinkelbach).
    let (mut nodes, mut total, mut lanes) = (vec![busiest], i128::from(load(busiest)), 1);
    if only_violated && (total as f64) < scale {
        (nodes, total) = (Vec::new(), (scale as i128).min(2 * total));
    }
    loop {
        let (times, horizon) =
            if rounding == 0.0 { (lanes, total) } else { (1, total / lanes + 1) };
        let scaled: Vec<i64> = amounts.iter().map(|amount| amount * times as i64).collect();
        let allowance = (horizon as f64 * rounding) as i64;
        let Some(set) = overloaded_set(problem, &scaled, horizon as i64, allowance) else { break };
        total = edges_within(problem, &set).map(|edge| i128::from(amounts[edge])).sum();
        lanes = set.len() as i128 / 2;
        nodes = set;
    }
    let needed = total as f64 / (lanes as f64 * scale);
    let nodes = nodes.into_iter().map(|node| problem.original[node]).collect();
    let min_horizon = total as f64 * demand.horizon() / (lanes as f64 * scale);
    (!only_violated || needed > 1.0 + rounding).then_some(Overload { nodes, min_horizon })
}
