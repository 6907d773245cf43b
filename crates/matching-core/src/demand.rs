use std::borrow::Cow;
use std::sync::Arc;

use crate::{Amount, Error, Graph, Ticks, ticks};

/// Sums of squares of such demands are still far from overflow.
pub(crate) const MAX_DEMAND: f64 = 1e100;

/// For each pair of nodes, the fraction of the horizon for which they must be connected.
///
/// Edges with zero demand are dropped. Whether the demand fits in the horizon is not checked here:
/// a solver reports that, with the closest schedule.
///
/// ```
/// use matching_core::Demand;
///
/// // Hours of exchange in a 24-hour day.
/// let demand = Demand::from_edges(3, [(0, 1, 6.0), (1, 2, 12.0)])?
///     .with_names(["wind", "depot", "school"])?
///     .with_horizon(24.0)?;
/// assert_eq!(demand.graph().weights(), [0.25, 0.5]);
/// assert_eq!(demand.name(1), "depot");
/// # Ok::<(), matching_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Demand {
    graph: Graph,
    pub(crate) names: Option<Vec<String>>,
    rows: Option<usize>,
    pub(crate) horizon: f64,
    /// A number of ticks per horizon that makes every demand whole, where the source stated one.
    pub(crate) scale: Option<u64>,
    /// The edges that were given with their higher node first, in ascending order.
    pub(crate) reversed: Vec<(usize, usize)>,
    /// For each edge that was given in both directions, the share of its demand that goes back.
    /// The edges are in ascending order.
    pub(crate) return_shares: Vec<((usize, usize), f64)>,
    keys: Option<Arc<[u64]>>,
}

/// The direction of a pair is for showing it, and no part of the demand.
impl PartialEq for Demand {
    fn eq(&self, other: &Self) -> bool {
        (&self.graph, &self.names, self.rows) == (&other.graph, &other.names, other.rows)
            && (self.horizon, self.scale) == (other.horizon, other.scale)
    }
}

impl Demand {
    /// Builds a demand on nodes `0..nodes` from `(u, v, demand)` triples.
    ///
    /// # Errors
    /// As [`Graph::from_edges`], and for a negative demand.
    pub fn from_edges(
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, Error> {
        let mut reversed = Vec::new();
        let noted = edges.into_iter().inspect(|&(u, v, _)| {
            if u > v {
                reversed.push((v, u));
            }
        });
        let demand = Self::try_from(Graph::from_edges(nodes, noted)?)?;
        reversed.sort_unstable();
        Ok(Self { reversed, ..demand })
    }

    /// Builds a sparse matrix from `(row, column, demand)` triplets, of `f64`, `f32` or whole numbers.
    ///
    /// # Errors
    /// As [`from_edges`](Self::from_edges), and for a cell outside the matrix.
    pub fn from_cells(
        rows: usize,
        columns: usize,
        cells: impl IntoIterator<Item = (usize, usize, impl Amount)>,
    ) -> Result<Self, Error> {
        let mut edges = Vec::new();
        for (row, column, amount) in cells {
            if row >= rows || column >= columns {
                return Err(Error::CellOutOfRange { row, column, rows, columns });
            }
            edges.push((row, rows.saturating_add(column), amount.to_f64()));
        }
        Self::from_edges(rows.saturating_add(columns), edges)?.with_rows(rows)
    }

    /// Builds a demand from the rows of a symmetric matrix with a zero diagonal.
    ///
    /// # Errors
    /// Names the first entry that is asymmetric, negative, not finite or on the diagonal.
    pub fn from_symmetric(rows: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        check_width(rows, rows.len())?;
        let mut edges = Vec::new();
        for (u, row) in rows.iter().enumerate() {
            for (v, &upper) in row.as_ref().iter().enumerate().skip(u) {
                let lower = rows[v].as_ref()[u];
                if !lower.is_finite() {
                    return Err(Error::NotFinite { u: v, v: u, weight: lower });
                }
                if upper.is_finite() && !mirrors(upper, lower) {
                    return Err(Error::Asymmetric { u, v, upper, lower });
                }
                if upper != 0.0 {
                    edges.push((u, v, upper));
                }
            }
        }
        Self::from_edges(rows.len(), edges)
    }

    /// Builds a demand between rows and columns, such as a doubly stochastic matrix.
    /// Row `i` is node `i`, and column `j` is node `rows.len() + j`.
    ///
    /// # Errors
    /// If the rows differ in length, or an entry is negative or not finite.
    pub fn from_bipartite(rows: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        let columns = rows.first().map_or(0, |row| row.as_ref().len());
        check_width(rows, columns)?;
        let edges = rows.iter().enumerate().flat_map(|(i, row)| {
            row.as_ref().iter().enumerate().map(move |(j, &weight)| (i, rows.len() + j, weight))
        });
        let edges = edges.filter(|edge| edge.2 != 0.0);
        Self::from_edges(rows.len() + columns, edges)?.with_rows(rows.len())
    }

    /// Declares nodes `0..rows` to be the rows of a matrix and the rest its columns. This builds a
    /// sparse bipartite demand, whose error is taken over that matrix.
    ///
    /// # Errors
    /// If an edge joins two rows or two columns.
    pub fn with_rows(mut self, rows: usize) -> Result<Self, Error> {
        let split = self.graph.edges().iter().all(|&(u, v)| u < rows && rows <= v);
        let allowed = "such that every edge joins a row to a column";
        Error::check_setting(split && rows <= self.node_count(), "rows", rows, allowed)?;
        self.rows = Some(rows);
        Ok(self)
    }

    /// Names the nodes, in order.
    ///
    /// # Errors
    /// If there is not one name per node.
    pub fn with_names(
        mut self,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, Error> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        Error::check_length("the list of names", names.len(), self.node_count())?;
        self.names = Some(names);
        Ok(self)
    }

    /// Sets the length of the period, in the units that the demand was given in.
    /// The weights of [`graph`](Self::graph) become fractions of it.
    ///
    /// # Errors
    /// If `horizon` is not a positive number.
    pub fn with_horizon(mut self, horizon: f64) -> Result<Self, Error> {
        checked_horizon(horizon)?;
        let stretch = horizon / self.horizon;
        let weights;
        (self.scale, weights) = match self.ticks().and_then(|ticks| ticks.stretched(stretch)) {
            Some(ticks) => (Some(ticks.scale()), ticks.fractions()),
            None => (None, self.graph.weights().iter().map(|weight| weight / stretch).collect()),
        };
        self.graph = Self::try_from(self.graph.with_weights(weights)?)?.graph;
        self.horizon = horizon;
        Ok(self)
    }

    /// States the number of ticks in the horizon, which exact schedules then count in.
    ///
    /// # Errors
    /// If a demand is not a whole number of these ticks, or `scale` is 0 or above 2⁵⁰.
    pub fn with_scale(mut self, scale: u64) -> Result<Self, Error> {
        let whole = ticks::on_grid(self.graph.weights(), scale).is_some();
        let allowed = "from 1 to 2^50, and make every demand a whole number of ticks";
        Error::check_setting(whole, "the scale", scale, allowed)?;
        self.scale = Some(scale);
        Ok(self)
    }

    /// Gives each node a key that tells it from the others however they are numbered. Results
    /// carry the keys, so that they are never read against other nodes.
    #[doc(hidden)]
    #[must_use]
    pub fn with_keys(mut self, keys: Option<Arc<[u64]>>) -> Self {
        self.keys = keys.filter(|keys| keys.len() == self.node_count());
        self
    }

    /// See [`with_keys`](Self::with_keys).
    #[doc(hidden)]
    pub fn keys(&self) -> Option<Arc<[u64]>> {
        self.keys.clone()
    }

    /// The demanded edges, weighted by fractions of the horizon.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    /// A node's name, or its number if it has none.
    pub fn name(&self, node: usize) -> Cow<'_, str> {
        match self.names.as_ref().and_then(|names| names.get(node)) {
            Some(name) => Cow::Borrowed(name),
            None => Cow::Owned(node.to_string()),
        }
    }

    /// A node's name, except that a column which only has its node number is counted among the
    /// columns, from 0 as the rows are.
    pub fn side_name(&self, node: usize) -> Cow<'_, str> {
        let numbered = |node: usize| self.name(node).parse() == Ok(node);
        match self.rows {
            Some(rows)
                if node >= rows
                    && [0, rows, self.node_count() - 1, node].into_iter().all(numbered) =>
            {
                Cow::Owned((node - rows).to_string())
            }
            _ => self.name(node),
        }
    }

    /// A node as a message names it: `row "Oslo"`, `column "Bern"`, or only `"Oslo"` without sides.
    pub fn describe(&self, node: usize) -> String {
        match self.rows {
            Some(rows) => {
                format!("{} {:?}", if node < rows { "row" } else { "column" }, self.side_name(node))
            }
            None => format!("{:?}", self.name(node)),
        }
    }

    /// A pair in the direction in which it was given, or from its row to its column. O(log m).
    pub fn directed(&self, (u, v): (usize, usize)) -> (usize, usize) {
        let (low, high) = (u.min(v), u.max(v));
        if self.rows.is_none() && self.reversed.binary_search(&(low, high)).is_ok() {
            (high, low)
        } else {
            (low, high)
        }
    }

    /// The share of a pair's demand that goes against its [direction](Self::directed). It is above 0
    /// only where a reader added up both directions.
    #[doc(hidden)]
    pub fn return_share(&self, (u, v): (usize, usize)) -> f64 {
        let found = self.return_shares.binary_search_by_key(&(u.min(v), u.max(v)), |own| own.0);
        found.map_or(0.0, |place| self.return_shares[place].1)
    }

    /// The numbers of rows and columns, if the demand was given as a bipartite matrix.
    pub fn sides(&self) -> Option<(usize, usize)> {
        self.rows.map(|rows| (rows, self.node_count() - rows))
    }

    /// The length of the period in the user's units: 1 unless it was set.
    pub fn horizon(&self) -> f64 {
        self.horizon
    }

    /// The demand in whole numbers, or `None` if no grid of at most 2⁵⁰ ticks holds it.
    ///
    /// Without a stated scale, the grid is the coarsest power of ten that holds every decimal, or
    /// else the common denominator of simple fractions such as `1.0 / 3.0`.
    pub fn ticks(&self) -> Option<Ticks> {
        match self.scale {
            Some(scale) => ticks::on_grid(self.graph.weights(), scale),
            None => ticks::infer(self.graph.weights()),
        }
    }

    /// What to multiply the sum of squared edge residuals by to get the *error*: the squared
    /// Frobenius norm of the residual matrix over its number of entries.
    pub fn error_factor(&self) -> f64 {
        match self.sides() {
            Some((rows, columns)) => 1.0 / (rows as f64 * columns as f64).max(1.0),
            None => 2.0 / (self.node_count() as f64).powi(2).max(1.0),
        }
    }
}

impl TryFrom<Graph> for Demand {
    type Error = Error;

    fn try_from(mut graph: Graph) -> Result<Self, Error> {
        let invalid = graph.weighted_edges().find(|edge| !(0.0..=MAX_DEMAND).contains(&edge.2));
        if let Some((u, v, weight)) = invalid {
            return Err(Error::DemandOutOfRange { u, v, weight });
        }
        if graph.weights().contains(&0.0) {
            let demanded = graph.weighted_edges().filter(|edge| edge.2 > 0.0);
            graph = Graph::from_edges(graph.node_count(), demanded)?;
        }
        Ok(Self {
            graph,
            names: None,
            rows: None,
            horizon: 1.0,
            scale: None,
            reversed: Vec::new(),
            return_shares: Vec::new(),
            keys: None,
        })
    }
}

pub(crate) fn checked_horizon(horizon: f64) -> Result<f64, Error> {
    let valid = (1e-100..=1e100).contains(&horizon);
    Error::check_setting(valid, "the horizon", horizon, "a positive number").map(|()| horizon)
}

/// Whether two mirrored matrix entries agree, allowing for the rounding in a computed matrix.
pub(crate) fn mirrors(upper: f64, lower: f64) -> bool {
    (upper - lower).abs() <= 1e-12 * upper.abs().max(lower.abs())
}

fn check_width(rows: &[impl AsRef<[f64]>], width: usize) -> Result<(), Error> {
    match rows.iter().position(|row| row.as_ref().len() != width) {
        Some(i) => Error::check_length(&format!("row {i}"), rows[i].as_ref().len(), width),
        None => Ok(()),
    }
}
