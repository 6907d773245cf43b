//! Shortens a schedule: fix a length one below the best, and search until the goal is met there.

mod anneal;
mod attempt;
mod forest;
mod palette;
mod search;
mod slots;
mod subsets;

use matching_core::derive_seed;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rayon::prelude::*;

use crate::Status;
use crate::goal::Goal;
use crate::mix::Mix;
use crate::problem::Problem;
use crate::run::Run;
use crate::weights::Pool;
use search::search;

/// Above this many terms, re-fitting all the weights at once costs more than it gives.
pub(crate) const MAX_REFIT: usize = 1500;

/// The default budget in moves: it grows with the demand, up to a few seconds' worth.
fn usual_work(problem: &Problem, length: usize) -> f64 {
    (7e4 * (problem.edges() * length) as f64).min(if problem.edges() <= 2000 { 1.5e8 } else { 6e7 })
}

/// Offers ever better versions of `start` to the run. Returns the status for a missed goal.
pub(crate) fn improve(run: &mut Run<'_>, start: &Mix) -> Status {
    let (problem, goal) = (run.problem, run.goal);
    run.offer(start);
    if start.len() <= MAX_REFIT || goal.length < start.len() {
        run.offer(&truncated(problem, start, goal.length));
    }
    if !run.fits && !goal.least_error && !run.is_met() && start.len() <= goal.length {
        // The goal is out of reach, so look for a short schedule that is as close as the closest.
        let squares = run.tally.misfit.squares * (1.0 + 1e-9);
        run.goal = Goal { squares, worst: f64::INFINITY, ..goal };
        run.lower_bound = crate::bounds::lower_bound(problem, &run.goal);
    }
    // On a small demand the search below gets further on its own.
    if problem.edges() > 300 {
        recolour(run);
    }
    let budget = run.budget(usual_work(problem, run.tally.best.len()));
    search(run, budget);
    run.goal = goal;
    let limited = run.tally.best.len() >= goal.length;
    run.stop_reason().unwrap_or(if limited { Status::LengthLimit } else { Status::Stalled })
}

/// The best mix found at each length below that of `full`, shortest first.
pub(crate) fn every_length(run: &mut Run<'_>, full: &Mix) -> Vec<Mix> {
    let share = run.effort * usual_work(run.problem, full.len()) / full.len() as f64;
    let mut mixes = vec![full.clone()];
    for length in (1..full.len()).rev() {
        run.reset_goal(Goal { length, least_error: true, ..Goal::EXACT });
        run.offer(&truncated(run.problem, &mixes[mixes.len() - 1], length));
        search(run, share);
        mixes.push(run.tally.best.clone());
    }
    mixes.into_iter().skip(1).rev().collect()
}

/// At most `length` of the terms, re-fitted. Those that serve least are dropped first.
pub(crate) fn truncated(problem: &Problem, mix: &Mix, length: usize) -> Mix {
    let mut mix = mix.clone();
    loop {
        let keep = (mix.len() - mix.len() / 4).saturating_sub(1).max(length).min(mix.len());
        let mut terms: Vec<_> = mix.sets.into_iter().zip(mix.weights).collect();
        terms.sort_by(|a, b| {
            (b.1 * b.1 * b.0.len() as f64).total_cmp(&(a.1 * a.1 * a.0.len() as f64))
        });
        mix = terms.into_iter().take(keep).collect();
        if keep <= MAX_REFIT {
            mix = Pool::refit(problem.demand(), &mix);
        }
        if mix.len() <= length {
            return mix;
        }
    }
}

/// Bisects for the fewest designed weights that serve every edge. It pays where the degrees are low.
fn recolour(run: &mut Run<'_>) {
    let (problem, interrupt) = (run.problem, run.interrupt);
    let window = run.goal.window(problem.edges());
    let degree = problem.stars.iter().map(Vec::len).max().unwrap_or(0);
    let (mut fails, mut works) =
        (run.lower_bound.max(degree + degree / 2), run.tally.best.len().min(65));
    while fails + 1 < works && run.effort > 0.0 && run.is_met() && run.stop_reason().is_none() {
        let (length, seed) = ((fails + works) / 2, run.seed);
        let attempt = |index| {
            let mut rng =
                Xoshiro256PlusPlus::seed_from_u64(derive_seed(seed, 64 * index + length as u64));
            palette::colour(problem, length, window, &mut rng, interrupt)
        };
        for mix in (0..2u64).into_par_iter().filter_map(attempt).collect::<Vec<_>>() {
            run.offer(&mix);
        }
        (fails, works) = if run.tally.best.len() <= length {
            (fails, run.tally.best.len())
        } else {
            (length, works)
        };
        run.report();
    }
}
