use std::path::PathBuf;

use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::hints::tell_note;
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
    let (demand, stated) = (&given.demand, args.target.stated());
    let judged = |result: &dyn std::fmt::Display, met: bool| {
        format!("{result}; it {} the target", if met { "meets" } else { "misses" })
    };
    let (met, text, mut fields) = match stored {
        Stored::Schedule(file) => {
            let schedule = file.verify(demand).map_err(about)?;
            let met = stated.unwrap_or(schedule.target()).is_met_by(&schedule)?;
            let fields = json!({
                "connections": schedule.connections(),
                "length": schedule.len(), "error": schedule.error(), "optimal": schedule.is_optimal(),
                "max_edge_error": schedule.max_edge_error(), "total_weight": schedule.total_weight(),
                "unserved": schedule.unserved(), "unserved_pairs": schedule.unserved_pairs(),
                "lower_bound": schedule.lower_bound(), "claimed_lower_bound": schedule.claimed_bound(),
            });
            (met, format!("valid: {}", judged(&schedule, met)), fields)
        }
        Stored::Allocations(file) => {
            let (quotas, lottery) = file.verify(demand).map_err(about)?;
            quotas.warning(&lottery).iter().for_each(tell_note);
            let met = lottery.meets(&quotas, stated.unwrap_or(lottery.target()))?;
            let fields = json!({
                "kind": "allocations", "length": lottery.len(), "max_edge_error": lottery.max_edge_error(),
                "lower_bound": lottery.lower_bound(), "claimed_bound": lottery.claimed_bound(),
            });
            (met, format!("valid, and every quota is kept: {}", judged(&lottery, met)), fields)
        }
        Stored::Cover(_) if stated.is_some() => {
            let refusal = "a cover takes no target: it serves everything, or fills its window";
            return Err(Failure::usage(refusal));
        }
        Stored::Cover(file) => {
            let cover = file.verify(demand).map_err(about)?;
            let met = cover.is_complete() || cover.fabric().window.is_some();
            let fields = json!({
                "kind": "cover", "length": cover.len(), "makespan": cover.makespan(),
                "connections": cover.connections(),
                "served": cover.served(), "unserved_pairs": cover.unserved_pairs(),
                "lower_bound": cover.lower_bound(), "upper_bound": cover.upper_bound(),
                "claimed_bound": cover.claimed_bound(), "optimal": cover.is_optimal(),
            });
            (
                met,
                format!("{}: {cover}", if met { "valid" } else { "valid, but incomplete" }),
                fields,
            )
        }
    };
    (fields["format"], fields["valid"], fields["target_met"]) = (1.into(), true.into(), met.into());
    print(&format!("{}\n", if args.json { fields.to_string() } else { text }))?;
    Ok(Outcome::met_if(met))
}
