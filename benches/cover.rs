//! A controller's loop: one coverer at effort 0, and a new matrix each time.

use criterion::Criterion;
use fw_decomp::Coverer;
use fw_decomp::generate::standard_workload;

/// Enough that the branch predictor cannot learn them.
const MATRICES: u64 = 64;
/// 1% of a port's load.
const DELAY: f64 = 100.0;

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
    }
    criterion.final_summary();
}
