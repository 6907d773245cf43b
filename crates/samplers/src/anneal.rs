use matching_core::{Qubo, derive_seed};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::{BitStrings, BoxError, Graph, InputError, Matching, MatchingSampler, Selection};

/// Metropolis annealing on the matching QUBO, by single bit flips, with one shot per read.
///
/// It cools geometrically from the penalty to a fiftieth of the mean positive weight. Reads run on
/// the current `rayon` thread pool, and each depends on the seed alone.
#[derive(Debug, Clone)]
#[must_use]
pub struct AnnealSampler {
    shots: usize,
    sweeps: usize,
    selection: Selection,
}

impl Default for AnnealSampler {
    fn default() -> Self {
        Self::new()
    }
}

impl AnnealSampler {
    /// 1,000 shots of 100 sweeps, and the paper's selection.
    pub fn new() -> Self {
        Self { shots: 1000, sweeps: 100, selection: Selection::new() }
    }

    /// Sets the number of reads per call.
    pub fn shots(self, shots: usize) -> Self {
        Self { shots, ..self }
    }

    /// Sets how often each bit is offered a flip in one read.
    pub fn sweeps(self, sweeps: usize) -> Self {
        Self { sweeps, ..self }
    }

    /// Sets the step from bit strings to matchings.
    pub fn selection(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// The raw bit strings of one call.
    pub fn bit_strings(&self, graph: &Graph, seed: u64) -> Result<BitStrings, InputError> {
        BitStrings::check_shots(graph.edge_count(), self.shots)?;
        InputError::check_setting(self.sweeps > 0, "sweeps", self.sweeps, "at least 1")?;
        let qubo = Qubo::new(graph);
        let read = |shot| self.read(qubo, derive_seed(seed, shot as u64));
        let reads: Vec<Vec<usize>> = (0..self.shots).into_par_iter().map(read).collect();
        let mut shots = BitStrings::new(graph.edge_count());
        reads.into_iter().for_each(|ones| shots.push_ones(ones));
        Ok(shots)
    }

    fn read(&self, qubo: Qubo<'_>, seed: u64) -> Vec<usize> {
        let (graph, penalty) = (qubo.graph(), qubo.penalty());
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let positive = graph.weights().iter().filter(|&&weight| weight > 0.0).count().max(1);
        // The penalty is a fifth of the positive weights' sum.
        let cooling = (0.1 / positive as f64).powf(1.0 / self.sweeps as f64);
        let mut temperature = penalty;
        let mut on = vec![false; graph.edge_count()];
        let mut degree = vec![0i32; graph.node_count()];
        for _ in 0..self.sweeps {
            temperature *= cooling;
            for (on, (u, v, weight)) in on.iter_mut().zip(graph.weighted_edges()) {
                let clashes = degree[u] + degree[v] - 2 * i32::from(*on);
                let step = if *on { -1 } else { 1 };
                let rise = f64::from(step) * (penalty * f64::from(clashes) - weight);
                let possible = rise < 20.0 * temperature;
                if rise <= 0.0 || (possible && rng.random::<f64>() < (-rise / temperature).exp()) {
                    *on = !*on;
                    degree[u] += step;
                    degree[v] += step;
                }
            }
        }
        (0..on.len()).filter(|&edge| on[edge]).collect()
    }
}

impl MatchingSampler for AnnealSampler {
    fn sample(
        &mut self,
        graph: &Graph,
        count: usize,
        seed: u64,
    ) -> Result<Vec<Matching>, BoxError> {
        Ok(self.selection.select(graph, &self.bit_strings(graph, seed)?, count)?)
    }
}
