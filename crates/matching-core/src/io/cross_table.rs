//! Symmetric matrices that only their labels identify: with the row labels on the right, with
//! columns of remarks or totals, or with the header in another letter case.

use super::entries::{Entries, Entry};
use super::names::Names;
use super::number::{Numbers, is_blank, is_number};
use super::table::{Row, Table};
use super::{ReadError, Reader};

/// `None` unless one column holds names that each head a column of numbers.
pub(super) fn parse(table: &Table, reader: &Reader) -> Option<Result<Entries, ReadError>> {
    let (top, body) = table.rows.split_first().filter(|(_, body)| body.len() > 1)?;
    let sides = [0, body[0].width() - 1];
    let (side, columns) =
        sides.into_iter().find_map(|side| Some((side, columns_named_in(side, top, body)?)))?;

    let cells = || {
        let rows = body.iter().enumerate();
        rows.flat_map(|(u, row)| columns.iter().enumerate().map(move |(v, &at)| (u, v, row, at)))
    };
    let texts = cells().map(|(_, _, row, at)| row.cell(at));
    let numbers = Numbers::detect(reader.decimal, table.delimiter == b';', texts);
    let entries = cells().map(|(u, v, row, at)| {
        let place = row.place(at);
        Ok(Entry { u, v, weight: numbers.read(row.cell(at), place)?, place })
    });
    let mut used = vec![false; top.cells.len().max(side + 1)];
    columns.iter().chain([&side]).for_each(|&at| used[at] = true);
    let notes = (0..top.width()).filter(|&at| !used[at] && !top.cell(at).is_empty()).map(|at| {
        format!("the column {:?} has no row of that name, and was ignored", top.cell(at))
    });
    Some(entries.collect::<Result<_, _>>().and_then(|entries| {
        Ok(Entries {
            names: Some(body.iter().map(|row| row.cell(side).to_owned()).collect()),
            notes: notes.collect(),
            ..Entries::from_matrix((body.len(), body.len()), entries, false)?
        })
    }))
}

/// For each row, the one column that is headed by the row's cell in `side`.
fn columns_named_in(side: usize, top: &Row, body: &[Row]) -> Option<Vec<usize>> {
    let mut labels = Names::default();
    for (index, row) in body.iter().enumerate() {
        let label = row.cell(side);
        if is_blank(label) || is_number(label) || labels.number(&label.to_lowercase()) != index {
            return None;
        }
    }
    let mut columns = vec![None; body.len()];
    for (at, heading) in top.cells.iter().enumerate() {
        if let Some(row) = labels.find(&heading.to_lowercase())
            && columns[row].replace(at).is_some()
        {
            return None;
        }
    }
    let numeric = |&at: &usize| {
        body.iter().all(|row| row.cells.get(at).is_some_and(|c| is_blank(c) || is_number(c)))
    };
    columns.into_iter().map(|column| column.filter(numeric)).collect()
}
