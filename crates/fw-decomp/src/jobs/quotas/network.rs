//! Cells and quotas as the arcs of one network, in which an allocation is a whole flow.
//!
//! Flow runs from a hub to each row, through the row's groups of columns to its cells, and on
//! through each column's groups of rows back to the hub (Budish, Che, Kojima and Milgrom, 2013).

use std::collections::HashMap;

use matching_core::{Circulation, Graph};

use crate::model::{Remainder, rounding};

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
        within.iter_mut().flatten().for_each(|arc| *arc = (*arc).min(arcs.len()));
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
            self.within[cell].iter().for_each(|&arc| flows[arc] += amount);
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
