use crate::cones::{Cones, MAX_CONE_AMPLITUDES};
use crate::mps::{Chain, beyond_rounding};
use crate::{Backend, BoxError, Circuit, Error, Mps, Samples, StateVector, closed_form};

/// Ordering the qubits takes about as long as a state vector of this many operations.
const ORDERING_FLOPS: f64 = 3e8;

/// The default [`Backend`]: whichever of [`StateVector`] and [`Mps`] is exact and cheaper.
///
/// If neither is exact it uses the MPS, and [`Samples::discarded_weight`] says what was lost.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Simulator {
    pub(crate) state_vector: StateVector,
    pub(crate) mps: Mps,
}

impl Simulator {
    /// Both simulators with their defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the state-vector simulator to choose from.
    pub fn state_vector(self, state_vector: StateVector) -> Self {
        Self { state_vector, ..self }
    }

    /// Sets the MPS simulator to choose from.
    pub fn mps(self, mps: Mps) -> Self {
        Self { mps, ..self }
    }

    /// The expected energy, as [`estimate`](Self::estimate) finds it. If that had to truncate, a
    /// warning is logged.
    pub fn expectation(&self, circuit: &Circuit) -> Result<f64, Error> {
        let (energy, lost) = self.estimate(circuit)?;
        if lost > 0.0 {
            log::warn!(
                "the expected energy is of a truncated state, with discarded weight {lost:.1e}"
            );
        }
        Ok(energy)
    }

    /// The expected energy, and the [weight](crate::MpsState::discarded_weight) that was discarded to
    /// get it. That is 0 wherever there is an exact way: the closed form of one layer, a state vector,
    /// an exact MPS, or the light cones of a sparse model, which are good to about six digits.
    pub fn estimate(&self, circuit: &Circuit) -> Result<(f64, f64), Error> {
        let (ising, layers) = (circuit.ising(), circuit.layers());
        if let [only] = layers {
            return Ok((closed_form::expectation(ising, *only), 0.0));
        }
        let Some(chain) = self.chain_if_better(circuit, 0) else {
            return Ok((self.state_vector.state(circuit)?.expectation(), 0.0));
        };
        let may_truncate = !self.mps.is_exact(&chain, layers.len()) || self.mps.has_threshold();
        if may_truncate && let Some(cones) = Cones::new(ising, layers.len(), MAX_CONE_AMPLITUDES)? {
            return Ok((cones.slope(layers)?.value, 0.0));
        }
        let state = self.mps.state_on(chain, circuit)?;
        Ok((state.expectation(), beyond_rounding(state.discarded_weight())))
    }

    pub(crate) fn chain_if_better(&self, circuit: &Circuit, shots: usize) -> Option<Chain> {
        let (dense_flops, layers) = (dense_flops(circuit), circuit.layers().len());
        let fits = self.state_vector.check_size(circuit.qubits()).is_ok();
        if fits && dense_flops < ORDERING_FLOPS {
            return None;
        }
        let chain = Chain::new(circuit.ising());
        let cheaper = self.mps.is_exact(&chain, layers) && chain.flops(layers, shots) < dense_flops;
        (cheaper || !fits).then_some(chain)
    }
}

pub(crate) fn dense_flops(circuit: &Circuit) -> f64 {
    let qubits = circuit.qubits() as f64;
    qubits.exp2() * (4.0 * qubits + 40.0) * circuit.layers().len() as f64
}

impl Backend for Simulator {
    fn sample(&mut self, circuit: &Circuit, shots: usize, seed: u64) -> Result<Samples, BoxError> {
        match self.chain_if_better(circuit, shots) {
            Some(chain) => Ok(self.mps.state_on(chain, circuit)?.samples(shots, seed)?),
            None => self.state_vector.sample(circuit, shots, seed),
        }
    }
}
