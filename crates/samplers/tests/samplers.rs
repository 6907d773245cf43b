//! The samplers against the blossom optimum and against the statistics of a fair coin.

use matching_core::Blossom;
use matching_core::generate::{Topology, mixture};
use matching_samplers::{
    AnnealSampler, Graph, MatchingSampler, RandomSampler, Selection, UniformSampler,
};

#[test]
fn the_best_sample_of_a_small_graph_is_the_optimum() {
    for seed in 0..5 {
        let demand = mixture(Topology::Complete, 6, 4, seed).unwrap();
        let graph = demand.graph();
        let optimum = graph.weight_of(&Blossom::new().max_weight(graph)).unwrap();
        let samplers: [Box<dyn MatchingSampler>; 2] =
            [Box::new(RandomSampler::new()), Box::new(AnnealSampler::new())];
        for mut sampler in samplers {
            let best = &sampler.sample(graph, 5, seed).unwrap()[0];
            assert!((graph.weight_of(best).unwrap() - optimum).abs() < 1e-12);
        }
    }
}

#[test]
fn random_bits_are_fair_in_every_word_and_need_repair_at_size() {
    let demand = mixture(Topology::HeavyHex, 150, 150, 0).unwrap();
    let graph = demand.graph();
    let mut ones = vec![0i32; graph.edge_count()];
    for bit in RandomSampler::new().bit_strings(graph, 1).unwrap().iter().flatten() {
        ones[bit] += 1;
    }
    assert!(ones.len() > 128);
    assert!(ones.iter().all(|count| (count - 5000).abs() < 250));
    assert_eq!(RandomSampler::new().sample(graph, 5, 1).unwrap(), []);
    let mut repairing = RandomSampler::new().selection(Selection::new().repair(true));
    assert_eq!(repairing.sample(graph, 5, 1).unwrap().len(), 5);
}

#[test]
fn annealing_depends_on_the_seed_and_not_on_the_threads() {
    let demand = mixture(Topology::HeavyHex, 40, 40, 0).unwrap();
    let shots = |threads, seed| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| AnnealSampler::new().shots(50).bit_strings(demand.graph(), seed).unwrap())
    };
    assert_eq!(shots(1, 7), shots(3, 7));
    assert_ne!(shots(1, 7), shots(1, 8));
    assert!(AnnealSampler::new().shots(0).bit_strings(demand.graph(), 0).is_err());
}

#[test]
fn the_uniform_sampler_draws_each_matching_equally_often() {
    // The complete graph on five nodes has the empty matching, 10 of one edge and 15 of two.
    let pairs = (0..5).flat_map(|u| (0..u).map(move |v| (u, v, f64::from(u as u8) - 2.0)));
    let graph = Graph::from_edges(5, pairs).unwrap();
    let counts = UniformSampler::new().shots(26_000).bit_strings(&graph, 3).unwrap().counts();
    assert_eq!(counts.len(), 26);
    assert!(counts.values().all(|count| count.abs_diff(1000) < 140), "{counts:?}");
}

#[test]
fn the_unscaled_annealer_finds_no_matchings_once_the_residual_is_small() {
    let demand = mixture(Topology::Complete, 9, 9, 0).unwrap();
    let valid_shots = |mut sampler: AnnealSampler, scale: f64| {
        let weights = demand.graph().weights().iter().map(|weight| scale * weight).collect();
        sampler.sample(&demand.graph().with_weights(weights).unwrap(), 5, 0).unwrap();
        sampler.last_round().unwrap().valid
    };
    assert!(valid_shots(AnnealSampler::unscaled(), 1.0) > 900);
    assert!(valid_shots(AnnealSampler::unscaled(), 0.01) < 50);
    assert!(valid_shots(AnnealSampler::new(), 0.01) > 900);
}
