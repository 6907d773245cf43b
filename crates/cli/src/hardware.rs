//! The flags for runs on IBM Quantum.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use clap::ValueEnum;
use fw_decomp::io::Checkpoint;
use fw_decomp::{BoxError, Graph};
use qaoa_sim::{Backend, Circuit, Selection};
use qiskit_runtime_client::{
    Client, Credentials, Device, IbmBackend, JobRequest, Journal, Mode, Noisy, Program, Route,
    Timing,
};
use serde_json::json;

use crate::failure::Failure;
use crate::input::read_text;
use crate::output::tell;
use crate::sampling::{NEGLIGIBLE_LOSS, Sampling};
use crate::search::seconds;

#[derive(Debug, Clone, Copy, ValueEnum)]
enum ModeName {
    /// Each job queues alone; billed by QPU time
    Job,
    /// Jobs queue as a group; billed by QPU time
    Batch,
    /// The device is reserved; billed by the wall clock
    Session,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum ProgramName {
    /// IBM's older program, which adds the decoupling and twirling itself
    Sampler,
    /// Its successor; we build both into the circuits
    Executor,
}

#[derive(Debug, Default, clap::Args)]
#[command(next_help_heading = "Hardware (with --backend ibm or noisy)")]
pub struct Hardware {
    /// The device's name [default: the cheapest for a shot without errors]; with --dry-run or --backend noisy, a configuration file
    #[arg(long, requires = "backend")]
    device: Option<String>,
    /// The calibration that goes with a configuration file
    #[arg(long, value_name = "FILE", requires = "device")]
    properties: Option<PathBuf>,
    /// How jobs are queued and billed [default: job]
    #[arg(long, requires = "backend")]
    mode: Option<ModeName>,
    /// IBM's program for new jobs [default: sampler]
    #[arg(long, requires = "backend")]
    program: Option<ProgramName>,
    /// If IBM no longer has the job in the checkpoint, pay for that one round again
    #[arg(long, requires = "backend")]
    resend_lost: bool,
    /// Stop rather than spend more QPU time than this, counting resumed runs together
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "backend")]
    max_qpu_seconds: Option<Duration>,
    /// Show the circuit's size and the estimated cost, and submit nothing
    #[arg(long, requires = "backend")]
    pub dry_run: bool,
    /// The name of an account saved by Qiskit
    #[arg(long, value_name = "NAME", requires = "backend")]
    account: Option<String>,
    /// The CRN of the instance to bill, in place of the account's
    #[arg(long, value_name = "CRN", requires = "backend")]
    ibm_instance: Option<String>,
    /// The wait between looks at a job, and before a first retry [default: 1]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "backend")]
    poll: Option<Duration>,
    /// The most jobs to submit in any minute [default: 5, IBM's limit]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..), requires = "backend")]
    jobs_per_minute: Option<u16>,
}

/// A forecast takes this many shots, this share of a noisy run's work, and at least so many draws.
const FORECAST_SHOTS: usize = 10_000;
const FORECAST_WORK: f64 = 0.3;
const FORECAST_DRAWS: usize = 8;

/// What a run on hardware has used so far.
pub type Meter = Arc<Mutex<Use>>;

#[derive(Debug, Clone, Default)]
pub struct Use {
    pub qpu_seconds: f64,
    /// The device that was asked for, or that the checkpoint names.
    pub device: Option<String>,
}

pub fn read_meter(meter: &Meter) -> MutexGuard<'_, Use> {
    meter.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn read_device(configuration: &Path, properties: Option<&Path>) -> Result<Device, Failure> {
    if properties.is_none() {
        tell("warning: without --properties, dead qubits and couplers cannot be avoided");
    }
    let properties = properties.map(read_text).transpose()?;
    Device::from_json(&read_text(configuration)?, properties.as_deref()).map_err(Failure::usage)
}

impl Hardware {
    /// Refuses hardware flags on a simulator, where they would be ignored.
    pub fn check(&self, sampling: &Sampling) -> Result<(), Failure> {
        let paced =
            self.poll.is_some() || self.jobs_per_minute.is_some() || self.max_qpu_seconds.is_some();
        let for_jobs = paced
            || self.dry_run
            || self.mode.is_some()
            || self.program.is_some()
            || self.resend_lost
            || self.account.is_some()
            || self.ibm_instance.is_some();
        Err(Failure::usage(match (sampling.on_hardware(), sampling.is_noisy()) {
            (false, is_noisy) if for_jobs || (self.device.is_some() && !is_noisy) => {
                "the hardware flags need --backend ibm"
            }
            (_, true) if self.properties.is_none() => {
                "--backend noisy needs --device CONF.json and --properties PROPS.json"
            }
            (true, _) if self.properties.is_some() && !self.dry_run => {
                "--properties needs --dry-run or --backend noisy"
            }
            _ => return Ok(()),
        }))
    }

    /// The device in the files, for the noisy backend.
    fn calibrated(&self) -> Result<Device, Failure> {
        read_device(
            Path::new(self.device.as_deref().unwrap_or_default()),
            self.properties.as_deref(),
        )
    }

    fn client(&self) -> Result<Client, Failure> {
        let mut timing = Timing::default();
        if let Some(poll) = self.poll {
            (timing.poll, timing.backoff) = (poll, poll);
        }
        timing.submissions_per_minute =
            self.jobs_per_minute.map_or(timing.submissions_per_minute, usize::from);
        let credentials =
            Credentials::discover_with(self.account.as_deref(), self.ibm_instance.as_deref())?;
        if self.dry_run {
            tell(format!("using {credentials}"));
        }
        Ok(Client::new(credentials)?.timing(timing))
    }

    /// The backend of a real or noisy device, if the flags ask for one.
    pub fn device(
        &self,
        sampling: &Sampling,
        cancel: Arc<AtomicBool>,
        checkpoint: Option<&Checkpoint>,
        meter: Meter,
        seed: u64,
    ) -> Result<Option<Box<dyn Backend>>, Failure> {
        if sampling.is_noisy() {
            return Ok(Some(sampling.noisy(self.calibrated()?, seed)));
        }
        if !sampling.on_hardware() {
            return Ok(None);
        }
        let mode = match self.mode {
            Some(ModeName::Batch) => Mode::Batch,
            Some(ModeName::Session) => Mode::Session,
            _ => Mode::Job,
        };
        let program = if self.program == Some(ProgramName::Executor) {
            Program::Executor
        } else {
            Program::Sampler
        };
        let charged = Arc::clone(&meter);
        let mut backend = IbmBackend::new(self.client()?.cancel_flag(cancel))
            .mode(mode)
            .program(program)
            .route_seed(seed)
            .resend_lost(self.resend_lost)
            .on_notice(|notice| tell(notice))
            .on_charge(move |seconds| read_meter(&charged).qpu_seconds = seconds);
        if let Some(name) = &self.device {
            backend = backend.device(name);
        }
        if let Some(cap) = self.max_qpu_seconds {
            backend = backend.max_qpu_seconds(cap.as_secs_f64());
        }
        if let Some(checkpoint) = checkpoint {
            backend = backend.journal(Box::new(InCheckpoint(checkpoint.clone())))?;
        }
        let device = backend.device_name();
        if let Some(mock) = device.filter(|name| self.device.is_none() && name.starts_with("mock_"))
        {
            return Err(Failure::usage(format!(
                "the checkpoint holds the random bits of {mock}; go on with --device {mock}, or start a new checkpoint for a real device"
            )));
        }
        read_meter(&meter).device = device.map(String::from);
        Ok(Some(Box::new(backend)))
    }

    /// What up to `jobs` jobs like this circuit would cost.
    pub fn estimate(
        &self,
        graph: &Graph,
        circuit: &Circuit,
        shots: usize,
        jobs: usize,
        seed: u64,
        as_json: bool,
    ) -> Result<String, Failure> {
        let file = self.device.as_deref().map(Path::new).filter(|path| path.is_file());
        let client = if file.is_some() { None } else { Some(self.client()?) };
        let routed = |device: Device| {
            Route::new(&device, circuit.ising(), seed).map(|route| (device, route))
        };
        let (device, route) = match (&client, &self.device) {
            (None, _) => routed(self.calibrated()?)?,
            (Some(client), Some(name)) => {
                if let Some(outage) = client.outage(name) {
                    tell(format!("warning: {outage}"));
                }
                routed(client.device(name)?)?
            }
            (Some(client), None) => client.best_route(circuit, shots, seed)?,
        };
        let allowance = client.as_ref().and_then(|client| client.allowance().ok());
        let qasm = route.qasm(circuit)?;
        let (name, qubits, each) = (
            device.name(),
            circuit.qubits(),
            device.estimated_seconds(shots, qasm.two_qubit_depth()),
        );
        let (depth, gates, total) =
            (qasm.two_qubit_depth(), qasm.two_qubit_gates(), each * jobs as f64);
        let left = allowance.as_ref().and_then(|allowance| allowance.seconds);
        if let Some(left) = left.filter(|&left| left < total && !name.starts_with("mock_")) {
            tell(format!(
                "warning: the quota has {left:.1} QPU seconds left, which is enough for {} of these {jobs} jobs; a run stops before the job that would pass it",
                (left / each).floor()
            ));
        }
        let is_calibrated = self.properties.is_some() || file.is_none();
        let valid_share =
            if is_calibrated { forecast(&device, graph, circuit, seed)? } else { None };
        let by_wall_clock = matches!(self.mode, Some(ModeName::Session));
        if as_json {
            let mut request = JobRequest::new(name, qasm.text(), shots);
            if self.program == Some(ProgramName::Executor) {
                request = request.on_executor(&device, 0)?;
            }
            let request: serde_json::Value =
                serde_json::from_str(&request.to_json()).map_err(Failure::component)?;
            let summary = json!({
                "format": 1, "device": name, "qubits": qubits, "two_qubit_depth": depth, "two_qubit_gates": gates,
                "shots": shots, "jobs": jobs, "qpu_seconds_per_job": each, "qpu_seconds": total, "billed_by": if by_wall_clock { "wall clock" } else { "qpu time" },
                "valid_share": valid_share, "request": request,
                "remaining_resource_units": allowance.as_ref().and_then(|left| left.resource_units),
                "remaining_qpu_seconds": allowance.as_ref().and_then(|left| left.seconds),
                "quota_used_up": allowance.as_ref().map(|left| left.is_used_up),
                "time_available_at": allowance.as_ref().and_then(|left| left.returns_at.as_ref()),
            });
            return Ok(format!("{summary}\n"));
        }
        let forecast = match valid_share {
            Some(0.0) => format!(
                "none of {FORECAST_SHOTS} shots is a matching under the calibrated errors; consider --repair"
            ),
            Some(share) => format!(
                "{:.2}% of shots are matchings under the calibrated errors, and fewer on the real device",
                100.0 * share
            ),
            None if is_calibrated => {
                "none, since the circuit is too large to simulate quickly".into()
            }
            None => "none without --properties".into(),
        };
        let mut notes = String::new();
        if let Some(allowance) = &allowance {
            notes += &format!("instance: {allowance}\n");
        }
        if name.starts_with("mock_") {
            notes += "a mock device charges none of this, and gives random bits\n";
        }
        if by_wall_clock {
            notes += "a session is billed by the wall clock, compilation and the search between jobs included, \
                      so it costs more than this; --max-qpu-seconds caps that too\n";
        }
        if self.device.is_none() {
            notes += &format!(
                "the choice may change with the queue and the calibration; --device {name} pins it\n"
            );
        }
        Ok(format!(
            "{name}: {qubits} qubits, two-qubit depth {depth}, {gates} cz gates\n\
             estimated cost: about {jobs} jobs of {shots} shots at {each:.1} s each, {total:.0} QPU seconds in all\n\
             forecast: {forecast}\n\
                          {notes}nothing was submitted\n"
        ))
    }
}

/// The share of shots that are matchings, if that can be simulated in a few seconds.
fn forecast(
    device: &Device,
    graph: &Graph,
    circuit: &Circuit,
    seed: u64,
) -> Result<Option<f64>, Failure> {
    let noisy = Noisy::new(device.clone()).route_seed(seed);
    let draws = noisy.affordable_draws(circuit, FORECAST_SHOTS, FORECAST_WORK);
    if draws < FORECAST_DRAWS {
        return Ok(None);
    }
    let samples = noisy
        .draws(draws)
        .sample(circuit, FORECAST_SHOTS, 0)
        .map_err(|error| Failure::classify(&*error))?;
    if samples.discarded_weight > NEGLIGIBLE_LOSS {
        let lost = samples.discarded_weight;
        tell(format!(
            "warning: the forecast is from a truncated state, with discarded weight {lost:.1e}"
        ));
    }
    let (_, counts) = Selection::new().select_counting(graph, &samples.bits, 0)?;
    Ok(Some(counts.valid as f64 / FORECAST_SHOTS as f64))
}

struct InCheckpoint(Checkpoint);

impl Journal for InCheckpoint {
    fn load(&self) -> Option<String> {
        self.0.note("ibm")
    }

    fn save(&mut self, text: &str) -> Result<(), BoxError> {
        Ok(self.0.set_note("ibm", text)?)
    }
}
