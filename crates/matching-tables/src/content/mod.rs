//! Stage 5: the amounts, without totals and other summaries.

mod list;
mod matrix;
mod summaries;

use std::collections::BTreeSet;

use crate::error::{Advice, Error, Note, Place, advised, invalid};
use crate::kinds::rises_by;
use crate::number::{is_number, split_unit};
use crate::options::Options;
use crate::roles::Roles;
use crate::table::{self, Table};

/// A message lists at most this many units.
const LISTED_UNITS: usize = 6;
/// So many amounts in a row seldom count up by chance. From 0, one fewer is enough.
const COUNTING_CELLS: usize = 4;

/// One amount, between a row and a column or between two names.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// The index of its row in a matrix, or of its source among a list's names.
    pub from: usize,
    /// The index of its column in a matrix, or of its target among a list's names.
    pub to: usize,
    /// The amount, which is always finite.
    pub amount: f64,
    /// Where the file has it.
    pub place: Place,
}

/// What a table holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Content {
    /// One pair on each row.
    #[non_exhaustive]
    List {
        /// With sides, the sources and then the targets. Names that are all whole numbers are in
        /// their order, and others in the order in which they were met.
        names: Vec<String>,
        /// With sides, the number of sources.
        sources: Option<usize>,
        /// The pairs, in the order of the file.
        cells: Vec<Cell>,
    },
    /// Rows and columns. Without sides, labelled columns are put in the order of their rows.
    #[non_exhaustive]
    Matrix {
        /// The numbers of rows and of columns.
        shape: (usize, usize),
        /// A label for each row.
        row_labels: Option<Vec<String>>,
        /// A label for each column.
        column_labels: Option<Vec<String>>,
        /// The cells that hold an amount. Unless they are costs, zeros are left out.
        cells: Vec<Cell>,
    },
}

/// A table's content, with the assumptions made in reading it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The content.
    pub content: Content,
    /// What was read, such as `edge list: src to dst, weight bytes`.
    pub description: String,
    /// The columns that were not used, other than those that the options leave out.
    pub ignored: Vec<String>,
    /// Assumptions to show the user.
    pub notes: Vec<Note>,
}

impl Reading {
    pub(crate) fn empty(description: &str) -> Self {
        let content = Content::List { names: Vec::new(), sources: None, cells: Vec::new() };
        Self { content, description: description.into(), ignored: Vec::new(), notes: Vec::new() }
    }
}

pub(crate) fn read(table: &Table, roles: Roles<'_>, options: &Options) -> Result<Reading, Error> {
    let mut reading = match &roles {
        Roles::List { columns, ends, amount } => {
            list::read(table, columns, *ends, *amount, options)?
        }
        Roles::Matrix { columns, side, amounts } => {
            matrix::read(table, columns, *side, amounts, options)?
        }
    };
    if let Some(sheet) = &table.sheet {
        reading.description = format!("sheet {sheet}, {}", reading.description);
    }
    let (Roles::List { columns, .. } | Roles::Matrix { columns, .. }) = roles;
    if columns.header.is_none() && table.has_header.is_none() {
        reading.notes.extend(counting_lines(table, &reading.content, options));
    }
    if matches!(reading.content, Content::Matrix { .. }) && options.has_sides {
        reading.notes.extend(table.orientation.clone().map(Note::from));
    }
    Ok(reading)
}

/// Notes on a first row or column that was read as amounts, although it counts up as labels do.
fn counting_lines(table: &Table, content: &Content, options: &Options) -> Vec<Note> {
    let (first, mut notes) = (&table.rows[0], Vec::new());
    let least = if first.cell(0) == "0" { COUNTING_CELLS - 1 } else { COUNTING_CELLS };
    if first.width() >= least && rises_by(first.filled(), 1) {
        let text =
            format!("line {} was read as data, though it may only number the columns", first.line);
        notes.push(advised(text, Advice::Header));
    }
    let is_bare = matches!(content, Content::Matrix { row_labels: None, .. });
    let is_long = table.rows.len() >= COUNTING_CELLS && options.ignored_columns.is_empty();
    if is_bare && is_long && options.has_sides && rises_by(table::column(&table.rows, 0), 1) {
        let text = "column 1 was read as amounts, though it may only number the rows".to_owned();
        notes.push(advised(text, Advice::IgnoreColumn));
    }
    notes
}

/// A note that names the unit in which all these cells are written, if they have one.
fn common_unit<'a>(
    cells: impl Iterator<Item = &'a str>,
    place: &str,
) -> Result<Option<Note>, Error> {
    let (mut units, mut has_bare) = (BTreeSet::new(), false);
    for cell in cells {
        match split_unit(cell) {
            Some((_, unit)) => units.extend([unit]),
            // Nothing is the same in any unit.
            None => has_bare = has_bare || (cell != "0" && is_number(cell)),
        }
    }
    if has_bare {
        units.insert("");
    }
    refuse_mixed(&units, place)?;
    Ok(units
        .first()
        .filter(|unit| !unit.is_empty())
        .map(|unit| format!("the weights are in {unit}").into()))
}

fn refuse_mixed(units: &BTreeSet<&str>, place: &str) -> Result<(), Error> {
    if units.len() < 2 {
        return Ok(());
    }
    let named = units.iter().map(|unit| if unit.is_empty() { "none" } else { unit });
    let listed = Vec::from_iter(named.take(LISTED_UNITS)).join(", ");
    let cause = format!("the weights are in different units ({listed}); convert them to one");
    Err(invalid(place, cause))
}
