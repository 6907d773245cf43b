//! Paths of earlier releases. They keep working, and the docs show each item in its module.
#![allow(deprecated, reason = "this is where they live")]

#[doc(hidden)]
pub use crate::cover::{CoverSettings, CoverTerm, Fabric};
#[doc(hidden)]
pub use crate::demand::{
    Amount, Balanced, InputError, Node, Overload, PairError, Ticks, Timed, balance, generate,
    min_horizon, overload,
};
#[doc(hidden)]
pub use crate::lottery::{Allocation, Allocations, Quota, Quotas};
#[doc(hidden)]
pub use crate::paper::{Method, Oracle};
#[cfg(feature = "clarabel")]
#[doc(hidden)]
pub use crate::plugin::Clarabel;
#[doc(hidden)]
pub use crate::plugin::{
    ActiveSet, Aim, Graph, Matching, MatchingSampler, Observer, Progress, WeightProblem,
    WeightSolver,
};
#[doc(hidden)]
pub use crate::schedule::{Birkhoff, CurvePoint, Settings, Term, birkhoff};
use crate::{Decomposer, Demand, Error, Network, Schedule, Status};

/// A lottery over the assignments of rows to columns, which can be drawn from.
#[doc(hidden)]
#[deprecated(since = "0.1.3", note = "use `PairLottery`, from `Decomposer::make_lottery`")]
#[derive(Debug, Clone, PartialEq)]
pub struct Lottery {
    pub(crate) schedule: Schedule,
    pub(crate) rows: usize,
}

/// A short lottery that gives each cell of a matrix its chance to within 1e-6. No row or column may
/// sum to more than 1; for that, see [`Quotas`](crate::Quotas). A cell that is a little below 0, as
/// a solver leaves it, counts as 0. It costs as much as [`Decomposer::run`].
///
/// # Errors
/// If the rows differ in length, a cell is negative or not finite, or no lottery has these chances.
#[doc(hidden)]
#[deprecated(since = "0.1.3", note = "use `Decomposer::make_lottery` on `Network::from_rows`")]
pub fn lottery<A: Amount>(rows: &[impl AsRef<[A]>]) -> Result<Lottery, Error> {
    let chances = Network::from_rows(rows.iter().map(AsRef::as_ref))?;
    Lottery::new(&chances, Decomposer::new().lottery(true).run(&chances)?)
}

impl Lottery {
    /// Reads a schedule that was made with [`Decomposer::lottery`].
    ///
    /// # Errors
    /// If the demand is not of rows and columns, or the schedule is no lottery of it or has
    /// missed its target.
    pub fn new(demand: &Demand, schedule: Schedule) -> Result<Self, Error> {
        let (rows, _) = demand.sides().ok_or(InputError::NotRowsAndColumns)?;
        schedule.to_mix(demand)?;
        if !schedule.is_lottery()
            || !matches!(schedule.status(), Status::Converged | Status::Rounded | Status::Given)
        {
            return Err(Error::NoLottery { best: Box::new(schedule) });
        }
        Ok(Self { schedule, rows })
    }

    /// For each row, its column in one draw, unless it gets none. One seed gives one draw.
    pub fn draw(&self, seed: u64) -> Vec<Option<usize>> {
        let mut column_of = vec![None; self.rows];
        for &(row, column) in
            self.schedule.draw(seed).map_or(&[][..], |term| term.matching().edges())
        {
            column_of[row] = Some(column - self.rows);
        }
        column_of
    }

    /// The schedule, with its terms, error and lower bound.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }
}

impl std::fmt::Display for Lottery {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.schedule().fmt(f)
    }
}
