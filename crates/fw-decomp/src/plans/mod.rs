//! Which parts run, and in what order. No plan calls another.

pub(crate) mod approximate;
pub(crate) mod cover;
pub(crate) mod curve;
pub(crate) mod exact;
pub(crate) mod lottery;
pub(crate) mod serving;
pub(crate) mod stepwise;

use crate::construct::frank_wolfe::Fault;
use crate::model::{Mix, Status};

/// How an approximate plan ended.
pub(crate) struct Ending {
    pub best: Mix,
    /// The status, if `best` misses the goal.
    pub outcome: Result<Status, Fault>,
}
