//! What speaks against reading a table as a matrix. Any of it makes the reader ask.

use std::collections::HashSet;

use super::columns::{Kind, is_epoch};
use super::labels::Labels;
use super::number::whole;
use super::table::{self, Row};
use super::{ReadError, ambiguous, headings};

/// A list has at least this many rows to judge it by, and at most this many columns.
const LEAST_ROWS: usize = 5;
pub(super) const MOST_COLUMNS: usize = 8;
/// Amounts would repeat by chance if so many equal rows were to be expected.
const EXPECTED_REPEATS: f64 = 4.0;

/// The values of a column that could number nodes: whole, recurring, and seldom 0.
fn node_count(rows: &[Row], column: usize) -> Option<usize> {
    let values: Vec<u64> = table::column(rows, column).map(whole).collect::<Option<_>>()?;
    let (distinct, count) = (HashSet::<&u64>::from_iter(&values).len(), values.len());
    // Nodes are numbered without many gaps, so then even a few repeats tell.
    let is_dense = values.iter().all(|&value| value <= (distinct + distinct / 2 + 1) as u64);
    let recurs = 2 * distinct <= count || (is_dense && 6 * distinct <= 5 * count);
    let zeros = values.iter().filter(|&&value| value == 0).count();
    (recurs && distinct > 1 && (2 * zeros <= count || values.is_sorted())).then_some(distinct)
}

/// Refuses a tall table in which two columns look like numbered nodes.
pub(super) fn refuse_list(rows: &[Row], columns: &[usize]) -> Result<(), ReadError> {
    if rows.len() < LEAST_ROWS.max(columns.len() + 1)
        || !(3..=MOST_COLUMNS).contains(&columns.len())
    {
        return Ok(());
    }
    let counts = Vec::from_iter(columns.iter().map(|&column| node_count(rows, column)));
    let keys = &columns[..columns.len() - 1];
    let is_list = if counts.contains(&None) {
        counts.windows(2).any(|pair| pair[0].is_some() && pair[1].is_some())
    } else {
        // Small amounts look like nodes too, but then rows would repeat, and be in no order.
        let rows_of_keys =
            || rows.iter().map(|row| Vec::from_iter(keys.iter().map(|&at| whole(row.cell(at)))));
        let room: f64 = counts[..keys.len()].iter().flatten().map(|&count| count as f64).product();
        let is_surprising = (rows.len() as f64).powi(2) > 2.0 * EXPECTED_REPEATS * room;
        rows_of_keys().is_sorted_by(|a, b| a < b)
            || (is_surprising && HashSet::<_>::from_iter(rows_of_keys()).len() == rows.len())
    };
    if !is_list {
        return Ok(());
    }
    let cause = "some columns hold whole numbers that recur, as the nodes of an edge list do";
    let flag = match columns.len() {
        3 if columns[0] == 0 => "--format edges, or --format matrix if they are amounts",
        _ => "--node-columns A,B and --weight-column, or --format matrix if they are amounts",
    };
    Err(ambiguous(rows[0].place(columns[0]), cause, flag))
}

/// Refuses a matrix that may be a list, or whose rows may be times.
pub(super) fn refuse_doubtful(labels: &Labels<'_>) -> Result<(), ReadError> {
    let (body, columns) = (labels.body, labels.columns());
    let heading = |column: usize| labels.top.as_ref().map_or("", |top| top.cell(column));
    let first = labels.side.unwrap_or(0);
    let is_timed = Kind::of(body, first) == Kind::Time
        || (headings::is_time(heading(first)) && !labels.is_mirrored())
        || (body.len() > 1 && is_epoch(body, first) && !is_epoch(body, first + 1));
    if is_timed {
        let cause = format!(
            "column {:?} holds times, so the rows may be a series and not nodes",
            heading(first)
        );
        return Err(ambiguous(
            body[0].place(first),
            cause,
            "--node-columns A,B and --weight-column for a log of pairs, or --format matrix --bipartite if the times are nodes",
        ));
    }
    let is_unlabelled_id =
        |&column: &usize| labels.side.is_none() && headings::is_identifier(heading(column));
    if let Some(column) = columns.iter().copied().find(is_unlabelled_id) {
        let cause =
            format!("column {:?} may only identify the rows, so remove it", heading(column));
        return Err(ambiguous(
            body[0].place(column),
            cause,
            "--format matrix only if it is demand",
        ));
    }
    let has_names = labels.side.is_some_and(|side| Kind::of(body, side) == Kind::Text);
    if has_names { Ok(()) } else { refuse_list(body, &columns) }
}
