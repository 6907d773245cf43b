//! The flags that choose a sampler, and the boxing of its parts.

use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser};
use fw_decomp::BoxError;
use fw_decomp::plugin::Graph;
use qaoa_sim::front::{Recipe, SAMPLERS, Sampler};
use qaoa_sim::{Backend, Circuit, Mps, Precision, Samples, Simulator, StateVector};
use qiskit_runtime_client::{Device, Noisy};

use crate::failure::Failure;
use crate::output::tell;
use crate::search::name;

pub fn sampler_names() -> PossibleValuesParser {
    SAMPLERS.map(|(name, help)| PossibleValue::new(name).help(help)).into()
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
    fn recipe(&self) -> Recipe {
        let (angles, layers) = (self.angles.clone(), self.layers.map(usize::from));
        Recipe { angles, layers, penalty: self.penalty, ..Recipe::default() }
    }

    pub fn circuit(&self, graph: &Graph) -> Result<Circuit, Failure> {
        Ok(self.recipe().qaoa().map_err(Failure::usage)?.circuit(graph)?)
    }
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Sampling")]
pub struct Sampling {
    /// Where QAOA runs [default: the cheaper simulator that is exact]
    #[arg(long)]
    backend: Option<BackendName>,
    #[command(flatten)]
    pub angles: AngleFlags,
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

    pub fn recipe(&self) -> Recipe {
        let backend_options = [
            self.backend.map(|_| "backend"),
            self.precision.map(|_| "precision"),
            self.max_bond.map(|_| "max_bond"),
        ];
        Recipe {
            backend_options: backend_options.into_iter().flatten().collect(),
            shots: self.shots.map(|shots| shots as usize),
            sweeps: self.sweeps,
            temperatures: self.temperatures,
            repair: self.repair,
            overlap_penalty: self.overlap_penalty,
            ..self.angles.recipe()
        }
    }

    /// The sampler that is named, or that the other flags imply, or else `usual`.
    /// A flag that would have no effect is refused.
    pub fn choose<'a>(
        &self,
        named: Option<&'a str>,
        usual: Option<&'a str>,
    ) -> Result<Option<&'a str>, Failure> {
        let recipe = self.recipe();
        let chosen = named.or(recipe.implied()).or(usual);
        if let Some((option, takers)) = recipe.unused_by(chosen) {
            let (flag, takers) = (option.replace('_', "-"), takers.join(" or "));
            return Err(Failure::usage(format!("--{flag} needs --sampler {takers}")));
        }
        let only_on =
            |backend| self.backend.is_none_or(|chosen| chosen == backend) || self.is_noisy();
        Err(Failure::usage(match chosen {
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
        sampler: &str,
        device: Option<Box<dyn Backend>>,
    ) -> Result<Sampler, Failure> {
        if device.is_none() && self.is_noisy() && sampler == "qaoa" {
            return Err(Failure::usage("only solve and sample take --backend noisy"));
        }
        let backend = device.unwrap_or_else(|| Box::new(Warnings::on(self.simulator())));
        self.recipe().build(sampler, backend).map_err(Failure::usage)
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
    pub fn describe(&self, sampler: &str) -> String {
        let angles = self.angles.angles.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
        let flags = [
            ("sampler", Some(sampler.to_owned())),
            ("shots", Some(self.recipe().shots(sampler).to_string())),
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

/// A smaller discarded weight is rounding.
pub const NEGLIGIBLE_LOSS: f64 = 1e-12;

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
        let lost = samples.discarded_weight.max(circuit.discarded_in_training());
        if lost > self.worst {
            tell(format!(
                "warning: the MPS had to truncate, with discarded weight {lost:.1e}; --max-bond sets the limit"
            ));
            self.worst = 2.0 * lost;
        }
        Ok(samples)
    }
}
