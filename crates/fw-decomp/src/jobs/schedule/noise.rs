//! Recovers a mix of few matchings from amounts that a solver or a short float has blurred.
//!
//! Copies of one weight lie close together, and so stand out as clusters among the sorted amounts.
//! How far the other amounts are from sums of two clusters then tells the size of the noise.

use matching_core::Ticks;

use super::Scheduling;
use crate::model::rounding::SLIVER;
use crate::model::{Goal, Mix, Problem, Remainder, Work};
use crate::peel::{Peeler, Recovery, Rule, snap, sorted};
use crate::search::Heuristic;
use crate::weights::Pool;

/// The gap that separates clusters is tried in steps of this factor.
const GAP_GROWTH: i64 = 4;
/// Clusters tell of a mix once they number at most this part of the amounts, and a wider gap
/// leaves at least the second part of them apart.
const MOST_CLUSTERS: f64 = 0.85;
const STAYING_APART: f64 = 0.93;
/// The commonest amounts whose pairs are added up to measure the noise.
const MEASURING_ATOMS: usize = 300;
/// Most of the other amounts are sums of two, so this quantile of their distances is typical of
/// those. Sums of many, and large floats, are off by up to so many times that.
const TYPICAL_QUANTILE: f64 = 0.4;
const NOISE_PER_TYPICAL: i64 = 24;
/// Rounding to a grid puts a sum this many of its ticks off, and the noise that can be forgiven is
/// as many windows.
const TICKS_OFF: i64 = 2;
/// What it costs to look for clusters, for each edge.
const CLUSTER_WORK: Work = 300.0;

/// Recovers a mix whose weights show through noise that is within the goal's window.
pub(super) struct Denoise {
    ticks: Option<Ticks>,
    /// The amounts in their clusters, and the noise, once those are known.
    clustered: Option<(Remainder, i64)>,
    recovery: Recovery,
}

impl Denoise {
    pub fn new(problem: &Problem, ticks: Option<Ticks>) -> Self {
        Self { ticks, clustered: None, recovery: Recovery::new(problem) }
    }

    fn cluster(&self, problem: &Problem, goal: &Goal) -> Option<(Remainder, i64)> {
        let tick = match &self.ticks {
            Some(ticks) if is_clean(problem, &Remainder::of_ticks(ticks)) => return None,
            Some(ticks) => (Remainder::FINE_SCALE / ticks.scale() as i64).max(1),
            None => 1,
        };
        let mut rest = Remainder::nearest(problem.demand(), Remainder::FINE_SCALE);
        let window = if goal.least_error { 1.0 } else { goal.window(problem.edges()).min(1.0) };
        let window = (window * rest.horizon as f64) as i64;
        let gap = cluster_gap(&rest.amounts, window)?;
        snap(&mut rest.amounts, gap);
        let measured = NOISE_PER_TYPICAL * typical_distance(&rest.amounts)?;
        let noise = measured.max(GAP_GROWTH * gap).max(TICKS_OFF * tick);
        Some((rest, noise.min(TICKS_OFF * window.max(1))))
    }
}

impl Heuristic<Scheduling<'_>> for Denoise {
    fn name(&self) -> &'static str {
        "recover noisy mix"
    }

    fn price(&self, job: &Scheduling<'_>) -> Option<Work> {
        let clustering = CLUSTER_WORK * job.run.problem.edges() as f64;
        self.recovery.price.map(|work| if self.clustered.is_some() { work } else { clustering })
    }

    fn step(&mut self, job: &mut Scheduling<'_>, budget: Work) -> Work {
        let (driver, goal) = (job.run.driver, job.run.objective);
        let (problem, interrupt) = (driver.problem, driver.interrupt);
        let Some((mut rest, noise)) = self.clustered.clone() else {
            self.clustered = self.cluster(problem, &goal);
            self.recovery.price = self.recovery.price.filter(|_| self.clustered.is_some());
            return budget;
        };
        let (terms, mut work) =
            self.recovery.attempt(problem, &mut rest, noise, driver.seed, interrupt);
        let mut mix = Mix::of_ticks(&terms, Remainder::FINE_SCALE as f64);
        if (1..=job.run.problem.limits.refitted_terms).contains(&mix.len())
            && !job.offer(&Pool::refit(problem.demand(), &mix))
        {
            let rule = Rule { overrun: noise, tolerance: noise, may_extend: true, ..Rule::EXACT };
            let ending =
                Peeler::new(problem, &Remainder { horizon: 0, ..rest }, rule).peel(interrupt);
            work += ending.work;
            mix = Mix::of_ticks(&[terms, ending.terms].concat(), Remainder::FINE_SCALE as f64);
            job.offer(&mix);
            if mix.len() < job.run.best().len().min(problem.limits.refitted_terms) {
                job.offer(&Pool::refit(problem.demand(), &mix));
            }
        }
        work
    }
}

/// Whether the ticks are as they were made: they fit, and nodes that are nearly full are full.
fn is_clean(problem: &Problem, start: &Remainder) -> bool {
    let loads = problem.loads(|edge| start.amounts[edge]);
    let most = loads.iter().copied().max().unwrap_or(0);
    let near = loads.iter().filter(|&&load| load < most && load as f64 * SLIVER > most as f64);
    most <= start.horizon && 2 * near.count() < loads.len()
}

/// The least gap, up to `widest`, at which the amounts fall into clear clusters.
fn cluster_gap(amounts: &[i64], widest: i64) -> Option<i64> {
    let values = sorted(amounts);
    let clusters = |gap: i64| values.chunk_by(|a, b| b - a <= gap).count() as f64;
    let gaps = std::iter::successors(Some(1), |gap| Some(gap * GAP_GROWTH));
    gaps.take_while(|&gap| gap <= widest.max(1)).find_map(|gap| {
        let clear = clusters(gap) <= MOST_CLUSTERS * values.len() as f64
            && clusters(GAP_GROWTH * gap) >= STAYING_APART * clusters(gap);
        clear.then_some(GAP_GROWTH * gap)
    })
}

/// How far a rare amount typically is from the nearest sum of two common ones.
fn typical_distance(amounts: &[i64]) -> Option<i64> {
    let values = sorted(amounts);
    let mut runs: Vec<&[i64]> = values.chunk_by(|a, b| a == b).collect();
    runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
    let is_common = |run: &&[i64]| GAP_GROWTH as usize * run.len() > runs[0].len();
    let (common, rare) = runs.split_at(runs.partition_point(is_common).min(MEASURING_ATOMS));
    let pairs = common.iter().flat_map(|a| common.iter().map(|b| a[0] + b[0]));
    let sums = sorted(&pairs.collect::<Vec<_>>());
    let mut distances = Vec::new();
    for run in rare {
        let above = sums.partition_point(|&sum| sum < run[0]);
        let around = &sums[above.saturating_sub(1)..sums.len().min(above + 1)];
        distances.push(around.iter().map(|sum| (sum - run[0]).abs()).min()?);
    }
    distances.sort_unstable();
    Some(distances.get((TYPICAL_QUANTILE * distances.len() as f64) as usize).copied().unwrap_or(0))
}
