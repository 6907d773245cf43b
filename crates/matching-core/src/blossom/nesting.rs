//! Shrinks odd cycles into blossoms, and opens them again.

use std::cmp::Reverse;

use super::state::{Child, Cost, Cycle, Group, Label, Link, NONE, State};

impl<C: Cost> State<C> {
    /// The tree edge from a group towards the root.
    fn upward(&self, group: u32) -> Link {
        let group = &self.groups[group as usize];
        if group.label == Label::Inner { group.parent } else { group.mate }
    }

    /// Fills `paths` with the groups from each end of `link` up to their common ancestor, which is
    /// left out and returned. The two walks alternate, so the cost is that of the cycle.
    fn climb(&mut self, link: Link, paths: &mut [Vec<u32>; 2]) -> u32 {
        let mut at = [self.group_of(link.near), self.group_of(link.far)];
        let mut side = 0;
        while at[side] == NONE || !self.groups[at[side] as usize].marked {
            if at[side] != NONE {
                self.groups[at[side] as usize].marked = true;
                paths[side].push(at[side]);
                let above = self.upward(at[side]).far;
                at[side] = if above == NONE { NONE } else { self.group_of(above) };
            }
            side = 1 - side;
        }
        let ancestor = at[side];
        for path in paths {
            for &group in path.iter() {
                self.groups[group as usize].marked = false;
            }
            path.truncate(path.iter().position(|&group| group == ancestor).unwrap_or(path.len()));
        }
        ancestor
    }

    /// Makes a blossom of the cycle that a tight edge between two outer groups closes.
    pub fn shrink(&mut self, link: Link) {
        let mut paths = std::mem::take(&mut self.paths);
        let ancestor = self.climb(link, &mut paths);
        let id = self.spare_cycles.pop().unwrap_or_else(|| {
            self.cycles.push(Cycle::default());
            self.cycles.len() as u32 - 1
        });
        let mut children = std::mem::take(&mut self.cycles[id as usize].children);
        let child = |group: u32, onward| Child {
            group,
            blossom: self.groups[group as usize].blossom,
            onward,
        };
        let mut above = ancestor;
        for &group in paths[0].iter().rev() {
            children.push(child(above, self.upward(group).reversed()));
            above = group;
        }
        children.push(child(above, link));
        children.extend(paths[1].iter().map(|&group| child(group, self.upward(group))));
        for path in &mut paths {
            path.clear();
        }
        self.paths = paths;

        let tree = self.groups[ancestor as usize].tree;
        for child in &children {
            if self.groups[child.group as usize].label == Label::Inner {
                self.make_outer(child.group, tree);
            }
            self.relabel(child.group, Label::Unreached);
        }
        let mate = self.groups[ancestor as usize].mate;
        let host = self.merge(children, id);
        self.groups[host as usize].mate = mate;
        self.relabel(host, Label::Outer);
    }

    /// Moves the children's members into the group of the largest, and returns that group.
    fn merge(&mut self, children: Vec<Child>, id: u32) -> u32 {
        let span = |state: &Self, child: &Child| state.span(child.group, child.blossom);
        let largest = children.iter().max_by_key(|child| span(self, child).2);
        let host = largest.map_or(NONE, |child| child.group);
        let (first, mut last, mut size) = (span(self, &children[0]).0, NONE, 0);
        for child in &children {
            let (mut v, end, members) = span(self, child);
            if last != NONE {
                self.vertices[last as usize].next = v;
            }
            (last, size) = (end, size + members);
            if child.group != host {
                let offset = self.groups[child.group as usize].offset;
                let rebase = offset - self.groups[host as usize].offset;
                // No event may fire for a group that no longer exists.
                self.groups[child.group as usize].best_key = C::NEVER;
                for _ in 0..members {
                    let vertex = &mut self.vertices[v as usize];
                    vertex.dual += rebase;
                    (vertex.group, v) = (host, vertex.next);
                }
            }
        }
        self.cycles[id as usize] = Cycle { children, dual: C::ZERO, first, last, size };
        self.groups[host as usize].blossom = id;
        host
    }

    /// Turns an unlabelled blossom back into its children, matched around the cycle from the base.
    /// Returns the children with the base's child first; the caller hands them to `recycle`.
    fn open(&mut self, host: u32) -> Vec<Child> {
        let whole = self.groups[host as usize];
        let mut children = std::mem::take(&mut self.cycles[whole.blossom as usize].children);
        for child in &children {
            self.groups[child.group as usize] =
                Group { blossom: child.blossom, best_key: C::NEVER, ..whole };
            if child.group != host {
                let (mut v, _, members) = self.span(child.group, child.blossom);
                for _ in 0..members {
                    let vertex = &mut self.vertices[v as usize];
                    (vertex.group, v) = (child.group, vertex.next);
                }
            }
        }
        let base = self.place_of(whole.mate.near, &children);
        children.rotate_left(base);
        for pair in children[1..].chunks_exact(2) {
            self.groups[pair[0].group as usize].mate = pair[0].onward;
            self.groups[pair[1].group as usize].mate = pair[0].onward.reversed();
        }
        children
    }

    fn place_of(&self, v: u32, children: &[Child]) -> usize {
        let group = self.group_of(v);
        children.iter().position(|child| child.group == group).unwrap_or(0)
    }

    fn recycle(&mut self, id: u32, mut children: Vec<Child>) {
        children.clear();
        self.cycles[id as usize].children = children;
        self.spare_cycles.push(id);
    }

    /// Opens an inner blossom whose dual is zero. The even side of its cycle stays in the tree.
    pub fn expand(&mut self, host: u32) {
        self.relabel(host, Label::Unreached);
        let Group { blossom: id, parent, tree, .. } = self.groups[host as usize];
        let children = self.open(host);
        let count = children.len();
        let mut place = self.place_of(parent.near, &children);
        let forward = place % 2 == 1;
        self.make_inner(children[place].group, parent, tree);
        while place != 0 {
            let outer = if forward { place + 1 } else { place - 1 };
            place = if forward { (outer + 1) % count } else { outer - 1 };
            let parent =
                if forward { children[outer].onward.reversed() } else { children[place].onward };
            self.make_outer(children[outer].group, tree);
            self.make_inner(children[place].group, parent, tree);
        }
        for child in children.iter().filter(|child| child.group != host) {
            self.collect_offers(child.group);
            if self.trees.is_empty() {
                self.touched.push(child.group);
            }
        }
        self.restore_best_offer(host);
        self.recycle(id, children);
    }

    /// Finds the edges from outer vertices into a group that is not outer.
    pub fn collect_offers(&mut self, id: u32) {
        let Group { label, blossom, .. } = self.groups[id as usize];
        if label == Label::Outer {
            return;
        }
        let (mut v, _, members) = self.span(id, blossom);
        let (mut best_key, mut best) = (C::NEVER, Link { near: v, far: NONE });
        for _ in 0..members {
            let vertex = self.vertices[v as usize];
            for arc in self.start[v as usize]..self.start[v as usize + 1] {
                let (u, weight) = self.arcs[arc];
                if self.is_outer(u) {
                    let (key, link) =
                        (self.dual(u) - weight + vertex.dual, Link { near: v, far: u });
                    if blossom != NONE {
                        self.offers[id as usize].push(Reverse((key, link)));
                    }
                    if key < best_key {
                        (best_key, best) = (key, link);
                    }
                }
            }
            v = vertex.next;
        }
        self.groups[id as usize].best_key = C::NEVER;
        if best_key < C::NEVER {
            self.set_best_offer(id, best_key, best);
        }
    }

    /// Takes a blossom's best offer that still stands. The largest child of an opened blossom
    /// inherits its offers, less those into its former siblings.
    pub fn restore_best_offer(&mut self, host: u32) {
        self.groups[host as usize].best_key = C::NEVER;
        while let Some(&Reverse((key, link))) = self.offers[host as usize].peek() {
            if self.group_of(link.near) == host && self.stands(key, link) {
                return self.set_best_offer(host, key, link);
            }
            self.offers[host as usize].pop();
        }
    }

    /// Opens every blossom and lists the matching. The duals of vertices are left as they are.
    pub fn matched_pairs(&mut self) -> Vec<(usize, usize)> {
        let mut pairs = Vec::with_capacity(self.vertices.len() / 2);
        for v in 0..self.vertices.len() as u32 {
            loop {
                let host = self.group_of(v);
                let id = self.groups[host as usize].blossom;
                if id == NONE {
                    break;
                }
                let children = self.open(host);
                self.recycle(id, children);
            }
            let mate = self.groups[v as usize].mate.far;
            if mate != NONE && v < mate {
                pairs.push((v as usize, mate as usize));
            }
        }
        pairs
    }
}
