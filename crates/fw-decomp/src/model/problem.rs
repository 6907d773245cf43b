//! The demand in the form that the algorithms work on.

use matching_core::{Blossom, Demand, Error as InputError, Graph, Matching};

use super::Amount;

/// Above this many edges the searches no longer run from the cache, and take fewer, longer tries.
const LARGE_EDGES: usize = 2000;

/// A blossom search takes about this many times as long as an assignment of as many edges.
const BLOSSOM_WORK: f64 = 10.0;

/// Which matching of the residual a Frank-Wolfe or greedy step takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Oracle {
    /// The heaviest. With it, FCFW converges on every demand that fits.
    #[default]
    MaxWeight,
    /// The heaviest among the largest, as in the paper's code. It is often shorter on dense
    /// demands, and stalls on those that need small matchings.
    MaxCardinality,
}

/// An edge as one of its ends sees it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Link {
    /// The other end.
    pub node: u32,
    pub edge: u32,
}

impl Link {
    /// The seat of a node that has no partner.
    pub const IDLE: Self = Self { node: u32::MAX, edge: u32::MAX };
}

/// The edge indices of a matching, in ascending order.
pub(crate) type EdgeSet = Vec<u32>;

/// A demand without its isolated nodes. Edge indices are those of the demand.
#[derive(Debug)]
pub(crate) struct Problem {
    pub graph: Graph,
    /// The demand's number for each node.
    pub original: Vec<usize>,
    /// For each node, its links in ascending order.
    pub stars: Vec<Vec<Link>>,
    /// Whether each node is in a component with an odd cycle.
    pub in_odd_component: Vec<bool>,
    /// Outside those components, every edge has one end for which this is true.
    pub is_left: Vec<bool>,
    bipartite: bool,
    /// See [`Demand::error_factor`].
    pub error_factor: f64,
}

impl Problem {
    pub fn new(demand: &Demand) -> Result<Self, InputError> {
        Self::of_graph(demand.graph().clone(), demand.error_factor())
    }

    pub fn of_graph(mut graph: Graph, error_factor: f64) -> Result<Self, InputError> {
        let mut degrees = vec![0u32; graph.node_count()];
        for &(u, v) in graph.edges() {
            degrees[u] += 1;
            degrees[v] += 1;
        }
        let original: Vec<usize> = (0..degrees.len()).filter(|&node| degrees[node] > 0).collect();
        if original.len() < degrees.len() {
            let compact = |node| original.partition_point(|&other| other < node);
            let edges = graph.weighted_edges().map(|(u, v, w)| (compact(u), compact(v), w));
            graph = Graph::from_edges(original.len(), edges)?;
        }
        let mut stars: Vec<Vec<Link>> =
            original.iter().map(|&node| Vec::with_capacity(degrees[node] as usize)).collect();
        for (edge, &(u, v)) in graph.edges().iter().enumerate() {
            stars[u].push(Link { node: v as u32, edge: edge as u32 });
            stars[v].push(Link { node: u as u32, edge: edge as u32 });
        }
        let (is_left, in_odd_component) = two_colouring(&stars);
        let bipartite = !in_odd_component.contains(&true);
        Ok(Self { graph, original, stars, in_odd_component, is_left, bipartite, error_factor })
    }

    pub fn nodes(&self) -> usize {
        self.stars.len()
    }

    pub fn edges(&self) -> usize {
        self.graph.edge_count()
    }

    pub fn is_large(&self) -> bool {
        self.edges() > LARGE_EDGES
    }

    pub fn is_bipartite(&self) -> bool {
        self.bipartite
    }

    /// What a heaviest matching costs, in edges of an assignment problem.
    pub fn matching_work(&self) -> f64 {
        self.edges() as f64 * if self.bipartite { 1.0 } else { BLOSSOM_WORK }
    }

    pub fn largest_degree(&self) -> usize {
        self.stars.iter().map(Vec::len).max().unwrap_or(0)
    }

    pub fn demand(&self) -> &[f64] {
        self.graph.weights()
    }

    pub fn ends(&self, edge: u32) -> (usize, usize) {
        self.graph.edges()[edge as usize]
    }

    pub fn edge_between(&self, u: usize, v: usize) -> Option<u32> {
        let star = &self.stars[u];
        star.binary_search_by_key(&(v as u32), |link| link.node).ok().map(|at| star[at].edge)
    }

    pub fn largest_demand(&self) -> f64 {
        self.demand().iter().copied().fold(0.0, f64::max)
    }

    pub fn total_demand(&self) -> f64 {
        self.demand().iter().sum()
    }

    pub fn largest_load(&self) -> f64 {
        self.loads(|edge| self.demand()[edge]).into_iter().fold(0.0, f64::max)
    }

    /// For each node, the sum of `amount` over its edges.
    pub fn loads<A: Amount>(&self, amount: impl Fn(usize) -> A) -> Vec<A> {
        let mut loads = vec![A::ZERO; self.nodes()];
        for (edge, &(u, v)) in self.graph.edges().iter().enumerate() {
            let amount = amount(edge);
            loads[u] += amount;
            loads[v] += amount;
        }
        loads
    }

    /// The oracle's matching under these edge weights.
    pub(super) fn blossom_matching(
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

/// For each node, its side, and whether its component has an edge within one side.
fn two_colouring(stars: &[Vec<Link>]) -> (Vec<bool>, Vec<bool>) {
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
            for link in &stars[u] {
                let v = link.node as usize;
                clash |= side[v] == side[u];
                if side[v].is_none() {
                    side[v] = side[u].map(|side| !side);
                    members.push(v);
                }
            }
        }
        for node in members {
            odd[node] = clash;
        }
    }
    (side.into_iter().map(|side| side == Some(false)).collect(), odd)
}
