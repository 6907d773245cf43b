//! What every format is read into, and the checks that they share.

use std::cmp::Ordering;
use std::collections::HashMap;

use matching_tables::{Cell, Content, Layout, Place, Table};

use super::error::{self, ReadError, ambiguous, invalid, remark};
use super::loaded::Loaded;
use super::rules::Rules;
use crate::demand::mirrors;
use crate::{Demand, Graph, Hint, Note};

/// A solver's zero may be this far below 0, on a scale of at most 1.
const SOLVER_ROUNDING: f64 = 1e-6;
/// On a larger scale, this part of the largest entry is rounding.
const FLOAT_ROUNDING: f64 = 1e-13;

/// An array of more columns than this is a matrix, unless it is said to be a list.
const MOST_LIST_COLUMNS: usize = 8;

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
    pub notes: Vec<Note>,
    /// The kind of file, to open the summary.
    pub what: String,
    /// The columns that were not used.
    pub ignored: Vec<String>,
    /// Whether a row and a column are one node by their place, for want of names to compare.
    pub loops_by_position: bool,
    /// Whether each entry says which way its pair goes, as in a list.
    pub is_directed: bool,
    /// Whether the format is one of simple graphs, where an edge that is listed again is the same edge.
    pub is_simple: bool,
    /// The number that the file gives its first node, if the nodes have no names.
    pub first_index: usize,
}

impl Entries {
    pub fn of_table(table: Table, rules: &Rules) -> Result<Self, ReadError> {
        let reading = table.read(&rules.table)?;
        let entry =
            |cell: Cell| Entry { u: cell.from, v: cell.to, weight: cell.amount, place: cell.place };
        let mut entries = match reading.content {
            Content::List { names, sources, cells, .. } => Self {
                nodes: names.len(),
                names: Some(names),
                rows: sources,
                entries: cells.into_iter().map(entry).collect(),
                is_directed: true,
                ..Self::default()
            },
            Content::Matrix { shape, row_labels, column_labels, cells, .. } => {
                let mut entries =
                    Self::from_matrix(shape, cells.into_iter().map(entry).collect(), rules)?;
                entries.loops_by_position = row_labels.is_none() || column_labels.is_none();
                let or_numbers = |labels: Option<Vec<String>>, nodes: std::ops::Range<usize>| {
                    labels.unwrap_or_else(|| nodes.map(|node| node.to_string()).collect())
                };
                entries.names = match (row_labels, column_labels) {
                    (None, None) => None,
                    (left, top) if !rules.table.has_sides => left.or(top),
                    (left, top) => Some(
                        [or_numbers(left, 0..shape.0), or_numbers(top, shape.0..entries.nodes)]
                            .concat(),
                    ),
                };
                entries
            }
            _ => return Err(invalid("the table", "it is neither an edge list nor a matrix")),
        };
        entries.notes.extend(reading.notes.into_iter().map(remark));
        Ok(Self { what: reading.description, ignored: reading.ignored, ..entries })
    }

    /// From pairs of the file's own node numbers, which become the names. As in an edge list, a
    /// number that no pair has is no node.
    pub fn of_numbered_pairs(mut entries: Vec<Entry>, what: &str, rules: &Rules) -> Self {
        let far_side = usize::from(rules.table.has_sides);
        let ends = entries.iter().flat_map(|entry| [(0, entry.u), (far_side, entry.v)]);
        let mut nodes = Vec::from_iter(ends);
        nodes.sort_unstable();
        nodes.dedup();
        let index = |node| nodes.partition_point(|&other| other < node);
        for entry in &mut entries {
            (entry.u, entry.v) = (index((0, entry.u)), index((far_side, entry.v)));
        }
        Self {
            nodes: nodes.len(),
            names: Some(nodes.iter().map(|(_, number)| number.to_string()).collect()),
            rows: rules.table.has_sides.then(|| index((1, 0))),
            entries,
            what: what.into(),
            is_directed: true,
            ..Self::default()
        }
    }

    /// From an array of numbers, which is a matrix unless it has the few columns of an edge list.
    pub fn of_array(
        (rows, columns): (usize, usize),
        values: impl Iterator<Item = f64>,
        rules: &Rules,
    ) -> Result<Self, ReadError> {
        let table = &rules.table;
        let is_listed = table.layout == Some(Layout::List) || table.name_columns.is_some();
        let is_picked = table.label_column.is_some()
            || table.ignored_columns.len() + table.ignored_rows.len() > 0;
        let may_be_list =
            (2..=MOST_LIST_COLUMNS).contains(&columns) && rows != columns && table.layout.is_none();
        if columns == 0 || !(is_listed || is_picked || may_be_list) {
            return Self::from_dense((rows, columns), values, rules);
        }
        Self::of_table(Table::from_array(&Vec::from_iter(values), columns), rules)
    }

    /// From the cells of a matrix. Unless it is bipartite it must be symmetric, or one triangle.
    pub fn from_matrix(
        (rows, columns): (usize, usize),
        mut cells: Vec<Entry>,
        rules: &Rules,
    ) -> Result<Self, ReadError> {
        let bipartite = rules.table.has_sides;
        let nodes = if bipartite { rows.saturating_add(columns) } else { rows };
        if nodes.max(columns) > Graph::MAX_NODES {
            return Err(crate::Error::TooManyNodes { nodes: nodes.max(columns) }.into());
        }
        cells.retain(|cell| !(rules.table.has_costs && is_forbidden(cell)));
        let (before, keeps_zeros) =
            (cells.len(), rules.keep_zeros || cells.iter().any(|cell| cell.weight < 0.0));
        // The zeros that pad one triangle, and those on the diagonal, are no pairs.
        let has_side =
            |side| cells.iter().any(|cell| cell.weight != 0.0 && cell.u.cmp(&cell.v) == side);
        let (has_upper, has_lower) = (has_side(Ordering::Less), has_side(Ordering::Greater));
        let is_pair = |cell: &Entry| match cell.u.cmp(&cell.v) {
            _ if bipartite => keeps_zeros,
            Ordering::Less => rules.keep_zeros && (has_upper || !has_lower),
            Ordering::Greater => rules.keep_zeros && has_lower,
            Ordering::Equal => false,
        };
        cells.retain(|cell| cell.weight != 0.0 || (rules.table.has_costs && is_pair(cell)));
        let dropped_zeros = rules.table.has_costs && bipartite && cells.len() < before;
        if let Some(cell) = cells.iter().find(|cell| !cell.weight.is_finite()) {
            return Err(invalid(cell.place, format!("{} is not a finite number", cell.weight)));
        }
        let mut notes = Vec::from_iter(mend_signs(&mut cells, rules, rows == columns)?);
        if dropped_zeros {
            notes.push(Note::new("a cell of 0 was read as no pair").with(Hint::KeepZeros));
        }
        if bipartite {
            for cell in &mut cells {
                cell.v += rows;
            }
        } else if rows != columns {
            let cause = format!("it has {rows} rows and {columns} columns, so it is not symmetric");
            return Err(ambiguous("the matrix", cause, error::SIDES));
        } else {
            if cells.iter().any(|c| c.u < c.v) && cells.iter().any(|c| c.u > c.v) {
                fold_symmetric(&mut cells)?;
            } else if cells.iter().any(|cell| cell.u != cell.v) {
                notes.push(Note::new(
                    "only one triangle is filled, and was read as pairs without direction",
                ));
            }
            if let Some(cell) = cells.iter().find(|cell| cell.u == cell.v && !rules.drop_loops) {
                let cause =
                    format!("the diagonal holds {}, which joins a node to itself", cell.weight);
                return Err(ambiguous(cell.place, cause, error::LOOPS));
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
        rules: &Rules,
    ) -> Result<Self, ReadError> {
        let cells = values
            .enumerate()
            .filter(|&(_, weight)| weight != 0.0 || rules.table.has_costs)
            .map(|(at, weight)| {
                let (u, v) = (at / shape.1, at % shape.1);
                Entry { u, v, weight, place: Place::Cell { row: u + 1, column: v + 1 } }
            });
        Self::from_matrix(shape, cells.collect(), rules)
    }

    pub fn name(&self, node: usize) -> String {
        self.names.as_ref().map_or_else(|| node.to_string(), |names| names[node].clone())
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
            self.notes.push(Note::new(note));
        }
        let notes = self.notes.iter().map(|note| note.text.clone()).collect();
        Loaded { value, id: self.id, notes, remarks: self.notes, summary, rows: self.rows }
    }

    pub fn into_graph(mut self, rules: &Rules) -> Result<Loaded<(Graph, Vec<String>)>, ReadError> {
        let graph = self.graph(rules)?;
        let (pairs, names) =
            (graph.edge_count(), (0..self.nodes).map(|node| self.name(node)).collect());
        Ok(self.loaded((graph, names), pairs))
    }

    pub fn into_demand(mut self, rules: &Rules) -> Result<Loaded<Demand>, ReadError> {
        let mut value = Demand::try_from(self.graph(rules)?)?;
        if self.is_directed {
            self.direct(&mut value);
        }
        if value.graph().edge_count() == 0 {
            self.notes.push(Note::warning("the file holds no demand"));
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

pub(super) fn is_forbidden(entry: &Entry) -> bool {
    !entry.weight.is_finite()
}

/// Leaves a demand no negative entry, with a note if any was changed.
pub(super) fn mend_signs(
    entries: &mut Vec<Entry>,
    rules: &Rules,
    is_square: bool,
) -> Result<Option<Note>, ReadError> {
    let negatives = || entries.iter().filter(|entry| entry.weight < 0.0);
    let Some(first) = negatives().next().filter(|_| rules.absolute || !rules.table.has_costs)
    else {
        return Ok(None);
    };
    let (count, place) = (negatives().count(), first.place);
    if rules.absolute {
        for entry in entries.iter_mut() {
            entry.weight = entry.weight.abs();
        }
        return Ok(Some(Note::new(format!(
            "negative entries were read without their sign: {count}, from {place}"
        ))));
    }
    let largest = entries.iter().fold(0.0, |largest, entry| entry.weight.max(largest));
    let rounding =
        (SOLVER_ROUNDING * largest.min(1.0)).max(FLOAT_ROUNDING * largest).max(rules.noise);
    if let Some(entry) = negatives().find(|entry| entry.weight < -rounding) {
        let hint =
            if is_square { "; balancing the matrix would take its absolute values" } else { "" };
        return Err(invalid(entry.place, format!("the demand {} is negative{hint}", entry.weight)));
    }
    entries.retain(|entry| entry.weight >= 0.0);
    Ok(Some(Note::new(format!(
        "negative entries within rounding of 0 were read as 0: {count}, from {place}"
    ))))
}

/// Checks that each cell has its mirror image, and keeps the upper triangle.
fn fold_symmetric(cells: &mut Vec<Entry>) -> Result<(), ReadError> {
    let mut totals = HashMap::<_, f64>::new();
    for cell in cells.iter() {
        *totals.entry((cell.u, cell.v)).or_default() += cell.weight;
    }
    let facing = |cell: &Entry| {
        [(cell.u, cell.v), (cell.v, cell.u)].map(|at| totals.get(&at).copied().unwrap_or(0.0))
    };
    let is_fault = |cell: &&Entry| {
        let [here, mirror] = facing(cell);
        !mirrors(here, mirror)
    };
    let faults = Vec::from_iter(cells.iter().filter(is_fault));
    if let Some(first) = faults.first() {
        let [here, mirror] = facing(first);
        let mut cause = format!("the matrix is not symmetric: {here} here faces {mirror}");
        let is_same =
            |cell: &&Entry| [(first.u, first.v), (first.v, first.u)].contains(&(cell.u, cell.v));
        if faults.iter().all(is_same) && cells.len() > faults.len() {
            cause += ", and this is the only such cell, so it may be a slip to correct";
        }
        return Err(ambiguous(first.place, cause, error::SIDES));
    }
    cells.retain(|cell| cell.u <= cell.v);
    Ok(())
}
