//! Each job once, on a platform that has no clock and no threads.

use fw_decomp::demand::generate::{Topology, mixture, standard_workload};
use fw_decomp::{BoxError, Coverer, Decomposer, Network, Status};

fn run_jobs() -> Result<[bool; 3], BoxError> {
    let schedule = Decomposer::new().run(&mixture(Topology::Complete, 8, 8, 0)?)?;
    let cover = Coverer::new().delay(100.0).run(&standard_workload(8, 0)?)?;
    let lottery = Decomposer::new().make_lottery(&Network::from_rows([[0.6, 0.9], [0.4, 0.1]])?)?;
    Ok([schedule.status() == Status::Converged, cover.is_complete(), lottery.draw(1)?.len() == 2])
}

#[unsafe(no_mangle)]
pub extern "C" fn jobs_done() -> usize {
    run_jobs().map_or(0, |jobs| jobs.into_iter().filter(|&is_done| is_done).count())
}
