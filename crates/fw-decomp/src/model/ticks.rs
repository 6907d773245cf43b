//! Amounts of time in whole ticks, in which all peeling is done.

use super::{EdgeSet, Misfit, Problem};

/// Matchings, each with its ticks.
pub(crate) type Terms = Vec<(EdgeSet, i64)>;

/// What is left to schedule.
#[derive(Debug, Clone)]
pub(crate) struct Remainder {
    /// Per edge, the demand that is not served yet.
    pub amounts: Vec<i64>,
    pub horizon: i64,
    /// How many of these ticks make one tick of the start.
    pub subdivision: i64,
}

impl Remainder {
    /// The grid for a demand that has none of its own.
    pub const FINE_SCALE: i64 = 1_000_000_000_000;
    /// Up to here a count of ticks converts to a float and back unchanged.
    pub const MAX_HORIZON: i64 = 1 << 53;

    pub fn new(amounts: Vec<i64>, horizon: i64) -> Self {
        Self { amounts, horizon, subdivision: 1 }
    }

    pub fn of_ticks(ticks: &matching_core::Ticks) -> Self {
        Self::new(ticks.per_edge().iter().map(|&t| t as i64).collect(), ticks.scale() as i64)
    }

    /// Fractions of the horizon, to the nearest tick. The nodes need not fit.
    pub fn nearest(fractions: &[f64], scale: i64) -> Self {
        let ticks = |fraction: &f64| (fraction.min(1.0) * scale as f64).round() as i64;
        Self::new(fractions.iter().map(ticks).collect(), scale)
    }

    pub fn is_finished(&self, window: i64) -> bool {
        self.amounts.iter().all(|&amount| amount <= window)
    }

    pub fn after(&self, set: &EdgeSet, ticks: i64) -> Self {
        let mut next = self.clone();
        next.take(set, ticks);
        next
    }

    pub fn take(&mut self, set: &EdgeSet, ticks: i64) {
        for &edge in set {
            self.amounts[edge as usize] -= ticks;
        }
        self.horizon -= ticks;
    }

    /// Per node, the time for which it may stay idle.
    pub fn slack(&self, problem: &Problem) -> Vec<i64> {
        let loads = problem.loads(|edge| self.amounts[edge]);
        loads.into_iter().map(|load| self.horizon - load).collect()
    }

    /// How far these amounts are from a demand.
    pub fn misfit(&self, demand: &[f64]) -> Misfit {
        let off = |(demand, &ticks): (&f64, &i64)| demand - ticks as f64 / self.horizon as f64;
        Misfit::of(&Vec::from_iter(demand.iter().zip(&self.amounts).map(off)))
    }

    /// The same on a grid `parts` times as fine, if the numbers have room for that.
    pub fn subdivided(&self, parts: i64) -> Option<Self> {
        let horizon = self.horizon.checked_mul(parts).filter(|&ticks| ticks < Self::MAX_HORIZON)?;
        Some(Self {
            amounts: self.amounts.iter().map(|amount| amount * parts).collect(),
            horizon,
            subdivision: self.subdivision.checked_mul(parts)?,
        })
    }
}
