//! QAOA with a mixer that keeps to matchings.

mod listing;
mod state;

use std::cell::RefCell;

use listing::Listing;
use matching_core::Round;
use state::State;

use crate::train::minimise;
use crate::{
    Angles, BitStrings, BoxError, Circuit, Error, Graph, InputError, Ising, Matching,
    MatchingSampler, Selection,
};

/// Training raises the mean weight of this best share of the shots. The mean of all would favour one
/// matching, and halve the number of different ones.
const BEST_SHARE: f64 = 0.1;
/// Training starts from this mixer angle, falling from layer to layer, and this cost angle.
const FIRST_BETA: f64 = 0.55;
const LATER_GAMMA: f64 = 1.0;
const FIRST_STEP: f64 = 0.15;
/// It simulates this many amplitudes for each layer, within this range of simulations.
const TRAINING_AMPLITUDES: usize = 2_000_000;
const SIMULATIONS: [usize; 2] = [4, 15];

/// Samples matchings by QAOA with a mixer that keeps to matchings (Hadfield et al.,
/// arXiv:1709.03489), simulated exactly with one amplitude for each matching. Every shot is a
/// matching, and the complete graph on 14 nodes, which has 91 qubits, takes a fraction of a second.
///
/// The state starts at the empty matching. A layer multiplies each matching by `exp(iγ W / max|w|)`,
/// where `W` is its weight. Then it applies `exp(-iβX)` to each qubit in turn, wherever no edge that
/// meets it is chosen. The first `γ` has no effect.
///
/// ```
/// use qaoa_sim::{ConstrainedSampler, Graph, MatchingSampler};
///
/// let path = Graph::from_edges(4, [(0, 1, 0.5), (1, 2, 0.1), (2, 3, 0.5)])?;
/// assert_eq!(ConstrainedSampler::new().sample(&path, 5, 0)?[0].edges(), [(0, 1), (2, 3)]);
/// # Ok::<(), qaoa_sim::BoxError>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct ConstrainedSampler {
    /// Without any, `layers` layers are trained.
    angles: Option<Vec<Angles>>,
    layers: usize,
    shots: usize,
    selection: Selection,
    /// The matchings of the last graph. A run asks about one graph with changing weights.
    listing: Option<Listing>,
    round: Option<Round>,
}

impl Default for ConstrainedSampler {
    fn default() -> Self {
        Self::new()
    }
}

impl ConstrainedSampler {
    /// Two trained layers, 10,000 shots and the paper's selection.
    pub fn new() -> Self {
        Self {
            angles: None,
            layers: 2,
            shots: 10_000,
            selection: Selection::new(),
            listing: None,
            round: None,
        }
    }

    /// Fixes the angles, one pair per layer, in place of training.
    pub fn angles(self, angles: impl Into<Vec<Angles>>) -> Self {
        Self { angles: Some(angles.into()), ..self }
    }

    /// Trains this many layers for each graph, on the mean weight of the best tenth of the shots (CVaR).
    pub fn layers(self, layers: usize) -> Self {
        Self { angles: None, layers, ..self }
    }

    /// Sets the number of shots per call.
    pub fn shots(self, shots: usize) -> Self {
        Self { shots, ..self }
    }

    /// Sets the step from bit strings to matchings.
    pub fn selection(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// The raw bit strings of one call, and the angles that gave them.
    ///
    /// # Errors
    /// For a setting out of range, or [`Error::TooManyMatchings`].
    pub fn measure(
        &mut self,
        graph: &Graph,
        seed: u64,
    ) -> Result<(BitStrings, Vec<Angles>), Error> {
        BitStrings::check_shots(graph.edge_count(), self.shots)?;
        InputError::check_setting(
            (1..=100).contains(&self.layers),
            "layers",
            self.layers,
            "from 1 to 100",
        )?;
        if let Some(angles) = &self.angles {
            // A circuit checks its angles, whatever its model.
            Circuit::new(Ising::new(Vec::new(), [])?, &angles[..])?;
        }
        let listing = match self.listing.take().filter(|listing| listing.edges == graph.edges()) {
            Some(known) => self.listing.insert(known),
            None => self.listing.insert(Listing::new(graph)?),
        };
        let mut state = State::new(listing, graph.weights());
        let angles = match &self.angles {
            Some(angles) => angles.clone(),
            None => train(&mut state, self.layers, listing.entries.len())?,
        };
        state.run(&angles);
        Ok((state.measure(self.shots, seed), angles))
    }
}

fn train(state: &mut State<'_>, layers: usize, matchings: usize) -> Result<Vec<Angles>, Error> {
    let layer = |index: usize| Angles {
        beta: FIRST_BETA * (layers - index) as f64 / layers as f64,
        gamma: if index == 0 { 0.0 } else { LATER_GAMMA },
    };
    let simulations =
        layers * (TRAINING_AMPLITUDES / matchings).clamp(SIMULATIONS[0], SIMULATIONS[1]);
    let state = RefCell::new(state);
    let loss = |angles: &[Angles]| {
        state.borrow_mut().run(angles);
        Ok(-state.borrow().best_share(BEST_SHARE))
    };
    let mut angles =
        minimise(&Vec::from_iter((0..layers).map(layer)), FIRST_STEP, simulations, loss)?;
    angles[0].gamma = 0.0;
    Ok(angles)
}

impl MatchingSampler for ConstrainedSampler {
    fn sample(
        &mut self,
        graph: &Graph,
        count: usize,
        seed: u64,
    ) -> Result<Vec<Matching>, BoxError> {
        self.selection.validate()?;
        let (shots, angles) = self.measure(graph, seed)?;
        let (matchings, round) = self.selection.select_counting(graph, &shots, count)?;
        self.round = Some(crate::sampler::with_angles(round, &angles));
        Ok(matchings)
    }

    fn last_round(&self) -> Option<Round> {
        self.round.clone()
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// The same circuit on all 2^m bit strings, gate by gate.
    fn dense(graph: &Graph, layers: &[Angles]) -> Vec<Complex64> {
        let (edges, weights) = (graph.edges(), graph.weights());
        let largest = weights.iter().fold(0.0, |largest, weight| weight.abs().max(largest));
        let has = |string: usize, edge: usize| (string >> edge) & 1 == 1;
        let mut state = vec![Complex64::ZERO; 1 << edges.len()];
        state[0] = Complex64::ONE;
        for &Angles { beta, gamma } in layers {
            for (string, amplitude) in state.iter_mut().enumerate() {
                let weight: f64 =
                    (0..edges.len()).filter(|&e| has(string, e)).map(|e| weights[e]).sum();
                *amplitude *= Complex64::cis(gamma * weight / largest);
            }
            for (edge, &(u, v)) in edges.iter().enumerate() {
                let meets =
                    |e: usize| [edges[e].0, edges[e].1].iter().any(|end| [u, v].contains(end));
                for string in
                    (0..state.len()).filter(|&s| !(0..edges.len()).any(|e| has(s, e) && meets(e)))
                {
                    let (a, b) = (state[string], state[string | 1 << edge]);
                    let flip = Complex64::new(0.0, -beta.sin());
                    (state[string], state[string | 1 << edge]) =
                        (a * beta.cos() + b * flip, b * beta.cos() + a * flip);
                }
            }
        }
        state
    }

    #[test]
    fn amplitudes_are_those_of_a_dense_state_vector() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..40 {
            let pairs = (0..8).flat_map(|u| (0..u).map(move |v| (u, v)));
            let edges = Vec::from_iter(pairs.map(|(u, v)| (u, v, rng.random_range(-1.0..3.0))));
            let graph =
                Graph::from_edges(8, edges.into_iter().filter(|_| rng.random_bool(0.4)).take(12))
                    .unwrap();
            let mut layer = |_| Angles {
                beta: rng.random_range(-2.0..2.0),
                gamma: rng.random_range(-3.0..3.0),
            };
            let layers = [0; 3].map(&mut layer);
            let (listing, expected) = (Listing::new(&graph).unwrap(), dense(&graph, &layers));
            let mut state = State::new(&listing, graph.weights());
            state.run(&layers);
            let strings = Listing::fold(&listing.entries, 0, |string, edge| string | 1 << edge);
            for (string, amplitude) in strings.zip(&state.amplitudes) {
                assert!((amplitude - expected[string]).norm() < 1e-12, "{graph:?}");
            }
            let norm: f64 = state.amplitudes.iter().map(Complex64::norm_sqr).sum();
            assert!((norm - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn too_many_matchings_are_refused_with_the_limit() {
        let path = Graph::from_edges(100, (1..100).map(|node| (node - 1, node, 1.0))).unwrap();
        let refusal = ConstrainedSampler::new().measure(&path, 0).unwrap_err();
        assert!(refusal.to_string().contains("12000000"), "{refusal}");
    }
}
