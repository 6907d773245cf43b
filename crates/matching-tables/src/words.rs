//! What the words in a header or a label mean.

use crate::number::is_number;
use crate::table::Row;

/// A list of words, with spaces between them.
struct Words(&'static str);

impl Words {
    fn iter(&self) -> impl Iterator<Item = &'static str> {
        self.0.split_whitespace()
    }

    fn has(&self, word: &str) -> bool {
        self.iter().any(|own| own == word)
    }
}

/// These two are in order of preference.
const SOURCES: Words = Words("source from src origin sender seller node1 nodea site1 exporter row");
const TARGETS: Words = Words(
    "target to dst dest destination receiver buyer node2 nodeb site2 sink importer col column",
);
const AMOUNTS: Words = Words(
    "value amount duration traffic volume flow w bytes octets score hours minutes chance \
    probability quantity load",
);
const COSTS: Words = Words("cost price distance");
const MEANS: Words =
    Words("mean average avg mittel mittelwert durchschnitt moyenne media promedio");
const TIMES: Words = Words("time timestamp date datetime ts epoch year month hour");
const INDEXES: [&str; 4] = ["", "index", "id", "no"];
const UNITS: Words = Words("unit units uom");
const TOTALS: Words =
    Words("total totals all sum sums subtotal margin summe gesamt totale totaal somme σ");
/// What programs put before the number of a column that has no name.
const COUNTER_PREFIXES: [&str; 6] = ["", "v", "x", "var", "column", "unnamed"];

/// Only the letters and digits, in lower case.
pub(crate) fn letters(cell: &str) -> String {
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
fn headed(header: &Row, words: &Words) -> Vec<usize> {
    let heads: Vec<String> = header.cells.iter().map(|cell| simple(cell)).collect();
    words.iter().filter_map(|word| heads.iter().position(|head| is_word(head, word))).collect()
}

/// The pairs of usable columns that the header calls a source and a target. There are several only
/// if it has several pairs such as `src_ip` and `dst_ip`.
pub(crate) fn ends(header: &Row, usable: impl Fn(usize) -> bool) -> Vec<[usize; 2]> {
    let first = |words: &Words| headed(header, words).into_iter().find(|&column| usable(column));
    // A `v` is a node only beside a `u`. Elsewhere it is a value.
    if let Some((source, target)) =
        first(&SOURCES).zip(first(&TARGETS)).or(first(&Words("u")).zip(first(&Words("v"))))
    {
        return vec![[source, target]];
    }
    let subjects = |words: &Words| {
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

/// Whether the row names a source and a target, and has no number.
pub(crate) fn is_header(row: &Row) -> bool {
    !row.filled().any(is_number) && !are_labels(row) && !ends(row, |_| true).is_empty()
}

/// Nodes may well be called "u", "v" and "w", as the labels of a matrix.
pub(crate) fn are_labels(row: &Row) -> bool {
    let is_letter = |cell: &str| cell.len() == 1;
    let are_letters = |ends: &[usize; 2]| ends.iter().all(|&end| is_letter(row.cell(end)));
    row.cell(0).is_empty()
        && ends(row, |_| true).iter().all(are_letters)
        && row.filled().filter(|cell| amount_rank(cell).is_some()).all(is_letter)
}

/// How surely a heading names the amount of a pair, the surest last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum AmountRank {
    Share,
    Other,
    Demand,
    Weight,
}

pub(crate) fn amount_rank(heading: &str) -> Option<AmountRank> {
    match &*simple(heading) {
        "weight" => Some(AmountRank::Weight),
        "demand" => Some(AmountRank::Demand),
        "share" | "fraction" => Some(AmountRank::Share),
        word => (AMOUNTS.has(word) || COSTS.has(word)).then_some(AmountRank::Other),
    }
}

pub(crate) fn is_cost(heading: &str) -> bool {
    COSTS.has(&simple(heading))
}

pub(crate) fn is_mean(label: &str) -> bool {
    MEANS.has(&letters(label))
}

pub(crate) fn is_time(heading: &str) -> bool {
    TIMES.has(&simple(heading))
}

pub(crate) fn is_index(heading: &str) -> bool {
    let word = letters(heading);
    INDEXES.contains(&&*word) || word.starts_with("unnamed0")
}

/// Whether a column of numbers under this heading names or dates its rows, and holds no amounts.
pub(crate) fn is_identifier(heading: &str) -> bool {
    let head = letters(heading);
    let is_id = ["_id", " id", "_ID", " ID", "Id"].iter().any(|end| heading.ends_with(end));
    // An edge list's time may well be how long a pair needs.
    is_id
        || (!head.is_empty() && is_index(heading) && heading != "NO")
        || (is_time(heading) && head != "time")
}

pub(crate) fn is_unit(heading: &str) -> bool {
    UNITS.has(&simple(heading))
}

/// Whether the cell could stand above the row labels of a matrix, and is hardly a node.
pub(crate) fn is_corner(cell: &str) -> bool {
    let head = simple(cell);
    let mut words = SOURCES.iter().chain(TARGETS.iter()).chain(["node", "site", "name", "port"]);
    is_index(cell)
        || cell.contains('\\')
        || words.any(|word| {
            word.len() > 1
                && head.starts_with(word)
                && !head.ends_with(|c: char| c.is_ascii_digit())
        })
}

pub(crate) fn is_total(label: &str) -> bool {
    // Cheap, since it is asked of every name in a long list.
    if !label.contains(['l', 'L', 'm', 'M', 'Σ']) {
        return false;
    }
    let label = label.to_lowercase();
    let words: Vec<&str> =
        label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    match words[..] {
        [word] => TOTALS.has(word),
        [first, second] => {
            [first, second].iter().any(|word| ["total", "totals", "sum"].contains(word))
        }
        _ => false,
    }
}

/// Whether the labels only count from 0 or 1, as `V1`, `V2` or `[,1]`, `[,2]` do.
pub(crate) fn is_counter<'a>(labels: impl IntoIterator<Item = &'a str>) -> bool {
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
pub(crate) fn is_series<'a>(labels: impl IntoIterator<Item = &'a str>) -> bool {
    let stem = |label: &'a str| {
        Some(label.trim_end_matches(|c: char| c.is_ascii_digit()))
            .filter(|stem| stem.len() < label.len())
    };
    let mut stems = labels.into_iter().map(stem);
    stems.next().flatten().is_some_and(|first| stems.all(|stem| stem == Some(first)))
}
