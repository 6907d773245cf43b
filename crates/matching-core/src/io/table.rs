//! Splits delimited text into cells, and tells an edge list from a matrix.

use super::entries::{Entries, Place};
use super::number::{is_blank, is_number};
use super::{Format, ReadError, Reader, ambiguous, cross_table, edge_list, invalid, matrix};

/// The cells of one line, trimmed.
#[derive(Debug)]
pub(super) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
    /// The number of empty columns that were cut off before `cells`.
    cut: usize,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn place(&self, column: usize) -> Place {
        Place::Field { line: self.line, column: self.cut + column + 1 }
    }

    /// The number of cells up to the last that holds something.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// The number of cells before the first that holds something.
    pub fn margin(&self) -> usize {
        self.cells.iter().take_while(|cell| cell.is_empty()).count()
    }

    pub fn is_numeric_from(&self, column: usize) -> bool {
        self.cells.iter().skip(column).all(|cell| is_blank(cell) || is_number(cell))
    }

    fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }
}

#[derive(Debug)]
pub(super) struct Table {
    /// The rows that hold something, without titles and comments.
    pub rows: Vec<Row>,
    /// The lines that hold only delimiters: in a matrix, these can be rows of zeros.
    pub hollow_lines: Vec<usize>,
    pub delimiter: u8,
}

pub(super) fn parse(text: &str, reader: &Reader) -> Result<Entries, ReadError> {
    let mut table = split(text)?;
    let header = table.rows.iter().take(50).position(edge_list::is_header);
    let header = header.filter(|_| reader.format != Some(Format::Matrix));
    if header.is_none() {
        cut_margin(&mut table.rows, reader.bipartite);
    }
    let skipped = header.unwrap_or_else(|| titles(&table));
    let titles: Vec<Row> = table.rows.drain(..skipped).collect();
    if let (Some(row), true) = (titles.first(), table.rows.is_empty()) {
        let cause = "expected an edge (two names and a weight) or a row of a matrix";
        return Err(invalid(Place::Line(row.line), cause));
    }
    let listed =
        reader.format == Some(Format::EdgeList) || header.is_some() || table.rows.is_empty();
    let mut entries = if listed {
        edge_list::parse(&table, reader)?
    } else if !reader.bipartite
        && let Some(outcome) = cross_table::parse(&table, reader)
    {
        outcome?
    } else if reader.format.is_some() || detect(&table.rows, reader.bipartite)? == Format::Matrix {
        matrix::parse(&table, reader)?
    } else {
        edge_list::parse(&table, reader)?
    };
    for row in titles.iter().filter(|row| row.filled().count() > 1) {
        entries.notes.push(format!("line {} was skipped as a title", row.line));
    }
    Ok(entries)
}

/// Moves a labelled matrix that starts in a later column to the first. Without labels, empty columns
/// could be zeros, and so they stay.
fn cut_margin(rows: &mut [Row], bipartite: bool) {
    let Some(top) = rows.iter().position(|row| row.filled().count() > 1) else { return };
    let cut = rows[top..].iter().map(Row::margin).min().unwrap_or(0);
    let is_named = |row: &Row| !is_blank(row.cell(cut)) && !is_number(row.cell(cut));
    if cut == 0 || !rows[top + 1..].iter().all(is_named) {
        return;
    }
    let moved = |row: &Row| {
        let cut = cut.min(row.margin());
        Row { line: row.line, cells: row.cells[cut..].to_vec(), cut }
    };
    let mut moved: Vec<Row> = rows.iter().map(moved).collect();
    if matrix::is_labelled(&moved[top..], bipartite) {
        rows.swap_with_slice(&mut moved);
    }
}

/// The number of leading rows that are titles.
fn titles(table: &Table) -> usize {
    let usual = table.rows.last().map_or(0, Row::width);
    let is_title = |&(index, row): &(usize, &Row)| {
        if table.delimiter != b' ' {
            return row.width() == 1 && !is_number(row.cell(0));
        }
        // Words of a title split like cells, so tell it from a header by its shape.
        let next = table.rows.get(index + 1);
        let heads = next.is_some_and(|next| {
            let labels = row.width() + 1 == next.width() && row.cell(0) == next.cell(0);
            (labels || row.width() + 1 == usual && usual > 3 || row.width() == usual)
                && next.filled().skip(2).any(is_number)
        });
        let data = row.width() <= usual + 1 && row.filled().skip(2).any(is_number);
        !heads && !data && !row.is_numeric_from(1.min(row.width() - 1))
    };
    table.rows.iter().enumerate().take_while(is_title).count()
}

fn detect(rows: &[Row], bipartite: bool) -> Result<Format, ReadError> {
    if matrix::is_labelled(rows, bipartite) {
        return Ok(Format::Matrix);
    }
    // One bad cell must not hide a matrix, or the message would miss it.
    let words = rows.iter().flat_map(|row| &row.cells).filter(|c| !is_blank(c) && !is_number(c));
    let numeric = words.count() <= usize::from(rows.len() > 3);
    let is_id = |cell: &str| !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit());
    let ids = rows.iter().all(|row| is_id(row.cell(0)) && is_id(row.cell(1)) && row.width() >= 3);
    let width = rows.iter().map(Row::width).max().unwrap_or(0);
    if numeric && ids && (rows.len(), width) == (3, 3) {
        let cause = "three rows of three numbers can be an edge list or a matrix";
        return Err(ambiguous(
            Place::Line(rows[0].line),
            cause,
            "--format edges or --format matrix",
        ));
    }
    let listed = ids && (width == 3 || (width != rows.len() && !bipartite));
    let fractional = |row: &Row| !is_id(row.cell(0)) || !is_id(row.cell(1)) || row.width() < 3;
    let broken_list = width == 3
        && rows.len() > 3
        && 2 * rows.iter().filter(|r| fractional(r)).count() < rows.len();
    Ok(if numeric && !listed && !broken_list { Format::Matrix } else { Format::EdgeList })
}

fn split(text: &str) -> Result<Table, ReadError> {
    let first = text.lines().next().unwrap_or("").trim_matches('"');
    let delimiter = match first.as_bytes() {
        [b's', b'e', b'p', b'=', stated] => *stated,
        _ => likeliest_delimiter(text),
    };
    let (mut rows, mut hollow_lines) = (Vec::new(), Vec::new());
    for row in records(text, delimiter) {
        let row = row?;
        let start = row.cell(0);
        let marked = start.strip_prefix(['#', '%']).or_else(|| start.strip_prefix("sep="));
        // `#1` is a fine name for a node, so a mark needs a space after it or no number beside it.
        let spaced = |rest: &str| rest.starts_with(' ') || (rest.is_empty() && delimiter == b' ');
        let comment = marked.is_some_and(|rest| spaced(rest) || !row.filled().any(is_number));
        if row.width() == 0 {
            hollow_lines.extend((row.cells.len() > 1).then_some(row.line));
        } else if !comment || (delimiter != b' ' && edge_list::is_header(&row)) {
            rows.push(row);
        }
    }
    Ok(Table { rows, hollow_lines, delimiter })
}

/// The delimiter that yields the most rows that look like data. Earlier ones win ties.
fn likeliest_delimiter(text: &str) -> u8 {
    let head: String = text.split_inclusive('\n').filter(|l| l.trim() != "").take(100).collect();
    let score = |&delimiter: &u8| {
        let rows = records(&head, delimiter).map_while(Result::ok);
        let data = rows.filter(|row| row.filled().any(is_number) || edge_list::is_header(row));
        data.map(|row| row.cells.len().min(3) - 1).sum::<usize>()
    };
    b" ,|;\t".iter().copied().max_by_key(score).unwrap_or(b',')
}

fn records(text: &str, delimiter: u8) -> Box<dyn Iterator<Item = Result<Row, ReadError>> + '_> {
    if delimiter == b' ' {
        let lines = text.lines().enumerate();
        return Box::new(
            lines.map(|(index, line)| Ok(Row { line: index + 1, cells: words(line), cut: 0 })),
        );
    }
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    Box::new(builder.from_reader(text.as_bytes()).into_records().map(|record| {
        let record = record.map_err(|error| invalid("the file", error))?;
        // The position is that of the blank lines before the record.
        let line = record.position().map_or(0, |at| {
            let blanks = text.bytes().skip(at.byte() as usize).take_while(|&byte| byte == b'\n');
            at.line() as usize + blanks.count()
        });
        Ok(Row { line, cells: record.iter().map(tidy).collect(), cut: 0 })
    }))
}

fn tidy(cell: &str) -> String {
    let trimmed =
        cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
    // A space before an opening quote hides the quoting from the CSV reader.
    let quoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    quoted.filter(|_| cell.starts_with(' ')).unwrap_or(trimmed).to_owned()
}

/// Splits at runs of white space outside double quotes.
fn words(line: &str) -> Vec<String> {
    let mut words = Vec::new();
    for (index, part) in line.split('"').enumerate() {
        match index % 2 {
            0 => words.extend(part.split_whitespace().map(str::to_owned)),
            _ => words.push(part.to_owned()),
        }
    }
    words
}
