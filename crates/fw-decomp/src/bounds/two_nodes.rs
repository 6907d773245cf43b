//! A lower bound on the length from two nodes at a time (Czégel, arXiv:2610.25837).
//!
//! Each term joins one amount of the first node to one of the second, so the terms are the edges of
//! a graph on those amounts. Each component of it has equal sums on its two sides. If the `p + q`
//! amounts hold at most `g` such groups, there are at least `p + q - g` terms, whatever the weights.
//! A target's error only makes "equal" looser.

use super::packing::Packing;
use crate::model::{Goal, Problem, Work, rounding};
use crate::polytope::least_horizon;

/// What it costs to prepare one amount.
const AMOUNT_WORK: Work = 20.0;
/// The first sweep over the pairs gives each this much work, and each sweep this many times more.
const FIRST_PAIR_WORK: Work = 4e3;
const GROWTH: f64 = 8.0;
/// The most for one pair, and for all. A stored bound is proven again within the same.
const MAX_PAIR_WORK: Work = 2e8;
const MAX_WORK: Work = 2e9;
/// A sweep ends after this much work, so that the most promising pairs get to the later ones.
const SWEEP_WORK: Work = 3e8;
/// A pair promises its amounts less its groups, if the groups have about this many amounts.
const TYPICAL_GROUP: f64 = 5.0;
/// Only this many nodes, those with the most edges, are paired.
const MAX_NODES: usize = 128;

/// The pairs that are still to be tried.
pub(crate) struct TwoNodes {
    goal: Goal,
    /// In an exact schedule, whether some node or odd set is busy all the time.
    is_tight: bool,
    waiting: Vec<(usize, usize)>,
    /// The pairs that ran out of work in this sweep, each after the bound that it promises.
    undecided: Vec<(f64, (usize, usize))>,
    pair_work: Work,
    sweep_ends_at: Work,
    spent: Work,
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
            sweep_ends_at: SWEEP_WORK,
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
        let amounts = packing.amounts();
        while let Some(groups) =
            (certain + amounts).checked_sub(*bound).filter(|&groups| groups > 0)
        {
            if packing.may_hold(groups) {
                break;
            }
            *bound += 1;
        }
        if packing.work_left <= 0.0 {
            let promise = (certain + amounts) as f64 - amounts as f64 / TYPICAL_GROUP;
            self.undecided.push((promise, (u, v)));
        }
        let prepared = problem.stars[u].len() + problem.stars[v].len();
        let work = self.pair_work - packing.work_left + AMOUNT_WORK * prepared as f64;
        self.spent += work;
        let is_over = self.waiting.is_empty() || self.spent > self.sweep_ends_at;
        if is_over && !self.undecided.is_empty() && GROWTH * self.pair_work <= MAX_PAIR_WORK {
            self.undecided.sort_by(|a, b| a.0.total_cmp(&b.0));
            self.waiting = self.undecided.drain(..).map(|(_, pair)| pair).collect();
            (self.pair_work, self.sweep_ends_at) =
                (GROWTH * self.pair_work, self.spent + SWEEP_WORK);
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
        (Packing::new(sides, tolerance, self.is_tight, self.pair_work), certain)
    }
}
