//! A cover that splits no demand: each pair is in one term, and heavy pairs are together.
//!
//! A term takes the heaviest edges that it has room for, and then serves every node of the largest
//! degree by alternating paths. So a bipartite demand gets as few terms as any cover has (Kőnig).
//! On any other, [`recolour`] moves edges until there is at most one term more (Vizing).
//! The time is at most that of the terms times the edges, and the memory is linear.

mod recolour;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{EdgeSet, Link, Mix, Problem, Rng, Work};
use crate::search::Interrupt;

/// What it costs to pass an edge in one term, and to sort it.
const PASS_WORK: Work = 0.8;
const SORT_WORK: Work = 60.0;
/// One pass over the edges drafts this part of the terms, so that a dense demand needs few passes.
const PASSES: usize = 64;

/// Edges go by their rank here, 0 being the heaviest.
struct Colouring {
    ends: Vec<[u32; 2]>,
    /// The edges that have no term yet, in order, and the same by node.
    open: Vec<u32>,
    stars: Vec<Vec<Link>>,
    done: Done,
    degrees: Vec<usize>,
    /// The nodes with their first degrees, largest first, and the largest degree now.
    by_degree: Vec<(usize, usize)>,
    most: usize,
    mate: Vec<Link>,
    /// The nodes that have had a mate in this term.
    mated: Vec<u32>,
    /// Per node, the last search that reached it, and from where.
    seen_in: Vec<usize>,
    reached_by: Vec<Link>,
    searches: usize,
    /// Per node, its neighbours that must still be served: a search that goes there is about to end.
    exits: Vec<i32>,
    /// Per node, whether its neighbours count it in `exits`.
    is_due: Vec<bool>,
}

/// A bit for each edge. Searches read these at random, and as bytes they would not stay in the cache.
struct Done(Vec<u64>);

impl Done {
    fn has(&self, edge: u32) -> bool {
        (self.0[edge as usize / 64] >> (edge % 64)) & 1 == 1
    }

    fn insert(&mut self, edge: u32) {
        self.0[edge as usize / 64] |= 1 << (edge % 64);
    }
}

pub(super) fn work(problem: &Problem) -> Work {
    problem.edges() as f64 * (SORT_WORK + PASS_WORK * problem.largest_degree() as f64)
}

/// Serves every edge that has anything `left`. Each term is as long as its largest amount.
/// It is every job's last resort, so an interrupt ends only the recolouring that saves terms.
pub(crate) fn cover(problem: &Problem, left: &[f64], interrupt: Interrupt<'_>) -> Mix {
    // The bits of a positive float sort as it does.
    let mut order = Vec::from_iter(
        (0..left.len()).filter(|&e| left[e] > 0.0).map(|e| (!left[e].to_bits(), e as u32)),
    );
    order.sort_unstable();
    let ends = order.iter().map(|&(_, edge)| <[usize; 2]>::from(problem.ends(edge)));
    let mut colouring =
        Colouring::new(problem.nodes(), ends.map(|e| e.map(|n| n as u32)).collect());
    let (colours, batch) = (colouring.most + 1, (1 + colouring.most / PASSES).min(64));
    let mut sets = Vec::new();
    while !colouring.open.is_empty() {
        for draft in colouring.drafts(batch) {
            let ranks = colouring.term(&draft);
            if !ranks.is_empty() {
                sets.push(EdgeSet::from_iter(ranks.iter().map(|&rank| order[rank as usize].1)));
            }
        }
    }
    if sets.len() > colours {
        sets = recolour::by_fans(problem, &sets, colours, interrupt).unwrap_or(sets);
    }
    with_durations(sets, left)
}

/// A [`cover`] of the whole demand again, with no more terms than the largest degree.
/// `None` if it has no more already, or if no way was found. Heavy pairs may no longer be together.
pub(super) fn in_fewest_terms(
    problem: &Problem,
    cover: &Mix,
    rng: &mut Rng,
    interrupt: Interrupt<'_>,
) -> Option<Mix> {
    if cover.len() <= problem.largest_degree() {
        return None;
    }
    let sets = recolour::by_walks(problem, &cover.sets, rng, interrupt)?;
    Some(with_durations(sets, problem.demand()))
}

fn with_durations(sets: Vec<EdgeSet>, left: &[f64]) -> Mix {
    let term = |mut set: EdgeSet| {
        set.sort_unstable();
        let longest = set.iter().map(|&edge| left[edge as usize]).fold(0.0, f64::max);
        (set, longest)
    };
    sets.into_iter().map(term).collect()
}

impl Colouring {
    fn new(nodes: usize, ends: Vec<[u32; 2]>) -> Self {
        let mut stars = vec![Vec::new(); nodes];
        for (edge, &[u, v]) in (0..).zip(&ends) {
            stars[u as usize].push(Link { node: v, edge });
            stars[v as usize].push(Link { node: u, edge });
        }
        let mut by_degree = Vec::from_iter(stars.iter().map(Vec::len).enumerate());
        by_degree.sort_by_key(|&(_, degree)| Reverse(degree));
        Self {
            most: by_degree.first().map_or(0, |first| first.1),
            by_degree,
            mated: Vec::new(),
            open: (0..ends.len() as u32).collect(),
            done: Done(vec![0; ends.len().div_ceil(64)]),
            degrees: stars.iter().map(Vec::len).collect(),
            mate: vec![Link::IDLE; nodes],
            seen_in: vec![0; nodes],
            reached_by: vec![Link::IDLE; nodes],
            searches: 0,
            exits: vec![0; nodes],
            is_due: vec![false; nodes],
            stars,
            ends,
        }
    }

    /// Gives each open edge, heaviest first, the first of `count` terms in which its ends are free.
    fn drafts(&mut self, count: usize) -> Vec<Vec<u32>> {
        self.open.retain(|&edge| !self.done.has(edge));
        let mut free = vec![u64::MAX >> (64 - count); self.mate.len()];
        let mut drafts = vec![Vec::new(); count];
        for &edge in &self.open {
            let [u, v] = self.ends[edge as usize].map(|node| node as usize);
            let both = free[u] & free[v];
            if both != 0 {
                let term = both.trailing_zeros();
                free[u] ^= 1 << term;
                free[v] ^= 1 << term;
                drafts[term as usize].push(edge);
            }
        }
        drafts
    }

    /// What is still open of a draft, changed to serve every node of the largest degree.
    fn term(&mut self, draft: &[u32]) -> Vec<u32> {
        for &edge in draft.iter().filter(|&&edge| !self.done.has(edge)) {
            let [u, v] = self.ends[edge as usize];
            self.mate[u as usize] = Link { node: v, edge };
            self.mate[v as usize] = Link { node: u, edge };
            self.mated.extend([u, v]);
        }
        while self.most > 1 && self.busiest().next().is_none() {
            self.most -= 1;
        }
        let due = Vec::from_iter(self.busiest().filter(|&node| self.mate[node].is_idle()));
        for &node in &due {
            self.set_due(node, true);
        }
        for &node in &due {
            if self.mate[node].is_idle() {
                self.serve(node, self.most);
            }
            self.set_due(node, false);
        }
        let mut edges = Vec::new();
        for node in self.mated.drain(..) {
            let mate = std::mem::replace(&mut self.mate[node as usize], Link::IDLE);
            if !mate.is_idle() {
                self.degrees[node as usize] -= 1;
                self.done.insert(mate.edge);
                if node < mate.node {
                    edges.push(mate.edge);
                }
            }
        }
        edges
    }

    /// The nodes of the largest degree. Only those that began with as much are looked at.
    fn busiest(&self) -> impl Iterator<Item = usize> {
        let candidates = self.by_degree.iter().take_while(|first| first.1 >= self.most);
        candidates.map(|first| first.0).filter(|&node| self.degrees[node] == self.most)
    }

    /// Drops the edges that are done from a node's star, once they are a good part of it.
    fn tidy(&mut self, node: usize) {
        if 8 * self.stars[node].len() > 9 * self.degrees[node] {
            self.stars[node].retain(|link| !self.done.has(link.edge));
        }
    }

    fn set_due(&mut self, due: usize, is_due: bool) {
        if std::mem::replace(&mut self.is_due[due], is_due) == is_due {
            return;
        }
        let change = if is_due { 1 } else { -1 };
        self.tidy(due);
        for link in &self.stars[due] {
            self.exits[link.node as usize] += change * i32::from(!self.done.has(link.edge));
        }
    }

    /// Finds a short alternating path to a free node, or to one that can wait, through the lightest
    /// edges that will do. Past an odd cycle it may miss one.
    fn serve(&mut self, root: usize, most: usize) {
        self.searches += 1;
        self.seen_in[root] = self.searches;
        let (mut near, mut lightest_first, mut found) = (root, BinaryHeap::new(), Vec::new());
        let mut far = 'grow: loop {
            self.tidy(near);
            for &Link { node: far, edge } in &self.stars[near] {
                if self.seen_in[far as usize] != self.searches && !self.done.has(edge) {
                    let mate = self.mate[far as usize];
                    self.seen_in[far as usize] = self.searches;
                    self.reached_by[far as usize] = Link { node: near as u32, edge };
                    if mate.is_idle() {
                        break 'grow far;
                    }
                    self.seen_in[mate.node as usize] = self.searches;
                    found.push((u64::from(mate.edge) << 32) | u64::from(far));
                }
            }
            let has_exit =
                |&key: &u64| self.exits[self.mate[key as u32 as usize].node as usize] > 0;
            let best_exit =
                (0..found.len()).filter(|&at| has_exit(&found[at])).max_by_key(|&at| found[at]);
            let next = best_exit.map(|at| found.swap_remove(at)).or_else(|| {
                lightest_first.extend(found.drain(..));
                lightest_first.pop()
            });
            let Some(far) = next.map(|key| key as u32) else { return };
            near = self.mate[far as usize].node as usize;
            if self.degrees[near] < most {
                self.mate[near] = Link::IDLE;
                break far;
            }
        };
        self.set_due(far as usize, false);
        self.mated.extend([root as u32, far]);
        while far != Link::IDLE.node {
            let back = self.reached_by[far as usize];
            self.mate[far as usize] = back;
            far = std::mem::replace(&mut self.mate[back.node as usize], Link { node: far, ..back })
                .node;
        }
    }
}
