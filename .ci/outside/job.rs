//! Reads the paper's worked example, and decomposes it by the default method and with QAOA.

use fw_decomp::io::Reader;
use fw_decomp::paper::{Method, Select};
use fw_decomp::{BoxError, Decomposer, Status};
use qaoa_sim::ConstrainedSampler;

const DEMAND: &str = "a,d,0.4\na,e,0.6\nb,c,0.1\nb,d,0.3\nb,e,0.4\nb,f,0.2\nc,d,0.2\nc,f,0.7\nd,f,0.1\n";

fn main() -> Result<(), BoxError> {
    let demand = Reader::new().read_demand(DEMAND.as_bytes())?.value;
    let sampled = Decomposer::new().method(Method::Efcfw).select(Select::Useful);
    for mut decomposer in [Decomposer::new(), sampled.sampler(Box::new(ConstrainedSampler::new()))] {
        let schedule = decomposer.run(&demand)?;
        println!("{schedule}");
        assert_eq!((schedule.status(), schedule.len()), (Status::Converged, 4));
    }
    Ok(())
}
