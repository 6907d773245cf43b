//! IBM hardware as a `qaoa-sim` backend.

use std::fmt;
use std::time::Instant;

use qaoa_sim::{Backend, Circuit, Samples};
use serde::{Deserialize, Serialize};

use crate::{BitStrings, BoxError, Client, Error, JobRequest, Mode, Route, Session};

/// Durable storage for one short text, in which an [`IbmBackend`] keeps its job in flight and the
/// time spent. The text holds no key or token.
pub trait Journal: Send {
    /// The text last saved, if any.
    fn load(&self) -> Option<String>;

    /// Replaces the text. It must survive a crash by the time this returns.
    fn save(&mut self, text: &str) -> Result<(), BoxError>;
}

/// The journal's text.
#[derive(Debug, Default, Serialize, Deserialize)]
struct Record {
    format: u32,
    device: Option<String>,
    session: Option<String>,
    spent_seconds: f64,
    /// The latest job. It stays after it ends, in case its results are lost and asked for again.
    job: Option<Job>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Job {
    /// The seed, shots and size of the call that it answers.
    call: String,
    tag: String,
    /// `None` until the service is known to have accepted it.
    id: Option<String>,
    charged: bool,
}

/// Runs QAOA circuits on an IBM quantum computer, one job per call.
///
/// A circuit's couplings are routed once, and later calls only rebind the angles. A batch or
/// session is closed when the backend is dropped.
#[must_use]
pub struct IbmBackend {
    client: Client,
    device: Option<String>,
    mode: Mode,
    cap: Option<f64>,
    journal: Option<Box<dyn Journal>>,
    on_charge: Box<dyn FnMut(f64) + Send>,
    record: Record,
    route: Option<Route>,
    session: Option<Session>,
    /// In a session, when the wall clock was last added to the time spent.
    billed_until: Option<Instant>,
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
    /// Job mode on the least busy device, with no cap and no journal.
    pub fn new(client: Client) -> Self {
        Self {
            client,
            device: None,
            mode: Mode::Job,
            cap: None,
            journal: None,
            on_charge: Box::new(|_| ()),
            record: Record { format: 1, ..Record::default() },
            route: None,
            session: None,
            billed_until: None,
        }
    }

    /// Sets the device by name.
    pub fn device(mut self, name: impl Into<String>) -> Self {
        self.device = Some(name.into());
        self
    }

    /// Sets how jobs are queued and billed.
    pub fn mode(mut self, mode: Mode) -> Self {
        self.mode = mode;
        self
    }

    /// Fails with [`Error::OverBudget`] rather than send a job that would take the total, over all
    /// runs with one journal, past this many seconds. The service is told the remainder too.
    pub fn max_qpu_seconds(mut self, seconds: f64) -> Self {
        self.cap = Some(seconds);
        self
    }

    /// Calls this with the total QPU seconds spent, after each job.
    pub fn on_charge(mut self, report: impl FnMut(f64) + Send + 'static) -> Self {
        self.on_charge = Box::new(report);
        self
    }

    /// Keeps the job in flight in a journal, and picks up the one that it holds. With a journal an
    /// interrupted job is left to run; without one it is cancelled.
    ///
    /// # Errors
    /// If the journal holds something else.
    pub fn journal(mut self, journal: Box<dyn Journal>) -> Result<Self, Error> {
        if let Some(text) = journal.load() {
            let record =
                serde_json::from_str(&text).ok().filter(|record: &Record| record.format == 1);
            self.record = record
                .ok_or_else(|| Error::Journal("it is damaged, or from a later release".into()))?;
        }
        self.journal = Some(journal);
        Ok(self)
    }

    fn save(&mut self) -> Result<(), Error> {
        let Some(journal) = &mut self.journal else { return Ok(()) };
        let text =
            serde_json::to_string(&self.record).map_err(|error| Error::Journal(error.into()))?;
        journal.save(&text).map_err(Error::Journal)
    }

    fn run(&mut self, circuit: &Circuit, shots: usize, seed: u64) -> Result<BitStrings, Error> {
        if self.session.is_none()
            && let Some(left_open) = self.record.session.take()
        {
            self.client.close_session(&left_open)?;
        }
        let call = format!("{seed}:{shots}:{}", circuit.qubits());
        let known = self.record.job.clone().filter(|job| job.call == call);
        let accepted = match &known {
            Some(Job { id: None, tag, .. }) => self.client.find_job(tag)?,
            known => known.as_ref().and_then(|job| job.id.clone()),
        };
        let id = match accepted {
            Some(id) => id,
            None => self.submit(circuit, shots, call, known.map(|job| job.tag))?,
        };
        self.record.job.iter_mut().for_each(|job| job.id = Some(id.clone()));
        self.save()?;

        let outcome = self.client.wait(&id);
        if matches!(outcome, Ok(_) | Err(Error::JobFailed { .. })) {
            self.charge(&id, shots);
            // A failed job is forgotten, so that running again sends a new one.
            self.record.job.take_if(|_| outcome.is_err() || self.journal.is_none());
            self.save()?;
        } else if matches!(outcome, Err(Error::Interrupted)) && self.journal.is_none() {
            self.client.cancel(&id)?;
        }
        let bits = outcome?;
        if bits.width() != circuit.qubits() {
            return Err(Error::Malformed(format!(
                "job {id} gave {} bits for {} qubits",
                bits.width(),
                circuit.qubits()
            )));
        }
        Ok(bits)
    }

    fn charge(&mut self, id: &str, shots: usize) {
        if self.record.job.as_mut().is_some_and(|job| !std::mem::replace(&mut job.charged, true)) {
            // Results in hand must not be lost to a failed look at the bill.
            let charged = self
                .client
                .usage(id)
                .ok()
                .flatten()
                .unwrap_or(JobRequest::estimated_seconds(shots));
            let reserved = self.billed_until.map_or(0.0, |since| since.elapsed().as_secs_f64());
            self.record.spent_seconds += charged.max(reserved);
            self.billed_until = (self.mode == Mode::Session).then(Instant::now);
        }
        (self.on_charge)(self.record.spent_seconds);
    }

    fn submit(
        &mut self,
        circuit: &Circuit,
        shots: usize,
        call: String,
        tag: Option<String>,
    ) -> Result<String, Error> {
        let (spent, needed) = (self.record.spent_seconds, JobRequest::estimated_seconds(shots));
        if let Some(cap) = self.cap.filter(|cap| cap.is_nan() || spent + needed > *cap) {
            return Err(Error::OverBudget { spent, needed, cap });
        }
        let device = match self.device.clone().or_else(|| self.record.device.clone()) {
            Some(name) => name,
            None => self.client.least_busy(circuit.qubits())?.name,
        };
        let route = match self.route.take().filter(|route| route.fits(circuit.ising())) {
            Some(route) => route,
            None => Route::new(&self.client.device(&device)?, circuit.ising(), 0)?,
        };
        let mut request =
            JobRequest::new(&device, self.route.insert(route).qasm(circuit)?.text(), shots);
        request.max_seconds = self.cap.map(|cap| (cap - spent) as u64);
        request.tag = tag.unwrap_or(request.tag);
        self.record.device = Some(device);
        self.record.job = Some(Job { call, tag: request.tag.clone(), id: None, charged: false });

        let had_session = self.session.is_some();
        match self.send(&mut request) {
            // Most likely it has expired. A refused job was not accepted, so it is safe to repeat.
            Err(Error::Refused { status: 400 | 404, .. }) if had_session => {
                (self.session, self.billed_until) = (None, None);
                self.send(&mut request)
            }
            outcome => outcome,
        }
    }

    fn send(&mut self, request: &mut JobRequest) -> Result<String, Error> {
        if self.session.is_none() {
            let lifetime = request.max_seconds.filter(|_| self.mode == Mode::Session);
            self.session = self.client.open_session(&request.backend, self.mode, lifetime)?;
        }
        request.session = self.session.as_ref().map(|session| session.id().to_owned());
        self.record.session.clone_from(&request.session);
        // The tag is on disk before the job can exist.
        self.save()?;
        self.client.submit(request)
    }
}

impl Backend for IbmBackend {
    fn sample(&mut self, circuit: &Circuit, shots: usize, seed: u64) -> Result<Samples, BoxError> {
        Ok(self.run(circuit, shots, seed)?.into())
    }
}
