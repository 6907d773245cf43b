#![doc = include_str!("../README.md")]
//!
//! # Which call?
//!
//! The [guide] goes from here to samplers and simulators of your own.
//!
//! | You want | Call | You get |
//! | --- | --- | --- |
//! | To use your own ids, or a petgraph graph | [`Network`] | A [`Demand`], and results as [`Slot`]s |
//! | The fewest matchings in a fixed period | [`Decomposer::run`] | A [`Schedule`] |
//! | All the demand served soonest, when each change costs a delay | [`Coverer::run`] | A [`Cover`] |
//! | A lottery with the chances of a matrix | [`lottery()`] | A [`Lottery`] to draw from |
//! | The same, where a node takes several partners | [`Decomposer::allocate`], [`Quotas::draw`] | [`Allocations`], or one [`Allocation`] |
//! | Permutations that add up to a matrix | [`birkhoff()`] | A [`Birkhoff`] |
//! | To know whether a demand fits | [`overload`], [`min_horizon`] | The nodes at fault, or the period that fits |
//! | A matrix scaled to sums of 1 | [`balance()`] | A [`Balanced`] |
//! | Settings in a config file, or shared by threads | [`Settings`], [`CoverSettings`] | The same results |
//! | One heaviest matching or assignment | [`Graph::best_matching`] | A [`Matching`] |
//!
//! # Features
//!
//! | Feature | Adds |
//! | --- | --- |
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

mod allocations;
mod balance;
mod birkhoff;
mod bounds;
mod call;
mod cover;
mod coverer;
mod decomposer;

mod error;

#[cfg(any(doc, doctest))]
#[doc = include_str!("guide.md")]
pub mod guide {}
#[cfg(feature = "io")]
pub mod io;
mod jobs;
mod lottery;
#[cfg(any(feature = "highs", docsrs))]
#[cfg_attr(docsrs, doc(cfg(feature = "highs")))]
pub mod milp;
mod model;
mod network;
mod peel;
mod polytope;
mod quotas;
#[cfg(feature = "report")]
pub mod report;
mod schedule;
mod search;
mod settings;
#[cfg(feature = "serde")]
mod stored;
mod target;
mod weights;
mod words;

pub use allocations::{Allocation, Allocations};
pub use balance::{Balanced, balance};
pub use birkhoff::{Birkhoff, birkhoff};
pub use cover::{Cover, CoverTerm, Fabric};
pub use coverer::Coverer;
pub use decomposer::Decomposer;
pub use error::{Cause, Error};
pub use lottery::{Lottery, lottery};
pub use matching_core::{
    Aim, Amount, BoxError, Demand, Error as InputError, Graph, Matching, MatchingSampler, Ticks,
    generate,
};
pub use model::{Oracle, Status};
pub use network::{Network, Node, PairError, Slot, Timed};
pub use polytope::{Overload, min_horizon, overload};
pub use quotas::{Quota, Quotas};
pub use schedule::{CurvePoint, Schedule, Term};
pub use search::{Observer, Progress};
pub use settings::{CoverSettings, Method, Settings};
pub use target::Target;
#[cfg(feature = "clarabel")]
pub use weights::Clarabel;
pub use weights::{ActiveSet, WeightProblem, WeightSolver};
