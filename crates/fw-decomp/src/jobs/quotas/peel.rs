//! Peels allocations off whole flows, each for as long as any could run.
//!
//! An arc must be rounded up for some of the ticks that are left, and down for the rest. Every term
//! uses up one of those on some arc, so there are no more terms than arcs.

use matching_core::Circulation;
use rand::RngExt;

use super::QuotaNetwork;
use crate::model::{Remainder, Rng, Terms, Work};
use crate::search::Interrupt;

/// What a term costs, for each arc.
pub(super) const ARC_WORK: Work = 900.0;

/// Gains are rounded to a power of two near the arcs over this. A flow costs a pass over the arcs
/// for each different length of path, and this keeps those from growing with the matrix.
const ARCS_PER_UNIT_GAIN: f64 = 1e6;

/// How to choose among the allocations that run longest.
#[derive(Debug, Clone, Copy)]
pub(super) struct Taste {
    /// Leaving `x` ticks of a way to round, where `r` were, gains the logarithm of
    /// `(r + shift) / (x + shift)`. So a small shift prizes finishing it.
    pub shift: f64,
    /// Each gain is multiplied by up to 1 plus this, so that runs differ.
    pub noise: f64,
    /// So many ticks are as good as none. The shift is in these, plus one.
    pub dust: i64,
}

/// The terms that finish `rest`, unless they number more than `most` or are interrupted.
pub(super) fn peel(
    network: &QuotaNetwork,
    mut rest: Remainder,
    taste: Taste,
    most: usize,
    rng: &mut Rng,
    interrupt: Interrupt<'_>,
) -> Terms {
    let mut terms = Terms::new();
    let Some(mut flow) = network.circulation() else { return terms };
    let grain = (network.arcs.len() as f64 / ARCS_PER_UNIT_GAIN).log2().round().exp2().min(0.25);
    while rest.horizon > taste.dust && terms.len() < most && !interrupt.is_due() {
        let Some(ticks) = longest(&mut flow, &rest, interrupt) else { break };
        let mut gain = |left: i64| {
            let shift = taste.shift * (1 + taste.dust) as f64;
            let ratio = (left as f64 + shift) / ((left - ticks) as f64 + shift);
            ratio.ln() * (1.0 + taste.noise * rng.random::<f64>())
        };
        let cost = |up, down| ((gain(down) - gain(up)) / grain).round() * grain;
        if !solve(&mut flow, &rest, ticks, interrupt, cost) {
            break;
        }
        for (left, count) in rest.amounts.iter_mut().zip(flow.flows()) {
            *left -= count * ticks;
        }
        rest.horizon -= ticks;
        let cells = (0..network.cells() as u32).filter(|&cell| flow.flows()[cell as usize] > 0);
        terms.push((cells.collect(), ticks));
    }
    terms
}

/// Finds the cheapest allocation that can run for `ticks`. `cost` is that of rounding an arc up
/// and not down, given the ticks for which it must still be rounded each way.
fn solve(
    flow: &mut Circulation,
    rest: &Remainder,
    ticks: i64,
    interrupt: Interrupt<'_>,
    mut cost: impl FnMut(i64, i64) -> f64,
) -> bool {
    for (arc, amount) in rest.amounts.iter().enumerate() {
        let (floor, up) = (amount / rest.horizon, amount % rest.horizon);
        let down = rest.horizon - up;
        let range = floor + i64::from(down < ticks)..=floor + i64::from(up >= ticks);
        let cost = if up.min(down) >= ticks { cost(up, down) } else { 0.0 };
        if flow.set(arc, range, cost).is_err() {
            return false;
        }
    }
    flow.solve_until(&|| interrupt.is_due())
}

/// The greatest duration of any allocation, by bisection.
fn longest(flow: &mut Circulation, rest: &Remainder, interrupt: Interrupt<'_>) -> Option<i64> {
    let ups = rest.amounts.iter().map(|amount| amount % rest.horizon);
    let reach = ups.clone().map(|up| up.max(rest.horizon - up)).fold(rest.horizon, i64::min);
    let mut durations = Vec::from_iter(ups.map(|up| up.min(rest.horizon - up)).filter(|&t| t > 0));
    durations.push(reach);
    durations.sort_unstable();
    durations.dedup();
    flow.start_from([]);
    let working =
        durations.partition_point(|&ticks| solve(flow, rest, ticks, interrupt, |_, _| 0.0));
    durations.get(working.checked_sub(1)?).copied()
}
