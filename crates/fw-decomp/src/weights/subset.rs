//! The best `k` matchings of a pool: step 2 of E-FCFW, a mixed-integer quadratic program.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::{ActiveSet, WeightProblem};

/// Rough counts of arithmetic operations for each of the two phases.
const EXCHANGE_WORK: usize = 30_000_000;
const BRANCH_WORK: usize = 10_000_000;

struct SubsetChooser<'a> {
    problem: &'a WeightProblem,
    limit: usize,
    solver: ActiveSet,
    best: Vec<f64>,
    best_value: f64,
}

/// Weights with at most `limit` non-zeros, no worse than any of `starts` that has so few.
///
/// Exchange moves come first. Branch and bound follows, and proves the answer on small pools.
pub(crate) fn best_subset(
    problem: &WeightProblem,
    limit: usize,
    starts: &[&[f64]],
    seed: u64,
) -> Vec<f64> {
    let size = problem.linear.len();
    let best = vec![0.0; size];
    let mut search =
        SubsetChooser { problem, limit, solver: ActiveSet::new(), best, best_value: 0.0 };
    for start in starts {
        let mut x = start.to_vec();
        x.resize(size, 0.0);
        search.shrink(&mut x);
        search.fill(&mut x, &[]);
    }
    search.exchange(seed);
    search.branch_and_bound();
    search.best
}

pub(crate) fn support(x: &[f64]) -> Vec<usize> {
    (0..x.len()).filter(|&i| x[i] > 0.0).collect()
}

impl SubsetChooser<'_> {
    fn consider(&mut self, x: &[f64]) -> f64 {
        let value = self.problem.objective(x);
        if value < self.best_value && support(x).len() <= self.limit {
            (self.best, self.best_value) = (x.to_vec(), value);
        }
        value
    }

    fn shrink(&mut self, x: &mut [f64]) {
        while support(x).len() > self.limit {
            let lightest = support(x).into_iter().min_by(|&a, &b| x[a].total_cmp(&x[b]));
            if let Some(i) = lightest {
                x[i] = 0.0;
            }
            self.solver.minimise_over(self.problem, &support(x), x);
        }
    }

    /// Adds the most useful columns, other than `banned` ones, until the limit is reached.
    fn fill(&mut self, x: &mut [f64], banned: &[usize]) -> f64 {
        self.solver.minimise_over(self.problem, &support(x), x);
        for _ in 0..2 * self.limit {
            let mut columns = support(x);
            if columns.len() >= self.limit {
                break;
            }
            let outside = (0..x.len()).filter(|i| x[*i] == 0.0 && !banned.contains(i));
            let gains = outside.map(|i| (i, self.solver.gain(self.problem, x, i)));
            let Some((new, _)) =
                gains.filter(|gain| gain.1 > 1e-24).max_by(|a, b| a.1.total_cmp(&b.1))
            else {
                break;
            };
            columns.push(new);
            self.solver.minimise_over(self.problem, &columns, x);
        }
        self.consider(x)
    }

    /// Swaps a few columns at a time. Every so often a worse subset is accepted, to move on.
    fn exchange(&mut self, seed: u64) {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (size, limit) = (self.best.len(), self.limit);
        let moves = (EXCHANGE_WORK / ((size + limit) * limit * limit).max(1)).min(4 * size * limit);
        let (mut current, mut value, mut failures) = (self.best.clone(), self.best_value, 0);
        for _ in 0..moves {
            let (mut x, mut columns) = (current.clone(), support(&current));
            let removed: Vec<usize> = (0..rng.random_range(1..=3usize).min(columns.len()))
                .map(|_| columns.swap_remove(rng.random_range(0..columns.len())))
                .collect();
            for &i in &removed {
                x[i] = 0.0;
            }
            let trial = self.fill(&mut x, &removed[..removed.len().min(1)]);
            failures += 1;
            if trial < value || failures > 2 * limit {
                (current, value, failures) = (x, trial, 0);
            }
        }
    }

    /// Depth-first search over "column in" and "column out", bounded by the fit without a limit.
    fn branch_and_bound(&mut self) {
        let size = self.best.len();
        let mut stack = vec![(Vec::new(), (0..size).collect::<Vec<_>>(), self.best.clone())];
        let mut work = size * size * self.limit;
        while work < BRANCH_WORK {
            let Some((mut chosen, mut allowed, mut x)) = stack.pop() else { break };
            self.solver.minimise_over(self.problem, &allowed, &mut x);
            let used = support(&x);
            work += 200 + used.len().pow(3) + 4 * size * used.len();
            if self.consider(&x) >= self.best_value {
                continue;
            }
            let mut open: Vec<usize> = used.into_iter().filter(|i| !chosen.contains(i)).collect();
            open.sort_by(|&a, &b| x[b].total_cmp(&x[a]));
            // Taking a column in leaves the bound as it is, so all those branches are made here.
            for column in open.into_iter().take(self.limit - chosen.len()) {
                let mut without = x.clone();
                without[column] = 0.0;
                let rest = allowed.iter().copied().filter(|&i| i != column).collect();
                stack.push((chosen.clone(), rest, without));
                chosen.push(column);
            }
            allowed.clone_from(&chosen);
            for i in (0..size).filter(|i| !chosen.contains(i)) {
                x[i] = 0.0;
            }
            stack.push((chosen, allowed, x));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::weights::Pool;

    #[test]
    fn agrees_with_trying_every_subset() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(5);
        for round in 0..60 {
            let demand: Vec<f64> = (0..12).map(|_| rng.random_range(0.0..0.6)).collect();
            let mut pool = Pool::new(&demand);
            for _ in 0..10 {
                pool.push((0..12).filter(|_| rng.random_bool(0.3)).collect());
            }
            let limit = 1 + round % 5;
            let values =
                (0..1u32 << 10).filter(|set| set.count_ones() as usize == limit).map(|set| {
                    let (columns, mut x) =
                        (Vec::from_iter((0..10).filter(|i| set >> i & 1 == 1)), [0.0; 10]);
                    ActiveSet::new().minimise_over(&pool.problem, &columns, &mut x);
                    pool.problem.objective(&x)
                });
            let found = best_subset(&pool.problem, limit, &[], 0);
            assert!(support(&found).len() <= limit);
            assert!((pool.problem.objective(&found) - values.fold(0.0, f64::min)).abs() < 1e-12);
        }
    }
}
