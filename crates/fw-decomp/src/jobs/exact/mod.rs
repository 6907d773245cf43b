//! Exact schedules, in whole ticks.

mod grid;
mod heuristics;
mod slivers;

use matching_core::Demand;

pub(crate) use grid::{Grid, fitted_to, full_nodes};
pub(crate) use heuristics::{Recover, Widen};
pub(crate) use slivers::Slivers;

use crate::bounds::TwoNodes;
use crate::model::{Goal, Mix, Problem, Remainder, Status, Terms, Work};
use crate::peel::{Beam, Guide, Peeler, Peeling, Rule};
use crate::search::{Allowance, Driver, Heuristic, Interrupt, Job, Run, Search};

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

/// The search for a short peeling of whole amounts that fit.
#[derive(Debug)]
pub(crate) struct Peelings {
    pub start: Remainder,
    pub best: Peeling,
    /// The terms of a mix that gave itself away, and what they leave.
    recovered: Option<(Terms, Remainder)>,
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

impl Peelings {
    pub fn new(start: Remainder) -> Self {
        Self { start, best: Peeling::default(), recovered: None }
    }

    pub fn offer(&mut self, found: Peeling) {
        if found.is_better_than(&self.best) {
            self.best = found;
        }
    }

    pub fn mix(&self) -> Mix {
        Mix::of_ticks(&self.best.terms, self.start.horizon as f64 * self.best.subdivision as f64)
    }
}

/// The sure start. The peeler minds only the nodes, which is enough on a bipartite demand. Where an
/// odd set stops it, a beam that checks them after each term starts again.
pub(crate) fn start(problem: &Problem, from: &Remainder, interrupt: Interrupt<'_>) -> Peeling {
    let peeled = Peeler::new(problem, from, Rule::EXACT).peel(interrupt);
    if peeled.complete || interrupt.is_due() {
        return peeled;
    }
    let checked = Beam::exact(problem, Guide::EXACT, interrupt).search(from, 1, usize::MAX, 0);
    if checked.is_better_than(&peeled) { checked } else { peeled }
}

struct Exact<'a> {
    /// The goal is set around the amounts, so that it is met by any whole peeling.
    run: Run<'a>,
    peelings: Peelings,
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
            best.terms.len() - 1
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

/// `load` is the horizons that the demand needs, or 1 if it fits.
pub(crate) fn solve<'a>(driver: &'a Driver<'a>, demand: &Demand, goal: Goal, load: f64) -> Whole {
    let (problem, ticks) = (driver.problem, demand.ticks());
    let amounts = grid::whole_amounts(driver, ticks.as_ref(), load);
    // The goal's bound holds only for the demand as given.
    let goal =
        if ticks.is_some() && load <= 1.0 { goal } else { grid::goal_around(problem, &amounts) };
    let mut job = Exact { run: Run::new(driver, goal), peelings: Peelings::new(amounts) };
    job.update(Grid::Own, |found| found.offer(start(problem, &found.start, driver.interrupt)));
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
