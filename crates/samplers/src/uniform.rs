use std::collections::HashMap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{BitStrings, Graph, InputError, Round, Selection};

/// The most states of the count, which keeps it within a second and some hundred megabytes.
const MAX_STATES: usize = 4_000_000;
const BLOCKED: u32 = u32::MAX;

/// Draws each matching, the empty one too, with the same probability. It ignores the weights, so it
/// is the control that shows what a sampler's own preference is worth.
///
/// It counts the matchings exactly, edge by edge, by the nodes that they have used and that later
/// edges still need. That suits complete graphs of up to about 20 nodes, and far larger narrow ones.
#[derive(Debug, Clone)]
#[must_use]
pub struct UniformSampler {
    shots: usize,
    selection: Selection,
    /// The count of the last graph. A run asks about one graph with changing weights.
    diagram: Option<Diagram>,
    round: Option<Round>,
}

#[derive(Debug, Clone)]
struct Diagram {
    edges: Vec<(usize, usize)>,
    /// For each edge, the states before it.
    levels: Vec<Vec<Choice>>,
}

#[derive(Debug, Clone, Copy)]
struct Choice {
    /// The next state without the edge and with it.
    next: [u32; 2],
    /// The share of the matchings from here on that have the edge.
    chance: f64,
}

impl Diagram {
    fn new(graph: &Graph) -> Result<Self, InputError> {
        let mut last_edge = vec![0; graph.node_count()];
        for (edge, &(u, v)) in graph.edges().iter().enumerate() {
            (last_edge[u], last_edge[v]) = (edge, edge);
        }
        let (mut levels, mut states, mut total) = (Vec::new(), vec![Vec::<u32>::new()], 0);
        for (edge, &(u, v)) in graph.edges().iter().enumerate() {
            total += states.len();
            let name = "the number of states in counting the matchings";
            InputError::check_setting(total <= MAX_STATES, name, total, "at most 4,000,000")?;
            let (ends, mut places, mut next) = ([u as u32, v as u32], HashMap::new(), Vec::new());
            let mut place = |mut used: Vec<u32>| {
                used.retain(|&node| last_edge[node as usize] > edge);
                used.sort_unstable();
                *places.entry(used).or_insert_with_key(|used| {
                    next.push(used.clone());
                    next.len() as u32 - 1
                })
            };
            let mut level = Vec::with_capacity(states.len());
            for used in states {
                let is_blocked = ends.iter().any(|end| used.contains(end));
                let with = if is_blocked { BLOCKED } else { place([&used[..], &ends].concat()) };
                level.push(Choice { next: [place(used), with], chance: 0.0 });
            }
            levels.push(level);
            states = next;
        }
        // Counts are scaled at each level, since only their ratios matter and they grow without bound.
        let mut counts = vec![1.0f64];
        for level in levels.iter_mut().rev() {
            let unit = counts.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            let count = |choice: &mut Choice| {
                let [without, with] = choice
                    .next
                    .map(|next| counts.get(next as usize).map_or(0.0, |count| count / unit));
                choice.chance = with / (without + with);
                without + with
            };
            counts = level.iter_mut().map(count).collect();
        }
        Ok(Self { edges: graph.edges().to_vec(), levels })
    }
}

impl Default for UniformSampler {
    fn default() -> Self {
        Self::new()
    }
}

impl UniformSampler {
    /// 10,000 shots and the paper's selection.
    pub fn new() -> Self {
        Self { shots: 10_000, selection: Selection::new(), diagram: None, round: None }
    }

    /// Sets the number of matchings drawn per call.
    pub fn shots(self, shots: usize) -> Self {
        Self { shots, ..self }
    }

    /// Sets the step from bit strings to matchings.
    pub fn selection(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// The raw bit strings of one call.
    ///
    /// # Errors
    /// For a number of shots out of range, or a graph whose matchings take too long to count.
    pub fn bit_strings(&mut self, graph: &Graph, seed: u64) -> Result<BitStrings, InputError> {
        BitStrings::check_shots(graph.edge_count(), self.shots)?;
        let diagram = match self.diagram.take().filter(|diagram| diagram.edges == graph.edges()) {
            Some(known) => self.diagram.insert(known),
            None => self.diagram.insert(Diagram::new(graph)?),
        };
        let (mut rng, mut shots) =
            (ChaCha8Rng::seed_from_u64(seed), BitStrings::new(graph.edge_count()));
        for _ in 0..self.shots {
            let (mut state, mut ones) = (0, Vec::new());
            for (edge, level) in diagram.levels.iter().enumerate() {
                let Choice { next, chance } = level[state];
                let is_taken = rng.random::<f64>() < chance;
                if is_taken {
                    ones.push(edge);
                }
                state = next[usize::from(is_taken)] as usize;
            }
            shots.push_ones(ones);
        }
        Ok(shots)
    }
}

crate::samples_bit_strings!(UniformSampler);
