//! What the command and the Python package share. This module is no part of the crate's API, and
//! may change in any release.

use std::ops::RangeInclusive;

use crate::{Aim, Error, Graph, Matching};

pub fn aim(minimize: bool, max_cardinality: bool) -> Aim {
    match (minimize, max_cardinality) {
        (true, _) => Aim::LightestOfLargest,
        (_, true) => Aim::HeaviestOfLargest,
        _ => Aim::Heaviest,
    }
}

/// The assignment whose lightest pair is heaviest, or whose dearest is cheapest, if there is any.
pub fn bottleneck(
    graph: &Graph,
    rows: Option<usize>,
    minimize: bool,
) -> Result<Option<Matching>, Error> {
    let sign = if minimize { -1.0 } else { 1.0 };
    let widths = graph.reweighted(graph.weights().iter().map(|weight| sign * weight).collect());
    widths.widest_matching(rows.ok_or(Error::NotRowsAndColumns)?)
}

/// The partners that a node may have, from its own minimum and capacity and those of its side.
pub fn load(own: [Option<usize>; 2], side: [Option<usize>; 2]) -> RangeInclusive<usize> {
    // A node's own capacity, such as 0 for one that is away, also limits its side's minimum.
    let least = own[0].unwrap_or(side[0].unwrap_or(0).min(own[1].unwrap_or(usize::MAX)));
    least..=own[1].or(side[1]).unwrap_or(least.max(1))
}
