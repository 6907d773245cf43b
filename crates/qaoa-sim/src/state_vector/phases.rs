//! The cost layer's diagonal, generated one leaf at a time.
//!
//! Inside a leaf the high qubits are fixed. The energy is then a table that all leaves share, plus
//! a constant, plus one effective field per low qubit.

use num_complex::Complex64;

use super::real::{Cell, LANE_QUBITS, LANES, Real, cell};
use crate::Ising;
use crate::ising::spin;

/// A leaf and the shared table together stay in a core's own cache.
pub(super) const LEAF_QUBITS: usize = 11;
pub(super) const LEAF_CELLS: usize = 1 << (LEAF_QUBITS - LANE_QUBITS);

/// The Hamiltonian, split at the edge of a leaf.
#[derive(Debug)]
pub(super) struct SplitEnergy {
    /// The low qubits' couplings among themselves, for each of their states.
    pub shared: Vec<f64>,
    fields: Vec<f64>,
    /// The couplings that involve a high qubit.
    crossing: Vec<(usize, usize, f64)>,
    pub low_qubits: usize,
}

impl SplitEnergy {
    pub fn new(ising: &Ising, flipped: bool) -> Self {
        let low_qubits = ising.qubits().min(LEAF_QUBITS);
        let (low, crossing): (Vec<_>, _) =
            ising.couplings().weighted_edges().partition(|c| c.1 < low_qubits);
        let energy = |state| {
            low.iter().map(|&(i, j, coupling)| coupling * spin(state, i) * spin(state, j)).sum()
        };
        let fields =
            ising.fields().iter().map(|&field| if flipped { -field } else { field }).collect();
        Self { shared: (0..1 << low_qubits).map(energy).collect(), fields, crossing, low_qubits }
    }

    /// For one leaf: the rest of the energy with all low bits 0, and what setting each one adds.
    pub fn of_leaf(&self, leaf: usize) -> (f64, [f64; LEAF_QUBITS]) {
        let state = leaf << LEAF_QUBITS;
        let (mut base, mut steps) = (0.0, [0.0; LEAF_QUBITS]);
        let singles = self.fields.iter().copied().enumerate();
        for (qubit, field) in
            singles.chain(self.crossing.iter().map(|&(i, j, c)| (i, c * spin(state, j))))
        {
            base += field * spin(state, qubit);
            if let Some(step) = steps.get_mut(qubit) {
                *step -= 2.0 * field;
            }
        }
        (base, steps)
    }

    /// Writes the energy of each state of a leaf, padded to a whole cell.
    #[inline(always)]
    pub fn fill(&self, leaf: usize, energies: &mut Vec<f64>) {
        let (base, steps) = self.of_leaf(leaf);
        energies.resize(self.shared.len().max(LANES), 0.0);
        energies[0] = base;
        for (qubit, step) in steps[..self.low_qubits].iter().enumerate() {
            let (known, next) = energies.split_at_mut(1 << qubit);
            for (next, known) in next.iter_mut().zip(known) {
                *next = *known + step;
            }
        }
        for (energy, shared) in energies.iter_mut().zip(&self.shared) {
            *energy += shared;
        }
    }
}

#[derive(Debug)]
pub(super) struct Phases<T> {
    energy: SplitEnergy,
    gamma: f64,
    pub shared: Vec<Cell<T>>,
    /// Whether this is the first layer, whose phases are the state and not factors for it.
    pub first: bool,
    scale: f64,
}

impl<T: Real> Phases<T> {
    pub fn new(ising: &Ising, gamma: f64, flipped: bool, first: bool, mixer_cosine: f64) -> Self {
        let energy = SplitEnergy::new(ising, flipped);
        let shared: Vec<_> =
            energy.shared.iter().map(|energy| Complex64::cis(-gamma * energy)).collect();
        let per_qubit = mixer_cosine * if first { std::f64::consts::FRAC_1_SQRT_2 } else { 1.0 };
        let scale = per_qubit.powi(ising.qubits() as i32);
        Self { energy, gamma, shared: shared.chunks(LANES).map(cell).collect(), first, scale }
    }

    /// Writes the leaf's own factor for each cell, and returns its factor for each lane.
    #[inline(always)]
    pub fn of_leaf(&self, leaf: usize, per_cell: &mut [[T; LEAF_CELLS]; 2]) -> Cell<T> {
        let (base, steps) = self.energy.of_leaf(leaf);
        // The stored form of |+> has a factor i for each bit that is set.
        let per_one = if self.first { Complex64::I } else { Complex64::ONE };
        let factor = |qubit: usize| Complex64::cis(-self.gamma * steps[qubit]) * per_one;
        let mut lanes = [Complex64::from_polar(self.scale, -self.gamma * base)
            * per_one.powu(leaf.count_ones()); LANES];
        for qubit in 0..LANE_QUBITS {
            let factor = factor(qubit);
            for lane in 0..1 << qubit {
                lanes[lane + (1 << qubit)] = lanes[lane] * factor;
            }
        }
        let [re, im] = per_cell;
        (re[0], im[0]) = (T::narrowed(1.0), T::narrowed(0.0));
        for qubit in LANE_QUBITS..self.energy.low_qubits {
            let (factor, half) = (factor(qubit), 1 << (qubit - LANE_QUBITS));
            let (a, b) = (T::narrowed(factor.re), T::narrowed(factor.im));
            for cell in 0..half {
                (re[cell + half], im[cell + half]) =
                    (re[cell] * a - im[cell] * b, re[cell] * b + im[cell] * a);
            }
        }
        cell(&lanes)
    }
}
