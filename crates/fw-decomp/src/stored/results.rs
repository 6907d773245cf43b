//! Schedules, covers and allocations, without their demands.
//!
//! Reading checks all that a result says of itself. Whether it belongs to a demand is checked by
//! whatever is given both.

use serde::{Deserialize, Serialize};

use super::formats::{Format, stored_in_formats};
use super::require;
use crate::model::Misfit;
use crate::model::rounding::MARGIN;
use crate::result::{Record, Replan};
use crate::{
    Allocation, Allocations, Cover, CoverTerm, CurvePoint, Error, Fabric, Matching, Overload,
    Schedule, Status, Target, Term,
};

fn are_finite(figures: &[f64]) -> bool {
    figures.iter().all(|figure| figure.is_finite())
}

fn checked(replan: Option<Replan>) -> Result<Option<Replan>, Error> {
    let is_share = replan.is_none_or(|replan| (0.0..=1.0).contains(&replan.moved));
    require(is_share, "one of which a share from 0 to 1 moved")?;
    Ok(replan)
}

#[derive(Serialize, Deserialize)]
struct StoredSchedule {
    format: Format<3>,
    terms: Vec<(Matching, f64, Option<u64>)>,
    scale: Option<u64>,
    residual: Vec<f64>,
    error: f64,
    unserved: f64,
    unserved_pairs: usize,
    largest_demand: f64,
    is_lottery: bool,
    status: Status,
    interrupted: bool,
    lower_bound: Option<usize>,
    claimed_bound: Option<usize>,
    target: Target,
    seed: u64,
    history: Vec<CurvePoint>,
    overload: Option<(Vec<usize>, f64)>,
    #[serde(default)]
    keys: Option<Vec<u64>>,
    #[serde(default)]
    rounds: Vec<matching_core::Round>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    origin: Option<Origin>,
}

/// What format 3 of a schedule adds.
#[derive(Default, Serialize, Deserialize)]
struct Origin {
    replan: Option<Replan>,
    /// Each round's discarded weight and device.
    rounds: Vec<(f64, Option<String>)>,
}

impl Origin {
    fn of(schedule: &Schedule) -> Option<Self> {
        let rounds =
            schedule.rounds.iter().map(|round| (round.discarded_weight, round.device.clone()));
        let (rounds, replan) = (Vec::from_iter(rounds), schedule.record.replan);
        let is_plain = replan.is_none() && rounds.iter().all(|round| *round == (0.0, None));
        (!is_plain).then_some(Self { replan, rounds })
    }
}

stored_in_formats!(Schedule, StoredSchedule, lacking: [3, 1]);

impl StoredSchedule {
    fn of(schedule: &Schedule) -> Self {
        let term = |term: &Term| (term.matching().clone(), term.weight(), term.ticks());
        let origin = Origin::of(schedule);
        Self {
            format: Format(if origin.is_some() { 3 } else { 2 }),
            terms: schedule.terms().iter().map(term).collect(),
            scale: schedule.scale(),
            residual: schedule.residual().to_vec(),
            error: schedule.error(),
            unserved: schedule.unserved(),
            unserved_pairs: schedule.unserved_pairs(),
            largest_demand: schedule.largest_demand,
            is_lottery: schedule.is_lottery(),
            status: schedule.status(),
            interrupted: schedule.is_interrupted(),
            lower_bound: schedule.lower_bound(),
            claimed_bound: schedule.claimed_bound(),
            target: schedule.target(),
            seed: schedule.seed(),
            history: schedule.history().to_vec(),
            rounds: schedule.rounds.clone(),
            overload: schedule.overload().map(|part| (part.nodes().to_vec(), part.min_horizon())),
            keys: schedule.record.keys.as_deref().map(Vec::from),
            origin,
        }
    }

    fn open(mut self) -> Result<Schedule, Error> {
        let origin = self.origin.unwrap_or_default();
        for (round, own) in self.rounds.iter_mut().zip(origin.rounds) {
            (round.discarded_weight, round.device) = own;
        }
        let terms = self.terms.into_iter().map(|(matching, weight, ticks)| Term {
            matching,
            weight,
            ticks,
        });
        let (terms, misfit) = (Vec::from_iter(terms), Misfit::of(&self.residual));
        let total = crate::schedule::check_terms(&terms, self.scale)?;
        let share = |ticks: u64, scale: u64| ticks as f64 / scale as f64;
        let is_in_ticks = |term: &Term| match (term.ticks, self.scale) {
            (Some(ticks), Some(scale)) => {
                (share(ticks, scale) - term.weight).abs() <= MARGIN * term.weight
            }
            (ticks, scale) => ticks.is_none() && scale.is_none(),
        };
        require(terms.iter().all(is_in_ticks), "one whose weights are its ticks over its scale")?;
        require(
            !self.is_lottery || (total - 1.0).abs() <= MARGIN,
            "a lottery whose weights sum to 1",
        )?;
        let is_sound = are_finite(&self.residual)
            && are_finite(&[self.largest_demand])
            && (0.0..=2.0 * misfit.squares).contains(&self.error)
            && (0.0..=1.0 + MARGIN).contains(&self.unserved)
            && self.unserved_pairs <= self.residual.len();
        require(is_sound, "one whose figures agree with its residual")?;
        let is_odd = |(nodes, horizon): &(Vec<usize>, f64)| nodes.len() % 2 == 1 && *horizon > 0.0;
        require(self.overload.as_ref().is_none_or(is_odd), "overloaded at a node or an odd set")?;
        let Self { status, interrupted, lower_bound: bound, claimed_bound, seed, .. } = self;
        let keys = self.keys.map(Into::into);
        let record = Record {
            status,
            interrupted,
            bound,
            claimed_bound,
            seed,
            keys,
            replan: checked(origin.replan)?,
        };
        let schedule = Schedule {
            fit: CurvePoint {
                length: terms.len(),
                error: self.error,
                max_edge_error: misfit.worst,
            },
            terms,
            scale: self.scale,
            residual: self.residual,
            unserved: self.unserved,
            unserved_pairs: self.unserved_pairs,
            largest_demand: self.largest_demand,
            is_lottery: self.is_lottery,
            record,
            target: self.target,
            history: self.history,
            rounds: self.rounds,
            overload: self.overload.map(|(nodes, min_horizon)| Overload { nodes, min_horizon }),
        };
        let is_earned =
            self.target.is_met_by(&schedule)? && self.lower_bound <= Some(schedule.len());
        require(
            self.status != Status::Converged || is_earned,
            "converged only if it meets its target and its bound",
        )?;
        Ok(schedule)
    }
}

#[derive(Serialize, Deserialize)]
struct StoredCover {
    format: Format<3>,
    fabric: Fabric,
    terms: Vec<(usize, Matching, f64)>,
    left: Vec<f64>,
    served: f64,
    unserved_pairs: usize,
    status: Status,
    interrupted: bool,
    bound: Option<f64>,
    claimed_bound: Option<f64>,
    seed: u64,
    #[serde(default)]
    keys: Option<Vec<u64>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    replan: Option<Replan>,
}

stored_in_formats!(Cover, StoredCover, lacking: [2, 1]);

impl StoredCover {
    fn of(cover: &Cover) -> Self {
        let term = |term: &CoverTerm| (term.switch, term.matching.clone(), term.duration);
        let Record { status, interrupted, bound, claimed_bound, seed, .. } = cover.record;
        Self {
            format: Format(if cover.record.replan.is_some() { 3 } else { 2 }),
            fabric: cover.fabric,
            terms: cover.terms.iter().map(term).collect(),
            left: cover.left.clone(),
            served: cover.served,
            unserved_pairs: cover.unserved_pairs,
            status,
            interrupted,
            bound,
            claimed_bound,
            seed,
            keys: cover.record.keys.as_deref().map(Vec::from),
            replan: cover.record.replan,
        }
    }

    fn open(self) -> Result<Cover, Error> {
        let Self { fabric, left, served, unserved_pairs, .. } = self;
        let Self { status, interrupted, bound, claimed_bound, seed, .. } = self;
        let keys = self.keys.map(Into::into);
        let record = Record {
            status,
            interrupted,
            bound,
            claimed_bound,
            seed,
            keys,
            replan: checked(self.replan)?,
        };
        let (terms, makespan) = crate::cover::placed(fabric, self.terms)?;
        let is_sound = are_finite(&left)
            && left.iter().all(|&left| left >= 0.0)
            && (0.0..=1.0).contains(&served)
            && (served == 1.0) == left.iter().all(|&left| left == 0.0)
            && unserved_pairs <= left.len();
        require(is_sound, "one whose figures agree with what it leaves")?;
        let cover = Cover { fabric, terms, makespan, left, served, unserved_pairs, record };
        let is_earned = cover.keeps_its_rules()
            && cover.lower_bound().is_none_or(|bound| bound <= makespan * (1.0 + MARGIN))
            && cover.upper_bound().is_none_or(|bound| bound >= served - MARGIN);
        require(
            status != Status::Converged || is_earned,
            "converged only if it keeps its rules and its bound",
        )?;
        Ok(cover)
    }
}

#[derive(Serialize, Deserialize)]
struct StoredAllocations {
    format: Format<2>,
    terms: Vec<(Vec<(usize, usize)>, f64)>,
    residual: Vec<f64>,
    status: Status,
    interrupted: bool,
    lower_bound: Option<usize>,
    target: Target,
    seed: u64,
    #[serde(default)]
    keys: Option<Vec<u64>>,
}

stored_in_formats!(Allocations, StoredAllocations, lacking: [1]);

impl StoredAllocations {
    fn of(lottery: &Allocations) -> Self {
        let Record { status, interrupted, bound: lower_bound, seed, .. } = lottery.record;
        let terms = lottery.terms.iter().map(|term| (term.pairs.clone(), term.weight)).collect();
        Self {
            format: Format(2),
            terms,
            residual: lottery.residual.clone(),
            keys: lottery.record.keys.as_deref().map(Vec::from),
            status,
            interrupted,
            lower_bound,
            target: lottery.target,
            seed,
        }
    }

    fn open(self) -> Result<Allocations, Error> {
        let Self { residual, status, interrupted, lower_bound: bound, target, seed, .. } = self;
        let terms = Vec::from_iter(
            self.terms.into_iter().map(|(pairs, weight)| Allocation { weight, pairs }),
        );
        let is_sound =
            |term: &Allocation| term.weight > 0.0 && term.pairs.is_sorted_by(|a, b| a < b);
        require(
            terms.iter().all(is_sound),
            "of positive weights, and of different pairs in order",
        )?;
        let total: f64 = terms.iter().map(|term| term.weight).sum();
        require(
            (total - 1.0).abs() <= MARGIN && are_finite(&residual),
            "a lottery whose weights sum to 1",
        )?;
        let keys = self.keys.map(Into::into);
        let record =
            Record { status, interrupted, bound, claimed_bound: None, seed, keys, replan: None };
        Ok(Allocations { terms, residual, record, target })
    }
}
