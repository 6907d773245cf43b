//! One call of a [`Decomposer`](crate::Decomposer): picks the job, and checks its answer.

use crate::jobs::paper::{self, Efcfw, Ending, Fault, Fcfw, Fw, Greedy, Parts, Step};
use crate::jobs::{exact, lottery, schedule};
use crate::model::{Earlier, Goal, Misfit, Mix, rounding, split_to_fill};
use crate::polytope::Feasibility;
use crate::result::Replan;
use crate::schedule::matching;
use crate::search::Driver;
use crate::{CurvePoint, Demand, Error, Method, Schedule, Status, Target};

/// The edges that may be looked at for the history, some hundredths of a second's worth.
const MAX_HISTORY_WORK: usize = 20_000_000;

pub(crate) struct Call<'a> {
    pub driver: &'a Driver<'a>,
    /// For what follows a search that takes all the time it is given.
    pub unhurried: &'a Driver<'a>,
    pub fewest_connections: bool,
    pub demand: &'a Demand,
    pub target: Target,
    pub goal: Goal,
    pub fit: Feasibility<'a>,
}

/// What a call starts from.
#[derive(Clone, Copy)]
pub(crate) enum Start<'a> {
    Nothing,
    /// A mix to improve, and the most terms that the result may have.
    Refine(&'a Mix, usize),
    Replan(&'a Earlier),
}

impl Call<'_> {
    pub fn run(
        self,
        method: Method,
        parts: &mut Parts,
        start: Start<'_>,
    ) -> Result<Schedule, Error> {
        let Self { driver, goal, .. } = self;
        let ending = match start {
            Start::Refine(mix, length) => {
                let goal = Goal { length: goal.length.min(length), ..goal };
                schedule::refine(driver, goal, &self.fit, mix)
            }
            Start::Replan(earlier) => return self.replan(method, parts, earlier),
            Start::Nothing if self.target.exact => return self.exactly(),
            Start::Nothing => self.fresh(method, parts),
        };
        self.finish(ending, method)
    }

    fn fresh(&self, method: Method, parts: &mut Parts) -> Ending {
        let Self { driver, demand, goal, .. } = *self;
        let (problem, fit) = (driver.problem, &self.fit);
        let mut stepwise = |method: &mut dyn Step| paper::solve(driver, goal, method, parts);
        match method {
            _ if self.target.lottery => lottery::solve(driver, goal, fit),
            Method::Fcfw => stepwise(&mut Fcfw::new(problem, &Mix::default())),
            Method::Efcfw => stepwise(&mut Efcfw::new(demand, problem, driver.seed)),
            Method::Fw => stepwise(&mut Fw::new(problem)),
            Method::Greedy => stepwise(&mut Greedy::new(problem)),
            Method::Auto => schedule::solve(driver, goal, fit, parts),
        }
    }

    fn replan(
        mut self,
        method: Method,
        parts: &mut Parts,
        earlier: &Earlier,
    ) -> Result<Schedule, Error> {
        let (driver, goal, horizon) = (self.driver, self.goal, self.demand.horizon());
        let (ending, kept) = match schedule::as_it_was(driver.problem, &goal, earlier, horizon) {
            Some(best) => {
                self.fit.note_schedule(&best);
                (
                    Ending { best, outcome: Ok(Status::Converged), lower_bound: goal.lower_bound },
                    true,
                )
            }
            None => {
                let fresh = self.fresh(method, parts);
                // Where no plan meets the target, the kept one is to come about as close as the fresh.
                let goal = goal.or_near(fresh.best.misfit(driver.problem.demand()));
                match schedule::replan(self.unhurried, &goal, earlier, horizon, fresh.best.len()) {
                    Some(best) => (Ending { best, ..fresh }, true),
                    None => (fresh, false),
                }
            }
        };
        self.fewest_connections &= !kept;
        let demand = self.demand;
        let mut schedule = self.finish(ending, method)?;
        let moved = earlier.moved_by(&schedule.to_mix(demand)?, horizon);
        schedule.record.replan = Some(Replan { moved, kept });
        Ok(schedule)
    }

    fn exactly(self) -> Result<Schedule, Error> {
        let mut whole = exact::solve(self.driver, self.goal, &self.fit);
        if self.target.lottery {
            let spare = whole.scale as i64 - whole.terms.iter().map(|term| term.1).sum::<i64>();
            split_to_fill(&mut whole.terms, spare);
            whole.terms = exact::merged(whole.terms);
        }
        let mut terms = Vec::new();
        for (set, ticks) in &whole.terms {
            terms.push((matching(self.demand, set)?, *ticks as u64));
        }
        let schedule = Schedule::from_ticks(self.demand, whole.scale, terms)?;
        self.note_beginnings(&Mix::of_ticks(&whole.terms, whole.scale as f64));
        self.checked(schedule, whole.status, whole.lower_bound)
    }

    /// The best schedule of an approximate job, with the status that it has earned.
    fn finish(self, ending: Ending, method: Method) -> Result<Schedule, Error> {
        let Ending { best, mut outcome, lower_bound } = ending;
        let schedule = Schedule::from_mix(self.demand, &best)?;
        // A backend that is interrupted while it waits reports that as its failure.
        if outcome.is_err() && self.driver.is_cancelled() {
            outcome = Ok(Status::Cancelled);
        }
        // When the least error is all that is asked, finishing the search is meeting the target.
        let searched = |status| match status {
            Status::Cancelled | Status::IterationLimit => false,
            Status::TimeLimit => !schedule.is_empty(),
            _ => true,
        };
        let met = self.goal.is_met(Misfit::of(schedule.residual()));
        let status = match outcome {
            Err(_) => Status::Failed,
            Ok(status) if met || (self.goal.least_error && searched(status)) => Status::Converged,
            Ok(status) => status,
        };
        if method == Method::Auto {
            self.note_beginnings(&best);
        }
        let best = self.checked(schedule, status, lower_bound)?;
        match outcome {
            Ok(_) => Ok(best),
            Err(Fault { component, source }) => {
                Err(Error::Component { component, source, best: Box::new(best) })
            }
        }
    }

    /// The final check. The schedule has been built anew from its matchings, so its figures owe
    /// nothing to the search, and it has converged only if they meet the target as it was stated.
    fn checked(
        self,
        mut schedule: Schedule,
        mut status: Status,
        lower_bound: usize,
    ) -> Result<Schedule, Error> {
        if status == Status::Converged && !self.target.is_met_by(&schedule)? {
            status = self.driver.stop_reason().unwrap_or(Status::Stalled);
        }
        let is_met = status == Status::Converged;
        let forgiven = is_met && self.fit.load() < rounding::SLIVER && !self.target.exact;
        if self.fit.overload().is_some() && !forgiven && status != Status::Failed {
            status = Status::Infeasible;
        }
        let is_bounded =
            !self.goal.least_error && !matches!(status, Status::Infeasible | Status::Rounded);
        let is_refuted = is_met && lower_bound > schedule.len();
        debug_assert!(!is_bounded || !is_refuted, "a false bound");
        let bound = (is_bounded && !is_refuted).then_some(lower_bound);
        schedule.record.end_run(self.driver, status, bound);
        if self.fewest_connections {
            schedule.order_for_connections(self.demand, self.unhurried)?;
        }
        schedule.history = self.history(&schedule);
        schedule.rounds = self.driver.rounds.take();
        schedule.overload = self.fit.overload().cloned();
        schedule.target = self.target.or_default();
        Ok(schedule)
    }

    /// A search that shortens from above never visits the short lengths. So a mix's first term, its
    /// first two, and so on, are added to the curve of error against length.
    fn note_beginnings(&self, mix: &Mix) {
        let stride = 1 + mix.len() * self.driver.problem.edges() / MAX_HISTORY_WORK;
        let mut residual = self.driver.problem.demand().to_vec();
        for (index, (set, weight)) in mix.terms().enumerate() {
            for &edge in set {
                residual[edge as usize] -= weight;
            }
            if index % stride == 0 {
                self.driver.note(index + 1, Misfit::of(&residual));
            }
        }
    }

    /// The lengths at which the error fell, ending with the schedule's own.
    fn history(&self, schedule: &Schedule) -> Vec<CurvePoint> {
        let mut points: Vec<CurvePoint> = Vec::new();
        for (length, misfit) in self.driver.curve_below(schedule.len()) {
            let point = CurvePoint::new(length, misfit, self.demand);
            if points.last().is_none_or(|last| point.error < last.error) {
                points.push(point);
            }
        }
        points.push(schedule.fit);
        points
    }
}
