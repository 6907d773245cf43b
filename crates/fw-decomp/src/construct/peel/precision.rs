//! The two kinds of peeling: exact in whole ticks, and to within a window.

use std::fmt::Debug;

use super::{Step, face};
use crate::model::{Amount, Matcher, Oracle, Problem, Remainder};
use crate::polytope::fits;

/// How closely a peeling must follow the demand.
pub(crate) trait Precision: Copy + Debug + Send + Sync {
    type Amount: Amount;

    /// Whether a step is refused if it leaves a node idle for longer than that can afford.
    const REFUSES_OVERRUN: bool;

    /// An edge is finished once it is this close to its demand.
    fn window(self) -> Self::Amount;
    /// The part of the window that may be counted on to make the demand fit.
    fn allowance(self) -> Self::Amount;
    /// The smallest difference that matters.
    fn resolution(self) -> f64;
    /// This share of the window.
    fn part_of_window(self, share: f64) -> Self::Amount;
    /// What it costs, in bits, to leave a node idle for `overrun` more than it can afford.
    fn overrun_cost(self, overrun: Self::Amount) -> f64;
    /// The passes over the edges that [`admits`](Self::admits) is charged for.
    fn admission_passes(self, problem: &Problem) -> usize;
    /// Whether the search may go on from a remainder whose nodes fit.
    fn admits(self, problem: &Problem, remainder: &Remainder<Self::Amount>) -> bool;
    /// A step for when no guided one exists.
    fn forced_step(
        self,
        problem: &Problem,
        from: &Remainder<Self::Amount>,
        seed: u64,
    ) -> Option<Step<Self::Amount>>;
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Exact;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Within {
    pub window: f64,
    pub allowance: f64,
}

/// Outweighs any gain in bits.
const MUST_COVER: f64 = 1e5;
/// An odd-set check takes about as long as this many passes over the edges.
const ODD_SET_PASSES: usize = 4;
/// An overrun of one window ends up as error on an edge, which is worth about two bits.
const BITS_PER_WINDOW_OVERRUN: f64 = 2.0;

impl Precision for Exact {
    type Amount = i64;

    const REFUSES_OVERRUN: bool = true;

    fn window(self) -> i64 {
        0
    }

    fn allowance(self) -> i64 {
        0
    }

    fn resolution(self) -> f64 {
        1.0
    }

    fn part_of_window(self, _: f64) -> i64 {
        0
    }

    fn overrun_cost(self, overrun: i64) -> f64 {
        MUST_COVER * f64::from(overrun > 0)
    }

    fn admission_passes(self, problem: &Problem) -> usize {
        if problem.is_bipartite() { 0 } else { ODD_SET_PASSES }
    }

    fn admits(self, problem: &Problem, remainder: &Remainder<i64>) -> bool {
        fits(problem, remainder)
    }

    fn forced_step(self, problem: &Problem, from: &Remainder<i64>, seed: u64) -> Option<Step<i64>> {
        face::step(problem, from, seed)
    }
}

impl Precision for Within {
    type Amount = f64;

    const REFUSES_OVERRUN: bool = false;

    fn window(self) -> f64 {
        self.window
    }

    fn allowance(self) -> f64 {
        self.allowance
    }

    fn resolution(self) -> f64 {
        self.window
    }

    fn part_of_window(self, share: f64) -> f64 {
        self.window * share
    }

    fn overrun_cost(self, overrun: f64) -> f64 {
        BITS_PER_WINDOW_OVERRUN * overrun / self.window
    }

    fn admission_passes(self, _: &Problem) -> usize {
        0
    }

    fn admits(self, _: &Problem, _: &Remainder<f64>) -> bool {
        true
    }

    /// The heaviest matching of unfinished edges, until its lightest edge is served.
    fn forced_step(self, problem: &Problem, from: &Remainder<f64>, _: u64) -> Option<Step<f64>> {
        let open =
            from.amounts.iter().map(|&amount| if amount > self.window { amount } else { 0.0 });
        let set = Matcher::default().oracle(problem, Oracle::MaxWeight, open.collect());
        let duration = set.iter().map(|&edge| from.amounts[edge as usize]).reduce(f64::min)?;
        Some(Step::from(from, set, duration))
    }
}
