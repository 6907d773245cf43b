//! Finds a stored file's nodes in a demand, by name.

use std::collections::HashMap;

use crate::{Demand, Error, Matching};

/// The stored terms as matchings of the demand. `rows` is the number of `names` that are rows.
pub(super) fn matchings<'a>(
    demand: &Demand,
    names: &[String],
    rows: Option<usize>,
    terms: impl Iterator<Item = &'a [(usize, usize)]>,
) -> Result<Vec<Matching>, Error> {
    let places = places_in(demand, names, rows);
    let node = |node: usize| {
        places.get(node).copied().flatten().ok_or_else(|| match names.get(node) {
            Some(name) => format!("uses the node {name:?}, which the demand does not have"),
            None => format!("uses node {node}, but only {} are listed", names.len()),
        })
    };
    let mut matchings = Vec::new();
    for (index, edges) in terms.enumerate() {
        let invalid = |cause| Error::InvalidTerm { term: index + 1, cause };
        let edges = edges.iter().map(|&(u, v)| Ok((node(u)?, node(v)?)));
        let edges: Vec<_> = edges.collect::<Result<_, String>>().map_err(invalid)?;
        let matching = Matching::new(edges);
        matchings.push(matching.map_err(|error| invalid(format!("is not a matching: {error}")))?);
    }
    Ok(matchings)
}

/// The demand's number for each of the file's nodes. A row and a column may share a name.
fn places_in(demand: &Demand, names: &[String], rows: Option<usize>) -> Vec<Option<usize>> {
    let own_rows = demand.sides().map(|sides| sides.0);
    let is_column = |node: usize, rows: Option<usize>| rows.is_some_and(|rows| node >= rows);
    let by_name: HashMap<_, _> = (0..demand.node_count())
        .map(|node| ((demand.name(node), is_column(node, own_rows)), node))
        .collect();
    let place = |(node, name): (usize, &String)| {
        let column = is_column(node, own_rows.and(rows.or(own_rows)));
        let in_place = node < demand.node_count()
            && demand.name(node) == **name
            && is_column(node, own_rows) == column;
        if in_place { Some(node) } else { by_name.get(&(name.as_str().into(), column)).copied() }
    };
    names.iter().enumerate().map(place).collect()
}
