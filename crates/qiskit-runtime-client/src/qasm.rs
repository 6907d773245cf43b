//! QAOA circuits as OpenQASM 3.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI, TAU};

use num_complex::Complex64;
use qaoa_sim::Circuit;

const PREAMBLE: &str = "OPENQASM 3.0;\ninclude \"stdgates.inc\";\n";

/// An OpenQASM 3 program whose classical bit `c[i]` is qubit `i` of a QAOA circuit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Qasm {
    text: String,
    single_qubit_gates: usize,
    two_qubit_gates: usize,
    /// For each qubit, the two-qubit depth at its last gate.
    depths: Vec<usize>,
}

impl Qasm {
    /// The circuit for no device in particular, in `h`, `rz`, `rx` and `cx`.
    pub fn unrouted(circuit: &Circuit) -> Self {
        let qubits = circuit.qubits();
        let mut qasm = Self::new(qubits, &format!("qubit[{qubits}] q;\nbit[{qubits}] c;\n"));
        for qubit in 0..qubits {
            qasm.single(format!("h q[{qubit}]"));
        }
        for layer in circuit.layers() {
            for (qubit, field) in circuit.ising().fields().iter().enumerate() {
                qasm.single(format!("rz({}) q[{qubit}]", 2.0 * layer.gamma * field));
            }
            for (a, b, coupling) in circuit.ising().couplings().weighted_edges() {
                qasm.double(format!("cx q[{a}], q[{b}]"), a, b);
                qasm.single(format!("rz({}) q[{b}]", 2.0 * layer.gamma * coupling));
                qasm.double(format!("cx q[{a}], q[{b}]"), a, b);
            }
            for qubit in 0..qubits {
                qasm.single(format!("rx({}) q[{qubit}]", 2.0 * layer.beta));
            }
        }
        qasm.text.extend((0..qubits).map(|qubit| format!("c[{qubit}] = measure q[{qubit}];\n")));
        qasm
    }

    fn new(qubits: usize, declarations: &str) -> Self {
        Self {
            text: format!("{PREAMBLE}{declarations}"),
            single_qubit_gates: 0,
            two_qubit_gates: 0,
            depths: vec![0; qubits],
        }
    }

    fn single(&mut self, gate: String) {
        self.text += &(gate + ";\n");
        self.single_qubit_gates += 1;
    }

    fn double(&mut self, gate: String, a: usize, b: usize) {
        self.text += &(gate + ";\n");
        self.two_qubit_gates += 1;
        let depth = self.depths[a].max(self.depths[b]) + 1;
        (self.depths[a], self.depths[b]) = (depth, depth);
    }

    /// The program.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The number of single-qubit gates.
    pub fn single_qubit_gates(&self) -> usize {
        self.single_qubit_gates
    }

    /// The number of two-qubit gates.
    pub fn two_qubit_gates(&self) -> usize {
        self.two_qubit_gates
    }

    /// The longest chain of two-qubit gates that must run one after another.
    pub fn two_qubit_depth(&self) -> usize {
        self.depths.iter().copied().max().unwrap_or(0)
    }
}

type Unitary = [[Complex64; 2]; 2];
const IDENTITY: Unitary = [[Complex64::ONE, Complex64::ZERO], [Complex64::ZERO, Complex64::ONE]];

/// Writes gates on physical qubits in `rz`, `sx` and `cz`. Each run of single-qubit gates is
/// multiplied out first, so that it costs at most two `sx`.
pub(crate) struct NativeWriter {
    qasm: Qasm,
    pending: Vec<Unitary>,
    trace: Vec<Gate>,
}

/// One of a QAOA circuit's own rotations: a layer, and the index of a qubit or coupling in it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rotation {
    Field(usize, usize),
    Coupling(usize, usize),
    Mixer(usize, usize),
}

/// The routed circuit before single-qubit gates are multiplied out, on physical qubits.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Gate {
    H(usize),
    Turn(usize, Rotation),
    /// Its `cz` is written here.
    Cx {
        control: usize,
        target: usize,
    },
    /// An `sx` is written for the single-qubit gates before this.
    Pulse(usize),
    Measure {
        qubit: usize,
        bit: usize,
    },
}

impl NativeWriter {
    pub fn new(physical_qubits: usize, bits: usize) -> Self {
        Self {
            qasm: Qasm::new(physical_qubits, &format!("bit[{bits}] c;\n")),
            pending: vec![IDENTITY; physical_qubits],
            trace: Vec::new(),
        }
    }

    fn apply(&mut self, qubit: usize, gate: Unitary) {
        let before = self.pending[qubit];
        self.pending[qubit] = gate.map(|row| {
            [0, 1].map(|column| row[0] * before[0][column] + row[1] * before[1][column])
        });
    }

    pub fn h(&mut self, qubit: usize) {
        self.trace.push(Gate::H(qubit));
        self.hadamard(qubit);
    }

    /// About X for a mixer, and otherwise about Z.
    pub fn turn(&mut self, qubit: usize, angle: f64, rotation: Rotation) {
        self.trace.push(Gate::Turn(qubit, rotation));
        if matches!(rotation, Rotation::Mixer(..)) {
            self.hadamard(qubit);
            self.rz(qubit, angle);
            self.hadamard(qubit);
        } else {
            self.rz(qubit, angle);
        }
    }

    fn hadamard(&mut self, qubit: usize) {
        let half = Complex64::from(FRAC_1_SQRT_2);
        self.apply(qubit, [[half, half], [half, -half]]);
    }

    fn rz(&mut self, qubit: usize, angle: f64) {
        self.apply(
            qubit,
            [[Complex64::ONE, Complex64::ZERO], [Complex64::ZERO, Complex64::cis(angle)]],
        );
    }

    pub fn cx(&mut self, control: usize, target: usize) {
        self.hadamard(target);
        self.flush(control);
        self.flush(target);
        self.qasm.double(format!("cz ${control}, ${target}"), control, target);
        self.trace.push(Gate::Cx { control, target });
        self.hadamard(target);
    }

    /// Measures the qubit of each bit, and ends the program.
    pub fn measure(mut self, qubits: &[usize]) -> (Qasm, Vec<Gate>) {
        for &qubit in qubits {
            self.flush(qubit);
        }
        self.qasm.text.extend(
            qubits.iter().enumerate().map(|(bit, qubit)| format!("c[{bit}] = measure ${qubit};\n")),
        );
        self.trace
            .extend(qubits.iter().enumerate().map(|(bit, &qubit)| Gate::Measure { qubit, bit }));
        (self.qasm, self.trace)
    }

    /// Writes the pending gate, which is Rz(φ) Ry(θ) Rz(λ) up to a phase.
    fn flush(&mut self, qubit: usize) {
        let [[a, b], [c, d]] = std::mem::replace(&mut self.pending[qubit], IDENTITY);
        let root = (a * d - b * c).sqrt();
        let (theta, sum, difference) =
            (2.0 * c.norm().atan2(a.norm()), (d / root).arg(), (c / root).arg());
        let (phi, lambda) = (sum + difference, sum - difference);
        let turns: &[f64] = match theta {
            _ if theta < 1e-12 => &[phi + lambda],
            _ if (theta - FRAC_PI_2).abs() < 1e-12 => &[lambda - FRAC_PI_2, phi + FRAC_PI_2],
            _ => &[lambda, theta + PI, phi + PI],
        };
        for (index, turn) in turns.iter().enumerate() {
            if index > 0 {
                self.qasm.single(format!("sx ${qubit}"));
                self.trace.push(Gate::Pulse(qubit));
            }
            let turn = turn - TAU * (turn / TAU).round();
            if turn.abs() > 1e-12 {
                self.qasm.single(format!("rz({turn}) ${qubit}"));
            }
        }
    }
}
