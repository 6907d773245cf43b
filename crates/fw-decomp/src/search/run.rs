//! The pursuit of one objective.

use std::fmt;
use std::ops::Deref;

use super::Driver;
use crate::model::{Fit, Goal, Mix, Objective, Status};

/// One objective, and the best candidate for it so far. It dereferences to its driver.
pub(crate) struct Run<'a, O: Objective = Goal> {
    pub driver: &'a Driver<'a>,
    /// Its bound may rise during the run.
    pub objective: O,
    best: O::Candidate,
    score: O::Score,
    /// The score at the last gain worth the name, and the number of those.
    gained: (O::Score, usize),
}

impl<'a, O: Objective> Run<'a, O> {
    pub fn new(driver: &'a Driver<'a>, objective: O) -> Self {
        let (best, score) = objective.assess(driver.problem, &O::Candidate::default());
        Self { driver, objective, best, score, gained: (score, 0) }
    }

    pub fn best(&self) -> &O::Candidate {
        &self.best
    }

    pub fn score(&self) -> O::Score {
        self.score
    }

    pub fn gains(&self) -> usize {
        self.gained.1
    }

    pub fn into_best(self) -> O::Candidate {
        self.best
    }

    pub fn is_proven(&self) -> bool {
        self.objective.is_proven(self.score)
    }

    /// Keeps a candidate if it is the best so far. Returns its score.
    pub fn consider(&mut self, candidate: &O::Candidate) -> O::Score {
        let (candidate, score) = self.objective.assess(self.driver.problem, candidate);
        if self.objective.prefers(score, self.score) {
            (self.best, self.score) = (candidate, score);
            if self.objective.is_gain(score, self.gained.0) {
                self.gained = (score, self.gained.1 + 1);
            }
        }
        score
    }

    /// Ends an iteration: tells the observer, and returns any reason to stop.
    pub fn report(&self) -> Option<Status> {
        self.driver.tell_observer(self.objective.standing(self.score));
        self.driver.stop_reason()
    }

    /// Ends the sure start.
    pub fn report_start(&self) {
        log::info!("the start gives {self}");
        self.report();
    }
}

impl Run<'_, Goal> {
    pub fn is_met(&self) -> bool {
        self.score.is_met
    }

    /// As [`consider`](Self::consider), and adds the mix to the curve of error against length.
    pub fn offer(&mut self, mix: &Mix) -> Fit {
        let fit = self.consider(mix);
        self.driver.note(fit.length, fit.misfit);
        fit
    }
}

impl<O: Objective> fmt::Display for Run<'_, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.objective.standing(self.score).fmt(f)
    }
}

impl<'a, O: Objective> Deref for Run<'a, O> {
    type Target = Driver<'a>;

    fn deref(&self) -> &Driver<'a> {
        self.driver
    }
}
