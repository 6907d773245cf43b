//! Mixed-integer linear models, solved by HiGHS.

#[cfg(feature = "highs")]
mod model;

use std::time::Duration;

use crate::model::{EdgeSet, Mix, Problem};
use crate::weights::Pool;
use crate::{Demand, Error, InputError, Matching, Schedule, Status, Target};

/// The most matchings that [`prove`] will list.
pub const MAX_MATCHINGS: usize = 20_000;

/// The fewest of the matchings in `pool` that serve every edge to within `max_edge_error`, or
/// `None` if none are found. The status is `TimeLimit` if time ran out before it was certain, and
/// `Stalled` if the solver's rounding left the result outside the limit.
///
/// # Errors
/// If a matching has an edge without demand, the limit is negative, or HiGHS fails.
pub fn fewest_terms(
    demand: &Demand,
    pool: &[Matching],
    max_edge_error: f64,
    time_limit: Duration,
) -> Result<Option<Schedule>, Error> {
    let target = Target { max_edge_error: Some(max_edge_error), ..Target::default() };
    target.validate()?;
    let sets = Pool::of_matchings(demand, pool)?.sets;
    let outcome =
        model::solve(demand.graph().weights(), &sets, max_edge_error, sets.len(), time_limit);
    let outcome =
        outcome.map_err(|source| failure(source, Schedule::from_mix(demand, &Mix::default())))?;
    let Some(mix) = outcome.mix else { return Ok(None) };
    // HiGHS keeps its constraints only to a tolerance, and a re-fit often makes up for that.
    let mut schedule = Schedule::from_mix(demand, &mix.tidied())?;
    if !target.is_met_by(&schedule)? {
        let refitted = Schedule::from_mix(demand, &Pool::refit(demand.graph().weights(), &mix))?;
        if refitted.max_edge_error() < schedule.max_edge_error() {
            schedule = refitted;
        }
    }
    schedule.record.status = match (outcome.certain, target.is_met_by(&schedule)?) {
        (false, _) => Status::TimeLimit,
        (true, true) => Status::Converged,
        (true, false) => Status::Stalled,
    };
    schedule.target = target;
    Ok(Some(schedule))
}

/// Searches all the matchings of a small demand for something shorter than `schedule`, which must
/// meet its target. Returns the shorter of the two, with the lower bound that was proven: see
/// [`Schedule::is_optimal`].
///
/// A tolerance is not linear, so it is relaxed to the largest error it allows on one edge. The
/// bound then still holds, but may fall short of the length. Proofs hold to the precision of
/// HiGHS's floating-point arithmetic.
///
/// # Errors
/// If the demand has more than [`MAX_MATCHINGS`] usable matchings, or HiGHS fails.
pub fn prove(
    demand: &Demand,
    schedule: &Schedule,
    time_limit: Duration,
) -> Result<Schedule, Error> {
    schedule.to_mix(demand)?;
    let (target, problem) = (schedule.target(), Problem::new(demand)?);
    let goal = target.goal(demand);
    if schedule.is_optimal()
        || schedule.is_empty()
        || goal.least_error
        || goal.ignores_excess()
        || !target.is_met_by(schedule)?
    {
        return Ok(schedule.clone());
    }
    let reach = if goal.is_exact() { 0.0 } else { goal.squares.sqrt().min(goal.worst) };
    let sets = usable_matchings(&problem, reach == 0.0)?;
    let outcome = model::solve(problem.demand(), &sets, reach, schedule.len() - 1, time_limit);
    let outcome = outcome.map_err(|source| failure(source, Ok(schedule.clone())))?;

    let mut best = schedule.clone();
    let candidates =
        outcome.mix.iter().flat_map(|mix| [Pool::refit(problem.demand(), mix), mix.tidied()]);
    for mut shorter in candidates.filter_map(|mix| as_schedule(demand, &mix, schedule.scale())) {
        if shorter.len() < best.len() && target.is_met_by(&shorter)? {
            (shorter.record.status, shorter.target, shorter.record.seed) =
                (Status::Converged, target, schedule.seed());
            best = shorter;
        }
    }
    let proven = outcome.certain.then(|| outcome.mix.map_or(schedule.len(), |mix| mix.len()));
    best.record.bound = schedule.lower_bound().max(proven.map(|bound| bound.min(best.len())));
    Ok(best)
}

fn failure(source: crate::BoxError, best: Result<Schedule, Error>) -> Error {
    best.map_or_else(
        |error| error,
        |best| Error::Component { component: "HiGHS solver", source, best: Box::new(best) },
    )
}

fn as_schedule(demand: &Demand, mix: &Mix, scale: Option<u64>) -> Option<Schedule> {
    let schedule = Schedule::from_mix(demand, mix).ok()?;
    let Some(scale) = scale else { return Some(schedule) };
    let terms = schedule.terms().iter();
    let terms =
        terms.map(|term| (term.matching().clone(), (term.weight() * scale as f64).round() as u64));
    Schedule::from_ticks(demand, scale, terms).ok()
}

/// Every non-empty matching; with no error allowed, only those that keep each full node busy.
fn usable_matchings(problem: &Problem, exact: bool) -> Result<Vec<EdgeSet>, Error> {
    let loads = problem.loads(|edge| problem.demand()[edge]);
    let (mut found, mut steps) = (Vec::new(), 0usize);
    let mut stack = vec![(0, EdgeSet::new())];
    while let Some((node, mut set)) = stack.pop() {
        steps += 1 + set.len();
        let small = found.len() <= MAX_MATCHINGS && steps < 1000 * MAX_MATCHINGS;
        InputError::check_setting(
            small,
            "the number of matchings",
            format_args!("too large"),
            "at most 20,000 for a proof",
        )?;
        let busy = |node: usize| set.iter().any(|&edge| problem.ends(edge).1 == node);
        if node == problem.nodes() {
            set.sort_unstable();
            found.extend(Some(set).filter(|set| !set.is_empty()));
            continue;
        }
        let partners = problem.stars[node]
            .iter()
            .filter(|link| link.node as usize > node && !busy(link.node as usize));
        stack.extend(
            partners
                .filter(|_| !busy(node))
                .map(|link| (node + 1, [&set[..], &[link.edge]].concat())),
        );
        if busy(node) || !exact || loads[node] < 1.0 - 1e-14 {
            stack.push((node + 1, set));
        }
    }
    Ok(found)
}
