//! The matcher against brute force and against rustworkx-core.

use matching_core::{Blossom, Graph};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustworkx_core::max_weight_matching::max_weight_matching;
use rustworkx_core::petgraph::graph::UnGraph;

fn random_graph(nodes: usize, seed: u64, weight: impl Fn(&mut ChaCha8Rng) -> f64) -> Graph {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let density = rng.random_range(0.1..1.0f64).powi(2);
    let pairs = (0..nodes).flat_map(|u| (0..u).map(move |v| (u, v)));
    let pairs: Vec<_> = pairs.filter(|_| rng.random_bool(density)).collect();
    let edges = pairs.into_iter().map(|(u, v)| (u, v, weight(&mut rng)));
    Graph::from_edges(nodes, edges).unwrap()
}

/// The best (bonus * edges + weight) over all matchings, in exact arithmetic.
fn brute_force(edges: &[(usize, usize, i128)], used: u32, bonus: i128) -> i128 {
    let Some((&(u, v, weight), rest)) = edges.split_first() else { return 0 };
    let (ends, without) = (1 << u | 1 << v, brute_force(rest, used, bonus));
    if used & ends != 0 {
        return without;
    }
    without.max(bonus + weight + brute_force(rest, used | ends, bonus))
}

#[test]
fn agrees_with_brute_force_from_1e_minus_12_to_1e12() {
    let mut blossom = Blossom::new();
    let exact = |weight: f64| (weight * 2f64.powi(50)) as i128;
    for seed in 0..1500 {
        let graph = random_graph(2 + seed as usize % 9, seed, |rng| {
            f64::from(rng.random_range(-300..1000)) * 2f64.powi(rng.random_range(-45..32))
        });
        let edges: Vec<_> = graph.weighted_edges().map(|(u, v, w)| (u, v, exact(w))).collect();
        for (matching, bonus) in
            [(blossom.max_weight(&graph), 0), (blossom.max_cardinality(&graph), 1 << 110)]
        {
            let chosen = edges.iter().filter(|&&(u, v, _)| matching.contains(u, v));
            let found: i128 = chosen.map(|edge| edge.2 + bonus).sum();
            assert_eq!(found, brute_force(&edges, 0, bonus), "seed {seed}");
        }
    }
}

#[test]
fn agrees_with_rustworkx() {
    let mut blossom = Blossom::new();
    for seed in 0..200 {
        let graph =
            random_graph(20 + seed as usize % 70, seed, |rng| rng.random_range(-9..60).into());
        let edges = graph.weighted_edges().map(|(u, v, w)| (u as u32, v as u32, w as i128));
        let peer = UnGraph::<(), i128>::from_edges(edges);
        for most_edges in [false, true] {
            let theirs =
                max_weight_matching(&peer, most_edges, |e| Ok::<_, ()>(*e.weight()), false)
                    .unwrap();
            let theirs = matching_core::Matching::new(theirs).unwrap();
            let ours = if most_edges {
                blossom.max_cardinality(&graph)
            } else {
                blossom.max_weight(&graph)
            };
            assert_eq!(graph.weight_of(&ours), graph.weight_of(&theirs), "seed {seed}");
            assert!(!most_edges || ours.len() == theirs.len());
        }
    }
}

#[test]
fn ties_do_not_depend_on_what_the_buffers_held() {
    let mut reused = Blossom::new();
    for seed in 0..200 {
        let graph = random_graph(31, seed, |rng| rng.random_range(1..3).into());
        assert_eq!(reused.max_weight(&graph), Blossom::new().max_weight(&graph));
    }
}

#[test]
fn extreme_weights_are_kept() {
    for (small, large) in [(5e-324, f64::MAX), (5e-324, 1e-320), (1e-12, 1e12)] {
        let graph = Graph::from_edges(5, [(0, 1, small), (2, 3, large), (3, 4, small)]).unwrap();
        assert_eq!(Blossom::new().max_weight(&graph).edges(), [(0, 1), (2, 3)]);
    }
}

#[test]
fn deep_nesting_needs_no_stack() {
    // A chain of triangles with equal weights shrinks into one blossom after another.
    let nodes = 200_001;
    let edges = (0..nodes - 2).step_by(2).flat_map(|v| [(v, v + 1), (v + 1, v + 2), (v, v + 2)]);
    let graph = Graph::from_edges(nodes, edges.map(|(u, v)| (u, v, 1.0))).unwrap();
    assert_eq!(Blossom::new().max_weight(&graph).len(), nodes / 2);
}
