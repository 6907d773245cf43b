//! Batches and sessions.

use reqwest::Method;
use serde_json::json;

#[cfg(feature = "qaoa")]
use crate::resend::Standing;
use crate::transport::{Repeat, escaped};
use crate::{Client, Error};

/// The lifetime that the paid plans give by default, which is also their longest.
const LONGEST_SECONDS: u64 = 28_800;

/// How a series of jobs is queued and billed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Mode {
    /// Each job queues alone. Billed by QPU time, and open to every plan.
    #[default]
    Job,
    /// Jobs queue as a group. Billed by QPU time.
    Batch,
    /// The device is reserved. Billed by the wall clock, and not open to the free plan.
    Session,
}

/// An open batch or session. Dropping it closes it; jobs already sent still run.
#[derive(Debug)]
pub struct Session {
    client: Client,
    id: String,
    open: bool,
}

impl Session {
    /// The id to put in a [`JobRequest`](crate::JobRequest).
    pub fn id(&self) -> &str {
        &self.id
    }

    /// What the service says has become of it.
    #[cfg(feature = "qaoa")]
    pub(crate) fn standing(&self) -> Standing {
        match self.client.transport.get(&format!("/sessions/{}", escaped(&self.id))) {
            Ok(reply) => Standing::of(&reply),
            Err(_) => Standing::Open,
        }
    }

    /// Closes it now, to learn whether that worked.
    pub fn close(mut self) -> Result<(), Error> {
        self.open = false;
        self.client.close_session(&self.id)
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if self.open {
            // There is no one to tell, and the service closes an idle session in the end.
            let _ = self.client.close_session(&self.id);
        }
    }
}

impl Client {
    /// Opens a batch or a session, which ends at most `max_seconds` after its first job starts.
    /// The plan's own limit holds if that is shorter. Job mode needs none.
    pub fn open_session(
        &self,
        backend: &str,
        mode: Mode,
        max_seconds: Option<u64>,
    ) -> Result<Option<Session>, Error> {
        let mut body = match mode {
            Mode::Job => return Ok(None),
            Mode::Batch => json!({"mode": "batch", "backend": backend}),
            Mode::Session => json!({"mode": "dedicated", "backend": backend}),
        };
        let open =
            |body: &_| self.transport.call(Method::POST, "/sessions", Some(body), Repeat::Never);
        let usual = body.clone();
        if let Some(seconds) = max_seconds.filter(|&seconds| seconds < LONGEST_SECONDS) {
            body["max_ttl"] = seconds.into();
        }
        let is_about_lifetime = |message: &str| {
            let message = message.to_lowercase();
            message.contains("ttl")
                && ["exceed", "maximum", "greater"].iter().any(|word| message.contains(word))
        };
        let reply = match open(&body) {
            // The plan's own limit is the shorter one, so it keeps within what was asked.
            Err(Error::Refused { status: 400 | 422, message, .. })
                if body != usual && is_about_lifetime(&message) =>
            {
                open(&usual)?
            }
            outcome => outcome?,
        };
        let id = reply["id"]
            .as_str()
            .ok_or_else(|| Error::Malformed("the new session has no id".into()))?;
        Ok(Some(Session { client: self.clone(), id: id.to_owned(), open: true }))
    }

    /// Closes a batch or session by id, such as one that a killed process left open.
    pub fn close_session(&self, id: &str) -> Result<(), Error> {
        let (path, body) = (format!("/sessions/{}", escaped(id)), json!({"accepting_jobs": false}));
        match self.uninterrupted().transport.call(
            Method::PATCH,
            &path,
            Some(&body),
            Repeat::Harmless,
        ) {
            Ok(_) | Err(Error::Refused { status: 404, .. }) => Ok(()),
            Err(error) => Err(error),
        }
    }
}
