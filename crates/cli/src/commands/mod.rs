//! One module per command, each with its `Args` and its `run`.

pub mod circuit;
pub mod compare;
pub mod cover;
pub mod draw;
pub mod generate;
pub mod matching;
pub mod quotas;
pub mod report;
pub mod sample;
pub mod solve;
mod submission;
pub mod verify;
