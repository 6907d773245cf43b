//! The target of a run, in the units that the algorithms use.

use crate::mix::Misfit;
use crate::{Demand, Target};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Goal {
    /// The allowed sum of squared edge residuals; infinite if that is not limited.
    pub squares: f64,
    /// The allowed residual on any edge; infinite if that is not limited.
    pub worst: f64,
    /// The allowed number of terms.
    pub length: usize,
    /// Whether the length is the only target, so that the error is to be as small as it can be.
    pub least_error: bool,
}

impl Goal {
    /// No error at all, at any length. Whole ticks, seen as floats, are this close.
    pub const EXACT: Self =
        Self { squares: f64::INFINITY, worst: 1e-14, length: usize::MAX, least_error: false };

    pub fn new(target: Target, demand: &Demand) -> Self {
        if target.exact {
            return Self::EXACT;
        }
        let Target { tolerance, max_edge_error, max_length, .. } = target.or_default();
        let least_error = tolerance.or(max_edge_error).is_none();
        let largest = demand.graph().weights().iter().fold(0.0, |largest, &w| w.max(largest));
        // One step down, so that the error still meets the tolerance when it is scaled back.
        let squares = |tolerance: f64| (tolerance / demand.error_factor()).next_down().max(0.0);
        // An error this small is only rounding, so a search for the least error can end there.
        let rounding = if least_error { 1e-13 * largest } else { f64::INFINITY };
        Self {
            squares: tolerance.map_or(f64::INFINITY, squares),
            worst: max_edge_error.unwrap_or(rounding),
            length: max_length.unwrap_or(usize::MAX),
            least_error,
        }
    }

    /// Whether no error beyond rounding is allowed.
    pub fn is_exact(&self) -> bool {
        self.squares.sqrt().min(self.worst) <= Self::EXACT.worst
    }

    pub fn is_met(&self, misfit: Misfit) -> bool {
        misfit.squares <= self.squares && misfit.worst <= self.worst
    }

    /// The residual that a typical edge can be left with.
    pub fn typical_residual(&self, edges: usize) -> f64 {
        (self.squares / edges.max(1) as f64).sqrt().min(0.5 * self.worst)
    }

    /// How close each edge must come for the goal to be met, if residuals are spread evenly.
    pub fn window(&self, edges: usize) -> f64 {
        (3.0 * self.squares / edges.max(1) as f64).sqrt().min(self.widest_window())
    }

    /// The limit per edge, less a margin for rounding.
    pub fn widest_window(&self) -> f64 {
        self.worst * (1.0 - 1e-9)
    }

    /// The residual that costs nothing: most of the per-edge limit, if only that limit binds.
    pub fn free_residual(&self, edges: usize) -> f64 {
        let only_worst_binds =
            !self.least_error && self.squares >= 0.5 * self.worst.powi(2) * edges as f64;
        if only_worst_binds { 0.9 * self.worst } else { 0.0 }
    }
}
