#![doc = include_str!("../README.md")]
//!
//! # Which call?
//!
//! A graph has `n` nodes and `m` edges, and a matrix `r` rows and `c ≥ r` columns.
//!
//! | You want | Call | Time at worst |
//! | --- | --- | --- |
//! | The heaviest matching, or the lightest perfect one, of a `petgraph` graph | `max_weight_matching`, `min_weight_perfect_matching` | O(n (m + n log n) log n) |
//! | The same on numbered nodes | [`Graph::best_matching`], or [`Blossom`] to keep its buffers | O(n (m + n log n) log n) |
//! | The best assignment of a matrix, with its duals | [`assign`], or [`Assigner`] for sparse matrices and to keep its buffers | O(r² c), or O(r m log c) |
//! | The next best, and so on | [`Graph::best_matchings`] | At most a matching for each edge of each |
//! | Several partners for a node | [`Graph::best_pairs`], [`Graph::best_pairs_within`], or any flow by [`Circulation`] | A shortest path for each pair |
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
//! | `ndarray`, `petgraph` | Conversions from and to those crates' types, and matchings of `petgraph` graphs |
//! | `simd` (default) | Dense assignment in the processor's widest vector instructions, through `pulp` |
#![cfg_attr(docsrs, feature(doc_cfg))]

mod amount;
mod assignment;
mod best;
mod bits;
mod blossom;
mod bottleneck;
mod capacities;
mod circulation;
mod convert;
mod demand;
mod error;
#[doc(hidden)]
#[allow(missing_docs, reason = "it is no part of the API")]
pub mod front;
mod gaps;
pub mod generate;
mod graph;
mod hint;
#[cfg(feature = "io")]
pub mod io;
mod matching;
mod one_call;
mod qubo;
mod ranking;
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
pub use hint::{Hint, Note};
pub use matching::Matching;
pub use one_call::assign;
#[cfg(feature = "petgraph")]
pub use one_call::{max_weight_matching, min_weight_perfect_matching};
pub use qubo::Qubo;
pub use sampler::{MatchingSampler, Round, derive_seed};
pub use selection::Selection;
#[cfg(feature = "serde")]
pub use stored::Version;
pub use ticks::Ticks;
