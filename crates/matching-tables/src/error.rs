//! Refusals, notes, and the places that they name.

use std::fmt;

/// Where a cell stands in its file, counted from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are what they are called")]
pub enum Place {
    /// A line of text or a row of a sheet. Line 0 is a header that the source keeps apart.
    Line(usize),
    /// One cell of a line.
    Field { line: usize, column: usize },
    /// One cell of an array.
    Cell { row: usize, column: usize },
    /// One item of a list of edges.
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

/// The [`Options`](crate::Options) that settle a doubt.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Advice {
    /// The layout: a list or a matrix.
    Layout,
    /// The layout, and for a matrix also `has_sides`.
    LayoutAndSides,
    /// The name and amount columns for a list, or else the layout of a matrix with sides.
    ColumnsOrMatrix,
    /// Whether there is a header.
    Header,
    /// The name columns.
    NameColumns,
    /// The amount column.
    AmountColumn,
    /// The name columns and the amount column.
    NameAndAmountColumns,
    /// The label column, or a column to ignore. If the column does hold amounts, the matrix layout.
    LabelOrIgnoreColumn,
    /// A column to ignore.
    IgnoreColumn,
    /// A row to ignore.
    IgnoreRow,
    /// `has_sides`: that rows and columns are different things.
    Sides,
    /// The decimal mark.
    Decimal,
    /// The encoding.
    Encoding,
    /// The sheet.
    Sheet,
}

/// Why a table was refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes could not be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The content is wrong.
    #[error("{place}: {cause}")]
    #[non_exhaustive]
    Invalid {
        /// The line, cell or option.
        place: String,
        /// What is wrong with it.
        cause: String,
    },
    /// The content can be read in more than one way.
    #[error("{place}: {cause}")]
    #[non_exhaustive]
    Ambiguous {
        /// The line or cell.
        place: String,
        /// What is unclear.
        cause: String,
        /// What settles it.
        advice: Advice,
    },
}

/// An assumption that was made in reading.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Note {
    /// The assumption.
    pub text: String,
    /// What to set if it is wrong.
    pub advice: Option<Advice>,
}

impl From<String> for Note {
    fn from(text: String) -> Self {
        Self { text, advice: None }
    }
}

pub(crate) fn advised(text: String, advice: Advice) -> Note {
    Note { text, advice: Some(advice) }
}

pub(crate) fn invalid(place: impl ToString, cause: impl ToString) -> Error {
    Error::Invalid { place: place.to_string(), cause: cause.to_string() }
}

pub(crate) fn ambiguous(place: impl ToString, cause: impl ToString, advice: Advice) -> Error {
    Error::Ambiguous { place: place.to_string(), cause: cause.to_string(), advice }
}
