//! A table without names: whether its first columns number nodes, label rows, or hold amounts.
//!
//! A list and a matrix each have evidence or not. With evidence for both or neither, it is a doubt.

use std::collections::HashSet;

use super::columns::Columns;
use super::header::FEW_ROWS;
use super::{Shape, list, only_identifies};
use crate::error::{Advice, Error, ambiguous};
use crate::kinds::{Kind, has_repeats, is_ascending, is_distinct, is_epoch, is_key};
use crate::number::{has_decimals, is_blank, is_number, is_word, whole};
use crate::options::Options;
use crate::table::{self, Row, Table};
use crate::words;

/// A list has at least this many rows to judge it by, and at most this many columns.
const LEAST_ROWS: usize = 5;
const MOST_COLUMNS: usize = 8;
/// Amounts would repeat by chance if so many equal rows were to be expected.
const EXPECTED_REPEATS: f64 = 4.0;

pub(super) fn shape(
    columns: &Columns<'_>,
    table: &Table,
    options: &Options,
) -> Result<Shape, Error> {
    let side = side(columns, options)
        .filter(|_| !table.is_array || !options.has_sides && columns.rows.len() > 3);
    if options.layout.is_some() || columns.rows.is_empty() {
        return Ok(Shape::Matrix(side));
    }
    let amounts = Vec::from_iter(columns.kept.iter().copied().filter(|&at| Some(at) != side));
    let (rows, is_square) = (columns.rows, amounts.len() == columns.rows.len());
    let may_list = !(is_square || options.has_sides || amounts.len() > 3);
    let is_plain_array =
        table.is_array && !may_list && !(amounts.len() == 2 && are_edges(rows, [0, 1]));
    let as_list = if is_plain_array { None } else { list_evidence(columns, options) };
    let as_matrix = matrix_evidence(columns, side, &amounts, options);
    let is_tie = as_list == Some(as_matrix)
        || (is_plain_array
            && !is_square
            && columns.kinds == [Kind::Whole, Kind::Whole, Kind::Real]);
    if is_tie {
        let has_columns = list::ends(columns, options)
            .and_then(|ends| list::amount(columns, ends, options))
            .is_ok();
        let advice = match (has_columns, is_square || options.has_sides) {
            (true, true) => Advice::Layout,
            (true, false) => Advice::LayoutAndSides,
            (false, _) => Advice::ColumnsOrMatrix,
        };
        let cause = match (rows.len(), amounts.len()) {
            (3, 3) => "three rows of three numbers can be an edge list or a matrix",
            (_, 2) => {
                "two columns of whole numbers can be a matrix, or edges that lack their weights"
            }
            _ => "the table can be an edge list or a matrix",
        };
        return Err(columns.doubt(cause, advice));
    }
    if as_list == Some(true) {
        return Ok(Shape::List);
    }
    if !table.is_array {
        refuse_doubtful_rows(columns, side, &amounts, options)?;
    }
    refuse_list(rows, &amounts)?;
    Ok(Shape::Matrix(side))
}

/// The first column, if it labels the rows.
fn side(columns: &Columns<'_>, options: &Options) -> Option<usize> {
    let (&first, rest) = columns.kept.split_first()?;
    let (rows, labels) = (columns.rows, columns.cells(first));
    let counts = is_key(rows, first) && rows.len() > 2 && words::is_counter(labels.clone());
    if columns.header.is_none() {
        let in_decimals = || rows.iter().all(|row| row.filled().skip(1).all(has_decimals));
        let is_counted =
            counts && if options.has_sides { in_decimals() } else { rest.len() == rows.len() };
        return (is_counted || labels.clone().all(is_word)).then_some(first);
    }
    let (corner, heads) = (columns.heading(first), rest.iter().map(|&at| columns.heading(at)));
    let is_one_of_them = is_word(corner) && rows.len() == columns.kept.len() && !options.has_sides;
    let is_corner = (words::is_corner(corner) && !is_one_of_them)
        || (!is_number(corner) && heads.clone().all(is_number));
    let stands_apart = rest.len() > 2
        && is_ascending(labels.clone())
        && !words::is_series([corner].into_iter().chain(heads.clone()))
        && (words::is_series(heads) || counts);
    let is_timed = Kind::of(rows, first) == Kind::Times;
    (is_timed || stands_apart || (is_corner && is_distinct(labels))).then_some(first)
}

/// Whether the cells speak for a list. `None` if they rule it out.
fn list_evidence(columns: &Columns<'_>, options: &Options) -> Option<bool> {
    let rows = columns.rows;
    let Ok(ends) = list::ends(columns, options) else {
        return columns.kinds.contains(&Kind::Times).then_some(true);
    };
    let has_gaps = |end: usize| {
        columns.cells(end).any(is_blank)
            || (columns.header.is_some() && columns.heading(end).is_empty())
    };
    if ends.iter().any(|&end| columns.kinds[end] != Kind::Whole || has_gaps(end)) {
        return None;
    }
    // Any word for an amount speaks for a list here, that for a cost too.
    match list::amount(columns, ends, &Options { has_costs: true, ..options.clone() }) {
        Ok(Some(amount)) if list::are_matrix_columns(columns, &[ends[0], ends[1], amount]) => None,
        Ok(Some(amount)) => {
            let is_headed = list::headed_amounts(columns, &[amount]) == [amount];
            Some(is_headed || lists_numbered_pairs(columns, ends, amount, options))
        }
        // Only with sides can a matrix be other than square.
        Ok(None) if !options.has_sides => {
            (rows.len() != columns.kinds.len() || rows.len() > 2).then_some(true)
        }
        Ok(None) if columns.kinds.len() == 2 => {
            let is_listed = rows.len() > 2 && is_numbered(rows, ends) && is_in_order(rows, ends);
            (is_listed || are_edges(rows, ends)).then_some(false)
        }
        // Beside remarks, which could also label two columns of amounts.
        Ok(None) => {
            let are_labels = is_distinct(columns.cells(columns.kinds.len() - 1));
            let is_list = !are_labels || is_recurring(rows, ends, true);
            Some(options.has_repeats || (is_list && !has_repeats(rows, ends)))
        }
        // More columns of numbers: a matrix, unless the first two clearly list pairs.
        Err(_) => Some(
            rows.len() > columns.kinds.len()
                && (columns.kinds.contains(&Kind::Real) || are_edges(rows, ends))
                && is_recurring(rows, ends, options.has_sides),
        ),
    }
}

/// Whether a tall table has the recurring numbers of a graph. Scores would give repeated rows, or
/// else equal cells. A graph has a few loops too, but then chance would have repeated its rows.
fn are_edges(rows: &[Row], ends: [usize; 2]) -> bool {
    let has_loops = rows.iter().any(|row| row.cell(ends[0]) == row.cell(ends[1]));
    let is_simple =
        if has_loops { are_oddly_distinct(rows, &ends) } else { !has_repeats(rows, ends) };
    rows.len() > FEW_ROWS && is_simple && is_recurring(rows, ends, false)
}

/// Whether no two rows agree in these columns, although their few values would make some.
fn are_oddly_distinct(rows: &[Row], columns: &[usize]) -> bool {
    let values = |&at: &usize| HashSet::<&str>::from_iter(table::column(rows, at)).len() as f64;
    let keys = rows.iter().map(|row| Vec::from_iter(columns.iter().map(|&at| whole(row.cell(at)))));
    (rows.len() as f64).powi(2)
        > 2.0 * EXPECTED_REPEATS * columns.iter().map(values).product::<f64>()
        && HashSet::<_>::from_iter(keys).len() == rows.len()
}

/// Whether its shape or its labels speak for a matrix.
fn matrix_evidence(
    columns: &Columns<'_>,
    side: Option<usize>,
    amounts: &[usize],
    options: &Options,
) -> bool {
    let has_names = amounts.iter().any(|&at| columns.kinds[at] == Kind::Names);
    if side.map_or(has_names, |side| Kind::of(columns.rows, side) == Kind::Times) {
        return false;
    }
    let (width, is_square) = (amounts.len(), amounts.len() == columns.rows.len());
    let by_shape = match width {
        4.. => is_square || options.has_sides,
        3 => is_square && side.is_some(),
        _ => is_square && side.is_none(),
    };
    let Some(side) = side.filter(|_| columns.header.is_some()) else { return by_shape };
    let headed = list::headed_amounts(columns, amounts);
    let names_amount = width < 4 && headed.iter().any(|&at| columns.heading(at).len() > 1);
    // Row numbers beside three columns are how pandas writes an edge list.
    let is_indexed_list = width == 3
        && !(options.has_sides && words::is_series(amounts.iter().map(|&at| columns.heading(at))))
        && words::is_counter(columns.cells(side))
        && amounts[..2].iter().all(|&at| columns.kinds[at] == Kind::Whole);
    !is_indexed_list && (by_shape || !names_amount)
}

/// Refuses a matrix whose rows may be times, or that has a column which may only identify them.
fn refuse_doubtful_rows(
    columns: &Columns<'_>,
    side: Option<usize>,
    amounts: &[usize],
    options: &Options,
) -> Result<(), Error> {
    let (rows, first) = (columns.rows, side.or(amounts.first().copied()).unwrap_or(0));
    let is_timed = Kind::of(rows, first) == Kind::Times
        || words::is_time(columns.heading(first))
        || (rows.len() > 1 && is_epoch(rows, first) && !is_epoch(rows, first + 1));
    if is_timed {
        let cause = format!(
            "column {:?} holds times, so the rows may be a series and not nodes",
            columns.name(first)
        );
        return Err(ambiguous(rows[0].place(first), cause, Advice::ColumnsOrMatrix));
    }
    if side.is_some() {
        return Ok(());
    }
    let counts = amounts.len() == rows.len() + 1 && words::is_counter(columns.cells(first));
    let is_headed = columns.header.is_some() && options.has_sides;
    let rises = is_headed
        && (is_ascending(columns.cells(first)) || super::is_apart(columns, first, amounts));
    // Labels may be numbers but for a few names, while a slip in a cell is seldom a plain word.
    let is_name = |cell: &str| is_word(cell) && cell.starts_with(char::is_alphabetic);
    let is_mixed = is_distinct(columns.cells(first)) && columns.cells(first).any(is_name);
    let by_cells = (is_mixed || rows.len() > 3 && (counts || rises)).then_some(first);
    let by_heading = amounts.iter().copied().find(|&at| words::is_identifier(columns.heading(at)));
    by_cells.or(by_heading).map_or(Ok(()), |at| Err(only_identifies(columns, at)))
}

/// Whether two columns of whole numbers behave like nodes, and not like amounts.
fn lists_numbered_pairs(
    columns: &Columns<'_>,
    ends: [usize; 2],
    weight: usize,
    options: &Options,
) -> bool {
    let rows = columns.rows;
    // Floats that are whole would be written with decimals, like the third column.
    let is_indexed_matrix = options.has_sides
        && columns.header.is_some()
        && ends.iter().any(|&end| table::column(rows, end).any(has_decimals));
    let is_square = rows.len() == 3 && columns.kinds.len() == 3 + ends[0].min(1);
    if is_square && columns.header.is_none() && ends[0] == 0 {
        return false;
    }
    if columns.kinds[weight] == Kind::Real && !is_indexed_matrix
        || options.has_repeats
        || columns.kinds.contains(&Kind::Names)
    {
        return true;
    }
    let is_mirror = |row: &Row| {
        rows.iter()
            .any(|other| ends.map(|end| other.cell(end)) == [row.cell(ends[1]), row.cell(ends[0])])
    };
    let written_as_amounts = ends.iter().any(|&end| table::column(rows, end).any(has_decimals));
    if (options.has_sides && (written_as_amounts || has_repeats(rows, ends)))
        || (is_square && rows.iter().any(is_mirror))
    {
        return false;
    }
    let numbers = |column: usize| table::column(rows, column).filter_map(whole);
    let nodes = || numbers(ends[0]).chain(numbers(ends[1]));
    let is_apart = numbers(weight).min() > nodes().max().map(|most| most.saturating_mul(2))
        || numbers(weight).max().map(|most| most.saturating_mul(2)) < nodes().min();
    if columns.kinds.contains(&Kind::Times) {
        return is_recurring(rows, ends, options.has_sides);
    }
    if !options.has_sides || rows.len() > FEW_ROWS {
        return rows.len() < 3
            || is_apart
            || is_numbered(rows, ends)
            || is_recurring(rows, ends, options.has_sides);
    }
    let is_dense = |end: usize| is_numbered(rows, [end, end]);
    if is_in_order(rows, ends) {
        rows.len() > 3 || is_numbered(rows, ends)
    } else {
        is_dense(ends[0]) && is_dense(ends[1])
    }
}

/// Whether most numbers up to the largest are used, as when nodes are counted.
fn is_numbered(rows: &[Row], ends: [usize; 2]) -> bool {
    let nodes: HashSet<u64> =
        ends.iter().flat_map(|&end| table::column(rows, end)).filter_map(whole).collect();
    nodes.iter().min() <= Some(&1) && nodes.iter().all(|&node| 2 * node <= 3 * nodes.len() as u64)
}

/// Whether the pairs ascend, as a loop over a matrix writes them, with some source twice.
fn is_in_order(rows: &[Row], ends: [usize; 2]) -> bool {
    let pairs = rows.iter().map(|row| ends.map(|end| whole(row.cell(end))));
    pairs.is_sorted_by(|a, b| a < b)
        && (!is_distinct(table::column(rows, ends[0])) || is_numbered(rows, ends))
}

/// Whether there are as few nodes as a connected graph has.
fn is_recurring(rows: &[Row], ends: [usize; 2], bipartite: bool) -> bool {
    let side = |side: usize| {
        table::column(rows, ends[side]).map(move |cell| (cell, bipartite && side == 1))
    };
    rows.len() > 1 && HashSet::<_>::from_iter(side(0).chain(side(1))).len() <= rows.len() + 1
}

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
fn refuse_list(rows: &[Row], columns: &[usize]) -> Result<(), Error> {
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
        let key = |row: &Row| Vec::from_iter(keys.iter().map(|&at| whole(row.cell(at))));
        rows.iter().map(key).is_sorted_by(|a, b| a < b) || are_oddly_distinct(rows, keys)
    };
    if !is_list {
        return Ok(());
    }
    let cause = "some columns hold whole numbers that recur, as the nodes of an edge list do";
    let advice = if columns == [0, 1, 2] { Advice::Layout } else { Advice::ColumnsOrMatrix };
    Err(ambiguous(rows[0].place(columns[0]), cause, advice))
}
