//! The weight step: the best weights for a given list of matchings.

mod active_set;
mod cholesky;
pub(crate) mod durations;
#[cfg(feature = "clarabel")]
mod interior_point;
mod pool;
mod simplex;
pub(crate) mod subset;

pub use active_set::ActiveSet;
#[cfg(feature = "clarabel")]
pub use interior_point::Clarabel;
pub(crate) use pool::{Pool, toward_least_error};

use crate::{BoxError, Demand, Error, Matching};

/// Minimise `½ xᵀGx - bᵀx` subject to `x ≥ 0` and `Σx ≤ 1`.
///
/// `G[i][j]` counts the edges that matchings `i` and `j` share, and `b[i]` sums the demand on
/// matching `i`. `G` is positive semidefinite, and often singular.
#[derive(Debug, Clone, Default)]
pub struct WeightProblem {
    pub(crate) gram: Vec<Vec<f64>>,
    pub(crate) linear: Vec<f64>,
}

impl WeightProblem {
    /// The problem of fitting these matchings to a demand.
    ///
    /// # Errors
    /// If a matching has an edge without demand.
    pub fn new(demand: &Demand, matchings: &[Matching]) -> Result<Self, Error> {
        Ok(Pool::of_matchings(demand, matchings)?.problem)
    }

    /// The rows of `G`.
    pub fn gram(&self) -> &[Vec<f64>] {
        &self.gram
    }

    /// The vector `b`.
    pub fn linear(&self) -> &[f64] {
        &self.linear
    }

    /// The objective at `x`.
    pub fn objective(&self, x: &[f64]) -> f64 {
        let used = || x.iter().zip(self.gram.iter().zip(&self.linear)).filter(|(x, _)| **x != 0.0);
        used().map(|(weight, (row, linear))| weight * (0.5 * dot(row, x) - linear)).sum()
    }

    pub(crate) fn zeros(size: usize) -> Self {
        Self { gram: vec![vec![0.0; size]; size], linear: vec![0.0; size] }
    }

    pub(crate) fn clear(&mut self) {
        for row in self.gram.iter_mut().chain([&mut self.linear]) {
            row.fill(0.0);
        }
    }

    /// Counts one edge, which these matchings share.
    pub(crate) fn add_edge(&mut self, matchings: &[usize], demand: f64) {
        for &row in matchings {
            self.linear[row] += demand;
            let row = &mut self.gram[row][..];
            for &column in matchings {
                row[column] += 1.0;
            }
        }
    }

    /// The same problem over some of the matchings.
    pub(crate) fn restricted(&self, columns: &[usize]) -> Self {
        let pick = |values: &[f64]| columns.iter().map(|&column| values[column]).collect();
        Self {
            gram: columns.iter().map(|&row| pick(&self.gram[row])).collect(),
            linear: pick(&self.linear),
        }
    }
}

/// Solves a [`WeightProblem`].
///
/// ```
/// use fw_decomp::paper::Method;
/// use fw_decomp::plugin::{ActiveSet, WeightProblem, WeightSolver};
/// use fw_decomp::{BoxError, Decomposer, Demand};
///
/// /// Refuses problems above a size.
/// struct Capped(ActiveSet);
///
/// impl WeightSolver for Capped {
///     fn solve(&mut self, problem: &WeightProblem, weights: &mut [f64]) -> Result<(), BoxError> {
///         if weights.len() > 100 {
///             return Err("too many matchings".into());
///         }
///         self.0.solve(problem, weights)
///     }
/// }
///
/// let demand = Demand::from_edges(3, [(0, 1, 0.5), (1, 2, 0.3)])?;
/// let solver = Box::new(Capped(ActiveSet::new()));
/// assert_eq!(Decomposer::new().method(Method::Fcfw).weight_solver(solver).run(&demand)?.len(), 2);
/// # Ok::<(), BoxError>(())
/// ```
pub trait WeightSolver: Send {
    /// Writes the minimiser to `weights`, which holds a feasible starting point on entry.
    /// A matching that is not used should get exactly 0.
    fn solve(&mut self, problem: &WeightProblem, weights: &mut [f64]) -> Result<(), BoxError>;
}

/// Four running sums let the compiler vectorise, with the same result on every machine.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let (a, b) = (a[..length].chunks_exact(4), b[..length].chunks_exact(4));
    let (a_rest, b_rest, mut sums) = (a.remainder(), b.remainder(), [0.0; 4]);
    for (a, b) in a.zip(b) {
        sums = [
            sums[0] + a[0] * b[0],
            sums[1] + a[1] * b[1],
            sums[2] + a[2] * b[2],
            sums[3] + a[3] * b[3],
        ];
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

fn check_length(problem: &WeightProblem, weights: &[f64]) -> Result<(), BoxError> {
    let valid = weights.len() == problem.linear.len();
    Ok(crate::InputError::check_setting(
        valid,
        "the number of weights",
        weights.len(),
        "one per matching",
    )?)
}
