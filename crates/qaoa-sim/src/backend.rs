use crate::{BitStrings, BoxError, Circuit};

/// The measurements of a circuit.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Samples {
    /// One string per shot; bit `i` is qubit `i`.
    pub bits: BitStrings,
    /// The share of the state's squared norm that a simulator truncated. It is 0 if the simulation
    /// was exact, and for hardware.
    pub discarded_weight: f64,
    /// For simulated noise, the number of draws of errors that the shots share.
    pub noise_draws: Option<usize>,
    /// For hardware, the device's name.
    pub device: Option<String>,
}

impl Samples {
    /// Exact measurements, as a backend of your own returns them.
    pub fn new(bits: BitStrings) -> Self {
        Self { bits, discarded_weight: 0.0, noise_draws: None, device: None }
    }
}

impl From<BitStrings> for Samples {
    fn from(bits: BitStrings) -> Self {
        Self::new(bits)
    }
}

/// Something that runs QAOA circuits: a simulator, or a quantum computer.
///
/// ```
/// use qaoa_sim::{Backend, BoxError, Circuit, Mps, QaoaSampler, Samples};
///
/// /// Refuses results that lost too much to truncation.
/// struct Strict(Mps);
///
/// impl Backend for Strict {
///     fn sample(&mut self, circuit: &Circuit, shots: usize, seed: u64) -> Result<Samples, BoxError> {
///         let samples = self.0.sample(circuit, shots, seed)?;
///         if samples.discarded_weight > 0.01 { Err("truncated".into()) } else { Ok(samples) }
///     }
/// }
///
/// let sampler = QaoaSampler::new().backend(Box::new(Strict(Mps::new())));
/// ```
pub trait Backend: Send {
    /// Measures every qubit `shots` times. A simulator's answer depends on the arguments alone;
    /// hardware uses the seed to tell one request from another.
    fn sample(&mut self, circuit: &Circuit, shots: usize, seed: u64) -> Result<Samples, BoxError>;
}
