use std::time::Instant;

use fw_decomp::report::text;
use matching_core::Blossom;
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::input::Input;
use crate::output::Destination;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Find the heaviest among the matchings with the most edges
    #[arg(long)]
    max_cardinality: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    destination: Destination,
    /// Print the matching as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<Outcome, Failure> {
    let (graph, named) = args.input.graph()?;
    let (mut blossom, started) = (Blossom::new(), Instant::now());
    let matching = if args.max_cardinality {
        blossom.max_cardinality(&graph)
    } else {
        blossom.max_weight(&graph)
    };
    let seconds = started.elapsed().as_secs_f64();
    let weight = graph.weight_of(&matching).unwrap_or(0.0);
    args.destination.write(&if args.json {
        let names = Vec::from_iter((0..named.node_count()).map(|node| named.name(node)));
        format!("{}\n", json!({"format": 1, "nodes": names, "weight": weight, "edges": matching.edges(), "seconds": seconds}))
    } else {
        let pairs = text::printable(&text::pairs(&named, &matching));
        format!("{}, weight {}\n{pairs}\n", text::count(matching.len(), "edge"), text::number(weight))
    })?;
    Ok(Outcome::Met)
}
