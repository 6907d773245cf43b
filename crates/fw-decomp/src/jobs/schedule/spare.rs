//! Dropping the terms that a target can spare.

use crate::model::{Misfit, Mix};
use crate::search::Run;

/// The best mix without each term that its goal can spare, lightest first, in one pass over the
/// terms. `None` if it can spare none.
pub(super) fn without_spare_terms(run: &Run<'_>) -> Option<Mix> {
    let (mut mix, goal) = (run.best().clone(), run.objective);
    let mut residual = mix.residual(run.problem.demand());
    let mut misfit = Misfit::of(&residual);
    let served = |term: usize| mix.weights[term] * mix.sets[term].len() as f64;
    let mut order = Vec::from_iter(0..mix.len());
    order.sort_by(|&a, &b| served(a).total_cmp(&served(b)));
    for term in order {
        let (edges, weight) = (mix.sets[term].iter().map(|&edge| edge as usize), mix.weights[term]);
        let mut without = misfit;
        for before in edges.clone().map(|edge| residual[edge]) {
            let after = before + weight;
            without.squares += after * after - before * before;
            without.worst = without.worst.max(after.abs());
            without.lacking += after.max(0.0) - before.max(0.0);
        }
        if goal.is_met(without) {
            for edge in edges {
                residual[edge] += weight;
            }
            (misfit, mix.weights[term]) = (without, 0.0);
        }
    }
    mix.weights.contains(&0.0).then_some(mix)
}
