//! Tables with one edge per row.

use std::collections::{BTreeSet, HashMap};

use super::columns::{Columns, Kind};
use super::entries::{Entries, Entry, Place};
use super::names::Names;
use super::number::{Numbers, adds_up, is_blank, is_number, is_unit, split_unit, whole};
use super::table::{self, Row, Table};
use super::{ReadError, Reader, headings, invalid};

pub(super) fn read(
    table: &Table,
    columns: &Columns<'_>,
    reader: &Reader,
) -> Result<Entries, ReadError> {
    let header = columns.header.as_ref();
    if columns.rows.is_empty() {
        return Ok(Entries { what: "edge list".into(), ..Entries::default() });
    }
    let ends = columns.ends(reader)?;
    // Without weights, the column is one past the last, and each pair counts 1.
    let weighted = columns.weight(ends, reader)?;
    let column = weighted.unwrap_or(columns.kinds.len());
    // Files joined end to end repeat their header.
    let is_data = |row: &&Row| {
        header.is_none_or(|header| is_number(row.cell(column)) || !header.filled().eq(row.filled()))
    };
    let mut rows: Vec<&Row> = columns.rows.iter().filter(is_data).collect();

    let mut notes = Vec::new();
    if let Some(header) =
        header.filter(|header| !headings::is_header(header) && table.has_header.is_none())
    {
        notes.push(format!("line {} was read as a header", header.line));
    }
    let unit = common_unit(columns, &rows, ends, column)?;
    notes.extend(unit.map(|unit| format!("the weights are in {unit}")));
    notes.extend(
        weighted.is_none().then(|| "no column holds weights, so each pair counts 1".to_owned()),
    );
    let amount = |row| if weighted.is_some() { amount(row, column, unit) } else { "1" };
    let numbers = Numbers::detect(reader.decimal, table, rows.iter().map(|&row| amount(row)));
    let totals = total_lines(&rows, ends, |row| numbers.read(amount(row), row.place(column)).ok());
    rows.retain(|row| !totals.contains(&row.line));
    if let Some(first) = totals.first() {
        notes.push(format!("rows of totals were dropped: {}, from line {first}", totals.len()));
    }

    let mut sides = [Names::default(), Names::default()];
    let far_side = usize::from(reader.bipartite);
    let mut entries = Vec::with_capacity(rows.len());
    for &row in &rows {
        check_shape(row, header, ends, weighted)?;
        entries.push(Entry {
            u: sides[0].number(&node_name(row.cell(ends[0]))),
            v: sides[far_side].number(&node_name(row.cell(ends[1]))),
            weight: numbers.read(amount(row), row.place(column))?,
            place: Place::Line(row.line),
        });
    }
    let mut unweighted =
        rows.iter().filter(|row| weighted.is_some() && row.cell(column).is_empty());
    if let Some(row) = unweighted.next() {
        let count = 1 + unweighted.count();
        if count == rows.len() {
            return Err(invalid(row.place(column), "the column of weights is empty"));
        }
        notes.push(format!("empty weights were read as 0: {count}, from line {}", row.line));
    }
    notes.extend(sides.iter().flat_map(Names::notes));
    let (names, number) = in_natural_order(sides);
    for entry in &mut entries {
        (entry.u, entry.v) = (number[0][entry.u], number[far_side][entry.v]);
    }

    let is_ignored = |other: &usize| {
        *other != column
            && !ends.contains(other)
            && rows.iter().any(|row| !row.cell(*other).is_empty())
    };
    let named = |column: usize| match columns.name(column) {
        number if is_number(&number) => format!("column {number}"),
        // Otherwise the summary would say "from to to".
        word if ["from", "to", "weight"].contains(&&*word.to_lowercase()) => format!("{word:?}"),
        heading => heading,
    };
    Ok(Entries {
        nodes: names.len(),
        names: Some(names),
        rows: reader.bipartite.then_some(number[0].len()),
        entries,
        notes,
        is_directed: true,
        what: format!(
            "edge list: {} to {}, weight {}",
            named(ends[0]),
            named(ends[1]),
            weighted.map_or("1".into(), named)
        ),
        ignored: (0..table::width(columns.rows))
            .filter(is_ignored)
            .map(|other| columns.name(other))
            .collect(),
        ..Entries::default()
    })
}

fn amount<'a>(row: &'a Row, column: usize, unit: Option<&str>) -> &'a str {
    let cell = row.cell(column);
    unit.and_then(|_| split_unit(cell)).map_or(cell, |(amount, _)| amount)
}

/// NumPy writes node 1 as `1.000000000000000000e+00`.
fn node_name(cell: &str) -> std::borrow::Cow<'_, str> {
    match cell.contains("e+").then(|| whole(cell)).flatten() {
        Some(number) => number.to_string().into(),
        None => cell.into(),
    }
}

/// The unit that is written in the weights' own cells. Weights in several units are refused,
/// wherever those stand.
fn common_unit<'a>(
    columns: &Columns<'_>,
    rows: &[&'a Row],
    ends: [usize; 2],
    weight: usize,
) -> Result<Option<&'a str>, ReadError> {
    let refuse_mixed = |units: &BTreeSet<&str>, column: usize| match Vec::from_iter(
        units.iter().map(|unit| if unit.is_empty() { "none" } else { unit }).take(6),
    ) {
        listed if listed.len() > 1 => Err(invalid(
            format!("column {}", columns.name(column)),
            format!(
                "the weights are in different units ({}); convert them to one",
                listed.join(", ")
            ),
        )),
        _ => Ok(()),
    };
    let weighted =
        || rows.iter().filter(|row| !row.cell(weight).is_empty() && !row.cell(ends[1]).is_empty());
    for column in
        (0..table::width(columns.rows)).filter(|column| *column != weight && !ends.contains(column))
    {
        let is_headed =
            columns.header.as_ref().is_some_and(|header| headings::is_unit(header.cell(column)));
        if is_headed || (column == weight + 1 && Kind::of(columns.rows, column) == Kind::Text) {
            let units: BTreeSet<&str> = weighted().map(|row| row.cell(column)).collect();
            if is_headed
                || 2 * units.iter().filter(|unit| is_unit(unit)).count() >= units.len()
                    && (units.iter().all(|unit| is_unit(unit))
                        || units.iter().any(|unit| unit.len() > 1 && is_unit(unit)))
            {
                refuse_mixed(&units, column)?;
            }
        }
    }
    let unit_of = |row: &&'a Row| match split_unit(row.cell(weight)) {
        Some((_, unit)) => Some(unit),
        None => is_number(row.cell(weight)).then_some(""),
    };
    let units: BTreeSet<&str> = weighted().filter_map(unit_of).collect();
    refuse_mixed(&units, weight)?;
    Ok(units.into_iter().find(|unit| !unit.is_empty()))
}

/// The lines that hold totals. A node may be called "Total" too, so beside a name the word counts
/// only if every such row is the sum of that node's others.
fn total_lines<'a>(
    rows: &[&'a Row],
    ends: [usize; 2],
    weight: impl Fn(&'a Row) -> Option<f64>,
) -> BTreeSet<usize> {
    let (mut lines, mut margins) = (BTreeSet::new(), Vec::new());
    for &row in rows {
        let is_total = ends.map(|end| headings::is_total(row.cell(end)));
        let is_empty = ends.map(|end| is_blank(row.cell(end)));
        let is_plain_total = match is_total {
            [false, false] => is_empty == [true; 2] && row.filled().any(headings::is_total),
            [true, true] => true,
            _ => row.filled().count() <= 2 || is_empty.contains(&true),
        };
        if is_plain_total {
            lines.insert(row.line);
        } else if is_total.contains(&true) {
            margins.push((row, usize::from(is_total[0])));
        }
    }
    if margins.is_empty() {
        return lines;
    }
    let mut parts = HashMap::<_, Vec<f64>>::new();
    for &row in rows.iter().filter(|row| !ends.iter().any(|&end| headings::is_total(row.cell(end))))
    {
        for (side, &end) in ends.iter().enumerate() {
            parts.entry((side, row.cell(end))).or_default().extend(weight(row));
        }
    }
    let parts_of = |&(row, side): &(&'a Row, usize)| {
        parts.get(&(side, row.cell(ends[side]))).map_or(&[][..], Vec::as_slice)
    };
    if margins.iter().any(|margin| parts_of(margin).len() > 1)
        && margins
            .iter()
            .all(|margin| weight(margin.0).is_some_and(|total| adds_up(parts_of(margin), total)))
    {
        lines.extend(margins.iter().map(|(row, _)| row.line));
    }
    lines
}

fn check_shape(
    row: &Row,
    header: Option<&Row>,
    ends: [usize; 2],
    weight: Option<usize>,
) -> Result<(), ReadError> {
    if let Some(&end) = ends.iter().find(|&&end| row.cell(end).is_empty()) {
        return Err(invalid(row.place(end), "a node name is missing"));
    }
    let Some(weight) = weight else { return Ok(()) };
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
