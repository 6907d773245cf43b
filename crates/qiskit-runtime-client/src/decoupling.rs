//! Schedules a circuit as late as possible, and fills its idle times with XpXm.

use std::f64::consts::PI;

use crate::{Device, Error};

/// A scheduled circuit, up to its measurements.
pub(crate) struct Decoupled {
    text: String,
    measurements: Vec<Measurement>,
}

struct Measurement {
    bit: usize,
    qubit: usize,
}

struct Gate<'a> {
    line: &'a str,
    qubits: Vec<usize>,
    /// In samples of the device.
    length: u64,
    /// The time from its end to the measurements.
    before_end: u64,
}

impl Decoupled {
    /// Takes one statement a line, in `rz`, `sx`, `x` and `cz`, with the measurements last.
    pub fn new(device: &Device, qasm: &str) -> Result<Self, Error> {
        let lengths = device.lengths()?;
        let (mut text, mut gates, mut measurements) = (String::new(), Vec::new(), Vec::new());
        for line in qasm.lines().map(str::trim).filter(|line| !line.is_empty()) {
            let unknown =
                || Error::Unsupported(format!("{line:?} cannot be scheduled for the executor"));
            let Some((name, operands)) = line.split_once(" $") else {
                text += &format!("{line}\n");
                continue;
            };
            let qubit = |operand: &str| {
                operand
                    .trim_matches([' ', '$', ';'])
                    .parse()
                    .ok()
                    .filter(|&qubit| qubit < device.qubits())
            };
            let qubits: Vec<usize> =
                operands.split(',').map(qubit).collect::<Option<_>>().ok_or_else(unknown)?;
            let bit = name
                .strip_prefix("c[")
                .and_then(|rest| rest.strip_suffix("] = measure")?.parse().ok());
            match (bit, name.split('(').next(), &qubits[..]) {
                (Some(bit), _, &[qubit]) => measurements.push(Measurement { bit, qubit }),
                (_, Some(gate @ ("rz" | "sx" | "x")), [_]) | (_, Some(gate @ "cz"), [_, _])
                    if measurements.is_empty() =>
                {
                    gates.push(Gate {
                        line,
                        length: lengths.of(gate, &qubits),
                        qubits,
                        before_end: 0,
                    });
                }
                _ => return Err(unknown()),
            }
        }

        let mut busy_from = vec![0; device.qubits()];
        for gate in gates.iter_mut().rev() {
            gate.before_end = gate.qubits.iter().map(|&qubit| busy_from[qubit]).max().unwrap_or(0);
            for &qubit in &gate.qubits {
                busy_from[qubit] = gate.before_end + gate.length;
            }
        }
        // A qubit that has had no pulse yet is in |0>, and has no phase to protect.
        let mut idle_from: Vec<Option<u64>> = vec![None; device.qubits()];
        let fill = |qubit: usize, gap: u64| {
            sequence(qubit, gap, lengths.of("x", &[qubit]), lengths.step, lengths.shortest)
        };
        for gate in &gates {
            for &qubit in &gate.qubits {
                text.extend(
                    idle_from[qubit].map(|from| fill(qubit, from - gate.before_end - gate.length)),
                );
                if gate.length > 0 || idle_from[qubit].is_some() {
                    idle_from[qubit] = Some(gate.before_end);
                }
            }
            text += &format!("{}\n", gate.line);
        }
        for &Measurement { qubit, .. } in &measurements {
            text.extend(idle_from[qubit].take().map(|gap| fill(qubit, gap)));
        }
        Ok(Self { text, measurements })
    }

    pub fn bits(&self) -> usize {
        self.measurements.iter().map(|measurement| measurement.bit + 1).max().unwrap_or(0)
    }

    /// The whole circuit, with a parameter for each bit: 0 flips it before it is measured, and π does
    /// not. Qiskit orders parameters by name, so the names have equally many digits.
    pub fn template(&self) -> String {
        let inputs: String =
            (0..self.bits()).map(|bit| format!("input float[64] twirl{bit:05};\n")).collect();
        let header = self.text.find("\nbit[").map_or(0, |at| at + 1);
        let mut text = [&self.text[..header], &inputs, &self.text[header..]].concat();
        for Measurement { bit, qubit } in &self.measurements {
            text += &format!("sx ${qubit};\nrz(twirl{bit:05}) ${qubit};\nsx ${qubit};\n");
        }
        for Measurement { bit, qubit } in &self.measurements {
            text += &format!("c[{bit}] = measure ${qubit};\n");
        }
        text
    }
}

fn delay(qubit: usize, samples: u64) -> String {
    if samples == 0 { String::new() } else { format!("delay[{samples}dt] ${qubit};\n") }
}

/// Two opposite flips, at a quarter and at three quarters of the gap, if there is room.
fn sequence(qubit: usize, gap: u64, pulse: u64, step: u64, shortest: u64) -> String {
    let slack = gap.saturating_sub(2 * pulse);
    let quarter = slack / 4 / step * step;
    if quarter < shortest {
        return if gap < shortest { String::new() } else { delay(qubit, gap) };
    }
    let (outer, middle) = (delay(qubit, quarter), delay(qubit, slack - 2 * quarter));
    format!(
        "{outer}x ${qubit};\n{middle}rz({PI}) ${qubit};\nx ${qubit};\nrz(-{PI}) ${qubit};\n{outer}"
    )
}
