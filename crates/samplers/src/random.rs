use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{BitStrings, Graph, InputError, Round, Selection};

/// Sets each edge's bit by a fair coin. Beyond some 30 edges almost no string is a matching, so
/// use it there with [`Selection::repair`].
#[derive(Debug, Clone)]
#[must_use]
pub struct RandomSampler {
    shots: usize,
    selection: Selection,
    round: Option<Round>,
}

impl Default for RandomSampler {
    fn default() -> Self {
        Self::new()
    }
}

impl RandomSampler {
    /// 10,000 shots and the paper's selection.
    pub fn new() -> Self {
        Self { shots: 10_000, selection: Selection::new(), round: None }
    }

    /// Sets the number of bit strings per call.
    pub fn shots(self, shots: usize) -> Self {
        Self { shots, ..self }
    }

    /// Sets the step from bit strings to matchings.
    pub fn selection(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// The raw bit strings of one call.
    pub fn bit_strings(&self, graph: &Graph, seed: u64) -> Result<BitStrings, InputError> {
        BitStrings::check_shots(graph.edge_count(), self.shots)?;
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut shots = BitStrings::new(graph.edge_count());
        for _ in 0..self.shots {
            shots.push_words(std::iter::repeat_with(|| rng.next_u64()));
        }
        Ok(shots)
    }
}

crate::samples_bit_strings!(RandomSampler);
