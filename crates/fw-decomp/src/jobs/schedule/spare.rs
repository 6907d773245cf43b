//! Dropping the terms that a target can spare.

use super::Scheduling;
use crate::model::{Misfit, Mix, Work};
use crate::search::{Heuristic, Run};
use crate::weights::Pool;

/// Keeps as few of a new best's heaviest terms as will do, with their weights or with fitted ones.
#[derive(Default)]
pub(super) struct DropLightest {
    /// The length at which it last failed.
    failed_at: usize,
    stride: usize,
}

impl Heuristic<Scheduling<'_>> for DropLightest {
    fn name(&self) -> &'static str {
        "drop lightest"
    }

    fn price(&self, job: &Scheduling<'_>) -> Option<Work> {
        let length = job.run.best().len();
        (job.run.is_met() && length != self.failed_at).then(|| Pool::work(job.run.problem, length))
    }

    fn step(&mut self, job: &mut Scheduling<'_>, budget: Work) -> Work {
        let length = job.run.best().len();
        let heaviest = job.run.best().first(length.saturating_sub(self.stride + 1));
        let refit = |job: &Scheduling<'_>| Pool::refit(job.run.problem.demand(), &heaviest);
        if job.offer(&heaviest)
            || (length <= job.run.problem.limits.refitted_terms && job.offer(&refit(job)))
        {
            self.stride = 2 * self.stride + 1;
        }
        if job.run.best().len() == length {
            self.failed_at = if self.stride == 0 { length } else { 0 };
            self.stride /= 4;
        }
        budget
    }
}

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
