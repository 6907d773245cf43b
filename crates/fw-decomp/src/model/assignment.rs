//! Maximum-weight matching in a bipartite graph, by shortest augmenting paths.
//!
//! Every node has a price of 0 or more, and the prices of an edge's ends add up to at least its
//! gain. A matching is the heaviest once its edges cost exactly their gain and every unmatched node
//! has price 0. Each search mends one unmatched node that still has a price.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::matcher::Bid;
use super::{EdgeSet, Problem};

const NONE: u32 = u32::MAX;

#[derive(Debug, Clone, Copy, Default)]
struct Arc {
    to: u32,
    edge: u32,
    gain: f64,
}

#[derive(Debug, Clone, Copy)]
struct Node {
    price: f64,
    /// From the root of the current search; infinite outside it.
    distance: f64,
    mate: u32,
    edge: u32,
    /// The node and edge that the current search came by.
    from: u32,
    from_edge: u32,
}

const UNMATCHED: Node = Node {
    price: 0.0,
    distance: f64::INFINITY,
    mate: NONE,
    edge: NONE,
    from: NONE,
    from_edge: NONE,
};

/// Buffers that are reused from call to call.
#[derive(Debug, Default)]
pub(super) struct Assignment {
    /// The arcs of node `v` are `arcs[first[v]..first[v + 1]]`.
    first: Vec<u32>,
    arcs: Vec<Arc>,
    nodes: Vec<Node>,
    /// Keyed by the bits of a distance, which sort as it does.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    touched: Vec<u32>,
}

impl Assignment {
    /// `bonus` is a part of the gain that each node brings to all its edges, or empty.
    pub fn solve(&mut self, problem: &Problem, bids: &[Bid], bonus: &[f64]) -> EdgeSet {
        self.load(problem, bids);
        self.nodes.clear();
        self.nodes.resize(problem.nodes(), UNMATCHED);
        for (node, &bonus) in bonus.iter().enumerate() {
            if !problem.is_left[node] && self.first[node] < self.first[node + 1] {
                self.nodes[node].price = bonus;
            }
        }
        for node in (0..problem.nodes()).filter(|&node| problem.is_left[node]) {
            self.take_favourite(node);
        }
        for left in [true, false] {
            for node in (0..problem.nodes()).filter(|&node| problem.is_left[node] == left) {
                if self.nodes[node].mate == NONE && self.nodes[node].price > 0.0 {
                    self.mend(node as u32);
                }
            }
        }
        let lower_ends = self
            .nodes
            .iter()
            .enumerate()
            .filter(|(at, node)| node.mate != NONE && *at < node.mate as usize);
        let mut set = EdgeSet::with_capacity(problem.nodes() / 2);
        set.extend(lower_ends.map(|(_, node)| node.edge));
        debug_assert!(set.is_sorted());
        set
    }

    fn load(&mut self, problem: &Problem, bids: &[Bid]) {
        self.first.clear();
        self.first.resize(problem.nodes() + 2, 0);
        for bid in bids {
            let (u, v) = problem.ends(bid.edge);
            self.first[u + 2] += 1;
            self.first[v + 2] += 1;
        }
        for node in 2..self.first.len() {
            self.first[node] += self.first[node - 1];
        }
        self.arcs.resize(2 * bids.len(), Arc::default());
        for &Bid { edge, gain } in bids {
            let (u, v) = problem.ends(edge);
            for (from, to) in [(u, v), (v, u)] {
                self.arcs[self.first[from + 1] as usize] = Arc { to: to as u32, edge, gain };
                self.first[from + 1] += 1;
            }
        }
    }

    /// Prices a node at its best profit, and matches it if that partner is free.
    fn take_favourite(&mut self, node: usize) {
        let (mut best, mut favourite) = (0.0, None);
        for arc in &self.arcs[self.first[node] as usize..self.first[node + 1] as usize] {
            let profit = arc.gain - self.nodes[arc.to as usize].price;
            if profit > best {
                (best, favourite) = (profit, Some(*arc));
            }
        }
        self.nodes[node].price = best;
        if let Some(arc) = favourite.filter(|arc| self.nodes[arc.to as usize].mate == NONE) {
            self.join(node as u32, arc.to, arc.edge);
        }
    }

    fn join(&mut self, u: u32, v: u32, edge: u32) {
        for (node, mate) in [(u, v), (v, u)] {
            let node = &mut self.nodes[node as usize];
            (node.mate, node.edge) = (mate, edge);
        }
    }

    /// Grows a tree of alternating paths from `root`, until it reaches a free node on the far side
    /// or a node on the near side runs out of price. `end` is the far node at which the path ends.
    fn mend(&mut self, root: u32) {
        let (mut length, mut end) = (self.nodes[root as usize].price, NONE);
        let (mut near, mut distance) = (root, 0.0);
        self.queue.clear();
        self.touched.clear();
        'grow: loop {
            let base = distance + self.nodes[near as usize].price;
            if base < length {
                (length, end) = (base, self.nodes[near as usize].mate);
            }
            for arc in &self.arcs
                [self.first[near as usize] as usize..self.first[near as usize + 1] as usize]
            {
                let far = &mut self.nodes[arc.to as usize];
                let through = base + far.price - arc.gain;
                if through < length && through < far.distance && distance < far.distance {
                    if far.distance == f64::INFINITY {
                        self.touched.push(arc.to);
                    }
                    // Rounding must not make a path shorter than its beginning.
                    far.distance = if through > distance { through } else { distance };
                    (far.from, far.from_edge) = (near, arc.edge);
                    if far.mate == NONE {
                        (length, end) = (far.distance, arc.to);
                    } else {
                        self.queue.push(Reverse((far.distance.to_bits(), arc.to)));
                    }
                }
            }
            while let Some(Reverse((bits, far))) = self.queue.pop() {
                let far = self.nodes[far as usize];
                if f64::from_bits(bits) >= length {
                    break;
                }
                if bits == far.distance.to_bits() {
                    (near, distance) = (far.mate, far.distance);
                    continue 'grow;
                }
            }
            break;
        }
        self.reprice(root, length);
        self.flip(end);
    }

    fn reprice(&mut self, root: u32, length: f64) {
        self.nodes[root as usize].price -= length;
        for &far in &self.touched {
            let far = &mut self.nodes[far as usize];
            let (rise, mate) = (length - far.distance, far.mate);
            far.distance = f64::INFINITY;
            if rise > 0.0 && mate != NONE {
                far.price += rise;
                self.nodes[mate as usize].price -= rise;
            }
        }
    }

    /// Rematches along the path from `far` back to the root. Its old mate, if any, is left idle.
    fn flip(&mut self, mut far: u32) {
        if let Some(idle) =
            self.nodes.get(far as usize).map(|far| far.mate).filter(|&mate| mate != NONE)
        {
            self.nodes[idle as usize] = UNMATCHED;
        }
        while far != NONE {
            let Node { from, from_edge, .. } = self.nodes[far as usize];
            let next = self.nodes[from as usize].mate;
            self.join(from, far, from_edge);
            far = next;
        }
    }
}
