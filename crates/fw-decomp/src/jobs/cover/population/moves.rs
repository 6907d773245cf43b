//! The annealer's moves on a rota: on its matchings and its durations together.
//!
//! The energy is the sum of the shortfalls and, without a window, the time taken. At a price of 1
//! for time, the least energy of given matchings is their least makespan.

use std::ops::ControlFlow;

use rand::RngExt;

use super::durations::Switches;
use super::seating::{Board, Seating, Shortfall, replace};
use crate::model::{EdgeSet, Frame, Link, Problem, Rota};
use crate::search::{Dice, Entry, Heat, Moves, Table};

/// A step in duration is the temperature times 2 to a power in this range.
const STEP_POWERS: std::ops::Range<f64> = -1.0..6.0;
/// The moves on durations for each term and sweep.
const DURATION_MOVES: usize = 2;
/// Half the exchanges are with a term this near in the order of durations, as those cost least.
const NEAR_TERMS: usize = 3;

/// The moves in one sweep.
pub(super) fn sweep_moves(problem: &Problem, terms: usize) -> usize {
    problem.edges() + problem.nodes() * terms / 4
}

pub(super) struct RotaMoves<'a> {
    pub board: Board<'a>,
    frame: Frame,
    /// The first price of time. It falls to 1.
    price: f64,
    switches: Switches,
    seating: Seating,
    sets: Vec<EdgeSet>,
    /// The edges that were short when the sweep began.
    short: Vec<u32>,
}

impl Moves for RotaMoves<'_> {
    fn sweep(&mut self, heat: &mut Heat<'_>) -> ControlFlow<()> {
        let (problem, terms) = (self.board.problem, self.board.terms);
        self.short.clear();
        self.short
            .extend((0..problem.edges() as u32).filter(|&e| self.board.left[e as usize] > 0.0));
        for _ in 0..sweep_moves(problem, terms) {
            let (allowance, mut dice) = heat.draw();
            // Half the moves start from an edge that is short.
            let edge = if !self.short.is_empty() && dice.below(2) == 0 {
                self.short[dice.below(self.short.len())]
            } else {
                dice.below(problem.edges()) as u32
            };
            let (u, v) = problem.ends(edge);
            let (near, far) =
                if dice.below(2) == 0 { (u as u32, v as u32) } else { (v as u32, u as u32) };
            self.move_edge(Entry { edge, near, far, term: dice.below(terms) }, allowance, dice);
        }
        self.board.list(&mut self.sets);
        self.move_durations(heat);
        ControlFlow::Continue(())
    }
}

impl<'a> RotaMoves<'a> {
    /// The rota must have a term, and its switches must be level.
    pub fn new(problem: &'a Problem, frame: Frame, rota: &Rota, price: f64) -> Self {
        let mean = rota.mix.weights.iter().sum::<f64>() / rota.len() as f64;
        // An edge that ends in no term gets one of its own, so that must never pay.
        let unseated = if frame.window.is_some() { 0.0 } else { frame.delay + mean };
        let mut board = Table::new(problem, &rota.mix, Shortfall { unseated });
        for (room, set) in board.room.iter_mut().zip(&rota.mix.sets) {
            *room = frame.max_pairs.min(problem.nodes()) as isize - set.len() as isize;
        }
        Self {
            board,
            frame,
            price,
            switches: Switches::new(&frame, rota),
            seating: Seating::default(),
            sets: rota.mix.sets.clone(),
            short: Vec::new(),
        }
    }

    fn move_edge(&mut self, mut entry: Entry, allowance: f64, mut dice: Dice) {
        let (terms, board) = (self.board.terms, &mut self.board);
        if board.seat(entry.near, entry.term).edge == entry.edge {
            return board.toggle(entry, true, 0.0);
        }
        let start = dice.below(terms);
        let term_with = |edge: u32| {
            let seats = board.seats_of(entry.near);
            (start..terms).chain(0..start).find(|&term| seats[term].edge == edge)
        };
        let is_free = |node: u32| board.seat(node, entry.term).is_idle();
        if board.room[entry.term] <= 0 && is_free(entry.near) && is_free(entry.far) {
            let (from, others) = (term_with(entry.edge), &self.sets[entry.term]);
            if !others.is_empty() {
                let other = others[dice.below(others.len())];
                replace(board, entry, other, from.filter(|_| dice.below(4) > 0), allowance);
            }
            return;
        }
        match dice.below(4) {
            0 => board.toggle(entry, true, allowance),
            1 => {
                let side =
                    term_with(Link::IDLE.edge).filter(|_| dice.below(2) == 0).unwrap_or(start);
                if side != entry.term {
                    self.seating.squeeze(board, entry, side, allowance);
                }
            }
            kind => {
                let Some(from) = term_with(entry.edge) else { return };
                if kind == 2 {
                    entry.term = (from + dice.below(2 * NEAR_TERMS + 1)).wrapping_sub(NEAR_TERMS);
                }
                if entry.term < terms && board.seat(entry.near, entry.term).edge != entry.edge {
                    self.seating.exchange(board, entry, from, allowance);
                }
            }
        }
    }

    fn move_durations(&mut self, heat: &mut Heat<'_>) {
        let price = self.price.powf(1.0 - heat.progress);
        for _ in 0..DURATION_MOVES * self.sets.len() {
            let size = heat.temperature * heat.rng.random_range(STEP_POWERS).exp2();
            let size = if self.frame.whole { size.ceil() } else { size };
            let (allowance, mut dice) = heat.draw();
            if self.frame.window.is_some() || dice.below(2) == 0 {
                self.switches.transfer(&mut self.board, &self.sets, size, allowance, heat.rng);
            } else {
                let step = if dice.below(2) == 0 { size } else { -size };
                let allowance = allowance - price * step * self.switches.len() as f64;
                self.switches.stretch(&mut self.board, &self.sets, step, allowance, heat.rng);
            }
        }
    }
}
