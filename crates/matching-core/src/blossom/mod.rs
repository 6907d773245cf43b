//! Maximum-weight matching in general graphs.

mod forest;
mod nesting;
mod search;
mod state;
#[cfg(test)]
mod tests;

use crate::{Aim, Graph, Matching, gaps};
use state::{Cost, State};

/// Edmonds' primal-dual blossom algorithm, with buffers that are reused from call to call.
///
/// It starts from a greedy matching. Each vertex that is left tries a small alternating tree of its
/// own, and the trees that would be large then grow together. Dual variables are lazy and events wait
/// in priority queues. There is no recursion, and ties are broken the same way on every run.
///
/// Weights are scaled by a power of two and rounded to integers, so that every comparison is
/// exact. 64 bits are used when they hold every weight exactly or leave the smallest at least 40,
/// and 128 bits otherwise.
/// A positive weight never rounds to zero, and a huge one does not hide the small ones.
///
/// ```
/// use matching_core::{Blossom, Graph};
///
/// // 0 --1-- 1 --9-- 2 --1-- 3
/// let path = Graph::from_edges(4, [(0, 1, 1.0), (1, 2, 9.0), (2, 3, 1.0)])?;
/// let mut blossom = Blossom::new();
/// assert_eq!(blossom.max_weight(&path).edges(), [(1, 2)]);
/// assert_eq!(blossom.max_cardinality(&path).edges(), [(0, 1), (2, 3)]);
/// # Ok::<(), matching_core::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Blossom {
    narrow: State<i64>,
    wide: State<i128>,
}

impl Blossom {
    /// A matcher with empty buffers.
    pub fn new() -> Self {
        Self::default()
    }

    /// A matching of greatest total weight. It has no edge of zero or negative weight.
    pub fn max_weight(&mut self, graph: &Graph) -> Matching {
        self.solve(graph, false)
    }

    /// The heaviest among the matchings with the most edges, whatever the signs of the weights.
    pub fn max_cardinality(&mut self, graph: &Graph) -> Matching {
        self.solve(graph, true)
    }

    pub(crate) fn best(&mut self, graph: &Graph, aim: Aim) -> Matching {
        if aim != Aim::LightestOfLargest {
            return self.solve(graph, aim != Aim::Heaviest);
        }
        self.solve(&graph.reweighted(graph.weights().iter().map(|weight| -weight).collect()), true)
    }

    fn solve(&mut self, graph: &Graph, every_edge: bool) -> Matching {
        let sizes = graph.weights().iter().map(|&w| if every_edge { w.abs() } else { w });
        let (least, most) = sizes
            .filter(|&size| size > 0.0)
            .fold((f64::MAX, f64::MIN_POSITIVE), |(lo, hi), size| (lo.min(size), hi.max(size)));
        // One more edge must outweigh any difference in weight, which is under 2n times `most`.
        let headroom = if every_edge { graph.node_count().max(1).ilog2() as i32 + 3 } else { 0 };
        let top = exponent(most) + 1;
        let range = headroom + top - exponent(least);
        if i128::BITS_FOR_WEIGHTS - range < f64::MANTISSA_DIGITS as i32 {
            if let Some(weights) = gaps::narrowed(graph.weights(), graph.node_count()) {
                return self.solve(&graph.reweighted(weights), every_edge);
            }
        }
        let unit = 2f64.powi(headroom + top - i64::BITS_FOR_WEIGHTS);
        let is_exact = || graph.weights().iter().all(|weight| (weight / unit).fract() == 0.0);
        if i64::BITS_FOR_WEIGHTS - range < 40 && !(range <= i64::BITS_FOR_WEIGHTS && is_exact()) {
            run(&mut self.wide, graph, top, headroom)
        } else {
            run(&mut self.narrow, graph, top, headroom)
        }
    }
}

fn exponent(positive: f64) -> i32 {
    (positive.to_bits() >> 52) as i32 - 1023
}

/// Solves for weights below `2^top` in size. With `headroom`, every edge gets a dominant bonus.
fn run<C: Cost>(state: &mut State<C>, graph: &Graph, top: i32, headroom: i32) -> Matching {
    let shift = C::BITS_FOR_WEIGHTS - headroom - top;
    // In two factors, because 2^shift alone can overflow.
    let (first, second) = (2f64.powi(shift / 2), 2f64.powi(shift - shift / 2));
    let bonus = C::truncate(if headroom > 0 { 2f64.powi(C::BITS_FOR_WEIGHTS - 1) } else { 0.0 });
    state.load(graph, |weight| {
        let scaled = weight * first * second;
        let cost = C::truncate(if weight > 0.0 { scaled.max(1.0) } else { scaled }) + bonus;
        cost.max(C::ZERO) + cost.max(C::ZERO)
    });
    state.optimise();
    Matching::from_disjoint(state.matched_pairs())
}
