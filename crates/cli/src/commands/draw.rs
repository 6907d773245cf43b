use std::path::PathBuf;

use fw_decomp::report::text;
use fw_decomp::{Demand, Schedule};
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::input::{HorizonFlag, Input};
use crate::output::{print, tell};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Print the term as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
    /// The JSON that solve --lottery --json wrote; - for standard input
    #[arg(help_heading = "Arguments")]
    schedule: PathBuf,
    #[command(flatten)]
    horizon: HorizonFlag,
}

pub fn run(args: &Args, seed: u64) -> Result<Outcome, Failure> {
    let (given, schedule) = args.input.with_schedule(&args.schedule, args.horizon)?;
    let demand = &given.demand;
    if !schedule.is_lottery() {
        tell(
            "warning: this schedule is no lottery, so a draw may leave out a full node; solve --lottery makes one",
        );
    }
    print(&if args.json {
        let edges = schedule.draw(seed).map_or(&[][..], |term| term.matching().edges());
        let nodes = Vec::from_iter((0..demand.node_count()).map(|node| demand.name(node)));
        format!(
            "{}\n",
            json!({"format": 1, "seed": seed, "drawn": schedule.draw_index(seed), "nodes": nodes, "edges": edges})
        )
    } else {
        sentence(demand, &schedule, seed)
    })?;
    Ok(Outcome::Met)
}

pub fn sentence(demand: &Demand, schedule: &Schedule, seed: u64) -> String {
    match schedule.draw_index(seed) {
        Some(index) => {
            let pairs = text::pairs(demand, schedule.terms()[index].matching());
            format!("seed {seed} draws slot {}: {}\n", index + 1, text::printable(&pairs))
        }
        None => format!("seed {seed} draws idle time\n"),
    }
}
