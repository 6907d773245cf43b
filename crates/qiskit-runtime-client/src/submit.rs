//! Sending a job, when the service cannot tell a repeat from a new one.

use std::sync::PoisonError;
use std::time::{Duration, Instant};

use reqwest::Method;

use crate::transport::{Repeat, escaped};
use crate::{Client, Error, JobRequest, Program};

/// A job whose answer is lost is sent at most this many times in all.
pub(crate) const MAX_SENDS: u32 = 3;
/// The service's minute, and a second for the two clocks to differ.
const RATE_WINDOW: Duration = Duration::from_secs(61);
/// The search for a job has at least this many looks, and at most that many.
const FEWEST_LOOKS: u32 = 12;
const MOST_LOOKS: u32 = 500;

/// What came of sending a job once.
pub(crate) enum Sent {
    Accepted(String),
    /// This hid the answer, and then no job with its tag was listed.
    NotFound(Error),
}

impl Client {
    /// Sends a job, and returns its id.
    ///
    /// After a server error, a timeout or a dropped connection the job may have been accepted. It is
    /// sent again only if its tag is not listed within [`Timing::search`](crate::Timing::search).
    /// If the first copy is listed by then, it is cancelled. A copy that shows later still runs.
    ///
    /// # Errors
    /// [`Error::Doubtful`] if the list cannot be read; [`find_job`](Self::find_job) can settle it later.
    pub fn submit(&self, request: &JobRequest) -> Result<String, Error> {
        let mut sends = 0;
        loop {
            self.wait_for_turn()?;
            sends += 1;
            match self.send_once(request)? {
                Sent::Accepted(id) if sends == 1 => return Ok(id),
                Sent::Accepted(id) => {
                    // The id in hand must not be lost to a failure here.
                    for extra in self
                        .tagged(&request.tag)
                        .unwrap_or_default()
                        .iter()
                        .filter(|&other| *other != id)
                    {
                        let _ = self.cancel(extra);
                    }
                    return Ok(id);
                }
                Sent::NotFound(error) if sends == MAX_SENDS => return Err(error),
                Sent::NotFound(_) => {}
            }
        }
    }

    /// Any error but [`Error::Doubtful`] means that the job was not accepted.
    pub(crate) fn send_once(&self, request: &JobRequest) -> Result<Sent, Error> {
        if !(1..=10_000_000).contains(&request.shots) || !(1..=86).contains(&request.tag.len()) {
            return Err(Error::Unsupported(
                "a job takes 1 to 10,000,000 shots, and a tag of 1 to 86 characters".into(),
            ));
        }
        let error = match self.transport.call(
            Method::POST,
            "/jobs",
            Some(&request.body()),
            Repeat::Never,
        ) {
            Ok(reply) => match reply["id"].as_str() {
                Some(id) => return Ok(Sent::Accepted(id.to_owned())),
                None => Error::Malformed("the new job has no id".into()),
            },
            Err(error)
                if error.is_transient() && !matches!(error, Error::Refused { status: 429, .. }) =>
            {
                error
            }
            Err(error) => return Err(self.with_remedy(error, request)),
        };
        match self.find_job(&request.tag) {
            Ok(found) => Ok(found.map_or(Sent::NotFound(error), Sent::Accepted)),
            Err(source) => {
                Err(Error::Doubtful { tag: request.tag.clone(), source: Box::new(source) })
            }
        }
    }

    pub(crate) fn wait_for_turn(&self) -> Result<(), Error> {
        let mut recent = self.submissions.lock().unwrap_or_else(PoisonError::into_inner);
        let full = recent.len() >= self.transport.timing.submissions_per_minute;
        let oldest = if full { recent.pop_front() } else { None };
        self.transport
            .pause(oldest.map_or(Duration::ZERO, |at| RATE_WINDOW.saturating_sub(at.elapsed())))?;
        recent.push_back(Instant::now());
        Ok(())
    }

    /// The id of a job with this tag. A new job may take a while to be listed, so `None` comes only
    /// after looking for [`Timing::search`](crate::Timing::search).
    pub fn find_job(&self, tag: &str) -> Result<Option<String>, Error> {
        let (started, search) = (Instant::now(), self.transport.timing.search);
        let mut look = 0;
        loop {
            let is_last = started.elapsed() >= search;
            let found = self.tagged(tag)?.pop();
            if found.is_some() || is_last {
                return Ok(found);
            }
            let wait = self.transport.backoff(0).saturating_mul(2u32.saturating_pow(look));
            self.transport.pause(wait.clamp(search / MOST_LOOKS, search / FEWEST_LOOKS))?;
            look += 1;
        }
    }

    /// The jobs that are listed with this tag now, newest first.
    pub(crate) fn tagged(&self, tag: &str) -> Result<Vec<String>, Error> {
        let reply = self.transport.get(&format!(
            "/jobs?tags={}&limit=200&exclude_params=true&include_mocks=true",
            escaped(tag)
        ))?;
        let jobs =
            reply["jobs"].as_array().ok_or_else(|| Error::Malformed("no list of jobs".into()))?;
        // The service ignores a filter that it does not understand, so check the tags.
        let tagged = jobs
            .iter()
            .filter(|job| job["tags"].as_array().is_some_and(|tags| tags.contains(&tag.into())));
        Ok(tagged.filter_map(|job| Some(job["id"].as_str()?.to_owned())).collect())
    }

    /// Adds what to do to a refusal that the user can mend.
    fn with_remedy(&self, mut error: Error, request: &JobRequest) -> Error {
        match &mut error {
            Error::Refused { status: 409, message, .. } => return self.over_quota(message),
            Error::Refused { status: 400..=499, message, other_program, .. }
                if request.flips().is_empty() =>
            {
                let lower = message.to_lowercase();
                if lower.contains("sampler") || lower.contains("program") {
                    *other_program = Some(Program::Executor);
                }
            }
            _ => {}
        }
        error
    }
}
