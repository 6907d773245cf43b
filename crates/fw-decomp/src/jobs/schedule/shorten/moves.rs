//! The annealer's moves on a mix: on the matchings themselves, with the weights re-fitted as it cools.

use std::ops::ControlFlow;

use rand::RngExt;

use crate::model::{Goal, Misfit, Mix, Problem, Work};
use crate::search::{Cost, Entry, Heat, Moves, Table};
use crate::weights::{ActiveSet, WeightProblem};

/// The moves in a sweep, for each node and term.
const MOVES_PER_SEAT: usize = 4;
/// What a move costs, a step of the re-fit, which is cubic in the terms, and a sweep however small.
const MOVE_WORK: Work = 16.0;
const REFIT_WORK: Work = 0.25;
const SWEEP_WORK: Work = 1500.0;
/// What each edge of a swap costs beyond that. Their number is known only afterwards.
const STEP_WORK: Work = 6.0;

/// A move that shifts service by more than this many thermal deviations, plus this many of the
/// largest residual, is not worth proposing.
const REACH_IN_DEVIATIONS: f64 = 3.0;
const REACH_IN_RESIDUALS: f64 = 1.5;
/// A chain whose first edges lose this part of the largest squared residual more than is allowed,
/// or that is longer than `MAX_CHAIN`, is all but never accepted.
const HOPELESS_SQUARES: f64 = 0.5;
const HOPELESS_TEMPERATURES: f64 = 3.0;
const MAX_CHAIN: usize = 24;

/// A mix of the length in hand, and how far it is from the goal.
#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub mix: Mix,
    pub energy: f64,
    /// What finding it took beyond the work that was planned.
    pub extra_work: Work,
}

/// The squared residual, as far as the goal minds it.
#[derive(Clone, Copy)]
pub(super) struct Squares {
    /// The residual up to which an edge costs nothing.
    free: f64,
    /// What a squared excess of service counts for, beside a squared shortfall.
    excess_weight: f64,
}

impl Squares {
    pub fn new(problem: &Problem, goal: &Goal) -> Self {
        let edges = problem.edges();
        Self { free: goal.free_residual(edges), excess_weight: goal.excess_weight(edges) }
    }

    /// The part of a residual that a least-squares fit should not try to mend. With it, such a fit
    /// is one majorisation step on this cost.
    pub fn forgiven(&self, left: f64) -> f64 {
        left.clamp(-self.free, self.free) + (1.0 - self.excess_weight) * (left + self.free).min(0.0)
    }
}

impl Cost for Squares {
    #[inline(always)]
    fn of(&self, left: f64) -> f64 {
        let (short, over) = (left - self.free, left + self.free);
        let (short, over) =
            (if short > 0.0 { short } else { 0.0 }, if over < 0.0 { over } else { 0.0 });
        short * short + self.excess_weight * over * over
    }

    #[inline(always)]
    fn unseated(&self) -> f64 {
        0.0
    }
}

pub(super) fn sweep_work(problem: &Problem, terms: usize) -> Work {
    let moves = MOVES_PER_SEAT * problem.nodes() * terms;
    MOVE_WORK * moves as f64 + REFIT_WORK * (terms as f64).powi(3) + SWEEP_WORK
}

pub(super) struct MixMoves<'a> {
    table: Table<'a, Squares>,
    goal: Goal,
    /// The best mix seen while it was cold.
    pub best: Candidate,
    /// The temperature from which on copies of the mix are worth making.
    pub cold: f64,

    /// The terms, lightest first.
    by_weight: Box<[usize]>,
    /// The alternating path or cycle of a swap, as (edge, the term it leaves).
    chain: [(u32, usize); MAX_CHAIN],
    /// Per edge, the terms that seat it.
    sharing: Vec<Vec<usize>>,
    solver: ActiveSet,
    fit: WeightProblem,
}

impl Moves for MixMoves<'_> {
    fn sweep(&mut self, heat: &mut Heat<'_>) -> ControlFlow<()> {
        self.move_edges(heat);
        self.refit();
        self.revive(heat);

        let (energy, met) = (self.energy(), self.goal.is_met(Misfit::of(&self.table.left)));
        if met || (energy < self.best.energy && heat.temperature <= self.cold) {
            (self.best.mix, self.best.energy) = (self.table.to_mix(), energy);
        }
        if met { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl<'a> MixMoves<'a> {
    pub fn new(problem: &'a Problem, start: &Mix, goal: Goal) -> Self {
        let mut moves = Self {
            table: Table::new(problem, start, Squares::new(problem, &goal)),
            goal,
            best: Candidate { mix: start.clone(), energy: 0.0, extra_work: 0.0 },
            cold: 0.0,

            by_weight: (0..start.len()).collect(),
            chain: [(0, 0); MAX_CHAIN],
            sharing: vec![Vec::new(); problem.edges()],
            solver: ActiveSet::new(),
            fit: WeightProblem::zeros(start.len()),
        };
        moves.best.energy = moves.energy();
        moves
    }

    fn energy(&self) -> f64 {
        self.table.left.iter().map(|&left| self.table.cost.of(left)).sum()
    }

    fn move_edges(&mut self, heat: &mut Heat<'_>) {
        let (problem, terms, weights) =
            (self.table.problem, self.table.terms, &self.table.durations);
        self.by_weight.sort_by(|&a, &b| weights[a].total_cmp(&weights[b]));
        // A term far heavier than the residuals cannot gain or lose an edge, only trade them.
        let spread = self.table.left.iter().fold(0.0, |most, left| left.abs().max(most));
        let reach = REACH_IN_DEVIATIONS * heat.temperature.sqrt() + REACH_IN_RESIDUALS * spread;
        let light = self.by_weight.partition_point(|&term| weights[term] <= reach);
        let hopeless =
            HOPELESS_TEMPERATURES * heat.temperature + HOPELESS_SQUARES * spread * spread;
        let choices = light.max(1);
        for (node, star) in (0..).zip(&problem.stars) {
            let (star, mut moves) = (&star[..], MOVES_PER_SEAT * terms);
            while moves > 0 {
                moves -= 1;
                let (allowance, mut dice) = heat.draw();
                if terms > 1 && (moves % 2 == 0 || light == 0) {
                    // Terms that are near in weight trade most cheaply.
                    let gap = 1 + (dice.below(1 << 15) | 1 << 15).trailing_zeros() as usize;
                    let gap = if gap < terms { gap } else { 1 };
                    let lower = dice.below(terms - gap);
                    let (first, second) = (self.by_weight[lower], self.by_weight[lower + gap]);
                    if self.table.durations[second] - self.table.durations[first] <= reach {
                        self.swap(node, first, second, allowance, hopeless);
                    }
                } else {
                    let (link, term) =
                        (star[dice.below(star.len())], self.by_weight[dice.below(choices)]);
                    // With the horizon nearly full, time that a node spends idle is never made up.
                    let joins = dice.below(4) > 0;
                    let entry = Entry { edge: link.edge, near: node, far: link.node, term };
                    self.table.toggle(entry, joins, allowance);
                }
            }
        }
    }

    /// Exchanges two terms along the alternating path or cycle through a node.
    #[inline(always)]
    fn swap(&mut self, node: u32, first: usize, second: usize, allowance: f64, hopeless: f64) {
        let table = &mut self.table;
        if table.seat(node, first).edge == table.seat(node, second).edge {
            return;
        }
        let (mut length, mut change, mut start) = (0, 0.0, first);
        'walk: loop {
            let (mut from, mut to) = (start, first + second - start);
            let mut more = table.durations[to] - table.durations[from];
            let mut seat = table.seat(node, from);
            while !seat.is_idle() {
                if length == MAX_CHAIN || change > allowance + hopeless {
                    change = f64::INFINITY;
                    break 'walk;
                }
                change += table.cost_of_serving(seat.edge, more);
                self.chain[length] = (seat.edge, from);
                length += 1;
                if seat.node == node {
                    break 'walk;
                }
                (from, to, more) = (to, from, -more);
                seat = table.seat(seat.node, from);
            }
            if start == second {
                break;
            }
            start = second;
        }
        self.best.extra_work += STEP_WORK * length as f64;
        if change <= allowance {
            for &(edge, from) in &self.chain[..length] {
                table.remove(from, edge);
            }
            for &(edge, from) in &self.chain[..length] {
                table.add(first + second - from, edge);
            }
        }
    }

    fn refit(&mut self) {
        let (table, sharing) = (&mut self.table, &mut self.sharing[..]);
        for shared in sharing.iter_mut() {
            shared.clear();
        }
        table.each_seated(|edge, term| sharing[edge as usize].push(term));
        self.fit.clear();
        let demand = table.problem.demand();
        for (edge, terms) in sharing.iter().enumerate() {
            self.fit.add_edge(terms, demand[edge] - table.cost.forgiven(table.left[edge]));
        }
        self.solver.minimise(&self.fit, &mut table.durations);
        for (edge, terms) in sharing.iter().enumerate() {
            table.left[edge] =
                terms.iter().fold(demand[edge], |left, &term| left - table.durations[term]);
        }
    }

    /// Gives each term that has lost its weight from half to all of the largest shortfall. It
    /// starts empty, unless it must serve some nodes.
    fn revive(&mut self, heat: &mut Heat<'_>) {
        let table = &mut self.table;
        for term in 0..table.terms {
            if table.durations[term] == 0.0 {
                let mut edges = Vec::new();
                for node in 0..table.problem.nodes() as u32 {
                    let seat = table.seat(node, term);
                    if !seat.is_idle() && !table.problem.full.is_empty() {
                        edges.push(seat.edge);
                    }
                    table.vacate(term, seat);
                }
                let wanted = table.left.iter().fold(0.0, |most, &left| left.max(most));
                table.durations[term] = wanted * heat.rng.random_range(0.5..1.0);
                for edge in edges {
                    table.add(term, edge);
                }
            }
        }
    }
}
