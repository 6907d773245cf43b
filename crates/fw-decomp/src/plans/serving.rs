//! The fewest terms that serve a given share, when a pair may be connected for longer than it needs.

use super::Ending;
use crate::bounds::Leftovers;
use crate::construct::richest;
use crate::driver::{Driver, Run};
use crate::improve::shortfall::{Population, polish};
use crate::model::{Frame, Goal, Mix, Rota, Span, Status};

/// The default budget in moves, for each edge and term, and its limit: a few seconds' worth.
const WORK_PER_EDGE_AND_TERM: f64 = 3e4;
const MAX_WORK: f64 = 4e7;
/// Greedy schedules are made as if a term cost these parts of the horizon over the lower bound.
const DELAYS: [f64; 5] = [0.1, 0.3, 0.03, 1.0, 0.01];
/// They are made while they look at no more edges than this in all.
const CONSTRUCTION_WORK: f64 = 3e7;
/// One step drops at most one term in this many.
const TERMS_PER_STRIDE: usize = 16;

/// The horizon is a window in which terms cost nothing.
const FRAME: Frame = Frame { delay: 0.0, window: Some(1.0), switches: 1, whole: false };

/// Shortens `start`, or a schedule of its own if that is better.
pub(crate) fn solve<'a>(driver: &'a Driver<'a>, goal: Goal, start: &Mix) -> Ending {
    let problem = driver.problem;
    let mut run = Run::new(driver, goal);
    run.offer(start);
    let mut starts = vec![Rota::on_one_switch(start.clone())];
    let mut spent = 0.0;
    for delay in DELAYS {
        let work = goal.lower_bound as f64 * problem.matching_work();
        spent += work;
        if run.is_proven() || (run.is_met() && spent > CONSTRUCTION_WORK * driver.effort) {
            break;
        }
        let most = if run.is_met() { run.best().len() } else { goal.length };
        let delay = delay / goal.lower_bound.max(1) as f64;
        let mut rota = richest::fill(problem, &FRAME, delay, most, driver.interrupt);
        run.offer(&rota.mix);
        polish(problem, &FRAME, &mut rota, driver.interrupt);
        run.offer(&rota.mix);
        run.report();
        starts.push(rota);
    }
    shorten(&mut run, &starts);
    let missed =
        if run.best().len() >= goal.length { Status::LengthLimit } else { Status::Stalled };
    Ending { best: run.into_best(), outcome: Ok(driver.stop_reason().unwrap_or(missed)) }
}

/// Works at a length below the best or, while the goal is missed, at any that is allowed.
fn shorten(run: &mut Run<'_>, starts: &[Rota]) {
    let (problem, goal) = (run.problem, *run.objective());
    let size = (problem.edges() * run.best().len()) as f64;
    let mut budget = run.budget((WORK_PER_EDGE_AND_TERM * size).min(MAX_WORK));
    let span = Span { frame: FRAME, enough: goal.lacking / problem.total_demand() };
    let leftovers = Leftovers::new(problem, &FRAME, 1.0);
    let mut stride = 1;
    while !run.is_proven() {
        let before = (run.is_met(), run.best().len());
        let most = if before.0 {
            before.1.saturating_sub(stride).max(goal.lower_bound)
        } else {
            goal.length
        };
        let mut population = Population::new(span, most);
        population.admit(problem, &Rota::on_one_switch(run.best().clone()));
        starts.iter().for_each(|start| population.admit(problem, start));
        let at_once = loop {
            let first = population.spent == 0.0;
            let Some(best) = population.round(run, budget, &|terms| leftovers.with(terms)) else {
                return;
            };
            let met = goal.is_met(run.offer(&best.mix));
            run.report();
            if met || stride > 1 {
                break met && first;
            }
        };
        budget -= population.spent;
        stride =
            if at_once { (2 * stride).min(1 + run.best().len() / TERMS_PER_STRIDE) } else { 1 };
    }
}
