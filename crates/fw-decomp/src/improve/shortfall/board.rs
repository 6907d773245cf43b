//! A fixed number of terms, laid out for local moves on the sum of the shortfalls.

use crate::model::{Link, Mix, Problem};

#[derive(Debug, Clone, Copy)]
pub(super) struct Service {
    /// The demand less the durations of the terms that seat the edge.
    pub left: f64,
    pub seats: u32,
}

pub(super) struct Board<'a> {
    pub problem: &'a Problem,
    pub durations: Vec<f64>,
    pub edges: Vec<Service>,
    /// Node by node, one seat per term.
    seats: Vec<Link>,
    /// What an edge in no term costs, beyond its shortfall.
    unseated: f64,
}

/// `f64::max` minds NaN, which costs time in the innermost loop.
pub(super) fn positive(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}

impl<'a> Board<'a> {
    pub fn new(problem: &'a Problem, mix: &Mix, unseated: f64) -> Self {
        let mut board = Self {
            problem,
            durations: mix.weights.clone(),
            edges: problem.demand().iter().map(|&left| Service { left, seats: 0 }).collect(),
            seats: vec![Link::IDLE; problem.nodes() * mix.len()],
            unseated,
        };
        for (term, set) in mix.sets.iter().enumerate() {
            set.iter().for_each(|&edge| board.add(term, edge));
        }
        board
    }

    pub fn terms(&self) -> usize {
        self.durations.len()
    }

    pub fn seats_of(&self, node: u32) -> &[Link] {
        &self.seats[node as usize * self.terms()..][..self.terms()]
    }

    pub fn seat(&self, node: u32, term: usize) -> Link {
        self.seats[node as usize * self.terms() + term]
    }

    pub fn add(&mut self, term: usize, edge: u32) {
        let ((u, v), terms) = (self.problem.ends(edge), self.terms());
        debug_assert!([u, v].iter().all(|node| self.seats[node * terms + term] == Link::IDLE));
        self.seats[u * terms + term] = Link { node: v as u32, edge };
        self.seats[v * terms + term] = Link { node: u as u32, edge };
        self.edges[edge as usize].left -= self.durations[term];
        self.edges[edge as usize].seats += 1;
    }

    pub fn remove(&mut self, term: usize, edge: u32) {
        let ((u, v), terms) = (self.problem.ends(edge), self.terms());
        debug_assert_eq!(self.seats[u * terms + term].edge, edge);
        (self.seats[u * terms + term], self.seats[v * terms + term]) = (Link::IDLE, Link::IDLE);
        self.edges[edge as usize].left += self.durations[term];
        self.edges[edge as usize].seats -= 1;
    }

    /// The change in cost if an edge is served for `more` longer.
    pub fn cost_of_serving(&self, edge: u32, more: f64) -> f64 {
        let left = self.edges[edge as usize].left;
        positive(left - more) - positive(left)
    }

    pub fn cost_of_adding(&self, term: usize, edge: u32) -> f64 {
        let first = self.edges[edge as usize].seats == 0;
        self.cost_of_serving(edge, self.durations[term]) - if first { self.unseated } else { 0.0 }
    }

    /// 0 for an idle seat.
    pub fn cost_of_removing(&self, term: usize, seat: Link) -> f64 {
        if seat == Link::IDLE {
            return 0.0;
        }
        let last = self.edges[seat.edge as usize].seats == 1;
        self.cost_of_serving(seat.edge, -self.durations[term])
            + if last { self.unseated } else { 0.0 }
    }

    /// Writes each term's edges, in ascending order, into `sets`.
    pub fn list(&self, sets: &mut [Vec<u32>]) {
        sets.iter_mut().for_each(Vec::clear);
        for (node, seats) in self.seats.chunks(self.terms()).enumerate() {
            for (set, seat) in sets.iter_mut().zip(seats) {
                if *seat != Link::IDLE && seat.node > node as u32 {
                    set.push(seat.edge);
                }
            }
        }
    }
}
