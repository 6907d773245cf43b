//! Routed circuits, run gate by gate, give the distribution of the circuit that was asked for.
#![cfg(feature = "qaoa")]

use fake_runtime::{device, simulate};
use qaoa_sim::{Angles, Circuit, Ising, StateVector};
use qiskit_runtime_client::{Device, Route};

fn ring() -> Device {
    Device::from_json(&device::configuration().to_string(), Some(&device::properties().to_string()))
        .unwrap()
}

/// Unequal fields, and every `stride`th pair coupled.
fn model(qubits: usize, stride: usize, shift: f64) -> Ising {
    let pairs =
        (0..qubits).flat_map(|i| (0..i).map(move |j| (i, j, (shift + (i * 7 + j) as f64).cos())));
    Ising::new((0..qubits).map(|i| (shift + i as f64).sin()).collect(), pairs.step_by(stride))
        .unwrap()
}

#[test]
fn routed_circuits_have_the_right_distribution() {
    for (qubits, stride, layers) in
        [(1, 1, 1), (3, 1, 2), (6, 2, 3), (9, 1, 1), (10, 4, 2), (14, 5, 1)]
    {
        let route = Route::new(&ring(), &model(qubits, stride, 0.1), 0).unwrap();
        // Other strengths and angles than the route was made with.
        let angles = (0..layers).map(|layer| Angles { beta: 0.3 * layer as f64 - 0.5, gamma: 0.7 });
        let circuit = Circuit::new(model(qubits, stride, 0.9), Vec::from_iter(angles)).unwrap();
        let qasm = route.qasm(&circuit).unwrap();
        assert_eq!(qasm.two_qubit_gates(), qasm.text().matches("cz ").count());
        let state = StateVector::new().state(&circuit).unwrap();
        for (value, found) in simulate::probabilities(qasm.text()).unwrap().into_iter().enumerate()
        {
            let (re, im) = state.amplitude((0..qubits).filter(|bit| value >> bit & 1 == 1));
            assert!((found - re * re - im * im).abs() < 1e-10, "{qubits} qubits, {layers} layers");
        }
    }
}

#[test]
fn a_line_needs_no_swaps() {
    let line = Ising::new(vec![0.5; 7], (0..6).map(|i| (i * 3 % 7, (i + 1) * 3 % 7, 1.0))).unwrap();
    let route = Route::new(&ring(), &line, 0).unwrap();
    let qasm =
        route.qasm(&Circuit::new(line, [Angles { beta: 0.1, gamma: 0.2 }]).unwrap()).unwrap();
    assert_eq!((qasm.two_qubit_gates(), qasm.two_qubit_depth()), (12, 4));
}

#[test]
fn dead_qubits_do_not_count() {
    let refusal = Route::new(&ring(), &model(15, 9, 0.0), 0).unwrap_err().to_string();
    assert_eq!(refusal, "the circuit has 15 qubits, and fake_ring can run 1 to 14");
}
