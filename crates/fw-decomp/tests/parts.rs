//! Each construction and heuristic on its own. The loop drops a bad candidate in silence, so a part
//! that is broken shows only when all the others are left out.

use fw_decomp::demand::generate::{Topology, mixture, standard_workload, triangular_grid};
use fw_decomp::demand::{balance, min_horizon};
use fw_decomp::lottery::Quotas;
use fw_decomp::{Cover, Coverer, Decomposer, Demand, Schedule, Status};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const CONSTRUCTIONS: &str = "colouring, window quantiles, greedy cover, peeling, loose peeling, \
    coarse grid, exact peeling, fine grid, limited greedy";
const HEURISTICS: &str = "recover mix, recover noisy mix, two-node bound, mix beam, \
    exact beam, leave slivers, anneal service, design weights, anneal, solve forests, overserve, \
    odd-set bound, greedy covers, makespan bound, anneal cover";

fn others<'a>(parts: &'a str, kept: &'a str) -> impl Iterator<Item = &'a str> {
    assert!(parts.split(", ").any(|part| part == kept), "{kept}");
    parts.split(", ").filter(move |part| *part != kept)
}

fn fitted(demand: Demand) -> Demand {
    let horizon = min_horizon(&demand).unwrap();
    demand.with_horizon(horizon).unwrap()
}

/// A dense matrix of floats on no grid, some far larger than the rest.
fn skewed(rows: usize) -> Demand {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut row = |_| Vec::from_iter((0..rows).map(|_| rng.random_range(0.0..6.0f64).exp()));
    fitted(Demand::from_bipartite(&Vec::from_iter((0..rows).map(&mut row))).unwrap())
}

fn cycle(nodes: usize, amount: f64) -> Demand {
    Demand::from_edges(nodes, (0..nodes).map(|v| (v, (v + 1) % nodes, amount))).unwrap()
}

fn square(rows: usize, terms: usize) -> Demand {
    mixture(Topology::DoublyStochastic, rows, terms, 1).unwrap()
}

fn constructed(only: &str, decomposer: Decomposer, demand: &Demand) -> Schedule {
    let mut decomposer = others(CONSTRUCTIONS, only).fold(decomposer, Decomposer::without);
    decomposer = decomposer.effort(0.0);
    let schedule = decomposer.run(demand).unwrap();
    assert_eq!(schedule.status(), Status::Converged, "{only}");
    schedule
}

fn constructed_cover(only: &str, coverer: Coverer, demand: &Demand) -> Cover {
    let coverer = others(CONSTRUCTIONS, only).fold(coverer, Coverer::without);
    let cover = coverer.effort(0.0).run(demand).unwrap();
    assert_eq!(cover.status(), Status::Converged, "{only}");
    cover
}

#[test]
fn each_construction_gives_a_schedule_alone() {
    let grid = fitted(triangular_grid(8, 1.0, 1.0, 0).unwrap());
    assert_eq!(constructed("colouring", Decomposer::new().exact(true), &grid).len(), 6);
    // An odd cycle of n equal amounts needs n matchings in the least horizon.
    let ring = fitted(cycle(7, 3.0));
    assert_eq!(constructed("exact peeling", Decomposer::new().exact(true), &ring).len(), 7);
    let horizon = 1.05 * skewed(12).horizon();
    let dense = skewed(12).with_horizon(horizon).unwrap();
    let close = || Decomposer::new().max_edge_error(1e-3);
    let exact = constructed("fine grid", Decomposer::new().max_edge_error(1e-12), &dense);
    for rounding in ["peeling", "coarse grid"] {
        assert!(2 * constructed(rounding, close(), &dense).len() < exact.len(), "{rounding}");
    }
}

#[test]
fn each_construction_gives_a_cover_alone() {
    let traffic = skewed(16);
    let switch = || Coverer::new().rate(traffic.horizon()).delay(0.005);
    for whole in ["greedy cover", "peeling", "loose peeling"] {
        let cover = constructed_cover(whole, switch(), &traffic);
        assert!(cover.makespan() < 1.15 * cover.lower_bound().unwrap(), "{whole}: {cover}");
    }
    let cover = constructed_cover("window quantiles", switch().window(0.5), &traffic);
    assert!(cover.served() > 0.8 * cover.upper_bound().unwrap(), "{cover}");
    // Three of seven pairs run at once, which takes thirds of the demand's own ticks.
    let cover = constructed_cover("fine grid", Coverer::new(), &cycle(7, 1.0));
    assert!((cover.makespan() - 7.0 / 3.0).abs() < 1e-12 && cover.len() == 7, "{cover}");
}

/// The schedule of the start, and that with one heuristic.
fn searched(only: &str, decomposer: fn() -> Decomposer, demand: &Demand) -> [Schedule; 2] {
    let alone = || others(HEURISTICS, only).fold(decomposer(), Decomposer::without);
    [0.0, 0.2].map(|effort| alone().effort(effort).run(demand).unwrap())
}

#[test]
fn each_heuristic_shortens_a_schedule_alone() {
    let exact: fn() -> Decomposer = || Decomposer::new().exact(true);
    let lottery: fn() -> Decomposer = || Decomposer::new().lottery(true);
    let loose_lottery: fn() -> Decomposer = || Decomposer::new().lottery(true).max_unserved(0.01);
    let mix = square(16, 16);
    let blurred = mix.graph().weighted_edges().map(|(u, v, w)| (u, v, f64::from(w as f32)));
    let blurred = Demand::from_edges(32, blurred).unwrap().with_rows(16).unwrap();
    let cases = [
        ("recover mix", exact, square(32, 32)),
        ("mix beam", exact, square(12, 20)),
        ("exact beam", exact, square(8, 64)),
        ("leave slivers", exact, square(24, 576)),
        ("recover noisy mix", lottery, blurred),
        ("overserve", loose_lottery, balance(&skewed(20)).unwrap().demand),
        ("anneal", Decomposer::new, skewed(8)),
        ("solve forests", Decomposer::new, mixture(Topology::HeavyHex, 50, 50, 0).unwrap()),
        ("anneal service", || Decomposer::new().max_unserved(0.01), skewed(12)),
        (
            "design weights",
            || Decomposer::new().max_edge_error(1e-3),
            triangular_grid(20, 0.005, 0.11, 0).unwrap(),
        ),
    ];
    let mut idle = Vec::new();
    for (heuristic, decomposer, demand) in cases {
        let [first, best] = searched(heuristic, decomposer, &demand);
        assert_eq!(best.status(), Status::Converged, "{heuristic}");
        idle.extend((best.len() >= first.len()).then_some(heuristic));
    }
    assert!(idle.is_empty(), "{idle:?} gain nothing");
    let [first, best] = searched("two-node bound", exact, &square(12, 144));
    assert!(best.lower_bound() > first.lower_bound());
}

#[test]
fn each_heuristic_improves_a_cover_or_its_bound_alone() {
    let searched = |only: &str, demand: &Demand| {
        let switch = || Coverer::new().rate(demand.horizon()).delay(0.02);
        let alone = || others(HEURISTICS, only).fold(switch(), Coverer::without);
        [0.0, 0.05].map(|effort| alone().effort(effort).run(demand).unwrap())
    };
    let traffic = fitted(standard_workload(48, 0).unwrap());
    for heuristic in ["greedy covers", "anneal cover"] {
        let [first, best] = searched(heuristic, &traffic);
        assert!(best.makespan() < first.makespan(), "{heuristic}");
    }
    // The triangle is not a whole component, so only the flows find it.
    let kite = Demand::from_edges(4, [(0, 1, 1.0), (1, 2, 1.1), (0, 2, 1.2), (2, 3, 0.1)]).unwrap();
    for (heuristic, demand) in [("makespan bound", &skewed(8)), ("odd-set bound", &kite)] {
        let [first, best] = searched(heuristic, demand);
        assert!(best.lower_bound() > first.lower_bound(), "{heuristic}");
    }
}

#[test]
fn peeling_allocations_again_shortens_a_lottery() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let chances = [(); 20].map(|()| [(); 4].map(|()| rng.random::<f64>()));
    let quotas = Quotas::new(&Demand::from_bipartite(&chances).unwrap()).unwrap();
    let [first, best] = [0.0, 0.1].map(|effort| Decomposer::new().effort(effort).allocate(&quotas));
    assert!(best.unwrap().len() < first.unwrap().len());
}
