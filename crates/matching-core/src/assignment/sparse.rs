//! Shortest augmenting paths on lists of cells, where rows and columns may stay idle.
//!
//! Every node has a price, and the prices of a cell's ends add up to at least its gain. Each side
//! has a floor for its prices. A matching is the best once its cells cost exactly their gain and
//! every idle node is at its floor. Each search mends one idle node that is above it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::auction::{self, Market, Offer};
use super::dense::{greater, lesser};
use super::{Cell, FREE, Posed, State};
use crate::Aim;

/// Once paths have passed this many nodes for each row, an auction is quicker.
const VISITS_BEFORE_AUCTION: usize = 3;
/// On fewer rows than this, no path is long enough for that.
const AUCTION_ROWS: usize = 200;

#[derive(Debug, Clone, Copy, Default)]
struct Arc {
    to: u32,
    gain: f64,
}

#[derive(Debug, Clone, Copy)]
struct Node {
    price: f64,
    /// From the root of the current search; infinite outside it.
    distance: f64,
    mate: u32,
    /// The node that the current search came by.
    from: u32,
}

/// Rows are the first nodes, and columns the rest.
#[derive(Debug, Default)]
pub(super) struct Sparse {
    rows: usize,
    /// The arcs of node `v` are `arcs[first[v]..first[v + 1]]`.
    first: Vec<usize>,
    arcs: Vec<Arc>,
    nodes: Vec<Node>,
    /// Keyed by the bits of a distance, which sort as it does.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    touched: Vec<u32>,
}

impl Sparse {
    pub fn solve(&mut self, cells: &[Cell], posed: Posed, state: &mut State) {
        let (rows, columns) = posed.shape();
        self.load(cells, posed);
        // For a largest matching, leaving a row idle must cost more than any path.
        let longest = 4.0 * rows as f64 * posed.sizes.largest * posed.factor().abs();
        let floor = if posed.aim == Aim::Heaviest { 0.0 } else { -greater(longest, 1e-300) };
        state.tolls.resize(columns, 0.0);
        let mut may_auction = posed.aim != Aim::Heaviest && rows == columns && rows >= AUCTION_ROWS;
        'afresh: loop {
            if posed.aim != Aim::Heaviest {
                auction::open(self, state);
                state.ground();
            }
            self.take_up(state, floor);
            let mut visits = 0;
            for node in 0..rows + columns {
                let floor = if node < rows { floor } else { 0.0 };
                if self.nodes[node].mate == FREE && self.nodes[node].price > floor {
                    self.mend(node as u32, floor);
                    visits += self.touched.len();
                }
                if may_auction && visits > VISITS_BEFORE_AUCTION * rows {
                    auction::hold(self, state);
                    may_auction = false;
                    continue 'afresh;
                }
            }
            break;
        }
        for (row, node) in self.nodes[..rows].iter().enumerate() {
            state.least[row] = -node.price;
            state.column_of[row] = if node.mate == FREE { FREE } else { node.mate - rows as u32 };
        }
        for (column, node) in self.nodes[rows..].iter().enumerate() {
            (state.tolls[column], state.row_of[column]) = (node.price, node.mate);
        }
    }

    fn load(&mut self, cells: &[Cell], posed: Posed) {
        let ((rows, columns), factor) = (posed.shape(), -posed.factor());
        let ends = |&Cell { row, column, .. }: &Cell| {
            let (row, column) = if posed.is_tall() { (column, row) } else { (row, column) };
            (row as usize, rows + column as usize)
        };
        self.rows = rows;
        self.first.clear();
        self.first.resize(rows + columns + 2, 0);
        for (u, v) in cells.iter().map(ends) {
            self.first[u + 2] += 1;
            self.first[v + 2] += 1;
        }
        for node in 2..self.first.len() {
            self.first[node] += self.first[node - 1];
        }
        self.arcs.resize(2 * cells.len(), Arc::default());
        for cell in cells {
            let (u, v) = ends(cell);
            for (from, to) in [(u, v), (v, u)] {
                self.arcs[self.first[from + 1]] = Arc { to: to as u32, gain: factor * cell.weight };
                self.first[from + 1] += 1;
            }
        }
    }

    fn arcs_of(&self, node: usize) -> &[Arc] {
        &self.arcs[self.first[node]..self.first[node + 1]]
    }

    /// Starts from the state's tolls and pairs. A free row takes its favourite if that is free.
    fn take_up(&mut self, state: &State, floor: f64) {
        let idle = |price| Node { price, distance: f64::INFINITY, mate: FREE, from: FREE };
        self.nodes.clear();
        self.nodes.resize(self.rows, idle(floor));
        self.nodes.extend(state.tolls.iter().map(|&toll| idle(greater(toll, 0.0))));
        for (row, &column) in state.column_of.iter().enumerate() {
            if column != FREE && -state.least[row] > floor {
                self.nodes[row].price = -state.least[row];
                self.join(row as u32, self.rows as u32 + column);
            }
        }
        for row in 0..self.rows {
            if self.nodes[row].mate == FREE {
                let (mut best, mut favourite) = (floor, FREE);
                for arc in self.arcs_of(row) {
                    let profit = arc.gain - self.nodes[arc.to as usize].price;
                    if profit > best {
                        (best, favourite) = (profit, arc.to);
                    }
                }
                self.nodes[row].price = best;
                if favourite != FREE && self.nodes[favourite as usize].mate == FREE {
                    self.join(row as u32, favourite);
                }
            }
        }
    }

    fn join(&mut self, u: u32, v: u32) {
        (self.nodes[u as usize].mate, self.nodes[v as usize].mate) = (v, u);
    }

    /// Grows a tree of alternating paths from `root`, until it reaches a free node on the far side
    /// or a node on the near side falls to the floor. `end` is the far node at which the path ends.
    fn mend(&mut self, root: u32, floor: f64) {
        let (mut length, mut end) = (f64::INFINITY, FREE);
        let (mut near, mut distance) = (root as usize, 0.0);
        self.queue.clear();
        self.touched.clear();
        'grow: loop {
            let base = distance + self.nodes[near].price;
            if base - floor < length {
                (length, end) = (base - floor, self.nodes[near].mate);
            }
            for arc in &self.arcs[self.first[near]..self.first[near + 1]] {
                let far = &mut self.nodes[arc.to as usize];
                let through = base + far.price - arc.gain;
                if through < length && through < far.distance && distance < far.distance {
                    if far.distance == f64::INFINITY {
                        self.touched.push(arc.to);
                    }
                    // Rounding must not make a path shorter than its beginning.
                    (far.distance, far.from) = (greater(through, distance), near as u32);
                    if far.mate == FREE {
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
                    (near, distance) = (far.mate as usize, far.distance);
                    continue 'grow;
                }
            }
            break;
        }
        self.reprice(root, length);
        self.flip(end, floor);
    }

    fn reprice(&mut self, root: u32, length: f64) {
        self.nodes[root as usize].price -= length;
        for &far in &self.touched {
            let far = &mut self.nodes[far as usize];
            let (rise, mate) = (length - far.distance, far.mate);
            far.distance = f64::INFINITY;
            if rise > 0.0 && mate != FREE {
                far.price += rise;
                self.nodes[mate as usize].price -= rise;
            }
        }
    }

    /// Rematches along the path from `far` back to the root. Its old mate, if any, is left idle.
    fn flip(&mut self, mut far: u32, floor: f64) {
        let evicted = self.nodes.get(far as usize).map_or(FREE, |far| far.mate);
        if let Some(idle) = self.nodes.get_mut(evicted as usize) {
            (idle.mate, idle.price) = (FREE, floor);
        }
        while far != FREE {
            let from = self.nodes[far as usize].from;
            let next = self.nodes[from as usize].mate;
            self.join(from, far);
            far = next;
        }
    }
}

impl Market for Sparse {
    fn offer(&self, row: usize, state: &State) -> Offer {
        let mut offer = Offer { column: 0, least: f64::INFINITY, second: f64::INFINITY };
        for arc in self.arcs_of(row) {
            let column = arc.to as usize - self.rows;
            let cost = state.tolls[column] - arc.gain;
            offer.second = lesser(greater(cost, offer.least), offer.second);
            offer.column = if cost < offer.least { column } else { offer.column };
            offer.least = lesser(cost, offer.least);
        }
        offer
    }

    fn any_cost(&self, row: usize, state: &State) -> f64 {
        let cost = |arc: &Arc| state.tolls[arc.to as usize - self.rows] - arc.gain;
        self.arcs_of(row).last().map_or(f64::INFINITY, cost)
    }
}
