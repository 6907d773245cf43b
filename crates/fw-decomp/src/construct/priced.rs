//! A greedy cover that prices what delays the finish: the nodes with the most load, and those with
//! the most edges.
//!
//! What is left takes at least the largest load, plus a delay for each edge of the largest degree.
//! Each term is a heaviest matching, chosen to lower that bound by as nearly its own cost as it can.

use crate::model::rounding::shortfall;
use crate::model::{EdgeSet, Matcher, Mix, Problem};
use crate::search::Interrupt;

/// A term that cannot lower the largest degree may still waste this part of a delay to finish an edge.
const WASTE: f64 = 0.25;

/// What a node has left to serve.
#[derive(Debug, Clone, Copy, Default)]
struct Node {
    load: f64,
    largest: f64,
    degree: u32,
}

struct Survey<'a> {
    problem: &'a Problem,
    left: &'a [f64],
    delay: f64,
    nodes: Vec<Node>,
    /// The greatest load, largest amount and degree over all nodes.
    peak: Node,
}

/// A cover that is made as if each term cost `delay`, unless it is interrupted.
pub(crate) fn cover(problem: &Problem, delay: f64, interrupt: Interrupt<'_>) -> Option<Mix> {
    let (mut left, mut matcher) = (problem.demand().to_vec(), Matcher::default());
    let (mut open, mut mix) = (Vec::from_iter(0..problem.edges()), Mix::default());
    while !open.is_empty() {
        let survey = Survey::new(problem, &left, &open, delay);
        let set = survey.matching(&open, &mut matcher);
        if set.is_empty() || interrupt.is_due() {
            return None;
        }
        let duration = survey.duration(&set);
        for edge in set.iter().map(|&edge| edge as usize) {
            left[edge] = shortfall(problem.demand()[edge], left[edge] - duration);
        }
        open.retain(|&edge| left[edge] > 0.0);
        mix.push(set, duration);
    }
    Some(mix)
}

impl<'a> Survey<'a> {
    fn new(problem: &'a Problem, left: &'a [f64], open: &[usize], delay: f64) -> Self {
        let (mut nodes, mut peak) = (vec![Node::default(); problem.nodes()], Node::default());
        for &edge in open {
            for end in <[usize; 2]>::from(problem.ends(edge as u32)) {
                let node = &mut nodes[end];
                node.load += left[edge];
                node.degree += 1;
                node.largest = node.largest.max(left[edge]);
            }
        }
        for node in &nodes {
            peak.load = peak.load.max(node.load);
            peak.largest = peak.largest.max(node.largest);
            peak.degree = peak.degree.max(node.degree);
        }
        Self { problem, left, delay, nodes, peak }
    }

    /// The matching that is worth the most, if it runs for as long as no node need waste time.
    fn matching(&self, open: &[usize], matcher: &mut Matcher) -> EdgeSet {
        let Self { problem, left, delay, peak, .. } = *self;
        let unwasted = |node: &Node| node.largest + peak.load - node.load + delay;
        let aim = self.nodes.iter().map(unwasted).fold(peak.largest, f64::min);
        // What a unit of service is worth at each node, and what finishing an edge is.
        let price = |node: &Node| (aim + delay) / (aim + delay + peak.load - node.load);
        let prize = |node: &Node| delay / (1.0 + f64::from(peak.degree - node.degree)).powi(2);
        let prices = Vec::from_iter(self.nodes.iter().map(price));
        let prizes = Vec::from_iter(self.nodes.iter().map(prize));
        matcher.heaviest_of(problem, open.iter().copied(), &prizes, |edge| {
            let (u, v) = problem.ends(edge as u32);
            let finishing = if left[edge] <= aim { prizes[u] + prizes[v] } else { 0.0 };
            (prices[u] + prices[v]) * left[edge].min(aim) + finishing
        })
    }

    /// The longest duration that finishes an edge and wastes no more than a delay, or else the shortest.
    fn duration(&self, set: &EdgeSet) -> f64 {
        let mut matched = vec![0.0; self.nodes.len()];
        for &edge in set {
            let (left, (u, v)) = (self.left[edge as usize], self.problem.ends(edge));
            (matched[u], matched[v]) = (left, left);
        }
        // Up to `free` the largest load falls with the time; from `saving` on, so does the degree.
        let (mut free, mut saving) = (f64::INFINITY, 0.0f64);
        for (node, matched) in self.nodes.iter().zip(matched) {
            free = free.min(self.peak.load - node.load + matched);
            if node.degree == self.peak.degree {
                saving = saving.max(if matched > 0.0 { matched } else { f64::INFINITY });
            }
        }
        let limit =
            if saving <= free + self.delay { saving.max(free) } else { free + WASTE * self.delay };
        let amounts = set.iter().map(|&edge| self.left[edge as usize]);
        let shortest = amounts.clone().fold(f64::INFINITY, f64::min);
        amounts.filter(|&left| left <= limit).fold(shortest, f64::max)
    }
}
