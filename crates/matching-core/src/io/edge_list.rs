//! Tables with one edge per row.

use super::entries::{Entries, Entry, Place};
use super::names::Names;
use super::number::{Numbers, is_number};
use super::table::{Row, Table};
use super::{ReadError, Reader, ambiguous, invalid};

const SOURCES: [&str; 10] =
    ["source", "from", "src", "origin", "sender", "seller", "node1", "nodea", "site1", "u"];
const TARGETS: [&str; 12] = [
    "target",
    "to",
    "dst",
    "dest",
    "destination",
    "receiver",
    "buyer",
    "node2",
    "nodeb",
    "site2",
    "v",
    "sink",
];
const WEIGHTS: [&str; 11] = [
    "weight", "demand", "value", "amount", "share", "fraction", "duration", "traffic", "volume",
    "flow", "w",
];

/// The column headed by the earliest of `words`, ignoring case, punctuation and any "(unit)".
fn find(header: &Row, words: &[&str]) -> Option<usize> {
    let simple = |cell: &String| -> String {
        let name = cell.split(['(', '[']).next().unwrap_or("").to_lowercase();
        name.chars().filter(|c| c.is_alphanumeric()).collect()
    };
    let heads: Vec<String> = header.cells.iter().map(simple).collect();
    let names = |head: &str, word: &str| {
        head.strip_prefix(word)
            .is_some_and(|rest| ["", "node", "site", "id", "name"].contains(&rest))
    };
    words.iter().find_map(|word| heads.iter().position(|head| names(head, word)))
}

pub(super) fn is_header(row: &Row) -> bool {
    let (Some(source), Some(target)) = (find(row, &SOURCES), find(row, &TARGETS)) else {
        return false;
    };
    // Nodes may well be called "u" and "v": in a row of data, or as the labels of a matrix.
    let short = row.cell(source).len() == 1 && row.cell(target).len() == 1;
    let labels = short && row.cell(0).is_empty();
    !labels && !row.cells.iter().any(|cell| is_number(cell))
}

pub(super) fn parse(table: &Table, reader: &Reader) -> Result<Entries, ReadError> {
    let Some((first, rest)) = table.rows.split_first() else { return Ok(Entries::default()) };
    let mut notes = Vec::new();
    let left = table.rows.iter().map(Row::margin).min().unwrap_or(0);
    let (header, ends) = match (find(first, &SOURCES), find(first, &TARGETS)) {
        (Some(source), Some(target)) if is_header(first) => (Some(first), [source, target]),
        _ if has_unknown_header(first, rest, left) => {
            let (line, from, to) = (first.line, first.cell(left), first.cell(left + 1));
            notes.push(format!(
                "line {line} was read as a header, with edges from {from:?} to {to:?}"
            ));
            (Some(first), [left, left + 1])
        }
        _ => (None, [left, left + 1]),
    };
    let rows = if header.is_some() { rest } else { &table.rows };
    if rows.is_empty() {
        return Ok(Entries::default());
    }
    let column = weight_column(header, rows, ends, reader)?;
    let cells = rows.iter().map(|row| row.cell(column));
    let numbers = Numbers::detect(reader.decimal, table.delimiter == b';', cells);

    let mut sides = [Names::default(), Names::default()];
    let far_side = usize::from(reader.bipartite);
    let mut entries = Vec::with_capacity(rows.len());
    // Files joined end to end repeat their header.
    for row in rows.iter().filter(|row| header.is_none_or(|header| header.cells != row.cells)) {
        check_shape(row, header, ends, column)?;
        entries.push(Entry {
            u: sides[0].number(row.cell(ends[0])),
            v: sides[far_side].number(row.cell(ends[1])),
            weight: numbers.read(row.cell(column), row.place(column))?,
            place: Place::Line(row.line),
        });
    }
    let mut unweighted = rows.iter().filter(|row| row.cell(column).is_empty());
    if let Some(row) = unweighted.next() {
        let count = 1 + unweighted.count();
        if count == rows.len() {
            return Err(invalid(row.place(column), "the column of weights is empty"));
        }
        notes.push(format!("empty weights were read as 0: {count}, from line {}", row.line));
    }
    notes.extend(sides.iter().filter_map(Names::look_alikes));
    let (names, number) = in_natural_order(sides);
    let sources = number[0].len();
    for entry in &mut entries {
        (entry.u, entry.v) = (number[0][entry.u], number[far_side][entry.v]);
    }
    let rows = reader.bipartite.then_some(sources);
    Ok(Entries {
        nodes: names.len(),
        names: Some(names),
        rows,
        entries,
        notes,
        ..Entries::default()
    })
}

/// A first row without a weight is a header, unless it names a node and so is a faulty edge.
fn has_unknown_header(first: &Row, rest: &[Row], left: usize) -> bool {
    let ends = [first.cell(left), first.cell(left + 1)];
    let is_node = |row: &Row| ends.contains(&row.cell(left)) || ends.contains(&row.cell(left + 1));
    let heading = |cell: &String| !is_number(cell) && cell.parse::<f64>().is_err();
    first.width() > left + 2
        && first.cells.iter().all(heading)
        && !rest.is_empty()
        && !rest.iter().any(is_node)
}

fn weight_column(
    header: Option<&Row>,
    rows: &[Row],
    ends: [usize; 2],
    reader: &Reader,
) -> Result<usize, ReadError> {
    let top = header.unwrap_or(&rows[0]);
    let width = header.map_or_else(|| rows.iter().map(Row::width).max().unwrap_or(0), Row::width);
    if let Some(wanted) = &reader.weight_column {
        let named =
            header.and_then(|row| row.cells.iter().position(|c| c.eq_ignore_ascii_case(wanted)));
        let numbered = wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        let column = named.or(numbered).filter(|column| *column < width && !ends.contains(column));
        return column.ok_or_else(|| {
            invalid("--weight-column", format!("no column of weights is {wanted:?}"))
        });
    }
    if let Some(column) = header.and_then(|header| find(header, &WEIGHTS)) {
        return Ok(column);
    }
    let others = (ends[0].min(ends[1])..width).filter(|column| !ends.contains(column));
    let numeric = |&column: &usize| rows.iter().take(1000).any(|row| is_number(row.cell(column)));
    match (others.clone().next(), &others.filter(numeric).take(2).collect::<Vec<_>>()[..]) {
        (_, &[column]) | (Some(column), []) => Ok(column),
        (None, []) => Err(invalid(Place::Line(top.line), "an edge needs two names and a weight")),
        (_, several) => {
            let cause = format!(
                "columns {} and {} could both be the weight",
                several[0] + 1,
                several[1] + 1
            );
            Err(ambiguous(Place::Line(top.line), cause, "--weight-column, or --format matrix"))
        }
    }
}

fn check_shape(
    row: &Row,
    header: Option<&Row>,
    ends: [usize; 2],
    weight: usize,
) -> Result<(), ReadError> {
    if let Some(&end) = ends.iter().find(|&&end| row.cell(end).is_empty()) {
        return Err(invalid(row.place(end), "a node name is missing"));
    }
    if row.cells.len() <= weight {
        return Err(invalid(row.place(weight), "the weight is missing"));
    }
    match header {
        Some(header) if row.width() > header.width() && is_number(row.cell(weight + 1)) => {
            let cause = "there are more cells than headings; quote any decimal comma";
            Err(invalid(Place::Line(row.line), cause))
        }
        _ => Ok(()),
    }
}

/// Lists both sides' names, and gives each side's old-to-new numbering. A side whose names are all
/// whole numbers is put in their order, so that node 3 of a file is node 3 of the result.
fn in_natural_order(sides: [Names; 2]) -> (Vec<String>, [Vec<usize>; 2]) {
    let mut names = Vec::new();
    let number = sides.map(|side| {
        let mut listed: Vec<_> = side.list.into_iter().enumerate().collect();
        if listed.iter().all(|(_, name)| name.parse::<u64>().is_ok()) {
            listed.sort_by_cached_key(|(_, name)| name.parse::<u64>().ok());
        }
        let mut number = vec![0; listed.len()];
        for (old, name) in listed {
            number[old] = names.len();
            names.push(name);
        }
        number
    });
    (names, number)
}
