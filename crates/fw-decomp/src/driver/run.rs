//! The pursuit of one objective.

use std::ops::Deref;

use super::Driver;
use crate::model::{Goal, Misfit, Mix, Objective, Status};

/// One objective, and the best candidate for it so far. It dereferences to its driver.
pub(crate) struct Run<'a, O: Objective = Goal> {
    driver: &'a Driver<'a>,
    objective: O,
    best: O::Candidate,
    score: O::Score,
}

impl<'a, O: Objective> Run<'a, O> {
    pub fn new(driver: &'a Driver<'a>, objective: O) -> Self {
        let (best, score) = objective.assess(driver.problem, &O::Candidate::default());
        Self { driver, objective, best, score }
    }

    pub fn objective(&self) -> &O {
        &self.objective
    }

    pub fn best(&self) -> &O::Candidate {
        &self.best
    }

    pub fn score(&self) -> O::Score {
        self.score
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
        }
        score
    }

    /// Ends an iteration: tells the observer, and returns any reason to stop.
    pub fn report(&self) -> Option<Status> {
        self.driver.tell_observer(self.objective.standing(self.score));
        self.driver.stop_reason()
    }
}

impl Run<'_, Goal> {
    pub fn is_met(&self) -> bool {
        self.objective.is_met(self.score.misfit)
    }

    /// As [`consider`](Self::consider), and adds the mix to the curve of error against length.
    pub fn offer(&mut self, mix: &Mix) -> Misfit {
        let fit = self.consider(mix);
        self.driver.note(fit.length, fit.misfit);
        fit.misfit
    }
}

impl<'a, O: Objective> Deref for Run<'a, O> {
    type Target = Driver<'a>;

    fn deref(&self) -> &Driver<'a> {
        self.driver
    }
}
