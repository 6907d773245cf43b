//! How a run ends.

/// Why a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Status {
    /// The target was met.
    Converged,
    /// The demand does not fit in the horizon. The schedule is the closest found.
    Infeasible,
    /// An exact schedule was asked for, but the demand had to be rounded to whole ticks.
    Rounded,
    /// The error target was not met within the allowed length.
    LengthLimit,
    /// The iterations ran out.
    IterationLimit,
    /// The time ran out.
    TimeLimit,
    /// The method stopped making progress.
    Stalled,
    /// The observer or the cancel flag stopped the run.
    Cancelled,
    /// A component failed; see [`Error::Component`](crate::Error::Component).
    Failed,
    /// The schedule was not made by a run, but given to [`Schedule::from_terms`](crate::Schedule::from_terms).
    Given,
}

impl Status {
    /// The name used in schedule files, such as `time_limit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::Infeasible => "infeasible",
            Self::Rounded => "rounded",
            Self::LengthLimit => "length_limit",
            Self::IterationLimit => "iteration_limit",
            Self::TimeLimit => "time_limit",
            Self::Stalled => "stalled",
            Self::Cancelled => "cancelled",
            Self::Failed => "failed",
            Self::Given => "given",
        }
    }
}
