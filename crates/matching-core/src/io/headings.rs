//! What the words in a header or a label mean.

use super::number::is_number;
use super::table::Row;

/// Each list is in order of preference.
const SOURCES: [&str; 11] = [
    "source", "from", "src", "origin", "sender", "seller", "node1", "nodea", "site1", "exporter",
    "row",
];
const TARGETS: [&str; 14] = [
    "target",
    "to",
    "dst",
    "dest",
    "destination",
    "receiver",
    "buyer",
    "node2",
    "nodeb",
    "site2",
    "sink",
    "importer",
    "col",
    "column",
];
const WEIGHTS: [&str; 13] = [
    "weight", "demand", "value", "amount", "share", "fraction", "duration", "traffic", "volume",
    "flow", "w", "bytes", "octets",
];
const TIMES: [&str; 9] =
    ["time", "timestamp", "date", "datetime", "ts", "epoch", "year", "month", "hour"];
const INDEXES: [&str; 5] = ["", "index", "id", "unnamed0", "no"];
const UNITS: [&str; 3] = ["unit", "units", "uom"];
const TOTALS: [&str; 13] = [
    "total", "totals", "all", "sum", "sums", "subtotal", "margin", "summe", "gesamt", "totale",
    "totaal", "somme", "σ",
];
/// What programs put before the number of a column that has no name.
const COUNTER_PREFIXES: [&str; 6] = ["", "v", "x", "var", "column", "unnamed"];

/// Only the letters and digits, in lower case.
pub(super) fn letters(cell: &str) -> String {
    cell.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

/// As `letters`, without any "(unit)".
fn simple(cell: &str) -> String {
    letters(cell.split(['(', '[']).next().unwrap_or(""))
}

fn is_word(head: &str, word: &str) -> bool {
    head.strip_prefix(word).is_some_and(|rest| ["", "node", "site", "id", "name"].contains(&rest))
}

/// The columns that one of the words heads, in the order of the words.
fn headed(header: &Row, words: &[&str]) -> Vec<usize> {
    let heads: Vec<String> = header.cells.iter().map(|cell| simple(cell)).collect();
    words.iter().filter_map(|word| heads.iter().position(|head| is_word(head, word))).collect()
}

/// The pairs of usable columns that the header calls a source and a target. There are several only
/// if it has several pairs such as `src_ip` and `dst_ip`.
pub(super) fn ends(header: &Row, usable: impl Fn(usize) -> bool) -> Vec<[usize; 2]> {
    let first = |words: &[&str]| headed(header, words).into_iter().find(|&column| usable(column));
    // A `v` is a node only beside a `u`. Elsewhere it is a value.
    if let Some((source, target)) =
        first(&SOURCES).zip(first(&TARGETS)).or(first(&["u"]).zip(first(&["v"])))
    {
        return vec![[source, target]];
    }
    let subjects = |words: &[&str]| {
        let mut found = std::collections::BTreeMap::new();
        for (column, cell) in header.cells.iter().enumerate().filter(|(at, _)| usable(*at)) {
            let head = simple(cell);
            for word in words.iter().filter(|word| word.len() > 1) {
                if let Some(subject) = head.strip_prefix(word).or(head.strip_suffix(word)) {
                    found.entry(subject.to_owned()).or_insert(column);
                }
            }
        }
        found
    };
    let targets = subjects(&TARGETS);
    let mut pairs = Vec::new();
    for (subject, source) in subjects(&SOURCES) {
        // `src1` and `dst1` are nodes, not headings.
        if let Some(&target) =
            targets.get(&subject).filter(|_| subject.contains(char::is_alphabetic))
        {
            pairs.push((subject, [source, target]));
        }
    }
    // Beside addresses, ports are those of a transport protocol.
    if pairs.len() > 1 {
        pairs.retain(|(subject, _)| subject != "port");
    }
    pairs.into_iter().map(|(_, pair)| pair).collect()
}

/// Whether the row names a source and a target.
pub(super) fn is_header(row: &Row) -> bool {
    if row.filled().any(is_number) {
        return false;
    }
    // Nodes may well be called "u" and "v", as the labels of a matrix.
    let is_labels = |ends: &[usize; 2]| {
        row.cell(0).is_empty()
            && ends.iter().all(|&end| row.cell(end).len() == 1)
            && weights(row).iter().all(|&at| row.cell(at).len() == 1)
    };
    ends(row, |_| true).iter().any(|ends| !is_labels(ends))
}

/// The columns that the header calls weights: one, unless none clearly wins.
pub(super) fn weights(header: &Row) -> Vec<usize> {
    let mut columns = headed(header, &WEIGHTS);
    let plain = !headed(header, &WEIGHTS[..2]).is_empty();
    // A log of flows has both a duration and a size.
    if plain || headed(header, &["bytes", "octets"]).is_empty() {
        columns.truncate(1);
    }
    columns
}

pub(super) fn is_time(heading: &str) -> bool {
    TIMES.contains(&&*simple(heading))
}

pub(super) fn is_index(heading: &str) -> bool {
    INDEXES.contains(&&*letters(heading))
}

/// Whether a column of numbers under this heading names or dates its rows, and holds no amounts.
pub(super) fn is_identifier(heading: &str) -> bool {
    let head = letters(heading);
    let is_id = ["_id", " id", "_ID", " ID", "Id"].iter().any(|end| heading.ends_with(end));
    // An edge list's time may well be how long a pair needs.
    is_id
        || head.starts_with("unnamed0")
        || (!head.is_empty() && is_index(heading) && heading != "NO")
        || (is_time(heading) && head != "time")
}

pub(super) fn is_unit(heading: &str) -> bool {
    UNITS.contains(&&*simple(heading))
}

/// Whether the cell could stand above the row labels of a matrix, and is hardly a node.
pub(super) fn is_corner(cell: &str) -> bool {
    let head = simple(cell);
    let words = [&SOURCES[..], &TARGETS[..], &["node", "site", "name", "port"]].concat();
    is_index(cell)
        || cell.contains('\\')
        || words.iter().any(|word| {
            word.len() > 1
                && head.starts_with(word)
                && !head.ends_with(|c: char| c.is_ascii_digit())
        })
}

pub(super) fn is_total(label: &str) -> bool {
    // Cheap, since it is asked of every name in a long list.
    if !label.contains(['l', 'L', 'm', 'M', 'Σ']) {
        return false;
    }
    let label = label.to_lowercase();
    let words: Vec<&str> =
        label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    match words[..] {
        [word] => TOTALS.contains(&word),
        [first, second] => {
            [first, second].iter().any(|word| ["total", "totals", "sum"].contains(word))
        }
        _ => false,
    }
}

/// Whether the labels only count from 0 or 1, as `V1`, `V2` or `[,1]`, `[,2]` do.
pub(super) fn is_counter<'a>(labels: impl IntoIterator<Item = &'a str>) -> bool {
    let mut expected = None;
    for label in labels {
        let label = if is_number(label) { label.to_owned() } else { letters(label) };
        let number = COUNTER_PREFIXES
            .iter()
            .find_map(|prefix| label.strip_prefix(prefix)?.parse::<usize>().ok());
        match number {
            Some(number) if expected.map_or(number <= 1, |next| number == next) => {
                expected = Some(number + 1)
            }
            _ => return false,
        }
    }
    expected.is_some()
}

/// Whether the labels differ only in a number at their ends, as `port1` and `port2` do.
pub(super) fn is_series<'a>(labels: impl IntoIterator<Item = &'a str>) -> bool {
    let stem = |label: &'a str| {
        Some(label.trim_end_matches(|c: char| c.is_ascii_digit()))
            .filter(|stem| stem.len() < label.len())
    };
    let mut stems = labels.into_iter().map(stem);
    stems.next().flatten().is_some_and(|first| stems.all(|stem| stem == Some(first)))
}
