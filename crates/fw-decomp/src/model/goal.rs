//! The objective of `solve`: the fewest terms that come close enough to the demand.

use super::{Misfit, Mix, Objective, Problem, Standing, drawable, rounding};

/// A target, in the units that the algorithms use.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Goal {
    /// The allowed sum of squared edge residuals; infinite if that is not limited.
    pub squares: f64,
    /// The allowed residual on any edge; infinite if that is not limited.
    pub worst: f64,
    /// The allowed sum of positive residuals; infinite if that is not limited.
    pub lacking: f64,
    /// A residual this small is only floating-point rounding.
    pub rounding: f64,
    /// The allowed number of terms.
    pub length: usize,
    /// Whether the length is the only target, so that the error is to be as small as it can be.
    pub least_error: bool,
    /// Whether the terms are allocations, which may be empty and whose weights sum to 1.
    pub has_quotas: bool,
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
    pub is_met: bool,
}

/// Residuals spread evenly over a window have a mean square of this part of the window's square.
const EVEN_SPREAD: f64 = 3.0;
/// While the goal is missed, coming closer by less than this part is no progress.
const LEAST_GAIN: f64 = 0.02;
/// The part of a limit per edge that costs nothing. The rest gives annealing a slope to descend.
const FREE_PART: f64 = 0.9;
/// The mean size of a normal variable, in standard deviations.
const MEAN_DEVIATION: f64 = 0.8;
/// Residuals spread evenly over a window lack a quarter of it on average. Edges below the window
/// get nothing and lack more, so a third is reckoned with.
const WINDOW_PER_LACK: f64 = 3.0;
/// Below this weight on serving too long, the least-squares fit of the weights converges slowly.
const LEAST_EXCESS_WEIGHT: f64 = 0.01;

impl Goal {
    /// No error at all, at any length. Whole ticks, seen as floats, are this close.
    pub const EXACT: Self = Self {
        squares: f64::INFINITY,
        worst: rounding::SHORT_SUM,
        rounding: rounding::SHORT_SUM,
        lacking: f64::INFINITY,
        length: usize::MAX,
        least_error: false,
        has_quotas: false,
        lower_bound: 0,
    };

    /// Whether no error beyond rounding is allowed.
    pub fn is_exact(&self) -> bool {
        self.squares.sqrt().min(self.worst) <= self.rounding
    }

    pub fn is_met(&self, misfit: Misfit) -> bool {
        misfit.worst <= self.rounding
            || (misfit.squares <= self.squares
                && misfit.worst <= self.worst
                && misfit.lacking <= self.lacking)
    }

    /// This goal if a misfit meets it, and otherwise that of coming nearly as close.
    pub fn or_near(self, misfit: Misfit) -> Self {
        if self.is_met(misfit) {
            return self;
        }
        let near = |limit: f64, reached: f64| limit.max((1.0 + LEAST_GAIN) * reached);
        let squares = near(if self.least_error { 0.0 } else { self.squares }, misfit.squares);
        let worst = if self.least_error { f64::INFINITY } else { near(self.worst, misfit.worst) };
        Self { squares, worst, lacking: near(self.lacking, misfit.lacking), ..self }
    }

    /// Whether an edge may be served for any time beyond its demand.
    pub fn ignores_excess(&self) -> bool {
        self.squares == f64::INFINITY && self.worst == f64::INFINITY
    }

    /// The residual, of either sign, that the limits on the error allow a typical edge.
    fn typical_error(&self, edges: usize) -> f64 {
        (self.squares / edges.max(1) as f64).sqrt().min(0.5 * self.worst)
    }

    /// The shortfall that a typical edge can be left with.
    pub fn typical_residual(&self, edges: usize) -> f64 {
        // If residuals are normal with deviation `s` above zero and `over` below, then the mean
        // shortfall is `MEAN_DEVIATION s² / (s + over)`. This solves for `s`.
        let lack = self.lacking / (MEAN_DEVIATION * edges.max(1) as f64);
        let error = self.typical_error(edges);
        let over = error.min(lack / LEAST_EXCESS_WEIGHT);
        error.min(0.5 * (lack + (lack * lack + 4.0 * lack * over).sqrt()))
    }

    /// What a squared excess of service counts for, beside a squared shortfall.
    pub fn excess_weight(&self, edges: usize) -> f64 {
        let (short, over) = (self.typical_residual(edges), self.typical_error(edges));
        if short < over { (short / over).powi(2).max(LEAST_EXCESS_WEIGHT) } else { 1.0 }
    }

    /// How close each edge must come for the goal to be met, if residuals are spread evenly.
    pub fn window(&self, edges: usize) -> f64 {
        self.excess_window(edges).min(WINDOW_PER_LACK * self.lacking / edges.max(1) as f64)
    }

    /// The same for serving too long, which leaves nothing unserved.
    pub fn excess_window(&self, edges: usize) -> f64 {
        Self::window_for(self.squares / edges.max(1) as f64).min(self.widest_window())
    }

    /// How far a misfit is from the goal, for ranking those that miss it.
    fn distance(&self, misfit: Misfit) -> f64 {
        if self.ignores_excess() {
            return misfit.lacking;
        }
        // A shortfall over its limit counts as the squared error that is as far over its own.
        let as_squares = (misfit.lacking / self.lacking).powi(2) * self.squares;
        if as_squares.is_finite() { misfit.squares.max(as_squares) } else { misfit.squares }
    }

    /// The window over which evenly spread residuals have this mean square.
    pub fn window_for(mean_square: f64) -> f64 {
        (EVEN_SPREAD * mean_square).sqrt()
    }

    /// The limit per edge, less a margin for rounding.
    pub fn widest_window(&self) -> f64 {
        self.worst * (1.0 - rounding::MARGIN)
    }

    /// The residual that costs nothing: most of the per-edge limit, if only that limit binds.
    pub fn free_residual(&self, edges: usize) -> f64 {
        let only_worst_binds = !self.least_error
            && self.worst.is_finite()
            && self.squares >= 0.5 * self.worst.powi(2) * edges as f64
            && self.lacking >= self.worst * edges as f64;
        if only_worst_binds { FREE_PART * self.worst } else { 0.0 }
    }
}

impl Objective for Goal {
    type Candidate = Mix;
    type Score = Fit;

    fn assess(&self, problem: &Problem, mix: &Mix) -> (Mix, Fit) {
        let is_lottery = self.has_quotas || !problem.full.is_empty();
        let mix = match is_lottery {
            true if self.has_quotas => mix.first(self.length).stretched(),
            true => drawable::nearest(problem, self, mix).tidied(),
            false => mix.tidied(),
        };
        let misfit = mix.misfit(problem.demand());
        let error = misfit.squares * problem.error_factor;
        // An empty lottery cannot be drawn from, so it is worse than any other.
        let misfit =
            if is_lottery && mix.len() == 0 { Misfit::of(&[f64::INFINITY]) } else { misfit };
        let is_met = misfit.worst.is_finite() && self.is_met(misfit);
        let fit = Fit { length: mix.len(), misfit, error, is_met };
        (mix, fit)
    }

    /// Shorter among those that meet the goal, and otherwise closer.
    fn prefers(&self, new: Fit, old: Fit) -> bool {
        let rank = |fit: Fit| {
            (
                !fit.is_met,
                if fit.is_met { fit.length } else { 0 },
                self.distance(fit.misfit),
                fit.length,
            )
        };
        new.length <= self.length && rank(new) < rank(old)
    }

    fn is_gain(&self, new: Fit, old: Fit) -> bool {
        if new.is_met {
            return !old.is_met || new.length < old.length;
        }
        self.distance(new.misfit) < (1.0 - LEAST_GAIN) * self.distance(old.misfit)
    }

    fn is_proven(&self, fit: Fit) -> bool {
        fit.is_met && fit.length <= self.lower_bound
    }

    fn standing(&self, fit: Fit) -> Standing {
        Standing {
            length: fit.length,
            error: fit.error,
            target_met: fit.is_met,
            makespan: None,
            objective: fit.length as f64,
            bound: self.lower_bound as f64,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(length: usize, worst: f64) -> Fit {
        Fit { length, misfit: Misfit::of(&[worst]), error: 0.0, is_met: worst <= 0.1 }
    }

    #[test]
    fn meeting_the_goal_comes_first_then_length_then_error() {
        let goal = Goal { worst: 0.1, length: 9, ..Goal::EXACT };
        let best_first = [fit(3, 0.05), fit(3, 0.09), fit(4, 0.0), fit(8, 0.2), fit(1, 0.3)];
        for pair in best_first.windows(2) {
            assert!(goal.prefers(pair[0], pair[1]));
            assert!(!goal.prefers(pair[1], pair[0]));
        }
        assert!(!goal.prefers(fit(10, 0.0), fit(1, 0.3)), "too long");
    }
}
