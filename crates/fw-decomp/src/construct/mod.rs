//! Ways to build a schedule from nothing. Each takes its objective and its budget as arguments.

pub(crate) mod blurred;
pub(crate) mod bottleneck;
mod concave;
pub(crate) mod frank_wolfe;
pub(crate) mod lottery;
pub(crate) mod peel;
pub(crate) mod priced;
pub(crate) mod quantised;
mod recovery;
mod repeats;
pub(crate) mod richest;
pub(crate) mod rough;
pub(crate) mod spread;
mod subset_sum;
pub(crate) mod undelayed;
pub(crate) mod vizing;
pub(crate) mod whole_ticks;

pub(crate) use repeats::Repeats;
