use crate::{BoxError, Graph, Matching};

/// What happened in one call of a sampler.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Round {
    /// The number of bit strings that were drawn.
    pub shots: usize,
    /// The number of those that are matchings, before any repair.
    pub valid: usize,
    /// The number of different matchings that the shots gave, not counting the empty one.
    pub distinct: usize,
    /// The number of matchings that were kept.
    pub kept: usize,
    /// For QAOA, `[β, γ]` of each layer.
    pub angles: Vec<[f64; 2]>,
    /// The share of the state that a simulator truncated, in sampling or in training the angles.
    pub discarded_weight: f64,
    /// The device that gave the shots. One whose name begins with `mock_` gives random bits.
    pub device: Option<String>,
}

/// A source of heavy, varied matchings, called once per iteration of a decomposition.
///
/// ```
/// use matching_core::{BoxError, Graph, Matching, MatchingSampler};
///
/// /// Offers each under-served edge on its own.
/// struct Singles;
///
/// impl MatchingSampler for Singles {
///     fn sample(&mut self, graph: &Graph, count: usize, _: u64) -> Result<Vec<Matching>, BoxError> {
///         let wanted = graph.weighted_edges().filter(|&(_, _, weight)| weight > 0.0);
///         wanted.take(count).map(|(u, v, _)| Ok(Matching::new([(u, v)])?)).collect()
///     }
/// }
///
/// let mut sampler: Box<dyn MatchingSampler> = Box::new(Singles);
/// let residual = Graph::from_edges(3, [(0, 1, -0.1), (1, 2, 0.4)])?;
/// assert_eq!(sampler.sample(&residual, 5, 0)?, [Matching::new([(1, 2)])?]);
/// # Ok::<(), BoxError>(())
/// ```
pub trait MatchingSampler: Send {
    /// Returns up to `count` matchings of `graph`; none is a valid answer.
    ///
    /// `graph` is the residual: its edges are the same on every call of a run, and its weights may
    /// be negative. The answer should depend on the arguments alone, and on the earlier calls
    /// since [`begin_run`](Self::begin_run).
    fn sample(&mut self, graph: &Graph, count: usize, seed: u64)
    -> Result<Vec<Matching>, BoxError>;

    /// Says that a run starts. A sampler that carries something from round to round forgets it here.
    fn begin_run(&mut self) {}

    /// Stands in for a call whose answer a checkpoint holds, so that a sampler which carries
    /// something from round to round can go on as if it had been asked.
    fn replay(&mut self, graph: &Graph) {
        let _ = graph;
    }

    /// The counts of the last call, if the sampler keeps any. A run lists them in its result.
    fn last_round(&self) -> Option<Round> {
        None
    }
}

impl<S: MatchingSampler + ?Sized> MatchingSampler for Box<S> {
    fn sample(
        &mut self,
        graph: &Graph,
        count: usize,
        seed: u64,
    ) -> Result<Vec<Matching>, BoxError> {
        (**self).sample(graph, count, seed)
    }

    fn begin_run(&mut self) {
        (**self).begin_run();
    }

    fn replay(&mut self, graph: &Graph) {
        (**self).replay(graph);
    }

    fn last_round(&self) -> Option<Round> {
        (**self).last_round()
    }
}

/// The seed of an independent stream, such as one iteration or one batch of shots.
pub fn derive_seed(seed: u64, stream: u64) -> u64 {
    // The SplitMix64 finaliser, twice, so that (seed, stream) and (stream, seed) differ.
    let mix = |mut x: u64| {
        x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
        x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        x ^ (x >> 31)
    };
    mix(mix(seed) ^ stream)
}
