//! The methods that add one matching at a time, and the loop that drives them.

mod efcfw;
mod fcfw;
mod simple;

pub(crate) use efcfw::Efcfw;
pub(crate) use fcfw::Fcfw;

use crate::error::Fault;
use crate::mix::Mix;
use crate::run::Run;
use crate::weights::WeightProblem;
use crate::{ActiveSet, MatchingSampler, Method, Oracle, Status, WeightSolver};

/// The components that a caller can replace.
pub(crate) struct Parts {
    pub oracle: Oracle,
    pub solver: Box<dyn WeightSolver>,
    pub sampler: Option<Box<dyn MatchingSampler>>,
    pub samples: usize,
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
        if weights.iter().all(|&weight| weight >= 0.0) && total <= 1.0 + 1e-6 {
            return Ok(());
        }
        Err(fault(format!("its weights are negative or sum to {total}").into()))
    }
}

pub(crate) trait Step {
    /// The next iterate, or `None` if the method has nothing more to try.
    fn step(&mut self, parts: &mut Parts) -> Result<Option<Mix>, Fault>;

    /// How many iterations may pass without a gain of 0.1% before the method counts as stalled.
    fn patience(&self) -> usize {
        30
    }
}

pub(crate) fn solve(method: Method, run: &mut Run<'_>, parts: &mut Parts) -> Result<Status, Fault> {
    let problem = run.problem;
    match method {
        Method::Fw => drive(&mut simple::Fw::new(problem), run, parts),
        Method::Greedy => drive(&mut simple::Greedy::new(problem), run, parts),
        Method::Efcfw => drive(&mut Efcfw::new(run), run, parts),
        Method::Fcfw | Method::Auto => drive(&mut Fcfw::new(problem, &Mix::default()), run, parts),
    }
}

/// Iterates until the method's own iterate meets the goal, or a stopping rule fires.
pub(crate) fn drive(
    method: &mut dyn Step,
    run: &mut Run<'_>,
    parts: &mut Parts,
) -> Result<Status, Fault> {
    let (mut to_beat, mut idle) = (f64::INFINITY, 0);
    if run.is_met() && run.tally.best.len() == 0 {
        return Ok(Status::Converged);
    }
    for _ in 0..parts.max_iterations {
        if let Some(reason) = run.stop_reason() {
            return Ok(reason);
        }
        let Some(mix) = method.step(parts)? else { return Ok(Status::Stalled) };
        if mix.len() > run.goal.length {
            return Ok(Status::LengthLimit);
        }
        let misfit = run.offer(&mix);
        run.report();
        if run.goal.is_met(misfit) {
            return Ok(Status::Converged);
        }
        (to_beat, idle) = if misfit.squares < to_beat {
            (0.999 * misfit.squares, 0)
        } else {
            (to_beat, idle + 1)
        };
        if idle >= method.patience() {
            return Ok(Status::Stalled);
        }
    }
    Ok(Status::IterationLimit)
}
