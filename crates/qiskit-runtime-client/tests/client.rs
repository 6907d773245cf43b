//! The client against the fake service, with every fault that it must survive.

use std::time::{Duration, Instant};

use fake_runtime::{API_KEY, CRN, FakeRuntime, Fault, device};
use qiskit_runtime_client::{Client, Credentials, Error, JobRequest, JobStatus, Mode, Timing};

/// Sets `c[0]` and `c[9]` of ten bits, which are measured from other physical qubits.
fn request() -> JobRequest {
    let measures: String =
        (0..10).map(|bit| format!("c[{bit}] = measure ${};\n", (bit + 3) % 10)).collect();
    let qasm =
        "OPENQASM 3.0;\ninclude \"stdgates.inc\";\nbit[10] c;\nsx $3;\nsx $3;\nsx $2;\nsx $2;\n";
    JobRequest::new(device::NAME, qasm.to_owned() + &measures, 7)
}

fn client_with(fake: &FakeRuntime, key: &str) -> Client {
    let credentials = Credentials::new(key, CRN).unwrap();
    let mut timing = Timing::default();
    (timing.backoff, timing.poll) = (Duration::from_millis(1), Duration::from_millis(1));
    (timing.timeout, timing.search) = (Duration::from_secs(3), Duration::from_millis(400));
    Client::new(credentials.with_api_url(format!("{}/api/v1", fake.url)).with_iam_url(&fake.url))
        .unwrap()
        .timing(timing)
}

fn start(faults: &[(&'static str, Fault)]) -> (FakeRuntime, Client) {
    let fake = FakeRuntime::start();
    fake.state().faults = faults.to_vec();
    let client = client_with(&fake, API_KEY);
    (fake, client)
}

#[test]
fn a_job_in_either_encoding() {
    let (fake, client) = start(&[]);
    assert_eq!(client.least_busy(10).unwrap().name, device::NAME);
    assert!(client.least_busy(17).is_err());
    let job = client.submit(&request()).unwrap();
    for array_results in [false, true] {
        fake.state().array_results = array_results;
        assert_eq!(
            Vec::from_iter(client.wait(&job).unwrap().counts()),
            [("1000000001".to_owned(), 7)]
        );
    }
    assert_eq!((client.usage(&job).unwrap(), client.cancel(&job).unwrap()), (Some(4.0), false));
    assert_eq!(fake.state().tokens, 1);
}

#[test]
fn no_fault_loses_a_result_or_submits_twice() {
    use Fault::*;
    let plans: &[&[(&str, Fault)]] = &[
        &[("POST /jobs", ExpiredToken), ("job-0", ExpiredToken)],
        &[("/token", Status(503)), ("POST /jobs", RateLimit(0))],
        &[("POST /jobs", ErrorAfter)],
        &[("POST /jobs", DropAfter), ("GET /jobs", Status(520))],
        &[("POST /jobs", StallAfter)],
        &[("POST /jobs", Status(502))],
        &[("POST /jobs", Lag(150))],
        // Four seconds in all, which is longer than the timeout.
        &[("/results", Trickle(400))],
        &[("job-0", Status(500)); 15],
        &[("/results", Status(204)), ("/results", DropAfter)],
    ];
    for plan in plans {
        let (fake, client) = start(plan);
        let shots = client.wait(&client.submit(&request()).unwrap()).unwrap();
        let state = fake.state();
        assert_eq!((shots.len(), state.jobs.len(), state.faults.len()), (7, 1, 0), "{plan:?}");
    }
}

#[test]
fn a_submission_that_cannot_be_checked_is_not_repeated() {
    let (fake, client) = start(&[("GET /jobs", Fault::Status(500)); 6]);
    fake.state().faults.push(("POST /jobs", Fault::ErrorAfter));
    let request = request();
    assert!(matches!(client.submit(&request), Err(Error::Doubtful { .. })));
    assert_eq!(client.find_job(&request.tag).unwrap().as_deref(), Some("job-0"));
    assert_eq!(fake.state().jobs.len(), 1);
}

#[test]
fn retry_after_is_honoured() {
    let (_fake, client) = start(&[("/backends", Fault::RateLimit(1))]);
    let begun = Instant::now();
    assert_eq!(client.backends().unwrap().len(), 3);
    assert!(begun.elapsed() >= Duration::from_secs(1));
}

#[test]
fn the_sixth_submission_in_a_minute_waits() {
    let (fake, client) = start(&[]);
    let flag = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false));
    let client = client.cancel_flag(flag.clone());
    for _ in 0..5 {
        drop(client.submit(&request()).unwrap());
    }
    let sixth = std::thread::spawn(move || client.submit(&request()));
    std::thread::sleep(Duration::from_millis(300));
    flag.store(true, std::sync::atomic::Ordering::Relaxed);
    assert!(matches!(sixth.join().unwrap(), Err(Error::Interrupted)));
    assert_eq!(fake.state().jobs.len(), 5);
}

#[test]
fn ends_without_results_are_clear_errors() {
    let (fake, client) = start(&[("/results", Fault::Status(204)); 6]);
    assert!(matches!(
        client.wait(&client.submit(&request()).unwrap()),
        Err(Error::NoResults { .. })
    ));
    fake.state().faults.push(("POST /jobs", Fault::FailJob));
    let failure = client.wait(&client.submit(&request()).unwrap()).unwrap_err().to_string();
    assert_eq!(
        failure,
        "job job-1 did not complete: failed: the fridge warmed up (code 1517). Try again."
    );
    let job = client.submit(&request()).unwrap();
    assert!(client.cancel(&job).unwrap());
    assert_eq!(client.status(&job).unwrap(), JobStatus::Failed("cancelled".into()));
}

#[test]
fn secrets_stay_out_of_errors_and_debug_output() {
    let (fake, client) = start(&[("/backends", Fault::Status(403))]);
    let echoed = client.backends().unwrap_err();
    let wrong_key = client_with(&fake, "mistyped-key").backends().unwrap_err();
    let shown = format!("{echoed} {echoed:?} {wrong_key} {wrong_key:?} {client:?}");
    assert!(shown.contains("[redacted]"));
    assert!(shown.contains("BXNIM0415E"));
    assert!(
        [API_KEY, "secret-token", "mistyped-key"].iter().all(|secret| !shown.contains(secret)),
        "{shown}"
    );
}

#[test]
fn sessions_close_when_dropped() {
    let (fake, client) = start(&[("session-0", Fault::Status(503))]);
    assert!(client.open_session(device::NAME, Mode::Job, None).unwrap().is_none());
    let session = client.open_session(device::NAME, Mode::Batch, Some(60)).unwrap();
    assert_eq!(fake.state().sessions, [true]);
    drop(session);
    assert_eq!(fake.state().sessions, [false]);
    client.close_session("session-0").unwrap();
}

#[test]
fn the_search_for_a_job_takes_two_minutes_by_default() {
    assert!(Timing::default().search >= Duration::from_secs(120));
}

#[test]
fn the_executor_gives_the_same_shots_once_untwirled() {
    let (fake, client) = start(&[]);
    fake.state().sampler_withdrawn = true;
    let refusal = client.submit(&request()).unwrap_err();
    assert!(matches!(refusal, Error::Refused { other_program: Some(_), .. }), "{refusal}");
    let request = request().on_executor(&client.device(device::NAME).unwrap(), 1).unwrap();
    let job = client.submit(&request).unwrap();
    assert_eq!(
        Vec::from_iter(client.wait_for(&request, &job).unwrap().counts()),
        [("1000000001".to_owned(), 7)]
    );
    assert_eq!(client.wait(&job).unwrap().counts().len(), 2);
}
