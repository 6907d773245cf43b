//! What a run on hardware must not forget.

use serde::{Deserialize, Serialize};

use crate::executor::Flips;
use crate::ledger::{Charge, Ledger, SessionBill};
use crate::{BoxError, Error, JobRequest, Program};

/// Durable storage for one short text, in which an [`IbmBackend`](crate::IbmBackend) keeps its job
/// in flight and the time spent. The text holds no key or token.
pub trait Journal: Send {
    /// The text last saved, if any.
    fn load(&self) -> Option<String>;

    /// Replaces the text. It must survive a crash by the time this returns.
    fn save(&mut self, text: &str) -> Result<(), BoxError>;
}

const FORMAT: u32 = 2;

/// The journal's text.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    format: u32,
    pub device: Option<String>,
    /// The latest job. It stays after it ends, in case its results are lost and asked for again.
    pub job: Option<Job>,
    pub ledger: Ledger,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Job {
    /// The seed, shots and size of the call that it answers.
    pub call: String,
    pub tag: String,
    /// `None` until the service is known to have accepted it.
    pub id: Option<String>,
    #[serde(default)]
    pub program: Program,
    #[serde(default)]
    pub flips: Flips,
}

#[derive(Deserialize)]
struct FormatOne {
    device: Option<String>,
    session: Option<String>,
    spent_seconds: f64,
    job: Option<JobOne>,
}

#[derive(Deserialize)]
struct JobOne {
    #[serde(flatten)]
    job: Job,
    charged: bool,
}

impl Record {
    pub fn new() -> Self {
        Self { format: FORMAT, device: None, job: None, ledger: Ledger::default() }
    }

    pub fn parse(text: &str) -> Result<Self, Error> {
        let json: serde_json::Value = serde_json::from_str(text).unwrap_or_default();
        let record = match json["format"].as_u64() {
            Some(1) => serde_json::from_value(json).ok().map(Self::migrated),
            Some(2) => serde_json::from_value(json).ok(),
            _ => None,
        };
        record.ok_or_else(|| Error::Journal("it is damaged, or from a later release".into()))
    }

    fn migrated(old: FormatOne) -> Self {
        let mut ledger = Ledger::starting_at(old.spent_seconds);
        // Its time is in the total already, so it only remains to be closed.
        ledger.sessions.extend(old.session.map(|id| SessionBill::new(id, false)));
        if let Some(JobOne { job, charged: false }) = &old.job {
            let shots =
                job.call.split(':').nth(1).and_then(|shots| shots.parse().ok()).unwrap_or(0);
            let mut charge = Charge::new(&job.tag, JobRequest::estimated_seconds(shots), 1.0, None);
            charge.id.clone_from(&job.id);
            ledger.charges.push(charge);
        }
        Self { format: FORMAT, device: old.device, job: old.job.map(|old| old.job), ledger }
    }
}
