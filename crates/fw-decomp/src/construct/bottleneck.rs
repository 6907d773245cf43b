//! Max-min peeling of a bipartite demand: each term runs for as long as any term could.
//!
//! It always finishes a remainder whose nodes fit, and a term costs a few passes over the edges,
//! so this is what gives a whole answer before any search.

use std::collections::BinaryHeap;

use crate::driver::Interrupt;
use crate::model::{EdgeSet, Link, Problem, Remainder};

const IDLE: Link = Link::IDLE;

#[derive(Clone)]
pub(crate) struct Bottleneck<'a> {
    problem: &'a Problem,
    /// Per edge, the ticks still to serve.
    pub left: Vec<i64>,
    /// Per node, the ticks for which it may stay idle.
    pub slack: Vec<i64>,
    /// No term can be longer than this. It never rises.
    limit: i64,
    mate: Vec<Link>,
    /// Per node on the far side of a search, its longest edge from the tree, and that edge.
    width: Vec<i64>,
    reached_by: Vec<Link>,
    touched: Vec<u32>,
    /// The far nodes that the tree could take in, and the near ones that could stay idle.
    frontier: BinaryHeap<(i64, u32)>,
}

/// Every term of the peeling, or its first terms if it is interrupted. Says whether it finished.
pub(crate) fn peel(
    problem: &Problem,
    start: &Remainder<i64>,
    interrupt: Interrupt<'_>,
) -> (Vec<(EdgeSet, i64)>, bool) {
    let (mut peeler, mut terms) = (Bottleneck::new(problem, start), Vec::new());
    while !interrupt.is_due()
        && let Some((set, ticks)) = peeler.longest()
    {
        peeler.take(&set, ticks);
        terms.push((set, ticks));
    }
    (terms, peeler.left.iter().all(|&ticks| ticks == 0))
}

impl<'a> Bottleneck<'a> {
    pub fn new(problem: &'a Problem, start: &Remainder<i64>) -> Self {
        debug_assert!(problem.is_bipartite());
        Self {
            problem,
            left: start.amounts.clone(),
            slack: start.slack(problem),
            limit: start.horizon,
            mate: vec![IDLE; problem.nodes()],
            width: vec![0; problem.nodes()],
            reached_by: vec![IDLE; problem.nodes()],
            touched: Vec::new(),
            frontier: BinaryHeap::new(),
        }
    }

    /// A term of the greatest duration, or `None` if there is no term.
    pub fn longest(&mut self) -> Option<(EdgeSet, i64)> {
        self.limit = self.limit.min(self.left.iter().copied().max()?);
        for node in 0..self.mate.len() {
            if self.mate[node] != IDLE && self.left[self.mate[node].edge as usize] < self.limit {
                self.mate[node] = IDLE;
            }
        }
        for node in 0..self.mate.len() {
            if self.limit > 0 && self.mate[node] == IDLE && self.slack[node] < self.limit {
                self.keep_busy(node);
            }
        }
        if self.limit <= 0 {
            return None;
        }
        for node in 0..self.mate.len() {
            if self.mate[node] == IDLE {
                self.take_closest_free(node);
            }
        }
        let lower_ends = self
            .mate
            .iter()
            .enumerate()
            .filter(|(node, mate)| **mate != IDLE && *node < mate.node as usize);
        let set: EdgeSet = lower_ends.map(|(_, mate)| mate.edge).collect();
        (!set.is_empty()).then_some((set, self.limit))
    }

    /// Serves any term that fits, not only the one that [`longest`](Self::longest) gave.
    pub fn take(&mut self, set: &EdgeSet, ticks: i64) {
        for slack in &mut self.slack {
            *slack -= ticks;
        }
        for &edge in set {
            let (u, v) = self.problem.ends(edge);
            self.left[edge as usize] -= ticks;
            self.slack[u] += ticks;
            self.slack[v] += ticks;
            debug_assert!(self.left[edge as usize] >= 0);
        }
    }

    fn join(&mut self, node: usize, link: Link) {
        self.mate[node] = link;
        self.mate[link.node as usize] = Link { node: node as u32, edge: link.edge };
    }

    /// Takes the edge to a free node that the term comes closest to finishing.
    fn take_closest_free(&mut self, node: usize) -> bool {
        let left = |link: &&Link| self.left[link.edge as usize];
        let usable =
            |link: &&Link| self.mate[link.node as usize] == IDLE && left(link) >= self.limit;
        let closest = self.problem.stars[node].iter().filter(usable).min_by_key(left);
        closest.map(|&link| self.join(node, link)).is_some()
    }

    /// Finds the widest alternating path to a free node, or to one that can stay idle instead,
    /// and lowers the limit to its width.
    fn keep_busy(&mut self, root: usize) {
        if self.take_closest_free(root) {
            return;
        }
        self.frontier.clear();
        let mut near = root;
        let end = 'grow: loop {
            self.frontier.push((self.slack[near].clamp(0, self.limit), near as u32));
            if let Some(free) = self.scan(near) {
                break free;
            }
            while let Some((width, node)) = self.frontier.pop() {
                let node = node as usize;
                let is_near = self.problem.is_left[node] == self.problem.is_left[root];
                if !is_near && width != self.width[node] {
                    continue;
                }
                self.limit = self.limit.min(width);
                if is_near {
                    break 'grow std::mem::replace(&mut self.mate[node], IDLE).node;
                }
                if self.mate[node] == IDLE {
                    break 'grow node as u32;
                }
                self.width[node] = i64::MAX;
                near = self.mate[node].node as usize;
                break;
            }
        };
        let mut far = end;
        while far != IDLE.node {
            let back = self.reached_by[far as usize];
            let next = self.mate[back.node as usize].node;
            self.join(far as usize, back);
            far = next;
        }
        for node in self.touched.drain(..) {
            self.width[node as usize] = 0;
        }
    }

    /// Adds a node's edges to the frontier. Returns a free node that one reaches at full width.
    fn scan(&mut self, near: usize) -> Option<u32> {
        for &Link { node: far, edge } in &self.problem.stars[near] {
            let width = self.left[edge as usize].min(self.limit);
            if width > self.width[far as usize] {
                self.touched.push(far);
                self.width[far as usize] = width;
                self.reached_by[far as usize] = Link { node: near as u32, edge };
                if width == self.limit && self.mate[far as usize] == IDLE {
                    return Some(far);
                }
                self.frontier.push((width, far));
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use matching_core::Demand;
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn finishes_within_the_largest_load() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
        for _ in 0..1000 {
            let (rows, columns) = (rng.random_range(1..9), rng.random_range(1..9));
            let mut cell = || f64::from(rng.random_range(-9..30).max(0));
            let matrix: Vec<Vec<f64>> =
                (0..rows).map(|_| (0..columns).map(|_| cell()).collect()).collect();
            let problem = Problem::new(&Demand::from_bipartite(&matrix).unwrap()).unwrap();
            let amounts = problem.demand().iter().map(|&amount| amount as i64).collect();
            let mut left = Remainder::new(amounts, problem.largest_load() as i64);
            let (terms, finished) = peel(&problem, &left, Interrupt::default());
            for (set, ticks) in &terms {
                left.take(set, *ticks);
                let used = problem.loads(|edge| i64::from(set.contains(&(edge as u32))));
                assert!(used.iter().all(|&edges| edges <= 1));
            }
            assert!(finished && left.horizon == 0 && left.amounts.iter().all(|&ticks| ticks == 0));
        }
    }
}
