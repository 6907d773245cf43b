//! Lawler's partition of the matchings into parts, each solved only when its bound comes up.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::ROUNDING;
use crate::{Aim, Graph, Matching};

/// Weights are summed at this scale, so that the largest floats still add up.
const SUM_SCALE: f64 = 1.0 / (1u64 << 32) as f64;

/// The matchings of a graph that hold some given edges, from the best down.
pub(super) struct Ranking {
    graph: Graph,
    aim: Aim,
    /// The size of the first matching.
    size: Option<usize>,
    /// Between them, these hold each matching that has not been listed once.
    parts: BinaryHeap<Part>,
}

/// The matchings that have the first `fixed` of `edges`, and none of `barred`.
struct Part {
    /// The best of them, once it is solved. Until then, the best of the part that it came from.
    edges: Arc<[usize]>,
    is_solved: bool,
    /// The gain of `edges`, and what rounding took from that sum. Until it is solved, a bound on it.
    gain: (f64, f64),
    fixed: usize,
    /// Until it is solved, the edge after the fixed ones is barred too.
    barred: Arc<[usize]>,
    /// Whether the matching of the fixed edges alone is left out.
    needs_more: bool,
    /// Once it is solved, for each edge after the fixed ones: the least that doing without it loses.
    losses: Vec<f64>,
}

impl Ranking {
    pub fn new(graph: Graph, aim: Aim, fixed: Vec<usize>) -> Self {
        let (count, needs_more) = (fixed.len(), fixed.is_empty());
        let (edges, barred, gain) = (fixed.into(), Arc::default(), (0.0, 0.0));
        let all = Part {
            edges,
            is_solved: false,
            gain,
            fixed: count,
            barred,
            needs_more,
            losses: Vec::new(),
        };
        Self { graph, aim, size: None, parts: [all].into() }
    }

    fn split(&mut self, part: &Part) {
        // Only the heaviest may also be followed by matchings that hold all of it, and more.
        let last = part.edges.len() + usize::from(self.aim == Aim::Heaviest);
        for fixed in part.fixed..last {
            let needs_more = fixed == part.edges.len() || (part.needs_more && fixed == part.fixed);
            let (edges, barred) = (Arc::clone(&part.edges), Arc::clone(&part.barred));
            let loss = part.losses.get(fixed - part.fixed).copied().unwrap_or(0.0);
            if loss < f64::INFINITY {
                let gain = precise_sum([part.gain.0, part.gain.1, -SUM_SCALE * loss].into_iter());
                let losses = Vec::new();
                self.parts.push(Part {
                    edges,
                    is_solved: false,
                    gain,
                    fixed,
                    barred,
                    needs_more,
                    losses,
                });
            }
        }
    }

    fn solved(&mut self, part: Part) -> Option<Part> {
        let (graph, mut edges) = (&self.graph, part.edges[..part.fixed].to_vec());
        let mut taken = vec![false; graph.node_count()];
        for (u, v) in edges.iter().map(|&edge| graph.edges()[edge]) {
            (taken[u], taken[v]) = (true, true);
        }
        let mut barred =
            Vec::from_iter(part.barred.iter().chain(part.edges.get(part.fixed)).copied());
        barred.sort_unstable();
        let open = graph.weighted_edges().enumerate().filter(|(edge, (u, v, _))| {
            !taken[*u] && !taken[*v] && barred.binary_search(edge).is_err()
        });
        let rest = Graph::from_edges(graph.node_count(), open.map(|(_, edge)| edge)).ok()?;
        let (mut more, losses) = best_with_losses(&rest, self.aim);
        if more.is_empty() && part.needs_more {
            // No edge gains anything, so the one that loses least is best.
            let (u, v, _) = rest.weighted_edges().max_by(|a, b| a.2.total_cmp(&b.2))?;
            more.push((u, v));
        }
        edges.extend(more.into_iter().filter_map(|(u, v)| graph.edge_index(u, v)));
        if self.aim != Aim::Heaviest && edges.len() != *self.size.get_or_insert(edges.len()) {
            return None;
        }
        let gain =
            precise_sum(edges.iter().map(|&e| self.aim.sign() * SUM_SCALE * graph.weights()[e]));
        Some(Part {
            edges: edges.into(),
            is_solved: true,
            gain,
            barred: barred.into(),
            losses,
            ..part
        })
    }
}

impl Iterator for Ranking {
    type Item = Matching;

    fn next(&mut self) -> Option<Matching> {
        loop {
            let part = self.parts.pop()?;
            if part.is_solved {
                self.split(&part);
                return Some(self.graph.matching_at(part.edges.iter().copied()));
            }
            let solved = self.solved(part);
            self.parts.extend(solved);
        }
    }
}

/// The best matching and, where dual variables tell, the least that doing without each of its edges
/// loses: both ends must then take another edge, at its reduced cost (Miller, Stone and Cox, 1997).
fn best_with_losses(graph: &Graph, aim: Aim) -> (Vec<(usize, usize)>, Vec<f64>) {
    let Some((rows, best)) = graph.assignment(aim) else {
        return (graph.best_matching(aim).edges().to_vec(), Vec::new());
    };
    let pairs = Vec::from_iter(best.pairs().map(|(row, column)| (row, rows + column)));
    let prices = Vec::from_iter(best.row_prices().iter().chain(best.column_prices()));
    let mut mates = vec![None; graph.node_count()];
    for &(u, v) in &pairs {
        (mates[u], mates[v]) = (Some(v), Some(u));
    }
    // Where a node may be idle, an end need not take another edge.
    let is_perfect = graph.edges().iter().all(|&(u, v)| mates[u].is_some() && mates[v].is_some());
    let size = prices.iter().map(|price| price.abs()).sum::<f64>();
    if aim == Aim::Heaviest || !is_perfect || !size.is_finite() {
        return (pairs, Vec::new());
    }
    let mut least = vec![f64::INFINITY; graph.node_count()];
    for (u, v, weight) in graph.weighted_edges().filter(|&(u, v, _)| mates[u] != Some(v)) {
        let reduced = (aim.sign() * (prices[u] + prices[v] - weight)).min(f64::MAX / 4.0);
        (least[u], least[v]) = (least[u].min(reduced), least[v].min(reduced));
    }
    let loss = |&(u, v): &(usize, usize)| {
        ((least[u] + least[v]) * (1.0 - ROUNDING) - ROUNDING * size).max(0.0)
    };
    let losses = pairs.iter().map(loss).collect();
    (pairs, losses)
}

/// A sum in two floats, so that a huge weight does not hide the small ones (Knuth's two-sum).
fn precise_sum(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let two_sum = |a: f64, b: f64| {
        let (sum, part) = (a + b, a + b - a);
        (sum, if sum.is_finite() { (a - (sum - part)) + (b - part) } else { 0.0 })
    };
    let (high, low) = values.fold((0.0, 0.0), |(high, low), value| {
        let (sum, lost) = two_sum(high, value);
        (sum, low + lost)
    });
    two_sum(high, low)
}

impl Ord for Part {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_gain = self.gain.partial_cmp(&other.gain).unwrap_or(Ordering::Equal);
        // Among equals, a part that is solved spares solving the others.
        let by_state = (self.is_solved, self.fixed).cmp(&(other.is_solved, other.fixed));
        by_gain.then(by_state).then_with(|| other.edges.cmp(&self.edges))
    }
}

impl PartialOrd for Part {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Part {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Part {}
