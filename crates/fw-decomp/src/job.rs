//! One call of a [`Decomposer`](crate::Decomposer): picks the plan, and turns its ending into a schedule.

use crate::construct::frank_wolfe::{Efcfw, Fault, Fcfw, Fw, Greedy, Parts, Step};
use crate::construct::lottery::split_to_fill;
use crate::driver::Driver;
use crate::model::{Goal, Misfit, Mix};
use crate::plans::{Ending, approximate, exact, lottery, serving, stepwise};
use crate::schedule::matching;
use crate::{CurvePoint, Demand, Error, Method, Overload, Schedule, Status};

/// The edges that may be looked at for the history, some hundredths of a second's worth.
const MAX_HISTORY_WORK: usize = 20_000_000;

pub(crate) struct Job<'a> {
    pub driver: &'a Driver<'a>,
    pub demand: &'a Demand,
    pub goal: Goal,
    pub overload: Option<Overload>,
}

/// The best schedule, and the failure that cut the search short, if any.
type Finished = Result<(Schedule, Option<Fault>), Error>;

impl Job<'_> {
    /// The horizons that the demand needs, or 1 if it fits.
    pub fn load(&self) -> f64 {
        self.overload.as_ref().map_or(1.0, |part| part.load(self.demand).max(1f64.next_up()))
    }

    pub fn solve_lottery(&self) -> Finished {
        self.finished(lottery::solve(self.driver, self.demand, self.goal))
    }

    pub fn solve(&self, method: Method, parts: &mut Parts) -> Finished {
        let Self { driver, demand, goal, .. } = *self;
        let problem = driver.problem;
        let mut stepper: Box<dyn Step> = match method {
            Method::Auto => {
                let load = self.load();
                if goal.ignores_excess() {
                    let start = approximate::start(driver, demand, goal, load, parts);
                    let failed = start.outcome.is_err();
                    return self.finished(if failed {
                        start
                    } else {
                        serving::solve(driver, goal, &start.best)
                    });
                }
                return self.finished(approximate::solve(driver, demand, goal, load, parts));
            }
            Method::Fcfw => Box::new(Fcfw::new(problem, &Mix::default())),
            Method::Efcfw => Box::new(Efcfw::new(demand, problem, driver.seed)),
            Method::Fw => Box::new(Fw::new(problem)),
            Method::Greedy => Box::new(Greedy::new(problem)),
        };
        self.finished(stepwise::solve(driver, goal, stepper.as_mut(), parts))
    }

    pub fn refine(&self, start: &Mix) -> Finished {
        let goal = Goal { length: self.goal.length.min(start.len()), ..self.goal };
        if goal.ignores_excess() {
            return self.finished(serving::solve(self.driver, goal, start));
        }
        self.finished(approximate::refine(self.driver, goal, self.load(), start))
    }

    pub fn solve_exactly(&self, lottery: bool) -> Result<Schedule, Error> {
        let mut whole = exact::solve(self.driver, self.demand, self.goal, self.load());
        if lottery {
            let spare = whole.scale as i64 - whole.terms.iter().map(|term| term.1).sum::<i64>();
            split_to_fill(&mut whole.terms, spare);
            whole.terms = exact::merged(whole.terms);
        }
        let mut terms = Vec::new();
        for (set, ticks) in &whole.terms {
            terms.push((matching(self.demand, set)?, *ticks as u64));
        }
        let mut schedule = Schedule::from_ticks(self.demand, whole.scale, terms)?;
        schedule.status = whole.status;
        Ok(schedule)
    }

    /// The best schedule of an approximate plan, with the status that it has earned.
    fn finished(&self, Ending { best, mut outcome }: Ending) -> Finished {
        let mut schedule = Schedule::from_mix(self.demand, &best)?;
        // A backend that is interrupted while it waits reports that as its failure.
        if outcome.is_err() && self.driver.stop_reason() == Some(Status::Cancelled) {
            outcome = Ok(Status::Cancelled);
        }
        let met = self.goal.is_met(Misfit::of(schedule.residual()));
        // When the least error is all that is asked, finishing the search is meeting the target.
        let searched = |status| match status {
            Status::Cancelled | Status::IterationLimit => false,
            Status::TimeLimit => !schedule.is_empty(),
            _ => true,
        };
        schedule.status = match outcome {
            Err(_) => Status::Failed,
            Ok(status) if met || (self.goal.least_error && searched(status)) => Status::Converged,
            Ok(status) => status,
        };
        Ok((schedule, outcome.err()))
    }

    /// Adds a mix's first term, its first two, and so on, to the curve of error against length.
    pub fn note_beginnings(&self, mix: &Mix) {
        let stride = 1 + mix.len() * self.driver.problem.edges() / MAX_HISTORY_WORK;
        let mut residual = self.driver.problem.demand().to_vec();
        for (index, (set, weight)) in mix.sets.iter().zip(&mix.weights).enumerate() {
            for &edge in set {
                residual[edge as usize] -= weight;
            }
            if index % stride == 0 {
                self.driver.note(index + 1, Misfit::of(&residual));
            }
        }
    }

    /// The lengths at which the error fell, ending with the schedule's own.
    pub fn history(&self, schedule: &Schedule) -> Vec<CurvePoint> {
        let mut points: Vec<CurvePoint> = Vec::new();
        for (length, misfit) in self.driver.curve_below(schedule.len()) {
            let point = CurvePoint::new(length, misfit, self.demand);
            if points.last().is_none_or(|last| point.error < last.error) {
                points.push(point);
            }
        }
        points.push(schedule.fit());
        points
    }
}
