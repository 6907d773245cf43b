//! What a schedule or a lottery asks of the constructions, and what it makes of them.

use matching_core::Ticks;

use super::{Scheduling, grid};
use crate::construct::{Brief, Built, Client, Grid, Peelings, Reason, Task, require};
use crate::model::{Mix, Remainder, rounding};
use crate::search::Driver;

/// A colouring serves every pair in full, and so too long. These parts of its weights are tried.
const COLOURED_SHARES: [f64; 4] = [1.0, 0.9, 0.8, 0.7];

impl<'a> Client<'a> for Scheduling<'a> {
    fn driver(&self) -> &'a Driver<'a> {
        self.run.driver
    }

    fn brief(&self) -> Brief {
        let (goal, length) = (self.run.objective, self.run.best().len());
        let has_answer = self.reached || (goal.least_error && length > 0);
        let most_terms = match (self.run.is_met(), has_answer) {
            (true, _) => length.saturating_sub(1),
            (false, true) => goal.length,
            (false, false) => usize::MAX,
        };
        let is_settled = self.run.is_proven() || (self.run.is_met() && length == 0);
        Brief { task: Task::Near(goal), has_answer, is_settled, most_terms }
    }

    fn ticks(&self) -> Option<Ticks> {
        self.fit.demand.ticks()
    }

    fn amounts(&self, grid: Grid) -> Result<Peelings, Reason> {
        let (run, ticks) = (&self.run, self.ticks());
        match grid {
            Grid::Coarse => {
                let is_own = run.objective.is_exact() && ticks.is_some() && run.problem.may_fit();
                require(!is_own, "the target leaves nothing to round")?;
                grid::coarsest(run).map(Peelings::new).ok_or("no grid meets the target")
            }
            Grid::Own => {
                require(run.problem.may_fit(), "the demand does not fit")?;
                Ok(Peelings::new(Remainder::of_ticks(&ticks.ok_or("the amounts are on no grid")?)))
            }
            Grid::Fine => {
                let is_needed = ticks.is_none() || !self.brief().has_answer;
                require(is_needed, "the demand has a grid of its own")?;
                let (load, is_lottery) = (self.fit.load(), !run.problem.full.is_empty());
                require(is_lottery || load < rounding::SLIVER, "the demand does not fit")?;
                Ok(if is_lottery { grid::fine_lottery(run, load) } else { grid::fine(run, load) })
            }
        }
    }

    fn judge(&mut self, built: Built) {
        match built {
            Built::Colouring(coloured) => {
                self.fit.note_schedule(&coloured);
                for share in COLOURED_SHARES {
                    let weights = coloured.weights.iter().map(|weight| share * weight).collect();
                    if self.offer(&Mix { weights, sets: coloured.sets.clone() }) {
                        break;
                    }
                }
                self.coloured = coloured;
            }
            Built::Terms { mix, .. } => {
                self.fit.note_schedule(&mix);
                self.offer(&mix);
            }
            Built::Window(_) => {}
            Built::Peeling(grid, peelings) => {
                self.offer(&peelings.mix());
                // The heuristics go on from a peeling that fits.
                match grid {
                    Grid::Coarse => self.coarse = Some(peelings),
                    Grid::Own if peelings.is_whole() => {
                        self.fit.note_proof();
                        self.own = Some(peelings);
                    }
                    Grid::Fine if !self.run.problem.full.is_empty() => self.own = Some(peelings),
                    Grid::Own | Grid::Fine => {}
                }
            }
        }
    }

    fn standing(&self) -> String {
        self.run.to_string()
    }
}
