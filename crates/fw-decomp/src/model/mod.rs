//! What every other layer works on: the problem, a candidate, amounts, and objectives.

mod amount;
mod assignment;
mod goal;
mod matcher;
mod mix;
mod objective;
mod problem;
mod small_assignment;
mod span;
mod status;

pub(crate) use amount::{Amount, Remainder};
pub(crate) use goal::{Fit, Goal};
pub(crate) use matcher::Matcher;
pub(crate) use mix::{Misfit, Mix};
pub(crate) use objective::{Objective, Standing};
pub use problem::Oracle;
pub(crate) use problem::{EdgeSet, Link, Problem, edge_set};
pub(crate) use span::{Frame, Rota, SAME_TIME, SERVED_ROUNDING, Span, Timing, shortfall};
pub use status::Status;
