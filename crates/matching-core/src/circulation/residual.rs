//! The residual network of a flow, and the shortest paths that balance it.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::Arc;

/// Sending in bulk costs about as much as reading every step this many times.
const BULK_PASSES: usize = 4;
/// The number of paths between two checks of the stop condition.
const PATHS_PER_LOOK: usize = 32;

/// A way to change an arc's flow: along it, or back. It holds all that a search reads, since looking
/// that up by arc would miss the cache at every step.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Step {
    pub to: u32,
    /// The step the other way.
    pub twin: u32,
    pub cost: f64,
    /// The units that can go this way, and the other way.
    pub room: i64,
    pub room_back: i64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Node {
    /// What it gets, less what it passes on.
    pub excess: i128,
    /// With these dual variables, no step that has room has a negative reduced cost.
    pub price: f64,
    /// Infinite, except during a search.
    pub distance: f64,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Residual {
    pub nodes: Vec<Node>,
    /// The steps from node `v` are `steps[first[v]..first[v + 1]]`. A fixed arc has none.
    pub first: Vec<usize>,
    pub steps: Vec<Step>,
    /// For each node on the current path, the step that leads back.
    pub back: Vec<u32>,
    /// For each arc that is not fixed, the step along it.
    along: Vec<u32>,
    /// The nodes that a search has reached. Those at the distance in hand skip the heap.
    level: VecDeque<u32>,
    farther: BinaryHeap<Reverse<(u64, u32)>>,
    touched: Vec<u32>,
}

impl Residual {
    pub fn new(nodes: usize) -> Self {
        let node = Node { excess: 0, price: 0.0, distance: f64::INFINITY };
        Self { nodes: vec![node; nodes], back: vec![0; nodes], ..Self::default() }
    }

    /// Moves each flow to the bound that its reduced cost asks for, and lays out the steps.
    pub fn load(&mut self, arcs: &[Arc], flows: &mut [i64]) {
        self.first.clear();
        self.first.resize(self.nodes.len() + 2, 0);
        for node in &mut self.nodes {
            node.excess = 0;
        }
        for (arc, flow) in arcs.iter().zip(&mut *flows) {
            let (from, to) = (arc.from as usize, arc.to as usize);
            let cost = arc.cost + self.nodes[from].price - self.nodes[to].price;
            let rounding = 4.0 * f64::EPSILON * (arc.cost.abs() + self.nodes[to].price.abs());
            *flow = match cost {
                _ if cost < -rounding => arc.most,
                _ if cost > rounding => arc.least,
                _ => (*flow).clamp(arc.least, arc.most),
            };
            self.nodes[from].excess -= i128::from(*flow);
            self.nodes[to].excess += i128::from(*flow);
            self.first[from + 2] += usize::from(arc.is_free());
            self.first[to + 2] += usize::from(arc.is_free());
        }
        for node in 2..self.first.len() {
            self.first[node] += self.first[node - 1];
        }
        self.steps.resize(self.first[self.nodes.len() + 1], Step::default());
        self.along.clear();
        for (arc, flow) in arcs.iter().zip(flows).filter(|(arc, _)| arc.is_free()) {
            let [along, back] = [arc.from, arc.to].map(|node| {
                self.first[node as usize + 1] += 1;
                self.first[node as usize + 1] as u32 - 1
            });
            let (up, down, cost) = (arc.most - *flow, *flow - arc.least, arc.cost);
            self.steps[along as usize] =
                Step { to: arc.to, twin: back, cost, room: up, room_back: down };
            self.steps[back as usize] =
                Step { to: arc.from, twin: along, cost: -cost, room: down, room_back: up };
            self.along.push(along);
        }
    }

    pub fn store(&self, arcs: &[Arc], flows: &mut [i64]) {
        let free = arcs.iter().zip(flows).filter(|(arc, _)| arc.is_free());
        for ((arc, flow), &along) in free.zip(&self.along) {
            *flow = arc.most - self.steps[along as usize].room;
        }
    }

    /// Sends every excess to a shortage. Says whether that could be done before `stop` said so.
    pub fn balance(&mut self, stop: &dyn Fn() -> bool) -> bool {
        let (mut paths, mut work, mut patience) = (0, 0, self.steps.len());
        for root in 0..self.nodes.len() {
            while self.nodes[root].excess > 0 {
                if (paths + 1) % PATHS_PER_LOOK == 0 && stop() {
                    return false;
                }
                if work > patience {
                    // Bulk goes on while it finds more paths for its work than single searches did.
                    let rival_paths = paths * BULK_PASSES * self.steps.len() / work;
                    patience *= 2;
                    while self.send_in_bulk() > rival_paths && !stop() {
                        patience = self.steps.len();
                    }
                    (paths, work) = (0, 0);
                    continue;
                }
                let found = self.nearest_shortage(root, &mut work);
                let length = found.map_or(0.0, |end| self.nodes[end].distance);
                for node in self.touched.drain(..) {
                    let node = &mut self.nodes[node as usize];
                    node.price -= (length - node.distance).max(0.0);
                    node.distance = f64::INFINITY;
                }
                let Some(end) = found else { return false };
                self.send(root, end);
                paths += 1;
            }
        }
        true
    }

    /// Dijkstra's search for a node that gets less than it passes on. `work` counts the steps read.
    fn nearest_shortage(&mut self, root: usize, work: &mut usize) -> Option<usize> {
        self.level.clear();
        self.farther.clear();
        self.touched.push(root as u32);
        self.reach(root as u32, 0.0, 0.0);
        let (mut end, mut length) = (None, f64::INFINITY);
        while let Some(near) = self.nearest().filter(|&near| self.nodes[near].distance < length) {
            let Node { distance, price, .. } = self.nodes[near];
            *work += self.first[near + 1] - self.first[near];
            for place in self.first[near]..self.first[near + 1] {
                let step = self.steps[place];
                if step.room <= 0 {
                    continue;
                }
                let far = self.nodes[step.to as usize];
                let reduced = step.cost + price - far.price;
                let through = if reduced > 0.0 { distance + reduced } else { distance };
                if through < far.distance && through < length {
                    if far.distance == f64::INFINITY {
                        self.touched.push(step.to);
                    }
                    self.back[step.to as usize] = step.twin;
                    self.reach(step.to, through, distance);
                    if far.excess < 0 {
                        (end, length) = (Some(step.to as usize), through);
                        if through == distance {
                            return end;
                        }
                    }
                }
            }
        }
        end
    }

    /// Starts a search from every node whose excess has this sign.
    pub fn reach_all(&mut self, sign: i128) {
        self.level.clear();
        self.farther.clear();
        for node in 0..self.nodes.len() {
            if self.nodes[node].excess.signum() == sign {
                self.reach(node as u32, 0.0, 0.0);
            }
        }
    }

    /// Queues a node, in a search that has come as far as `in_hand`.
    pub fn reach(&mut self, node: u32, distance: f64, in_hand: f64) {
        self.nodes[node as usize].distance = distance;
        if distance == in_hand {
            self.level.push_back(node);
        } else {
            self.farther.push(Reverse((distance.to_bits(), node)));
        }
    }

    /// Takes the nearest node off the queue.
    pub fn nearest(&mut self) -> Option<usize> {
        if let Some(node) = self.level.pop_front() {
            return Some(node as usize);
        }
        loop {
            let Reverse((bits, node)) = self.farther.pop()?;
            if bits == self.nodes[node as usize].distance.to_bits() {
                return Some(node as usize);
            }
        }
    }

    /// Sends as much as fits along the current path.
    pub fn send(&mut self, root: usize, end: usize) {
        let mut amount = self.nodes[root].excess.min(-self.nodes[end].excess);
        let mut node = end;
        while node != root {
            let back = self.steps[self.back[node] as usize];
            (amount, node) = (amount.min(back.room_back.into()), back.to as usize);
        }
        node = end;
        while node != root {
            let Step { to, twin, .. } = self.steps[self.back[node] as usize];
            for (place, change) in [(self.back[node], amount as i64), (twin, -amount as i64)] {
                self.steps[place as usize].room += change;
                self.steps[place as usize].room_back -= change;
            }
            node = to as usize;
        }
        self.nodes[root].excess -= amount;
        self.nodes[end].excess += amount;
    }
}
