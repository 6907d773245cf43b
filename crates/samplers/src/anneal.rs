use matching_core::{Qubo, derive_seed};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::{BitStrings, Graph, InputError, Round, Selection};

/// The last temperature of the usual schedule, in mean positive weights.
const COLDEST: f64 = 0.02;
/// The first inverse temperature of `dimod.SimulatedAnnealingSampler`.
const UNSCALED_FIRST_BETA: f64 = 0.1;
/// A flip that costs this many temperatures is never taken.
const IMPOSSIBLE: f64 = 20.0;
/// The most sweeps. The list of their temperatures must fit in memory.
const MAX_SWEEPS: usize = 100_000_000;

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
    penalty: f64,
    cooling: Cooling,
    round: Option<Round>,
}

#[derive(Debug, Clone, Copy)]
enum Cooling {
    /// From the penalty to a fiftieth of the mean positive weight.
    Scaled,
    /// Between these multiples of the penalty.
    Between(f64, f64),
    Unscaled,
}

impl Default for AnnealSampler {
    fn default() -> Self {
        Self::new()
    }
}

impl AnnealSampler {
    /// 1,000 shots of 100 sweeps, and the paper's selection.
    pub fn new() -> Self {
        Self {
            shots: 1000,
            sweeps: 100,
            selection: Selection::new(),
            penalty: Qubo::PENALTY_FACTOR,
            cooling: Cooling::Scaled,
            round: None,
        }
    }

    /// An imitation of the annealer in the code of arXiv:2509.10657, as a control. Its inverse
    /// temperature rises linearly from 0.1 to twice the largest sum of a spin's absolute field and
    /// couplings, so it ends hotter as the weights shrink. Its penalty is a share of the signed sum.
    pub fn unscaled() -> Self {
        Self { cooling: Cooling::Unscaled, ..Self::new() }
    }

    /// Sets the [QUBO](Qubo)'s penalty, as a multiple of the sum of the weights. The default is 0.2.
    pub fn penalty(self, factor: f64) -> Self {
        Self { penalty: factor, ..self }
    }

    /// Cools geometrically from one multiple of the penalty to another.
    pub fn temperatures(self, first: f64, last: f64) -> Self {
        Self { cooling: Cooling::Between(first, last), ..self }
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
        InputError::check_setting(
            (1..=MAX_SWEEPS).contains(&self.sweeps),
            "sweeps",
            self.sweeps,
            "from 1 to 100,000,000",
        )?;
        let penalty = Qubo::with_penalty(graph, self.penalty)?.penalty();
        let (penalty, temperatures) = match self.cooling {
            Cooling::Scaled => {
                let positive =
                    graph.weights().iter().filter(|&&weight| weight > 0.0).count().max(1);
                (penalty, self.geometric(penalty, COLDEST / self.penalty / positive as f64))
            }
            Cooling::Between(first, last) => {
                let is_valid =
                    [first, last].iter().all(|multiple| (1e-100..=1e100).contains(multiple));
                InputError::check_setting(
                    is_valid,
                    "the temperatures",
                    (first, last),
                    "positive numbers",
                )?;
                (penalty, self.geometric(first * penalty, last / first))
            }
            Cooling::Unscaled => self.unscaled_schedule(graph),
        };
        let read = |shot| self.read(graph, penalty, &temperatures, derive_seed(seed, shot as u64));
        let reads: Vec<Vec<usize>> = (0..self.shots).into_par_iter().map(read).collect();
        let mut shots = BitStrings::new(graph.edge_count());
        for ones in reads {
            shots.push_ones(ones);
        }
        Ok(shots)
    }

    /// The temperature of each sweep, falling from `start` by the factor `fall` in all.
    fn geometric(&self, start: f64, fall: f64) -> Vec<f64> {
        let cooling = fall.powf(1.0 / self.sweeps as f64);
        std::iter::successors(Some(start * cooling), |hot| Some(hot * cooling))
            .take(self.sweeps)
            .collect()
    }

    /// The penalty and the temperatures of the paper's code.
    fn unscaled_schedule(&self, graph: &Graph) -> (f64, Vec<f64>) {
        let penalty = self.penalty * graph.weights().iter().sum::<f64>();
        let mut degrees = vec![0.0; graph.node_count()];
        for &(u, v) in graph.edges() {
            degrees[u] += 1.0;
            degrees[v] += 1.0;
        }
        let spin_sum = |(u, v, weight): (usize, usize, f64)| {
            let couplings = penalty / 4.0 * (degrees[u] + degrees[v] - 2.0);
            (weight / 2.0 - couplings).abs() + couplings.abs()
        };
        let last = 2.0 * graph.weighted_edges().map(spin_sum).fold(0.0, f64::max);
        let step = (last - UNSCALED_FIRST_BETA) / (self.sweeps - 1).max(1) as f64;
        (
            penalty,
            (0..self.sweeps)
                .map(|sweep| (UNSCALED_FIRST_BETA + step * sweep as f64).recip())
                .collect(),
        )
    }

    fn read(&self, graph: &Graph, penalty: f64, temperatures: &[f64], seed: u64) -> Vec<usize> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let is_heat_bath = matches!(self.cooling, Cooling::Unscaled);
        let mut on = vec![false; graph.edge_count()];
        let mut degree = vec![0i32; graph.node_count()];
        for &temperature in temperatures {
            for (on, (u, v, weight)) in on.iter_mut().zip(graph.weighted_edges()) {
                let clashes = degree[u] + degree[v] - 2 * i32::from(*on);
                let step = if *on { -1 } else { 1 };
                let rise = f64::from(step) * (penalty * f64::from(clashes) - weight);
                let flips = match is_heat_bath {
                    true => rng.random::<f64>() * (1.0 + (rise / temperature).exp()) < 1.0,
                    false if rise <= 0.0 => true,
                    false => {
                        rise < IMPOSSIBLE * temperature
                            && rng.random::<f64>() < (-rise / temperature).exp()
                    }
                };
                if flips {
                    *on = !*on;
                    degree[u] += step;
                    degree[v] += step;
                }
            }
        }
        (0..on.len()).filter(|&edge| on[edge]).collect()
    }
}

crate::samples_bit_strings!(AnnealSampler);
