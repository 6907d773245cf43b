//! Lotteries with quotas, against sums that are worked out here.

mod common;

use common::seeded;
use fw_decomp::{Allocation, Allocations, Cause, Decomposer, Demand, Quotas, Status};
use proptest::prelude::*;

const SCHOOLS: [[f64; 3]; 4] = [[0.6, 0.4, 0.0], [0.4, 0.1, 0.5], [0.7, 0.3, 0.0], [0.3, 0.2, 0.5]];

/// Nodes are grouped by their parity.
fn grouped(rows: &[impl AsRef<[f64]>]) -> Quotas {
    let demand = Demand::from_bipartite(rows).unwrap();
    let groups = (0..demand.node_count()).map(|node| (node, node % 2));
    Quotas::new(&demand).unwrap().with_groups(groups).unwrap()
}

/// Whether each node gets its sum rounded down or up: over all, and over each parity of the others.
fn keeps_quotas(quotas: &Quotas, pairs: &[(usize, usize)]) -> bool {
    let demand = quotas.chances();
    (0..demand.node_count()).flat_map(|node| [None, Some(0), Some(1)].map(|p| (node, p))).all(
        |(node, parity)| {
            let counts = |u: usize, v: usize| {
                (u == node || v == node) && parity.is_none_or(|parity| (u + v - node) % 2 == parity)
            };
            let cells = demand.graph().weighted_edges().filter(|&(u, v, _)| counts(u, v));
            let got = pairs.iter().filter(|&&(u, v)| counts(u, v)).count();
            (got as f64 - cells.map(|cell| cell.2).sum::<f64>()).abs() < 1.0 - 1e-12
        },
    )
}

fn chances(rows: usize, columns: usize) -> impl Strategy<Value = Vec<Vec<f64>>> {
    let tiny = (-12.0..0.0f64).prop_map(|power| 10f64.powf(power));
    let chance = prop_oneof![0.0..1.0, tiny, (0..=4).prop_map(|fourths| f64::from(fourths) / 4.0)];
    (1..=columns).prop_flat_map(move |columns| {
        prop::collection::vec(prop::collection::vec(chance.clone(), columns), 1..=rows)
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_term_and_draw_keeps_every_quota(rows in chances(7, 6), seed: u64) {
        let quotas = grouped(&rows);
        let lottery = Decomposer::new().max_edge_error(1e-9).effort(0.002).allocate(&quotas).unwrap();
        prop_assert_eq!(lottery.status(), Status::Converged);
        for (u, v, chance) in quotas.chances().graph().weighted_edges() {
            let with_it = lottery.terms().iter().filter(|term| term.pairs.contains(&(u, v)));
            prop_assert!((with_it.map(|term| term.weight).sum::<f64>() - chance).abs() <= 1e-9);
        }
        for term in lottery.terms().iter().chain([&quotas.draw(seed).unwrap()]) {
            prop_assert!(keeps_quotas(&quotas, &term.pairs));
        }
    }

    /// Chances in fourths need weights in fourths, unless fewer terms do; so all those are tried.
    #[test]
    fn the_bound_and_the_length_enclose_brute_force(fourths in prop::array::uniform6(0..=4usize)) {
        let rows = [0, 3].map(|row| [0, 1, 2].map(|column| fourths[row + column] as f64 / 4.0));
        let quotas = grouped(&rows);
        let pairs = |set: usize| Vec::from_iter((0..6).filter(|at| set >> at & 1 == 1).map(|at| (at / 3, 2 + at % 3)));
        let valid = Vec::from_iter((0..64).filter(|&set| keeps_quotas(&quotas, &pairs(set))));
        let mut fewest = usize::MAX;
        for choice in 0..valid.len().pow(4) {
            let mut sets = [0, 1, 2, 3].map(|place| valid[choice / valid.len().pow(place) % valid.len()]).to_vec();
            if (0..6).all(|at| sets.iter().filter(|&set| set >> at & 1 == 1).count() == fourths[at]) {
                sets.sort_unstable();
                sets.dedup();
                fewest = fewest.min(sets.len());
            }
        }
        let lottery = Decomposer::new().allocate(&quotas).unwrap();
        prop_assert!(lottery.lower_bound().unwrap() <= fewest, "{lottery}");
        prop_assert!(lottery.len() == fewest, "{lottery}");
    }
}

#[test]
fn draws_have_the_chances_of_the_matrix() {
    let (quotas, draws) = (grouped(&SCHOOLS), 4000);
    let lottery = Decomposer::new().allocate(&quotas).unwrap();
    let ways: [&dyn Fn(u64) -> Allocation; 2] =
        [&|seed| quotas.draw(seed).unwrap(), &|seed| lottery.draw(seed).clone()];
    for draw in ways {
        let drawn = Vec::from_iter((0..draws).flat_map(|seed| draw(seed).pairs));
        for (u, v, chance) in quotas.chances().graph().weighted_edges() {
            let share = drawn.iter().filter(|&&pair| pair == (u, v)).count() as f64 / draws as f64;
            assert!((share - chance).abs() < 4.0 * (chance * (1.0 - chance) / draws as f64).sqrt());
        }
    }
}

#[test]
fn a_solvers_noise_moves_no_quota() {
    let blur = |row: [f64; 3], by: f64| row.map(|chance| chance * (1.0 + by));
    let quotas =
        grouped(&[0, 1, 2, 3].map(|row| blur(SCHOOLS[row], [1e-7, -1e-7, -2e-7, 3e-8][row])));
    let lottery = Decomposer::new().allocate(&quotas).unwrap();
    assert_eq!(lottery.status(), Status::Converged);
    assert!(lottery.terms().iter().all(|term| keeps_quotas(&grouped(&SCHOOLS), &term.pairs)));
}

#[test]
fn bad_input_is_named() {
    let above = Quotas::new(&Demand::from_bipartite(&[[0.5, 1.5]]).unwrap()).unwrap_err();
    assert_eq!(above.cause(), Cause::NotAChance);
    assert!(above.to_string().contains("1.5"));
    assert_eq!(
        grouped(&SCHOOLS).with_groups([(0, "other")]).unwrap_err().cause(),
        Cause::TwoGroups
    );
    let crowded =
        Allocations::from_terms(&grouped(&SCHOOLS), [((0..4).map(|u| (u, 4)).collect(), 1.0)]);
    assert_eq!(crowded.unwrap_err().cause(), Cause::BrokenQuota);
}

#[cfg(feature = "io")]
#[test]
fn allocations_format_1_opens_whole_and_draws_as_it_did() {
    use fw_decomp::io::AllocationsFile;

    let (saved, demand) =
        (include_str!("saved/allocations-1.json"), Demand::from_bipartite(&SCHOOLS).unwrap());
    let open = |text: &str| AllocationsFile::parse(text.as_bytes()).unwrap().verify(&demand);
    let (quotas, lottery) = open(saved).unwrap();
    let fields = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    assert_eq!(fields(&AllocationsFile::new(&quotas, &lottery).to_json()), fields(saved));
    assert_eq!(
        Vec::from_iter((0..8).map(|seed| lottery.draw_index(seed))),
        [0, 1, 3, 0, 1, 2, 0, 1]
    );
    assert!(open(&saved.replacen("[0,4]", "[0,5]", 1)).is_err());
}
