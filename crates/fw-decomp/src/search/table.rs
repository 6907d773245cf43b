//! Who is paired in which term: a fixed number of terms, laid out for local moves.
//!
//! This is the innermost code of every search. It indexes boxed slices and compares plain numbers,
//! because those cost no call even in a build that is not optimised.

use crate::model::{EdgeSet, Link, Mix, Problem};

/// What an edge's residual costs.
pub(crate) trait Cost {
    fn of(&self, left: f64) -> f64;

    /// What an edge in no term costs beyond that.
    fn unseated(&self) -> f64;
}

pub(crate) struct Table<'a, C> {
    pub problem: &'a Problem,
    pub cost: C,
    pub terms: usize,
    pub durations: Box<[f64]>,
    /// Per edge, the demand less the durations of the terms that seat it.
    pub left: Box<[f64]>,
    /// Per edge, the number of those terms.
    seated: Box<[u32]>,
    /// Per term, the edges that it has room for.
    pub room: Box<[isize]>,
    /// Node by node, one seat per term.
    seats: Box<[Link]>,
    ends: &'a [(usize, usize)],
    full: &'a [bool],
}

/// An edge that is to join a term, seen from one of its ends.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub edge: u32,
    pub near: u32,
    pub far: u32,
    pub term: usize,
}

impl<'a, C: Cost> Table<'a, C> {
    pub fn new(problem: &'a Problem, mix: &Mix, cost: C) -> Self {
        let mut table = Self {
            problem,
            cost,
            terms: mix.len(),
            durations: mix.weights.as_slice().into(),
            left: problem.demand().into(),
            seated: vec![0; problem.edges()].into(),
            room: vec![isize::MAX / 2; mix.len()].into(),
            seats: vec![Link::IDLE; problem.nodes() * mix.len()].into(),
            ends: problem.graph.edges(),
            full: &problem.full,
        };
        for (term, set) in mix.sets.iter().enumerate() {
            for &edge in set {
                table.add(term, edge);
            }
        }
        table
    }

    pub fn seats_of(&self, node: u32) -> &[Link] {
        &self.seats[node as usize * self.terms..][..self.terms]
    }

    #[inline(always)]
    pub fn seat(&self, node: u32, term: usize) -> Link {
        self.seats[node as usize * self.terms + term]
    }

    /// Both ends of the edge must be idle in the term.
    pub fn add(&mut self, term: usize, edge: u32) {
        let (u, v) = self.ends[edge as usize];
        debug_assert!(self.seat(u as u32, term).is_idle());
        debug_assert!(self.seat(v as u32, term).is_idle());
        self.seats[u * self.terms + term] = Link { node: v as u32, edge };
        self.seats[v * self.terms + term] = Link { node: u as u32, edge };
        self.left[edge as usize] -= self.durations[term];
        self.seated[edge as usize] += 1;
        self.room[term] -= 1;
    }

    pub fn remove(&mut self, term: usize, edge: u32) {
        let (u, v) = self.ends[edge as usize];
        debug_assert!(self.seat(u as u32, term).edge == edge);
        self.seats[u * self.terms + term] = Link::IDLE;
        self.seats[v * self.terms + term] = Link::IDLE;
        self.left[edge as usize] += self.durations[term];
        self.seated[edge as usize] -= 1;
        self.room[term] += 1;
    }

    pub fn vacate(&mut self, term: usize, seat: Link) {
        if !seat.is_idle() {
            self.remove(term, seat.edge);
        }
    }

    /// The change in cost if an edge is served for `more` longer.
    #[inline(always)]
    pub fn cost_of_serving(&self, edge: u32, more: f64) -> f64 {
        let left = self.left[edge as usize];
        self.cost.of(left - more) - self.cost.of(left)
    }

    #[inline(always)]
    pub fn cost_of_adding(&self, term: usize, edge: u32) -> f64 {
        let first = self.cost.unseated() > 0.0 && self.seated[edge as usize] == 0;
        self.cost_of_serving(edge, self.durations[term])
            - if first { self.cost.unseated() } else { 0.0 }
    }

    /// 0 for an idle seat.
    #[inline(always)]
    pub fn cost_of_removing(&self, term: usize, seat: Link) -> f64 {
        if seat.is_idle() {
            return 0.0;
        }
        let last = self.cost.unseated() > 0.0 && self.seated[seat.edge as usize] == 1;
        self.cost_of_serving(seat.edge, -self.durations[term])
            + if last { self.cost.unseated() } else { 0.0 }
    }

    /// Whether taking this seat from its holder leaves idle a node that every term must serve.
    #[inline(always)]
    fn strands(&self, seat: Link) -> bool {
        (seat.node as usize) < self.full.len() && self.full[seat.node as usize]
    }

    /// Takes the edge out of the term, or puts it in, if that costs no more than the allowance. The
    /// edges in its way are evicted, and the two nodes that this frees are joined, if `joins` or
    /// if that pays.
    #[inline(always)]
    pub fn toggle(&mut self, Entry { edge, near, far, term }: Entry, joins: bool, allowance: f64) {
        let (first, second) = (self.seat(near, term), self.seat(far, term));
        let mut cost = self.cost_of_removing(term, first);
        let strands = self.strands(first) || self.strands(second);
        if first.edge == edge {
            if cost <= allowance && !strands {
                self.remove(term, edge);
            }
            return;
        }
        cost += self.cost_of_adding(term, edge) + self.cost_of_removing(term, second);
        let mut joined = None;
        if !first.is_idle() && !second.is_idle() {
            if let Some(edge) = self.problem.edge_between(first.node as usize, second.node as usize)
            {
                let change = self.cost_of_adding(term, edge);
                if joins || strands || change < 0.0 {
                    (cost, joined) = (cost + change, Some(edge));
                }
            }
        }
        if cost <= allowance && (!strands || joined.is_some()) {
            self.vacate(term, first);
            self.vacate(term, second);
            self.add(term, edge);
            if let Some(edge) = joined {
                self.add(term, edge);
            }
        }
    }

    /// Calls `visit` with each seated edge and its term, node by node.
    #[inline(always)]
    pub fn each_seated(&self, mut visit: impl FnMut(u32, usize)) {
        for node in 0..self.problem.nodes() as u32 {
            let mut term = 0;
            while term < self.terms {
                let seat = self.seat(node, term);
                if !seat.is_idle() && seat.node > node {
                    visit(seat.edge, term);
                }
                term += 1;
            }
        }
    }

    /// Writes each term's edges, in ascending order, into `sets`.
    pub fn list(&self, sets: &mut [EdgeSet]) {
        for set in sets.iter_mut() {
            set.clear();
        }
        self.each_seated(|edge, term| sets[term].push(edge));
    }

    pub fn to_mix(&self) -> Mix {
        let mut sets = vec![EdgeSet::new(); self.terms];
        self.list(&mut sets);
        Mix { sets, weights: self.durations.to_vec() }
    }
}
