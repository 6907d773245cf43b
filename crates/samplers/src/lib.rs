#![doc = include_str!("../README.md")]
//!
//! # Which sampler?
//!
//! Box one, and give it to `Decomposer::sampler`. A graph has `m` edges.
//!
//! | You want | Sampler | Time for a call |
//! | --- | --- | --- |
//! | Good matchings, as a rival to QAOA | [`AnnealSampler`] | Its shots times its sweeps times O(m) |
//! | The baseline that any sampler should beat | [`RandomSampler`] | Its shots times O(m) |
//! | Every matching with the same probability, as a control | [`UniformSampler`] | Its shots times O(m), after one count |
//! | The annealer of the paper's code, as a control | [`AnnealSampler::unscaled`] | As annealing |
//! | The heaviest different matchings, as a control | [`BestSampler`] | A heaviest matching for each edge of each |
//!
//! [`Selection`] says how all but the last turn bit strings into matchings.

mod anneal;
mod best;
mod random;
mod uniform;

pub use anneal::AnnealSampler;
pub use best::BestSampler;
pub use matching_core::{
    BitStrings, BoxError, Error as InputError, Graph, Matching, MatchingSampler, Round, Selection,
};
pub use random::RandomSampler;
pub use uniform::UniformSampler;

/// Makes a sampler of a type that has `bit_strings`, a `selection` and a last `round`.
macro_rules! samples_bit_strings {
    ($sampler:ty) => {
        impl $crate::MatchingSampler for $sampler {
            fn sample(
                &mut self,
                graph: &Graph,
                count: usize,
                seed: u64,
            ) -> Result<Vec<$crate::Matching>, $crate::BoxError> {
                let shots = self.bit_strings(graph, seed)?;
                let (matchings, round) = self.selection.select_counting(graph, &shots, count)?;
                self.round = Some(round);
                Ok(matchings)
            }

            fn last_round(&self) -> Option<Round> {
                self.round.clone()
            }
        }
    };
}
use samples_bit_strings;
