//! Which column of a matrix belongs to which row.

use std::collections::{HashMap, HashSet};

use super::columns::Columns;
use crate::kinds::Kind;
use crate::names;
use crate::number::is_number;
use crate::words::{self, letters};

/// The column of labels, if each row but totals has a column of amounts under its own name.
pub(crate) fn mirrored(columns: &Columns<'_>) -> Option<usize> {
    // A long list is no such matrix, and need not be searched.
    columns.header.as_ref().filter(|header| columns.rows.len() <= 2 * header.width())?;
    let first = *columns.kept.first()?;
    let named = columns.of_kind(&columns.kept, |kind| kind == Kind::Names);
    [first].into_iter().chain(named.into_iter().take(2)).find(|&side| is_mirrored(columns, side))
}

fn is_mirrored(columns: &Columns<'_>, side: usize) -> bool {
    let labels = Vec::from_iter(
        columns.cells(side).filter(|label| !label.is_empty() && !words::is_total(label)),
    );
    let others = Vec::from_iter(columns.kept.iter().copied().filter(|&at| at != side));
    let heads = Vec::from_iter(others.iter().map(|&at| columns.heading(at)));
    let with_rows = rows_of(&labels, &heads).into_iter().zip(others);
    let found = HashSet::<usize>::from_iter(
        with_rows.filter_map(|(row, at)| row.filter(|_| columns.kinds[at] != Kind::Names)),
    );
    // A single name, or numbers, could be found among more headings by chance.
    let is_telling = labels.len() > 1 && !labels.iter().any(|label| is_number(label));
    let has_no_more = heads.iter().filter(|head| !words::is_total(head)).count() == labels.len();
    !labels.is_empty() && found.len() == labels.len() && (is_telling || has_no_more)
}

/// For each head, the row of that name. Case and punctuation count only where they tell rows apart,
/// since R rewrites the names of columns.
pub(crate) fn rows_of(rows: &[&str], heads: &[&str]) -> Vec<Option<usize>> {
    let loose = |label: &str| {
        let label = names::key(label);
        if is_number(&label) { label.into_owned() } else { letters(&label) }
    };
    let exact: HashMap<_, usize> =
        rows.iter().enumerate().map(|(row, label)| (names::key(label), row)).collect();
    let mut found: Vec<Option<usize>> =
        heads.iter().map(|head| exact.get(&names::key(head)).copied()).collect();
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
