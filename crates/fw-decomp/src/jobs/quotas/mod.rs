//! Lotteries with quotas: few allocations whose mix is a matrix of chances.

mod draw;
mod network;
mod peel;

use rand::RngExt;

pub(crate) use draw::draw;
pub(crate) use network::{NOISE, QuotaNetwork};
use peel::{ARC_WORK, Taste, peel};

use crate::jobs::exact::merged;
use crate::model::{Goal, Mix, Problem, Remainder, Terms, Work, rng, rounding};
use crate::search::{Allowance, Driver, Heuristic, Interrupt, Job, Run, Search, threads};
use crate::weights::toward_least_error;

/// The demand's own grid is taken if it is at most this many times as fine as the target needs.
const OWN_GRID_LEAD: i64 = 8;
/// The coarse grids that are tried, each twice as fine as the last.
const SCALES: u32 = 5;
/// The finest grid is peeled until this part of the allowed error is left.
const DUST: f64 = 0.25;
/// Cells move by at most this part of the allowed error, which leaves a margin for rounding.
const SURE_REACH: f64 = 0.999;
/// The work of effort 1 and of the default, in runs of the start, and their limits.
const THOROUGH_RUNS: f64 = 2000.0;
const MAX_WORK: Work = 6e9;
const QUICK_RUNS: f64 = 100.0;
const MAX_QUICK_WORK: Work = 6e8;
/// The [`Taste::shift`] of the start.
const FIRST_SHIFT: f64 = 0.1;
/// The runs in a step: a fixed number, so that the result does not depend on the threads.
const RUNS: u64 = 2;

struct Allocating<'a> {
    run: Run<'a>,
    network: &'a QuotaNetwork,
    start: Remainder,
    /// The ticks that a peeling may leave.
    dust: i64,
    /// The shortest whole peeling, in the order that it was made.
    terms: Terms,
}

impl Job for Allocating<'_> {
    type Objective = Goal;

    fn run(&self) -> &Run<'_> {
        &self.run
    }
}

impl Allocating<'_> {
    /// Offers as few of a peeling's heaviest terms as will do.
    fn offer(&mut self, terms: &Terms, scale: i64) {
        let mut mix = Mix::of_ticks(&merged(terms.clone()), scale as f64);
        while self.run.consider(&mix).is_met {
            mix.remove(mix.len() - 1);
        }
    }

    fn run_work(&self, terms: usize) -> Work {
        ARC_WORK * (terms * self.network.arcs.len()) as f64
    }
}

/// Keeps a beginning of the best peeling, and peels the rest afresh with another taste.
struct Repeel {
    runs: u64,
}

impl Heuristic<Allocating<'_>> for Repeel {
    fn name(&self) -> &'static str {
        "peel allocations again"
    }

    fn price(&self, job: &Allocating<'_>) -> Option<Work> {
        (job.terms.len() > 2).then(|| RUNS as f64 * job.run_work(job.terms.len() / 2))
    }

    fn step(&mut self, job: &mut Allocating<'_>, _: Work) -> Work {
        let (network, seed, interrupt) = (job.network, job.run.seed, job.run.interrupt);
        let (start, best, dust) = (&job.start, &job.terms, job.dust);
        let run = |number: u64| {
            let mut rng = rng(seed, number);
            let kept = (rng.random::<f64>().powi(2) * (best.len() - 2) as f64) as usize;
            let mut rest = start.clone();
            for (cells, ticks) in &best[..kept] {
                let served = network.flows(cells.iter().map(|&cell| (cell as usize, *ticks)));
                for (left, served) in rest.amounts.iter_mut().zip(served) {
                    *left -= served;
                }
                rest.horizon -= ticks;
            }
            let taste = Taste {
                shift: 10f64.powf(rng.random_range(-3.0..0.5)),
                noise: rng.random::<f64>().powi(2),
                dust,
            };
            let ending = peel(network, rest, taste, best.len() - kept, &mut rng, interrupt);
            (ending.len(), [&best[..kept], &ending].concat())
        };
        let found: Vec<_> = threads::map(self.runs..self.runs + RUNS, run);
        self.runs += RUNS;
        let work = found.iter().map(|run| job.run_work(run.0)).sum();
        for (_, terms) in found {
            job.offer(&terms, job.start.horizon);
            // An equal one takes over, so that the search drifts.
            if terms.len() <= job.terms.len()
                && terms.iter().map(|term| term.1).sum::<i64>() + dust >= job.start.horizon
            {
                job.terms = terms;
            }
        }
        work
    }
}

/// How close each chance must come.
fn window(problem: &Problem, goal: &Goal) -> f64 {
    if goal.least_error { rounding::FEW_DIGITS } else { goal.window(problem.edges()).min(1.0) }
}

/// The grids to peel, each with the ticks that may be left of it. A coarse one has few values to
/// tell apart. Only the demand's own, or the finest, keeps equal the chances that a mix made equal.
fn grids(
    problem: &Problem,
    network: &QuotaNetwork,
    goal: &Goal,
    own_scale: Option<i64>,
) -> Vec<(Remainder, i64)> {
    let (chances, window) = (problem.demand(), window(problem, goal));
    let is_close = |whole: &Remainder| goal.least_error || goal.is_met(whole.misfit(chances));
    let finest = network.finest_scale(chances);
    let mended = network.mended(chances, SURE_REACH * window, is_close).or_else(|| {
        let ranges = network.ranges(chances, 0.0);
        network.in_ticks(chances, &ranges, finest, finest >> 32).map(|flows| (ranges, flows))
    });
    let Some((ranges, fine)) = mended else { return Vec::new() };
    let moved = fine.misfit(chances).worst;
    let coarsest = (0.5 / window).clamp(1.0, finest as f64) as i64;
    let own = own_scale.filter(|&scale| scale <= OWN_GRID_LEAD.saturating_mul(coarsest));
    let finer = (0..SCALES).map(|doublings| (coarsest << doublings).min(finest));
    let in_ticks = |scale: i64| {
        let reach = (window.min(2.0 * moved + NOISE) * scale as f64) as i64;
        network.in_ticks(chances, &ranges, scale, reach).filter(is_close)
    };
    let coarse = own.into_iter().chain(finer).find_map(in_ticks);
    let mut grids = Vec::from_iter(coarse.map(|flows| (flows, 0)));
    if grids.is_empty() || own.is_none() {
        grids.push((fine, (DUST * (window - moved).max(0.0) * finest as f64) as i64));
    }
    grids
}

/// A term gives a quota at most its ceiling of cells, and each cell that the goal cannot spare
/// needs some term. `k` terms give at most `2^k` different chances.
pub(crate) fn lower_bound(problem: &Problem, network: &QuotaNetwork, goal: &Goal) -> usize {
    let (chances, reach) =
        (problem.demand(), goal.worst.min(goal.squares.sqrt()).max(goal.rounding));
    let needed =
        chances.iter().map(|&chance| usize::from(chance > reach * (1.0 + rounding::MARGIN)));
    let counts = network.flows(needed.enumerate()).into_iter().zip(network.ranges(chances, 0.0));
    let by_places =
        counts.map(|(cells, (_, most))| cells.div_ceil(most.max(1) as usize)).fold(1, usize::max);
    let mut values = chances.to_vec();
    values.sort_unstable_by(|a, b| b.total_cmp(a));
    (by_places..).find(|&k| !crate::bounds::too_few_levels(&values, k, goal)).unwrap_or(by_places)
}

/// The allocations, heaviest first. The goal has its lower bound.
pub(crate) fn solve<'a>(
    driver: &'a Driver<'a>,
    network: &'a QuotaNetwork,
    goal: Goal,
    own_scale: Option<i64>,
) -> Mix {
    let run = Run::new(driver, Goal { has_quotas: true, ..goal });
    let start = Remainder::new(Vec::new(), 0);
    let mut job = Allocating { run, network, start, dust: 0, terms: Terms::new() };
    for (start, dust) in grids(driver.problem, network, &goal, own_scale) {
        let peeled = |most, interrupt| {
            let taste = Taste { shift: FIRST_SHIFT, noise: 0.0, dust };
            peel(network, start.clone(), taste, most, &mut rng(driver.seed, u64::MAX), interrupt)
        };
        let is_first = job.terms.is_empty();
        let most = if job.run.score().is_met { job.terms.len() } else { usize::MAX };
        let mut terms = peeled(most, driver.interrupt);
        if terms.is_empty() && is_first {
            // However soon it is stopped, there is something to draw.
            terms = peeled(1, Interrupt::default());
        }
        let gains = job.run.gains();
        job.offer(&terms, start.horizon);
        if is_first || job.run.gains() > gains {
            (job.start, job.dust, job.terms) = (start, dust, terms);
        }
    }
    job.run.report_start();
    let run = job.run_work(job.terms.len());
    let (quick, thorough) =
        ((QUICK_RUNS * run).min(MAX_QUICK_WORK), (THOROUGH_RUNS * run).min(MAX_WORK));
    Search::new(Allowance { quick, thorough }).with(1.0, Repeel { runs: 0 }).finish(&mut job);
    if !driver.is_stopped() {
        let best = job.run.best().clone();
        toward_least_error(driver.problem, &best, |mix| job.run.consider(mix).is_met);
    }
    job.run.into_best()
}
