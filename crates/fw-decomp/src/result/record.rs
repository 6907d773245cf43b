//! What every result knows of the run that made it.

use crate::demand::keys::Keys;
use crate::search::Driver;
use crate::{Demand, Status};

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
}

impl<Bound: Copy> Record<Bound> {
    /// For terms that no run made.
    pub fn given(demand: &Demand) -> Self {
        let (status, keys) = (Status::Given, demand.keys());
        Self { status, interrupted: false, bound: None, claimed_bound: None, seed: 0, keys }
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

pub(crate) use record_getters;
