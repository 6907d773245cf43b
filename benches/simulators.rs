//! Both simulators, and the machine's memory beside the state vector.
//! `peers/simulators.py` adds Qiskit Aer and qsim.

use criterion::{Criterion, Throughput};
use matching_core::generate::{Topology, mixture};
use qaoa_sim::{Angles, Backend, Circuit, Ising, Mps, Precision, StateVector};
use rayon::prelude::*;

const LAYER: Angles = Angles { beta: -0.5, gamma: 0.5 };
const SHOTS: usize = 10_000;
const QUBITS: usize = 25;

/// Rates are in bytes of state, so they compare directly with one pass over memory.
fn state_vector(criterion: &mut Criterion) {
    // Five nodes on each side, all joined: 25 edges.
    let demand = mixture(Topology::Bipartite, 10, 100, 0).unwrap();
    let circuit = Circuit::new(Ising::for_matching(demand.graph()).unwrap(), [LAYER]).unwrap();
    assert_eq!(circuit.qubits(), QUBITS);

    let mut group = criterion.benchmark_group("state vector");
    for (precision, bytes) in [(Precision::F32, 8), (Precision::F64, 16)] {
        let mut backend = StateVector::new().precision(precision);
        group.throughput(Throughput::Bytes(bytes << QUBITS));
        group.bench_function(format!("{precision:?}"), |bencher| {
            bencher.iter(|| backend.sample(&circuit, SHOTS, 0).unwrap());
        });
    }
    let mut memory = vec![1.0f64; 2 << QUBITS];
    group.bench_function("one read and write of memory", |bencher| {
        bencher.iter(|| {
            memory.par_chunks_mut(1 << 16).for_each(|part| part.iter_mut().for_each(|x| *x = -*x));
        });
    });
}

fn mps(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("MPS");
    group.throughput(Throughput::Elements(SHOTS as u64));
    for (nodes, layers) in [(50, 1), (100, 1), (30, 2)] {
        let demand = mixture(Topology::HeavyHex, nodes, nodes, 0).unwrap();
        let ising = Ising::for_matching(demand.graph()).unwrap();
        let circuit = Circuit::new(ising, vec![LAYER; layers]).unwrap();
        group.bench_function(format!("{} qubits, p = {layers}", circuit.qubits()), |bencher| {
            bencher.iter(|| Mps::new().sample(&circuit, SHOTS, 0).unwrap());
        });
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    state_vector(&mut criterion);
    mps(&mut criterion);
    criterion.final_summary();
}
