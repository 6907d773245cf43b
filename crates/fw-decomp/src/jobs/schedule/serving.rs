//! The fewest terms that serve a given share, when a pair may be connected for longer than it needs.
//! The horizon is then a cover's window in which terms cost nothing.

use super::Scheduling;
use crate::jobs::cover::{Leftovers, Population};
use crate::model::{Frame, Rota, Work};
use crate::search::Heuristic;

/// One step drops at most one term in this many.
const TERMS_PER_STRIDE: usize = 16;
const FRAME: Frame = Frame {
    delay: 0.0,
    window: Some(1.0),
    switches: 1,
    whole: false,
    unit: 1.0,
    max_pairs: usize::MAX,
};

fn applies(job: &Scheduling<'_>) -> bool {
    job.run.objective.ignores_excess() && job.run.problem.full.is_empty()
}

/// Anneals at a length below the best or, while the goal is missed, at any that is allowed.
#[derive(Default)]
pub(super) struct Serve {
    /// The rotas at the length in hand, with the length that the best had.
    level: Option<(Population, usize)>,
    leftovers: Option<Leftovers>,
    /// The terms that a level leaves out, less 1.
    stride: usize,
}

impl Heuristic<Scheduling<'_>> for Serve {
    fn name(&self) -> &'static str {
        "anneal service"
    }

    fn price(&self, job: &Scheduling<'_>) -> Option<Work> {
        let (problem, best) = (job.run.problem, job.run.best().len());
        let level = self.level.as_ref().filter(|level| level.1 == best);
        let first = || Population::first_price(problem, best);
        level.map_or_else(first, |level| level.0.price(problem)).filter(|_| applies(job))
    }

    fn step(&mut self, job: &mut Scheduling<'_>, _: Work) -> Work {
        let (problem, best) = (job.run.driver.problem, job.run.best().len());
        let leftovers = self.leftovers.get_or_insert_with(|| Leftovers::new(problem, &FRAME, 1.0));
        let known = self.level.take().filter(|level| level.1 == best);
        let is_first = known.is_none();
        let (mut rotas, _) = known.unwrap_or_else(|| {
            let most = job.next_length(self.stride + 1).unwrap_or(job.run.objective.length);
            let mut rotas = Population::new(FRAME, most);
            for mix in [job.run.best(), &job.coloured] {
                rotas.admit(problem, &Rota::on_one_switch(mix.tidied()));
            }
            (rotas, best)
        });
        let (found, work) = rotas.round(&job.run, &|terms| leftovers.with(terms));
        let met = job.offer(&found.mix);
        // Bold steps while they succeed at once, and then single ones.
        self.level = (met || self.stride == 0).then_some((rotas, best));
        self.stride =
            if met && is_first { (2 * self.stride + 1).min(best / TERMS_PER_STRIDE) } else { 0 };
        work
    }
}
