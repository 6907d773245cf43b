//! A backend against the fake service's own ledger.
#![cfg(feature = "qaoa")]

use std::sync::{Arc, Mutex};
use std::time::Duration;

use fake_runtime::{API_KEY, CRN, FakeRuntime, Fault, Fields};
use matching_core::Graph;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use qaoa_sim::{Angles, Backend, QaoaSampler};
use qiskit_runtime_client::{
    BoxError, Client, Credentials, Error, IbmBackend, Journal, Mode, Program, Timing,
};

/// On a device with 4 ms between shots, the rule of thumb gives 10.2 s.
const SHOTS: usize = 2000;
const ESTIMATE: f64 = 10.2;

/// A journal whose process dies, by a panic, at one of its saves.
#[derive(Clone, Default)]
struct Disk {
    text: Arc<Mutex<Option<String>>>,
    /// The saves left before the kill.
    fuse: Option<usize>,
}

impl Journal for Disk {
    fn load(&self) -> Option<String> {
        self.text.lock().unwrap().clone()
    }

    fn save(&mut self, text: &str) -> Result<(), BoxError> {
        if self.fuse == Some(0) {
            std::panic::resume_unwind(Box::new("killed"));
        }
        self.fuse = self.fuse.map(|saves| saves - 1);
        *self.text.lock().unwrap() = Some(text.into());
        Ok(())
    }
}

struct Bench {
    fake: FakeRuntime,
    disk: Disk,
    notices: Arc<Mutex<Vec<String>>>,
}

impl Bench {
    fn new(job_seconds: f64) -> Self {
        let fake = FakeRuntime::start();
        fake.state().repetition_delay = Some(4000.0);
        fake.state().billing.job_seconds = job_seconds;
        Self { fake, disk: Disk::default(), notices: Arc::default() }
    }

    fn backend(&self, fuse: Option<usize>) -> IbmBackend {
        let mut timing = Timing::default();
        (timing.backoff, timing.poll) = (Duration::from_millis(1), Duration::from_millis(1));
        (timing.search, timing.submissions_per_minute) = (Duration::from_millis(100), 1000);
        let credentials = Credentials::new(API_KEY, CRN)
            .unwrap()
            .with_api_url(format!("{}/api/v1", self.fake.url));
        let client = Client::new(credentials.with_iam_url(&self.fake.url)).unwrap().timing(timing);
        let notices = Arc::clone(&self.notices);
        let backend = IbmBackend::new(client)
            .on_notice(move |notice| notices.lock().unwrap().push(notice.to_string()));
        backend.journal(Box::new(Disk { fuse, ..self.disk.clone() })).unwrap()
    }

    fn told(&self, text: &str) -> bool {
        self.notices.lock().unwrap().iter().any(|notice| notice.contains(text))
    }
}

fn round(backend: &mut IbmBackend, number: u64) -> Result<(), Box<Error>> {
    let graph = Graph::from_edges(3, [(0, 1, 0.5), (1, 2, 0.3)]).unwrap();
    let circuit =
        QaoaSampler::new().angles(vec![Angles { beta: -0.5, gamma: 0.5 }]).circuit(&graph).unwrap();
    let samples =
        backend.sample(&circuit, SHOTS, number).map_err(|error| error.downcast().unwrap())?;
    assert_eq!(samples.bits.len(), SHOTS);
    Ok(())
}

fn faults() -> impl Strategy<Value = (&'static str, Fault)> {
    use Fault::*;
    // The longer lag outlasts the search, so that the job is sent twice.
    let sends = [
        None,
        None,
        Lag(30),
        Lag(130),
        Status(502),
        ErrorAfter,
        DropAfter,
        Expiry,
        RateLimit(0),
        FailJob,
    ];
    prop_oneof![
        4 => prop::sample::select(sends.to_vec()).prop_map(|fault| ("POST /jobs", fault)),
        1 => prop::sample::select(vec![("/metrics", Status(500)), ("/results", DropAfter), ("/cancel", Status(409)), ("session-0", Status(400))]),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 80, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 20, ..Default::default()
    })]

    #[test]
    fn no_run_of_faults_passes_the_cap_or_loses_a_result(
        faults in prop::collection::vec(faults(), 0..6),
        mut kills in prop::collection::vec(0..8usize, 0..3),
        mode in prop::sample::select(&[Mode::Job, Mode::Batch, Mode::Session][..]),
        program in prop::sample::select(&[Program::Sampler, Program::Executor][..]),
        fields in prop::sample::select(&[Fields::Seconds, Fields::Details, Fields::Units][..]),
        (pending_reads, job_seconds, cap) in (0..5usize, 8.0..15.0, 5.0..90.0),
    ) {
        let bench = Bench::new(job_seconds);
        let planted_failures = faults.iter().filter(|fault| fault.1 == Fault::FailJob).count();
        bench.fake.state().faults = faults;
        bench.fake.state().billing.pending_reads = pending_reads;
        bench.fake.state().billing.fields = fields;
        let (mut collected, mut failed) = (0, 0);
        'runs: loop {
            let mut backend = bench.backend(kills.pop()).mode(mode).program(program).max_qpu_seconds(cap);
            loop {
                match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| round(&mut backend, collected))) {
                    Ok(Ok(())) => collected += 1,
                    Ok(Err(error)) if matches!(*error, Error::OverBudget { .. }) => {
                        std::mem::forget(backend);
                        break 'runs;
                    }
                    Ok(Err(error)) => failed += usize::from(matches!(*error, Error::JobFailed { .. })),
                    // A killed process closes nothing.
                    Err(_) => break std::mem::forget(backend),
                }
            }
        }
        let state = bench.fake.state();
        // Sessions are also billed for the real time that this test takes between a look and a close.
        let allowed = cap + (job_seconds - ESTIMATE).max(0.0) + if mode == Mode::Session { 1.0 } else { 1e-9 };
        prop_assert!(state.billed() <= allowed, "{} billed", state.billed());
        prop_assert!(state.jobs.iter().all(|job| !job.was_cut_short()));
        prop_assert!(failed <= planted_failures);
        // Each tag is one round. It was collected, unless it failed or was never seen to be accepted.
        let tags: std::collections::BTreeSet<_> = state.jobs.iter().map(|job| job.body["tags"][0].as_str()).collect();
        let record: serde_json::Value = serde_json::from_str(&bench.disk.load().unwrap_or("{}".into())).unwrap();
        let in_flight = record["job"]["id"].is_null() && tags.contains(&record["job"]["tag"].as_str());
        let unreported = planted_failures - failed;
        let accounted = collected as usize + failed + usize::from(in_flight);
        prop_assert!((accounted..=accounted + unreported).contains(&tags.len()), "{} tags, {} collected", tags.len(), collected);
    }
}

#[test]
fn late_bills_are_estimates_until_they_are_final() {
    let bench = Bench::new(12.0);
    bench.fake.state().billing.pending_reads = 1;
    bench.fake.state().billing.fields = Fields::Details;
    let mut backend = bench.backend(None).max_qpu_seconds(35.0);
    let rounds = (0..).take_while(|&number| round(&mut backend, number).is_ok()).count();
    assert_eq!((rounds, bench.fake.state().billed()), (2, 24.0));
    assert!(bench.told("10.2 QPU seconds spent (an estimate"));
    assert!(bench.told("24.0 QPU seconds spent; IBM reports 8.88 resource units"));
    assert!(bench.told("job job-1 on fake_ring: running, 0 s in the queue"));
}

#[test]
fn an_expired_session_is_reopened_with_only_what_is_left() {
    let bench = Bench::new(10.0);
    bench.fake.state().billing.session_overhead = 15.0;
    bench.fake.state().faults = vec![("POST /jobs", Fault::None), ("POST /jobs", Fault::Expiry)];
    let mut backend = bench.backend(None).mode(Mode::Session).max_qpu_seconds(55.0);
    assert_eq!((0..).take_while(|&number| round(&mut backend, number).is_ok()).count(), 2);
    assert_eq!(bench.fake.state().sessions, [false, false]);
}

#[test]
fn a_copy_is_cancelled_and_counted() {
    let bench = Bench::new(10.0);
    bench.fake.state().faults = vec![("POST /jobs", Fault::Lag(2000))];
    bench.fake.state().hold_from = Some(0);
    std::thread::scope(|scope| {
        scope.spawn(|| round(&mut bench.backend(None), 0).unwrap());
        std::thread::sleep(Duration::from_millis(3500));
        bench.fake.state().hold_from = None;
    });
    assert!(bench.told("job-0 is a second copy of job job-1: it was cancelled"));
    assert_eq!(bench.fake.state().billed(), 10.0);
}

#[test]
fn a_used_quota_stops_the_run_with_its_reason() {
    let bench = Bench::new(10.0);
    bench.fake.state().quota_used = true;
    assert!(matches!(*round(&mut bench.backend(None), 0).unwrap_err(), Error::QuotaUsed(_)));
    assert!(bench.fake.state().jobs.is_empty());
}

#[test]
fn a_device_that_cannot_run_the_circuit_is_passed_over() {
    let bench = Bench::new(10.0);
    bench.fake.state().lists_old_device = true;
    round(&mut bench.backend(None), 0).unwrap();
    assert_eq!(bench.fake.state().jobs[0].body["backend"], "fake_ring");
}

#[test]
fn a_lost_job_and_a_session_that_will_not_close_leave_a_way_on() {
    let bench = Bench::new(10.0);
    let note = r#"{"format":1,"device":"fake_ring","session":"session-7","spent_seconds":30.0,
        "job":{"call":"0:2000:2","tag":"old","id":"job-99","charged":false}}"#;
    *bench.disk.text.lock().unwrap() = Some(note.into());
    bench.fake.state().faults = vec![("session-7", Fault::Status(400))];
    assert!(matches!(*round(&mut bench.backend(None), 0).unwrap_err(), Error::JobLost { .. }));
    round(&mut bench.backend(None).resend_lost(true), 0).unwrap();
    assert!(bench.told("could not be closed"));
    assert!(bench.told("42.7 QPU seconds spent (an estimate"));
}
