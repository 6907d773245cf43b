//! Rewrites the ways in which programs print a table into the plain one, where the shape is sure.

use crate::number::{is_number, is_word};
use crate::options::{Layout, Options};
use crate::table::{Row, Table};
use crate::words;

pub(crate) fn apply(table: &mut Table, options: &Options) {
    drop_colons(&mut table.rows);
    if table.has_header != Some(false) && options.known_layout() != Some(Layout::Matrix) {
        name_series(&mut table.rows);
    }
    square_triangle(&mut table.rows);
}

/// `Oslo -> Bern: 12`. The colon is no part of a name if every row has one before its first number.
fn drop_colons(rows: &mut [Row]) {
    let colon = |row: &Row| {
        row.cells.windows(2).position(|pair| pair[0].ends_with(':') && is_number(&pair[1]))
    };
    if rows.iter().all(|row| colon(row).is_some() || !row.filled().any(is_number)) {
        for row in rows {
            if let Some(place) = colon(row) {
                row.cells[place].pop();
                if row.cells[place].is_empty() {
                    row.cells.remove(place);
                }
            }
        }
    }
}

/// pandas heads a stacked frame's two levels with nothing, and an unnamed series with `0`.
fn name_series(rows: &mut [Row]) {
    let [top, body @ ..] = rows else { return };
    let Some(last) = top.width().checked_sub(1).filter(|last| (2..=3).contains(last)) else {
        return;
    };
    let is_level = |cell: &str| cell.is_empty() || cell.starts_with("level_");
    let has_levels = (0..last).all(|column| is_level(top.cell(column))) && body.len() > last;
    let has_ends = words::is_header(&Row::new(0, top.cells[..last].iter().cloned()));
    let is_listed =
        |row: &Row| row.width() <= last + 1 && (0..last).all(|column| !row.cell(column).is_empty());
    if top.cell(last) == "0" && (has_ends || has_levels) && body.iter().all(is_listed) {
        top.cells[last] = "weight".into();
        top.made_up.push(last);
    }
    if has_levels && is_word(top.cell(last)) && body.iter().all(is_listed) {
        (top.cells[last - 2], top.cells[last - 1]) = ("source".into(), "target".into());
        top.made_up.extend([last - 2, last - 1]);
    }
}

/// R prints distances without the first row and the last column, which would be empty.
fn square_triangle(rows: &mut Vec<Row>) {
    let [top, body @ ..] = &rows[..] else { return };
    let heads = Vec::from_iter(top.filled().map(String::from));
    let is_step = |(place, row): (usize, &Row)| {
        row.width() == place + 2
            && row.is_numeric_from(1)
            && heads.get(place + 1).is_none_or(|head| head == row.cell(0))
    };
    let Some(last) = body.last().filter(|_| heads.len() == body.len() && heads.len() > 1) else {
        return;
    };
    if body.iter().enumerate().all(is_step) && !heads.iter().any(|head| head == last.cell(0)) {
        let names = Vec::from_iter(heads.into_iter().chain([last.cell(0).to_owned()]));
        let mut square = vec![Row::new(top.line, [String::new()].into_iter().chain(names.clone()))];
        for (row, name) in names.iter().enumerate() {
            let distance = |column: usize| match row.max(column) {
                _ if row == column => "0".to_owned(),
                later => body[later - 1].cell(1 + row.min(column)).to_owned(),
            };
            let cells = [name.clone()].into_iter().chain((0..names.len()).map(distance));
            square.push(Row::new(rows[row].line, cells));
        }
        *rows = square;
    }
}
