//! A cover that splits no demand: each pair is in one term, and heavy pairs are together.
//!
//! A term takes the heaviest edges that it has room for, and then serves every node of the largest
//! degree by alternating paths. So a bipartite demand gets as few terms as any cover has (Kőnig).
//! The time is that of the terms times the edges, and the memory is linear.

use std::collections::BinaryHeap;

use crate::model::{EdgeSet, Link, Mix, Problem, Work};

/// What it costs to pass an edge in one term, and to sort it.
const PASS_WORK: Work = 0.8;
const SORT_WORK: Work = 60.0;

#[derive(Clone, Copy)]
struct Open {
    u: u32,
    v: u32,
    edge: u32,
}

struct Colouring<'a> {
    left: &'a [f64],
    /// The edges that have no term yet, heaviest first, and the same by node.
    open: Vec<Open>,
    stars: Vec<Vec<Link>>,
    is_done: Vec<bool>,
    degrees: Vec<usize>,
    mate: Vec<Link>,
    /// Per node, the last search that reached it, and from where.
    seen_in: Vec<usize>,
    reached_by: Vec<Link>,
    searches: usize,
}

pub(crate) fn work(problem: &Problem) -> Work {
    problem.edges() as f64 * (SORT_WORK + PASS_WORK * problem.largest_degree() as f64)
}

/// Serves every edge that has anything `left`. Each term is as long as its largest amount.
pub(crate) fn cover(problem: &Problem, left: &[f64]) -> Mix {
    // The bits of a positive float sort as it does.
    let mut order = Vec::from_iter(
        (0..left.len()).filter(|&e| left[e] > 0.0).map(|e| (!left[e].to_bits(), e as u32)),
    );
    order.sort_unstable();
    let open = order.into_iter().map(|(_, edge)| {
        let (u, v) = problem.ends(edge);
        Open { u: u as u32, v: v as u32, edge }
    });
    let mut colouring = Colouring {
        left,
        open: open.collect(),
        stars: problem.stars.clone(),
        is_done: left.iter().map(|&left| left <= 0.0).collect(),
        degrees: problem.loads(|edge| usize::from(left[edge] > 0.0)),
        mate: vec![Link::IDLE; problem.nodes()],
        seen_in: vec![0; problem.nodes()],
        reached_by: vec![Link::IDLE; problem.nodes()],
        searches: 0,
    };
    let mut mix = Mix::default();
    loop {
        let set = colouring.next_term();
        let Some(duration) = set.iter().map(|&edge| left[edge as usize]).reduce(f64::max) else {
            return mix;
        };
        mix.push(set, duration);
    }
}

impl Colouring<'_> {
    fn next_term(&mut self) -> EdgeSet {
        let nodes = self.mate.len();
        let most = self.degrees.iter().copied().max().unwrap_or(0);
        // Edges that are done stay in the list until they are a good part of it.
        if 8 * self.open.len() > 5 * self.degrees.iter().sum::<usize>() {
            self.open.retain(|open| !self.is_done[open.edge as usize]);
        }
        let mut is_busy = vec![false; nodes];
        self.mate.fill(Link::IDLE);
        for &Open { u, v, edge } in &self.open {
            if !(is_busy[u as usize] | is_busy[v as usize]) && !self.is_done[edge as usize] {
                (is_busy[u as usize], is_busy[v as usize]) = (true, true);
                self.mate[u as usize] = Link { node: v, edge };
                self.mate[v as usize] = Link { node: u, edge };
            }
        }
        for node in 0..nodes {
            if self.mate[node].is_idle() && self.degrees[node] == most {
                self.serve(node, most);
            }
        }
        let mut set = EdgeSet::new();
        for (node, mate) in self.mate.iter().enumerate().filter(|(_, mate)| !mate.is_idle()) {
            self.degrees[node] -= 1;
            self.is_done[mate.edge as usize] = true;
            set.extend((node < mate.node as usize).then_some(mate.edge));
        }
        set
    }

    /// Finds an alternating path to a free node, or to one that can wait, through the lightest
    /// edges that will do. Past an odd cycle it may miss one.
    fn serve(&mut self, root: usize, most: usize) {
        self.searches += 1;
        self.seen_in[root] = self.searches;
        let (mut near, mut lightest_first) = (root, BinaryHeap::new());
        let mut far = 'grow: loop {
            self.stars[near].retain(|link| !self.is_done[link.edge as usize]);
            for &Link { node: far, edge } in &self.stars[near] {
                if self.seen_in[far as usize] != self.searches {
                    let mate = self.mate[far as usize];
                    self.seen_in[far as usize] = self.searches;
                    self.reached_by[far as usize] = Link { node: near as u32, edge };
                    if mate.is_idle() {
                        break 'grow far;
                    }
                    self.seen_in[mate.node as usize] = self.searches;
                    lightest_first.push((!self.left[mate.edge as usize].to_bits(), far));
                }
            }
            let Some((_, far)) = lightest_first.pop() else { return };
            near = self.mate[far as usize].node as usize;
            if self.degrees[near] < most {
                self.mate[near] = Link::IDLE;
                break far;
            }
        };
        while far != Link::IDLE.node {
            let back = self.reached_by[far as usize];
            self.mate[far as usize] = back;
            far = std::mem::replace(&mut self.mate[back.node as usize], Link { node: far, ..back })
                .node;
        }
    }
}
