//! The state-vector simulator.
//!
//! Amplitudes are stored without a factor `(-i)^(number of ones)`, which turns the mixer into a
//! real rotation. Its cosine is moved into the cost phases, leaving one multiplication and one
//! addition per number and qubit. A mixer angle past π/4 is a smaller one and a flip of every bit;
//! the flip is only recorded.

mod adjoint;
mod kernel;
mod measure;
mod phases;
mod real;

use std::f64::consts::FRAC_PI_2;

pub(crate) use adjoint::Adjoint;
use memmap2::MmapMut;
use num_complex::Complex64;

use crate::{Angles, Backend, BitStrings, BoxError, Circuit, Error, Ising, Samples};
use phases::Phases;
use real::{Cell, LANES, Real};

/// Up to this many qubits a state stays in one core's share of the cache.
pub(crate) const SMALL_QUBITS: usize = 17;
/// Fetching an amplitude for one shot costs about as much as mixing this many in a sweep.
const FETCH_COST: usize = 32;

/// A mixer as it is applied: a rotation of at most π/4, and whole quarter turns.
#[derive(Debug, Clone, Copy)]
struct Mixer {
    rest: f64,
    quarter_turns: i32,
}

impl Mixer {
    fn new(layer: &Angles) -> Self {
        let beta = layer.beta.sin().atan2(layer.beta.cos());
        let quarter_turns = (beta / FRAC_PI_2).round();
        Self { rest: beta - quarter_turns * FRAC_PI_2, quarter_turns: quarter_turns as i32 }
    }

    fn flips(self) -> bool {
        self.quarter_turns % 2 != 0
    }
}

fn allocate(bytes: usize) -> Result<MmapMut, Error> {
    let memory = MmapMut::map_anon(bytes).map_err(Error::Allocation)?;
    // First touching small pages would take longer than the simulation. This is only a hint.
    #[cfg(target_os = "linux")]
    let _ = memory.advise(memmap2::Advice::HugePage);
    Ok(memory)
}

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
        let mut state = self.empty(circuit)?;
        match self.precision {
            Precision::F64 => state.evolve::<f64>(circuit, circuit.layers().len()),
            Precision::F32 => state.evolve::<f32>(circuit, circuit.layers().len()),
        }
        Ok(state)
    }

    fn empty(&self, circuit: &Circuit) -> Result<DenseState, Error> {
        let (memory, ising) =
            (allocate(self.check_size(circuit.qubits())?)?, circuit.ising().clone());
        Ok(DenseState {
            ising,
            precision: self.precision,
            memory,
            flipped: false,
            phase: Complex64::ONE,
        })
    }

    /// Shots alone do not need the last mixer on the highest qubits, whose sweeps cost the most.
    pub(crate) fn measure(
        &self,
        circuit: &Circuit,
        shots: usize,
        seed: u64,
    ) -> Result<Samples, Error> {
        BitStrings::check_shots(circuit.qubits(), shots)?;
        let mut state = self.empty(circuit)?;
        let affordable =
            ((1usize << circuit.qubits()) / FETCH_COST / shots.max(1)).checked_ilog2().unwrap_or(0);
        let indices = match (
            affordable.min(circuit.qubits().saturating_sub(SMALL_QUBITS) as u32),
            self.precision,
        ) {
            (0, _) => return self.state(circuit)?.samples(shots, seed),
            (high, Precision::F64) => state.draw_sparing::<f64>(circuit, high, shots, seed),
            (high, Precision::F32) => state.draw_sparing::<f32>(circuit, high, shots, seed),
        };
        Ok(state.bit_strings(indices))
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
        Ok(self.measure(circuit, shots, seed)?)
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
    /// The phases and the tangent of a layer, which is recorded as applied.
    fn begin_layer<T: Real>(&mut self, circuit: &Circuit, index: usize) -> (Phases<T>, f64) {
        let (layer, cost) =
            (&circuit.layers()[index], circuit.models.get(index).unwrap_or(&self.ising));
        let mixer = Mixer::new(layer);
        let phases = Phases::new(cost, layer.gamma, self.flipped, index == 0, mixer.rest.cos());
        self.flipped ^= mixer.flips();
        self.phase *= (-Complex64::I).powi(mixer.quarter_turns * circuit.qubits() as i32);
        (phases, mixer.rest.tan())
    }

    fn evolve<T: Real>(&mut self, circuit: &Circuit, layers: usize) {
        for index in 0..layers {
            let (phases, tangent) = self.begin_layer::<T>(circuit, index);
            kernel::apply_layer(
                bytemuck::cast_slice_mut(&mut self.memory),
                &phases,
                T::narrowed(tangent),
                circuit.qubits(),
            );
        }
    }

    /// Runs the circuit but for the last mixer on the `high` highest qubits, and draws from it.
    fn draw_sparing<T: Real>(
        &mut self,
        circuit: &Circuit,
        high: u32,
        shots: usize,
        seed: u64,
    ) -> Vec<usize> {
        let last = circuit.layers().len() - 1;
        self.evolve::<T>(circuit, last);
        let (phases, tangent) = self.begin_layer::<T>(circuit, last);
        let cells: &mut [Cell<T>] = bytemuck::cast_slice_mut(&mut self.memory);
        let totals = kernel::apply_in_blocks(
            cells,
            &phases,
            T::narrowed(tangent),
            circuit.qubits(),
            cells.len() >> high,
            measure::totals,
        );
        let mut indices = measure::draw_by(cells, totals.concat(), shots, seed);
        measure::redraw_high(cells, &mut indices, high, tangent, seed);
        indices
    }

    fn bit_strings(&self, indices: Vec<usize>) -> Samples {
        let mut bits = BitStrings::new(self.ising.qubits());
        for index in indices {
            bits.push_words([(index ^ self.flip_mask()) as u64]);
        }
        bits.into()
    }

    fn cells<T: Real>(&self) -> &[Cell<T>] {
        bytemuck::cast_slice(&self.memory)
    }

    /// What to XOR a stored index with to get the basis state.
    fn flip_mask(&self) -> usize {
        usize::from(self.flipped) * ((1 << self.ising.qubits()) - 1)
    }

    /// The real and imaginary parts of the amplitude of the basis state with these bits set.
    /// Both are NaN if there is no such qubit, for which [`try_amplitude`](Self::try_amplitude) has an error.
    pub fn amplitude(&self, ones: impl IntoIterator<Item = usize>) -> (f64, f64) {
        self.try_amplitude(ones).unwrap_or((f64::NAN, f64::NAN))
    }

    /// As [`amplitude`](Self::amplitude).
    ///
    /// # Errors
    /// If a qubit is out of range.
    pub fn try_amplitude(
        &self,
        ones: impl IntoIterator<Item = usize>,
    ) -> Result<(f64, f64), Error> {
        let ones = crate::ising::checked_qubits(ones, self.ising.qubits())?.into_iter();
        let index = ones.fold(0, |index, bit| index | 1 << bit) ^ self.flip_mask();
        let stored = match self.precision {
            Precision::F64 => real::amplitude(&self.cells::<f64>()[index / LANES], index % LANES),
            Precision::F32 => real::amplitude(&self.cells::<f32>()[index / LANES], index % LANES),
        };
        let amplitude = stored * self.phase * (-Complex64::I).powu(index.count_ones());
        Ok((amplitude.re, amplitude.im))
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
        Ok(self.bit_strings(indices))
    }
}
