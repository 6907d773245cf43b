#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod bits;
mod blossom;
mod convert;
mod demand;
mod error;
pub mod generate;
mod graph;
#[cfg(feature = "io")]
pub mod io;
mod matching;
mod qubo;
mod sampler;
mod selection;
mod ticks;

pub use bits::BitStrings;
pub use blossom::Blossom;
pub use demand::Demand;
pub use error::{BoxError, Error};
pub use graph::Graph;
pub use matching::Matching;
pub use qubo::Qubo;
pub use sampler::{MatchingSampler, derive_seed};
pub use selection::Selection;
pub use ticks::Ticks;
