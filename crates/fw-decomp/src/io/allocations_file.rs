//! The JSON of a lottery with quotas.

use serde::{Deserialize, Serialize};

use super::FileError;
use crate::model::Problem;
use crate::{Allocations, Demand, Error, Quotas, Status, Target, jobs};

const KIND: &str = "allocations";

/// A lottery with quotas as it is stored: JSON, format 1. Only `kind`, `format`, `nodes` and `terms`
/// are required.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AllocationsFile {
    kind: String,
    format: u64,
    status: Option<Status>,
    nodes: Vec<String>,
    rows: Option<usize>,
    /// Each node that is in a group, with the group's name.
    #[serde(default)]
    groups: Vec<(usize, String)>,
    length: Option<usize>,
    max_edge_error: Option<f64>,
    lower_bound: Option<usize>,
    #[serde(default)]
    optimal: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    interrupted: bool,
    #[serde(default)]
    seed: u64,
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
        Self {
            kind: KIND.into(),
            format: 1,
            status: Some(lottery.status()),
            nodes: nodes.clone().map(|node| demand.name(node).into_owned()).collect(),
            rows: demand.sides().map(|sides| sides.0),
            groups: nodes.filter_map(|node| Some((node, quotas.group(node)?.to_owned()))).collect(),
            length: Some(lottery.len()),
            max_edge_error: Some(lottery.max_edge_error()),
            lower_bound: lottery.lower_bound(),
            optimal: lottery.is_optimal(),
            interrupted: lottery.is_interrupted(),
            seed: lottery.seed(),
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
        let file: Self = super::parse_versioned(bytes)?;
        super::check_kind(&file.kind, KIND).map(|()| file)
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
    ///
    /// # Errors
    /// If a term is not valid, or a figure or a claim in the file is wrong.
    pub fn verify(&self, chances: &Demand) -> Result<(Quotas, Allocations), FileError> {
        let places = super::nodes::Places::new(chances, &self.nodes, self.rows);
        let member = |(node, group): &(usize, String)| Ok((places.of(*node)?, group.clone()));
        let groups: Result<Vec<_>, String> = self.groups.iter().map(member).collect();
        let groups = groups.map_err(|cause| FileError::Mismatch(format!("a group {cause}")))?;
        let quotas = Quotas::new(chances)?.with_groups(groups)?;
        let mut terms = Vec::new();
        for term in &self.terms {
            terms.push((places.pairs(terms.len() + 1, &term.edges)?, term.weight));
        }
        let mut lottery = Allocations::from_terms(&quotas, terms)?;
        (lottery.target, lottery.seed, lottery.interrupted) =
            (self.target(), self.seed, self.interrupted);
        lottery.status = match self.status {
            Some(Status::Converged) if !lottery.meets(&quotas, lottery.target)? => Status::Given,
            stored => stored.unwrap_or(Status::Given),
        };
        if let Some(stored) = self.lower_bound.max(self.optimal.then_some(lottery.len())) {
            let (problem, goal) = (
                Problem::new(quotas.chances()).map_err(Error::from)?,
                lottery.target.goal(chances),
            );
            let proven = jobs::quotas::lower_bound(&problem, &quotas.network(), &goal);
            if stored > proven {
                return Err(FileError::Mismatch(format!(
                    "the file claims a lower bound of {stored}, but {proven} is proven"
                )));
            }
            lottery.lower_bound = Some(stored);
        }
        let count = |count: Option<usize>| count.map(|count| count as f64);
        super::check_figures([
            ("length", count(self.length), lottery.len() as f64, 0.0),
            ("max_edge_error", self.max_edge_error, lottery.max_edge_error(), 1e-12),
            ("drawn", count(self.drawn), lottery.draw_index(self.seed) as f64, 0.0),
        ])?;
        Ok((quotas, lottery))
    }
}
