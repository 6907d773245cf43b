//! The demand in the form that the algorithms work on.

use matching_core::Blossom;

use crate::{Demand, Graph, InputError, Matching, Oracle};

/// The edge indices of a matching, in ascending order.
pub(crate) type EdgeSet = Vec<u32>;

/// A demand without its isolated nodes. Edge indices are those of the demand.
#[derive(Debug)]
pub(crate) struct Problem {
    pub graph: Graph,
    /// The demand's number for each node.
    pub original: Vec<usize>,
    /// For each node, its (neighbour, edge) pairs in ascending order.
    pub stars: Vec<Vec<(u32, u32)>>,
    /// Whether each node is in a component with an odd cycle.
    pub in_odd_component: Vec<bool>,
}

impl Problem {
    pub fn new(demand: &Demand) -> Result<Self, InputError> {
        let edges = demand.graph().edges();
        let mut original: Vec<usize> = edges.iter().flat_map(|&(u, v)| [u, v]).collect();
        original.sort_unstable();
        original.dedup();
        let compact = |node| original.partition_point(|&other| other < node);
        let edges = demand.graph().weighted_edges().map(|(u, v, w)| (compact(u), compact(v), w));
        let graph = Graph::from_edges(original.len(), edges)?;
        let mut stars = vec![Vec::new(); original.len()];
        for (edge, &(u, v)) in graph.edges().iter().enumerate() {
            stars[u].push((v as u32, edge as u32));
            stars[v].push((u as u32, edge as u32));
        }
        let in_odd_component = odd_components(&stars);
        Ok(Self { graph, original, stars, in_odd_component })
    }

    pub fn nodes(&self) -> usize {
        self.stars.len()
    }

    pub fn edges(&self) -> usize {
        self.graph.edge_count()
    }

    pub fn demand(&self) -> &[f64] {
        self.graph.weights()
    }

    pub fn ends(&self, edge: u32) -> (usize, usize) {
        self.graph.edges()[edge as usize]
    }

    pub fn edge_between(&self, u: usize, v: usize) -> Option<u32> {
        let star = &self.stars[u];
        star.binary_search_by_key(&(v as u32), |arc| arc.0).ok().map(|at| star[at].1)
    }

    pub fn largest_demand(&self) -> f64 {
        self.demand().iter().copied().fold(0.0, f64::max)
    }

    pub fn largest_load(&self) -> f64 {
        self.loads(|edge| self.demand()[edge]).into_iter().fold(0.0, f64::max)
    }

    /// For each node, the sum of `amount` over its edges.
    pub fn loads(&self, amount: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut loads = vec![0.0; self.nodes()];
        for (edge, &(u, v)) in self.graph.edges().iter().enumerate() {
            let amount = amount(edge);
            loads[u] += amount;
            loads[v] += amount;
        }
        loads
    }

    /// The oracle's matching under these edge weights.
    pub fn best_matching(
        &self,
        blossom: &mut Blossom,
        oracle: Oracle,
        weights: Vec<f64>,
    ) -> EdgeSet {
        // Demands are bounded, so weights derived from them are finite.
        let Ok(graph) = self.graph.with_weights(weights) else { return EdgeSet::new() };
        let matching = match oracle {
            Oracle::MaxWeight => blossom.max_weight(&graph),
            Oracle::MaxCardinality => blossom.max_cardinality(&graph),
        };
        matching.edges().iter().filter_map(|&(u, v)| self.edge_between(u, v)).collect()
    }
}

/// The indices of a matching's edges, or the first edge that has no demand.
pub(crate) fn edge_set(demand: &Demand, matching: &Matching) -> Result<EdgeSet, (usize, usize)> {
    let index = |&(u, v): &_| demand.graph().edge_index(u, v).map(|e| e as u32).ok_or((u, v));
    matching.edges().iter().map(index).collect()
}

fn odd_components(stars: &[Vec<(u32, u32)>]) -> Vec<bool> {
    let mut side = vec![None; stars.len()];
    let mut odd = vec![false; stars.len()];
    for root in 0..stars.len() {
        if side[root].is_some() {
            continue;
        }
        side[root] = Some(false);
        let (mut members, mut visited, mut clash) = (vec![root], 0, false);
        while let Some(&u) = members.get(visited) {
            visited += 1;
            for &(v, _) in &stars[u] {
                let v = v as usize;
                clash |= side[v] == side[u];
                if side[v].is_none() {
                    side[v] = side[u].map(|side| !side);
                    members.push(v);
                }
            }
        }
        members.into_iter().for_each(|node| odd[node] = clash);
    }
    odd
}
