//! The flags that choose a sampler, and the boxing of its parts.

use clap::ValueEnum;
use fw_decomp::{BoxError, Graph, Matching, MatchingSampler};
use matching_samplers::{AnnealSampler, BestSampler, BitStrings, RandomSampler, UniformSampler};
use qaoa_sim::{
    Angles, Backend, Circuit, ConstrainedSampler, Mps, Precision, QaoaSampler, Samples, Selection,
    Simulator, StateVector,
};
use qiskit_runtime_client::{Device, Noisy};

use crate::failure::Failure;
use crate::output::tell;
use crate::search::name;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum SamplerName {
    /// Each edge by a fair coin
    Random,
    /// Simulated annealing on the matching QUBO
    Anneal,
    /// An imitation of the annealer in the paper's code, as a control
    AnnealUnscaled,
    /// QAOA on the matching QUBO
    Qaoa,
    /// QAOA with a mixer that keeps to matchings, simulated exactly
    Constrained,
    /// Every matching with the same probability, as a control
    Uniform,
    /// The heaviest matchings, exactly
    Best,
}

impl SamplerName {
    fn anneals(self) -> bool {
        matches!(self, Self::Anneal | Self::AnnealUnscaled)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum BackendName {
    Statevector,
    Mps,
    /// A simulation with the calibrated errors of --device and --properties
    Noisy,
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
    /// The number of QAOA layers; a single pair of angles is repeated [default: 1, or 2 for constrained]
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..=100))]
    layers: Option<u8>,
    /// The QUBO's penalty on two edges that share a node, as a multiple of the sum of the positive weights [default: 0.2]
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    penalty: Option<f64>,
}

impl AngleFlags {
    pub fn sampler(&self) -> Result<QaoaSampler, Failure> {
        let sampler = QaoaSampler::new().penalty(self.penalty());
        Ok(match self.fixed()? {
            Some(angles) => sampler.angles(angles),
            None => sampler.layers(self.layers.map_or(1, usize::from)),
        })
    }

    fn constrained(&self) -> Result<ConstrainedSampler, Failure> {
        Ok(match (self.fixed()?, self.layers) {
            (Some(angles), _) => ConstrainedSampler::new().angles(angles),
            (None, Some(layers)) => ConstrainedSampler::new().layers(layers.into()),
            (None, None) => ConstrainedSampler::new(),
        })
    }

    fn penalty(&self) -> f64 {
        self.penalty.unwrap_or(matching_core::Qubo::PENALTY_FACTOR)
    }

    /// The angles of each layer, unless they are to be trained.
    fn fixed(&self) -> Result<Option<Vec<Angles>>, Failure> {
        let layers = self.layers.map(usize::from);
        let (pairs, odd) = self.angles.as_chunks::<2>();
        let angles: Vec<Angles> =
            pairs.iter().map(|&[beta, gamma]| Angles { beta, gamma }).collect();
        match (angles.len(), layers) {
            _ if !odd.is_empty() => {
                Err(Failure::usage("--angles takes pairs: BETA,GAMMA for each layer"))
            }
            (0, _) => Ok(None),
            (1, _) => Ok(Some(angles.repeat(layers.unwrap_or(1)))),
            (given, Some(layers)) if given != layers => {
                Err(Failure::usage(format!("--angles has {given} pairs, but --layers is {layers}")))
            }
            _ => Ok(Some(angles)),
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
    /// How often annealing offers each bit a flip in one read [default: 100]
    #[arg(long, value_name = "N")]
    sweeps: Option<usize>,
    /// Annealing's first and last temperature, as multiples of the penalty [default: from 1 to a fiftieth of the mean weight]
    #[arg(long, value_name = "FIRST,LAST", value_parser = two_numbers)]
    temperatures: Option<(f64, f64)>,
    /// The state vector's precision [default: f64]
    #[arg(long)]
    precision: Option<PrecisionName>,
    /// The MPS's largest bond dimension [default: exact if affordable, or else 64]
    #[arg(long, value_name = "N")]
    max_bond: Option<usize>,
    /// Multiply every error of the noisy backend [default: 1]
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    noise_scale: Option<f64>,
    /// The draws of gate errors that noisy shots share [default: one each, or as many as ten seconds allow]
    #[arg(long, value_name = "N")]
    noise_draws: Option<usize>,
    /// Repair a bit string that is not a matching, instead of dropping it
    #[arg(long)]
    repair: bool,
    /// From 0 to 1: how much to prefer matchings that share few edges
    #[arg(long, value_name = "SHARE", default_value_t = 0.0)]
    overlap_penalty: f64,
}

fn two_numbers(text: &str) -> Result<(f64, f64), &'static str> {
    let numbers =
        text.split_once(',').and_then(|(first, last)| first.parse().ok().zip(last.parse().ok()));
    numbers.ok_or("expected two numbers, as in 1,0.01")
}

pub enum Sampler {
    Uniform(UniformSampler),
    Constrained(ConstrainedSampler),
    Random(RandomSampler),
    Anneal(AnnealSampler),
    Qaoa(QaoaSampler),
    Best,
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
            Self::Best => Ok(BitStrings::new(graph.edge_count()).into()),
        }
    }
}

impl Sampling {
    pub fn on_hardware(&self) -> bool {
        self.backend == Some(BackendName::Ibm)
    }

    pub fn is_noisy(&self) -> bool {
        self.backend == Some(BackendName::Noisy)
    }

    /// The route has the run's seed, as in `circuit`.
    pub fn noisy(&self, device: Device, seed: u64) -> Box<dyn Backend> {
        let noisy = Noisy::new(device)
            .simulator(self.either())
            .scale(self.noise_scale.unwrap_or(1.0))
            .route_seed(seed);
        let noisy = if let Some(draws) = self.noise_draws { noisy.draws(draws) } else { noisy };
        Box::new(Warnings::on(Box::new(noisy)))
    }

    pub fn shots(&self, sampler: SamplerName) -> usize {
        self.shots.map_or(if sampler.anneals() { 1000 } else { 10_000 }, |shots| shots as usize)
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
        let only_on =
            |backend| self.backend.is_none_or(|chosen| chosen == backend) || self.is_noisy();
        self.selection().validate()?;
        Err(Failure::usage(match chosen {
            None if self.shots.is_some() || self.selection() != Selection::new() => {
                "--shots, --repair and --overlap-penalty need --sampler"
            }
            Some(SamplerName::Best)
                if self.shots.is_some() || self.selection() != Selection::new() =>
            {
                "--sampler best takes no --shots, --repair or --overlap-penalty"
            }
            Some(SamplerName::Constrained) if tuned || self.backend.is_some() => {
                "--sampler constrained has its own simulator, with one amplitude for each of up to 12 million matchings; --backend, --precision and --max-bond need --sampler qaoa"
            }
            _ if self.angles.penalty.is_some()
                && !chosen.is_some_and(|name| name.anneals() || name == SamplerName::Qaoa) =>
            {
                "--penalty needs --sampler qaoa, anneal or anneal-unscaled"
            }
            _ if self.sweeps.is_some() && !chosen.is_some_and(SamplerName::anneals) => {
                "--sweeps needs --sampler anneal or anneal-unscaled"
            }
            _ if self.temperatures.is_some() && chosen != Some(SamplerName::Anneal) => {
                "--temperatures needs --sampler anneal"
            }
            Some(name)
                if quantum && !matches!(name, SamplerName::Qaoa | SamplerName::Constrained) =>
            {
                "--backend, --angles, --layers, --precision and --max-bond need --sampler qaoa"
            }
            _ if !self.is_noisy() && (self.noise_scale.is_some() || self.noise_draws.is_some()) => {
                "--noise-scale and --noise-draws need --backend noisy"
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

    /// `device` is the backend of a real or noisy device, for the commands that have one.
    pub fn build(
        &self,
        sampler: SamplerName,
        device: Option<Box<dyn Backend>>,
    ) -> Result<Sampler, Failure> {
        let (shots, selection) = (self.shots(sampler), self.selection());
        Ok(match sampler {
            SamplerName::Random => {
                Sampler::Random(RandomSampler::new().shots(shots).selection(selection))
            }
            SamplerName::Anneal | SamplerName::AnnealUnscaled => {
                let mut annealer = match (sampler, self.temperatures) {
                    (SamplerName::AnnealUnscaled, _) => AnnealSampler::unscaled(),
                    (_, Some((first, last))) => AnnealSampler::new().temperatures(first, last),
                    _ => AnnealSampler::new(),
                };
                if let Some(sweeps) = self.sweeps {
                    annealer = annealer.sweeps(sweeps);
                }
                Sampler::Anneal(
                    annealer.penalty(self.angles.penalty()).shots(shots).selection(selection),
                )
            }
            SamplerName::Uniform => {
                Sampler::Uniform(UniformSampler::new().shots(shots).selection(selection))
            }
            SamplerName::Constrained => {
                Sampler::Constrained(self.angles.constrained()?.shots(shots).selection(selection))
            }
            SamplerName::Best => Sampler::Best,
            SamplerName::Qaoa => {
                let backend = match device {
                    None if self.is_noisy() => {
                        return Err(Failure::usage("only solve and sample take --backend noisy"));
                    }
                    device => device.unwrap_or_else(|| Box::new(Warnings::on(self.simulator()))),
                };
                Sampler::Qaoa(
                    self.angles.sampler()?.backend(backend).shots(shots).selection(selection),
                )
            }
        })
    }

    pub fn circuit(&self, graph: &Graph) -> Result<Circuit, Failure> {
        Ok(self.angles.sampler()?.circuit(graph)?)
    }

    fn state_vector(&self) -> StateVector {
        StateVector::new().precision(if self.precision == Some(PrecisionName::F32) {
            Precision::F32
        } else {
            Precision::F64
        })
    }

    fn mps(&self) -> Mps {
        self.max_bond.map_or_else(Mps::new, |bond| Mps::new().max_bond(bond))
    }

    fn either(&self) -> Simulator {
        Simulator::new().state_vector(self.state_vector()).mps(self.mps())
    }

    fn simulator(&self) -> Box<dyn Backend> {
        match self.backend {
            Some(BackendName::Statevector) => Box::new(self.state_vector()),
            Some(BackendName::Mps) => Box::new(self.mps()),
            _ => Box::new(self.either()),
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
            ("noise-scale", self.noise_scale.map(|scale| scale.to_string())),
            ("noise-draws", self.noise_draws.map(|draws| draws.to_string())),
            ("penalty", self.angles.penalty.map(|factor| factor.to_string())),
            ("sweeps", self.sweeps.map(|sweeps| sweeps.to_string())),
            ("temperatures", self.temperatures.map(|(first, last)| format!("{first},{last}"))),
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

/// The number of shots that are matchings of the graph.
pub fn valid_shots(graph: &Graph, samples: &Samples) -> usize {
    samples
        .bits
        .iter()
        .map(|ones| Matching::new(ones.map(|edge| graph.edges()[edge])))
        .filter(Result::is_ok)
        .count()
}

/// A smaller discarded weight is rounding.
const NEGLIGIBLE_LOSS: f64 = 1e-12;

/// Tells the user where a simulation is not exact.
struct Warnings {
    inner: Box<dyn Backend>,
    /// The loss above which the next warning is given.
    worst: f64,
    told_draws: Option<usize>,
}

impl Warnings {
    fn on(inner: Box<dyn Backend>) -> Self {
        Self { inner, worst: NEGLIGIBLE_LOSS, told_draws: None }
    }
}

impl Backend for Warnings {
    fn sample(&mut self, circuit: &Circuit, shots: usize, seed: u64) -> Result<Samples, BoxError> {
        let samples = self.inner.sample(circuit, shots, seed)?;
        if let Some(draws) = samples
            .noise_draws
            .filter(|&draws| draws < shots && self.told_draws.replace(draws).is_none())
        {
            tell(format!(
                "note: {shots} shots share {draws} draws of gate errors; --noise-draws sets that"
            ));
        }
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
