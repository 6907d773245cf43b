//! Ways to better a schedule. Each takes its objective and its budget as arguments.

pub(crate) mod shortfall;
pub(crate) mod squares;
