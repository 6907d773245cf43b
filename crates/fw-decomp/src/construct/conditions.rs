//! When each construction applies, and what it then costs.

use super::{Brief, Reason, Task, colouring, is_level, require, window};
use crate::bounds::too_few_repeats;
use crate::model::{Frame, Matcher, Problem, Work};
use crate::peel::Repeats;
use crate::search::Driver;

/// A cover tries the colouring if its unavoidable delays come to this part of its least horizon.
const COLOURED_DELAYS: f64 = 0.5;
/// A cover that is within this factor of its bound is not peeled again.
const NEAR_BOUND: f64 = 1.04;
/// A whole cover is made only for a window of at least this part of its least horizon.
const AMPLE_WINDOW: f64 = 0.8;
/// What a peeling costs for each edge, and for each node in each term.
const EDGE_WORK: Work = 100.0;
const SEAT_WORK: Work = 100.0;
/// An exact peeling takes about this many terms for each edge of the largest degree, at most.
const TERMS_PER_DEGREE: usize = 16;
/// An exact peeling finishes this many edges in each term only where amounts repeat.
const EDGES_PER_TERM: usize = 3;

pub(super) fn frame(brief: &Brief) -> Result<Frame, Reason> {
    match brief.task {
        Task::Cover { frame, .. } => Ok(frame),
        _ => Err("it makes only covers"),
    }
}

fn peeling_work(problem: &Problem, terms: usize) -> Work {
    EDGE_WORK * problem.edges() as f64 + SEAT_WORK * (problem.nodes() * terms) as f64
}

/// In a lottery, a term that leaves out a full node has to be mended by a matching of its own.
fn has_full_nodes(problem: &Problem) -> bool {
    problem.full.contains(&true)
}

/// Whether the time allowed holds most of a whole cover, whose durations add up to `horizon`.
fn holds_most(frame: &Frame, horizon: f64) -> Result<(), Reason> {
    let time = frame.window.map_or(f64::INFINITY, |window| window * frame.switches as f64);
    require(time >= AMPLE_WINDOW * horizon, "the window holds too little of a whole cover")
}

pub(super) fn colouring(driver: &Driver<'_>, brief: &Brief) -> Result<Work, Reason> {
    let problem = driver.problem;
    let may_overserve = match brief.task {
        Task::Near(_) => !has_full_nodes(problem),
        Task::Exact => false,
        Task::Cover { frame, horizon, .. } => {
            holds_most(&frame, horizon)?;
            let delays = frame.delay * problem.largest_degree() as f64;
            // Whole slots may make the cover an edge colouring, with Vizing's limit on its length.
            delays >= COLOURED_DELAYS * horizon
                || (frame.whole && !problem.is_bipartite())
                || frame.limits_pairs()
        }
    };
    let applies = may_overserve || is_level(problem, brief.task);
    require(applies, "the amounts differ, so it would serve most pairs for too long")?;
    Ok(colouring::work(problem))
}

pub(super) fn window(driver: &Driver<'_>, brief: &Brief) -> Result<Work, Reason> {
    require(frame(brief)?.window.is_some(), "there is no window")?;
    Ok(window::work(driver.problem))
}

pub(super) fn greedy_cover(driver: &Driver<'_>, brief: &Brief) -> Result<Work, Reason> {
    let (problem, frame) = (driver.problem, frame(brief)?);
    require(frame.window.is_none(), "there is a window")?;
    require(frame.delay > 0.0, "there is no delay")?;
    require(problem.edges() <= problem.limits.priced_edges, "peeling is quicker at this size")?;
    Ok(problem.largest_degree() as f64 * Matcher::work(problem))
}

pub(super) fn few_pairs(driver: &Driver<'_>, brief: &Brief) -> Result<Work, Reason> {
    let frame = frame(brief)?;
    require(frame.limits_pairs(), "there is no limit on the pairs")?;
    Ok(super::few_pairs::work(driver.problem, &frame))
}

/// Whether a cover that exists already is worth a peeling.
fn may_peel_again(driver: &Driver<'_>, brief: &Brief) -> Result<(), Reason> {
    let Task::Cover { frame, horizon, over_bound } = brief.task else { return Ok(()) };
    if brief.has_answer {
        holds_most(&frame, horizon)?;
    }
    if over_bound.is_infinite() || (frame.delay == 0.0 && over_bound > 1.0) {
        return Ok(());
    }
    require(over_bound > NEAR_BOUND, "the cover is within 4% of its bound")?;
    require(
        driver.searches() || greedy_cover(driver, brief).is_err(),
        "at effort 0, the greedy cover will do",
    )
}

pub(super) fn peeling(driver: &Driver<'_>, brief: &Brief) -> Result<Work, Reason> {
    require(!matches!(brief.task, Task::Exact), "an exact schedule has no leeway")?;
    require(!has_full_nodes(driver.problem), "it may leave out a node that is always drawn")?;
    may_peel_again(driver, brief)?;
    // Every size can afford this one, and a colouring that came first may be far worse.
    Ok(0.0)
}

pub(super) fn loose_peeling(driver: &Driver<'_>, brief: &Brief) -> Result<Work, Reason> {
    require(frame(brief)?.delay > 0.0, "there is no delay")?;
    peeling(driver, brief)
}

pub(super) fn coarse_grid(driver: &Driver<'_>, brief: &Brief) -> Result<Work, Reason> {
    let Task::Near(goal) = brief.task else { return Err("the job allows no rounding") };
    require(!goal.least_error, "no error is given to round to")?;
    require(driver.problem.is_bipartite(), "the graph has an odd cycle")?;
    Ok(driver.problem.largest_degree() as f64 * Matcher::work(driver.problem))
}

pub(super) fn exact_peeling(driver: &Driver<'_>, brief: &Brief) -> Result<Work, Reason> {
    let (problem, most_terms) = (driver.problem, brief.most_terms);
    let is_controller = matches!(brief.task, Task::Cover { .. }) && !driver.searches();
    if is_controller && most_terms < problem.edges() / EDGES_PER_TERM {
        let amounts = Vec::from_iter(problem.demand().iter().map(|amount| amount.to_bits() as i64));
        require(Repeats::of(&amounts).are_a_guide(), "too few amounts repeat for it to be short")?;
    }
    require(!too_few_repeats(problem, most_terms), "no exact peeling is short enough to gain")?;
    Ok(peeling_work(problem, most_terms.min(TERMS_PER_DEGREE * problem.largest_degree())))
}
