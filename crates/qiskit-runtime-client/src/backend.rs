//! IBM hardware as a `qaoa-sim` backend.

use std::fmt;
use std::time::{Duration, Instant};

use qaoa_sim::{Backend, Circuit, Samples};

use crate::client::is_mock;
use crate::executor::untwirled;
use crate::journal::{Job, Record};
use crate::ledger::{Charge, IDLE_SECONDS, OVERRUN, SessionBill};
use crate::request::MAX_JOB_SECONDS;
use crate::resend::{Standing, is_expiry};
use crate::submit::{MAX_SENDS, Sent};
use crate::transport::causes;
use crate::usage::Usage;
use crate::{
    BitStrings, BoxError, Client, Device, Error, JobRequest, JobStatus, Journal, Mode, Notice,
    Program, Route, Session,
};

/// A job in the queue is reported again, and the quota checked, after this many looks.
const LOOKS_PER_NOTICE: u32 = 60;

/// Runs QAOA circuits on an IBM quantum computer, one job per call.
///
/// A circuit's couplings are routed once, and later calls only rebind the angles. A batch or
/// session is closed when a call fails, or the backend is dropped.
///
/// A job is sent again only if it plainly failed because its batch or session expired, or if IBM
/// neither acknowledged nor listed it. A job that was cancelled, or a session that someone else closed, makes the call fail.
#[must_use]
pub struct IbmBackend {
    client: Client,
    device: Option<String>,
    mode: Mode,
    program: Program,
    route_seed: u64,
    cap: Option<f64>,
    resend_lost: bool,
    journal: Option<Box<dyn Journal>>,
    on_charge: Box<dyn FnMut(f64) + Send>,
    on_notice: Box<dyn FnMut(&Notice) + Send>,
    record: Record,
    routed: Option<(Device, Route)>,
    session: Option<Session>,
    /// Whether a call has been made, and so has closed what an earlier process left open.
    has_begun: bool,
    /// Whether the job that was last followed was seen to leave the queue for the device.
    was_running: bool,
    last_bill: Option<Notice>,
}

impl fmt::Debug for IbmBackend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IbmBackend")
            .field("mode", &self.mode)
            .field("record", &self.record)
            .finish_non_exhaustive()
    }
}

impl IbmBackend {
    /// Job mode on the [best device](Client::best_route) for the circuit, with no cap and no journal.
    pub fn new(client: Client) -> Self {
        Self {
            client,
            device: None,
            mode: Mode::Job,
            program: Program::Sampler,
            route_seed: 0,
            cap: None,
            resend_lost: false,
            journal: None,
            on_charge: Box::new(|_| ()),
            on_notice: Box::new(|_| ()),
            record: Record::new(),
            routed: None,
            session: None,
            has_begun: false,
            was_running: false,
            last_bill: None,
        }
    }

    /// Sets the device by name. A mock device, such as `mock_phoenix`, is free and gives random bits.
    pub fn device(mut self, name: impl Into<String>) -> Self {
        self.device = Some(name.into());
        self
    }

    /// Sets how jobs are queued and billed.
    pub fn mode(mut self, mode: Mode) -> Self {
        self.mode = mode;
        self
    }

    /// Sets the program of new jobs. One in the journal is collected under the program that sent it.
    pub fn program(mut self, program: Program) -> Self {
        self.program = program;
        self
    }

    /// Sets the seed of the [`Route`]. The default is 0.
    pub fn route_seed(mut self, seed: u64) -> Self {
        self.route_seed = seed;
        self
    }

    /// Sends a round again if the job in the journal is [lost](Error::JobLost), instead of failing.
    pub fn resend_lost(mut self, resend: bool) -> Self {
        self.resend_lost = resend;
        self
    }

    /// Calls this with each job's progress, the total spent, and warnings.
    pub fn on_notice(mut self, report: impl FnMut(&Notice) + Send + 'static) -> Self {
        self.on_notice = Box::new(report);
        self
    }

    /// Fails with [`Error::OverBudget`] rather than send a job that would take the total, over all
    /// runs with one journal, past this many seconds. A job that is cut short is paid for and gives
    /// nothing, so the last may pass the cap by as much as its estimate was too low.
    pub fn max_qpu_seconds(mut self, seconds: f64) -> Self {
        self.cap = Some(seconds);
        self
    }

    /// Calls this with the total QPU seconds spent, whenever that changes.
    pub fn on_charge(mut self, report: impl FnMut(f64) + Send + 'static) -> Self {
        self.on_charge = Box::new(report);
        self
    }

    /// Keeps the job in flight in a journal, and picks up the one that it holds. With a journal an
    /// interrupted job is left to run; without one it is cancelled.
    ///
    /// # Errors
    /// If the journal holds something else, or the run of a mock device for a real one or the reverse.
    pub fn journal(mut self, journal: Box<dyn Journal>) -> Result<Self, Error> {
        if let Some(text) = journal.load() {
            self.record = Record::parse(&text)?;
        }
        self.journal = Some(journal);
        self.check_kind_of_device().map(|()| self)
    }

    /// The device that was asked for, or else the one that the journal names.
    #[doc(hidden)]
    pub fn device_name(&self) -> Option<&str> {
        self.device.as_deref().or(self.record.device.as_deref())
    }

    /// A mock's random bits must not pass for rounds on hardware.
    fn check_kind_of_device(&self) -> Result<(), Error> {
        match (&self.record.device, &self.device) {
            (Some(earlier), Some(now)) if is_mock(earlier) != is_mock(now) => {
                Err(Error::Unsupported(format!(
                    "the run so far was on {earlier}, so it cannot go on with {now}: a mock device gives \
                     random bits; start a new checkpoint"
                )))
            }
            _ => Ok(()),
        }
    }

    fn save(&mut self) -> Result<(), Error> {
        let Some(journal) = &mut self.journal else { return Ok(()) };
        let text =
            serde_json::to_string(&self.record).map_err(|error| Error::Journal(error.into()))?;
        journal.save(&text).map_err(Error::Journal)
    }

    fn warn(&mut self, warning: String) {
        (self.on_notice)(&Notice::Warning(warning));
    }

    fn run(&mut self, circuit: &Circuit, shots: usize, seed: u64) -> Result<BitStrings, Error> {
        self.check_kind_of_device()?;
        if !std::mem::replace(&mut self.has_begun, true) {
            (self.on_notice)(&Notice::Account(self.client.credentials().to_string()));
            self.record.ledger.resume();
            self.close_sessions();
        }
        let call = format!("{seed}:{shots}:{}", circuit.qubits());
        let mut earlier = self.record.job.clone().filter(|job| job.call == call);
        if let Some(job) = &mut earlier {
            if job.id.is_none() {
                job.id = self.client.find_job(&job.tag)?;
            }
            if let Some(id) = job.id.clone() {
                match self.collect(job.clone(), &id, circuit, shots) {
                    Err(Error::JobLost { .. }) if self.resend_lost => {
                        self.warn(format!("job {id} is lost, so its round is sent again; what it cost stays counted"));
                        earlier = None;
                    }
                    outcome => return outcome,
                }
            }
        }
        self.leave_ended_session()?;
        let had_session = self.session.is_some();
        match self.send(call.clone(), earlier, circuit, shots, seed) {
            // A new batch's clock starts with its first job, so that one cannot expire in the queue.
            Err(error @ Error::JobFailed { .. })
                if had_session && !self.was_running && is_expiry(&error, self.standing()) =>
            {
                self.warn(format!(
                    "{error}; its batch or session had expired, so it is sent again in a new one"
                ));
                self.close_sessions();
                self.send(call, None, circuit, shots, seed)
            }
            outcome => outcome,
        }
    }

    fn standing(&self) -> Standing {
        self.session.as_ref().map_or(Standing::Open, Session::standing)
    }

    /// Lets go of a session that has expired, and fails if it was closed in any other way.
    fn leave_ended_session(&mut self) -> Result<(), Error> {
        match (self.standing(), &self.session) {
            (Standing::Closed, Some(session)) => {
                return Err(Error::SessionClosed { session: session.id().to_owned() });
            }
            (Standing::Expired, _) => self.close_sessions(),
            _ => {}
        }
        Ok(())
    }

    fn send(
        &mut self,
        call: String,
        earlier: Option<Job>,
        circuit: &Circuit,
        shots: usize,
        seed: u64,
    ) -> Result<BitStrings, Error> {
        let (mut request, rule_of_thumb) = self.prepare(circuit, shots, seed, earlier.as_ref())?;
        let program = earlier.map_or(self.program, |job| job.program);
        let job = Job { call, tag: request.tag.clone(), id: None, program, flips: request.flips() };
        let id = self.submit(&mut request, &job, rule_of_thumb)?;
        self.collect(job, &id, circuit, shots)
    }

    /// The request, and its QPU seconds by rule of thumb. A repeat keeps its tag and its program.
    fn prepare(
        &mut self,
        circuit: &Circuit,
        shots: usize,
        seed: u64,
        earlier: Option<&Job>,
    ) -> Result<(JobRequest, f64), Error> {
        let ising = circuit.ising();
        let routed = match (
            self.routed.take().filter(|(_, route)| route.fits(ising)),
            self.device.as_ref().or(self.record.device.as_ref()),
        ) {
            (Some(routed), _) => routed,
            (None, Some(name)) => {
                let device = self.client.device(name)?;
                self.check_named(device.name())?;
                let route = Route::new(&device, ising, self.route_seed)?;
                (device, route)
            }
            (None, None) => self.client.best_route(circuit, shots, self.route_seed)?,
        };
        let (device, route) = self.routed.insert(routed);
        self.record.device = Some(device.name().to_owned());
        let qasm = route.qasm(circuit)?;
        let mut request = JobRequest::new(device.name(), qasm.text(), shots);
        if earlier.map_or(self.program, |job| job.program) == Program::Executor {
            request = request.on_executor(device, seed)?;
        }
        if let Some(job) = earlier {
            request.tag.clone_from(&job.tag);
        }
        Ok((request, device.estimated_seconds(shots, qasm.two_qubit_depth())))
    }

    /// Warns of what a device that was chosen by name will do to the run.
    fn check_named(&mut self, device: &str) -> Result<(), Error> {
        if is_mock(device) && self.mode == Mode::Session {
            return Err(Error::Unsupported(
                "a mock device takes jobs and batches, and no session".into(),
            ));
        }
        if is_mock(device) {
            self.warn(format!(
                "{device} is a mock device: its jobs are free, and its shots are random bits"
            ));
        } else if let Some(outage) = self.client.outage(device) {
            self.warn(outage);
        }
        Ok(())
    }

    fn submit(
        &mut self,
        request: &mut JobRequest,
        job: &Job,
        rule_of_thumb: f64,
    ) -> Result<String, Error> {
        let is_free = is_mock(&request.backend);
        if !is_free {
            self.check_quota(rule_of_thumb)?;
        }
        let mut sends = 0;
        loop {
            // Every wait comes before the look at the cap, since a session is billed meanwhile.
            self.client.wait_for_turn()?;
            let room = if is_free { None } else { self.room_for(rule_of_thumb)? };
            let ratio = self.record.ledger.ratio();
            request.max_seconds =
                room.map(|room| room.max((OVERRUN * ratio * rule_of_thumb).round()) as u64);
            let had_session = self.session.is_some();
            if !had_session {
                let lifetime = room.filter(|_| self.mode == Mode::Session).map(|room| room as u64);
                self.session = self.client.open_session(&request.backend, self.mode, lifetime)?;
                let bill = |session: &Session| {
                    SessionBill::new(session.id().to_owned(), self.mode == Mode::Session)
                };
                self.record.ledger.sessions.extend(self.session.as_ref().map(bill));
            }
            request.session = self.session.as_ref().map(|session| session.id().to_owned());
            let billed_in = request.session.clone().filter(|_| self.mode == Mode::Session);
            // The tag and the charge are on disk before the job can exist.
            let before =
                self.record.job.replace(job.clone()).filter(|before| before.tag == job.tag);
            let booked = self.record.ledger.charges.len();
            if !is_free {
                self.record.ledger.charges.push(Charge::new(
                    &job.tag,
                    rule_of_thumb,
                    ratio,
                    billed_in,
                ));
            }
            let outcome = self.save().and_then(|()| self.client.send_once(request));
            sends += 1;
            match outcome {
                Ok(Sent::Accepted(id)) => return Ok(id),
                Ok(Sent::NotFound(error)) if sends >= MAX_SENDS => return Err(error),
                Ok(Sent::NotFound(error)) => {
                    self.warn(format!("{error}; no such job was listed, so it is sent again"))
                }
                Err(error @ Error::Doubtful { .. }) => return Err(error),
                Err(error) => {
                    self.record.ledger.charges.truncate(booked);
                    self.record.job = before;
                    if !had_session {
                        return Err(error);
                    }
                    if !is_expiry(&error, self.standing()) {
                        self.leave_ended_session()?;
                        return Err(error);
                    }
                    // A new session gets what is left of the cap.
                    self.close_sessions();
                }
            }
        }
    }

    /// Resource units have no fixed rate to seconds, so that of the bills so far is taken.
    fn check_quota(&mut self, rule_of_thumb: f64) -> Result<(), Error> {
        let ledger = &self.record.ledger;
        let round = if self.mode == Mode::Session { ledger.session_round } else { 0.0 };
        let needed = round.max(rule_of_thumb * ledger.ratio());
        let rate = match ledger.notice() {
            Notice::Spent { seconds, resource_units, .. } if seconds > 0.0 => {
                resource_units / seconds
            }
            _ => 0.0,
        };
        self.client.check_quota(needed, needed * rate)
    }

    /// The seconds left under the cap, if there is one and they are enough for the job.
    fn room_for(&mut self, rule_of_thumb: f64) -> Result<Option<f64>, Error> {
        let (started, timing) = (Instant::now(), self.client.transport.timing.clone());
        for look in 0.. {
            self.settle();
            let ledger = &self.record.ledger;
            let mut needed = rule_of_thumb * ledger.ratio();
            if needed > MAX_JOB_SECONDS as f64 {
                return Err(Error::Unsupported(format!(
                    "a job of about {needed:.0} QPU seconds is longer than IBM allows; take fewer shots"
                )));
            }
            let Some(cap) = self.cap else { break };
            if self.mode == Mode::Session {
                needed = needed.max(ledger.session_round);
            }
            let spent = ledger.spent(1.0);
            if cap.is_nan() || spent + needed > cap {
                return Err(Error::OverBudget { spent, needed, cap });
            }
            // A late bill is worth waiting for if it could forbid this job.
            let is_close = ledger.awaits_bills() && ledger.spent(OVERRUN) + needed > cap;
            if !is_close || started.elapsed() >= timing.search {
                return Ok(Some(cap - spent));
            }
            self.leave_ended_session()?;
            self.close_sessions();
            self.client.transport.pause(self.client.transport.backoff(look).min(timing.search))?;
        }
        Ok(None)
    }

    /// Waits for an accepted job, and books it.
    fn collect(
        &mut self,
        job: Job,
        id: &str,
        circuit: &Circuit,
        shots: usize,
    ) -> Result<BitStrings, Error> {
        self.record.ledger.identify(&job.tag, id);
        self.record.job = Some(Job { id: Some(id.to_owned()), ..job.clone() });
        self.save()?;
        self.cancel_copies();
        let outcome = self.follow(id).and_then(|circuits| untwirled(circuits, &job.flips, shots));
        let outcome = outcome.and_then(|bits| match bits.width() {
            width if width == circuit.qubits() => Ok(bits),
            width => Err(Error::Malformed(format!(
                "it gave {width} bits for {} qubits",
                circuit.qubits()
            ))),
        });
        let outcome = outcome.map_err(|error| match error {
            Error::Refused { status: 404 | 410, .. }
            | Error::NoResults { .. }
            | Error::Malformed(_) => Error::JobLost { job: id.to_owned(), source: Box::new(error) },
            other => other,
        });
        match &outcome {
            Ok(_) | Err(Error::JobFailed { .. } | Error::JobLost { .. }) => {
                if let Some(charge) = self.record.ledger.charge_of(id) {
                    (charge.has_ended, charge.has_failed) = (true, outcome.is_err());
                }
                // A failed job is forgotten, so that running again sends a new one.
                self.record.job.take_if(|_| {
                    matches!(outcome, Err(Error::JobFailed { .. })) || self.journal.is_none()
                });
                self.settle();
                if outcome.is_ok() && self.record.device.as_deref().is_some_and(is_mock) {
                    self.quote(id);
                }
                // Results in hand must not be lost to this. The job is in the journal already.
                if let Err(error) = self.save() {
                    self.warn(causes(&error));
                }
            }
            Err(Error::Interrupted | Error::QuotaUsed(_)) if self.journal.is_none() => {
                self.client.uninterrupted().cancel(id)?;
                self.record.job = None;
                if let Some(charge) = self.record.ledger.charge_of(id) {
                    (charge.has_ended, charge.has_failed) = (true, true);
                }
            }
            Err(_) => {}
        }
        outcome
    }

    /// Waits, while it reports the job's status and keeps its session's clock.
    fn follow(&mut self, id: &str) -> Result<Vec<BitStrings>, Error> {
        let (client, started) = (self.client.clone(), Instant::now());
        let device = self.record.device.clone().unwrap_or_default();
        let (mut last, mut looks, mut queued, mut round) = (None, 0, Duration::ZERO, 0.0);
        self.was_running = false;
        let outcome = client.watch(id, &mut |status| {
            self.was_running |= *status == JobStatus::Running;
            let is_queued = *status == JobStatus::Queued;
            if is_queued {
                queued = started.elapsed();
            }
            if let Some(bill) = self.record.ledger.session_of(id) {
                // A session holds the device from its first job's start, until it has been idle for too long.
                let is_held = bill.has_started() && queued.as_secs_f64() < IDLE_SECONDS;
                round += bill.tick(!is_queued || is_held);
            }
            looks += 1;
            if last.replace(status.clone()).as_ref() != Some(status)
                || looks % LOOKS_PER_NOTICE == 0
            {
                (self.on_notice)(&Notice::Job {
                    id: id.to_owned(),
                    device: device.clone(),
                    status: status.clone(),
                    queued,
                });
                if is_queued && !is_mock(&device) {
                    client.check_quota(0.0, 0.0)?;
                }
            }
            Ok(())
        });
        if outcome.is_ok() && round > 0.0 {
            self.record.ledger.session_round = round;
        }
        outcome
    }

    /// A mock job reports what the real device would have charged.
    fn quote(&mut self, id: &str) {
        let Usage { seconds, resource_units, .. } = self.client.job_usage(id).unwrap_or_default();
        if seconds > 0.0 || resource_units > 0.0 {
            (self.on_notice)(&Notice::Quote { seconds, resource_units });
        }
    }

    fn cancel_copies(&mut self) {
        for notice in self.record.ledger.find_copies(&self.client) {
            (self.on_notice)(&notice);
        }
    }

    /// Brings the ledger up to date, and reports it if it has changed.
    fn settle(&mut self) {
        self.cancel_copies();
        let ledger = &mut self.record.ledger;
        ledger.settle(&self.client);
        if let Some(bill) = ledger.dedicated(self.session.as_ref().map(Session::id)) {
            bill.tick(bill.has_started());
        }
        let (notice, spent) = (ledger.notice(), ledger.spent(1.0));
        let is_news = self
            .last_bill
            .as_ref()
            .map_or(spent > 0.0, |last| last.to_string() != notice.to_string());
        if is_news {
            (self.on_charge)(spent);
            (self.on_notice)(&notice);
            self.last_bill = Some(notice);
        }
    }

    /// Closes this run's session, and any that an earlier one left open. A failure stops nothing,
    /// since the service closes an idle session in the end.
    fn close_sessions(&mut self) {
        let mut warnings = Vec::new();
        for bill in self.record.ledger.sessions.iter_mut().filter(|bill| !bill.is_closed) {
            let outcome = match self.session.take_if(|session| session.id() == bill.id) {
                Some(own) => {
                    bill.tick(bill.has_started());
                    own.close()
                }
                None => self.client.close_session(&bill.id),
            };
            bill.is_closed = !outcome.as_ref().is_err_and(Error::is_transient);
            warnings.extend(
                outcome
                    .err()
                    .map(|error| format!("session {} could not be closed: {error}", bill.id)),
            );
        }
        for warning in warnings {
            self.warn(warning);
        }
    }

    /// Stops every clock that is running, and saves the final figures.
    fn finish(&mut self) {
        self.close_sessions();
        self.settle();
        if let Err(error) = self.save() {
            self.warn(causes(&error));
        }
    }
}

impl Backend for IbmBackend {
    fn sample(&mut self, circuit: &Circuit, shots: usize, seed: u64) -> Result<Samples, BoxError> {
        let outcome = self.run(circuit, shots, seed);
        if outcome.is_err() {
            self.finish();
        }
        let mut samples = Samples::new(outcome?);
        samples.device.clone_from(&self.record.device);
        Ok(samples)
    }
}

impl Drop for IbmBackend {
    fn drop(&mut self) {
        if self.session.is_some() || self.has_begun && self.record.ledger.awaits_bills() {
            self.finish();
        }
    }
}
