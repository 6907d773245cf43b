//! The default method: construct a schedule in several ways, then shorten the best.

use crate::error::Fault;
use crate::goal::Goal;
use crate::methods::{Efcfw, Fcfw, Parts, drive};
use crate::mix::Mix;
use crate::peel::{Peeler, Remainder};
use crate::run::Run;
use crate::weights::Pool;
use crate::{Status, exact, refine};

/// Budgets at the default effort, in edges looked at.
const EXACT_WORK: f64 = 3e6;
const PEEL_WORK: f64 = 5e6;

pub(crate) fn solve(run: &mut Run<'_>, parts: &mut Parts) -> Result<Status, Fault> {
    if run.is_met() {
        return Ok(Status::Converged);
    }
    // Construction ignores the length limit: its result is cut down afterwards.
    let goal = run.goal;
    run.goal = Goal { length: usize::MAX, ..goal };
    let constructed = construct(run, parts);
    let start = run.reset_goal(goal);
    if constructed.is_err() {
        run.offer(&refine::truncated(run.problem, &start, goal.length));
    }
    constructed?;
    Ok(refine::improve(run, &start))
}

fn construct(run: &mut Run<'_>, parts: &mut Parts) -> Result<(), Fault> {
    let proven = |run: &Run<'_>| run.is_met() && run.tally.best.len() <= run.lower_bound;
    if run.fits {
        peel_roughly(run);
        if !proven(run) {
            peel_exactly(run);
        }
    }
    let has_start = run.is_met() || (run.goal.least_error && run.fits);
    if !has_start {
        let start = Pool::refit(run.problem.demand(), &run.tally.best);
        drive(&mut Fcfw::new(run.problem, &start), run, parts)?;
    }
    if parts.sampler.is_some() && !proven(run) {
        // Sampling may be paid for, so it stops once it cannot give a shorter schedule.
        let (length, iterations) = (run.tally.best.len(), parts.max_iterations);
        parts.max_iterations = iterations.min(length);
        let sampled = drive(&mut Efcfw::new(run), run, parts);
        parts.max_iterations = iterations;
        sampled?;
    }
    Ok(())
}

/// Peels until every edge is near enough, first greedily and then with a beam.
fn peel_roughly(run: &mut Run<'_>) {
    let (problem, goal) = (run.problem, run.goal);
    let window = if goal.least_error {
        1e-4 * problem.largest_demand()
    } else {
        goal.window(problem.edges())
    };
    let mut peeler = Peeler::approximate(problem, &goal, window, run.interrupt);
    let start = Remainder::new(problem.demand().to_vec(), 1.0);
    let (mut width, mut left) = (1, PEEL_WORK * run.effort);
    for pass in 0..4 {
        let found = peeler.search(&start, width, 4 * problem.edges(), run.seed.wrapping_add(pass));
        let mix: Mix = found.terms.into_iter().collect();
        let mut met = goal.is_met(run.offer(&mix));
        if mix.len() <= refine::MAX_REFIT {
            met |= goal.is_met(run.offer(&Pool::refit(problem.demand(), &mix)));
        }
        left -= found.work;
        let affordable =
            (left * width as f64 / found.work.max(1.0)).min(problem.edges() as f64 * run.effort);
        if run.report().is_some() || width > 1 || (met && run.tally.best.len() <= run.lower_bound) {
            return;
        }
        if affordable >= 2.0 {
            width = affordable as usize;
        } else if met || goal.least_error {
            return;
        } else {
            peeler.window *= 0.8;
            peeler.allowance *= 0.5;
        }
    }
}

/// A demand that is a mix of few matchings often gives them away exactly.
fn peel_exactly(run: &mut Run<'_>) {
    let Some(ticks) = run.demand.ticks() else { return };
    let start =
        Remainder::new(ticks.per_edge().iter().map(|&t| t as f64).collect(), ticks.scale() as f64);
    // Among many amounts some repeat by chance, but only a mix repeats one all over the graph.
    let telling = start.has_repeats()
        && (start.amounts.len() <= 500 || 16 * start.most_repeated() >= run.problem.nodes());
    if (telling || run.goal.is_exact()) && run.effort > 0.0 && run.stop_reason().is_none() {
        let scale = (start.amounts.len() as f64 / 60.0).powi(2).min(1.0);
        exact::shortest(run, &start, EXACT_WORK * scale * run.effort);
    }
}

/// The least-squares fit to a demand that does not fit.
pub(crate) fn closest_fit(run: &mut Run<'_>) -> Mix {
    // The default solver cannot fail, and however the loop ends, the best fit is in the tally.
    let _ = drive(&mut Fcfw::new(run.problem, &Mix::default()), run, &mut Parts::default());
    run.tally.best.clone()
}
