//! Fitting a cover's durations: the library's own simplex method beside microlp.

#[path = "../crates/fw-decomp/src/weights/simplex.rs"]
#[allow(dead_code, unused_imports, reason = "its tests are not run here")]
mod simplex;

use criterion::Criterion;
use fw_decomp::Coverer;
use fw_decomp::generate::standard_workload;
use microlp::{ComparisonOp, OptimizationDirection, Problem};

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    for ports in [32, 100] {
        let demand = standard_workload(ports, 0).unwrap();
        let cover = Coverer::new().delay(20.0).effort(0.0).run(&demand).unwrap();
        let start = Vec::from_iter(cover.terms().iter().map(|term| term.duration));
        let terms_of = |edge| {
            Vec::from_iter(
                (0..cover.len())
                    .filter(|&term| cover.terms()[term].matching.edges().contains(&edge)),
            )
        };
        let rows = Vec::from_iter(
            demand.graph().weighted_edges().map(|(u, v, amount)| (terms_of((u, v)), amount)),
        );

        let own = || {
            let (mut program, mut durations) =
                (simplex::Program::new(vec![1.0; start.len()]), start.clone());
            for term in 0..start.len() {
                program.add_row([(term as u32, 1.0)], 0.0, 4.0);
            }
            for (terms, amount) in &rows {
                program.add_row(terms.iter().map(|&term| (term as u32, 1.0)), *amount, 2.0);
            }
            program.minimise(&mut durations, &|| false);
            durations.iter().sum::<f64>()
        };
        let peer = || {
            let mut program = Problem::new(OptimizationDirection::Minimize);
            let durations =
                Vec::from_iter(start.iter().map(|_| program.add_var(1.0, (0.0, f64::INFINITY))));
            for (terms, amount) in &rows {
                program.add_constraint(
                    Vec::from_iter(terms.iter().map(|&term| (durations[term], 1.0))),
                    ComparisonOp::Ge,
                    *amount,
                );
            }
            program.solve().unwrap().objective()
        };
        assert!((own() - peer()).abs() < 1e-6 * peer());
        let mut group = criterion.benchmark_group(format!("durations, {ports} ports"));
        group.bench_function("own", |bencher| bencher.iter(own));
        group.bench_function("microlp", |bencher| bencher.iter(peer));
    }
    criterion.final_summary();
}
