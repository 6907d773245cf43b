//! The JSON of a lottery with quotas.

use serde::{Deserialize, Serialize};

use super::header::Header;
use super::{FileError, counted};
use crate::model::Problem;
use crate::{Allocations, Demand, Error, Quotas, Target, bounds, jobs};

const KIND: &str = "allocations";

/// A lottery with quotas as it is stored: JSON, format 1. Only `kind`, `format`, `nodes` and `terms`
/// are required.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AllocationsFile {
    #[serde(flatten)]
    header: Header,
    /// Each node that is in a group, with the group's name.
    #[serde(default)]
    groups: Vec<(usize, String)>,
    max_edge_error: Option<f64>,
    lower_bound: Option<usize>,
    #[serde(default, with = "crate::stored::TargetFields")]
    target: Target,
    /// The index of the term that the seed draws.
    drawn: Option<usize>,
    terms: Vec<StoredTerm>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredTerm {
    weight: f64,
    edges: Vec<(usize, usize)>,
}

impl AllocationsFile {
    /// The stored form of a lottery with these quotas.
    pub fn new(quotas: &Quotas, lottery: &Allocations) -> Self {
        let (demand, nodes) = (quotas.chances(), 0..quotas.chances().node_count());
        let terms = lottery.terms().iter();
        let record = &lottery.record;
        Self {
            header: Header::new(Some(KIND), demand, record, lottery.len(), lottery.is_optimal()),
            groups: nodes.filter_map(|node| Some((node, quotas.group(node)?.to_owned()))).collect(),
            max_edge_error: Some(lottery.max_edge_error()),
            lower_bound: lottery.claimed_bound().or(lottery.lower_bound()),
            target: lottery.target(),
            drawn: Some(lottery.draw_index(lottery.seed())),
            terms: terms
                .map(|term| StoredTerm { weight: term.weight, edges: term.pairs.clone() })
                .collect(),
        }
    }

    /// Whether the JSON says that it is a lottery with quotas.
    pub fn is_one(bytes: &[u8]) -> bool {
        super::kind(bytes).is_some_and(|kind| kind == KIND)
    }

    /// Reads the JSON, in UTF-8 or UTF-16.
    pub fn parse(bytes: &[u8]) -> Result<Self, FileError> {
        super::parse_kind(bytes, KIND, 1)
    }

    /// One line of JSON.
    pub fn to_json(&self) -> String {
        super::to_json(self)
    }

    /// What the lottery was made for.
    pub fn target(&self) -> Target {
        self.target.or_allocating()
    }

    /// The quotas of a matrix with the file's groups, and the lottery. Nodes are matched by name.
    /// Every term is checked against every quota, and the error and the bound are worked out afresh.
    /// A higher bound in the file becomes the [claimed bound](Allocations::claimed_bound).
    ///
    /// # Errors
    /// If a term is not valid, or a figure in the file is wrong.
    pub fn verify(&self, chances: &Demand) -> Result<(Quotas, Allocations), FileError> {
        let places = self.header.places(chances);
        let member = |(node, group): &(usize, String)| Ok((places.of(*node)?, group.clone()));
        let groups: Result<Vec<_>, String> = self.groups.iter().map(member).collect();
        let groups = groups.map_err(|cause| FileError::Mismatch(format!("a group {cause}")))?;
        let quotas = Quotas::new(chances)?.with_groups(groups)?;
        let mut terms = Vec::new();
        for term in &self.terms {
            terms.push((places.pairs(terms.len() + 1, &term.edges)?, term.weight));
        }
        let mut lottery = Allocations::from_terms(&quotas, terms)?;
        lottery.target = self.target();
        let is_met = lottery.meets(&quotas, lottery.target)?;
        self.header.restore(&mut lottery.record, is_met);
        if let Some(stored) = self.header.length_bound(self.lower_bound, lottery.len()) {
            let problem = Problem::new(quotas.chances()).map_err(Error::from)?;
            let goal = lottery.target.goal(chances);
            let mut proven = jobs::quotas::lower_bound(&problem, &quotas.network(), &goal);
            if proven < stored && quotas.are_of_matchings() {
                proven = proven.max(bounds::proven_part(&problem, goal, stored));
            }
            lottery.record.take_stored_bound(stored, proven, stored > proven);
        }
        super::check_figures([
            counted("length", self.header.length, lottery.len()),
            ("max_edge_error", self.max_edge_error, lottery.max_edge_error(), 1e-12),
            counted("drawn", self.drawn, lottery.draw_index(lottery.seed())),
        ])?;
        Ok((quotas, lottery))
    }
}
