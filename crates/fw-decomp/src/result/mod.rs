//! What the results of all jobs share.

mod record;
pub(crate) mod words;

pub(crate) use record::{Record, Replan, count_connections, plan_getters, record_getters};
