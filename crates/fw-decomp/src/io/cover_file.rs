//! The cover JSON.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::header::Header;
use super::{FileError, counted};
use crate::cover::coverer::{framed, stated_bound};
use crate::jobs;
use crate::model::rounding::SAME_TIME;
use crate::{Cover, Demand, Error, Fabric, Slot, Status};

const KIND: &str = "cover";
/// The format of a cover with a limit on its pairs, which a reader of format 1 would overlook.
const LIMITED_FORMAT: u64 = 2;

/// A cover as it is stored: JSON, format 1 or 2. Only `kind`, `format`, `nodes` and `terms` are required.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CoverFile {
    #[serde(flatten)]
    header: Header,
    #[serde(flatten, with = "crate::stored::FabricFields")]
    fabric: Fabric,
    makespan: Option<f64>,
    connections: Option<usize>,
    served: Option<f64>,
    unserved_pairs: Option<usize>,
    lower_bound: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    upper_bound: Option<f64>,
    /// What each pair still lacks, as (u, v, amount).
    #[serde(default)]
    leftover: Vec<(usize, usize, f64)>,
    terms: Vec<StoredTerm>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredTerm {
    #[serde(default)]
    switch: usize,
    start: Option<f64>,
    duration: f64,
    edges: Vec<(usize, usize)>,
}

impl CoverFile {
    /// The stored form of a cover of this demand.
    pub fn new(demand: &Demand, cover: &Cover) -> Self {
        let left = demand.graph().edges().iter().zip(cover.left()).filter(|(_, left)| **left > 0.0);
        let terms = cover.terms().iter().map(|term| StoredTerm {
            switch: term.switch,
            start: Some(term.start),
            duration: term.duration,
            edges: term.matching.edges().to_vec(),
        });
        let or_claimed = |bound: f64| cover.claimed_bound().unwrap_or(bound);
        let mut header =
            Header::new(Some(KIND), demand, &cover.record, cover.len(), cover.is_optimal());
        header.format = cover.fabric().max_pairs.map_or(1, |_| LIMITED_FORMAT);
        Self {
            header,
            connections: Some(cover.connections()),
            fabric: cover.fabric(),
            makespan: Some(cover.makespan()),
            served: Some(cover.served()),
            unserved_pairs: Some(cover.unserved_pairs()),
            lower_bound: cover.lower_bound().map(or_claimed),
            upper_bound: cover.upper_bound().map(or_claimed),
            leftover: left.map(|(&(u, v), &left)| (u, v, left)).collect(),
            terms: terms.collect(),
        }
    }

    /// Whether the JSON says that it is a cover.
    pub fn is_one(bytes: &[u8]) -> bool {
        super::kind(bytes).is_some_and(|kind| kind == KIND)
    }

    /// Reads the JSON, in UTF-8 or UTF-16.
    pub fn parse(bytes: &[u8]) -> Result<Self, FileError> {
        super::parse_kind(bytes, KIND, LIMITED_FORMAT)
    }

    /// One line of JSON.
    pub fn to_json(&self) -> String {
        super::to_json(self)
    }

    /// Whether the cover was made for a bipartite matrix.
    pub fn is_bipartite(&self) -> bool {
        self.header.rows.is_some()
    }

    /// The cover for a demand, whose nodes are matched to the file's by name. The terms are checked
    /// and every figure is worked out afresh. The bound is proven again, and a tighter one in the
    /// file becomes the [claimed bound](Cover::claimed_bound).
    pub fn to_cover(&self, demand: &Demand) -> Result<Cover, FileError> {
        let edges = self.terms.iter().map(|term| &term.edges[..]);
        let matchings = self.header.places(demand).matchings(edges)?;
        let terms = self
            .terms
            .iter()
            .zip(matchings)
            .map(|(term, pairs)| (term.switch, pairs, term.duration));
        let mut cover = Cover::from_terms(demand, self.fabric, terms)?;
        let is_met = cover.keeps_its_rules();
        cover.record.status = if is_met { Status::Converged } else { Status::Given };
        self.header.restore(&mut cover.record, is_met);
        // To say that it is optimal is to claim its own figure as a bound.
        let in_window = self.fabric.window.is_some();
        let (stated, own) = if in_window {
            (self.upper_bound, cover.served())
        } else {
            (self.lower_bound, cover.makespan())
        };
        let says_more =
            |stated: f64| self.header.optimal && (stated - own).abs() > 2.0 * SAME_TIME * own;
        if let Some(stored) =
            stated.filter(|&stated| !says_more(stated)).or(self.header.optimal.then_some(own))
        {
            let (problem, frame) = framed(demand, self.fabric).map_err(Error::from)?;
            let makespan = cover.makespan() / self.fabric.slot.unwrap_or(1.0);
            let proven = stated_bound(
                demand,
                &problem,
                &cover,
                jobs::cover::bound(&problem, frame, makespan),
            );
            let overreach = if in_window { proven - stored } else { stored - proven };
            cover.record.take_stored_bound(stored, proven, overreach > SAME_TIME * proven);
        }
        Ok(cover)
    }

    /// The terms as slots of [`Network::numbered`](crate::Network::numbered), to plan again from.
    #[doc(hidden)]
    pub fn slots(&self, demand: &Demand) -> Vec<Slot<usize>> {
        let (places, mut clocks) = (self.header.places(demand), HashMap::new());
        let slot = |term: &StoredTerm| {
            let clock = clocks.entry(term.switch).or_insert(0.0);
            let start = *clock + self.fabric.delay;
            *clock = start + term.duration;
            Slot::new(start, *clock, term.switch, places.known(&term.edges))
        };
        self.terms.iter().map(slot).collect()
    }

    /// As [`to_cover`](Self::to_cover), and also refuses a file whose own figures are wrong.
    pub fn verify(&self, demand: &Demand) -> Result<Cover, FileError> {
        let cover = self.to_cover(demand)?;
        let figures = [
            counted("length", self.header.length, cover.len()),
            counted("connections", self.connections, cover.connections()),
            ("makespan", self.makespan, cover.makespan(), 0.0),
            ("served", self.served, cover.served(), 0.0),
            counted("unserved_pairs", self.unserved_pairs, cover.unserved_pairs()),
        ];
        let starts = self.terms.iter().zip(cover.terms());
        let starts = starts.map(|(stored, term)| ("start", stored.start, term.start, 0.0));
        super::check_figures(figures.into_iter().chain(starts))?;
        Ok(cover)
    }
}
