//! Fully corrective Frank-Wolfe.

use super::Fault;
use super::{Parts, Step};
use crate::model::{Matcher, Mix, Problem};
use crate::weights::Pool;

pub(crate) struct Fcfw<'a> {
    problem: &'a Problem,
    matcher: Matcher,
    /// Every matching so far. One whose weight fell to zero may come back.
    pub(super) pool: Pool<'a>,
    pub(super) weights: Vec<f64>,
}

impl<'a> Fcfw<'a> {
    /// Continues from `start`, whose weights must be the best for its matchings.
    pub fn new(problem: &'a Problem, start: &Mix) -> Self {
        let pool = Pool::of(problem.demand(), start);
        Self { problem, matcher: Matcher::default(), pool, weights: start.weights.clone() }
    }
}

impl Step for Fcfw<'_> {
    fn step(&mut self, parts: &mut Parts) -> Result<Option<Mix>, Fault> {
        let residual = self.pool.mix(&self.weights).residual(self.problem.demand());
        let set = self.matcher.oracle(self.problem, parts.oracle, residual);
        if set.is_empty() || self.pool.insert(set) < self.weights.len() {
            return Ok(None);
        }
        self.weights.push(0.0);
        parts.fit(&self.pool.problem, &mut self.weights)?;
        Ok(Some(self.pool.mix(&self.weights)))
    }
}
