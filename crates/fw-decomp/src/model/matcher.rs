//! The heaviest matching of a problem's edges, by the fastest solver that applies.

use matching_core::{Aim, Assigner, Blossom, Graph};

use super::{EdgeSet, Problem, Work};

/// A matrix is solved whole if one cell in this many has an edge, or it has at most so many cells.
const CELLS_PER_EDGE: usize = 4;
const FEW_CELLS: usize = 256;
/// What a call costs, and each cell of a matrix, edge of a list, and edge of a general graph.
const CALL_WORK: Work = 300.0;
const CELL_WORK: Work = 9.0;
const EDGE_WORK: Work = 35.0;
const BLOSSOM_EDGE_WORK: Work = 70.0;
/// Beyond so many nodes, the augmenting paths of a list grow with the root of their number.
const SHORT_PATH_NODES: f64 = 1000.0;

/// Which matching of the residual a Frank-Wolfe or greedy step takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Oracle {
    /// The heaviest. With it, FCFW converges on every demand that fits.
    #[default]
    MaxWeight,
    /// The heaviest among the largest, as in the paper's code. It is often shorter on dense
    /// demands, and stalls on those that need small matchings.
    MaxCardinality,
}

/// Buffers that are reused from call to call.
#[derive(Debug, Default)]
pub(crate) struct Matcher {
    matrix: Vec<f64>,
    assigner: Assigner,
    blossom: Blossom,
}

fn is_dense(problem: &Problem, edges: usize) -> bool {
    problem.rows() * problem.columns() <= FEW_CELLS.max(CELLS_PER_EDGE * edges)
}

impl Matcher {
    /// What one matching of all the edges costs, with working out their gains.
    pub fn work(problem: &Problem) -> Work {
        CALL_WORK
            + match problem.edges() {
                edges if !problem.is_bipartite() => BLOSSOM_EDGE_WORK * edges as f64,
                edges if !is_dense(problem, edges) => {
                    EDGE_WORK
                        * edges as f64
                        * (problem.nodes() as f64 / SHORT_PATH_NODES).sqrt().max(1.0)
                }
                _ => CELL_WORK * (problem.rows() * problem.columns()) as f64,
            }
    }

    /// The heaviest matching. An edge that gains nothing is left out. `bonus` is empty, or gives
    /// for each node about how much of its edges' gains is due to it alone; that only saves time.
    pub fn heaviest(
        &mut self,
        problem: &Problem,
        bonus: &[f64],
        gain: impl FnMut(usize) -> f64,
    ) -> EdgeSet {
        self.heaviest_of(problem, 0..problem.edges(), bonus, gain)
    }

    /// The same among some of the edges, which are in ascending order.
    pub fn heaviest_of(
        &mut self,
        problem: &Problem,
        edges: impl ExactSizeIterator<Item = usize>,
        bonus: &[f64],
        mut gain: impl FnMut(usize) -> f64,
    ) -> EdgeSet {
        if !problem.is_bipartite() {
            return self.heaviest_by_blossom(problem, edges, gain);
        }
        let (rows, columns, cells) = (problem.rows(), problem.columns(), &problem.cells[..]);
        let found = if is_dense(problem, edges.len()) {
            self.matrix.clear();
            self.matrix.resize(rows * columns, 0.0);
            let matrix = &mut self.matrix[..];
            for edge in edges {
                matrix[cells[edge].0 as usize * columns + cells[edge].1 as usize] = gain(edge);
            }
            self.assigner.dense(matrix, columns, Aim::Heaviest)
        } else {
            if !bonus.is_empty() {
                self.assigner.start_from(problem.sides[1].iter().map(|&node| bonus[node]));
            }
            let cell = |edge: usize| (cells[edge].0 as usize, cells[edge].1 as usize, gain(edge));
            self.assigner.sparse(rows, columns, edges.map(cell), Aim::Heaviest)
        };
        let mut set = EdgeSet::with_capacity(rows);
        // Demands are bounded, so no gain is NaN and the solver has nothing to refuse.
        if let Ok(found) = found {
            for (row, column) in found.pairs() {
                set.extend(problem.edge_between(problem.sides[0][row], problem.sides[1][column]));
            }
        }
        set.sort_unstable();
        set
    }

    /// The same on any graph. With sides too, it is the quicker way where most gains are equal.
    pub fn heaviest_by_blossom(
        &mut self,
        problem: &Problem,
        edges: impl ExactSizeIterator<Item = usize>,
        mut gain: impl FnMut(usize) -> f64,
    ) -> EdgeSet {
        let graph = if edges.len() < problem.edges() {
            let ends = problem.graph.edges();
            let weighted = edges.map(|edge| (ends[edge].0, ends[edge].1, gain(edge)));
            Graph::from_edges(problem.nodes(), weighted)
        } else {
            problem.graph.with_weights(edges.map(gain).collect())
        };
        self.by_blossom(problem, Oracle::MaxWeight, graph.ok())
    }

    /// The oracle's matching under these edge weights. Ties fall as the blossom algorithm has
    /// them, as in the paper's tables, unless the demand is large enough for speed to matter.
    pub fn oracle(&mut self, problem: &Problem, oracle: Oracle, weights: Vec<f64>) -> EdgeSet {
        if oracle == Oracle::MaxWeight && problem.is_large() {
            return self.heaviest(problem, &[], |edge| weights[edge]);
        }
        self.by_blossom(problem, oracle, problem.graph.with_weights(weights).ok())
    }

    fn by_blossom(&mut self, problem: &Problem, oracle: Oracle, graph: Option<Graph>) -> EdgeSet {
        let Some(graph) = graph else { return EdgeSet::new() };
        let matching = match oracle {
            Oracle::MaxWeight => self.blossom.max_weight(&graph),
            Oracle::MaxCardinality => self.blossom.max_cardinality(&graph),
        };
        matching.edges().iter().filter_map(|&(u, v)| problem.edge_between(u, v)).collect()
    }
}
