//! Building, checking and scaling demands.

mod balance;
pub(crate) mod keys;
pub(crate) mod network;
pub(crate) mod reading;

pub use balance::{Balanced, balance};
pub use matching_core::{Amount, Error as InputError, Ticks, generate};
pub use network::{Node, PairError};
pub use reading::{Connection, Timed};

pub use crate::polytope::{Overload, min_horizon, overload};
