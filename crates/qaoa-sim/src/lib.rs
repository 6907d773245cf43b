#![doc = include_str!("../README.md")]

mod backend;
mod circuit;
mod closed_form;
mod cones;
mod descent;
mod error;
mod ising;
mod mps;
mod sampler;
mod simulator;
mod state_vector;
mod train;
mod variants;

pub use backend::{Backend, Samples};
pub use circuit::{Angles, Circuit};
pub use error::Error;
pub use ising::Ising;
pub use matching_core::{
    BitStrings, BoxError, Error as InputError, Graph, Matching, MatchingSampler, Selection,
};
pub use mps::{Mps, MpsState};
pub use sampler::QaoaSampler;
pub use simulator::Simulator;
pub use state_vector::{DenseState, Precision, StateVector};
pub use variants::Variants;
