//! The parts of a quantum computer that work, and how well.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::Error;

const MAX_QUBITS: u64 = 4096;
/// Assumed where a calibration record is missing.
const UNKNOWN_ERROR: f64 = 0.02;
/// A Heron's figures, for a device that does not give its own.
const USUAL_REPETITION_MICROSECONDS: f64 = 250.0;
const USUAL_CZ_NANOSECONDS: f64 = 68.0;
const USUAL_PULSE_NANOSECONDS: f64 = 32.0;
/// Far beyond any gate. It keeps sums of lengths from overflowing.
const MAX_SAMPLES: u64 = 1 << 24;
/// IBM's rule of thumb: the seconds to load a job, and the length of a circuit with its readout.
pub(crate) const JOB_OVERHEAD: f64 = 2.0;
const USUAL_CIRCUIT_SECONDS: f64 = 1e-4;
/// A `cz` with the pulses around it. Only a very deep circuit is longer than the rule of thumb.
const SECONDS_PER_DEPTH: f64 = 1.5e-7;

/// A backend's working qubits and couplers, with their error rates.
///
/// A part is dead if it is marked as not operational, or if one of its gates has an error of 1.
#[derive(Debug, Clone, PartialEq)]
pub struct Device {
    name: String,
    basis_gates: Vec<String>,
    readout_errors: Vec<Option<f64>>,
    couplers: BTreeMap<(usize, usize), f64>,
    /// The seconds between two shots.
    repetition_delay: f64,
    /// The nanoseconds of one sample.
    sample: Option<f64>,
    /// Pulses start at multiples of this many samples, and last at least `shortest`.
    step: u64,
    shortest: u64,
    /// By gate and ascending qubits.
    calibrations: BTreeMap<(String, Vec<usize>), Calibration>,
    /// For each qubit, the chances that a 0 is read as 1, and a 1 as 0.
    readout_flips: Vec<[Option<f64>; 2]>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Calibration {
    error: Option<f64>,
    nanoseconds: Option<f64>,
}

/// The lengths of a device's gates, in samples.
pub(crate) struct Lengths<'a> {
    device: &'a Device,
    sample: f64,
    pub step: u64,
    pub shortest: u64,
}

impl Lengths<'_> {
    pub fn of(&self, gate: &str, qubits: &[usize]) -> u64 {
        let usual = match gate {
            "rz" => return 0,
            "cz" => USUAL_CZ_NANOSECONDS,
            _ => USUAL_PULSE_NANOSECONDS,
        };
        let nanoseconds = self
            .device
            .calibration(gate, qubits)
            .and_then(|known| known.nanoseconds)
            .unwrap_or(usual);
        ((nanoseconds / self.sample).round().clamp(1.0, MAX_SAMPLES as f64) as u64)
            .next_multiple_of(self.step)
    }
}

impl Device {
    /// Reads the JSON of a backend's configuration and, if there is any, of its properties.
    pub fn from_json(configuration: &str, properties: Option<&str>) -> Result<Self, Error> {
        let parse = |what: &str, text: &str| {
            serde_json::from_str::<Value>(text.trim_start_matches('\u{feff}'))
                .map_err(|error| Error::Malformed(format!("the backend {what}: {error}")))
        };
        let configuration = parse("configuration", configuration)?;
        let properties = properties.map(|text| parse("properties", text)).transpose()?;
        let qubits = configuration["n_qubits"].as_u64().filter(|&qubits| qubits <= MAX_QUBITS);
        let qubits = qubits.ok_or_else(|| {
            Error::Malformed("the configuration needs n_qubits, at most 4,096".into())
        })?;
        let positive = |field: &str| configuration[field].as_f64().filter(|&value| value > 0.0);
        let constraint = |name: &str| {
            configuration["timing_constraints"][name].as_u64().unwrap_or(1).clamp(1, MAX_SAMPLES)
        };
        let step = constraint("pulse_alignment")
            .max(constraint("acquire_alignment"))
            .max(constraint("granularity"));
        let mut device = Self {
            repetition_delay: positive("default_rep_delay")
                .unwrap_or(USUAL_REPETITION_MICROSECONDS)
                / 1e6,
            sample: positive("dt"),
            step,
            shortest: constraint("min_length").next_multiple_of(step),
            calibrations: BTreeMap::new(),
            readout_flips: Vec::new(),
            name: configuration["backend_name"].as_str().unwrap_or("the device").to_owned(),
            basis_gates: list(&configuration["basis_gates"])
                .filter_map(Value::as_str)
                .map(str::to_owned)
                .collect(),
            readout_errors: vec![Some(UNKNOWN_ERROR); qubits as usize],
            couplers: BTreeMap::new(),
        };
        for pair in list(&configuration["coupling_map"]) {
            match indices(pair)[..] {
                [a, b] if a < b && b < qubits as usize => {
                    device.couplers.insert((a, b), UNKNOWN_ERROR)
                }
                _ => {
                    return Err(Error::Malformed(format!(
                        "the coupling {pair} is not two of the device's qubits"
                    )));
                }
            };
        }
        if let Some(properties) = properties {
            if !properties["qubits"].is_array() {
                return Err(Error::Malformed(
                    "the backend properties have no list of qubits".into(),
                ));
            }
            device.calibrate(&properties);
        }
        Ok(device)
    }

    fn calibrate(&mut self, properties: &Value) {
        for (qubit, records) in self.readout_errors.iter_mut().zip(list(&properties["qubits"])) {
            *qubit = error_rate(records, "readout_error");
            self.readout_flips
                .push(["prob_meas1_prep0", "prob_meas0_prep1"].map(|name| recorded(records, name)));
        }
        for gate in list(&properties["gates"]) {
            let [error, nanoseconds] =
                ["gate_error", "gate_length"].map(|name| recorded(&gate["parameters"], name));
            let key = (gate["gate"].as_str().unwrap_or("").to_owned(), indices(&gate["qubits"]));
            self.calibrations.insert(key, Calibration { error, nanoseconds });
            match (
                gate["gate"].as_str(),
                &indices(&gate["qubits"])[..],
                error_rate(&gate["parameters"], "gate_error"),
            ) {
                (Some("cz"), &[a, b], Some(error)) => {
                    self.couplers.entry((a, b)).and_modify(|old| *old = error);
                }
                (Some("cz"), &[a, b], None) => drop(self.couplers.remove(&(a, b))),
                (Some("sx" | "x" | "measure"), &[qubit], None) if qubit < self.qubits() => {
                    self.readout_errors[qubit] = None
                }
                _ => {}
            }
        }
        self.couplers
            .retain(|&(a, b), _| self.readout_errors[a].and(self.readout_errors[b]).is_some());
    }

    /// Jobs must go to the name that the service lists.
    pub(crate) fn named(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    fn calibration(&self, gate: &str, qubits: &[usize]) -> Option<&Calibration> {
        let mut qubits = qubits.to_vec();
        qubits.sort_unstable();
        self.calibrations.get(&(gate.to_owned(), qubits))
    }

    /// The calibrated error of a gate: one less its average fidelity.
    #[cfg(feature = "qaoa")]
    pub(crate) fn gate_error(&self, gate: &str, qubits: &[usize]) -> f64 {
        let unknown = if qubits.len() > 1 { UNKNOWN_ERROR } else { UNKNOWN_ERROR / 10.0 };
        self.calibration(gate, qubits)
            .and_then(|known| known.error)
            .unwrap_or(unknown)
            .clamp(0.0, 1.0)
    }

    /// The chance that a qubit in this state is read as the other.
    #[cfg(feature = "qaoa")]
    pub(crate) fn readout_flip(&self, qubit: usize, is_one: bool) -> f64 {
        let known = self.readout_flips.get(qubit).and_then(|flips| flips[usize::from(is_one)]);
        known.or(self.readout_error(qubit)).unwrap_or(UNKNOWN_ERROR).clamp(0.0, 1.0)
    }

    pub(crate) fn lengths(&self) -> Result<Lengths<'_>, Error> {
        let sample = self.sample.filter(|_| self.basis_gates.iter().any(|gate| gate == "x"));
        let lacks = || {
            Error::Unsupported(format!(
                "{} gives no dt or no x gate, which decoupling needs",
                self.name
            ))
        };
        Ok(Lengths {
            device: self,
            sample: sample.ok_or_else(lacks)?,
            step: self.step,
            shortest: self.shortest,
        })
    }

    /// The QPU seconds of a job by IBM's rule of thumb, with this device's own repetition delay.
    pub fn estimated_seconds(&self, shots: usize, two_qubit_depth: usize) -> f64 {
        let circuit = USUAL_CIRCUIT_SECONDS.max(SECONDS_PER_DEPTH * two_qubit_depth as f64);
        JOB_OVERHEAD + (self.repetition_delay + circuit) * shots as f64
    }

    /// The backend's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The gates that it runs.
    pub fn basis_gates(&self) -> &[String] {
        &self.basis_gates
    }

    /// The number of qubits, dead ones included.
    pub fn qubits(&self) -> usize {
        self.readout_errors.len()
    }

    /// A qubit's readout error, or `None` if it is dead.
    pub fn readout_error(&self, qubit: usize) -> Option<f64> {
        self.readout_errors.get(qubit).copied().flatten()
    }

    /// The working couplers, as two qubits in ascending order and the error of `cz` on them.
    pub fn couplers(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        self.couplers.iter().map(|(&(a, b), &error)| (a, b, error))
    }
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn indices(value: &Value) -> Vec<usize> {
    let mut indices: Vec<usize> =
        list(value).filter_map(Value::as_u64).map(|index| index as usize).collect();
    indices.sort_unstable();
    indices
}

fn recorded(records: &Value, name: &str) -> Option<f64> {
    list(records).find(|record| record["name"] == name)?["value"].as_f64()
}

/// The named error rate in a list of calibration records, or `None` if the part is dead.
fn error_rate(records: &Value, name: &str) -> Option<f64> {
    let value = |name: &str| recorded(records, name);
    Some(value(name).unwrap_or(UNKNOWN_ERROR).max(0.0))
        .filter(|&error| error < 1.0 && value("operational") != Some(0.0))
}
