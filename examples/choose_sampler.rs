//! Chooses samplers at run time, then refines what each one found.
//!
//! `cargo run --release --example choose_sampler -- anneal qaoa-mps`

use fw_decomp::demand::generate::{Topology, mixture};
use fw_decomp::paper::{Method, Select};
use fw_decomp::plugin::MatchingSampler;
use fw_decomp::{BoxError, Decomposer};
use matching_samplers::{AnnealSampler, RandomSampler};
use qaoa_sim::{ConstrainedSampler, Mps, QaoaSampler};

const NAMES: [&str; 5] = ["random", "anneal", "qaoa", "qaoa-mps", "constrained"];

fn sampler(name: &str) -> Result<Box<dyn MatchingSampler>, BoxError> {
    Ok(match name {
        "random" => Box::new(RandomSampler::new()),
        "anneal" => Box::new(AnnealSampler::new()),
        "qaoa" => Box::new(QaoaSampler::new()),
        "qaoa-mps" => Box::new(QaoaSampler::new().backend(Box::new(Mps::new())).shots(1000)),
        "constrained" => Box::new(ConstrainedSampler::new()),
        _ => return Err(format!("{name} is not one of {NAMES:?}").into()),
    })
}

fn main() -> Result<(), BoxError> {
    let mut names: Vec<String> = std::env::args().skip(1).collect();
    if names.is_empty() {
        names.extend(NAMES.map(String::from));
    }
    let demand = mixture(Topology::Bipartite, 10, 10, 0)?;
    for name in names {
        let efcfw = Decomposer::new().method(Method::Efcfw).select(Select::Useful);
        let found = efcfw.sampler(sampler(&name)?).run(&demand)?;
        let refined = Decomposer::new().refine(&demand, &found)?;
        println!(
            "{name:11} {} matchings, error {:.1e}; refined to {}, error {:.1e}",
            found.len(),
            found.error(),
            refined.len(),
            refined.error()
        );
    }
    Ok(())
}
