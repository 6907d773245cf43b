//! Fits a QAOA circuit to a device's couplers.
//!
//! The ZZ gates of a layer commute, so all that is needed is that each coupled pair of qubits is
//! adjacent at *some* moment. Layout and swaps are therefore annealed together, as paths through a
//! few rounds of swaps; the gates are then placed in time to make the circuit shallow.

mod lattice;
mod paths;
mod timeline;

use matching_core::derive_seed;
use qaoa_sim::{Circuit, Ising};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rayon::prelude::*;

use crate::qasm::{Gate, NativeWriter, Rotation};
use crate::{Device, Error, Qasm};
use lattice::Lattice;
use paths::{Paths, Task};
use timeline::{Step, Timeline};

/// A layout and an order of gates for one set of couplings. It serves any fields, coupling
/// strengths, angles and number of layers, and touches no dead qubit or coupler.
#[derive(Debug, Clone)]
pub struct Route {
    pairs: Vec<(usize, usize)>,
    device_qubits: usize,
    /// The device's qubit at each site.
    physical: Vec<usize>,
    timeline: Timeline,
}

/// How many layouts are annealed, and how many of the best go on to have swaps added.
const LAYOUTS: usize = 12;
const FINALISTS: usize = 4;

impl Route {
    /// Searches for a few seconds at most, on the current `rayon` thread pool. The result depends on
    /// the arguments alone.
    ///
    /// # Errors
    /// If the device lacks `cz`, `rz` or `sx`, or has too few working qubits that are connected.
    pub fn new(device: &Device, ising: &Ising, seed: u64) -> Result<Self, Error> {
        let name = device.name();
        if let Some(gate) = ["cz", "rz", "sx"]
            .into_iter()
            .find(|gate| !device.basis_gates().iter().any(|g| g == gate))
        {
            return Err(Error::Unsupported(format!(
                "{name} has no {gate} gate; choose a Heron or later device"
            )));
        }
        let lattice = Lattice::new(device);
        let (qubits, sites) = (ising.qubits(), lattice.len());
        if qubits == 0 || qubits > sites {
            let cause = format!("the circuit has {qubits} qubits, and {name} can run 1 to {sites}");
            return Err(Error::Unsupported(cause));
        }
        let pairs = ising.couplings().edges().to_vec();
        let task = Task::new(&lattice, qubits, &pairs);
        let rng = |stage, index| {
            Xoshiro256PlusPlus::seed_from_u64(derive_seed(derive_seed(seed, stage), index as u64))
        };

        // A layout that is folded over itself never recovers, so many are tried and few are kept.
        let mut layouts: Vec<Paths<'_>> = (0..LAYOUTS)
            .into_par_iter()
            .map(|index| Paths::layout(&task, &mut rng(0, index)))
            .collect();
        layouts.sort_by_cached_key(Paths::cost);
        let routed = layouts[..FINALISTS].par_iter().enumerate().map(|(index, layout)| {
            let mut rng = rng(1, index);
            Timeline::new(&layout.with_swaps(task.rounds() + index % 2, &mut rng), &mut rng)
        });
        let routed: Vec<Timeline> = routed.collect();
        let timeline =
            routed.into_iter().min_by_key(|timeline| timeline.penalty()).unwrap_or_default();
        Ok(Self {
            pairs,
            device_qubits: device.qubits(),
            physical: lattice.physical.clone(),
            timeline,
        })
    }

    /// Whether a model has the qubits and couplings that this route was made for.
    pub fn fits(&self, ising: &Ising) -> bool {
        ising.qubits() == self.timeline.start.len() && ising.couplings().edges() == self.pairs
    }

    /// The circuit in the device's own gates. Every other layer runs the route backwards.
    ///
    /// # Errors
    /// If the circuit does not [fit](Self::fits).
    pub fn qasm(&self, circuit: &Circuit) -> Result<Qasm, Error> {
        Ok(self.written(circuit)?.0)
    }

    pub(crate) fn written(&self, circuit: &Circuit) -> Result<(Qasm, Vec<Gate>), Error> {
        let ising = circuit.ising();
        if !self.fits(ising) {
            return Err(Error::Unsupported("the route was made for other couplings".into()));
        }
        let mut writer = NativeWriter::new(self.device_qubits, ising.qubits());
        let mut holder = vec![None; self.device_qubits];
        let mut place: Vec<usize> =
            self.timeline.start.iter().map(|&site| self.physical[site]).collect();
        for (qubit, &at) in place.iter().enumerate() {
            holder[at] = Some(qubit);
            writer.h(at);
        }
        let mut steps = self.timeline.steps.clone();
        for (depth, layer) in circuit.layers().iter().enumerate() {
            for (qubit, (&at, field)) in place.iter().zip(ising.fields()).enumerate() {
                writer.turn(at, 2.0 * layer.gamma * field, Rotation::Field(depth, qubit));
            }
            for &Step { sites, pair, swap, .. } in &steps {
                let [mut a, mut b] = sites.map(|site| self.physical[site]);
                if holder[a].is_none() {
                    (a, b) = (b, a);
                }
                writer.cx(a, b);
                if let Some(pair) = pair {
                    writer.turn(
                        b,
                        2.0 * layer.gamma * ising.couplings().weights()[pair],
                        Rotation::Coupling(depth, pair),
                    );
                }
                if swap {
                    writer.cx(b, a);
                    holder.swap(a, b);
                    for at in [a, b] {
                        if let Some(qubit) = holder[at] {
                            place[qubit] = at;
                        }
                    }
                }
                // Moving onto an unused qubit, which is |0>, is complete without the last gate.
                if holder[a].is_some() {
                    writer.cx(a, b);
                }
            }
            for (qubit, &at) in place.iter().enumerate() {
                writer.turn(at, 2.0 * layer.beta, Rotation::Mixer(depth, qubit));
            }
            steps.reverse();
        }
        Ok(writer.measure(&place))
    }
}
