//! What the service says has been spent.

use serde_json::Value;

use crate::device::JOB_OVERHEAD;
use crate::transport::escaped;
use crate::{Client, Error};

/// One report on a job or a session.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Usage {
    /// The best figure so far, or 0 for none.
    pub seconds: f64,
    /// Whether `seconds` is what is charged, and was not worked out from something else.
    pub is_stated: bool,
    /// Whether the report will not change any more.
    pub is_final: bool,
    /// These have no fixed rate to seconds.
    pub resource_units: f64,
}

impl Usage {
    /// `withdrawn` is the field of seconds that IBM is phasing out, and `inferred` a last resort.
    fn read(usage: &Value, withdrawn: Option<f64>, inferred: Option<f64>) -> Self {
        let in_units = usage["unit"].as_str().is_some_and(|unit| !unit.contains("second"));
        let value = usage["value"].as_f64();
        let stated = qpu_seconds(&usage["details"])
            .or(value.filter(|_| !in_units && usage["unit"].is_string()));
        // Beside resource units, the old field may be stale or zero.
        let stated = stated.or(withdrawn.filter(|_| !in_units));
        let is_final = usage.is_object()
            && usage["status"].as_str().is_none_or(|status| status.starts_with("complete"));
        let others = withdrawn.unwrap_or(0.0).max(inferred.unwrap_or(0.0));
        Self {
            seconds: stated
                .filter(|_| is_final)
                .unwrap_or(stated.unwrap_or(0.0).max(others))
                .max(0.0),
            is_stated: stated.is_some(),
            is_final,
            resource_units: value.filter(|_| in_units).unwrap_or(0.0),
        }
    }
}

/// The seconds in a bill's details, if they are all of one metric. A metric has only a UUID, so among
/// several there is no telling which is the QPU's.
fn qpu_seconds(details: &Value) -> Option<f64> {
    let identity = |detail: &Value| {
        let mut metric = detail["metric"].clone();
        metric.as_object_mut()?.remove("value");
        Some(metric)
    };
    let details = details.as_array()?;
    let first = identity(details.first()?);
    if details.iter().any(|detail| identity(detail) != first) {
        return None;
    }
    details.iter().map(|detail| detail["metric"]["value"].as_f64()).sum()
}

impl Client {
    /// The QPU seconds charged for a job, or `None` unless the service states them as final.
    pub fn usage(&self, job: &str) -> Result<Option<f64>, Error> {
        let usage = self.job_usage(job)?;
        Ok((usage.is_final && usage.is_stated).then_some(usage.seconds))
    }

    pub(crate) fn job_usage(&self, job: &str) -> Result<Usage, Error> {
        let reply = self.transport.get(&format!("/jobs/{}/metrics", escaped(job)))?;
        let running = reply["circuits_execution_time_ns"].as_f64().filter(|&time| time > 0.0);
        let inferred = running.map(|nanoseconds| JOB_OVERHEAD + nanoseconds / 1e9);
        Ok(Usage::read(
            &reply["usage"],
            reply["usage"]["qpu_charge_time_seconds"].as_f64(),
            inferred,
        ))
    }

    #[cfg(feature = "qaoa")]
    pub(crate) fn session_usage(&self, session: &str) -> Result<Usage, Error> {
        let reply = self.transport.get(&format!("/sessions/{}", escaped(session)))?;
        Ok(Usage::read(&reply["usage"], reply["elapsed_time"].as_f64(), None))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn resource_units_are_never_taken_for_seconds() {
        let mut usage = json!({"status": "complete", "value": 900, "unit": "resource_units"});
        let bare = Usage::read(&usage, Some(0.0), Some(41.0));
        assert_eq!((bare.seconds, bare.is_stated, bare.resource_units), (41.0, false, 900.0));
        let detail = |id: u32, value: u32| json!({"metric": {"id": format!("{id:08x}-0000-4000-8000-000000000000"), "value": value}});
        usage["details"] = json!([detail(1, 40), detail(1, 2)]);
        let of_one_metric = Usage::read(&usage, Some(5.0), Some(50.0));
        assert_eq!((of_one_metric.seconds, of_one_metric.is_stated), (42.0, true));
        usage["details"] = json!([detail(1, 7), detail(2, 42)]);
        let of_two_metrics = Usage::read(&usage, Some(5.0), Some(50.0));
        assert_eq!((of_two_metrics.seconds, of_two_metrics.is_stated), (50.0, false));
    }
}
