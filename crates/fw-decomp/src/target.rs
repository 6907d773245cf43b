use crate::model::Goal;
use crate::{Demand, Error, InputError, Schedule};

/// An error of this part of the largest demand is only rounding.
const ROUNDING: f64 = 1e-13;

/// What a schedule must achieve. Every part that is set must hold; with none set, the target is a
/// tolerance of 1e-6.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[cfg_attr(feature = "io", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Target {
    /// The most [error](Schedule::error) allowed.
    pub tolerance: Option<f64>,
    /// The most [error on any one edge](Schedule::max_edge_error) allowed.
    pub max_edge_error: Option<f64>,
    /// The most terms allowed.
    pub max_length: Option<usize>,
    /// Whether there must be no error at all. This excludes the other parts.
    pub exact: bool,
}

impl Target {
    /// Whether a schedule meets this target.
    ///
    /// # Errors
    /// If the target is out of range or contradicts itself.
    pub fn is_met_by(&self, schedule: &Schedule) -> Result<bool, Error> {
        self.validate()?;
        let Self { tolerance, max_edge_error, max_length, exact } = self.or_default();
        Ok(tolerance.is_none_or(|limit| schedule.error() <= limit)
            && max_edge_error.is_none_or(|limit| schedule.max_edge_error() <= limit)
            && max_length.is_none_or(|limit| schedule.len() <= limit)
            && (!exact || schedule.max_edge_error() == 0.0))
    }

    pub(crate) fn or_default(self) -> Self {
        if self == Self::default() { Self { tolerance: Some(1e-6), ..self } } else { self }
    }

    /// The target in the units that the algorithms use, with no lower bound yet.
    pub(crate) fn goal(self, demand: &Demand) -> Goal {
        if self.exact {
            return Goal::EXACT;
        }
        let Self { tolerance, max_edge_error, max_length, .. } = self.or_default();
        let least_error = tolerance.or(max_edge_error).is_none();
        let largest = demand.graph().weights().iter().fold(0.0, |largest, &w| w.max(largest));
        // One step down, so that the error still meets the tolerance when it is scaled back.
        let squares = |tolerance: f64| (tolerance / demand.error_factor()).next_down().max(0.0);
        // A search for the least error can end at rounding.
        let rounding = if least_error { ROUNDING * largest } else { f64::INFINITY };
        Goal {
            squares: tolerance.map_or(f64::INFINITY, squares),
            worst: max_edge_error.unwrap_or(rounding),
            length: max_length.unwrap_or(usize::MAX),
            least_error,
            lower_bound: 0,
        }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        for (name, limit) in
            [("the tolerance", self.tolerance), ("the max edge error", self.max_edge_error)]
        {
            let limit = limit.unwrap_or(0.0);
            let valid = limit.is_finite() && limit >= 0.0;
            InputError::check_setting(valid, name, limit, "a finite number, 0 or more")?;
        }
        InputError::check_setting(self.max_length != Some(0), "the max length", 0, "at least 1")?;
        if self.exact && *self != (Self { exact: true, ..Self::default() }) {
            return Err(Error::Conflict("an exact schedule takes no tolerance or other target"));
        }
        Ok(())
    }
}
