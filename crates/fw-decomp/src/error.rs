use std::fmt;

use crate::{BoxError, Cover, Demand, InputError, Schedule};

/// Bad input, or a failed component. Missing a target is not an error: see [`Status`](crate::Status).
///
/// To act on what went wrong, match on [`cause`](Self::cause). A component's own error is the
/// [`source`](std::error::Error::source), and is also in the message.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The demand or a setting is invalid.
    Input(InputError),
    /// Two settings cannot be used together.
    Conflict(&'static str),
    /// No scaling of its rows and columns makes the matrix doubly stochastic.
    Unbalanceable(String),
    /// A schedule does not belong to its demand.
    #[non_exhaustive]
    InvalidTerm {
        /// The number of the term, from 1.
        term: usize,
        /// What is wrong with it, in words.
        cause: String,
        /// The same, to match on.
        kind: Cause,
    },
    /// A cell of a matrix of chances is above 1.
    #[non_exhaustive]
    NotAChance {
        /// Its row and column, as nodes of the demand.
        pair: (usize, usize),
        /// The same, by name.
        cell: String,
        /// Its value.
        chance: f64,
    },
    /// A row or column was put into two groups.
    #[non_exhaustive]
    TwoGroups {
        /// The node.
        node: usize,
        /// The same, by name.
        name: String,
        /// The two groups.
        groups: [String; 2],
    },
    /// A [`Lottery`](crate::Lottery) was asked for, and none with these chances was found.
    #[non_exhaustive]
    NoLottery {
        /// The closest schedule, whose status and overload say why.
        best: Box<Schedule>,
    },
    /// The call was refused, as when a result is read against another demand than it was made for.
    #[non_exhaustive]
    Refused {
        /// The cause, to match on.
        kind: Cause,
        /// The cause in words.
        message: String,
    },
    /// A plugged-in component failed. The work done so far is not lost.
    #[non_exhaustive]
    Component {
        /// Which kind of component.
        component: &'static str,
        /// Its own error.
        source: BoxError,
        /// The best schedule found before the failure.
        best: Box<Schedule>,
    },
    /// The sampler of a [`Coverer`](crate::Coverer) failed. The work done so far is not lost.
    #[non_exhaustive]
    CoverSampler {
        /// Its own error.
        source: BoxError,
        /// The best cover found before the failure.
        best: Box<Cover>,
    },
}

/// What went wrong, as plain data.
///
/// ```
/// use fw_decomp::demand::balance;
/// use fw_decomp::{Cause, Demand};
///
/// let error = balance(&Demand::from_bipartite(&[[1.0, 1.0], [1.0, 0.0]])?).unwrap_err();
/// assert_eq!(error.cause(), Cause::EntryInNoPermutation);
/// # Ok::<(), fw_decomp::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// The demand or a setting is invalid; [`Error::Input`] says how.
    Input,
    /// An exact schedule was asked for beside another target.
    ExactWithTarget,
    /// An exact schedule or a lottery was asked for with another method or a sampler.
    OwnMethod,
    /// An exact schedule or a lottery cannot be refined, and a lottery has no curve.
    CannotRefine,
    /// E-FCFW has no sampler.
    NeedsSampler,
    /// The method has no use for its sampler.
    UnusedSampler,
    /// The task needs a square matrix.
    NotSquare,
    /// The task needs an exact schedule of a doubly stochastic matrix.
    NotExact,
    /// A row or column to be balanced is empty.
    EmptyLine,
    /// Some rows share too few columns for any permutation.
    NoPermutation,
    /// An entry is in no permutation, so balancing would make it vanish.
    EntryInNoPermutation,
    /// The entries span too many orders of magnitude to be balanced.
    RangeTooWide,
    /// A term has a pair with no demand, or a node that the demand lacks.
    NoDemand,
    /// A term has a node twice.
    NotAMatching,
    /// A term has no pair, or no positive duration.
    EmptyTerm,
    /// A term ends past the horizon or the window, or a lottery's weights do not sum to 1.
    PastTheEnd,
    /// A term is not in whole slots, or is on a switch that the fabric lacks.
    OffTheFabric,
    /// An allocation breaks a quota.
    BrokenQuota,
    /// A chance is above 1.
    NotAChance,
    /// A node is in two groups.
    TwoGroups,
    /// No lottery has these chances.
    NoLottery,
    /// A sampler or a solver failed.
    Component,
    /// A result was made for other nodes or amounts than it is read against.
    OtherDemand,
}

/// The conflicts. [`Error::Conflict`] has no room for a kind, so these constants stand for theirs.
pub(crate) mod conflict {
    pub const EXACT_WITH_TARGET: &str = "an exact schedule takes no tolerance or other target";
    pub const EXACT_METHOD: &str =
        "an exact schedule has its own method, and takes no other and no sampler";
    pub const LOTTERY_METHOD: &str =
        "a lottery has its own method, and takes no other and no sampler";
    pub const EXACT_REFINED: &str = "refinement is approximate, so it cannot be exact";
    pub const LOTTERY_REFINED: &str = "a lottery is made afresh: it has no curve and no refinement";
    pub const NEEDS_SAMPLER: &str = "E-FCFW needs a sampler";
    pub const UNUSED_SAMPLER: &str = "only the methods auto and E-FCFW use a sampler";
    pub const NOT_SQUARE: &str = "permutations need a square bipartite matrix";
    pub const NOT_EXACT: &str =
        "a QOBLIB solution is an exact schedule of a doubly stochastic matrix";
}

/// The reasons that a matrix cannot be balanced, with which their messages end.
pub(crate) mod unbalanceable {
    pub const EMPTY: &str = "is empty";
    pub const NO_PERMUTATION: &str =
        "and the rows like it share too few columns for any permutation";
    pub const VANISHES: &str = "is in no permutation, so it would have to vanish";
    pub const TOO_WIDE: &str = "its entries span too many orders of magnitude";
}

impl Error {
    /// What went wrong, to match on.
    pub fn cause(&self) -> Cause {
        match self {
            Self::Input(_) => Cause::Input,
            Self::Conflict(message) => match *message {
                conflict::EXACT_WITH_TARGET => Cause::ExactWithTarget,
                conflict::EXACT_METHOD | conflict::LOTTERY_METHOD => Cause::OwnMethod,
                conflict::EXACT_REFINED | conflict::LOTTERY_REFINED => Cause::CannotRefine,
                conflict::NEEDS_SAMPLER => Cause::NeedsSampler,
                conflict::UNUSED_SAMPLER => Cause::UnusedSampler,
                conflict::NOT_SQUARE => Cause::NotSquare,
                conflict::NOT_EXACT => Cause::NotExact,
                _ => Cause::Input,
            },
            Self::Unbalanceable(why) if why.ends_with(unbalanceable::EMPTY) => Cause::EmptyLine,
            Self::Unbalanceable(why) if why.ends_with(unbalanceable::NO_PERMUTATION) => {
                Cause::NoPermutation
            }
            Self::Unbalanceable(why) if why.ends_with(unbalanceable::VANISHES) => {
                Cause::EntryInNoPermutation
            }
            Self::Unbalanceable(why) if why.ends_with(unbalanceable::TOO_WIDE) => {
                Cause::RangeTooWide
            }
            Self::Unbalanceable(_) => Cause::NotSquare,
            Self::InvalidTerm { kind, .. } | Self::Refused { kind, .. } => *kind,
            Self::NotAChance { .. } => Cause::NotAChance,
            Self::TwoGroups { .. } => Cause::TwoGroups,
            Self::NoLottery { .. } => Cause::NoLottery,
            Self::Component { .. } | Self::CoverSampler { .. } => Cause::Component,
        }
    }

    pub(crate) fn refused(kind: Cause, message: impl Into<String>) -> Self {
        Self::Refused { kind, message: message.into() }
    }

    pub(crate) fn invalid_term(term: usize, kind: Cause, cause: String) -> Self {
        Self::InvalidTerm { term, cause, kind }
    }

    pub(crate) fn no_demand(term: usize, demand: &Demand, (u, v): (usize, usize)) -> Self {
        let cause = format!(
            "joins {} and {}, which have no demand",
            demand.describe(u),
            demand.describe(v)
        );
        Self::invalid_term(term, Cause::NoDemand, cause)
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(error) => error.fmt(f),
            Self::Conflict(message) => f.write_str(message),
            Self::Refused { message, .. } => f.write_str(message),
            Self::Unbalanceable(why) => write!(f, "the matrix cannot be balanced: {why}"),
            Self::InvalidTerm { term, cause, .. } => {
                write!(f, "term {term} of the schedule {cause}")
            }
            Self::NotAChance { cell, chance, .. } => {
                write!(f, "{cell} is {chance}, but a chance is at most 1")
            }
            Self::TwoGroups { name, groups: [a, b], .. } => {
                write!(f, "{name} is in two groups, {a:?} and {b:?}")
            }
            Self::NoLottery { best } => match best.overload() {
                Some(part) => write!(
                    f,
                    "no lottery has these chances: some sum to {}, which needs quotas",
                    part.min_horizon()
                ),
                None => {
                    write!(f, "no lottery with these chances was found; the closest has {best}")
                }
            },
            Self::Component { component, source, .. } => {
                write!(f, "the {component} failed: {source}")
            }
            Self::CoverSampler { source, .. } => write!(f, "the sampler failed: {source}"),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Component { source, .. } | Self::CoverSampler { source, .. } => Some(&**source),
            _ => None,
        }
    }
}
