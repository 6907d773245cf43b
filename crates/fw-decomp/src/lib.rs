#![doc = include_str!("../README.md")]
//!
//! # Which call?
//!
//! The [guide] has an example of each, and defines our few terms. The [manual] has the rest.
//!
//! | You want | Call | You get |
//! | --- | --- | --- |
//! | To state a demand in your own ids, from rows, or from a `petgraph` graph | [`Network`] | A [`Demand`], and results as [`Slot`]s |
//! | The fewest matchings in a fixed period | [`Decomposer::run`] | A [`Schedule`] |
//! | All the demand served soonest, when each change costs a delay | [`Coverer::run`] | A [`Cover`] |
//! | A lottery with given probabilities, with or without quotas | [`Decomposer::make_lottery`] | A [`PairLottery`] to draw from |
//! | Permutations that add up to a matrix | [`schedule::birkhoff`] | The permutations and their weights |
//! | To know whether a demand fits, or to scale it | [`demand`] | The nodes at fault, the period that fits, or sums of 1 |
//! | The methods of the paper | [`paper`] | A [`Schedule`] |
//! | A sampler, a solver or an observer of your own | [`plugin`] | |
//! | One heaviest matching or assignment | The crate [`matching_core`] | |
//!
//! # Features
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `parallel`, `simd` (default) | Threads through `rayon`, and vector instructions through `pulp` |
//! | `serde` | Demands, settings and results in any serde format, versioned and checked on reading |
//! | `io` | The `io` module: demand files, result JSON, timetables, QOBLIB export, checkpoints |
//! | `report` | The `report` module: a result as text, SVG figures or one HTML page |
//! | `ndarray`, `petgraph` | Conversions from and to those crates' types |
//! | `clarabel` | `Clarabel`, an interior-point weight solver |
//! | `highs` | The `milp` module: fewest terms from a pool, and optimality proofs. Needs cmake and libclang |
//!
//! # Debug builds
//!
//! A search is some ten times as fast with this in your `Cargo.toml`:
//!
//! ```toml
//! [profile.dev.package."*"]
//! opt-level = 3
//! ```
#![cfg_attr(docsrs, feature(doc_cfg))]

mod bounds;
mod construct;
pub mod cover;
pub mod demand;
mod error;

#[cfg(all(doc, not(doctest)))]
#[doc = include_str!("guide.md")]
pub mod guide {}
#[cfg(feature = "io")]
pub mod io;
mod jobs;
pub mod lottery;
#[cfg(all(doc, not(doctest)))]
pub mod manual;
#[cfg(any(feature = "highs", docsrs))]
#[cfg_attr(docsrs, doc(cfg(feature = "highs")))]
pub mod milp;
mod model;
mod order;
mod peel;
mod plan;
mod polytope;
mod released;
#[cfg(feature = "report")]
pub mod report;
mod result;
pub mod schedule;
mod search;
#[cfg(feature = "serde")]
mod stored;
mod weights;

pub use cover::Cover;
pub use cover::coverer::Coverer;
pub use demand::{network::Network, reading::Slot};
pub use error::{Cause, Error};
pub use lottery::PairLottery;
pub use matching_core::{BoxError, Demand};
pub use model::Status;
pub use released::*;
pub use schedule::Schedule;
pub use schedule::decomposer::Decomposer;
pub use schedule::target::Target;

/// The methods of Pennington et al., [arXiv:2509.10657](https://arxiv.org/abs/2509.10657). Give one to
/// [`Decomposer::method`]. E-FCFW takes its samplers from `qaoa-sim` and `matching-samplers`.
pub mod paper {
    pub use matching_core::Round;

    pub use crate::jobs::paper::Select;
    pub use crate::model::Oracle;
    pub use crate::schedule::settings::Method;
}

/// The traits through which other crates plug into a search, and the types that they handle.
pub mod plugin {
    pub use matching_core::{Aim, Graph, Matching, MatchingSampler};

    pub use crate::search::{Observer, Progress};
    #[cfg(feature = "clarabel")]
    pub use crate::weights::Clarabel;
    pub use crate::weights::{ActiveSet, WeightProblem, WeightSolver};
}
