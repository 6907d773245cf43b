//! Matchings and assignments in one call, on the caller's own types.

use crate::{Aim, Amount, Assigner, Assignment, Error};

/// The best assignment of a matrix: nested rows, or `array.rows()` of `ndarray`. An infinite cell
/// forbids its pair, and [`Assignment::is_complete`] says whether every row found a column.
///
/// For many matrices in a row, an [`Assigner`] keeps its buffers.
///
/// ```
/// use matching_core::{Aim, assign};
///
/// let hours = [[4, 1, 3], [2, 0, 5]];
/// let best = assign(hours, Aim::LightestOfLargest)?;
/// assert_eq!(Vec::from_iter(best.pairs()), [(0, 1), (1, 0)]);
/// assert_eq!(best.total(), 3.0);
/// # Ok::<(), matching_core::Error>(())
/// ```
///
/// # Errors
/// If the rows differ in length, or a cell is NaN.
#[doc(alias = "linear_sum_assignment", alias = "kuhn_munkres", alias = "hungarian")]
pub fn assign(
    rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Amount>>,
    aim: Aim,
) -> Result<Assignment, Error> {
    let (mut cells, mut columns) = (Vec::new(), None);
    for (index, row) in rows.into_iter().enumerate() {
        let before = cells.len();
        cells.extend(row.into_iter().map(Amount::to_f64));
        let width = cells.len() - before;
        Error::check_length(&format!("row {index}"), width, *columns.get_or_insert(width))?;
    }
    Assigner::new().dense(&cells, columns.unwrap_or(0), aim).cloned()
}

#[cfg(feature = "petgraph")]
pub use with_petgraph::{max_weight_matching, min_weight_perfect_matching};

#[cfg(feature = "petgraph")]
mod with_petgraph {
    use petgraph::visit::{EdgeRef, IntoEdgeReferences, NodeCount, NodeIndexable};

    use crate::{Aim, Amount, Error, Graph};

    /// Pairs of a graph's nodes.
    type Pairs<G> =
        Vec<(<G as petgraph::visit::GraphBase>::NodeId, <G as petgraph::visit::GraphBase>::NodeId)>;

    /// A matching of maximum weight in any `petgraph` graph, as pairs of its node ids. Directions and
    /// loops are ignored, and of parallel edges the heaviest counts.
    ///
    /// ```
    /// use petgraph::{graphmap::UnGraphMap, visit::EdgeRef};
    ///
    /// let path = UnGraphMap::<_, u32>::from_edges([("a", "b", 5), ("b", "c", 8), ("c", "d", 5)]);
    /// let pairs = matching_core::max_weight_matching(&path, |edge| *edge.weight())?;
    /// assert_eq!(pairs, [("a", "b"), ("c", "d")]);
    /// # Ok::<(), matching_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a weight is NaN or infinite.
    pub fn max_weight_matching<G: IntoEdgeReferences + NodeIndexable, W: Amount>(
        graph: G,
        weight: impl FnMut(G::EdgeRef) -> W,
    ) -> Result<Pairs<G>, Error> {
        best(graph, weight, Aim::Heaviest)
    }

    /// A perfect matching of minimum weight in any `petgraph` graph, or `None` if no matching covers
    /// every node. Directions and loops are ignored, and of parallel edges the lightest counts.
    ///
    /// ```
    /// use matching_core::min_weight_perfect_matching;
    /// use petgraph::{graph::UnGraph, visit::EdgeRef};
    ///
    /// let star = UnGraph::<(), f32>::from_edges([(0, 1, 1.0), (0, 2, 2.0), (0, 3, 3.0)]);
    /// assert_eq!(min_weight_perfect_matching(&star, |edge| *edge.weight())?, None);
    /// # Ok::<(), matching_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a weight is NaN or infinite.
    pub fn min_weight_perfect_matching<
        G: IntoEdgeReferences + NodeIndexable + NodeCount,
        W: Amount,
    >(
        graph: G,
        weight: impl FnMut(G::EdgeRef) -> W,
    ) -> Result<Option<Pairs<G>>, Error> {
        let pairs = best(graph, weight, Aim::LightestOfLargest)?;
        Ok((2 * pairs.len() == graph.node_count()).then_some(pairs))
    }

    fn best<G: IntoEdgeReferences + NodeIndexable, W: Amount>(
        graph: G,
        mut weight: impl FnMut(G::EdgeRef) -> W,
        aim: Aim,
    ) -> Result<Pairs<G>, Error> {
        let mut edges = Vec::new();
        for edge in graph.edge_references() {
            let (u, v) = (graph.to_index(edge.source()), graph.to_index(edge.target()));
            let weight = weight(edge).to_f64();
            if !weight.is_finite() {
                return Err(Error::NotFinite { u, v, weight });
            }
            if u != v {
                edges.push((u, v, weight));
            }
        }
        let numbered = Graph::of_best_edges(graph.node_bound(), edges, aim)?;
        let ids = |&(u, v): &(usize, usize)| (graph.from_index(u), graph.from_index(v));
        Ok(numbered.best_matching(aim).edges().iter().map(ids).collect())
    }
}
