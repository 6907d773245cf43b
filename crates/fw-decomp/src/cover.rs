//! The result of a [`Coverer`](crate::Coverer).

use crate::model::{Mix, SAME_TIME, edge_set, shortfall};
use crate::schedule::undemanded;
use crate::{Demand, Error, InputError, Matching};

/// A switch may pass its window by this part of it, for rounding in a sum made elsewhere.
const WINDOW_ROUNDING: f64 = 1e-9;

/// The switches on which a cover runs. Times are in the demand's units, divided by the rate.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "io", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Fabric {
    /// The time that each term costs before it serves anything. The default is 0.
    pub delay: f64,
    /// The time that there is. With `None`, all the demand is served.
    pub window: Option<f64>,
    /// The number of switches that work side by side. The default is 1.
    pub switches: usize,
    /// The time of which every duration is a whole multiple.
    pub slot: Option<f64>,
    /// The demand that a connection serves in one unit of time. The default is 1.
    pub rate: f64,
}

impl Default for Fabric {
    fn default() -> Self {
        Self { delay: 0.0, window: None, switches: 1, slot: None, rate: 1.0 }
    }
}

impl Fabric {
    /// The most switches. Every one of them is looked at for each term.
    pub const MAX_SWITCHES: usize = 4096;

    pub(crate) fn validate(&self) -> Result<(), InputError> {
        let Self { delay, window, switches, slot, rate } = *self;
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
    fabric: Fabric,
    terms: Vec<CoverTerm>,
    makespan: f64,
    left: Vec<f64>,
    unserved: f64,
    unserved_pairs: usize,
    /// The least makespan or, in a window, the largest share served.
    pub(crate) bound: Option<f64>,
    pub(crate) claimed_bound: Option<f64>,
    pub(crate) seed: u64,
}

impl Cover {
    /// Checks terms from elsewhere, each a switch, a matching and a duration, and works out what they
    /// serve. Each switch runs its terms in the order given.
    ///
    /// # Errors
    /// For a fabric out of range. Otherwise names the first term that is empty, has no positive
    /// duration, uses an edge without demand or a switch that there is not, is not in whole slots,
    /// or ends past the window.
    pub fn from_terms(
        demand: &Demand,
        fabric: Fabric,
        terms: impl IntoIterator<Item = (usize, Matching, f64)>,
    ) -> Result<Self, Error> {
        fabric.validate()?;
        let (mut mix, mut placed) = (Mix::default(), Vec::new());
        let mut clocks = vec![0.0; fabric.switches];
        for (switch, matching, duration) in terms {
            let invalid = |cause: String| Error::InvalidTerm { term: placed.len() + 1, cause };
            let set =
                edge_set(demand, &matching).map_err(|pair| invalid(undemanded(demand, pair)))?;
            if set.is_empty() || !(duration > 0.0 && duration.is_finite()) {
                return Err(invalid(format!("has {} edges and duration {duration}", set.len())));
            }
            let slots = fabric.slot.map_or(0.0, |slot| duration / slot);
            if (slots - slots.round()).abs() > WINDOW_ROUNDING * slots {
                return Err(invalid(format!("lasts {slots} slots")));
            }
            let clock = clocks.get_mut(switch).ok_or_else(|| {
                invalid(format!(
                    "is on switch {switch}, but there are {}, numbered from 0",
                    fabric.switches
                ))
            })?;
            *clock += fabric.delay + duration;
            if fabric.window.is_some_and(|window| *clock > window * (1.0 + WINDOW_ROUNDING)) {
                return Err(invalid(format!("ends at {clock}, past the window")));
            }
            mix.push(set, duration);
            placed.push((switch, matching));
        }
        Ok(Self::measured(demand, fabric, &mix, placed))
    }

    /// The cover of terms that are known to be valid.
    pub(crate) fn measured(
        demand: &Demand,
        fabric: Fabric,
        mix: &Mix,
        placed: Vec<(usize, Matching)>,
    ) -> Self {
        let mut clocks = vec![0.0; fabric.switches];
        let term = |((switch, matching), &duration): ((usize, Matching), &f64)| {
            let start = clocks[switch] + fabric.delay;
            clocks[switch] = start + duration;
            CoverTerm { switch, start, duration, matching }
        };
        let terms = placed.into_iter().zip(&mix.weights).map(term).collect();
        let needed: Vec<f64> = demand
            .graph()
            .weights()
            .iter()
            .map(|share| share * demand.horizon() / fabric.rate)
            .collect();
        let mut left = mix.residual(&needed);
        for (left, &needed) in left.iter_mut().zip(&needed) {
            // The change of units rounds once more than the search did.
            *left = shortfall(2.0 * needed, *left) * fabric.rate;
        }
        let total = (needed.iter().sum::<f64>() * fabric.rate).max(f64::MIN_POSITIVE);
        Self {
            fabric,
            terms,
            makespan: clocks.into_iter().fold(0.0, f64::max),
            unserved: (left.iter().fold(0.0, |sum, left| sum + left) / total).min(1.0),
            unserved_pairs: mix.unseated(left.len()),
            left,
            bound: None,
            claimed_bound: None,
            seed: 0,
        }
    }

    /// The terms. A run lists them switch by switch, longest first.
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
        1.0 - self.unserved
    }

    /// Whether every pair is served in full, to within two millionths of a millionth of its own demand.
    pub fn is_complete(&self) -> bool {
        self.unserved == 0.0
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
        self.bound.filter(|_| self.fabric.window.is_none())
    }

    /// With a window, a proven bound on the share that any cover serves.
    pub fn upper_bound(&self) -> Option<f64> {
        self.bound.filter(|_| self.fabric.window.is_some())
    }

    /// For a cover from a file, a stored bound that is tighter than could be proven again.
    pub fn claimed_bound(&self) -> Option<f64> {
        self.claimed_bound
    }

    /// Whether the bound is met, to ten digits.
    pub fn is_optimal(&self) -> bool {
        let least = |bound: f64| self.is_complete() && self.makespan <= bound * (1.0 + SAME_TIME);
        self.lower_bound().is_some_and(least)
            || self.upper_bound().is_some_and(|bound| self.served() >= bound * (1.0 - SAME_TIME))
    }

    /// The seed of the run.
    pub fn seed(&self) -> u64 {
        self.seed
    }
}
