//! What every format is read into, and the checks that they share.

use std::collections::{HashMap, HashSet};
use std::fmt;

use super::{Loaded, ReadError, Reader, ambiguous, invalid, names};
use crate::demand::mirrors;
use crate::{Demand, Graph};

/// A solver's zero may be this far below 0, on a scale of at most 1.
const SOLVER_ROUNDING: f64 = 1e-6;
/// On a larger scale, this part of the largest entry is rounding.
const FLOAT_ROUNDING: f64 = 1e-13;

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
            Self::Line(0) => write!(f, "the header"),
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
    /// The kind of file, to open the summary.
    pub what: String,
    /// The columns that were not used.
    pub ignored: Vec<String>,
    /// Whether a row and a column are one node by their place, for want of names to compare.
    pub loops_by_position: bool,
    /// Whether each entry says which way its pair goes, as in a list.
    pub is_directed: bool,
}

impl Entries {
    /// From the cells of a matrix. Unless it is bipartite it must be symmetric, or one triangle.
    pub fn from_matrix(
        (rows, columns): (usize, usize),
        mut cells: Vec<Entry>,
        reader: &Reader,
    ) -> Result<Self, ReadError> {
        let bipartite = reader.bipartite;
        let nodes = if bipartite { rows.saturating_add(columns) } else { rows };
        if nodes.max(columns) > Graph::MAX_NODES {
            return Err(crate::Error::TooManyNodes { nodes: nodes.max(columns) }.into());
        }
        cells.retain(|cell| !(reader.signed && is_forbidden(cell)));
        let (before, keeps_zeros) =
            (cells.len(), reader.keep_zeros || cells.iter().any(|cell| cell.weight < 0.0));
        cells.retain(|cell| cell.weight != 0.0 || (reader.signed && bipartite && keeps_zeros));
        let dropped_zeros = reader.signed && bipartite && cells.len() < before;
        if let Some(cell) = cells.iter().find(|cell| !cell.weight.is_finite()) {
            return Err(invalid(cell.place, format!("{} is not a finite number", cell.weight)));
        }
        let mut notes = Vec::from_iter(mend_signs(&mut cells, reader, rows == columns)?);
        notes.extend(dropped_zeros.then(|| {
            "a cell of 0 was read as no pair; pass --keep-zeros if it is a weight".into()
        }));
        if bipartite {
            cells.iter_mut().for_each(|cell| cell.v += rows);
        } else if rows != columns {
            let cause = format!("it has {rows} rows and {columns} columns, so it is not symmetric");
            return Err(ambiguous("the matrix", cause, "--bipartite"));
        } else {
            if cells.iter().any(|c| c.u < c.v) && cells.iter().any(|c| c.u > c.v) {
                fold_symmetric(&mut cells)?;
            } else if cells.iter().any(|cell| cell.u != cell.v) {
                notes.push(
                    "only one triangle is filled, and was read as pairs without direction".into(),
                );
            }
            if let Some(cell) = cells.iter().find(|cell| cell.u == cell.v && !reader.drop_loops) {
                let cause =
                    format!("the diagonal holds {}, which joins a node to itself", cell.weight);
                return Err(ambiguous(
                    cell.place,
                    cause,
                    "--bipartite if rows and columns differ, or --drop-loops",
                ));
            }
        }
        Ok(Self {
            nodes,
            rows: bipartite.then_some(rows),
            entries: cells,
            notes,
            what: format!("{rows} x {columns} matrix"),
            loops_by_position: true,
            ..Self::default()
        })
    }

    /// From the values of a matrix, row by row.
    pub fn from_dense(
        shape: (usize, usize),
        values: impl Iterator<Item = f64>,
        reader: &Reader,
    ) -> Result<Self, ReadError> {
        let cells = values.enumerate().filter(|&(_, weight)| weight != 0.0 || reader.signed).map(
            |(at, weight)| {
                let (u, v) = (at / shape.1, at % shape.1);
                Entry { u, v, weight, place: Place::Cell { row: u + 1, column: v + 1 } }
            },
        );
        Self::from_matrix(shape, cells.collect(), reader)
    }

    fn name(&self, node: usize) -> String {
        self.names.as_ref().map_or_else(|| node.to_string(), |names| names[node].clone())
    }

    fn is_loop(&self, entry: &Entry) -> bool {
        match self.rows {
            None => entry.u == entry.v,
            Some(rows) if self.loops_by_position => entry.u + rows == entry.v,
            Some(_) => names::key(&self.name(entry.u)) == names::key(&self.name(entry.v)),
        }
    }

    fn drop_loops(&mut self) {
        let (loops, rest): (Vec<Entry>, _) =
            self.entries.iter().partition(|entry| self.is_loop(entry));
        self.entries = rest;
        if let Some(first) = loops.first() {
            let total: f64 = loops.iter().map(|entry| entry.weight).sum();
            self.notes.push(format!(
                "loops were dropped: {}, of total weight {total}, from {}",
                loops.len(),
                first.place
            ));
        }
    }

    /// Refuses a pair that is given twice, and names only the flags that would read it.
    fn repeated(&self, same: &[Entry]) -> ReadError {
        let (first, again) = (same[0], same[1]);
        let (from, to) = (self.name(first.u), self.name(first.v));
        let cause = format!("the edge {from:?} - {to:?} is given twice, first at {}", first.place);
        let mut directed = HashSet::new();
        let flag = if !self.entries.iter().all(|entry| directed.insert((entry.u, entry.v))) {
            if self.rows.is_none()
                && directed.iter().any(|&(u, v)| u != v && directed.contains(&(v, u)))
            {
                "--sum-repeats to add them up, with --bipartite if a node can send and receive at once"
            } else {
                "--sum-repeats to add them up"
            }
        } else if first.weight == again.weight {
            "--bipartite if a node can send and receive at once, or --sum-repeats only if the pair needs both amounts"
        } else {
            "--sum-repeats to add them up, or --bipartite if a node can send and receive at once"
        };
        ambiguous(again.place, cause, flag)
    }

    fn loaded<T>(mut self, value: T, pairs: usize) -> Loaded<T> {
        let counted = |count: usize, noun: &str| {
            format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
        };
        let nodes = match self.rows {
            Some(rows) => {
                format!("{}, {}", counted(rows, "row"), counted(self.nodes - rows, "column"))
            }
            None => counted(self.nodes, "node"),
        };
        let mut summary = format!("{}; {nodes}, {}", self.what, counted(pairs, "pair"));
        if !self.ignored.is_empty() {
            let note = format!(
                "column{} {} ignored",
                if self.ignored.len() > 1 { "s" } else { "" },
                self.ignored.join(", ")
            );
            summary += &format!("; {note}");
            self.notes.push(note);
        }
        Loaded { value, id: self.id, notes: self.notes, summary, rows: self.rows }
    }

    fn graph(&mut self, reader: &Reader) -> Result<Graph, ReadError> {
        let key = |entry: &Entry| (entry.u.min(entry.v), entry.u.max(entry.v));
        self.entries.retain(|entry| {
            (entry.u != entry.v || entry.weight != 0.0) && !(reader.signed && is_forbidden(entry))
        });
        self.notes.extend(mend_signs(&mut self.entries, reader, false)?);
        if reader.drop_loops {
            self.drop_loops();
        }
        self.entries.sort_by_key(key);
        let mut edges = Vec::with_capacity(self.entries.len());
        for same in self.entries.chunk_by(|a, b| key(a) == key(b)) {
            let Entry { u, v, place, .. } = same[0];
            if u == v {
                let cause = format!("{:?} is joined to itself", self.name(u));
                return Err(ambiguous(
                    place,
                    cause,
                    "--drop-loops, or --bipartite if sources and targets differ",
                ));
            }
            if same.len() > 1 && !reader.sum_repeats {
                return Err(self.repeated(same));
            }
            let total: f64 = same.iter().map(|entry| entry.weight).sum();
            edges.push((u, v, total / self.scale.unwrap_or(1) as f64));
        }
        if edges.len() < self.entries.len() {
            self.notes.push(format!(
                "repeats were added up: {} entries make {} pairs",
                self.entries.len(),
                edges.len()
            ));
        }
        Ok(Graph::from_edges(self.nodes, edges)?)
    }

    pub fn into_graph(
        mut self,
        reader: &Reader,
    ) -> Result<Loaded<(Graph, Vec<String>)>, ReadError> {
        let graph = self.graph(reader)?;
        let (pairs, names) =
            (graph.edge_count(), (0..self.nodes).map(|node| self.name(node)).collect());
        Ok(self.loaded((graph, names), pairs))
    }

    pub fn into_demand(mut self, reader: &Reader) -> Result<Loaded<Demand>, ReadError> {
        let mut value = Demand::try_from(self.graph(reader)?)?;
        if self.is_directed {
            // The entries are in the order of their pairs, and the first of each gives its direction.
            let key = |entry: &Entry| (entry.u.min(entry.v), entry.u.max(entry.v));
            let firsts = self.entries.chunk_by(|a, b| key(a) == key(b)).map(|same| same[0]);
            value.reversed =
                firsts.filter(|entry| entry.u > entry.v).map(|entry| key(&entry)).collect();
        }
        if value.graph().edge_count() == 0 {
            self.notes.push("the file holds no demand".into());
        }
        if let Some(rows) = self.rows {
            value = value.with_rows(rows)?;
        }
        if let Some(names) = self.names.take() {
            value = value.with_names(names)?;
        }
        if let Some(scale) =
            self.scale.filter(|_| self.entries.iter().all(|e| e.weight.fract() == 0.0))
        {
            value = value.with_scale(scale)?;
        }
        let pairs = value.graph().edge_count();
        Ok(self.loaded(value, pairs))
    }
}

fn is_forbidden(entry: &Entry) -> bool {
    entry.weight.is_infinite() || entry.weight == super::tidy::FORBIDDEN
}

/// Leaves a demand no negative entry, with a note if any was changed.
fn mend_signs(
    entries: &mut Vec<Entry>,
    reader: &Reader,
    is_square: bool,
) -> Result<Option<String>, ReadError> {
    let negatives = || entries.iter().filter(|entry| entry.weight < 0.0);
    let Some(first) = negatives().next().filter(|_| reader.absolute || !reader.signed) else {
        return Ok(None);
    };
    let (count, place) = (negatives().count(), first.place);
    if reader.absolute {
        entries.iter_mut().for_each(|entry| entry.weight = entry.weight.abs());
        return Ok(Some(format!(
            "negative entries were read without their sign: {count}, from {place}"
        )));
    }
    let largest = entries.iter().fold(0.0, |largest, entry| entry.weight.max(largest));
    let rounding =
        (SOLVER_ROUNDING * largest.min(1.0)).max(FLOAT_ROUNDING * largest).max(reader.noise);
    if let Some(entry) = negatives().find(|entry| entry.weight < -rounding) {
        let hint = if is_square { "; --balance takes absolute values and scales them" } else { "" };
        return Err(invalid(entry.place, format!("the demand {} is negative{hint}", entry.weight)));
    }
    entries.retain(|entry| entry.weight >= 0.0);
    Ok(Some(format!("negative entries within rounding of 0 were read as 0: {count}, from {place}")))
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
    cells.retain(|cell| cell.u <= cell.v);
    Ok(())
}
