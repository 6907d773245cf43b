//! A greedy cover for a fabric that limits the pairs in a term.
//!
//! What is left takes at least each node's load with a delay for each of its pairs, and at least the
//! same sum over all the pairs, divided by the limit. Each term lowers the largest of these bounds,
//! and those near it, by as large a part of its own time as it can.

use crate::model::rounding::shortfall;
use crate::model::{EdgeSet, Frame, Matcher, Mix, PairLimit, Problem, Work};
use crate::search::Interrupt;

/// A bound counts for less by a factor of e for each such part by which it is below the largest.
pub(crate) const SOFTNESSES: [f64; 6] = [0.08, 0.03, 0.2, 0.05, 0.12, 0.015];
/// The durations that are tried for a term, as multiples of the last term's.
const DURATION_FACTORS: [f64; 3] = [1.0, 0.5, 2.0];
/// A delay counts as at least this part of the mean demand. With less, terms would be cut ever finer.
const LEAST_DELAY: f64 = 0.003;
/// What it costs to price and rank one edge.
const EDGE_WORK: Work = 40.0;

pub(crate) fn work(problem: &Problem, frame: &Frame) -> Work {
    let terms = problem.largest_degree().max(problem.edges() / frame.max_pairs);
    (terms * DURATION_FACTORS.len() * problem.edges()) as f64 * EDGE_WORK
}

/// A cover on one switch, or as much of one as the window holds, unless it is interrupted.
pub(crate) fn cover(
    problem: &Problem,
    frame: &Frame,
    softness: f64,
    interrupt: Interrupt<'_>,
) -> Option<Mix> {
    let delay = frame.delay.max(LEAST_DELAY * problem.total_demand() / problem.edges() as f64);
    let mut greedy = Greedy {
        problem,
        frame: Frame { delay, ..*frame },
        left: problem.demand().to_vec(),
        open: Vec::from_iter(0..problem.edges()),
        prices: Vec::new(),
        matcher: Matcher::default(),
    };
    let mut time_left = frame.window.map_or(f64::INFINITY, |time| time * frame.switches as f64);
    let (mut mix, mut last) = (Mix::default(), problem.largest_demand());
    while !greedy.open.is_empty() && time_left > 0.0 {
        greedy.price(softness);
        let terms = DURATION_FACTORS.map(|factor| greedy.term(factor * last));
        let best = terms.into_iter().max_by(|a, b| a.efficiency.total_cmp(&b.efficiency));
        let Term { set, duration, .. } = best.filter(|term| !term.set.is_empty())?;
        if interrupt.is_due() {
            return None;
        }
        for edge in set.iter().map(|&edge| edge as usize) {
            greedy.left[edge] = shortfall(problem.demand()[edge], greedy.left[edge] - duration);
        }
        greedy.open.retain(|&edge| greedy.left[edge] > 0.0);
        (last, time_left) = (duration, time_left - duration - frame.delay);
        mix.push(set, duration);
    }
    Some(mix)
}

struct Greedy<'a> {
    problem: &'a Problem,
    frame: Frame,
    left: Vec<f64>,
    open: Vec<usize>,
    /// For each node, what a unit of service there is worth. An edge is worth the sum at its ends.
    prices: Vec<f64>,
    matcher: Matcher,
}

struct Term {
    set: EdgeSet,
    duration: f64,
    /// What it gains for each unit of its time.
    efficiency: f64,
}

impl Greedy<'_> {
    fn price(&mut self, softness: f64) {
        let Frame { delay, max_pairs, window, .. } = self.frame;
        let needs = |edge: usize| if self.left[edge] > 0.0 { self.left[edge] + delay } else { 0.0 };
        let bounds = self.problem.loads(needs);
        let shared = bounds.iter().sum::<f64>() / (2 * max_pairs) as f64;
        let largest = bounds.iter().copied().fold(shared, f64::max);
        let weight = |bound: f64| ((bound / largest - 1.0) / softness).exp();
        // In a window all service counts alike.
        let own = |bound: f64| if window.is_some() { 0.0 } else { weight(bound) };
        let base = weight(shared) / (2 * max_pairs) as f64;
        self.prices = bounds.into_iter().map(|bound| base + own(bound)).collect();
    }

    fn gain(&self, edge: usize, duration: f64) -> f64 {
        let ((u, v), left) = (self.problem.ends(edge as u32), self.left[edge]);
        let prize = if self.frame.window.is_some() { 0.0 } else { self.frame.delay };
        (self.prices[u] + self.prices[v]) * if left <= duration { left + prize } else { duration }
    }

    /// The best pairs for a term of about this duration, and the best duration for those.
    fn term(&mut self, aim: f64) -> Term {
        let set = self.matching(aim);
        let mut best = Term { set: EdgeSet::new(), duration: aim, efficiency: -1.0 };
        for &edge in &set {
            let left = self.left[edge as usize];
            let duration = if self.frame.whole { left.ceil() } else { left };
            let gain: f64 = set.iter().map(|&edge| self.gain(edge as usize, duration)).sum();
            let efficiency = gain / (duration + self.frame.delay);
            if efficiency > best.efficiency {
                (best.duration, best.efficiency) = (duration, efficiency);
            }
        }
        Term { set, ..best }
    }

    fn matching(&mut self, duration: f64) -> EdgeSet {
        let (problem, most) = (self.problem, self.frame.max_pairs);
        let mut gains = vec![0.0; problem.edges()];
        for &edge in &self.open {
            gains[edge] = self.gain(edge, duration);
        }
        // While a term takes at most half the nodes, the best pairs seldom stand in each other's way.
        if 4 * most > problem.nodes() {
            let open = self.open.iter().copied();
            let mut set = self.matcher.heaviest_of(problem, open, &[], |edge| gains[edge]);
            PairLimit::keep_best(most, &mut set, |edge| gains[edge]);
            return set;
        }
        // The bits of a positive float sort as it does.
        let ranked = self.open.iter().map(|&edge| (gains[edge].to_bits(), edge as u32));
        let mut ranked = std::collections::BinaryHeap::from_iter(ranked);
        let (mut set, mut is_busy) = (EdgeSet::new(), vec![false; problem.nodes()]);
        while let Some((_, edge)) = ranked.pop().filter(|_| set.len() < most) {
            let (u, v) = problem.ends(edge);
            if !is_busy[u] && !is_busy[v] {
                (is_busy[u], is_busy[v]) = (true, true);
                set.push(edge);
            }
        }
        set.sort_unstable();
        set
    }
}
