//! Extended FCFW: Algorithms 1 and 2 of arXiv:2509.10657.

use matching_core::{Round, derive_seed};

use super::useful::{Select, most_useful};
use super::{Fault, Fcfw, Parts, Step};
use crate::model::{EdgeSet, Mix, Problem, edge_set};
use crate::weights::Pool;
use crate::weights::subset::{best_subset, support};
use crate::{BoxError, Demand, MatchingSampler};

/// To choose the useful ones, a sampler is asked for this many matchings: all that its usual shots give.
const CANDIDATES: usize = 10_000;

pub(crate) struct Efcfw<'a> {
    demand: &'a Demand,
    problem: &'a Problem,
    round: Option<Round>,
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
            problem,
            round: None,
            seed,
            iteration: 0,
            track: Fcfw::new(problem, &Mix::default()),
            track_places: Vec::new(),
            pool: Pool::new(problem.demand()),
            weights: Vec::new(),
        }
    }

    /// Asks the sampler about the residual, and keeps `count` of its matchings.
    fn sample(
        &mut self,
        sampler: &mut dyn MatchingSampler,
        count: usize,
        select: Select,
        seed: u64,
    ) -> Result<Vec<EdgeSet>, BoxError> {
        let (graph, mix) = (self.demand.graph(), self.pool.mix(&self.weights));
        let residual = graph.with_weights(mix.residual(graph.weights()))?;
        let asked = if select == Select::Useful { count.max(CANDIDATES) } else { count };
        let matchings = sampler.sample(&residual, asked, seed)?;
        let sets = matchings.iter().take(asked).map(|matching| edge_set(self.demand, matching));
        let stray = |edge| format!("it returned the edge {edge:?}, which is not in the graph");
        let mut sets = sets.collect::<Result<Vec<_>, _>>().map_err(stray)?;
        let round = self.round.insert(sampler.last_round().unwrap_or_else(|| {
            let mut round = Round::default();
            (round.shots, round.valid, round.distinct) = (sets.len(), sets.len(), sets.len());
            round
        }));
        if select == Select::Useful {
            sets =
                most_useful(self.problem, sets, (&self.pool.sets, &mix), residual.weights(), count);
        }
        round.kept = sets.len();
        Ok(sets)
    }
}

impl Step for Efcfw<'_> {
    fn step(&mut self, parts: &mut Parts) -> Result<Option<Mix>, Fault> {
        let seed = derive_seed(self.seed, self.iteration);
        self.iteration += 1;
        if let Some(sampler) = &mut parts.sampler {
            let sets = self.sample(sampler, parts.samples, parts.select, seed);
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

    fn take_round(&mut self) -> Option<Round> {
        self.round.take()
    }

    /// Short, because an iteration may cost time on a quantum computer.
    fn patience(&self) -> usize {
        5
    }
}
