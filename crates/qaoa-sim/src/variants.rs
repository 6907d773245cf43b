//! Circuits that differ from one another only in the angles of single gates, as noisy runs do.

use crate::mps::Chain;
use crate::{Angles, Circuit, Error, InputError, Ising, Samples, Simulator};

/// Runs many variants of one circuit, whose qubits it lines up only once.
#[derive(Debug)]
pub struct Variants<'a> {
    simulator: &'a Simulator,
    circuit: &'a Circuit,
    chain: Option<Chain>,
}

impl Simulator {
    /// Prepares to run variants of a circuit.
    pub fn variants<'a>(&'a self, circuit: &'a Circuit) -> Variants<'a> {
        Variants { simulator: self, circuit, chain: self.chain_if_better(circuit, 0) }
    }
}

impl Variants<'_> {
    /// A rough count of the operations in one variant, without its shots.
    pub fn work(&self) -> f64 {
        let layers = self.circuit.layers().len();
        match &self.chain {
            Some(chain) => {
                chain.flops_within(layers, 0, self.simulator.mps.bond_limit(chain, layers) as f64)
            }
            None => crate::simulator::dense_flops(self.circuit),
        }
    }

    /// Whether two can run side by side. A large state vector has every thread and most of the memory.
    pub fn are_small(&self) -> bool {
        self.chain.is_some() || self.circuit.qubits() <= crate::state_vector::SMALL_QUBITS
    }

    /// The shots of the circuit whose cost layers are `exp(-iH)` for each of these Hamiltonians.
    /// The mixers stay.
    ///
    /// # Errors
    /// Unless there is one Hamiltonian for each layer, with the circuit's qubits and no other couplings.
    pub fn sample(&self, costs: Vec<Ising>, shots: usize, seed: u64) -> Result<Samples, Error> {
        let (base, layers) = (self.circuit.ising(), self.circuit.layers());
        let fits = |cost: &Ising| {
            cost.qubits() == base.qubits()
                && cost
                    .couplings()
                    .edges()
                    .iter()
                    .all(|&(a, b)| base.couplings().edge_index(a, b).is_some())
        };
        let allowed = "one for each layer, on the circuit's qubits and couplings";
        InputError::check_setting(
            costs.len() == layers.len() && costs.iter().all(fits),
            "the costs",
            costs.len(),
            allowed,
        )?;
        let mut variant = Circuit::new(
            base.clone(),
            Vec::from_iter(layers.iter().map(|&layer| Angles { gamma: 1.0, ..layer })),
        )?;
        variant.models = costs;
        match &self.chain {
            Some(chain) => {
                self.simulator.mps.state_on(chain.clone(), &variant)?.samples(shots, seed)
            }
            None => self.simulator.state_vector.measure(&variant, shots, seed),
        }
    }
}
