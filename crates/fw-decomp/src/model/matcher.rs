//! The heaviest matching among some of a problem's edges, by the fastest method that applies.

use matching_core::Blossom;

use super::assignment::Assignment;
use super::{EdgeSet, Oracle, Problem, small_assignment};

/// An edge that may be matched, and what that gains.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bid {
    pub edge: u32,
    pub gain: f64,
}

/// Collects bids and matches them. Its buffers are reused from call to call.
#[derive(Debug, Default)]
pub(crate) struct Matcher {
    bids: Vec<Bid>,
    assignment: Assignment,
    blossom: Blossom,
}

impl Matcher {
    /// Each edge may bid once. A gain of 0 or less is ignored.
    pub fn bid(&mut self, edge: u32, gain: f64) {
        if gain > 0.0 {
            self.bids.push(Bid { edge, gain });
        }
    }

    /// The heaviest matching of the bids, which are then forgotten. `bonus` is empty, or gives for
    /// each node about how much of its edges' gains is due to it alone; that only saves time.
    pub fn heaviest(&mut self, problem: &Problem, bonus: &[f64]) -> EdgeSet {
        let set = if problem.is_bipartite() {
            small_assignment::solve(problem, &self.bids)
                .unwrap_or_else(|| self.assignment.solve(problem, &self.bids, bonus))
        } else {
            let mut gains = vec![0.0; problem.edges()];
            for bid in &self.bids {
                gains[bid.edge as usize] = bid.gain;
            }
            problem.blossom_matching(&mut self.blossom, Oracle::MaxWeight, gains)
        };
        self.bids.clear();
        set
    }

    /// The oracle's matching under these edge weights. Ties fall as the blossom algorithm has
    /// them, as in the paper's tables, unless the demand is large enough for speed to matter.
    pub fn oracle(&mut self, problem: &Problem, oracle: Oracle, weights: Vec<f64>) -> EdgeSet {
        if oracle == Oracle::MaxWeight && problem.is_large() && problem.is_bipartite() {
            for (edge, weight) in weights.into_iter().enumerate() {
                self.bid(edge as u32, weight);
            }
            return self.heaviest(problem, &[]);
        }
        problem.blossom_matching(&mut self.blossom, oracle, weights)
    }
}

#[cfg(test)]
mod tests {
    use matching_core::Demand;
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn assignment_agrees_with_the_blossom_algorithm() {
        let (mut rng, mut matcher) = (Xoshiro256PlusPlus::seed_from_u64(1), Matcher::default());
        for round in 0..2000 {
            let (rows, columns) = (rng.random_range(1..24), rng.random_range(1..24));
            let mut cell = || f64::from(rng.random_range(-4..9).max(0)) / 7.0;
            let matrix: Vec<Vec<f64>> =
                (0..rows).map(|_| (0..columns).map(|_| cell()).collect()).collect();
            let problem = Problem::new(&Demand::from_bipartite(&matrix).unwrap()).unwrap();
            let bonus: Vec<f64> = (0..problem.nodes() * (round % 2)).map(|_| cell()).collect();
            for (edge, &gain) in problem.demand().iter().enumerate() {
                matcher.bid(edge as u32, gain);
            }
            let found = matcher.heaviest(&problem, &bonus);
            let best = problem.blossom_matching(
                &mut Blossom::new(),
                Oracle::MaxWeight,
                problem.demand().to_vec(),
            );
            let weight = |set: &EdgeSet| {
                set.iter().map(|&edge| problem.demand()[edge as usize]).sum::<f64>()
            };
            assert!((weight(&found) - weight(&best)).abs() < 1e-9);
            let used = problem.loads(|edge| i64::from(found.contains(&(edge as u32))));
            assert!(used.iter().all(|&edges| edges <= 1));
        }
    }
}
