//! Decides how a table is laid out. Each possible reading is weighed against the whole table, and
//! one is taken only if it has more support than any other.

use std::collections::HashSet;

use super::columns::{Columns, Kind, has_repeats, starts_with_index};
use super::entries::{Entries, Place};
use super::labels::{Labels, is_ascending, is_distinct, is_word};
use super::number::{has_decimals, is_blank, is_missing, is_number, whole};
use super::table::{self, Row, Table};
use super::{
    Format, ReadError, Reader, ambiguous, edge_list, evidence, headings, invalid, matrix, tidy,
    titles,
};

/// In a matrix of up to so many rows, a pattern among whole numbers may be chance.
const FEW_ROWS: usize = 7;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Support {
    /// The table contradicts it. It is only tried so that the fault can be named.
    Stray,
    /// Nothing speaks against it.
    Possible,
    /// Something in the cells speaks for it.
    Likely,
    /// The header names a source and a target.
    Headed,
    /// Each row's label also heads a column.
    Mirrored,
}

enum Layout<'a> {
    Edges(Columns<'a>),
    Matrix(Labels<'a>),
}

struct Reading<'a> {
    layout: Layout<'a>,
    has_header: bool,
    support: Support,
}

/// What the first row looks like.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Top {
    /// It names a source and a target.
    Headings,
    /// It has no number.
    Words,
    /// `0,1,2`: the header that pandas gives to columns without names, or else data.
    Counter,
    /// Whole numbers that all differ, after a corner that is none.
    Numbers,
    Data,
}

pub(super) fn read(mut table: Table, reader: &Reader) -> Result<Entries, ReadError> {
    table.has_header = reader.header.or(table.has_header);
    tidy::apply(&mut table, reader);
    let mut notes = titles::remove(&mut table, reader)?;
    if table.rows.is_empty() {
        return Ok(Entries { what: "empty table".into(), ..Entries::default() });
    }
    let mut entries =
        best_reading(&table, reader).map_err(|error| without_false_hint(error, &table))?;
    entries.notes.append(&mut notes);
    Ok(entries)
}

/// No flag helps where names with spaces have been split into cells.
fn without_false_hint(error: ReadError, table: &Table) -> ReadError {
    let body = &table.rows[1..];
    let uneven =
        body.iter().find(|row| row.width() != body[0].width() && row.filled().skip(1).any(is_word));
    match (error, uneven) {
        (ReadError::Ambiguous { .. }, Some(row)) if table.is_spaced() => invalid(
            Place::Line(row.line),
            "the rows have different numbers of words; quote names that have spaces, or save as CSV",
        ),
        (error, _) => error,
    }
}

fn best_reading(table: &Table, reader: &Reader) -> Result<Entries, ReadError> {
    let mut readings = readings(table, reader);
    // Stable, so that among strays an edge list without a header names the fault.
    readings.sort_by_key(|reading| std::cmp::Reverse(reading.support));
    let best = match &readings[..] {
        [] => return Err(invalid(Place::Line(table.rows[0].line), "the table has only a header")),
        [best, next, ..] if next.support == best.support && best.support > Support::Stray => {
            return Err(tie(table, [best, next], reader));
        }
        [best, ..] => best,
    };
    let mut entries = match &best.layout {
        Layout::Edges(columns) => edge_list::read(table, columns, reader)?,
        Layout::Matrix(labels) => {
            check_first_column(labels, reader)?;
            matrix::read(table, labels, reader)?
        }
    };
    let first = &table.rows[0];
    if table.has_header.is_none()
        && top(first) == Top::Counter
        && first.width() > 2
        && !best.has_header
    {
        entries.notes.push(format!(
            "line {} was read as data; pass --header if it only numbers the columns",
            first.line
        ));
    }
    Ok(entries)
}

/// Refuses a matrix whose first column may only count or label its rows, or that is in other doubt.
fn check_first_column(labels: &Labels<'_>, reader: &Reader) -> Result<(), ReadError> {
    let body = labels.body;
    let counts = || {
        body.len() > 3
            && labels.columns().len() == body.len() + 1
            && headings::is_counter(table::column(body, 0))
    };
    let (cause, flag) = match labels.side {
        _ if reader.format.is_some() => return Ok(()),
        None if counts() => (
            "the first column only counts the rows, so remove it",
            "--format matrix only if it is demand",
        ),
        None if labels.top.is_some()
            && reader.bipartite
            && body.len() > 3
            && is_ascending(table::column(body, 0)) =>
        {
            (
                "the first column may label the rows; if so, leave its heading empty",
                "--format matrix if it is demand",
            )
        }
        _ => return evidence::refuse_doubtful(labels),
    };
    Err(ambiguous(body[0].place(0), cause, flag))
}

/// Reads an array of numbers, which is a matrix unless it has the three columns of an edge list.
pub(super) fn read_array(
    (rows, columns): (usize, usize),
    values: impl Iterator<Item = f64>,
    reader: &Reader,
) -> Result<Entries, ReadError> {
    let is_listed = reader.format == Some(Format::EdgeList) || reader.node_columns.is_some();
    let may_be_list = (3..=evidence::MOST_COLUMNS).contains(&columns)
        && rows != columns
        && reader.format.is_none();
    if columns == 0 || !(is_listed || may_be_list) {
        return Entries::from_dense((rows, columns), values, reader);
    }
    let values: Vec<f64> = values.collect();
    let row = |(index, row): (usize, &[f64])| Row::new(index + 1, row.iter().map(f64::to_string));
    let listed: Vec<Row> = values.chunks(columns).enumerate().map(row).collect();
    if (reader.bipartite || columns > 3) && !is_listed {
        if (0..columns).map(|column| Kind::of(&listed, column)).eq([
            Kind::Whole,
            Kind::Whole,
            Kind::Real,
        ]) {
            return Err(ambiguous("the array", EITHER, "--format edges or --format matrix"));
        }
        evidence::refuse_list(&listed, &Vec::from_iter(0..columns))?;
        return Entries::from_dense((rows, columns), values.into_iter(), reader);
    }
    read(Table { rows: listed, has_header: Some(false), ..Table::default() }, reader)
}

const EITHER: &str = "the table can be an edge list or a matrix";

fn tie(table: &Table, tied: [&Reading<'_>; 2], reader: &Reader) -> ReadError {
    let place = Place::Line(table.rows[0].line);
    let (columns, labels) = match tied.map(|reading| &reading.layout) {
        [Layout::Edges(columns), Layout::Matrix(labels)]
        | [Layout::Matrix(labels), Layout::Edges(columns)] => (columns, labels),
        _ => {
            return ambiguous(place, "this row can be a header or data", "--header or --no-header");
        }
    };
    let is_square = labels.columns().len() == labels.body.len();
    let has_columns = columns.ends(reader).and_then(|ends| columns.weight(ends, reader)).is_ok();
    let flag = match (has_columns, is_square || reader.bipartite) {
        (true, true) => "--format edges or --format matrix",
        (true, false) => "--format edges, or --format matrix --bipartite",
        (false, true) => "--node-columns A,B and --weight-column, or --format matrix",
        (false, false) => "--node-columns A,B and --weight-column, or --format matrix --bipartite",
    };
    if table::width(columns.rows) == 2 {
        let cause =
            "two columns of whole numbers can be a matrix, or edges that lack their weights";
        return ambiguous(place, cause, "--format edges, or --format matrix --bipartite");
    }
    let three = is_square && labels.body.len() == 3;
    ambiguous(
        place,
        if three { "three rows of three numbers can be an edge list or a matrix" } else { EITHER },
        flag,
    )
}

fn top(row: &Row) -> Top {
    let rest = || row.cells[..row.width()].iter().skip(1).map(String::as_str);
    let is_id = |cell: &str| cell.parse::<u64>().is_ok();
    if headings::is_header(row) {
        Top::Headings
    } else if row.filled().any(is_word) && !row.filled().any(is_number) {
        Top::Words
    } else if (row.cell(0) == "0" && row.width() > 1 || row.cell(0) == "1" && row.width() > 3)
        && row.filled().all(is_id)
        && headings::is_counter(row.filled())
    {
        Top::Counter
    } else if !is_number(row.cell(0))
        && is_distinct(rest())
        && rest().all(|cell| is_id(cell) || is_word(cell))
    {
        Top::Numbers
    } else {
        Top::Data
    }
}

/// Every reading that the flags allow.
fn readings<'a>(table: &'a Table, reader: &Reader) -> Vec<Reading<'a>> {
    let (first, rest) = (&table.rows[0], &table.rows[1..]);
    let names_columns = reader.node_columns.is_some() || reader.weight_column.is_some();
    let format = reader.format.filter(|format| matches!(format, Format::EdgeList | Format::Matrix));
    let format = format.or(names_columns.then_some(Format::EdgeList));
    let mut readings = Vec::new();
    for has_header in
        [false, true].into_iter().filter(|&has| table.has_header.is_none_or(|stated| stated == has))
    {
        let (header, body) = if has_header { (Some(first), rest) } else { (None, &table.rows[..]) };
        let is_stated = table.has_header.is_some();
        if format != Some(Format::Matrix) {
            let columns =
                Columns::new(header.map(|header| over_its_columns(header, body, table)), body);
            let support = match header_limit(&columns, first, is_stated) {
                Support::Stray => Support::Stray,
                limit => edge_support(&columns, reader).min(limit),
            };
            readings.push(Reading { layout: Layout::Edges(columns), has_header, support });
        }
        if format != Some(Format::EdgeList) && !body.is_empty() {
            let labels = Labels::new(header, body, reader.bipartite);
            let support = matrix_support(&labels, first, is_stated, reader);
            readings.push(Reading { layout: Layout::Matrix(labels), has_header, support });
        }
    }
    // With no support for any, a first row without numbers is still a header.
    if top(first) == Top::Words
        && readings.iter().all(|reading| reading.support == Support::Stray)
        && format == Some(Format::Matrix)
    {
        readings.reverse();
    }
    readings
}

/// R and pandas print no heading over their row numbers.
fn over_its_columns(header: &Row, body: &[Row], table: &Table) -> Row {
    let (mut header, width) = (header.clone(), header.width());
    let is_longer = !body.is_empty() && body.iter().all(|row| row.width() == width + 1);
    // Between commas, one more number may be the second half of a decimal.
    let may_be_decimal = table.delimiter == Some(b',')
        && table::column(body, width).all(|cell| cell.parse::<u64>().is_ok())
        && Kind::of(body, width - 1).is_numeric();
    if is_longer && starts_with_index(body) && Kind::of(body, width).is_numeric() && !may_be_decimal
    {
        header.cells.insert(0, String::new());
    }
    header
}

/// The most support that the first row leaves to an edge list that takes it as this one does.
fn header_limit(columns: &Columns<'_>, first: &Row, is_stated: bool) -> Support {
    let has_header = columns.header.is_some();
    let rest = if has_header { columns.rows } else { &columns.rows[1..] };
    let is_header = match top(first) {
        _ if is_stated => return Support::Headed,
        Top::Headings => true,
        // A first row without a weight that names a node is a faulty edge.
        Top::Words => {
            let ends = HashSet::<&str>::from_iter(first.filled().take(2));
            let is_node = |row: &Row| row.filled().take(2).any(|cell| ends.contains(cell));
            let is_failed_number = |cell: &str| cell.parse::<f64>().is_ok();
            if first.width() == 2
                && !rest.is_empty()
                && table::width(rest) == 2
                && !rest.iter().any(is_node)
            {
                // Two words above pairs of names are as likely one more pair.
                return if Kind::of(rest, 1) == Kind::Text || has_header {
                    Support::Likely
                } else {
                    Support::Stray
                };
            }
            if rest.is_empty() || rest.iter().any(is_node) || first.filled().any(is_failed_number) {
                return if has_header { Support::Stray } else { Support::Possible };
            }
            true
        }
        Top::Counter if rest.is_empty() || first.width() < 3 => false,
        Top::Counter
            if (0..first.width())
                .any(|column| column < 2 && Kind::of(rest, column) == Kind::Text) =>
        {
            true
        }
        Top::Counter => {
            let in_decimals = table::column(rest, 2).all(has_decimals);
            let is_repeated = rest.iter().any(|row| (row.cell(0), row.cell(1)) == ("0", "1"));
            let stands_out =
                table::column(rest, 2).all(|cell| cell.len() > 1 && whole(cell).is_some());
            if first.width() == 3 && (in_decimals || is_repeated || stands_out) {
                return Support::Likely;
            }
            false
        }
        Top::Numbers => first.cell(0).is_empty() && starts_with_index(rest) && !rest.is_empty(),
        Top::Data => false,
    };
    if is_header == has_header { Support::Headed } else { Support::Stray }
}

fn edge_support(columns: &Columns<'_>, reader: &Reader) -> Support {
    let (rows, header) = (columns.rows, columns.header.as_ref());
    if header.is_some_and(headings::is_header) {
        return Support::Headed;
    }
    let is_asked_for = reader.format == Some(Format::EdgeList)
        || reader.node_columns.is_some()
        || reader.weight_column.is_some();
    let is_pairs = columns.kinds == [Kind::Whole; 2] && rows.len() > 2;
    let ends = match columns.ends(reader) {
        Ok(ends) => ends,
        Err(_)
            if is_pairs
                && (!reader.bipartite
                    || is_numbered(rows, [0, 1]) && is_in_order(rows, [0, 1])) =>
        {
            return Support::Possible;
        }
        Err(_)
            if columns.kinds.iter().filter(|&&kind| kind == Kind::Text).count() > 1
                || columns.kinds.contains(&Kind::Time) =>
        {
            return Support::Likely;
        }
        Err(_) => {
            return if is_asked_for || columns.kinds.len() > 3 {
                Support::Possible
            } else {
                Support::Stray
            };
        }
    };
    let kinds = ends.map(|end| columns.kinds[end]);
    let has_gaps = ends.iter().any(|&end| {
        table::column(rows, end).any(is_blank)
            || header.is_some_and(|header| header.cell(end).is_empty())
    });
    if is_asked_for || kinds[1] == Kind::Text {
        return Support::Likely;
    }
    if has_gaps || kinds.iter().any(|kind| matches!(kind, Kind::Real | Kind::Empty)) {
        return Support::Stray;
    }
    let Ok(Some(weight)) = columns.weight(ends, reader) else {
        // More columns of numbers: a matrix, unless the first two clearly list pairs.
        let lists_pairs =
            is_recurring(rows, ends, reader.bipartite) && columns.kinds.contains(&Kind::Real);
        return if lists_pairs && rows.len() > columns.kinds.len() {
            Support::Likely
        } else {
            Support::Possible
        };
    };
    let says_weight = header.is_some_and(|header| headings::weights(header) == [weight]);
    let is_likely = if kinds[0] == Kind::Text {
        header.is_none() || !is_distinct(table::column(rows, ends[0]))
    } else {
        lists_numbered_pairs(columns, ends, weight, reader)
    };
    if is_likely || says_weight { Support::Likely } else { Support::Possible }
}

/// Whether two columns of whole numbers behave like nodes, and not like amounts.
fn lists_numbered_pairs(
    columns: &Columns<'_>,
    ends: [usize; 2],
    weight: usize,
    reader: &Reader,
) -> bool {
    let rows = columns.rows;
    // Floats that are whole would be written with decimals, like the third column.
    let is_indexed_matrix = reader.bipartite
        && columns.header.is_some()
        && ends.iter().any(|&end| table::column(rows, end).any(has_decimals));
    let is_square = rows.len() == 3 && columns.kinds.len() == 3 + ends[0].min(1);
    if is_square && columns.header.is_none() && ends[0] == 0 {
        return false;
    }
    if columns.kinds[weight] == Kind::Real && !is_indexed_matrix
        || reader.sum_repeats
        || columns.kinds.contains(&Kind::Text)
    {
        return true;
    }
    let is_mirror = |row: &Row| {
        rows.iter()
            .any(|other| ends.map(|end| other.cell(end)) == [row.cell(ends[1]), row.cell(ends[0])])
    };
    let written_as_amounts = ends.iter().any(|&end| table::column(rows, end).any(has_decimals));
    if (reader.bipartite && (written_as_amounts || has_repeats(rows, ends)))
        || (is_square && rows.iter().any(is_mirror))
    {
        return false;
    }
    let numbers = |column: usize| table::column(rows, column).filter_map(whole);
    let nodes = || numbers(ends[0]).chain(numbers(ends[1]));
    let is_apart = numbers(weight).min() > nodes().max().map(|most| most.saturating_mul(2))
        || numbers(weight).max().map(|most| most.saturating_mul(2)) < nodes().min();
    if columns.kinds.contains(&Kind::Time) {
        return is_recurring(rows, ends, reader.bipartite);
    }
    if !reader.bipartite || rows.len() > FEW_ROWS {
        return rows.len() < 3
            || is_apart
            || is_numbered(rows, ends)
            || is_recurring(rows, ends, reader.bipartite);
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

fn matrix_support(labels: &Labels<'_>, first: &Row, is_stated: bool, reader: &Reader) -> Support {
    let (body, columns) = (labels.body, labels.columns());
    let cells = || body.iter().flat_map(|row| columns.iter().map(|&column| row.cell(column)));
    let rest = if labels.top.is_some() { body } else { &body[1..] };
    let in_decimals = || {
        let mut cells = rest
            .iter()
            .flat_map(|row| row.cells.iter().skip(1))
            .filter(|cell| !is_blank(cell))
            .peekable();
        cells.peek().is_some() && cells.all(|cell| has_decimals(cell) || is_missing(cell))
    };
    let top = if is_stated { None } else { Some(top(first)) };
    // An array of whole numbers with an empty diagonal starts with its own first column.
    let may_be_bare = top == Some(Top::Numbers)
        && first.cell(0).is_empty()
        && !headings::is_counter(first.filled())
        && first.filled().all(is_number)
        && !(first.width() > 4 && is_ascending(first.filled()))
        && rest
            .iter()
            .enumerate()
            .all(|(index, row)| row.cell(index + 1).is_empty() && !row.filled().any(has_decimals));
    let lacks_corner = table::width(rest) > first.width();
    if labels.is_mirrored()
        && (lacks_corner || !matches!(top, Some(Top::Data | Top::Counter)))
        && !may_be_bare
    {
        return Support::Mirrored;
    }

    if labels.side.is_some_and(|side| !is_distinct(table::column(body, side))) {
        return Support::Stray;
    }
    // One bad cell must not hide a matrix, or the message would miss it. Nor must a column of remarks.
    let is_remarks = |column: usize| {
        labels.top.is_some()
            && labels.side.is_some()
            && column > 2
            && Kind::of(body, column) == Kind::Text
    };
    let words = columns
        .iter()
        .filter(|&&column| !is_remarks(column))
        .flat_map(|&column| table::column(body, column));
    let words = words.filter(|cell| is_word(cell) && !is_missing(cell)).take(2).count();
    let is_labelled_grid =
        labels.top.is_some() && labels.side.is_some() && columns.len().min(body.len()) > 2;
    if words > usize::from(body.len() > 3 || is_labelled_grid) || !cells().any(is_number) {
        return Support::Stray;
    }
    let is_square = columns.len() == body.len();
    let by_shape = if columns.len() > 3 && (is_square || reader.bipartite)
        || is_square
            && (columns.len() < 3 || labels.side.is_some())
            && (labels.side.is_none() || columns.len() > 2)
    {
        Support::Likely
    } else {
        Support::Possible
    };
    let says_weight = labels.top.as_ref().is_some_and(|top| {
        columns.len() < 4 && headings::weights(top).iter().any(|&at| top.cell(at).len() > 1)
    });
    // Row numbers beside three columns are how pandas writes an edge list.
    let is_indexed_list = columns.len() == 3
        && !(reader.bipartite && labels.heads(&columns).is_some_and(headings::is_series))
        && labels.row_labels().is_some_and(headings::is_counter)
        && columns[..2].iter().all(|&column| Kind::of(body, column) == Kind::Whole);
    let is_timed = labels.side.is_some_and(|side| Kind::of(body, side) == Kind::Time);
    let with_labels = if is_indexed_list || is_timed {
        Support::Possible
    } else if labels.side.is_some() && !says_weight {
        Support::Likely
    } else {
        by_shape
    };
    // Whether the first row is labels: `None` if that cannot be told.
    let is_labels = match top {
        None => return if labels.top.is_some() { with_labels } else { by_shape },
        Some(Top::Headings | Top::Words) => Some(true),
        Some(Top::Data) => Some(false),
        Some(Top::Numbers)
            if first.cell(0).is_empty()
                && (lacks_corner || !is_distinct(table::column(rest, 0))) =>
        {
            Some(false)
        }
        Some(Top::Numbers) if may_be_bare => None,
        Some(Top::Numbers) if first.cell(0).is_empty() => Some(
            is_distinct(table::column(rest, 0))
                && table::column(rest, 0).all(|cell| !has_decimals(cell))
                && !rest.is_empty(),
        ),
        Some(Top::Numbers)
            if headings::is_corner(first.cell(0))
                || in_decimals()
                || first.filled().skip(1).any(is_word) =>
        {
            Some(true)
        }
        Some(Top::Numbers) => (first.width() == 3
            || !headings::is_counter(first.filled().skip(1)) && Kind::of(rest, 0) == Kind::Text)
            .then_some(false),
        Some(Top::Counter) => counter_is_header(first, rest, in_decimals(), reader.bipartite),
    };
    match is_labels {
        None => Support::Likely,
        Some(is_labels) if is_labels != labels.top.is_some() => Support::Stray,
        Some(true) => with_labels,
        Some(false) => by_shape,
    }
}

/// Whether `0,1,2` above a matrix only numbers its columns; `None` if that cannot be told.
fn counter_is_header(
    first: &Row,
    rest: &[Row],
    in_decimals: bool,
    bipartite: bool,
) -> Option<bool> {
    let width = first.width();
    let has_row_numbers = table::width(rest) == width + 1 && starts_with_index(rest);
    let counts_down_too = headings::is_counter(["0"].into_iter().chain(table::column(rest, 0)));
    let has_fractions = || (1..width).any(|column| Kind::of(rest, column) == Kind::Real);
    if has_row_numbers {
        Some(true)
    } else if width < 3 {
        if in_decimals && rest.len() > 1 && bipartite {
            None
        } else {
            Some(
                !bipartite
                    && rest.len() == width
                    && table::width(rest) == width
                    && Kind::of(rest, 0) == Kind::Real,
            )
        }
    } else if counts_down_too && has_fractions() && width > 3 {
        None
    } else if in_decimals && !counts_down_too && (bipartite || rest.len() == width) {
        Some(true)
    } else if rest.len() == width && width > 3 {
        (!bipartite).then_some(true)
    } else {
        // A first row of amounts that count up is chance only in a small or a regular matrix.
        (width < 4 || counts_down_too || (rest.len() + 1 == width && width <= FEW_ROWS))
            .then_some(false)
    }
}
