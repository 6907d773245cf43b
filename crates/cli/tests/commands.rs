//! Each command, as a user runs it.

mod common;

use std::io::Write;

use common::{Finished, Folder, SIX_NODES};
use serde_json::json;

#[test]
fn solve_keeps_to_the_contract_and_verify_reads_it_back() {
    let folder = Folder::with("source,target,weight\n0,1,0.5\n1,2,0.3\n2,3,0.5\n");
    let solved = folder.run("solve d --json").json(0);
    let expected = json!({
        "format": 1, "status": "converged", "nodes": ["0", "1", "2", "3"], "length": 2, "lower_bound": 2, "seed": 0,
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(&solved[field], value);
    }
    assert_eq!(solved["terms"][0]["edges"], json!([[0, 1], [2, 3]]));
    assert!(folder.run("solve d").out.starts_with("2 matchings (optimal): "));

    folder.run("solve d --max-length 1 --json -o s.json");
    assert_eq!(folder.run("verify d s.json --json").json(0)["length"], 1);
    assert_eq!(folder.run("verify d s.json --tolerance 1e-6").status, 3);
    assert_eq!(
        folder.run("solve d --from s.json --tolerance 1e-6 --json").json(3)["status"],
        "length_limit"
    );
    folder.write("s.json", &folder.read("s.json").replace("[0,1]", "[0,2]"));
    assert_eq!(folder.run("verify d s.json").status, 2);
}

#[test]
fn every_method_and_sampler_solves_the_papers_example() {
    let folder = Folder::with(SIX_NODES);
    for flags in [
        "",
        "--exact",
        "--method fcfw --weight-solver clarabel",
        "--method fw --refine",
        "--method efcfw --sampler random",
        "--method efcfw --sampler anneal --repair --overlap-penalty 0.5",
        "--method efcfw --sampler qaoa --layers 2",
        "--method efcfw --sampler qaoa --backend mps --angles=-0.5,0.5",
    ] {
        let solved =
            folder.run(&format!("solve d --json --oracle max-cardinality {flags}")).json(0);
        assert_eq!(solved["length"], 4, "{flags}");
    }
    assert_eq!(
        folder.run("solve d --curve --json").json(0)["history"].as_array().unwrap().len(),
        4
    );
}

#[test]
fn an_overload_is_named_and_a_horizon_cures_it() {
    let folder = Folder::with("a,b,5\nb,c,5\nc,d,5\nd,e,5\ne,a,5\n");
    let tight = folder.run("solve d --horizon 10 --json");
    assert_eq!(
        (&tight.json(3)["status"], &tight.json(3)["min_horizon"]),
        (&json!("infeasible"), &json!(12.5))
    );
    assert!(tight.err.contains(r#"odd set of 5 nodes "a", "b", "c", "d", "e""#));
    assert!(folder.run("solve d --horizon auto --exact --csv").out.contains("\n5,10,12.5,"));
    folder.run("solve d --horizon auto --json -o s.json");
    assert_eq!(folder.run("verify d s.json").status, 0);
}

#[test]
fn bad_input_and_usage_exit_with_2_and_a_cause() {
    let folder = Folder::with(SIX_NODES);
    folder.write("bad", "a,b,0.5\nb,c,NaN\n");
    folder.run("generate complete 12 --terms 144 -o k12");
    for (arguments, cause) in [
        ("solve bad", "bad: line 2, column 3"),
        ("solve absent", "absent: "),
        ("solve d --tolerance -1e-6", "the tolerance is -1e-6"),
        ("solve d --horizon 0", "the horizon is 0"),
        ("solve d --sampler random --backend mps", "needs --sampler qaoa"),
        ("solve d --method fcfw --sampler random", "use a sampler"),
        ("solve d --backend mps --mode batch", "need --backend ibm"),
        ("solve d --method efcfw --backend ibm", "QISKIT_IBM_TOKEN"),
        ("solve d -o absent/s.json", "does not exist"),
        ("sample d --angles=0.5", "pairs"),
        ("sample d --angles=nan,1", "an angle is NaN"),
        ("sample k12 --backend statevector", "66 qubits needs"),
        ("solve k12 --method efcfw --backend statevector", "66 qubits needs"),
    ] {
        let Finished { status, out, err } = folder.run(arguments);
        assert_eq!(status, 2, "{arguments}: {status} {err}");
        assert!(out.is_empty(), "{arguments}: {status} {err}");
        assert!(err.contains(cause), "{arguments}: {status} {err}");
    }
}

#[test]
fn standard_input_and_a_closed_pipe() {
    let folder = Folder::with("");
    for close in [false, true] {
        let mut child = folder.start("solve - --json");
        drop(child.stdout.take_if(|_| close));
        child.stdin.take().unwrap().write_all(SIX_NODES.as_bytes()).unwrap();
        let finished = Finished::of(child);
        assert_eq!((finished.status, finished.out.is_empty()), (0, close));
        assert_eq!(
            finished.err,
            "read: edge list: column 1 to column 2, weight column 3; 6 nodes, 9 pairs\n"
        );
    }
}

#[test]
fn match_sample_and_circuit() {
    let folder = Folder::with("a,b,1\nb,c,9\nc,d,-2\n");
    assert_eq!(folder.run("match d --json").json(0)["edges"], json!([[1, 2]]));
    assert_eq!(folder.run("match d --json --max-cardinality").json(0)["weight"], -1.0);

    // Two separate edges: these angles put the heavy one, qubit 0, certainly in the matching.
    folder.write("d", "a,b,0.9\nc,d,0.000001\n");
    let quarter = std::f64::consts::FRAC_PI_4;
    let sampled =
        folder.run(&format!("sample d --json --shots 200 --angles=-{quarter},{quarter}")).json(0);
    assert_eq!(sampled["qubits"], json!([[0, 1], [2, 3]]));
    assert_eq!(Vec::from_iter(sampled["counts"].as_object().unwrap().keys()), ["01", "11"]);
    let circuit = folder.run("circuit d --angles=0.25,0.5");
    assert!(circuit.out.contains("rz(1) q[0];"));
    assert!(circuit.out.contains("rx(0.5) q[1];"));
    assert!(circuit.err.contains("2 qubits"));

    folder.write("d", SIX_NODES);
    assert!(
        folder
            .run("sample d --backend mps --max-bond 2 --angles=1,2")
            .err
            .contains("had to truncate")
    );
}

#[test]
fn generate_compare_and_export() {
    let folder = Folder::with("");
    folder.run("generate doubly-stochastic 4 --count 2 -o d");
    let runs = folder.run("compare d --methods fcfw,efcfw+random,auto --plot p.svg --json").json(0)
        ["runs"]
        .clone();
    assert_eq!((runs.as_array().unwrap().len(), &runs[5]["method"]), (6, &json!("auto")));
    assert!(folder.read("p.svg").contains(">efcfw+random</text>"));
    assert!(folder.run("compare d --methods fcfw").out.contains("2 of 2 converged"));
    folder.run("solve d --instance 2 --exact --qoblib-solution q.json --qoblib-submission q.csv");
    assert!(folder.read("q.json").starts_with(r#"{"002":"#));
    assert!(folder.read("q.csv").contains("\ndoubly-stochastic_4_2,"));
}

#[test]
fn names_stay_text_in_the_report() {
    let folder = Folder::with("<script>,007,0.5\n007,a&b\u{1},0.25\n");
    let page = folder.run("report d --svg figures").out;
    assert_eq!(page.matches("<svg ").count(), 7);
    for text in [page, folder.read("figures/timeline.svg")] {
        assert!(text.contains(">&#60;script&#62;<"));
        assert!(text.contains(">007<"));
        assert!(text.contains("a&#38;b"));
        assert!(!text.contains("<script"));
        assert!(!text.contains('\u{1}'));
        assert!(!text.contains("NaN"));
    }
    folder.write("d", "source,target,weight\n");
    assert!(folder.run("report d").out.contains("0 matchings"));
}

#[test]
fn a_simulator_run_resumes_to_the_same_schedule() {
    let folder = Folder::with(SIX_NODES);
    // Two trained layers carry their angles from round to round.
    let command = "solve d --json --method efcfw --sampler qaoa --layers 2 --shots 40";
    assert_eq!(
        folder.run(&format!("{command} --checkpoint c --max-iterations 2")).json(3)["status"],
        "iteration_limit"
    );
    let resumed = folder.run(&format!("{command} --checkpoint c"));
    assert!(resumed.err.contains("resuming after 2 rounds"));
    assert_eq!(resumed.json(0), folder.run(command).json(0));
    assert_eq!(folder.run(&format!("{command} --checkpoint c --seed 1")).status, 2);
}

#[cfg(unix)]
#[test]
fn an_interrupt_prints_the_best_schedule() {
    let folder = Folder::with("");
    folder.run("generate complete 30 --terms 900 -o d");
    let child = folder.start("solve d --json --method efcfw --tolerance 0 --checkpoint c");
    common::wait_until(|| folder.read("c").contains("matchings"));
    let printed = common::interrupt(child).json(3);
    assert_eq!(printed["status"], "cancelled");
    assert!(printed["length"].as_u64() > Some(0));
}

#[cfg(feature = "highs")]
#[test]
fn with_highs_a_proof_closes_the_gap_to_the_lower_bound() {
    let folder = Folder::with("");
    folder.run("generate complete 6 --terms 5 --seed 1 --output d");
    let command = "solve d --json --method fw --max-edge-error 0.005";
    assert_eq!(folder.run(command).json(0)["optimal"], false);
    let proven = folder.run(&format!("{command} --prove")).json(0);
    assert_eq!(proven["optimal"], true);
    assert_eq!(proven["length"], 5);
}

#[test]
fn a_cover_is_verified_reported_and_exported() {
    let folder = Folder::with("");
    folder.run("generate standard 8 -o d");
    let command = "cover d --bipartite --delay 100 --switches 2 --effort 0";
    folder.run(&format!("{command} --json -o c.json"));
    assert_eq!(folder.run("verify d c.json --json").json(0)["served"], 1.0);
    let page = folder.run("report d c.json").out;
    assert!(page.contains(">switch 1<"));
    assert!(page.contains("delay of 100"));
    assert!(
        folder
            .run(&format!("{command} --csv"))
            .out
            .starts_with("slot,start,end,from,to,row,column,switch\n")
    );
    assert!(folder.run(&format!("{command} --window 1000")).out.contains("lacking"));
    assert_eq!(folder.run("solve d --from c.json").status, 2);
    assert_eq!(folder.run("cover d --bipartite --delay -1").status, 2);
}

#[test]
fn a_balanced_lottery_keeps_its_factors_and_is_drawn_from() {
    let folder = Folder::with("1,-2\n8,1\n");
    folder.run("solve d --balance --lottery --seed 5 --json -o s.json");
    let stored: serde_json::Value = serde_json::from_str(&folder.read("s.json")).unwrap();
    let corner =
        stored["row_factors"][0].as_f64().unwrap() * stored["column_factors"][0].as_f64().unwrap();
    assert!((corner - 0.2).abs() < 1e-9);
    assert_eq!(folder.run("verify d s.json").status, 0);
    assert_eq!(folder.run("draw d s.json --seed 5 --json").json(0)["drawn"], stored["drawn"]);
    assert!(folder.run("solve d --balance --lottery").out.contains("0 -> 1, 1 -> 0"));
}

#[cfg(not(feature = "highs"))]
#[test]
fn prove_says_how_to_get_it() {
    assert!(Folder::with(SIX_NODES).run("solve d --prove").err.contains("--features highs"));
}

#[test]
fn a_pair_keeps_its_direction_and_a_false_claim_is_told() {
    let folder = Folder::with("seller,buyer,kWh\nmill,inn,6\ndam,inn,2\n");
    let table = folder.run("solve d --horizon 24 --csv").out;
    assert!(table.contains("mill,inn"), "{table}");
    assert!(table.contains("dam,inn"), "{table}");

    let mut schedule = folder.run("solve d --horizon 24 --json").json(0);
    let half = json!({"weight": 0.125, "edges": schedule["terms"][0]["edges"]});
    let terms = json!([half, half, schedule["terms"][1]]);
    schedule = json!({"format": 1, "nodes": schedule["nodes"], "horizon": 24, "terms": terms, "optimal": true});
    folder.write("s.json", &schedule.to_string());
    let verified = folder.run("verify d s.json");
    assert!(verified.out.contains("claim of a bound of 3 is not proven"), "{verified:?}");
    assert!(!verified.out.contains("optimal"), "{verified:?}");
}

#[test]
fn quotas_are_solved_verified_drawn_and_reported() {
    let folder = Folder::with(
        "pupil,north,east,west\nP1,0.6,0.4,0\nP2,0.4,0.1,0.5\nP3,0.7,0.3,0\nP4,0.3,0.2,0.5\n",
    );
    assert!(folder.run("solve d --lottery --bipartite").err.contains("--quotas"));
    folder.write("g", "node,group\nP1,<near>\nP2,<near>\n");
    assert_eq!(folder.run("solve d --lottery --quotas --row-groups g --json -o l.json").status, 0);
    assert_eq!(folder.run("verify d l.json").status, 0);
    for draw in ["draw d l.json --json", "draw d --quotas --row-groups g --json"] {
        let edges = folder.run(draw).json(0)["edges"].take();
        let north = |rows| (0..rows).filter(|&row| edges[row] == json!([row, 4])).count();
        assert_eq!((edges.as_array().unwrap().len(), north(2), north(4)), (4, 1, 2));
    }
    let page = folder.run("report d l.json").out;
    assert!(page.contains("&#60;near&#62;"));
    assert!(!page.contains("<near>"));
    folder.write("g", "node,group\nnobody,far\n");
    assert_eq!(folder.run("draw d --quotas --row-groups g").status, 2);
}

#[test]
fn cost_matrices_as_people_bring_them() {
    for (matrix, flags, weight) in [
        ("0,-5\n-4,0\n", "--max-cardinality", 0.0),
        ("-1,-13,-3.4e38\n-13,-1,-13\n-3.4e38,-13,-1\n", "--max-cardinality", -3.0),
        ("1,5\n2,inf\n", "--minimize", 7.0),
        ("9,3\n8,1\n", "--column-capacity 2", 17.0),
        ("9,3\n3,1\n", "--bottleneck", 6.0),
    ] {
        let found = Folder::with(matrix)
            .run(&format!("match d --bipartite --format matrix --json {flags}"));
        assert_eq!(found.json(0)["weight"], weight, "{matrix}");
    }
    let ranked = Folder::with(SIX_NODES).run("match d --best 3 --json").json(0);
    let weights = [0, 1, 2].map(|at| ranked["best"][at]["weight"].as_f64().unwrap());
    assert_eq!(weights.map(|weight| (10.0 * weight).round()), [16.0, 15.0, 13.0]);
}

#[test]
fn useful_samples_shorten_a_schedule_and_resume_from_a_checkpoint() {
    let folder = Folder::with("");
    folder.run("generate complete 9 --count 5 -o d");
    let flags = "d --json --oracle max-cardinality --select";
    let mean = |rule: &str| {
        let compared = folder.run(&format!("compare {flags} {rule} --methods efcfw+constrained"));
        compared.json(0)["summary"][0]["mean"].as_f64().unwrap()
    };
    assert!(mean("useful") < mean("heaviest"));
    let command = |rule: &str| {
        format!("solve {flags} {rule} --instance 1 --method efcfw --sampler constrained")
    };
    let useful = folder.run(&command("useful")).json(0);
    assert_eq!(useful["rounds"][0]["kept"], 5);
    folder.run(&format!("{} --checkpoint c --max-iterations 3", command("useful")));
    assert_eq!(folder.run(&format!("{} --checkpoint c", command("useful"))).json(0), useful);
    assert_eq!(folder.run(&format!("{} --checkpoint c", command("heaviest"))).status, 2);
}

#[test]
fn a_comparison_is_summed_up_over_its_repeats() {
    let folder = Folder::with("");
    folder.run("generate complete 7 --count 3 -o d");
    let found = folder.run("compare d --methods fcfw,efcfw+random --repeats 2 --json").json(0);
    let runs = found["runs"].as_array().unwrap();
    let mean = |method: &str| {
        let own = runs.iter().filter(|run| run["method"] == method);
        own.map(|run| run["length"].as_f64().unwrap()).sum::<f64>() / 6.0
    };
    let difference = found["summary"][1]["difference"].as_f64().unwrap();
    assert!((difference - (mean("efcfw+random") - mean("fcfw"))).abs() < 1e-9);
    assert!(folder.run("compare d --methods random").err.contains("efcfw+random"));
}

#[test]
fn capacities_go_to_their_own_side_and_minimums_are_kept() {
    let folder = Folder::with("student,project,score\n1,1,9\n1,2,1\n2,1,8\n2,2,2\n3,1,7\n3,2,3\n");
    folder.write("c", "project,capacity,minimum\n1,3,0\n2,3,1\n");
    let run = |flags: &str| folder.run(&format!("match d --bipartite --json {flags}"));
    assert!(run("--capacities c").err.contains("--column-capacities"));
    let found = run("--column-capacities c").json(0);
    assert_eq!(found["weight"], 20.0);
    assert_eq!(found["unfilled"], json!([[3, 1], [4, 2]]));
    let short = run("--column-minimum 2");
    assert_eq!(short.status, 3);
    assert!(short.err.contains("need 4 partners"), "{}", short.err);
}

#[test]
fn rounded_chances_are_mended_or_warned_of() {
    let folder =
        Folder::with("pupil,a,b,c\nP,0.33,0.33,0.33\nQ,0.33,0.33,0.33\nR,0.33,0.33,0.33\n");
    assert!(folder.run("draw d --quotas").err.contains("--max-edge-error 0.01"));
    let mended = folder.run("solve d --lottery --quotas --max-edge-error 0.01 --json").json(0);
    for term in mended["terms"].as_array().unwrap() {
        assert_eq!(term["edges"].as_array().unwrap().len(), 3);
    }
    folder.run("solve d --lottery --quotas --max-length 1 --max-edge-error 1e-6 --json -o l");
    assert_eq!(folder.run("draw d l").status, 3);
    assert_eq!(folder.run("draw d --quotas -o ./d").status, 2);
}

#[test]
fn a_plan_is_mended_for_a_changed_demand_and_keeps_its_order() {
    let folder = Folder::with(SIX_NODES);
    folder.write("less", &SIX_NODES.replace("d,f,0.1\n", ""));
    folder.write("other", "x,y,0.5\n");
    for verb in ["solve", "cover --delay 0.05 --max-pairs 2"] {
        let (name, flags) = verb.split_once(' ').unwrap_or((verb, ""));
        let run = |file: &str, more: &str| folder.run(&format!("{name} {file} {flags} {more}"));
        assert_eq!(run("d", "--order connections --json -o plan").status, 0);
        assert_eq!(folder.run("verify d plan").status, 0);
        let plan: serde_json::Value = serde_json::from_str(&folder.read("plan")).unwrap();
        let same = run("d", "--replan plan --json").json(0);
        assert_eq!(same["connections"], plan["connections"]);
        assert!(same["moved"].as_f64().unwrap() < 1e-9);
        assert!(run("less", "--replan plan").out.contains("of the connection time moved"));
        assert!(run("other", "--replan plan").err.contains("shares no node"));
    }
    folder.run("solve d --json -o plan");
    assert_eq!(folder.run("solve less --from plan").status, 0);
    assert!(folder.run("solve d --exact --replan plan").err.contains("exact"));
}

#[test]
fn each_direction_of_a_summed_pair_gets_its_own_time() {
    let folder = Folder::with("seller,buyer,kWh\nB,A,3\nA,B,1\nB,A,2\nA,C,2\n");
    let timetable = folder.run("cover d --sum-repeats --delay 1 --csv").out;
    assert_eq!(
        timetable,
        "slot,start,end,from,to,switch\n1,1,6,B,A,0\n1,6,7,A,B,0\n2,8,10,A,C,0\n"
    );
}
