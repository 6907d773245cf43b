//! Tables with one row and one column per node.

use super::entries::{Entries, Entry, Place};
use super::names::Names;
use super::number::{Numbers, is_blank, is_number};
use super::table::{Row, Table};
use super::{ReadError, Reader, invalid};

/// Whether the first row and the first column hold labels.
pub(super) fn is_labelled(rows: &[Row], bipartite: bool) -> bool {
    let [top, body @ ..] = rows else { return false };
    if body.is_empty() || body.iter().any(|row| row.cell(0).is_empty()) {
        return false;
    }
    let labels = column_labels(top, body);
    let mut sorted = [
        labels.iter().map(String::as_str).collect(),
        Vec::from_iter(body.iter().map(|r| r.cell(0))),
    ];
    sorted.iter_mut().for_each(|labels| labels.sort_unstable());
    let distinct = sorted[0].windows(2).all(|pair| pair[0] != pair[1]) && !sorted[0].contains(&"");
    let whole = |cell: &&str| !is_number(cell) || cell.bytes().all(|byte| byte.is_ascii_digit());
    let corner =
        !is_number(top.cell(0)) || (labels.len() == top.width() && body[0].width() > top.width());
    let numeric = body.iter().all(|row| row.is_numeric_from(1));
    let named =
        body.iter().all(|row| !is_number(row.cell(0))) && labels.iter().all(|l| !is_number(l));
    let hollow_corner = top.cell(0).is_empty() && bipartite;
    distinct
        && corner
        && sorted[0].iter().all(whole)
        && (sorted[0] == sorted[1] || (numeric && (named || hollow_corner)))
}

/// The labels in the top row, which may or may not start with a corner cell.
fn column_labels<'a>(top: &'a Row, body: &[Row]) -> &'a [String] {
    let width = body.iter().map(Row::width).max().unwrap_or(0);
    let cornerless = width > top.width() || top.cell(0) == body[0].cell(0);
    &top.cells[usize::from(!cornerless || top.cell(0).is_empty())..top.width()]
}

pub(super) fn parse(table: &Table, reader: &Reader) -> Result<Entries, ReadError> {
    let rows = &table.rows[..];
    let words = |row: &Row| row.cells.iter().all(|cell| is_blank(cell) || !is_number(cell));
    let labelled = is_labelled(rows, reader.bipartite);
    let has_top = rows.len() > 1 && (labelled || (words(&rows[0]) && !rows[0].is_numeric_from(0)));
    let body = &rows[usize::from(has_top)..];
    let has_side =
        labelled || body.iter().all(|row| !is_blank(row.cell(0)) && !is_number(row.cell(0)));
    let side = usize::from(has_side);
    let top = match (has_top, has_side) {
        (true, true) => Some(column_labels(&rows[0], body)),
        (true, false) => Some(&rows[0].cells[..rows[0].width()]),
        (false, _) => None,
    };

    let widest = body.iter().map(|row| row.width() - side).max().unwrap_or(0);
    let mut lines: Vec<usize> = body.iter().map(|row| row.line).collect();
    let written = body.iter().map(|row| row.cells.len() - side).min().unwrap_or(0);
    let with_hollow = lines.len() + table.hollow_lines.len();
    let short = lines.len() < widest || (lines.len() < written && with_hollow == written);
    if !has_side && short && (widest..=written).contains(&with_hollow) {
        lines.extend(&table.hollow_lines);
        lines.sort_unstable();
    }
    let ragged = table.delimiter == b' ' || body.iter().any(|row| row.cells.len() - side < widest);
    let shift = if ragged { triangle_shift(body, side, widest, reader.bipartite)? } else { 0 };
    let square = !reader.bipartite && widest < lines.len() && (ragged || written >= lines.len());
    let columns = top.map_or(if square { lines.len() } else { widest }, <[String]>::len);

    let cells = body.iter().flat_map(|row| &row.cells[side..]).map(String::as_str);
    let numbers = Numbers::detect(reader.decimal, table.delimiter == b';', cells);
    let mut entries = Vec::new();
    for row in body {
        let u = lines.binary_search(&row.line).unwrap_or(0);
        for column in side..row.width() {
            let (v, place) = (column - side + shift * u, row.place(column));
            if v >= columns {
                return Err(invalid(place, "this cell is past the last column label"));
            }
            entries.push(Entry { u, v, weight: numbers.read(row.cell(column), place)?, place });
        }
    }
    let left =
        has_side.then(|| unique(body.iter().map(|row| (row.cell(0), row.line)))).transpose()?;
    let top =
        top.map(|top| unique(top.iter().map(|label| (&**label, rows[0].line)))).transpose()?;
    if let (Some(left), Some(top), false) = (&left, &top, reader.bipartite) {
        align_columns(&mut entries, left, top, rows[0].line)?;
    }
    let mut parsed = Entries::from_matrix((lines.len(), columns), entries, reader.bipartite)?;
    parsed.names = match (left, top, reader.bipartite) {
        (None, None, _) => None,
        (left, top, false) => left.or(top).map(|names| names.list),
        (left, top, true) => {
            let or_numbers = |names: Option<Names>, range: std::ops::Range<usize>| {
                names.map_or_else(
                    || range.map(|node| node.to_string()).collect(),
                    |names| names.list,
                )
            };
            Some(
                [or_numbers(left, 0..lines.len()), or_numbers(top, lines.len()..parsed.nodes)]
                    .concat(),
            )
        }
    };
    Ok(parsed)
}

/// For rows of unequal length: 1 if each starts a column further right (an upper triangle written
/// without padding), 0 if all start at the left. Any other shape has lost a cell.
fn triangle_shift(
    body: &[Row],
    side: usize,
    widest: usize,
    bipartite: bool,
) -> Result<usize, ReadError> {
    let lengths = || body.iter().map(|row| row.cells.len() - side).enumerate();
    let Some((short, _)) = lengths().find(|&(_, length)| length < widest) else { return Ok(0) };
    if !bipartite && lengths().all(|(row, length)| length == body.len() - row) {
        return Ok(1);
    }
    let lower = |diagonal| lengths().all(|(row, length)| length == row + diagonal);
    // Some programs leave out a row's trailing empty cells; a file that spells zeros out does not.
    let sparse = body.iter().any(|row| row.cells[side..row.width()].iter().any(String::is_empty));
    if sparse || (!bipartite && (lower(1) || lower(0))) {
        return Ok(0);
    }
    let cause =
        format!("this row of the matrix has {} of {widest} cells", body[short].cells.len() - side);
    Err(invalid(Place::Line(body[short].line), cause))
}

fn unique<'a>(labels: impl Iterator<Item = (&'a str, usize)>) -> Result<Names, ReadError> {
    let mut names = Names::default();
    for (index, (label, line)) in labels.enumerate() {
        if names.number(label) != index {
            return Err(invalid(Place::Line(line), format!("the label {label:?} is used twice")));
        }
    }
    Ok(names)
}

/// Renumbers the columns of a symmetric matrix in the order of its rows.
fn align_columns(
    entries: &mut [Entry],
    left: &Names,
    top: &Names,
    line: usize,
) -> Result<(), ReadError> {
    let flag = "--bipartite if rows and columns differ";
    let row_of = |label: &String| {
        let cause = || format!("the column {label:?} has no row of that name");
        left.find(label).ok_or_else(|| super::ambiguous(Place::Line(line), cause(), flag))
    };
    let order: Vec<usize> = top.list.iter().map(row_of).collect::<Result<_, _>>()?;
    entries.iter_mut().for_each(|entry| entry.v = order[entry.v]);
    Ok(())
}
