#![doc = include_str!("../README.md")]
//!
//! # Which call?
//!
//! | You want | Call | Feature |
//! | --- | --- | --- |
//! | The account that Qiskit would use | [`Credentials::discover`] | |
//! | To run a circuit that is in the device's gates | [`Client::submit`], [`Client::wait`] | |
//! | What is left of the quota | [`Client::allowance`] | |
//! | A batch or a session | [`Client::open_session`] | |
//! | A device's live qubits, and what a job costs on it | [`Client::device`], [`Device::estimated_seconds`] | |
//! | The device that suits a QAOA circuit | `Client::best_route` | `qaoa` |
//! | A QAOA circuit fitted to a device, in about a second | `Route` | `qaoa` |
//! | Hardware as a `qaoa-sim` backend that keeps a budget and can resume | `IbmBackend` | `qaoa` |
//! | A device's errors, simulated with no account | `Noisy` | `qaoa` |
#![cfg_attr(docsrs, feature(doc_cfg))]

mod allowance;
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
mod resend;
#[cfg(feature = "qaoa")]
mod routing;
mod sampler;
mod session;
mod submit;
mod transport;
mod usage;

pub use allowance::Allowance;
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
