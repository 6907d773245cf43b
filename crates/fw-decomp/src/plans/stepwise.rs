//! The paper's methods and the two baselines: one matching at a time, and nothing after.

use super::Ending;
use crate::construct::frank_wolfe::{Parts, Step, drive};
use crate::driver::{Driver, Run};
use crate::model::Goal;

pub(crate) fn solve<'a>(
    driver: &'a Driver<'a>,
    goal: Goal,
    method: &mut dyn Step,
    parts: &mut Parts,
) -> Ending {
    let mut run = Run::new(driver, goal);
    let outcome = drive(method, &mut run, parts, parts.max_iterations);
    Ending { best: run.into_best(), outcome }
}
