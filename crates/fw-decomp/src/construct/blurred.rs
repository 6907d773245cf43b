//! Recovers a mix of few matchings from amounts that a solver or a short float has blurred.
//!
//! Copies of one weight lie close together, and so stand out as clusters among the sorted amounts.
//! How far the other amounts are from sums of two clusters then tells the size of the noise.

use matching_core::{Demand, derive_seed};

use super::peel::Peeler;
use super::recovery;
use super::whole_ticks::RECOVERY_ROUNDS;
use crate::driver::Driver;
use crate::model::{Goal, Mix, Problem, Remainder};
use crate::polytope::SLIVER;
use crate::weights::{MAX_REFIT, Pool};

/// The gap that separates clusters is tried in steps of this factor.
const GAP_GROWTH: i64 = 4;
/// Clusters tell of a mix once they number at most this part of the amounts, and a wider gap
/// leaves at least the second part of them apart.
const MOST_CLUSTERS: f64 = 0.85;
const STAYING_APART: f64 = 0.93;
/// The commonest amounts whose pairs are added up to measure the noise.
const MEASURING_ATOMS: usize = 300;
/// Most of the other amounts are sums of two, so this quantile of their distances is typical of
/// those. Sums of many, and large floats, are off by up to so many times that.
const TYPICAL_QUANTILE: f64 = 0.4;
const NOISE_PER_TYPICAL: i64 = 24;
/// Rounding to a grid puts a sum this many of its ticks off, and the noise that can be forgiven is
/// as many windows.
const TICKS_OFF: i64 = 2;
/// The beam for what recovery leaves, and the edges that it may look at in one step.
const REST_WIDTH: usize = 16;
const REST_STEP_WORK: usize = 40_000;

/// A mix whose weights show through noise that is within the goal's window, if there is one.
pub(crate) fn recover(driver: &Driver<'_>, demand: &Demand, goal: &Goal) -> Option<Mix> {
    let problem = driver.problem;
    let tick = match demand.ticks() {
        Some(ticks) if is_clean(problem, &Remainder::of_ticks(&ticks)) => return None,
        ticks => ticks.map_or(1, |ticks| (Remainder::FINE_SCALE / ticks.scale() as i64).max(1)),
    };
    let mut rest = Remainder::fine(problem.demand());
    let window = if goal.least_error { 1.0 } else { goal.window(problem.edges()).min(1.0) };
    let window = (window * rest.horizon as f64) as i64;
    let gap = cluster_gap(&rest.amounts, window)?;
    snap(&mut rest.amounts, gap);
    let measured = NOISE_PER_TYPICAL * typical_distance(&rest.amounts)?;
    let noise = measured.max(GAP_GROWTH * gap).max(TICKS_OFF * tick).min(TICKS_OFF * window.max(1));

    let mut mix = Mix::default();
    for round in (0..RECOVERY_ROUNDS).take_while(|_| !driver.is_stopped()) {
        rest.horizon = problem.loads(|edge| rest.amounts[edge]).into_iter().max()?;
        let seed = derive_seed(driver.seed, round);
        let found = recovery::recover(problem, &rest, noise, seed, driver.interrupt);
        if found.is_empty() {
            break;
        }
        for (set, ticks) in found {
            rest.take(&set, ticks);
            mix.push(set, ticks as f64 / Remainder::FINE_SCALE as f64);
        }
        rest.amounts.iter_mut().filter(|amount| **amount <= noise).for_each(|amount| *amount = 0);
        snap(&mut rest.amounts, noise);
    }
    (1..=MAX_REFIT).contains(&mix.len()).then(|| completed(driver, goal, mix))
}

/// Whether the ticks are as they were made: they fit, and nodes that are nearly full are full.
fn is_clean(problem: &Problem, start: &Remainder<i64>) -> bool {
    let loads = problem.loads(|edge| start.amounts[edge]);
    let most = loads.iter().copied().max().unwrap_or(0);
    let near = loads.iter().filter(|&&load| load < most && load as f64 * SLIVER > most as f64);
    most <= start.horizon && 2 * near.count() < loads.len()
}

fn sorted(amounts: &[i64]) -> Vec<i64> {
    let mut values: Vec<i64> = amounts.iter().copied().filter(|&amount| amount > 0).collect();
    values.sort_unstable();
    values
}

/// The least gap, up to `widest`, at which the amounts fall into clear clusters.
fn cluster_gap(amounts: &[i64], widest: i64) -> Option<i64> {
    let values = sorted(amounts);
    let clusters = |gap: i64| values.chunk_by(|a, b| b - a <= gap).count() as f64;
    let gaps = std::iter::successors(Some(1), |gap| Some(gap * GAP_GROWTH));
    gaps.take_while(|&gap| gap <= widest.max(1)).find_map(|gap| {
        let clear = clusters(gap) <= MOST_CLUSTERS * values.len() as f64
            && clusters(GAP_GROWTH * gap) >= STAYING_APART * clusters(gap);
        clear.then_some(GAP_GROWTH * gap)
    })
}

/// Replaces each amount by the median of its cluster.
fn snap(amounts: &mut [i64], gap: i64) {
    let values = sorted(amounts);
    let clusters: Vec<&[i64]> = values.chunk_by(|a, b| b - a <= gap).collect();
    for amount in amounts.iter_mut().filter(|amount| **amount > 0) {
        let cluster = clusters[clusters.partition_point(|cluster| cluster[0] <= *amount) - 1];
        *amount = cluster[cluster.len() / 2];
    }
}

/// How far a rare amount typically is from the nearest sum of two common ones.
fn typical_distance(amounts: &[i64]) -> Option<i64> {
    let values = sorted(amounts);
    let mut runs: Vec<&[i64]> = values.chunk_by(|a, b| a == b).collect();
    runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
    let is_common = |run: &&[i64]| GAP_GROWTH as usize * run.len() > runs[0].len();
    let (common, rare) = runs.split_at(runs.partition_point(is_common).min(MEASURING_ATOMS));
    let pairs = common.iter().flat_map(|a| common.iter().map(|b| a[0] + b[0]));
    let sums = sorted(&pairs.collect::<Vec<_>>());
    let mut distances = Vec::new();
    for run in rare {
        let above = sums.partition_point(|&sum| sum < run[0]);
        let around = &sums[above.saturating_sub(1)..sums.len().min(above + 1)];
        distances.push(around.iter().map(|sum| (sum - run[0]).abs()).min()?);
    }
    distances.sort_unstable();
    Some(distances.get((TYPICAL_QUANTILE * distances.len() as f64) as usize).copied().unwrap_or(0))
}

/// Peels what the recovered terms leave, and fits all the weights.
fn completed(driver: &Driver<'_>, goal: &Goal, mut mix: Mix) -> Mix {
    let problem = driver.problem;
    let fitted = Pool::refit(problem.demand(), &mix);
    if goal.is_met(fitted.misfit(problem.demand())) {
        return fitted;
    }
    let rest =
        Remainder::new(mix.residual(problem.demand()), 1.0 - mix.weights.iter().sum::<f64>());
    let peeler = Peeler::approximate(problem, goal, goal.window(problem.edges()), driver.interrupt);
    let width = (REST_STEP_WORK / problem.edges()).clamp(1, REST_WIDTH);
    for (set, weight) in peeler.search(&rest, width, MAX_REFIT - mix.len(), driver.seed).terms {
        mix.push(set, weight);
    }
    let fitted = Pool::refit(problem.demand(), &mix);
    if goal.is_met(fitted.misfit(problem.demand())) { fitted } else { mix }
}
