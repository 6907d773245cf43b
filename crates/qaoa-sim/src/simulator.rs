use crate::mps::Chain;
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

    /// The expected energy: in closed form for one layer, and otherwise by simulation.
    pub fn expectation(&self, circuit: &Circuit) -> Result<f64, Error> {
        if let [only] = circuit.layers() {
            return Ok(closed_form::expectation(circuit.ising(), *only));
        }
        Ok(match self.chain_if_better(circuit, 0) {
            Some(chain) => self.mps.state_on(chain, circuit)?.expectation(),
            None => self.state_vector.state(circuit)?.expectation(),
        })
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
