//! Whole flows of least cost: matchings in which a node takes several partners.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::ops::RangeInclusive;

use crate::{Aim, Error, Graph, gaps};

/// Bounds up to this size leave room to add up millions of them.
const MAX_FLOW: i64 = 1 << 60;

/// A network in which each arc carries a whole amount within its bounds, and each node passes on
/// what it gets.
///
/// It keeps its flow and its prices, so solving again after a small change costs little. Each
/// shortest path takes O(m log n) time, and carries at least one of the units that are out of place.
///
/// ```
/// use matching_core::Circulation;
///
/// // Three units must go from node 0 to node 1, and there are two ways back.
/// let mut network = Circulation::new(2, [(0, 1), (1, 0), (1, 0)])?;
/// network.set(0, 3..=3, 0.0)?;
/// network.set(1, 0..=2, 1.0)?;
/// network.set(2, 0..=9, 5.0)?;
/// assert!(network.solve());
/// assert_eq!(network.flows(), [3, 2, 1]);
/// # Ok::<(), matching_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Circulation {
    arcs: Vec<Arc>,
    flows: Vec<i64>,
    /// The steps from node `v` are `steps[first[v]..first[v + 1]]`.
    first: Vec<usize>,
    steps: Vec<Step>,
    nodes: Vec<Node>,
}

#[derive(Debug, Clone, Copy)]
struct Arc {
    from: u32,
    to: u32,
    least: i64,
    most: i64,
    cost: f64,
}

/// A way out of a node: along an arc, or against it.
#[derive(Debug, Clone, Copy, Default)]
struct Step {
    arc: u32,
    to: u32,
    along: bool,
}

#[derive(Debug, Clone, Copy)]
struct Node {
    price: f64,
    /// What it gets beyond what it passes on.
    excess: i128,
    /// From the root of the current search; infinite outside it.
    distance: f64,
    /// The step that the current search came by, with `to` pointing back.
    back: Step,
}

/// The nodes that a search has reached. Those at the distance in hand skip the heap.
#[derive(Default)]
struct Frontier {
    level: VecDeque<u32>,
    farther: BinaryHeap<Reverse<(u64, u32)>>,
    touched: Vec<u32>,
}

impl Circulation {
    /// A network of `(from, to)` arcs, numbered in order, none of which may carry anything yet.
    ///
    /// # Errors
    /// If an arc ends outside the nodes, or they are too many.
    pub fn new(
        nodes: usize,
        arcs: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        if nodes >= u32::MAX as usize {
            return Err(Error::TooManyNodes { nodes });
        }
        let (mut listed, mut first) = (Vec::new(), vec![0; nodes + 2]);
        for (u, v) in arcs {
            if u.max(v) >= nodes {
                return Err(Error::NodeOutOfRange { u, v, nodes });
            }
            listed.push(Arc { from: u as u32, to: v as u32, least: 0, most: 0, cost: 0.0 });
            first[u + 2] += 1;
            first[v + 2] += 1;
        }
        for node in 2..first.len() {
            first[node] += first[node - 1];
        }
        let mut steps = vec![Step::default(); 2 * listed.len()];
        for (arc, &Arc { from, to, .. }) in listed.iter().enumerate() {
            for (from, to, along) in [(from, to, true), (to, from, false)] {
                steps[first[from as usize + 1]] = Step { arc: arc as u32, to, along };
                first[from as usize + 1] += 1;
            }
        }
        let node = Node { price: 0.0, excess: 0, distance: f64::INFINITY, back: Step::default() };
        let flows = vec![0; listed.len()];
        Ok(Self { arcs: listed, flows, first, steps, nodes: vec![node; nodes] })
    }

    /// Sets what an arc may carry, and the cost of each unit.
    ///
    /// # Errors
    /// If there is no such arc, the range is empty or beyond ±2⁶⁰, or the cost is beyond ±1e280.
    pub fn set(
        &mut self,
        arc: usize,
        carries: RangeInclusive<i64>,
        cost: f64,
    ) -> Result<(), Error> {
        let (least, most) = carries.into_inner();
        Error::check_setting(arc < self.arcs.len(), "the arc", arc, "one of the network's")?;
        let valid = -MAX_FLOW <= least && least <= most && most <= MAX_FLOW;
        Error::check_setting(valid, "the range", least..=most, "not empty, and within 2^60")?;
        Error::check_setting(cost.abs() <= 1e280, "the cost", cost, "at most 1e280 in size")?;
        self.arcs[arc] = Arc { least, most, cost, ..self.arcs[arc] };
        Ok(())
    }

    /// Starts the next [`solve`](Self::solve) from these flows, one per arc, and from no prices.
    pub fn start_from(&mut self, flows: impl IntoIterator<Item = i64>) {
        self.flows.iter_mut().zip(flows).for_each(|(flow, start)| *flow = start);
        self.nodes.iter_mut().for_each(|node| node.price = 0.0);
    }

    /// What each arc carries. This is a circulation only after a `solve` that succeeds.
    pub fn flows(&self) -> &[i64] {
        &self.flows
    }

    /// Finds the circulation of least cost. Says whether the bounds allow any.
    pub fn solve(&mut self) -> bool {
        self.nodes.iter_mut().for_each(|node| node.excess = 0);
        for (arc, flow) in self.arcs.iter().zip(&mut self.flows) {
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
        }
        let mut frontier = Frontier::default();
        for root in 0..self.nodes.len() {
            while self.nodes[root].excess > 0 {
                let found = self.nearest_shortage(root, &mut frontier);
                let length = found.map_or(0.0, |end| self.nodes[end].distance);
                for node in frontier.touched.drain(..) {
                    let node = &mut self.nodes[node as usize];
                    node.price -= (length - node.distance).max(0.0);
                    node.distance = f64::INFINITY;
                }
                let Some(end) = found else { return false };
                self.send(root, end);
            }
        }
        true
    }

    fn room(&self, Step { arc, along, .. }: Step) -> i64 {
        let (flow, arc) = (self.flows[arc as usize], &self.arcs[arc as usize]);
        if along { arc.most - flow } else { flow - arc.least }
    }

    /// Dijkstra's search for a node that gets less than it passes on.
    fn nearest_shortage(&mut self, root: usize, frontier: &mut Frontier) -> Option<usize> {
        frontier.level.clear();
        frontier.farther.clear();
        frontier.touched.push(root as u32);
        self.nodes[root].distance = 0.0;
        let (mut near, mut end, mut length) = (root, None, f64::INFINITY);
        while self.nodes[near].distance < length {
            let Node { distance, price, .. } = self.nodes[near];
            for place in self.first[near]..self.first[near + 1] {
                let step = self.steps[place];
                if self.room(step) <= 0 {
                    continue;
                }
                let cost = self.arcs[step.arc as usize].cost;
                let far = &mut self.nodes[step.to as usize];
                let reduced = if step.along { cost } else { -cost } + price - far.price;
                let through = if reduced > 0.0 { distance + reduced } else { distance };
                if through < far.distance && through < length {
                    frontier.touched.extend((far.distance == f64::INFINITY).then_some(step.to));
                    (far.distance, far.back) = (through, Step { to: near as u32, ..step });
                    if far.excess < 0 {
                        (end, length) = (Some(step.to as usize), through);
                        if through == distance {
                            return end;
                        }
                    } else if through == distance {
                        frontier.level.push_back(step.to);
                    } else {
                        frontier.farther.push(Reverse((through.to_bits(), step.to)));
                    }
                }
            }
            let is_current = |&Reverse((bits, node)): &Reverse<(u64, u32)>| {
                bits == self.nodes[node as usize].distance.to_bits()
            };
            let mut farther = std::iter::from_fn(|| frontier.farther.pop()).filter(is_current);
            match frontier.level.pop_front().or_else(|| farther.next().map(|next| next.0.1)) {
                Some(next) => near = next as usize,
                None => break,
            }
        }
        end
    }

    fn send(&mut self, root: usize, end: usize) {
        let mut amount = self.nodes[root].excess.min(-self.nodes[end].excess);
        let mut node = end;
        while node != root {
            amount = amount.min(self.room(self.nodes[node].back).into());
            node = self.nodes[node].back.to as usize;
        }
        node = end;
        while node != root {
            let Step { arc, to, along } = self.nodes[node].back;
            self.flows[arc as usize] += if along { amount } else { -amount } as i64;
            node = to as usize;
        }
        self.nodes[root].excess -= amount;
        self.nodes[end].excess += amount;
    }
}

impl Graph {
    /// The best set of edges in which node `v` has at most `capacities[v]` partners, in ascending
    /// order. Every edge must join one of the first nodes to one of the rest, as in a matrix.
    ///
    /// It takes one shortest path of a [`Circulation`] for each place that the rows have.
    ///
    /// ```
    /// use matching_core::{Aim, Graph};
    ///
    /// // Three pupils, and a school with two seats.
    /// let wishes = Graph::from_edges(4, [(0, 3, 5.0), (1, 3, 2.0), (2, 3, 4.0)])?;
    /// assert_eq!(wishes.best_pairs(&[1, 1, 1, 2], Aim::Heaviest)?, [(0, 3), (2, 3)]);
    /// # Ok::<(), matching_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the graph is not of rows and columns, or there is not one capacity for each node.
    pub fn best_pairs(&self, capacities: &[usize], aim: Aim) -> Result<Vec<(usize, usize)>, Error> {
        let (nodes, edges) = (self.node_count(), self.edge_count());
        Error::check_length("the list of capacities", capacities.len(), nodes)?;
        let rows = self.rows().or((edges == 0).then_some(0)).ok_or(Error::NotRowsAndColumns)?;
        let narrowed = gaps::narrowed(self.weights(), edges);
        let weights = narrowed.as_deref().unwrap_or(self.weights());
        let largest = weights.iter().fold(f64::MIN_POSITIVE, |most, w| w.abs().max(most));
        let unit = largest.log2().floor().exp2();

        // The node after the last joins the columns back to the rows.
        let hub = (0..nodes).map(|node| if node < rows { (nodes, node) } else { (node, nodes) });
        let mut network = Circulation::new(nodes + 1, self.edges().iter().copied().chain(hub))?;
        let mut degrees = vec![0; nodes];
        for (edge, &(u, v)) in self.edges().iter().enumerate() {
            let usable = aim != Aim::Heaviest || weights[edge] > 0.0;
            network.set(edge, 0..=usable.into(), -aim.sign() * weights[edge] / unit)?;
            degrees[u] += 1;
            degrees[v] += 1;
        }
        // One more pair must outweigh any path, along which each node costs less than 2.
        let prize = if aim == Aim::Heaviest { 0.0 } else { 4.0 * nodes as f64 };
        for node in 0..nodes {
            let places = capacities[node].min(degrees[node]) as i64;
            network.set(edges + node, 0..=places, if node < rows { -prize } else { 0.0 })?;
            // With this price no pair starts out taken, so each path places one.
            network.nodes[node].price = if node < rows { 2.0 } else { 0.0 };
        }
        network.solve();
        let chosen = self.edges().iter().zip(network.flows()).filter(|(_, flow)| **flow > 0);
        Ok(chosen.map(|(&edge, _)| edge).collect())
    }
}
