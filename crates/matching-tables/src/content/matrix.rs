//! Tables with one row and one column for each name.

use super::summaries::{COLUMN, Grid, Lines, ROW};
use super::{Cell, Content, Reading, common_unit};
use crate::error::{Advice, Error, Note, Place, ambiguous, invalid};
use crate::names::Names;
use crate::number::{Numbers, is_blank, is_infinite, is_missing};
use crate::options::Options;
use crate::roles::{Columns, mirrored, rows_of};
use crate::table::{self, Row, Table};
use crate::words;

pub(super) fn read(
    table: &Table,
    columns: &Columns<'_>,
    side: Option<usize>,
    amounts: &[usize],
    options: &Options,
) -> Result<Reading, Error> {
    let mut grid = grid(table, columns, side, amounts, options)?;
    if !table.is_array {
        grid.drop_summaries(side.is_some() && mirrored(columns) == side)?;
    }
    let rows = grid.lines[ROW].kept.iter().filter_map(|&row| columns.rows.get(row));
    let unit = unit_note(columns, rows.clone(), &grid.lines[COLUMN].kept)?;
    grid.notes.extend(unit);
    let mut left =
        side.map(|side| unique(rows.map(|row| (row.cell(side), row.line)))).transpose()?;
    let mut top = None;
    if let Some(header) = &columns.header {
        if let Some(names) = left.as_ref().filter(|_| !options.has_sides)
            && align(&mut grid, header, names)?
            && words::is_counter(names.list.iter().map(String::as_str))
        {
            left = None;
        }
        top =
            Some(unique(grid.lines[COLUMN].kept.iter().map(|&at| (header.cell(at), header.line)))?);
    }
    let shape = (grid.lines[ROW].kept.len(), grid.lines[COLUMN].kept.len());
    let labels = match (&left, &top) {
        (None, None) => "",
        (Some(_), None) => ", with row labels",
        (None, Some(_)) => ", with column labels",
        (Some(_), Some(_)) => ", with labels",
    };
    let (row_labels, column_labels) = (left.map(|names| names.list), top.map(|names| names.list));
    Ok(Reading {
        content: Content::Matrix {
            shape,
            row_labels,
            column_labels,
            cells: grid.renumbered().collect(),
        },
        description: format!("{} x {} matrix{labels}", shape.0, shape.1),
        ignored: columns
            .unused(|at| Some(at) == side || amounts.contains(&at), columns.rows.iter()),
        notes: grid.notes,
    })
}

/// A note on the unit of the amounts. A last column in a unit of its own may hold something else.
fn unit_note<'a>(
    columns: &Columns<'_>,
    rows: impl Iterator<Item = &'a Row> + Clone,
    amounts: &[usize],
) -> Result<Option<Note>, Error> {
    let unit_of = |kept: &[usize]| {
        let texts = rows.clone().flat_map(|row| kept.iter().map(|&at| row.cell(at)));
        common_unit(texts, "the matrix")
    };
    unit_of(amounts).map_err(|error| match amounts.split_last() {
        Some((&last, rest))
            if rest.len() > 1 && unit_of(rest).is_ok() && unit_of(&[last]).is_ok() =>
        {
            let cause = format!("column {:?} is not in the unit of the others", columns.name(last));
            ambiguous("the matrix", cause, Advice::IgnoreColumn)
        }
        _ => error,
    })
}

fn grid<'a>(
    table: &Table,
    columns: &'a Columns<'_>,
    side: Option<usize>,
    amounts: &[usize],
    options: &Options,
) -> Result<Grid<'a>, Error> {
    let (body, header, first) =
        (columns.rows, columns.header.as_ref(), usize::from(side == Some(0)));
    let widest = table::width(body).saturating_sub(first);
    let written = body.iter().map(|row| row.cells.len().saturating_sub(first)).min().unwrap_or(0);
    // Lines of delimiters alone are rows of zeros, if that makes the matrix square.
    let mut lines = Vec::from_iter(body.iter().map(|row| row.line));
    let with_hollow = lines.len() + table.hollow_lines.len();
    let is_short = lines.len() < widest || (lines.len() < written && with_hollow == written);
    if side.is_none() && is_short && (widest..=written).contains(&with_hollow) {
        lines.extend(&table.hollow_lines);
        lines.sort_unstable();
    }
    let is_ragged = table.is_spaced() || written < widest;
    let shift = if is_ragged { triangle_shift(body, first, widest, options.has_sides)? } else { 0 };
    // A lower triangle leaves its last columns out.
    let mut kept = amounts.to_vec();
    if header.is_none()
        && !options.has_sides
        && widest < lines.len()
        && (is_ragged || written >= lines.len())
    {
        kept.extend(columns.kinds.len()..first + lines.len());
    }
    let end = columns.kinds.len().max(kept.last().map_or(0, |last| last + 1));

    let texts = body.iter().flat_map(|row| kept.iter().map(|&at| row.cell(at)));
    let numbers = Numbers::detect(options.decimal, table.delimiter, texts);
    let mut notes = Vec::new();
    let (mut cells, mut missing) = (Vec::new(), Vec::new());
    for row in body {
        let from = lines.binary_search(&row.line).unwrap_or(0);
        for at in (0..row.width()).filter(|&at| Some(at) != side) {
            let (to, place, cell) = (at + shift * from, row.place(at), row.cell(at));
            if to >= end && !cell.is_empty() {
                return Err(invalid(place, "this cell is past the last column label"));
            }
            // A table of labelled pairs has gaps where a pair never occurred. In a bare array of
            // amounts, the same word means that a computation failed.
            let may_lack =
                options.has_costs || (header.is_some() && side.is_some() && !is_infinite(cell));
            if kept.binary_search(&to).is_err() || is_blank(cell) {
                continue;
            } else if may_lack && is_missing(cell) {
                if !is_infinite(cell) {
                    missing.push((cell, place));
                }
            } else {
                let amount = numbers.read(cell, place)?;
                if amount != 0.0 || options.has_costs {
                    cells.push(Cell { from, to, amount, place });
                }
            }
        }
    }
    if let Some((word, place)) = missing.first() {
        let meaning = if options.has_costs { "forbid their pairs" } else { "were read as 0" };
        notes.push(format!("cells of {word} {meaning}: {}, from {place}", missing.len()).into());
    }
    let labels = side.map_or(vec![""; lines.len()], |side| columns.cells(side).collect());
    let rows = Lines { kept: (0..lines.len()).collect(), labels };
    Ok(Grid {
        cells,
        lines: [rows, Lines { kept, labels: (0..end).map(|at| columns.heading(at)).collect() }],
        notes,
    })
}

/// Puts the columns of a symmetric matrix in the order of its rows. True if the labels of one
/// side only count, so that the order stays.
fn align(grid: &mut Grid<'_>, top: &Row, left: &Names) -> Result<bool, Error> {
    let names: Vec<&str> = left.list.iter().map(String::as_str).collect();
    let heads: Vec<&str> = grid.lines[COLUMN].kept.iter().map(|&column| top.cell(column)).collect();
    let rows = rows_of(&names, &heads);
    let counts = |labels: &[&str]| words::is_counter(labels.iter().copied());
    if rows.iter().all(Option::is_none)
        && names.len() == heads.len()
        && (counts(&names) || counts(&heads))
    {
        return Ok(true);
    }
    let differ = |cause: String| ambiguous(Place::Line(top.line), cause, Advice::Sides);
    let (mut order, mut spare) = (vec![None; names.len()], Vec::new());
    for (&column, row) in grid.lines[COLUMN].kept.iter().zip(rows) {
        match row {
            Some(row) if order[row].replace(column).is_some() => {
                return Err(top.fault(format!("the label {:?} is used twice", names[row])));
            }
            Some(_) => {}
            None => spare.push(column),
        }
    }
    let rowless =
        |column: usize| format!("the column {:?} has no row of that name", top.cell(column));
    if let Some(row) = order.iter().position(Option::is_none) {
        let columnless = || format!("the row {:?} has no column of that name", names[row]);
        return Err(differ(spare.first().map_or_else(columnless, |&column| rowless(column))));
    }
    let sums = Vec::from_iter(spare.iter().map(|&column| grid.fits(COLUMN, column)));
    grid.lines[COLUMN].kept = order.into_iter().flatten().collect();
    // Beside one triangle, another column of numbers may be a node that lacks only its empty row.
    let cells = Vec::from_iter(grid.renumbered());
    let is_whole = cells.iter().any(|cell| cell.from < cell.to)
        && cells.iter().any(|cell| cell.from > cell.to);
    for (column, is_sum) in spare.into_iter().zip(sums) {
        if !is_whole && !is_sum && grid.cells.iter().any(|cell| cell.to == column) {
            return Err(differ(rowless(column)));
        }
        grid.notes.push(format!("{}, and was ignored", rowless(column)).into());
    }
    Ok(false)
}

/// For rows of unequal length: 1 if each starts a column further right (an upper triangle written
/// without padding), 0 if all start at the left. Any other shape has lost a cell.
fn triangle_shift(
    body: &[Row],
    side: usize,
    widest: usize,
    has_sides: bool,
) -> Result<usize, Error> {
    let lengths = || body.iter().map(|row| row.cells.len().saturating_sub(side)).enumerate();
    let Some((short, _)) = lengths().find(|&(_, length)| length < widest) else { return Ok(0) };
    if !has_sides && lengths().all(|(row, length)| length == body.len() - row) {
        return Ok(1);
    }
    let lower = |diagonal| lengths().all(|(row, length)| length == row + diagonal);
    // Some programs leave out a row's trailing empty cells; a file that spells zeros out does not.
    let sparse = body
        .iter()
        .any(|row| row.cells[side.min(row.width())..row.width()].iter().any(String::is_empty));
    if sparse || (!has_sides && (lower(1) || lower(0))) {
        return Ok(0);
    }
    let cause = format!(
        "this row of the matrix has {} of {widest} cells",
        body[short].cells.len().saturating_sub(side)
    );
    Err(body[short].fault(cause))
}

fn unique<'a>(labels: impl Iterator<Item = (&'a str, usize)>) -> Result<Names, Error> {
    let mut names = Names::default();
    for (index, (label, line)) in labels.enumerate() {
        if names.number(label) != index {
            return Err(invalid(Place::Line(line), format!("the label {label:?} is used twice")));
        }
    }
    Ok(names)
}
