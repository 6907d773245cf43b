//! Finds violated odd-set constraints of the matching polytope.
//!
//! A set `S` of an odd number of nodes can run at most `(|S| - 1) / 2` of its own edges at a time.
//! Join every node to an extra *idle* node by its unused time. Then `S` is overloaded exactly when
//! the cut around it is less than the horizon (Padberg and Rao, 1982). The search is that of a
//! Gomory-Hu tree, except that two nodes with a horizon of flow between them are merged, which
//! keeps the flows local on large graphs.

use std::collections::{HashMap, HashSet};

use super::Stopped;
use super::flow::{Capacity, Network};
use crate::model::Problem;

/// The flows between two looks at the clock. A small demand is always checked to the end.
const FLOWS_PER_LOOK: usize = 64;
const IDLE: usize = usize::MAX;
/// Stands for everything outside a part that was split off.
const OUTSIDE: usize = usize::MAX - 1;

/// The question that is asked of the amounts.
#[derive(Clone, Copy)]
pub(super) struct Query<'a> {
    /// No node's load may exceed it.
    pub horizon: Capacity,
    /// A cut that is no more than this below the horizon is put down to rounding.
    pub allowance: Capacity,
    /// Whether to go on after the first set, and return as many as one sweep shows.
    pub many: bool,
    pub stop: &'a dyn Fn() -> bool,
}

/// A network whose nodes stand for sets of the problem's nodes.
struct Part {
    network: Network,
    /// The problem's nodes inside each node, with `IDLE` for the idle node.
    members: Vec<Vec<usize>>,
    /// Whether each node holds an odd number of terminals.
    odd: Vec<bool>,
    /// The nodes that have not been separated from or merged with the sink yet, the sink last.
    pending: Vec<usize>,
}

/// Overloaded odd sets, each in ascending order. There is at least one if any exists.
pub(super) fn overloaded_sets(
    problem: &Problem,
    amount: impl Fn(usize) -> Capacity,
    query: Query<'_>,
) -> Result<Vec<Vec<usize>>, Stopped> {
    let idle = problem.nodes();
    let load = |node: usize| {
        problem.stars[node].iter().map(|link| amount(link.edge as usize)).sum::<Capacity>()
    };
    let nodes: Vec<usize> = (0..idle).filter(|&node| problem.in_odd_component[node]).collect();
    // By Shannon's theorem, one and a half times the largest load is always enough.
    if nodes.iter().all(|&node| 3 * load(node) <= 2 * query.horizon) {
        return Ok(Vec::new());
    }
    let mut network = Network::new(idle + 1);
    for &u in &nodes {
        debug_assert!(load(u) <= query.horizon);
        network.add_edge(u, idle, query.horizon - load(u));
        for link in problem.stars[u].iter().filter(|link| u < link.node as usize) {
            network.add_edge(u, link.node as usize, amount(link.edge as usize));
        }
    }
    let members = (0..idle).chain([IDLE]).map(|node| vec![node]).collect();
    let odd = (0..=idle).map(|node| node < idle || nodes.len() % 2 == 1).collect();
    let pending = nodes.iter().rev().copied().chain([idle]).collect();

    let parts = vec![Part { network, members, odd, pending }];
    let mut sweep = Sweep { query, parts, sides: Vec::new(), flows: 0 };
    while !sweep.has_enough() {
        let Some(part) = sweep.parts.pop() else { break };
        sweep.separate(part)?;
    }
    let without_idle = |mut side: Vec<usize>| {
        if side.contains(&IDLE) {
            let outside: HashSet<usize> = side.into_iter().collect();
            side = nodes.iter().copied().filter(|node| !outside.contains(node)).collect();
        }
        side.retain(|&node| problem.in_odd_component[node]);
        side.sort_unstable();
        debug_assert!(side.len() % 2 == 1);
        side
    };
    Ok(sweep.sides.into_iter().map(without_idle).collect())
}

struct Sweep<'a> {
    query: Query<'a>,
    /// The far sides of small even cuts, still to be looked into.
    parts: Vec<Part>,
    /// One side of each small odd cut.
    sides: Vec<Vec<usize>>,
    flows: usize,
}

impl Sweep<'_> {
    fn has_enough(&self) -> bool {
        !self.query.many && !self.sides.is_empty()
    }

    fn separate(&mut self, mut part: Part) -> Result<(), Stopped> {
        let Some(sink) = part.pending.pop() else { return Ok(()) };
        let mut is_pending = vec![false; part.odd.len()];
        for &node in &part.pending {
            is_pending[node] = true;
        }
        let mut attached = vec![0; part.odd.len()];
        part.network.add_capacities(sink, &mut attached);
        while !self.has_enough() {
            let Some(source) = part.pending.pop() else { break };
            if !is_pending[source] {
                continue;
            }
            self.flows += 1;
            if self.flows % FLOWS_PER_LOOK == 0 && (self.query.stop)() {
                return Err(Stopped);
            }
            let enough = self.query.horizon - self.query.allowance;
            // On a dense graph, paths of one or two edges are nearly always enough.
            let is_near = part.network.short_flow(source, sink, &mut attached) >= enough;
            let cut = if is_near { None } else { part.network.small_cut(source, sink, enough) };
            let Some(side) = cut else {
                is_pending[source] = false;
                part.network.add_capacities(source, &mut attached);
                part.merge(source, sink);
                continue;
            };
            if side.iter().filter(|&&node| part.odd[node]).count() % 2 == 1 {
                self.sides.push(part.members_of(&side));
            } else {
                self.parts.push(part.split_off(&side, &is_pending));
            }
            for &node in &side {
                is_pending[node] = false;
            }
            for &node in &side[1..] {
                part.merge(node, source);
                attached[source] += std::mem::take(&mut attached[node]);
            }
        }
        Ok(())
    }
}

impl Part {
    fn merge(&mut self, node: usize, into: usize) {
        self.network.merge(node, into);
        let members = std::mem::take(&mut self.members[node]);
        self.members[into].extend(members);
        self.odd[into] ^= self.odd[node];
    }

    /// The members of one side of a cut; of the other side, if this one is partly unknown.
    fn members_of(&self, side: &[usize]) -> Vec<usize> {
        let members = &self.members;
        if side.iter().any(|&node| members[node].contains(&OUTSIDE)) {
            let inside: HashSet<usize> = side.iter().copied().collect();
            let others = (0..members.len()).filter(|node| !inside.contains(node));
            return others.flat_map(|node| members[node].clone()).collect();
        }
        side.iter().flat_map(|&node| members[node].clone()).collect()
    }

    /// A copy of `side`, with the rest of the network as one even node.
    fn split_off(&self, side: &[usize], is_pending: &[bool]) -> Self {
        let place: HashMap<usize, usize> = side.iter().copied().zip(0..).collect();
        let mut members: Vec<_> = side.iter().map(|&node| self.members[node].clone()).collect();
        // If the unknown part is on this side, the rest must be spelt out in its place.
        let spelt_out = members.iter().any(|members| members.contains(&OUTSIDE));
        members.push(if spelt_out { self.members_of(side) } else { vec![OUTSIDE] });
        let mut network = Network::new(members.len());
        for (u, &node) in side.iter().enumerate() {
            for &arc in &self.network.arcs_at[node] {
                let v = place.get(&self.network.head[arc]).copied().unwrap_or(side.len());
                if u < v {
                    network.add_edge(u, v, self.network.capacity(arc));
                }
            }
        }
        let odd = side.iter().map(|&node| self.odd[node]).chain([false]).collect();
        let pending = (0..side.len()).rev().filter(|&u| is_pending[side[u]]).collect();
        Self { network, members, odd, pending }
    }
}
