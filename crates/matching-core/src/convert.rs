//! Conversions with other crates' types.

#[cfg(feature = "ndarray")]
mod with_ndarray {
    use ndarray::{Array2, ArrayView2};

    use crate::{Demand, Error};

    fn rows(matrix: ArrayView2<'_, f64>) -> Vec<Vec<f64>> {
        matrix.rows().into_iter().map(|row| row.to_vec()).collect()
    }

    impl Demand {
        /// [`Demand::from_symmetric`] for an `ndarray` matrix.
        pub fn from_symmetric_array(matrix: ArrayView2<'_, f64>) -> Result<Self, Error> {
            Self::from_symmetric(&rows(matrix))
        }

        /// [`Demand::from_bipartite`] for an `ndarray` matrix.
        pub fn from_bipartite_array(matrix: ArrayView2<'_, f64>) -> Result<Self, Error> {
            Self::from_bipartite(&rows(matrix))
        }

        /// The dense matrix: rows by columns if bipartite, otherwise symmetric.
        pub fn to_array(&self) -> Array2<f64> {
            let nodes = self.node_count();
            let mut matrix = Array2::zeros(self.sides().unwrap_or((nodes, nodes)));
            for (u, v, weight) in self.graph().weighted_edges() {
                if let Some((rows, _)) = self.sides() {
                    matrix[(u, v - rows)] = weight;
                } else {
                    matrix[(u, v)] = weight;
                    matrix[(v, u)] = weight;
                }
            }
            matrix
        }
    }
}

#[cfg(feature = "petgraph")]
mod with_petgraph {
    use petgraph::graph::{IndexType, NodeIndex, UnGraph};
    use petgraph::visit::EdgeRef;

    use crate::{Demand, Error, Graph};

    impl<N, Ix: IndexType> TryFrom<&UnGraph<N, f64, Ix>> for Graph {
        type Error = Error;

        fn try_from(graph: &UnGraph<N, f64, Ix>) -> Result<Self, Error> {
            let edges = graph.edge_references();
            let edges = edges.map(|e| (e.source().index(), e.target().index(), *e.weight()));
            Self::from_edges(graph.node_count(), edges)
        }
    }

    impl<N, Ix: IndexType> TryFrom<&UnGraph<N, f64, Ix>> for Demand {
        type Error = Error;

        fn try_from(graph: &UnGraph<N, f64, Ix>) -> Result<Self, Error> {
            Self::try_from(Graph::try_from(graph)?)
        }
    }

    impl From<&Graph> for UnGraph<(), f64> {
        fn from(graph: &Graph) -> Self {
            let mut converted = Self::with_capacity(graph.node_count(), graph.edge_count());
            for _ in 0..graph.node_count() {
                converted.add_node(());
            }
            for (u, v, weight) in graph.weighted_edges() {
                converted.add_edge(NodeIndex::new(u), NodeIndex::new(v), weight);
            }
            converted
        }
    }
}
