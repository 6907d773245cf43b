//! Submitting jobs exactly once, and following them.

use std::hash::{BuildHasher, RandomState};
use std::sync::PoisonError;
use std::time::{Duration, Instant, SystemTime};

use reqwest::Method;
use serde_json::{Value, json};

use crate::transport::{Repeat, escaped};
use crate::{BitStrings, Client, Error, program};

/// One circuit to sample, with XpXm dynamical decoupling and measurement twirling.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct JobRequest {
    /// The backend's name.
    pub backend: String,
    /// OpenQASM 3 in the backend's own gates, on physical qubits: the service does not transpile.
    pub qasm: String,
    /// The number of shots.
    pub shots: usize,
    /// Identifies this submission, and must be shared with no other. A fresh one is made for you.
    pub tag: String,
    /// The batch or session to run in.
    pub session: Option<String>,
    /// The QPU seconds after which the service stops the job.
    pub max_seconds: Option<u64>,
}

impl JobRequest {
    /// A job in job mode, with a new tag.
    pub fn new(backend: impl Into<String>, qasm: impl Into<String>, shots: usize) -> Self {
        // Unlike everything else, a tag must differ between two runs with one seed.
        let random = || RandomState::new().hash_one(SystemTime::now());
        let tag = format!("job-{:016x}{:016x}", random(), random());
        Self {
            backend: backend.into(),
            qasm: qasm.into(),
            shots,
            tag,
            session: None,
            max_seconds: None,
        }
    }

    /// IBM's rule of thumb for the QPU seconds of a job: 2 s, and 0.35 ms a shot.
    pub fn estimated_seconds(shots: usize) -> f64 {
        2.0 + 0.00035 * shots as f64
    }

    /// The body that is sent, as JSON text.
    pub fn to_json(&self) -> String {
        self.body().to_string()
    }

    fn body(&self) -> Value {
        let params = program::parameters(&self.qasm, self.shots);
        let mut body = json!({"program_id": program::ID, "backend": self.backend, "tags": [self.tag], "params": params});
        if let Some(session) = &self.session {
            body["session_id"] = session.as_str().into();
        }
        if let Some(seconds) = self.max_seconds {
            body["cost"] = seconds.clamp(1, 10_800).into();
        }
        body
    }
}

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
    /// It failed or was cancelled, for this reason.
    Failed(String),
    /// A state that this release does not know, taken to mean that the job has not ended.
    Other(String),
}

impl Client {
    /// Sends a job, and returns its id.
    ///
    /// After a server error, a timeout or a dropped connection the job may have been accepted. It
    /// is sent again only if several looks for its tag all find nothing.
    ///
    /// # Errors
    /// [`Error::Doubtful`] if those looks fail too; [`find_job`](Self::find_job) can settle it later.
    pub fn submit(&self, request: &JobRequest) -> Result<String, Error> {
        if !(1..=10_000_000).contains(&request.shots) || !(1..=86).contains(&request.tag.len()) {
            return Err(Error::Unsupported(
                "a job takes 1 to 10,000,000 shots, and a tag of 1 to 86 characters".into(),
            ));
        }
        let mut resends = 0;
        loop {
            self.keep_to_rate_limit()?;
            let error = match self.transport.call(
                Method::POST,
                "/jobs",
                Some(&request.body()),
                Repeat::Never,
            ) {
                Ok(reply) => match reply["id"].as_str() {
                    Some(id) => return Ok(id.to_owned()),
                    None => Error::Malformed("the new job has no id".into()),
                },
                Err(error) if error.is_transient() => error,
                Err(error) => return Err(error),
            };
            let doubt =
                |source| Error::Doubtful { tag: request.tag.clone(), source: Box::new(source) };
            if let Some(id) = self.find_job(&request.tag).map_err(doubt)? {
                return Ok(id);
            }
            resends += 1;
            if resends > 2 {
                return Err(error);
            }
        }
    }

    fn keep_to_rate_limit(&self) -> Result<(), Error> {
        let mut recent = self.submissions.lock().unwrap_or_else(PoisonError::into_inner);
        let full = recent.len() >= self.transport.timing.submissions_per_minute;
        let oldest = if full { recent.pop_front() } else { None };
        self.transport
            .pause(oldest.map_or(Duration::ZERO, |at| {
                Duration::from_secs(61).saturating_sub(at.elapsed())
            }))?;
        recent.push_back(Instant::now());
        Ok(())
    }

    /// The id of the job with this tag. A new job may take a while to be listed, so `None` comes
    /// only after five looks, spread over fifteen times the backoff.
    pub fn find_job(&self, tag: &str) -> Result<Option<String>, Error> {
        for look in 0..5 {
            if look > 0 {
                self.transport.pause(self.transport.backoff(look - 1))?;
            }
            let reply = self
                .transport
                .get(&format!("/jobs?tags={}&limit=200&exclude_params=true", escaped(tag)))?;
            let jobs = reply["jobs"]
                .as_array()
                .ok_or_else(|| Error::Malformed("no list of jobs".into()))?;
            // The service ignores a filter that it does not understand, so check the tags.
            let tagged = jobs
                .iter()
                .find(|job| job["tags"].as_array().is_some_and(|tags| tags.contains(&tag.into())));
            if let Some(id) = tagged.and_then(|job| job["id"].as_str()) {
                return Ok(Some(id.to_owned()));
            }
        }
        Ok(None)
    }

    /// One look at a job.
    pub fn status(&self, job: &str) -> Result<JobStatus, Error> {
        let reply = self.transport.get(&format!("/jobs/{}?exclude_params=true", escaped(job)))?;
        let state = &reply["state"];
        let name =
            state["status"].as_str().or(reply["status"].as_str()).unwrap_or("").to_lowercase();
        Ok(match name.as_str() {
            "queued" => JobStatus::Queued,
            "running" => JobStatus::Running,
            "completed" => JobStatus::Completed,
            _ if name == "failed" || name.starts_with("cancelled") => {
                let mut reason = name;
                reason.extend(state["reason"].as_str().map(|text| format!(": {text}")));
                reason.extend(
                    state
                        .get("reason_code")
                        .or(state.get("reasonCode"))
                        .map(|code| format!(" (code {code})")),
                );
                JobStatus::Failed(self.transport.redact(&reason))
            }
            _ => JobStatus::Other(name),
        })
    }

    /// Waits for a job to end, and returns its shots. A failed look is not a failed job: waiting
    /// goes on for [`Timing::outage`](crate::Timing::outage).
    pub fn wait(&self, job: &str) -> Result<BitStrings, Error> {
        let (timing, mut last_answer, mut empty) = (&self.transport.timing, Instant::now(), 0);
        loop {
            let outcome = self.status(job).and_then(|status| match status {
                JobStatus::Completed => self.results(job).map(Some),
                JobStatus::Failed(reason) => Err(Error::JobFailed { job: job.to_owned(), reason }),
                _ => Ok(None),
            });
            match outcome {
                Ok(Some(shots)) => return Ok(shots),
                Ok(None) => last_answer = Instant::now(),
                // Results can lag behind the status.
                Err(Error::NoResults { .. }) if empty < timing.retries => empty += 1,
                Err(error) if error.is_transient() && last_answer.elapsed() < timing.outage => {}
                Err(error) => return Err(error),
            }
            self.transport.pause(timing.poll.saturating_mul(1 + empty))?;
        }
    }

    /// The shots of a completed job. Bit `i` is the circuit's `c[i]`.
    pub fn results(&self, job: &str) -> Result<BitStrings, Error> {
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

    /// The QPU seconds charged for a job, or `None` while the figure is not final.
    pub fn usage(&self, job: &str) -> Result<Option<f64>, Error> {
        let usage = &self.transport.get(&format!("/jobs/{}/metrics", escaped(job)))?["usage"];
        Ok(usage["qpu_charge_time_seconds"].as_f64().filter(|_| usage["status"] != "pending"))
    }
}
