//! The two baselines: plain Frank-Wolfe and greedy peeling.

use super::Fault;
use super::{Parts, Step};
use crate::model::{Matcher, Mix, Problem, rounding};

pub(crate) struct Fw<'a> {
    problem: &'a Problem,
    matcher: Matcher,
    mix: Mix,
}

impl<'a> Fw<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, matcher: Matcher::default(), mix: Mix::default() }
    }
}

impl Step for Fw<'_> {
    fn step(&mut self, parts: &mut Parts) -> Result<Option<Mix>, Fault> {
        let demand = self.problem.demand();
        let residual = self.mix.residual(demand);
        let set = self.matcher.oracle(self.problem, parts.oracle, residual.clone());
        let mut direction: Vec<f64> = residual.iter().zip(demand).map(|(r, d)| r - d).collect();
        for &edge in &set {
            direction[edge as usize] += 1.0;
        }
        let slope: f64 = direction.iter().zip(&residual).map(|(d, r)| d * r).sum();
        if slope <= 0.0 {
            return Ok(None);
        }
        let step = (slope / direction.iter().map(|d| d * d).sum::<f64>()).min(1.0);
        for weight in &mut self.mix.weights {
            *weight *= 1.0 - step;
        }
        self.mix.push(set, step);
        self.mix = self.mix.tidied();
        Ok(Some(self.mix.clone()))
    }
}

pub(crate) struct Greedy<'a> {
    problem: &'a Problem,
    matcher: Matcher,
    mix: Mix,
    residual: Vec<f64>,
    horizon: f64,
}

impl<'a> Greedy<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let residual = problem.demand().to_vec();
        Self { problem, matcher: Matcher::default(), mix: Mix::default(), residual, horizon: 1.0 }
    }
}

impl Step for Greedy<'_> {
    fn step(&mut self, parts: &mut Parts) -> Result<Option<Mix>, Fault> {
        let demand = self.problem.demand();
        let mut set = self.matcher.oracle(self.problem, parts.oracle, self.residual.clone());
        // What subtraction leaves of a finished edge is rounding, not demand.
        set.retain(|&edge| {
            self.residual[edge as usize] > rounding::LONG_SUM * demand[edge as usize]
        });
        let weight =
            set.iter().map(|&edge| self.residual[edge as usize]).fold(self.horizon, f64::min);
        if set.is_empty() || weight <= 0.0 {
            return Ok(None);
        }
        for &edge in &set {
            self.residual[edge as usize] -= weight;
        }
        self.horizon -= weight;
        self.mix.push(set, weight);
        Ok(Some(self.mix.clone()))
    }

    /// Every step finishes an edge, however little it gains.
    fn patience(&self) -> usize {
        usize::MAX
    }
}
