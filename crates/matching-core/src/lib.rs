#![doc = include_str!("../README.md")]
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
