//! Schedules: as few weighted matchings as will meet a demand within a fixed period.
//!
//! [`Decomposer::run`](crate::Decomposer::run) finds one. This module has its parts, and the
//! decomposer's [`Settings`] as plain data.

mod birkhoff;
mod call;
pub(crate) mod decomposer;
pub(crate) mod settings;
pub(crate) mod target;

pub use birkhoff::{Birkhoff, birkhoff};
pub use settings::Settings;

use matching_core::Round;

use crate::demand::keys;
use crate::model::rounding::{LONG_SUM, MARGIN};
use crate::model::{EdgeSet, Misfit, Mix, edge_set};
use crate::result::{Record, plan_getters, record_getters};
use crate::search::Driver;
use crate::{Cause, Demand, Error, Matching, Overload, Status, Target};

/// Keeps draws apart from the searches' own random numbers.
const DRAW_STREAM: u64 = u64::MAX;

/// One matching and its duration.
#[derive(Debug, Clone, PartialEq)]
pub struct Term {
    pub(crate) matching: Matching,
    pub(crate) weight: f64,
    pub(crate) ticks: Option<u64>,
}

impl Term {
    /// The pairs of nodes that are connected.
    pub fn matching(&self) -> &Matching {
        &self.matching
    }

    /// The duration, as a fraction of the horizon.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// In an exact schedule, the duration in ticks of [`Schedule::scale`].
    pub fn ticks(&self) -> Option<u64> {
        self.ticks
    }
}

/// The least error that a run saw at one length.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct CurvePoint {
    /// The number of terms.
    pub length: usize,
    /// See [`Schedule::error`].
    pub error: f64,
    /// See [`Schedule::max_edge_error`].
    pub max_edge_error: f64,
}

impl CurvePoint {
    pub(crate) fn new(length: usize, misfit: Misfit, demand: &Demand) -> Self {
        Self { length, error: misfit.squares * demand.error_factor(), max_edge_error: misfit.worst }
    }
}

/// Matchings of demanded edges, with positive weights that sum to at most 1.
#[derive(Debug, Clone, PartialEq)]
pub struct Schedule {
    pub(crate) terms: Vec<Term>,
    pub(crate) scale: Option<u64>,
    pub(crate) residual: Vec<f64>,
    pub(crate) fit: CurvePoint,
    pub(crate) unserved: f64,
    pub(crate) unserved_pairs: usize,
    pub(crate) largest_demand: f64,
    pub(crate) is_lottery: bool,
    pub(crate) record: Record<usize>,
    pub(crate) target: Target,
    pub(crate) history: Vec<CurvePoint>,
    pub(crate) overload: Option<Overload>,
    pub(crate) rounds: Vec<Round>,
}

record_getters!(Schedule, usize);
plan_getters!(Schedule, |term| (0, &term.matching));

impl Schedule {
    /// Checks a schedule from elsewhere against a demand, and works out its error.
    ///
    /// ```
    /// use fw_decomp::plugin::Matching;
    /// use fw_decomp::{Demand, Schedule};
    ///
    /// let demand = Demand::from_edges(3, [(0, 1, 0.5), (1, 2, 0.25)])?;
    /// let schedule = Schedule::from_terms(&demand, [(Matching::new([(0, 1)])?, 0.5)])?;
    /// assert_eq!(schedule.residual(), [0.0, 0.25]);
    /// # Ok::<(), fw_decomp::Error>(())
    /// ```
    ///
    /// # Errors
    /// Names the first term that is empty, has no positive weight, uses an edge without demand, or
    /// ends past the horizon.
    pub fn from_terms(
        demand: &Demand,
        terms: impl IntoIterator<Item = (Matching, f64)>,
    ) -> Result<Self, Error> {
        let terms =
            terms.into_iter().map(|(matching, weight)| Term { matching, weight, ticks: None });
        Self::checked(demand, terms.collect(), None)
    }

    /// As [`from_terms`](Self::from_terms), with durations in ticks of which `scale` make the
    /// horizon. The error is worked out in whole numbers wherever the demand is whole at that scale.
    pub fn from_ticks(
        demand: &Demand,
        scale: u64,
        terms: impl IntoIterator<Item = (Matching, u64)>,
    ) -> Result<Self, Error> {
        let terms = terms.into_iter().map(|(matching, ticks)| Term {
            matching,
            weight: ticks as f64 / scale as f64,
            ticks: Some(ticks),
        });
        Self::checked(demand, terms.collect(), Some(scale))
    }

    fn checked(demand: &Demand, terms: Vec<Term>, scale: Option<u64>) -> Result<Self, Error> {
        let mix = mix_of(demand, &terms)?;
        Self::measured(demand, terms, scale, &mix)
    }

    /// `mix` has the same terms, by edge index.
    fn measured(
        demand: &Demand,
        terms: Vec<Term>,
        scale: Option<u64>,
        mix: &Mix,
    ) -> Result<Self, Error> {
        check_terms(&terms, scale)?;
        let residual = scale
            .and_then(|scale| whole_residual(demand, scale, &terms, &mix.sets))
            .unwrap_or_else(|| mix.residual(demand.graph().weights()));
        let (misfit, wanted) = (Misfit::of(&residual), demand.graph().weights());
        let fit = CurvePoint::new(terms.len(), misfit, demand);
        let unserved = misfit.lacking / wanted.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        Ok(Self {
            terms,
            scale,
            residual,
            fit,
            unserved,
            unserved_pairs: mix.unseated(wanted.len()),
            largest_demand: wanted.iter().copied().fold(0.0, f64::max),
            is_lottery: is_lottery(demand, mix),
            record: Record::given(demand),
            target: Target::default().or_default(),
            history: vec![fit],
            overload: None,
            rounds: Vec::new(),
        })
    }

    pub(crate) fn from_mix(demand: &Demand, mix: &Mix) -> Result<Self, Error> {
        let mut terms = Vec::new();
        for (set, weight) in mix.terms() {
            terms.push(Term { matching: matching(demand, set)?, weight, ticks: None });
        }
        Self::measured(demand, terms, None, mix)
    }

    /// The terms as a mix, after checking that they belong to this demand.
    pub(crate) fn to_mix(&self, demand: &Demand) -> Result<Mix, Error> {
        keys::check_same(&self.record.keys, demand)?;
        mix_of(demand, &self.terms)
    }

    /// The same terms in the order that connects pairs least often.
    pub(crate) fn order_for_connections(
        &mut self,
        demand: &Demand,
        driver: &Driver<'_>,
    ) -> Result<(), Error> {
        let order = crate::order::tour(&mix_of(demand, &self.terms)?.sets, driver);
        self.terms = order.into_iter().map(|term| self.terms[term].clone()).collect();
        Ok(())
    }

    /// The terms. By default a run lists the heaviest first; any order serves the demand equally.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The number of terms.
    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// Whether there are no terms.
    pub fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    /// The squared Frobenius norm of the residual matrix, over its number of entries.
    pub fn error(&self) -> f64 {
        self.fit.error
    }

    /// The largest difference between demand and service on any edge, as a fraction of the horizon.
    pub fn max_edge_error(&self) -> f64 {
        self.fit.max_edge_error
    }

    /// The share of the demand that is not served: the sum of what each pair still lacks, over the
    /// sum of the demand. Serving one pair too long makes up for nothing.
    pub fn unserved(&self) -> f64 {
        self.unserved
    }

    /// The number of pairs that have demand and get no time at all.
    pub fn unserved_pairs(&self) -> usize {
        self.unserved_pairs
    }

    /// What is left over: demand less service, by the demand's edge index.
    pub fn residual(&self) -> &[f64] {
        &self.residual
    }

    /// The fraction of the horizon in use.
    pub fn total_weight(&self) -> f64 {
        match self.scale.filter(|&scale| scale > 0) {
            Some(scale) => {
                self.terms.iter().filter_map(Term::ticks).sum::<u64>() as f64 / scale as f64
            }
            None => self.terms.iter().fold(0.0, |total, term| total + term.weight),
        }
    }

    /// A proven bound on the length of any schedule that meets the same error target.
    pub fn lower_bound(&self) -> Option<usize> {
        self.record.bound
    }

    /// Whether the target is met and no shorter schedule can meet it.
    pub fn is_optimal(&self) -> bool {
        self.status() == Status::Converged && self.lower_bound() == Some(self.len())
    }

    /// What the run was asked for.
    pub fn target(&self) -> Target {
        self.target
    }

    /// Error against length, as seen during the run and ending with this schedule.
    /// [`Decomposer::curve`](crate::Decomposer::curve) optimises every length instead.
    pub fn history(&self) -> &[CurvePoint] {
        &self.history
    }

    /// For a run with a sampler, the counts and angles of each round of sampling.
    pub fn rounds(&self) -> &[Round] {
        &self.rounds
    }

    /// For an exact schedule, the number of ticks in the horizon.
    pub fn scale(&self) -> Option<u64> {
        self.scale
    }

    /// Whether the weights sum to 1, and every term serves every node whose demands fill the horizon.
    /// As in any schedule, no term has a pair with no demand.
    pub fn is_lottery(&self) -> bool {
        self.is_lottery
    }

    /// Draws a term, each with its weight as its probability. One seed gives one term, on any
    /// platform.
    /// `None` stands for the part of the horizon that is idle, which a lottery does not have.
    pub fn draw(&self, seed: u64) -> Option<&Term> {
        self.draw_index(seed).map(|index| &self.terms[index])
    }

    /// The place in [`terms`](Self::terms) of the term that [`draw`](Self::draw) gives.
    pub fn draw_index(&self, seed: u64) -> Option<usize> {
        let drawn = drawn_place(self.terms.iter().map(Term::weight), seed);
        drawn.or(self.terms.len().checked_sub(1).filter(|_| self.is_lottery))
    }

    /// The node or odd set whose demand does not fit in the horizon, if any.
    pub fn overload(&self) -> Option<&Overload> {
        self.overload.as_ref()
    }
}

fn is_lottery(demand: &Demand, mix: &Mix) -> bool {
    if (mix.weights.iter().sum::<f64>() - 1.0).abs() > MARGIN {
        return false;
    }
    let mut loads = vec![0.0; demand.node_count()];
    for (u, v, weight) in demand.graph().weighted_edges() {
        loads[u] += weight;
        loads[v] += weight;
    }
    let mut busy = vec![(0, 0.0); loads.len()];
    for (set, weight) in mix.terms() {
        for node in
            set.iter().flat_map(|&edge| <[_; 2]>::from(demand.graph().edges()[edge as usize]))
        {
            busy[node] = (busy[node].0 + 1, busy[node].1 + weight);
        }
    }
    // Under a target that tells a sliver from nothing, a node may idle for the sliver that it lacks.
    loads.iter().zip(busy).all(|(&load, (terms, time))| {
        terms == mix.len()
            || load < 1.0 - MARGIN
            || (load < 1.0 - LONG_SUM && time > 1.0 - 2.0 * MARGIN)
    })
}

/// The term that a seed draws, unless its point lies past them all. Stored lotteries depend on this.
pub(crate) fn drawn_place(mut weights: impl Iterator<Item = f64>, seed: u64) -> Option<usize> {
    let bits = matching_core::derive_seed(seed, DRAW_STREAM) >> (u64::BITS - f64::MANTISSA_DIGITS);
    let mut point = bits as f64 / (1u64 << f64::MANTISSA_DIGITS) as f64;
    weights.position(|weight| {
        point -= weight;
        point < 0.0
    })
}

/// Checks that each term has an edge and a positive weight, within the horizon. Returns their sum.
pub(crate) fn check_terms(terms: &[Term], scale: Option<u64>) -> Result<f64, Error> {
    let (mut total, mut total_ticks) = (0.0, 0u128);
    for (Term { matching, weight, ticks }, number) in terms.iter().zip(1..) {
        (total, total_ticks) = (total + weight, total_ticks + u128::from(ticks.unwrap_or(0)));
        if matching.is_empty() || weight.is_nan() || *weight <= 0.0 {
            let cause = format!("has {} edges and weight {weight}", matching.len());
            return Err(Error::invalid_term(number, Cause::EmptyTerm, cause));
        }
        if total > 1.0 + MARGIN || total_ticks > u128::from(scale.unwrap_or(0)) {
            return Err(Error::invalid_term(
                number,
                Cause::PastTheEnd,
                format!("ends at {total}, past the horizon"),
            ));
        }
    }
    Ok(total)
}

/// The edge indices of a term's matching.
pub(crate) fn demanded(
    demand: &Demand,
    matching: &Matching,
    term: usize,
) -> Result<EdgeSet, Error> {
    edge_set(demand, matching).map_err(|pair| Error::no_demand(term, demand, pair))
}

pub(crate) fn matching(demand: &Demand, set: &EdgeSet) -> Result<Matching, Error> {
    Ok(Matching::new(set.iter().map(|&edge| demand.graph().edges()[edge as usize]))?)
}

fn whole_residual(
    demand: &Demand,
    scale: u64,
    terms: &[Term],
    sets: &[EdgeSet],
) -> Option<Vec<f64>> {
    let wanted = demand.ticks()?;
    // Both sides are brought to the product of the scales, which is below 2^114.
    let (ours, theirs) = (i128::from(scale), i128::from(wanted.scale()));
    let mut left: Vec<i128> = wanted.per_edge().iter().map(|&t| i128::from(t) * ours).collect();
    for (term, set) in terms.iter().zip(sets) {
        let served = i128::from(term.ticks?) * theirs;
        for &edge in set {
            left[edge as usize] -= served;
        }
    }
    (scale > 0).then(|| left.into_iter().map(|left| left as f64 / (ours * theirs) as f64).collect())
}

/// The same terms, by edge index.
fn mix_of(demand: &Demand, terms: &[Term]) -> Result<Mix, Error> {
    let mut mix = Mix::default();
    for term in terms {
        mix.push(demanded(demand, &term.matching, mix.len() + 1)?, term.weight);
    }
    Ok(mix)
}
