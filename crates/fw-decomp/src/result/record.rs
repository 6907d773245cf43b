//! What every result knows of the run that made it.

use std::collections::HashMap;

use crate::demand::keys::Keys;
use crate::search::Driver;
use crate::{Demand, Matching, Status};

/// The bound is on a length, a makespan or a share served.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Record<Bound> {
    pub status: Status,
    pub interrupted: bool,
    pub bound: Option<Bound>,
    /// A stored bound that is tighter than could be proven again.
    pub claimed_bound: Option<Bound>,
    pub seed: u64,
    pub keys: Keys,
    pub replan: Option<Replan>,
}

/// How a plan stands to the one that it follows.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Replan {
    pub moved: f64,
    /// Whether it was made from that plan, and not afresh.
    pub kept: bool,
}

impl<Bound: Copy> Record<Bound> {
    /// For terms that no run made.
    pub fn given(demand: &Demand) -> Self {
        let (status, keys) = (Status::Given, demand.keys());
        Self {
            status,
            interrupted: false,
            bound: None,
            claimed_bound: None,
            seed: 0,
            keys,
            replan: None,
        }
    }

    pub fn end_run(&mut self, driver: &Driver<'_>, status: Status, bound: Option<Bound>) {
        (self.status, self.bound) = (status, bound);
        (self.seed, self.interrupted) = (driver.seed, driver.is_cancelled());
    }

    /// A stored bound counts as far as it is `proven` again. Beyond that it is only a claim.
    #[cfg(feature = "io")]
    pub fn take_stored_bound(&mut self, stored: Bound, proven: Bound, is_tighter: bool) {
        self.bound = Some(if is_tighter { proven } else { stored });
        self.claimed_bound = is_tighter.then_some(stored);
    }
}

/// Implements the getters that every result has, on a type with the field `record`.
macro_rules! record_getters {
    ($result:ty, $bound:ty) => {
        impl $result {
            /// Why the run ended.
            pub fn status(&self) -> $crate::Status {
                self.record.status
            }

            /// Whether the observer or the cancel flag ended the search. The target may be met all
            /// the same.
            pub fn is_interrupted(&self) -> bool {
                self.record.interrupted
            }

            /// For a result from a file, a stored bound that is tighter than could be proven again.
            pub fn claimed_bound(&self) -> Option<$bound> {
                self.record.claimed_bound
            }

            /// The seed of the run.
            pub fn seed(&self) -> u64 {
                self.record.seed
            }
        }
    };
}

/// Implements the getters of a result that runs in time: a schedule or a cover.
macro_rules! plan_getters {
    ($result:ty, $switch_and_matching:expr) => {
        impl $result {
            /// How often a pair has to be connected: its unbroken runs over consecutive terms of a
            /// switch. [`Network::connections`](crate::Network::connections) lists them.
            pub fn connections(&self) -> usize {
                $crate::result::count_connections(self.terms.iter().map($switch_and_matching))
            }

            /// After `replan`, the share of the connection time at which the earlier plan was not
            /// serving that pair.
            pub fn moved(&self) -> Option<f64> {
                self.record.replan.map(|replan| replan.moved)
            }

            /// Whether `replan` made it from the earlier plan, and not afresh.
            pub fn keeps_plan(&self) -> bool {
                self.record.replan.is_some_and(|replan| replan.kept)
            }
        }
    };
}

pub(crate) use {plan_getters, record_getters};

/// The pairs of each term that the term before it on its switch does not have.
pub(crate) fn count_connections<'a>(terms: impl Iterator<Item = (usize, &'a Matching)>) -> usize {
    let (mut last, mut count) = (HashMap::new(), 0);
    for (switch, matching) in terms {
        let before = last.insert(switch, matching.edges()).unwrap_or_default();
        count += matching.edges().iter().filter(|pair| before.binary_search(pair).is_err()).count();
    }
    count
}
