use std::path::PathBuf;
use std::time::Instant;

use fw_decomp::report::text;
use fw_decomp::{Demand, Graph, InputError};
use matching_core::Aim;
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::input::{Input, Side, by_node};
use crate::output::{Destination, tell};

type Pairs = Vec<(usize, usize)>;

const CAPACITIES: [&str; 3] = ["row_capacity", "column_capacity", "capacities"];

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Find the heaviest among the matchings with the most edges
    #[arg(long)]
    max_cardinality: bool,
    /// Find the lightest among the matchings with the most edges; an empty or infinite cell forbids its pair
    #[arg(long)]
    minimize: bool,
    /// Assign every row, or every column if they are fewer, so that the lightest edge is heaviest
    #[arg(long, conflicts_with_all = ["minimize", "best", "row_capacity", "column_capacity", "capacities"])]
    bottleneck: bool,
    /// In a bipartite matrix, 0 is a weight; that is always so with --minimize or a negative cell
    #[arg(long)]
    keep_zeros: bool,
    /// List this many different matchings, from the best down
    #[arg(long, value_name = "K", conflicts_with_all = CAPACITIES, value_parser = clap::value_parser!(u32).range(1..))]
    best: Option<u32>,
    /// The partners that each row may take; needs --bipartite [default: 1]
    #[arg(long, value_name = "N")]
    row_capacity: Option<usize>,
    /// The partners that each column may take [default: 1]
    #[arg(long, value_name = "N")]
    column_capacity: Option<usize>,
    /// A table node,capacity for the nodes that differ from those
    #[arg(long, value_name = "FILE")]
    capacities: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    destination: Destination,
    /// Print the matching as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<Outcome, Failure> {
    let wants_largest = args.max_cardinality || args.minimize || args.bottleneck;
    let (graph, named) = args.input.weighted(args.keep_zeros || args.minimize, wants_largest)?;
    let (capacities, started) = (args.capacities(&named)?, Instant::now());
    let found = args.solve(&graph, &named, capacities.as_deref())?;
    let seconds = started.elapsed().as_secs_f64();

    let weight = |pairs: &Pairs| {
        let edges = pairs.iter().filter_map(|&(u, v)| graph.edge_index(u, v));
        edges.fold(0.0, |sum, edge| sum + graph.weights()[edge])
    };
    let best = found.first().cloned().unwrap_or_default();
    if let Some((rows, _)) = named.sides().filter(|_| wants_largest) {
        tell_idle_rows(&named, rows, &best);
    }
    args.destination.write(&if args.json {
        let names = Vec::from_iter((0..named.node_count()).map(|node| named.name(node)));
        let mut result = json!({"format": 1, "nodes": names, "weight": weight(&best), "edges": best, "seconds": seconds});
        if args.best.is_some() {
            result["best"] = found.iter().map(|pairs| json!({"weight": weight(pairs), "edges": pairs})).collect();
        }
        format!("{result}\n")
    } else {
        let shown = |pairs: &Pairs| {
            let listed = Vec::from_iter(pairs.iter().map(|&pair| text::pair(&named, pair))).join(", ");
            format!("{}, weight {}\n{}\n", text::count(pairs.len(), "edge"), text::number(weight(pairs)), text::printable(&listed))
        };
        [&best].into_iter().chain(found.iter().skip(1)).map(shown).collect()
    })?;
    Ok(Outcome::met_if(!args.bottleneck || !found.is_empty()))
}

fn tell_idle_rows(named: &Demand, rows: usize, pairs: &Pairs) {
    let mut idle = (0..rows).filter(|row| pairs.binary_search_by_key(row, |pair| pair.0).is_err());
    if let Some(first) = idle.next() {
        let count = 1 + idle.count();
        tell(format!(
            "note: not every row can be assigned: {count} of {rows} get no column, such as {}",
            named.describe(first)
        ));
    }
}

impl Args {
    /// The answers, best first.
    fn solve(
        &self,
        graph: &Graph,
        named: &Demand,
        capacities: Option<&[usize]>,
    ) -> Result<Vec<Pairs>, InputError> {
        let aim = match (self.minimize, self.max_cardinality) {
            (true, _) => Aim::LightestOfLargest,
            (_, true) => Aim::HeaviestOfLargest,
            _ => Aim::Heaviest,
        };
        let matchings = match (capacities, self.best) {
            (Some(capacities), _) => return Ok(vec![graph.best_pairs(capacities, aim)?]),
            _ if self.bottleneck => Vec::from_iter(
                graph.widest_matching(named.sides().ok_or(InputError::NotRowsAndColumns)?.0)?,
            ),
            (_, Some(count)) => graph.best_matchings(aim).take(count as usize).collect(),
            _ => vec![graph.best_matching(aim)],
        };
        Ok(matchings.iter().map(|matching| matching.edges().to_vec()).collect())
    }

    fn capacities(&self, named: &Demand) -> Result<Option<Vec<usize>>, Failure> {
        if self.row_capacity.or(self.column_capacity).is_none() && self.capacities.is_none() {
            return Ok(None);
        }
        let (rows, columns) =
            named.sides().ok_or_else(|| Failure::usage("capacities need --bipartite"))?;
        let mut capacities = vec![self.row_capacity.unwrap_or(1); rows];
        capacities.resize(rows + columns, self.column_capacity.unwrap_or(1));
        let mut stated = vec![None; rows + columns];
        if let Some(path) = &self.capacities {
            for (node, text) in by_node(path, named, Side::Both)? {
                let fault =
                    |what| Failure::about(path, format!("{} has {what}", named.describe(node)));
                let whole =
                    text.parse().ok().filter(|value: &f64| value.fract() == 0.0 && *value >= 0.0);
                capacities[node] = whole.ok_or_else(|| {
                    fault(format!("the capacity {text:?}, which is no whole number"))
                })? as usize;
                if stated[node]
                    .replace(capacities[node])
                    .is_some_and(|other| other != capacities[node])
                {
                    return Err(fault("two capacities".into()));
                }
            }
        }
        Ok(Some(capacities))
    }
}
