//! The least error at every length.

use super::{Scheduling, Shorten, Tactic, WORK_PER_EDGE_AND_TERM};
use crate::model::{Goal, Mix};
use crate::polytope::Feasibility;
use crate::search::{Allowance, Driver, Search};

/// The best mix found at each length below that of `full`, shortest first. If the run is stopped,
/// the shortest lengths are missing. All the lengths together get the work of one schedule.
pub(crate) fn every_length<'a>(
    driver: &'a Driver<'a>,
    fit: &'a Feasibility<'a>,
    full: &Mix,
) -> Vec<Mix> {
    let (edges, lengths) = (driver.problem.edges() as f64, full.len() as f64);
    let thorough = (WORK_PER_EDGE_AND_TERM * edges).min(super::MAX_WORK / lengths);
    let quick = thorough.min(super::MAX_QUICK_WORK / lengths);
    let mut mixes = vec![full.clone()];
    for length in (1..full.len()).rev().take_while(|_| !driver.is_stopped()) {
        let mut job =
            Scheduling::new(driver, Goal { length, least_error: true, ..Goal::EXACT }, fit);
        job.offer(&mixes[mixes.len() - 1]);
        Search::new(Allowance { quick, thorough })
            .with(1.0, Shorten::new(Tactic::Hop, quick))
            .with(1.0, Shorten::new(Tactic::Reheat, quick))
            .finish(&mut job);
        mixes.push(job.run.into_best());
    }
    mixes.into_iter().skip(1).rev().collect()
}
