//! A demand in the user's own ids.

use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;
use std::ops::Deref;

use crate::{Amount, Cover, Demand, Error, InputError, Matching, Quotas, Schedule};

/// A [`Demand`] between your own ids: strings, enums, UUIDs, or anything `Eq + Hash + Clone`.
///
/// Pass it wherever a demand is wanted, and hand the result back to it to read that in your ids and
/// your units. A pair keeps the direction in which it was given.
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
    demand: Demand,
    /// The ids of the rows and of the columns. Without sides, each has those of all the nodes.
    sources: Vec<A>,
    targets: Vec<B>,
}

/// Some pairs that are connected, and when.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Slot<A, B = A> {
    /// When the pairs begin to be served, in the units of the horizon, or of a cover's fabric.
    pub start: f64,
    /// When they end.
    pub end: f64,
    /// The switch of a cover, from 0. A schedule has only that one.
    pub switch: usize,
    /// The pairs, each in the direction in which it was given.
    pub pairs: Vec<(A, B)>,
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
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PairError<A, B = A> {
    /// The pair as it was given, unless the fault is in their number.
    pub pair: Option<(A, B)>,
    /// What is wrong. Its nodes are numbered in the order in which they first appear.
    pub cause: InputError,
}

/// A result that a [`Network`] can list as [slots](Network::slots): a [`Schedule`] or a [`Cover`].
pub trait Timed {
    /// Each term's start, end, switch and matching, after a check against the demand.
    #[doc(hidden)]
    fn timed(&self, demand: &Demand) -> Result<Vec<(f64, f64, usize, &Matching)>, Error>;
}

impl Timed for Schedule {
    fn timed(&self, demand: &Demand) -> Result<Vec<(f64, f64, usize, &Matching)>, Error> {
        self.to_mix(demand)?;
        let mut end = 0.0;
        let terms = self.terms().iter().map(|term| {
            let start = end;
            // To twelve digits, so that a third of 24 hours ends at 8.
            end += term.weight() * demand.horizon();
            let [start, end] =
                [start, end].map(|time: f64| format!("{time:.11e}").parse().unwrap_or(time));
            (start, end, 0, term.matching())
        });
        Ok(terms.collect())
    }
}

impl Timed for Cover {
    fn timed(&self, demand: &Demand) -> Result<Vec<(f64, f64, usize, &Matching)>, Error> {
        let terms = self.terms().iter();
        Cover::from_terms(
            demand,
            self.fabric(),
            terms.clone().map(|t| (t.switch, t.matching.clone(), t.duration)),
        )?;
        Ok(terms
            .map(|term| (term.start, term.start + term.duration, term.switch, &term.matching))
            .collect())
    }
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
        edges.iter_mut().for_each(|edge| edge.1 += count);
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
                Ok(demand) => return Ok(Self { demand, sources, targets }),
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

    /// The terms of a schedule or a cover, in their order.
    ///
    /// # Errors
    /// If the result does not belong to this network.
    pub fn slots(&self, result: &impl Timed) -> Result<Vec<Slot<A, B>>, Error> {
        let slot = |(start, end, switch, matching): (_, _, _, &Matching)| Slot {
            start,
            end,
            switch,
            pairs: self.pairs(matching.edges()),
        };
        Ok(result.timed(&self.demand)?.into_iter().map(slot).collect())
    }

    /// Pairs of the demand's nodes in your ids, such as those of a term that was drawn. Any that the
    /// network does not have are left out.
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
    /// [`Schedule::residual`] or [`Cover::left`].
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

    /// The amounts as chances with [`Quotas`]. `group` gives the name of a node's group, if it has one.
    ///
    /// # Errors
    /// As [`Quotas::new`].
    pub fn quotas(
        &self,
        mut group: impl FnMut(Node<&A, &B>) -> Option<String>,
    ) -> Result<Quotas, Error> {
        let nodes = self.sources.iter().map(Node::Row).chain(self.targets.iter().map(Node::Column));
        Quotas::new(&self.demand)?
            .with_groups(nodes.enumerate().filter_map(|(node, id)| Some((node, group(id)?))))
    }

    /// The number of the first node that is a target.
    fn offset(&self) -> usize {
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
