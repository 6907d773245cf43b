#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod allocations;
mod balance;
mod birkhoff;
mod bounds;
mod call;
mod cover;
mod coverer;
mod decomposer;

mod error;

#[cfg(feature = "io")]
pub mod io;
mod jobs;
mod lottery;
#[cfg(any(feature = "highs", docsrs))]
#[cfg_attr(docsrs, doc(cfg(feature = "highs")))]
pub mod milp;
mod model;
mod network;
mod peel;
mod polytope;
mod quotas;
#[cfg(feature = "report")]
pub mod report;
mod schedule;
mod search;
mod settings;
#[cfg(feature = "serde")]
mod stored;
mod target;
mod weights;
mod words;

pub use allocations::{Allocation, Allocations};
pub use balance::{Balanced, balance};
pub use birkhoff::{Birkhoff, birkhoff};
pub use cover::{Cover, CoverTerm, Fabric};
pub use coverer::Coverer;
pub use decomposer::Decomposer;
pub use error::{Cause, Error};
pub use lottery::{Lottery, lottery};
pub use matching_core::{
    Amount, BoxError, Demand, Error as InputError, Graph, Matching, MatchingSampler, Ticks,
    generate,
};
pub use model::{Oracle, Status};
pub use network::{Network, Node, PairError, Slot, Timed};
pub use polytope::{Overload, min_horizon, overload};
pub use quotas::{Quota, Quotas};
pub use schedule::{CurvePoint, Schedule, Term};
pub use search::{Observer, Progress};
pub use settings::{CoverSettings, Method, Settings};
pub use target::Target;
#[cfg(feature = "clarabel")]
pub use weights::Clarabel;
pub use weights::{ActiveSet, WeightProblem, WeightSolver};
