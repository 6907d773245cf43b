//! Covers: all the demand served as soon as possible, when each change of matching costs a delay.
//!
//! [`Coverer::run`](crate::Coverer::run) finds one. This module has its parts, and the coverer's
//! settings as plain data.

pub(crate) mod coverer;

pub use coverer::CoverSettings;

use crate::model::Mix;
use crate::model::rounding::{MARGIN, SAME_TIME, shortfall};
use crate::result::{Record, plan_getters, record_getters};
use crate::schedule::demanded;
use crate::{Cause, Demand, Error, InputError, Matching};

/// The switches on which a cover runs. Times are in the demand's units, divided by the rate.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Fabric {
    /// The time that each term costs before it serves anything. The default is 0.
    pub delay: f64,
    /// The time available, delays included. With `None`, all the demand is served.
    pub window: Option<f64>,
    /// The number of switches that work side by side. The default is 1.
    pub switches: usize,
    /// The time of which every duration is a whole multiple.
    pub slot: Option<f64>,
    /// The demand that a connection serves in one unit of time. The default is 1.
    pub rate: f64,
    /// The most pairs that a switch connects at once: rooms, courts, transponders.
    pub max_pairs: Option<usize>,
}

impl Default for Fabric {
    fn default() -> Self {
        Self { delay: 0.0, window: None, switches: 1, slot: None, rate: 1.0, max_pairs: None }
    }
}

impl Fabric {
    /// The largest number of switches, since placing a term takes time for each.
    pub const MAX_SWITCHES: usize = 4096;

    pub(crate) fn validate(&self) -> Result<(), InputError> {
        let Self { delay, window, switches, slot, rate, max_pairs } = *self;
        InputError::check_setting(max_pairs != Some(0), "the limit on pairs", 0, "at least 1")?;
        let valid = (0.0..=1e100).contains(&delay);
        InputError::check_setting(valid, "the delay", delay, "a finite number, 0 or more")?;
        let valid = (1..=Self::MAX_SWITCHES).contains(&switches);
        InputError::check_setting(valid, "the number of switches", switches, "from 1 to 4096")?;
        for (name, value) in [("the window", window), ("the slot", slot), ("the rate", Some(rate))]
        {
            let value = value.unwrap_or(1.0);
            InputError::check_setting(
                (1e-100..=1e100).contains(&value),
                name,
                value,
                "a positive, finite number",
            )?;
        }
        let window = window.unwrap_or(delay);
        InputError::check_setting(window >= delay, "the window", window, "at least the delay")
    }
}

/// One matching on one switch.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CoverTerm {
    /// The switch, numbered from 0.
    pub switch: usize,
    /// When the pairs begin to be served, which is after the term's delay.
    pub start: f64,
    /// For how long they are served.
    pub duration: f64,
    /// The pairs of nodes that are connected.
    pub matching: Matching,
}

/// Matchings with durations, each after a delay, that serve at least the demand or fill a window.
#[derive(Debug, Clone, PartialEq)]
pub struct Cover {
    pub(crate) fabric: Fabric,
    pub(crate) terms: Vec<CoverTerm>,
    pub(crate) makespan: f64,
    pub(crate) left: Vec<f64>,
    pub(crate) served: f64,
    pub(crate) unserved_pairs: usize,
    /// Its bound is the least makespan or, in a window, the largest share served.
    pub(crate) record: Record<f64>,
}

record_getters!(Cover, f64);
plan_getters!(Cover, |term| (term.switch, &term.matching));

impl Cover {
    /// Checks terms from elsewhere, each a switch, a matching and a duration, and works out what they
    /// serve. Each switch runs its terms in the order given.
    ///
    /// # Errors
    /// For a fabric out of range. Otherwise names the first term that is empty, has no positive
    /// duration, uses an edge without demand or a switch that the fabric lacks, is not in whole
    /// slots, has too many pairs, or ends past the window.
    pub fn from_terms(
        demand: &Demand,
        fabric: Fabric,
        terms: impl IntoIterator<Item = (usize, Matching, f64)>,
    ) -> Result<Self, Error> {
        fabric.validate()?;
        let (terms, makespan) = placed(fabric, terms)?;
        let mut mix = Mix::default();
        for term in &terms {
            mix.push(demanded(demand, &term.matching, mix.len() + 1)?, term.duration);
        }
        Ok(Self::measured(demand, fabric, &mix, terms, makespan))
    }

    /// The cover of terms that are known to be valid. `mix` has their edges and durations.
    pub(crate) fn measured(
        demand: &Demand,
        fabric: Fabric,
        mix: &Mix,
        terms: Vec<CoverTerm>,
        makespan: f64,
    ) -> Self {
        let needed: Vec<f64> = demand
            .graph()
            .weights()
            .iter()
            .map(|share| share * demand.horizon() / fabric.rate)
            .collect();
        let (mut left, mut served) = (mix.service(needed.len()), 0.0);
        for (left, &needed) in left.iter_mut().zip(&needed) {
            // The change of units rounds once more than the search did.
            let lacks = shortfall(2.0 * needed, needed - *left);
            served += if lacks > 0.0 { *left } else { needed };
            *left = lacks * fabric.rate;
        }
        let is_complete = left.iter().all(|&left| left == 0.0);
        let share = (served / needed.iter().sum::<f64>()).min(1.0 - f64::EPSILON);
        Self {
            fabric,
            terms,
            makespan,
            served: if is_complete { 1.0 } else { share },
            unserved_pairs: mix.unseated(left.len()),
            left,
            record: Record::given(demand),
        }
    }

    /// The terms. A run lists them switch by switch, and by default longest first.
    pub fn terms(&self) -> &[CoverTerm] {
        &self.terms
    }

    /// The number of terms, on all switches together.
    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// Whether there are no terms.
    pub fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    /// What it runs on.
    pub fn fabric(&self) -> Fabric {
        self.fabric
    }

    /// The time at which the last switch finishes: its durations and delays added up.
    pub fn makespan(&self) -> f64 {
        self.makespan
    }

    /// The share of the demand that is served. Serving one pair too long makes up for nothing.
    pub fn served(&self) -> f64 {
        self.served
    }

    /// Whether every pair is served in full, to a relative error of 2e-12.
    pub fn is_complete(&self) -> bool {
        self.served == 1.0
    }

    /// What each pair still lacks, in the demand's units, by the demand's edge index.
    pub fn left(&self) -> &[f64] {
        &self.left
    }

    /// The number of pairs that have demand and get no time at all.
    pub fn unserved_pairs(&self) -> usize {
        self.unserved_pairs
    }

    /// Without a window, a proven bound on the makespan of any cover.
    pub fn lower_bound(&self) -> Option<f64> {
        self.record.bound.filter(|_| self.fabric.window.is_none())
    }

    /// With a window, a proven bound on the share that any cover serves.
    pub fn upper_bound(&self) -> Option<f64> {
        self.record.bound.filter(|_| self.fabric.window.is_some())
    }

    /// Whether the bound is met, to ten digits.
    pub fn is_optimal(&self) -> bool {
        let least = |bound: f64| self.is_complete() && self.makespan <= bound * (1.0 + SAME_TIME);
        self.lower_bound().is_some_and(least)
            || self.upper_bound().is_some_and(|bound| self.served() >= bound * (1.0 - SAME_TIME))
    }

    pub(crate) fn keeps_its_rules(&self) -> bool {
        let fits = |window: f64| self.makespan <= window * (1.0 + MARGIN);
        self.fabric.window.map_or(self.is_complete(), fits)
    }
}

/// Checks terms against their fabric, and gives each its start. Returns them, and the makespan.
pub(crate) fn placed(
    fabric: Fabric,
    terms: impl IntoIterator<Item = (usize, Matching, f64)>,
) -> Result<(Vec<CoverTerm>, f64), Error> {
    let (mut placed, mut clocks) = (Vec::new(), vec![0.0; fabric.switches]);
    for (switch, matching, duration) in terms {
        let invalid = |kind, cause| Err(Error::invalid_term(placed.len() + 1, kind, cause));
        if matching.is_empty() || !(duration > 0.0 && duration.is_finite()) {
            return invalid(
                Cause::EmptyTerm,
                format!("has {} edges and duration {duration}", matching.len()),
            );
        }
        if let Some(most) = fabric.max_pairs.filter(|&most| matching.len() > most) {
            let cause = format!("has {} pairs, and the limit is {most}", matching.len());
            return invalid(Cause::OffTheFabric, cause);
        }
        let slots = fabric.slot.map_or(0.0, |slot| duration / slot);
        if (slots - slots.round()).abs() > MARGIN * slots {
            return invalid(Cause::OffTheFabric, format!("lasts {slots} slots"));
        }
        let Some(clock) = clocks.get_mut(switch) else {
            let cause = format!(
                "is on switch {switch}, but there are {}, numbered from 0",
                fabric.switches
            );
            return invalid(Cause::OffTheFabric, cause);
        };
        let start = *clock + fabric.delay;
        *clock = start + duration;
        if fabric.window.is_some_and(|window| *clock > window * (1.0 + MARGIN)) {
            return invalid(Cause::PastTheEnd, format!("ends at {clock}, past the window"));
        }
        placed.push(CoverTerm { switch, start, duration, matching });
    }
    Ok((placed, clocks.into_iter().fold(0.0, f64::max)))
}
