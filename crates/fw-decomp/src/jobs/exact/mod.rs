//! Exact schedules, in whole ticks.

mod grid;
mod heuristics;
mod slivers;

pub(crate) use grid::{fitted_to, full_nodes};
pub(crate) use heuristics::{Recover, Widen};
pub(crate) use slivers::Slivers;

use crate::bounds::TwoNodes;
use crate::construct::{self, Brief, Built, Client, Grid, Peelings, Reason, Task, require};
use crate::model::{EdgeSet, Goal, Remainder, Status, Terms, Work};
use crate::peel::Peeling;
use crate::polytope::Feasibility;
use crate::search::{Allowance, Driver, Heuristic, Job, Run, Search};

/// Effort 1 is worth this much. A tiny demand is searched through sooner, and a large one needs
/// more for even a narrow beam, up to the last figure.
const USUAL_WORK: Work = 5e9;
const TINY_WORK_PER_EDGE_SQUARED: Work = 3e6;
const LARGE_WORK_PER_EDGE: Work = 5e6;
const MAX_WORK: Work = 1e10;
/// The default gets this much for each edge, up to a limit.
const QUICK_WORK_PER_EDGE: Work = 6e5;
const MAX_QUICK_WORK: Work = 3e8;

/// A schedule in whole ticks, heaviest term first.
pub(crate) struct Whole {
    pub terms: Terms,
    pub scale: u64,
    pub status: Status,
    pub lower_bound: usize,
}

/// A job that wants peelings. The exact heuristics serve any such.
pub(crate) trait Peels: Job {
    /// The search on one of the job's grids, unless it has none of that kind.
    fn peelings(&self, grid: Grid) -> Option<&Peelings>;

    /// Lets a heuristic change that search, and takes up its best.
    fn update(&mut self, grid: Grid, change: impl FnOnce(&mut Peelings));

    /// A peeling with more terms than this would be of no use.
    fn most_terms(&self, grid: Grid) -> usize;
}

struct Exact<'a> {
    /// The goal is set around the amounts, so that it is met by any whole peeling.
    run: Run<'a>,
    peelings: Peelings,
}

impl<'a> Exact<'a> {
    fn started(driver: &'a Driver<'a>, goal: Goal, amounts: Remainder) -> Self {
        let mut job = Self { run: Run::new(driver, goal), peelings: Peelings::new(amounts) };
        // Nothing is deferred: there is one construction that applies, unless the colouring does.
        construct::start(&mut job);
        job
    }
}

impl<'a> Client<'a> for Exact<'a> {
    fn driver(&self) -> &'a Driver<'a> {
        self.run.driver
    }

    fn brief(&self) -> Brief {
        let has_answer = self.peelings.is_whole();
        let most_terms = if has_answer { self.most_terms(Grid::Own) } else { usize::MAX };
        Brief { task: Task::Exact, has_answer, is_settled: self.run.is_proven(), most_terms }
    }

    fn amounts(&self, grid: Grid) -> Result<Peelings, Reason> {
        require(grid == Grid::Own, "the job allows no rounding")?;
        Ok(Peelings::new(self.peelings.start.clone()))
    }

    fn judge(&mut self, built: Built) {
        let found = match built {
            Built::Peeling(_, peelings) => peelings.best,
            Built::Colouring(mix) => {
                let amounts = &self.peelings.start.amounts;
                let timed = |set: EdgeSet| Some((*amounts.get(*set.first()? as usize)?, set));
                let terms = mix.sets.into_iter().filter_map(timed).map(|(ticks, set)| (set, ticks));
                Peeling { terms: terms.collect(), complete: true, ..Peeling::default() }
            }
            Built::Terms { .. } | Built::Window(_) => return,
        };
        if !found.complete || adds_up(&self.peelings.start, &found) {
            self.update(Grid::Own, |peelings| peelings.offer(found));
        }
    }

    fn standing(&self) -> String {
        self.run.to_string()
    }
}

impl Job for Exact<'_> {
    type Objective = Goal;

    fn run(&self) -> &Run<'_> {
        &self.run
    }
}

impl Peels for Exact<'_> {
    fn peelings(&self, _: Grid) -> Option<&Peelings> {
        Some(&self.peelings)
    }

    fn update(&mut self, _: Grid, change: impl FnOnce(&mut Peelings)) {
        let before = (self.peelings.best.complete, self.peelings.best.terms.len());
        change(&mut self.peelings);
        if before != (self.peelings.best.complete, self.peelings.best.terms.len()) {
            self.run.offer(&self.peelings.mix());
        }
    }

    fn most_terms(&self, _: Grid) -> usize {
        let best = &self.peelings.best;
        // A peeling on the demand's own grid is worth many more terms.
        let edges = self.peelings.start.amounts.len();
        if best.complete && best.subdivision == 1 {
            best.terms.len().saturating_sub(1)
        } else {
            best.terms.len() + edges
        }
    }
}

impl Heuristic<Exact<'_>> for TwoNodes {
    fn name(&self) -> &'static str {
        "two-node bound"
    }

    fn price(&self, job: &Exact<'_>) -> Option<Work> {
        self.next_work().filter(|_| job.run.objective.is_exact())
    }

    fn step(&mut self, job: &mut Exact<'_>, _: Work) -> Work {
        self.raise(job.run.driver.problem, &mut job.run.objective.lower_bound)
    }
}

fn allowance(edges: usize) -> Allowance {
    let edges = edges as f64;
    let small = (TINY_WORK_PER_EDGE_SQUARED * edges * edges).min(USUAL_WORK);
    let thorough = small.max((LARGE_WORK_PER_EDGE * edges).min(MAX_WORK));
    Allowance { quick: (QUICK_WORK_PER_EDGE * edges).min(MAX_QUICK_WORK), thorough }
}

pub(crate) fn solve<'a>(driver: &'a Driver<'a>, goal: Goal, fit: &Feasibility<'_>) -> Whole {
    let (problem, ticks) = (driver.problem, fit.demand.ticks());
    // A peeling that fits spares the flows that would tell whether the demand does.
    let own = ticks.as_ref().filter(|_| problem.may_fit()).map(Remainder::of_ticks);
    let own = own.map(|amounts| Exact::started(driver, goal, amounts));
    if own.as_ref().is_some_and(|job| job.peelings.is_whole()) {
        fit.note_proof();
    }
    let mut job = own.filter(|_| fit.load() <= 1.0).unwrap_or_else(|| {
        // The goal's bound holds only for the demand as given.
        let amounts = grid::whole_amounts(driver, ticks.as_ref(), fit.load());
        Exact::started(driver, grid::goal_around(problem, &amounts), amounts)
    });
    let goal = job.run.objective;
    job.run.report_start();
    if driver.searches() && !job.run.is_proven() {
        Search::new(allowance(problem.edges()))
            .with(1.0, Recover::new(problem))
            .with(1.0, TwoNodes::new(problem, goal))
            .with(1.0, Widen::mixes())
            .with(2.0, Widen::new(Grid::Own))
            .with(2.0, Slivers::new(Grid::Own))
            .finish(&mut job);
    }

    let Peelings { start, best, .. } = job.peelings;
    let status = match (adds_up(&start, &best), ticks) {
        (true, Some(_)) => Status::Converged,
        (true, None) => Status::Rounded,
        (false, _) => driver.stop_reason().unwrap_or(Status::Stalled),
    };
    let scale = (start.horizon * best.subdivision) as u64;
    Whole { terms: merged(best.terms), scale, status, lower_bound: job.run.objective.lower_bound }
}

/// The final check: the terms leave not one tick, and take none too many.
fn adds_up(start: &Remainder, peeling: &Peeling) -> bool {
    start.subdivided(peeling.subdivision).is_some_and(|mut left| {
        for (set, ticks) in &peeling.terms {
            left.take(set, *ticks);
        }
        left.horizon >= 0 && left.amounts.iter().all(|&ticks| ticks == 0)
    })
}

/// Each matching once, heaviest first.
pub(crate) fn merged(mut terms: Terms) -> Terms {
    terms.sort();
    let mut merged = Terms::new();
    for (set, ticks) in terms {
        match merged.last_mut() {
            Some((last, total)) if *last == set => *total += ticks,
            _ => merged.push((set, ticks)),
        }
    }
    merged.sort_by_key(|&(_, ticks)| std::cmp::Reverse(ticks));
    merged
}
