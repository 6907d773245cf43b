//! What a cover asks of the constructions, and what it makes of them.

use super::Covering;
use crate::construct::{
    Brief, Built, Client, Grid, Peelings, Reason, Task, colouring, in_ticks, require,
};
use crate::jobs::exact::Peels;
use crate::model::rounding::LONG_SUM;
use crate::model::{Mix, Remainder};
use crate::search::Driver;

/// A fine grid leaves room for ticks to be subdivided by this factor.
const SUBDIVISION_ROOM: f64 = 64.0;

impl Covering<'_> {
    /// An exact peeling with more terms than this would not fit in the best makespan, or in the window.
    fn most_exact_terms(&self) -> usize {
        let (frame, best) = (self.frame, self.run.score());
        let time = frame.window.unwrap_or(best.makespan) * frame.switches as f64;
        match time - self.floors.horizon * (1.0 - LONG_SUM) {
            _ if best.length == 0 => usize::MAX,
            spare if spare < 0.0 => 0,
            spare if frame.delay > 0.0 => (spare / frame.delay) as usize,
            _ if self.run.is_proven() => best.length - 1,
            _ => usize::MAX,
        }
    }

    /// Ticks that are rounded up, and so small or so whole that one more in the horizon is no loss.
    fn rounded_up(&self) -> Peelings {
        let makespan = SUBDIVISION_ROOM * self.floors.horizon;
        let (amounts, tick) = in_ticks(self.run.problem, &self.frame, makespan);
        let horizon = (2.0 * (self.floors.horizon / tick).ceil()) as i64;
        let load = self.run.problem.loads(|edge| amounts.amounts[edge]).into_iter().max();
        let horizon = horizon.max(2 * load.unwrap_or(0));
        Peelings::at_scale(1.0 / tick, Remainder { horizon, ..amounts })
    }

    /// The demand's own ticks, or its slots, in the least whole horizon that is known to be needed.
    pub(super) fn own_amounts(&self) -> Result<Peelings, Reason> {
        if self.frame.whole {
            return Ok(self.rounded_up());
        }
        let ticks = self.demand.ticks().ok_or("the amounts are on no grid")?;
        let (problem, amounts) = (self.run.problem, Remainder::of_ticks(&ticks).amounts);
        // A window may have cut the larger demands, so the smallest tells what a tick is.
        let least_time = problem.demand().iter().copied().fold(f64::INFINITY, f64::min);
        let scale = amounts.iter().min().map_or(1.0, |&ticks| ticks as f64 / least_time);
        let load = problem.loads(|edge| i128::from(amounts[edge])).into_iter().max().unwrap_or(0);
        require(load < Remainder::MAX_HORIZON.into(), "the amounts have too many digits")?;
        let horizon = (self.floors.horizon * scale * (1.0 - LONG_SUM)).ceil() as i64;
        Ok(Peelings::at_scale(scale, Remainder::new(amounts, horizon.max(load as i64))))
    }

    /// The same in the parts of a tick in which an odd set's horizon is whole.
    fn fine_amounts(&self) -> Result<Peelings, Reason> {
        let Ok(own) = self.own_amounts() else { return Ok(self.rounded_up()) };
        let horizon = self.floors.horizon * own.scale;
        let is_whole = |parts: &i64| {
            let ticks = horizon * *parts as f64;
            (ticks - ticks.round()).abs() <= 2.0 * LONG_SUM * ticks
        };
        let parts = (1..=self.run.problem.nodes() as i64 / 2).find(is_whole).unwrap_or(1);
        let may_gain = !self.frame.whole && parts > 1 && self.frame.delay * own.scale < 1.0;
        let finer = own.start.subdivided(parts).filter(|_| may_gain);
        let amounts = finer.ok_or("the demand has a grid of its own")?.amounts;
        let horizon = (horizon * parts as f64).round() as i64;
        Ok(Peelings::at_scale(own.scale * parts as f64, Remainder::new(amounts, horizon)))
    }

    /// Whatever was interrupted is finished by colouring, unless there is a cover already.
    fn offer_terms(&mut self, mut mix: Mix, is_whole: bool) {
        let (problem, interrupt) = (self.run.problem, self.run.interrupt);
        if !is_whole {
            if self.run.score().length > 0 {
                return;
            }
            let rest = colouring::cover(problem, &mix.residual(problem.demand()), interrupt);
            mix.sets.extend(rest.sets);
            mix.weights.extend(rest.weights);
        }
        self.offer_whole(mix);
    }
}

impl<'a> Client<'a> for Covering<'a> {
    fn driver(&self) -> &'a Driver<'a> {
        self.run.driver
    }

    fn brief(&self) -> Brief {
        let (frame, best) = (self.frame, self.run.score());
        let has_answer = best.length > 0;
        let is_whole = has_answer && frame.window.is_none();
        let over_bound =
            if is_whole { best.makespan / self.run.objective.enough } else { f64::INFINITY };
        // With no delay, the least makespan may still be had in fewer terms.
        let is_short = frame.delay > 0.0 || best.length <= self.floors.fewest;
        Brief {
            task: Task::Cover { frame, horizon: self.floors.horizon, over_bound },
            has_answer,
            is_settled: self.run.is_proven() && is_short,
            most_terms: self.most_exact_terms(),
        }
    }

    fn amounts(&self, grid: Grid) -> Result<Peelings, Reason> {
        match grid {
            Grid::Own => self.own_amounts(),
            Grid::Coarse => Err("the job allows no rounding"),
            Grid::Fine => self.fine_amounts(),
        }
    }

    fn judge(&mut self, built: Built) {
        match built {
            Built::Colouring(mix) => self.offer_whole(mix),
            Built::Terms { mix, is_whole } => self.offer_terms(mix, is_whole),
            Built::Window(rota) => self.offer_settled(rota),
            Built::Peeling(_, peelings) => self.offer_terms(peelings.mix(), peelings.best.complete),
        }
    }

    fn standing(&self) -> String {
        self.run.to_string()
    }
}

impl Peels for Covering<'_> {
    fn peelings(&self, grid: Grid) -> Option<&Peelings> {
        self.own.as_ref().filter(|_| grid == Grid::Own)
    }

    fn update(&mut self, _: Grid, change: impl FnOnce(&mut Peelings)) {
        let Some(mut own) = self.own.take() else { return };
        change(&mut own);
        self.offer_terms(own.mix(), own.best.complete);
        self.own = Some(own);
    }

    fn most_terms(&self, _: Grid) -> usize {
        self.most_exact_terms()
    }
}
