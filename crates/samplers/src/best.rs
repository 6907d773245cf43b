use matching_core::Aim;

use crate::{BoxError, Graph, Matching, MatchingSampler};

/// The heaviest matchings, exactly: what the other samplers approximate, and so their control.
///
/// It uses no seed. Each matching costs at most one maximum-weight matching for each of its edges.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct BestSampler;

impl BestSampler {
    /// The sampler, which has no settings.
    pub fn new() -> Self {
        Self
    }
}

impl MatchingSampler for BestSampler {
    fn sample(&mut self, graph: &Graph, count: usize, _: u64) -> Result<Vec<Matching>, BoxError> {
        Ok(graph.best_matchings(Aim::Heaviest).take(count).collect())
    }
}
