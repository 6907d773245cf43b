#![doc = include_str!("../README.md")]
//!
//! # Which call?
//!
//! | You want | Call | Cost for `q` qubits |
//! | --- | --- | --- |
//! | Shots or an expectation, by whichever simulator suits | [`Simulator`] | The lesser of the next two |
//! | Any model, exactly | [`StateVector`] | 16 · 2^q bytes, and a few passes over them for each layer |
//! | A sparse model of any size | [`Mps`] | O(q χ²) a shot at bond dimension χ |
//! | Good angles | [`Simulator::train`] | One layer has a closed form, and needs no simulation |
//! | Matchings for `fw-decomp` | [`QaoaSampler`] | Training and one simulation for each call |
//! | The same with a mixer that keeps to matchings | [`ConstrainedSampler`] | One amplitude for each matching |
//! | The gradient of the energy | [`Simulator::gradient`] | About four simulations |
//! | Your own simulator or device | [`Backend`] | |
//!
//! Build a model with [`Ising::new`] or [`Ising::from_qubo`], and a circuit of given [`Angles`] with [`Circuit`].

mod backend;
mod circuit;
mod closed_form;
mod cones;
mod constrained;
mod descent;
mod error;
#[cfg(feature = "front")]
#[doc(hidden)]
#[allow(missing_docs, reason = "it is no part of the API")]
pub mod front;
mod ising;
mod mps;
mod sampler;
mod simulator;
mod state_vector;
mod train;
mod variants;

pub use backend::{Backend, Samples};
pub use circuit::{Angles, Circuit};
pub use constrained::ConstrainedSampler;
pub use error::Error;
pub use ising::Ising;
pub use matching_core::{
    BitStrings, BoxError, Error as InputError, Graph, Matching, MatchingSampler, Round, Selection,
};
pub use mps::{Mps, MpsState};
pub use sampler::QaoaSampler;
pub use simulator::Simulator;
pub use state_vector::{DenseState, Precision, StateVector};
pub use variants::Variants;
