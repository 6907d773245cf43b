//! The service's own ledger, and how it reports from it.

use std::time::{Duration, Instant, SystemTime};

use serde_json::{Value, json};

/// Which fields a bill has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Fields {
    /// Only the seconds that IBM is withdrawing.
    #[default]
    Seconds,
    /// Resource units, with the seconds in the details.
    Details,
    /// Resource units and the circuits' running time.
    Units,
}

/// How jobs are billed.
#[derive(Debug, Clone)]
pub struct Billing {
    /// What a job takes. Nothing really waits for this long.
    pub job_seconds: f64,
    /// What a session is billed for each job beyond that, as for compiling.
    pub session_overhead: f64,
    /// How many reads of a job's bill find it pending, with no figure.
    pub pending_reads: usize,
    /// Which fields a bill has.
    pub fields: Fields,
}

impl Default for Billing {
    fn default() -> Self {
        Self { job_seconds: 4.0, session_overhead: 0.0, pending_reads: 0, fields: Fields::Seconds }
    }
}

/// Any rate that is not 1.
pub(crate) const UNITS_PER_SECOND: f64 = 0.37;

/// A metric has a UUID, and no name.
const QPU_METRIC: &str = "5b0e2f1c-7a44-4d0b-9c1e-3f6a8d2b7e90";

impl Billing {
    pub(crate) fn usage(&self, seconds: f64, is_pending: bool) -> Value {
        let (seconds, status) = if is_pending { (0.0, "pending") } else { (seconds, "complete") };
        let mut usage = match self.fields {
            Fields::Seconds => return json!({"qpu_charge_time_seconds": seconds, "status": status}),
            _ => {
                json!({"value": UNITS_PER_SECOND * seconds, "unit": "resource_units", "status": status})
            }
        };
        if self.fields == Fields::Details {
            usage["details"] = json!([{"metric": {"id": QPU_METRIC, "value": seconds}}]);
        }
        usage
    }
}

/// The clock of a batch or session.
#[derive(Debug)]
pub(crate) struct SessionClock {
    pub is_dedicated: bool,
    pub max_ttl: f64,
    pub started: Option<Instant>,
    pub closed: Option<Instant>,
    /// How it ended, once it has.
    pub ending: Ending,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Ending {
    Closed,
    ClosedWhileIdle,
    Expired,
    ExpiredSilently,
}

impl SessionClock {
    /// The fields of its reply that say whether and why it ended.
    pub fn state(&self) -> Value {
        let (state, reason, life) = match self.ending {
            _ if self.closed.is_none() => {
                return json!({"state": "active", "max_ttl": self.max_ttl});
            }
            Ending::Closed => ("closed", None, self.held()),
            Ending::ClosedWhileIdle => ("inactive", Some("interactive timeout"), self.held()),
            Ending::Expired => ("closed", Some("max_ttl was reached"), self.max_ttl),
            Ending::ExpiredSilently => ("closed", None, self.max_ttl),
        };
        let now = SystemTime::now();
        let [started, closed] = [now - Duration::from_secs_f64(life), now]
            .map(|time| humantime::format_rfc3339_millis(time).to_string());
        json!({
            "state": state, "state_reason": reason, "accepting_jobs": false,
            "max_ttl": self.max_ttl, "started_at": started, "closed_at": closed,
        })
    }

    /// The real seconds from its first job to its end.
    pub fn held(&self) -> f64 {
        self.started.map_or(0.0, |started| {
            (self.closed.unwrap_or_else(Instant::now) - started).as_secs_f64()
        })
    }
}
