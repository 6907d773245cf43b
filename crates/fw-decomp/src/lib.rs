#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod balance;
mod birkhoff;
mod bounds;
mod construct;
mod cover;
mod coverer;
mod decomposer;
mod driver;
mod error;
mod improve;
#[cfg(feature = "io")]
pub mod io;
mod job;
#[cfg(any(feature = "highs", docsrs))]
#[cfg_attr(docsrs, doc(cfg(feature = "highs")))]
pub mod milp;
mod model;
mod plans;
mod polytope;
#[cfg(feature = "report")]
pub mod report;
mod schedule;
mod target;
mod weights;

pub use balance::{Balanced, balance};
pub use birkhoff::{Birkhoff, birkhoff};
pub use cover::{Cover, CoverTerm, Fabric};
pub use coverer::Coverer;
pub use decomposer::{Decomposer, Method};
pub use driver::{Observer, Progress};
pub use error::Error;
pub use matching_core::{
    BoxError, Demand, Error as InputError, Graph, Matching, MatchingSampler, Ticks, generate,
};
pub use model::{Oracle, Status};
pub use polytope::{Overload, min_horizon, overload};
pub use schedule::{CurvePoint, Schedule, Term};
pub use target::Target;
#[cfg(feature = "clarabel")]
pub use weights::Clarabel;
pub use weights::{ActiveSet, WeightProblem, WeightSolver};
