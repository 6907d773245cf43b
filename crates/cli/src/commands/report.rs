use std::path::PathBuf;

use fw_decomp::Decomposer;
use fw_decomp::report::{AllocationsReport, Report};

use crate::failure::{Failure, Outcome};
use crate::input::{HorizonFlag, Input, Stored};
use crate::output::{Destination, save};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The JSON that solve --json or cover --json wrote [default: solve now, with the default method and target]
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
    let Some(path) = &args.schedule else {
        let demand = args.horizon.apply(args.input.demand()?.demand, 1.0, &Decomposer::new())?;
        return write(args, &Report::new(&demand, &Decomposer::new().seed(seed).run(&demand)?)?);
    };
    let (given, stored) = args.input.with_stored(path, args.horizon)?;
    let (demand, about) = (&given.demand, |error| Failure::about(path, error));
    match stored {
        Stored::Schedule(file) => {
            write(args, &Report::new(demand, &file.to_schedule(demand).map_err(about)?)?)
        }
        Stored::Allocations(_) if args.svg.is_some() => {
            Err(Failure::usage("a lottery with quotas has no figures"))
        }
        Stored::Allocations(file) => {
            let (quotas, lottery) = file.verify(demand).map_err(about)?;
            args.destination
                .write(&AllocationsReport::new(&quotas, &lottery)?.page(&args.input.title()))?;
            Ok(Outcome::Met)
        }
        Stored::Cover(file) => {
            write(args, &Report::of_cover(demand, &file.to_cover(demand).map_err(about)?)?)
        }
    }
}

fn write(args: &Args, report: &Report<'_>) -> Result<Outcome, Failure> {
    args.destination.write(&report.page(&args.input.title()))?;
    if let Some(folder) = &args.svg {
        std::fs::create_dir_all(folder).map_err(|error| Failure::about(folder, error))?;
        for figure in report.figures() {
            save(&folder.join(format!("{}.svg", figure.name)), &figure.svg)?;
        }
    }
    Ok(Outcome::Met)
}
