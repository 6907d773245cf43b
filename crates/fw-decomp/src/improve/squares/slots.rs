//! A fixed number of matchings, laid out for local moves.

use crate::model::{Goal, Misfit, Mix, Problem};
use crate::weights::{ActiveSet, WeightProblem};

pub(super) const NONE: u32 = u32::MAX;

/// What a node does in one matching.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Seat {
    pub edge: u32,
    pub partner: u32,
}

pub(super) const IDLE: Seat = Seat { edge: NONE, partner: NONE };

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Seated {
    edge: u32,
    term: usize,
}

/// Invariant: `residual` is the demand less the weights of the terms that seat each edge.
#[derive(Debug)]
pub(super) struct Slots<'a> {
    pub problem: &'a Problem,
    pub weights: Vec<f64>,
    /// Node by node, one seat per term.
    pub seats: Vec<Seat>,
    pub residual: Vec<f64>,
    /// The residual up to which an edge costs nothing.
    free: f64,
    /// What a squared excess of service counts for, beside a squared shortfall.
    excess_weight: f64,
    solver: ActiveSet,
    fit: WeightProblem,
}

impl<'a> Slots<'a> {
    pub fn new(problem: &'a Problem, mix: &Mix, goal: &Goal) -> Self {
        let mut slots = Self {
            problem,
            weights: mix.weights.clone(),
            seats: vec![IDLE; problem.nodes() * mix.len()],
            residual: problem.demand().to_vec(),
            free: goal.free_residual(problem.edges()),
            excess_weight: goal.excess_weight(problem.edges()),
            solver: ActiveSet::new(),
            fit: WeightProblem::zeros(mix.len()),
        };
        for (term, set) in mix.sets.iter().enumerate() {
            for &edge in set.iter() {
                slots.add(term, edge);
            }
        }
        slots
    }

    pub fn terms(&self) -> usize {
        self.weights.len()
    }

    pub fn seat(&self, node: u32, term: usize) -> Seat {
        self.seats[node as usize * self.terms() + term]
    }

    /// Both ends of the edge must be idle in the term.
    pub fn add(&mut self, term: usize, edge: u32) {
        let ((u, v), terms) = (self.problem.ends(edge), self.terms());
        debug_assert!(self.seats[u * terms + term] == IDLE && self.seats[v * terms + term] == IDLE);
        self.seats[u * terms + term] = Seat { edge, partner: v as u32 };
        self.seats[v * terms + term] = Seat { edge, partner: u as u32 };
        self.residual[edge as usize] -= self.weights[term];
    }

    pub fn remove(&mut self, term: usize, edge: u32) {
        let ((u, v), terms) = (self.problem.ends(edge), self.terms());
        (self.seats[u * terms + term], self.seats[v * terms + term]) = (IDLE, IDLE);
        self.residual[edge as usize] += self.weights[term];
    }

    pub fn cost(&self, residual: f64) -> f64 {
        let excess = residual.abs() - self.free;
        let weight = if residual < 0.0 { self.excess_weight } else { 1.0 };
        if excess > 0.0 { weight * excess * excess } else { 0.0 }
    }

    pub fn energy(&self) -> f64 {
        self.residual.iter().map(|&residual| self.cost(residual)).sum()
    }

    pub fn misfit(&self) -> Misfit {
        Misfit::of(&self.residual)
    }

    /// Each seated edge with its term, in ascending order of node.
    fn seated(&self) -> impl Iterator<Item = (usize, u32)> {
        self.seats.chunks(self.terms().max(1)).enumerate().flat_map(|(node, seats)| {
            let own = seats
                .iter()
                .enumerate()
                .filter(move |(_, s)| *s != &IDLE && s.partner > node as u32);
            own.map(|(term, seat)| (term, seat.edge))
        })
    }

    pub fn to_mix(&self) -> Mix {
        let mut sets = vec![Vec::new(); self.terms()];
        for (term, edge) in self.seated() {
            sets[term].push(edge);
        }
        Mix { sets, weights: self.weights.clone() }
    }

    /// Fits the weights to the matchings. Where some residual is forgiven, this is one majorisation step.
    pub fn refit(&mut self) {
        let (terms, demand) = (self.terms(), self.problem.demand());
        self.fit.clear();
        let mut seated: Vec<Seated> = Vec::with_capacity(self.seats.len() / 2);
        for (node, seats) in self.seats.chunks(terms.max(1)).enumerate() {
            let start = seated.len();
            let own =
                seats.iter().enumerate().filter(|(_, s)| **s != IDLE && s.partner > node as u32);
            seated.extend(own.map(|(term, seat)| Seated { edge: seat.edge, term }));
            seated[start..].sort_unstable();
        }
        for sharing in seated.chunk_by(|a, b| a.edge == b.edge) {
            let edge = sharing[0].edge as usize;
            let residual = self.residual[edge];
            let forgiven = residual.clamp(-self.free, self.free)
                + (1.0 - self.excess_weight) * (residual + self.free).min(0.0);
            let wanted = demand[edge] - forgiven;
            self.fit.add_edge(sharing.iter().map(|seat| seat.term), wanted);
        }
        self.solver.minimise(&self.fit, &mut self.weights);
        self.residual.copy_from_slice(demand);
        for Seated { edge, term } in seated {
            self.residual[edge as usize] -= self.weights[term];
        }
    }
}
