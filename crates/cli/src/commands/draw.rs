use std::path::{Path, PathBuf};

use fw_decomp::io::csv_text;
use fw_decomp::lottery::Quotas;
use fw_decomp::report::text;
use fw_decomp::{Demand, Schedule};
use serde_json::json;

use super::pairs::pair_table;
use super::quotas::QuotaFlags;
use crate::failure::{Failure, Outcome};
use crate::hints::tell_note;
use crate::input::{HorizonFlag, Input, MAX_NOISE, Stored};
use crate::output::{Destination, tell};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Print the draw as JSON
    #[arg(long)]
    json: bool,
    /// Print the pairs as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// With no stored lottery: move each chance by up to this much, to make nearly whole sums whole
    #[arg(long, value_name = "ERROR", conflicts_with = "schedule", default_value_t = Quotas::DRAW_ERROR)]
    max_edge_error: f64,
    #[command(flatten)]
    input: Input,
    /// The JSON that solve --lottery --json wrote; - for standard input. With --quotas, none is needed
    #[arg(help_heading = "Arguments", required_unless_present = "quotas", conflicts_with_all = ["row_groups", "column_groups"])]
    schedule: Option<PathBuf>,
    #[command(flatten)]
    quotas: QuotaFlags,
    #[command(flatten)]
    horizon: HorizonFlag,
    #[command(flatten)]
    destination: Destination,
}

pub fn run(args: &Args, seed: u64) -> Result<Outcome, Failure> {
    if let Some(path) = &args.schedule {
        return args.draw_stored(path, seed);
    }
    let quotas = args.quotas.of(&args.input.chances(MAX_NOISE, true)?.demand)?;
    let (drawn, warning) = quotas.draw_within(args.max_edge_error, seed)?;
    if let Some(warning) = warning {
        tell_note(&warning);
    }
    args.show(quotas.chances(), &drawn.pairs, None, &text::count(drawn.pairs.len(), "pair"), seed)?;
    Ok(Outcome::Met)
}

impl Args {
    fn draw_stored(&self, path: &Path, seed: u64) -> Result<Outcome, Failure> {
        let (given, stored) = self.input.with_stored(path, self.horizon)?;
        let (demand, about) = (&given.demand, |error| crate::input::mismatch(path, error));
        let (is_met, error) = match stored {
            Stored::Cover(_) => {
                return Err(Failure::about(
                    path,
                    "the file holds a cover, not a schedule of solve",
                ));
            }
            Stored::Allocations(file) => {
                let (quotas, lottery) = file.verify(demand).map_err(about)?;
                if let Some(warning) = quotas.warning(&lottery) {
                    tell_note(&warning);
                }
                let index = lottery.draw_index(seed);
                self.show(
                    demand,
                    &lottery.draw(seed).pairs,
                    Some(index),
                    &format!("allocation {}", index + 1),
                    seed,
                )?;
                (lottery.meets(&quotas, lottery.target())?, lottery.max_edge_error())
            }
            Stored::Schedule(file) => {
                let schedule = file.to_schedule(demand).map_err(about)?;
                if !schedule.is_lottery() {
                    tell(
                        "warning: this schedule is no lottery, so a draw may leave out a full node; solve --lottery makes one",
                    );
                }
                let pairs = schedule.draw(seed).map_or(&[][..], |term| term.matching().edges());
                self.show(demand, pairs, schedule.draw_index(seed), &slot(&schedule, seed), seed)?;
                let is_rounded = schedule.status() == fw_decomp::Status::Rounded;
                (is_rounded || schedule.target().is_met_by(&schedule)?, schedule.max_edge_error())
            }
        };
        if !is_met {
            tell(format!(
                "warning: this lottery missed its target: a pair's chance is off by {}; solve it again",
                text::number(error)
            ));
        }
        Ok(Outcome::met_if(is_met))
    }

    /// `index` is the draw's place in a stored lottery, and `which` says what was drawn.
    fn show(
        &self,
        demand: &Demand,
        pairs: &[(usize, usize)],
        index: Option<usize>,
        which: &str,
        seed: u64,
    ) -> Result<(), Failure> {
        self.destination.write(&if self.json {
            let nodes = Vec::from_iter((0..demand.node_count()).map(|node| demand.name(node)));
            format!(
                "{}\n",
                json!({"format": 1, "seed": seed, "drawn": index, "nodes": nodes, "edges": pairs})
            )
        } else if self.csv {
            csv_text(pair_table(demand, pairs, None))
        } else {
            format!(
                "seed {seed} draws {which}\n\n{}",
                text::table(&pair_table(demand, pairs, None))
            )
        })
    }
}

/// The slot of a schedule that a seed draws.
pub fn slot(schedule: &Schedule, seed: u64) -> String {
    schedule.draw_index(seed).map_or("idle time".into(), |index| format!("slot {}", index + 1))
}
