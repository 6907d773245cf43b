//! The peeler's matching, and its repair by alternating trees with blossoms (Edmonds, 1965).
//!
//! A tree grows from an idle node that cannot wait. It ends at a free node, or at an outer node
//! that can wait in the root's place. If it finds neither, the limit falls to where it can go on.

use std::collections::BinaryHeap;

use super::open::Open;
use crate::model::Link;

/// Where the horizon may grow, an overloaded odd set may cut a term to one part in this many.
const ODD_SET_CUT: i64 = 4;
/// The outer nodes that a search scans for a node that could wait.
const NEARBY_NODES: usize = 16;

#[derive(Debug, Clone, Copy)]
struct Node {
    mate: Link,
    /// The search that reached it last. The other fields hold for that search.
    search: u32,
    /// Whether an alternating path of even length leads to it from the root.
    is_outer: bool,
    /// The unmatched edge by which a path to the root goes on from here.
    back: Link,
    /// A node nearer to the base of its blossom, or itself.
    towards_base: u32,
    /// The last walk to the root that passed it.
    walk: u64,
}

pub(super) struct Repair {
    nodes: Vec<Node>,
    search: u32,
    walk: u64,
    /// The tree's outer nodes, in the order in which they are scanned.
    outer: Vec<u32>,
    has_blossom: bool,
    /// The ends of a matched edge that no search may pass.
    pinned: Option<[u32; 2]>,
    /// For each scanned node, the limit at which it would offer more. Most searches never lower the
    /// limit, so these are put in order only when one must.
    narrower: Vec<(i64, u32)>,
    frontier: BinaryHeap<(i64, u32)>,
    pub looked_at: usize,
}

impl Repair {
    pub fn new(nodes: usize) -> Self {
        let (mate, back) = (Link::IDLE, Link::IDLE);
        let node = Node { mate, search: 0, is_outer: false, back, towards_base: 0, walk: 0 };
        Self {
            nodes: vec![node; nodes],
            search: 0,
            walk: 0,
            outer: Vec::new(),
            has_blossom: false,
            pinned: None,
            narrower: Vec::new(),
            frontier: BinaryHeap::new(),
            looked_at: 0,
        }
    }

    fn mate(&self, node: u32) -> Link {
        self.nodes[node as usize].mate
    }

    fn join(&mut self, node: u32, link: Link) {
        self.nodes[node as usize].mate = link;
        self.nodes[link.node as usize].mate = Link { node, edge: link.edge };
    }

    /// Frees a node and its mate. Returns the mate.
    fn part(&mut self, node: u32) -> Link {
        let mate = std::mem::replace(&mut self.nodes[node as usize].mate, Link::IDLE);
        if !mate.is_idle() {
            self.nodes[mate.node as usize].mate = Link::IDLE;
        }
        mate
    }

    /// The edge of each of these nodes that has one.
    pub fn edges(&self, nodes: &[u32]) -> impl Iterator<Item = u32> {
        let mates = nodes.iter().map(|&node| self.mate(node));
        mates.filter(|mate| !mate.is_idle()).map(|mate| mate.edge)
    }

    pub fn clear(&mut self, nodes: &[u32]) {
        for &node in nodes {
            self.part(node);
        }
    }

    /// Matches two idle nodes, and keeps them matched.
    pub fn pin(&mut self, ends: [u32; 2], edge: u32) {
        self.join(ends[0], Link { node: ends[1], edge });
        self.pinned = Some(ends);
    }

    pub fn unpin(&mut self) {
        self.pinned = None;
    }

    /// Drops the pairs that cannot run for as long as the limit.
    pub fn drop_narrow(&mut self, open: &Open<'_>, nodes: &[u32]) {
        for &node in nodes {
            let mate = self.mate(node);
            if !mate.is_idle() && open.width(node, mate) < open.limit {
                self.part(node);
            }
        }
    }

    /// Serves each node that cannot wait for as long as the limit, and lowers that where it must.
    pub fn serve_urgent(&mut self, open: &mut Open<'_>, nodes: &[u32]) {
        let mut left_out = Vec::new();
        for &node in nodes {
            if self.is_urgent(open, node) && !self.take_free_edge(open, node) {
                left_out.push(node);
            }
        }
        // In a banded matrix, a sweep in order would use up the free nodes near those to come.
        left_out.sort_unstable_by_key(|node| node.reverse_bits());
        for node in left_out {
            if self.is_urgent(open, node) {
                self.serve(open, node);
            }
        }
    }

    /// Adds edges until no wide one can be added.
    pub fn serve_others(&mut self, open: &Open<'_>, nodes: &[u32]) {
        for &node in nodes {
            if self.mate(node).is_idle() {
                self.take_free_edge(open, node);
            }
        }
    }

    /// Serves nodes that could wait, where a short path does that. It saves their slack for later.
    pub fn serve_nearby(&mut self, open: &Open<'_>, nodes: &[u32]) {
        for &root in nodes {
            if self.mate(root).is_idle() {
                self.plant(root);
                for scanned in 0..NEARBY_NODES {
                    let Some(&near) = self.outer.get(scanned) else { break };
                    if let Some(free) = self.scan(open, near) {
                        self.flip_path(free);
                        break;
                    }
                }
            }
        }
    }

    /// Pairs up idle nodes by edges of any size, since they would only wait.
    pub fn fill(&mut self, open: &Open<'_>, nodes: &[u32]) {
        for &node in nodes {
            if self.mate(node).is_idle() {
                let mut largest_first = open.stars[node as usize].iter().rev();
                if let Some(entry) =
                    largest_first.find(|entry| self.mate(entry.link.node).is_idle())
                {
                    self.join(node, entry.link);
                }
            }
        }
    }

    fn is_urgent(&self, open: &Open<'_>, node: u32) -> bool {
        open.limit > 0 && self.mate(node).is_idle() && open.idle_width(node) < open.limit
    }

    fn take_free_edge(&mut self, open: &Open<'_>, node: u32) -> bool {
        for entry in open.options(node).0 {
            self.looked_at += 1;
            let far = entry.link.node;
            if self.mate(far).is_idle() && entry.left + open.leeway(far) >= open.limit {
                self.join(node, entry.link);
                return true;
            }
        }
        false
    }

    fn serve(&mut self, open: &mut Open<'_>, root: u32) {
        let limit = open.limit;
        let mut end = self.grow(open, root, 1);
        if end.is_none() && open.rule.may_extend {
            // No shorter term helps, so the node with the most slack waits although it cannot.
            open.limit = limit;
            end = self.grow(open, root, limit);
            end = end.or_else(|| Some(self.part(self.most_patient(open)).node));
        }
        match end {
            Some(end) => self.flip_path(end),
            None => open.limit = 0,
        }
    }

    /// Grows a tree, and lowers the limit to no less than `least`. Returns the end of a path to flip.
    fn grow(&mut self, open: &mut Open<'_>, root: u32, least: i64) -> Option<u32> {
        self.plant(root);
        let (first_limit, mut scanned) = (open.limit, 0);
        loop {
            let near = if let Some(&near) = self.outer.get(scanned) {
                scanned += 1;
                near
            } else {
                self.frontier.extend(self.narrower.drain(..));
                let (width, near) = self.frontier.pop().filter(|top| top.0 >= least)?;
                if open.rule.may_extend && self.is_overloaded(open, width, first_limit) {
                    return None;
                }
                open.limit = open.limit.min(width);
                near
            };
            if let Some(free) = self.scan(open, near) {
                return Some(free);
            }
            if open.idle_width(near) >= open.limit {
                return Some(self.part(near).node);
            }
        }
    }

    /// Whether the tree holds an odd set that would cut the term to `width` for next to nothing: its
    /// nodes take turns to wait, and all their slack would not last one term.
    fn is_overloaded(&self, open: &Open<'_>, width: i64, limit: i64) -> bool {
        let slacks = self.outer.iter().map(|&node| open.slack(node));
        self.has_blossom
            && width <= limit / ODD_SET_CUT
            && (width <= open.rule.delay || slacks.fold(0, i64::saturating_add) < limit)
    }

    fn most_patient(&self, open: &Open<'_>) -> u32 {
        self.outer.iter().copied().max_by_key(|&node| open.slack(node)).unwrap_or(0)
    }

    fn plant(&mut self, root: u32) {
        if self.search == u32::MAX {
            for node in &mut self.nodes {
                node.search = 0;
            }
            self.search = 0;
        }
        self.search += 1;
        self.has_blossom = false;
        self.outer.clear();
        self.narrower.clear();
        self.frontier.clear();
        self.reach(root, true);
        for node in self.pinned.into_iter().flatten() {
            self.reach(node, false);
        }
    }

    fn reach(&mut self, index: u32, is_outer: bool) {
        let node = &mut self.nodes[index as usize];
        (node.search, node.is_outer, node.towards_base) = (self.search, is_outer, index);
        if is_outer {
            self.outer.push(index);
        }
    }

    /// Follows an outer node's wide edges. Returns a free node that this reaches.
    fn scan(&mut self, open: &Open<'_>, near: u32) -> Option<u32> {
        let (options, mut narrower) = open.options(near);
        for entry in options {
            self.looked_at += 1;
            let Link { node: far, edge } = entry.link;
            let Node { search, is_outer, mate, .. } = self.nodes[far as usize];
            if search == self.search && !is_outer {
                continue;
            }
            let width = entry.left + open.leeway(far);
            if width < open.limit {
                narrower = narrower.max(width);
            } else if search == self.search {
                self.shrink_blossom(near, entry.link);
            } else {
                self.reach(far, false);
                self.nodes[far as usize].back = Link { node: near, edge };
                if mate.is_idle() {
                    return Some(far);
                }
                self.reach(mate.node, true);
            }
        }
        self.narrower.push((narrower.max(open.idle_width(near)), near));
        None
    }

    /// Matches `end` and the path from it to the root the other way round.
    fn flip_path(&mut self, mut end: u32) {
        while end != Link::IDLE.node {
            let back = self.nodes[end as usize].back;
            let next = self.mate(back.node).node;
            self.join(end, back);
            end = next;
        }
    }

    fn base(&mut self, mut node: u32) -> u32 {
        loop {
            let nearer = self.nodes[node as usize].towards_base;
            if nearer == node {
                return node;
            }
            self.nodes[node as usize].towards_base = self.nodes[nearer as usize].towards_base;
            node = nearer;
        }
    }

    /// Takes in the odd cycle that an edge between two outer nodes closes.
    fn shrink_blossom(&mut self, near: u32, link: Link) {
        let mut tips = [self.base(near), self.base(link.node)];
        if tips[0] == tips[1] {
            return;
        }
        self.has_blossom = true;
        self.walk += 1;
        // Both ends walk to the root in turn, and the base is where one meets the other's trail.
        let base = loop {
            let tip = tips[0];
            if tip != Link::IDLE.node {
                if std::mem::replace(&mut self.nodes[tip as usize].walk, self.walk) == self.walk {
                    break tip;
                }
                let mate = self.mate(tip);
                tips[0] = match mate.is_idle() {
                    true => Link::IDLE.node,
                    false => self.base(self.nodes[mate.node as usize].back.node),
                };
            }
            tips.reverse();
        };
        self.fold_side(near, link, base);
        self.fold_side(link.node, Link { node: near, ..link }, base);
    }

    /// Makes one side of a blossom outer, with paths that go round by the other side.
    fn fold_side(&mut self, mut node: u32, mut across: Link, base: u32) {
        while self.base(node) != base {
            self.nodes[node as usize].back = across;
            let mate = self.mate(node).node;
            if !std::mem::replace(&mut self.nodes[mate as usize].is_outer, true) {
                self.outer.push(mate);
            }
            for member in [node, mate] {
                if self.nodes[member as usize].towards_base == member {
                    self.nodes[member as usize].towards_base = base;
                }
            }
            let back = self.nodes[mate as usize].back;
            (node, across) = (back.node, Link { node: mate, edge: back.edge });
        }
    }
}
