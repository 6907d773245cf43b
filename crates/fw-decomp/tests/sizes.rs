//! A large demand gets as good an answer as a small one.

use fw_decomp::{Coverer, Decomposer, Demand};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Every pair has an amount, and a few have most of the traffic.
fn skewed(nodes: usize, has_sides: bool) -> Demand {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(3);
    let pairs =
        (0..nodes).flat_map(|u| (0..if has_sides { nodes } else { u }).map(move |v| (u, v)));
    let cells = pairs.map(|(u, v)| (u, v, rng.random_range(0.0..9.0f64).exp().ceil()));
    if has_sides {
        Demand::from_cells(nodes, nodes, cells)
    } else {
        Demand::from_edges(nodes, cells)
    }
    .unwrap()
}

fn largest_load(demand: &Demand) -> f64 {
    let mut loads = vec![0.0; demand.node_count()];
    for (u, v, amount) in demand.graph().weighted_edges() {
        loads[u] += amount;
        loads[v] += amount;
    }
    loads.into_iter().fold(0.0, f64::max)
}

#[test]
fn skewed_traffic_is_covered_near_its_bound_at_any_size() {
    for (nodes, has_sides) in [(30, true), (300, true), (31, false), (301, false)] {
        let demand = skewed(nodes, has_sides);
        let load = largest_load(&demand);
        let coverer = || Coverer::new().delay(0.05 * load / nodes as f64).effort(0.0);
        let makespan = coverer().run(&demand).unwrap().makespan();
        assert!(makespan <= 1.08 * 1.05 * load, "{} times the load at {nodes}", makespan / load);
        let served = coverer().window(load).run(&demand).unwrap().served();
        assert!(served >= 0.9, "{served} served at {nodes}");
    }
}

#[test]
fn a_complete_graph_of_odd_order_takes_a_slot_for_each_node() {
    let pairs = (0..151).flat_map(|u| (0..u).map(move |v| (u, v, 1.0)));
    let demand = Demand::from_edges(151, pairs).unwrap();
    assert_eq!(Coverer::new().slot(1.0).effort(0.0).run(&demand).unwrap().makespan(), 151.0);
}

#[test]
fn a_star_keeps_no_term_that_its_target_can_spare() {
    let amounts = Vec::from_iter((1..=2000).map(f64::from));
    let total: f64 = amounts.iter().sum();
    let edges = amounts.iter().enumerate().map(|(leaf, &amount)| (0, leaf + 1, amount));
    let demand = Demand::from_edges(2001, edges).unwrap().with_horizon(total).unwrap();
    // The lightest 199 pairs sum to just under 1%.
    let schedule = Decomposer::new().max_unserved(0.01).effort(0.0).run(&demand).unwrap();
    assert_eq!(schedule.len(), 2000 - 199);
}
