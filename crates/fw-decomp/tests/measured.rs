//! Matrices as they really come: with noise, slightly overloaded, unbalanced, or as lotteries.

mod common;

use common::{check, fitting_demands, seeded};
use fw_decomp::generate::{Topology, mixture};
use fw_decomp::{Decomposer, Demand, Schedule, Status, balance};
use proptest::prelude::*;

fn changed(demand: &Demand, change: impl Fn(f64) -> f64) -> Demand {
    let edges = demand.graph().weighted_edges().map(|(u, v, weight)| (u, v, change(weight)));
    Demand::from_edges(demand.node_count(), edges)
        .unwrap()
        .with_rows(demand.node_count() / 2)
        .unwrap()
}

fn loads(demand: &Demand) -> Vec<f64> {
    let mut loads = vec![0.0; demand.node_count()];
    for (u, v, weight) in demand.graph().weighted_edges() {
        loads[u] += weight;
        loads[v] += weight;
    }
    loads
}

fn check_lottery(demand: &Demand, lottery: &Schedule) {
    assert!((lottery.terms().iter().map(|term| term.weight()).sum::<f64>() - 1.0).abs() < 1e-9);
    for (node, _) in loads(demand).into_iter().enumerate().filter(|(_, load)| *load > 1.0 - 1e-9) {
        assert!(
            lottery.terms().iter().all(|term| term
                .matching()
                .edges()
                .iter()
                .any(|&(u, v)| u == node || v == node))
        );
    }
}

#[test]
fn float32_noise_costs_no_terms() {
    let noisy =
        changed(&mixture(Topology::DoublyStochastic, 16, 16, 1).unwrap(), |x| f64::from(x as f32));
    let schedule = Decomposer::new().max_edge_error(1e-6).effort(0.1).run(&noisy).unwrap();
    check(&noisy, &schedule);
    assert_eq!(schedule.status(), Status::Converged, "{}", schedule.len());
    assert!(schedule.len() <= 16, "{}", schedule.len());
}

#[test]
fn a_sliver_of_overload_is_forgiven_except_in_exact_mode() {
    let over = |share: f64| {
        changed(&mixture(Topology::DoublyStochastic, 6, 4, 1).unwrap(), |x| x * (1.0 + share))
    };
    let status = |mut decomposer: Decomposer, share| decomposer.run(&over(share)).unwrap().status();
    assert_eq!(status(Decomposer::new().max_edge_error(1e-3), 1e-4), Status::Converged);
    assert_eq!(status(Decomposer::new().max_edge_error(1e-2), 2e-3), Status::Infeasible);
    assert_eq!(status(Decomposer::new().exact(true), 1e-4), Status::Infeasible);
}

#[test]
fn the_draws_of_a_lottery_match_the_matrix() {
    const DRAWS: u64 = 40_000;
    let chances = [[0.5, 0.25, 0.25, 0.0], [0.0, 0.4, 0.3, 0.3], [0.5, 0.0, 0.1, 0.4]];
    let demand = Demand::from_bipartite(&chances).unwrap();
    let lottery = Decomposer::new().lottery(true).exact(true).run(&demand).unwrap();
    check_lottery(&demand, &lottery);
    let mut seen = [[0.0; 4]; 3];
    for seed in 0..DRAWS {
        for &(row, column) in lottery.draw(seed).unwrap().matching().edges() {
            seen[row][column - 3] += 1.0 / DRAWS as f64;
        }
    }
    for (seen, chance) in seen.into_iter().flatten().zip(chances.into_iter().flatten()) {
        let deviation = (chance * (1.0 - chance) / DRAWS as f64).sqrt();
        assert!((seen - chance).abs() <= 4.0 * deviation, "{seen} is not {chance}");
    }
}

#[test]
fn a_matrix_that_cannot_be_balanced_says_why() {
    let cases: [(&[&[f64]], &str); 4] = [
        (&[&[1.0, 1.0]], "must be square"),
        (&[&[1.0, 1.0], &[0.0, 0.0]], "row \"1\" is empty"),
        (&[&[1.0, 1.0], &[0.0, 1.0]], "row \"0\", column \"1\" is in no permutation"),
        (&[&[1.0, 0.0, 0.0], &[1.0, 0.0, 0.0], &[1.0, 1.0, 1.0]], "too few columns"),
    ];
    for (rows, cause) in cases {
        let message = balance(&Demand::from_bipartite(rows).unwrap()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_large_dense_matrix_takes_far_fewer_terms_than_it_has_entries() {
    let demand = mixture(Topology::DoublyStochastic, 24, 576, 2).unwrap();
    let schedule = Decomposer::new().exact(true).effort(0.05).run(&demand).unwrap();
    assert_eq!(schedule.error(), 0.0, "{}", schedule.len());
    assert!(schedule.len() < 130, "{}", schedule.len());
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_lottery_serves_every_full_node_in_every_term(demand in fitting_demands(7, 30), exact: bool) {
        prop_assume!(demand.graph().weights().iter().sum::<f64>() >= 1.0);
        let decomposer = Decomposer::new().lottery(true).effort(0.02);
        let lottery = if exact { decomposer.exact(true) } else { decomposer.max_edge_error(1e-4) }.run(&demand).unwrap();
        prop_assert_eq!(lottery.status(), Status::Converged);
        let allowed = if exact { 0.0 } else { 1e-4 };
prop_assert!(lottery.max_edge_error() <= allowed);
        check_lottery(&demand, &lottery);
    }

    /// The balanced form of a matrix is unique, so scaling its rows and columns changes nothing.
    #[test]
    fn balancing_undoes_any_scaling(seed: u64, powers in prop::collection::vec(-12.0..12.0f64, 24)) {
        let plain = mixture(Topology::DoublyStochastic, 12, 3, seed).unwrap();
        let edges = plain.graph().weighted_edges().map(|(u, v, weight)| (u, v, weight * (powers[u] + powers[v]).exp()));
        let scaled = Demand::from_edges(24, edges).unwrap().with_rows(12).unwrap();
        let balanced = balance(&scaled).unwrap();
        for (edge, (u, v, given)) in scaled.graph().weighted_edges().enumerate() {
            let entry = balanced.demand.graph().weights()[edge];
            prop_assert!((entry - plain.graph().weights()[edge]).abs() < 1e-9);
            prop_assert!((entry - balanced.row_factors[u] * given * balanced.column_factors[v - 12]).abs() < 1e-12);
        }
    }
}
