//! Plugs a sampler of your own into E-FCFW.

use fw_decomp::demand::generate::{Topology, mixture};
use fw_decomp::paper::Method;
use fw_decomp::plugin::{Graph, Matching, MatchingSampler};
use fw_decomp::{BoxError, Decomposer};
use matching_core::{Blossom, derive_seed};

/// Shakes the weights, and takes the heaviest matching of each shaken graph.
struct Shaken {
    blossom: Blossom,
    noise: f64,
}

impl MatchingSampler for Shaken {
    fn sample(
        &mut self,
        residual: &Graph,
        count: usize,
        seed: u64,
    ) -> Result<Vec<Matching>, BoxError> {
        let mut state = seed;
        let mut shake = |weight: &f64| {
            state = derive_seed(state, 0);
            weight * (1.0 + self.noise * (2.0 * state as f64 / u64::MAX as f64 - 1.0))
        };
        let mut matchings = Vec::new();
        for _ in 0..count {
            let shaken =
                residual.with_weights(residual.weights().iter().map(&mut shake).collect())?;
            matchings.push(self.blossom.max_weight(&shaken));
        }
        Ok(matchings)
    }
}

fn main() -> Result<(), BoxError> {
    let demand = mixture(Topology::Complete, 10, 10, 1)?;
    let sampler = Box::new(Shaken { blossom: Blossom::new(), noise: 0.8 });
    for (name, mut decomposer) in [
        ("FCFW", Decomposer::new().method(Method::Fcfw)),
        ("E-FCFW, shaken", Decomposer::new().method(Method::Efcfw).sampler(sampler)),
    ] {
        let schedule = decomposer.run(&demand)?;
        println!("{name}: {} matchings, error {:.1e}", schedule.len(), schedule.error());
    }
    Ok(())
}
