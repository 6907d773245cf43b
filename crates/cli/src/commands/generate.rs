use clap::ValueEnum;
use fw_decomp::Demand;
use fw_decomp::generate::{Topology, mixture, standard_workload, triangular_grid};
use serde_json::{Value, json};

use crate::failure::{Failure, Outcome};
use crate::output::Destination;
use crate::search::name;

/// The instance layout spells out every entry of the matrix.
const MAX_JSON_ENTRIES: usize = 10_000_000;

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Family {
    /// Random matchings of N nodes
    Complete,
    /// Random matchings between two halves of N nodes
    Bipartite,
    /// Random matchings of N nodes of a heavy-hex lattice
    HeavyHex,
    /// Random permutations: an N x N matrix, by QOBLIB's recipe
    DoublyStochastic,
    /// An N x N triangular grid with demands uniform in 0.005 to 0.11, as CSV
    Grid,
    /// The standard workload of circuit switching on N ports, as CSV; read it with --bipartite
    Standard,
}

#[derive(Debug, clap::Args)]
pub struct Args {
    family: Family,
    n: usize,
    /// The number of matchings mixed [default: N; the dense families use N squared]
    #[arg(long)]
    terms: Option<usize>,
    /// The number of instances, made from consecutive seeds
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..), conflicts_with = "csv")]
    count: u16,
    #[command(flatten)]
    destination: Destination,
    /// Write the instance JSON of the paper and QOBLIB, which is the default for mixes
    #[arg(long)]
    json: bool,
    /// Write a CSV edge list
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

pub fn run(args: &Args, seed: u64) -> Result<Outcome, Failure> {
    let topology = match args.family {
        Family::Complete => Topology::Complete,
        Family::Bipartite => Topology::Bipartite,
        Family::HeavyHex => Topology::HeavyHex,
        Family::DoublyStochastic => Topology::DoublyStochastic,
        Family::Grid | Family::Standard if args.json || args.terms.is_some() || args.count > 1 => {
            return Err(Failure::usage(
                "this family is one CSV edge list, and takes no --json, --terms or --count",
            ));
        }
        Family::Standard => {
            return args
                .destination
                .write(&edge_list(&standard_workload(args.n, seed)?))
                .map(|()| Outcome::Met);
        }
        Family::Grid => {
            return args
                .destination
                .write(&edge_list(&triangular_grid(args.n, 0.005, 0.11, seed)?))
                .map(|()| Outcome::Met);
        }
    };
    let make = |index: u16| {
        mixture(topology, args.n, args.terms.unwrap_or(args.n), seed.wrapping_add(index.into()))
    };
    if args.csv {
        return args.destination.write(&edge_list(&make(0)?)).map(|()| Outcome::Met);
    }
    if args.n.saturating_pow(2).saturating_mul(args.count.into()) > MAX_JSON_ENTRIES {
        return Err(Failure::usage("that is too large to write as whole matrices; pass --csv"));
    }
    let mut instances = serde_json::Map::new();
    for index in 0..args.count {
        let id = format!("{}_{}_{}", name(args.family), args.n, index + 1);
        instances.insert((index + 1).to_string(), instance(&make(index)?, args.n, id));
    }
    args.destination.write(&format!("{}\n", Value::from(instances))).map(|()| Outcome::Met)
}

fn edge_list(demand: &Demand) -> String {
    let rows = demand.graph().weighted_edges().map(|(u, v, weight)| format!("{u},{v},{weight}\n"));
    ["source,target,weight\n".to_owned()].into_iter().chain(rows).collect()
}

fn instance(demand: &Demand, n: usize, id: String) -> Value {
    let scale = demand.ticks().map_or(1, |ticks| ticks.scale());
    let mut matrix = vec![0; n * n];
    for (u, v, weight) in demand.graph().weighted_edges() {
        let ticks = (weight * scale as f64).round() as u64;
        match demand.sides() {
            Some(_) => matrix[u * n + v - n] = ticks,
            None => (matrix[u * n + v], matrix[v * n + u]) = (ticks, ticks),
        }
    }
    let key =
        if demand.sides().is_some() { "scaled_doubly_stochastic_matrix" } else { "scaled_matrix" };
    json!({"id": id, "n": n, "scale": scale, key: matrix})
}
