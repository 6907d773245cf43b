//! A device's calibrated noise, on the simulators.
//!
//! A depolarising channel commutes with any gate on its own qubits, so every error can be taken as a
//! Pauli between the gates of the QAOA circuit itself. Carried to the end, it only flips the signs
//! of later rotations and some final bits. Each draw of errors is thus another Ising circuit.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;

use matching_core::derive_seed;
use qaoa_sim::{Backend, Circuit, InputError, Ising, Samples, Simulator};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::qasm::{Gate, Rotation};
use crate::{BitStrings, BoxError, Device, Route};

/// The simulators' operations that one call may take by default: about ten seconds' worth.
const WORK: f64 = 4e11;
/// What any simulation costs, however small, in the same unit.
const LEAST_WORK: f64 = 2e6;
/// With fewer draws, the shots would show one run's accidents and not the device.
const FEWEST_DRAWS: usize = 16;

/// A [`Backend`] that gives the shots of a routed circuit under a device's calibrated errors.
///
/// After each `cz` and `sx` comes the depolarising channel whose average infidelity is the gate's
/// error, and each measured bit is flipped with its calibrated chance. Left out are relaxation and
/// dephasing while idle, crosstalk, leakage, coherent errors, drift, and the service's decoupling and
/// twirling. Real shots are therefore worse.
#[derive(Debug, Clone)]
#[must_use]
pub struct Noisy {
    device: Device,
    simulator: Simulator,
    scale: f64,
    draws: Option<usize>,
    route_seed: u64,
    route: Option<Route>,
}

/// What one draw of errors does.
struct Draw {
    reversed: Vec<Rotation>,
    flipped_bits: Vec<usize>,
    shots: usize,
}

impl Noisy {
    /// The device's errors as they are, on the default [`Simulator`].
    pub fn new(device: Device) -> Self {
        Self {
            device,
            simulator: Simulator::new(),
            scale: 1.0,
            draws: None,
            route_seed: 0,
            route: None,
        }
    }

    /// Multiplies every error. A gate stops at complete noise, and a readout at a coin toss.
    pub fn scale(self, scale: f64) -> Self {
        Self { scale, ..self }
    }

    /// Sets how many draws of the gates' errors the shots share. By default each shot has its own,
    /// as far as some ten seconds allow. Readout errors are always drawn for each shot.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws: Some(draws), ..self }
    }

    /// Sets the simulators that run each draw.
    pub fn simulator(self, simulator: Simulator) -> Self {
        Self { simulator, ..self }
    }

    /// Sets the seed of the [`Route`]. The default, 0, gives the circuit that hardware would be sent.
    pub fn route_seed(self, route_seed: u64) -> Self {
        Self { route_seed, route: None, ..self }
    }

    /// How many draws this many shots can have within this share of the default work, which may be none.
    pub fn affordable_draws(&self, circuit: &Circuit, shots: usize, share: f64) -> usize {
        affordable(self.simulator.variants(circuit).work(), shots, share)
    }

    fn draw(&self, gates: &[Gate], chances: &[f64], shots: usize, seed: u64) -> Draw {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (mut x, mut z) = (vec![false; self.device.qubits()], vec![false; self.device.qubits()]);
        let mut draw = Draw { reversed: Vec::new(), flipped_bits: Vec::new(), shots };
        for (&gate, &chance) in gates.iter().zip(chances) {
            let struck: &[usize] = match gate {
                Gate::H(qubit) => {
                    std::mem::swap(&mut x[qubit], &mut z[qubit]);
                    &[]
                }
                Gate::Turn(qubit, rotation) => {
                    let anticommutes =
                        if matches!(rotation, Rotation::Mixer(..)) { z[qubit] } else { x[qubit] };
                    if anticommutes {
                        draw.reversed.push(rotation);
                    }
                    &[]
                }
                Gate::Cx { control, target } => {
                    x[target] ^= x[control];
                    z[control] ^= z[target];
                    &[control, target]
                }
                Gate::Pulse(qubit) => &[qubit],
                Gate::Measure { qubit, bit } => {
                    if x[qubit] {
                        draw.flipped_bits.push(bit);
                    }
                    &[]
                }
            };
            if !struck.is_empty() && rng.random::<f64>() < chance {
                for &qubit in struck {
                    x[qubit] ^= rng.random::<bool>();
                    z[qubit] ^= rng.random::<bool>();
                }
            }
        }
        draw
    }

    /// The chance that a gate's qubits are replaced by noise. One time in d, noise is harmless.
    fn chance(&self, gate: Gate) -> f64 {
        self.scale
            * match gate {
                Gate::Cx { control, target } => {
                    4.0 / 3.0 * self.device.gate_error("cz", &[control, target])
                }
                Gate::Pulse(qubit) => 2.0 * self.device.gate_error("sx", &[qubit]),
                _ => 0.0,
            }
    }

    /// For each bit, the chances that a 0 and a 1 are misread.
    fn misreadings(&self, gates: &[Gate]) -> Vec<[f64; 2]> {
        let of = |qubit: usize| {
            [false, true]
                .map(|is_one| self.device.readout_flip(qubit, is_one))
                .map(|chance| (self.scale * chance).min(chance.max(0.5)))
        };
        gates
            .iter()
            .filter_map(|gate| {
                if let Gate::Measure { qubit, .. } = gate { Some(of(*qubit)) } else { None }
            })
            .collect()
    }
}

fn affordable(work: f64, shots: usize, share: f64) -> usize {
    ((share * WORK / (work + LEAST_WORK)) as usize).min(shots)
}

/// Each layer's cost, times its γ, with these rotations reversed. A reversed mixer is the usual one
/// between two Z gates, which join the costs on either side.
fn costs(circuit: &Circuit, reversed: &[Rotation]) -> Result<Vec<Ising>, qaoa_sim::Error> {
    let ising = circuit.ising();
    let times_gamma = |values: &[f64]| {
        Vec::from_iter(
            circuit
                .layers()
                .iter()
                .map(|layer| Vec::from_iter(values.iter().map(|value| value * layer.gamma))),
        )
    };
    let (mut fields, mut couplings) =
        (times_gamma(ising.fields()), times_gamma(ising.couplings().weights()));
    let mut sorted = reversed.to_vec();
    // Mixers come last, so that their quarter turns are not reversed.
    sorted.sort_unstable();
    for rotation in sorted {
        match rotation {
            Rotation::Field(layer, qubit) => fields[layer][qubit] *= -1.0,
            Rotation::Coupling(layer, pair) => couplings[layer][pair] *= -1.0,
            Rotation::Mixer(layer, qubit) => {
                for layer_fields in fields.iter_mut().skip(layer).take(2) {
                    layer_fields[qubit] += FRAC_PI_2;
                }
            }
        }
    }
    let model = |(fields, values): (Vec<f64>, Vec<f64>)| {
        Ising::new(
            fields,
            ising.couplings().edges().iter().zip(values).map(|(&(a, b), value)| (a, b, value)),
        )
    };
    fields.into_iter().zip(couplings).map(model).collect()
}

impl Backend for Noisy {
    fn sample(&mut self, circuit: &Circuit, shots: usize, seed: u64) -> Result<Samples, BoxError> {
        BitStrings::check_shots(circuit.qubits(), shots)?;
        InputError::check_setting(
            (0.0..=1e6).contains(&self.scale),
            "the noise scale",
            self.scale,
            "from 0 to 1e6",
        )?;
        InputError::check_setting(self.draws != Some(0), "the number of draws", 0, "at least 1")?;
        let route = match self.route.take().filter(|route| route.fits(circuit.ising())) {
            Some(route) => route,
            None => Route::new(&self.device, circuit.ising(), self.route_seed)?,
        };
        let (_, gates) = self.route.insert(route).written(circuit)?;
        let chances: Vec<f64> = gates.iter().map(|&gate| self.chance(gate)).collect();
        let variants = self.simulator.variants(circuit);
        let count = self
            .draws
            .unwrap_or_else(|| affordable(variants.work(), shots, 1.0).max(FEWEST_DRAWS))
            .min(shots);
        let stream = |stage: u64, index: usize| derive_seed(derive_seed(seed, stage), index as u64);

        // Draws that reverse the same rotations share one simulation.
        let draw = |index: usize| {
            self.draw(
                &gates,
                &chances,
                shots / count + usize::from(index < shots % count),
                stream(0, index),
            )
        };
        let mut alike = BTreeMap::<Vec<Rotation>, Vec<Draw>>::new();
        for mut draw in (0..count).into_par_iter().map(draw).collect::<Vec<_>>() {
            alike.entry(std::mem::take(&mut draw.reversed)).or_default().push(draw);
        }
        let alike = Vec::from_iter(alike);
        let simulate = |(index, (reversed, draws)): (usize, &(Vec<Rotation>, Vec<Draw>))| {
            variants.sample(
                costs(circuit, reversed)?,
                draws.iter().map(|draw| draw.shots).sum(),
                stream(1, index),
            )
        };
        let together = if variants.are_small() { 1 } else { alike.len() };
        let ideal = alike
            .par_iter()
            .enumerate()
            .with_min_len(together)
            .map(simulate)
            .collect::<Result<Vec<_>, _>>()?;

        let (misreadings, mut rng) =
            (self.misreadings(&gates), Xoshiro256PlusPlus::seed_from_u64(stream(2, 0)));
        let (mut noisy, mut bits) =
            (Samples::from(BitStrings::new(circuit.qubits())), vec![false; circuit.qubits()]);
        for (samples, (_, draws)) in ideal.iter().zip(&alike) {
            noisy.discarded_weight +=
                samples.discarded_weight * samples.bits.len() as f64 / shots as f64;
            let owners = draws.iter().flat_map(|draw| std::iter::repeat_n(draw, draw.shots));
            for (ones, draw) in samples.bits.iter().zip(owners) {
                bits.fill(false);
                for bit in ones.chain(draw.flipped_bits.iter().copied()) {
                    bits[bit] ^= true;
                }
                for (bit, chances) in bits.iter_mut().zip(&misreadings) {
                    *bit ^= rng.random::<f64>() < chances[usize::from(*bit)];
                }
                noisy.bits.push_ones((0..bits.len()).filter(|&bit| bits[bit]));
            }
        }
        noisy.noise_draws = Some(count);
        Ok(noisy)
    }
}
