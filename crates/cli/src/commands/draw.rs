use std::path::PathBuf;

use fw_decomp::report::text;
use fw_decomp::{Demand, Schedule};

use super::quotas::{self, QuotaFlags};
use crate::failure::{Failure, Outcome};
use crate::input::{HorizonFlag, Input, MAX_NOISE, Stored};
use crate::output::{print, tell};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Print the term as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
    /// The JSON that solve --lottery --json wrote; - for standard input. With --quotas, none is needed
    #[arg(help_heading = "Arguments", required_unless_present = "quotas", conflicts_with_all = ["row_groups", "column_groups"])]
    schedule: Option<PathBuf>,
    #[command(flatten)]
    quotas: QuotaFlags,
    #[command(flatten)]
    horizon: HorizonFlag,
}

pub fn run(args: &Args, seed: u64) -> Result<Outcome, Failure> {
    let Some(path) = &args.schedule else {
        let quotas = args.quotas.of(&args.input.chances(MAX_NOISE, true)?.demand)?;
        print(&quotas::draw(quotas.chances(), &quotas.draw(seed)?.pairs, None, seed, args.json))?;
        return Ok(Outcome::Met);
    };
    let (given, stored) = args.input.with_stored(path, args.horizon)?;
    let (demand, about) = (&given.demand, |error| Failure::about(path, error));
    let schedule = match stored {
        Stored::Schedule(file) => file.to_schedule(demand).map_err(about)?,
        Stored::Cover(_) => {
            return Err(Failure::about(path, "the file holds a cover, not a schedule of solve"));
        }
        Stored::Allocations(file) => {
            let (_, lottery) = file.verify(demand).map_err(about)?;
            print(&quotas::draw(
                demand,
                &lottery.draw(seed).pairs,
                Some(lottery.draw_index(seed)),
                seed,
                args.json,
            ))?;
            return Ok(Outcome::Met);
        }
    };
    if !schedule.is_lottery() {
        tell(
            "warning: this schedule is no lottery, so a draw may leave out a full node; solve --lottery makes one",
        );
    }
    print(&if args.json {
        let edges = schedule.draw(seed).map_or(&[][..], |term| term.matching().edges());
        quotas::draw(demand, edges, schedule.draw_index(seed), seed, true)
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
