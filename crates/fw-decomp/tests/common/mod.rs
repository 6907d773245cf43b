//! Small random demands, and a check of schedules that shares no code with the library.
#![allow(dead_code, reason = "each test file uses its own part")]

use std::collections::{BTreeMap, BTreeSet};

use fw_decomp::{Demand, Schedule};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

/// The worked example of arXiv:2509.10657.
pub fn worked_example() -> Demand {
    let edges = [
        (0, 3, 4),
        (0, 4, 6),
        (1, 2, 1),
        (1, 3, 3),
        (1, 4, 4),
        (1, 5, 2),
        (2, 3, 2),
        (2, 5, 7),
        (3, 5, 1),
    ];
    Demand::from_edges(6, edges.map(|(u, v, tenths)| (u, v, f64::from(tenths) / 10.0))).unwrap()
}

/// Whole amounts below `most` on about half the pairs of up to `nodes` nodes. They need not fit.
pub fn raw_demands(nodes: usize, most: i32) -> impl Strategy<Value = Demand> {
    (2..=nodes, prop::collection::vec(-most..most, nodes * nodes)).prop_map(|(n, amounts)| {
        let pairs = (0..n).flat_map(|u| (0..u).map(move |v| (u, v)));
        Demand::from_edges(
            n,
            pairs.zip(amounts).map(|((u, v), amount)| (u, v, amount.max(0).into())),
        )
        .unwrap()
    })
}

/// Demands with no planted schedule that fit, often only just.
pub fn fitting_demands(nodes: usize, most: i32) -> impl Strategy<Value = Demand> {
    (raw_demands(nodes, most), prop::sample::select(&[1.0, 1.0, 1.5][..])).prop_map(
        |(demand, room)| {
            let horizon = (fw_decomp::min_horizon(&demand).unwrap() * room).ceil();
            demand.with_horizon(horizon.max(1.0)).unwrap()
        },
    )
}

/// Asserts that the terms are matchings of demanded edges within the horizon, and that the
/// schedule's figures are true.
pub fn check(demand: &Demand, schedule: &Schedule) {
    let mut left: BTreeMap<_, _> =
        demand.graph().weighted_edges().map(|(u, v, w)| ((u, v), w)).collect();
    for term in schedule.terms() {
        let ends: BTreeSet<_> = term.matching().edges().iter().flat_map(|&(u, v)| [u, v]).collect();
        assert!(!ends.is_empty());
        assert_eq!(ends.len(), 2 * term.matching().len());
        assert!(term.weight() > 0.0);
        for edge in term.matching().edges() {
            *left.get_mut(edge).expect("a demanded edge") -= term.weight();
        }
    }
    assert!(schedule.total_weight() <= 1.0);
    let squares: f64 = left.values().map(|left| left * left).sum();
    let error = match demand.sides() {
        Some((rows, columns)) => squares / (rows * columns) as f64,
        None => 2.0 * squares / demand.node_count().pow(2).max(1) as f64,
    };
    assert!(
        (schedule.error() - error).abs() <= 1e-9 * error + 1e-28,
        "{} is not {error}",
        schedule.error()
    );
    let worst = left.values().fold(0.0, |worst, left| left.abs().max(worst));
    assert!((schedule.max_edge_error() - worst).abs() <= 1e-14 * worst.max(1.0));
    assert_eq!(schedule.history().last().map(|point| point.length), Some(schedule.len()));
}

/// Every matching of a small demand but the empty one, as edge indices.
pub fn matchings(demand: &Demand) -> Vec<Vec<usize>> {
    let edges = demand.graph().edges();
    let mut sets = vec![Vec::new()];
    for (edge, &(u, v)) in edges.iter().enumerate() {
        let apart =
            |&other: &usize| [edges[other].0, edges[other].1].iter().all(|w| ![u, v].contains(w));
        for index in 0..sets.len() {
            if sets[index].iter().all(apart) {
                sets.push([&sets[index][..], &[edge]].concat());
            }
        }
    }
    sets.split_off(1)
}
