//! Proven lower bounds on the length of a schedule that meets a goal.
//!
//! Each test shows that `k` terms must leave more error than the goal allows.

use std::collections::HashSet;

use crate::model::rounding::{LONG_SUM, MARGIN, SHORT_SUM};
use crate::model::{Goal, Misfit, Problem};

/// Keeps rounding from turning a near thing into a false proof.
const SURELY: f64 = 1.0 - MARGIN;
/// The steps that clustering may take: some milliseconds.
const MAX_CLUSTER_STEPS: usize = 3_000_000;
/// The most weights of which every subset is listed.
const MAX_LISTED_WEIGHTS: usize = 16;

/// The goal, with its lower bound: a weaker one, if it is told to stop.
pub(crate) fn bounded(problem: &Problem, goal: Goal, stop: &dyn Fn() -> bool) -> Goal {
    Goal { lower_bound: lower_bound(problem, &goal, stop), ..goal }
}

fn lower_bound(problem: &Problem, goal: &Goal, stop: &dyn Fn() -> bool) -> usize {
    let stars = problem.descending_stars();
    let mut values = problem.demand().to_vec();
    values.sort_unstable_by(|a, b| b.total_cmp(a));
    let misses = |misfit: Misfit| {
        !goal.is_met(Misfit {
            squares: misfit.squares * SURELY,
            worst: misfit.worst * SURELY,
            lacking: misfit.lacking * SURELY,
        })
    };
    let unserved = |values: &[f64], served: usize| Misfit::of(values.get(served..).unwrap_or(&[]));

    // A node serves one edge per term, and a term has at most one edge per two nodes.
    let too_few_slots = |k: usize| {
        let each: Vec<Misfit> = stars.iter().map(|star| unserved(star, k)).collect();
        let together = Misfit {
            squares: problem.least_total(|node| each[node].squares),
            worst: each.iter().fold(0.0, |worst, misfit| misfit.worst.max(worst)),
            lacking: problem.least_total(|node| each[node].lacking),
        };
        misses(together) || misses(unserved(&values, k * (problem.nodes() / 2)))
    };
    let (mut low, mut high) = (0, problem.edges().min(2 * problem.largest_degree()));
    while low < high && !stop() {
        let middle = (low + high) / 2;
        (low, high) = if too_few_slots(middle) { (middle + 1, high) } else { (low, middle) };
    }
    let mut k = low;
    while !stop()
        && (too_few_levels(&values, k, goal)
            || (goal.is_exact() && forced_weights_fail(&stars, &values, k)))
    {
        k += 1;
    }
    k
}

/// `k` terms give edges at most `2^k - 1` different amounts of service, besides none.
pub(crate) fn too_few_levels(descending: &[f64], k: usize, goal: &Goal) -> bool {
    if k >= 32 || descending.len() < 1 << k {
        return false;
    }
    let levels = (1 << k) - 1;
    // Each level covers an interval of twice the largest allowed residual.
    let reach = goal.worst.min(goal.squares.sqrt()) / SURELY + SHORT_SUM * descending[0];
    let (mut intervals, mut covered_from) = (0, f64::INFINITY);
    for &value in descending.iter().filter(|&&value| value > reach) {
        if value < covered_from {
            (intervals, covered_from) = (intervals + 1, value - 2.0 * reach);
        }
    }
    let affordable = !goal.is_exact()
        && goal.squares.is_finite()
        && descending.len().pow(2) * levels < MAX_CLUSTER_STEPS;
    intervals > levels || (affordable && least_squares(descending, levels) * SURELY > goal.squares)
}

/// Whether `k` terms cannot serve the demand exactly. A node with `d` edges would give at least
/// `2d - k` of them one term each, so all those amounts would be among only `k` values.
pub(crate) fn too_few_repeats(problem: &Problem, k: usize) -> bool {
    let degree = problem.largest_degree();
    if !(degree..2 * degree).contains(&k) {
        return k < degree;
    }
    let single_ends: usize = problem.stars.iter().map(|s| (2 * s.len()).saturating_sub(k)).sum();
    let mut values = Vec::from_iter(problem.demand().iter().map(|amount| amount.to_bits()));
    values.sort_unstable();
    let mut counts = Vec::from_iter(values.chunk_by(|a, b| a == b).map(<[u64]>::len));
    counts.sort_unstable();
    2 * counts.iter().rev().take(k).sum::<usize>() < single_ends
}

/// The least squared error of rounding values to `levels` numbers or to zero: one-dimensional
/// k-means, by dynamic programming. Errs on the low side.
fn least_squares(descending: &[f64], levels: usize) -> f64 {
    let count = descending.len();
    // `cost[i]` is for the values from `i` on.
    let mut cost: Vec<f64> = (0..=count).map(|i| Misfit::of(&descending[i..]).squares).collect();
    let rounding = SHORT_SUM * cost[0];
    for _ in 0..levels {
        for start in 0..count {
            let (mut mean, mut spread) = (0.0, 0.0);
            for end in start..count {
                let step = descending[end] - mean;
                mean += step / (end - start + 1) as f64;
                spread += step * (descending[end] - mean);
                cost[start] = cost[start].min(spread + cost[end + 1]);
            }
        }
    }
    cost[0] - rounding
}

/// With no error allowed, a node with `k` edges gives each its own term, so the weights are known.
/// Every other node with `k` edges must then have the same demands, and every demand must be a sum
/// of some of them.
fn forced_weights_fail(stars: &[Vec<f64>], values: &[f64], k: usize) -> bool {
    let mut full = stars.iter().filter(|star| star.len() == k && star[k - 1] > LONG_SUM);
    let Some(weights) = full.next() else { return false };
    // Each of the `k` weights, and the demand itself, may be off by the rounding that is allowed.
    let slack = LONG_SUM * values[0].max(1.0) * (k + 1) as f64;
    if full.any(|star| star.iter().zip(weights).any(|(a, b)| (a - b).abs() > slack)) {
        return true;
    }
    if k > MAX_LISTED_WEIGHTS {
        return false;
    }
    let mut sums = vec![0.0];
    for weight in weights {
        for known in 0..sums.len() {
            sums.push(sums[known] + weight);
        }
    }
    let cells: HashSet<i64> = sums.into_iter().map(|sum| (sum / slack) as i64).collect();
    values
        .iter()
        .any(|value| (-1..=1).all(|near| !cells.contains(&((value / slack) as i64 + near))))
}
