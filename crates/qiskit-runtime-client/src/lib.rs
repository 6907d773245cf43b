#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "qaoa")]
mod backend;
mod client;
mod credentials;
mod device;
mod error;
mod jobs;
mod program;
#[cfg(feature = "qaoa")]
mod qasm;
#[cfg(feature = "qaoa")]
mod routing;
mod session;
mod transport;

#[cfg(feature = "qaoa")]
pub use backend::{IbmBackend, Journal};
pub use client::{BackendInfo, Client};
pub use credentials::Credentials;
pub use device::Device;
pub use error::Error;
pub use jobs::{JobRequest, JobStatus};
pub use matching_core::{BitStrings, BoxError};
#[cfg(feature = "qaoa")]
pub use qasm::Qasm;
#[cfg(feature = "qaoa")]
pub use routing::Route;
pub use session::{Mode, Session};
pub use transport::Timing;
