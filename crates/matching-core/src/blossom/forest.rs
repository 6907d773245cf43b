//! Grows the trees of many roots on one clock (Mehlhorn and Schäfer, 2002).
//!
//! When two trees meet, or one ends, its groups are free to join the others. Events and offers that
//! it leaves behind are checked when they come up.

use std::cmp::Reverse;

use super::state::{Cost, Event, Label, Link, NONE, State, Tree};

/// Stale events are cleared out once the queue has this many for each arc, which keeps memory linear.
const EVENTS_PER_ARC: usize = 2;

impl<C: Cost> State<C> {
    pub fn grow_forest(&mut self, roots: &[u32]) {
        (self.now, self.finish_time) = (C::ZERO, C::NEVER);
        // Trees can meet at a whole time only if their duals share a parity. So those with odd
        // duals get one unit of time ahead.
        self.plant(roots, true);
        self.run_until(C::ONE);
        self.now = C::ONE;
        self.plant(roots, false);
        self.run_until(C::NEVER);
        self.trees.clear();
        for offers in &mut self.offers {
            offers.clear();
        }
    }

    fn plant(&mut self, roots: &[u32], is_odd: bool) {
        for &root in roots {
            if self.is_root(root) && !self.is_outer(root) && self.dual(root).is_odd() == is_odd {
                self.trees.push(Tree { groups: Vec::new(), retires_at: C::NEVER });
                self.make_outer(self.group_of(root), self.trees.len() as u32 - 1);
            }
        }
    }

    fn run_until(&mut self, end: C) {
        let mut most_events = EVENTS_PER_ARC * self.arcs.len();
        loop {
            while let Some(v) = self.unscanned.pop() {
                self.scan(v);
            }
            if self.events.len() > most_events {
                self.drop_stale_events();
                most_events = most_events.max(2 * self.events.len());
            }
            // A blossom slows every tree that reaches it later, so paths go first.
            if let Some(event) = self.due.pop_front() {
                self.handle_in_forest(event, false);
            } else if let Some(event) = self.closed_cycles.pop() {
                self.handle_in_forest(event, true);
            } else if !self.advance_clock(end) {
                return;
            }
        }
    }

    /// Goes to the time of the next events, unless that is `end` or later.
    fn advance_clock(&mut self, end: C) -> bool {
        let Some(&Reverse((time, _))) = self.events.peek().filter(|next| next.0.0 < end) else {
            return false;
        };
        self.now = time;
        while let Some(&Reverse((_, event))) = self.events.peek().filter(|next| next.0.0 == time) {
            self.events.pop();
            self.due.push_back(event);
        }
        true
    }

    fn handle_in_forest(&mut self, event: Event, may_shrink: bool) {
        match event {
            Event::Meet(link) if self.meets_at(link, self.now) => {
                if self.tree_of(link.near) != self.tree_of(link.far) {
                    self.finish_trees(link);
                } else if may_shrink {
                    self.handle(event);
                } else {
                    self.closed_cycles.push(event);
                }
            }
            Event::Grow(id) if self.is_due_to_grow(id) => {
                let group = self.groups[id as usize];
                match (self.stands(group.best_key, group.best), group.blossom) {
                    (true, _) if group.mate.far == NONE => self.finish_trees(group.best.reversed()),
                    (true, _) => self.handle(event),
                    (false, NONE) => self.collect_offers(id),
                    (false, _) => self.restore_best_offer(id),
                }
            }
            Event::Expand(_) => self.handle(event),
            Event::Retire(v) if self.is_outer(v) && self.dual(v) == self.now => {
                self.finish_trees(Link { near: v, far: NONE });
            }
            Event::Meet(_) | Event::Grow(_) | Event::Retire(_) => {}
        }
    }

    fn tree_of(&self, v: u32) -> u32 {
        self.groups[self.group_of(v) as usize].tree
    }

    /// Whether an edge joins two outer groups, and turns tight at this time.
    fn meets_at(&self, link: Link, time: C) -> bool {
        self.is_outer(link.near)
            && self.is_outer(link.far)
            && self.group_of(link.near) != self.group_of(link.far)
            && self.dual(link.near) + self.dual(link.far) - self.weight(link) == time + time
    }

    /// Whether an offer from `link.far` is what that vertex would offer now.
    pub fn stands(&self, key: C, link: Link) -> bool {
        let own_dual = self.vertices[link.near as usize].dual;
        self.trees.is_empty()
            || (self.is_outer(link.far)
                && self.dual(link.far) - self.weight(link) + own_dual == key)
    }

    /// Augments by an edge from an outer vertex, and takes apart the one or two trees that this ends.
    fn finish_trees(&mut self, link: Link) {
        // A far end outside the trees has used up its best offer, and needs the others again.
        let is_outside = link.far != NONE && !self.is_outer(link.far);
        let mut freed = Vec::from_iter(is_outside.then(|| self.group_of(link.far)));
        let ends = [link.near, link.far].map(|v| (v != NONE && self.is_outer(v)).then_some(v));
        let trees = ends.map(|end| end.map(|v| self.tree_of(v)));
        self.augment(link);
        for tree in trees.into_iter().flatten() {
            for id in std::mem::take(&mut self.trees[tree as usize].groups) {
                let group = &self.groups[id as usize];
                if group.tree == tree && group.label != Label::Unreached && self.group_of(id) == id
                {
                    self.relabel(id, Label::Unreached);
                    freed.push(id);
                }
            }
        }
        for id in freed {
            self.forget_offers(id);
            self.collect_offers(id);
        }
    }

    fn drop_stale_events(&mut self) {
        let mut events = std::mem::take(&mut self.events);
        events.retain(|&Reverse((time, event))| match event {
            Event::Meet(link) => self.meets_at(link, time),
            Event::Grow(id) => {
                let group = &self.groups[id as usize];
                group.best_key != C::NEVER && group.best_key + group.offset == time
            }
            Event::Expand(id) => self.groups[id as usize].label == Label::Inner,
            Event::Retire(v) => self.is_outer(v),
        });
        self.events = events;
    }
}
