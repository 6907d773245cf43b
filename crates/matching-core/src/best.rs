//! The best matchings of a graph, by whichever solver suits it.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::{Assigner, Blossom, Graph, Matching};

/// Which matching is best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Aim {
    /// The greatest total weight. It has no edge of zero or negative weight.
    #[default]
    Heaviest,
    /// The most edges, and then the greatest weight.
    HeaviestOfLargest,
    /// The most edges, and then the least weight: the usual assignment problem on costs.
    LightestOfLargest,
}

impl Aim {
    /// What turns a weight into a gain.
    pub(crate) fn sign(self) -> f64 {
        if self == Self::LightestOfLargest { -1.0 } else { 1.0 }
    }
}

impl Graph {
    /// The best matching. If every edge joins one of the first nodes to one of the rest, as in a
    /// matrix, that is [`Assigner`]'s work, and otherwise [`Blossom`]'s.
    pub fn best_matching(&self, aim: Aim) -> Matching {
        self.assigned(aim).unwrap_or_else(|| Blossom::new().best(self, aim))
    }

    /// Every different matching, from the best down, each found when it is asked for. An aim at
    /// the largest lists only those. The empty matching is left out.
    ///
    /// Each one costs a [best matching](Self::best_matching) for each of its edges (Lawler, 1972).
    ///
    /// ```
    /// use matching_core::{Aim, Graph};
    ///
    /// let path = Graph::from_edges(4, [(0, 1, 5.0), (1, 2, 8.0), (2, 3, 4.0)])?;
    /// let weights = path.best_matchings(Aim::Heaviest).filter_map(|m| path.weight_of(&m));
    /// assert_eq!(Vec::from_iter(weights), [9.0, 8.0, 5.0, 4.0]);
    /// # Ok::<(), matching_core::Error>(())
    /// ```
    pub fn best_matchings(&self, aim: Aim) -> impl Iterator<Item = Matching> + '_ {
        let mut ranking = Ranking { graph: self, aim, size: None, parts: BinaryHeap::new() };
        ranking.add(Vec::new(), Vec::new(), true);
        let mut last = None;
        std::iter::from_fn(move || {
            last.take().into_iter().for_each(|part| ranking.split(&part));
            last = ranking.parts.pop();
            last.as_ref().map(|part| self.matching_at(part.edges.iter().copied()))
        })
    }

    /// The number of rows, if the first nodes are joined only to the rest.
    pub(crate) fn rows(&self) -> Option<usize> {
        let rows = self.edges().last()?.0 + 1;
        self.edges().iter().all(|edge| edge.1 >= rows).then_some(rows)
    }

    fn assigned(&self, aim: Aim) -> Option<Matching> {
        let (rows, mut assigner) = (self.rows()?, Assigner::new());
        let columns = self.node_count() - rows;
        let best = if self.edge_count() == rows * columns {
            assigner.dense(self.weights(), columns, aim)
        } else {
            let cells = self.weighted_edges().map(|(u, v, weight)| (u, v - rows, weight));
            assigner.sparse(rows, columns, cells, aim)
        };
        Some(Matching::from_disjoint(best.ok()?.pairs().map(|(u, v)| (u, rows + v)).collect()))
    }
}

struct Ranking<'a> {
    graph: &'a Graph,
    aim: Aim,
    /// The size of the first matching.
    size: Option<usize>,
    /// Between them, these hold each matching that has not been listed once.
    parts: BinaryHeap<Part>,
}

/// The matchings that have the first `fixed` of `edges`, and none of `barred`.
struct Part {
    /// The best of them.
    edges: Vec<usize>,
    /// Its gain, and what rounding took from that sum.
    gain: (f64, f64),
    fixed: usize,
    barred: Vec<usize>,
    /// Whether the matching of the fixed edges alone is left out.
    needs_more: bool,
}

impl Ranking<'_> {
    fn split(&mut self, part: &Part) {
        for place in part.fixed..part.edges.len() {
            let barred = [&part.barred[..], &[part.edges[place]]].concat();
            self.add(part.edges[..place].to_vec(), barred, part.needs_more && place == part.fixed);
        }
        if self.aim == Aim::Heaviest {
            self.add(part.edges.clone(), part.barred.clone(), true);
        }
    }

    fn add(&mut self, mut edges: Vec<usize>, mut barred: Vec<usize>, needs_more: bool) {
        let (graph, fixed) = (self.graph, edges.len());
        let mut taken = vec![false; graph.node_count()];
        for (u, v) in edges.iter().map(|&edge| graph.edges()[edge]) {
            (taken[u], taken[v]) = (true, true);
        }
        barred.sort_unstable();
        let open = graph.weighted_edges().enumerate().filter(|(edge, (u, v, _))| {
            !taken[*u] && !taken[*v] && barred.binary_search(edge).is_err()
        });
        let Ok(rest) = Graph::from_edges(graph.node_count(), open.map(|(_, edge)| edge)) else {
            return;
        };
        let mut more = rest.best_matching(self.aim).edges().to_vec();
        if more.is_empty() && needs_more {
            // No edge gains anything, so the one that loses least is best.
            let Some((u, v, _)) = rest.weighted_edges().max_by(|a, b| a.2.total_cmp(&b.2)) else {
                return;
            };
            more.push((u, v));
        }
        edges.extend(more.into_iter().filter_map(|(u, v)| graph.edge_index(u, v)));
        if self.aim == Aim::Heaviest || edges.len() == *self.size.get_or_insert(edges.len()) {
            let gain = precise_sum(edges.iter().map(|&e| self.aim.sign() * graph.weights()[e]));
            self.parts.push(Part { edges, gain, fixed, barred, needs_more });
        }
    }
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
        by_gain.then_with(|| other.edges.cmp(&self.edges))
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
