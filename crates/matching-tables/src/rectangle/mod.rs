//! Stage 2: splits text into cells, and removes what stands around the table.

mod idioms;
mod separator;

pub(crate) use separator::split;

use std::collections::HashSet;

use crate::error::{Advice, Error, Place, ambiguous, invalid};
use crate::kinds::is_key;
use crate::number::{is_amount, is_missing, is_word};
use crate::options::{Layout, Options};
use crate::table::{self, Row, Table};
use crate::words;

/// A header is looked for this far down.
const MAX_TITLE_ROWS: usize = 50;

/// Leaves only the header and the rows that are to be read.
pub(crate) fn cut_out(table: &mut Table, options: &Options) -> Result<(), Error> {
    if !table.is_array {
        idioms::apply(table, options);
        drop_counts(table, options)?;
        drop_titles(table, options)?;
        drop_footers(table);
    }
    for wanted in &options.ignored_rows {
        let (before, header) = (table.rows.len(), table.rows.first().map(|row| row.line));
        let is_named = |row: &Row| {
            let label = row.filled().next().filter(|&first| first == wanted);
            label.is_some()
                || (is_word(wanted)
                    && Some(row.line) != header
                    && row.filled().any(|cell| cell == wanted))
        };
        table.rows.retain(|row| !is_named(row));
        if table.rows.len() == before {
            table.rows.retain(|row| wanted.parse() != Ok(row.line));
        }
        let dropped = before - table.rows.len();
        if dropped == 0 {
            return Err(invalid("the row to ignore", format!("the table has no row {wanted:?}")));
        }
        table.notes.push(format!("rows left out for {wanted:?}: {dropped}").into());
    }
    Ok(())
}

/// The same for a table that gives each name some values. It also loses its index columns.
pub(crate) fn cut_out_lookup(table: &mut Table) -> Result<(), Error> {
    let titles = table.rows.iter().take_while(|row| row.filled().count() < 2).count();
    if let (Some(row), true) = (table.rows.first(), titles == table.rows.len()) {
        return Err(row.fault("expected a name and a value"));
    }
    table.rows.drain(..titles);
    drop_footers(table);
    if let [top, body @ ..] = &mut table.rows[..]
        && top.cells.len() + 1 == table::width(body)
        && is_key(body, 0)
        && !top.filled().any(is_amount)
    {
        top.cells.insert(0, String::new());
    }
    while let [top, body @ ..] = &table.rows[..] {
        let is_margin = table.rows.iter().all(|row| row.margin() > 0);
        let is_unnamed = top.cell(0).is_empty() || top.cell(0).starts_with("Unnamed");
        if top.width() <= 2 || !(is_margin || is_unnamed && is_key(body, 0)) {
            break;
        }
        for row in &mut table.rows {
            row.cells.remove(0);
        }
    }
    Ok(())
}

/// No option helps where names with spaces have been split into cells.
pub(crate) fn explained(error: Error, table: &Table) -> Error {
    let body = &table.rows[1..];
    let uneven =
        body.iter().find(|row| row.width() != body[0].width() && row.filled().skip(1).any(is_word));
    match (error, uneven) {
        (Error::Ambiguous { .. }, Some(row)) if table.is_spaced() => row.fault(
            "the rows have different numbers of words; quote names that have spaces, or save as CSV",
        ),
        (error, _) => error,
    }
}

/// Drops a first line that only gives the size of a matrix, or counts a list's nodes or rows.
fn drop_counts(table: &mut Table, options: &Options) -> Result<(), Error> {
    let [top, body @ ..] = &table.rows[..] else { return Ok(()) };
    let counts = top.filled().flat_map(str::split_whitespace).map(|cell| cell.parse().ok());
    let (rows, width) = (body.len(), body.first().map_or(0, |row| row.cells.len()));
    let is_even = top.margin() == 0 && body.iter().all(|row| row.cells.len() == width);
    let Some(counts) = counts.collect::<Option<Vec<_>>>().filter(|_| is_even) else {
        return Ok(());
    };
    let names = HashSet::<&str>::from_iter(table::column(body, 0).chain(table::column(body, 1)));
    let last = names.iter().filter_map(|name| name.parse::<usize>().ok()).max().unwrap_or(0);
    let is_narrow = top.cells.len() < width;
    let is_size = is_narrow && (counts == [rows, width] || counts == [rows] && rows == width);
    let has_pairs = width == 2 && (!options.has_sides || options.layout == Some(Layout::List));
    let is_count = match counts[..] {
        [count] => is_narrow && [rows, names.len(), last, last.saturating_add(1)].contains(&count),
        [nodes, pairs] if is_narrow => pairs == rows && nodes >= names.len(),
        // Above bare pairs, only the two numbers themselves tell the line from one more pair.
        [nodes, pairs] if has_pairs && table.has_header.is_none() => {
            let is_count = pairs == rows && nodes >= names.len().max(last);
            if is_count && top.filled().all(|cell| names.contains(cell)) {
                let cause = "this line can count the nodes and the pairs, or be a pair";
                return Err(ambiguous(Place::Line(top.line), cause, Advice::Header));
            }
            is_count
        }
        _ => false,
    };
    if is_size || (is_count && rows > 1) {
        let what = if is_size { "the size of the matrix" } else { "a count of nodes or rows" };
        table.notes.push(format!("line {} was read as {what}", top.line).into());
        table.rows.remove(0);
        table.is_array = is_size && table.rows.iter().all(|row| row.is_numeric_from(0));
    }
    Ok(())
}

/// Drops lines of text below the table: those that are set apart, or have no delimiter.
fn drop_footers(table: &mut Table) {
    let is_text = |row: &&Row| {
        row.filled().count() == 1 && row.filled().all(|cell| is_word(cell) && cell.contains(' '))
    };
    let texts = table.rows.iter().rev().take_while(is_text).count();
    let (body, below) = table.rows.split_at(table.rows.len() - texts);
    let (Some(last), Some(first)) = (body.last(), below.first()) else { return };
    let is_label = body[0].filled().any(|heading| heading == first.cell(0));
    if !is_label && (first.line > last.line + 1 || (first.cells.len() == 1 && last.cells.len() > 1))
    {
        table
            .notes
            .push(format!("line {} and any after it were skipped as a footer", first.line).into());
        table.rows.truncate(table.rows.len() - texts);
    }
}

fn drop_titles(table: &mut Table, options: &Options) -> Result<(), Error> {
    let is_header = |(index, row): (usize, &Row)| {
        // Between spaces, "Trades from north to south" would pass for a header.
        let fits = |next: &Row| next.width() + 1 >= row.width() && next.filled().any(is_amount);
        let is_sentence = row.width() > 3
            && row.filled().all(|cell| words::amount_rank(cell).is_none())
            && table.rows.get(index + 1).is_some_and(|next| next.width() < row.width());
        words::is_header(row)
            && (!table.is_spaced() || !is_sentence && table.rows.get(index + 1).is_none_or(fits))
    };
    let header = table.rows.iter().take(MAX_TITLE_ROWS).enumerate().position(is_header);
    let header = header.filter(|_| {
        options.known_layout() != Some(Layout::Matrix) && table.has_header != Some(false)
    });
    if header.is_none() {
        cut_margin(&mut table.rows);
    }
    let skipped = header.unwrap_or_else(|| count_titles(table));
    let titles: Vec<Row> = table.rows.drain(..skipped).collect();
    if let (Some(row), true) = (titles.first(), table.rows.is_empty()) {
        let cause = "expected an edge (two names and a weight) or a row of a matrix";
        return Err(row.fault(cause));
    }
    for row in titles.iter().filter(|row| row.filled().count() > 1) {
        if row.filled().last() == Some("*") {
            return Err(row.fault("the print-out has a common factor; save the matrix itself"));
        }
        table.notes.push(format!("line {} was skipped as a title", row.line).into());
    }
    Ok(())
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
fn count_titles(table: &Table) -> usize {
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
                next.filled().all(is_word) || words::is_total(next.cell(usual.max(1) - 1));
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
                return row.width() == usual && words::is_corner(next.cell(0));
            }
            let is_series = row.width() > 1 && words::is_series(row.filled());
            let labels =
                row.width() + 1 == next.width() && (row.cell(0) == next.cell(0) || is_series);
            (labels || row.width() + 1 == usual && usual > 3 || row.width() == usual)
                && next.filled().skip(2).any(|cell| is_amount(cell) || is_missing(cell))
        });
        let data = row.width() <= usual + 1 && row.filled().skip(2).any(is_amount);
        !heads && !data && !row.is_numeric_from(1.min(row.width() - 1))
    };
    table.rows.iter().enumerate().take_while(is_title).count()
}
