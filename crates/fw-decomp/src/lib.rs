#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod auto;
mod birkhoff;
mod bounds;
mod decomposer;
mod error;
mod exact;
mod feasibility;
mod goal;
#[cfg(feature = "io")]
pub mod io;
mod methods;
#[cfg(any(feature = "highs", docsrs))]
#[cfg_attr(docsrs, doc(cfg(feature = "highs")))]
pub mod milp;
mod mix;
mod observer;
mod odd_sets;
mod peel;
mod problem;
mod refine;
mod run;
mod schedule;
mod target;
mod weights;

pub use birkhoff::{Birkhoff, birkhoff};
pub use decomposer::{Decomposer, Method, Oracle};
pub use error::Error;
pub use feasibility::{Overload, min_horizon, overload};
pub use matching_core::{
    BoxError, Demand, Error as InputError, Graph, Matching, MatchingSampler, Ticks, generate,
};
pub use observer::{Observer, Progress};
pub use schedule::{CurvePoint, Schedule, Status, Term};
pub use target::Target;
#[cfg(feature = "clarabel")]
pub use weights::Clarabel;
pub use weights::{ActiveSet, WeightProblem, WeightSolver};
