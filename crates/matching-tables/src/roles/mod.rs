//! Stage 4: the header, and then a list's two ends and its amount, or a matrix's labels.
//!
//! Two columns of names make a list, if the names recur or the amounts are few. Otherwise the table
//! is a matrix, and its names are labels. A table without names is left to [`numbered`].

mod columns;
mod header;
mod labels;
mod list;
mod numbered;

pub(crate) use columns::Columns;
pub(crate) use labels::{mirrored, rows_of};

use crate::error::{Advice, Error, Place, ambiguous, invalid};
use crate::kinds::{Kind, is_distinct, is_key, largest, rises_by, share_names};
use crate::options::{Layout, Options};
use crate::table::Table;
use crate::words;

/// Identifiers are at least this many times as large as any amount beside them, in this many rows.
const IDENTIFIER_LEAD: f64 = 10.0;
const IDENTIFIER_ROWS: usize = 4;

pub(crate) enum Roles<'a> {
    /// With no column of amounts, the table only lists pairs.
    List {
        columns: Columns<'a>,
        ends: [usize; 2],
        amount: Option<usize>,
    },
    Matrix {
        columns: Columns<'a>,
        side: Option<usize>,
        amounts: Vec<usize>,
    },
}

/// A layout, before its columns are chosen. A matrix may have a column of labels.
#[derive(Debug, Clone, Copy)]
enum Shape {
    List,
    Matrix(Option<usize>),
}

pub(crate) fn assign<'a>(table: &'a Table, options: &Options) -> Result<Roles<'a>, Error> {
    let columns = Columns::new(table, header::has_header(table, options)?, options)?;
    match shape(&columns, table, options)? {
        Shape::List if columns.rows.is_empty() => {
            Ok(Roles::List { columns, ends: [0, 1], amount: None })
        }
        Shape::List => {
            let ends = list::ends(&columns, options)?;
            Ok(Roles::List { amount: list::amount(&columns, ends, options)?, ends, columns })
        }
        Shape::Matrix(_) if columns.rows.is_empty() => {
            Err(invalid(columns.top(), "the table has only a header"))
        }
        Shape::Matrix(side) => {
            Ok(Roles::Matrix { amounts: amounts(&columns, side, options)?, side, columns })
        }
    }
}

fn shape(columns: &Columns<'_>, table: &Table, options: &Options) -> Result<Shape, Error> {
    let layout = options.known_layout();
    if layout == Some(Layout::List) {
        return Ok(Shape::List);
    }
    if let Some(wanted) = &options.label_column {
        return Ok(Shape::Matrix(Some(columns.find(wanted, "the label column")?)));
    }
    if let Some(side) = labels::mirrored(columns) {
        return Ok(Shape::Matrix(Some(side)));
    }
    if layout.is_none() && !list::headed_ends(columns).is_empty() {
        return Ok(Shape::List);
    }
    let names = columns.of_kind(&columns.usable, |kind| kind == Kind::Names);
    // Names after all the numbers are remarks.
    let numbers = columns.of_kind(&columns.usable, Kind::is_numeric);
    let leading = names
        .first()
        .filter(|&&first| numbers.iter().filter(|&&at| at < first).count() < 2 || names.len() > 1);
    let Some(&first) = leading else {
        // They label the rows, though, of a matrix that has no other labels.
        let last =
            names.first().filter(|&&at| columns.header.is_some() && is_distinct(columns.cells(at)));
        return Ok(match numbered::shape(columns, table, options)? {
            Shape::Matrix(None) => Shape::Matrix(last.copied()),
            shape => shape,
        });
    };
    let labels = names
        .iter()
        .copied()
        .find(|&at| is_distinct(columns.cells(at).filter(|cell| !cell.is_empty())));
    let is_list = match (labels, &names[1..]) {
        _ if layout.is_some() => false,
        (None, _) => true,
        (Some(_), &[second, ..]) => {
            let are_few = numbers.len() <= 1 + usize::from(second == first + 1);
            let is_headed =
                second == first + 1 && list::headed_amounts(columns, &numbers).len() == 1;
            are_few || is_headed || share_names(columns.rows, [first, second])
        }
        // Names and numbered nodes, beside one amount.
        (Some(_), []) => match numbers[..] {
            [_] => columns.kinds.contains(&Kind::Times),
            [node, _] if columns.cells(node).any(str::is_empty) => false,
            [node, amount] if columns.kinds[node] == Kind::Whole && first < amount => {
                columns.header.is_none()
                    || list::headed_amounts(columns, &numbers) == [amount]
                    || (node < first && !is_key(columns.rows, node))
                    || (node < first && !options.has_sides)
            }
            _ => false,
        },
    };
    Ok(if is_list { Shape::List } else { Shape::Matrix(Some(labels.unwrap_or(first))) })
}

/// The columns of a matrix that hold its amounts: not its labels, remarks, indices or identifiers.
fn amounts(
    columns: &Columns<'_>,
    side: Option<usize>,
    options: &Options,
) -> Result<Vec<usize>, Error> {
    let mut amounts = Vec::from_iter(columns.kept.iter().copied().filter(|&at| Some(at) != side));
    let Some(side) = side else { return Ok(amounts) };
    let labels = Vec::from_iter(columns.cells(side));
    let headings = Vec::from_iter((0..columns.kinds.len()).map(|at| columns.heading(at)));
    let own_rows = rows_of(&labels, &headings);
    let is_aside = |at: usize| {
        let (kind, heading) = (columns.kinds[at], headings[at]);
        let is_remarks = matches!(kind, Kind::Names | Kind::Times)
            && !columns.cells(at).any(crate::number::is_number);
        let is_named_so =
            words::is_identifier(heading) && (words::is_time(heading) || kind == Kind::Whole);
        let is_gap = columns.header.is_some() && heading.is_empty() && kind == Kind::Empty;
        // With no header to say otherwise, a column of bad cells must be reported.
        let is_remarks = is_remarks && (columns.header.is_some() || at < side);
        is_remarks || is_named_so || is_gap || (at < side && is_key(columns.rows, at))
    };
    amounts.retain(|&at| own_rows[at].is_some() || !is_aside(at));
    let may_identify =
        |&at: &usize| is_apart(columns, at, &amounts) || rises_by(columns.cells(at), 1);
    let is_open =
        options.known_layout().is_none() && amounts.len() > 1 && labels.len() >= IDENTIFIER_ROWS;
    match amounts
        .first()
        .filter(|&&at| is_open && own_rows[at].is_none())
        .filter(|at| may_identify(at))
    {
        Some(&at) => Err(only_identifies(columns, at)),
        None => Ok(amounts),
    }
}

/// Whether a column holds different whole numbers of one length, far above the other amounts.
fn is_apart(columns: &Columns<'_>, at: usize, amounts: &[usize]) -> bool {
    let (cells, digits) = (columns.cells(at), columns.rows[0].cell(at).len());
    let least = cells.clone().filter_map(crate::number::size).fold(f64::INFINITY, f64::min);
    let others = amounts.iter().copied().filter(|&other| other != at);
    is_key(columns.rows, at)
        && cells.clone().all(|cell| cell.len() == digits)
        && least > IDENTIFIER_LEAD * largest(columns.rows, others)
}

fn only_identifies(columns: &Columns<'_>, at: usize) -> Error {
    let place = columns.rows.first().map_or(Place::Line(1), |row| row.place(at));
    let cause = format!("column {:?} may only identify the rows", columns.name(at));
    ambiguous(place, cause, Advice::LabelOrIgnoreColumn)
}
