use std::fmt;

use matching_core::{Qubo, Round};

use crate::{
    Angles, Backend, BitStrings, BoxError, Circuit, Error, Graph, Ising, Matching, MatchingSampler,
    Samples, Selection, Simulator,
};

/// Samples matchings by running QAOA on the matching QUBO, with one qubit per edge.
///
/// ```
/// use qaoa_sim::{Angles, Graph, MatchingSampler, Mps, QaoaSampler};
///
/// let path = Graph::from_edges(4, [(0, 1, 0.5), (1, 2, 0.1), (2, 3, 0.5)])?;
/// let mut sampler = QaoaSampler::new()
///     .backend(Box::new(Mps::new()))
///     .angles([Angles { beta: -0.5, gamma: 0.5 }]);
/// assert_eq!(sampler.sample(&path, 5, 0)?[0].edges(), [(0, 1), (2, 3)]);
/// # Ok::<(), qaoa_sim::BoxError>(())
/// ```
#[must_use]
pub struct QaoaSampler {
    backend: Box<dyn Backend>,
    angles: AngleSource,
    shots: usize,
    selection: Selection,
    /// Within a run, the angles of the last round.
    last: Option<Vec<Angles>>,
    penalty: f64,
    round: Option<Round>,
}

#[derive(Debug)]
enum AngleSource {
    Fixed(Vec<Angles>),
    Trained { layers: usize },
}

impl Default for QaoaSampler {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for QaoaSampler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QaoaSampler")
            .field("angles", &self.angles)
            .field("shots", &self.shots)
            .finish_non_exhaustive()
    }
}

impl QaoaSampler {
    /// One trained layer on the default [`Simulator`], with 10,000 shots and the paper's selection.
    pub fn new() -> Self {
        let (backend, angles) = (Box::new(Simulator::new()), AngleSource::Trained { layers: 1 });
        Self {
            backend,
            angles,
            shots: 10_000,
            selection: Selection::new(),
            last: None,
            penalty: Qubo::PENALTY_FACTOR,
            round: None,
        }
    }

    /// Sets where circuits run. Training always uses the closed form or a simulator.
    pub fn backend(self, backend: Box<dyn Backend>) -> Self {
        Self { backend, ..self }
    }

    /// Fixes the angles, one pair per layer, in place of training.
    pub fn angles(self, angles: impl Into<Vec<Angles>>) -> Self {
        Self { angles: AngleSource::Fixed(angles.into()), ..self }
    }

    /// Trains this many layers for each graph, in place of fixed angles. Within a run, each round
    /// starts from the angles of the last.
    pub fn layers(self, layers: usize) -> Self {
        Self { angles: AngleSource::Trained { layers }, ..self }
    }

    /// Sets the QUBO's penalty, as a multiple of the sum of the positive weights. The default is 0.2.
    pub fn penalty(self, factor: f64) -> Self {
        Self { penalty: factor, ..self }
    }

    /// Sets the number of shots per call.
    pub fn shots(self, shots: usize) -> Self {
        Self { shots, ..self }
    }

    /// Sets the step from bit strings to matchings.
    pub fn selection(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// The circuit that would be run for a graph.
    pub fn circuit(&self, graph: &Graph) -> Result<Circuit, Error> {
        let ising = Ising::of_matching(Qubo::with_penalty(graph, self.penalty)?)?;
        match &self.angles {
            AngleSource::Fixed(angles) => Circuit::new(ising, &angles[..]),
            AngleSource::Trained { layers } => {
                Simulator::new().train_after(ising, *layers, self.last.as_deref().unwrap_or(&[]))
            }
        }
    }

    fn next_circuit(&mut self, graph: &Graph) -> Result<Circuit, Error> {
        let circuit = self.circuit(graph)?;
        if let Some(last) = &mut self.last {
            *last = circuit.layers().to_vec();
        }
        Ok(circuit)
    }

    /// The raw measurements of one call.
    pub fn measure(&mut self, graph: &Graph, seed: u64) -> Result<Samples, BoxError> {
        BitStrings::check_shots(graph.edge_count(), self.shots)?;
        let circuit = self.next_circuit(graph)?;
        let round = self.round.insert(with_angles(Round::default(), circuit.layers()));
        let samples = self.backend.sample(&circuit, self.shots, seed)?;
        let lost = crate::mps::beyond_rounding(samples.discarded_weight);
        round.discarded_weight = lost.max(circuit.discarded_in_training());
        round.device.clone_from(&samples.device);
        Ok(samples)
    }
}

impl MatchingSampler for QaoaSampler {
    fn sample(
        &mut self,
        graph: &Graph,
        count: usize,
        seed: u64,
    ) -> Result<Vec<Matching>, BoxError> {
        self.selection.validate()?;
        let samples = self.measure(graph, seed)?;
        let (matchings, mut round) = self.selection.select_counting(graph, &samples.bits, count)?;
        let Round { angles, discarded_weight, device, .. } = self.round.take().unwrap_or_default();
        (round.angles, round.discarded_weight, round.device) = (angles, discarded_weight, device);
        self.round = Some(round);
        Ok(matchings)
    }

    fn last_round(&self) -> Option<Round> {
        self.round.clone()
    }

    fn begin_run(&mut self) {
        self.last = Some(Vec::new());
    }

    fn replay(&mut self, graph: &Graph) {
        if matches!(self.angles, AngleSource::Trained { layers: 2.. }) {
            // A fault will show again in the first round that is not replayed.
            let _ = self.next_circuit(graph);
        }
    }
}

pub(crate) fn with_angles(mut round: Round, layers: &[Angles]) -> Round {
    round.angles = layers.iter().map(|layer| [layer.beta, layer.gamma]).collect();
    round
}
