//! A lower bound on the length from two nodes at a time (Czégel, arXiv:2610.25837).
//!
//! Each term joins one amount of the first node to one of the second, so the terms are the edges of
//! a graph on those amounts. Each component of it has equal sums on its two sides. If the `p + q`
//! amounts hold at most `g` such groups, there are at least `p + q - g` terms, whatever the weights.
//! A target's error only makes "equal" looser.

use crate::model::{Goal, Problem, Work, rounding};
use crate::polytope::least_horizon;

/// What it costs to list one subset, and to prepare one amount.
const SUBSET_WORK: Work = 30.0;
const AMOUNT_WORK: Work = 20.0;
/// The first sweep over the pairs gives each this much work, and each sweep this many times more.
const FIRST_PAIR_WORK: Work = 2e4;
const GROWTH: f64 = 16.0;
/// The most for one pair, and for all. A stored bound is proven again within the same.
const MAX_PAIR_WORK: Work = 1e8;
const MAX_WORK: Work = 1e9;
/// Only this many nodes, those with the most edges, are paired.
const MAX_NODES: usize = 128;

/// The pairs that are still to be tried.
pub(crate) struct TwoNodes {
    goal: Goal,
    /// In an exact schedule, whether some node or odd set is busy all the time.
    is_tight: bool,
    waiting: Vec<(usize, usize)>,
    /// The pairs that ran out of work in this sweep.
    undecided: Vec<(usize, usize)>,
    pair_work: Work,
    spent: Work,
}

/// A search for disjoint groups with equal sums.
struct Packing {
    /// The amounts of each node, in ascending order.
    sides: [Vec<f64>; 2],
    /// Sums this close may be equal.
    tolerance: f64,
    /// Whether every amount is in a group.
    is_partition: bool,
    work_left: Work,
}

#[derive(Clone, Copy)]
struct Subset {
    sum: f64,
    members: u128,
}

impl TwoNodes {
    pub fn new(problem: &Problem, goal: Goal) -> Self {
        let mut nodes = Vec::from_iter(0..problem.nodes());
        nodes.sort_by_key(|&node| std::cmp::Reverse(problem.stars[node].len()));
        nodes.truncate(if goal.least_error || goal.ignores_excess() { 0 } else { MAX_NODES });
        let pairs = (0..nodes.len()).flat_map(|u| (0..u).map(move |v| (u, v)));
        let waiting = pairs.rev().map(|(u, v)| (nodes[u], nodes[v])).collect();
        let is_full = |load: f64| load >= 1.0 - rounding::SHORT_SUM;
        let is_tight = goal.is_exact()
            && (is_full(problem.largest_load())
                || (!problem.is_large() && is_full(least_horizon(problem, &|| false))));
        Self {
            goal,
            is_tight,
            waiting,
            undecided: Vec::new(),
            pair_work: FIRST_PAIR_WORK,
            spent: 0.0,
        }
    }

    /// The most that the next step costs, if there is one.
    pub fn next_work(&self) -> Option<Work> {
        (!self.waiting.is_empty() && self.spent < MAX_WORK).then_some(self.pair_work)
    }

    /// Tries the next pair, and raises the bound as far as that allows. Returns the work done.
    pub fn raise(&mut self, problem: &Problem, bound: &mut usize) -> Work {
        let Some((u, v)) = self.waiting.pop() else { return 0.0 };
        let (mut packing, certain) = self.packing(problem, u, v);
        let amounts = packing.sides[0].len() + packing.sides[1].len();
        while let Some(groups) =
            (certain + amounts).checked_sub(*bound).filter(|&groups| groups > 0)
        {
            if packing.may_hold(groups, [0; 2], 1) {
                break;
            }
            *bound += 1;
        }
        if packing.work_left <= 0.0 {
            self.undecided.push((u, v));
        }
        let prepared = problem.stars[u].len() + problem.stars[v].len();
        let work = self.pair_work - packing.work_left + AMOUNT_WORK * prepared as f64;
        self.spent += work;
        if self.waiting.is_empty() && GROWTH * self.pair_work <= MAX_PAIR_WORK {
            self.waiting.extend(self.undecided.drain(..).rev());
            self.pair_work *= GROWTH;
        }
        work
    }

    /// The amounts of two nodes, and the terms that those which were left out certainly take.
    fn packing(&self, problem: &Problem, u: usize, v: usize) -> (Packing, usize) {
        let mut sides = [u, v].map(|node| {
            let amounts =
                problem.stars[node].iter().map(|link| problem.demand()[link.edge as usize]);
            let mut amounts: Vec<f64> = amounts.collect();
            // Where time is not tight, a term that leaves both idle may be no term at all.
            if self.is_tight {
                amounts.push(1.0 - amounts.iter().sum::<f64>());
            }
            amounts.sort_unstable_by(f64::total_cmp);
            amounts
        });
        let count = (sides[0].len() + sides[1].len()) as f64;
        let error = self.goal.worst.min(self.goal.squares.sqrt()).max(self.goal.rounding);
        let off = (count * self.goal.worst).min((2.0 * count * self.goal.squares).sqrt());
        let rounding = count * self.goal.rounding.max(rounding::SHORT_SUM);
        let mut tolerance =
            (off * (1.0 + rounding::MARGIN) + rounding) * (1.0 + f64::from(self.is_tight));

        // Two equal amounts may as well be a group, and so may one that is next to nothing. What
        // they are off by is handed to the groups that they could have been in.
        let (mut kept, mut certain) = ([Vec::new(), Vec::new()], 0);
        let mut paired = Vec::new();
        while let (Some(&a), Some(&b)) = (sides[0].last(), sides[1].last()) {
            if (a - b).abs() <= 2.0 * error + rounding {
                tolerance += (a - b).abs();
                paired.push(a.min(b));
                for side in &mut sides {
                    side.pop();
                }
            } else {
                let larger = usize::from(b > a);
                kept[larger].extend(sides[larger].pop());
            }
        }
        for (side, kept) in sides.iter_mut().zip(kept) {
            side.extend(kept.into_iter().rev());
        }
        while let Some(side) =
            sides.iter_mut().find(|side| side.first().is_some_and(|&a| a <= tolerance))
        {
            tolerance += side.remove(0).abs();
        }
        certain += paired.into_iter().filter(|&amount| amount > tolerance).count();
        let is_partition = self.is_tight;
        (Packing { sides, tolerance, is_partition, work_left: self.pair_work }, certain)
    }
}

impl Packing {
    /// Whether the amounts not yet `used` might hold so many groups of at least `least` amounts
    /// each. Only `false` is a proof.
    fn may_hold(&mut self, groups: usize, used: [u128; 2], least: usize) -> bool {
        let free = [0, 1].map(|side| self.sides[side].len() - used[side].count_ones() as usize);
        let most = (free[0] + free[1]) / groups.max(1);
        if groups > free[0].min(free[1]) || (groups > 0 && most < least.max(2)) {
            return false;
        }
        let too_many = self.sides.iter().any(|side| side.len() > u128::BITS as usize);
        if groups <= usize::from(self.is_partition) || too_many {
            return true;
        }
        // The smallest group comes first. Its two sides meet in the middle.
        for size in least.max(2)..=most {
            for part in 1..size {
                let [Some(first), Some(second)] = [(0, part), (1, size - part)]
                    .map(|(side, size)| self.subsets(side, used[side], size))
                else {
                    return true;
                };
                let mut from = 0;
                for a in first {
                    from += second[from..].partition_point(|b| b.sum < a.sum - self.tolerance);
                    for b in &second[from..] {
                        if b.sum > a.sum + self.tolerance {
                            break;
                        }
                        self.work_left -= SUBSET_WORK;
                        let used = [used[0] | a.members, used[1] | b.members];
                        if self.work_left <= 0.0 || self.may_hold(groups - 1, used, size) {
                            return true;
                        }
                    }
                }
            }
        }
        false
    }

    /// The subsets of one size, in ascending order of their sums, unless they are too many.
    fn subsets(&mut self, side: usize, used: u128, size: usize) -> Option<Vec<Subset>> {
        let amounts = &self.sides[side];
        let free = Vec::from_iter((0..amounts.len()).filter(|place| used >> place & 1 == 0));
        let choices = (0..size).map(|k| free.len().saturating_sub(k) as f64 / (k + 1) as f64);
        let work = SUBSET_WORK * (choices.product::<f64>() + free.len() as f64);
        if work >= self.work_left {
            self.work_left = self.work_left.min(0.0);
            return None;
        }
        self.work_left -= work;
        let mut subsets = Vec::new();
        let mut growing = vec![(Subset { sum: 0.0, members: 0 }, 0, size)];
        while let Some((Subset { sum, members }, next, missing)) = growing.pop() {
            for (at, &place) in
                free.iter().enumerate().take((free.len() + 1).saturating_sub(missing)).skip(next)
            {
                let subset = Subset { sum: sum + amounts[place], members: members | 1 << place };
                if missing == 1 {
                    subsets.push(subset)
                } else {
                    growing.push((subset, at + 1, missing - 1))
                }
            }
        }
        subsets.sort_unstable_by(|a, b| a.sum.total_cmp(&b.sum));
        Some(subsets)
    }
}
