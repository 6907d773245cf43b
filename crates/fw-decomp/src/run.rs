//! What every method shares: the stopping rules, the observer and the best schedule so far.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::goal::Goal;
use crate::mix::{Misfit, Mix};
use crate::problem::Problem;
use crate::{CurvePoint, Demand, Observer, Progress, Status};

/// The reasons to stop that worker threads can check.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Interrupt<'a> {
    pub deadline: Option<Instant>,
    pub flag: Option<&'a AtomicBool>,
}

impl Interrupt<'_> {
    pub fn reason(&self) -> Option<Status> {
        if self.flag.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Some(Status::Cancelled);
        }
        self.deadline.is_some_and(|end| Instant::now() >= end).then_some(Status::TimeLimit)
    }
}

pub(crate) struct Run<'a> {
    pub demand: &'a Demand,
    pub problem: &'a Problem,
    pub goal: Goal,
    pub seed: u64,
    /// Scales every work budget.
    pub effort: f64,
    pub interrupt: Interrupt<'a>,
    pub observer: Option<&'a mut (dyn Observer + 'static)>,
    pub lower_bound: usize,
    /// Whether the demand fits in the horizon.
    pub fits: bool,
    pub tally: Tally,
}

/// The results of a run so far.
#[derive(Debug)]
pub(crate) struct Tally {
    pub best: Mix,
    pub misfit: Misfit,
    /// The closest fit seen at each length.
    by_length: BTreeMap<usize, Misfit>,
    iteration: usize,
    cancelled: bool,
}

impl Tally {
    pub fn new(problem: &Problem) -> Self {
        let misfit = Misfit::of(problem.demand());
        let by_length = BTreeMap::new();
        Self { best: Mix::default(), misfit, by_length, iteration: 0, cancelled: false }
    }
}

impl Run<'_> {
    pub fn is_met(&self) -> bool {
        self.goal.is_met(self.tally.misfit)
    }

    /// Keeps a mix if it is the best so far: shorter among those that meet the goal, and otherwise
    /// closer. Returns its misfit.
    pub fn offer(&mut self, mix: &Mix) -> Misfit {
        let mix = mix.tidied();
        let misfit = mix.misfit(self.problem.demand());
        self.note(mix.len(), misfit);
        let rank = |length: usize, misfit: Misfit| {
            let met = self.goal.is_met(misfit);
            (!met, if met { length } else { 0 }, misfit.squares, length)
        };
        let better = rank(mix.len(), misfit) < rank(self.tally.best.len(), self.tally.misfit);
        if better && mix.len() <= self.goal.length {
            (self.tally.best, self.tally.misfit) = (mix, misfit);
        }
        misfit
    }

    /// Changes the goal, and returns the best mix for the old one. It is kept if it still counts.
    pub fn reset_goal(&mut self, goal: Goal) -> Mix {
        let best = std::mem::take(&mut self.tally.best);
        (self.goal, self.tally.misfit) = (goal, Misfit::of(self.problem.demand()));
        self.offer(&best);
        best
    }

    /// Adds a point to the curve of error against length.
    fn note(&mut self, length: usize, misfit: Misfit) {
        let closest = self.tally.by_length.entry(length).or_insert(misfit);
        if misfit.squares < closest.squares {
            *closest = misfit;
        }
    }

    /// Adds the points of a mix's first term, its first two, and so on.
    pub fn note_beginnings(&mut self, mix: &Mix) {
        let mut residual = self.problem.demand().to_vec();
        for (index, (set, weight)) in mix.sets.iter().zip(&mix.weights).enumerate() {
            set.iter().for_each(|&edge| residual[edge as usize] -= weight);
            self.note(index + 1, Misfit::of(&residual));
        }
    }

    /// Ends an iteration: tells the observer, and returns any reason to stop.
    pub fn report(&mut self) -> Option<Status> {
        self.tally.iteration += 1;
        let progress = Progress {
            iteration: self.tally.iteration,
            length: self.tally.best.len(),
            error: self.tally.misfit.squares * self.demand.error_factor(),
            target_met: self.is_met(),
        };
        if let Some(observer) = &mut self.observer {
            self.tally.cancelled |= observer.observe(&progress).is_break();
        }
        self.stop_reason()
    }

    pub fn stop_reason(&self) -> Option<Status> {
        self.tally.cancelled.then_some(Status::Cancelled).or_else(|| self.interrupt.reason())
    }

    /// The work that a search may do: `usual` at the default effort, and any under a time limit.
    pub fn budget(&self, usual: f64) -> f64 {
        if self.interrupt.deadline.is_some() { f64::INFINITY } else { usual * self.effort }
    }

    /// The points below `length` at which the error falls.
    pub fn curve_below(&self, length: usize) -> Vec<CurvePoint> {
        let mut points: Vec<CurvePoint> = Vec::new();
        for (&length, &misfit) in self.tally.by_length.range(1..length.max(1)) {
            let point = CurvePoint::new(length, misfit, self.demand);
            if points.last().is_none_or(|last| point.error < last.error) {
                points.push(point);
            }
        }
        points
    }
}
