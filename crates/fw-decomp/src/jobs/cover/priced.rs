//! A greedy cover that prices what delays the finish: the nodes with the most load, and those with
//! the most edges.
//!
//! What is left takes at least the largest load, plus a delay for each edge of the largest degree.
//! Each term is chosen to lower that bound by as nearly its own cost as it can.

use super::colouring;
use crate::model::rounding::shortfall;
use crate::model::{EdgeSet, Matcher, Mix, Problem};
use crate::search::Interrupt;

/// A term that cannot lower the largest degree may still waste this part of a delay to finish an edge.
const WASTE: f64 = 0.25;

#[derive(Debug, Clone, Copy, Default)]
struct Node {
    load: f64,
    largest: f64,
    degree: u32,
    /// What a unit of service is worth here, and what finishing an edge is.
    price: f64,
    /// What its edge in the term lacks; 0 if it is idle.
    matched: f64,
}

/// Buffers that are reused from demand to demand.
#[derive(Debug, Default)]
pub(crate) struct Priced {
    matcher: Matcher,
    left: Vec<f64>,
    /// The edges that are not served yet.
    open: Vec<u32>,
    nodes: Vec<Node>,
    prizes: Vec<f64>,
    peak: Node,
}

impl Priced {
    /// A whole cover, made as if each term cost `delay`. Whole demands give whole durations.
    /// If it is interrupted, it finishes by colouring.
    pub fn cover(&mut self, problem: &Problem, delay: f64, interrupt: Interrupt<'_>) -> Mix {
        self.left.clear();
        self.left.extend_from_slice(problem.demand());
        self.open.clear();
        self.open.extend(0..problem.edges() as u32);
        let mut mix = Mix::default();
        while !self.open.is_empty() && !interrupt.is_due() {
            self.survey(problem);
            let unwasted = |node: &Node| node.largest + self.peak.load - node.load + delay;
            let aim = self.nodes.iter().map(unwasted).fold(self.peak.largest, f64::min);
            let set = self.matching(problem, delay, aim);
            let duration = self.duration(problem, delay, &set);
            if set.is_empty() {
                break;
            }
            for &edge in &set {
                let left = &mut self.left[edge as usize];
                *left = shortfall(problem.demand()[edge as usize], *left - duration);
            }
            self.close_served();
            mix.push(set, duration);
        }
        if !self.open.is_empty() {
            colouring::cover(problem, &self.left)
                .terms()
                .for_each(|(set, time)| mix.push(set.clone(), time));
        }
        mix
    }

    /// As `retain`, without a branch that the processor would guess wrong once for each served edge.
    fn close_served(&mut self) {
        let mut kept = 0;
        for index in 0..self.open.len() {
            let edge = self.open[index];
            self.open[kept] = edge;
            kept += usize::from(self.left[edge as usize] > 0.0);
        }
        self.open.truncate(kept);
    }

    fn survey(&mut self, problem: &Problem) {
        self.nodes.clear();
        self.nodes.resize(problem.nodes(), Node::default());
        for &edge in &self.open {
            let (left, (u, v)) = (self.left[edge as usize], problem.ends(edge));
            for node in [u, v] {
                let node = &mut self.nodes[node];
                node.load += left;
                node.degree += 1;
                node.largest = if left > node.largest { left } else { node.largest };
            }
        }
        self.peak = Node::default();
        for node in &self.nodes {
            self.peak.load = self.peak.load.max(node.load);
            self.peak.largest = self.peak.largest.max(node.largest);
            self.peak.degree = self.peak.degree.max(node.degree);
        }
    }

    /// The matching that is worth the most if it runs for `aim`.
    fn matching(&mut self, problem: &Problem, delay: f64, aim: f64) -> EdgeSet {
        self.prizes.clear();
        for node in &mut self.nodes {
            let spare_terms = f64::from(self.peak.degree - node.degree);
            let scale = aim + delay;
            node.price = scale / (scale + self.peak.load - node.load);
            self.prizes.push(delay / (1.0 + spare_terms).powi(2));
        }
        let open = self.open.iter().map(|&edge| edge as usize);
        self.matcher.heaviest_of(problem, open, &self.prizes, |edge| {
            let (left, (u, v)) = (self.left[edge], problem.ends(edge as u32));
            let price = self.nodes[u].price + self.nodes[v].price;
            let prize = self.prizes[u] + self.prizes[v];
            let served = if left < aim { left } else { aim };
            price * served + prize * f64::from(left <= aim)
        })
    }

    /// The longest duration that finishes an edge and wastes no more than a delay, or else the shortest.
    fn duration(&mut self, problem: &Problem, delay: f64, set: &EdgeSet) -> f64 {
        self.nodes.iter_mut().for_each(|node| node.matched = 0.0);
        for &edge in set {
            let (left, (u, v)) = (self.left[edge as usize], problem.ends(edge));
            (self.nodes[u].matched, self.nodes[v].matched) = (left, left);
        }
        // Up to `free` the largest load falls with the time; from `saving` on, so does the degree.
        let (mut free, mut saving) = (f64::INFINITY, 0.0f64);
        for node in &self.nodes {
            free = free.min(self.peak.load - node.load + node.matched);
            let needs = if node.matched > 0.0 { node.matched } else { f64::INFINITY };
            saving = saving.max(if node.degree == self.peak.degree { needs } else { 0.0 });
        }
        let limit = if saving <= free + delay { saving.max(free) } else { free + WASTE * delay };
        let amounts = set.iter().map(|&edge| self.left[edge as usize]);
        let shortest = amounts.clone().fold(f64::INFINITY, f64::min);

        amounts.map(|left| left * f64::from(left <= limit)).fold(shortest, f64::max)
    }
}
