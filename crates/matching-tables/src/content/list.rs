//! Tables with one edge per row.

use std::collections::{BTreeSet, HashMap};

use super::{Cell, Content, Reading, common_unit, refuse_mixed};
use crate::error::{Error, Note, Place, invalid};
use crate::kinds::Kind;
use crate::names::Names;
use crate::number::{Numbers, adds_up, is_blank, is_known_unit, is_missing, is_number, whole};
use crate::options::Options;
use crate::roles::Columns;
use crate::table::{Row, Table};
use crate::words;

pub(super) fn read(
    table: &Table,
    columns: &Columns<'_>,
    ends: [usize; 2],
    amount: Option<usize>,
    options: &Options,
) -> Result<Reading, Error> {
    let header = columns.header.as_ref();
    if columns.rows.is_empty() {
        return Ok(Reading::empty("edge list"));
    }
    // Without amounts, the column is one past the last, and each pair counts 1.
    let column = amount.unwrap_or(columns.kinds.len());
    // Files joined end to end repeat their header.
    let is_data = |row: &&Row| {
        header.is_none_or(|header| !header.filled().eq(row.filled()) || is_number(row.cell(column)))
    };
    let mut rows: Vec<&Row> = columns.rows.iter().filter(is_data).collect();

    let mut notes = Vec::<Note>::new();
    let is_sure = |header: &Row| {
        words::is_header(header) || words::amount_rank(header.cell(column)).is_some()
    };
    if let Some(header) = header.filter(|header| !is_sure(header) && table.has_header.is_none()) {
        notes.push(format!("line {} was read as a header", header.line).into());
    }
    notes.extend(unit_note(columns, &rows, ends, column)?);
    if amount.is_none() {
        notes.push("no column holds weights, so each pair counts 1".to_owned().into());
    }
    let text = |row| if amount.is_some() { Row::cell(row, column) } else { "1" };
    let numbers =
        Numbers::detect(options.decimal, table.delimiter, rows.iter().map(|&row| text(row)));
    let totals = total_lines(&rows, ends, |row| numbers.read(text(row), row.place(column)).ok());
    rows.retain(|row| !totals.contains(&row.line));
    if let Some(first) = totals.first() {
        notes.push(
            format!("rows of totals were dropped: {}, from line {first}", totals.len()).into(),
        );
    }

    let (mut sides, far_side) =
        ([Names::default(), Names::default()], usize::from(options.has_sides));
    let (mut cells, mut gaps) = (Vec::with_capacity(rows.len()), Vec::new());
    for &row in &rows {
        check_shape(row, header, ends, amount)?;
        let from = sides[0].number(&node_name(row.cell(ends[0])));
        let to = sides[far_side].number(&node_name(row.cell(ends[1])));
        let is_forbidden = options.has_costs && (is_blank(text(row)) || is_missing(text(row)));
        if is_forbidden || text(row).is_empty() {
            gaps.push(row);
        }
        if !is_forbidden {
            let amount = numbers.read(text(row), row.place(column))?;
            cells.push(Cell { from, to, amount, place: Place::Line(row.line) });
        }
    }
    if let Some(row) = gaps.first() {
        if rows.iter().all(|&row| text(row).is_empty()) {
            return Err(invalid(row.place(column), "the column of weights is empty"));
        }
        let meaning = if options.has_costs {
            "or missing weights forbid their pairs"
        } else {
            "weights were read as 0"
        };
        notes.push(format!("empty {meaning}: {}, from line {}", gaps.len(), row.line).into());
    }
    notes.extend(sides.iter().flat_map(Names::notes).map(Note::from));
    let (names, number) = in_natural_order(sides);
    for cell in &mut cells {
        (cell.from, cell.to) = (number[0][cell.from], number[far_side][cell.to]);
    }

    let named = |column: usize| match columns.name(column) {
        number if is_number(&number) => format!("column {number}"),
        // Otherwise the summary would say "from to to".
        word if ["from", "to", "weight"].contains(&&*word.to_lowercase()) => format!("{word:?}"),
        heading => heading,
    };
    Ok(Reading {
        content: Content::List {
            names,
            sources: options.has_sides.then_some(number[0].len()),
            cells,
        },
        description: format!(
            "edge list: {} to {}, weight {}",
            named(ends[0]),
            named(ends[1]),
            amount.map_or("1".into(), named)
        ),
        ignored: columns.unused(|at| at == column || ends.contains(&at), rows.iter().copied()),
        notes,
    })
}

/// NumPy writes node 1 as `1.000000000000000000e+00`.
fn node_name(cell: &str) -> std::borrow::Cow<'_, str> {
    match (cell.contains("e+") || cell.contains("E+")).then(|| whole(cell)).flatten() {
        Some(number) => number.to_string().into(),
        None => cell.into(),
    }
}

/// A note on the unit of the amounts. Several units are refused, also in a column of their own.
fn unit_note(
    columns: &Columns<'_>,
    rows: &[&Row],
    ends: [usize; 2],
    amount: usize,
) -> Result<Option<Note>, Error> {
    let weighted =
        || rows.iter().filter(|row| !row.cell(amount).is_empty() && !row.cell(ends[1]).is_empty());
    let place = |column: usize| format!("column {}", columns.name(column));
    for &column in
        columns.kept.iter().filter(|&&column| column != amount && !ends.contains(&column))
    {
        let is_headed = words::is_unit(columns.heading(column));
        if is_headed || (column == amount + 1 && columns.kinds[column] == Kind::Names) {
            let units: BTreeSet<&str> = weighted().map(|row| row.cell(column)).collect();
            let known = Vec::from_iter(units.iter().filter(|unit| is_known_unit(unit)));
            // Single letters may be any kind of class.
            let is_telling = known.len() == units.len() || known.iter().any(|unit| unit.len() > 1);
            if is_headed || (2 * known.len() >= units.len() && is_telling) {
                refuse_mixed(&units, &place(column))?;
            }
        }
    }
    common_unit(weighted().map(|row| row.cell(amount)), &place(amount))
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
        let is_total = ends.map(|end| words::is_total(row.cell(end)));
        let is_empty = ends.map(|end| is_blank(row.cell(end)));
        let is_plain_total = match is_total {
            [false, false] => is_empty == [true; 2] && row.filled().any(words::is_total),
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
    for &row in rows.iter().filter(|row| !ends.iter().any(|&end| words::is_total(row.cell(end)))) {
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
) -> Result<(), Error> {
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
            Err(row.fault(cause))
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
