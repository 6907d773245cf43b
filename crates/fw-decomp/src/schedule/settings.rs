//! Settings as plain data.

use std::time::Duration;

use crate::{Decomposer, Demand, Error, Oracle, Schedule, Target};

/// A way to find a schedule.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Method {
    /// Constructs a schedule, then refines and shortens it. A sampler, if set, is one more source
    /// of matchings. This gives the shortest schedules.
    #[default]
    Auto,
    /// Fully corrective Frank-Wolfe: adds the oracle's matching, then re-fits every weight.
    Fcfw,
    /// Algorithms 1 and 2 of arXiv:2509.10657: FCFW with a pool of sampled matchings, of which the
    /// best few are chosen in each iteration. Needs a sampler.
    Efcfw,
    /// Plain Frank-Wolfe with exact line search.
    Fw,
    /// Peels off the oracle's matching for as long as its smallest remaining demand.
    Greedy,
}

/// The settings of a [`Decomposer`], as data to copy, share between threads, or read from a file.
///
/// ```
/// use fw_decomp::{Demand, schedule::Settings};
/// use rayon::prelude::*;
///
/// let mut settings = Settings::default();
/// settings.target.exact = true;
/// settings.effort = std::env::var("EFFORT").ok().and_then(|text| text.parse().ok());
///
/// let matrices = [[[0.5, 0.5], [0.5, 0.5]], [[1.0, 0.0], [0.0, 1.0]]];
/// let length = |rows: &[[f64; 2]; 2]| Ok(settings.run(&Demand::from_bipartite(rows)?)?.len());
/// let lengths: Result<Vec<usize>, fw_decomp::Error> = matrices.par_iter().map(length).collect();
/// assert_eq!(lengths?, [2, 1]);
/// # Ok::<(), fw_decomp::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Settings {
    /// See [`Decomposer::target`].
    pub target: Target,
    /// See [`Decomposer::effort`]. With `None`, the search stops once more rounds no longer improve
    /// the result.
    pub effort: Option<f64>,
    /// See [`Decomposer::time_limit`]. It is stored in seconds.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored::seconds"))]
    pub time_limit: Option<Duration>,
    /// The seed from which every random choice follows.
    pub seed: u64,
    /// See [`Decomposer::method`].
    pub method: Method,
    /// See [`Decomposer::oracle`].
    pub oracle: Oracle,
    /// See [`Decomposer::max_iterations`].
    pub max_iterations: usize,
    /// See [`Decomposer::samples`].
    pub samples: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            target: Target::default(),
            effort: None,
            time_limit: None,
            seed: 0,
            method: Method::default(),
            oracle: Oracle::default(),
            max_iterations: 10_000,
            samples: 5,
        }
    }
}

impl Settings {
    /// [`Decomposer::run`] with these settings.
    ///
    /// # Errors
    /// For a setting out of range, or settings that conflict.
    pub fn run(&self, demand: &Demand) -> Result<Schedule, Error> {
        Decomposer::from(*self).run(demand)
    }
}
