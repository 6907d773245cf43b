use crate::{BoxError, Cover, Demand, InputError, Schedule};

/// Bad input, or a failed component. Missing a target is not an error: see [`Status`](crate::Status).
///
/// To act on what went wrong, match on [`cause`](Self::cause). A component's own error is the
/// [`source`](std::error::Error::source), and is also in the message.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The demand or a setting is invalid.
    #[error(transparent)]
    Input(#[from] InputError),
    /// Two settings cannot be used together.
    #[error("{0}")]
    Conflict(&'static str),
    /// No scaling of its rows and columns makes the matrix doubly stochastic.
    #[error("the matrix cannot be balanced: {0}")]
    Unbalanceable(String),
    /// A schedule does not belong to its demand.
    #[error("term {term} of the schedule {cause}")]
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
    #[error("{cell} is {chance}, but a chance is at most 1")]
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
    #[error("{name} is in two groups, {:?} and {:?}", groups[0], groups[1])]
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
    #[error("{}", no_lottery(best))]
    #[non_exhaustive]
    NoLottery {
        /// The closest schedule, whose status and overload say why.
        best: Box<Schedule>,
    },
    /// The call was refused, as when a result is read against another demand than it was made for.
    #[error("{message}")]
    #[non_exhaustive]
    Refused {
        /// The cause, to match on.
        kind: Cause,
        /// The cause in words.
        message: String,
    },
    /// A plugged-in component failed. The work done so far is not lost.
    #[error("the {component} failed: {source}")]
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
    #[error("the sampler failed: {source}")]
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
    /// An exact schedule or a lottery cannot be refined or re-planned, and a lottery has no curve.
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
    /// A term is not in whole slots, has too many pairs, or is on a switch that the fabric lacks.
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

/// [`Error::Conflict`] and [`Error::Unbalanceable`] were released with no room for a cause. So each
/// of their texts is written once, here, beside the cause that it stands for.
macro_rules! texts {
    ($($name:ident, $cause:ident: $text:literal;)*) => {
        pub(crate) mod text {
            $(pub const $name: &str = $text;)*
        }
        const CAUSES: &[(&str, Cause)] = &[$((text::$name, Cause::$cause)),*];
    };
}

texts! {
    EXACT_WITH_TARGET, ExactWithTarget: "an exact schedule takes no tolerance or other target";
    EXACT_METHOD, OwnMethod: "an exact schedule has its own method, and takes no other and no sampler";
    LOTTERY_METHOD, OwnMethod: "a lottery has its own method, and takes no other and no sampler";
    EXACT_REFINED, CannotRefine: "refinement is approximate, so it cannot be exact";
    LOTTERY_REFINED, CannotRefine: "a lottery is made afresh: it has no curve and no refinement";
    EXACT_REPLANNED, CannotRefine: "an exact schedule or a lottery is made afresh, and cannot be re-planned";
    NEEDS_SAMPLER, NeedsSampler: "E-FCFW needs a sampler";
    UNUSED_SAMPLER, UnusedSampler: "only the methods auto and E-FCFW use a sampler";
    NOT_SQUARE, NotSquare: "permutations need a square bipartite matrix";
    NOT_EXACT, NotExact: "a QOBLIB solution is an exact schedule of a doubly stochastic matrix";
    EMPTY, EmptyLine: "is empty";
    NO_PERMUTATION, NoPermutation: "and the rows like it share too few columns for any permutation";
    VANISHES, EntryInNoPermutation: "is in no permutation, so it would have to vanish";
    TOO_WIDE, RangeTooWide: "its entries span too many orders of magnitude";
}

impl Error {
    /// What went wrong, to match on.
    pub fn cause(&self) -> Cause {
        let listed = |text: &str| CAUSES.iter().find(|row| text.ends_with(row.0)).map(|row| row.1);
        match self {
            Self::Input(_) => Cause::Input,
            Self::Conflict(text) => listed(text).unwrap_or(Cause::Input),
            Self::Unbalanceable(text) => listed(text).unwrap_or(Cause::NotSquare),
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

fn no_lottery(best: &Schedule) -> String {
    match best.overload().map(|part| part.min_horizon()) {
        Some(sum) => format!("no lottery has these chances: some sum to {sum}, which needs quotas"),
        None => format!("no lottery with these chances was found; the closest has {best}"),
    }
}
