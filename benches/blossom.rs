//! Maximum-weight matching, beside rustworkx-core. `peers/matching.py` adds LEMON.

use std::collections::BTreeSet;

use criterion::Criterion;
use matching_core::generate::{Topology, mixture};
use matching_core::{Blossom, Graph, Matching};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustworkx_core::max_weight_matching::max_weight_matching;
use rustworkx_core::petgraph::graph::UnGraph;

/// The peer takes whole weights only.
fn graphs() -> [(&'static str, Graph); 4] {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let complete = |n: usize| (0..n).flat_map(|u| (0..u).map(move |v| (v, u))).collect();
    let lattice = mixture(Topology::HeavyHex, 100, 100, 0).unwrap().graph().edges().to_vec();
    let mut sparse = BTreeSet::new();
    while sparse.len() < 25_000 {
        let (u, v) = (rng.random_range(0..5000), rng.random_range(0..5000));
        if u < v {
            sparse.insert((u, v));
        }
    }
    let shapes = [
        ("K16", 16, complete(16)),
        ("heavy-hex 100", 100, lattice),
        ("K200", 200, complete(200)),
        ("sparse 5000", 5000, Vec::from_iter(sparse)),
    ];
    shapes.map(|(name, nodes, pairs)| {
        let edges = pairs.into_iter().map(|(u, v)| (u, v, rng.random_range(1..=1_000_000).into()));
        (name, Graph::from_edges(nodes, edges).unwrap())
    })
}

fn matchers(criterion: &mut Criterion) {
    for (name, graph) in graphs() {
        let edges = graph.weighted_edges().map(|(u, v, w)| (u as u32, v as u32, w as i128));
        let peer = UnGraph::<(), i128>::from_edges(edges);
        let theirs =
            || max_weight_matching(&peer, false, |e| Ok::<_, ()>(*e.weight()), false).unwrap();
        let ours = || Blossom::new().max_weight(&graph);
        assert_eq!(graph.weight_of(&ours()), graph.weight_of(&Matching::new(theirs()).unwrap()));

        let mut group = criterion.benchmark_group(name);
        group.bench_function("matching-core", |bencher| bencher.iter(ours));
        group.bench_function("rustworkx-core", |bencher| bencher.iter(theirs));
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    matchers(&mut criterion);
    criterion.final_summary();
}
