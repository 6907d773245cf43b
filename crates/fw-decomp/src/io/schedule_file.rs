//! The schedule JSON.

use serde::{Deserialize, Serialize};

use super::header::Header;
use super::{FileError, counted};
use crate::model::Problem;
use crate::{
    Balanced, CurvePoint, Demand, Error, Overload, Schedule, Slot, Status, Target, bounds,
};

/// A schedule as it is stored: JSON, format 1. Only `format`, `nodes` and `terms` are required.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ScheduleFile {
    #[serde(flatten)]
    header: Header,
    connections: Option<usize>,
    error: Option<f64>,
    max_edge_error: Option<f64>,
    total_weight: Option<f64>,
    unserved: Option<f64>,
    unserved_pairs: Option<usize>,
    lower_bound: Option<usize>,
    horizon: Option<f64>,
    #[serde(default, with = "crate::stored::TargetFields")]
    target: Target,
    #[serde(skip_serializing_if = "Option::is_none")]
    scale: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    min_horizon: Option<f64>,
    /// The names of the overloaded node or odd set.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    overloaded: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    overloaded_nodes: Vec<usize>,
    /// What an exact schedule leaves unserved, as (u, v, fraction).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    leftover: Vec<(usize, usize, f64)>,
    /// What the rows and columns of the given matrix were multiplied by, if it was balanced.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    row_factors: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    column_factors: Vec<f64>,
    /// The index of the term that the seed draws.
    #[serde(skip_serializing_if = "Option::is_none")]
    drawn: Option<usize>,
    terms: Vec<StoredTerm>,
    #[serde(default)]
    history: Vec<CurvePoint>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rounds: Vec<matching_core::Round>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredTerm {
    weight: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    ticks: Option<u64>,
    edges: Vec<(usize, usize)>,
}

impl ScheduleFile {
    /// The stored form of a schedule of this demand.
    pub fn new(demand: &Demand, schedule: &Schedule) -> Self {
        let name = |node| demand.name(node).into_owned();
        let overloaded_nodes = schedule.overload().map_or(Vec::new(), |part| part.nodes().to_vec());
        let left = demand.graph().edges().iter().zip(schedule.residual());
        let left = left.filter(|(_, left)| schedule.scale().is_some() && **left != 0.0);
        let terms = schedule.terms().iter().map(|term| StoredTerm {
            weight: term.weight(),
            ticks: term.ticks(),
            edges: term.matching().edges().to_vec(),
        });
        let record = &schedule.record;
        Self {
            header: Header::new(None, demand, record, schedule.len(), schedule.is_optimal()),
            connections: Some(schedule.connections()),
            error: Some(schedule.error()),
            max_edge_error: Some(schedule.max_edge_error()),
            total_weight: Some(schedule.total_weight()),
            unserved: Some(schedule.unserved()),
            unserved_pairs: Some(schedule.unserved_pairs()),
            lower_bound: schedule.claimed_bound().or(schedule.lower_bound()),
            horizon: Some(demand.horizon()),
            target: schedule.target(),
            scale: schedule.scale(),
            min_horizon: schedule.overload().map(Overload::min_horizon),
            overloaded: overloaded_nodes.iter().copied().map(name).collect(),
            overloaded_nodes,
            leftover: left.map(|(&(u, v), &left)| (u, v, left)).collect(),
            row_factors: Vec::new(),
            column_factors: Vec::new(),
            drawn: schedule.draw_index(schedule.seed()).filter(|_| schedule.target().lottery),
            terms: terms.collect(),
            history: schedule.history().to_vec(),
            rounds: schedule.rounds().to_vec(),
        }
    }

    /// Also stores the factors, for a schedule of this balanced demand.
    #[must_use]
    pub fn with_factors(mut self, balanced: &Balanced) -> Self {
        self.row_factors.clone_from(&balanced.row_factors);
        self.column_factors.clone_from(&balanced.column_factors);
        self
    }

    /// Whether the schedule was made for a matrix after it was [balanced](crate::balance).
    pub fn is_balanced(&self) -> bool {
        !self.row_factors.is_empty()
    }

    /// Reads the JSON, in UTF-8 or UTF-16.
    pub fn parse(bytes: &[u8]) -> Result<Self, FileError> {
        let held = match super::kind(bytes).as_deref() {
            Some("cover") => "a cover",
            Some("allocations") => "a lottery with quotas",
            _ => return super::parse_versioned(bytes, 1),
        };
        Err(FileError::Mismatch(format!("the file holds {held}, not a schedule of solve")))
    }

    /// One line of JSON.
    pub fn to_json(&self) -> String {
        super::to_json(self)
    }

    /// What the schedule was made for.
    pub fn target(&self) -> Target {
        self.target.or_default()
    }

    /// The horizon that the schedule was made for. Give it to the demand before going on.
    pub fn horizon(&self) -> f64 {
        self.horizon.unwrap_or(1.0)
    }

    /// Whether the schedule was made for a bipartite matrix.
    pub fn is_bipartite(&self) -> bool {
        self.header.rows.is_some()
    }

    /// The schedule for a demand, whose nodes are matched to the file's by name. The terms are
    /// checked and the error is worked out afresh; the history is as stored. So is the status,
    /// unless it says `converged` of a missed target, or `infeasible` of a demand that fits. The
    /// lower bound is proven again, and a higher one in the file becomes
    /// the [claimed bound](Schedule::claimed_bound).
    pub fn to_schedule(&self, demand: &Demand) -> Result<Schedule, FileError> {
        let edges = self.terms.iter().map(|term| &term.edges[..]);
        let matchings = self.header.places(demand).matchings(edges)?;
        let ticks: Option<Vec<u64>> = self.terms.iter().map(|term| term.ticks).collect();
        let mut schedule = match self.scale.zip(ticks) {
            Some((scale, ticks)) => {
                Schedule::from_ticks(demand, scale, matchings.into_iter().zip(ticks))?
            }
            None => Schedule::from_terms(
                demand,
                matchings.into_iter().zip(self.terms.iter().map(|t| t.weight)),
            )?,
        };
        (schedule.target, schedule.rounds) = (self.target.or_default(), self.rounds.clone());
        let is_met = schedule.target.is_met_by(&schedule)?;
        self.header.restore(&mut schedule.record, is_met);
        if let Some(stored) = self.header.length_bound(self.lower_bound, schedule.len()) {
            let problem = Problem::new(demand).map_err(Error::from)?;
            let proven = bounds::proven_part(&problem, schedule.target.goal(demand), stored);
            schedule.record.take_stored_bound(stored, proven, stored > proven);
        }
        if !self.history.is_empty() {
            schedule.history.clone_from(&self.history);
        }
        if self.min_horizon.is_some() || schedule.status() == Status::Infeasible {
            schedule.overload = crate::overload(demand)?;
        }
        if schedule.status() == Status::Infeasible && schedule.overload.is_none() {
            schedule.record.status = Status::Given;
        }
        Ok(schedule)
    }

    /// The terms as slots of [`Network::numbered`](crate::Network::numbered), to plan again from.
    #[doc(hidden)]
    pub fn slots(&self, demand: &Demand) -> Vec<Slot<usize>> {
        let (places, mut clock) = (self.header.places(demand), 0.0);
        let slot = |term: &StoredTerm| {
            let start = clock;
            clock += term.weight * self.horizon();
            Slot::new(start, clock, 0, places.known(&term.edges))
        };
        self.terms.iter().map(slot).collect()
    }

    /// The schedule less the pairs that a changed demand no longer has, with the file's target.
    #[doc(hidden)]
    pub fn to_projection(&self, demand: &Demand) -> Result<Schedule, FileError> {
        let earlier = crate::plan::project(demand, &self.slots(demand), 0.0)?;
        let mut schedule = Schedule::from_mix(demand, &earlier.mix(self.horizon()))?;
        schedule.target = self.target();
        Ok(schedule)
    }

    /// As [`to_schedule`](Self::to_schedule), and also refuses a file whose own figures are wrong.
    pub fn verify(&self, demand: &Demand) -> Result<Schedule, FileError> {
        let schedule = self.to_schedule(demand)?;
        let figures = [
            counted("length", self.header.length, schedule.len()),
            counted("connections", self.connections, schedule.connections()),
            ("error", self.error, schedule.error(), 1e-18),
            ("max_edge_error", self.max_edge_error, schedule.max_edge_error(), 1e-12),
            ("total_weight", self.total_weight, schedule.total_weight(), 0.0),
            ("unserved", self.unserved, schedule.unserved(), 1e-12),
            counted("unserved_pairs", self.unserved_pairs, schedule.unserved_pairs()),
        ];
        let weights = self.terms.iter().zip(schedule.terms());
        let weights =
            weights.map(|(stored, term)| ("weight", Some(stored.weight), term.weight(), 0.0));
        super::check_figures(figures.into_iter().chain(weights))?;
        Ok(schedule)
    }
}
