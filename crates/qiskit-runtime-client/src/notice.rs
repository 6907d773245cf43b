//! What a run on hardware has to tell its user.

use std::fmt;
use std::time::Duration;

use crate::JobStatus;

/// News from an [`IbmBackend`](crate::IbmBackend). It displays as one line.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant explains its fields")]
pub enum Notice {
    /// A job has changed its status, or has waited another minute. `queued` is its time in the queue.
    #[non_exhaustive]
    Job { id: String, device: String, status: JobStatus, queued: Duration },
    /// The total so far, over all runs with one journal.
    #[non_exhaustive]
    Spent { seconds: f64, is_estimate: bool, resource_units: f64 },
    /// What a mock job says that the real device would charge for it. A figure that it does not give is 0.
    #[non_exhaustive]
    Quote { seconds: f64, resource_units: f64 },
    /// Who pays for the run. It comes before the first job.
    Account(String),
    /// Something went wrong that does not stop the run.
    Warning(String),
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Job { id, device, status, queued } => {
                let state = match status {
                    JobStatus::Queued => "queued",
                    JobStatus::Running => "running",
                    JobStatus::Completed => "completed",
                    JobStatus::Failed(state) | JobStatus::Other(state) => state,
                };
                write!(f, "job {id} on {device}: {state}, {} s in the queue", queued.as_secs())
            }
            Self::Spent { seconds, is_estimate, resource_units } => {
                write!(f, "{seconds:.1} QPU seconds spent")?;
                if *is_estimate {
                    write!(f, " (an estimate: IBM has not stated all of it)")?;
                }
                if *resource_units > 0.0 {
                    write!(f, "; IBM reports {resource_units:.2} resource units")?;
                }
                Ok(())
            }
            Self::Quote { seconds, resource_units } => {
                let prices = [
                    (*seconds > 0.0).then(|| format!("{seconds:.1} QPU seconds")),
                    (*resource_units > 0.0).then(|| format!("{resource_units:.2} resource units")),
                ];
                let prices = Vec::from_iter(prices.into_iter().flatten()).join(", or ");
                write!(f, "this job was free; the real device would charge {prices}")
            }
            Self::Account(account) => write!(f, "using {account}"),
            Self::Warning(warning) => write!(f, "warning: {warning}"),
        }
    }
}
