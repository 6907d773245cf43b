//! A small device: a ring of twelve qubits with four more hanging off it, and dead parts.

use serde_json::{Value, json};

/// The name of the backend that is online and least busy.
pub const NAME: &str = "fake_ring";
const QUBITS: usize = 16;
/// Dead by its gate error, and dead by its `operational` record.
const DEAD_QUBITS: [usize; 2] = [13, 15];
const DEAD_COUPLER: (usize, usize) = (4, 5);

fn couplers() -> impl Iterator<Item = (usize, usize)> {
    let one_way = (0..12).map(|i| (i, (i + 1) % 12)).chain((0..4).map(|i| (3 * i, 12 + i)));
    one_way.flat_map(|(a, b)| [(a, b), (b, a)])
}

/// Whether a gate on these qubits would work.
pub(crate) fn works(qubits: &[usize]) -> bool {
    let coupled =
        |a: usize, b| couplers().any(|pair| pair == (a, b)) && (a.min(b), a.max(b)) != DEAD_COUPLER;
    qubits.iter().all(|qubit| *qubit < QUBITS && !DEAD_QUBITS.contains(qubit))
        && (qubits.len() == 1 || coupled(qubits[0], qubits[1]))
}

/// The backend's configuration.
pub fn configuration() -> Value {
    json!({
        "backend_name": NAME, "n_qubits": QUBITS, "dt": 4.0,
        "basis_gates": ["cz", "id", "rz", "sx", "x"], "coupling_map": couplers().collect::<Vec<_>>(),
    })
}

/// The backend's calibration, with some records missing.
pub fn properties() -> Value {
    let record = |name: &str, value: f64| json!([{"name": name, "value": value, "unit": ""}]);
    let qubits = (0..QUBITS).map(|qubit| match qubit {
        2 => json!([]),
        _ if qubit == DEAD_QUBITS[1] => record("operational", 0.0),
        _ => record("readout_error", 0.01),
    });
    let cz = couplers().map(|(a, b)| {
        let error = if (a.min(b), a.max(b)) == DEAD_COUPLER { 1.0 } else { 0.002 };
        json!({"gate": "cz", "qubits": [a, b], "parameters": record("gate_error", error)})
    });
    let sx =
        json!({"gate": "sx", "qubits": [DEAD_QUBITS[0]], "parameters": record("gate_error", 1.0)});
    json!({"qubits": qubits.collect::<Vec<_>>(), "gates": cz.chain([sx]).collect::<Vec<_>>()})
}
