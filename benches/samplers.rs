//! One round of each sampler at the paper's settings, in shots per second.

use criterion::{Criterion, Throughput};
use matching_core::MatchingSampler;
use matching_core::generate::{Topology, mixture};
use matching_samplers::{AnnealSampler, RandomSampler};
use qaoa_sim::QaoaSampler;

fn samplers(criterion: &mut Criterion) {
    for (topology, nodes) in [(Topology::Complete, 8), (Topology::HeavyHex, 100)] {
        let demand = mixture(topology, nodes, nodes, 0).unwrap();
        let mut group = criterion.benchmark_group(format!("sample {topology:?} {nodes}"));
        let samplers: [(&str, u64, Box<dyn MatchingSampler>); 3] = [
            ("random", 10_000, Box::new(RandomSampler::new())),
            ("anneal", 1000, Box::new(AnnealSampler::new())),
            ("qaoa", 10_000, Box::new(QaoaSampler::new())),
        ];
        for (name, shots, mut sampler) in samplers {
            group.throughput(Throughput::Elements(shots)).bench_function(name, |bencher| {
                bencher.iter(|| sampler.sample(demand.graph(), 5, 0).unwrap());
            });
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    samplers(&mut criterion);
    criterion.final_summary();
}
