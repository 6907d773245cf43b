//! Every job on amounts that are tiny beside huge, and on no grid. Each result goes through its file.
#![cfg(feature = "io")]

mod common;

use std::ops::ControlFlow;

use common::{check, seeded};
use fw_decomp::io::{CoverFile, ScheduleFile};
use fw_decomp::{Cover, Coverer, Decomposer, Demand, Progress, Schedule, Status, balance};
use proptest::prelude::*;

fn verified(demand: &Demand, schedule: Schedule) -> Schedule {
    check(demand, &schedule);
    let file = ScheduleFile::parse(ScheduleFile::new(demand, &schedule).to_json().as_bytes());
    let again = file.unwrap().verify(demand).unwrap();
    assert_eq!((again.terms(), again.status()), (schedule.terms(), schedule.status()));
    assert_eq!((again.lower_bound(), again.claimed_bound()), (schedule.lower_bound(), None));
    again
}

fn verified_cover(demand: &Demand, mut coverer: Coverer) -> Cover {
    let file = CoverFile::new(demand, &coverer.run(demand).unwrap()).to_json();
    let cover = CoverFile::parse(file.as_bytes()).unwrap().verify(demand).unwrap();
    assert_eq!(cover.claimed_bound(), None);
    cover
}

fn fitted(demand: Demand) -> Demand {
    let horizon = fw_decomp::min_horizon(&demand).unwrap();
    demand.with_horizon(horizon).unwrap()
}

/// Graphs and matrices whose amounts span twenty orders of magnitude.
fn wild_demands() -> impl Strategy<Value = Demand> {
    let powers = prop::collection::vec(prop::option::weighted(0.7, -10.0..10.0f64), 36);
    (2..=6usize, powers, any::<bool>()).prop_map(|(n, mut powers, is_matrix)| {
        powers[0].get_or_insert(0.5);
        let amounts = powers.into_iter().map(|power| power.map_or(0.0, |power| 10f64.powf(power)));
        if is_matrix {
            let cells = (0..n * n).zip(amounts).map(|(at, amount)| (at / n, at % n, amount));
            return Demand::from_cells(n, n, cells).unwrap();
        }
        let pairs = (0..n).flat_map(|u| (0..u).map(move |v| (u, v)));
        Demand::from_edges(n, pairs.zip(amounts).map(|((u, v), amount)| (u, v, amount))).unwrap()
    })
}

/// Doubly stochastic to the last bits.
fn float_matrices() -> impl Strategy<Value = Vec<Vec<f64>>> {
    let rows = |n| prop::collection::vec(prop::collection::vec(0.05..1.0f64, n), n);
    (3..=7usize).prop_flat_map(rows).prop_map(|mut rows| {
        for _ in 0..400 {
            let scaled = |j| rows.iter().map(|row| row[j] / row.iter().sum::<f64>()).collect();
            rows = (0..rows.len()).map(scaled).collect();
        }
        rows
    })
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn every_pair_is_covered(demand in wild_demands(), delay in -12.0..10.0f64, switches in 1..3usize) {
        let coverer = Coverer::new().delay(10f64.powf(delay)).switches(switches);
        let cover = verified_cover(&demand, coverer.effort(0.002));
        prop_assert!(cover.is_complete());
        prop_assert!(cover.unserved_pairs() == 0);
        prop_assert!(cover.lower_bound().unwrap() <= cover.makespan());
    }

    #[test]
    fn any_window_is_used(demand in wild_demands(), window in -12.0..10.0f64) {
        let window = 10f64.powf(window);
        let coverer = Coverer::new().window(window).delay(window / 10.0);
        let cover = verified_cover(&demand, coverer.effort(0.002));
        prop_assert!(!cover.is_empty());
        prop_assert!(cover.makespan() <= window * (1.0 + 1e-15));
    }

    #[test]
    fn a_demand_that_fits_meets_any_target(demand in wild_demands(), kind in 0..5, power in -9.0..-2.0f64) {
        let (demand, limit) = (fitted(demand), 10f64.powf(power));
        let decomposer = Decomposer::new().effort(0.002);
        let mut decomposer = match kind {
            0 => decomposer,
            1 => decomposer.max_edge_error(limit),
            2 => decomposer.max_unserved(limit),
            3 => decomposer.lottery(true).max_edge_error(limit),
            _ => decomposer.exact(true),
        };
        let schedule = verified(&demand, decomposer.run(&demand).unwrap());
        let is_rounded = kind == 4 && schedule.status() == Status::Rounded;
        prop_assert!(schedule.status() == Status::Converged || is_rounded, "{schedule}");
        prop_assert!(kind != 3 || schedule.is_lottery());
        prop_assert!(kind != 4 || schedule.max_edge_error() < 1e-11);
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn floats_take_no_more_permutations_than_the_textbook(rows in float_matrices()) {
        let (demand, n) = (Demand::from_bipartite(&rows).unwrap(), rows.len());
        let schedule = Decomposer::new().exact(true).effort(0.0).run(&demand).unwrap();
        prop_assert!(schedule.len() <= (n - 1).pow(2) + 1);
        prop_assert!(schedule.max_edge_error() <= 2e-12);
        prop_assert!(schedule.terms().iter().all(|term| term.matching().len() == n));
    }

    #[test]
    fn rows_that_fall_a_little_short_get_their_lottery(
        rows in float_matrices(),
        powers in prop::collection::vec(-9.0..-2.0f64, 7),
    ) {
        let short = |(row, power): (&Vec<f64>, f64)| {
            Vec::from_iter(row.iter().map(|chance| chance * (1.0 - 10f64.powf(power))))
        };
        let chances = fw_decomp::Network::from_rows(rows.iter().zip(powers).map(short)).unwrap();
        let lottery = Decomposer::new().make_lottery(&chances).unwrap();
        prop_assert!(lottery.draw(0).is_ok() && lottery.allocations().max_edge_error() <= 1e-6);
    }

    #[test]
    fn more_effort_is_never_worse(rows in float_matrices()) {
        let (demand, efforts) = (Demand::from_bipartite(&rows).unwrap(), [0.0, 0.001, 0.003, 0.01]);
        let lengths = efforts.map(|effort| Decomposer::new().effort(effort).run(&demand).unwrap().len());
        let cover = |effort| Coverer::new().delay(0.003).effort(effort).run(&demand).unwrap();
        prop_assert!(lengths.is_sorted_by(|a, b| a >= b));
        prop_assert!(efforts.map(|effort| cover(effort).makespan()).is_sorted_by(|a, b| a >= b));
    }
}

#[test]
fn sums_that_differ_by_an_ulp_do_not_hang_the_bound() {
    let star = Demand::from_edges(4, [(0, 1, 0.1), (0, 2, 0.8), (0, 3, 0.4)]).unwrap();
    let cover = verified_cover(&star, Coverer::new().delay(0.01));
    assert!(cover.is_optimal());
    assert!((cover.makespan() - 1.33).abs() < 1e-12);
}

#[test]
fn a_huge_amount_costs_no_terms() {
    let edges = [(0, 3, 1e0), (1, 2, 1e0), (1, 3, 1e1), (1, 4, 1e2), (2, 4, 1e0), (3, 4, 1e13)];
    let demand = fitted(Demand::from_edges(5, edges).unwrap());
    let schedule = verified(&demand, Decomposer::new().exact(true).run(&demand).unwrap());
    assert_eq!(schedule.error(), 0.0);
    assert!(schedule.len() <= edges.len());
    assert!(verified_cover(&demand, Coverer::new()).len() <= edges.len());
}

#[test]
fn a_schedule_is_no_longer_than_a_cover_that_would_do() {
    let amount = |i: usize, j: usize| (100 + j) as f64 * (100 + (i * 31 + j * 17) % 7) as f64;
    let cells = (0..60).flat_map(|i| (0..60).map(move |j| (i, j, amount(i, j))));
    let demand = fitted(Demand::from_cells(60, 60, cells).unwrap());
    let cover = Coverer::new().delay(demand.horizon() / 1e3).effort(0.0).run(&demand).unwrap();
    let total: f64 = cover.terms().iter().map(|term| term.duration).sum();
    let shrunk =
        cover.terms().iter().map(|term| (term.matching.clone(), 0.999 * term.duration / total));
    let shrunk = Schedule::from_terms(&demand, shrunk).unwrap();
    let schedule = Decomposer::new().max_unserved(shrunk.unserved()).run(&demand).unwrap();
    assert_eq!(schedule.status(), Status::Converged);
    assert!(schedule.len() <= shrunk.len());
}

#[test]
fn an_entry_on_no_permutation_cannot_be_balanced() {
    let error = balance(&Demand::from_bipartite(&[[1.0, 1.0], [1.0, 0.0]]).unwrap()).unwrap_err();
    assert_eq!(error.cause(), fw_decomp::Cause::EntryInNoPermutation);
}

#[test]
fn an_interrupted_run_says_so_and_keeps_its_best() {
    let demand = fw_decomp::generate::standard_workload(16, 0).map(fitted).unwrap();
    let stop = Box::new(|_: &Progress| ControlFlow::Break(()));
    let schedule = verified(&demand, Decomposer::new().observer(stop).run(&demand).unwrap());
    assert!(schedule.is_interrupted());
    assert_eq!(schedule.status(), Status::Converged);
    assert!(schedule.to_string().contains("interrupted"));
}

#[test]
fn a_curve_calls_converged_what_meets_the_target() {
    let curve = Decomposer::new().tolerance(1e-6).curve(&common::worked_example()).unwrap();
    for schedule in &curve {
        assert_eq!(schedule.status() == Status::Converged, schedule.error() <= 1e-6, "{schedule}");
    }
    assert!(curve.len() > 2);
    assert!(curve.last().unwrap().error() <= 1e-6);
}
