//! What every other layer works on: the problem, a candidate, amounts, and objectives.

mod drawable;
mod earlier;
mod goal;
mod limits;
mod matcher;
mod mix;
mod objective;
mod pair_limit;
mod problem;
pub(crate) mod rounding;
mod span;
mod status;
mod ticks;

pub(crate) use drawable::split_to_fill;
pub(crate) use earlier::{Earlier, Spell};
pub(crate) use goal::{Fit, Goal};
pub(crate) use limits::Limits;
pub(crate) use matcher::Matcher;
pub use matcher::Oracle;
pub(crate) use mix::{Misfit, Mix};
pub(crate) use objective::{Objective, Standing};
pub(crate) use pair_limit::PairLimit;
pub(crate) use problem::{EdgeSet, Link, Problem, edge_set};
pub(crate) use span::{Frame, Rota, Span, Timing};
pub use status::Status;
pub(crate) use ticks::{Remainder, Terms};

/// The one unit in which work is counted: about a nanosecond of one core. It is reckoned from the
/// steps taken and never measured, so one seed gives one result.
pub(crate) type Work = f64;

/// The generator of every search.
pub(crate) type Rng = rand::rngs::Xoshiro256PlusPlus;

/// The generator of one of a seed's independent streams.
pub(crate) fn rng(seed: u64, stream: u64) -> Rng {
    rand::SeedableRng::seed_from_u64(matching_core::derive_seed(seed, stream))
}
