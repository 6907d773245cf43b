//! The samplers by name, for the command and the Python package. This module is no part of the
//! crate's API, and may change in any release.

use matching_core::{BoxError, Graph, MatchingSampler, Qubo, Selection};
use matching_samplers::{AnnealSampler, BestSampler, RandomSampler, UniformSampler};

use crate::{Angles, Backend, ConstrainedSampler, QaoaSampler, Samples};

/// Each sampler's name, and what it does.
pub const SAMPLERS: [(&str, &str); 7] = [
    ("random", "Each edge by a fair coin"),
    ("anneal", "Simulated annealing on the matching QUBO"),
    ("anneal-unscaled", "An imitation of the annealer in the paper's code, as a control"),
    ("qaoa", "QAOA on the matching QUBO"),
    ("constrained", "QAOA with a mixer that keeps to matchings, simulated exactly"),
    ("uniform", "Every matching with the same probability, as a control"),
    ("best", "The heaviest matchings, exactly"),
];
const ANNEALERS: &[&str] = &["anneal", "anneal-unscaled"];
const OF_SHOTS: &[&str] =
    &["random", "anneal", "anneal-unscaled", "qaoa", "constrained", "uniform"];

/// The options of any sampler. What is not set has the sampler's default.
#[derive(Debug, Clone, Default)]
pub struct Recipe {
    /// The options given for QAOA's backend, by name. The caller builds that.
    pub backend_options: Vec<&'static str>,
    pub shots: Option<usize>,
    pub layers: Option<usize>,
    /// Beta and gamma for each layer in turn, or for one layer that is repeated.
    pub angles: Vec<f64>,
    pub penalty: Option<f64>,
    pub sweeps: Option<usize>,
    pub temperatures: Option<(f64, f64)>,
    pub repair: bool,
    pub overlap_penalty: f64,
}

/// A sampler that also gives its raw shots.
#[derive(Debug)]
pub enum Sampler {
    Uniform(UniformSampler),
    Constrained(ConstrainedSampler),
    Random(RandomSampler),
    Anneal(AnnealSampler),
    Qaoa(QaoaSampler),
    Best,
}

impl Recipe {
    /// The sampler that the options imply.
    pub fn implied(&self) -> Option<&'static str> {
        let is_plain = self.backend_options.is_empty() && self.angles.is_empty();
        (!is_plain || self.layers.is_some()).then_some("qaoa")
    }

    /// The first option that would have no effect on this sampler, and the samplers that take it.
    pub fn unused_by(&self, name: Option<&str>) -> Option<(&'static str, &'static [&'static str])> {
        let options: [(bool, &str, &[&str]); 9] = [
            (
                !self.backend_options.is_empty(),
                self.backend_options.first().unwrap_or(&""),
                &["qaoa"],
            ),
            (self.layers.is_some(), "layers", &["qaoa", "constrained"]),
            (!self.angles.is_empty(), "angles", &["qaoa", "constrained"]),
            (self.penalty.is_some(), "penalty", &["qaoa", "anneal", "anneal-unscaled"]),
            (self.sweeps.is_some(), "sweeps", ANNEALERS),
            (self.temperatures.is_some(), "temperatures", &["anneal"]),
            (self.shots.is_some(), "shots", OF_SHOTS),
            (self.repair, "repair", OF_SHOTS),
            (self.overlap_penalty != 0.0, "overlap_penalty", OF_SHOTS),
        ];
        let is_taken = |takers: &[&str]| name.is_some_and(|name| takers.contains(&name));
        let unused =
            options.into_iter().find(|(is_given, _, takers)| *is_given && !is_taken(takers));
        unused.map(|(_, option, takers)| (option, takers))
    }

    pub fn shots(&self, name: &str) -> usize {
        self.shots.unwrap_or(if ANNEALERS.contains(&name) { 1000 } else { 10_000 })
    }

    pub fn selection(&self) -> Selection {
        Selection::new().repair(self.repair).overlap_penalty(self.overlap_penalty)
    }

    /// The angles of each layer, unless they are to be trained.
    fn fixed_angles(&self) -> Result<Option<Vec<Angles>>, String> {
        let (pairs, odd) = self.angles.as_chunks::<2>();
        let angles = Vec::from_iter(pairs.iter().map(|&[beta, gamma]| Angles { beta, gamma }));
        match (angles.len(), self.layers) {
            _ if !odd.is_empty() => {
                Err("the angles are pairs: beta and gamma for each layer".into())
            }
            (0, _) => Ok(None),
            (1, layers) => Ok(Some(angles.repeat(layers.unwrap_or(1)))),
            (given, Some(layers)) if given != layers => {
                Err(format!("the angles are {given} pairs, but the layers are {layers}"))
            }
            _ => Ok(Some(angles)),
        }
    }

    pub fn qaoa(&self) -> Result<QaoaSampler, String> {
        let sampler = QaoaSampler::new().penalty(self.penalty.unwrap_or(Qubo::PENALTY_FACTOR));
        Ok(match self.fixed_angles()? {
            Some(angles) => sampler.angles(angles),
            None => sampler.layers(self.layers.unwrap_or(1)),
        })
    }

    /// Only QAOA uses the backend.
    pub fn build(&self, name: &str, backend: Box<dyn Backend>) -> Result<Sampler, String> {
        let (shots, selection) = (self.shots(name), self.selection());
        selection.validate().map_err(|error| error.to_string())?;
        Ok(match name {
            "random" => Sampler::Random(RandomSampler::new().shots(shots).selection(selection)),
            "uniform" => Sampler::Uniform(UniformSampler::new().shots(shots).selection(selection)),
            "best" => Sampler::Best,
            "qaoa" => {
                Sampler::Qaoa(self.qaoa()?.backend(backend).shots(shots).selection(selection))
            }
            "constrained" => {
                let sampler = ConstrainedSampler::new().shots(shots).selection(selection);
                Sampler::Constrained(match self.fixed_angles()? {
                    Some(angles) => sampler.angles(angles),
                    None => self.layers.into_iter().fold(sampler, ConstrainedSampler::layers),
                })
            }
            "anneal" | "anneal-unscaled" => {
                let annealer = match (name, self.temperatures) {
                    ("anneal-unscaled", _) => AnnealSampler::unscaled(),
                    (_, Some((first, last))) => AnnealSampler::new().temperatures(first, last),
                    _ => AnnealSampler::new(),
                };
                let annealer = self.sweeps.into_iter().fold(annealer, AnnealSampler::sweeps);
                let annealer = self.penalty.into_iter().fold(annealer, AnnealSampler::penalty);
                Sampler::Anneal(annealer.shots(shots).selection(selection))
            }
            _ => {
                let names = SAMPLERS.map(|sampler| sampler.0).join(", ");
                return Err(format!("sampler is {name:?}, and must be one of {names}"));
            }
        })
    }
}

impl Sampler {
    pub fn boxed(self) -> Box<dyn MatchingSampler> {
        match self {
            Self::Random(sampler) => Box::new(sampler),
            Self::Anneal(sampler) => Box::new(sampler),
            Self::Qaoa(sampler) => Box::new(sampler),
            Self::Uniform(sampler) => Box::new(sampler),
            Self::Constrained(sampler) => Box::new(sampler),
            Self::Best => Box::new(BestSampler::new()),
        }
    }

    pub fn measure(&mut self, graph: &Graph, seed: u64) -> Result<Samples, BoxError> {
        match self {
            Self::Random(sampler) => Ok(sampler.bit_strings(graph, seed)?.into()),
            Self::Anneal(sampler) => Ok(sampler.bit_strings(graph, seed)?.into()),
            Self::Qaoa(sampler) => sampler.measure(graph, seed),
            Self::Uniform(sampler) => Ok(sampler.bit_strings(graph, seed)?.into()),
            Self::Constrained(sampler) => Ok(sampler.measure(graph, seed)?.0.into()),
            Self::Best => Err("the best matchings are no shots".into()),
        }
    }
}
