//! What an instance has left to spend.

use std::fmt;

use crate::{Client, Error};

#[cfg(feature = "qaoa")]
const AT_THE_LIMIT: &str = "; at the limit IBM stops and bills all of the instance's running jobs";

/// What is left of an instance's quota. It displays as one line.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Allowance {
    /// Whether the quota is spent. The service then accepts jobs, and does not run them.
    pub is_used_up: bool,
    /// The resource units that remain, if the instance has a limit in them.
    pub resource_units: Option<f64>,
    /// The QPU seconds that remain, if the instance has a limit in them.
    pub seconds: Option<f64>,
    /// When more time becomes available, as the service writes it.
    pub returns_at: Option<String>,
}

impl Allowance {
    fn return_of_time(&self) -> String {
        match &self.returns_at {
            Some(time) => format!("time returns at {time}"),
            None => "IBM does not say when time returns".into(),
        }
    }
}

impl fmt::Display for Allowance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.is_used_up, self.resource_units, self.seconds) {
            (true, ..) => write!(f, "the quota is used up; {}", self.return_of_time()),
            (_, Some(units), _) => write!(f, "{units:.2} resource units remain"),
            (_, _, Some(seconds)) => write!(f, "{seconds:.0} QPU seconds remain"),
            _ => write!(f, "no limit is stated"),
        }
    }
}

impl Client {
    /// What is left of the instance's quota.
    ///
    /// # Errors
    /// If the service cannot be reached, or refuses the request.
    pub fn allowance(&self) -> Result<Allowance, Error> {
        let usage = self.transport.get("/instances/usage")?;
        let left = |unit: &str| {
            let field = |name: &str| usage[format!("usage_{name}_{unit}")].as_f64();
            let limit = field("limit").or(field("allocation"))?;
            Some((limit - field("consumed").unwrap_or(0.0)).max(0.0))
        };
        Ok(Allowance {
            is_used_up: usage["usage_limit_reached"] == true,
            resource_units: left("ru"),
            seconds: left("seconds"),
            returns_at: usage["time_available_at"].as_str().map(str::to_owned),
        })
    }

    /// Refuses a job of so many seconds and resource units if the quota would not see it through.
    /// No answer counts as room.
    #[cfg(feature = "qaoa")]
    pub(crate) fn check_quota(&self, seconds: f64, resource_units: f64) -> Result<(), Error> {
        let Ok(allowance) = self.allowance() else { return Ok(()) };
        let cause = match (allowance.seconds, allowance.resource_units) {
            _ if allowance.is_used_up => "its jobs would wait in the queue".to_owned(),
            (Some(left), _) if left < seconds => {
                format!(
                    "{left:.1} QPU seconds remain, and the next job needs about {seconds:.1}{AT_THE_LIMIT}"
                )
            }
            (_, Some(left)) if left < resource_units => {
                format!(
                    "{left:.2} resource units remain, and the next job needs about {resource_units:.2}{AT_THE_LIMIT}"
                )
            }
            _ => return Ok(()),
        };
        Err(Error::QuotaUsed(format!("{cause}; {}", allowance.return_of_time())))
    }

    /// The error for a job that the service refused because of the quota.
    pub(crate) fn over_quota(&self, message: &str) -> Error {
        Error::QuotaUsed(match self.allowance() {
            Ok(allowance) => format!("{message}; {}", allowance.return_of_time()),
            Err(_) => message.to_owned(),
        })
    }
}
