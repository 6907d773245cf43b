//! What is sent as a job.

use std::hash::{BuildHasher, RandomState};
use std::time::SystemTime;

use serde_json::{Value, json};

use crate::executor::{Flips, Twirled};
use crate::{Device, Error, sampler};

/// The most QPU seconds that the service lets a job take.
pub(crate) const MAX_JOB_SECONDS: u64 = 10_800;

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
    twirled: Option<Twirled>,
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
            twirled: None,
        }
    }

    /// Moves the job to the [`executor`](crate::Program::Executor) program, with the decoupling and
    /// twirling built into its circuits. Get its shots from [`wait_for`](crate::Client::wait_for),
    /// which undoes the twirling.
    ///
    /// # Errors
    /// Unless the circuit has one statement a line, in `rz`, `sx`, `x` and `cz`, and ends by
    /// measuring into `c`.
    pub fn on_executor(mut self, device: &Device, seed: u64) -> Result<Self, Error> {
        self.twirled = Some(Twirled::new(device, &self.qasm, self.shots, seed)?);
        Ok(self)
    }

    /// Empty unless the job is for the executor.
    pub(crate) fn flips(&self) -> Flips {
        self.twirled.as_ref().map_or(Flips::new(), |twirled| twirled.flips.clone())
    }

    /// The QPU seconds of a job on a Heron: 2 s, and 0.35 ms a shot. Other devices can take eight
    /// times as long, which [`Device::estimated_seconds`] knows.
    pub fn estimated_seconds(shots: usize) -> f64 {
        2.0 + 0.00035 * shots as f64
    }

    /// The body that is sent, as JSON text.
    pub fn to_json(&self) -> String {
        self.body().to_string()
    }

    pub(crate) fn body(&self) -> Value {
        let (program, params) = match &self.twirled {
            Some(twirled) => ("executor", twirled.parameters(self.shots)),
            None => ("sampler", sampler::parameters(&self.qasm, self.shots)),
        };
        let mut body = json!({"program_id": program, "backend": self.backend, "tags": [self.tag], "params": params});
        if let Some(session) = &self.session {
            body["session_id"] = session.as_str().into();
        }
        if let Some(seconds) = self.max_seconds {
            body["cost"] = seconds.clamp(1, MAX_JOB_SECONDS).into();
        }
        body
    }
}
