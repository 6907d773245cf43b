//! Rows of cells, wherever they came from.

use crate::error::{Error, Note, Place, invalid};
use crate::number::{is_amount, is_blank};

/// The cells of one line, trimmed.
#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
    /// The number of empty columns that were cut off before `cells`.
    pub cut: usize,
    /// In a header, the columns whose headings we gave them.
    pub made_up: Vec<usize>,
}

impl Row {
    pub fn new(line: usize, cells: impl IntoIterator<Item = String>) -> Self {
        Self { line, cells: cells.into_iter().collect(), cut: 0, made_up: Vec::new() }
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn place(&self, column: usize) -> Place {
        Place::Field { line: self.line, column: self.cut + column + 1 }
    }

    pub fn fault(&self, cause: impl ToString) -> Error {
        invalid(Place::Line(self.line), cause)
    }

    /// The number of cells up to the last that holds something.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// The number of cells before the first that holds something.
    pub fn margin(&self) -> usize {
        self.cells.iter().take_while(|cell| cell.is_empty()).count()
    }

    pub fn is_numeric_from(&self, column: usize) -> bool {
        self.cells.iter().skip(column).all(|cell| is_blank(cell) || is_amount(cell))
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }
}

/// Rows of cells, before anything is known of their meaning.
#[derive(Debug, Default)]
pub struct Table {
    /// The rows that hold something, without comments.
    pub(crate) rows: Vec<Row>,
    /// The lines that hold only delimiters: in a matrix, these can be rows of zeros.
    pub(crate) hollow_lines: Vec<usize>,
    /// `None` if the source keeps its cells apart by other means.
    pub(crate) delimiter: Option<u8>,
    /// Whether the first row is a header, if the source or the user says.
    pub(crate) has_header: Option<bool>,
    /// Whether the source is an array of numbers, which has no labels.
    pub(crate) is_array: bool,
    pub(crate) sheet: Option<String>,
    /// How nested keys were read, if they could be the other way round.
    pub(crate) orientation: Option<String>,
    pub(crate) notes: Vec<Note>,
}

impl Table {
    /// An array of numbers, given row after row.
    pub fn from_array(values: &[f64], columns: usize) -> Self {
        let row =
            |(index, row): (usize, &[f64])| Row::new(index + 1, row.iter().map(f64::to_string));
        let rows = values.chunks(columns.max(1)).enumerate().map(row).collect();
        Self { rows, has_header: Some(false), is_array: true, ..Self::default() }
    }

    pub(crate) fn is_spaced(&self) -> bool {
        self.delimiter == Some(b' ')
    }
}

pub(crate) fn column(rows: &[Row], column: usize) -> impl Iterator<Item = &str> + Clone {
    rows.iter().map(move |row| row.cell(column))
}

pub(crate) fn width(rows: &[Row]) -> usize {
    rows.iter().map(Row::width).max().unwrap_or(0)
}

/// A cell without the spaces, seen or unseen, around it.
pub(crate) fn trimmed(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'))
}
