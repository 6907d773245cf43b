//! A controller's loop at effort 0: a new cover for each matrix, and one re-planned from the last.

use criterion::Criterion;
use fw_decomp::demand::generate::standard_workload;
use fw_decomp::{Coverer, Demand, Network};

/// Enough that the branch predictor cannot learn them.
const MATRICES: u64 = 64;
/// 1% of a port's load.
const DELAY: f64 = 100.0;

/// The traffic with each pair changed by up to this share.
fn drifted(demand: &Demand, share: f64) -> Network<usize> {
    let cells = demand.graph().weighted_edges().enumerate();
    let cells =
        cells.map(|(at, (u, v, amount))| (u, v, amount * (1.0 + share * (at as f64).sin())));
    Network::from_cells(cells).unwrap()
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for ports in [8, 32, 100] {
        let demands =
            Vec::from_iter((0..MATRICES).map(|seed| standard_workload(ports, seed).unwrap()));
        let (mut coverer, mut next) =
            (Coverer::new().delay(DELAY).effort(0.0), demands.iter().cycle());
        criterion.bench_function(&format!("cover at effort 0, {ports} ports"), |bencher| {
            bencher.iter(|| coverer.run(next.next().unwrap()).unwrap());
        });

        let changes = Vec::from_iter(demands.iter().map(|demand| {
            let before = drifted(demand, 0.0);
            (before.slots(&coverer.run(&before).unwrap()).unwrap(), drifted(demand, 0.02))
        }));
        let mut next = changes.iter().cycle();
        criterion.bench_function(&format!("replan at effort 0, {ports} ports"), |bencher| {
            bencher.iter(|| {
                let (plan, traffic) = next.next().unwrap();
                coverer.replan(traffic, plan, 0.0).unwrap()
            });
        });
    }
    criterion.final_summary();
}
