//! What every format is read into, and the checks that they share.

use std::collections::HashMap;
use std::fmt;

use super::{Loaded, ReadError, Reader, ambiguous, invalid};
use crate::demand::mirrors;
use crate::{Demand, Graph};

/// Where an entry stands in its file, counted from 1.
#[derive(Debug, Clone, Copy)]
pub(super) enum Place {
    Line(usize),
    Field { line: usize, column: usize },
    Cell { row: usize, column: usize },
    Link(usize),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Field { line, column } => write!(f, "line {line}, column {column}"),
            Self::Cell { row, column } => write!(f, "row {row}, column {column}"),
            Self::Link(link) => write!(f, "edge number {link}"),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Entry {
    pub u: usize,
    pub v: usize,
    pub weight: f64,
    pub place: Place,
}

#[derive(Debug, Default)]
pub(super) struct Entries {
    pub nodes: usize,
    pub names: Option<Vec<String>>,
    /// For a bipartite file, the number of nodes on the first side.
    pub rows: Option<usize>,
    pub entries: Vec<Entry>,
    pub scale: Option<u64>,
    pub id: Option<String>,
    pub notes: Vec<String>,
}

impl Entries {
    /// From the cells of a matrix. Unless it is bipartite it must be symmetric, or one triangle.
    pub fn from_matrix(
        (rows, columns): (usize, usize),
        mut cells: Vec<Entry>,
        bipartite: bool,
    ) -> Result<Self, ReadError> {
        let nodes = if bipartite { rows.saturating_add(columns) } else { rows };
        if nodes.max(columns) > Graph::MAX_NODES {
            return Err(crate::Error::TooManyNodes { nodes: nodes.max(columns) }.into());
        }
        cells.retain(|cell| cell.weight != 0.0);
        if let Some(cell) = cells.iter().find(|cell| !cell.weight.is_finite()) {
            return Err(invalid(cell.place, format!("{} is not a finite number", cell.weight)));
        }
        if bipartite {
            cells.iter_mut().for_each(|cell| cell.v += rows);
        } else if rows != columns {
            let cause = format!("it has {rows} rows and {columns} columns, so it is not symmetric");
            return Err(ambiguous("the matrix", cause, "--bipartite"));
        } else if let Some(cell) = cells.iter().find(|cell| cell.u == cell.v) {
            let cause = format!("the diagonal holds {}, which joins a node to itself", cell.weight);
            return Err(ambiguous(cell.place, cause, "--bipartite if rows and columns differ"));
        } else if cells.iter().any(|c| c.u < c.v) && cells.iter().any(|c| c.u > c.v) {
            fold_symmetric(&mut cells)?;
        }
        Ok(Self { nodes, rows: bipartite.then_some(rows), entries: cells, ..Self::default() })
    }

    /// From the values of a matrix, row by row.
    pub fn from_dense(
        shape: (usize, usize),
        values: impl Iterator<Item = f64>,
        bipartite: bool,
    ) -> Result<Self, ReadError> {
        let cells = values.enumerate().filter(|&(_, weight)| weight != 0.0).map(|(at, weight)| {
            let (u, v) = (at / shape.1, at % shape.1);
            Entry { u, v, weight, place: Place::Cell { row: u + 1, column: v + 1 } }
        });
        Self::from_matrix(shape, cells.collect(), bipartite)
    }

    fn name(&self, node: usize) -> String {
        self.names.as_ref().map_or_else(|| node.to_string(), |names| names[node].clone())
    }

    fn graph(&mut self, reader: &Reader) -> Result<Graph, ReadError> {
        let key = |entry: &Entry| (entry.u.min(entry.v), entry.u.max(entry.v));
        self.entries.retain(|entry| entry.u != entry.v || entry.weight != 0.0);
        self.entries.sort_by_key(key);
        let mut edges = Vec::with_capacity(self.entries.len());
        for same in self.entries.chunk_by(|a, b| key(a) == key(b)) {
            let Entry { u, v, place, .. } = same[0];
            if u == v {
                let cause = format!("{:?} is joined to itself", self.name(u));
                return Err(ambiguous(place, cause, "--bipartite if sources and targets differ"));
            }
            if let (Some(again), false) = (same.get(1), reader.sum_repeats) {
                let (from, to) = (self.name(u), self.name(v));
                let cause = format!("the edge {from:?} - {to:?} is given twice, first at {place}");
                let flag = "--sum-repeats to add them up, or --bipartite if direction matters";
                return Err(ambiguous(again.place, cause, flag));
            }
            let total: f64 = same.iter().map(|entry| entry.weight).sum();
            edges.push((u, v, total / self.scale.unwrap_or(1) as f64));
        }
        Ok(Graph::from_edges(self.nodes, edges)?)
    }

    pub fn into_graph(
        mut self,
        reader: &Reader,
    ) -> Result<Loaded<(Graph, Vec<String>)>, ReadError> {
        let value = (self.graph(reader)?, (0..self.nodes).map(|node| self.name(node)).collect());
        Ok(Loaded { value, id: self.id, notes: self.notes })
    }

    pub fn into_demand(mut self, reader: &Reader) -> Result<Loaded<Demand>, ReadError> {
        if let Some(entry) = self.entries.iter().find(|entry| entry.weight < 0.0) {
            return Err(invalid(entry.place, format!("the demand {} is negative", entry.weight)));
        }
        let mut value = Demand::try_from(self.graph(reader)?)?;
        if value.graph().edge_count() == 0 {
            self.notes.push("the file holds no demand".into());
        }
        if let Some(rows) = self.rows {
            value = value.with_rows(rows)?;
        }
        if let Some(names) = self.names {
            value = value.with_names(names)?;
        }
        if let Some(scale) =
            self.scale.filter(|_| self.entries.iter().all(|e| e.weight.fract() == 0.0))
        {
            value = value.with_scale(scale)?;
        }
        Ok(Loaded { value, id: self.id, notes: self.notes })
    }
}

/// Checks that each cell has its mirror image, and keeps the upper triangle.
fn fold_symmetric(cells: &mut Vec<Entry>) -> Result<(), ReadError> {
    let mut totals = HashMap::<_, f64>::new();
    cells.iter().for_each(|cell| *totals.entry((cell.u, cell.v)).or_default() += cell.weight);
    for cell in cells.iter() {
        let here = totals[&(cell.u, cell.v)];
        let mirror = totals.get(&(cell.v, cell.u)).copied().unwrap_or(0.0);
        if !mirrors(here, mirror) {
            let cause = format!("the matrix is not symmetric: {here} here faces {mirror}");
            return Err(ambiguous(cell.place, cause, "--bipartite if rows and columns differ"));
        }
    }
    cells.retain(|cell| cell.u < cell.v);
    Ok(())
}
