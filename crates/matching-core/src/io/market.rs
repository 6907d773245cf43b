//! Matrix Market files.

use matching_tables::Place;

use super::entries::{Entries, Entry};
use super::error::{ReadError, invalid};
use super::rules::Rules;
use crate::Note;

pub(super) fn is_announced(text: &str) -> bool {
    let start: String = text.chars().filter(|c| !c.is_whitespace()).take(14).collect();
    start.eq_ignore_ascii_case("%%MatrixMarket")
}

pub(super) fn parse(text: &str, rules: &Rules) -> Result<Entries, ReadError> {
    let lines = text.lines().enumerate().map(|(index, line)| (Place::Line(index + 1), line.trim()));
    let mut lines = lines.filter(|(_, line)| !line.is_empty());
    let (place, banner) = lines.next().unwrap_or((Place::Line(1), ""));
    let banner = banner.to_lowercase();
    let (sparse, pattern, symmetric, skew) = match banner.split_whitespace().collect::<Vec<_>>()[..]
    {
        [
            "%%matrixmarket",
            "matrix",
            layout @ ("coordinate" | "array"),
            field @ ("real" | "double" | "integer" | "unsigned-integer" | "pattern"),
            symmetry @ ("general" | "symmetric" | "skew-symmetric"),
        ] => (
            layout == "coordinate",
            field == "pattern",
            symmetry != "general",
            symmetry == "skew-symmetric",
        ),
        _ => {
            let expected = "%%MatrixMarket matrix coordinate|array real|integer|pattern general|symmetric|skew-symmetric";
            return Err(invalid(place, format!("expected {expected:?}")));
        }
    };

    let mut lines = lines.filter(|(_, line)| !line.starts_with('%'));
    let (size_place, size) = lines.next().ok_or_else(|| invalid(place, "no size line follows"))?;
    let size: Option<Vec<usize>> = size.split_whitespace().map(|word| word.parse().ok()).collect();
    let (rows, columns, claimed) = match (size.as_deref(), sparse) {
        (Some(&[rows, columns, _] | &[rows, columns]), _) if symmetric && rows != columns => {
            return Err(invalid(size_place, "a symmetric matrix must be square"));
        }
        (Some(&[rows, columns, entries]), true) => (rows, columns, entries as u128),
        (Some(&[n, _]), false) if skew => (n, n, n as u128 * (n as u128).saturating_sub(1) / 2),
        (Some(&[n, _]), false) if symmetric => (n, n, n as u128 * (n as u128 + 1) / 2),
        (Some(&[rows, columns]), false) => (rows, columns, rows as u128 * columns as u128),
        _ => return Err(invalid(size_place, "expected the numbers of rows, columns and entries")),
    };
    let found = lines.clone().count();
    if found as u128 != claimed {
        return Err(invalid(
            size_place,
            format!("{claimed} entries are claimed, but {found} follow"),
        ));
    }

    let mut by_column = (0..columns).flat_map(|v| {
        (if symmetric { v + usize::from(skew) } else { 0 }..rows).map(move |u| (u, v))
    });
    let mut cells = Vec::with_capacity(found);
    for (place, line) in lines {
        let index =
            |word: &str, size| word.parse::<usize>().ok()?.checked_sub(1).filter(|&i| i < size);
        let (at, value) = match (&line.split_whitespace().collect::<Vec<_>>()[..], sparse) {
            (&[u, v], true) if pattern => (index(u, rows).zip(index(v, columns)), "1"),
            (&[u, v, value], true) if !pattern => (index(u, rows).zip(index(v, columns)), value),
            (&[value], false) => (by_column.next(), value),
            _ => return Err(invalid(place, "this entry has the wrong number of fields")),
        };
        let outside =
            || invalid(place, format!("the index is outside 1 to {rows} by 1 to {columns}"));
        let (u, v) = at.ok_or_else(outside)?;
        let weight: f64 =
            value.parse().map_err(|_| invalid(place, format!("{value:?} is not a number")))?;
        cells.push(Entry { u, v, weight, place });
        if symmetric && u != v {
            cells.push(Entry { u: v, v: u, weight: if skew { -weight } else { weight }, place });
        }
    }
    let mut entries = Entries::from_matrix((rows, columns), cells, rules)?;
    entries.what += ", Matrix Market";
    entries.first_index = 1;
    if pattern {
        entries.notes.push(Note::new("the file has only a pattern, so every entry was read as 1"));
    }
    Ok(entries)
}
