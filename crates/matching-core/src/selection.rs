use std::collections::BTreeSet;

use crate::{BitStrings, Error, Graph, Matching, Round};

/// The step from bit strings to the best few distinct matchings.
///
/// The default is the rule of arXiv:2509.10657: drop each string that is not a matching, and keep
/// the heaviest of the rest.
///
/// ```
/// use matching_core::{BitStrings, Graph, Selection};
///
/// let path = Graph::from_edges(3, [(0, 1, 0.2), (1, 2, 0.5)])?;
/// let mut shots = BitStrings::new(2);
/// shots.push_ones([0, 1]); // both edges meet at node 1
/// assert!(Selection::new().select(&path, &shots, 5)?.is_empty());
/// assert_eq!(Selection::new().repair(true).select(&path, &shots, 5)?[0].edges(), [(1, 2)]);
/// # Ok::<(), matching_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Selection {
    repair: bool,
    overlap_penalty: f64,
}

impl Selection {
    /// The paper's rule.
    pub fn new() -> Self {
        Self::default()
    }

    /// Repairs an invalid string instead of dropping it: its edges of positive weight are kept,
    /// heaviest first, while they fit, and then the graph's other positive edges likewise.
    #[must_use]
    pub fn repair(mut self, repair: bool) -> Self {
        self.repair = repair;
        self
    }

    /// Prefers matchings unlike those already picked: an edge loses this share of its weight, from
    /// 0 (the default) to 1, for each picked matching that has it.
    #[must_use]
    pub fn overlap_penalty(mut self, share: f64) -> Self {
        self.overlap_penalty = share;
        self
    }

    /// Checks the settings, so that a sampler can refuse before it spends anything on shots.
    pub fn validate(&self) -> Result<(), Error> {
        let share = self.overlap_penalty;
        Error::check_setting((0.0..=1.0).contains(&share), "the overlap penalty", share, "0 to 1")
    }

    /// Up to `count` distinct, non-empty matchings, best first. Ties go to the lower edge indices.
    ///
    /// # Errors
    /// If the strings do not have one bit per edge, or a setting is out of range.
    pub fn select(
        &self,
        graph: &Graph,
        shots: &BitStrings,
        count: usize,
    ) -> Result<Vec<Matching>, Error> {
        Ok(self.select_counting(graph, shots, count)?.0)
    }

    /// As [`select`](Self::select), with the counts for [`last_round`](crate::MatchingSampler::last_round).
    ///
    /// # Errors
    /// As [`select`](Self::select).
    pub fn select_counting(
        &self,
        graph: &Graph,
        shots: &BitStrings,
        count: usize,
    ) -> Result<(Vec<Matching>, Round), Error> {
        self.validate()?;
        Error::check_length("each bit string", shots.width(), graph.edge_count())?;
        let (candidates, valid) = self.candidates(graph, shots);
        let (distinct, mut worth) = (candidates.len(), graph.weights().to_vec());
        let score = |worth: &[f64], place: usize| {
            candidates[place].iter().map(|&edge| worth[edge]).sum::<f64>()
        };
        let (mut open, mut picked) =
            (Vec::from_iter((0..distinct).map(|place| (0.0, place))), Vec::new());
        while picked.len() < count {
            // Without a penalty the order never changes. The best is last.
            if picked.is_empty() || self.overlap_penalty > 0.0 {
                for entry in &mut open {
                    entry.0 = score(&worth, entry.1);
                }
                open.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
            }
            let Some((_, best)) = open.pop() else { break };
            for &edge in &candidates[best] {
                worth[edge] -= self.overlap_penalty * graph.weights()[edge].abs();
            }
            picked.push(graph.matching_at(candidates[best].iter().copied()));
        }
        let round =
            Round { shots: shots.len(), valid, distinct, kept: picked.len(), ..Round::default() };
        Ok((picked, round))
    }

    /// The different matchings, and the number of strings that were matchings as they came.
    fn candidates(&self, graph: &Graph, shots: &BitStrings) -> (Vec<Vec<usize>>, usize) {
        let weights = graph.weights();
        let heaviest_first = |edges: &mut Vec<usize>| {
            edges.retain(|&edge| weights[edge] > 0.0);
            edges.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
        };
        let mut fillers: Vec<usize> = (0..graph.edge_count()).collect();
        heaviest_first(&mut fillers);

        // `taken[node] == attempt` marks the nodes in use, so nothing is cleared between shots.
        let mut taken = vec![0; graph.node_count()];
        let mut take = |edge: usize, attempt: usize| {
            let (u, v) = graph.edges()[edge];
            let free = taken[u] != attempt && taken[v] != attempt;
            if free {
                (taken[u], taken[v]) = (attempt, attempt);
            }
            free
        };
        let (mut distinct, mut valid) = (BTreeSet::new(), 0);
        for (shot, ones) in shots.iter().enumerate() {
            if ones.clone().all(|edge| take(edge, 2 * shot + 1)) {
                distinct.insert(ones.collect());
                valid += 1;
            } else if self.repair {
                let mut edges = ones.collect();
                heaviest_first(&mut edges);
                edges.extend(&fillers);
                edges.retain(|&edge| take(edge, 2 * shot + 2));
                edges.sort_unstable();
                distinct.insert(edges);
            }
        }
        (distinct.into_iter().filter(|edges: &Vec<usize>| !edges.is_empty()).collect(), valid)
    }
}
