//! Which columns of a list hold its two ends and its amount.

use super::columns::{Columns, LIST_COLUMNS};
use crate::error::{Advice, Error, invalid};
use crate::kinds::{Kind, SAMPLE_ROWS, has_repeats, is_ascending, is_key, largest, share_names};
use crate::number::is_amount;
use crate::options::Options;
use crate::{table, words};

const TOO_FEW: &str = "an edge needs two names and a weight";

/// The pairs of columns that the header calls a source and a target, if their cells can be that.
pub(super) fn headed_ends(columns: &Columns<'_>) -> Vec<[usize; 2]> {
    let Some(header) = columns.header.as_ref() else { return Vec::new() };
    let can_name = |at: usize| {
        columns.kept.contains(&at) && (columns.kinds[at] != Kind::Times || columns.usable.len() < 3)
    };
    let ends = if words::are_labels(header) { Vec::new() } else { words::ends(header, can_name) };
    ends.into_iter().filter(|ends| !are_matrix_columns(columns, ends)).collect()
}

/// Whether a list of these columns of numbers leaves most such columns unused, and loses to a matrix.
/// Two signs do it: a square, headings of one letter, and a place outside the first columns.
pub(super) fn are_matrix_columns(columns: &Columns<'_>, used: &[usize]) -> bool {
    let numbers = columns.of_kind(&columns.usable, Kind::is_numeric);
    let signs = [
        numbers.len() == columns.rows.len(),
        used.iter().all(|&at| columns.heading(at).len() == 1),
        used.iter().any(|at| numbers.iter().skip(LIST_COLUMNS).any(|other| other == at)),
    ];
    let is_wide = numbers.len() >= 2 * LIST_COLUMNS && used.iter().all(|at| numbers.contains(at));
    is_wide && signs.into_iter().filter(|&sign| sign).count() >= 2
}

/// Those of some columns whose headings name an amount. A share must look like one.
pub(super) fn headed_amounts(columns: &Columns<'_>, among: &[usize]) -> Vec<usize> {
    let rank = |&at: &usize| match words::amount_rank(columns.heading(at))? {
        words::AmountRank::Share if among.len() > 1 && largest(columns.rows, [at]) > 1.0 => None,
        words::AmountRank::Share => Some(words::AmountRank::Other),
        rank => Some(rank),
    };
    let best = among.iter().filter_map(rank).max();
    among.iter().copied().filter(|at| best.is_some() && rank(at) == best).collect()
}

fn stated_amount(columns: &Columns<'_>, options: &Options) -> Result<Option<usize>, Error> {
    let wanted = options.amount_column.as_ref();
    wanted.map(|wanted| columns.find(wanted, "the weight column")).transpose()
}

pub(super) fn ends(columns: &Columns<'_>, options: &Options) -> Result<[usize; 2], Error> {
    if let Some([source, target]) = &options.name_columns {
        let role = "the node columns";
        let ends = [columns.find(source, role)?, columns.find(target, role)?];
        if ends[0] == ends[1] {
            return Err(invalid(role, "they are one column"));
        }
        return Ok(ends);
    }
    match headed_ends(columns)[..] {
        [] => {}
        [ends] => return Ok(ends),
        [first, second, ..] => {
            let [first, second] =
                [first, second].map(|ends| ends.map(|end| columns.name(end)).join(","));
            return Err(columns
                .doubt(format!("the nodes could be {first} or {second}"), Advice::NameColumns));
        }
    }
    let amount = stated_amount(columns, options)?;
    let open = Vec::from_iter(columns.usable.iter().copied().filter(|&at| Some(at) != amount));
    let are_names = open.iter().all(|&at| columns.kinds[at] == Kind::Names);
    if let (&[source, target], 2) = (&open[..], columns.kept.len())
        && (are_names || options.layout.is_some() || columns.kinds == [Kind::Whole; 2])
        && table::width(columns.rows) == columns.kinds.len()
    {
        return Ok([source, target]);
    }
    if open.len() + usize::from(amount.is_some()) < 3 {
        let Some(at) = columns.kinds.iter().position(|&kind| kind == Kind::Times) else {
            return Err(invalid(columns.top(), TOO_FEW));
        };
        let name = columns.name(at);
        let cause = format!("column {name} holds times, which leaves no two names and a weight");
        return Err(columns.doubt(cause, Advice::NameColumns));
    }
    let unclear =
        || columns.doubt("it is not clear which two columns hold the nodes", Advice::NameColumns);
    ends_by_cells(columns, &open, amount.is_some()).ok_or_else(unclear)
}

fn ends_by_cells(columns: &Columns<'_>, open: &[usize], knows_amount: bool) -> Option<[usize; 2]> {
    use Kind::{Names, Real, Whole};
    let (rows, first) = (columns.rows, [open[0], open[1]]);
    let kind = |place: usize| open.get(place).map_or(Real, |&at| columns.kinds[at]);
    let names = columns.of_kind(open, |kind| kind == Names);
    let has_more = open.len() > 3;
    match (kind(0), kind(1), kind(2)) {
        // Of several columns of names, the ends share their names, or else tell the rows apart.
        (Names, Names, Names) if has_more || knows_amount => {
            let mut pairs = vec![first, [open[1], open[2]], [open[0], open[2]]];
            if kind(3) == Names {
                pairs.extend([[open[2], open[3]], [open[1], open[3]]]);
            }
            let only = |test: &dyn Fn([usize; 2]) -> bool| {
                let mut passed = pairs.iter().copied().filter(|&pair| test(pair));
                passed.next().filter(|_| passed.next().is_none())
            };
            only(&|pair| share_names(rows, pair)).or_else(|| only(&|pair| !has_repeats(rows, pair)))
        }
        (Names, Names, _) => Some(first),
        (Whole, Names, Names)
            if has_more
                && !share_names(rows, [open[1], open[2]])
                && !words::is_counter(columns.cells(open[0])) =>
        {
            (has_repeats(rows, [open[1], open[2]]) && !has_repeats(rows, first)).then_some(first)
        }
        (Whole | Real, Names, Names) if has_more || kind(0) == Real || rows.len() > 1 => {
            Some([open[1], open[2]])
        }
        _ if names.len() == 2 && share_names(rows, [names[0], names[1]]) && kind(2) != Real => {
            Some([names[0], names[1]])
        }
        // A third column of names, or of numbers like the second, could as well be an end.
        (_, _, Whole)
            if knows_amount
                && is_key(rows, open[0])
                && share_names(rows, [open[1], open[2]])
                && !has_repeats(rows, [open[1], open[2]]) =>
        {
            None
        }
        (Names, Real, _) => None,
        (Names, _, Names) if has_more => None,
        (Names, Whole, Whole) if has_more && kind(3) != Names && !knows_amount => None,
        _ => Some(first),
    }
}

/// `None` if the table only lists pairs.
pub(super) fn amount(
    columns: &Columns<'_>,
    ends: [usize; 2],
    options: &Options,
) -> Result<Option<usize>, Error> {
    if let Some(at) = stated_amount(columns, options)? {
        let taken =
            || invalid("the weight column", format!("column {} holds nodes", columns.name(at)));
        return if ends.contains(&at) { Err(taken()) } else { Ok(Some(at)) };
    }
    let first_end = ends[0].min(ends[1]);
    let sample = |at: usize| columns.cells(at).take(SAMPLE_ROWS);
    let is_other = |at: &usize| !ends.contains(at) && !words::is_identifier(columns.heading(*at));
    let others = Vec::from_iter(columns.usable.iter().copied().filter(is_other));
    let mut candidates =
        Vec::from_iter(others.iter().copied().filter(|&at| sample(at).any(is_amount)));
    let is_cost = |at: &usize| !options.has_costs && words::is_cost(columns.heading(*at));
    let has_cost = candidates.iter().any(is_cost);
    // Before the ends, whole numbers count or identify the rows, if there is any other candidate.
    let is_leading = |at: usize| {
        let may_identify = !has_cost || is_ascending(columns.cells(at));
        at < first_end && columns.kinds[at] == Kind::Whole && may_identify
    };
    let counts = |at: usize| {
        is_leading(at) && columns.rows.len() > 2 && words::is_counter(columns.cells(at))
    };
    let mut headed =
        headed_amounts(columns, if candidates.is_empty() { &columns.usable } else { &candidates });
    // A cost is no demand, so its heading wins over no other column.
    headed.retain(|at| !is_cost(at));
    if headed.iter().any(|at| !ends.contains(at)) {
        candidates = headed.into_iter().filter(|at| !ends.contains(at)).collect();
    } else if candidates.iter().any(|&at| !is_leading(at)) {
        candidates.retain(|&at| !is_leading(at));
    } else {
        candidates.retain(|&at| !counts(at));
    }
    let is_remarks = |&at: &usize| {
        columns.header.is_some()
            && !sample(at).any(|cell| cell.contains(|c: char| c.is_ascii_digit()))
    };
    match (&candidates[..], others.iter().find(|&&at| at > first_end)) {
        ([], _)
            if others.iter().all(is_remarks)
                && table::width(columns.rows) <= columns.kinds.len() =>
        {
            Ok(None)
        }
        // A column with no amount is taken all the same, so that its first bad cell is reported.
        (&[at], _) | (&[], Some(&at)) => Ok(Some(at)),
        ([], None) => Err(invalid(columns.top(), TOO_FEW)),
        (&[first, second, ..], _) => {
            let [first, second] = [first, second].map(|at| columns.name(at));
            let cause = format!("columns {first} and {second} could both be the weight");
            let are_ends_clear = options.name_columns.is_some()
                || !headed_ends(columns).is_empty()
                || ends.iter().all(|&end| columns.kinds[end] == Kind::Names);
            Err(columns.doubt(
                cause,
                if are_ends_clear { Advice::AmountColumn } else { Advice::NameAndAmountColumns },
            ))
        }
    }
}
