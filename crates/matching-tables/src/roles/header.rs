//! Whether a table's first row is a header: it is, if it is unlike the cells below it.

use std::collections::HashSet;

use super::labels::rows_of;
use crate::error::{Advice, Error, Place, ambiguous};
use crate::kinds::{Kind, is_ascending, is_distinct, is_key, largest, rises_by};
use crate::number::{has_decimals, is_amount, is_blank, is_missing, is_number, is_word, whole};
use crate::options::{Layout, Options};
use crate::table::{self, Row, Table, column};
use crate::words;

/// In a matrix of up to so many rows, a pattern among whole numbers may be chance.
pub(super) const FEW_ROWS: usize = 7;

pub(super) fn has_header(table: &Table, options: &Options) -> Result<bool, Error> {
    let (first, rest) = (&table.rows[0], &table.rows[1..]);
    if let Some(stated) = table.has_header {
        return Ok(stated);
    }
    if words::is_header(first) || rest.is_empty() {
        return Ok(words::is_header(first));
    }
    let kinds = Vec::from_iter((0..first.width()).map(|at| Kind::of(rest, at)));
    let names = Vec::from_iter((0..kinds.len()).filter(|&at| kinds[at] == Kind::Names));
    let found = if !first.filled().any(is_amount) {
        of_words(first, rest, &names)
    } else if names.first().is_some_and(|&at| at < 3 && at + 1 < kinds.len()) {
        over_names(first, rest, &kinds, &names)
    } else {
        over_numbers(first, rest, options)
    };
    found.ok_or_else(|| {
        ambiguous(Place::Line(first.line), "this row can be a header or data", Advice::Header)
    })
}

/// Whether one of the first row's names is met again among the first two columns of names.
fn recurs(first: &Row, rest: &[Row], names: &[usize]) -> bool {
    let ends = &names[..names.len().min(2)];
    let own = HashSet::<&str>::from_iter(
        ends.iter().map(|&at| first.cell(at)).filter(|cell| !cell.is_empty()),
    );
    ends.iter().any(|&at| column(rest, at).any(|cell| own.contains(cell)))
}

/// A row without amounts is a header, unless it is a pair of a list.
fn of_words(first: &Row, rest: &[Row], names: &[usize]) -> Option<bool> {
    let is_failed_number = |cell: &str| cell.parse::<f64>().is_ok();
    let is_pair =
        names.len() > 1 && (recurs(first, rest, names) || first.filled().any(is_failed_number));
    if is_pair || !first.filled().any(is_word) {
        return Some(false);
    }
    // Two words above pairs of names are as likely one more pair.
    (names != [0, 1] || table::width(rest) > 2).then_some(true)
}

/// Beside names, numbers are a header only if they could not well be amounts.
fn over_names(first: &Row, rest: &[Row], kinds: &[Kind], names: &[usize]) -> Option<bool> {
    let may_be_amounts = |&at: &usize| kinds[at].is_numeric() || kinds[at] == Kind::Empty;
    let numeric = Vec::from_iter((names[0]..kinds.len()).filter(may_be_amounts));
    let heads = || numeric.iter().map(|&at| first.cell(at)).filter(|cell| !cell.is_empty());
    let numbers = Vec::from_iter(heads().filter(|cell| cell.parse::<u64>().is_ok()));
    let corner = first.cell(names[0]);
    let counts = words::is_counter(first.filled().filter(|cell| is_number(cell)));
    let is_over_words = |&at: &usize| !is_word(first.cell(at));
    if counts && first.width() > 2 && names.iter().take(2).all(is_over_words) {
        return Some(true);
    }
    let are_labels =
        is_distinct(heads()) && heads().all(|cell| is_word(cell) || numbers.contains(&cell));
    if !are_labels || recurs(first, rest, names) {
        return Some(false);
    }
    // A name above a few numbers may be one more node of a list that has both.
    let is_index =
        words::is_index(first.cell(0)) || (numbers.len() > 1 && !is_number(first.cell(0)));
    if names[0] > 0 && is_index && is_key(rest, 0) {
        return Some(true);
    }
    if corner.is_empty() || heads().any(is_word) || !words::ends(first, |_| true).is_empty() {
        return Some(true);
    }
    // Two columns of names and a number or two are a list.
    if numbers.len() < 2 || (names.get(1) == Some(&(names[0] + 1)) && numbers.len() < 3) {
        return Some(false);
    }
    let least = numbers.iter().filter_map(|cell| whole(cell)).min().unwrap_or(0) as f64;
    let is_apart = least > largest(rest, numeric.iter().copied());
    let is_run = numbers.len() > 2 && rises_by(numbers.iter().copied(), 1);
    if words::is_corner(corner) || in_decimals(rest, names[0] + 1) || (is_run && is_apart) {
        return Some(true);
    }
    let is_far_apart =
        least > 2.0 * largest(rest, numeric) && numbers.len() > 2 && is_ascending(numbers);
    (!is_run && !is_far_apart).then_some(false)
}

/// Whether the cells from a column on are all written as floats.
fn in_decimals(rows: &[Row], from: usize) -> bool {
    let mut cells = rows
        .iter()
        .flat_map(|row| row.cells.iter().skip(from))
        .filter(|cell| !is_blank(cell))
        .peekable();
    cells.peek().is_some() && cells.all(|cell| has_decimals(cell) || is_missing(cell))
}

/// Among numbers alone, a header has a corner that is none, or repeats the first column, or counts.
fn over_numbers(first: &Row, rest: &[Row], options: &Options) -> Option<bool> {
    let (corner, is_id) = (first.cell(0), |cell: &str| cell.parse::<u64>().is_ok());
    let heads = Vec::from_iter(
        first.cells[..first.width()]
            .iter()
            .skip(usize::from(!is_number(corner)))
            .map(String::as_str),
    );
    if !is_distinct(heads.iter().copied()) || !heads.iter().all(|cell| is_id(cell) || is_word(cell))
    {
        return Some(false);
    }
    let is_longer = table::width(rest) > first.width();
    let is_mirrored = rest.len() <= heads.len() && {
        let labels = Vec::from_iter(column(rest, 0).filter(|label| !words::is_total(label)));
        let heads = Vec::from_iter(heads.iter().copied().filter(|head| !words::is_total(head)));
        labels.len() == heads.len() && rows_of(&labels, &heads).iter().all(Option::is_some)
    };
    if is_number(corner) {
        let starts_count = corner == "0" && first.width() > 1 || corner == "1" && first.width() > 3;
        return match is_mirrored && is_longer {
            false
                if starts_count
                    && heads.iter().all(|cell| is_id(cell))
                    && words::is_counter(heads) =>
            {
                counter_is_header(first, rest, options)
            }
            is_header => Some(is_header),
        };
    }
    if !corner.is_empty() {
        let is_sure = is_mirrored
            || words::is_corner(corner)
            || in_decimals(rest, 1)
            || (heads.len() > 2 && rises_by(heads.iter().copied(), 1))
            || heads.iter().any(|cell| is_word(cell));
        let is_listed = first.width() == 3 || Kind::of(rest, 0) == Kind::Times;
        return if is_sure { Some(true) } else { is_listed.then_some(false) };
    }
    // An array of whole numbers with an empty diagonal starts with its own first column.
    let has_empty_diagonal = |(index, row): (usize, &Row)| {
        row.cell(index + 1).is_empty() && !row.filled().any(has_decimals)
    };
    let may_be_bare = heads.iter().all(|cell| is_id(cell))
        && !words::is_counter(heads.iter().copied())
        && !(heads.len() > 3 && is_ascending(heads.iter().copied()))
        && rest.iter().enumerate().all(has_empty_diagonal);
    if is_longer || !is_distinct(column(rest, 0)) || (may_be_bare && heads.len() == 1) {
        return Some(false);
    }
    (!may_be_bare).then(|| is_mirrored || !column(rest, 0).any(has_decimals))
}

/// Whether `0,1,2` only numbers the columns, as pandas does for those that have no names.
fn counter_is_header(first: &Row, rest: &[Row], options: &Options) -> Option<bool> {
    let (width, has_sides) = (first.width(), options.has_sides);
    if table::width(rest) == width + 1 && is_key(rest, 0) {
        return Some(true);
    }
    let is_list = width == 3
        && options.known_layout() != Some(Layout::Matrix)
        && (0..2).all(|at| Kind::of(rest, at) == Kind::Whole);
    let stands_out = column(rest, 2).all(has_decimals)
        || column(rest, 2).all(|cell| cell.len() > 1 && whole(cell).is_some())
        || rest.iter().any(|row| (row.cell(0), row.cell(1)) == ("0", "1"));
    let counts_down_too = words::is_counter(["0"].into_iter().chain(column(rest, 0)));
    let (in_decimals, is_square) = (in_decimals(rest, 1), rest.len() == width);
    if width < 3 {
        let is_square = is_square && table::width(rest) == width && Kind::of(rest, 0) == Kind::Real;
        (!(in_decimals && rest.len() > 1 && has_sides)).then_some(!has_sides && is_square)
    } else if counts_down_too && width > 3 && (1..width).any(|at| Kind::of(rest, at) == Kind::Real)
    {
        None
    } else if in_decimals && !counts_down_too && (has_sides || is_square) {
        Some(true)
    } else if is_list && stands_out {
        None
    } else if is_square && width > 3 {
        (!has_sides).then_some(true)
    } else {
        // A first row of amounts that count up is chance only in a small or a regular matrix.
        (width < 4 || counts_down_too || (rest.len() + 1 == width && width <= FEW_ROWS))
            .then_some(false)
    }
}
