//! The best matchings of a graph, by whichever solver suits it.

use crate::{Assigner, Assignment, Blossom, Error, Graph, Matching};

/// Which matching is best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Aim {
    /// The greatest total weight. It has no edge of zero or negative weight.
    #[default]
    Heaviest,
    /// The maximum weight among the matchings of maximum cardinality.
    HeaviestOfLargest,
    /// The minimum weight among the matchings of maximum cardinality: the usual assignment problem
    /// on costs. The matching need not be perfect.
    #[doc(alias = "Lightest", alias = "Minimize")]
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
    /// matrix, it is found by an [`Assigner`], and otherwise by [`Blossom`].
    pub fn best_matching(&self, aim: Aim) -> Matching {
        match self.assignment(aim) {
            Some((rows, best)) => {
                Matching::from_disjoint(best.pairs().map(|(u, v)| (u, rows + v)).collect())
            }
            None => Blossom::new().best(self, aim),
        }
    }

    /// Every different matching, from the best down, each found when it is asked for. With an aim of
    /// maximum cardinality, only matchings of maximum cardinality are listed. The empty matching is
    /// left out.
    ///
    /// Each one costs at most a [best matching](Self::best_matching) for each of its edges (Lawler,
    /// 1972). In a matrix, the dual variables first rule out most edges, which makes that far less.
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
        crate::ranking::ranked(self, aim)
    }

    /// The graph in which, of parallel edges, the best for this aim stays.
    pub(crate) fn of_best_edges(
        nodes: usize,
        mut edges: Vec<(usize, usize, f64)>,
        aim: Aim,
    ) -> Result<Self, Error> {
        let ends = |&(u, v, _): &(usize, usize, f64)| (u.min(v), u.max(v));
        let gain = |edge: &(usize, usize, f64)| aim.sign() * edge.2;
        edges.sort_by(|a, b| ends(a).cmp(&ends(b)).then(gain(b).total_cmp(&gain(a))));
        edges.dedup_by_key(|edge| ends(edge));
        Self::from_edges(nodes, edges)
    }

    /// The number of rows, if the first nodes are joined only to the rest.
    pub(crate) fn rows(&self) -> Option<usize> {
        let rows = self.edges().last()?.0 + 1;
        self.edges().iter().all(|edge| edge.1 >= rows).then_some(rows)
    }

    /// The number of rows and the best assignment, if the graph is a matrix.
    pub(crate) fn assignment(&self, aim: Aim) -> Option<(usize, Assignment)> {
        let (rows, mut assigner) = (self.rows()?, Assigner::new());
        let columns = self.node_count() - rows;
        let best = if self.edge_count() == rows * columns {
            assigner.dense(self.weights(), columns, aim)
        } else {
            let cells = self.weighted_edges().map(|(u, v, weight)| (u, v - rows, weight));
            assigner.sparse(rows, columns, cells, aim)
        };
        Some((rows, best.ok()?.clone()))
    }
}
