//! Recovers a mix of few matchings, a round of [readings](super::readings) at a time.

use matching_core::derive_seed;

use super::{Repeats, readings};
use crate::model::{Problem, Remainder, Terms, Work};
use crate::search::Interrupt;

/// Each round takes off the matchings that it is sure of, which may uncover more.
const ROUNDS: u64 = 8;
/// What a step of subset-sum search costs.
const STEP_WORK: Work = 7.0;
/// The first try gets this work for each edge. A try that runs out gets this many times more the
/// next time, up to the third figure.
const FIRST_WORK_PER_EDGE: Work = 4000.0;
const GROWTH: f64 = 4.0;
const MAX_WORK: Work = 3e9;

/// Tries at recovering a mix, each with more work than the last.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Recovery {
    /// What the next try costs, if another could do better.
    pub price: Option<Work>,
}

impl Recovery {
    pub fn new(problem: &Problem) -> Self {
        Self { price: Some(FIRST_WORK_PER_EDGE * problem.edges() as f64) }
    }

    /// Takes the matchings that show in the repeats off `rest`. Returns them, and the work done.
    /// With `noise`, each amount may be that far from its sum, and the rest need not fit.
    pub fn attempt(
        &mut self,
        problem: &Problem,
        rest: &mut Remainder,
        noise: i64,
        seed: u64,
        interrupt: Interrupt<'_>,
    ) -> (Terms, Work) {
        let budget = self.price.take().unwrap_or(0.0);
        let (mut terms, mut work) = (Terms::new(), 0.0);
        for round in (0..ROUNDS).take_while(|_| !interrupt.is_due()) {
            if noise > 0 {
                rest.horizon =
                    problem.loads(|edge| rest.amounts[edge]).into_iter().fold(0, i64::max);
            } else if !Repeats::of(&rest.amounts).are_a_guide() {
                break;
            }
            let mut steps = (budget / STEP_WORK) as usize;
            let seed = derive_seed(seed, round);
            let found = readings::matchings(problem, rest, noise, seed, &mut steps, interrupt);
            work += STEP_WORK * steps as f64;
            if found.is_empty() {
                break;
            }
            for (set, ticks) in &found {
                rest.take(set, *ticks);
            }
            terms.extend(found);
            if noise > 0 {
                for left in rest.amounts.iter_mut().filter(|left| **left <= noise) {
                    *left = 0;
                }
                snap(&mut rest.amounts, noise);
            }
        }
        let ran_out = work >= budget / 2.0 && !rest.is_finished(0);
        self.price = Some(GROWTH * budget).filter(|&next| ran_out && next <= GROWTH * MAX_WORK);
        (terms, work)
    }
}

/// The positive amounts, in ascending order.
pub(crate) fn sorted(amounts: &[i64]) -> Vec<i64> {
    let mut values: Vec<i64> = amounts.iter().copied().filter(|&amount| amount > 0).collect();
    values.sort_unstable();
    values
}

/// Replaces each amount by the median of its cluster.
pub(crate) fn snap(amounts: &mut [i64], gap: i64) {
    let values = sorted(amounts);
    let clusters: Vec<&[i64]> = values.chunk_by(|a, b| b - a <= gap).collect();
    for amount in amounts.iter_mut().filter(|amount| **amount > 0) {
        let cluster = clusters[clusters.partition_point(|cluster| cluster[0] <= *amount) - 1];
        *amount = cluster[cluster.len() / 2];
    }
}
