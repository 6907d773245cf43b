//! Removes what stands above and to the left of a table.

use super::entries::Place;
use super::labels::is_word;
use super::number::is_number;
use super::table::{Row, Table};
use super::{Format, ReadError, Reader, headings, invalid};

/// A header is looked for this far down.
const MAX_TITLE_ROWS: usize = 50;

/// Returns a note for each title that might have been data.
pub(super) fn remove(table: &mut Table, reader: &Reader) -> Result<Vec<String>, ReadError> {
    let is_header = |(index, row): (usize, &Row)| {
        // Between spaces, "Trades from north to south" would pass for a header.
        let fits = |next: &Row| next.width() + 1 >= row.width() && next.filled().any(is_number);
        let is_sentence = row.width() > 3
            && headings::weights(row).is_empty()
            && table.rows.get(index + 1).is_some_and(|next| next.width() < row.width());
        headings::is_header(row)
            && (!table.is_spaced() || !is_sentence && table.rows.get(index + 1).is_none_or(fits))
    };
    let header = table.rows.iter().take(MAX_TITLE_ROWS).enumerate().position(is_header);
    let header =
        header.filter(|_| reader.format != Some(Format::Matrix) && table.has_header != Some(false));
    if header.is_none() {
        cut_margin(&mut table.rows);
    }
    let skipped = header.unwrap_or_else(|| count(table));
    let titles: Vec<Row> = table.rows.drain(..skipped).collect();
    if let (Some(row), true) = (titles.first(), table.rows.is_empty()) {
        let cause = "expected an edge (two names and a weight) or a row of a matrix";
        return Err(invalid(Place::Line(row.line), cause));
    }
    let mut notes = Vec::new();
    for row in titles.iter().filter(|row| row.filled().count() > 1) {
        if row.filled().last() == Some("*") {
            return Err(invalid(
                Place::Line(row.line),
                "the print-out has a common factor; save the matrix itself",
            ));
        }
        notes.push(format!("line {} was skipped as a title", row.line));
    }
    Ok(notes)
}

/// Moves a labelled table that starts in a later column to the first. Without labels, empty columns
/// could be zeros, and so they stay.
fn cut_margin(rows: &mut [Row]) {
    let Some(top) = rows.iter().position(|row| row.filled().count() > 1) else { return };
    let cut = rows[top..].iter().map(Row::margin).min().unwrap_or(0);
    let is_grid = rows[top].margin() > cut;
    if is_grid && rows[top + 1..].iter().all(|row| is_word(row.cell(cut)))
        || rows[top..].iter().all(|row| is_word(row.cell(cut)))
            && rows[top].filled().all(is_word)
            && rows[top + 1..].iter().all(|row| row.is_numeric_from(cut + 1))
    {
        for row in rows {
            row.cut = cut.min(row.margin());
            row.cells.drain(..row.cut);
        }
    }
}

/// The number of leading rows that are titles.
fn count(table: &Table) -> usize {
    let usual = table.rows.last().map_or(0, Row::width);
    if table.rows.len() > 1
        && table
            .rows
            .iter()
            .all(|row| row.filled().filter(|cell| is_word(cell)).count() == 2 && row.width() == 2)
    {
        return 0;
    }
    let is_title = |&(index, row): &(usize, &Row)| {
        // pandas repeats the name of a pivot's values above every column.
        let repeats = row.margin() > 0
            && row.filled().all(|cell| is_word(cell) && cell == row.cell(row.margin()));
        // A spreadsheet's pivot table names its values and its columns above the labels.
        let over_labels = table.rows.get(index + 1).is_some_and(|next| {
            let is_labels = next.filled().count() == usual && is_word(next.cell(0));
            let has_labels =
                next.filled().all(is_word) || headings::is_total(next.cell(usual.max(1) - 1));
            row.width() == 2 && usual > 3 && row.filled().all(is_word) && is_labels && has_labels
        });
        if !table.is_spaced() {
            return over_labels
                || repeats && row.filled().count() > 1
                || row.filled().count() == 1
                    && row.filled().all(is_word)
                    && (row.width() == 1 || row.width() < usual);
        }
        // Words of a title split like cells, so tell it from a header by its shape.
        let next = table.rows.get(index + 1);
        let heads = next.is_some_and(|next| {
            if next.width() == 1 {
                return row.width() == usual && headings::is_corner(next.cell(0));
            }
            let is_series = row.width() > 1 && headings::is_series(row.filled());
            let labels =
                row.width() + 1 == next.width() && (row.cell(0) == next.cell(0) || is_series);
            (labels || row.width() + 1 == usual && usual > 3 || row.width() == usual)
                && next.filled().skip(2).any(is_number)
        });
        let data = row.width() <= usual + 1 && row.filled().skip(2).any(is_number);
        !heads && !data && !row.is_numeric_from(1.min(row.width() - 1))
    };
    table.rows.iter().enumerate().take_while(is_title).count()
}
