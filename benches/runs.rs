//! Whole runs. Each name carries the length and error reached, since the methods differ in both.

use criterion::{Criterion, SamplingMode};
use fw_decomp::generate::{Topology, mixture};
use fw_decomp::{Decomposer, Method};
use matching_samplers::AnnealSampler;

fn runs(criterion: &mut Criterion) {
    let shapes =
        [(Topology::Complete, 9), (Topology::HeavyHex, 50), (Topology::DoublyStochastic, 16)];
    for (topology, n) in shapes {
        let demand = mixture(topology, n, n, 0).unwrap();
        let mut group = criterion.benchmark_group(format!("run {topology:?} {n}"));
        group.sampling_mode(SamplingMode::Flat);
        let anneal = Box::new(AnnealSampler::new());
        for (name, mut decomposer) in [
            ("fcfw", Decomposer::new().method(Method::Fcfw)),
            ("efcfw", Decomposer::new().method(Method::Efcfw).sampler(anneal)),
            ("auto", Decomposer::new()),
            ("exact", Decomposer::new().exact(true)),
        ] {
            let schedule = decomposer.run(&demand).unwrap();
            let label = format!("{name}: {} terms, error {:.0e}", schedule.len(), schedule.error());
            group
                .bench_function(label, |bencher| bencher.iter(|| decomposer.run(&demand).unwrap()));
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    runs(&mut criterion);
    criterion.final_summary();
}
