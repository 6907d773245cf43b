#![doc = include_str!("../README.md")]
//!
//! # Which call?
//!
//! A graph has `n` nodes and `m` edges, and a matrix `r` rows and `c ≥ r` columns.
//!
//! | You want | Call | Time at worst |
//! | --- | --- | --- |
//! | The best matching of any graph | [`Graph::best_matching`], or [`Blossom`] to keep its buffers | O(n (m + n log n) log n) |
//! | The best assignment of a matrix, with its duals | [`Assigner::dense`], [`Assigner::sparse`] | O(r² c), or O(r m log c) |
//! | The next best, and so on | [`Graph::best_matchings`] | A matching for each edge of each |
//! | Several partners for a node | [`Graph::best_pairs`], or any flow by [`Circulation`] | A shortest path for each pair |
//! | The assignment whose lightest pair is heaviest | [`Graph::widest_matching`], [`Bottleneck`] | O(r m log m) |
//! | Matchings from bit strings | [`Qubo`], [`Selection`] | O(m) a shot, beside sorting |
//! | Seeded demands | [`generate`] | |
//!
//! # Features
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `io` | The `io` module: readers for tables, .xlsx, Matrix Market, NumPy and JSON, also in gzip |
//! | `serde` | Graphs, demands and matchings in any serde format, versioned and checked on reading |
//! | `ndarray`, `petgraph` | Conversions from and to those crates' types |
#![cfg_attr(docsrs, feature(doc_cfg))]

mod amount;
mod assignment;
mod best;
mod bits;
mod blossom;
mod bottleneck;
mod circulation;
mod convert;
mod demand;
mod error;
mod gaps;
pub mod generate;
mod graph;
#[cfg(feature = "io")]
pub mod io;
mod matching;
mod qubo;
mod sampler;
mod selection;
#[cfg(feature = "serde")]
mod stored;
mod ticks;

pub use amount::Amount;
pub use assignment::{Assigner, Assignment};
pub use best::Aim;
pub use bits::BitStrings;
pub use blossom::Blossom;
pub use bottleneck::Bottleneck;
pub use circulation::Circulation;
pub use demand::Demand;
pub use error::{BoxError, Error};
pub use graph::Graph;
pub use matching::Matching;
pub use qubo::Qubo;
pub use sampler::{MatchingSampler, derive_seed};
pub use selection::Selection;
#[cfg(feature = "serde")]
pub use stored::Version;
pub use ticks::Ticks;
