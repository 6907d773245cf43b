//! Whole amounts, and the shortest exact peeling of them so far.

use crate::model::{Mix, Remainder, Terms};
use crate::peel::Peeling;

/// The kinds of whole amounts that a job may peel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Grid {
    /// The demand's own ticks, in which a mix of few matchings shows.
    Own,
    /// The coarsest that meets a target.
    Coarse,
    /// Ticks so small that rounding to them costs next to nothing.
    Fine,
}

#[derive(Debug)]
pub(crate) struct Peelings {
    pub start: Remainder,
    /// The ticks in one unit of the problem's time.
    pub scale: f64,
    pub best: Peeling,
    /// The terms of a mix that gave itself away, and what they leave.
    pub recovered: Option<(Terms, Remainder)>,
}

impl Peelings {
    /// For amounts whose horizon is the problem's unit of time.
    pub fn new(start: Remainder) -> Self {
        Self::at_scale(start.horizon as f64, start)
    }

    pub fn at_scale(scale: f64, start: Remainder) -> Self {
        Self { start, scale, best: Peeling::default(), recovered: None }
    }

    pub fn offer(&mut self, found: Peeling) {
        if found.is_better_than(&self.best) {
            self.best = found;
        }
    }

    pub fn mix(&self) -> Mix {
        Mix::of_ticks(&self.best.terms, self.scale * self.best.subdivision as f64)
    }

    /// Whether the best serves every tick within the horizon, which proves that the amounts fit.
    pub fn is_whole(&self) -> bool {
        let ticks = self.best.terms.iter().map(|term| i128::from(term.1)).sum::<i128>();
        self.best.complete
            && ticks <= i128::from(self.start.horizon) * i128::from(self.best.subdivision)
    }
}
