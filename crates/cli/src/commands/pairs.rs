//! Pairs and nodes as people read them.

use fw_decomp::Demand;

/// A message names at most this many nodes.
const NAMED_NODES: usize = 8;

/// A header, and a row for each pair. `weight` gives its last cell.
pub fn pair_table(
    demand: &Demand,
    pairs: &[(usize, usize)],
    weight: Option<&dyn Fn((usize, usize)) -> String>,
) -> Vec<Vec<String>> {
    let ends = if demand.sides().is_some() { ["row", "column"] } else { ["node", "partner"] };
    let mut rows =
        vec![Vec::from_iter(ends.into_iter().chain(weight.map(|_| "weight")).map(String::from))];
    for &pair in pairs {
        let names = <[usize; 2]>::from(demand.directed(pair))
            .map(|node| demand.side_name(node).into_owned());
        rows.push(names.into_iter().chain(weight.map(|weight| weight(pair))).collect());
    }
    rows
}

pub fn listed_nodes(demand: &Demand, nodes: &[usize]) -> String {
    let names = Vec::from_iter(nodes.iter().take(NAMED_NODES).map(|&node| demand.describe(node)))
        .join(", ");
    if nodes.len() > NAMED_NODES {
        format!("{names} and {} more", nodes.len() - NAMED_NODES)
    } else {
        names
    }
}
