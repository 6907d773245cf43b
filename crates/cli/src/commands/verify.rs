use std::path::PathBuf;

use fw_decomp::report::Report;
use fw_decomp::{Allocations, Cover, Demand, Quotas, Schedule};
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::input::{HorizonFlag, Input, Stored};
use crate::output::print;
use crate::search::TargetFlags;

#[derive(Debug, clap::Args)]
#[command(after_help = "The target is the one stored in the schedule, unless one is given here.")]
pub struct Args {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
    /// The JSON that solve --json or cover --json wrote; - for standard input
    #[arg(help_heading = "Arguments")]
    schedule: PathBuf,
    #[command(flatten)]
    horizon: HorizonFlag,
    #[command(flatten)]
    target: TargetFlags,
}

pub fn run(args: &Args) -> Result<Outcome, Failure> {
    let (given, stored) = args.input.with_stored(&args.schedule, args.horizon)?;
    let about = |error| crate::input::mismatch(&args.schedule, error);
    match stored {
        Stored::Schedule(file) => show_schedule(args, &file.verify(&given.demand).map_err(about)?),
        Stored::Allocations(file) => {
            let (quotas, lottery) = file.verify(&given.demand).map_err(about)?;
            show_allocations(args, &quotas, &lottery)
        }
        Stored::Cover(_) if args.target.stated().is_some() => Err(Failure::usage(
            "a cover takes no target: it serves everything, or fills its window",
        )),
        Stored::Cover(file) => {
            show_cover(args, &given.demand, &file.verify(&given.demand).map_err(about)?)
        }
    }
}

fn show_allocations(
    args: &Args,
    quotas: &Quotas,
    lottery: &Allocations,
) -> Result<Outcome, Failure> {
    if let Some(warning) = quotas.warning(lottery) {
        crate::hints::tell_note(&warning);
    }
    let met = lottery.meets(quotas, args.target.stated().unwrap_or(lottery.target()))?;
    print(&if args.json {
        let result = json!({
            "kind": "allocations", "format": 1, "valid": true, "target_met": met, "length": lottery.len(),
            "max_edge_error": lottery.max_edge_error(), "lower_bound": lottery.lower_bound(),
        });
        format!("{result}\n")
    } else {
        format!(
            "valid, and every quota is kept: {lottery}; it {} the target\n",
            if met { "meets" } else { "misses" }
        )
    })?;
    Ok(Outcome::met_if(met))
}

fn show_cover(args: &Args, demand: &Demand, cover: &Cover) -> Result<Outcome, Failure> {
    let met = cover.is_complete() || cover.fabric().window.is_some();
    print(&if args.json {
        let result = json!({
            "kind": "cover", "format": 1, "valid": true, "target_met": met, "length": cover.len(),
            "makespan": cover.makespan(), "served": cover.served(), "unserved_pairs": cover.unserved_pairs(),
            "lower_bound": cover.lower_bound(), "upper_bound": cover.upper_bound(),
            "claimed_bound": cover.claimed_bound(), "optimal": cover.is_optimal(),
        });
        format!("{result}\n")
    } else {
        format!(
            "{}: {}\n",
            if met { "valid" } else { "valid, but incomplete" },
            Report::of_cover(demand, cover)?.summary()
        )
    })?;
    Ok(Outcome::met_if(met))
}

fn show_schedule(args: &Args, schedule: &Schedule) -> Result<Outcome, Failure> {
    let met = args.target.stated().unwrap_or(schedule.target()).is_met_by(schedule)?;
    let (length, error, worst) = (schedule.len(), schedule.error(), schedule.max_edge_error());
    print(&if args.json {
        let result = json!({
            "format": 1, "valid": true, "target_met": met, "length": length, "error": error,
            "max_edge_error": worst, "total_weight": schedule.total_weight(),
            "unserved": schedule.unserved(), "unserved_pairs": schedule.unserved_pairs(),
            "lower_bound": schedule.lower_bound(), "claimed_lower_bound": schedule.claimed_bound(), "optimal": schedule.is_optimal(),
        });
        format!("{result}\n")
    } else {
        let verdict = if met { "meets" } else { "misses" };
        let claim = schedule.claimed_bound().map_or(String::new(), |claim| {
            let proven = schedule.lower_bound().unwrap_or(0);
            format!("the lower bound {claim} is only the file's claim: {proven} is proven here\n")
        });
        format!("valid: {schedule}; it {verdict} the target\n{claim}")
    })?;
    Ok(Outcome::met_if(met))
}
