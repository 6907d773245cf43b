//! One module per command, each with its `Args` and its `run`.

mod capacities;
pub mod circuit;
pub mod compare;
pub mod cover;
pub mod draw;
pub mod generate;
pub mod matching;
mod pairs;
pub mod quotas;
pub mod report;
pub mod sample;
pub mod solve;
mod submission;
mod summary;
pub mod verify;
