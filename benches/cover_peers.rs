//! Makespans beside our own versions of Eclipse (arXiv:1512.01271) and Solstice (CoNEXT 2015).
//!
//! `cargo bench --bench cover_peers -- [MATRIX.csv ...]`. Without files it takes the standard workload.
//! Each peer's durations are fitted again by a linear program, which only helps it.

use std::time::Instant;

use fw_decomp::generate::standard_workload;
use fw_decomp::io::{Format, Reader};
use fw_decomp::{Coverer, Demand, Graph};
use matching_core::Blossom;
use microlp::{ComparisonOp, OptimizationDirection, Problem};

type Pairs = Vec<(usize, usize)>;

/// As shares of the busiest node's load.
const DELAYS: [f64; 3] = [0.002, 0.01, 0.04];
/// Eclipse tries at most this many of the amounts that are left as a term's duration.
const DURATIONS: usize = 64;

/// Takes the duration and matching that serve the most per unit of time, until nothing is left.
fn eclipse(graph: &Graph, delay: f64) -> Vec<Pairs> {
    let (mut left, mut terms, mut blossom) = (graph.weights().to_vec(), Vec::new(), Blossom::new());
    loop {
        let mut amounts = Vec::from_iter(left.iter().copied().filter(|&amount| amount > 0.0));
        amounts.sort_by(|a, b| b.total_cmp(a));
        amounts.dedup();
        let tried =
            amounts.iter().step_by(amounts.len().div_ceil(DURATIONS).max(1)).map(|&duration| {
                let gains = graph
                    .with_weights(left.iter().map(|left| left.min(duration)).collect())
                    .unwrap();
                let matching = blossom.max_weight(&gains);
                (gains.weight_of(&matching).unwrap() / (duration + delay), duration, matching)
            });
        let Some((_, duration, matching)) = tried.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return terms;
        };
        for &(u, v) in matching.edges() {
            let edge = graph.edge_index(u, v).unwrap();
            left[edge] = (left[edge] - duration).max(0.0);
        }
        terms.push(matching.edges().to_vec());
    }
}

/// Pads the matrix to equal sums, its own entries first. Then takes perfect matchings above a threshold
/// that halves, each for as long as its smallest entry. The amounts must be whole.
fn solstice(demand: &Demand, load: f64) -> Vec<Pairs> {
    let (rows, columns) = demand.sides().unwrap();
    let n = rows.max(columns);
    let (mut matrix, mut room) = (vec![vec![0.0; n]; n], vec![load; 2 * n]);
    for (u, v, amount) in demand.graph().weighted_edges() {
        matrix[u][v - rows] = amount;
        room[u] -= amount;
        room[n + v - rows] -= amount;
    }
    let cells = || (0..n).flat_map(|row| (0..n).map(move |column| (row, column)));
    for may_be_empty in [false, true] {
        for (row, column) in cells() {
            if may_be_empty || matrix[row][column] > 0.0 {
                let padding = room[row].min(room[n + column]);
                matrix[row][column] += padding;
                room[row] -= padding;
                room[n + column] -= padding;
            }
        }
    }
    let (mut threshold, mut terms, mut blossom) =
        (load.log2().floor().exp2(), Vec::new(), Blossom::new());
    while threshold >= 1.0 {
        let large = cells().filter(|&(row, column)| matrix[row][column] >= threshold);
        let matching = blossom.max_weight(
            &Graph::from_edges(2 * n, large.map(|(row, column)| (row, n + column, 1.0))).unwrap(),
        );
        if matching.len() < n {
            threshold /= 2.0;
            continue;
        }
        let duration = matching.edges().iter().map(|&(u, v)| matrix[u][v - n]).fold(load, f64::min);
        for &(u, v) in matching.edges() {
            matrix[u][v - n] -= duration;
        }
        terms.push(matching.edges().iter().map(|&(u, v)| (u, v - n + rows)).collect());
    }
    terms
}

/// With the least durations that serve everything. A term that gets none costs no delay.
fn makespan(graph: &Graph, terms: &[Pairs], delay: f64) -> f64 {
    let mut program = Problem::new(OptimizationDirection::Minimize);
    let durations =
        Vec::from_iter(terms.iter().map(|_| program.add_var(1.0, (0.0, f64::INFINITY))));
    for (u, v, amount) in graph.weighted_edges() {
        let own = terms.iter().zip(&durations).filter(|(pairs, _)| pairs.contains(&(u, v)));
        program.add_constraint(
            Vec::from_iter(own.map(|(_, &duration)| (duration, 1.0))),
            ComparisonOp::Ge,
            amount,
        );
    }
    let fitted = program.solve().unwrap();
    fitted.objective()
        + delay * durations.iter().filter(|&&duration| fitted[duration] > 1e-6).count() as f64
}

fn busiest_load(graph: &Graph) -> f64 {
    let mut loads = vec![0.0; graph.node_count()];
    for (u, v, amount) in graph.weighted_edges() {
        loads[u] += amount;
        loads[v] += amount;
    }
    loads.into_iter().fold(0.0, f64::max)
}

fn main() {
    let reader = Reader::new().bipartite(true).format(Format::Matrix);
    let read = |path: String| {
        let demand = reader.read_demand(std::fs::File::open(&path).unwrap()).unwrap().value;
        (path.rsplit('/').next().unwrap().to_owned(), demand)
    };
    let mut demands =
        Vec::from_iter(std::env::args().skip(1).filter(|word| !word.starts_with('-')).map(read));
    if demands.is_empty() {
        demands.extend(
            [32, 100]
                .map(|ports| (format!("standard {ports}"), standard_workload(ports, 0).unwrap())),
        );
    }
    println!(
        "| Demand | Delay | Bound | Default | Effort 0 | Eclipse | Solstice | Default's seconds |"
    );
    for (name, demand) in demands {
        let (graph, load) = (demand.graph(), busiest_load(demand.graph()));
        for share in DELAYS {
            let (delay, started) = (share * load, Instant::now());
            let searched = Coverer::new().delay(delay).run(&demand).unwrap();
            let seconds = started.elapsed().as_secs_f64();
            let times = [
                searched.lower_bound().unwrap(),
                searched.makespan(),
                Coverer::new().delay(delay).effort(0.0).run(&demand).unwrap().makespan(),
                makespan(graph, &eclipse(graph, delay), delay),
                makespan(graph, &solstice(&demand, load), delay),
            ];
            println!(
                "| {name} | {share} | {} | {seconds:.1} |",
                times.map(|time| format!("{:.4}", time / load)).join(" | ")
            );
        }
    }
}
