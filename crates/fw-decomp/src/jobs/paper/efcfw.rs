//! Extended FCFW: Algorithms 1 and 2 of arXiv:2509.10657.

use matching_core::derive_seed;

use super::Fault;
use super::{Fcfw, Parts, Step};
use crate::model::{EdgeSet, Mix, Problem, edge_set};
use crate::weights::Pool;
use crate::weights::subset::{best_subset, support};
use crate::{BoxError, Demand, MatchingSampler};

pub(crate) struct Efcfw<'a> {
    demand: &'a Demand,
    seed: u64,
    iteration: u64,
    /// Plain FCFW, run alongside on its own residual.
    track: Fcfw<'a>,
    /// The place in `pool` of each matching of the track.
    track_places: Vec<usize>,
    pool: Pool<'a>,
    weights: Vec<f64>,
}

impl<'a> Efcfw<'a> {
    pub fn new(demand: &'a Demand, problem: &'a Problem, seed: u64) -> Self {
        Self {
            demand,
            seed,
            iteration: 0,
            track: Fcfw::new(problem, &Mix::default()),
            track_places: Vec::new(),
            pool: Pool::new(problem.demand()),
            weights: Vec::new(),
        }
    }

    fn sample(
        &self,
        sampler: &mut dyn MatchingSampler,
        count: usize,
        seed: u64,
    ) -> Result<Vec<EdgeSet>, BoxError> {
        let graph = self.demand.graph();
        let residual =
            graph.with_weights(self.pool.mix(&self.weights).residual(graph.weights()))?;
        let matchings = sampler.sample(&residual, count, seed)?;
        let sets = matchings.iter().take(count).map(|matching| edge_set(self.demand, matching));
        let stray =
            |edge| format!("it returned the edge {edge:?}, which is not in the graph").into();
        sets.collect::<Result<_, _>>().map_err(stray)
    }
}

impl Step for Efcfw<'_> {
    fn step(&mut self, parts: &mut Parts) -> Result<Option<Mix>, Fault> {
        let seed = derive_seed(self.seed, self.iteration);
        self.iteration += 1;
        if let Some(sampler) = &mut parts.sampler {
            let sets = self.sample(sampler, parts.samples, seed);
            for set in sets.map_err(|source| Fault { component: "sampler", source })? {
                self.pool.insert(set);
            }
        }

        // The limit follows the track, so each length is compared with FCFW's at that length.
        // Once the track has stalled, it grows by one each time, as Algorithm 1 has it.
        let limit =
            self.track.step(parts)?.map_or(support(&self.weights).len() + 1, |mix| mix.len());
        for set in &self.track.pool.sets[self.track_places.len()..] {
            self.track_places.push(self.pool.insert(set.clone()));
        }
        let mut from_track = vec![0.0; self.pool.len()];
        for (&place, &weight) in self.track_places.iter().zip(&self.track.weights) {
            from_track[place] = weight;
        }

        self.weights = best_subset(&self.pool.problem, limit, &[&from_track, &self.weights], seed);
        let chosen = support(&self.weights);
        let mut fitted: Vec<f64> = chosen.iter().map(|&place| self.weights[place]).collect();
        parts.fit(&self.pool.problem.restricted(&chosen), &mut fitted)?;
        for (place, weight) in chosen.into_iter().zip(fitted) {
            self.weights[place] = weight;
        }
        Ok(Some(self.pool.mix(&self.weights)))
    }

    /// Short, because an iteration may cost time on a quantum computer.
    fn patience(&self) -> usize {
        5
    }
}
