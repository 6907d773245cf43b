//! Proves optimality from the dual variables, with no second solver.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::state::State;
use crate::Graph;

/// Solves a graph with whole weights, and checks that the duals are feasible and that their
/// objective equals the matching's weight.
fn check_certificate(state: &mut State<i64>, graph: &Graph, lone_tree_vertices: usize) {
    state.load(graph, |weight| 2 * weight as i64);
    state.optimise_with(lone_tree_vertices);
    let duals: Vec<i64> =
        state.vertices.iter().map(|v| v.dual + state.groups[v.group as usize].offset).collect();
    let blossoms: Vec<(i64, BTreeSet<usize>)> = (state.cycles.iter())
        .filter(|cycle| !cycle.children.is_empty())
        .map(|cycle| {
            let next = |&v: &u32| state.vertices.get(v as usize).map(|vertex| vertex.next);
            let members = std::iter::successors(Some(cycle.first), next).take(cycle.size as usize);
            (cycle.dual, members.map(|v| v as usize).collect())
        })
        .collect();
    assert!(duals.iter().all(|&dual| dual >= 0));
    assert!(blossoms.iter().all(|(dual, _)| *dual >= 0));
    assert!(blossoms.iter().all(|(_, members)| members.len() % 2 == 1));
    for (u, v, weight) in graph.weighted_edges() {
        let around = blossoms.iter().filter(|(_, set)| set.contains(&u) && set.contains(&v));
        let cover = duals[u] + duals[v] + around.map(|(dual, _)| dual).sum::<i64>();
        assert!(cover >= 2 * weight as i64, "edge ({u}, {v}) is not covered");
    }
    let odd_sets = blossoms.iter().map(|(dual, members)| dual * (members.len() as i64 / 2));
    let bound = duals.iter().sum::<i64>() + odd_sets.sum::<i64>();
    let matching = crate::Matching::new(state.matched_pairs()).unwrap();
    assert_eq!(2 * graph.weight_of(&matching).unwrap() as i64, bound);
}

#[test]
fn duals_certify_every_answer() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut state = State::default();
    for round in 0..6000 {
        let nodes = rng.random_range(1..if round % 20 == 0 { 200 } else { 40 });
        let density = rng.random_range(0.02..1.0f64).powi(2);
        // Narrow ranges make ties, and a high floor makes deeply nested blossoms.
        let (low, high) = [(1, 3), (-5, 20), (1000, 1030), (1, 1_000_000)][round / 20 % 4];
        let mut edges = Vec::new();
        for (u, v) in (0..nodes).flat_map(|u| (0..u).map(move |v| (u, v))) {
            if rng.random_bool(density) {
                edges.push((u, v, f64::from(rng.random_range(low..=high))));
            }
        }
        let graph = Graph::from_edges(nodes, edges).unwrap();
        // Only the forest, lone trees that are given up halfway, and only lone trees.
        for lone_tree_vertices in [0, 3, 12, usize::MAX] {
            check_certificate(&mut state, &graph, lone_tree_vertices);
        }
    }
}
