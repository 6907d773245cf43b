//! Proofs of what no schedule can beat.

mod length;

pub(crate) use length::bounded;
