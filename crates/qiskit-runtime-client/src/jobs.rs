//! Following a job.

use std::time::Instant;

use reqwest::Method;
use serde_json::Value;

use crate::executor::{Flips, untwirled};
use crate::transport::{Repeat, escaped};
use crate::{BitStrings, Client, Error, JobRequest, program};

/// The `reason_code` of a job that the service itself cancelled, at its time limit.
const RAN_TOO_LONG: u64 = 1305;

/// Where a job stands.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum JobStatus {
    /// Waiting for the device.
    Queued,
    /// On the device.
    Running,
    /// Its results can be fetched.
    Completed,
    /// It failed or was cancelled, for this reason. [`Error::JobFailed`] tells the two apart.
    Failed(String),
    /// A state that this release does not know, taken to mean that the job has not ended.
    Other(String),
}

/// What one look at a job shows.
struct Look {
    status: JobStatus,
    /// Whether someone cancelled it.
    is_cancelled: bool,
}

impl Client {
    /// One look at a job.
    pub fn status(&self, job: &str) -> Result<JobStatus, Error> {
        Ok(self.look(job)?.status)
    }

    fn look(&self, job: &str) -> Result<Look, Error> {
        let reply = self.transport.get(&format!("/jobs/{}?exclude_params=true", escaped(job)))?;
        let state = &reply["state"];
        let name =
            state["status"].as_str().or(reply["status"].as_str()).unwrap_or("").to_lowercase();
        let code = state.get("reason_code").or(state.get("reasonCode"));
        let ran_too_long = code.is_some_and(|code| *code == RAN_TOO_LONG)
            || reply["status"].as_str().is_some_and(|status| status.ends_with("too long"));
        let is_cancelled = name.starts_with("cancelled") && !ran_too_long;
        let status = match name.as_str() {
            "queued" => JobStatus::Queued,
            "running" => JobStatus::Running,
            "completed" => JobStatus::Completed,
            _ if name == "failed" || name.starts_with("cancelled") => {
                let mut reason = name;
                let stated =
                    state["reason"].as_str().filter(|text| !text.is_empty()).map(str::to_owned);
                let in_results = || self.transport.text(&format!("/jobs/{}/results", escaped(job)));
                reason.extend(stated.or_else(in_results).map(|text| format!(": {text}")));
                reason.extend(code.map(|code| format!(" (code {code})")));
                reason.extend(state["reason_solution"].as_str().map(|text| format!(". {text}")));
                JobStatus::Failed(self.transport.redact(&reason))
            }
            _ => JobStatus::Other(name),
        };
        Ok(Look { status, is_cancelled })
    }

    /// Waits for a job to end, and returns its shots. A failed look is not a failed job: waiting
    /// goes on for [`Timing::outage`](crate::Timing::outage).
    pub fn wait(&self, job: &str) -> Result<BitStrings, Error> {
        untwirled(self.watch(job, &mut |_| Ok(()))?, &Flips::new(), usize::MAX)
    }

    /// As [`wait`](Self::wait), for a job of either program: it undoes this request's twirling.
    pub fn wait_for(&self, request: &JobRequest, job: &str) -> Result<BitStrings, Error> {
        untwirled(self.watch(job, &mut |_| Ok(()))?, &request.flips(), request.shots)
    }

    /// The shots of each of a job's circuits. `seen` is told each status, and may end the wait.
    pub(crate) fn watch(
        &self,
        job: &str,
        seen: &mut dyn FnMut(&JobStatus) -> Result<(), Error>,
    ) -> Result<Vec<BitStrings>, Error> {
        let (timing, mut last_answer, mut empty) = (&self.transport.timing, Instant::now(), 0);
        loop {
            let outcome = self.look(job).and_then(|Look { status, is_cancelled }| {
                seen(&status)?;
                match status {
                    JobStatus::Completed => self.circuits(job).map(Some),
                    JobStatus::Failed(reason) => {
                        Err(Error::JobFailed { job: job.to_owned(), reason, is_cancelled })
                    }
                    _ => Ok(None),
                }
            });
            match outcome {
                Ok(Some(shots)) => return Ok(shots),
                Ok(None) => last_answer = Instant::now(),
                // A job can lag behind its id, and results behind the status.
                Err(Error::NoResults { .. } | Error::Refused { status: 404, .. })
                    if empty < timing.retries =>
                {
                    empty += 1
                }
                Err(error) if error.is_transient() && last_answer.elapsed() < timing.outage => {}
                Err(error) => return Err(error),
            }
            self.transport.pause(timing.poll.saturating_mul(1 + empty))?;
        }
    }

    /// The shots of a completed job. Bit `i` is the circuit's `c[i]`.
    pub fn results(&self, job: &str) -> Result<BitStrings, Error> {
        untwirled(self.circuits(job)?, &Flips::new(), usize::MAX)
    }

    fn circuits(&self, job: &str) -> Result<Vec<BitStrings>, Error> {
        match self.transport.get(&format!("/jobs/{}/results", escaped(job)))? {
            Value::Null => Err(Error::NoResults { job: job.to_owned() }),
            results => program::decode(&results),
        }
    }

    /// Cancels a job. Returns `false` if it was too late.
    pub fn cancel(&self, job: &str) -> Result<bool, Error> {
        match self.transport.call(
            Method::POST,
            &format!("/jobs/{}/cancel", escaped(job)),
            None,
            Repeat::Harmless,
        ) {
            Err(Error::Refused { status: 409, .. }) => Ok(false),
            other => other.map(|_| true),
        }
    }
}
