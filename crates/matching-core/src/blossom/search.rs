//! Grows alternating trees until the matching can change.
//!
//! Most unmatched vertices are settled by a small tree of their own. The rest would each span much
//! of the graph, so their trees grow together, as a [forest](super::forest), and meet halfway.

use std::cmp::Reverse;

use super::state::{Cost, Event, Label, Link, NONE, State};

/// A lone tree is given up once it has scanned this many outer vertices.
const LONE_TREE_VERTICES: usize = 64;

impl<C: Cost> State<C> {
    /// Leaves every vertex matched or with a zero dual, which proves the matching optimal.
    pub fn optimise(&mut self) {
        self.optimise_with(LONE_TREE_VERTICES);
    }

    pub fn optimise_with(&mut self, lone_tree_vertices: usize) {
        let vertices = 0..self.vertices.len() as u32;
        for v in vertices.clone() {
            self.match_greedily(v);
        }
        let mut roots = Vec::new();
        for v in vertices {
            if self.is_root(v) && !self.grow_alone(v, lone_tree_vertices) {
                roots.push(v);
            }
        }
        if !roots.is_empty() {
            self.grow_forest(&roots);
        }
    }

    /// Whether a vertex is unmatched although its dual is positive.
    pub fn is_root(&self, v: u32) -> bool {
        self.groups[self.group_of(v) as usize].mate == Link { near: v, far: NONE }
            && self.dual(v) > C::ZERO
    }

    /// Lowers a dual as far as it goes, and takes the edge that stops it if its far end is free.
    fn match_greedily(&mut self, v: u32) {
        if self.groups[v as usize].mate.far != NONE {
            return;
        }
        let (mut dual, mut partner) = (C::ZERO, NONE);
        for &(u, weight) in self.arcs_of(v) {
            let needed = weight - self.vertices[u as usize].dual;
            if needed > dual || (needed == dual && partner == NONE) {
                let free = self.groups[u as usize].mate.far == NONE;
                (dual, partner) = (needed, if free { u } else { NONE });
            }
        }
        self.vertices[v as usize].dual = dual;
        if partner != NONE {
            self.groups[v as usize].mate.far = partner;
            self.groups[partner as usize].mate.far = v;
        }
    }

    /// Grows one tree, of up to `most` outer vertices. Says whether that settled its root.
    fn grow_alone(&mut self, root: u32, mut most: usize) -> bool {
        (self.now, self.finish, self.finish_time) = (C::ZERO, None, C::NEVER);
        self.make_outer(self.group_of(root), 0);
        let is_settled = loop {
            let Some(fewer) = most.checked_sub(self.unscanned.len()) else { break false };
            most = fewer;
            while let Some(v) = self.unscanned.pop() {
                self.scan(v);
            }
            match self.events.pop() {
                Some(Reverse((time, event))) if time < self.finish_time => {
                    self.now = time;
                    self.handle(event);
                }
                _ => break true,
            }
        };
        if let Some(link) = self.finish.filter(|_| is_settled) {
            self.now = self.finish_time;
            self.augment(link);
        }
        self.unscanned.clear();
        self.events.clear();
        while let Some(group) = self.touched.pop() {
            if self.group_of(group) == group {
                self.relabel(group, Label::Unreached);
            }
            self.forget_offers(group);
        }
        is_settled
    }

    pub fn forget_offers(&mut self, group: u32) {
        self.groups[group as usize].best_key = C::NEVER;
        self.offers[group as usize].clear();
    }

    /// Acts on an event within one tree. Events that have gone stale stay in the queue until now.
    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Meet(link) => {
                if self.group_of(link.near) != self.group_of(link.far) {
                    self.shrink(link);
                }
            }
            Event::Grow(id) => {
                let group = self.groups[id as usize];
                if self.is_due_to_grow(id) {
                    let tree = self.groups[self.group_of(group.best.far) as usize].tree;
                    self.make_inner(id, group.best, tree);
                    self.make_outer(self.group_of(group.mate.far), tree);
                }
            }
            Event::Expand(id) => {
                let group = self.groups[id as usize];
                let due = |dual: C| group.label == Label::Inner && dual >> 1 == self.now;
                if self.cycles.get(group.blossom as usize).is_some_and(|cycle| due(cycle.dual)) {
                    self.expand(id);
                }
            }
            // A lone tree keeps only the first of these, as its finish.
            Event::Retire(_) => {}
        }
    }

    pub fn is_due_to_grow(&self, id: u32) -> bool {
        let group = &self.groups[id as usize];
        let waiting = group.label == Label::Unreached && group.best_key != C::NEVER;
        waiting && group.best_key + group.offset == self.now
    }

    pub fn schedule(&mut self, time: C, event: Event) {
        if time == self.now && !self.trees.is_empty() {
            self.due.push_back(event);
        } else if time < self.finish_time {
            self.events.push(Reverse((time, event)));
        }
    }

    fn join(&mut self, group: u32, label: Label, tree: u32) {
        self.relabel(group, label);
        self.groups[group as usize].tree = tree;
        match self.trees.get_mut(tree as usize) {
            Some(tree) => tree.groups.push(group),
            None => self.touched.push(group),
        }
    }

    pub fn make_inner(&mut self, group: u32, parent: Link, tree: u32) {
        self.join(group, Label::Inner, tree);
        self.groups[group as usize].parent = parent;
        if let Some(cycle) = self.cycles.get(self.groups[group as usize].blossom as usize) {
            self.schedule(cycle.dual >> 1, Event::Expand(group));
        }
    }

    pub fn make_outer(&mut self, group: u32, tree: u32) {
        self.join(group, Label::Outer, tree);
        let (mut v, _, size) = self.span(group, self.groups[group as usize].blossom);
        for _ in 0..size {
            self.unscanned.push(v);
            v = self.vertices[v as usize].next;
        }
    }

    /// Queues what the edges of a new outer vertex lead to, skipping all that would come too late.
    pub fn scan(&mut self, v: u32) {
        let (own, reaches_zero, is_alone) = (self.group_of(v), self.dual(v), self.trees.is_empty());
        match self.trees.get_mut(self.groups[own as usize].tree as usize) {
            Some(tree) if reaches_zero < tree.retires_at => {
                tree.retires_at = reaches_zero;
                self.schedule(reaches_zero, Event::Retire(v));
            }
            None if reaches_zero < self.finish_time => {
                (self.finish, self.finish_time) = (Some(Link { near: v, far: NONE }), reaches_zero);
            }
            _ => {}
        }
        for arc in self.start[v as usize]..self.start[v as usize + 1] {
            let (u, weight) = self.arcs[arc];
            let other = self.vertices[u as usize];
            let group = &self.groups[other.group as usize];
            let key = reaches_zero - weight + other.dual;
            let time = key + group.offset;
            let link = Link { near: v, far: u };
            match group.label {
                Label::Outer if other.group == own => {}
                // The duals of outer vertices share their parity, so the halving is exact.
                Label::Outer => self.schedule(time >> 1, Event::Meet(link)),
                Label::Unreached if time >= self.finish_time => {}
                Label::Unreached if is_alone && group.mate.far == NONE => {
                    (self.finish, self.finish_time) = (Some(link), time);
                }
                Label::Inner if group.blossom == NONE || time + self.now >= self.finish_time => {}
                Label::Unreached | Label::Inner => self.offer(other.group, key, link.reversed()),
            }
        }
    }

    /// Records an edge from an outer vertex into a group that is not outer.
    pub fn offer(&mut self, id: u32, key: C, link: Link) {
        let group = &mut self.groups[id as usize];
        if group.blossom != NONE {
            self.offers[id as usize].push(Reverse((key, link)));
        }
        if key < group.best_key {
            if group.best_key == C::NEVER && self.trees.is_empty() {
                self.touched.push(id);
            }
            self.set_best_offer(id, key, link);
        }
    }

    pub fn set_best_offer(&mut self, id: u32, key: C, link: Link) {
        let group = &mut self.groups[id as usize];
        (group.best_key, group.best) = (key, link);
        if group.label == Label::Unreached {
            let time = key + group.offset;
            self.schedule(time, Event::Grow(id));
        }
    }

    /// Matches the ends of `link`, of which the far one may be `NONE`, and flips the paths to their roots.
    pub fn augment(&mut self, link: Link) {
        if link.far != NONE {
            self.flip_path(link.reversed());
        }
        self.flip_path(link);
    }

    fn flip_path(&mut self, mut link: Link) {
        loop {
            let outer = self.group_of(link.near);
            let old = std::mem::replace(&mut self.groups[outer as usize].mate, link);
            if old.far == NONE {
                return;
            }
            let inner = self.group_of(old.far);
            let inner = &mut self.groups[inner as usize];
            inner.mate = inner.parent;
            link = inner.parent.reversed();
        }
    }
}
