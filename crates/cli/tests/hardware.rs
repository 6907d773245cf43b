//! Whole runs against the fake service on loopback.

mod common;

use common::{Folder, SIX_NODES, wait_until};
use fake_runtime::{API_KEY, CRN, FakeRuntime, Fault};
use serde_json::Value;

const SOLVE: &str = "solve d --json --method efcfw --sampler qaoa --backend ibm --shots 2000 \
                     --oracle max-cardinality --poll 0.002 --jobs-per-minute 1000";

fn service() -> (FakeRuntime, Folder) {
    let (fake, mut folder) = (FakeRuntime::start(), Folder::with(SIX_NODES));
    folder.environment = vec![
        ("QISKIT_IBM_TOKEN", API_KEY.into()),
        ("QISKIT_IBM_INSTANCE", CRN.into()),
        ("QISKIT_IBM_URL", fake.url.clone()),
        ("IAM_URL", fake.url.clone()),
    ];
    (fake, folder)
}

/// The schedule and the number of jobs of a run in which nothing goes wrong.
fn undisturbed() -> &'static (Value, usize) {
    static RESULT: std::sync::OnceLock<(Value, usize)> = std::sync::OnceLock::new();
    RESULT.get_or_init(|| {
        let (fake, folder) = service();
        let schedule = folder.run(SOLVE).json(0);
        assert_eq!(schedule["length"], 4);
        (schedule, fake.state().jobs.len())
    })
}

#[test]
fn faults_change_nothing() {
    let (fake, folder) = service();
    fake.state().array_results = true;
    fake.state().faults = vec![
        ("POST /jobs", Fault::RateLimit(0)),
        ("POST /jobs", Fault::ErrorAfter),
        ("POST /jobs", Fault::DropAfter),
        ("job-1", Fault::ExpiredToken),
        ("job-2", Fault::DropAfter),
        ("job-2/results", Fault::Status(204)),
        ("job-2/metrics", Fault::Status(404)),
    ];
    let schedule = folder.run(&format!("{SOLVE} --mode batch")).json(0);
    let state = fake.state();
    assert_eq!(&(schedule, state.jobs.len()), undisturbed());
    assert!(state.faults.is_empty());
    assert_eq!(state.sessions, [false]);
}

#[test]
fn a_failed_job_stops_with_the_best_schedule_and_can_be_resumed() {
    let (fake, folder) = service();
    fake.state().faults =
        [Fault::None, Fault::None, Fault::FailJob].map(|fault| ("POST /jobs", fault)).to_vec();
    let command = format!("{SOLVE} --mode session --checkpoint c");
    let stopped = folder.run(&command);
    assert_eq!(stopped.json(1)["length"], 2);
    assert!(stopped.err.contains("the fridge warmed up (code 1517)"));
    assert_eq!(folder.run(&command).json(0), undisturbed().0);
    let state = fake.state();
    assert_eq!(state.jobs.len(), undisturbed().1 + 1);
    assert_eq!(state.sessions, [false, false]);
}

#[test]
fn a_killed_run_resumes_without_a_second_submission() {
    // Killed while the job is queued, and killed before its id has come back.
    for fault in [Fault::None, Fault::StallAfter] {
        let (fake, folder) = service();
        fake.state().hold_from = Some(1);
        fake.state().faults = vec![("POST /jobs", Fault::None), ("POST /jobs", fault)];
        let command = format!("{SOLVE} --mode batch --checkpoint c");
        let mut child = folder.start(&command);
        wait_until(|| {
            fake.state().jobs.len() == 2
                && (fault != Fault::None || folder.read("c").contains("job-1"))
        });
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(!folder.read("c").contains(API_KEY));
        assert!(!folder.read("c").contains("secret-token"));

        fake.state().hold_from = None;
        let schedule = folder.run(&command).json(0);
        let state = fake.state();
        assert_eq!(&(schedule, state.jobs.len()), undisturbed());
        assert_eq!(state.sessions, [false, false]);
    }
}

#[test]
fn checkpoint_format_1_resumes_its_job() {
    let (fake, folder) = service();
    folder.run(&format!("{SOLVE} --max-iterations 2"));
    folder.write("c", include_str!("saved/ibm-checkpoint-1.json"));
    let resumed = folder.run(&format!("{SOLVE} --checkpoint c --max-iterations 2"));
    assert_eq!(resumed.json(3)["length"], 2);
    assert!(resumed.err.contains("8.0 QPU seconds"));
    assert_eq!(fake.state().jobs.len(), 2);
}

#[test]
fn the_cap_and_the_dry_run_limit_spending() {
    let (fake, folder) = service();
    let estimate = folder.run(&format!("{SOLVE} --dry-run")).json(0);
    assert_eq!(estimate["qubits"], 9);
    assert_eq!(estimate["qpu_seconds_per_job"], 2.7);
    assert!(fake.state().jobs.is_empty());
    for _ in 0..2 {
        let capped = folder.run(&format!("{SOLVE} --max-qpu-seconds 10 --checkpoint c"));
        assert_eq!(capped.json(3)["length"], 2);
        assert!(capped.err.contains("8.0 of the 10 QPU seconds"));
    }
    assert_eq!(
        Vec::from_iter(fake.state().jobs.iter().map(|job| job.body["cost"].as_u64())),
        [Some(10), Some(6)]
    );
}

#[cfg(unix)]
#[test]
fn an_interrupt_cancels_a_job_that_no_checkpoint_holds() {
    for (flags, cancelled) in [("", true), ("--checkpoint c", false)] {
        let (fake, folder) = service();
        fake.state().hold_from = Some(1);
        let child = folder.start(&format!("{SOLVE} --mode batch {flags}"));
        wait_until(|| fake.state().jobs.len() == 2);
        assert_eq!(common::interrupt(child).json(3)["status"], "cancelled");
        let state = fake.state();
        assert_eq!(state.jobs[1].cancelled, cancelled);
        assert_eq!(state.sessions, [false]);
    }
}

#[test]
fn a_job_in_flight_resumes_under_the_program_that_sent_it() {
    let (fake, folder) = service();
    let command = format!("{SOLVE} --checkpoint c --max-iterations 2");
    let whole = folder.run(&format!("{SOLVE} --max-iterations 2 --program executor")).json(3);
    // This file has the second job of that run in flight.
    folder.write("c", include_str!("saved/ibm-checkpoint-2.json"));
    assert_eq!(folder.run(&command).json(3)["terms"], whole["terms"]);
    assert_eq!(fake.state().jobs.len(), 2);
    assert_eq!(fake.state().jobs[1].body["program_id"], "executor");
}

#[test]
fn noise_lowers_the_share_of_matchings_as_the_dry_run_forecasts() {
    let folder = Folder::with(SIX_NODES);
    folder.write("conf", &fake_runtime::device::configuration().to_string());
    folder.write("props", &fake_runtime::device::properties().to_string());
    let sample = |flags: &str| folder.run(&format!("sample d --json --angles=-0.5,0.5 {flags}"));
    let share = |flags: &str| sample(flags).json(0)["valid_shots"].as_f64().unwrap() / 1e4;
    let device = "--device conf --properties props";
    let [clean, noisy, worse] =
        [0, 1, 10].map(|scale| share(&format!("--backend noisy {device} --noise-scale {scale}")));
    assert!((clean - share("")).abs() < 0.03, "{clean} {noisy} {worse}");
    assert!(worse < noisy, "{clean} {noisy} {worse}");
    assert!(noisy < clean, "{clean} {noisy} {worse}");
    let forecast = sample(&format!("--backend ibm --dry-run {device}")).json(0)["valid_share"]
        .as_f64()
        .unwrap();
    assert!((forecast - noisy).abs() < 0.03);
    assert!(
        sample(&format!("--backend noisy {device} --noise-draws 5")).err.contains("share 5 draws")
    );
    assert_eq!(sample("--backend noisy").status, 2);
}

#[test]
fn a_run_says_whom_it_bills_and_takes_the_route_of_circuit() {
    let (fake, folder) = service();
    folder.write("conf", &fake_runtime::device::configuration().to_string());
    folder.write("props", &fake_runtime::device::properties().to_string());
    let flags = "d --json --angles=-0.5,0.5 --seed 5";
    let run = folder.run(&format!("sample {flags} --backend ibm --poll 0.002 --shots 10"));
    assert!(run.err.contains(&format!("the key in QISKIT_IBM_TOKEN, instance {CRN}")));
    let routed = |flags: &str| {
        folder.run(&format!("circuit {flags} --device conf --properties props")).json(0)["qasm"]
            .take()
    };
    let sent = fake.state().jobs[0].body["params"]["pubs"][0][0].clone();
    assert_eq!(sent, routed(flags));
    assert!(sent != routed("d --json --angles=-0.5,0.5"));
}

#[test]
fn the_device_is_chosen_by_cost_and_errors_and_then_by_its_queue() {
    let (fake, folder) = service();
    // The busier device has 250 µs between shots, and an error of 0.002.
    for (idle, chosen) in
        [((4000.0, 0.002), "ring"), ((250.0, 0.02), "ring"), ((255.0, 0.002), "idle")]
    {
        fake.state().idle_device = Some(idle);
        let run = folder.run("sample d --angles=-0.5,0.5 --backend ibm --dry-run --mode session");
        assert!(run.out.contains(&format!("--device fake_{chosen} pins it")), "{}", run.out);
        assert!(run.out.contains("wall clock"));
        assert!(run.err.contains(CRN));
    }
    assert!(fake.state().jobs.is_empty());
}

#[test]
fn a_batch_that_expires_is_replaced_and_a_session_keeps_to_its_plan() {
    for (mode, longest) in [("batch", None), ("session", None), ("session", Some(900.0))] {
        let (fake, folder) = service();
        fake.state().longest_session = longest;
        fake.state().faults =
            vec![("POST /jobs", Fault::None), ("POST /jobs", Fault::ExpiryInQueue)];
        let cap = if longest.is_some() { 1000 } else { 100_000 };
        let schedule =
            folder.run(&format!("{SOLVE} --mode {mode} --max-qpu-seconds {cap}")).json(0);
        let state = fake.state();
        assert_eq!(&(schedule, state.jobs.len() - 1), undisturbed());
        assert_eq!(state.sessions, [false, false]);
    }
}

#[test]
fn a_failed_job_shows_what_to_do_or_its_results() {
    for (fault, text) in [(Fault::FailJob, "Try again."), (Fault::FailSilently, "out of helium")] {
        let (fake, folder) = service();
        fake.state().faults = vec![("POST /jobs", fault)];
        let run = folder.run(SOLVE);
        assert_eq!(run.status, 1, "{}", run.err);
        assert!(run.err.contains(text), "{}", run.err);
    }
}

#[test]
fn what_a_user_cancels_stays_cancelled_until_the_run_is_resumed() {
    // The second job is cancelled or dropped with its session, or the session ends before it is sent.
    let faults = [(Fault::AbortInQueue, 3, 2), (Fault::DropInQueue, 1, 2), (Fault::Abort, 3, 1)];
    for (fault, status, sent) in faults {
        for mode in ["batch", "session"] {
            let (fake, folder) = service();
            fake.state().faults = vec![("POST /jobs", Fault::None), ("POST /jobs", fault)];
            let command = format!("{SOLVE} --mode {mode} --checkpoint c");
            let stopped = folder.run(&command);
            assert_eq!(stopped.json(status)["length"], 1, "{fault:?} in a {mode}");
            assert_eq!(fake.state().jobs.len(), sent, "{fault:?} in a {mode}");
            assert_eq!(fake.state().sessions, [false], "{fault:?} in a {mode}");
            assert_eq!(stopped.err.contains("to resume"), status == 3, "{}", stopped.err);
            assert_eq!(folder.run(&command).json(0), undisturbed().0);
        }
    }
}

#[test]
fn a_session_that_is_aborted_while_its_job_runs_gets_no_successor() {
    let (fake, folder) = service();
    fake.state().faults = vec![("job-0/results", Fault::Abort)];
    assert_eq!(folder.run(&format!("{SOLVE} --mode session")).json(3)["length"], 1);
    assert_eq!(fake.state().jobs.len(), 1);
    assert_eq!(fake.state().sessions, [false]);
}

#[test]
fn a_mock_device_counts_against_no_cap_and_no_quota() {
    let (fake, folder) = service();
    fake.state().quota_used = true;
    let run = folder.run(&format!("{SOLVE} --device mock_ring --max-qpu-seconds 1"));
    assert_eq!(run.json(0)["terms"], undisturbed().0["terms"]);
    assert!(!run.err.contains("QPU seconds spent"), "{}", run.err);
    assert!(run.err.contains("the real device would charge 4.0 QPU seconds"), "{}", run.err);
    let misnamed = folder.run(&format!("{SOLVE} --device mock_ibm_ring"));
    assert!(misnamed.err.contains("is mock_ring"), "{}", misnamed.err);
}

#[test]
fn the_dry_run_shows_what_is_left_and_a_spent_quota_says_when_time_returns() {
    let (fake, folder) = service();
    let dry_run = folder.run("sample d --angles=-0.5,0.5 --backend ibm --dry-run");
    assert!(dry_run.out.contains("500.00 resource units remain"), "{}", dry_run.out);
    fake.state().quota_used = true;
    let stopped = folder.run(SOLVE);
    assert_eq!(stopped.status, 3);
    assert!(stopped.err.contains("time returns at 2027-01-05"), "{}", stopped.err);
}

#[test]
fn a_named_device_that_is_not_active_gets_a_warning() {
    let (fake, folder) = service();
    let sample = "sample d --angles=-0.5,0.5 --backend ibm --poll 0.002 --device fake_ring";
    assert!(!folder.run(sample).err.contains("not active"));
    fake.state().device_status = Some("maintenance");
    for flags in ["", "--dry-run"] {
        let run = folder.run(&format!("{sample} {flags}"));
        assert!(run.err.contains("fake_ring is not active (maintenance)"), "{}", run.err);
    }
}

#[test]
fn a_staging_key_is_sent_nowhere() {
    let staging_crn = CRN.replace("bluemix", "staging");
    for (variable, value) in
        [("QISKIT_IBM_INSTANCE", &*staging_crn), ("QISKIT_IBM_URL", "https://test.cloud.ibm.com")]
    {
        let (fake, mut folder) = service();
        folder.environment.push((variable, value.into()));
        // Should the check ever fail, a wrong key stops the run at the fake token service.
        folder.environment.push(("QISKIT_IBM_TOKEN", "another key".into()));
        let run = folder.run(SOLVE);
        assert_eq!(run.status, 2);
        assert!(run.err.contains("staging"), "{}", run.err);
        assert_eq!(fake.state().tokens, 0);
    }
}

#[test]
fn a_refused_program_names_its_successor() {
    let (fake, folder) = service();
    fake.state().sampler_withdrawn = true;
    let refused = folder.run(SOLVE);
    assert!(refused.err.contains("--program executor"), "{}", refused.err);
    assert_eq!(folder.run(&format!("{SOLVE} --program executor")).status, 0);
}

#[test]
fn a_mock_run_never_passes_for_one_on_hardware() {
    let (fake, folder) = service();
    let cell = |name: &str| {
        let text = folder.read("row.csv");
        let mut table = csv::Reader::from_reader(text.as_bytes());
        let column = table.headers().unwrap().iter().position(|header| header == name).unwrap();
        table.records().next().unwrap().unwrap()[column].to_owned()
    };
    let run = |flags: &str| folder.run(&format!("{SOLVE} --qoblib-submission row.csv {flags}"));
    for _fresh_and_replayed in 0..2 {
        let mock = run("--device mock_ring --checkpoint mock.json").json(0);
        assert_eq!(mock["rounds"][0]["device"], "mock_ring");
        assert_eq!(cell("Paradigm"), "Classical");
        assert!(cell("Remarks").contains("mock_ring, a mock device"));
    }
    let real = run("--checkpoint real.json --refine").json(0);
    let device = real["rounds"][0]["device"].as_str().unwrap();
    assert_eq!(cell("Paradigm"), "Quantum Hardware");

    let jobs = fake.state().jobs.len();
    let real_on_mock = format!("--device {device} --checkpoint mock.json");
    for flags in
        [&real_on_mock, "--checkpoint mock.json", "--device mock_ring --checkpoint real.json"]
    {
        let refused = run(flags);
        assert!(refused.status != 0 && refused.err.contains("new checkpoint"), "{refused:?}");
    }
    assert_eq!(fake.state().jobs.len(), jobs);
}

#[test]
fn no_job_is_sent_that_the_quota_would_cut_short() {
    let (fake, folder) = service();
    fake.state().quota_seconds = Some(1.0);
    let dry_run = folder.run(&format!("{SOLVE} --dry-run"));
    assert!(dry_run.err.contains("1.0 QPU seconds left, which is enough for 0"), "{dry_run:?}");
    for (quota, jobs) in [(1.0, 0), (7.0, 1)] {
        fake.state().quota_seconds = Some(quota);
        let run = folder.run(SOLVE);
        assert!(run.status != 0 && run.err.contains("the next job needs about"), "{run:?}");
        assert_eq!(fake.state().jobs.len(), jobs);
    }
}

#[test]
fn only_its_lifetime_makes_a_closed_session_an_expired_one() {
    for (mode, fault, goes_on) in
        [("session", Fault::CloseWhileIdle, false), ("batch", Fault::SilentExpiry, true)]
    {
        let (fake, folder) = service();
        fake.state().faults = vec![("job-0/results", fault)];
        let run = folder.run(&format!("{SOLVE} --mode {mode}"));
        assert_eq!(run.status == 0, goes_on, "{run:?}");
        assert_eq!(fake.state().sessions.len(), 1 + usize::from(goes_on));
    }
}
