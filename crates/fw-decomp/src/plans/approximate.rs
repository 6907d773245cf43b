//! The default method: construct a schedule in several ways, then shorten the best.

use super::Ending;
use crate::bounds::bounded;
use crate::construct::frank_wolfe::{Efcfw, Fault, Fcfw, Parts, drive};
use crate::construct::{Repeats, blurred, quantised, rough, whole_ticks};
use crate::driver::{Driver, Run};
use crate::improve::squares;
use crate::model::{Goal, Mix, Remainder, Status};
use crate::polytope::SLIVER;
use crate::weights::{MAX_REFIT, Pool};
use matching_core::Demand;

/// Budgets at the default effort, in edges looked at: a small part of a second each.
const EXACT_WORK: f64 = 3e6;
const PEEL_WORK: f64 = 5e6;
/// Below this many edges an exact search has little to find, and its budget shrinks to match.
const FULL_EXACT_WORK_EDGES: f64 = 60.0;
/// Among more amounts than this some repeat by chance.
const CHANCE_REPEATS_EDGES: usize = 500;
/// On fewer edges than this, annealing gets further without designed weights.
const PALETTE_EDGES: usize = 300;
/// Lets a mix that is as close as another, but for rounding, count as such.
const AS_CLOSE: f64 = 1.0 + 1e-9;

/// `load` is the horizons that the demand needs, or 1 if it fits.
pub(crate) fn solve<'a>(
    driver: &'a Driver<'a>,
    demand: &'a Demand,
    goal: Goal,
    load: f64,
    parts: &mut Parts,
) -> Ending {
    let Ending { best: start, outcome } = start(driver, demand, goal, load, parts);
    let Err(fault) = outcome else { return refine(driver, goal, load, &start) };
    let mut run = Run::new(driver, goal);
    run.offer(&start);
    run.offer(&squares::truncated(driver, &start, goal.length));
    Ending { best: run.into_best(), outcome: Err(fault) }
}

/// The first half of the plan. It ignores the length limit: its result is cut down afterwards.
pub(crate) fn start<'a>(
    driver: &'a Driver<'a>,
    demand: &'a Demand,
    goal: Goal,
    load: f64,
    parts: &mut Parts,
) -> Ending {
    let mut run = Run::new(driver, Goal { length: usize::MAX, ..goal });
    let constructed = if run.is_met() { Ok(()) } else { construct(&mut run, demand, load, parts) };
    Ending { best: run.into_best(), outcome: constructed.map(|()| Status::Stalled) }
}

/// The second half of the plan, from any start.
pub(crate) fn refine<'a>(driver: &'a Driver<'a>, goal: Goal, load: f64, start: &Mix) -> Ending {
    let problem = driver.problem;
    let mut run = Run::new(driver, goal);
    run.offer(start);
    if start.len() <= MAX_REFIT || goal.length < start.len() {
        run.offer(&squares::truncated(driver, start, goal.length));
    }
    if load > 1.0 && !goal.least_error && !run.is_met() && start.len() <= goal.length {
        // The goal is out of reach, so look for a short schedule that is as close as the closest.
        let squares = run.score().misfit.squares * AS_CLOSE;
        let closest = run.into_best();
        let reachable = Goal { squares, worst: f64::INFINITY, lacking: f64::INFINITY, ..goal };
        run = Run::new(driver, bounded(problem, reachable, &|| driver.is_stopped()));
        run.offer(&closest);
    }
    if problem.edges() > PALETTE_EDGES {
        squares::recolour(&mut run);
    }
    let budget = driver.budget(squares::usual_work(problem, run.best().len()));
    squares::search(&mut run, budget);
    let missed =
        if run.best().len() >= goal.length { Status::LengthLimit } else { Status::Stalled };
    Ending { best: run.into_best(), outcome: Ok(driver.stop_reason().unwrap_or(missed)) }
}

fn construct<'a>(
    run: &mut Run<'a>,
    demand: &'a Demand,
    load: f64,
    parts: &mut Parts,
) -> Result<(), Fault> {
    let fits = load < SLIVER;
    if run.problem.is_bipartite() && !run.objective().least_error {
        quantised::peel(run);
    }
    if fits && !run.is_proven() {
        rough::peel(run, PEEL_WORK * run.effort);
        if !run.is_proven() && load <= 1.0 {
            peel_exactly(run, demand);
        }
        if !run.is_proven() && run.effort > 0.0 {
            let recovered = blurred::recover(run, demand, run.objective());
            recovered.iter().for_each(|mix| _ = run.offer(mix));
        }
    }
    let has_start = run.is_met() || (run.objective().least_error && fits);
    if !has_start && !run.is_stopped() {
        let start = Pool::refit(run.problem.demand(), run.best());
        drive(&mut Fcfw::new(run.problem, &start), run, parts, parts.max_iterations)?;
    }
    if parts.sampler.is_some() && !run.is_proven() {
        // Sampling may be paid for, so it stops once it cannot give a shorter schedule.
        let iterations = parts.max_iterations.min(run.best().len());
        drive(&mut Efcfw::new(demand, run.problem, run.seed), run, parts, iterations)?;
    }
    Ok(())
}

/// A demand that is a mix of few matchings often gives them away exactly.
fn peel_exactly(run: &mut Run<'_>, demand: &Demand) {
    let Some(ticks) = demand.ticks() else { return };
    let start = Remainder::of_ticks(&ticks);
    let (repeats, edges) = (Repeats::of(&start.amounts), start.amounts.len());
    let widespread = repeats.are_widespread(run.problem.nodes());
    let telling = repeats.are_a_guide() && (edges <= CHANCE_REPEATS_EDGES || widespread);
    if (telling || run.objective().is_exact()) && run.effort > 0.0 && !run.is_stopped() {
        let scale = (edges as f64 / FULL_EXACT_WORK_EDGES).powi(2).min(1.0);
        whole_ticks::shortest(run, &start, EXACT_WORK * scale * run.effort);
    }
}
