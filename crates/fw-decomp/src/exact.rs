//! Exact schedules, in whole ticks.

use matching_core::derive_seed;

use crate::error::Fault;
use crate::feasibility::{edges_within, find_overload};
use crate::mix::Mix;
use crate::peel::{Guide, Peeler, Peeling, Remainder, planted};
use crate::problem::EdgeSet;
use crate::run::Run;
use crate::schedule::matching;
use crate::{Error, Schedule, Status, auto};

/// The grid for a demand that has none of its own.
const FINE_SCALE: f64 = 1e12;

/// The default budget, in edges looked at: a few seconds' worth, and less for a tiny demand.
fn usual_work(edges: usize) -> f64 {
    let edges = edges as f64;
    (1e5 * edges * edges).min(8e7).max((2.5e5 * edges).min(2.5e8))
}

pub(crate) fn solve(run: &mut Run<'_>) -> Result<(Schedule, Option<Fault>), Error> {
    let ticks = run.demand.ticks();
    let start = match &ticks {
        Some(ticks) if run.fits => Remainder::new(
            ticks.per_edge().iter().map(|&t| t as f64).collect(),
            ticks.scale() as f64,
        ),
        _ => nearest_whole(run, ticks.as_ref().map(|ticks| ticks.scale() as f64)),
    };
    if ticks.is_none() || !run.fits {
        // The bound was for the demand as given.
        run.lower_bound = 0;
    }
    let mut peeling = shortest(run, &start, run.budget(usual_work(run.problem.edges())));
    peeling.terms.sort_by(|a, b| a.0.cmp(&b.0));
    peeling.terms.dedup_by(|later, kept| {
        kept.1 += if later.0 == kept.0 { later.1 } else { 0.0 };
        later.0 == kept.0
    });
    peeling.terms.sort_by(|a, b| b.1.total_cmp(&a.1));

    let terms =
        peeling.terms.iter().map(|(set, ticks)| Ok((matching(run.demand, set)?, *ticks as u64)));
    let scale = start.horizon as u64 * peeling.subdivision;
    let mut schedule =
        Schedule::from_ticks(run.demand, scale, terms.collect::<Result<Vec<_>, Error>>()?)?;
    schedule.status = match (peeling.complete, ticks) {
        (true, Some(_)) => Status::Converged,
        (true, None) => Status::Rounded,
        (false, _) => run.stop_reason().unwrap_or(Status::Stalled),
    };
    Ok((schedule, None))
}

/// Whole amounts that fit, as close to the demand as they can be.
fn nearest_whole(run: &mut Run<'_>, own_scale: Option<f64>) -> Remainder {
    let (problem, mut scale) = (run.problem, own_scale.unwrap_or(FINE_SCALE));
    let mut wanted = problem.demand().to_vec();
    let excess = find_overload(run.demand, problem)
        .map_or(1.0, |part| part.min_horizon / run.demand.horizon());
    // Trimming is as good as anything for a sliver; a real overload needs the least-squares fit.
    if excess > 1.001 {
        let residual = auto::closest_fit(run).residual(&wanted);
        wanted.iter_mut().zip(residual).for_each(|(amount, left)| *amount -= left.max(0.0));
        while scale < 1e6 {
            scale *= 10.0;
        }
    }
    let whole = |amount: &f64| (amount.clamp(0.0, 1.0) * scale + 1e-3).floor();
    let mut start = Remainder::new(wanted.iter().map(whole).collect(), scale);
    let trim = |amounts: &mut [f64], mut edges: Vec<usize>, lanes: usize| {
        let mut excess =
            edges.iter().map(|&edge| amounts[edge]).sum::<f64>() - scale * lanes as f64;
        edges.sort_by(|&a, &b| amounts[b].total_cmp(&amounts[a]));
        for edge in edges {
            let cut = excess.clamp(0.0, amounts[edge]);
            (amounts[edge], excess) = (amounts[edge] - cut, excess - cut);
        }
    };
    for star in &problem.stars {
        trim(&mut start.amounts, star.iter().map(|arc| arc.1 as usize).collect(), 1);
    }
    while let Some(set) = start.overloaded_set(problem) {
        trim(&mut start.amounts, edges_within(problem, &set).collect(), set.len() / 2);
    }
    start
}

/// The shortest exact peeling found within `budget`. Each is offered to the run as well.
pub(crate) fn shortest(run: &mut Run<'_>, start: &Remainder, mut budget: f64) -> Peeling {
    let mut search = Search {
        run,
        start,
        best: Peeling { subdivision: 1, ..Peeling::default() },
        spent: 0.0,
        passes: 0,
    };
    let (recovered, rest) = search.recover();
    let mut plans =
        vec![(Guide::Bits, &rest, &recovered[..]), (Guide::Repeats, &rest, &recovered[..])];
    if !recovered.is_empty() && !rest.is_finished(0.0) {
        plans.extend([(Guide::Bits, start, &[][..]), (Guide::Repeats, start, &[][..])]);
    }
    plans.retain(|&(guide, from, _)| guide == Guide::Bits || from.has_repeats());

    // Every plan gets a narrow beam. The beam then widens, and plans that lag are dropped.
    let mut width = 1;
    let mut planted = false;
    loop {
        let before = search.spent;
        let mut lengths = Vec::new();
        for &(guide, from, done) in &plans {
            lengths.push(search.pass(guide, from, done, width));
            let proven = search.best.complete && search.best.terms.len() <= search.run.lower_bound;
            if search.run.report().is_some()
                || proven
                || (search.spent >= budget && search.best.complete)
            {
                return search.best;
            }
        }
        let cost_per_plan = (search.spent - before) / plans.len() as f64;
        if width >= 16 {
            let (least, mut lengths) =
                (lengths.iter().copied().min().unwrap_or(0), lengths.into_iter());
            let margin = if start.amounts.len() <= 64 { 2 } else { 0 };
            plans.retain(|_| {
                lengths.next().is_some_and(|length| length <= least.saturating_add(margin))
            });
        }
        // A mix that gave itself away is all but never beaten, so little more is spent on it.
        if !planted
            && width >= 16
            && plans.iter().all(|plan| plan.0 == Guide::Repeats || !plan.2.is_empty())
        {
            (planted, budget) = (true, budget / 10.0);
        }
        let affordable = (budget - search.spent) / (cost_per_plan * plans.len() as f64).max(1.0);
        // Growing by four wastes a third on the way; the last pass takes all that is left.
        let growth = if affordable > 30.0 { 4.0 } else { affordable };
        let widest = (30_000_000 / (start.amounts.len() + 100)).max(1);
        let exhausted = search.spent - before < width as f64 * start.amounts.len() as f64;
        if growth < 1.0 || (exhausted && width > 64) || (width >= 4096 && budget.is_finite()) {
            return search.best;
        }
        width = ((width as f64 * growth) as usize).min(widest);
    }
}

struct Search<'r, 'a> {
    run: &'r mut Run<'a>,
    start: &'r Remainder,
    best: Peeling,
    spent: f64,
    passes: u64,
}

impl Search<'_, '_> {
    /// The terms that show in the repeats, and what they leave.
    fn recover(&self) -> (Vec<(EdgeSet, f64)>, Remainder) {
        let problem = self.run.problem;
        // Time in which every node is idle is no part of the mix.
        let idle = self.start.slack(problem).into_iter().fold(self.start.horizon, f64::min);
        let tight = Remainder { horizon: self.start.horizon - idle, ..self.start.clone() };
        let mut rest =
            if tight.overloaded_set(problem).is_none() { tight } else { self.start.clone() };
        let mut terms = Vec::new();
        for round in 0..8 {
            let found = if rest.has_repeats() && self.run.stop_reason().is_none() {
                planted::recover(problem, &rest, derive_seed(self.run.seed, round))
            } else {
                Vec::new()
            };
            if found.is_empty() {
                break;
            }
            found.iter().for_each(|(set, weight)| rest = rest.after(set, *weight));
            terms.extend(found);
        }
        let rest = if terms.is_empty() { self.start.clone() } else { rest };
        (terms, rest)
    }

    /// One beam search from `from`, which is what the terms `done` leave. Returns its length.
    fn pass(
        &mut self,
        guide: Guide,
        from: &Remainder,
        done: &[(EdgeSet, f64)],
        width: usize,
    ) -> usize {
        let peeler = Peeler::exact(self.run.problem, guide, self.run.interrupt);
        let usable = self.best.complete && self.best.subdivision == 1;
        let limit = if usable {
            (self.best.terms.len() + 2).saturating_sub(done.len())
        } else {
            usize::MAX
        };
        self.passes += 1;
        let mut found = peeler.search(from, width, limit, derive_seed(self.run.seed, self.passes));
        self.spent += found.work;
        let parts = found.subdivision as f64;
        found.terms.extend(done.iter().map(|(set, ticks)| (set.clone(), ticks * parts)));

        let length = if found.complete { found.terms.len() } else { usize::MAX };
        let rank =
            |peeling: &Peeling| (!peeling.complete, peeling.subdivision, peeling.terms.len());
        if rank(&found) < rank(&self.best) || (self.best.terms.is_empty() && !self.best.complete) {
            let horizon = self.start.horizon * parts;
            let mix: Mix =
                found.terms.iter().map(|(set, ticks)| (set.clone(), ticks / horizon)).collect();
            self.run.offer(&mix);
            self.best = found;
        }
        length
    }
}
