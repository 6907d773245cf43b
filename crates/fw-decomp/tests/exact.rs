//! Exact schedules, feasibility and lower bounds, against brute force and known graphs.

mod common;

use common::{check, fitting_demands, raw_demands, seeded};
use fw_decomp::generate::{Topology, mixture};
use fw_decomp::{Decomposer, Demand, Schedule, Status, birkhoff, min_horizon, overload};
use proptest::prelude::*;

fn exact(demand: &Demand) -> Schedule {
    let schedule = Decomposer::new().exact(true).effort(0.02).run(demand).unwrap();
    check(demand, &schedule);
    schedule
}

/// Two cycles of `size` nodes joined by spokes; the inner one takes steps of `skip`.
fn spoked(size: usize, skip: usize) -> Demand {
    let edges = (0..size)
        .flat_map(|i| [(i, (i + 1) % size), (i, size + i), (size + i, size + (i + skip) % size)]);
    Demand::from_edges(2 * size, edges.map(|(u, v)| (u, v, 1.0 / 3.0))).unwrap()
}

#[test]
fn odd_sets_are_respected() {
    let (prism, petersen) = (exact(&spoked(3, 1)), exact(&spoked(5, 2)));
    assert_eq!(
        (prism.len(), prism.scale(), prism.error(), prism.is_optimal()),
        (3, Some(3), 0.0, true)
    );
    assert_eq!((petersen.len(), petersen.scale(), petersen.error()), (6, Some(6), 0.0));
}

#[test]
fn an_overloaded_cycle_gets_the_closest_schedule() {
    let cycle = Demand::from_edges(7, (0..5).map(|v| (v + 2, (v + 1) % 5 + 2, 0.5))).unwrap();
    for schedule in [exact(&cycle), Decomposer::new().run(&cycle).unwrap()] {
        let part = schedule.overload().unwrap();
        assert_eq!(
            (schedule.status(), part.nodes(), part.min_horizon()),
            (Status::Infeasible, &[2, 3, 4, 5, 6][..], 1.25)
        );
        assert!(schedule.residual().iter().all(|left| (left - 0.1).abs() < 1e-4));
        assert_eq!(schedule.lower_bound(), None);
    }
    assert_eq!(exact(&cycle.with_horizon(1.25).unwrap()).status(), Status::Converged);
}

#[test]
fn planted_mixes_are_recovered() {
    use Topology::*;
    for (topology, n) in [
        (DoublyStochastic, 12),
        (DoublyStochastic, 32),
        (DoublyStochastic, 64),
        (Complete, 9),
        (Complete, 41),
        (HeavyHex, 50),
    ] {
        let schedule = exact(&mixture(topology, n, n, 5).unwrap());
        assert_eq!(schedule.error(), 0.0, "{topology:?} {n}: {}", schedule.len());
        assert!(schedule.len() <= n, "{topology:?} {n}: {}", schedule.len());
    }
}

#[test]
fn nearly_stochastic_matrices_account_for_what_is_left() {
    let thirds = birkhoff(&[[0.333333; 3]; 3]).unwrap();
    assert_eq!((thirds.weights(), thirds.schedule().error()), (vec![0.333333; 3], 0.0));

    let over = birkhoff(&[[0.666667, 0.333334], [0.333333, 0.666666]]).unwrap();
    assert_eq!(over.schedule().status(), Status::Infeasible);
    assert!((over.schedule().residual().iter().sum::<f64>() - 1e-6).abs() < 1e-15);

    let (a, b) = (std::f64::consts::FRAC_1_PI / 10.0, 1.0 - std::f64::consts::FRAC_1_PI / 10.0);
    let floats = birkhoff(&[[a, b], [b, a]]).unwrap();
    assert_eq!((floats.schedule().status(), floats.permutations().len()), (Status::Rounded, 2));
    assert!(floats.schedule().max_edge_error() <= 1e-12);
}

/// Edmonds' formula, over every odd set.
fn brute_force_horizon(demand: &Demand) -> f64 {
    let edges = || demand.graph().weighted_edges();
    let of_set = |set: u32| {
        let ends_inside = |u: usize, v: usize| (set >> u & 1) + (set >> v & 1);
        let (needed, lanes) =
            if set.count_ones() == 1 { (1, 1) } else { (2, set.count_ones() / 2) };
        edges().filter(|&(u, v, _)| ends_inside(u, v) == needed).map(|edge| edge.2).sum::<f64>()
            / f64::from(lanes)
    };
    (0..1u32 << demand.node_count())
        .filter(|set| set.count_ones() % 2 == 1)
        .map(of_set)
        .fold(0.0, f64::max)
}

/// Whether `terms` matchings with whole durations can make up `left` in `horizon` ticks.
fn can_be_done(edges: &[(usize, usize)], left: &[u64], horizon: u64, terms: usize) -> bool {
    let Some(first) = left.iter().position(|&ticks| ticks > 0) else { return true };
    let members = |set: u32| (0..edges.len()).filter(move |edge| set >> edge & 1 == 1);
    let is_matching =
        |&set: &u32| fw_decomp::Matching::new(members(set).map(|edge| edges[edge])).is_ok();
    let sets = (0..1u32 << edges.len()).filter(|set| terms > 0 && set >> first & 1 == 1);
    sets.filter(is_matching).any(|set| {
        (1..=members(set).map(|edge| left[edge]).fold(horizon, u64::min)).any(|ticks| {
            let rest: Vec<u64> = left
                .iter()
                .enumerate()
                .map(|(e, amount)| amount - ticks * u64::from(set >> e & 1))
                .collect();
            can_be_done(edges, &rest, horizon - ticks, terms - 1)
        })
    })
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn the_horizon_is_edmonds(raw in raw_demands(11, 30), balance: bool) {
        // With equal loads it is the odd sets that decide.
        let mut demand = raw.clone();
        for _ in 0..if balance { 8 } else { 0 } {
            let graph = demand.graph();
            let load = |node| graph.weighted_edges().filter(|e| e.0 == node || e.1 == node).map(|e| e.2).sum::<f64>();
            let edges = graph.weighted_edges().map(|(u, v, w)| (u, v, w / (load(u) * load(v)).sqrt()));
            demand = Demand::from_edges(raw.node_count(), edges).unwrap();
        }
        let horizon = brute_force_horizon(&demand);
        prop_assert!((min_horizon(&demand).unwrap() - horizon).abs() <= 1e-10 * horizon);
        for stretch in [0.999, 1.001].into_iter().filter(|_| horizon > 0.0) {
            let found = overload(&demand.clone().with_horizon(horizon * stretch).unwrap()).unwrap();
            prop_assert_eq!(found.is_some(), stretch < 1.0);
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_demand_that_fits_is_met_exactly(demand in fitting_demands(10, 40)) {
        let schedule = exact(&demand);
        prop_assert_eq!((schedule.status(), schedule.error()), (Status::Converged, 0.0));
        prop_assert_eq!(schedule.scale().unwrap() % demand.ticks().unwrap().scale(), 0);
    }

    #[test]
    fn nothing_is_shorter_than_the_lower_bound(demand in fitting_demands(5, 8)) {
        let (bound, ticks) = (exact(&demand).lower_bound().unwrap(), demand.ticks().unwrap());
        prop_assert!(bound == 0 || !can_be_done(demand.graph().edges(), ticks.per_edge(), ticks.scale(), bound - 1));
    }
}

const FINEST_SCALE: u64 = 1_000_000_000_000_000;

proptest! {
    #![proptest_config(seeded(150))]

    /// The edges of an odd ring may add up to one horizon for every two nodes, and a node's to one.
    #[test]
    fn one_tick_in_fifteen_decimals_decides(
        lanes in 1..12u64,
        ring: bool,
        jitter in prop::collection::vec(0..1_000_000u64, 23),
        over in -1..=1i64,
    ) {
        let count = 2 * lanes + 1;
        let total = if ring { lanes * FINEST_SCALE } else { FINEST_SCALE };
        let mut ticks: Vec<u64> = (1..count).map(|i| total / count - jitter[i as usize]).collect();
        ticks.push((total - ticks.iter().sum::<u64>()).saturating_add_signed(over));
        let nodes = count as usize;
        let edges = ticks.iter().enumerate().map(|(v, &ticks)| {
            (v, if ring { (v + 1) % nodes } else { nodes }, ticks as f64 / FINEST_SCALE as f64)
        });
        let demand = Demand::from_edges(nodes + 1, edges).unwrap().with_scale(FINEST_SCALE).unwrap();
        let schedule = exact(&demand);
        let expected = if over > 0 { Status::Infeasible } else { Status::Converged };
        prop_assert_eq!(schedule.status(), expected);
        let allowed = if over > 0 { 1.01e-15 } else { 0.0 };
prop_assert!(schedule.max_edge_error() <= allowed);
    }
}

#[cfg(feature = "highs")]
mod with_highs {
    use std::time::Duration;

    use fw_decomp::milp::{fewest_terms, prove};
    use fw_decomp::{Matching, Method};

    use super::*;

    const MINUTE: Duration = Duration::from_secs(60);

    #[test]
    fn the_petersen_graph_needs_six() {
        let (demand, found) = (spoked(5, 2), exact(&spoked(5, 2)));
        assert!(!found.is_optimal());
        assert_eq!(prove(&demand, &found, MINUTE).unwrap().lower_bound(), Some(6));
    }

    #[test]
    fn a_long_schedule_is_replaced_by_the_shortest() {
        let demand = mixture(Topology::Complete, 6, 5, 1).unwrap();
        let long = Decomposer::new().method(Method::Fw).max_edge_error(0.005).run(&demand).unwrap();
        let short = prove(&demand, &long, MINUTE).unwrap();
        check(&demand, &short);
        assert!(long.len() > 5);
        assert_eq!(short.len(), 5);
        assert!(short.is_optimal());
    }

    #[test]
    fn the_fewest_of_a_pool() {
        let path = Demand::from_edges(4, [(0, 1, 0.3), (1, 2, 0.2), (2, 3, 0.3)]).unwrap();
        let pool = [&[(0, 1)][..], &[(2, 3)], &[(1, 2)], &[(0, 1), (2, 3)]]
            .map(|edges| Matching::new(edges.to_vec()).unwrap());
        let length = |size: usize| {
            fewest_terms(&path, &pool[..size], 0.0, MINUTE).unwrap().map(|found| found.len())
        };
        assert_eq!([2, 3, 4].map(length), [None, Some(3), Some(2)]);
    }
}
