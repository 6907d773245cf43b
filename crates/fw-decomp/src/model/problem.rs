//! The demand in the form that the algorithms work on.

use std::ops::AddAssign;

use matching_core::{Demand, Error as InputError, Graph, Matching};

use super::Limits;
use super::rounding::LONG_SUM;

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

    #[inline(always)]
    pub fn is_idle(self) -> bool {
        self.edge == u32::MAX
    }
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
    /// For each node, the first node of its component.
    component: Vec<usize>,
    bipartite: bool,
    /// In a bipartite problem, the nodes of its rows and of its columns, and each edge's cell.
    pub sides: [Vec<usize>; 2],
    pub cells: Vec<(u32, u32)>,
    /// In a lottery, whether every term must serve each node. Otherwise it is empty.
    pub full: Vec<bool>,
    /// Node by node, the edge to each other node. It is empty for a large problem.
    between: Box<[u32]>,
    nodes: usize,
    /// See [`Demand::error_factor`].
    pub error_factor: f64,
    pub limits: Limits,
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
        let (nodes, limits) = (stars.len(), Limits::current());
        let mut problem = Self {
            graph,
            original,
            stars,
            in_odd_component: vec![false; nodes],
            is_left: vec![false; nodes],
            component: vec![usize::MAX; nodes],
            bipartite: true,
            sides: Default::default(),
            cells: Vec::new(),
            full: Vec::new(),
            between: vec![u32::MAX; if nodes <= limits.tabled_nodes { nodes * nodes } else { 0 }]
                .into(),
            nodes,
            error_factor,
            limits,
        };
        problem.colour_nodes();
        problem.index_edges();
        Ok(problem)
    }

    /// Finds the components, and gives each node a side.
    fn colour_nodes(&mut self) {
        let mut members = Vec::with_capacity(self.nodes);
        for root in 0..self.nodes {
            if self.component[root] != usize::MAX {
                continue;
            }
            (self.component[root], self.is_left[root]) = (root, true);
            members.push(root);
            let (mut visited, mut clash) = (0, false);
            while let Some(&u) = members.get(visited) {
                visited += 1;
                for v in self.stars[u].iter().map(|link| link.node as usize) {
                    if self.component[v] == usize::MAX {
                        (self.component[v], self.is_left[v]) = (root, !self.is_left[u]);
                        members.push(v);
                    }
                    clash |= self.is_left[v] == self.is_left[u];
                }
            }
            for node in members.drain(..) {
                self.in_odd_component[node] = clash;
            }
            self.bipartite &= !clash;
        }
    }

    fn index_edges(&mut self) {
        let edges = self.graph.edges();
        for (edge, &(u, v)) in edges.iter().enumerate().take(self.between.len()) {
            self.between[u * self.nodes + v] = edge as u32;
            self.between[v * self.nodes + u] = edge as u32;
        }
        if self.bipartite {
            let mut places = Vec::with_capacity(self.nodes);
            for node in 0..self.nodes {
                let side = &mut self.sides[usize::from(!self.is_left[node])];
                places.push(side.len() as u32);
                side.push(node);
            }
            let cell = |&(u, v): &(usize, usize)| {
                if self.is_left[u] { (places[u], places[v]) } else { (places[v], places[u]) }
            };
            self.cells = edges.iter().map(cell).collect();
        }
    }

    pub fn nodes(&self) -> usize {
        self.nodes
    }

    pub fn rows(&self) -> usize {
        self.sides[0].len()
    }

    pub fn columns(&self) -> usize {
        self.sides[1].len()
    }

    pub fn edges(&self) -> usize {
        self.graph.edge_count()
    }

    pub fn is_large(&self) -> bool {
        self.edges() > self.limits.cached_edges
    }

    pub fn is_bipartite(&self) -> bool {
        self.bipartite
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

    #[inline(always)]
    pub fn edge_between(&self, u: usize, v: usize) -> Option<u32> {
        if !self.between.is_empty() {
            let edge = self.between[u * self.nodes + v];
            return if edge == u32::MAX { None } else { Some(edge) };
        }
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

    /// The horizon that the nodes and the whole components need. Other odd sets may need more.
    pub fn plain_horizon(&self) -> f64 {
        let loads = self.loads(|edge| self.demand()[edge]);
        let mut components = vec![(0.0, 0usize); self.nodes];
        for (node, load) in loads.iter().enumerate() {
            let (total, size) = &mut components[self.component[node]];
            (*total, *size) = (*total + load, *size + 1);
        }
        // An odd component leaves a node out at any time. The margin covers the sum's rounding.
        let odd = components.into_iter().filter(|&(_, size)| size % 2 == 1);
        let needs = odd.map(|(total, size)| total / (size - 1) as f64 * (1.0 - LONG_SUM));
        needs.chain(loads).fold(0.0, f64::max)
    }

    /// Whether the nodes and the whole components fit in a horizon of 1, but for rounding.
    pub fn may_fit(&self) -> bool {
        self.plain_horizon() <= 1.0 + LONG_SUM
    }

    /// For each node, the sum of `amount` over its edges.
    pub fn loads<A: Copy + Default + AddAssign>(&self, amount: impl Fn(usize) -> A) -> Vec<A> {
        let mut loads = vec![A::default(); self.nodes()];
        for (edge, &(u, v)) in self.graph.edges().iter().enumerate() {
            let amount = amount(edge);
            loads[u] += amount;
            loads[v] += amount;
        }
        loads
    }

    /// Each node's demands, largest first.
    pub fn descending_stars(&self) -> Vec<Vec<f64>> {
        let of_star = |star: &Vec<Link>| {
            let mut amounts =
                Vec::from_iter(star.iter().map(|link| self.demand()[link.edge as usize]));
            amounts.sort_unstable_by(|a, b| b.total_cmp(a));
            amounts
        };
        self.stars.iter().map(of_star).collect()
    }

    /// The least that amounts on the edges can add up to, if those at each node add up to `at`.
    /// The nodes of one side share no edge, and otherwise an edge is counted at most twice.
    pub fn least_total(&self, at: impl Fn(usize) -> f64) -> f64 {
        let mut parts = vec![([0.0; 2], 0.0f64); self.nodes];
        for node in 0..self.nodes {
            let (sides, largest) = &mut parts[self.component[node]];
            sides[usize::from(self.is_left[node])] += at(node);
            *largest = largest.max(at(node));
        }
        let of_part = |(([left, right], largest), &is_odd): (([f64; 2], f64), &bool)| {
            if is_odd { largest.max((left + right) / 2.0) } else { left.max(right) }
        };
        parts.into_iter().zip(&self.in_odd_component).map(of_part).sum()
    }
}

/// The indices of a matching's edges, or the first edge that has no demand.
pub(crate) fn edge_set(demand: &Demand, matching: &Matching) -> Result<EdgeSet, (usize, usize)> {
    let index = |&(u, v): &_| demand.graph().edge_index(u, v).map(|e| e as u32).ok_or((u, v));
    matching.edges().iter().map(index).collect()
}
