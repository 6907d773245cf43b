//! Rounds a bipartite demand to whole ticks, so that its sums stay whole (Baranyai, 1975).

use matching_core::Circulation;

use crate::model::{Problem, Remainder};

/// The reach grows by this factor until the sums can be met.
const GROWTH: i64 = 2;
/// It starts no further below its limit than this, since each try costs a flow.
const MAX_DOUBLINGS: u32 = 6;

/// The demand in `scale` ticks, such that every node fits and the `full` ones have no tick to spare.
/// Each amount is rounded down or up if that can be done, and otherwise moved by at most `reach`
/// ticks more. `None` if that is not enough.
pub(crate) fn snapped(
    problem: &Problem,
    full: &[bool],
    scale: i64,
    reach: i64,
) -> Option<Remainder> {
    let (nodes, edges) = (problem.nodes(), problem.edges());
    let [rows, columns] = &problem.sides;
    let cells =
        problem.cells.iter().map(|&(row, column)| (rows[row as usize], columns[column as usize]));
    let hub =
        (0..nodes).map(|node| if problem.is_left[node] { (nodes, node) } else { (node, nodes) });
    let mut network = Circulation::new(nodes + 1, cells.chain(hub)).ok()?;
    for (node, &full) in full.iter().enumerate() {
        network.set(edges + node, if full { scale } else { 0 }..=scale, 0.0).ok()?;
    }
    let nearest = Remainder::nearest(problem.demand(), scale);
    let loads = problem.loads(|edge| nearest.amounts[edge]);
    network.start_from(nearest.amounts.into_iter().chain(loads));
    let mut amounts = rounded_flows(network, problem.demand(), scale, reach)?;
    amounts.truncate(edges);
    Some(Remainder::new(amounts, scale))
}

/// The flows of a network whose first arcs carry these fractions of `scale`, rounded as above.
pub(crate) fn rounded_flows(
    mut network: Circulation,
    fractions: &[f64],
    scale: i64,
    reach: i64,
) -> Option<Vec<i64>> {
    let mut extra = 0;
    loop {
        for (arc, fraction) in fractions.iter().enumerate() {
            let ticks = fraction.min(1.0) * scale as f64;
            // An amount that is whole but for the rounding of this product stays so.
            let down = (ticks * (1.0 + f64::EPSILON)).floor() as i64;
            let up = (ticks * (1.0 - f64::EPSILON)).ceil() as i64;
            // On the finest grids that rounding is more than a tick, and the two cross.
            let least = if *fraction >= 1.0 { scale } else { (down.min(up) - extra).max(0) };
            let range = least..=(up.max(down) + extra).min(scale);
            network.set(arc, range, 0.0).ok()?;
        }
        if network.solve() {
            return Some(network.flows().to_vec());
        }
        if extra >= reach {
            return None;
        }
        extra = (GROWTH * extra).max(reach >> MAX_DOUBLINGS).clamp(1, reach);
    }
}
