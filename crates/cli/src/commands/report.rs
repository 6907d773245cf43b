use std::path::PathBuf;

use fw_decomp::Decomposer;

use crate::failure::{Failure, Outcome};
use crate::input::{HorizonFlag, Input};
use crate::output::{Destination, save};
use crate::report;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The JSON that solve --json wrote [default: solve now, with the default method and target]
    #[arg(help_heading = "Arguments")]
    schedule: Option<PathBuf>,
    #[command(flatten)]
    horizon: HorizonFlag,
    #[command(flatten)]
    destination: Destination,
    /// Also write each figure as an SVG file in this folder
    #[arg(long, value_name = "FOLDER")]
    svg: Option<PathBuf>,
}

pub fn run(args: &Args, seed: u64) -> Result<Outcome, Failure> {
    let (demand, schedule) = match &args.schedule {
        Some(path) => {
            let (demand, stored) = args.input.with_schedule(path, args.horizon)?;
            let schedule =
                stored.to_schedule(&demand.value).map_err(|error| Failure::about(path, error))?;
            (demand.value, schedule)
        }
        None => {
            let demand = args.horizon.apply(args.input.demand()?.value, 1.0)?;
            let schedule = Decomposer::new().seed(seed).run(&demand)?;
            (demand, schedule)
        }
    };
    let figures = report::figures(&demand, &schedule);
    args.destination.write(&report::page(&args.input.title(), &demand, &schedule, &figures))?;
    if let Some(folder) = &args.svg {
        std::fs::create_dir_all(folder).map_err(|error| Failure::about(folder, error))?;
        for figure in &figures {
            save(&folder.join(format!("{}.svg", figure.name)), &figure.svg)?;
        }
    }
    Ok(Outcome::Met)
}
