//! Ways to take one matching after another off a demand, which several jobs build on.

mod beam;
mod exact;
mod moves;
mod peeler;
mod readings;
mod recovery;
mod repeats;
mod subset_sum;

pub(crate) use beam::{Beam, Peeling};
pub(crate) use exact::peel_exactly;
pub(crate) use moves::Guide;
pub(crate) use peeler::{Peeler, Rule};
pub(crate) use recovery::{Recovery, snap, sorted};
pub(crate) use repeats::Repeats;
