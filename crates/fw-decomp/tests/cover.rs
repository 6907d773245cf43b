//! Covers against brute force, closed forms and the theorems of edge colouring.

mod common;

use std::collections::BTreeMap;
use std::time::Duration;

use common::{matchings, raw_demands, seeded};
use fw_decomp::generate::standard_workload;
use fw_decomp::{Cover, Coverer, Demand};
use microlp::{ComparisonOp, OptimizationDirection, Problem};
use proptest::prelude::*;

/// Asserts that the cover keeps its fabric's rules and that its figures are true.
fn check(demand: &Demand, cover: &Cover) {
    let fabric = cover.fabric();
    let mut left: BTreeMap<_, _> =
        demand.graph().weighted_edges().map(|(u, v, w)| ((u, v), w)).collect();
    let mut clocks = vec![0.0; fabric.switches];
    for term in cover.terms() {
        assert!(term.duration > 0.0);
        assert!(!term.matching.is_empty());
        assert!(fabric.slot.is_none_or(|slot| (term.duration / slot).fract() == 0.0));
        assert!((term.start - clocks[term.switch] - fabric.delay).abs() < 1e-9);
        clocks[term.switch] += fabric.delay + term.duration;
        for edge in term.matching.edges() {
            *left.get_mut(edge).expect("a demanded edge") -= term.duration * fabric.rate;
        }
    }
    let makespan = clocks.into_iter().fold(0.0, f64::max);
    let total = demand.graph().weights().iter().sum::<f64>().max(1e-300);
    let served = 1.0 - left.values().map(|left| left.max(0.0)).sum::<f64>() / total;
    assert!((cover.makespan() - makespan).abs() <= 1e-9 * makespan);
    assert!((cover.served() - served).abs() < 1e-9);
    match fabric.window {
        Some(window) => assert!(makespan <= window * (1.0 + 1e-9)),
        None => {
            assert!(left.values().zip(demand.graph().weights()).all(|(left, w)| *left <= 1e-9 * w))
        }
    }
}

/// Calls `visit` with every choice of maximal matchings. No best cover on one switch needs another.
fn each_choice(demand: &Demand, mut visit: impl FnMut(&[&Vec<usize>])) {
    let all = matchings(demand);
    let is_maximal = |set: &&Vec<usize>| {
        !all.iter()
            .any(|other| other.len() > set.len() && set.iter().all(|edge| other.contains(edge)))
    };
    let maximal: Vec<_> = all.iter().filter(is_maximal).collect();
    for choice in 1..1u32 << maximal.len() {
        visit(&Vec::from_iter(
            (0..maximal.len()).filter(|bit| choice >> bit & 1 == 1).map(|bit| maximal[bit]),
        ));
    }
}

/// The least makespan or, in a window, the most demand served, with just these matchings.
fn best_with(
    demand: &Demand,
    sets: &[&Vec<usize>],
    delay: f64,
    window: Option<f64>,
) -> Option<f64> {
    let mut program = Problem::new(OptimizationDirection::Minimize);
    let cost = if window.is_some() { 0.0 } else { 1.0 };
    let durations: Vec<_> =
        sets.iter().map(|_| program.add_var(cost, (0.0, f64::INFINITY))).collect();
    for (edge, &amount) in demand.graph().weights().iter().enumerate() {
        let served = program.add_var(cost - 1.0, (cost * amount, amount));
        let own = sets.iter().zip(&durations).filter(|(set, _)| set.contains(&edge));
        program.add_constraint(
            Vec::from_iter(own.map(|(_, &duration)| (duration, 1.0)).chain([(served, -1.0)])),
            ComparisonOp::Ge,
            0.0,
        );
    }
    let delays = delay * sets.len() as f64;
    if let Some(window) = window {
        program.add_constraint(
            Vec::from_iter(durations.iter().map(|&duration| (duration, 1.0))),
            ComparisonOp::Le,
            window - delays,
        );
    }
    let value = program.solve().ok()?.objective();
    Some(if window.is_some() { -value } else { value + delays })
}

fn small_demands() -> impl Strategy<Value = Demand> {
    raw_demands(5, 30)
        .prop_filter("few matchings", |demand| (1..=7).contains(&demand.graph().edge_count()))
}

fn delays() -> impl Strategy<Value = f64> {
    prop::sample::select(&[0.0, 0.25, 2.0, 15.0][..])
}

fn as_matrix(amounts: &[i32]) -> Demand {
    let amounts: Vec<f64> = amounts.iter().map(|&amount| amount.max(0).into()).collect();
    Demand::from_bipartite(&Vec::from_iter(amounts.chunks(6))).unwrap()
}

fn largest_load(demand: &Demand) -> f64 {
    let load = |node| {
        demand
            .graph()
            .weighted_edges()
            .filter(|edge| edge.0 == node || edge.1 == node)
            .map(|edge| edge.2)
            .sum()
    };
    (0..demand.node_count()).map(load).fold(0.0, f64::max)
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn the_lower_bound_holds_and_optimal_is_true(demand in small_demands(), delay in delays()) {
        let mut least = f64::INFINITY;
        each_choice(&demand, |sets| least = best_with(&demand, sets, delay, None).map_or(least, |time| time.min(least)));
        for effort in [0.0, 0.05] {
            let cover = Coverer::new().delay(delay).effort(effort).run(&demand).unwrap();
            check(&demand, &cover);
            prop_assert!(cover.lower_bound().unwrap() <= least + 1e-7);
            prop_assert!(least <= cover.makespan() + 1e-7);
            prop_assert!(!cover.is_optimal() || cover.makespan() <= least + 1e-7);
        }
    }

    #[test]
    fn the_upper_bound_holds_in_a_window(demand in small_demands(), delay in delays(), time in 1.0..60.0f64) {
        let (window, mut most) = (delay + time, 0.0);
        each_choice(&demand, |sets| most = best_with(&demand, sets, delay, Some(window)).map_or(most, |served| served.max(most)));
        let most = most / demand.graph().weights().iter().sum::<f64>();
        let cover = Coverer::new().delay(delay).window(window).effort(0.05).run(&demand).unwrap();
        check(&demand, &cover);
        prop_assert!(cover.served() <= most + 1e-7);
        prop_assert!(most <= cover.upper_bound().unwrap() + 1e-7);
        prop_assert!(!cover.is_optimal() || most <= cover.served() + 1e-7);
    }

    /// A bound is stated as at most the cover's own figure, so it is tried against other covers.
    #[test]
    fn every_fabric_keeps_its_rules_and_its_bounds(
        demand in raw_demands(7, 30),
        delay in delays(),
        switches in 1..4usize,
        slot in prop::option::of(prop::sample::select(&[0.5, 4.0][..])),
        time in prop::option::of(0.0..90.0f64),
        rate in prop::sample::select(&[1.0, 8.0][..]),
    ) {
        let coverer = || {
            let coverer = Coverer::new().delay(delay).switches(switches).rate(rate);
            let coverer = slot.into_iter().fold(coverer, Coverer::slot);
            time.map(|time| delay + time + 1e-3).into_iter().fold(coverer, Coverer::window)
        };
        let covers = [coverer().effort(0.0), coverer().effort(0.02), coverer().time_limit(Duration::ZERO)].map(|mut coverer| coverer.run(&demand).unwrap());
        for cover in &covers {
            check(&demand, cover);
            for other in &covers {
                prop_assert!(cover.lower_bound().is_none_or(|bound| bound <= other.makespan() * (1.0 + 1e-9)));
                prop_assert!(cover.upper_bound().is_none_or(|bound| bound >= other.served() - 1e-9));
            }
        }
    }

    #[test]
    fn whole_slots_on_a_matrix_take_the_largest_load(amounts in prop::collection::vec(-3..9, 30)) {
        let demand = as_matrix(&amounts);
        let cover = Coverer::new().slot(1.0).effort(0.0).run(&demand).unwrap();
        check(&demand, &cover);
        prop_assert_eq!((cover.makespan(), cover.is_optimal()), (largest_load(&demand), true));
    }

    #[test]
    fn unit_demands_take_at_most_one_slot_more_than_the_degree(demand in raw_demands(14, 2)) {
        let cover = Coverer::new().slot(1.0).effort(0.0).run(&demand).unwrap();
        check(&demand, &cover);
        prop_assert!(cover.makespan() <= largest_load(&demand) + 1.0);
    }

    #[test]
    fn the_smallest_pair_is_served(powers in prop::collection::vec(-9..9, 30), delay in delays()) {
        let amounts: Vec<f64> = powers.iter().map(|&power| 1.7 * 10f64.powi(power)).collect();
        let demand = Demand::from_bipartite(&Vec::from_iter(amounts.chunks(5))).unwrap();
        prop_assert!(Coverer::new().delay(delay).effort(0.01).run(&demand).unwrap().is_complete());
    }
}

#[test]
fn a_round_robin_takes_the_fewest_rounds() {
    for teams in (2..40).chain([70, 101, 128]) {
        let games = (0..teams).flat_map(|u| (0..u).map(move |v| (u, v, 1.0)));
        let demand = Demand::from_edges(teams, games).unwrap();
        let cover = Coverer::new().slot(1.0).effort(0.0).run(&demand).unwrap();
        check(&demand, &cover);
        assert_eq!(cover.makespan(), (teams - 1 + teams % 2) as f64, "{teams} teams");
    }
}

#[test]
fn the_petersen_graph_takes_one_slot_more_than_its_degree() {
    let edges = (0..5).flat_map(|u| [(u, (u + 1) % 5), (u, u + 5), (u + 5, (u + 2) % 5 + 5)]);
    let demand = Demand::from_edges(10, edges.map(|(u, v)| (u, v, 1.0))).unwrap();
    let cover = Coverer::new().slot(1.0).effort(0.0).run(&demand).unwrap();
    check(&demand, &cover);
    assert_eq!(cover.makespan(), 4.0);
}

#[test]
fn one_seed_gives_one_cover_on_any_threads_and_from_used_buffers() {
    let demand = standard_workload(12, 1).unwrap();
    let coverer = || Coverer::new().delay(100.0).effort(0.05).seed(3);
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| coverer().run(&demand).unwrap())
    };
    let mut used = coverer();
    used.run(&standard_workload(20, 2).unwrap()).unwrap();
    check(&demand, &on(1));
    assert_eq!(on(1), on(3));
    assert_eq!(on(1), used.run(&demand).unwrap());
}

#[test]
fn settings_out_of_range_are_named() {
    let demand = Demand::from_edges(2, [(0, 1, 1.0)]).unwrap();
    for (mut coverer, name) in [
        (Coverer::new().delay(-1.0), "the delay"),
        (Coverer::new().delay(f64::NAN), "the delay"),
        (Coverer::new().switches(0), "switches"),
        (Coverer::new().delay(2.0).window(1.0), "at least the delay"),
        (Coverer::new().slot(0.0), "the slot"),
        (Coverer::new().rate(f64::INFINITY), "the rate"),
    ] {
        assert!(coverer.run(&demand).unwrap_err().to_string().contains(name), "{name}");
    }
}
