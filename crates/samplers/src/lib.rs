#![doc = include_str!("../README.md")]

mod anneal;
mod best;
mod random;

pub use anneal::AnnealSampler;
pub use best::BestSampler;
pub use matching_core::{
    BitStrings, BoxError, Error as InputError, Graph, Matching, MatchingSampler, Selection,
};
pub use random::RandomSampler;
