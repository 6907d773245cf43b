//! The endpoints, and the faults that can be planted in them.

use serde_json::{Value, json};

use crate::http::{Reply, Request};
use crate::{API_KEY, CRN, device, results, simulate};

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
}

/// A job that was accepted.
#[derive(Debug, Clone)]
pub struct Job {
    /// The request.
    pub body: Value,
    /// Whether it was cancelled.
    pub cancelled: bool,
    outcome: Result<Vec<f64>, String>,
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
}

fn refusal(status: u16, code: u32, message: &str) -> Reply {
    Reply::new(status, json!({"errors": [{"code": code, "message": message}]}))
}

impl Service {
    pub(crate) fn answer(&mut self, request: &Request) -> Reply {
        let name = format!("{} {}", request.method, request.path.trim_start_matches("/api/v1"));
        let planted = self.faults.iter().position(|(text, _)| name.ends_with(text));
        let fault = planted.map_or(Fault::None, |index| self.faults.remove(index).1);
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
        let reply = self.route(request);
        if let (Fault::FailJob, Some(job)) = (fault, self.jobs.last_mut()) {
            job.outcome = Err("the fridge warmed up".into());
        }
        match fault {
            Fault::ErrorAfter => refusal(500, 9999, "internal error"),
            Fault::DropAfter => Reply::HangUp,
            Fault::StallAfter => Reply::Stall,
            _ => reply,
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
                let devices = [
                    entry("fake_busy", "online", 90),
                    entry(device::NAME, "online", 3),
                    entry("fake_off", "paused", 0),
                ];
                Reply::new(200, json!({"devices": devices}))
            }
            ("GET", ["backends", device::NAME, "configuration"]) => {
                Reply::new(200, device::configuration())
            }
            ("GET", ["backends", device::NAME, "properties"]) => {
                Reply::new(200, device::properties())
            }
            ("POST", ["sessions"])
                if body["backend"] == device::NAME
                    && (body["mode"] == "batch" || body["mode"] == "dedicated") =>
            {
                self.sessions.push(true);
                Reply::new(200, json!({"id": format!("session-{}", self.sessions.len() - 1)}))
            }
            ("PATCH", ["sessions", id]) if body == json!({"accepting_jobs": false}) => {
                match index(id, self.sessions.len()) {
                    Some(session) if std::mem::take(&mut self.sessions[session]) => {
                        Reply::new(204, "")
                    }
                    _ => Reply::new(404, json!({"errors": [{"code": "not_found"}]})),
                }
            }
            ("POST", ["jobs"]) => {
                match body["session_id"].as_str().map(|id| index(id, self.sessions.len())) {
                    Some(session) if !session.is_some_and(|session| self.sessions[session]) => {
                        refusal(400, 1217, "the session is closed")
                    }
                    _ => self.accept(body),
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

    fn accept(&mut self, body: Value) -> Reply {
        let known = ["program_id", "backend", "session_id", "tags", "cost", "params"];
        let (qasm, shots) = (&body["params"]["pubs"][0][0], &body["params"]["pubs"][0][2]);
        let params = json!({"version": 2, "support_qiskit": false, "pubs": [[qasm, null, shots]], "options": {
            "dynamical_decoupling": {"enable": true, "sequence_type": "XpXm"},
            "twirling": {"enable_gates": false, "enable_measure": true},
        }});
        let valid = body
            .as_object()
            .is_some_and(|fields| fields.keys().all(|key| known.contains(&&**key)))
            && (body["program_id"] == "sampler"
                && body["backend"] == device::NAME
                && body["params"] == params)
            && body.get("cost").is_none_or(|cost| cost.as_u64().is_some_and(|cost| cost <= 10_800))
            && body["tags"][0].as_str().is_some_and(|tag| tag.len() <= 86)
            && shots.is_u64();
        if !valid {
            return refusal(400, 1000, "the body is not valid");
        }
        // As on the real service, a bad circuit is accepted and fails later.
        let outcome = simulate::probabilities(qasm.as_str().unwrap_or(""));
        self.jobs.push(Job { body, cancelled: false, outcome, polls: 0, listings: 0 });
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
            if job.listings != 1 {
                jobs.push(json!({"id": format!("job-{index}"), "tags": job.body["tags"]}));
            }
        }
        Reply::new(200, json!({"jobs": jobs, "limit": 200, "offset": 0}))
    }

    fn about_job(&mut self, index: usize, method: &str, rest: &[&str]) -> Reply {
        let job = &mut self.jobs[index];
        let ended = job.polls >= 2;
        match (method, rest, &job.outcome) {
            ("GET", [], outcome) => {
                job.polls += usize::from(self.hold_from.is_none_or(|first| index < first));
                let state = match outcome {
                    _ if job.cancelled => json!({"status": "Cancelled"}),
                    _ if job.polls < 2 => json!({"status": (["Queued", "Running"][job.polls])}),
                    Ok(_) => json!({"status": "Completed"}),
                    Err(reason) => {
                        json!({"status": "Failed", "reason": reason, "reason_code": 1517})
                    }
                };
                Reply::new(200, json!({"status": state["status"], "state": state}))
            }
            ("POST", ["cancel"], _) => {
                job.cancelled |= !ended;
                Reply::new(if ended { 409 } else { 204 }, "")
            }
            ("GET", ["results"], Ok(probabilities)) if ended => {
                let shots = job.body["params"]["pubs"][0][2].as_u64().unwrap() as usize;
                Reply::new(200, results::encode(probabilities, shots, self.array_results))
            }
            ("GET", ["results"], _) => Reply::new(204, ""),
            ("GET", ["metrics"], _) => Reply::new(
                200,
                json!({"usage": {"qpu_charge_time_seconds": 4, "status": "complete"}}),
            ),
            _ => refusal(404, 1000, "no such endpoint"),
        }
    }
}
