use fw_decomp::paper::Round;
use fw_decomp::report::text;
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::hardware::{Hardware, Meter};
use crate::input::Input;
use crate::output::Destination;
use crate::progress::interrupt_flag;
use crate::sampling::{Sampling, sampler_names};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The sampler [default: qaoa]
    #[arg(long, value_parser = sampler_names())]
    sampler: Option<String>,
    /// The number of best matchings to list
    #[arg(long, value_name = "D", default_value_t = 5)]
    samples: usize,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    destination: Destination,
    /// Print the raw counts and the matchings as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    hardware: Hardware,
}

pub fn run(args: &Args, seed: u64) -> Result<Outcome, Failure> {
    let name = args.sampling.choose(args.sampler.as_deref(), Some("qaoa"))?.unwrap_or("qaoa");
    if name == "best" {
        return Err(Failure::usage("the best matchings are no shots; match --best K lists them"));
    }
    args.hardware.check(&args.sampling)?;
    let demand = args.input.demand()?.demand;
    let graph = demand.graph();
    if args.hardware.dry_run {
        let estimate = args.hardware.estimate(
            graph,
            &args.sampling.angles.circuit(graph)?,
            args.sampling.recipe().shots(name),
            1,
            seed,
            args.json,
        )?;
        return args.destination.write(&estimate).map(|()| Outcome::Met);
    }
    let device =
        args.hardware.device(&args.sampling, interrupt_flag(), None, Meter::default(), seed)?;
    let mut sampler = args.sampling.build(name, device)?;
    let samples = sampler.measure(graph, seed).map_err(|error| Failure::classify(&*error))?;
    let selection = args.sampling.recipe().selection();
    let (best, Round { shots, valid, .. }) =
        selection.select_counting(graph, &samples.bits, args.samples)?;

    args.destination.write(&if args.json {
        let matchings = best.iter().map(|matching| json!({"weight": graph.weight_of(matching), "edges": matching.edges()}));
        let result = json!({
            "format": 1, "nodes": Vec::from_iter((0..demand.node_count()).map(|node| demand.name(node))),
            "qubits": graph.edges(), "counts": samples.bits.counts(), "shots": shots, "valid_shots": valid,
            "discarded_weight": samples.discarded_weight, "noise_draws": samples.noise_draws,
            "matchings": Vec::from_iter(matchings), "seed": seed,
        });
        format!("{result}\n")
    } else {
        let mut rows = vec![vec!["weight".to_owned(), "pairs".to_owned()]];
        rows.extend(best.iter().map(|matching| {
            vec![text::number(graph.weight_of(matching).unwrap_or(0.0)), text::pairs(&demand, matching)]
        }));
        format!("{valid} of {shots} shots of {} bits are matchings\n\n{}", graph.edge_count(), text::table(&rows))
    })?;
    Ok(Outcome::Met)
}
