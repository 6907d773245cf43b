//! Hubs: nodes with far more edges than the others, such as the root of a reduction.
//!
//! Longest terms first leaves a hub's light edges to the end, when nothing has any slack, and there
//! they close more odd sets than can be learnt. At the start, terms as short as they are overload
//! nothing. Each of those edges needs a term of its own in any case.

use crate::model::{Problem, Remainder};

/// A hub has more than this many times the mean degree. With fewer edges than the second figure,
/// its sets are soon learnt, and its edges had better share their terms with the rest of the graph.
const HUB_DEGREE: usize = 4;
const LEAST_DEGREE: usize = 100;

#[derive(Default)]
pub(super) struct Hubs {
    pub nodes: Vec<u32>,
    /// Their edges that need no more than an even share of the horizon, lightest first.
    pub light_edges: Vec<u32>,
}

impl Hubs {
    pub fn of(problem: &Problem, start: &Remainder) -> Self {
        let mut hubs = Self::default();
        for (node, star) in problem.stars.iter().enumerate() {
            if star.len() >= LEAST_DEGREE.max(HUB_DEGREE * 2 * problem.edges() / problem.nodes()) {
                let share = start.horizon / star.len() as i64;
                let edges = star.iter().map(|link| link.edge);
                hubs.light_edges
                    .extend(edges.filter(|&edge| start.amounts[edge as usize] <= share));
                hubs.nodes.push(node as u32);
            }
        }
        hubs.light_edges.sort_by_key(|&edge| start.amounts[edge as usize]);
        hubs
    }
}
