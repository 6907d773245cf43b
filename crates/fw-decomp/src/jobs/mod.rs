//! One folder for each job: its sure start, its bound, its heuristics and its final check.
//!
//! A job may start from those listed before it: `paper`, `exact`, `cover`, `schedule`, `lottery`,
//! `quotas`.

pub(crate) mod cover;
pub(crate) mod exact;
pub(crate) mod lottery;
pub(crate) mod paper;
pub(crate) mod quotas;
pub(crate) mod schedule;
