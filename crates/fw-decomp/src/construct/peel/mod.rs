//! Beam search over peelings: each step takes one matching off the residual for some duration.

mod face;
mod moves;
mod precision;

use std::collections::HashSet;

use matching_core::derive_seed;
use rayon::prelude::*;

use crate::driver::Interrupt;
use crate::model::{Amount, EdgeSet, Goal, Matcher, Problem, Remainder};
pub(crate) use moves::Guide;
use moves::Move;
use precision::{Exact, Precision, Within};

/// The durations tried from a state, as a rule.
const BRANCHING: usize = 6;
/// On a demand of few edges moves are cheap, and good ones rare enough to try twice as many.
const FEW_EDGES: usize = 64;
/// An approximate peeling of a large demand has so many good moves that fewer tries find one.
const LARGE_BRANCHING: usize = 4;
/// Repeats point at the right duration less surely, so up to this many are tried, as far as
/// the edges looked at in one step allow.
const MAX_REPEATS_BRANCHING: usize = 24;
const REPEATS_STEP_WORK: usize = 200_000;
/// The limits on a window, as parts of the largest demand: above rounding, and below doing nothing.
const NARROWEST_WINDOW: f64 = 1e-12;
const WIDEST_WINDOW: f64 = 0.5;
/// What a move costs beyond its edges, in edges looked at.
const MOVE_OVERHEAD: usize = 10;
/// A beam narrower than this cannot keep the cores busy, so its moves are shared out too.
const NARROW_BEAM: usize = 8;
/// The least work that is worth a task of its own: in edges, and in states.
const EDGES_PER_TASK: usize = 2000;
const STATES_PER_TASK: usize = 16;

/// The settings of a search.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Peeler<'a, P> {
    pub problem: &'a Problem,
    pub guide: Guide,
    pub precision: P,
    /// The number of durations tried from each state.
    pub branching: usize,
    pub interrupt: Interrupt<'a>,
}

/// The outcome of a search.
#[derive(Debug, Clone, Default)]
pub(crate) struct Peeling<A> {
    pub terms: Vec<(EdgeSet, A)>,
    /// How many of the terms' ticks make one tick of the start.
    pub subdivision: u64,
    /// Whether every edge is finished.
    pub complete: bool,
    /// A count of the edges looked at.
    pub work: f64,
}

/// A term, and what it leaves.
pub(crate) struct Step<A> {
    set: EdgeSet,
    duration: A,
    remainder: Remainder<A>,
}

/// One term of a path through the search, linked to the term before.
struct Trail<A> {
    before: Option<usize>,
    set: EdgeSet,
    duration: A,
    subdivision: u64,
}

struct State<A> {
    remainder: Remainder<A>,
    trail: Option<usize>,
}

impl<'a> Peeler<'a, Exact> {
    pub fn exact(problem: &'a Problem, guide: Guide, interrupt: Interrupt<'a>) -> Self {
        let branching = match guide {
            Guide::Repeats => {
                (REPEATS_STEP_WORK / problem.edges().max(1)).clamp(BRANCHING, MAX_REPEATS_BRANCHING)
            }
            Guide::Bits if problem.edges() <= FEW_EDGES => 2 * BRANCHING,
            Guide::Bits => BRANCHING,
        };
        Self { problem, guide, precision: Exact, branching, interrupt }
    }
}

impl<'a> Peeler<'a, Within> {
    pub fn approximate(
        problem: &'a Problem,
        goal: &Goal,
        window: f64,
        interrupt: Interrupt<'a>,
    ) -> Self {
        let limit = if goal.least_error { f64::INFINITY } else { goal.widest_window() };
        let largest = problem.largest_demand();
        let window = window.min(limit).clamp(NARROWEST_WINDOW * largest, WIDEST_WINDOW * largest);
        let allowance = goal.free_residual(problem.edges()).min(window);
        let branching = if problem.is_large() { LARGE_BRANCHING } else { BRANCHING };
        Self {
            problem,
            guide: Guide::Bits,
            precision: Within { window, allowance },
            branching,
            interrupt,
        }
    }
}

impl<A: Amount, P: Precision<Amount = A>> Peeler<'_, P> {
    /// What it costs to try so many moves from so many states, in edges looked at.
    pub fn step_work(&self, moves: usize, states: usize) -> f64 {
        (moves + 2 * states) as f64 * (self.problem.edges() + MOVE_OVERHEAD) as f64
    }

    /// Keeps the `width` most promising states at each depth. Gives up at `max_terms` or when
    /// interrupted, and then returns the most promising path so far.
    pub fn search(
        &self,
        start: &Remainder<A>,
        width: usize,
        max_terms: usize,
        seed: u64,
    ) -> Peeling<A> {
        let mut beam = vec![State { remainder: start.clone(), trail: None }];
        let (mut trails, mut work, mut depth) = (Vec::new(), 0.0, 0);
        loop {
            let window = self.precision.window();
            let finished = beam.iter().find(|state| state.remainder.is_finished(window));
            if finished.is_some() || depth >= max_terms || self.interrupt.is_due() {
                return finished.unwrap_or(&beam[0]).unwind(&trails, finished.is_some(), work);
            }
            let seed = derive_seed(seed, depth as u64);
            let mut moves = self.all_moves(&beam, seed);
            if self.interrupt.is_due() {
                continue;
            }
            work += self.step_work(moves.len(), beam.len());
            moves.sort_by(|(_, a), (_, b)| a.score.total_cmp(&b.score));
            let mut next = self.survivors(&beam, moves, width, &mut trails, &mut work);
            if next.is_empty() {
                let Some(step) = self.precision.forced_step(self.problem, &beam[0].remainder, seed)
                else {
                    return beam[0].unwind(&trails, false, work);
                };
                next.push(beam[0].extended(step, &mut trails));
            }
            debug_assert!(next.len() <= width.max(1));
            (beam, depth) = (next, depth + 1);
        }
    }

    /// The moves from every state, each with the place of its state in the beam.
    fn all_moves(&self, beam: &[State<A>], seed: u64) -> Vec<(usize, Move<A>)> {
        let grain = self.grain(&beam[0].remainder);
        let from_state = |(index, state): (usize, &State<A>)| {
            if self.interrupt.is_due() {
                return Vec::new();
            }
            let options = self.options(&state.remainder, grain, derive_seed(seed, index as u64));
            let trial = |matcher: &mut Matcher, choice| {
                if self.interrupt.is_due() {
                    return None;
                }
                options.try_duration(matcher, choice).map(|found| (index, found))
            };
            let narrow = beam.len() < NARROW_BEAM;
            let chunk = if narrow { 1 + EDGES_PER_TASK / self.problem.edges() } else { usize::MAX };
            let choices = (0..options.len()).into_par_iter().with_min_len(chunk.min(options.len()));
            choices.map_init(Matcher::default, trial).flatten_iter().collect::<Vec<_>>()
        };
        beam.par_iter().enumerate().flat_map_iter(from_state).collect()
    }

    /// The best distinct states that the moves lead to, of those that the precision admits.
    fn survivors(
        &self,
        beam: &[State<A>],
        moves: Vec<(usize, Move<A>)>,
        width: usize,
        trails: &mut Vec<Trail<A>>,
        work: &mut f64,
    ) -> Vec<State<A>> {
        let (mut seen, mut next) = (HashSet::new(), Vec::new());
        let mut moves = moves.into_iter().filter(|(_, found)| seen.insert(found.fingerprint));
        let passes = self.precision.admission_passes(self.problem);
        while next.len() < width {
            let batch: Vec<_> = moves.by_ref().take(width - next.len()).collect();
            if batch.is_empty() {
                break;
            }
            *work += (passes * batch.len() * self.problem.edges()) as f64;
            let apply = |(parent, found): (usize, Move<A>)| {
                let step = Step::from(&beam[parent].remainder, found.set, found.duration);
                self.precision.admits(self.problem, &step.remainder).then_some((parent, step))
            };
            let applied = batch.into_par_iter().with_min_len(STATES_PER_TASK).filter_map(apply);
            for (parent, step) in applied.collect::<Vec<_>>() {
                next.push(beam[parent].extended(step, trails));
            }
        }
        next
    }
}

impl<A: Amount> Step<A> {
    fn from(before: &Remainder<A>, set: EdgeSet, duration: A) -> Self {
        debug_assert!(duration > A::ZERO);
        Self { remainder: before.after(&set, duration), set, duration }
    }
}

impl<A: Amount> State<A> {
    fn extended(
        &self,
        Step { set, duration, remainder }: Step<A>,
        trails: &mut Vec<Trail<A>>,
    ) -> Self {
        trails.push(Trail {
            before: self.trail,
            set,
            duration,
            subdivision: remainder.subdivision,
        });
        Self { remainder, trail: Some(trails.len() - 1) }
    }

    fn unwind(&self, trails: &[Trail<A>], complete: bool, work: f64) -> Peeling<A> {
        let subdivision = self.remainder.subdivision;
        let (mut terms, mut at) = (Vec::new(), self.trail);
        while let Some(step) = at.map(|index| &trails[index]) {
            terms.push((step.set.clone(), step.duration.times(subdivision / step.subdivision)));
            at = step.before;
        }
        Peeling { terms, subdivision, complete, work }
    }
}

#[cfg(test)]
mod tests {
    use matching_core::generate::{Topology, mixture};

    use super::*;

    #[test]
    fn an_exact_peeling_adds_up_to_its_start() {
        for (seed, guide) in [(1, Guide::Bits), (2, Guide::Repeats)] {
            let demand = mixture(Topology::Complete, 7, 12, seed).unwrap();
            let problem = Problem::new(&demand).unwrap();
            let start = Remainder::of_ticks(&demand.ticks().unwrap());
            let found =
                Peeler::exact(&problem, guide, Interrupt::default()).search(&start, 3, 99, 0);
            let mut left = start.subdivided(found.subdivision as i64).unwrap();
            for (set, ticks) in &found.terms {
                left.take(set, *ticks);
            }
            assert!(found.complete && left.horizon >= 0);
            assert!(left.amounts.iter().all(|&ticks| ticks == 0));
        }
    }
}
