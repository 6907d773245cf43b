//! The bounds on the length never exceed a schedule that is known, and are as strong as stated.

mod common;

use common::{matchings, raw_demands, seeded};
use fw_decomp::generate::{Topology, mixture};
use fw_decomp::{Decomposer, Demand, Matching, Schedule};
use proptest::prelude::*;
use proptest::sample::Index;

proptest! {
    #![proptest_config(seeded(400))]

    /// The mix has real weights, nodes with idle time, and often equal amounts. The demand is the
    /// mix with some noise, and the target is just what the mix achieves.
    #[test]
    fn no_bound_is_above_a_planted_mix(
        graph in raw_demands(7, 5),
        terms in prop::collection::vec((any::<Index>(), 0.01..1.0f64), 1..8),
        noise in prop::collection::vec(-1.0..1.0f64, 21),
        size in prop::sample::select(&[0.0, 1e-9, 1e-4, 1e-2][..]),
        kind in 0..3,
        filled in prop::sample::select(&[1.0, 0.8][..]),
    ) {
        let (all, edges) = (matchings(&graph), graph.graph().edges());
        prop_assume!(!all.is_empty());
        let total: f64 = terms.iter().map(|term| term.1).sum::<f64>() / filled * (1.0 + 1e-15);
        let (mut amounts, mut mix) = (vec![0.0; edges.len()], Vec::new());
        for (choice, weight) in terms {
            let set = choice.get(&all);
            for &edge in set {
                amounts[edge] += weight / total;
            }
            mix.push((Matching::new(set.iter().map(|&edge| edges[edge])).unwrap(), weight / total));
        }
        let blurred = |at: usize| (edges[at].0, edges[at].1, amounts[at] * (1.0 + size * noise[at]));
        let demand = Demand::from_edges(graph.node_count(), (0..edges.len()).map(blurred)).unwrap();
        let planted = Schedule::from_terms(&demand, mix).unwrap();
        let decomposer = Decomposer::new().effort(0.005);
        let found = match kind {
            0 => decomposer.tolerance(planted.error()),
            1 => decomposer.max_edge_error(planted.max_edge_error()),
            _ => decomposer.max_unserved(planted.unserved()),
        }
        .run(&demand)
        .unwrap();
        prop_assert!(found.lower_bound().unwrap_or(0) <= planted.len(), "{found}, but {planted}");
    }
}

#[test]
fn separate_parts_add_up() {
    let star = |hub: usize| [(1, 0.4), (2, 0.3), (3, 0.2)].map(|(leaf, w)| (hub, hub + leaf, w));
    let stars = Demand::from_edges(40, (0..40).step_by(4).flat_map(star)).unwrap();
    let schedule = Decomposer::new().max_unserved(0.05).run(&stars).unwrap();
    assert_eq!((schedule.len(), schedule.lower_bound()), (3, Some(3)));
}

#[test]
fn two_nodes_prove_what_the_degree_cannot() {
    // No part of one row sums to a part of the other, so they need 3 + 3 - 1 terms.
    let rows = [[0.11, 0.32, 0.57, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 0.05, 0.21, 0.74]];
    let demand = Demand::from_bipartite(&rows).unwrap();
    for mut decomposer in [Decomposer::new().exact(true), Decomposer::new().max_edge_error(1e-3)] {
        let schedule = decomposer.run(&demand).unwrap();
        assert_eq!((schedule.len(), schedule.lower_bound()), (5, Some(5)));
    }
}

#[test]
fn mixes_of_few_permutations_are_proven() {
    for n in 4..=16 {
        let demand = mixture(Topology::DoublyStochastic, n, n, 1).unwrap();
        let schedule = Decomposer::new().exact(true).run(&demand).unwrap();
        assert!(schedule.is_optimal(), "{schedule}");
        assert!(schedule.len() <= n, "{schedule}");
    }
}
