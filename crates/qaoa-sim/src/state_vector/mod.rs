//! The state-vector simulator.
//!
//! Amplitudes are stored without a factor `(-i)^(number of ones)`, which turns the mixer into a
//! real rotation. Its cosine is moved into the cost phases, leaving one multiplication and one
//! addition per number and qubit. A mixer angle past π/4 is a smaller one and a flip of every bit;
//! the flip is only recorded.

mod kernel;
mod measure;
mod phases;
mod real;

use std::f64::consts::FRAC_PI_2;

use memmap2::MmapMut;
use num_complex::Complex64;

use crate::{Backend, BitStrings, BoxError, Circuit, Error, Ising, Samples};
use phases::Phases;
use real::{Cell, LANES, Real};

/// The floating-point type of the amplitudes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Precision {
    /// 16 bytes per amplitude.
    #[default]
    F64,
    /// 8 bytes per amplitude, and about twice as fast.
    F32,
}

/// An exact simulator that holds all 2ⁿ amplitudes, and hardly any memory besides.
///
/// It is threaded and cache-blocked, and picks AVX-512, AVX2, NEON or portable code at run time.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct StateVector {
    precision: Precision,
    memory_limit: Option<u64>,
}

impl StateVector {
    /// Double precision, within three quarters of the machine's memory.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the precision.
    pub fn precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// Sets the largest state, in bytes.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// The bytes needed for this many qubits, if that is within the limit.
    pub(crate) fn check_size(&self, qubits: usize) -> Result<usize, Error> {
        let per_amplitude = if self.precision == Precision::F64 { 16.0 } else { 8.0 };
        let needed = per_amplitude * (qubits as f64).exp2().max(LANES as f64);
        // Any machine has a quarter of a GiB, and asking takes longer than a small simulation.
        let usual =
            || if needed <= f64::from(1 << 28) { 1 << 28 } else { machine_memory() / 4 * 3 };
        let limit = self.memory_limit.unwrap_or_else(usual).min(isize::MAX as u64 / 2);
        if needed > limit as f64 {
            Err(Error::TooLarge { qubits, needed, limit })
        } else {
            Ok(needed as usize)
        }
    }

    /// Runs a circuit.
    ///
    /// # Errors
    /// [`Error::TooLarge`], before any allocation, if the state would not fit.
    pub fn state(&self, circuit: &Circuit) -> Result<DenseState, Error> {
        let memory =
            MmapMut::map_anon(self.check_size(circuit.qubits())?).map_err(Error::Allocation)?;
        // First touching small pages would take longer than the simulation. This is only a hint.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        let (ising, precision) = (circuit.ising().clone(), self.precision);
        let mut state =
            DenseState { ising, precision, memory, flipped: false, phase: Complex64::ONE };
        match precision {
            Precision::F64 => state.evolve::<f64>(circuit),
            Precision::F32 => state.evolve::<f32>(circuit),
        }
        Ok(state)
    }
}

fn machine_memory() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let total = Some(system.total_memory()).filter(|&bytes| bytes > 0).unwrap_or(4 << 30);
    system.cgroup_limits().map_or(total, |limits| limits.total_memory.min(total))
}

impl Backend for StateVector {
    fn sample(&mut self, circuit: &Circuit, shots: usize, seed: u64) -> Result<Samples, BoxError> {
        Ok(self.state(circuit)?.samples(shots, seed)?)
    }
}

/// The final state of a circuit, as a full vector.
#[derive(Debug)]
pub struct DenseState {
    ising: Ising,
    precision: Precision,
    memory: MmapMut,
    /// Whether every bit of a stored index is inverted.
    flipped: bool,
    phase: Complex64,
}

impl DenseState {
    fn evolve<T: Real>(&mut self, circuit: &Circuit) {
        let qubits = circuit.qubits();
        for (index, layer) in circuit.layers().iter().enumerate() {
            let beta = layer.beta.sin().atan2(layer.beta.cos());
            let quarter_turns = (beta / FRAC_PI_2).round();
            let rest = beta - quarter_turns * FRAC_PI_2;
            let phases =
                Phases::<T>::new(&self.ising, layer.gamma, self.flipped, index == 0, rest.cos());
            kernel::apply_layer(
                bytemuck::cast_slice_mut(&mut self.memory),
                &phases,
                T::narrowed(rest.tan()),
                qubits,
            );
            self.flipped ^= quarter_turns % 2.0 != 0.0;
            self.phase *= (-Complex64::I).powi(quarter_turns as i32 * qubits as i32);
        }
    }

    fn cells<T: Real>(&self) -> &[Cell<T>] {
        bytemuck::cast_slice(&self.memory)
    }

    /// What to XOR a stored index with to get the basis state.
    fn flip_mask(&self) -> usize {
        usize::from(self.flipped) * ((1 << self.ising.qubits()) - 1)
    }

    /// The real and imaginary parts of the amplitude of the basis state with these bits set.
    pub fn amplitude(&self, ones: impl IntoIterator<Item = usize>) -> (f64, f64) {
        let ones = ones.into_iter().filter(|&bit| bit < self.ising.qubits());
        let index = ones.fold(0, |index, bit| index | 1 << bit) ^ self.flip_mask();
        let stored = match self.precision {
            Precision::F64 => real::amplitude(&self.cells::<f64>()[index / LANES], index % LANES),
            Precision::F32 => real::amplitude(&self.cells::<f32>()[index / LANES], index % LANES),
        };
        let amplitude = stored * self.phase * (-Complex64::I).powu(index.count_ones());
        (amplitude.re, amplitude.im)
    }

    /// The expected energy.
    pub fn expectation(&self) -> f64 {
        match self.precision {
            Precision::F64 => measure::expectation(self.cells::<f64>(), &self.ising, self.flipped),
            Precision::F32 => measure::expectation(self.cells::<f32>(), &self.ising, self.flipped),
        }
    }

    /// Measures every qubit `shots` times.
    pub fn samples(&self, shots: usize, seed: u64) -> Result<Samples, Error> {
        BitStrings::check_shots(self.ising.qubits(), shots)?;
        let indices = match self.precision {
            Precision::F64 => measure::draw(self.cells::<f64>(), shots, seed),
            Precision::F32 => measure::draw(self.cells::<f32>(), shots, seed),
        };
        let mut bits = BitStrings::new(self.ising.qubits());
        indices.into_iter().for_each(|index| bits.push_words([(index ^ self.flip_mask()) as u64]));
        Ok(bits.into())
    }
}
