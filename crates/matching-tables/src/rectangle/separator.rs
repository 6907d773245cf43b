//! Splits delimited text into cells.

use crate::error::{Error, invalid};
use crate::number::{is_amount, is_number};
use crate::options::Options;
use crate::table::{Row, Table, trimmed};
use crate::words;

/// The delimiter is chosen on this many lines.
const SAMPLE_LINES: usize = 100;

pub(crate) fn split(text: &str, options: &Options) -> Result<Table, Error> {
    let first = text.lines().next().unwrap_or("").trim_matches('"');
    let delimiter = match first.as_bytes() {
        [b's', b'e', b'p', b'=', stated] => *stated,
        _ => likeliest_delimiter(text, options),
    };
    let mut table = Table { delimiter: Some(delimiter), ..Table::default() };
    let mut ruled = false;
    for row in records(text, delimiter) {
        let mut row = row?;
        if row.cells.iter().filter(|cell| matches!(cell.as_str(), "..." | "…" | "⋮")).count() > 1
        {
            let cause = "the print-out leaves out entries (\"...\"); save the whole table";
            return Err(invalid(row.place(0), cause));
        }
        if row.width() == 0 {
            if row.cells.len() > 1 {
                table.hollow_lines.push(row.line);
            }
        } else if is_rule(&row) {
            ruled = true;
            table.has_header = table.has_header.or((table.rows.len() == 1
                && table.rows[0].filled().count() > 1
                && delimiter == b'|')
                .then_some(true));
        } else if !is_comment(&row, delimiter) {
            if !is_row_count(&row) {
                table.rows.push(row);
            }
        } else if delimiter != b' ' {
            if words::is_header(&row) {
                table.rows.push(row);
            }
        } else if table.rows.is_empty() && is_commented_header(&row) {
            row.cells.remove(0);
            table.rows.push(row);
        }
    }
    if ruled && delimiter == b'|' {
        drop_outer_bars(&mut table.rows);
    }
    if table.is_spaced() {
        restore_corner(&mut table.rows, text);
    }
    Ok(table)
}

fn is_comment(row: &Row, delimiter: u8) -> bool {
    let start = row.cell(0);
    let marked = start.strip_prefix(['#', '%']).or_else(|| start.strip_prefix("sep="));
    // `#1` is a fine name for a node, so a mark needs a space after it or no number beside it.
    let spaced = |rest: &str| rest.starts_with(' ') || (rest.is_empty() && delimiter == b' ');
    marked.is_some_and(|rest| spaced(rest) || !row.filled().any(is_number))
}

/// A comment of just the three headings, as NumPy writes one. Any other may be a sentence.
fn is_commented_header(row: &Row) -> bool {
    row.cell(0) == "#"
        && row.cells.len() == 4
        && words::is_header(row)
        && row.filled().filter(|cell| words::amount_rank(cell).is_some()).count() == 1
}

/// The line under a header in Markdown, or in a database's print-out.
fn is_rule(row: &Row) -> bool {
    let is_line = |cell: &str| {
        cell.chars().all(|c| "-=:+| ".contains(c))
            && ["--", "==", ":-", "-:"].iter().any(|part| cell.contains(part))
    };
    row.filled().all(is_line)
}

/// `(5 rows)` or `[5 rows x 3 columns]`.
fn is_row_count(row: &Row) -> bool {
    let is_end = |cell: &str| ["rows)", "row)", "columns]"].iter().any(|end| cell.ends_with(end));
    row.cell(0).starts_with(['(', '[']) && row.filled().last().is_some_and(is_end)
}

fn drop_outer_bars(rows: &mut [Row]) {
    let is_barred = |row: &Row| row.cell(0).is_empty() && row.width() < row.cells.len();
    if rows.iter().all(|row| is_barred(row) || row.cells.len() == 1) {
        for row in rows.iter_mut().filter(|row| is_barred(row)) {
            row.cells.pop();
            row.cells.remove(0);
        }
    }
}

/// A printed matrix shows its empty corner only by an indent.
fn restore_corner(rows: &mut [Row], text: &str) {
    let is_indented =
        |row: &Row| text.lines().nth(row.line - 1).is_some_and(|line| line.starts_with(' '));
    let [top, next, ..] = rows else { return };
    if top.cells.len() + 1 == next.cells.len()
        && next.is_numeric_from(1)
        && is_indented(top)
        && !is_indented(next)
    {
        top.cells.insert(0, String::new());
    }
}

/// The delimiter that gives the best rectangle. Spaces are taken only if no other gives one.
fn likeliest_delimiter(text: &str, options: &Options) -> u8 {
    let is_content = |line: &&str| !line.trim().is_empty() && !line.starts_with("# ");
    let head: String = text.split_inclusive('\n').filter(is_content).take(SAMPLE_LINES).collect();
    let rows = |delimiter| Vec::from_iter(records(&head, delimiter).map_while(Result::ok));
    let has_amount = |row: &&Row| row.cells.len() > 1 && row.filled().any(is_amount);
    let split = |rows: &[Row]| rows.iter().filter(|row| row.cells.len() > 1).count();
    // A decimal comma splits rows too, but leaves fewer cells. Later delimiters win ties.
    let score = |&delimiter: &u8| {
        let rows = rows(delimiter);
        let data = rows.iter().filter(|row| has_amount(row) || words::is_header(row));
        (data.map(|row| row.cells.len().min(3) - 1).sum::<usize>(), split(&rows))
    };
    let best = b",|;\t".iter().copied().max_by_key(score).unwrap_or(b',');
    let (parted, spaced) = (rows(best), rows(b' '));
    let amounts = spaced.iter().filter(has_amount).count();
    // A quoted label with line breaks makes several lines of one row.
    let lines = parted.len().min(if amounts > 0 { amounts } else { split(&spaced) });
    let is_rectangle = 2 * split(&parted) > lines;
    // `A B 0,5` is no table of a name and a number.
    let is_cut = |row: &Row| row.cell(0).contains(char::is_whitespace) && is_number(row.cell(1));
    let is_too_narrow = !options.is_lookup
        && parted.iter().all(|row| row.cells.len() == 1 || (row.cells.len() == 2 && is_cut(row)))
        && parted.iter().filter(has_amount).count() <= amounts
        && spaced.iter().filter(has_amount).all(|row| row.cells.len() > 2);
    if (is_rectangle && !is_too_narrow) || split(&spaced) == 0 { best } else { b' ' }
}

fn records(text: &str, delimiter: u8) -> Box<dyn Iterator<Item = Result<Row, Error>> + '_> {
    if delimiter == b' ' {
        let lines = text.lines().enumerate();
        return Box::new(lines.map(|(index, line)| Ok(Row::new(index + 1, split_words(line)))));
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
        Ok(Row::new(line, record.iter().map(tidy)))
    }))
}

fn tidy(cell: &str) -> String {
    let trimmed = trimmed(cell);
    // A space before an opening quote hides the quoting from the CSV reader.
    let quoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    quoted.filter(|_| cell.starts_with(' ')).unwrap_or(trimmed).to_owned()
}

/// Splits at runs of white space outside double quotes.
fn split_words(line: &str) -> Vec<String> {
    let mut words = Vec::new();
    for (index, part) in line.split('"').enumerate() {
        match index % 2 {
            0 => words.extend(part.split_whitespace().map(str::to_owned)),
            _ => words.push(part.to_owned()),
        }
    }
    words
}
