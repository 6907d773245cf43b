#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "qaoa")]
mod backend;
#[cfg(feature = "qaoa")]
mod choice;
mod client;
mod credentials;
mod decoupling;
mod device;
mod error;
mod executor;
mod jobs;
#[cfg(feature = "qaoa")]
mod journal;
#[cfg(feature = "qaoa")]
mod ledger;
#[cfg(feature = "qaoa")]
mod noise;
#[cfg(feature = "qaoa")]
mod notice;
mod program;
#[cfg(feature = "qaoa")]
mod qasm;
mod request;
#[cfg(feature = "qaoa")]
mod routing;
mod sampler;
mod session;
mod submit;
mod transport;
mod usage;

#[cfg(feature = "qaoa")]
pub use backend::IbmBackend;
pub use client::{BackendInfo, Client};
pub use credentials::Credentials;
pub use device::Device;
pub use error::Error;
pub use jobs::JobStatus;
#[cfg(feature = "qaoa")]
pub use journal::Journal;
pub use matching_core::{BitStrings, BoxError};
#[cfg(feature = "qaoa")]
pub use noise::Noisy;
#[cfg(feature = "qaoa")]
pub use notice::Notice;
pub use program::Program;
#[cfg(feature = "qaoa")]
pub use qasm::Qasm;
pub use request::JobRequest;
#[cfg(feature = "qaoa")]
pub use routing::Route;
pub use session::{Mode, Session};
pub use transport::Timing;
