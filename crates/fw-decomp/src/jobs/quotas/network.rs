//! Cells and quotas as the arcs of one network, in which an allocation is a whole flow.
//!
//! Flow runs from a hub to each row, through the row's groups of columns to its cells, and on
//! through each column's groups of rows back to the hub (Budish, Che, Kojima and Milgrom, 2013).

use std::collections::HashMap;

use matching_core::{Circulation, Graph};

use crate::model::{Remainder, rounding};

/// A sum this close to a whole number is that number, if the target allows. A solver's noise in
/// several cells adds up to more than its noise in one.
pub(crate) const NOISE: f64 = 2e-5;
/// The steps to which people round chances.
const ROUNDING_STEPS: [f64; 4] = [1e-2, 1e-3, 1e-4, 1e-5];
/// Rounding explains a gap of this many half steps, times the root of the number of cells.
const SURE_DEVIATIONS: f64 = 2.0;
/// So many more cells of a sum may have been rounded to 0, and left out.
const VANISHED_CELLS: f64 = 3.0;
/// A sum this close to a whole number always counts as nearly whole, however its cells were rounded.
const LEAST_NEAR: f64 = 2e-4;
/// A sum further than this from a whole number never does.
const MOST_NEAR: f64 = 0.1;
/// Sums are made whole up to each of these gaps in turn, until the target has room for that.
const WIDEST_GAPS: [f64; 10] =
    [MOST_NEAR, 0.05, 0.03, 0.02, 0.01, 2e-3, LEAST_NEAR, NOISE, 2e-7, 0.0];

/// A sum of cells: a node's, or a node's over one group of the other side.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Sum {
    pub node: usize,
    pub group: Option<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct QuotaNetwork {
    pub nodes: usize,
    /// The cells, by edge index, and then the sums.
    pub arcs: Vec<(usize, usize)>,
    pub sums: Vec<Sum>,
    /// Per cell, the arcs of the sums that it is in. A missing one is the arc past the last.
    within: Vec<[usize; 4]>,
}

impl QuotaNetwork {
    /// `groups` gives each node's group, if it has one.
    pub fn new(graph: &Graph, rows: usize, groups: &[Option<usize>]) -> Self {
        let (hub, cells) = (graph.node_count(), graph.edge_count());
        let mut sums = Vec::from_iter((0..hub).map(|node| Sum { node, group: None }));
        let mut arcs = vec![(0, 0); cells];
        arcs.extend((0..hub).map(|node| if node < rows { (hub, node) } else { (node, hub) }));
        let (mut places, mut within) = (HashMap::new(), Vec::with_capacity(cells));
        for (cell, &(row, column)) in graph.edges().iter().enumerate() {
            let [(from, first), (to, second)] =
                [(row, column), (column, row)].map(|(node, other)| {
                    let sum = Sum { node, group: groups[other] };
                    if sum.group.is_none() {
                        return (node, usize::MAX);
                    }
                    // A sum over a group has a node of its own, after the hub.
                    let place = *places.entry(sum).or_insert(sums.len());
                    if place == sums.len() {
                        sums.push(sum);
                        arcs.push(if node < rows { (node, place + 1) } else { (place + 1, node) });
                    }
                    (place + 1, cells + place)
                });
            arcs[cell] = (from, to);
            within.push([cells + row, cells + column, first, second]);
        }
        for arc in within.iter_mut().flatten() {
            *arc = (*arc).min(arcs.len());
        }
        Self { nodes: sums.len() + 1, arcs, sums, within }
    }

    pub fn cells(&self) -> usize {
        self.within.len()
    }

    /// What each arc carries, given the cells that carry anything.
    pub fn flows<A: Copy + Default + std::ops::AddAssign>(
        &self,
        cells: impl IntoIterator<Item = (usize, A)>,
    ) -> Vec<A> {
        let mut flows = vec![A::default(); self.arcs.len() + 1];
        for (cell, amount) in cells {
            flows[cell] = amount;
            for &arc in &self.within[cell] {
                flows[arc] += amount;
            }
        }
        flows.pop();
        flows
    }

    /// For each arc, its chance rounded down and up. A sum within `noise` of a whole number is that.
    pub fn ranges(&self, chances: &[f64], noise: f64) -> Vec<(i64, i64)> {
        let range = |(arc, due): (usize, f64)| {
            let noise = if arc < self.cells() { 0.0 } else { noise.max(rounding::LONG_SUM * due) };
            ((due + noise).floor() as i64, (due - noise).ceil().max(0.0) as i64)
        };
        self.flows(chances.iter().copied().enumerate()).into_iter().enumerate().map(range).collect()
    }

    /// How far each sum is from the nearest whole number, if the rounding of its cells can explain
    /// that. Otherwise it is infinite, as it is for the cells themselves.
    pub fn gaps(&self, chances: &[f64]) -> Vec<f64> {
        let is_on_grid = |step: f64| {
            chances.iter().all(|c| (c / step - (c / step).round()).abs() < rounding::FEW_DIGITS)
        };
        let step = ROUNDING_STEPS.into_iter().find(|&step| is_on_grid(step)).unwrap_or(0.0);
        let cells = self.flows((0..self.cells()).map(|cell| (cell, 1.0f64)));
        let mut gaps = self.flows(chances.iter().copied().enumerate());
        for (arc, gap) in gaps.iter_mut().enumerate() {
            // Rounding errors of either sign add up with the root of their number.
            let rounded = cells[arc] + VANISHED_CELLS;
            let explained = step / 2.0 * rounded.min(SURE_DEVIATIONS * rounded.sqrt());
            let near = explained.clamp(LEAST_NEAR, MOST_NEAR) + rounding::MARGIN;
            let off = (*gap - gap.round()).abs();
            *gap =
                if arc >= self.cells() && off <= near && *gap > 0.5 { off } else { f64::INFINITY };
        }
        gaps
    }

    /// As `ranges`, with each sum whole whose gap is at most `widest`.
    pub fn mended_ranges(&self, chances: &[f64], gaps: &[f64], widest: f64) -> Vec<(i64, i64)> {
        let (mut ranges, sums) = (
            self.ranges(chances, widest.min(NOISE)),
            self.flows(chances.iter().copied().enumerate()),
        );
        for arc in (0..gaps.len()).filter(|&arc| gaps[arc] <= widest + rounding::MARGIN * widest) {
            ranges[arc] = (sums[arc].round() as i64, sums[arc].round() as i64);
        }
        ranges
    }

    /// The finest grid on which the flows still add up within 64 bits, and are exact as floats.
    pub fn finest_scale(&self, chances: &[f64]) -> i64 {
        let bits = (chances.iter().sum::<f64>() + 2.0).log2().ceil() as u32;
        1 << 59u32.saturating_sub(bits).min(52)
    }

    /// The ranges with as many nearly whole sums made whole as moving each cell by `reach` allows,
    /// the nearest first, and flows on the finest grid that keep them and pass `is_close`.
    pub fn mended(
        &self,
        chances: &[f64],
        reach: f64,
        is_close: impl Fn(&Remainder) -> bool,
    ) -> Option<(Vec<(i64, i64)>, Remainder)> {
        let (mut gaps, scale, mut tried) =
            (self.gaps(chances), self.finest_scale(chances), Vec::new());
        // A sum that its own cells cannot close must not keep the others from being mended.
        for (gap, most) in
            gaps.iter_mut().zip(self.flows((0..self.cells()).map(|cell| (cell, reach))))
        {
            if *gap > most.max(NOISE) {
                *gap = f64::INFINITY;
            }
        }
        for widest in WIDEST_GAPS {
            let ranges = self.mended_ranges(chances, &gaps, widest);
            if ranges != tried {
                let ticks = (reach.min(2.0 * widest) * scale as f64) as i64;
                if let Some(flows) = self.in_ticks(chances, &ranges, scale, ticks).filter(&is_close)
                {
                    return Some((ranges, flows));
                }
                tried = ranges;
            }
        }
        None
    }

    pub fn circulation(&self) -> Option<Circulation> {
        Circulation::new(self.nodes, self.arcs.iter().copied()).ok()
    }

    /// Every arc's flow in `scale` ticks, within its range. Each cell is rounded down or up if that
    /// can be done, and otherwise moved by at most `reach` ticks more.
    pub fn in_ticks(
        &self,
        chances: &[f64],
        ranges: &[(i64, i64)],
        scale: i64,
        reach: i64,
    ) -> Option<Remainder> {
        let mut network = self.circulation()?;
        network.start_from(
            self.flows(Remainder::nearest(chances, scale).amounts.into_iter().enumerate()),
        );
        for (arc, &(least, most)) in ranges.iter().enumerate() {
            network.set(arc, least.checked_mul(scale)?..=most.checked_mul(scale)?, 0.0).ok()?;
        }
        let whole = crate::polytope::rounded_flows(network, chances, scale, reach)?;
        Some(Remainder::new(whole, scale))
    }

    /// The first arc whose range these cells break, and what they give it.
    pub fn broken(&self, ranges: &[(i64, i64)], cells: &[u32]) -> Option<(usize, i64)> {
        let counts = self.flows(cells.iter().map(|&cell| (cell as usize, 1)));
        counts
            .into_iter()
            .enumerate()
            .find(|&(arc, count)| !(ranges[arc].0..=ranges[arc].1).contains(&count))
    }
}
