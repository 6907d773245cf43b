use crate::{Error, Graph};

/// Maximum-weight matching as unconstrained binary minimisation, with one variable per edge:
///
/// `C(x) = -Σ wᵢ xᵢ + λ Σ xᵢ xⱼ`, where the second sum takes each pair of edges that meet once.
///
/// The penalty is `λ = 0.2 Σ max(wᵢ, 0)`. That is the rule of arXiv:2509.10657 when no weight is
/// negative, and it stays positive on a residual whose signed sum does not.
#[derive(Debug, Clone, Copy)]
pub struct Qubo<'a> {
    graph: &'a Graph,
    penalty: f64,
}

impl<'a> Qubo<'a> {
    /// The paper's penalty, as a multiple of the sum of the positive weights.
    pub const PENALTY_FACTOR: f64 = 0.2;

    /// The QUBO of a graph.
    pub fn new(graph: &'a Graph) -> Self {
        Self::scaled(graph, Self::PENALTY_FACTOR)
    }

    /// The QUBO whose penalty is `factor` times the sum of the positive weights.
    ///
    /// # Errors
    /// Unless the factor is from 1e-9 to 1e9.
    pub fn with_penalty(graph: &'a Graph, factor: f64) -> Result<Self, Error> {
        Error::check_setting(
            (1e-9..=1e9).contains(&factor),
            "the penalty factor",
            factor,
            "from 1e-9 to 1e9",
        )?;
        Ok(Self::scaled(graph, factor))
    }

    fn scaled(graph: &'a Graph, factor: f64) -> Self {
        let positive: f64 = graph.weights().iter().map(|weight| weight.max(0.0)).sum();
        // With nothing to gain, any positive penalty has the same minimum.
        Self { graph, penalty: if positive > 0.0 { factor * positive } else { 1.0 } }
    }

    /// The graph, whose weights are the linear terms with their signs reversed.
    pub fn graph(&self) -> &'a Graph {
        self.graph
    }

    /// The penalty `λ`.
    pub fn penalty(&self) -> f64 {
        self.penalty
    }

    /// The pairs `(i, j)` of edge indices that meet at a node, with `i < j`, in ascending order.
    ///
    /// # Errors
    /// If there are more than 50 million. They grow with the square of each node's degree.
    pub fn conflicts(&self) -> Result<Vec<(usize, usize)>, Error> {
        let ends = self.graph.edges().iter().enumerate();
        let mut ends: Vec<_> = ends.flat_map(|(index, &(u, v))| [(u, index), (v, index)]).collect();
        ends.sort_unstable();
        let stars = || ends.chunk_by(|a, b| a.0 == b.0);
        let count: usize = stars().map(|star| star.len() * (star.len() - 1) / 2).sum();
        let name = "the number of pairs of edges that meet";
        Error::check_setting(count <= 50_000_000, name, count, "at most 50,000,000")?;
        let mut pairs = Vec::with_capacity(count);
        for star in stars() {
            for (place, &(_, first)) in star.iter().enumerate() {
                pairs.extend(star[place + 1..].iter().map(|&(_, second)| (first, second)));
            }
        }
        pairs.sort_unstable();
        Ok(pairs)
    }
}
