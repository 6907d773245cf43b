//! A demand in the user's own ids.

use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;
use std::ops::Deref;

use super::keys;
use crate::{Allocations, Amount, Cause, Demand, Error, InputError, Quotas};

/// A [`Demand`] between your own ids: strings, enums, UUIDs, or anything `Eq + Hash + Clone`.
///
/// Pass it wherever a demand is wanted, and hand the result back to it to read that in your ids and
/// your units. A pair keeps the direction in which it was given. A result knows its ids, so a
/// network that is built again, with the pairs in any order, still reads it rightly.
///
/// ```
/// use fw_decomp::{Decomposer, Network};
///
/// #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
/// enum Site { Wind, Solar, Depot, School }
/// use Site::*;
///
/// let hours = [(Wind, Depot, 9.0), (Solar, School, 9.0), (Solar, Depot, 4.0)];
/// let trades = Network::from_pairs(hours)?.with_horizon(24.0)?;
/// let slots = trades.slots(&Decomposer::new().run(&trades)?)?;
/// assert_eq!(slots[0].pairs, [(Wind, Depot), (Solar, School)]);
/// assert_eq!((slots[1].start, slots[1].end), (9.0, 13.0));
/// # Ok::<(), fw_decomp::BoxError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Network<A, B = A> {
    pub(crate) demand: Demand,
    /// The ids of the rows and of the columns. Without sides, each has those of all the nodes.
    pub(crate) sources: Vec<A>,
    pub(crate) targets: Vec<B>,
    /// Each node that is in a group, with the group's name.
    pub(crate) groups: Vec<(usize, String)>,
}

/// A node of a [`Network`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Node<A, B = A> {
    /// A node of a network that has no sides.
    Site(A),
    /// A row, or a sender.
    Row(A),
    /// A column, or a receiver.
    Column(B),
}

/// A pair that cannot be part of a [`Network`].
///
/// It holds the ids, so if those are borrowed it cannot become a boxed error. `?` turns it into an
/// [`Error`], which can: return that, or write `.map_err(fw_decomp::Error::from)?`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PairError<A, B = A> {
    /// The pair as it was given, unless the fault is in their number.
    pub pair: Option<(A, B)>,
    /// What is wrong. Its nodes are numbered in the order in which they first appear.
    pub cause: InputError,
}

/// Numbers ids in the order in which they first appear.
struct Numbering<K> {
    numbers: HashMap<K, usize>,
    ids: Vec<K>,
}

impl<K: Eq + Hash + Clone> Numbering<K> {
    fn new() -> Self {
        Self { numbers: HashMap::new(), ids: Vec::new() }
    }

    fn number(&mut self, id: K) -> usize {
        *self.numbers.entry(id).or_insert_with_key(|id| {
            self.ids.push(id.clone());
            self.ids.len() - 1
        })
    }
}

impl<K: Eq + Hash + Clone> Network<K> {
    /// Builds a network from `(one, other, amount)` triples, in which each id is one node: it
    /// serves one pair at a time, whichever end it is.
    ///
    /// # Errors
    /// Names a pair that joins an id to itself, is given twice in either direction, or has an amount
    /// that is negative or not finite.
    pub fn from_pairs(
        pairs: impl IntoIterator<Item = (K, K, impl Amount)>,
    ) -> Result<Self, PairError<K>> {
        let mut nodes = Numbering::new();
        let edges = pairs
            .into_iter()
            .map(|(u, v, amount)| (nodes.number(u), nodes.number(v), amount.to_f64()));
        let edges: Vec<_> = edges.collect();
        Self::checked(nodes.ids.clone(), nodes.ids, None, &edges)
    }

    /// Builds a network from any `petgraph` graph, in its node ids. The edges of a directed graph go
    /// from senders to receivers, so a node may send and receive at once.
    ///
    /// ```
    /// use fw_decomp::{Coverer, Network};
    /// use petgraph::{graphmap::DiGraphMap, visit::EdgeRef};
    ///
    /// let bytes = DiGraphMap::<_, u32>::from_edges([("a", "b", 5), ("b", "a", 5)]);
    /// let traffic = Network::from_graph(&bytes, |edge| *edge.weight())?;
    /// let slots = traffic.slots(&Coverer::new().delay(1.0).run(&traffic)?)?;
    /// assert_eq!(slots[0].pairs, [("a", "b"), ("b", "a")]);
    /// # Ok::<(), fw_decomp::BoxError>(())
    /// ```
    ///
    /// # Errors
    /// As [`from_pairs`](Self::from_pairs) or [`from_cells`](Self::from_cells).
    #[cfg(feature = "petgraph")]
    #[doc(alias = "from_petgraph")]
    pub fn from_graph<G, W: Amount>(
        graph: G,
        mut amount: impl FnMut(G::EdgeRef) -> W,
    ) -> Result<Self, PairError<K>>
    where
        G: petgraph::visit::IntoEdgeReferences<NodeId = K> + petgraph::visit::GraphProp,
    {
        use petgraph::visit::EdgeRef;

        let edges =
            graph.edge_references().map(|edge| (edge.source(), edge.target(), amount(edge)));
        if graph.is_directed() { Self::from_cells(edges) } else { Self::from_pairs(edges) }
    }
}

impl<A: Eq + Hash + Clone, B: Eq + Hash + Clone> Network<A, B> {
    /// Builds a matrix from `(row, column, amount)` triples. Rows and columns are separate nodes even
    /// if their ids are equal, as are the sending and the receiving side of a port.
    ///
    /// # Errors
    /// Names a cell that is given twice, or whose amount is negative or not finite.
    pub fn from_cells(
        cells: impl IntoIterator<Item = (A, B, impl Amount)>,
    ) -> Result<Self, PairError<A, B>> {
        let (mut rows, mut columns) = (Numbering::new(), Numbering::new());
        let cells = cells
            .into_iter()
            .map(|(u, v, amount)| (rows.number(u), columns.number(v), amount.to_f64()));
        let mut edges: Vec<_> = cells.collect();
        let count = rows.ids.len();
        for edge in &mut edges {
            edge.1 += count;
        }
        Self::checked(rows.ids, columns.ids, Some(count), &edges)
    }

    fn checked(
        sources: Vec<A>,
        targets: Vec<B>,
        rows: Option<usize>,
        edges: &[(usize, usize, f64)],
    ) -> Result<Self, PairError<A, B>> {
        let offset = rows.unwrap_or(0);
        let demand = Demand::from_edges(offset + targets.len(), edges.iter().copied());
        let cause =
            match demand.and_then(|demand| rows.into_iter().try_fold(demand, Demand::with_rows)) {
                Ok(demand) => return Ok(Self::keyed(demand, sources, targets)),
                Err(cause) => cause,
            };
        let ends = match cause {
            InputError::SelfLoop { node } => Some((node, node)),
            InputError::RepeatedEdge { u, v }
            | InputError::NotFinite { u, v, .. }
            | InputError::DemandOutOfRange { u, v, .. } => Some((u, v)),
            _ => None,
        };
        let given = edges.iter().rfind(|&&(u, v, _)| ends == Some((u, v)) || ends == Some((v, u)));
        Err(PairError {
            pair: given.map(|&(u, v, _)| (sources[u].clone(), targets[v - offset].clone())),
            cause,
        })
    }

    pub(crate) fn keyed(demand: Demand, sources: Vec<A>, targets: Vec<B>) -> Self {
        let rows = demand.sides().map_or(0, |sides| sides.0);
        let demand = demand.with_keys(keys::of(&sources[..rows], &targets));
        Self { demand, sources, targets, groups: Vec::new() }
    }
}

impl Network<usize> {
    /// A demand whose ids are its nodes' own numbers, for the command and Python.
    #[doc(hidden)]
    pub fn numbered(demand: Demand) -> Self {
        let (nodes, rows) = (demand.node_count(), demand.sides().map(|sides| sides.0));
        let (sources, targets) = (0..rows.unwrap_or(nodes), rows.unwrap_or(0)..nodes);
        Self { demand, sources: sources.collect(), targets: targets.collect(), groups: Vec::new() }
    }

    /// Builds a matrix from its rows: nested arrays or vectors, or `array.rows()` of `ndarray`. The
    /// ids are the indices of the rows and of the columns, each from 0. A cell that is below 0 by no
    /// more than 1e-6, as a solver may leave it, counts as 0.
    ///
    /// # Errors
    /// If the rows differ in length, or a cell is negative or not finite.
    #[doc(alias = "from_ndarray", alias = "from_matrix")]
    pub fn from_rows(
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Amount>>,
    ) -> Result<Self, InputError> {
        let noise = -Allocations::DEFAULT_EDGE_ERROR..0.0;
        let mut matrix = Vec::new();
        for row in rows {
            let cells = row.into_iter().map(Amount::to_f64);
            matrix.push(Vec::from_iter(
                cells.map(|cell| if noise.contains(&cell) { 0.0 } else { cell }),
            ));
        }
        let (sources, targets) = (0..matrix.len(), 0..matrix.first().map_or(0, Vec::len));
        Ok(Self::keyed(Demand::from_bipartite(&matrix)?, sources.collect(), targets.collect()))
    }
}

impl<A: Clone, B: Clone> Network<A, B> {
    /// Sets the length of the period, in the units of the amounts.
    ///
    /// # Errors
    /// If `horizon` is not a positive number.
    pub fn with_horizon(self, horizon: f64) -> Result<Self, InputError> {
        Ok(Self { demand: self.demand.with_horizon(horizon)?, ..self })
    }

    /// Names each node after its id, for reports, stored files and messages.
    ///
    /// # Errors
    /// Never for a network of this crate's making; the names are checked like any others.
    pub fn named(self) -> Result<Self, InputError>
    where
        A: fmt::Display,
        B: fmt::Display,
    {
        let rows = self.sources.iter().take(self.offset()).map(A::to_string);
        let names = Vec::from_iter(rows.chain(self.targets.iter().map(B::to_string)));
        Ok(Self { demand: self.demand.with_names(names)?, ..self })
    }

    /// Puts rows and columns into named groups, for a [lottery](crate::Decomposer::make_lottery).
    /// Every outcome then also gives each node its sum over each group of the other side, rounded
    /// down or up. Capacities need no group: a node's capacity is the sum of its probabilities.
    #[must_use]
    #[doc(alias = "capacities")]
    pub fn with_groups(mut self, group: impl FnMut(Node<&A, &B>) -> Option<String>) -> Self {
        self.groups = self.members(group);
        self
    }

    /// Pairs of this network's own node numbers, in your ids. Any that it does not have are left
    /// out. Bare numbers cannot be checked, so read a stored result with [`slots`](Self::slots).
    pub fn pairs(&self, pairs: &[(usize, usize)]) -> Vec<(A, B)> {
        let ids = |&pair: &(usize, usize)| {
            let (from, to) = self.demand.directed(pair);
            Some((
                self.sources.get(from)?.clone(),
                self.targets.get(to.checked_sub(self.offset())?)?.clone(),
            ))
        };
        pairs.iter().filter_map(ids).collect()
    }

    /// Each pair with its figure from a list that goes by edge index, such as
    /// [`Schedule::residual`](crate::Schedule::residual). A bare list cannot be checked, so read a
    /// stored result with [`unserved`](Self::unserved).
    pub fn by_pair(&self, figures: &[f64]) -> Vec<(A, B, f64)> {
        let pairs = self.pairs(self.demand.graph().edges()).into_iter().zip(figures);
        pairs.map(|((from, to), &figure)| (from, to, figure)).collect()
    }

    /// Nodes of the demand in your ids, such as those of an [`Overload`](crate::Overload) or an
    /// [`Error`]. Any that the network does not have are left out.
    pub fn nodes(&self, nodes: &[usize]) -> Vec<Node<A, B>> {
        let id = |&node: &usize| match self.demand.sides() {
            None => self.sources.get(node).cloned().map(Node::Site),
            Some((rows, _)) if node < rows => self.sources.get(node).cloned().map(Node::Row),
            Some((rows, _)) => self.targets.get(node - rows).cloned().map(Node::Column),
        };
        nodes.iter().filter_map(id).collect()
    }

    /// The amounts as probabilities on numbered nodes. `group` gives the name of a node's group, if it
    /// has one. It takes no capacities: those are the sums of the probabilities.
    ///
    /// # Errors
    /// As [`Quotas::new`].
    pub fn quotas(
        &self,
        group: impl FnMut(Node<&A, &B>) -> Option<String>,
    ) -> Result<Quotas, Error> {
        Quotas::new(&self.demand)?.with_groups(self.members(group))
    }

    pub(crate) fn own_quotas(&self) -> Result<Quotas, Error> {
        Quotas::new(&self.demand)?.with_groups(self.groups.iter().cloned())
    }

    fn members(
        &self,
        mut group: impl FnMut(Node<&A, &B>) -> Option<String>,
    ) -> Vec<(usize, String)> {
        let rows = self.sources[..self.offset()].iter().map(Node::Row);
        let nodes = rows.chain(self.targets.iter().map(Node::Column)).enumerate();
        nodes.filter_map(|(node, id)| Some((node, group(id)?))).collect()
    }

    /// The number of the first node that is a target.
    pub(crate) fn offset(&self) -> usize {
        self.demand.sides().map_or(0, |sides| sides.0)
    }
}

impl<A, B> Deref for Network<A, B> {
    type Target = Demand;

    fn deref(&self) -> &Demand {
        &self.demand
    }
}

impl<A: fmt::Debug, B: fmt::Debug> fmt::Display for PairError<A, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(pair) = &self.pair else { return self.cause.fmt(f) };
        match self.cause {
            InputError::SelfLoop { .. } => write!(f, "the pair {pair:?} joins a node to itself"),
            InputError::NotFinite { weight, .. } | InputError::DemandOutOfRange { weight, .. } => {
                write!(f, "the pair {pair:?} has the amount {weight:?}; it must be from 0 to 1e100")
            }
            _ => write!(f, "the pair {pair:?} is given twice"),
        }
    }
}

impl<A: fmt::Debug, B: fmt::Debug> std::error::Error for PairError<A, B> {}

impl<A: fmt::Debug, B: fmt::Debug> From<PairError<A, B>> for Error {
    fn from(error: PairError<A, B>) -> Self {
        Self::refused(Cause::Input, error.to_string())
    }
}
