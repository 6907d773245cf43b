//! Beam search over peelings: each step takes one matching off the remainder for some ticks.
//!
//! A pass costs a few matchings for each state and term, and holds `width` remainders at a time.

use std::collections::HashSet;
use std::sync::Arc;

use matching_core::derive_seed;

use super::moves::{Explorer, Guide, Move};
use super::peel_exactly;
use crate::model::{EdgeSet, Matcher, Problem, Remainder, Terms, Work};
use crate::polytope::fits;
use crate::search::{Interrupt, threads};

/// A check of the odd sets takes as long as this many matchings.
const ODD_SET_MATCHINGS: f64 = 4.0;
/// The least work that is worth a task on another thread.
const TASK_WORK: Work = 2e5;
/// The amounts that a beam may hold, which keeps it within a few hundred megabytes, and the
/// overhead of a state in the same unit.
const MAX_AMOUNTS: usize = 20_000_000;
const STATE_OVERHEAD: usize = 100;

/// The settings of a search.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Beam<'a> {
    pub problem: &'a Problem,
    pub guide: Guide,
    pub interrupt: Interrupt<'a>,
}

/// The outcome of a search.
#[derive(Debug, Clone)]
pub(crate) struct Peeling {
    pub terms: Terms,
    /// How many of the terms' ticks make one tick of the start.
    pub subdivision: i64,
    /// Whether every edge is finished.
    pub complete: bool,
    pub work: Work,
}

impl Default for Peeling {
    fn default() -> Self {
        Self { terms: Terms::new(), subdivision: 1, complete: false, work: 0.0 }
    }
}

impl Peeling {
    /// A whole peeling is better if it is shorter, and one that was cut short if it serves more.
    pub fn is_better_than(&self, other: &Self) -> bool {
        let served = |peeling: &Self| {
            let ticks = peeling.terms.iter().map(|(set, ticks)| set.len() as f64 * *ticks as f64);
            ticks.sum::<f64>() / peeling.subdivision as f64
        };
        let rank = |peeling: &Self| (peeling.subdivision, peeling.terms.len());
        match (self.complete, other.complete) {
            (true, true) => rank(self) < rank(other),
            (false, false) => served(self) > served(other),
            (complete, _) => complete,
        }
    }
}

/// The last term of a path through the search. Paths that die out are freed.
struct Trail {
    before: Option<Arc<Trail>>,
    set: EdgeSet,
    ticks: i64,
    subdivision: i64,
}

impl Drop for Trail {
    /// In a loop, since a path may be longer than the stack is deep.
    fn drop(&mut self) {
        while let Some(mut before) = self.before.take().and_then(Arc::into_inner) {
            self.before = before.before.take();
        }
    }
}

struct State {
    remainder: Remainder,
    trail: Option<Arc<Trail>>,
}

impl Beam<'_> {
    /// What one state costs at one depth.
    pub fn state_work(&self) -> Work {
        (self.guide.branching + 2) as f64 * Matcher::work(self.problem)
    }

    /// The width at which so many terms cost `budget`.
    pub fn width_for(&self, terms: usize, budget: Work) -> usize {
        ((budget / (terms.max(1) as f64 * self.state_work())) as usize).clamp(1, self.widest())
    }

    pub fn widest(&self) -> usize {
        (MAX_AMOUNTS / (self.problem.edges() + STATE_OVERHEAD)).max(1)
    }

    /// Keeps the `width` most promising states at each depth. Gives up at `most` terms or when
    /// interrupted, and then returns the most promising path so far.
    pub fn search(&self, start: &Remainder, width: usize, most: usize, seed: u64) -> Peeling {
        let mut beam = vec![State { remainder: start.clone(), trail: None }];
        let (mut explorer, mut work) = (Explorer::default(), 0.0);
        for depth in 0.. {
            if let Some(state) = beam.iter().find(|state| state.remainder.is_finished(0)) {
                return state.unwind(true, work);
            }
            if depth >= most || self.interrupt.is_due() {
                break;
            }
            let seed = derive_seed(seed, depth as u64);
            let moves = self.all_moves(&beam, width, &mut explorer, most - depth, seed, &mut work);
            if self.interrupt.is_due() {
                break;
            }
            let mut next = self.survivors(&beam, moves, width, &mut work);
            if next.is_empty() {
                next.extend(self.forced(&beam[0], &mut work));
            }
            if next.is_empty() {
                break;
            }
            beam = next;
        }
        beam[0].unwind(false, work)
    }

    /// The moves from every state, best first.
    fn all_moves(
        &self,
        beam: &[State],
        width: usize,
        explorer: &mut Explorer,
        terms_left: usize,
        seed: u64,
        work: &mut Work,
    ) -> Vec<Move> {
        let grain = self.grain(&beam[0].remainder);
        let per_task = 1 + (TASK_WORK / self.state_work()) as usize;
        let visits = (width / beam.len()).clamp(1, self.guide.visits);
        let tries = visits * beam.len();
        let explore = |explorer: &mut Explorer, first: usize, count: usize| {
            let mut moves = Vec::new();
            explorer.matchings = 0;
            for number in first..tries.min(first + count) {
                let question = (grain, terms_left, derive_seed(seed, number as u64));
                let parent = number / visits;
                explorer.explore(self, &beam[parent].remainder, parent, question, &mut moves);
            }
            (moves, explorer.matchings)
        };
        let found: Vec<(Vec<Move>, usize)> = if tries > per_task {
            let task = |explorer: &mut Explorer, task| explore(explorer, task * per_task, per_task);
            threads::map_with(tries.div_ceil(per_task), task)
        } else {
            vec![explore(explorer, 0, tries)]
        };
        *work +=
            found.iter().map(|task| task.1).sum::<usize>() as f64 * Matcher::work(self.problem);
        let mut moves: Vec<Move> = found.into_iter().flat_map(|task| task.0).collect();
        moves.sort_unstable_by_key(|found| (found.score, found.fingerprint, found.parent));
        moves
    }

    /// The best distinct states that the moves lead to. They must fit.
    fn survivors(
        &self,
        beam: &[State],
        moves: Vec<Move>,
        width: usize,
        work: &mut Work,
    ) -> Vec<State> {
        let (mut seen, mut next) = (HashSet::new(), Vec::new());
        let has_odd_sets = !self.problem.is_bipartite();
        for Move { parent, set, ticks, fingerprint, .. } in moves {
            if next.len() == width {
                break;
            }
            if seen.insert(fingerprint) {
                let state = beam[parent].after(beam[parent].remainder.clone(), set, ticks);
                *work += f64::from(has_odd_sets) * ODD_SET_MATCHINGS * Matcher::work(self.problem);
                if !has_odd_sets || fits(self.problem, &state.remainder) {
                    next.push(state);
                }
            }
        }
        next
    }

    /// A step for when no guided one exists.
    fn forced(&self, from: &State, work: &mut Work) -> Option<State> {
        let mut step = peel_exactly(self.problem, &from.remainder, 1, self.interrupt);
        *work += step.work;
        let (set, ticks) = step.terms.pop()?;
        Some(from.after(from.remainder.subdivided(step.subdivision)?, set, ticks))
    }
}

impl State {
    /// `remainder` is this state's, perhaps on a finer grid.
    fn after(&self, mut remainder: Remainder, set: EdgeSet, ticks: i64) -> Self {
        remainder.take(&set, ticks);
        let (before, subdivision) = (self.trail.clone(), remainder.subdivision);
        Self { remainder, trail: Some(Arc::new(Trail { before, set, ticks, subdivision })) }
    }

    fn unwind(&self, complete: bool, work: Work) -> Peeling {
        let subdivision = self.remainder.subdivision;
        let steps = std::iter::successors(self.trail.as_deref(), |step| step.before.as_deref());
        let term = |step: &Trail| (step.set.clone(), step.ticks * (subdivision / step.subdivision));
        let mut terms: Terms = steps.map(term).collect();
        terms.reverse();
        Peeling { terms, subdivision, complete, work }
    }
}
