//! Finds a violated odd-set constraint of the matching polytope.
//!
//! A set `S` of an odd number of nodes can run at most `(|S| - 1) / 2` of its own edges at a time.
//! Join every node to an extra *idle* node by its unused time. Then `S` is overloaded exactly when
//! the cut around it is less than the horizon (Padberg and Rao, 1982). The search is that of a
//! Gomory-Hu tree, except that two nodes with a horizon of flow between them are merged, which
//! keeps the flows local on large graphs.

use crate::model::{Link, Problem};

/// A flow network whose nodes stand for sets of the problem's nodes.
#[derive(Debug, Default)]
struct Network {
    /// Per node, its arcs. Arc `a` and arc `a ^ 1` are the two directions of one edge.
    arcs_at: Vec<Vec<usize>>,
    head: Vec<usize>,
    capacity: Vec<i64>,
    /// The problem's nodes inside each node, with `IDLE` for the idle node.
    members: Vec<Vec<usize>>,
    /// Whether each node holds an odd number of terminals.
    odd: Vec<bool>,
    /// The nodes that have not been separated from or merged with the sink yet.
    pending: Vec<usize>,
}

const IDLE: usize = usize::MAX;
/// Stands for everything outside a network that was split off.
const OUTSIDE: usize = usize::MAX - 1;

/// The nodes of an odd set whose cut is more than `allowance` below `horizon`, if there is one.
/// No node's load may exceed the horizon.
pub(crate) fn overloaded_set(
    problem: &Problem,
    amounts: &[i64],
    horizon: i64,
    allowance: i64,
) -> Option<Vec<usize>> {
    let idle = problem.nodes();
    let load = |node: usize| {
        problem.stars[node].iter().map(|link| amounts[link.edge as usize]).sum::<i64>()
    };
    let nodes: Vec<usize> = (0..idle).filter(|&node| problem.in_odd_component[node]).collect();
    // By Shannon's theorem, one and a half times the largest load is always enough.
    if nodes.iter().all(|&node| 3 * load(node) <= 2 * horizon) {
        return None;
    }
    let mut network = Network::default();
    for node in 0..idle {
        network.add_node(vec![node], true);
    }
    network.add_node(vec![IDLE], nodes.len() % 2 == 1);
    for &u in &nodes {
        network.add_edge(u, idle, horizon - load(u));
        for &Link { node: v, edge } in problem.stars[u].iter().filter(|link| u < link.node as usize)
        {
            network.add_edge(u, v as usize, amounts[edge as usize]);
        }
    }
    network.pending = nodes.iter().rev().copied().chain([idle]).collect();

    let mut networks = vec![network];
    while let Some(network) = networks.pop() {
        if let Some(side) = CutFinder::new(network, horizon - allowance).run(&mut networks) {
            let mut inside = vec![false; idle];
            for &node in side.iter().filter(|&&node| node < idle) {
                inside[node] = true;
            }
            let wanted = !side.contains(&IDLE);
            return Some(nodes.into_iter().filter(|&node| inside[node] == wanted).collect());
        }
    }
    None
}

impl Network {
    fn add_node(&mut self, members: Vec<usize>, odd: bool) {
        self.arcs_at.push(Vec::new());
        self.members.push(members);
        self.odd.push(odd);
    }

    fn add_edge(&mut self, u: usize, v: usize, capacity: i64) {
        if capacity > 0 {
            for (from, to) in [(u, v), (v, u)] {
                self.arcs_at[from].push(self.head.len());
                self.head.push(to);
                self.capacity.push(capacity);
            }
        }
    }

    /// Moves everything of `node` to `into`.
    fn merge(&mut self, node: usize, into: usize) {
        let arcs = std::mem::take(&mut self.arcs_at[node]);
        for &arc in arcs.iter() {
            self.head[arc ^ 1] = into;
        }
        self.arcs_at[into].extend(arcs);
        let members = std::mem::take(&mut self.members[node]);
        self.members[into].extend(members);
        self.odd[into] ^= self.odd[node];
    }
}

struct CutFinder {
    network: Network,
    enough: i64,
    flow: Vec<i64>,
    /// The arc by which the current breadth-first search reached each node.
    reached_by: Vec<Option<usize>>,
}

impl CutFinder {
    fn new(network: Network, enough: i64) -> Self {
        let (flow, reached_by) = (vec![0; network.head.len()], vec![None; network.odd.len()]);
        Self { network, enough, flow, reached_by }
    }

    /// Returns one side of a small odd cut. The far sides of small even cuts go to `later`.
    fn run(mut self, later: &mut Vec<Network>) -> Option<Vec<usize>> {
        let sink = self.network.pending.pop()?;
        let mut is_pending = vec![false; self.network.odd.len()];
        for &node in &self.network.pending {
            is_pending[node] = true;
        }
        while let Some(source) = self.network.pending.pop() {
            if !is_pending[source] {
                continue;
            }
            let Some(side) = self.small_cut(source, sink) else {
                is_pending[source] = false;
                self.network.merge(source, sink);
                continue;
            };
            if side.iter().filter(|&&node| self.network.odd[node]).count() % 2 == 1 {
                return Some(self.members_of(&side));
            }
            later.push(self.split_off(&side, &is_pending));
            for &node in side.iter() {
                is_pending[node] = false;
            }
            for &node in side[1..].iter() {
                self.network.merge(node, source);
            }
        }
        None
    }

    /// The members of one side of a cut; of the other side, if this one is partly unknown.
    fn members_of(&self, side: &[usize]) -> Vec<usize> {
        let members = &self.network.members;
        if side.iter().any(|&node| members[node].contains(&OUTSIDE)) {
            let mut other = vec![true; members.len()];
            for &node in side.iter() {
                other[node] = false;
            }
            return (0..members.len())
                .filter(|&n| other[n])
                .flat_map(|n| members[n].clone())
                .collect();
        }
        side.iter().flat_map(|&node| members[node].clone()).collect()
    }

    /// A copy of `side`, with the rest of the network as one even node.
    fn split_off(&self, side: &[usize], is_pending: &[bool]) -> Network {
        let old = &self.network;
        let place: std::collections::HashMap<usize, usize> =
            side.iter().copied().zip(0..).collect();
        let mut new = Network::default();
        for &node in side.iter() {
            new.add_node(old.members[node].clone(), old.odd[node]);
        }
        // If the unknown part is on this side, the rest must be spelt out in its place.
        let spelt_out = new.members.iter().any(|members| members.contains(&OUTSIDE));
        new.add_node(if spelt_out { self.members_of(side) } else { vec![OUTSIDE] }, false);
        for (u, &node) in side.iter().enumerate() {
            for &arc in &old.arcs_at[node] {
                let v = place.get(&old.head[arc]).copied().unwrap_or(side.len());
                if u < v {
                    new.add_edge(u, v, old.capacity[arc]);
                }
            }
        }
        new.pending = (0..side.len()).rev().filter(|&u| is_pending[side[u]]).collect();
        new
    }

    /// The source's side of a minimum cut, source first, if less than `enough` can flow.
    fn small_cut(&mut self, source: usize, sink: usize) -> Option<Vec<usize>> {
        let (mut total, mut used) = (0, Vec::new());
        let side = loop {
            let (reached, last_arcs) = self.explore(source, sink, self.enough - total);
            for &last in &last_arcs {
                let head = &self.network.head;
                let back = |&arc: &usize| {
                    self.reached_by[head[arc ^ 1]].filter(|_| head[arc ^ 1] != source)
                };
                let path = || std::iter::successors(Some(last), back);
                let room = path()
                    .map(|arc| self.network.capacity[arc] - self.flow[arc])
                    .min()
                    .unwrap_or(0);
                for arc in path().filter(|_| room > 0) {
                    self.flow[arc] += room;
                    self.flow[arc ^ 1] -= room;
                    used.push(arc);
                }
                total += room;
            }
            for &node in reached.iter() {
                self.reached_by[node] = None;
            }
            if total >= self.enough || last_arcs.is_empty() {
                break (total < self.enough).then_some(reached);
            }
        };
        for arc in used {
            (self.flow[arc], self.flow[arc ^ 1]) = (0, 0);
        }
        side
    }

    /// Searches outwards for arcs into the sink, until they have room for `wanted` or the search has
    /// gone well past the first. Returns the nodes reached and those arcs.
    fn explore(&mut self, source: usize, sink: usize, mut wanted: i64) -> (Vec<usize>, Vec<usize>) {
        let (mut reached, mut last_arcs, mut visited, mut limit) =
            (vec![source], Vec::new(), 0, usize::MAX);
        self.reached_by[source] = Some(0);
        while wanted > 0 && visited < reached.len().min(limit) {
            for &arc in &self.network.arcs_at[reached[visited]] {
                let (to, room) =
                    (self.network.head[arc], self.network.capacity[arc] - self.flow[arc]);
                if room > 0 && to == sink {
                    last_arcs.push(arc);
                    wanted -= room;
                    limit = limit.min(2 * reached.len());
                } else if room > 0 && self.reached_by[to].is_none() {
                    self.reached_by[to] = Some(arc);
                    reached.push(to);
                }
            }
            visited += 1;
        }
        (reached, last_arcs)
    }
}
