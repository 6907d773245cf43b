//! The parts of a quantum computer that work, and how well.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::Error;

const MAX_QUBITS: u64 = 4096;
/// Assumed where a calibration record is missing.
const UNKNOWN_ERROR: f64 = 0.02;

/// A backend's working qubits and couplers, with their error rates.
///
/// A part is dead if it is marked as not operational, or if one of its gates has an error of 1.
#[derive(Debug, Clone, PartialEq)]
pub struct Device {
    name: String,
    basis_gates: Vec<String>,
    readout_errors: Vec<Option<f64>>,
    couplers: BTreeMap<(usize, usize), f64>,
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
        let mut device = Self {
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
        }
        for gate in list(&properties["gates"]) {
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

/// The named error rate in a list of calibration records, or `None` if the part is dead.
fn error_rate(records: &Value, name: &str) -> Option<f64> {
    let value = |name: &str| list(records).find(|record| record["name"] == name)?["value"].as_f64();
    Some(value(name).unwrap_or(UNKNOWN_ERROR).max(0.0))
        .filter(|&error| error < 1.0 && value("operational") != Some(0.0))
}
