//! Effort 0 starts no threads. This is alone in its process, so that nothing else has started any.

use fw_decomp::generate::{Topology, mixture};
use fw_decomp::{Coverer, Decomposer, Quotas};

#[test]
fn effort_zero_stays_on_the_calling_thread() {
    for topology in [Topology::Complete, Topology::DoublyStochastic] {
        let demand = mixture(topology, 20, 100, 0).unwrap();
        let quick = || Decomposer::new().effort(0.0);
        for mut decomposer in [quick(), quick().exact(true), quick().lottery(true)] {
            decomposer.run(&demand).unwrap();
        }
        Coverer::new().delay(0.01).effort(0.0).run(&demand).unwrap();
        if let Ok(quotas) = Quotas::new(&demand) {
            quick().allocate(&quotas).unwrap();
        }
    }
    // The global pool can be set up only if nothing has used it.
    assert!(rayon::ThreadPoolBuilder::new().build_global().is_ok());
}
