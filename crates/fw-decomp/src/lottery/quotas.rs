//! Chances in which a node takes several partners.

use std::collections::HashMap;

use matching_core::{Hint, Note};

use crate::jobs::quotas::{self, NOISE, QuotaNetwork};
use crate::model::rounding::{LONG_SUM, SOLVER_NOISE};
use crate::result::words::count;
use crate::{Allocation, Allocations, Cause, Demand, Error, InputError};

/// Nearly whole sums are worth a warning if they spoil at least this share of draws.
const LEAST_RISK: f64 = 1e-3;
/// From this many nodes on, a side counts as rounded only if a third of its sums are nearly whole.
const MANY_SUMS: usize = 10;
/// The errors that such a warning may suggest.
const ROUND_ERRORS: [f64; 7] = [1e-4, 1e-3, 0.005, 0.01, 0.02, 0.05, 0.1];

/// A matrix of marginal probabilities, in which a row or column may sum to any amount: pupils and
/// schools, or papers and reviewers.
///
/// The quotas follow from the matrix. Every allocation gives each row and column its sum, rounded
/// down or up, and a sum within 2e-5 of a whole number counts as that number. With groups, the same
/// holds for each row's sum over a group of columns, and the other way round.
///
/// ```
/// use fw_decomp::lottery::Quotas;
/// use fw_decomp::{Decomposer, Demand};
///
/// // Four pupils. The first school has two seats, and the others one each.
/// let chances = [[0.6, 0.4, 0.0], [0.4, 0.1, 0.5], [0.7, 0.3, 0.0], [0.3, 0.2, 0.5]];
/// let quotas = Quotas::new(&Demand::from_bipartite(&chances)?)?;
/// assert_eq!(quotas.draw(7)?.pairs.len(), 4);
///
/// let lottery = Decomposer::new().allocate(&quotas)?;
/// assert!(lottery.len() <= 5);
/// assert!(lottery.max_edge_error() < 1e-6);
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

/// One sum of probabilities, and the numbers of partners that an allocation may give it.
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
    /// What [`draw`](Self::draw) may move a probability by. It is here for the command and Python.
    #[doc(hidden)]
    pub const DRAW_ERROR: f64 = NOISE;

    /// The quotas of a matrix.
    ///
    /// # Errors
    /// If the demand is not of rows and columns, or a probability is above 1 by more than a
    /// solver's rounding.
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
                .with_names(names)?
                .with_keys(chances.keys());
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
            if place == self.names.len() {
                self.names.push(name.to_string());
            }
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

    /// Draws one allocation, in which each pair has exactly its marginal probability. This lists no
    /// outcomes, and takes time and memory about linear in the pairs. One seed gives one allocation
    /// in one release; for a draw that can be audited later, [store a lottery](crate::Allocations).
    ///
    /// Sums within 2e-5 of a whole number are made whole, as far as the other quotas allow.
    ///
    /// # Errors
    /// Only if the final check of the quotas fails, which would be a fault of this library.
    pub fn draw(&self, seed: u64) -> Result<Allocation, Error> {
        Ok(self.draw_within(NOISE, seed)?.0)
    }

    /// As [`draw`](Self::draw), with each probability moved by up to `max_edge_error` to make nearly
    /// whole sums whole. With the draw comes a warning if some could not be.
    ///
    /// # Errors
    /// If `max_edge_error` is not from 0 to 1.
    pub fn draw_within(
        &self,
        max_edge_error: f64,
        seed: u64,
    ) -> Result<(Allocation, Option<Note>), Error> {
        let is_valid = (0.0..=1.0).contains(&max_edge_error);
        InputError::check_setting(is_valid, "the max edge error", max_edge_error, "from 0 to 1")?;
        let (network, graph) = (self.network(), self.chances.graph());
        let mended = network.mended(graph.weights(), max_edge_error.max(LONG_SUM), |_| true);
        let failure = || Error::refused(Cause::NoLottery, "no allocation keeps these quotas");
        let (ranges, flows) = mended.ok_or_else(failure)?;
        let cells = quotas::draw(&network, flows, seed);
        self.check(&network, &ranges, &cells, 1)?;
        let pairs = cells.iter().map(|&cell| graph.edges()[cell as usize]).collect();
        Ok((Allocation { weight: 1.0, pairs }, self.rounding_warning(&network, &ranges)))
    }

    /// A warning if some rows or columns sum to nearly a whole number, as rounded chances do, and
    /// yet get another number of partners in some of a lottery's outcomes.
    pub fn warning(&self, lottery: &Allocations) -> Option<Note> {
        let network = self.network();
        self.rounding_warning(&network, &self.counts_seen(&network, lottery))
    }

    /// For each arc, the least and the most that any outcome gives it.
    pub(crate) fn counts_seen(
        &self,
        network: &QuotaNetwork,
        lottery: &Allocations,
    ) -> Vec<(i64, i64)> {
        let mut seen = vec![(i64::MAX, 0); network.arcs.len()];
        for term in lottery.terms() {
            let cell = |&(u, v): &(usize, usize)| Some((self.chances.graph().edge_index(u, v)?, 1));
            let counts = network.flows(term.pairs.iter().filter_map(cell));
            for ((least, most), count) in seen.iter_mut().zip(counts) {
                (*least, *most) = (count.min(*least), count.max(*most));
            }
        }
        seen
    }

    fn rounding_warning(&self, network: &QuotaNetwork, ranges: &[(i64, i64)]) -> Option<Note> {
        let chances = self.chances.graph().weights();
        let gaps = network.gaps(chances);
        // The arcs of the rows and the columns follow those of the cells.
        let gap = |node: usize| gaps[network.cells() + node];
        let varies =
            |node: usize| ranges[network.cells() + node].0 != ranges[network.cells() + node].1;
        let mut loose = Vec::new();
        for side in [0..self.rows, self.rows..self.chances.node_count()] {
            let near = Vec::from_iter(side.clone().filter(|&node| gap(node).is_finite()));
            // Among many sums that are not meant to be whole, a few are nearly so by chance.
            if side.len() < MANY_SUMS || 3 * near.len() >= side.len() {
                loose.extend(near.into_iter().filter(|&node| varies(node)));
            }
        }
        let risk = 1.0 - loose.iter().map(|&node| 1.0 - gap(node)).product::<f64>();
        let example = *loose.first().filter(|_| risk >= LEAST_RISK)?;
        let rows = loose.iter().filter(|&&node| node < self.rows).count();
        let which = match (rows, loose.len() - rows) {
            (rows, 0) => count(rows, "row"),
            (0, columns) => count(columns, "column"),
            (rows, columns) => format!("{} and {}", count(rows, "row"), count(columns, "column")),
        };
        let note = Note::warning(format!(
            "in {which}, such as {}, the chances sum to nearly a whole number, as if they were rounded; in about {:.1}% of draws one of them gets a partner too few or too many",
            self.chances.describe(example),
            100.0 * risk
        ));
        let mends = |&error: &f64| {
            let found = network.mended(chances, error / 2.0, |_| true);
            let is_whole = |ranges: &[(i64, i64)], node: usize| {
                ranges[network.cells() + node].0 == ranges[network.cells() + node].1
            };
            found.is_some_and(|(ranges, _)| is_whole(&ranges, example))
        };
        let widest = loose.iter().map(|&node| gap(node)).fold(0.0, f64::max);
        let mut errors = ROUND_ERRORS.into_iter().filter(|&error| error >= widest.min(0.01));
        Some(match errors.find(mends) {
            Some(error) => note.with(Hint::MaxEdgeError(error)),
            None => note,
        })
    }

    /// Whether every allocation is a matching, and no sum has to be made whole.
    pub(crate) fn are_of_matchings(&self) -> bool {
        let (network, chances) = (self.network(), self.chances.graph().weights());
        let sums = network.flows(chances.iter().copied().enumerate());
        let is_plain = |(sum, gap): (f64, f64)| {
            sum <= 1.0 + SOLVER_NOISE && (gap <= SOLVER_NOISE || gap.is_infinite())
        };
        let figures = sums.into_iter().zip(network.gaps(chances)).skip(network.cells());
        self.names.is_empty()
            && chances.iter().sum::<f64>() >= 1.0
            && figures.take(self.chances.node_count()).all(is_plain)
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
        Err(Error::invalid_term(term, Cause::BrokenQuota, cause))
    }
}
