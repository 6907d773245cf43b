use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use clap::ValueEnum;
use fw_decomp::io::csv_text;
use fw_decomp::report::{Series, error_against_length, text};
use fw_decomp::{Schedule, Status};
use qaoa_sim::front::SAMPLERS;
use serde_json::json;

use super::summary::{Summary, mean};
use crate::failure::{Failure, Outcome};
use crate::input::{HorizonFlag, Input};
use crate::output::{Destination, save, writable};
use crate::progress::{ProgressLine, interrupt_flag};
use crate::sampling::Sampling;
use crate::search::{MethodName, Search, TargetFlags};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The methods, each as METHOD or METHOD+SAMPLER
    #[arg(long, value_delimiter = ',', value_parser = entrant, default_value = "greedy,fcfw,efcfw+random,efcfw+anneal,auto")]
    methods: Vec<Entrant>,
    /// Run each method on each instance under this many seeds, from --seed on
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    repeats: u64,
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
    sampler: Option<&'static str>,
}

fn entrant(label: &str) -> Result<Entrant, String> {
    let (method, sampler) =
        label.split_once('+').map_or((label, None), |(method, sampler)| (method, Some(sampler)));
    let known = |name: &str| {
        SAMPLERS.iter().map(|known| known.0).find(|known| known.eq_ignore_ascii_case(name))
    };
    let sampler =
        sampler.map(|name| known(name).ok_or(format!("{name} is no sampler"))).transpose()?;
    let method = MethodName::from_str(method, true).map_err(|error| match known(method) {
        Some(_) => format!("{method} is a sampler, not a method; try efcfw+{method}"),
        None => error,
    })?;
    let sampler = sampler.or((method == MethodName::Efcfw).then_some("anneal"));
    Ok(Entrant { label: label.to_owned(), method, sampler })
}

struct Trial<'a> {
    instance: String,
    instance_index: usize,
    method_index: usize,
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
        for (instance_index, loaded) in demands.iter().enumerate() {
            let search = args
                .search
                .decomposer(MethodName::Auto, None, seed)
                .cancel_flag(Arc::clone(&cancel));
            let demand = args.horizon.apply(loaded.demand.clone(), 1.0, &search)?;
            let runs = args
                .methods
                .iter()
                .enumerate()
                .flat_map(|entrant| (0..args.repeats).map(move |repeat| (entrant, repeat)));
            for ((method_index, entrant), repeat) in
                runs.take_while(|_| !cancel.load(Ordering::Relaxed))
            {
                let mut decomposer = args.search.decomposer(
                    entrant.method,
                    args.target.stated(),
                    seed.wrapping_add(repeat),
                );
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
                    instance_index,
                    method_index,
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
        args.show(&trials, demands.len())?;
    }
    outcome.map(|()| Outcome::met_if(!cancel.load(Ordering::Relaxed)))
}

impl Args {
    fn show(&self, trials: &[Trial<'_>], instances: usize) -> Result<(), Failure> {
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
        let lengths = |method: usize| {
            let mut lengths = vec![Vec::new(); instances];
            for trial in trials.iter().filter(|trial| trial.method_index == method) {
                lengths[trial.instance_index].push(trial.schedule.len() as f64);
            }
            lengths
        };
        let summary =
            |(method, entrant)| Some((entrant, Summary::of(&lengths(method), &lengths(0))?));
        let summaries: Vec<(&Entrant, Summary)> =
            self.methods.iter().enumerate().filter_map(summary).collect();
        if self.json {
            let summaries = Vec::from_iter(summaries.iter().map(|(entrant, own)| json!({
                "method": entrant.label, "mean": own.mean, "median": own.median, "min": own.min, "max": own.max,
                "difference": own.difference, "standard_error": own.standard_error,
            })));
            let runs = trials.iter().map(|Trial { instance, label, schedule, seconds, .. }| json!({
                "instance": instance, "method": label, "length": schedule.len(), "error": schedule.error(),
                "max_edge_error": schedule.max_edge_error(), "lower_bound": schedule.lower_bound(), "unserved": schedule.unserved(),
                "status": schedule.status(), "seconds": seconds, "history": schedule.history(), "seed": schedule.seed(),
            }));
            return self.destination.write(&format!(
                "{}\n",
                json!({"format": 1, "runs": Vec::from_iter(runs), "summary": summaries})
            ));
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
        for Trial { instance, label, schedule, seconds, .. } in trials {
            rows.push(row(
                instance,
                label,
                schedule.len() as f64,
                schedule.error(),
                *seconds,
                schedule.status().name().into(),
            ));
        }
        let has_several = instances > 1 || self.repeats > 1;
        for own in self.methods.iter().map(of).filter(|own| has_several && !own.is_empty()) {
            let mean = |value: fn(&Trial<'_>) -> f64| {
                mean(&Vec::from_iter(own.iter().map(|trial| value(trial))))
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
        if self.csv {
            return self.destination.write(&csv_text(rows));
        }
        let mut spread = vec![
            ["method", "mean", "median", "range", "less the first", "standard error"]
                .map(String::from)
                .to_vec(),
        ];
        for (entrant, own) in summaries {
            let error = own.standard_error.map_or("-".into(), |error| format!("{error:.2}"));
            let range = format!("{} to {}", own.min, own.max);
            spread.push(vec![
                entrant.label.clone(),
                format!("{:.2}", own.mean),
                own.median.to_string(),
                range,
                format!("{:+.2}", own.difference),
                error,
            ]);
        }
        let spread =
            if has_several { format!("\n{}", text::table(&spread)) } else { String::new() };
        self.destination.write(&(text::table(&rows) + &spread))
    }
}
