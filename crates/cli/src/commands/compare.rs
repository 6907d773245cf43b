use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use clap::ValueEnum;
use fw_decomp::io::csv_text;
use fw_decomp::report::{Series, error_against_length, text};
use fw_decomp::{Schedule, Status};
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::input::{HorizonFlag, Input};
use crate::output::{Destination, save, writable};
use crate::progress::{ProgressLine, interrupt_flag};
use crate::sampling::{SamplerName, Sampling};
use crate::search::{MethodName, Search, TargetFlags};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The methods, each as METHOD or METHOD+SAMPLER
    #[arg(long, value_delimiter = ',', value_parser = entrant, default_value = "greedy,fcfw,efcfw+random,efcfw+anneal,auto")]
    methods: Vec<Entrant>,
    #[command(flatten)]
    target: TargetFlags,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    horizon: HorizonFlag,
    #[command(flatten)]
    destination: Destination,
    /// Also draw error against length, as SVG, in this file
    #[arg(long, value_name = "FILE", value_parser = writable)]
    plot: Option<PathBuf>,
    /// Print every run, with its error at each length, as JSON
    #[arg(long)]
    json: bool,
    /// Print the table as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    sampling: Sampling,
}

#[derive(Debug, Clone)]
struct Entrant {
    label: String,
    method: MethodName,
    sampler: Option<SamplerName>,
}

fn entrant(label: &str) -> Result<Entrant, String> {
    let (method, sampler) =
        label.split_once('+').map_or((label, None), |(method, sampler)| (method, Some(sampler)));
    let sampler = sampler.map(|sampler| SamplerName::from_str(sampler, true)).transpose()?;
    let method = MethodName::from_str(method, true)?;
    let sampler = sampler.or((method == MethodName::Efcfw).then_some(SamplerName::Anneal));
    Ok(Entrant { label: label.to_owned(), method, sampler })
}

struct Trial<'a> {
    instance: String,
    label: &'a str,
    schedule: Schedule,
    seconds: f64,
}

pub fn run(args: &Args, seed: u64) -> Result<Outcome, Failure> {
    if args.sampling.on_hardware() {
        return Err(Failure::usage("compare uses simulators only; use solve for hardware"));
    }
    let demands = args.input.demands()?;
    let (cancel, progress, mut trials) = (interrupt_flag(), ProgressLine::start(), Vec::new());
    let mut all_runs = || -> Result<(), Failure> {
        for loaded in &demands {
            let demand = args.horizon.apply(loaded.demand.clone(), 1.0)?;
            for entrant in args.methods.iter().take_while(|_| !cancel.load(Ordering::Relaxed)) {
                let mut decomposer =
                    args.search.decomposer(entrant.method, args.target.stated(), seed);
                decomposer =
                    decomposer.observer(progress.observer()).cancel_flag(Arc::clone(&cancel));
                if let Some(sampler) = entrant.sampler {
                    decomposer = decomposer.sampler(args.sampling.build(sampler, None)?.boxed());
                }
                let (instance, started) =
                    (loaded.id.clone().unwrap_or_else(|| args.input.title()), Instant::now());
                let schedule = decomposer.run(&demand)?;
                trials.push(Trial {
                    instance,
                    label: &entrant.label,
                    schedule,
                    seconds: started.elapsed().as_secs_f64(),
                });
            }
        }
        Ok(())
    };
    // The runs that finished are shown even if a later one fails.
    let outcome = all_runs();
    drop(progress);
    if outcome.is_ok() || !trials.is_empty() {
        args.show(&trials, demands.len() > 1)?;
    }
    outcome.map(|()| Outcome::met_if(!cancel.load(Ordering::Relaxed)))
}

impl Args {
    fn show(&self, trials: &[Trial<'_>], with_means: bool) -> Result<(), Failure> {
        let of = |entrant: &Entrant| {
            Vec::from_iter(trials.iter().filter(|trial| trial.label == entrant.label))
        };
        if let Some(path) = &self.plot {
            let series = self.methods.iter().map(|entrant| {
                Series::new(
                    &entrant.label,
                    of(entrant).into_iter().map(|trial| trial.schedule.history()).collect(),
                )
            });
            let tolerance = trials.first().and_then(|trial| trial.schedule.target().tolerance);
            save(path, &error_against_length(&Vec::from_iter(series), tolerance))?;
        }
        if self.json {
            let runs = trials.iter().map(|Trial { instance, label, schedule, seconds }| json!({
                "instance": instance, "method": label, "length": schedule.len(), "error": schedule.error(),
                "max_edge_error": schedule.max_edge_error(), "lower_bound": schedule.lower_bound(), "unserved": schedule.unserved(),
                "status": schedule.status(), "seconds": seconds, "history": schedule.history(),
            }));
            return self
                .destination
                .write(&format!("{}\n", json!({"format": 1, "runs": Vec::from_iter(runs)})));
        }
        let row =
            |instance: &str, label: &str, length: f64, error: f64, seconds: f64, status: String| {
                vec![
                    instance.into(),
                    label.into(),
                    text::number((length * 100.0).round() / 100.0),
                    format!("{error:.2e}"),
                    format!("{seconds:.3}"),
                    status,
                ]
            };
        let mut rows = vec![
            ["instance", "method", "length", "error", "seconds", "status"]
                .map(String::from)
                .to_vec(),
        ];
        for Trial { instance, label, schedule, seconds } in trials {
            rows.push(row(
                instance,
                label,
                schedule.len() as f64,
                schedule.error(),
                *seconds,
                schedule.status().name().into(),
            ));
        }
        for own in self.methods.iter().map(of).filter(|own| with_means && !own.is_empty()) {
            let mean = |value: fn(&Trial<'_>) -> f64| {
                own.iter().map(|trial| value(trial)).sum::<f64>() / own.len() as f64
            };
            let met =
                own.iter().filter(|trial| trial.schedule.status() == Status::Converged).count();
            let (length, error) = (mean(|t| t.schedule.len() as f64), mean(|t| t.schedule.error()));
            rows.push(row(
                "mean",
                own[0].label,
                length,
                error,
                mean(|t| t.seconds),
                format!("{met} of {} converged", own.len()),
            ));
        }
        self.destination.write(&if self.csv { csv_text(rows) } else { text::table(&rows) })
    }
}
