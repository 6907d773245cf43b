//! Gives each term in turn the best matching there is, given the others, and then fits the weights.
//!
//! One such pass moves every edge at once, so on a large demand it gets further than annealing does
//! in the same time.

use super::Scheduling;
use super::shorten::Squares;
use crate::model::{Matcher, Mix, Work};
use crate::search::{Cost, Heuristic};
use crate::weights::{MAX_REFIT, Pool};

/// A descent ends when a pass leaves more than this part of the energy.
const STALLED: f64 = 0.985;

#[derive(Default)]
pub(super) struct Rematch {
    /// The descent in hand, its length, and its energy.
    descent: Option<(Mix, usize, f64)>,
    /// The terms that the next descent from the best leaves out, less 1.
    stride: usize,
    /// The length of the best when that last failed at a stride of one term.
    failed_at: usize,
    seeds_used: usize,
}

impl Heuristic<Scheduling<'_>> for Rematch {
    fn name(&self) -> &'static str {
        "rematch"
    }

    fn price(&self, job: &Scheduling<'_>) -> Option<Work> {
        let (problem, length) = (job.run.problem, job.next_length(1)?);
        let has_start = self.descent.is_some()
            || self.seeds_used < job.seeds.len()
            || job.run.best().len() != self.failed_at;
        (has_start && length <= MAX_REFIT && !job.run.objective.ignores_excess())
            .then(|| length as f64 * Matcher::work(problem) + Pool::work(problem, length))
    }

    fn step(&mut self, job: &mut Scheduling<'_>, budget: Work) -> Work {
        let (problem, best) = (job.run.driver.problem, job.run.best().len());
        let Some(length) = job.next_length(self.stride + 1) else { return 0.0 };
        let is_current = |descent: &(Mix, usize, f64)| descent.1 < best || !job.run.is_met();
        let (mut mix, length, before) =
            self.descent.take().filter(is_current).unwrap_or_else(|| {
                let seed = job.seeds.get(self.seeds_used);
                self.seeds_used += usize::from(seed.is_some());
                let start = job.truncated(seed.unwrap_or(job.run.best()), length);
                let length = if seed.is_some() { 0 } else { length };
                (start, length, f64::INFINITY)
            });

        let (cost, mut matcher) = (Squares::new(problem, &job.run.objective), Matcher::default());
        let mut left = mix.residual(problem.demand());
        for (set, &weight) in
            mix.sets.iter_mut().zip(&mix.weights).take_while(|_| !job.run.is_stopped())
        {
            set.iter().for_each(|&edge| left[edge as usize] += weight);
            let gain = |edge: usize| cost.of(left[edge]) - cost.of(left[edge] - weight);
            if problem.full.contains(&true) {
                let most = (0..left.len())
                    .fold(f64::MIN_POSITIVE, |most, edge| gain(edge).abs().max(most));
                *set =
                    matcher.serving_all(problem, |edge| gain(edge) / most).unwrap_or(set.clone());
            } else {
                *set = matcher.heaviest(problem, &[], gain);
            }
            set.iter().for_each(|&edge| left[edge as usize] -= weight);
        }
        let wanted =
            problem.demand().iter().zip(&left).map(|(all, &left)| all - cost.forgiven(left));
        mix = Pool::refit(&Vec::from_iter(wanted), &mix);
        let energy: f64 =
            mix.residual(problem.demand()).into_iter().map(|left| cost.of(left)).sum();

        if job.offer(&mix) && job.run.best().len() < best {
            self.stride = 2 * self.stride + 1;
        } else if energy < STALLED * before {
            self.descent = Some((mix, length, energy));
        } else if length > 0 {
            self.failed_at = if self.stride == 0 { job.run.best().len() } else { 0 };
            self.stride /= 4;
        }
        budget
    }
}
