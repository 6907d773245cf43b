//! The one rule for sending a job after its batch or session has ended: only if it expired.
//!
//! A user who aborts a session on IBM's site wants the spending to stop. The service does not say
//! how that differs from expiry, so the run goes on only when the service itself speaks of expiry.

use serde_json::Value;

use crate::Error;

const EXPIRY_WORDS: [&str; 6] = ["expir", "timeout", "timed out", "time limit", "ttl", "lifetime"];
const USER_WORDS: [&str; 3] = ["user", "cancel", "abort"];
const IDLE_WORDS: [&str; 3] = ["interactive", "inactiv", "idle"];
/// The part of its lifetime that a session has lived if it expired, by times that may be rounded.
const WHOLE_LIFE: f64 = 0.995;

/// What has become of a batch or session.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    /// It takes jobs, or the service did not say otherwise.
    Open,
    /// Its time ran out.
    Expired,
    /// It ended for any other reason, or for none that is stated.
    Closed,
}

impl Standing {
    /// Reads the service's reply to `GET /sessions/{id}`.
    pub fn of(session: &Value) -> Self {
        let has_ended = session["state"].as_str().is_some_and(|state| state.ends_with("closed"));
        // The reason explains the state, and not why jobs are no longer accepted. To have been idle for
        // too long makes a session inactive, and does not close it.
        let reason = session["state_reason"].as_str().unwrap_or("");
        let says_so = has_ended && speaks_of_expiry(reason);
        let time = |field: &str| humantime::parse_rfc3339_weak(session[field].as_str()?).ok();
        let life = time("closed_at").zip(time("started_at"));
        let life = life.and_then(|(closed, started)| closed.duration_since(started).ok());
        let lifetime = session["max_ttl"].as_f64().unwrap_or(f64::INFINITY);
        let is_spent = life.is_some_and(|life| life.as_secs_f64() >= WHOLE_LIFE * lifetime);
        if !has_ended && session["accepting_jobs"] != false {
            Self::Open
        } else if says_so || (is_spent && !mentions(reason, &USER_WORDS)) {
            Self::Expired
        } else {
            Self::Closed
        }
    }
}

fn mentions(text: &str, words: &[&str]) -> bool {
    let text = text.to_lowercase();
    words.iter().any(|word| text.contains(word))
}

fn speaks_of_expiry(text: &str) -> bool {
    mentions(text, &EXPIRY_WORDS) && !mentions(text, &USER_WORDS) && !mentions(text, &IDLE_WORDS)
}

/// Whether a job that never ran may be sent again in a new batch or session, after this error.
pub(crate) fn is_expiry(error: &Error, session: Standing) -> bool {
    let said = match error {
        Error::JobFailed { is_cancelled: false, reason, .. } => reason,
        Error::Refused { status: 400 | 404, message, .. } => message,
        _ => return false,
    };
    let says_so = speaks_of_expiry(said) && mentions(said, &["session", "batch"]);
    says_so || (session == Standing::Expired && !mentions(said, &USER_WORDS))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_session_has_expired_only_if_the_service_says_so() {
        let closed = |reason: &str| json!({"state": "closed", "state_reason": reason});
        let lived = |from: &str, to: &str| json!({"state": "closed", "started_at": from, "closed_at": to, "max_ttl": 600, "elapsed_time": 20});
        for (reply, expected) in [
            (json!({"state": "inactive", "state_reason": "interactive timeout"}), Standing::Open),
            (json!({"state": "closed"}), Standing::Closed),
            (json!({"state": "active", "accepting_jobs": false}), Standing::Closed),
            (closed("closed by the user before its timeout"), Standing::Closed),
            (closed("max_session_timeout"), Standing::Expired),
            (closed("interactive timeout"), Standing::Closed),
            (lived("2026-12-31T23:55:00.250Z", "2027-01-01T00:05:00Z"), Standing::Expired),
            (lived("2026-12-31T23:55:00+00:00", "2027-01-01T00:05:07+00:00"), Standing::Expired),
            (lived("2026-12-31T23:55:00Z", "2027-01-01T00:04:00Z"), Standing::Closed),
            (lived("", "2027-01-01T00:05:00Z"), Standing::Closed),
        ] {
            assert_eq!(Standing::of(&reply), expected, "{reply}");
        }
    }

    #[test]
    fn only_a_plain_expiry_sends_a_job_again() {
        for (is_cancelled, reason, session, expected) in [
            (false, "failed: the session has expired", Standing::Closed, true),
            (false, "failed", Standing::Expired, true),
            (false, "failed", Standing::Closed, false),
            (false, "failed: the session was closed", Standing::Closed, false),
            (false, "failed: the compiler timed out", Standing::Open, false),
            (false, "failed: aborted", Standing::Expired, false),
            (true, "the session has expired", Standing::Expired, false),
        ] {
            let error = Error::JobFailed { job: "j".into(), reason: reason.into(), is_cancelled };
            assert_eq!(is_expiry(&error, session), expected, "{reason}, {session:?}");
        }
    }
}
