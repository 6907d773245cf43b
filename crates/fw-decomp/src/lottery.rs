//! From a matrix of chances to a lottery, in one call.

use crate::{Allocations, Amount, Decomposer, Demand, Error, InputError, Schedule, Status};

/// A lottery over the assignments of rows to columns, which can be drawn from.
#[derive(Debug, Clone, PartialEq)]
pub struct Lottery {
    schedule: Schedule,
    rows: usize,
}

/// A short lottery that gives each cell of a matrix its chance to within 1e-6. No row or column may
/// sum to more than 1; for that, see [`Quotas`](crate::Quotas). A cell that is a little below 0, as
/// a solver leaves it, counts as 0. It costs as much as [`Decomposer::run`].
///
/// ```
/// // The chance of each of two results to be shown in each of three places.
/// let exposure = [[0.5, 0.5, 0.0], [0.25, 0.25, 0.5]];
/// let lottery = fw_decomp::lottery(&exposure)?;
/// let places = lottery.draw(7);
/// assert!(places.iter().all(Option::is_some) && places[0] != Some(2));
/// # Ok::<(), fw_decomp::Error>(())
/// ```
///
/// # Errors
/// If the rows differ in length, a cell is negative or not finite, or no lottery has these chances.
pub fn lottery<A: Amount>(rows: &[impl AsRef<[A]>]) -> Result<Lottery, Error> {
    let error = Allocations::DEFAULT_EDGE_ERROR;
    let chance =
        |cell: &A| Some(cell.to_f64()).filter(|c| !(-error..0.0).contains(c)).unwrap_or(0.0);
    let rows =
        Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.as_ref().iter().map(chance))));
    let demand = Demand::from_bipartite(&rows)?;
    Lottery::new(&demand, Decomposer::new().lottery(true).max_edge_error(error).run(&demand)?)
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
