//! The endpoints, and the faults that can be planted in them.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::billing::{Billing, Ending, Fields, SessionClock, UNITS_PER_SECOND};
use crate::http::{Reply, Request};
use crate::{API_KEY, CRN, device, programs, results, simulate};

/// A way for one request to go wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// Nothing: lets one request pass, so that a later one meets the next fault.
    None,
    /// The token has expired.
    ExpiredToken,
    /// 429, asking for this many seconds.
    RateLimit(u64),
    /// This status, with nothing done. The body repeats the request's secrets.
    Status(u16),
    /// The request is carried out, and then answered with 500.
    ErrorAfter,
    /// The request is carried out, and then the connection is dropped.
    DropAfter,
    /// The request is carried out, and never answered.
    StallAfter,
    /// The job is accepted, and later fails.
    FailJob,
    /// The job is accepted, and later fails with no reason but the text of its results.
    FailSilently,
    /// The job is accepted, and its session expires while it is queued.
    ExpiryInQueue,
    /// The job is accepted, and then a user aborts its session. The job reads as cancelled.
    AbortInQueue,
    /// The same, but the job reads as failed, with no reason. IBM does not say which it would be.
    DropInQueue,
    /// A user aborts every session just before the request.
    Abort,
    /// The job is accepted and answered with 504, and is not listed for this many milliseconds.
    Lag(u64),
    /// Every session expires just before the request.
    Expiry,
    /// The same, but they give no reason: only their times show it.
    SilentExpiry,
    /// A user closes every session, which has been idle for too long, just before the request.
    CloseWhileIdle,
    /// The reply is packed with gzip, and takes ten times this many milliseconds to arrive.
    Trickle(u64),
}

/// A job that was accepted.
#[derive(Debug, Clone)]
pub struct Job {
    /// The request.
    pub body: Value,
    /// Whether it was cancelled.
    pub cancelled: bool,
    /// The probabilities of each circuit.
    outcome: Result<Vec<Vec<f64>>, String>,
    shots: usize,
    seconds: f64,
    session: Option<usize>,
    listed_from: Instant,
    bill_reads: usize,
    polls: usize,
    listings: usize,
}

/// The state of the service.
#[derive(Debug, Default)]
pub struct Service {
    /// Each is used up by the first request whose `METHOD /path` ends with its text.
    pub faults: Vec<(&'static str, Fault)>,
    /// The accepted jobs, in order.
    pub jobs: Vec<Job>,
    /// Whether each session is open.
    pub sessions: Vec<bool>,
    /// The number of tokens issued. Only the last is valid.
    pub tokens: usize,
    /// Jobs from this index on stay in the queue.
    pub hold_from: Option<usize>,
    /// Whether results use the array encoding.
    pub array_results: bool,
    /// How jobs are billed.
    pub billing: Billing,
    /// The device's microseconds between shots, if it states them.
    pub repetition_delay: Option<f64>,
    /// Whether the instance has used up its quota.
    pub quota_used: bool,
    /// The quota in QPU seconds, if it is not in resource units.
    pub quota_seconds: Option<f64>,
    /// The device's status, if it is not `active`.
    pub device_status: Option<&'static str>,
    /// Whether the `sampler` program is refused.
    pub sampler_withdrawn: bool,
    /// Whether the least busy device is one without `cz`.
    pub lists_old_device: bool,
    /// A device that is listed as idle, with its microseconds between shots and its error of `cz`.
    pub idle_device: Option<(f64, f64)>,
    /// The plan's greatest `max_ttl`, if it is not the usual one.
    pub longest_session: Option<f64>,
    clocks: Vec<SessionClock>,
}

impl Job {
    /// Whether its `cost` stopped it.
    pub fn was_cut_short(&self) -> bool {
        self.outcome.as_ref().is_err_and(|reason| reason == CUT_SHORT)
    }

    fn billed(&self) -> f64 {
        if self.cancelled || self.body["backend"] == MOCK_DEVICE { 0.0 } else { self.seconds }
    }
}

const CUT_SHORT: &str = "ran too long";
const OLD_DEVICE: &str = "fake_old";
const IDLE_DEVICE: &str = "fake_idle";
const MOCK_DEVICE: &str = "mock_ring";
/// The instance's quota, in resource units.
const QUOTA: f64 = 500.0;

fn refusal(status: u16, code: u32, message: &str) -> Reply {
    Reply::new(status, json!({"errors": [{"code": code, "message": message}]}))
}

impl Service {
    /// The seconds that the service will have billed once every job has ended.
    pub fn billed(&self) -> f64 {
        let is_dedicated = |session: usize| self.clocks[session].is_dedicated;
        let jobs: f64 = self
            .jobs
            .iter()
            .filter(|job| !job.session.is_some_and(is_dedicated))
            .map(Job::billed)
            .sum();
        jobs + (0..self.clocks.len())
            .filter(|&session| is_dedicated(session))
            .map(|session| self.elapsed(session))
            .sum::<f64>()
    }

    fn elapsed(&self, session: usize) -> f64 {
        let jobs = self.jobs.iter().filter(|job| job.session == Some(session) && !job.cancelled);
        self.clocks[session].held()
            + jobs.map(|job| job.seconds + self.billing.session_overhead).sum::<f64>()
    }

    fn close(&mut self, session: usize) -> bool {
        self.clocks[session].closed.get_or_insert_with(Instant::now);
        std::mem::take(&mut self.sessions[session])
    }

    fn expire(&mut self, session: usize) {
        if self.close(session) {
            self.clocks[session].ending = Ending::Expired;
        }
    }

    pub(crate) fn answer(&mut self, request: &Request) -> Reply {
        let name = format!("{} {}", request.method, request.path.trim_start_matches("/api/v1"));
        let planted = self.faults.iter().position(|(text, _)| name.ends_with(text));
        let fault = planted.map_or(Fault::None, |index| self.faults.remove(index).1);
        for session in 0..self.sessions.len() {
            if fault == Fault::Expiry || self.elapsed(session) >= self.clocks[session].max_ttl {
                self.expire(session);
            } else if fault == Fault::Abort {
                self.close(session);
            } else if fault == Fault::SilentExpiry && self.close(session) {
                self.clocks[session].ending = Ending::ExpiredSilently;
            } else if fault == Fault::CloseWhileIdle && self.close(session) {
                self.clocks[session].ending = Ending::ClosedWhileIdle;
            }
        }
        match fault {
            Fault::ExpiredToken => self.tokens += 1,
            Fault::RateLimit(seconds) => {
                return Reply::Send {
                    status: 429,
                    headers: format!("Retry-After: {seconds}\r\n"),
                    body: String::new(),
                };
            }
            Fault::Status(204) => return Reply::new(204, ""),
            Fault::Status(status) => {
                return Reply::new(
                    status,
                    format!("<html>{:?} {API_KEY}", request.headers.get("authorization")),
                );
            }
            _ => {}
        }
        let jobs = self.jobs.len();
        let reply = self.route(request);
        match (fault, self.jobs.get_mut(jobs), reply) {
            (Fault::FailJob, Some(job), reply) => {
                job.outcome = Err("the fridge warmed up".into());
                reply
            }
            (Fault::FailSilently, Some(job), reply) => {
                job.outcome = Err(String::new());
                reply
            }
            (Fault::ExpiryInQueue, Some(job), reply) => {
                (job.outcome, job.seconds, job.polls) = (Err("not run".into()), 0.0, 2);
                if let Some(session) = job.session {
                    self.expire(session);
                }
                reply
            }
            (Fault::AbortInQueue | Fault::DropInQueue, Some(job), reply) => {
                (job.outcome, job.seconds, job.polls) = (Err(String::new()), 0.0, 2);
                job.cancelled = fault == Fault::AbortInQueue;
                if let Some(session) = job.session {
                    self.close(session);
                }
                reply
            }
            (Fault::Lag(milliseconds), Some(job), _) => {
                job.listed_from += Duration::from_millis(milliseconds);
                Reply::new(504, "")
            }
            (Fault::Trickle(milliseconds), _, Reply::Send { body, .. })
                if request.headers["accept-encoding"] == "gzip" =>
            {
                Reply::Trickle(body, Duration::from_millis(milliseconds))
            }
            (Fault::ErrorAfter, ..) => refusal(500, 9999, "internal error"),
            (Fault::DropAfter, ..) => Reply::HangUp,
            (Fault::StallAfter, ..) => Reply::Stall,
            (_, _, reply) => reply,
        }
    }

    fn route(&mut self, request: &Request) -> Reply {
        if (&*request.method, &*request.path) == ("POST", "/identity/token") {
            if request.body
                != format!(
                    "grant_type=urn%3Aibm%3Aparams%3Aoauth%3Agrant-type%3Aapikey&apikey={API_KEY}"
                )
            {
                return Reply::new(
                    400,
                    json!({"errorCode": "BXNIM0415E", "errorMessage": format!("bad {}", request.body)}),
                );
            }
            self.tokens += 1;
            return Reply::new(
                200,
                json!({"access_token": format!("secret-token-{}", self.tokens), "expires_in": 3600}),
            );
        }
        let header = |name: &str| request.headers.get(name).map_or("", String::as_str);
        if header("authorization") != format!("Bearer secret-token-{}", self.tokens) {
            return refusal(401, 1219, "the token is not valid");
        }
        let untyped = !request.body.is_empty() && header("content-type") != "application/json";
        if header("service-crn") != CRN || header("ibm-api-version") != "2026-04-15" || untyped {
            return refusal(400, 1000, "a header is wrong");
        }
        let body: Value = serde_json::from_str(&request.body).unwrap_or_default();
        let path: Vec<&str> = request.path.split('/').collect();
        let index = |id: &str, count: usize| {
            id.rsplit('-').next()?.parse::<usize>().ok().filter(|&i| i < count)
        };
        match (&*request.method, path.strip_prefix(&["", "api", "v1"]).unwrap_or(&[])) {
            ("GET", ["backends"]) => {
                let entry = |name, status, queue| json!({"name": name, "status": {"name": status}, "queue_length": queue, "qubits": 16});
                let mut devices = vec![
                    entry("fake_busy", "online", 90),
                    entry(device::NAME, "online", 3),
                    entry("fake_off", "paused", 0),
                ];
                if self.lists_old_device {
                    devices.push(entry(OLD_DEVICE, "online", 1));
                }
                devices.extend(self.idle_device.map(|_| entry(IDLE_DEVICE, "online", 0)));
                Reply::new(200, json!({"devices": devices}))
            }
            ("GET", ["backends", _, "status"]) => Reply::new(
                200,
                json!({"state": true, "status": self.device_status.unwrap_or("active"), "length_queue": 3}),
            ),
            ("GET", ["backends", IDLE_DEVICE, part]) => {
                let (delay, error) = self.idle_device.unwrap_or_default();
                let mut configuration = device::configuration();
                configuration["default_rep_delay"] = delay.into();
                let properties =
                    device::properties().to_string().replace("0.002", &error.to_string());
                Reply::new(
                    200,
                    if *part == "properties" { properties } else { configuration.to_string() },
                )
            }
            (
                "GET",
                ["backends", name @ (device::NAME | OLD_DEVICE | MOCK_DEVICE), "configuration"],
            ) => {
                let mut configuration = device::configuration();
                configuration["default_rep_delay"] = self.repetition_delay.into();
                if *name == OLD_DEVICE {
                    configuration["basis_gates"][0] = "ecr".into();
                }
                Reply::new(200, configuration)
            }
            ("GET", ["instances", "usage"]) => {
                let mut usage =
                    json!({"usage_limit_reached": self.quota_used, "usage_limit_ru": QUOTA});
                usage["usage_consumed_ru"] = (UNITS_PER_SECOND * self.billed()).into();
                if let Some(limit) = self.quota_seconds {
                    usage = json!({"usage_limit_seconds": limit, "usage_consumed_seconds": self.billed()});
                }
                if self.quota_used {
                    usage["time_available_at"] = "2027-01-05T09:30:00Z".into();
                }
                Reply::new(200, usage)
            }
            ("GET", ["sessions", id]) => match index(id, self.sessions.len()) {
                Some(session) => {
                    let seconds = self.elapsed(session);
                    let elapsed = (self.billing.fields != Fields::Details).then_some(seconds);
                    let mut reply = self.clocks[session].state();
                    (reply["id"], reply["elapsed_time"]) = (json!(id), json!(elapsed));
                    reply["usage"] = self.billing.usage(seconds, false);
                    Reply::new(200, reply)
                }
                None => refusal(404, 1000, "no such session"),
            },
            ("GET", ["backends", device::NAME | OLD_DEVICE | MOCK_DEVICE, "properties"]) => {
                Reply::new(200, device::properties())
            }
            ("POST", ["sessions"])
                if body["max_ttl"].as_f64() > Some(self.longest_session.unwrap_or(28_800.0)) =>
            {
                refusal(400, 1000, "max_ttl exceeds the plan's maximum")
            }
            ("POST", ["sessions"])
                if body["backend"] == device::NAME
                    && (body["mode"] == "batch" || body["mode"] == "dedicated") =>
            {
                self.sessions.push(true);
                let (is_dedicated, max_ttl) =
                    (body["mode"] == "dedicated", body["max_ttl"].as_f64().unwrap_or(28_800.0));
                self.clocks.push(SessionClock {
                    is_dedicated,
                    max_ttl,
                    started: None,
                    closed: None,
                    ending: Ending::Closed,
                });
                Reply::new(200, json!({"id": format!("session-{}", self.sessions.len() - 1)}))
            }
            ("PATCH", ["sessions", id]) if body == json!({"accepting_jobs": false}) => {
                match index(id, self.sessions.len()) {
                    Some(session) if self.close(session) => Reply::new(204, ""),
                    _ => Reply::new(404, json!({"errors": [{"code": "not_found"}]})),
                }
            }
            ("POST", ["jobs"]) => {
                match body["session_id"].as_str().map(|id| index(id, self.sessions.len())) {
                    Some(session) if !session.is_some_and(|session| self.sessions[session]) => {
                        refusal(400, 1217, "the session is closed")
                    }
                    _ if self.sampler_withdrawn && body["program_id"] == "sampler" => {
                        refusal(400, 1211, "the program is not available")
                    }
                    session => self.accept(body, session.flatten()),
                }
            }
            ("GET", ["jobs"]) => self.list(&request.query),
            (method, ["jobs", id, rest @ ..]) => match index(id, self.jobs.len()) {
                Some(job) => self.about_job(job, method, rest),
                None => refusal(404, 1291, "no such job"),
            },
            _ => refusal(404, 1000, "no such endpoint"),
        }
    }

    fn accept(&mut self, body: Value, session: Option<usize>) -> Reply {
        let known = ["program_id", "backend", "session_id", "tags", "cost", "params"];

        let valid = body
            .as_object()
            .is_some_and(|fields| fields.keys().all(|key| known.contains(&&**key)))
            && (body["backend"] == device::NAME || body["backend"] == MOCK_DEVICE)
            && body.get("cost").is_none_or(|cost| cost.as_u64().is_some_and(|cost| cost <= 10_800))
            && body["tags"][0].as_str().is_some_and(|tag| tag.len() <= 86);
        let Some((circuits, shots)) = programs::circuits(&body).filter(|_| valid) else {
            return refusal(400, 1000, "the body is not valid");
        };
        // As on the real service, a bad circuit is accepted and fails later.
        let mut outcome = circuits.iter().map(|qasm| simulate::probabilities(qasm)).collect();
        let seconds = self.billing.job_seconds.min(body["cost"].as_f64().unwrap_or(f64::MAX));
        if seconds < self.billing.job_seconds {
            outcome = Err(CUT_SHORT.into());
        }
        let listed_from = Instant::now();
        if let Some(session) = session {
            self.clocks[session].started.get_or_insert(listed_from);
        }
        self.jobs.push(Job {
            body,
            cancelled: false,
            outcome,
            shots,
            seconds,
            session,
            listed_from,
            bill_reads: 0,
            polls: 0,
            listings: 0,
        });
        Reply::new(
            200,
            json!({"id": format!("job-{}", self.jobs.len() - 1), "backend": device::NAME}),
        )
    }

    /// Lists without filtering, as the real service may, and leaves a job out the first time that
    /// it is asked for.
    fn list(&mut self, query: &str) -> Reply {
        let mut jobs = Vec::new();
        for (index, job) in self.jobs.iter_mut().enumerate() {
            job.listings += usize::from(
                query.contains(&format!("tags={}", job.body["tags"][0].as_str().unwrap())),
            );
            if job.listings != 1 && job.listed_from <= Instant::now() {
                jobs.push(json!({"id": format!("job-{index}"), "tags": job.body["tags"]}));
            }
        }
        Reply::new(200, json!({"jobs": jobs, "limit": 200, "offset": 0}))
    }

    fn about_job(&mut self, index: usize, method: &str, rest: &[&str]) -> Reply {
        let job = &mut self.jobs[index];
        if rest == ["metrics"] && self.hold_from.is_none() && !job.cancelled {
            // A job that nobody watches runs all the same.
            job.polls = job.polls.max(2);
        }
        let ended = job.polls >= 2;
        match (method, rest, &job.outcome) {
            ("GET", [], outcome) => {
                job.polls += usize::from(
                    self.hold_from.is_none_or(|first| index < first)
                        && (!self.quota_used || job.body["backend"] == MOCK_DEVICE),
                );
                let state = match outcome {
                    _ if job.cancelled => json!({"status": "Cancelled"}),
                    _ if job.polls < 2 => json!({"status": (["Queued", "Running"][job.polls])}),
                    Ok(_) => json!({"status": "Completed"}),
                    Err(reason) if reason.is_empty() => json!({"status": "Failed"}),
                    Err(reason) => {
                        json!({"status": "Failed", "reason": reason, "reason_code": 1517, "reason_solution": "Try again."})
                    }
                };
                Reply::new(200, json!({"status": state["status"], "state": state}))
            }
            ("POST", ["cancel"], _) => {
                job.cancelled |= !ended;
                Reply::new(if ended { 409 } else { 204 }, "")
            }
            ("GET", ["results"], Ok(circuits)) if ended && job.body["program_id"] == "executor" => {
                Reply::new(200, results::of_executor(circuits, job.shots))
            }
            ("GET", ["results"], Ok(circuits)) if ended => {
                Reply::new(200, results::of_sampler(&circuits[0], job.shots, self.array_results))
            }
            ("GET", ["results"], Err(_)) if ended => Reply::new(200, "Traceback:\nout of helium"),
            ("GET", ["results"], _) => Reply::new(204, ""),
            ("GET", ["metrics"], _) => {
                job.bill_reads += 1;
                let is_pending =
                    job.bill_reads <= self.billing.pending_reads || !(ended || job.cancelled);
                // A mock job reports what the real device would charge.
                let seconds = if job.cancelled { 0.0 } else { job.seconds };
                let running = (!is_pending).then(|| (seconds - 2.0).max(0.0) * 1e9);
                Reply::new(
                    200,
                    json!({"usage": self.billing.usage(seconds, is_pending), "circuits_execution_time_ns": running}),
                )
            }
            _ => refusal(404, 1000, "no such endpoint"),
        }
    }
}
