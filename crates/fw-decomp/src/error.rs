use crate::{BoxError, Cover, InputError, Schedule};

/// Bad input, or a failed component. Missing a target is not an error: see [`Status`](crate::Status).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The demand or a setting is invalid.
    #[error(transparent)]
    Input(#[from] InputError),
    /// Two settings cannot be used together.
    #[error("{0}")]
    Conflict(&'static str),
    /// No scaling of its rows and columns makes the matrix doubly stochastic.
    #[error("the matrix cannot be balanced: {0}")]
    Unbalanceable(String),
    /// A schedule does not belong to its demand.
    #[error("term {term} of the schedule {cause}")]
    #[non_exhaustive]
    InvalidTerm {
        /// The number of the term, from 1.
        term: usize,
        /// What is wrong with it.
        cause: String,
    },
    /// A plugged-in component failed. The work done so far is not lost.
    #[error("the {component} failed: {source}")]
    #[non_exhaustive]
    Component {
        /// Which kind of component.
        component: &'static str,
        /// Its own error.
        source: BoxError,
        /// The best schedule found before the failure.
        best: Box<Schedule>,
    },
    /// The sampler of a [`Coverer`](crate::Coverer) failed. The work done so far is not lost.
    #[error("the sampler failed: {source}")]
    #[non_exhaustive]
    CoverSampler {
        /// Its own error.
        source: BoxError,
        /// The best cover found before the failure.
        best: Box<Cover>,
    },
}
