//! What a target promises: the share served, limits at rounding level, and honest bounds.

mod common;

use std::time::Duration;

use common::{check, fitting_demands, seeded};
use fw_decomp::generate::{Topology, mixture, triangular_grid};
use fw_decomp::{Decomposer, Demand, Matching, Schedule, Status};
use proptest::prelude::*;

#[test]
fn the_default_serves_a_large_demand_and_a_bare_tolerance_need_not() {
    let grid = triangular_grid(40, 0.005, 0.11, 1).unwrap();
    let served = Decomposer::new().effort(0.0).run(&grid).unwrap();
    assert_eq!(served.status(), Status::Converged);
    assert!(served.unserved() <= 0.01);
    let lenient = Decomposer::new().tolerance(1e-6).effort(0.0).run(&grid).unwrap();
    assert_eq!(lenient.status(), Status::Converged);
    assert!(lenient.unserved() > 0.01);
}

#[test]
fn serving_one_pair_too_long_makes_up_for_nothing() {
    let demand = Demand::from_edges(3, [(0, 1, 0.3), (1, 2, 0.1)]).unwrap();
    let schedule =
        Schedule::from_terms(&demand, [(Matching::new([(0, 1)]).unwrap(), 0.9)]).unwrap();
    assert_eq!((schedule.unserved(), schedule.unserved_pairs()), (0.25, 1));
}

#[test]
fn a_tolerance_of_zero_is_met_at_rounding_level() {
    let amounts = [0.3, 0.1, 0.2, 0.7, 0.1];
    let path = Demand::from_edges(6, (0..5).map(|v| (v, v + 1, amounts[v]))).unwrap();
    let schedule = Decomposer::new().tolerance(0.0).effort(0.1).run(&path).unwrap();
    assert_eq!(schedule.status(), Status::Converged);
    assert!(schedule.max_edge_error() < 1e-15);
}

#[test]
fn a_whole_exact_schedule_is_converged_although_the_time_ran_out() {
    let demand = mixture(Topology::DoublyStochastic, 24, 576, 1).unwrap();
    let mut decomposer = Decomposer::new().exact(true).time_limit(Duration::from_millis(500));
    let schedule = decomposer.run(&demand).unwrap();
    assert_eq!((schedule.status(), schedule.error()), (Status::Converged, 0.0));
}

/// The steps in which brute force tries each weight.
const STEPS: usize = 12;

/// Calls `visit` with the residual of every schedule of up to `terms` terms on that grid.
fn each_residual(
    sets: &[Vec<usize>],
    left: &mut [f64],
    steps: usize,
    terms: usize,
    visit: &mut impl FnMut(&[f64]),
) {
    visit(left);
    for (index, set) in sets.iter().enumerate().filter(|_| terms > 0) {
        for taken in 1..=steps {
            let weight = taken as f64 / STEPS as f64;
            for &edge in set {
                left[edge] -= weight;
            }
            each_residual(&sets[index + 1..], left, steps - taken, terms - 1, visit);
            for &edge in set {
                left[edge] += weight;
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn nothing_shorter_than_the_bound_meets_an_approximate_target(
        demand in fitting_demands(5, 30),
        kind in 0..3,
        limit in 0.02..0.3f64,
    ) {
        let decomposer = Decomposer::new().effort(0.02);
        let mut decomposer = match kind {
            0 => decomposer.tolerance(limit * limit / 10.0),
            1 => decomposer.max_edge_error(limit / 2.0),
            _ => decomposer.max_unserved(limit),
        };
        let schedule = decomposer.run(&demand).unwrap();
        check(&demand, &schedule);
        prop_assert_eq!(schedule.status(), Status::Converged);
        let bound = schedule.lower_bound().unwrap();
        prop_assert!(bound <= schedule.len());

        let mut left = demand.graph().weights().to_vec();
        let total: f64 = left.iter().sum();
        let mut met = false;
        let mut visit = |left: &[f64]| {
            met |= match kind {
                0 => left.iter().map(|x| x * x).sum::<f64>() * demand.error_factor() < limit * limit / 10.0,
                1 => left.iter().all(|x| x.abs() < limit / 2.0),
                _ => left.iter().map(|x| x.max(0.0)).sum::<f64>() < limit * total,
            }
        };
        if bound > 0 {
            let sets = common::matchings(&demand);
            each_residual(&sets, &mut left, STEPS, (bound - 1).min(3), &mut visit);
        }
        prop_assert!(!met);
    }
}
