//! The seam between a search and what it searches for.

use super::Problem;

/// Ranks candidates, and says when one is good enough.
pub(crate) trait Objective {
    /// A schedule while it is being worked on. The default is the empty one.
    type Candidate: Default;
    /// What is measured of a candidate.
    type Score: Copy;

    /// The candidate in the form that is handed to users, and its score.
    fn assess(
        &self,
        problem: &Problem,
        candidate: &Self::Candidate,
    ) -> (Self::Candidate, Self::Score);

    /// Whether `new` should replace `old` as the best.
    fn prefers(&self, new: Self::Score, old: Self::Score) -> bool;

    /// Whether a preferred score is enough of a gain to count as progress.
    fn is_gain(&self, new: Self::Score, old: Self::Score) -> bool;

    /// Whether nothing can be better, so that the search may end.
    fn is_proven(&self, score: Self::Score) -> bool;

    /// What an observer is told.
    fn standing(&self, score: Self::Score) -> Standing;
}

/// A score in terms that every objective shares.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Standing {
    pub length: usize,
    pub error: f64,
    pub target_met: bool,
    pub makespan: Option<f64>,
    /// The figure that the job lowers, in the user's units, and its lower bound.
    pub objective: f64,
    pub bound: f64,
}

impl std::fmt::Display for Standing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { length, error, target_met, makespan, .. } = *self;
        match makespan {
            Some(time) => write!(f, "{length} terms, makespan {time:.6e}, {error:.4e} unserved"),
            None if target_met => write!(f, "{length} terms, error {error:.2e}"),
            None => write!(f, "{length} terms, error {error:.2e}, off target"),
        }
    }
}
