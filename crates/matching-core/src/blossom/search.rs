//! Grows an alternating tree from one unmatched vertex until the matching can change.

use std::cmp::Reverse;

use super::state::{Cost, Event, Label, Link, NONE, State};

impl<C: Cost> State<C> {
    /// Leaves every vertex matched or with a zero dual, which proves the matching optimal.
    pub fn optimise(&mut self) {
        let vertices = 0..self.vertices.len() as u32;
        for v in vertices.clone() {
            self.match_greedily(v);
        }
        for v in vertices {
            let group = &self.groups[self.group_of(v) as usize];
            let unmatched = group.mate == Link { near: v, far: NONE };
            if unmatched && self.vertices[v as usize].dual + group.offset > C::ZERO {
                self.search(v);
            }
        }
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

    fn search(&mut self, root: u32) {
        (self.now, self.finish, self.finish_time) = (C::ZERO, None, C::NEVER);
        self.make_outer(self.group_of(root));
        loop {
            while let Some(v) = self.unscanned.pop() {
                self.scan(v);
            }
            let Some(Reverse((time, event))) = self.events.pop() else { break };
            if time >= self.finish_time {
                break;
            }
            self.now = time;
            self.handle(event);
        }
        self.now = self.finish_time;
        if let Some(link) = self.finish {
            self.augment(link);
        }
        self.events.clear();
        while let Some(group) = self.touched.pop() {
            if self.group_of(group) == group {
                self.relabel(group, Label::Unreached);
            }
            self.groups[group as usize].best_key = C::NEVER;
            self.offers[group as usize].clear();
        }
    }

    /// Acts on an event unless it has gone stale; stale events are never removed from the queue.
    fn handle(&mut self, event: Event) {
        match event {
            Event::Shrink(link) => {
                if self.group_of(link.near) != self.group_of(link.far) {
                    self.shrink(link);
                }
            }
            Event::Grow(id) => {
                let group = self.groups[id as usize];
                let waiting = group.label == Label::Unreached && group.best_key != C::NEVER;
                if waiting && group.best_key + group.offset == self.now {
                    self.make_inner(id, group.best);
                    self.make_outer(self.group_of(group.mate.far));
                }
            }
            Event::Expand(id) => {
                let group = self.groups[id as usize];
                let due = |dual: C| group.label == Label::Inner && dual >> 1 == self.now;
                if self.cycles.get(group.blossom as usize).is_some_and(|cycle| due(cycle.dual)) {
                    self.expand(id);
                }
            }
        }
    }

    pub fn schedule(&mut self, time: C, event: Event) {
        if time < self.finish_time {
            self.events.push(Reverse((time, event)));
        }
    }

    pub fn make_inner(&mut self, group: u32, parent: Link) {
        self.relabel(group, Label::Inner);
        self.touched.push(group);
        self.groups[group as usize].parent = parent;
        if let Some(cycle) = self.cycles.get(self.groups[group as usize].blossom as usize) {
            self.schedule(cycle.dual >> 1, Event::Expand(group));
        }
    }

    pub fn make_outer(&mut self, group: u32) {
        self.relabel(group, Label::Outer);
        self.touched.push(group);
        let (mut v, _, size) = self.span(group, self.groups[group as usize].blossom);
        for _ in 0..size {
            self.unscanned.push(v);
            v = self.vertices[v as usize].next;
        }
    }

    /// Queues what the edges of a new outer vertex lead to, skipping all that would come too late.
    fn scan(&mut self, v: u32) {
        let own = self.group_of(v);
        let reaches_zero = self.vertices[v as usize].dual + self.groups[own as usize].offset;
        if reaches_zero < self.finish_time {
            (self.finish, self.finish_time) = (Some(Link { near: v, far: NONE }), reaches_zero);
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
                // Duals in one tree share their parity, so the halving is exact.
                Label::Outer => self.schedule(time >> 1, Event::Shrink(link)),
                Label::Unreached if time >= self.finish_time => {}
                Label::Unreached if group.mate.far == NONE => {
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
            if group.best_key == C::NEVER {
                self.touched.push(id);
            }
            (group.best_key, group.best) = (key, link);
            if group.label == Label::Unreached {
                let time = key + group.offset;
                self.schedule(time, Event::Grow(id));
            }
        }
    }

    /// Flips the path from the root to `link.near`, and matches that vertex to `link.far`.
    fn augment(&mut self, mut link: Link) {
        if link.far != NONE {
            let free = self.group_of(link.far);
            self.groups[free as usize].mate = link.reversed();
        }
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
