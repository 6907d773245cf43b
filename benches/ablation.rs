//! What is lost without each construction and heuristic, on generated demands.
//!
//! `cargo bench --bench ablation -- [EFFORT] [JOB ...]`. With no effort it tries the default.

use fw_decomp::demand::generate::{Topology, mixture, standard_workload, triangular_grid};
use fw_decomp::demand::{balance, min_horizon};
use fw_decomp::lottery::Quotas;
use fw_decomp::{Coverer, Decomposer, Demand, Status, Target};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

/// A run without a heuristic, at an effort. It gives a cost and its lower bound.
type Case = Box<dyn Fn(&str, Option<f64>) -> [f64; 2] + Sync>;

/// Dense traffic: each port has a size, and each pair some noise.
fn gravity(ports: usize, seed: u64) -> Demand {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut size = || (rng.random_range(-1.0..1.0) + rng.random_range(-1.0..1.0f64)).exp();
    let sizes = Vec::from_iter((0..2 * ports).map(|_| size()));
    let mut cell = |i: usize, j: usize| f64::from(i != j) * sizes[i] * sizes[ports + j] * size();
    let rows = (0..ports).map(|i| Vec::from_iter((0..ports).map(|j| cell(i, j))));
    fitted(Demand::from_bipartite(&Vec::from_iter(rows)).unwrap())
}

/// Dense traffic in which a few pairs have most of the bytes.
fn skewed(nodes: usize, has_sides: bool) -> Demand {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let pairs =
        (0..nodes).flat_map(|u| (0..if has_sides { nodes } else { u }).map(move |v| (u, v)));
    let cells = pairs.map(|(u, v)| (u, v, rng.random_range(0.0..9.0f64).exp().ceil()));
    let demand = if has_sides {
        Demand::from_cells(nodes, nodes, cells)
    } else {
        Demand::from_edges(nodes, cells)
    };
    fitted(demand.unwrap())
}

/// A sparse matrix whose entries are of many sizes, scaled to be doubly stochastic.
fn banded(rows: usize) -> Demand {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let cells = (0..rows).flat_map(|row| [0, 1, 2, 7].map(|step| (row, (row + step) % rows)));
    let cells = cells.map(|(row, column)| (row, column, rng.random_range(-4.0..0.0f64).exp()));
    balance(&Demand::from_cells(rows, rows, cells).unwrap()).unwrap().demand
}

/// Groups of seven that trade among themselves, in a chain. Odd sets decide their horizon.
fn villages(nodes: usize, is_whole: bool) -> Demand {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let pairs = (1..nodes).flat_map(|u| ((u - 1).min(u / 7 * 7)..u).map(move |v| (u, v)));
    let mut amount = || rng.random_range(1.0..1000.0f64);
    let edges = pairs.map(|(u, v)| (u, v, if is_whole { amount().round() } else { amount() }));
    fitted(Demand::from_edges(nodes, edges).unwrap())
}

fn fitted(demand: Demand) -> Demand {
    let horizon = min_horizon(&demand).unwrap();
    demand.with_horizon(horizon).unwrap()
}

fn traffic() -> Vec<Demand> {
    let dense = [(8, 0), (8, 1), (12, 0), (12, 1), (22, 0), (50, 0), (128, 0)];
    let standard = (0..2).map(|seed| fitted(standard_workload(32, seed).unwrap()));
    let heavy_tailed = [skewed(24, true), skewed(100, true), skewed(41, false)];
    let smooth = dense.into_iter().map(|(ports, seed)| gravity(ports, seed));
    smooth.chain(standard).chain(heavy_tailed).collect()
}

fn mixes(shapes: &[(Topology, usize, usize)]) -> Vec<Demand> {
    let both = |&(topology, n, terms)| (0..2).map(move |seed| mixture(topology, n, terms, seed));
    shapes.iter().flat_map(both).map(Result::unwrap).collect()
}

fn heavy_hex_graphs() -> Vec<Demand> {
    let of_size = |n| (0..4).map(move |seed| mixture(Topology::HeavyHex, n, n, seed).unwrap());
    [20, 30, 50, 70, 100].into_iter().flat_map(of_size).collect()
}

/// The demand as single-precision floats, which are on no grid.
fn blurred(demand: &Demand) -> Demand {
    let (graph, rows) = (demand.graph(), demand.sides().unwrap().0);
    let edges = graph.weighted_edges().map(|(u, v, weight)| (u, v, f64::from(weight as f32)));
    Demand::from_edges(graph.node_count(), edges).unwrap().with_rows(rows).unwrap()
}

fn decomposer(without: &str, effort: Option<f64>, target: Target) -> Decomposer {
    let decomposer = Decomposer::new().target(target).without(without);
    if let Some(effort) = effort { decomposer.effort(effort) } else { decomposer }
}

fn schedules(demands: Vec<Demand>, set: fn(&mut Target)) -> Vec<Case> {
    let mut target = Target::default();
    set(&mut target);
    let case = |demand: Demand| -> Case {
        Box::new(move |without, effort| {
            let found = decomposer(without, effort, target).run(&demand).unwrap();
            let [length, bound] = [found.len(), found.lower_bound().unwrap_or(1)].map(|n| n as f64);
            [if found.status() == Status::Converged { length } else { f64::INFINITY }, bound]
        })
    };
    demands.into_iter().map(case).collect()
}

fn covers(demands: Vec<Demand>, set: fn(Coverer) -> Coverer) -> Vec<Case> {
    let case = |demand: Demand| -> Case {
        Box::new(move |without, effort| {
            let coverer = set(Coverer::new().rate(demand.horizon()).delay(0.01).without(without));
            let mut coverer =
                if let Some(effort) = effort { coverer.effort(effort) } else { coverer };
            let cover = coverer.run(&demand).unwrap();
            [cover.makespan() / cover.served(), cover.lower_bound().unwrap_or(1.0)]
        })
    };
    demands.into_iter().map(case).collect()
}

/// Each pupil has chances at four schools.
fn schools(pupils: usize) -> Case {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut row = |_| {
        let shares = [(); 4].map(|()| rng.random::<f64>());
        shares.map(|share| share / shares.iter().sum::<f64>())
    };
    let chances = Demand::from_bipartite(&Vec::from_iter((0..pupils).map(&mut row))).unwrap();
    let quotas = Quotas::new(&chances).unwrap();
    Box::new(move |without, effort| {
        let found = decomposer(without, effort, Target::default()).allocate(&quotas).unwrap();
        [found.len(), found.lower_bound().unwrap_or(1)].map(|terms| terms as f64)
    })
}

/// Each job's name, its heuristics, and its cases.
fn jobs() -> Vec<(&'static str, &'static str, Vec<Case>)> {
    use Topology::{Complete, DoublyStochastic as Square, HeavyHex};
    let graphs =
        mixes(&[(Complete, 9, 9), (Complete, 16, 16), (HeavyHex, 100, 100), (Square, 64, 64)]);
    let grid = |side| fitted(triangular_grid(side, 0.1, 1.0, 0).unwrap());
    let balanced = |ports| balance(&gravity(ports, 2)).unwrap().demand;
    let noisy = mixes(&[(Square, 16, 16), (Square, 32, 32)]);
    let chances = [6, 10, 20].map(balanced).into_iter().chain(noisy.iter().map(blurred));
    let dense = [(Square, 8, 64), (Square, 12, 144), (Square, 32, 1024), (HeavyHex, 50, 50)];
    let whole = [mixes(&dense), mixes(&[(Square, 12, 20), (Square, 64, 64), (Complete, 16, 16)])];
    let frames = [|c| c, |c: Coverer| c.window(1.0), |c: Coverer| c.switches(3)];
    vec![
        (
            "schedule",
            "colouring, peeling, coarse grid, recover mix, two-node bound, leave slivers, \
             anneal",
            schedules([traffic(), graphs, vec![grid(50)]].concat(), |_| ()),
        ),
        ("sparse", "solve forests", schedules(heavy_hex_graphs(), |_| ())),
        (
            "unserved",
            "colouring, anneal service",
            schedules(traffic(), |target| target.max_unserved = Some(0.01)),
        ),
        (
            "lottery",
            "coarse grid, recover noisy mix, exact beam, leave slivers, \
             anneal, overserve",
            schedules(chances.collect(), |target| {
                (target.lottery, target.max_edge_error) = (true, Some(1e-6));
            }),
        ),
        (
            "loose lottery",
            "anneal service, overserve",
            schedules(vec![balanced(20), balanced(50), banded(300), banded(1000)], |target| {
                (target.lottery, target.max_unserved) = (true, Some(0.01));
            }),
        ),
        (
            "fine grid",
            "design weights, anneal",
            schedules([20, 30, 50].map(grid).into(), |target| target.max_edge_error = Some(1e-3)),
        ),
        (
            "exact",
            "recover mix, two-node bound, mix beam, exact beam, leave slivers",
            schedules(whole.concat(), |target| target.exact = true),
        ),
        (
            "cover",
            "colouring, greedy cover, peeling, loose peeling, greedy covers, makespan bound, \
             anneal cover",
            frames.into_iter().flat_map(|frame| covers(traffic(), frame)).collect(),
        ),
        (
            "few pairs",
            "colouring, limited greedy, greedy covers, anneal cover",
            covers(traffic()[..9].into(), |c| c.max_pairs(3)),
        ),
        ("window", "window quantiles", covers(traffic(), |c| c.window(0.5))),
        (
            "cover of a mix",
            "exact peeling, recover mix",
            covers(mixes(&[(Square, 100, 8), (Complete, 100, 8), (Square, 64, 24)]), |c| c),
        ),
        ("odd cover", "odd-set bound", covers(vec![villages(21, true), villages(70, true)], |c| c)),
        (
            "odd sets",
            "exact peeling, fine grid",
            schedules(vec![villages(70, true), villages(70, false)], |target| {
                target.max_edge_error = Some(1e-9);
            }),
        ),
        ("quotas", "peel allocations again", [10, 40, 100].map(schools).into()),
    ]
}

fn main() {
    let words = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench"));
    let effort = words.iter().find_map(|word| word.parse().ok());
    let is_all = words.len() == usize::from(effort.is_some());
    println!("| Job | Without | Mean cost | Worst case | Mean bound |\n{}|", "| --- ".repeat(5));
    for (job, heuristics, cases) in jobs() {
        if !is_all && !words.iter().any(|word| word == job) {
            continue;
        }
        let run = |without| cases.par_iter().map(|case| case(without, effort)).collect::<Vec<_>>();
        let with_all = run("");
        for heuristic in heuristics.split(", ") {
            let without = run(heuristic);
            let [costs, bounds] = [0, 1].map(|part| {
                let change =
                    |(new, old): (&[f64; 2], &[f64; 2])| 100.0 * (new[part] / old[part] - 1.0);
                Vec::from_iter(without.iter().zip(&with_all).map(change))
            });
            let [cost, bound] = [&costs, &bounds].map(|c| c.iter().sum::<f64>() / c.len() as f64);
            let worst = costs.into_iter().fold(0.0, f64::max);
            println!("| {job} | {heuristic} | {cost:+.2}% | {worst:+.1}% | {bound:+.1}% |");
        }
    }
}
