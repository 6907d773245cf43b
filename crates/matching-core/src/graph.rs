use std::sync::Arc;

use crate::{Error, Matching};

/// A sparse undirected graph with finite weights of any sign.
///
/// Edges are stored as `(u, v)` with `u < v`, in ascending order, whatever order they were given
/// in. An edge's place in that order is its *index*: the number of its weight, its QUBO variable
/// and its qubit.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Graph {
    nodes: usize,
    edges: Arc<Vec<(usize, usize)>>,
    /// For each node up to the last that is an edge's lower end, the index of its first such edge.
    firsts: Arc<Vec<usize>>,
    weights: Vec<f64>,
}

impl Graph {
    /// The most nodes that a graph may have.
    pub const MAX_NODES: usize = 1 << 24;

    /// Builds a graph on nodes `0..nodes` from `(u, v, weight)` triples.
    ///
    /// # Errors
    /// Names the first self-loop, repeated edge, unknown node or non-finite weight.
    pub fn from_edges(
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, Error> {
        if nodes > Self::MAX_NODES {
            return Err(Error::TooManyNodes { nodes });
        }
        let mut sorted = Vec::new();
        for (u, v, weight) in edges {
            if u.max(v) >= nodes {
                return Err(Error::NodeOutOfRange { u, v, nodes });
            }
            if u == v {
                return Err(Error::SelfLoop { node: u });
            }
            if !weight.is_finite() {
                return Err(Error::NotFinite { u, v, weight });
            }
            sorted.push(((u.min(v), u.max(v)), weight));
        }
        sorted.sort_unstable_by_key(|&(edge, _)| edge);
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let (u, v) = pair[0].0;
            return Err(Error::RepeatedEdge { u, v });
        }
        let mut firsts = Vec::new();
        for (index, &((u, _), _)) in sorted.iter().enumerate() {
            firsts.resize(u + 1, index);
        }
        let (edges, weights) = sorted.into_iter().unzip();
        Ok(Self { nodes, edges: Arc::new(edges), firsts: Arc::new(firsts), weights })
    }

    /// The same edges with other weights, one per edge index. The edge list is shared, not copied.
    ///
    /// # Errors
    /// If the number of weights is wrong, or one is not finite.
    pub fn with_weights(&self, weights: Vec<f64>) -> Result<Self, Error> {
        Error::check_length("the list of weights", weights.len(), self.edge_count())?;
        if let Some(index) = weights.iter().position(|weight| !weight.is_finite()) {
            let (u, v) = self.edges[index];
            return Err(Error::NotFinite { u, v, weight: weights[index] });
        }
        Ok(self.reweighted(weights))
    }

    /// As `with_weights`, for weights that the caller knows to be finite and one for each edge.
    pub(crate) fn reweighted(&self, weights: Vec<f64>) -> Self {
        let (edges, firsts) = (Arc::clone(&self.edges), Arc::clone(&self.firsts));
        Self { nodes: self.nodes, edges, firsts, weights }
    }

    /// The number of nodes, isolated ones included.
    pub fn node_count(&self) -> usize {
        self.nodes
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The ends of each edge, by index.
    pub fn edges(&self) -> &[(usize, usize)] {
        &self.edges
    }

    /// The weight of each edge, by index.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// Each edge as `(u, v, weight)`, by index.
    pub fn weighted_edges(&self) -> impl ExactSizeIterator<Item = (usize, usize, f64)> + '_ {
        self.edges.iter().zip(&self.weights).map(|(&(u, v), &weight)| (u, v, weight))
    }

    /// The index of the edge between `u` and `v`, in either order. O(log m).
    pub fn edge_index(&self, u: usize, v: usize) -> Option<usize> {
        let (u, v) = (u.min(v), u.max(v));
        let first = *self.firsts.get(u)?;
        let own = &self.edges[first..self.firsts.get(u + 1).copied().unwrap_or(self.edges.len())];
        // The far ends rise by at least one, which leaves few places to look in a dense graph.
        let to = own.len().min(v.checked_sub(own.first()?.1)?.saturating_add(1));
        let from = (own.len() - 1).saturating_sub(own.last()?.1.checked_sub(v)?);
        Some(first + from + own.get(from..to)?.binary_search(&(u, v)).ok()?)
    }

    /// The total weight of a matching, or `None` if it has an edge that this graph lacks.
    pub fn weight_of(&self, matching: &Matching) -> Option<f64> {
        let mut edges = matching.edges().iter();
        edges.try_fold(0.0, |sum, &(u, v)| Some(sum + self.weights[self.edge_index(u, v)?]))
    }

    /// The matching made of the edges at these indices, which the caller knows to be disjoint.
    pub(crate) fn matching_at(&self, indices: impl IntoIterator<Item = usize>) -> Matching {
        Matching::from_disjoint(indices.into_iter().map(|index| self.edges[index]).collect())
    }
}
