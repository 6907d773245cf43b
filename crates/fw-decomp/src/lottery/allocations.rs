//! The result of [`Decomposer::allocate`](crate::Decomposer::allocate).

use std::fmt;

use crate::model::{EdgeSet, Misfit, Mix, rounding};
use crate::result::{Record, record_getters};
use crate::schedule::drawn_place;
use crate::{Cause, Error, Quotas, Schedule, Status, Target};

/// One outcome of a lottery with [`Quotas`]. The whole lottery is an [`Allocations`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Allocation {
    /// Its probability in the lottery; 1 for [a single draw](Quotas::draw).
    pub weight: f64,
    /// The `(row, column)` pairs, as nodes of the demand, in ascending order.
    pub pairs: Vec<(usize, usize)>,
}

/// A short list of allocations whose weighted sum is the matrix of probabilities, each of which
/// keeps every quota.
#[derive(Debug, Clone, PartialEq)]
pub struct Allocations {
    pub(crate) terms: Vec<Allocation>,
    pub(crate) residual: Vec<f64>,
    pub(crate) record: Record<usize>,
    pub(crate) target: Target,
}

record_getters!(Allocations, usize);

impl Allocations {
    /// The error in any pair's probability that is allowed if no target is set.
    pub const DEFAULT_EDGE_ERROR: f64 = 1e-6;

    /// Checks a lottery from elsewhere, given as pairs and a weight for each term.
    ///
    /// # Errors
    /// Names the first term that has no positive weight, has a pair twice or one of probability 0,
    /// or breaks a quota; or the last, if the weights do not sum to 1.
    pub fn from_terms(
        quotas: &Quotas,
        terms: impl IntoIterator<Item = (Vec<(usize, usize)>, f64)>,
    ) -> Result<Self, Error> {
        let (demand, network) = (quotas.chances(), quotas.network());
        let graph = demand.graph();
        let ranges = network.ranges(graph.weights(), 0.0);
        let (mut mix, mut listed) = (Mix::default(), Vec::new());
        for (mut pairs, weight) in terms {
            let number = mix.len() + 1;
            for (u, v) in &mut pairs {
                (*u, *v) = (*u.min(v), *u.max(v));
            }
            pairs.sort_unstable();
            let index = |&(u, v): &(usize, usize)| {
                let missing = || Error::no_demand(number, demand, (u, v));
                graph.edge_index(u, v).map(|cell| cell as u32).ok_or_else(missing)
            };
            let cells: EdgeSet = pairs.iter().map(index).collect::<Result<_, _>>()?;
            if cells.windows(2).any(|pair| pair[0] == pair[1]) {
                return Err(Error::invalid_term(
                    number,
                    Cause::BrokenQuota,
                    "has a pair twice".into(),
                ));
            }
            if weight.is_nan() || weight <= 0.0 {
                return Err(Error::invalid_term(
                    number,
                    Cause::EmptyTerm,
                    format!("has weight {weight}"),
                ));
            }
            quotas.check(&network, &ranges, &cells, number)?;
            mix.push(cells, weight);
            listed.push(Allocation { weight, pairs });
        }
        let total = mix.weights.iter().fold(0.0, |total, weight| total + weight);
        if (total - 1.0).abs() > rounding::MARGIN {
            let cause = format!("brings the weights to {total}, and not to 1");
            return Err(Error::invalid_term(mix.len(), Cause::PastTheEnd, cause));
        }
        Ok(Self {
            terms: listed,
            residual: mix.residual(graph.weights()),
            record: Record::given(demand),
            target: Target::default().or_allocating(),
        })
    }

    /// The same lottery as a schedule that was asked to be one.
    pub(crate) fn of_schedule(schedule: Schedule) -> Result<Self, Error> {
        if !schedule.is_lottery() || schedule.status() == Status::Infeasible {
            return Err(Error::NoLottery { best: Box::new(schedule) });
        }
        let Schedule { terms, residual, record, target, .. } = schedule;
        let outcome = |term: crate::Term| Allocation {
            weight: term.weight,
            pairs: term.matching.edges().to_vec(),
        };
        let terms = terms.into_iter().map(outcome).collect();
        Ok(Self { terms, residual, record, target })
    }

    /// The allocations. A run lists the likeliest first.
    pub fn terms(&self) -> &[Allocation] {
        &self.terms
    }

    /// The number of allocations.
    #[expect(clippy::len_without_is_empty, reason = "there is always one")]
    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// Draws an allocation, each with its weight as its probability. One lottery and one seed give
    /// one allocation, on any platform and in every later release.
    pub fn draw(&self, seed: u64) -> &Allocation {
        &self.terms[self.draw_index(seed)]
    }

    /// The place in [`terms`](Self::terms) of the allocation that [`draw`](Self::draw) gives.
    pub fn draw_index(&self, seed: u64) -> usize {
        drawn_place(self.terms.iter().map(|term| term.weight), seed).unwrap_or(self.terms.len() - 1)
    }

    /// Each pair's probability in the matrix less its marginal probability in the lottery, by the
    /// demand's edge index.
    pub fn residual(&self) -> &[f64] {
        &self.residual
    }

    /// The largest difference between the two.
    pub fn max_edge_error(&self) -> f64 {
        Misfit::of(&self.residual).worst
    }

    /// Whether the lottery meets a target, for the matrix that it was made for.
    ///
    /// # Errors
    /// If the target is out of range or contradicts itself.
    pub fn meets(&self, quotas: &Quotas, target: Target) -> Result<bool, Error> {
        target.validate()?;
        let goal = target.or_allocating().goal(quotas.chances());
        Ok(self.len() <= goal.length
            && (goal.least_error || goal.is_met(Misfit::of(&self.residual))))
    }

    /// A proven bound on the length of any lottery that meets the same target.
    pub fn lower_bound(&self) -> Option<usize> {
        self.record.bound
    }

    /// Whether the target is met and no shorter lottery can meet it.
    pub fn is_optimal(&self) -> bool {
        self.status() == Status::Converged && self.lower_bound() == Some(self.len())
    }

    /// What the run was asked for.
    pub fn target(&self) -> Target {
        self.target
    }
}

impl fmt::Display for Allocations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let length = crate::result::words::length(
            self.len(),
            "allocation",
            self.lower_bound(),
            self.is_optimal(),
        );
        match self.max_edge_error() {
            error if error <= rounding::NO_ERROR => {
                write!(f, "{length}: every pair gets exactly its probability")?
            }
            error => write!(f, "{length}: every pair gets its probability to within {error:.1e}")?,
        }
        let claim = self.claimed_bound().map(|claim| claim as f64);
        f.write_str(&crate::result::words::ending(&self.record, claim))
    }
}
