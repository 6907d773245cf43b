//! Tables with one row and one column per node.

use super::columns::Kind;
use super::entries::{Entries, Entry, Place};
use super::labels::{Labels, rows_of};
use super::names::Names;
use super::number::{Numbers, adds_up, is_blank, is_missing, is_number};
use super::table::{self, Row, Table};
use super::{ReadError, Reader, ambiguous, headings, invalid};

/// The cells, with the rows and columns that are still taken to hold demand.
struct Grid {
    /// `u` counts the lines and `v` the columns of the table.
    cells: Vec<Entry>,
    rows: Vec<usize>,
    columns: Vec<usize>,
    notes: Vec<String>,
    ignored: Vec<String>,
}

pub(super) fn read(
    table: &Table,
    labels: &Labels<'_>,
    reader: &Reader,
) -> Result<Entries, ReadError> {
    let mut grid = Grid::read(table, labels, reader)?;
    grid.drop_totals(labels, reader)?;
    let left = labels.side.map(|side| {
        let rows = grid.rows.iter().map(|&row| &labels.body[row]);
        unique(rows.map(|row| (row.cell(side), row.line)))
    });
    let mut left = left.transpose()?;
    let top = match &labels.top {
        Some(top) => {
            if let (Some(names), false) = (&left, reader.bipartite) {
                let by_position = grid.align(top, names)?;
                left = left.filter(|names| {
                    !by_position || !headings::is_counter(names.list.iter().map(String::as_str))
                });
            }
            Some(unique(grid.columns.iter().map(|&column| (top.cell(column), top.line)))?)
        }
        None => None,
    };
    let shape = (grid.rows.len(), grid.columns.len());
    let what = match (&left, &top) {
        (None, None) => "",
        (Some(_), None) => ", with row labels",
        (None, Some(_)) => ", with column labels",
        (Some(_), Some(_)) => ", with labels",
    };
    let has_both = left.is_some() && top.is_some();
    let mut entries = Entries::from_matrix(shape, grid.renumbered(), reader)?;
    entries.what += what;
    entries.loops_by_position = !has_both;
    entries.notes.extend(grid.notes);
    entries.ignored = grid.ignored;
    entries.names = match (left, top) {
        (None, None) => None,
        (left, top) if !reader.bipartite => left.or(top).map(|names| names.list),
        (left, top) => {
            let or_numbers = |names: Option<Names>, nodes: std::ops::Range<usize>| {
                names.map_or_else(
                    || nodes.map(|node| node.to_string()).collect(),
                    |names| names.list,
                )
            };
            Some([or_numbers(left, 0..shape.0), or_numbers(top, shape.0..entries.nodes)].concat())
        }
    };
    Ok(entries)
}

impl Grid {
    fn read(table: &Table, labels: &Labels<'_>, reader: &Reader) -> Result<Self, ReadError> {
        let (body, side) = (labels.body, usize::from(labels.side == Some(0)));
        let widest = table::width(body).saturating_sub(side);
        let mut lines: Vec<usize> = body.iter().map(|row| row.line).collect();
        let written = body.iter().map(|row| row.cells.len() - side).min().unwrap_or(0);
        let with_hollow = lines.len() + table.hollow_lines.len();
        let short = lines.len() < widest || (lines.len() < written && with_hollow == written);
        if labels.side.is_none() && short && (widest..=written).contains(&with_hollow) {
            lines.extend(&table.hollow_lines);
            lines.sort_unstable();
        }
        let ragged = table.is_spaced() || written < widest;
        let shift = if ragged { triangle_shift(body, side, widest, reader.bipartite)? } else { 0 };
        let mut columns = labels.columns();
        if labels.top.is_none()
            && !reader.bipartite
            && widest < lines.len()
            && (ragged || written >= lines.len())
        {
            columns = (side..side + lines.len()).collect();
        }
        let end = columns.last().map_or(0, |last| last + 1);

        let mut grid = Self {
            cells: Vec::new(),
            rows: (0..lines.len()).collect(),
            columns,
            notes: Vec::new(),
            ignored: Vec::new(),
        };
        if let (Some(top), Some(names)) = (&labels.top, labels.row_labels()) {
            let rows = rows_of(&names, &Vec::from_iter(top.cells.iter().map(String::as_str)));
            // Identifiers are whole numbers or times.
            let is_key = |column: usize| {
                headings::is_time(top.cell(column)) || Kind::of(body, column) == Kind::Whole
            };
            let is_remarks = |&column: &usize| {
                let is_text = Kind::of(body, column) == Kind::Text
                    && !table::column(body, column).any(is_number);
                rows[column].is_none()
                    && (is_text || (headings::is_identifier(top.cell(column)) && is_key(column)))
            };
            let is_gap = |&column: &usize| {
                top.cell(column).is_empty() && Kind::of(body, column) == Kind::Empty
            };
            grid.ignored = grid
                .columns
                .iter()
                .filter(|column| is_remarks(column))
                .map(|&column| top.cell(column).to_owned())
                .collect();
            grid.columns.retain(|column| !is_remarks(column) && !is_gap(column));
        }
        let texts = body.iter().flat_map(|row| grid.columns.iter().map(|&column| row.cell(column)));
        let numbers = Numbers::detect(reader.decimal, table, texts);
        let mut missing = Vec::new();
        for row in body {
            let u = lines.binary_search(&row.line).unwrap_or(0);
            for column in (0..row.width()).filter(|&column| Some(column) != labels.side) {
                let (v, place, cell) = (column + shift * u, row.place(column), row.cell(column));
                if v >= end
                    && !cell.is_empty()
                    && labels.top.as_ref().is_none_or(|top| v >= top.width())
                {
                    return Err(invalid(place, "this cell is past the last column label"));
                }
                // A table of labelled pairs has gaps where a pair never occurred. In a bare array,
                // the same word means that a computation failed.
                if labels.top.is_some() && labels.side.is_some() && is_missing(cell) {
                    missing.push((cell, place));
                } else if grid.columns.binary_search(&v).is_ok() {
                    let weight = numbers.read(cell, place)?;
                    let is_kept = weight != 0.0 || (reader.signed && !is_blank(cell));
                    grid.cells.extend(is_kept.then_some(Entry { u, v, weight, place }));
                }
            }
        }
        if let Some((word, place)) = missing.first() {
            grid.notes
                .push(format!("cells of {word} were read as 0: {}, from {place}", missing.len()));
        }
        Ok(grid)
    }

    /// Whether each cell of this column, or of this row, is the sum or the mean of those beside it.
    fn is_total(&self, line: usize, is_row: bool) -> bool {
        let (along, across) =
            if is_row { (&self.rows, &self.columns) } else { (&self.columns, &self.rows) };
        let size = across.iter().max().map_or(0, |last| last + 1);
        let (mut parts, mut totals) = (vec![Vec::new(); size], vec![0.0; size]);
        for cell in &self.cells {
            let (own, other) = if is_row { (cell.u, cell.v) } else { (cell.v, cell.u) };
            if other >= size {
            } else if own == line {
                totals[other] = cell.weight;
            } else if along.binary_search(&own).is_ok() {
                parts[other].push(cell.weight);
            }
        }
        // The corner of a table of means is not the mean of the means.
        let faults = across.iter().filter(|&&other| !adds_up(&parts[other], totals[other]));
        along.len() > 1
            && totals.iter().any(|&total| total != 0.0)
            && faults.count() <= usize::from(across.len() > 2)
    }

    fn drop_totals(&mut self, labels: &Labels<'_>, reader: &Reader) -> Result<(), ReadError> {
        let (Some(&last_row), Some(&last_column)) = (self.rows.last(), self.columns.last()) else {
            return Ok(());
        };
        let row_label = |row: usize| labels.side.map_or("", |side| labels.body[row].cell(side));
        let head = |column: usize| labels.top.as_ref().map_or("", |top| top.cell(column));
        let has_margins = self.rows.len().min(self.columns.len()) > 2
            && self.cells.iter().any(|cell| (cell.u, cell.v) == (last_row, last_column))
            && self.is_total(last_row, true)
            && self.is_total(last_column, false)
            && self.is_exact_corner(last_row, last_column);
        let mut row = self.rows.iter().copied().rfind(|&row| headings::is_total(row_label(row)));
        let mut column =
            self.columns.iter().copied().rfind(|&column| headings::is_total(head(column)));
        if has_margins
            && (row.or(column).is_some()
                || (row_label(last_row) == head(last_column)
                    && super::labels::is_word(head(last_column))))
        {
            (row, column) = (Some(last_row), Some(last_column));
        } else if has_margins && reader.format.is_none() {
            let cause = "its last row and column are the sums of the others, so remove them";
            return Err(ambiguous("the matrix", cause, "--format matrix only if they are demand"));
        }
        let row_fits = row.is_none_or(|row| self.is_total(row, true));
        let column_fits = column.is_none_or(|column| self.is_total(column, false));
        let in_corner = self.cells.iter().any(|cell| (Some(cell.u), Some(cell.v)) == (row, column));
        if let (Some(row), Some(_), false, false) =
            (row, column, row_fits && column_fits, in_corner)
        {
            self.notes.push(format!(
                "{:?} is not the sum of the others, and was read as a node",
                row_label(row)
            ));
            return Ok(());
        }
        // Where every row has its own column, one more column is no node, whatever it holds.
        let is_spare = row.is_none() && labels.is_mirrored();
        if !row_fits || !(column_fits || is_spare) {
            let label = if row_fits { column.map_or("", head) } else { row.map_or("", row_label) };
            let cause = format!(
                "{label:?} looks like a total, but is not the sum of the others; remove it, or rename it if it is a node"
            );
            return Err(invalid("the matrix", cause));
        }
        if let Some(row) = row {
            self.rows.retain(|&other| other != row);
            self.notes.push(format!("the row {:?} was dropped as a total", row_label(row)));
        }
        if let Some(column) = column {
            self.columns.retain(|&other| other != column);
            let lone = if row.is_none() { " has no row of that name, and" } else { "" };
            self.notes.push(format!("the column {:?}{lone} was dropped as a total", head(column)));
        }
        Ok(())
    }

    fn is_exact_corner(&self, row: usize, column: usize) -> bool {
        let inner = self.cells.iter().filter(|cell| cell.u != row && cell.v != column);
        let corner = self.cells.iter().find(|cell| (cell.u, cell.v) == (row, column));
        let sum: f64 = inner.map(|cell| cell.weight).sum();
        corner.is_some_and(|corner| adds_up(&[sum], corner.weight))
    }

    /// Puts the columns of a symmetric matrix in the order of its rows. True if the labels of one
    /// side only count, so that the order stays.
    fn align(&mut self, top: &Row, left: &Names) -> Result<bool, ReadError> {
        let names: Vec<&str> = left.list.iter().map(String::as_str).collect();
        let heads: Vec<&str> = self.columns.iter().map(|&column| top.cell(column)).collect();
        let rows = rows_of(&names, &heads);
        let counts = |labels: &[&str]| headings::is_counter(labels.iter().copied());
        if rows.iter().all(Option::is_none)
            && names.len() == heads.len()
            && (counts(&names) || counts(&heads))
        {
            return Ok(true);
        }
        let differ = |cause: String| {
            ambiguous(Place::Line(top.line), cause, "--bipartite if rows and columns differ")
        };
        let (mut order, mut spare) = (vec![None; names.len()], Vec::new());
        for (&column, row) in self.columns.iter().zip(rows) {
            match row {
                Some(row) if order[row].replace(column).is_some() => {
                    return Err(invalid(
                        Place::Line(top.line),
                        format!("the label {:?} is used twice", names[row]),
                    ));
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
        let sums = Vec::from_iter(spare.iter().map(|&column| self.is_total(column, false)));
        self.columns = order.into_iter().flatten().collect();
        // Beside one triangle, another column of numbers may be a node that lacks only its empty row.
        let cells = self.renumbered();
        let is_whole =
            cells.iter().any(|cell| cell.u < cell.v) && cells.iter().any(|cell| cell.u > cell.v);
        for (column, is_sum) in spare.into_iter().zip(sums) {
            if !is_whole && !is_sum && self.cells.iter().any(|cell| cell.v == column) {
                return Err(differ(rowless(column)));
            }
            self.notes.push(format!("{}, and was ignored", rowless(column)));
        }
        Ok(false)
    }

    /// The cells that are left, numbered by their places among the rows and columns that are left.
    fn renumbered(&self) -> Vec<Entry> {
        let places = |kept: &[usize]| {
            let mut places = vec![None; kept.iter().max().map_or(0, |last| last + 1)];
            for (place, &old) in kept.iter().enumerate() {
                places[old] = Some(place);
            }
            places
        };
        let (rows, columns) = (places(&self.rows), places(&self.columns));
        let moved = |cell: &Entry| {
            Some(Entry { u: (*rows.get(cell.u)?)?, v: (*columns.get(cell.v)?)?, ..*cell })
        };
        self.cells.iter().filter_map(moved).collect()
    }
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
    let sparse =
        body.iter().any(|row| row.cells[side..row.width().max(side)].iter().any(String::is_empty));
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
