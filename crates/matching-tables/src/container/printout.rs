//! Values as a program prints them: NumPy and MATLAB arrays, and NetworkX edge lists.

use indexmap::IndexSet;

use crate::error::{Error, Place, invalid};
use crate::number::is_number;
use crate::table::{Row, Table};

/// `None` if the text is no such print-out.
pub(crate) fn table(text: &str) -> Option<Result<Table, Error>> {
    bracketed(text).map(array).or_else(|| attributed(text))
}

fn array(rows: Vec<Row>) -> Result<Table, Error> {
    let width = rows.first().map_or(0, |row| row.cells.len());
    for row in &rows {
        if row.filled().any(|cell| cell == "...") {
            return Err(
                row.fault("the print-out leaves out entries (\"...\"); save the whole array")
            );
        }
        if row.cells.len() != width {
            return Err(row.fault(format!("this row has {} entries, not {width}", row.cells.len())));
        }
    }
    let is_array = rows
        .iter()
        .flat_map(Row::filled)
        .all(|cell| is_number(cell) || cell.parse::<f64>().is_ok());
    // Several rows may share a line.
    let rows =
        rows.into_iter().enumerate().map(|(index, row)| Row::new(index + 1, row.cells)).collect();
    Ok(Table { rows, is_array, has_header: is_array.then_some(false), ..Table::default() })
}

/// The rows of `A = [1 2; 3 4];`, `array([[1, 2], [3, 4]], dtype=int8)` or `[('a', 'b', 1)]`.
fn bracketed(text: &str) -> Option<Vec<Row>> {
    let is_comment =
        |line: &&str| line.trim_start().starts_with(['#', '%']) || line.trim().is_empty();
    let skipped: usize = text.split_inclusive('\n').take_while(is_comment).map(str::len).sum();
    let (before, rest) = text[skipped..].split_once('[')?;
    let (inside, after) = rest.rsplit_once(']')?;
    let opens = before.trim().is_empty() || before.trim_end().ends_with(['=', '(']);
    let is_code =
        before.chars().all(|c| c.is_alphanumeric() || c.is_whitespace() || "_.=(".contains(c));
    let after = after.trim().trim_end_matches(';');
    if !opens || !is_code || !(after.is_empty() || before.contains('(') && after.ends_with(')')) {
        return None;
    }
    let is_nested = inside.trim_start().starts_with(['[', '(']);
    let mut line = 1 + text[..skipped + before.len()].matches('\n').count();
    let (mut rows, mut cells, mut cell) = (Vec::new(), Vec::new(), String::new());
    let (mut depth, mut quote) = (0, None);
    for c in inside.chars().chain([';']) {
        match c {
            _ if quote == Some(c) => quote = None,
            _ if quote.is_some() => cell.push(c),
            '\'' | '"' => quote = Some(c),
            '{' => return None,
            '[' | '(' if depth == 0 && is_nested => depth = 1,
            '[' | '(' => return None,
            ']' | ')' if depth == 0 => return None,
            ']' | ')' | ';' | ',' => {}
            _ if !c.is_whitespace() => cell.push(c),
            _ => {}
        }
        let ends_row = quote.is_none() && (matches!(c, ']' | ')' | ';') || c == '\n' && !is_nested);
        if quote.is_none() && (ends_row || c == ',' || c.is_whitespace()) && !cell.is_empty() {
            cells.push(std::mem::take(&mut cell));
        }
        if ends_row && !cells.is_empty() {
            rows.push(Row::new(line, std::mem::take(&mut cells)));
        }
        depth -= usize::from(ends_row && c != ';' && c != '\n');
        line += usize::from(c == '\n');
    }
    (quote.is_none() && depth == 0).then_some(rows)
}

/// The most attributes that an edge list may have, since each becomes a column.
const MAX_ATTRIBUTES: usize = 256;

/// The lines `A B {'weight': 0.5}` as a table with a column for each attribute.
fn attributed(text: &str) -> Option<Result<Table, Error>> {
    let lines = text.lines().enumerate().map(|(index, line)| (index + 1, line.trim()));
    let (mut keys, mut edges) = (IndexSet::new(), Vec::new());
    for (line, text) in lines.filter(|(_, text)| !text.is_empty() && !text.starts_with('#')) {
        let (nodes, attributes) = text.strip_suffix('}')?.split_once('{')?;
        let separator = nodes.chars().last().filter(|c| ",;\t| ".contains(*c))?;
        let nodes: Vec<&str> = outside_brackets(nodes, separator).collect();
        if nodes.len() != 2 {
            return Some(Err(invalid(
                Place::Line(line),
                "expected two names before the attributes; a name may not hold the separator",
            )));
        }
        let mut values = Vec::new();
        for attribute in outside_brackets(attributes, ',') {
            let (key, value) = attribute.split_once(':')?;
            // NumPy 2 prints its numbers as `np.float64(0.5)`.
            let value = value
                .trim()
                .strip_prefix("np.")
                .and_then(|call| call.strip_suffix(')')?.split_once('('))
                .map_or(value, |call| call.1);
            values.push((keys.insert_full(unquoted(key)).0, unquoted(value)));
        }
        edges.push((line, nodes, values));
    }
    if edges.is_empty() || keys.len() > MAX_ATTRIBUTES {
        return None;
    }
    let mut rows = vec![Row::new(
        edges[0].0,
        ["source", "target"].iter().chain(&keys).map(|&key| key.to_owned()),
    )];
    rows[0].made_up = vec![0, 1];
    for (line, mut cells, values) in edges {
        // Not empty, which would be read as 0 where NetworkX takes 1.
        cells.resize(2 + keys.len(), "None");
        for (key, value) in values {
            cells[2 + key] = value;
        }
        rows.push(Row::new(line, cells.into_iter().map(str::to_owned)));
    }
    Some(Ok(Table { rows, has_header: Some(true), ..Table::default() }))
}

fn unquoted(text: &str) -> &str {
    text.trim().trim_matches(['\'', '"'])
}

/// The parts between separators that stand outside brackets and quotes.
fn outside_brackets(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let (mut depth, mut quoted, mut before) = (0usize, false, ' ');
    let parts = text.split(move |c: char| {
        match c {
            // Within a word it is an apostrophe.
            '\'' if quoted || !before.is_alphanumeric() => quoted = !quoted,
            '(' | '[' | '{' if !quoted => depth += 1,
            ')' | ']' | '}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        before = c;
        c == separator && depth == 0 && !quoted
    });
    parts.map(str::trim).filter(|part| !part.is_empty())
}
