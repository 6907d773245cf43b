//! Stage 3: what each column holds, by its cells alone.

use std::collections::HashSet;

use crate::number::{is_amount, is_blank, is_known_unit, is_missing, split_unit, whole};
use crate::table::{Row, column};

/// What a column holds is judged on this many rows.
pub(crate) const SAMPLE_ROWS: usize = 1000;
/// Seconds since 1970 in this century. Finer clocks give a thousand times as much, and so on.
const EPOCH_SECONDS: std::ops::Range<f64> = 0.94e9..4.1e9;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Empty,
    Times,
    Names,
    /// Amounts, or else identifiers or a counter.
    Whole,
    Real,
}

impl Kind {
    /// What most of the cells hold, so that one bad cell is reported as that.
    pub fn of(rows: &[Row], at: usize) -> Self {
        let cells = column(rows, at).take(SAMPLE_ROWS);
        let cells = Vec::from_iter(cells.filter(|cell| !is_blank(cell) && !is_missing(cell)));
        let amounts = Vec::from_iter(cells.iter().copied().filter(|cell| is_amount(cell)));
        // "5 North" and "7 South" are names. Only a unit that we know may vary, and that is refused.
        let units = amounts.iter().filter_map(|cell| split_unit(cell)).map(|split| split.1);
        let unknown = HashSet::<&str>::from_iter(units.filter(|unit| !is_known_unit(unit)));
        if cells.is_empty() {
            Self::Empty
        } else if 2 * cells.iter().filter(|cell| is_time(cell)).count() > cells.len() {
            Self::Times
        } else if 2 * amounts.len() < cells.len() || unknown.len() > 1 {
            Self::Names
        } else if amounts.iter().all(|cell| whole(cell).is_some()) {
            Self::Whole
        } else {
            Self::Real
        }
    }

    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Whole | Self::Real)
    }
}

/// A date, a time of day, or both. `1/1/10` and `1:10` are left to be ports of a switch.
fn is_time(cell: &str) -> bool {
    if !cell.starts_with(|c: char| c.is_ascii_digit()) && !cell.contains(':') {
        return false;
    }
    let shape: String = cell.chars().map(|c| if c.is_ascii_digit() { '9' } else { c }).collect();
    let (first, rest) = shape.split_once([' ', 'T']).unwrap_or((&shape, ""));
    let is_clock = |shape: &str| {
        matches!(shape.split(['.', 'Z', '+']).next(), Some("99:99" | "99:99:99" | "9:99:99"))
    };
    let parts: Vec<&str> = first.split(['-', '/', '.']).collect();
    let is_date =
        matches!(parts[..], ["9999", "9" | "99", "9" | "99"] | ["9" | "99", "9" | "99", "9999"]);
    is_date || is_clock(first) || rest.split(' ').any(is_clock)
}

pub(crate) fn is_epoch(rows: &[Row], at: usize) -> bool {
    let in_range =
        |time: f64| [1.0, 1e3, 1e6, 1e9].iter().any(|unit| EPOCH_SECONDS.contains(&(time / unit)));
    column(rows, at).take(SAMPLE_ROWS).all(|cell| cell.parse().is_ok_and(in_range))
}

/// Whether a column holds whole numbers that all differ, as an index or identifiers do.
pub(crate) fn is_key(rows: &[Row], at: usize) -> bool {
    column(rows, at).all(|cell| cell.parse::<u64>().is_ok()) && is_distinct(column(rows, at))
}

pub(crate) fn is_distinct<'a>(cells: impl IntoIterator<Item = &'a str>) -> bool {
    let mut seen = HashSet::new();
    cells.into_iter().all(|cell| !cell.is_empty() && seen.insert(cell))
}

/// Whether the cells are whole numbers, each above the last by 1 up to `most`.
pub(crate) fn rises_by<'a>(cells: impl IntoIterator<Item = &'a str>, most: u64) -> bool {
    let numbers: Option<Vec<u64>> = cells.into_iter().map(|cell| cell.parse().ok()).collect();
    numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b && b - a <= most))
}

pub(crate) fn is_ascending<'a>(cells: impl IntoIterator<Item = &'a str>) -> bool {
    rises_by(cells, u64::MAX)
}

/// Whether two rows have the same cells in these columns.
pub(crate) fn has_repeats(rows: &[Row], [a, b]: [usize; 2]) -> bool {
    let mut seen = HashSet::new();
    !rows.iter().all(|row| seen.insert((row.cell(a), row.cell(b))))
}

/// Whether some cell of one column is in the other too.
pub(crate) fn share_names(rows: &[Row], [a, b]: [usize; 2]) -> bool {
    let values = |at| {
        HashSet::<&str>::from_iter(
            column(rows, at).take(SAMPLE_ROWS).filter(|cell| !cell.is_empty()),
        )
    };
    !values(a).is_disjoint(&values(b))
}

/// The size of the largest amount in some columns, whatever its decimal mark.
pub(crate) fn largest(rows: &[Row], columns: impl IntoIterator<Item = usize>) -> f64 {
    let cells = columns.into_iter().flat_map(|at| column(rows, at).take(SAMPLE_ROWS));
    cells.filter_map(crate::number::size).fold(0.0, f64::max)
}
