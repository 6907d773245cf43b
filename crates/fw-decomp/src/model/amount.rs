//! Amounts of time: whole ticks as integers, and fractions of the horizon as floats.

use std::cmp::Ordering;
use std::fmt::Debug;
use std::ops::{Add, AddAssign, Neg, Sub, SubAssign};

use super::{EdgeSet, Mix, Problem};

pub(crate) trait Amount:
    Copy
    + Debug
    + Default
    + PartialOrd
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
{
    const ZERO: Self;

    fn to_f64(self) -> f64;
    /// The same for equal amounts, for hashing.
    fn key(self) -> u64;
    fn order(&self, other: &Self) -> Ordering;
    fn times(self, factor: u64) -> Self;

    fn larger(self, other: Self) -> Self {
        if other > self { other } else { self }
    }

    fn smaller(self, other: Self) -> Self {
        if other < self { other } else { self }
    }
}

impl Amount for f64 {
    const ZERO: Self = 0.0;

    fn to_f64(self) -> f64 {
        self
    }

    fn key(self) -> u64 {
        self.to_bits()
    }

    fn order(&self, other: &Self) -> Ordering {
        self.total_cmp(other)
    }

    fn times(self, factor: u64) -> Self {
        self * factor as f64
    }
}

impl Amount for i64 {
    const ZERO: Self = 0;

    fn to_f64(self) -> f64 {
        self as f64
    }

    fn key(self) -> u64 {
        self as u64
    }

    fn order(&self, other: &Self) -> Ordering {
        self.cmp(other)
    }

    fn times(self, factor: u64) -> Self {
        self * factor as i64
    }
}

/// What is left to schedule.
#[derive(Debug, Clone)]
pub(crate) struct Remainder<A> {
    /// Per edge, the demand that is not served yet.
    pub amounts: Vec<A>,
    pub horizon: A,
    /// How many of these ticks make one tick of the start.
    pub subdivision: u64,
}

impl<A: Amount> Remainder<A> {
    pub fn new(amounts: Vec<A>, horizon: A) -> Self {
        Self { amounts, horizon, subdivision: 1 }
    }

    pub fn is_finished(&self, window: A) -> bool {
        self.amounts.iter().all(|&amount| amount <= window)
    }

    pub fn after(&self, set: &EdgeSet, duration: A) -> Self {
        let mut next = self.clone();
        next.take(set, duration);
        next
    }

    pub fn take(&mut self, set: &EdgeSet, duration: A) {
        for &edge in set {
            self.amounts[edge as usize] -= duration;
        }
        self.horizon -= duration;
    }

    /// Per node, the time for which it may stay idle.
    pub fn slack(&self, problem: &Problem) -> Vec<A> {
        let loads = problem.loads(|edge| self.amounts[edge]);
        loads.into_iter().map(|load| self.horizon - load).collect()
    }
}

impl Remainder<i64> {
    /// The grid for a demand that has none of its own.
    pub const FINE_SCALE: i64 = 1_000_000_000_000;
    /// Up to here a count of ticks converts to a float and back unchanged.
    const MAX_HORIZON: i64 = 1 << 53;

    pub fn of_ticks(ticks: &matching_core::Ticks) -> Self {
        Self::new(ticks.per_edge().iter().map(|&t| t as i64).collect(), ticks.scale() as i64)
    }

    /// Fractions of the horizon, to the nearest tick of the fine grid. The nodes need not fit.
    pub fn fine(fractions: &[f64]) -> Self {
        let ticks = |fraction: &f64| (fraction.min(1.0) * Self::FINE_SCALE as f64).round() as i64;
        Self::new(fractions.iter().map(ticks).collect(), Self::FINE_SCALE)
    }

    /// Terms in these ticks, as fractions of the horizon.
    pub fn mix(&self, terms: &[(EdgeSet, i64)]) -> Mix {
        terms
            .iter()
            .map(|(set, ticks)| (set.clone(), *ticks as f64 / self.horizon as f64))
            .collect()
    }

    /// The same on a grid `parts` times as fine, if the numbers have room for that.
    pub fn subdivided(&self, parts: i64) -> Option<Self> {
        let horizon = self.horizon.checked_mul(parts).filter(|&ticks| ticks < Self::MAX_HORIZON)?;
        Some(Self {
            amounts: self.amounts.iter().map(|amount| amount * parts).collect(),
            horizon,
            subdivision: self.subdivision.checked_mul(parts as u64)?,
        })
    }
}
