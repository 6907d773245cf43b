//! Anneals a rota's matchings and durations together.
//!
//! The energy is the sum of the shortfalls and, without a window, the time taken. At a price of 1
//! for time, the least energy of given matchings is their least makespan.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::board::Board;
use super::durations::Switches;
use super::seating::{self, Entry, Seating};
use crate::driver::Interrupt;
use crate::model::{EdgeSet, Frame, Link, Problem, Rota};

/// The temperature falls by this factor over an attempt.
const COOLING: f64 = 100.0;
/// The share of moves that start from an edge that is short.
const FOCUS: f64 = 0.5;
/// A step in duration is the temperature times 2 to a power in this range.
const STEP_POWERS: std::ops::Range<f64> = -1.0..6.0;
/// The moves on durations for each term and sweep.
const DURATION_MOVES: usize = 2;
/// Half the exchanges are with a term this near in the order of durations, as those cost least.
const NEAR_TERMS: usize = 3;
/// The allowances of the Metropolis rule are drawn from a table of this size.
const ALLOWANCES: usize = 256;

/// How an attempt anneals.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cooling {
    pub sweeps: usize,
    /// The first temperature, in mean durations.
    pub heat: f64,
    /// The first price of time. It falls to 1.
    pub price: f64,
}

/// The moves in one sweep.
pub(super) fn sweep_work(problem: &Problem, terms: usize) -> usize {
    problem.edges() + problem.nodes() * terms / 4
}

/// The rota must have a term, and its switches must be level.
pub(super) fn anneal(
    problem: &Problem,
    frame: &Frame,
    rota: &mut Rota,
    cooling: Cooling,
    interrupt: Interrupt<'_>,
    rng: &mut Xoshiro256PlusPlus,
) {
    let mean = rota.mix.weights.iter().sum::<f64>() / rota.len() as f64;
    // An edge that ends in no term gets one of its own, so that must never pay.
    let unseated = if frame.window.is_some() { 0.0 } else { frame.delay + mean };
    let mut annealer = Annealer {
        board: Board::new(problem, &rota.mix, unseated),
        switches: Switches::new(frame, rota),
        seating: Seating::default(),
        allowances: std::array::from_fn(|i| -((i as f64 + 0.5) / ALLOWANCES as f64).ln()),
        temperature: 0.0,
        short: Vec::new(),
        rng,
    };
    for sweep in (0..cooling.sweeps).take_while(|_| !interrupt.is_due()) {
        let progress = sweep as f64 / cooling.sweeps as f64;
        annealer.temperature = cooling.heat * mean * COOLING.powf(-progress);
        annealer.move_edges();
        annealer.board.list(&mut rota.mix.sets);
        annealer.move_durations(frame, &rota.mix.sets, cooling.price.powf(1.0 - progress));
    }
    rota.mix.weights = annealer.board.durations;
}

struct Annealer<'a> {
    board: Board<'a>,
    switches: Switches,
    seating: Seating,
    allowances: [f64; ALLOWANCES],
    temperature: f64,
    /// The edges that were short when the sweep began.
    short: Vec<u32>,
    rng: &'a mut Xoshiro256PlusPlus,
}

/// Deals small random numbers out of one large one.
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        let product = u128::from(self.0) * limit as u128;
        self.0 = product as u64;
        (product >> u64::BITS) as usize
    }
}

impl Annealer<'_> {
    fn move_edges(&mut self) {
        let (problem, terms) = (self.board.problem, self.board.terms());
        let edges = self.board.edges.iter().enumerate();
        self.short.clear();
        self.short.extend(edges.filter(|(_, edge)| edge.left > 0.0).map(|(index, _)| index as u32));
        for _ in 0..sweep_work(problem, terms) {
            let mut dice = Dice(self.rng.random());
            let edge = if !self.short.is_empty() && self.rng.random::<f64>() < FOCUS {
                self.short[dice.below(self.short.len())]
            } else {
                dice.below(problem.edges()) as u32
            };
            let (u, v) = problem.ends(edge);
            let (near, far) =
                if dice.below(2) == 0 { (u as u32, v as u32) } else { (v as u32, u as u32) };
            let entry = Entry { edge, near, far, term: dice.below(terms) };
            let allowance = self.temperature * self.allowances[dice.below(ALLOWANCES)];
            self.move_edge(entry, allowance, dice);
        }
    }

    fn move_edge(&mut self, mut entry: Entry, allowance: f64, mut dice: Dice) {
        let (terms, board) = (self.board.terms(), &mut self.board);
        let seat = board.seat(entry.near, entry.term);
        if seat.edge == entry.edge {
            if board.cost_of_removing(entry.term, seat) <= 0.0 {
                board.remove(entry.term, entry.edge);
            }
            return;
        }
        let start = dice.below(terms);
        let term_with = |edge: u32| {
            let seats = board.seats_of(entry.near);
            (start..terms).chain(0..start).find(|&term| seats[term].edge == edge)
        };
        match dice.below(4) {
            0 => seating::insert(board, entry, allowance),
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

    fn move_durations(&mut self, frame: &Frame, sets: &[EdgeSet], price: f64) {
        for _ in 0..DURATION_MOVES * sets.len() {
            let size = self.temperature * self.rng.random_range(STEP_POWERS).exp2();
            let size = if frame.whole { size.ceil() } else { size };
            let allowance = self.temperature * self.allowances[self.rng.random_range(..ALLOWANCES)];
            if frame.window.is_some() || self.rng.random() {
                self.switches.transfer(&mut self.board, sets, size, allowance, self.rng);
            } else {
                let step = if self.rng.random() { size } else { -size };
                let allowance = allowance - price * step * self.switches.len() as f64;
                self.switches.stretch(&mut self.board, sets, step, allowance, self.rng);
            }
        }
    }
}
