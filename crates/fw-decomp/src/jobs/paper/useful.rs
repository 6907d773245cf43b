//! Which of a sampler's matchings E-FCFW keeps.

use std::collections::HashSet;

use crate::model::{EdgeSet, Mix, Problem, rounding};

/// A matching whose squared length is below this, once the terms in use are projected out, is a
/// combination of them.
const DEPENDENT: f64 = 1e-9;
/// Matchings are chosen in batches of this size, to complement each other. Each batch starts afresh,
/// since only a few matchings can become terms in one round.
const BATCH: usize = 5;

/// Which of a sampler's matchings E-FCFW keeps in each round.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Select {
    /// The heaviest under the residual, as in the paper.
    #[default]
    Heaviest,
    /// Of all that the sampler saw, those that are new and would remove the most error, each given
    /// the ones before it (orthogonal matching pursuit). Matchings that have at least as many edges
    /// as a term must have on average come first, and among those the maximal ones.
    Useful,
}

struct Candidate {
    set: EdgeSet,
    /// Its size, up to the mean size of a term, and whether it is maximal.
    tier: (usize, bool),
    /// The longest that it can run without serving a pair too much.
    longest: f64,
    /// Its squared length, once the terms in use are projected out.
    across: f64,
    /// Its squared length, once this batch's choices are projected out too.
    across_batch: f64,
}

impl Candidate {
    /// The squared error that it would remove. Below 0 if it would need a negative weight.
    fn gain(&self, residual: &[f64]) -> f64 {
        if self.across_batch <= DEPENDENT {
            return f64::NEG_INFINITY;
        }
        let pull = along(&self.set, residual);
        let weight = (pull / self.across_batch).min(self.longest);
        pull.signum() * weight * (2.0 * pull - weight * self.across_batch)
    }
}

/// The `count` most useful of some matchings. `mix` has the terms in use, which leave `residual`.
pub(super) fn most_useful(
    problem: &Problem,
    mut sets: Vec<EdgeSet>,
    (pool, mix): (&[EdgeSet], &Mix),
    residual: &[f64],
    count: usize,
) -> Vec<EdgeSet> {
    let pooled = HashSet::<&EdgeSet>::from_iter(pool);
    sets.retain(|set| !pooled.contains(set));
    let mut basis = Vec::new();
    for set in &mix.sets {
        basis.extend(new_direction(&basis, set, residual.len()));
    }
    let (in_use, mut candidates) = (basis.len(), candidates(problem, sets, &basis));
    let (mut kept, mut left) = (Vec::new(), Vec::new());
    while kept.len() < count {
        if kept.len() % BATCH == 0 {
            basis.truncate(in_use);
            left = residual.to_vec();
            for candidate in &mut candidates {
                candidate.across_batch = candidate.across;
            }
        }
        let ranks = candidates.iter().enumerate().map(|(at, one)| (one.tier, one.gain(&left), at));
        let Some((.., best)) = ranks.max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))) else {
            break;
        };
        let set = candidates.swap_remove(best).set;
        if let Some(direction) = new_direction(&basis, &set, left.len()) {
            project_out(&mut left, &direction);
            for candidate in &mut candidates {
                candidate.across_batch -= along(&candidate.set, &direction).powi(2);
            }
            basis.push(direction);
        }
        kept.push(set);
    }
    kept
}

fn candidates(problem: &Problem, sets: Vec<EdgeSet>, basis: &[Vec<f64>]) -> Vec<Candidate> {
    // The weights sum to at most 1, so the total demand is at most the mean size of the terms.
    let mean_size = (problem.total_demand() * (1.0 - rounding::FEW_DIGITS)).ceil() as usize;
    let (mut candidates, mut is_busy) = (Vec::new(), vec![false; problem.nodes()]);
    for set in sets {
        is_busy.fill(false);
        for (u, v) in set.iter().map(|&edge| problem.ends(edge)) {
            (is_busy[u], is_busy[v]) = (true, true);
        }
        let is_maximal = problem.graph.edges().iter().all(|&(u, v)| is_busy[u] || is_busy[v]);
        let spanned: f64 = basis.iter().map(|direction| along(&set, direction).powi(2)).sum();
        let across = set.len() as f64 - spanned;
        candidates.push(Candidate {
            tier: (set.len().min(mean_size), is_maximal),
            longest: set.iter().map(|&edge| problem.demand()[edge as usize]).fold(1.0, f64::min),
            across,
            across_batch: across,
            set,
        });
    }
    candidates
}

fn along(set: &EdgeSet, vector: &[f64]) -> f64 {
    set.iter().map(|&edge| vector[edge as usize]).sum()
}

fn project_out(vector: &mut [f64], direction: &[f64]) {
    let length: f64 = direction.iter().zip(&*vector).map(|(a, b)| a * b).sum();
    for (value, part) in vector.iter_mut().zip(direction) {
        *value -= length * part;
    }
}

/// The unit vector that a matching adds to an orthonormal basis, if any (Gram-Schmidt).
fn new_direction(basis: &[Vec<f64>], set: &EdgeSet, edges: usize) -> Option<Vec<f64>> {
    let mut vector = vec![0.0; edges];
    for &edge in set {
        vector[edge as usize] = 1.0;
    }
    for direction in basis {
        project_out(&mut vector, direction);
    }
    let squares: f64 = vector.iter().map(|value| value * value).sum();
    (squares > DEPENDENT).then(|| vector.into_iter().map(|value| value / squares.sqrt()).collect())
}
