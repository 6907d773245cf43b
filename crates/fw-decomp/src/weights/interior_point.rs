//! The weight step through Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus};

use super::{WeightProblem, WeightSolver};
use crate::BoxError;

/// A [`WeightSolver`] that uses the Clarabel interior-point solver. It is slower than
/// [`ActiveSet`](crate::ActiveSet), and independent of it.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Clarabel;

impl Clarabel {
    /// A solver with tolerances of 1e-12.
    pub fn new() -> Self {
        Self
    }
}

impl WeightSolver for Clarabel {
    fn solve(&mut self, problem: &WeightProblem, weights: &mut [f64]) -> Result<(), BoxError> {
        super::check_length(problem, weights)?;
        let count = weights.len();
        if count == 0 {
            return Ok(());
        }
        let linear: Vec<f64> = problem.linear.iter().map(|value| -value).collect();
        // Rows 0..count say -x <= 0, and the last says that the sum is at most 1.
        let constraints = CscMatrix::new(
            count + 1,
            count,
            (0..=count).map(|column| 2 * column).collect(),
            (0..count).flat_map(|column| [column, count]).collect(),
            [-1.0, 1.0].repeat(count),
        );
        let limits: Vec<f64> = (0..=count).map(|row| f64::from(row == count)).collect();
        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: 1e-12,
            tol_gap_rel: 1e-12,
            tol_feas: 1e-12,
            ..DefaultSettings::default()
        };
        let gram = CscMatrix::from(&problem.gram).to_triu();
        let cones = [NonnegativeConeT(count + 1)];
        let mut solver =
            DefaultSolver::new(&gram, &linear, &constraints, &limits, &cones, settings)?;
        solver.solve();
        let solution = &solver.solution;
        if !matches!(solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved) {
            return Err(format!("Clarabel ended with {:?}", solution.status).into());
        }
        // An interior point has no zeros: a weight below its own multiplier stands for one.
        for ((weight, &x), &multiplier) in weights.iter_mut().zip(&solution.x).zip(&solution.z) {
            *weight = if x > multiplier.max(1e-9) { x } else { 0.0 };
        }
        Ok(())
    }
}
