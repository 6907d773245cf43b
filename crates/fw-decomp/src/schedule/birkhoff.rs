//! The Birkhoff decomposition: a doubly stochastic matrix as a mix of permutations.

use crate::{Decomposer, Demand, Error, Schedule};

/// A schedule of a square bipartite demand, read as permutations.
#[derive(Debug, Clone, PartialEq)]
pub struct Birkhoff {
    schedule: Schedule,
    permutations: Vec<Vec<usize>>,
}

/// Decomposes a square matrix exactly, into as few permutations as the default effort finds.
/// For other settings, pass the result of a [`Decomposer`] to [`Birkhoff::new`].
///
/// ```
/// let found = fw_decomp::schedule::birkhoff(&[[0.7, 0.3, 0.0], [0.0, 0.7, 0.3], [0.3, 0.0, 0.7]])?;
/// assert_eq!(found.permutations(), [[0, 1, 2], [1, 2, 0]]);
/// assert_eq!(found.weights(), [0.7, 0.3]);
/// # Ok::<(), fw_decomp::Error>(())
/// ```
///
/// # Errors
/// If the matrix is not square, or an entry is negative or not finite. A matrix whose sums exceed 1
/// is not an error: see the status and the residual of [`Birkhoff::schedule`].
pub fn birkhoff(rows: &[impl AsRef<[f64]>]) -> Result<Birkhoff, Error> {
    let demand = Demand::from_bipartite(rows)?;
    side(&demand)?;
    Birkhoff::new(&demand, Decomposer::new().exact(true).run(&demand)?)
}

fn side(demand: &Demand) -> Result<usize, Error> {
    let square = demand.sides().filter(|(rows, columns)| rows == columns);
    square.map(|sides| sides.0).ok_or(Error::Conflict(crate::error::text::NOT_SQUARE))
}

impl Birkhoff {
    /// Reads a schedule as permutations.
    ///
    /// # Errors
    /// If the demand is not a square bipartite matrix, or the schedule does not belong to it.
    pub fn new(demand: &Demand, schedule: Schedule) -> Result<Self, Error> {
        let n = side(demand)?;
        schedule.to_mix(demand)?;
        let permutations = schedule.terms().iter().map(|term| {
            let (mut column_of, mut taken) = (vec![None; n], vec![false; n]);
            for &(row, column) in term.matching().edges() {
                (column_of[row], taken[column - n]) = (Some(column - n), true);
            }
            let mut spare = (0..n).filter(|&column| !taken[column]);
            column_of.into_iter().filter_map(|column| column.or_else(|| spare.next())).collect()
        });
        Ok(Self { permutations: permutations.collect(), schedule })
    }

    /// For each term, the column of each row. Where a term leaves rows idle, as it may for a
    /// substochastic matrix, they are given the idle columns in order; the
    /// [schedule](Self::schedule) has only the pairs that are served. Such a spare column may be a
    /// pair with no demand. Where that is forbidden, call [`Decomposer::make_lottery`].
    pub fn permutations(&self) -> &[Vec<usize>] {
        &self.permutations
    }

    /// The weight of each permutation.
    pub fn weights(&self) -> Vec<f64> {
        self.schedule.terms().iter().map(|term| term.weight()).collect()
    }

    /// The schedule, with its ticks, status, residual and lower bound.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }
}
