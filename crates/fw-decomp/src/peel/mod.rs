//! Beam search over peelings: each step takes one matching off the residual for some duration.
//!
//! Amounts are `f64`. In an exact search they are whole numbers below 2^53, so nothing is rounded.

mod moves;
pub(crate) mod planted;
mod remainder;

use std::collections::HashSet;

use matching_core::{Blossom, derive_seed};
use rayon::prelude::*;

use crate::goal::Goal;
use crate::problem::{EdgeSet, Problem};
use crate::run::Interrupt;
pub(crate) use moves::Guide;
use moves::Move;
pub(crate) use remainder::Remainder;

/// The settings of a search.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Peeler<'a> {
    pub problem: &'a Problem,
    pub guide: Guide,
    /// An edge is finished once it is this close to its demand. Zero makes the search exact.
    pub window: f64,
    /// The part of `window` that may be counted on to make the demand fit.
    pub allowance: f64,
    /// The number of durations tried from each state.
    pub branching: usize,
    pub interrupt: Interrupt<'a>,
}

/// The outcome of a search.
#[derive(Debug, Clone, Default)]
pub(crate) struct Peeling {
    pub terms: Vec<(EdgeSet, f64)>,
    /// How many of the terms' ticks make one tick of the start.
    pub subdivision: u64,
    /// Whether every edge is finished.
    pub complete: bool,
    /// A count of the edges looked at.
    pub work: f64,
}

/// One step of a path through the search, linked to the step before.
struct Trail {
    before: Option<usize>,
    set: EdgeSet,
    duration: f64,
    subdivision: u64,
}

struct State {
    remainder: Remainder,
    trail: Option<usize>,
}

impl<'a> Peeler<'a> {
    pub fn exact(problem: &'a Problem, guide: Guide, interrupt: Interrupt<'a>) -> Self {
        let branching = match guide {
            Guide::Repeats => (200_000 / problem.edges().max(1)).clamp(6, 24),
            Guide::Bits if problem.edges() <= 64 => 12,
            Guide::Bits => 6,
        };
        Self { problem, guide, window: 0.0, allowance: 0.0, branching, interrupt }
    }

    pub fn approximate(
        problem: &'a Problem,
        goal: &Goal,
        window: f64,
        interrupt: Interrupt<'a>,
    ) -> Self {
        let limit = if goal.least_error { f64::INFINITY } else { goal.widest_window() };
        let largest = problem.largest_demand();
        let window = window.min(limit).clamp(1e-12 * largest, 0.5 * largest);
        let allowance = goal.free_residual(problem.edges()).min(window);
        let branching = if problem.edges() <= 2000 { 6 } else { 4 };
        Self { problem, guide: Guide::Bits, window, allowance, branching, interrupt }
    }

    /// What it costs to try so many moves from so many states, in edges looked at.
    pub fn step_work(&self, moves: usize, states: usize) -> f64 {
        (moves + 2 * states) as f64 * (self.problem.edges() + 10) as f64
    }

    /// Keeps the `width` most promising states at each depth. Gives up at `max_terms` or when
    /// interrupted, and then returns the most promising path so far.
    pub fn search(&self, start: &Remainder, width: usize, max_terms: usize, seed: u64) -> Peeling {
        let mut beam = vec![State { remainder: start.clone(), trail: None }];
        let (mut trails, mut work) = (Vec::new(), 0.0);
        for depth in 0.. {
            let finished = beam.iter().find(|state| state.remainder.is_finished(self.window));
            let halted = depth >= max_terms || self.interrupt.reason().is_some();
            if finished.is_some() || halted {
                return unwind(finished.unwrap_or(&beam[0]), &trails, finished.is_some(), work);
            }
            let seed = derive_seed(seed, depth as u64);
            let mut moves = self.all_moves(&beam, seed);
            work += self.step_work(moves.len(), beam.len());
            moves.sort_by(|a, b| a.1.score.total_cmp(&b.1.score));
            let mut next = self.survivors(&beam, moves, width, &mut trails, &mut work);
            if next.is_empty() {
                let forced = beam[0].remainder.forced_step(self.problem, self.window, seed);
                let Some((remainder, set, duration)) = forced else {
                    return unwind(&beam[0], &trails, false, work);
                };
                next.push(extend(&beam[0], remainder, set, duration, &mut trails));
            }
            beam = next;
        }
        Peeling::default()
    }

    fn all_moves(&self, beam: &[State], seed: u64) -> Vec<(usize, Move)> {
        let grain = self.grain(&beam[0].remainder);
        let from_state = |(index, state): (usize, &State)| {
            let options = self.options(&state.remainder, grain, derive_seed(seed, index as u64));
            let trial = |blossom: &mut Blossom, choice| {
                options.try_duration(blossom, choice).map(|m| (index, m))
            };
            // A narrow beam has too few states to keep the cores busy.
            let chunk = if beam.len() < 8 { 1 + 2000 / self.problem.edges() } else { usize::MAX };
            let choices = (0..options.len()).into_par_iter().with_min_len(chunk.min(options.len()));
            choices.map_init(Blossom::new, trial).flatten_iter().collect::<Vec<_>>()
        };
        beam.par_iter().enumerate().flat_map_iter(from_state).collect()
    }

    /// The best distinct states that the moves lead to; in an exact search, only those that fit.
    fn survivors(
        &self,
        beam: &[State],
        moves: Vec<(usize, Move)>,
        width: usize,
        trails: &mut Vec<Trail>,
        work: &mut f64,
    ) -> Vec<State> {
        let (mut seen, mut next) = (HashSet::new(), Vec::new());
        let mut moves = moves.into_iter().filter(|(_, step)| seen.insert(step.fingerprint));
        let checked = self.window == 0.0 && self.problem.in_odd_component.contains(&true);
        while next.len() < width {
            let batch: Vec<_> = moves.by_ref().take(width - next.len()).collect();
            if batch.is_empty() {
                break;
            }
            *work += f64::from(checked) * (4 * batch.len() * self.problem.edges()) as f64;
            let applied = batch.into_par_iter().with_min_len(16).filter_map(|(parent, step)| {
                let remainder = beam[parent].remainder.after(&step.set, step.duration);
                (!checked || remainder.overloaded_set(self.problem).is_none())
                    .then_some((parent, step, remainder))
            });
            for (parent, step, remainder) in applied.collect::<Vec<_>>() {
                next.push(extend(&beam[parent], remainder, step.set, step.duration, trails));
            }
        }
        next
    }
}

fn extend(
    parent: &State,
    remainder: Remainder,
    set: EdgeSet,
    duration: f64,
    trails: &mut Vec<Trail>,
) -> State {
    trails.push(Trail { before: parent.trail, set, duration, subdivision: remainder.subdivision });
    State { remainder, trail: Some(trails.len() - 1) }
}

fn unwind(state: &State, trails: &[Trail], complete: bool, work: f64) -> Peeling {
    let subdivision = state.remainder.subdivision;
    let path = std::iter::successors(state.trail, |&at| trails[at].before).map(|at| &trails[at]);
    let term =
        |step: &Trail| (step.set.clone(), step.duration * (subdivision / step.subdivision) as f64);
    Peeling { terms: path.map(term).collect(), subdivision, complete, work }
}
