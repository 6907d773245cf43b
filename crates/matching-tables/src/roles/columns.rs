//! A table's body under its header, with the kind of each column.

use crate::error::{Advice, Error, Place, ambiguous, invalid};
use crate::kinds::{Kind, is_epoch, is_key};
use crate::number::is_number;
use crate::options::Options;
use crate::table::{self, Row, Table};
use crate::words;

/// A list needs this many columns, so no fewer are left by taking one for an index or a time.
pub(super) const LIST_COLUMNS: usize = 3;

pub(crate) struct Columns<'a> {
    /// With a cell over each column, where the table leaves its corner out.
    pub header: Option<Row>,
    pub rows: &'a [Row],
    pub kinds: Vec<Kind>,
    /// The columns that the caller has not left out.
    pub kept: Vec<usize>,
    /// Of those, the ones that can be a name or an amount of a list: no margin, index or time.
    pub usable: Vec<usize>,
}

impl<'a> Columns<'a> {
    pub fn new(table: &'a Table, has_header: bool, options: &Options) -> Result<Self, Error> {
        let (top, mut rows) = table.rows.split_at(usize::from(has_header));
        let mut header = top.first().cloned();
        if let Some(header) = &mut header {
            rows = without_index_name(header, rows, options);
            if lacks_corner(header, rows, table) {
                header.cells.insert(0, String::new());
            }
        }
        // A header's last cell may be empty, as pandas leaves it over the values.
        let widest = table::width(rows);
        let width =
            header.as_ref().map_or(widest, |top| top.width().max(top.cells.len().min(widest)));
        let kinds = (0..width).map(|column| Kind::of(rows, column)).collect();
        let mut columns =
            Self { header, rows, kinds, kept: (0..width).collect(), usable: Vec::new() };
        for wanted in &options.ignored_columns {
            let ignored = columns.find(wanted, "the column to ignore")?;
            columns.kept.retain(|&column| column != ignored);
        }
        columns.find_usable();
        Ok(columns)
    }

    fn find_usable(&mut self) {
        let margin = self.rows.iter().chain(&self.header).map(Row::margin).min().unwrap_or(0);
        let mut usable =
            Vec::from_iter(self.kept.iter().copied().filter(|&column| column >= margin));
        while usable.len() > LIST_COLUMNS && self.is_index(usable[0]) {
            usable.remove(0);
        }
        for (place, column) in usable.clone().into_iter().enumerate() {
            let can_spare = usable.len() > LIST_COLUMNS;
            if can_spare
                && (words::is_time(self.heading(column))
                    || (place == 0 && is_epoch(self.rows, column)))
            {
                self.kinds[column] = Kind::Times;
            }
            if self.kinds[column] == Kind::Times || (can_spare && self.kinds[column] == Kind::Empty)
            {
                usable.retain(|&other| other != column);
            }
        }
        self.usable = usable;
    }

    /// Whether a column only numbers the rows, as pandas and R write it.
    pub fn is_index(&self, column: usize) -> bool {
        self.header.is_some() && words::is_index(self.heading(column)) && is_key(self.rows, column)
    }

    pub fn heading(&self, column: usize) -> &str {
        self.header.as_ref().map_or("", |header| header.cell(column))
    }

    pub fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        table::column(self.rows, column)
    }

    /// Those of some columns that hold this kind.
    pub fn of_kind(&self, among: &[usize], is_wanted: impl Fn(Kind) -> bool) -> Vec<usize> {
        among.iter().copied().filter(|&column| is_wanted(self.kinds[column])).collect()
    }

    /// The heading, or else the number from 1.
    pub fn name(&self, column: usize) -> String {
        let heading = self.heading(column);
        let is_own = !heading.is_empty() && !is_number(heading) && !self.is_made_up(column);
        if is_own { heading.to_owned() } else { (self.cut() + column + 1).to_string() }
    }

    /// The names of the columns that hold something in these rows, but were not used.
    pub fn unused(
        &self,
        is_used: impl Fn(usize) -> bool,
        rows: impl Iterator<Item = &'a Row> + Clone,
    ) -> Vec<String> {
        let is_filled = |at: usize| rows.clone().any(|row| !row.cell(at).is_empty());
        let unused = self.kept.iter().filter(|&&at| !is_used(at) && is_filled(at));
        unused.map(|&at| self.name(at)).collect()
    }

    /// Whether the file itself lacks this heading.
    fn is_made_up(&self, column: usize) -> bool {
        self.header.as_ref().is_some_and(|header| header.made_up.contains(&column))
    }

    fn cut(&self) -> usize {
        self.rows.first().map_or(0, |row| row.cut)
    }

    pub fn top(&self) -> Place {
        Place::Line(self.header.as_ref().or(self.rows.first()).map_or(1, |row| row.line))
    }

    pub fn doubt(&self, cause: impl ToString, advice: Advice) -> Error {
        ambiguous(self.top(), cause, advice)
    }

    /// The column that the caller means by a heading, or by a number from 1.
    pub fn find(&self, wanted: &str, role: &str) -> Result<usize, Error> {
        let headings = self.header.as_ref().map_or(&[][..], |header| &header.cells);
        let is_named =
            |cell: &String| !is_number(cell) && cell.to_lowercase() == wanted.trim().to_lowercase();
        let numbered = wanted
            .trim()
            .parse::<usize>()
            .ok()
            .and_then(|number| number.checked_sub(1 + self.cut()));
        // A heading such as 2024 wins over a column of that number, but pandas' 0, 1, 2 do not.
        let counts = self.header.as_ref().is_some_and(|header| words::is_counter(header.filled()));
        let as_written = headings.iter().position(|cell| cell == wanted && !counts);
        let found = headings.iter().position(is_named).or(as_written).or(numbered);
        let found = found.filter(|&column| column < self.kinds.len());
        found.ok_or_else(|| invalid(role, format!("the table has no column {wanted:?}")))
    }
}

/// pandas prints the name of an index on a line of its own, under the header.
fn without_index_name<'a>(header: &Row, rows: &'a [Row], options: &Options) -> &'a [Row] {
    let [first, rest @ ..] = rows else { return rows };
    let (corner, name) = (header.cell(0), first.cell(0));
    let is_spare = rows.len() == header.width()
        && !options.has_sides
        && header.filled().all(|head| head != name);
    let is_name = is_spare || (words::is_corner(corner) && words::is_corner(name));
    if is_name && !rest.is_empty() && first.width() == 1 && !corner.is_empty() {
        rest
    } else {
        rows
    }
}

/// R and pandas print no heading over their row labels.
fn lacks_corner(header: &Row, rows: &[Row], table: &Table) -> bool {
    let (width, Some(first)) = (header.width(), rows.first()) else { return false };
    if header.cell(0).is_empty() {
        return false;
    }
    let is_labelled = crate::kinds::is_distinct(table::column(rows, 0));
    if is_labelled && first.cell(0) == header.cell(0) && crate::number::is_word(first.cell(0)) {
        return Kind::of(rows, 1) != Kind::Names;
    }
    // Between commas, one more number may be the second half of a decimal.
    let may_be_decimal = table.delimiter == Some(b',')
        && Kind::of(rows, 1) == Kind::Names
        && Kind::of(rows, width - 1).is_numeric()
        && table::column(rows, width).all(|cell| cell.parse::<u64>().is_ok());
    let is_list = Kind::of(rows, 0) == Kind::Names && Kind::of(rows, 1) == Kind::Names;
    is_labelled
        && table::width(rows) == width + 1
        && Kind::of(rows, width).is_numeric()
        && !may_be_decimal
        && !is_list
}
