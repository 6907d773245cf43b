use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use fw_decomp::io::{Checkpoint, ScheduleFile, Submission, timetable};
use fw_decomp::paper::Method;
use fw_decomp::plugin::MatchingSampler;
use fw_decomp::report::{Report, text};
use fw_decomp::{Demand, Error, Network, Schedule, Status, Target};

use super::quotas::{self, QuotaFlags};
use super::submission::Exports;
use crate::failure::{Failure, Outcome};
use crate::hardware::{Hardware, Meter, read_meter};
use crate::hints::tell_note;
use crate::input::{Given, HorizonFlag, Input, noise};
use crate::output::{Destination, tell, writable};
use crate::plan::PlanFlags;
use crate::progress::{ProgressLine, interrupt_flag};
use crate::sampling::{Sampling, sampler_names};
use crate::search::{MethodName, Search, TargetFlags, name};

/// A note names another target if that needs at most this fraction of the terms.
const MUCH_SHORTER: f64 = 0.75;
/// A schedule of fewer terms than this gets no such note.
const LEAST_TOLD_TERMS: usize = 12;

#[derive(Debug, clap::Args)]
#[command(mut_arg("replan", |flag| flag.conflicts_with_all(["from", "refine", "curve", "prove", "quotas"])))]
#[command(mut_arg("order", |flag| flag.conflicts_with_all(["prove", "quotas"])))]
pub struct Args {
    /// The algorithm; auto gives the shortest schedules, and the others are the paper's and its baselines
    #[arg(long, default_value = "auto")]
    method: MethodName,
    /// The source of sampled matchings, for efcfw [default: anneal] or auto [default: none]
    #[arg(long, value_parser = sampler_names())]
    sampler: Option<String>,
    /// Refine and shorten the method's result
    #[arg(long, conflicts_with = "exact")]
    refine: bool,
    /// Refine and shorten this schedule, instead of making one
    #[arg(long, value_name = "SCHEDULE", conflicts_with_all = ["method", "sampler", "backend", "refine", "exact"])]
    from: Option<PathBuf>,
    /// Also find the least error at every shorter length
    #[arg(long, conflicts_with_all = ["from", "refine"])]
    curve: bool,
    /// Keep sampling results and the job in flight here; run the same command again to resume
    #[arg(long, value_name = "FILE", value_parser = writable)]
    checkpoint: Option<PathBuf>,
    /// Spend up to this long proving that a small schedule is the shortest; needs the feature highs
    #[arg(long, value_name = "SECONDS", value_parser = crate::search::seconds, num_args = 0..=1, require_equals = true, default_missing_value = "60")]
    prove: Option<std::time::Duration>,
    #[command(flatten)]
    target: TargetFlags,
    #[command(flatten)]
    plan: PlanFlags,
    #[command(flatten)]
    quotas: QuotaFlags,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    horizon: HorizonFlag,
    #[command(flatten)]
    destination: Destination,
    /// Print the schedule as JSON
    #[arg(long)]
    json: bool,
    /// Print the schedule as a CSV timetable
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    exports: Exports,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    hardware: Hardware,
}

pub fn run(args: &Args, seed: u64) -> Result<Outcome, Failure> {
    let sampler = args
        .sampling
        .choose(args.sampler.as_deref(), (args.method == MethodName::Efcfw).then_some("anneal"))?;
    args.hardware.check(&args.sampling)?;
    if args.prove.is_some() && !cfg!(feature = "highs") {
        return Err(Failure::usage(
            "--prove needs HiGHS: install cmake and libclang, then run `cargo install --path crates/cli --features highs` in the repository",
        ));
    }
    if args.quotas.quotas {
        return args.allocate(sampler.is_some(), seed);
    }
    let (replanned, earlier) = args.plan.earlier(&args.input)?.unzip();
    let (mut loaded, given) = if let Some(loaded) = replanned {
        (loaded, None)
    } else if let Some(path) = &args.from {
        let (loaded, given) = args.input.with_schedule(path, args.horizon)?;
        (loaded, Some(given))
    } else {
        (args.input.chances(noise(args.target.stated().unwrap_or_default(), false), false)?, None)
    };
    // All that follows reading counts against the time limit, and heeds Ctrl-C.
    let (cancel, meter, started) = (interrupt_flag(), Meter::default(), Instant::now());
    if given.is_none() {
        let search =
            args.search.decomposer(args.method, None, seed).cancel_flag(Arc::clone(&cancel));
        let time_left = earlier.as_ref().and_then(|earlier| earlier.time_left);
        if time_left.is_some_and(|time| time <= 0.0) && !args.horizon.is_given() {
            return Err(Failure::usage(
                "--at is past the plan's horizon; give the time left with --horizon",
            ));
        }
        let usual = time_left.filter(|time| time.is_finite()).unwrap_or(1.0);
        loaded.demand = args.horizon.apply(loaded.demand, usual, &search)?;
    }
    let demand = &loaded.demand;
    if args.hardware.dry_run {
        return args.dry_run(demand, seed);
    }

    let mut settings =
        format!("--method {} --seed {seed} {}", name(args.method), args.search.describe());
    settings.extend(sampler.map(|sampler| format!(" {}", args.sampling.describe(sampler))));
    let inherited = given.as_ref().map(Schedule::target).filter(|target| !target.exact);
    let progress = ProgressLine::start();
    let decomposer = |method| {
        let decomposer = args.search.after(started.elapsed()).decomposer(
            method,
            args.target.stated().or(inherited),
            seed,
        );
        let decomposer = decomposer.fewest_connections(args.plan.wants_fewest_connections());
        decomposer.observer(progress.observer()).cancel_flag(Arc::clone(&cancel))
    };
    let boxed = args.boxed_sampler(sampler, demand, &settings, &cancel, &meter, seed)?;
    let mut first = decomposer(args.method);
    if let Some(sampler) = boxed {
        first = first.sampler(sampler);
    }
    let mut result = match (&given, &earlier) {
        (Some(given), _) => first.refine(demand, given),
        (_, Some(earlier)) => {
            first.replan(&Network::numbered(demand.clone()), &earlier.slots, earlier.elapsed)
        }
        _ if args.curve => first.curve(demand).map(|mut curve| curve.remove(curve.len() - 1)),
        _ => first.run(demand),
    };
    // This closes any session on the hardware.
    drop(first);
    if let (Ok(schedule), true) = (&result, args.refine) {
        result = decomposer(MethodName::Auto).target(schedule.target()).refine(demand, schedule);
    }
    drop(progress);
    #[cfg(feature = "highs")]
    if let (Ok(schedule), Some(limit)) = (&result, args.prove) {
        match fw_decomp::milp::prove(demand, schedule, limit) {
            Ok(proven) => result = Ok(proven),
            Err(error) => tell(format!("warning: no proof: {error}")),
        }
    }

    if let Err(Error::Component { best, .. }) = &result {
        let failure = result.as_ref().err().map(|error| Failure::classify(error));
        if !best.is_empty() || failure.is_some_and(|failure| failure.status != 2) {
            args.print(&loaded, best)?;
        }
    }
    let schedule = result?;
    args.print(&loaded, &schedule)?;
    let is_open = matches!(schedule.status(), Status::Converged | Status::Rounded)
        && schedule.lower_bound().is_none_or(|bound| bound < schedule.len());
    if is_open && args.method == MethodName::Auto && !schedule.keeps_plan() {
        if !schedule.is_interrupted() {
            args.search.effort.tell_of_more("better schedule");
        }
        if args.target.stated().is_none() && given.is_none() {
            args.tell_of_cheaper_target(demand, &schedule, &cancel, started);
        }
    }
    let id = loaded.id.clone().unwrap_or_else(|| args.input.title());
    let mut submission = Submission::default();
    (submission.problem, submission.workflow) = (id, settings);
    submission.has_constrained_mixer = sampler == Some("constrained");
    submission.total_time = started.elapsed();
    args.exports.write(demand, &schedule, submission, &read_meter(&meter))?;
    Ok(Outcome::met_if(schedule.status() == Status::Converged))
}

impl Args {
    /// Says so if the default limit on the error costs many terms.
    fn tell_of_cheaper_target(
        &self,
        demand: &Demand,
        schedule: &Schedule,
        cancel: &Arc<AtomicBool>,
        started: Instant,
    ) {
        let is_much_shorter = |length: usize| length as f64 <= MUCH_SHORTER * schedule.len() as f64;
        if schedule.len() < LEAST_TOLD_TERMS || !schedule.lower_bound().is_some_and(is_much_shorter)
        {
            return;
        }
        let search = self.search.after(started.elapsed()).decomposer(MethodName::Auto, None, 0);
        let mut search = search
            .effort(0.0)
            .max_unserved(Target::DEFAULT_UNSERVED)
            .cancel_flag(Arc::clone(cancel));
        if let Some(other) = search
            .run(demand)
            .ok()
            .filter(|other| other.status() == Status::Converged && is_much_shorter(other.len()))
        {
            tell(format!(
                "note: if a pair may stay connected for longer than it needs, --max-unserved {} alone takes {}",
                Target::DEFAULT_UNSERVED,
                text::count(other.len(), "matching")
            ));
        }
    }

    fn allocate(&self, has_sampler: bool, seed: u64) -> Result<Outcome, Failure> {
        let is_plain = !(self.refine
            || self.curve
            || has_sampler
            || self.hardware.dry_run
            || self.exports.are_wanted());
        if !is_plain || self.from.is_some() || self.prove.is_some() || self.checkpoint.is_some() {
            return Err(Failure::usage(
                "--quotas takes a target, an effort or a time limit, and no other search or export",
            ));
        }
        let target = self.target.stated();
        let quotas = self
            .quotas
            .of(&self.input.chances(noise(target.unwrap_or_default(), true), true)?.demand)?;
        let (decomposer, progress) =
            (self.search.decomposer(self.method, target, seed), ProgressLine::start());
        let lottery = decomposer
            .observer(progress.observer())
            .cancel_flag(interrupt_flag())
            .allocate(&quotas)?;
        drop(progress);
        self.destination.write(&quotas::shown(&quotas, &lottery, self.json, self.csv)?)?;
        if !lottery.is_optimal() && !lottery.is_interrupted() {
            self.search.effort.tell_of_more("shorter lottery");
        }
        Ok(Outcome::met_if(lottery.status() == Status::Converged))
    }

    fn boxed_sampler(
        &self,
        sampler: Option<&str>,
        demand: &Demand,
        settings: &str,
        cancel: &Arc<AtomicBool>,
        meter: &Meter,
        seed: u64,
    ) -> Result<Option<Box<dyn MatchingSampler>>, Failure> {
        let Some(sampler) = sampler else {
            let refusal =
                Failure::usage("--checkpoint keeps a sampler's results, so it needs --sampler");
            return if self.checkpoint.is_some() { Err(refusal) } else { Ok(None) };
        };
        let open = |path: &PathBuf| {
            Checkpoint::open(path, demand, settings).map_err(|error| Failure::about(path, error))
        };
        let checkpoint = self.checkpoint.as_ref().map(open).transpose()?;
        match checkpoint.as_ref().map(Checkpoint::rounds) {
            Some(rounds @ 1..) => {
                tell(format!("resuming after {} of sampling", text::count(rounds, "round")))
            }
            None if self.sampling.on_hardware() => {
                tell("note: without --checkpoint, a run that is stopped cannot resume")
            }
            _ => {}
        }
        let (cancel, meter) = (Arc::clone(cancel), Arc::clone(meter));
        let device =
            self.hardware.device(&self.sampling, cancel, checkpoint.as_ref(), meter, seed)?;
        let boxed = self.sampling.build(sampler, device)?.boxed();
        Ok(Some(match checkpoint {
            Some(checkpoint) => checkpoint.record(boxed),
            None => boxed,
        }))
    }

    /// E-FCFW takes about as many rounds as FCFW takes iterations.
    fn dry_run(&self, demand: &Demand, seed: u64) -> Result<Outcome, Failure> {
        let mut decomposer = self.search.decomposer(MethodName::Auto, self.target.stated(), seed);
        if self.method != MethodName::Auto {
            decomposer = decomposer.method(Method::Fcfw);
        }
        let jobs = decomposer.run(demand)?.len().min(self.search.max_iterations);
        let (circuit, shots) =
            (self.sampling.angles.circuit(demand.graph())?, self.sampling.recipe().shots("qaoa"));
        self.destination.write(&self.hardware.estimate(
            demand.graph(),
            &circuit,
            shots,
            jobs,
            seed,
            self.json,
        )?)?;
        Ok(Outcome::Met)
    }

    fn print(&self, given: &Given, schedule: &Schedule) -> Result<(), Failure> {
        let (demand, report) = (&given.demand, Report::new(&given.demand, schedule)?);
        for remark in &report.remarks() {
            tell_note(remark);
        }
        if self.json {
            let file = given
                .balanced
                .iter()
                .fold(ScheduleFile::new(demand, schedule), ScheduleFile::with_factors);
            return self.destination.write(&file.to_json());
        }
        if self.csv {
            tell(report.summary());
            return self.destination.write(&timetable(demand, schedule));
        }
        let mut shown = report.text();
        self.plan.tell_connections(schedule.connections());
        if schedule.target().lottery {
            let seed = schedule.seed();
            shown += &format!("\nseed {seed} draws {}\n", super::draw::slot(schedule, seed));
        }
        if self.curve {
            let mut rows =
                vec![["length", "error", "largest edge error"].map(String::from).to_vec()];
            for point in schedule.history() {
                let [error, worst] =
                    [point.error, point.max_edge_error].map(|e| format!("{e:.2e}"));
                rows.push(vec![point.length.to_string(), error, worst]);
            }
            shown += &format!("\n{}", text::table(&rows));
        }
        self.destination.write(&shown)
    }
}
