//! Rows bid for columns. This only finds good tolls: the paths that follow make the answer exact.

use super::{FREE, State};

/// The bids for each row before the first path. More settle the last rows too slowly.
const OPENING_BIDS: usize = 6;
/// Each round of the auction has a margin this many times smaller than the last.
const MARGIN_DIVISOR: f64 = 6.0;
/// The last round's margin is the first's over this many times the rows.
const FINENESS: f64 = 20.0;
/// A round ends with one row in this many still free, or after so many bids for each row.
const ROWS_PER_STRAGGLER: usize = 200;
const ROUND_BIDS: usize = 40;
/// The rows whose costs are sampled for the first margin.
const SAMPLED_ROWS: usize = 31;

/// A row's cheapest column, and its two least costs with the tolls.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub column: usize,
    pub least: f64,
    pub second: f64,
}

pub(super) trait Market {
    fn offer(&self, row: usize, state: &State) -> Offer;

    /// The cost of one of the row's cells, with the toll.
    fn any_cost(&self, row: usize, state: &State) -> f64;
}

/// Bids with no margin, which keeps the state's invariant.
#[inline(always)]
pub(super) fn open(market: &impl Market, state: &mut State) {
    bid(market, state, 0.0, OPENING_BIDS, 0);
}

/// Rounds of ever finer bids on a square problem. Only the tolls are kept.
#[inline(always)]
pub(super) fn hold(market: &impl Market, state: &mut State) {
    let rows = state.column_of.len();
    // A median, so that huge costs which only forbid a pair do not set the scale.
    let mut spreads = Vec::new();
    for row in (0..rows).step_by(rows.div_ceil(SAMPLED_ROWS)) {
        spreads.push(market.any_cost(row, state) - market.offer(row, state).least);
    }
    spreads.retain(|spread| spread.is_finite() && *spread > 0.0);
    spreads.sort_by(f64::total_cmp);
    let first = spreads.get(spreads.len() / 3).copied().unwrap_or(0.0);
    let mut margin = first;
    while margin * FINENESS * rows as f64 > first {
        state.unassign(rows, rows);
        bid(market, state, margin, ROUND_BIDS, rows / ROWS_PER_STRAGGLER);
        margin /= MARGIN_DIVISOR;
    }
    state.unassign(rows, rows);
}

#[inline(always)]
fn bid(market: &impl Market, state: &mut State, margin: f64, bids_per_row: usize, spare: usize) {
    let rows = state.column_of.len() as u32;
    let mut waiting: std::collections::VecDeque<u32> =
        (0..rows).filter(|&row| state.column_of[row as usize] == FREE).collect();
    for _ in 0..bids_per_row * rows as usize {
        let Some(row) = waiting.pop_front().filter(|_| waiting.len() >= spare) else { return };
        let Offer { column, least, second } = market.offer(row as usize, state);
        let rise = margin + if second.is_finite() { second - least } else { 0.0 };
        if least.is_finite() && (rise > 0.0 || state.row_of[column] == FREE) {
            state.tolls[column] += rise;
            state.least[row as usize] = least + rise;
            let evicted = state.seat(row as usize, column);
            if evicted != FREE {
                waiting.push_back(evicted);
            }
        }
    }
}
