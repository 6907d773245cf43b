//! The weight step from a cold start: the active-set solver beside Clarabel.

use criterion::Criterion;
use fw_decomp::generate::{Topology, mixture};
use fw_decomp::{ActiveSet, Clarabel, Decomposer, Method, WeightProblem, WeightSolver};

fn solvers(criterion: &mut Criterion) {
    let demand = mixture(Topology::Complete, 32, 1024, 0).unwrap();
    for length in [16, 64, 192] {
        let mut fcfw = Decomposer::new().method(Method::Fcfw).tolerance(0.0).max_length(length);
        let schedule = fcfw.run(&demand).unwrap();
        let matchings = Vec::from_iter(schedule.terms().iter().map(|term| term.matching().clone()));
        let problem = WeightProblem::new(&demand, &matchings).unwrap();

        let mut group = criterion.benchmark_group(format!("{} weights", matchings.len()));
        let solvers: [(&str, Box<dyn WeightSolver>); 2] =
            [("active set", Box::new(ActiveSet::new())), ("Clarabel", Box::new(Clarabel::new()))];
        for (name, mut solver) in solvers {
            let mut solve = || solver.solve(&problem, &mut vec![0.0; matchings.len()]).unwrap();
            group.bench_function(name, |bencher| bencher.iter(&mut solve));
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    solvers(&mut criterion);
    criterion.final_summary();
}
