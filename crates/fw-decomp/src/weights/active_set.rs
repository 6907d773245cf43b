//! Non-negative least squares with a budget on the sum.

use super::cholesky::Cholesky;
use super::{WeightProblem, WeightSolver};
use crate::BoxError;

/// The default [`WeightSolver`]: Lawson and Hanson's active-set method on the Gram matrix, warm
/// started. It cannot fail, its zeros are exact, and the matchings it keeps are independent.
#[derive(Debug, Default)]
pub struct ActiveSet {
    /// Whether the weights are held to a sum of exactly 1.
    full: bool,
    /// The columns that may be positive, in the order of `factor`.
    support: Vec<usize>,
    /// Of `G` on the support, plus a matrix of ones if `full`: that makes it definite on any
    /// affinely independent support, and changes nothing while the sum is fixed.
    factor: Cholesky,
    /// What one more unit of horizon would gain.
    price: f64,
    column: Vec<f64>,
    ones: Vec<f64>,
}

impl ActiveSet {
    /// A solver with empty buffers.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn minimise(&mut self, problem: &WeightProblem, x: &mut [f64]) {
        let all: Vec<usize> = (0..x.len()).collect();
        self.minimise_over(problem, &all, x);
    }

    /// Minimises among the weights that sum to 1, from some that do.
    pub(super) fn minimise_to_one(&mut self, problem: &WeightProblem, x: &mut [f64]) {
        self.full = true;
        self.descend(problem, &Vec::from_iter(0..x.len()), x);
    }

    /// Minimises with only `allowed` columns. Other entries of `x` must be zero.
    pub(super) fn minimise_over(
        &mut self,
        problem: &WeightProblem,
        allowed: &[usize],
        x: &mut [f64],
    ) {
        // The budget either binds or not. Try first what the starting point suggests.
        let sum = |x: &[f64]| allowed.iter().map(|&column| x[column]).sum::<f64>();
        self.full = sum(x) > 1.0 - 1e-9;
        self.descend(problem, allowed, x);
        if self.full && self.price < 0.0 {
            self.full = false;
            self.descend(problem, allowed, x);
        }
        if !self.full && sum(x) > 1.0 {
            self.full = true;
            self.descend(problem, allowed, x);
        }
    }

    /// An estimate of what adding a column to the last solution would gain.
    pub(super) fn gain(&mut self, problem: &WeightProblem, x: &[f64], new: usize) -> f64 {
        let slope = self.slope(problem, x, new);
        if slope <= 0.0 {
            return 0.0;
        }
        let diagonal = self.load_column(problem, new);
        self.factor.pivot(&mut self.column, diagonal).map_or(0.0, |pivot| slope * slope / pivot)
    }

    fn slope(&self, problem: &WeightProblem, x: &[f64], column: usize) -> f64 {
        let row = &problem.gram[column];
        problem.linear[column]
            - self.price
            - self.support.iter().map(|&i| row[i] * x[i]).sum::<f64>()
    }

    fn load_column(&mut self, problem: &WeightProblem, new: usize) -> f64 {
        let (row, shift) = (&problem.gram[new], f64::from(self.full));
        self.column.clear();
        self.column.extend(self.support.iter().map(|&i| row[i] + shift));
        row[new] + shift
    }

    fn admit(&mut self, problem: &WeightProblem, new: usize) -> bool {
        let diagonal = self.load_column(problem, new);
        let independent = self.factor.push(&mut self.column, diagonal);
        if independent {
            self.support.push(new);
        }
        independent
    }

    fn descend(&mut self, problem: &WeightProblem, allowed: &[usize], x: &mut [f64]) {
        self.support.clear();
        self.factor.clear();
        for &column in allowed {
            if !(x[column] > 0.0 && self.admit(problem, column)) {
                x[column] = 0.0;
            }
        }
        if self.full {
            let sum: f64 = self.support.iter().map(|&i| x[i]).sum();
            for &i in &self.support {
                x[i] /= sum;
            }
        }
        let noise = 1e-14 * allowed.iter().fold(0.0, |most, &i| problem.linear[i].abs().max(most));
        let mut refused = Vec::new();
        self.settle(problem, x);
        // Each pass lowers the objective; the limit guards against cycling on rounding.
        for _ in 0..3 * allowed.len() {
            let outside = allowed.iter().filter(|&&i| x[i] == 0.0 && !refused.contains(&i));
            let steepest =
                outside.map(|&i| (i, self.slope(problem, x, i))).max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((new, _)) = steepest.filter(|&(_, slope)| slope > noise) else { break };
            if self.admit(problem, new) {
                self.settle(problem, x);
            }
            if x[new] == 0.0 {
                refused.push(new);
            }
        }
    }

    /// Moves to the minimum over the support, dropping each column that reaches zero on the way.
    fn settle(&mut self, problem: &WeightProblem, x: &mut [f64]) {
        loop {
            self.solve_on_support(problem);
            let dust = 1e-13 * self.column.iter().fold(0.0, |most, &weight| weight.max(most));
            let targets = self.support.iter().zip(&self.column).enumerate();
            let blocked =
                targets.filter(|(_, (_, target))| **target <= dust).map(|(place, (&i, target))| {
                    (place, if x[i] > *target { (x[i] / (x[i] - target)).min(1.0) } else { 0.0 })
                });
            let Some((place, step)) = blocked.min_by(|a, b| a.1.total_cmp(&b.1)) else {
                for (&i, &target) in self.support.iter().zip(&self.column) {
                    x[i] = target;
                }
                return;
            };
            for (&i, target) in self.support.iter().zip(&self.column) {
                x[i] = (x[i] + step * (target - x[i])).max(0.0);
            }
            x[self.support.remove(place)] = 0.0;
            self.factor.remove(place);
        }
    }

    /// Leaves the minimiser over the support, signs aside, in `column`.
    fn solve_on_support(&mut self, problem: &WeightProblem) {
        // Removing the common part of the linear terms keeps a huge demand from drowning the sum.
        let common = self.support.first().filter(|_| self.full).map_or(0.0, |&i| problem.linear[i]);
        self.column.clear();
        self.column.extend(self.support.iter().map(|&i| problem.linear[i] - common));
        self.factor.solve(&mut self.column);
        self.price = 0.0;
        if self.full && !self.support.is_empty() {
            self.ones.clear();
            self.ones.resize(self.support.len(), 1.0);
            self.factor.solve(&mut self.ones);
            let excess = (self.column.iter().sum::<f64>() - 1.0) / self.ones.iter().sum::<f64>();
            for (x, one) in self.column.iter_mut().zip(&self.ones) {
                *x -= excess * one;
            }
            self.price = common + excess + 1.0;
        }
    }
}

impl WeightSolver for ActiveSet {
    fn solve(&mut self, problem: &WeightProblem, weights: &mut [f64]) -> Result<(), BoxError> {
        super::check_length(problem, weights)?;
        self.minimise(problem, weights);
        Ok(())
    }
}
