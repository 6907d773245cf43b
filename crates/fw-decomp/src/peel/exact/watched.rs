//! The limits on pairs that a peeling has learnt, and the slack of each.

use crate::model::{PairLimit, Remainder};

#[derive(Default)]
pub(super) struct Watched {
    sets: Vec<WatchedSet>,
    /// Per edge, the sets that it is in, and how many of those are urgent. Both are empty until
    /// there is a set.
    sets_of: Vec<Vec<u32>>,
    urgent_sets: Vec<u32>,
}

struct WatchedSet {
    limit: PairLimit,
    slack: i128,
    is_urgent: bool,
}

/// The set that ends a term soonest. It allows `slack / idle_pairs` ticks.
#[derive(Clone, Copy)]
pub(super) struct Allowed {
    slack: i128,
    /// The pairs by which the term is below the set's limit.
    pub idle_pairs: i64,
}

impl Allowed {
    pub fn ticks(self) -> i64 {
        (self.slack / i128::from(self.idle_pairs)).min(i64::MAX.into()) as i64
    }
}

impl Watched {
    pub fn add(&mut self, limit: PairLimit, left: &Remainder) {
        self.sets_of.resize(left.amounts.len(), Vec::new());
        self.urgent_sets.resize(left.amounts.len(), 0);
        for &edge in &limit.edges {
            self.sets_of[edge].push(self.sets.len() as u32);
        }
        self.sets.push(WatchedSet { slack: limit.slack(left), limit, is_urgent: false });
    }

    pub fn is_overloaded(&self) -> bool {
        self.sets.iter().any(|set| set.slack < 0)
    }

    /// For each set, the pairs by which a term is below its limit.
    fn idle_pairs(&self, term: &[u32]) -> Vec<i64> {
        let mut idle = Vec::from_iter(self.sets.iter().map(|set| set.limit.pairs as i64));
        for &set in term.iter().filter_map(|&edge| self.sets_of.get(edge as usize)).flatten() {
            idle[set as usize] -= 1;
        }
        idle
    }

    /// Runs a term, or with negative `ticks` gives it back.
    pub fn spend(&mut self, term: &[u32], ticks: i64) {
        for (idle, set) in self.idle_pairs(term).into_iter().zip(&mut self.sets) {
            set.slack -= i128::from(idle) * i128::from(ticks);
        }
    }

    pub fn subdivide(&mut self, parts: i64) {
        for set in &mut self.sets {
            set.slack *= i128::from(parts);
        }
    }

    pub fn allowed(&self, term: &[u32]) -> Allowed {
        let mut least = Allowed { slack: i64::MAX.into(), idle_pairs: 1 };
        for (set, idle_pairs) in self.sets.iter().zip(self.idle_pairs(term)) {
            if set.slack * i128::from(least.idle_pairs) < least.slack * i128::from(idle_pairs) {
                least = Allowed { slack: set.slack, idle_pairs };
            }
        }
        least
    }

    /// Per edge, the number of its sets that a term of `ticks` must fill.
    pub fn urgent_sets(&mut self, ticks: i64) -> impl Fn(usize) -> u32 {
        for set in &mut self.sets {
            let is_urgent = set.slack < ticks.into();
            if std::mem::replace(&mut set.is_urgent, is_urgent) != is_urgent {
                for &edge in &set.limit.edges {
                    let count = &mut self.urgent_sets[edge];
                    *count = if is_urgent { *count + 1 } else { *count - 1 };
                }
            }
        }
        |edge| self.urgent_sets.get(edge).copied().unwrap_or(0)
    }
}
