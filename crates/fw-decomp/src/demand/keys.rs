//! Keys that tell a network's nodes apart, however they are numbered.
//!
//! A [`Network`](crate::Network) numbers its ids in the order in which it meets them, and results
//! are in those numbers. So a result also carries a hash of each id. A network that was built in
//! another order finds its own numbers by them.

use std::collections::{HashMap, HashSet};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use matching_core::derive_seed;

use crate::{Cause, Demand, Error};

/// One for each node, unless the demand has no ids.
pub(crate) type Keys = Option<Arc<[u64]>>;

/// Stored results depend on this hash. It is the same on every platform, but what an id feeds it is
/// up to the id's `Hash`, which Rust may change. `tests/own_ids.rs` pins that for the usual types.
struct StableHasher(u64);

/// Whole numbers of every width count by their value, which has no byte order.
macro_rules! by_value {
    ($($write:ident: $number:ty),*) => {$(
        fn $write(&mut self, value: $number) {
            self.0 = derive_seed(self.0, value as u64);
        }
    )*};
}

impl Hasher for StableHasher {
    by_value!(write_u8: u8, write_u16: u16, write_u32: u32, write_u64: u64, write_usize: usize);
    by_value!(write_i8: i8, write_i16: i16, write_i32: i32, write_i64: i64, write_isize: isize);

    fn write_u128(&mut self, value: u128) {
        self.write(&value.to_le_bytes());
    }

    fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.write_u8(byte);
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// The keys of the rows and then the other nodes. Ids whose hashes do not differ have none.
pub(crate) fn of(rows: &[impl Hash], others: &[impl Hash]) -> Keys {
    fn key(side: u64, id: impl Hash) -> u64 {
        let mut hasher = StableHasher(side);
        id.hash(&mut hasher);
        hasher.finish()
    }
    let rows = rows.iter().map(|id| key(0, id));
    let keys: Arc<[u64]> = rows.chain(others.iter().map(|id| key(1, id))).collect();
    (HashSet::<&u64>::from_iter(keys.iter()).len() == keys.len()).then_some(keys)
}

pub(crate) fn other_demand(what: &str) -> Error {
    Error::refused(Cause::OtherDemand, format!("the result was made for {what}"))
}

/// Fails if a result is known to number its nodes otherwise than the demand.
pub(crate) fn check_same(keys: &Keys, demand: &Demand) -> Result<(), Error> {
    match (keys, demand.keys()) {
        (Some(theirs), Some(ours)) if theirs.iter().zip(&*ours).any(|(a, b)| a != b) => {
            Err(other_demand("other ids, or for the same ids in another order"))
        }
        _ => Ok(()),
    }
}

/// For each node of a result, its number in the demand if it is there. `None` without keys.
pub(crate) fn places(keys: &Keys, demand: &Demand) -> Option<Vec<Option<usize>>> {
    let (theirs, ours) = (keys.as_ref()?, demand.keys()?);
    let numbers: HashMap<u64, usize> = ours.iter().copied().zip(0..).collect();
    Some(theirs.iter().map(|key| numbers.get(key).copied()).collect())
}
