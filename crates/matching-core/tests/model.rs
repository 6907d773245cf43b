//! Demands, ticks, generators, the QUBO and the selection of matchings.

use matching_core::generate::{Topology, mixture};
use matching_core::{BitStrings, Demand, Error, Graph, Qubo, Selection};

#[test]
fn bad_input_names_its_entry() {
    let message = |edges: &[_]| Demand::from_edges(3, edges.to_vec()).unwrap_err().to_string();
    assert!(message(&[(0, 1, f64::NAN)]).contains("(0, 1) has weight NaN"));
    assert!(message(&[(1, 2, -0.5)]).contains("(1, 2) has demand -0.5"));
    assert!(message(&[(2, 2, 0.5)]).contains("(2, 2) joins a node to itself"));
    assert!(message(&[(0, 1, 0.5), (1, 0, 0.5)]).contains("(0, 1) is given twice"));
    assert!(message(&[(0, 3, 0.5)]).contains("outside a graph of 3 nodes"));
    assert_eq!(
        Demand::from_symmetric(&[[0.0, 0.5], [0.25, 0.0]]),
        Err(Error::Asymmetric { u: 0, v: 1, upper: 0.5, lower: 0.25 })
    );
    assert!(matches!(Demand::from_edges(usize::MAX, []), Err(Error::TooManyNodes { .. })));
}

#[test]
fn ticks_recover_decimals_and_fractions() {
    let ticks = |a, b, horizon| {
        let demand = Demand::from_edges(3, [(0, 1, a), (1, 2, b)]).unwrap();
        let ticks = demand.with_horizon(horizon).unwrap().ticks()?;
        Some((ticks.scale(), ticks.per_edge().to_vec()))
    };
    assert_eq!(ticks(0.1 + 0.2, 0.25, 1.0), Some((100, vec![30, 25])));
    assert_eq!(ticks(0.333333, 0.5, 1.0), Some((1_000_000, vec![333_333, 500_000])));
    assert_eq!(ticks(1.0 / 3.0, 2.0 / 7.0, 1.0), Some((21, vec![7, 6])));
    assert_eq!(ticks(5.0, 7.5, 24.0), Some((240, vec![50, 75])));
    assert_eq!(ticks(std::f64::consts::FRAC_1_PI / 100.0, 0.5, 1.0), None);
}

#[test]
fn mixtures_fill_the_horizon_and_follow_their_seed() {
    use Topology::*;
    for topology in [Complete, Bipartite, HeavyHex, DoublyStochastic] {
        let demand = mixture(topology, 50, 50, 3).unwrap();
        assert_eq!(demand, mixture(topology, 50, 50, 3).unwrap());
        assert_ne!(demand, mixture(topology, 50, 50, 4).unwrap());
        let ticks = demand.ticks().unwrap();
        assert_eq!(ticks.scale(), 1_000_000);
        for node in 0..demand.node_count() {
            let edges = demand.graph().edges().iter().zip(ticks.per_edge());
            let star: Vec<_> = edges.filter(|((u, v), _)| *u == node || *v == node).collect();
            let load: u64 = star.iter().map(|(_, ticks)| **ticks).sum();
            match topology {
                HeavyHex => {
                    assert!(load <= ticks.scale());
                    assert!((1..=3).contains(&star.len()));
                }
                _ => assert_eq!(load, ticks.scale()),
            }
        }
    }
}

#[test]
fn the_penalty_ignores_negative_weights() {
    let graph = Graph::from_edges(4, [(0, 1, 2.0), (1, 2, -9.0), (2, 3, 3.0)]).unwrap();
    assert_eq!(Qubo::new(&graph).penalty(), 1.0);
    assert_eq!(Qubo::new(&graph).conflicts().unwrap(), [(0, 1), (1, 2)]);
}

#[test]
fn selection_takes_distinct_matchings_by_weight_or_by_variety() {
    let edges = [(0, 1, 9.0), (2, 3, 3.0), (4, 5, 2.0), (6, 7, 1.0)];
    let graph = Graph::from_edges(8, edges).unwrap();
    let mut shots = BitStrings::new(4);
    for ones in [&[0, 2][..], &[0, 1], &[], &[0, 1], &[2, 3]] {
        shots.push_ones(ones.iter().copied());
    }
    let weights = |selection: Selection, count| {
        let picked = selection.select(&graph, &shots, count).unwrap();
        picked.iter().map(|matching| graph.weight_of(matching).unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(weights(Selection::new(), 9), [12.0, 11.0, 3.0]);
    assert_eq!(weights(Selection::new().overlap_penalty(1.0), 2), [12.0, 3.0]);
    assert!(Selection::new().overlap_penalty(f64::NAN).select(&graph, &shots, 1).is_err());
}

#[cfg(all(feature = "ndarray", feature = "petgraph"))]
#[test]
fn conversions_round_trip() {
    let matrix = ndarray::array![[0.0, 0.5, 0.0], [0.5, 0.0, 0.25], [0.0, 0.25, 0.0]];
    let demand = Demand::from_symmetric_array(matrix.view()).unwrap();
    assert_eq!(demand.to_array(), matrix);
    assert_eq!(Demand::from_bipartite_array(matrix.view()).unwrap().to_array(), matrix);
    let graph = petgraph::graph::UnGraph::<(), f64>::from(demand.graph());
    assert_eq!(Demand::try_from(&graph).unwrap(), demand);
}

#[test]
fn every_pair_of_every_small_graph_is_found_or_not() {
    let pairs = Vec::from_iter((0..5).flat_map(|u| (u + 1..5).map(move |v| (u, v, 1.0))));
    for mask in 0..1 << pairs.len() {
        let chosen = (0..pairs.len()).filter(|bit| mask >> bit & 1 == 1).map(|bit| pairs[bit]);
        let graph = Graph::from_edges(5, chosen).unwrap();
        for u in 0..6 {
            for v in [0, 1, 2, 3, 4, 5, usize::MAX] {
                let place = graph.edges().iter().position(|&edge| edge == (u.min(v), u.max(v)));
                assert_eq!(graph.edge_index(u, v), place);
            }
        }
    }
}
