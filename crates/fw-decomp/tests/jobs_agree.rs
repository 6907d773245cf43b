//! An easier question never gets a worse answer, with or without sides, even at effort 0.

mod common;

use common::{check, seeded};
use fw_decomp::demand::min_horizon;
use fw_decomp::{Coverer, Decomposer, Demand, Network, Schedule, Status};
use proptest::prelude::*;

/// Odd groups, perhaps around a hub, or any graph, or one with sides. Amounts are whole, and range
/// from alike to tiny beside huge.
fn edge_lists() -> impl Strategy<Value = Vec<(usize, usize, f64)>> {
    let draws = prop::collection::vec((0.0..1.0f64, 0.0..1.0f64), 18 * 18);
    (3..=18usize, 0..4, prop::sample::select(&[1.0, 3.0, 1e3, 1e9][..]), draws).prop_map(
        |(nodes, shape, top, draws)| {
            let pairs = (0..nodes).flat_map(|u| (0..u).map(move |v| (v, u)));
            let mut edges = Vec::new();
            for ((u, v), (chance, size)) in pairs.zip(draws) {
                let is_edge = match shape {
                    0 => u / 3 == v / 3,
                    1 => u == 0 && chance < 0.5 || u.div_ceil(5) == v.div_ceil(5),
                    2 => chance < 0.5,
                    _ => chance < 0.8 && (u + v) % 2 == 1,
                };
                edges.extend((is_edge || v == 1).then(|| (u, v, f64::powf(top, size).round())));
            }
            edges
        },
    )
}

fn in_least_whole_horizon(edges: impl IntoIterator<Item = (usize, usize, f64)>) -> Demand {
    let demand = Demand::from_edges(18, edges).unwrap();
    let horizon = min_horizon(&demand).unwrap().ceil();
    demand.with_horizon(horizon).unwrap()
}

fn at_once(decomposer: Decomposer, demand: &Demand) -> Schedule {
    let schedule = decomposer.effort(0.0).run(demand).unwrap();
    check(demand, &schedule);
    schedule
}

fn looser_targets() -> [Decomposer; 6] {
    let new = Decomposer::new;
    let [a, b, c] = [1e-4, 1e-9, 0.0].map(|error| new().max_edge_error(error));
    [a, b, c, new().max_unserved(0.0), new().lottery(true), new()]
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_looser_target_is_never_much_longer_than_the_exact_schedule(edges in edge_lists()) {
        let demand = in_least_whole_horizon(edges);
        let exact = at_once(Decomposer::new().exact(true), &demand);
        prop_assert_eq!(exact.status(), Status::Converged);
        for decomposer in looser_targets() {
            let looser = at_once(decomposer, &demand);
            // A lottery fills the horizon, which splits a term into three.
            let padding = if looser.target().lottery { 2 } else { 0 };
            prop_assert_eq!(looser.status(), Status::Converged, "{:?}", looser.target());
            prop_assert!(looser.len() <= exact.len() + padding, "{looser} for {exact}");
        }
    }

    #[test]
    fn a_cover_is_never_longer_than_the_exact_schedule_with_its_delays(edges in edge_lists()) {
        let demand = in_least_whole_horizon(edges);
        let exact = at_once(Decomposer::new().exact(true), &demand);
        for delay in [0.0, 1e-6, 1e-3, 0.05] {
            let mut coverer = Coverer::new().delay(delay * demand.horizon()).effort(0.0);
            let cover = coverer.run(&demand).unwrap();
            let most = (exact.total_weight() + delay * exact.len() as f64) * demand.horizon();
            prop_assert!(cover.is_complete());
            prop_assert!(cover.makespan() <= most * (1.0 + 1e-9), "{cover} for {most}");
        }
    }

    #[test]
    fn relabelling_the_nodes_changes_no_status(
        edges in edge_lists(),
        labels in Just(Vec::from_iter(0..18usize)).prop_shuffle(),
        room in prop::sample::select(&[0.9, 1.0][..]),
    ) {
        let relabelled = Vec::from_iter(edges.iter().map(|&(u, v, w)| (labels[u], labels[v], w)));
        let [given, other] = [edges, relabelled].map(|edges| {
            let fitted = in_least_whole_horizon(edges.clone());
            let demand = Demand::from_edges(18, edges).unwrap();
            let demand = demand.with_horizon(room * fitted.horizon()).unwrap();
            let targets = looser_targets().into_iter().chain([Decomposer::new().exact(true)]);
            Vec::from_iter(targets.map(|decomposer| at_once(decomposer, &demand).status()))
        });
        prop_assert_eq!(given, other);
    }
}

/// A grid of heavy exchanges, and a root that every other rank reports to.
#[test]
fn a_hub_with_light_edges_strands_no_exact_schedule() {
    let (side, heavy) = (7usize, 184_322_016.0);
    let mut pairs = Vec::new();
    for node in 1..side.pow(3) {
        let steps = [1, side, side * side].into_iter().filter(|step| node / step % side > 0);
        pairs.extend(steps.map(|step| (node - step, node, heavy)));
        pairs.push((side.pow(3), node, 140.0));
    }
    let traffic = Network::from_pairs(pairs).unwrap().with_horizon(6.0 * heavy + 140.0).unwrap();
    let exact = at_once(Decomposer::new().exact(true), &traffic);
    assert_eq!((exact.status(), exact.max_edge_error()), (Status::Converged, 0.0));
    assert!(exact.len() < 3 * side.pow(3) / 2, "{exact}");
}

#[test]
fn a_lottery_spends_no_tolerance_for_nothing() {
    let chances = [0.4, 0.3, 0.2, 0.1, 0.0];
    let rows =
        [0, 1, 2, 3].map(|row| [0, 1, 2, 3, 4].map(|column| chances[(column + 5 - row) % 5]));
    let lottery = Decomposer::new().make_lottery(&Network::from_rows(rows).unwrap()).unwrap();
    assert_eq!(lottery.outcomes().len(), 4);
    assert!(lottery.allocations().max_edge_error() < 1e-12, "{lottery}");
}
