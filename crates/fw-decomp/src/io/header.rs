//! What the JSON of every result begins with.

use serde::{Deserialize, Serialize};

use super::nodes::Places;
use crate::result::{Record, Replan};
use crate::{Demand, Status};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Header {
    /// A schedule has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<String>,
    pub format: u64,
    status: Option<Status>,
    nodes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<usize>,
    pub length: Option<usize>,
    #[serde(default)]
    pub optimal: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    interrupted: bool,
    #[serde(default)]
    seed: u64,
    #[serde(flatten)]
    replan: Option<Replan>,
}

impl Header {
    pub fn new<Bound>(
        kind: Option<&str>,
        demand: &Demand,
        record: &Record<Bound>,
        length: usize,
        optimal: bool,
    ) -> Self {
        Self {
            kind: kind.map(String::from),
            format: 1,
            status: Some(record.status),
            nodes: (0..demand.node_count()).map(|node| demand.name(node).into_owned()).collect(),
            rows: demand.sides().map(|sides| sides.0),
            length: Some(length),
            optimal,
            interrupted: record.interrupted,
            seed: record.seed,
            replan: record.replan,
        }
    }

    pub fn places(&self, demand: &Demand) -> Places<'_> {
        Places::new(demand, &self.nodes, self.rows)
    }

    /// Takes over what the file says of its run, except that a missed target has not converged.
    pub fn restore<Bound>(&self, record: &mut Record<Bound>, is_met: bool) {
        (record.seed, record.interrupted) = (self.seed, self.interrupted);
        record.replan = self.replan.filter(|replan| (0.0..=1.0).contains(&replan.moved));
        let stated = self.status.filter(|&status| is_met || status != Status::Converged);
        record.status = stated.unwrap_or(record.status);
    }

    /// The bound on the length that the file states. To say that it is optimal is to state its length.
    pub fn length_bound(&self, stated: Option<usize>, length: usize) -> Option<usize> {
        stated.max(self.optimal.then_some(length))
    }
}
