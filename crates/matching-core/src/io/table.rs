//! Rows of cells, wherever they came from.

use super::entries::Place;
use super::number::{is_blank, is_number};

/// The cells of one line, trimmed.
#[derive(Debug, Clone)]
pub(super) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
    /// The number of empty columns that were cut off before `cells`.
    pub cut: usize,
}

impl Row {
    pub fn new(line: usize, cells: impl IntoIterator<Item = String>) -> Self {
        Self { line, cells: cells.into_iter().collect(), cut: 0 }
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn place(&self, column: usize) -> Place {
        Place::Field { line: self.line, column: self.cut + column + 1 }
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
        self.cells.iter().skip(column).all(|cell| is_blank(cell) || is_number(cell))
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }
}

#[derive(Debug, Default)]
pub(super) struct Table {
    /// The rows that hold something, without comments.
    pub rows: Vec<Row>,
    /// The lines that hold only delimiters: in a matrix, these can be rows of zeros.
    pub hollow_lines: Vec<usize>,
    /// `None` if the source keeps its cells apart by other means.
    pub delimiter: Option<u8>,
    /// Whether the first row is a header, if the source or the user says.
    pub has_header: Option<bool>,
}

impl Table {
    pub fn is_spaced(&self) -> bool {
        self.delimiter == Some(b' ')
    }
}

pub(super) fn column(rows: &[Row], column: usize) -> impl Iterator<Item = &str> + Clone {
    rows.iter().map(move |row| row.cell(column))
}

pub(super) fn width(rows: &[Row]) -> usize {
    rows.iter().map(Row::width).max().unwrap_or(0)
}

/// A cell without the spaces, seen or unseen, around it.
pub(super) fn trimmed(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'))
}
