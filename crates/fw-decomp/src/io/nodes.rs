//! Finds a stored file's nodes in a demand, by name.

use std::collections::HashMap;

use crate::{Cause, Demand, Error, Matching};

pub(super) struct Places<'a> {
    names: &'a [String],
    places: Vec<Option<usize>>,
}

impl<'a> Places<'a> {
    /// `rows` is the number of `names` that are rows.
    pub fn new(demand: &Demand, names: &'a [String], rows: Option<usize>) -> Self {
        Self { names, places: places_in(demand, names, rows) }
    }

    /// The demand's number for a stored node.
    pub fn of(&self, node: usize) -> Result<usize, String> {
        self.places.get(node).copied().flatten().ok_or_else(|| match self.names.get(node) {
            Some(name) => format!("uses the node {name:?}, which the demand does not have"),
            None => format!("uses node {node}, but only {} are listed", self.names.len()),
        })
    }

    /// The same for pairs, in which a node that the demand lacks is `usize::MAX`.
    pub fn known(&self, edges: &[(usize, usize)]) -> Vec<(usize, usize)> {
        let place = |node: usize| self.places.get(node).copied().flatten().unwrap_or(usize::MAX);
        edges.iter().map(|&(u, v)| (place(u), place(v))).collect()
    }

    pub fn pairs(
        &self,
        term: usize,
        edges: &[(usize, usize)],
    ) -> Result<Vec<(usize, usize)>, Error> {
        let pairs: Result<_, String> =
            edges.iter().map(|&(u, v)| Ok((self.of(u)?, self.of(v)?))).collect();
        pairs.map_err(|cause| Error::invalid_term(term, Cause::NoDemand, cause))
    }

    /// The stored terms as matchings of the demand.
    pub fn matchings<'t>(
        &self,
        terms: impl Iterator<Item = &'t [(usize, usize)]>,
    ) -> Result<Vec<Matching>, Error> {
        let matching = |(edges, term)| {
            let cause = |error| format!("is not a matching: {error}");
            let invalid = |error| Error::invalid_term(term, Cause::NotAMatching, cause(error));
            Matching::new(self.pairs(term, edges)?).map_err(invalid)
        };
        terms.zip(1..).map(matching).collect()
    }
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
