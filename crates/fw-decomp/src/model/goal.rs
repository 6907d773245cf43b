//! The objective of `solve`: the fewest terms that come close enough to the demand.

use super::{Misfit, Mix, Objective, Problem, Standing};

/// A target, in the units that the algorithms use.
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
    /// No schedule with fewer terms meets this goal.
    pub lower_bound: usize,
}

/// How long a mix is, and how close.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fit {
    pub length: usize,
    pub misfit: Misfit,
    /// The error as users see it.
    pub error: f64,
}

/// Residuals spread evenly over a window have a mean square of this part of the window's square.
const EVEN_SPREAD: f64 = 3.0;
/// Keeps a residual that is aimed at a limit inside it after rounding.
const INSIDE_LIMIT: f64 = 1.0 - 1e-9;
/// The part of a limit per edge that costs nothing. The rest gives annealing a slope to descend.
const FREE_PART: f64 = 0.9;

impl Goal {
    /// No error at all, at any length. Whole ticks, seen as floats, are this close.
    pub const EXACT: Self = Self {
        squares: f64::INFINITY,
        worst: 1e-14,
        length: usize::MAX,
        least_error: false,
        lower_bound: 0,
    };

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
        (EVEN_SPREAD * self.squares / edges.max(1) as f64).sqrt().min(self.widest_window())
    }

    /// The window over which evenly spread residuals have this mean square.
    pub fn window_for(mean_square: f64) -> f64 {
        (EVEN_SPREAD * mean_square).sqrt()
    }

    /// The limit per edge, less a margin for rounding.
    pub fn widest_window(&self) -> f64 {
        self.worst * INSIDE_LIMIT
    }

    /// The residual that costs nothing: most of the per-edge limit, if only that limit binds.
    pub fn free_residual(&self, edges: usize) -> f64 {
        let only_worst_binds =
            !self.least_error && self.squares >= 0.5 * self.worst.powi(2) * edges as f64;
        if only_worst_binds { FREE_PART * self.worst } else { 0.0 }
    }
}

impl Objective for Goal {
    type Candidate = Mix;
    type Score = Fit;

    fn assess(&self, problem: &Problem, mix: &Mix) -> (Mix, Fit) {
        let mix = mix.tidied();
        let misfit = mix.misfit(problem.demand());
        let fit = Fit { length: mix.len(), misfit, error: misfit.squares * problem.error_factor };
        (mix, fit)
    }

    /// Shorter among those that meet the goal, and otherwise closer.
    fn prefers(&self, new: Fit, old: Fit) -> bool {
        let rank = |fit: Fit| {
            let met = self.is_met(fit.misfit);
            (!met, if met { fit.length } else { 0 }, fit.misfit.squares, fit.length)
        };
        new.length <= self.length && rank(new) < rank(old)
    }

    fn is_proven(&self, fit: Fit) -> bool {
        self.is_met(fit.misfit) && fit.length <= self.lower_bound
    }

    fn standing(&self, fit: Fit) -> Standing {
        Standing { length: fit.length, error: fit.error, target_met: self.is_met(fit.misfit) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(length: usize, worst: f64) -> Fit {
        Fit { length, misfit: Misfit::of(&[worst]), error: 0.0 }
    }

    #[test]
    fn meeting_the_goal_comes_first_then_length_then_error() {
        let goal = Goal { worst: 0.1, length: 9, ..Goal::EXACT };
        let best_first = [fit(3, 0.05), fit(3, 0.09), fit(4, 0.0), fit(8, 0.2), fit(1, 0.3)];
        for pair in best_first.windows(2) {
            assert!(goal.prefers(pair[0], pair[1]) && !goal.prefers(pair[1], pair[0]));
        }
        assert!(!goal.prefers(fit(10, 0.0), fit(1, 0.3)), "too long");
    }
}
