use crate::error::text;
use crate::model::Goal;
use crate::model::rounding::{LONG_SUM, NO_ERROR, just_below};
use crate::{Demand, Error, InputError, Schedule};

/// The tolerance of arXiv:2509.10657.
const DEFAULT_TOLERANCE: f64 = 1e-6;

/// What a schedule must achieve. Every part that is set must hold; with none set, the target is a
/// tolerance of 1e-6, and for [`Method::Auto`](crate::Method::Auto) also at most 1% unserved.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Target {
    /// The most [error](Schedule::error) allowed.
    pub tolerance: Option<f64>,
    /// The most [error on any one edge](Schedule::max_edge_error) allowed.
    pub max_edge_error: Option<f64>,
    /// The largest share of the demand that may be left [unserved](Schedule::unserved).
    pub max_unserved: Option<f64>,
    /// The most terms allowed.
    pub max_length: Option<usize>,
    /// Whether there must be no error at all. This excludes the other parts.
    pub exact: bool,
    /// Whether the schedule must be a [lottery](Schedule::is_lottery). This goes with any other part.
    /// Alone, it asks for each pair's probability to within 1e-6.
    pub lottery: bool,
}

impl Target {
    /// The share that the default target may leave unserved.
    pub const DEFAULT_UNSERVED: f64 = 0.01;

    /// Whether a schedule meets this target. A limit that is finer than floating-point rounding,
    /// such as 0, is met at that rounding: 1e-13 of the largest demand on each edge.
    ///
    /// # Errors
    /// If the target is out of range or contradicts itself.
    pub fn is_met_by(&self, schedule: &Schedule) -> Result<bool, Error> {
        self.validate()?;
        let Self { tolerance, max_edge_error, max_unserved, max_length, exact, lottery } =
            self.or_default();
        let rounding = NO_ERROR * schedule.largest_demand;
        let only_rounding = schedule.max_edge_error() <= rounding;
        let never_short = schedule.residual().iter().all(|&left| left <= rounding);
        Ok(tolerance.is_none_or(|limit| schedule.error() <= limit || only_rounding)
            && max_edge_error
                .is_none_or(|limit| schedule.max_edge_error() <= limit || only_rounding)
            && max_unserved.is_none_or(|limit| schedule.unserved() <= limit || never_short)
            && max_length.is_none_or(|limit| schedule.len() <= limit)
            && (!lottery || schedule.is_lottery())
            && (!exact || schedule.max_edge_error() == 0.0))
    }

    fn is_unset(self) -> bool {
        Self { lottery: false, ..self } == Self::default()
    }

    pub(crate) fn or_default(self) -> Self {
        if self.is_unset() { Self { tolerance: Some(DEFAULT_TOLERANCE), ..self } } else { self }
    }

    /// With no part set: the default tolerance, and at most this share unserved. A lottery has
    /// a default of its own.
    pub(crate) fn or_serving(self, unserved: f64) -> Self {
        if self.lottery {
            self.or_allocating()
        } else if self.is_unset() {
            Self { max_unserved: Some(unserved), ..self.or_default() }
        } else {
            self
        }
    }

    /// The target of a lottery, which with no part set keeps each probability to within 1e-6.
    pub(crate) fn or_allocating(self) -> Self {
        let default = Self { max_edge_error: Some(crate::Allocations::DEFAULT_EDGE_ERROR), ..self };
        Self { lottery: true, ..if self.is_unset() { default } else { self } }
    }

    /// The target in the units that the algorithms use, with no lower bound yet.
    pub(crate) fn goal(self, demand: &Demand) -> Goal {
        if self.exact {
            return Goal::EXACT;
        }
        let Self { tolerance, max_edge_error, max_unserved, max_length, .. } = self.or_default();
        let least_error = tolerance.or(max_edge_error).or(max_unserved).is_none();
        let weights = demand.graph().weights();
        let rounding = NO_ERROR * weights.iter().fold(0.0, |largest, &w| w.max(largest));
        // One step down, so that the error still meets the tolerance when it is scaled back.
        let squares =
            |tolerance: f64| just_below(tolerance / demand.error_factor()).max(rounding * rounding);
        let lacking =
            |share: f64| ((1.0 - LONG_SUM) * share * weights.iter().sum::<f64>()).max(rounding);
        // A search for the least error can end at rounding.
        let worst = if least_error { Some(0.0) } else { max_edge_error };
        Goal {
            squares: tolerance.map_or(f64::INFINITY, squares),
            worst: worst.map_or(f64::INFINITY, |worst| worst.max(rounding)),
            lacking: max_unserved.map_or(f64::INFINITY, lacking),
            rounding,
            length: max_length.unwrap_or(usize::MAX),
            least_error,
            ..Goal::EXACT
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
        let share = self.max_unserved.unwrap_or(0.0);
        InputError::check_setting(
            (0.0..1.0).contains(&share),
            "the max unserved share",
            share,
            "from 0 to below 1, such as 0.01 for 1%",
        )?;
        InputError::check_setting(self.max_length != Some(0), "the max length", 0, "at least 1")?;
        if self.exact && !(Self { exact: false, ..*self }).is_unset() {
            return Err(Error::Conflict(text::EXACT_WITH_TARGET));
        }
        Ok(())
    }
}
