//! The one rule beyond a node's: a set of nodes with a limit on the pairs inside it.

use super::{Link, Problem, Remainder};

/// No term has more than `pairs` of these edges. So their amounts must fit in `pairs` horizons.
#[derive(Debug, Clone)]
pub(crate) struct PairLimit {
    /// The edges with both ends in the set.
    pub edges: Vec<usize>,
    pub pairs: usize,
}

impl PairLimit {
    /// An odd number of nodes, in ascending order. One of them is always left out (Edmonds, 1965).
    pub fn odd_set(problem: &Problem, nodes: &[usize]) -> Self {
        let mut edges = Vec::new();
        for &node in nodes {
            for &Link { node: other, edge } in &problem.stars[node] {
                if node < other as usize && nodes.binary_search(&(other as usize)).is_ok() {
                    edges.push(edge as usize);
                }
            }
        }
        Self { edges, pairs: nodes.len() / 2 }
    }

    /// The sum of the amounts inside the set.
    pub fn load<A: Copy + Into<i128>>(&self, amounts: &[A]) -> i128 {
        self.edges.iter().map(|&edge| amounts[edge].into()).sum()
    }

    /// The ticks that may still go unused, counted once for each pair by which a term is below the
    /// limit. The set is overloaded if this is negative.
    pub fn slack(&self, left: &Remainder) -> i128 {
        self.pairs as i128 * i128::from(left.horizon) - self.load(&left.amounts)
    }
}
