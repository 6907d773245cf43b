//! Improves a rota when only a shortfall costs, and serving an edge too long is free.
//!
//! [`Population`] keeps the best rota of each length. An attempt takes one, changes its terms by a
//! [`mutation`], [anneals](anneal) the matchings and the durations, and then fits both exactly.

mod anneal;
mod board;
mod durations;
mod mutation;
mod population;
mod seating;

pub(crate) use population::{Population, polish};
