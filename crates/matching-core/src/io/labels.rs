//! Where the labels of a matrix are, and which column belongs to which row.

use std::collections::{HashMap, HashSet};

use super::columns::{Kind, starts_with_index};
use super::headings::{self, letters};
use super::number::{has_decimals, is_blank, is_missing, is_number};
use super::table::{self, Row};

/// A matrix's rows, and where its labels stand.
pub(super) struct Labels<'a> {
    /// With a cell for the corner, so that each label stands over its column.
    pub top: Option<Row>,
    pub body: &'a [Row],
    /// The column of row labels.
    pub side: Option<usize>,
}

impl<'a> Labels<'a> {
    pub fn new(top: Option<&Row>, mut body: &'a [Row], bipartite: bool) -> Self {
        let Some(top) = top else {
            let is_square_without = body.len() > 2 && table::width(body) == body.len() + 1;
            let in_decimals = || body.iter().all(|row| row.filled().skip(1).all(has_decimals));
            let is_counted = starts_with_index(body)
                && headings::is_counter(table::column(body, 0))
                && (if bipartite { body.len() > 2 && in_decimals() } else { is_square_without });
            let is_named = table::column(body, 0).all(is_word);
            return Self { top: None, body, side: (is_named || is_counted).then_some(0) };
        };
        // pandas gives the name of a printed index a line of its own.
        if body.len() > 1
            && body[0].width() == 1
            && !top.cell(0).is_empty()
            && (headings::is_corner(top.cell(0)) && headings::is_corner(body[0].cell(0))
                || body.len() == top.width()
                    && !bipartite
                    && top.filled().all(|head| head != body[0].cell(0)))
        {
            body = &body[1..];
        }
        let (mut top, width) = (top.clone(), table::width(body));
        let starts_alike =
            body.first().is_some_and(|row| row.cell(0) == top.cell(0)) && is_word(top.cell(0));
        let lacks_corner = !top.cell(0).is_empty() && (width > top.width() || starts_alike);
        let last = body.first().map_or(0, |row| row.width().saturating_sub(1));
        let side = if Kind::of(body, 0) != Kind::Text
            && table::column(body, last).all(is_word)
            && last > 0
            && top.width() <= last + 1
            && {
                let heads: HashSet<String> = top.filled().map(letters).collect();
                table::column(body, last).all(|label| heads.contains(&letters(label)))
            } {
            Some(last)
        } else {
            let heads = || top.cells[1..top.width().max(1)].iter().map(String::as_str);
            let is_numbered = || {
                let mirrored =
                    HashSet::<&str>::from_iter(heads()) == table::column(body, 0).collect();
                let has_corner = headings::is_corner(top.cell(0))
                    && !(is_word(top.cell(0)) && body.len() == top.width() && !bipartite);
                let over_numbers = !is_number(top.cell(0)) && heads().all(is_number);
                let stands_apart = top.width() > 3
                    && is_ascending(table::column(body, 0))
                    && !headings::is_series(top.filled())
                    && (headings::is_series(heads())
                        || body.len() > 2 && headings::is_counter(table::column(body, 0)));
                mirrored
                    || stands_apart
                    || (has_corner || over_numbers || lacks_corner)
                        && is_distinct(table::column(body, 0))
            };
            (matches!(Kind::of(body, 0), Kind::Text | Kind::Time) || is_numbered()).then_some(0)
        };
        if side == Some(0) && lacks_corner {
            top.cells.insert(0, String::new());
        }
        Self { top: Some(top), body, side }
    }

    /// The columns beside the row labels.
    pub fn columns(&self) -> Vec<usize> {
        let width = self.top.as_ref().map_or_else(|| table::width(self.body), Row::width);
        (0..width).filter(|&column| Some(column) != self.side).collect()
    }

    pub fn row_labels(&self) -> Option<Vec<&'a str>> {
        self.side.map(|side| table::column(self.body, side).collect())
    }

    pub fn heads(&self, columns: &[usize]) -> Option<Vec<&str>> {
        self.top.as_ref().map(|top| columns.iter().map(|&column| top.cell(column)).collect())
    }

    /// Whether each row, totals aside, has a column of its name.
    pub fn is_mirrored(&self) -> bool {
        // A long list is no such matrix, and need not be searched.
        if self.body.len() > 2 * self.top.as_ref().map_or(0, Row::width) {
            return false;
        }
        let (Some(mut rows), Some(heads)) = (self.row_labels(), self.heads(&self.columns())) else {
            return false;
        };
        rows.retain(|label| !label.is_empty() && !headings::is_total(label));
        let with_rows = rows_of(&rows, &heads).into_iter().zip(self.columns());
        let found: HashSet<usize> = with_rows
            .filter_map(|(row, column)| row.filter(|_| Kind::of(self.body, column) != Kind::Text))
            .collect();
        let is_numbered = rows.iter().any(|label| is_number(label));
        !rows.is_empty()
            && found.len() == rows.len()
            && (rows.len() > 1 && !is_numbered
                || heads.iter().filter(|head| !headings::is_total(head)).count() == rows.len())
    }
}

pub(super) fn is_word(cell: &str) -> bool {
    !is_blank(cell) && !is_number(cell) && (!is_missing(cell) || cell == "NA")
}

pub(super) fn is_distinct<'a>(labels: impl IntoIterator<Item = &'a str>) -> bool {
    let mut seen = HashSet::new();
    labels.into_iter().all(|label| !label.is_empty() && seen.insert(label))
}

/// Whether the cells are whole numbers, each above the last.
pub(super) fn is_ascending<'a>(cells: impl IntoIterator<Item = &'a str>) -> bool {
    let numbers: Option<Vec<u64>> = cells.into_iter().map(|cell| cell.parse().ok()).collect();
    numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
}

/// For each head, the row of that name. Case and punctuation count only where they tell rows apart,
/// since R rewrites the names of columns.
pub(super) fn rows_of(rows: &[&str], heads: &[&str]) -> Vec<Option<usize>> {
    let loose = |label: &str| {
        let label = super::names::key(label);
        if is_number(&label) { label.into_owned() } else { letters(&label) }
    };
    let exact: HashMap<_, usize> =
        rows.iter().enumerate().map(|(row, label)| (super::names::key(label), row)).collect();
    let mut found: Vec<Option<usize>> =
        heads.iter().map(|head| exact.get(&super::names::key(head)).copied()).collect();
    let taken: HashSet<usize> = found.iter().flatten().copied().collect();
    let open = rows
        .iter()
        .enumerate()
        .filter(|(row, label)| !taken.contains(row) && !loose(label).is_empty());
    let open: HashMap<String, usize> = open.map(|(row, label)| (loose(label), row)).collect();
    for (found, head) in found.iter_mut().zip(heads) {
        *found = found.or_else(|| open.get(&loose(head)).copied());
    }
    found
}
