//! The peeler: each term runs for as long as any term could.
//!
//! A node needs its load, and a delay for each of its open edges. What the horizon has beyond that
//! is the node's slack. A term may run for as long as each of its edges has demand left, and each
//! node that it leaves idle has slack. The [`Rule`] says by how much a job lets it run over.
//!
//! One matching is kept from term to term and repaired by alternating paths, with blossoms. So a
//! term costs about the pairs that change, and memory is linear in the edges.

mod open;
mod repair;
#[cfg(test)]
mod tests;

use std::collections::BinaryHeap;

use open::Open;
use repair::Repair;

use super::Peeling;
use crate::model::{EdgeSet, Problem, Remainder, Terms, Work};
use crate::search::Interrupt;

/// What it costs to look at an edge in a search, and to serve one in a term.
const LOOK_WORK: Work = 4.0;
const SERVE_WORK: Work = 40.0;
/// Where the rule is not exact, a term may be longer than the last by one part in this many.
const REGROWTH: i64 = 4;

/// What a job lets a term do. Times are in ticks.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Rule {
    /// What a term costs before it serves anything.
    pub delay: i64,
    /// How long any edge may stay connected after its demand is served.
    pub overrun: i64,
    /// With a reserve, an edge may run over for longer, where both its nodes have more slack than
    /// this for each of their open edges.
    pub reserve: Option<i64>,
    /// An edge is finished once it lacks no more than this.
    pub tolerance: i64,
    /// Whether the horizon may grow where an odd set of nodes does not fit. If not, peeling ends there.
    pub may_extend: bool,
}

impl Rule {
    /// Every edge gets just its amount, within the horizon.
    pub const EXACT: Self =
        Self { delay: 0, overrun: 0, reserve: None, tolerance: 0, may_extend: false };

    /// Whether a term can finish edges of different amounts, which makes it worth seeking them.
    fn has_leeway(&self) -> bool {
        self.overrun > 0 || self.tolerance > 0 || self.reserve.is_some()
    }
}

pub(crate) struct Peeler<'a> {
    open: Open<'a>,
    repair: Repair,
    /// The nodes that a term looks at. Every open edge has one of them at an end.
    awake: Vec<u32>,
    /// The others, by their need when they fell asleep. A star's leaves cost a term nothing.
    asleep: BinaryHeap<(i64, u32)>,
    /// The limit with which the last term began.
    first_limit: i64,
    served: usize,
}

impl<'a> Peeler<'a> {
    /// The horizon is raised to the neediest node's need, if it is less.
    pub fn new(problem: &'a Problem, start: &Remainder, rule: Rule) -> Self {
        let mut peeler = Self {
            open: Open::new(problem, start, rule),
            repair: Repair::new(problem.nodes()),
            awake: (0..problem.nodes() as u32).collect(),
            asleep: BinaryHeap::new(),
            first_limit: 0,
            served: 0,
        };
        peeler.extend_horizon();
        peeler
    }

    /// Peels until every edge is finished, no term is possible, or it is interrupted.
    pub fn peel(mut self, interrupt: Interrupt<'_>) -> Peeling {
        let mut terms = Terms::new();
        while !interrupt.is_due() {
            let Some(term) = self.next_term() else { break };
            terms.push(term);
        }
        Peeling { terms, complete: self.open.edges == 0, work: self.work(), subdivision: 1 }
    }

    /// Chooses a term and takes it.
    pub fn next_term(&mut self) -> Option<(EdgeSet, i64)> {
        let edges = self.open.edges;
        let (set, ticks) = self.propose()?;
        self.take(&set, ticks);
        if self.open.rule.may_extend && self.open.edges == edges {
            // Only a node's slack cut this term short, which says nothing of the next.
            self.open.limit = self.first_limit;
        }
        Some((set, ticks))
    }

    /// The term that it would take next.
    pub fn propose(&mut self) -> Option<(EdgeSet, i64)> {
        let rule = self.open.rule;
        self.longest()?;
        if rule.has_leeway() {
            // The duration is known only now, and with it the edges that it would finish.
            self.repair.clear(&self.awake);
            self.repair.serve_urgent(&mut self.open, &self.awake);
        }
        self.repair.serve_others(&self.open, &self.awake);
        if rule.has_leeway() {
            self.repair.serve_nearby(&self.open, &self.awake);
        }
        let ticks = Some(self.duration()).filter(|&ticks| ticks > 0)?;
        if rule.reserve.is_some() {
            self.repair.fill(&self.open, &self.awake);
        }
        Some((self.matching(), ticks))
    }

    /// A term that finishes one edge, unless some node that cannot wait would be left out. Of the
    /// nodes that could wait, it serves only the `eager` ones.
    pub fn propose_around(&mut self, edge: u32, eager: &[u32]) -> Option<(EdgeSet, i64)> {
        let ticks = self.open.left[edge as usize];
        let limit = std::mem::replace(&mut self.open.limit, ticks);
        self.repair.clear(&self.awake);
        self.wake_and_rest();
        self.repair.pin(self.open.ends(edge), edge);
        self.repair.serve_others(&self.open, eager);
        self.repair.serve_urgent(&mut self.open, &self.awake);
        self.repair.unpin();
        let is_possible = std::mem::replace(&mut self.open.limit, limit) == ticks;
        is_possible.then(|| (self.matching(), ticks))
    }

    fn matching(&self) -> EdgeSet {
        let mut set = EdgeSet::from_iter(self.repair.edges(&self.awake));
        set.sort_unstable();
        set.dedup();
        set.shrink_to_fit();
        set
    }

    /// The greatest duration of any next term, if there is one.
    pub fn longest(&mut self) -> Option<i64> {
        if self.open.edges == 0 {
            return None;
        }
        let (rule, open) = (self.open.rule, &mut self.open);
        if rule != Rule::EXACT {
            open.limit = open.limit.saturating_add(open.limit / REGROWTH + rule.delay + 1);
        }
        let mut widest = 0;
        for &node in &self.awake {
            open.limit = open.limit.min(open.widest_option(node));
            widest = widest.max(open.largest_left(node));
        }
        open.limit = open.limit.min(widest + rule.overrun);
        self.first_limit = open.limit;
        self.repair.drop_narrow(&self.open, &self.awake);
        self.wake_and_rest();
        self.repair.serve_urgent(&mut self.open, &self.awake);
        Some(self.open.limit).filter(|&limit| limit > 0)
    }

    /// Takes any term that fits, not only the one that the peeler would choose.
    pub fn take(&mut self, set: &EdgeSet, ticks: i64) {
        for &edge in set {
            self.open.serve(edge, ticks);
        }
        self.served += set.len();
        self.open.horizon -= ticks + self.open.rule.delay;
        self.extend_horizon();
    }

    /// Per edge, the ticks that it lacks, or 0 once it is finished.
    pub fn left(&self) -> &[i64] {
        &self.open.left
    }

    /// The edges that lack at least so many ticks, in ascending order.
    pub fn edges_with(&self, ticks: i64) -> Vec<usize> {
        let mut edges = Vec::new();
        for (node, star) in self.open.stars.iter().enumerate() {
            let wide = star.iter().rev().take_while(|entry| entry.left >= ticks);
            let once = wide.filter(|entry| node < entry.link.node as usize);
            edges.extend(once.map(|entry| entry.link.edge as usize));
        }
        edges.sort_unstable();
        edges
    }

    /// The ticks for which a node may stay idle.
    pub fn slack(&self, node: usize) -> i64 {
        self.open.slack(node as u32)
    }

    pub fn work(&self) -> Work {
        LOOK_WORK * self.repair.looked_at as f64 + SERVE_WORK * self.served as f64
    }

    fn extend_horizon(&mut self) {
        for &node in &self.awake {
            self.open.horizon = self.open.horizon.max(self.open.need(node));
        }
    }

    /// Wakes the nodes that may have to be served. A node with much slack, whose edges are all seen
    /// from their other ends, falls asleep.
    fn wake_and_rest(&mut self) {
        let (open, asleep) = (&self.open, &mut self.asleep);
        let carefree = open.horizon - open.limit - open.rule.delay;
        self.awake.retain(|&node| {
            let rests = open.owned[node as usize] == 0 && 2 * open.need(node) <= carefree.max(0);
            if rests && open.need(node) > 0 {
                asleep.push((open.need(node), node));
            }
            !rests
        });
        while let Some(&(_, node)) = asleep.peek().filter(|top| top.0 > carefree) {
            asleep.pop();
            if open.need(node) > 0 {
                self.awake.push(node);
            }
        }
    }

    /// The shortest duration that finishes what the limit would, unless a longer one runs over nowhere.
    fn duration(&self) -> i64 {
        let Open { limit, rule, .. } = self.open;
        let (mut largest, mut finished) = (0, 0);
        for left in self.repair.edges(&self.awake).map(|edge| self.open.left[edge as usize]) {
            largest = largest.max(left);
            if left - rule.tolerance <= limit {
                finished = finished.max(left - rule.tolerance);
            }
        }
        let ticks = finished.max(largest.min(limit - rule.overrun));
        if ticks > 0 { ticks } else { limit.min(largest) }
    }
}
