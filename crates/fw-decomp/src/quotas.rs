//! Chances in which a node takes several partners.

use std::collections::HashMap;

use crate::jobs::quotas::{self, NOISE, QuotaNetwork};
use crate::{Allocation, Demand, Error, InputError};

/// A matrix of chances, in which a row or column may sum to any amount: pupils and schools, or
/// papers and reviewers.
///
/// The quotas follow from the matrix. Every allocation gives each row and column its sum, rounded
/// down or up, and a sum that is whole but for a solver's noise is that whole number. With groups,
/// the same holds for each row's sum over a group of columns, and the other way round.
///
/// ```
/// use fw_decomp::{Decomposer, Demand, Quotas};
///
/// // Four pupils. The first school has two seats, and the others one each.
/// let chances = [[0.6, 0.4, 0.0], [0.4, 0.1, 0.5], [0.7, 0.3, 0.0], [0.3, 0.2, 0.5]];
/// let quotas = Quotas::new(&Demand::from_bipartite(&chances)?)?;
/// assert_eq!(quotas.draw(7)?.pairs.len(), 4);
///
/// let lottery = Decomposer::new().allocate(&quotas)?;
/// assert!(lottery.len() <= 5 && lottery.max_edge_error() < 1e-6);
/// # Ok::<(), fw_decomp::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Quotas {
    chances: Demand,
    rows: usize,
    /// Per node, the place of its group among the names.
    groups: Vec<Option<usize>>,
    names: Vec<String>,
}

/// One sum of chances, and the numbers of partners that an allocation may give it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Quota {
    /// The row or column, as a node of the demand.
    pub node: usize,
    /// The group of the other side that the sum is over, unless it is over all of that side.
    pub group: Option<String>,
    /// The sum.
    pub sum: f64,
    /// The sum rounded down and up.
    pub range: std::ops::RangeInclusive<usize>,
}

impl Quotas {
    /// The quotas of a matrix.
    ///
    /// # Errors
    /// If the demand is not of rows and columns, or a chance is above 1 by more than noise.
    pub fn new(chances: &Demand) -> Result<Self, Error> {
        let (rows, _) = chances.sides().ok_or(InputError::NotRowsAndColumns)?;
        let mut chances = chances.clone();
        if let Some((row, column, chance)) =
            chances.graph().weighted_edges().find(|cell| cell.2 > 1.0 + NOISE)
        {
            let cell = format!("{}, {}", chances.describe(row), chances.describe(column));
            return Err(Error::NotAChance { pair: (row, column), cell, chance });
        }
        if chances.graph().weights().iter().any(|&chance| chance > 1.0) {
            let cut = chances.graph().weights().iter().map(|chance| chance.min(1.0)).collect();
            let names = Vec::from_iter(
                (0..chances.node_count()).map(|node| chances.name(node).into_owned()),
            );
            chances = Demand::try_from(chances.graph().with_weights(cut)?)?
                .with_rows(rows)?
                .with_names(names)?;
        }
        Ok(Self { groups: vec![None; chances.node_count()], chances, rows, names: Vec::new() })
    }

    /// Puts nodes of the demand, rows or columns, into named groups. A
    /// [`Network`](crate::Network::quotas) does the same by your own ids.
    ///
    /// # Errors
    /// If there is no such node, or it is in another group already.
    pub fn with_groups(
        mut self,
        members: impl IntoIterator<Item = (usize, impl ToString)>,
    ) -> Result<Self, Error> {
        let mut places: HashMap<String, usize> = self.names.iter().cloned().zip(0..).collect();
        for (node, name) in members {
            InputError::check_setting(
                node < self.groups.len(),
                "a group's node",
                node,
                "one of the demand's",
            )?;
            let place = *places.entry(name.to_string()).or_insert(self.names.len());
            self.names.extend((place == self.names.len()).then(|| name.to_string()));
            if let Some(other) = self.groups[node].replace(place).filter(|&other| other != place) {
                let groups = [other, place].map(|place| self.names[place].clone());
                return Err(Error::TwoGroups { node, name: self.chances.describe(node), groups });
            }
        }
        Ok(self)
    }

    /// The matrix.
    pub fn chances(&self) -> &Demand {
        &self.chances
    }

    /// The name of a node's group, if it has one.
    pub fn group(&self, node: usize) -> Option<&str> {
        Some(&self.names[(*self.groups.get(node)?)?])
    }

    /// Every quota: those of the rows, of the columns, and then those over groups.
    pub fn list(&self) -> Vec<Quota> {
        let (network, chances) = (self.network(), self.chances.graph().weights());
        let figures = network
            .flows(chances.iter().copied().enumerate())
            .into_iter()
            .zip(network.ranges(chances, NOISE));
        let quotas = network.sums.iter().zip(figures.skip(network.cells()));
        let quota = quotas.map(|(of, (sum, (least, most)))| Quota {
            node: of.node,
            group: of.group.map(|group| self.names[group].clone()),
            sum,
            range: least as usize..=most as usize,
        });
        quota.collect()
    }

    /// Draws one allocation, in which each pair has just its chance. This needs no lottery, and
    /// takes time and memory about linear in the pairs. One seed gives one allocation in one
    /// release; for a draw that can be audited later, [store a lottery](crate::Allocations).
    ///
    /// # Errors
    /// If forgiving the noise in very many sums has added up to a broken quota.
    pub fn draw(&self, seed: u64) -> Result<Allocation, Error> {
        let (network, graph) = (self.network(), self.chances.graph());
        let ranges = network.ranges(graph.weights(), NOISE);
        let cells = quotas::draw(&network, graph.weights(), &ranges, seed);
        self.check(&network, &ranges, &cells, 1)?;
        Ok(Allocation {
            weight: 1.0,
            pairs: cells.iter().map(|&cell| graph.edges()[cell as usize]).collect(),
        })
    }

    pub(crate) fn network(&self) -> QuotaNetwork {
        QuotaNetwork::new(self.chances.graph(), self.rows, &self.groups)
    }

    /// Names the first quota that the cells of a term break.
    pub(crate) fn check(
        &self,
        network: &QuotaNetwork,
        ranges: &[(i64, i64)],
        cells: &[u32],
        term: usize,
    ) -> Result<(), Error> {
        let Some((arc, count)) = network.broken(ranges, cells) else { return Ok(()) };
        let whose = match arc.checked_sub(network.cells()).map(|place| network.sums[place]) {
            Some(sum) => {
                let within = sum.group.map(|group| format!(" in group {:?}", self.names[group]));
                self.chances.describe(sum.node) + &within.unwrap_or_default()
            }
            None => {
                let (row, column) = self.chances.graph().edges()[arc];
                format!(
                    "the pair of {} and {}",
                    self.chances.describe(row),
                    self.chances.describe(column)
                )
            }
        };
        let (least, most) = ranges[arc];
        let cause =
            format!("gives {whose} {count} places, where its quota is from {least} to {most}");
        Err(Error::invalid_term(term, crate::Cause::BrokenQuota, cause))
    }
}
