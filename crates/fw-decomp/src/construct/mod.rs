//! Ways to build a schedule from nothing. Each takes its objective and its budget as arguments.

pub(crate) mod bottleneck;
pub(crate) mod frank_wolfe;
pub(crate) mod peel;
pub(crate) mod quantised;
mod recovery;
mod repeats;
pub(crate) mod rough;
pub(crate) mod whole_ticks;

pub(crate) use repeats::Repeats;
