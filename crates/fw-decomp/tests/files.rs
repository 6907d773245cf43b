//! Stored formats. The files in `saved` hold each format version, and must always open.
#![cfg(feature = "io")]

mod common;

use fw_decomp::io::{
    Checkpoint, CoverFile, FileError, ScheduleFile, Submission, qoblib_solution, timetable,
};
use fw_decomp::{BoxError, Decomposer, Demand, Graph, Matching, MatchingSampler, Status};

fn path_demand() -> Demand {
    let demand = Demand::from_edges(4, [(0, 1, 12.0), (1, 2, 6.0), (2, 3, 12.0)]).unwrap();
    demand.with_names(["007", "=1+1", "a,\"b\"", "D"]).unwrap().with_horizon(24.0).unwrap()
}

struct Broken;

impl MatchingSampler for Broken {
    fn sample(&mut self, _: &Graph, _: usize, _: u64) -> Result<Vec<Matching>, BoxError> {
        Err("sampled again".into())
    }
}

#[test]
fn schedule_format_1_opens_whole() {
    let saved = include_str!("saved/schedule-1.json");
    let stored = ScheduleFile::parse(saved.as_bytes()).unwrap();
    let schedule = stored.verify(&path_demand()).unwrap();
    assert_eq!(
        (schedule.status(), schedule.scale(), schedule.seed(), stored.horizon()),
        (Status::Converged, Some(24), 7, 24.0)
    );
    let json = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    let again = json(&ScheduleFile::new(&path_demand(), &schedule).to_json());
    for (key, value) in json(saved).as_object().unwrap() {
        assert_eq!(&again[key], value, "{key}");
    }
    assert!(matches!(ScheduleFile::parse(br#"{"format": 2}"#), Err(FileError::Version(2))));
}

#[test]
fn cover_format_1_opens_whole_and_its_claims_are_checked() {
    let saved = include_str!("saved/cover-1.json");
    let demand = Demand::from_bipartite(&[[5.0, 3.0], [2.0, 6.0]]).unwrap();
    let verify = |text: &str| CoverFile::parse(text.as_bytes()).unwrap().verify(&demand);
    let cover = verify(saved).unwrap();
    assert_eq!((cover.fabric().switches, cover.fabric().slot, cover.seed()), (2, Some(0.5), 7));
    let json = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    let again = json(&CoverFile::new(&demand, &cover).to_json());
    for (key, value) in json(saved).as_object().unwrap() {
        assert_eq!(&again[key], value, "{key}");
    }
    let with = |key: &str, value: f64| {
        let mut changed = json(saved);
        changed[key] = value.into();
        verify(&changed.to_string())
    };
    assert!(with("makespan", 1.0).is_err());
    assert!(with("window", 2.0).is_err());
    assert_eq!(with("lower_bound", 99.0).unwrap().claimed_bound(), Some(99.0));
}

#[test]
fn checkpoint_format_1_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.json");
    std::fs::write(&path, include_str!("saved/checkpoint-1.json")).unwrap();
    assert!(matches!(
        Checkpoint::open(&path, &common::worked_example(), "example"),
        Err(FileError::Mismatch(_))
    ));
    assert!(matches!(
        Checkpoint::open(&path, &path_demand(), "other"),
        Err(FileError::Mismatch(_))
    ));

    let checkpoint = Checkpoint::open(&path, &path_demand(), "example").unwrap();
    assert_eq!(checkpoint.note("job").as_deref(), Some("in flight"));
    let mut sampler = checkpoint.record(Box::new(Broken));
    assert_eq!(
        sampler.sample(path_demand().graph(), 5, u64::MAX).unwrap(),
        [Matching::new([(0, 1), (2, 3)]).unwrap()]
    );
    assert!(sampler.sample(path_demand().graph(), 5, 1).is_err());
}

#[test]
fn tampering_is_caught() {
    let saved = include_str!("saved/schedule-1.json");
    for (from, to, cause) in [
        ("[[1,2]]", "[[0,2]]", "no demand"),
        ("[[1,2]]", "[[1,2],[2,3]]", "not a matching"),
        ("[[1,2]]", "[[1,9]]", "node 9"),
        ("\"ticks\":6", "\"ticks\":13", "past the horizon"),
        ("\"ticks\":6", "\"ticks\":5", "gives error 0.0"),
        ("\"weight\":0.25", "\"weight\":0.2", "gives weight 0.2"),
        ("\"D\"", "\"E\"", "does not have"),
    ] {
        let stored = ScheduleFile::parse(saved.replace(from, to).as_bytes()).unwrap();
        let message = stored.verify(&path_demand()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_stored_claim_is_not_believed() {
    let demand = common::worked_example();
    let short = Decomposer::new().run(&demand).unwrap();
    let halves = short
        .terms()
        .iter()
        .flat_map(|term| [0; 2].map(|_| (term.matching().clone(), term.weight() / 2.0)));
    let long = fw_decomp::Schedule::from_terms(&demand, halves).unwrap();
    let mut json: serde_json::Value =
        serde_json::from_str(&ScheduleFile::new(&demand, &long).to_json()).unwrap();
    json["lower_bound"] = long.len().into();
    let open = |json: &serde_json::Value| {
        ScheduleFile::parse(json.to_string().as_bytes()).unwrap().verify(&demand).unwrap()
    };
    let opened = open(&json);
    assert_eq!((opened.lower_bound(), opened.claimed_bound()), (Some(4), Some(long.len())));
    (json["status"], json["optimal"]) = ("converged".into(), true.into());
    let claimed = ScheduleFile::parse(json.to_string().as_bytes()).unwrap().verify(&demand);
    assert!(
        claimed.is_ok_and(|opened| opened.status() == Status::Converged && !opened.is_optimal())
    );
    (json["status"], json["min_horizon"]) = ("infeasible".into(), 2.into());
    assert_eq!((open(&json).status(), open(&json).overload()), (Status::Given, None));
}

#[test]
fn the_timetable_is_in_the_users_units_and_holds_no_formula() {
    let schedule = Decomposer::new().run(&path_demand()).unwrap();
    let expected = "slot,start,end,from,to\n1,0,12,007,'=1+1\n1,0,12,\"a,\"\"b\"\"\",D\n2,12,18,'=1+1,\"a,\"\"b\"\"\"\n";
    assert_eq!(timetable(&path_demand(), &schedule), expected);
}

#[test]
fn qoblib_exports() {
    let demand =
        Demand::from_bipartite(&[[0.0, 0.7, 0.3], [0.3, 0.0, 0.7], [0.7, 0.3, 0.0]]).unwrap();
    let schedule = Decomposer::new().exact(true).run(&demand).unwrap();
    let solution = qoblib_solution("B3_3_4", &demand, &schedule).unwrap();
    for part in [
        r#"{"004":"#,
        r#""weights":[7,3]"#,
        r#""permutations":[2,3,1,3,1,2]"#,
        "[0,7,3,3,0,7,7,3,0]",
    ] {
        assert!(solution.contains(part), "{solution}");
    }
    assert!(qoblib_solution("x", &demand, &Decomposer::new().run(&demand).unwrap()).is_err());
    let table = Submission::default().to_csv(&demand, &schedule).unwrap();
    assert!(table.starts_with("Problem,Submitter,Affiliation,Date,"));
    assert!(table.contains("\nN/A,N/A,N/A,N/A,fw-decomp "));
    assert!(table.contains(",2,2,"));
}

#[test]
fn a_submission_has_qoblibs_columns_and_claims_no_inexact_birkhoff_record() {
    let demand = Demand::from_bipartite(&[[0.999, 0.001], [0.001, 0.999]]).unwrap();
    for (mut decomposer, feasible) in
        [(Decomposer::new().exact(true), "1"), (Decomposer::new().max_edge_error(0.01), "0")]
    {
        let schedule = decomposer.run(&demand).unwrap();
        let text = Submission::default().to_csv(&demand, &schedule).unwrap();
        let mut table = csv::Reader::from_reader(text.as_bytes());
        let (header, row) =
            (table.headers().unwrap().clone(), table.records().next().unwrap().unwrap());
        assert_eq!(header.len(), 30);
        let cells = [2, 17, 19, 20, 24].map(|column| (&header[column], &row[column]));
        let expected = [
            ("Affiliation", "N/A"),
            ("Paradigm", "Classical"),
            ("# Feasible Runs", feasible),
            ("# Successful Runs", feasible),
            ("Time to Solution", "N/A"),
        ];
        assert_eq!(cells, expected);
    }
}
