//! The data of the blossom algorithm.
//!
//! A *group* is an outermost blossom or a lone vertex, and is named after one of its vertices. A
//! new blossom takes over the group of its largest child, so a vertex changes group O(log n) times
//! in a search. The matching inside a blossom is left implicit until the blossom is opened.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::fmt::Debug;
use std::ops::{Add, AddAssign, Neg, Shr, Sub};

use crate::Graph;

/// The integer type of weights, duals and event times.
pub(super) trait Cost:
    Copy
    + Ord
    + Default
    + Debug
    + Add<Output = Self>
    + AddAssign
    + Sub<Output = Self>
    + Neg<Output = Self>
    + Shr<u32, Output = Self>
{
    const ZERO: Self;
    const ONE: Self;
    const NEVER: Self;
    /// Leaves room for doubling and for sums of a few duals.
    const BITS_FOR_WEIGHTS: i32;
    fn truncate(value: f64) -> Self;
    fn is_odd(self) -> bool;
}

macro_rules! cost {
    ($($int:ty),*) => {$(
        impl Cost for $int {
            const ZERO: Self = 0;
            const ONE: Self = 1;
            const NEVER: Self = Self::MAX;
            const BITS_FOR_WEIGHTS: i32 = Self::BITS as i32 - 6;
            fn truncate(value: f64) -> Self {
                value as Self
            }
            fn is_odd(self) -> bool {
                self & 1 == 1
            }
        }
    )*};
}
cost!(i64, i128);

pub(super) const NONE: u32 = u32::MAX;

/// An edge seen from one end: `near` is inside the blossom that holds the link.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub near: u32,
    pub far: u32,
}

impl Link {
    pub fn reversed(self) -> Self {
        Self { near: self.far, far: self.near }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Label {
    Unreached,
    /// At an even distance from the root: duals fall as the clock runs.
    Outer,
    /// At an odd distance: duals rise.
    Inner,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Vertex<C> {
    pub group: u32,
    /// The next vertex of the same blossom.
    pub next: u32,
    /// The dual, less the group's offset and drift.
    pub dual: C,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Group<C> {
    /// Added to the dual of each member.
    pub offset: C,
    /// From the base to its mate; `far` is `NONE` if the group is unmatched.
    pub mate: Link,
    /// For an inner group, the tight edge to its parent in the tree.
    pub parent: Link,
    /// The least key of an edge from an outer vertex; plus `offset`, it is when that turns tight.
    pub best_key: C,
    pub best: Link,
    /// The outermost blossom, or `NONE` for a lone vertex.
    pub blossom: u32,
    /// The tree that it is in, unless it is unreached.
    pub tree: u32,
    pub label: Label,
    /// Set on the way to a common ancestor.
    pub marked: bool,
}

/// One element of a blossom's odd cycle.
#[derive(Debug, Clone, Copy)]
pub(super) struct Child {
    /// The group it was, and will be again when the blossom opens.
    pub group: u32,
    pub blossom: u32,
    /// The tight edge to the next child.
    pub onward: Link,
}

#[derive(Debug, Default)]
pub(super) struct Cycle<C> {
    /// Empty while this slot is unused.
    pub children: Vec<Child>,
    /// The blossom's dual, less its drift while it is outermost and in the tree.
    pub dual: C,
    /// The members run from `first` through `size` steps of `Vertex::next`, to `last`.
    pub first: u32,
    pub last: u32,
    pub size: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Event {
    /// An edge between two outer vertices turns tight.
    Meet(Link),
    /// The best edge into this group turns tight.
    Grow(u32),
    /// The dual of this inner group's blossom reaches zero.
    Expand(u32),
    /// The dual of this outer vertex reaches zero.
    Retire(u32),
}

/// One of several trees that grow together.
#[derive(Debug)]
pub(super) struct Tree<C> {
    /// Every group that has joined it. Some have since left, or merged into a blossom.
    pub groups: Vec<u32>,
    /// When the first of its outer vertices has a zero dual.
    pub retires_at: C,
}

pub(super) type MinHeap<T> = BinaryHeap<Reverse<T>>;

/// Invariant: for each edge, the duals of its ends and of the blossoms around both sum to at least
/// its weight, with equality if it is matched or on a blossom's cycle. Weights are even.
#[derive(Debug, Default)]
pub(super) struct State<C: Cost> {
    /// The arcs of vertex `v` are `arcs[start[v]..start[v + 1]]`, as (neighbour, weight).
    pub start: Vec<usize>,
    pub arcs: Vec<(u32, C)>,
    pub vertices: Vec<Vertex<C>>,
    pub groups: Vec<Group<C>>,
    pub cycles: Vec<Cycle<C>>,
    pub spare_cycles: Vec<u32>,
    /// Per blossom group, the edges offered from outer vertices, so that the best one into the
    /// largest child is known after an expansion without visiting its members.
    pub offers: Vec<MinHeap<(C, Link)>>,
    pub events: MinHeap<(C, Event)>,
    /// The trees, while several grow together. A lone tree needs no record.
    pub trees: Vec<Tree<C>>,
    /// In a forest, the events that are due now, and the odd cycles that wait for those to end.
    pub due: VecDeque<Event>,
    pub closed_cycles: Vec<Event>,
    /// The clock of the current search: how far each root's dual has fallen.
    pub now: C,
    /// The earliest known way to end a lone tree's search: by this edge to an unmatched group, or, if `far`
    /// is `NONE`, by leaving `near` unmatched as its dual reaches zero.
    pub finish: Option<Link>,
    pub finish_time: C,
    /// Groups to reset after a lone tree's search.
    pub touched: Vec<u32>,
    /// Outer vertices whose edges are yet to be looked at.
    pub unscanned: Vec<u32>,
    pub paths: [Vec<u32>; 2],
}

impl<C: Cost> State<C> {
    /// Takes the edges of positive cost, and starts from the empty matching.
    pub fn load(&mut self, graph: &Graph, cost: impl Fn(f64) -> C) {
        let nodes = graph.node_count();
        let edges = || graph.weighted_edges().map(|(u, v, weight)| (u, v, cost(weight)));
        self.start.clear();
        self.start.resize(nodes + 2, 0);
        for (u, v, _) in edges().filter(|edge| edge.2 > C::ZERO) {
            self.start[u + 2] += 1;
            self.start[v + 2] += 1;
        }
        for v in 2..nodes + 2 {
            self.start[v] += self.start[v - 1];
        }
        self.arcs.resize(self.start[nodes + 1], (NONE, C::ZERO));
        for (u, v, weight) in edges().filter(|edge| edge.2 > C::ZERO) {
            for (from, to) in [(u, v), (v, u)] {
                self.arcs[self.start[from + 1]] = (to as u32, weight);
                self.start[from + 1] += 1;
            }
        }

        self.vertices.clear();
        self.groups.clear();
        for v in 0..nodes as u32 {
            let heaviest = self.arcs_of(v).iter().map(|arc| arc.1).max().unwrap_or(C::ZERO);
            self.vertices.push(Vertex { group: v, next: NONE, dual: heaviest >> 1 });
            let alone = Link { near: v, far: NONE };
            self.groups.push(Group {
                offset: C::ZERO,
                mate: alone,
                parent: alone,
                best_key: C::NEVER,
                best: alone,
                blossom: NONE,
                tree: 0,
                label: Label::Unreached,
                marked: false,
            });
        }
        self.offers.resize_with(nodes, BinaryHeap::new);
        for cycle in &mut self.cycles {
            cycle.children.clear();
        }
        self.spare_cycles.clear();
        self.spare_cycles.extend(0..self.cycles.len() as u32);
    }

    pub fn arcs_of(&self, v: u32) -> &[(u32, C)] {
        &self.arcs[self.start[v as usize]..self.start[v as usize + 1]]
    }

    /// The weight of an edge. A vertex's arcs are in the order of its neighbours.
    pub fn weight(&self, link: Link) -> C {
        let arcs = self.arcs_of(link.near);
        arcs[arcs.partition_point(|arc| arc.0 < link.far)].1
    }

    /// A vertex's dual, less the drift of its group's label.
    pub fn dual(&self, v: u32) -> C {
        let vertex = &self.vertices[v as usize];
        vertex.dual + self.groups[vertex.group as usize].offset
    }

    pub fn is_outer(&self, v: u32) -> bool {
        self.groups[self.group_of(v) as usize].label == Label::Outer
    }

    pub fn group_of(&self, v: u32) -> u32 {
        self.vertices[v as usize].group
    }

    /// The first member, last member and size of a group or child.
    pub fn span(&self, group: u32, blossom: u32) -> (u32, u32, u32) {
        match self.cycles.get(blossom as usize) {
            Some(cycle) => (cycle.first, cycle.last, cycle.size),
            None => (group, group, 1),
        }
    }

    /// Changes a group's label without changing any true dual at the current time.
    pub fn relabel(&mut self, group: u32, label: Label) {
        let drift = |label| match label {
            Label::Unreached => C::ZERO,
            Label::Outer => -self.now,
            Label::Inner => self.now,
        };
        let group = &mut self.groups[group as usize];
        let change = drift(group.label) - drift(label);
        group.label = label;
        group.offset += change;
        if let Some(cycle) = self.cycles.get_mut(group.blossom as usize) {
            cycle.dual += -(change + change);
        }
    }
}
