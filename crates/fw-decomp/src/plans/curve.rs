//! The least error at every length.

use crate::driver::{Driver, Run};
use crate::improve::squares;
use crate::model::{Goal, Mix};

/// The best mix found at each length below that of `full`, shortest first. If the run is stopped,
/// the shortest lengths are missing.
pub(crate) fn every_length<'a>(driver: &'a Driver<'a>, full: &Mix) -> Vec<Mix> {
    let share = driver.effort * squares::usual_work(driver.problem, full.len()) / full.len() as f64;
    let mut mixes = vec![full.clone()];
    for length in (1..full.len()).rev() {
        if driver.is_stopped() {
            break;
        }
        let mut run = Run::new(driver, Goal { length, least_error: true, ..Goal::EXACT });
        let longer = &mixes[mixes.len() - 1];
        run.offer(longer);
        run.offer(&squares::truncated(driver, longer, length));
        squares::search(&mut run, share);
        mixes.push(run.into_best());
    }
    mixes.into_iter().skip(1).rev().collect()
}
