//! The flags that choose a sampler, and the boxing of its parts.

use clap::ValueEnum;
use fw_decomp::{BoxError, Graph, MatchingSampler};
use matching_samplers::{AnnealSampler, RandomSampler};
use qaoa_sim::{
    Angles, Backend, Circuit, Mps, Precision, QaoaSampler, Samples, Selection, Simulator,
    StateVector,
};

use crate::failure::Failure;
use crate::output::tell;
use crate::search::name;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum SamplerName {
    Random,
    Anneal,
    Qaoa,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum BackendName {
    Statevector,
    Mps,
    Ibm,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum PrecisionName {
    F64,
    F32,
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Sampling")]
pub struct AngleFlags {
    /// Fixed QAOA angles, one pair per layer [default: trained]
    #[arg(long, value_name = "BETA,GAMMA", value_delimiter = ',', allow_hyphen_values = true)]
    angles: Vec<f64>,
    /// The number of QAOA layers; a single pair of angles is repeated [default: 1]
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..=100))]
    layers: Option<u8>,
}

impl AngleFlags {
    pub fn sampler(&self) -> Result<QaoaSampler, Failure> {
        let layers = self.layers.map(usize::from);
        let (pairs, odd) = self.angles.as_chunks::<2>();
        let angles: Vec<Angles> =
            pairs.iter().map(|&[beta, gamma]| Angles { beta, gamma }).collect();
        match (angles.len(), layers) {
            _ if !odd.is_empty() => {
                Err(Failure::usage("--angles takes pairs: BETA,GAMMA for each layer"))
            }
            (0, _) => Ok(QaoaSampler::new().layers(layers.unwrap_or(1))),
            (1, _) => Ok(QaoaSampler::new().angles(angles.repeat(layers.unwrap_or(1)))),
            (given, Some(layers)) if given != layers => {
                Err(Failure::usage(format!("--angles has {given} pairs, but --layers is {layers}")))
            }
            _ => Ok(QaoaSampler::new().angles(angles)),
        }
    }
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Sampling")]
pub struct Sampling {
    /// Where QAOA runs [default: the cheaper simulator that is exact]
    #[arg(long)]
    backend: Option<BackendName>,
    #[command(flatten)]
    angles: AngleFlags,
    /// Bit strings per round [default: 10000, or 1000 for anneal]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    shots: Option<u32>,
    /// The state vector's precision [default: f64]
    #[arg(long)]
    precision: Option<PrecisionName>,
    /// The MPS's largest bond dimension [default: exact if affordable, or else 64]
    #[arg(long, value_name = "N")]
    max_bond: Option<usize>,
    /// Repair a bit string that is not a matching, instead of dropping it
    #[arg(long)]
    repair: bool,
    /// From 0 to 1: how much to prefer matchings that share few edges
    #[arg(long, value_name = "SHARE", default_value_t = 0.0)]
    overlap_penalty: f64,
}

pub enum Sampler {
    Random(RandomSampler),
    Anneal(AnnealSampler),
    Qaoa(QaoaSampler),
}

impl Sampler {
    pub fn boxed(self) -> Box<dyn MatchingSampler> {
        match self {
            Self::Random(sampler) => Box::new(sampler),
            Self::Anneal(sampler) => Box::new(sampler),
            Self::Qaoa(sampler) => Box::new(sampler),
        }
    }

    pub fn measure(&mut self, graph: &Graph, seed: u64) -> Result<Samples, BoxError> {
        match self {
            Self::Random(sampler) => Ok(sampler.bit_strings(graph, seed)?.into()),
            Self::Anneal(sampler) => Ok(sampler.bit_strings(graph, seed)?.into()),
            Self::Qaoa(sampler) => sampler.measure(graph, seed),
        }
    }
}

impl Sampling {
    pub fn on_hardware(&self) -> bool {
        self.backend == Some(BackendName::Ibm)
    }

    pub fn shots(&self, sampler: SamplerName) -> usize {
        self.shots.map_or(if sampler == SamplerName::Anneal { 1000 } else { 10_000 }, |shots| {
            shots as usize
        })
    }

    pub fn selection(&self) -> Selection {
        Selection::new().repair(self.repair).overlap_penalty(self.overlap_penalty)
    }

    /// The sampler that is named, or that the other flags imply, or else `usual`.
    /// A flag that would have no effect is refused.
    pub fn choose(
        &self,
        named: Option<SamplerName>,
        usual: Option<SamplerName>,
    ) -> Result<Option<SamplerName>, Failure> {
        let tuned = self.precision.is_some() || self.max_bond.is_some();
        let quantum = tuned
            || self.backend.is_some()
            || !self.angles.angles.is_empty()
            || self.angles.layers.is_some();
        let chosen = named.or(quantum.then_some(SamplerName::Qaoa)).or(usual);
        let only_on = |backend| self.backend.is_none_or(|chosen| chosen == backend);
        self.selection().validate()?;
        Err(Failure::usage(match chosen {
            None if self.shots.is_some() || self.selection() != Selection::new() => {
                "--shots, --repair and --overlap-penalty need --sampler"
            }
            Some(SamplerName::Random | SamplerName::Anneal) if quantum => {
                "--backend, --angles, --layers, --precision and --max-bond need --sampler qaoa"
            }
            _ if self.precision == Some(PrecisionName::F32)
                && !only_on(BackendName::Statevector) =>
            {
                "--precision f32 needs --backend statevector"
            }
            _ if self.max_bond.is_some() && !only_on(BackendName::Mps) => {
                "--max-bond needs --backend mps"
            }
            _ => return Ok(chosen),
        }))
    }

    /// `hardware` is the backend to use if `on_hardware`.
    pub fn build(
        &self,
        sampler: SamplerName,
        hardware: Option<Box<dyn Backend>>,
    ) -> Result<Sampler, Failure> {
        let (shots, selection) = (self.shots(sampler), self.selection());
        Ok(match sampler {
            SamplerName::Random => {
                Sampler::Random(RandomSampler::new().shots(shots).selection(selection))
            }
            SamplerName::Anneal => {
                Sampler::Anneal(AnnealSampler::new().shots(shots).selection(selection))
            }
            SamplerName::Qaoa => {
                let backend = hardware.unwrap_or_else(|| {
                    Box::new(WarnOfTruncation { inner: self.simulator(), worst: 1e-12 })
                });
                Sampler::Qaoa(
                    self.angles.sampler()?.backend(backend).shots(shots).selection(selection),
                )
            }
        })
    }

    pub fn circuit(&self, graph: &Graph) -> Result<Circuit, Failure> {
        Ok(self.angles.sampler()?.circuit(graph)?)
    }

    fn simulator(&self) -> Box<dyn Backend> {
        let precision = if self.precision == Some(PrecisionName::F32) {
            Precision::F32
        } else {
            Precision::F64
        };
        let state_vector = StateVector::new().precision(precision);
        let mps = self.max_bond.into_iter().fold(Mps::new(), Mps::max_bond);
        match self.backend {
            Some(BackendName::Statevector) => Box::new(state_vector),
            Some(BackendName::Mps) => Box::new(mps),
            _ => Box::new(Simulator::new().state_vector(state_vector).mps(mps)),
        }
    }

    /// The flags that shape the samples. Checkpoints are matched by this text, so it must not change.
    pub fn describe(&self, sampler: SamplerName) -> String {
        let angles = self.angles.angles.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
        let flags = [
            ("sampler", Some(name(sampler))),
            ("shots", Some(self.shots(sampler).to_string())),
            ("backend", self.backend.map(name)),
            ("angles", Some(angles).filter(|angles| !angles.is_empty())),
            ("layers", self.angles.layers.map(|layers| layers.to_string())),
            ("precision", self.precision.map(name)),
            ("max-bond", self.max_bond.map(|bond| bond.to_string())),
            ("repair", self.repair.then(String::new)),
            (
                "overlap-penalty",
                (self.overlap_penalty != 0.0).then(|| self.overlap_penalty.to_string()),
            ),
        ];
        let given = flags
            .into_iter()
            .filter_map(|(flag, value)| Some(format!("--{flag} {}", value?).trim_end().to_owned()));
        given.collect::<Vec<_>>().join(" ")
    }
}

struct WarnOfTruncation {
    inner: Box<dyn Backend>,
    /// The loss above which the next warning is given.
    worst: f64,
}

impl Backend for WarnOfTruncation {
    fn sample(&mut self, circuit: &Circuit, shots: usize, seed: u64) -> Result<Samples, BoxError> {
        let samples = self.inner.sample(circuit, shots, seed)?;
        let lost = samples.discarded_weight;
        if lost > self.worst {
            tell(format!(
                "warning: the MPS had to truncate, with discarded weight {lost:.1e}; --max-bond sets the limit"
            ));
            self.worst = 2.0 * lost;
        }
        Ok(samples)
    }
}
