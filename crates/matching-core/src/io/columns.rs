//! Which columns of an edge list hold the two nodes and the weight.

use std::collections::HashSet;

use super::entries::Place;
use super::number::{is_blank, is_missing, is_number, split_unit, whole};
use super::table::{self, Row};
use super::{ReadError, Reader, ambiguous, headings, invalid};

/// What a column holds is judged on this many rows.
const SAMPLE_ROWS: usize = 1000;
/// Seconds since 1970 in this century. Finer clocks give a thousand times as much, and so on.
const EPOCH_SECONDS: std::ops::Range<f64> = 0.94e9..4.1e9;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Empty,
    Time,
    Text,
    Whole,
    Real,
}

impl Kind {
    /// What most of the cells hold, so that one bad cell is reported as that.
    pub fn of(rows: &[Row], column: usize) -> Self {
        let cells = table::column(rows, column).take(SAMPLE_ROWS);
        let cells = cells.filter(|cell| !is_blank(cell) && !is_missing(cell));
        let (count, numbers) = (
            cells.clone().count(),
            cells.clone().filter(|cell| is_number(cell) || split_unit(cell).is_some()),
        );
        if count == 0 {
            Self::Empty
        } else if 2 * cells.filter(|cell| is_time(cell)).count() > count {
            Self::Time
        } else if 2 * numbers.clone().count() < count {
            Self::Text
        } else if numbers.into_iter().all(|cell| whole(cell).is_some()) {
            Self::Whole
        } else {
            Self::Real
        }
    }

    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Whole | Self::Real)
    }
}

/// A date, a time of day, or both. `1/1/10` and `1:10` are left to be ports of a switch.
fn is_time(cell: &str) -> bool {
    let shape: String = cell.chars().map(|c| if c.is_ascii_digit() { '9' } else { c }).collect();
    let (first, rest) = shape.split_once([' ', 'T']).unwrap_or((&shape, ""));
    let is_clock = |shape: &str| {
        matches!(shape.split(['.', 'Z', '+']).next(), Some("99:99" | "99:99:99" | "9:99:99"))
    };
    let parts: Vec<&str> = first.split(['-', '/', '.']).collect();
    let is_date =
        matches!(parts[..], ["9999", "9" | "99", "9" | "99"] | ["9" | "99", "9" | "99", "9999"]);
    is_date || is_clock(first) || rest.split(' ').any(is_clock)
}

pub(super) fn is_epoch(rows: &[Row], column: usize) -> bool {
    let in_range =
        |time: f64| [1.0, 1e3, 1e6, 1e9].iter().any(|unit| EPOCH_SECONDS.contains(&(time / unit)));
    table::column(rows, column).take(SAMPLE_ROWS).all(|cell| cell.parse().is_ok_and(in_range))
}

/// Whether the first column holds whole numbers that all differ.
pub(super) fn starts_with_index(rows: &[Row]) -> bool {
    let mut seen = HashSet::new();
    table::column(rows, 0).all(|cell| cell.parse::<u64>().is_ok() && seen.insert(cell))
}

/// The rows of an edge list, with what each column holds.
pub(super) struct Columns<'a> {
    pub header: Option<Row>,
    pub rows: &'a [Row],
    pub kinds: Vec<Kind>,
    /// The columns that can be a node or a weight.
    usable: Vec<usize>,
}

impl<'a> Columns<'a> {
    pub fn new(header: Option<Row>, rows: &'a [Row]) -> Self {
        // A header's last cell may be empty, as pandas leaves it over the values.
        let headed = |header: &Row| header.width().max(header.cells.len().min(table::width(rows)));
        let width = header.as_ref().map_or_else(|| table::width(rows), headed);
        let mut kinds: Vec<Kind> = (0..width).map(|column| Kind::of(rows, column)).collect();
        let left = rows.iter().chain(&header).map(Row::margin).min().unwrap_or(0);
        let heading = |column: usize| header.as_ref().map(|header| header.cell(column));
        let mut usable: Vec<usize> = (left..width).collect();
        // Three columns are all needed, whatever they are called.
        if usable.len() > 3 {
            if is_epoch(rows, left) {
                kinds[left] = Kind::Time;
            }
            if heading(0).is_some_and(headings::is_index) && left == 0 && starts_with_index(rows) {
                usable.remove(0);
            }
        }
        for column in usable.clone() {
            if usable.len() > 3 && heading(column).is_some_and(headings::is_time) {
                kinds[column] = Kind::Time;
            }
            let is_gap = kinds[column] == Kind::Empty && usable.len() > 3;
            if kinds[column] == Kind::Time || is_gap {
                usable.retain(|&other| other != column);
            }
        }
        Self { header, rows, kinds, usable }
    }

    /// The heading, or else the number from 1.
    pub fn name(&self, column: usize) -> String {
        match self.header.as_ref().map(|header| header.cell(column)) {
            Some(heading) if !heading.is_empty() && !is_number(heading) => heading.to_owned(),
            _ => (column + 1).to_string(),
        }
    }

    fn top(&self) -> Place {
        Place::Line(self.header.as_ref().or(self.rows.first()).map_or(1, |row| row.line))
    }

    fn chosen(&self, wanted: &str) -> Option<usize> {
        let is_named =
            |cell: &String| !is_number(cell) && cell.to_lowercase() == wanted.trim().to_lowercase();
        let named = self.header.as_ref().and_then(|header| header.cells.iter().position(is_named));
        let numbered = wanted.trim().parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        let as_written = || self.header.as_ref()?.cells.iter().position(|cell| cell == wanted);
        let numbered = numbered.filter(|&column| column < self.kinds.len());
        // A heading such as 2024 wins over a column of that number, but pandas' 0, 1, 2 do not.
        let counts =
            self.header.as_ref().is_some_and(|header| headings::is_counter(header.filled()));
        named.or(if counts { numbered } else { as_written().or(numbered) })
    }

    fn stated_weight(&self, reader: &Reader) -> Result<Option<usize>, ReadError> {
        let find = |wanted: &String| {
            self.chosen(wanted).ok_or_else(|| {
                invalid("--weight-column", format!("no column of weights is {wanted:?}"))
            })
        };
        reader.weight_column.as_ref().map(find).transpose()
    }

    pub fn ends(&self, reader: &Reader) -> Result<[usize; 2], ReadError> {
        if let Some(wanted) = &reader.node_columns {
            return match [0, 1].map(|end| self.chosen(&wanted[end])) {
                [Some(source), Some(target)] if source != target => Ok([source, target]),
                _ => Err(invalid(
                    "--node-columns",
                    format!("{:?} and {:?} are not two columns of the table", wanted[0], wanted[1]),
                )),
            };
        }
        if let Some(header) = self.header.as_ref().filter(|header| headings::is_header(header)) {
            let has_nothing_else = self.usable.len() < 3;
            match headings::ends(header, |column| {
                has_nothing_else || self.kinds.get(column) != Some(&Kind::Time)
            })[..]
            {
                [] => {}
                [ends] => return Ok(ends),
                [first, second, ..] => {
                    let [first, second] =
                        [first, second].map(|ends| ends.map(|end| self.name(end)).join(","));
                    return Err(ambiguous(
                        self.top(),
                        format!("the nodes could be {first} or {second}"),
                        "--node-columns A,B",
                    ));
                }
            }
        }
        let weight = self.stated_weight(reader)?;
        let open: Vec<usize> =
            self.usable.iter().copied().filter(|&column| Some(column) != weight).collect();
        let is_pairs =
            self.kinds == [Kind::Text; 2] || (self.kinds.len() == 2 && reader.format.is_some());
        if is_pairs && open.len() == 2 && table::width(self.rows) == 2 {
            return Ok([0, 1]);
        }
        if open.len() + usize::from(weight.is_some()) < 3 {
            return Err(match self.kinds.iter().position(|&kind| kind == Kind::Time) {
                Some(column) => ambiguous(
                    self.top(),
                    format!(
                        "column {} holds times, which leaves no two names and a weight",
                        self.name(column)
                    ),
                    "--node-columns A,B only if the times are nodes",
                ),
                None => invalid(self.top(), "an edge needs two names and a weight"),
            });
        }
        self.ends_by_content(&open, weight.is_some()).ok_or_else(|| {
            ambiguous(
                self.top(),
                "it is not clear which two columns hold the nodes",
                "--node-columns A,B",
            )
        })
    }

    fn ends_by_content(&self, open: &[usize], knows_weight: bool) -> Option<[usize; 2]> {
        let kind = |place: usize| open.get(place).map_or(Kind::Real, |&column| self.kinds[column]);
        let first = [open[0], open[1]];
        let texts: Vec<usize> =
            open.iter().copied().filter(|&column| self.kinds[column] == Kind::Text).collect();
        let values = |column: usize| {
            HashSet::<&str>::from_iter(
                table::column(self.rows, column).take(SAMPLE_ROWS).filter(|cell| !cell.is_empty()),
            )
        };
        let share_names = |[a, b]: [usize; 2]| !values(a).is_disjoint(&values(b));
        match (kind(0), kind(1), kind(2)) {
            (Kind::Text, Kind::Text, Kind::Text) if open.len() > 3 || knows_weight => {
                let pairs = [first, [open[1], open[2]], [open[0], open[2]]];
                let more =
                    (kind(3) == Kind::Text).then(|| [[open[2], open[3]], [open[1], open[3]]]);
                let pairs: Vec<[usize; 2]> =
                    pairs.into_iter().chain(more.into_iter().flatten()).collect();
                let only = |test: &dyn Fn([usize; 2]) -> bool| match Vec::from_iter(
                    pairs.iter().copied().filter(|&pair| test(pair)),
                )[..]
                {
                    [pair] => Some(pair),
                    _ => None,
                };
                only(&share_names).or_else(|| only(&|pair| !has_repeats(self.rows, pair)))
            }
            (Kind::Text, Kind::Text, _) => Some(first),
            (Kind::Whole, Kind::Text, Kind::Text)
                if open.len() > 3
                    && !share_names([open[1], open[2]])
                    && !headings::is_counter(table::column(self.rows, open[0])) =>
            {
                (has_repeats(self.rows, [open[1], open[2]]) && !has_repeats(self.rows, first))
                    .then_some(first)
            }
            (Kind::Whole | Kind::Real, Kind::Text, Kind::Text)
                if texts.len() == 2
                    && (open.len() > 3 || kind(0) == Kind::Real || self.rows.len() > 1) =>
            {
                Some([texts[0], texts[1]])
            }
            _ if texts.len() == 2 && share_names([texts[0], texts[1]]) && kind(2) != Kind::Real => {
                Some([texts[0], texts[1]])
            }
            // A third column of names or of numbers like them could as well be a node.
            (_, _, Kind::Whole)
                if knows_weight
                    && share_names([open[1], open[2]])
                    && !has_repeats(self.rows, [open[1], open[2]])
                    && starts_with_index(self.rows) =>
            {
                None
            }

            (Kind::Text, _, Kind::Text) | (Kind::Whole, Kind::Text, Kind::Text)
                if open.len() > 3 =>
            {
                None
            }
            (Kind::Text, Kind::Whole, Kind::Whole)
                if open.len() > 3 && kind(3) != Kind::Text && !knows_weight =>
            {
                None
            }
            _ => Some(first),
        }
    }

    /// `None` if the table only lists pairs.
    pub fn weight(&self, ends: [usize; 2], reader: &Reader) -> Result<Option<usize>, ReadError> {
        if let Some(column) = self.stated_weight(reader)? {
            let taken =
                || invalid("--weight-column", format!("column {} holds nodes", self.name(column)));
            return if ends.contains(&column) { Err(taken()) } else { Ok(Some(column)) };
        }
        let mut candidates = self.header.as_ref().map_or(Vec::new(), headings::weights);
        candidates.retain(|column| !ends.contains(column));
        let is_other = |column: &usize| {
            let heading = self.header.as_ref().map_or("", |header| header.cell(*column));
            !ends.contains(column) && !headings::is_identifier(heading)
        };
        let others: Vec<usize> = self.usable.iter().copied().filter(is_other).collect();
        let has_digits = |column: usize| {
            table::column(self.rows, column)
                .take(SAMPLE_ROWS)
                .any(|cell| cell.contains(|c: char| c.is_ascii_digit()))
        };
        let is_remarks = |&column: &usize| self.header.is_some() && !has_digits(column);
        if candidates.is_empty()
            && others.iter().all(is_remarks)
            && table::width(self.rows) <= self.kinds.len()
        {
            return Ok(None);
        }
        if candidates.is_empty() {
            let has_numbers =
                |column: &usize| table::column(self.rows, *column).take(SAMPLE_ROWS).any(is_number);
            candidates = others.iter().copied().filter(has_numbers).collect();
            // Before the nodes, a column that counts the rows is not their weight.
            let counts = |column: usize| {
                column < ends[0].min(ends[1])
                    && headings::is_counter(table::column(self.rows, column))
            };
            if candidates.len() > 1 || self.rows.len() > 2 {
                candidates.retain(|&column| !counts(column));
            }
            let after = Vec::from_iter(
                candidates.iter().copied().filter(|&column| column > ends[0].min(ends[1])),
            );
            if after.len() == 1
                && candidates
                    .iter()
                    .all(|&column| column == after[0] || self.kinds[column] == Kind::Whole)
            {
                candidates = after;
            }
        }
        match (&candidates[..], others.iter().find(|&&column| column > ends[0].min(ends[1]))) {
            (&[column], _) | (&[], Some(&column)) => Ok(Some(column)),
            ([], None) => Err(invalid(self.top(), "an edge needs two names and a weight")),
            (&[first, second, ..], _) => {
                let cause = format!(
                    "columns {} and {} could both be the weight",
                    self.name(first),
                    self.name(second)
                );
                let nodes_are_clear = reader.node_columns.is_some()
                    || self.header.as_ref().is_some_and(headings::is_header)
                    || ends.iter().all(|&end| self.kinds[end] == Kind::Text);
                let flag = if nodes_are_clear {
                    "--weight-column"
                } else {
                    "--node-columns A,B and --weight-column"
                };
                Err(ambiguous(self.top(), cause, flag))
            }
        }
    }
}

/// Whether two rows have the same cells in these columns.
pub(super) fn has_repeats(rows: &[Row], [a, b]: [usize; 2]) -> bool {
    let mut seen = HashSet::new();
    !rows.iter().all(|row| seen.insert((row.cell(a), row.cell(b))))
}
