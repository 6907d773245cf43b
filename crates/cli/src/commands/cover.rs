use fw_decomp::io::{CoverFile, cover_timetable};
use fw_decomp::report::Report;
use fw_decomp::{Cover, CoverSettings, Coverer, Demand, Error, Network, Status};

use crate::failure::{Failure, Outcome};
use crate::input::Input;
use crate::output::{Destination, tell};
use crate::plan::PlanFlags;
use crate::progress::{ProgressLine, interrupt_flag};
use crate::sampling::{Sampling, sampler_names};
use crate::search::EffortFlags;

#[derive(Debug, clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Times are in the demand's units, divided by --rate."
)]
pub struct Args {
    /// The time that every matching, the first too, costs before it serves anything
    #[arg(long, value_name = "D", default_value_t = 0.0)]
    delay: f64,
    /// Serve as much as fits in this time, instead of everything
    #[arg(long, value_name = "W")]
    window: Option<f64>,
    /// The switches that work side by side; each node has a port on each
    #[arg(long, value_name = "S", default_value_t = 1)]
    switches: usize,
    /// Make every duration a whole number of slots of this length
    #[arg(long, value_name = "Q")]
    slot: Option<f64>,
    /// The demand that a connection serves in one unit of time, such as bytes per second
    #[arg(long, value_name = "R", default_value_t = 1.0)]
    rate: f64,
    /// The most pairs that a switch connects at once: rooms, courts, transponders
    #[arg(long, value_name = "K")]
    max_pairs: Option<usize>,
    /// One more source of matchings
    #[arg(long, value_parser = sampler_names())]
    sampler: Option<String>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    destination: Destination,
    /// Print the cover as JSON
    #[arg(long)]
    json: bool,
    /// Print the cover as a CSV timetable
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    plan: PlanFlags,
    #[command(flatten)]
    effort: EffortFlags,
    #[command(flatten)]
    sampling: Sampling,
}

pub fn run(args: &Args, seed: u64) -> Result<Outcome, Failure> {
    let sampler = args.sampling.choose(args.sampler.as_deref(), None)?;
    if args.sampling.on_hardware() {
        return Err(Failure::usage("cover samples on simulators only; solve takes --backend ibm"));
    }
    let (replanned, earlier) = args.plan.earlier(&args.input)?.unzip();
    let demand = Network::numbered(replanned.map_or_else(|| args.input.demand(), Ok)?.demand);
    let mut settings = CoverSettings::default();
    let fabric = &mut settings.fabric;
    (fabric.delay, fabric.window, fabric.switches) = (args.delay, args.window, args.switches);
    (fabric.slot, fabric.rate, fabric.max_pairs) = (args.slot, args.rate, args.max_pairs);
    (settings.effort, settings.time_limit, settings.seed) =
        (args.effort.effort, args.effort.time_limit, seed);

    let progress = ProgressLine::start();
    let mut coverer = Coverer::from(settings)
        .observer(progress.cover_observer(if args.window.is_some() {
            "unserved"
        } else {
            "makespan"
        }))
        .fewest_connections(args.plan.wants_fewest_connections())
        .cancel_flag(interrupt_flag());
    if let Some(limit) = args.effort.stop_after {
        coverer = coverer.stop_after(limit);
    }
    if let Some(sampler) = sampler {
        coverer = coverer.sampler(args.sampling.build(sampler, None)?.boxed());
    }
    let result = match earlier {
        Some(earlier) => coverer.replan(&demand, &earlier.slots, earlier.elapsed),
        None => coverer.run(&demand),
    };
    drop(progress);
    if let Err(Error::CoverSampler { best, .. }) = &result {
        args.print(&demand, best)?;
    }
    let cover = result?;
    args.print(&demand, &cover)?;
    if cover.is_interrupted() {
        tell("note: the search was interrupted, and this is the best cover so far");
    } else if !cover.is_optimal() && !cover.keeps_plan() {
        args.effort.tell_of_more("better cover");
    }
    Ok(Outcome::met_if(cover.status() == Status::Converged))
}

impl Args {
    fn print(&self, demand: &Demand, cover: &Cover) -> Result<(), Failure> {
        if self.json {
            self.destination.write(&CoverFile::new(demand, cover).to_json())
        } else if self.csv {
            tell(Report::of_cover(demand, cover)?.summary());
            self.destination.write(&cover_timetable(demand, cover))
        } else {
            self.plan.tell_connections(cover.connections());
            self.destination.write(&Report::of_cover(demand, cover)?.text())
        }
    }
}
