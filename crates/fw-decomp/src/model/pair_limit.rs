//! The one rule beyond a node's: a set of nodes with a limit on the pairs inside it.

use super::rounding::LONG_SUM;
use super::{EdgeSet, Link, Problem, Remainder};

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

    /// The set of all the nodes, on which a fabric may put a limit.
    pub fn of_all(problem: &Problem, pairs: usize) -> Self {
        Self { edges: Vec::from_iter(0..problem.edges()), pairs }
    }

    /// The least that the durations add up to. The margin covers the sum's rounding.
    pub fn least_horizon(&self, times: &[f64]) -> f64 {
        let total: f64 = self.edges.iter().map(|&edge| times[edge]).sum();
        total / self.pairs as f64 * (1.0 - LONG_SUM)
    }

    pub fn fewest_terms(&self) -> usize {
        self.edges.len().div_ceil(self.pairs)
    }

    /// Cuts a matching down to the so many `pairs` that gain most.
    pub fn keep_best(pairs: usize, set: &mut EdgeSet, gain: impl Fn(usize) -> f64) {
        if set.len() > pairs {
            set.sort_by(|&a, &b| gain(b as usize).total_cmp(&gain(a as usize)));
            set.truncate(pairs);
            set.sort_unstable();
        }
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
