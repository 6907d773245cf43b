//! The paper's methods and two baselines, which add one matching at a time and do nothing after.

mod efcfw;
mod fcfw;
mod simple;
mod useful;

pub(crate) use efcfw::Efcfw;
pub(crate) use fcfw::Fcfw;
pub(crate) use simple::{Fw, Greedy};
pub use useful::Select;

use matching_core::{BoxError, MatchingSampler, Round};

use crate::model::{Goal, Mix, Oracle, Status, rounding};
use crate::search::{Driver, Run};
use crate::weights::{ActiveSet, WeightProblem, WeightSolver};

/// An iteration counts as a gain if it leaves at most this part of the squared error.
const GAIN: f64 = 0.999;
/// Plain Frank-Wolfe zigzags for this many iterations between gains.
const PATIENCE: usize = 30;

/// How a job on fractions of the horizon ended.
pub(crate) struct Ending {
    pub best: Mix,
    /// The status, if `best` misses the goal.
    pub outcome: Result<Status, Fault>,
    pub lower_bound: usize,
}

/// A component's failure on its way to becoming [`Error::Component`](crate::Error::Component).
#[derive(Debug)]
pub(crate) struct Fault {
    pub component: &'static str,
    pub source: BoxError,
}

/// The components that a caller can replace.
pub(crate) struct Parts {
    pub oracle: Oracle,
    pub solver: Box<dyn WeightSolver>,
    pub sampler: Option<Box<dyn MatchingSampler>>,
    pub samples: usize,
    pub select: Select,
    pub max_iterations: usize,
}

impl Default for Parts {
    fn default() -> Self {
        let solver = Box::new(ActiveSet::new());
        Self {
            oracle: Oracle::default(),
            solver,
            sampler: None,
            samples: 5,
            select: Select::default(),
            max_iterations: 10_000,
        }
    }
}

impl Parts {
    /// Calls the weight solver, and checks its answer.
    fn fit(&mut self, problem: &WeightProblem, weights: &mut [f64]) -> Result<(), Fault> {
        let fault = |source| Fault { component: "weight solver", source };
        self.solver.solve(problem, weights).map_err(fault)?;
        let total: f64 = weights.iter().sum();
        if weights.iter().all(|&weight| weight >= 0.0) && total <= 1.0 + rounding::FEW_DIGITS {
            return Ok(());
        }
        Err(fault(format!("its weights are negative or sum to {total}").into()))
    }
}

pub(crate) trait Step {
    /// The next iterate, or `None` if the method has nothing more to try.
    fn step(&mut self, parts: &mut Parts) -> Result<Option<Mix>, Fault>;

    /// What the last step's sampler did, if it had one.
    fn take_round(&mut self) -> Option<Round> {
        None
    }

    /// How many iterations may pass without a gain of 0.1% before the method counts as stalled.
    fn patience(&self) -> usize {
        PATIENCE
    }
}

pub(crate) fn solve<'a>(
    driver: &'a Driver<'a>,
    goal: Goal,
    method: &mut dyn Step,
    parts: &mut Parts,
) -> Ending {
    let mut run = Run::new(driver, goal);
    let outcome = drive(method, &mut run, parts, parts.max_iterations);
    Ending { best: run.into_best(), outcome, lower_bound: goal.lower_bound }
}

/// The least-squares fit to a demand that does not fit.
pub(crate) fn closest_fit<'a>(driver: &'a Driver<'a>) -> Mix {
    let (mut run, mut parts) = (Run::new(driver, Goal::EXACT), Parts::default());
    let iterations = parts.max_iterations;
    // The default solver cannot fail, and however the loop ends, the run holds the best fit.
    let _ =
        drive(&mut Fcfw::new(driver.problem, &Mix::default()), &mut run, &mut parts, iterations);
    run.into_best()
}

/// Iterates until the method's own iterate meets the goal, or a stopping rule fires.
pub(crate) fn drive(
    method: &mut dyn Step,
    run: &mut Run<'_>,
    parts: &mut Parts,
    iterations: usize,
) -> Result<Status, Fault> {
    let (mut to_beat, mut idle) = (f64::INFINITY, 0);
    if run.is_met() && run.best().len() == 0 {
        return Ok(Status::Converged);
    }
    for _ in 0..iterations {
        if let Some(reason) = run.stop_reason() {
            return Ok(reason);
        }
        let stepped = method.step(parts);
        if let Some(round) = method.take_round() {
            run.note_round(round);
        }
        let Some(mix) = stepped? else { return Ok(Status::Stalled) };
        if mix.len() > run.objective.length {
            return Ok(Status::LengthLimit);
        }
        let misfit = run.offer(&mix).misfit;
        run.report();
        if run.objective.is_met(misfit) {
            return Ok(Status::Converged);
        }
        (to_beat, idle) =
            if misfit.squares < to_beat { (GAIN * misfit.squares, 0) } else { (to_beat, idle + 1) };
        if idle >= method.patience() {
            return Ok(Status::Stalled);
        }
    }
    Ok(Status::IterationLimit)
}
