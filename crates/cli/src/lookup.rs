//! Tables that give nodes a capacity, a minimum or a group.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::Path;

use fw_decomp::Demand;
use fw_decomp::io::{ReadError, Reader};
use unicode_normalization::UnicodeNormalization;

use crate::failure::Failure;
use crate::output::tell;

/// A name this many edits from that of a node without an entry is a misspelling of it.
const MISSPELLING_EDITS: usize = 2;

/// The nodes that a table may name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Rows,
    Columns,
    Both,
}

/// The values of each node that a table names.
pub struct Lookup {
    /// The headings of the values, if there are any.
    pub headings: Vec<String>,
    pub entries: Vec<(usize, Vec<String>)>,
}

/// A name in Unicode form NFC, with single spaces.
pub fn plain(name: &str) -> String {
    Vec::from_iter(String::from_iter(name.nfc()).split_whitespace()).join(" ")
}

fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok()
}

pub fn read(path: &Path, demand: &Demand, side: Side) -> Result<Lookup, Failure> {
    let about = |message: String| Failure::about(path, message);
    let table = crate::input::open_table(path)
        .map_err(ReadError::from)
        .and_then(|file| Reader::new().read_rows(file));
    let mut table = table.map_err(|error| about(error.to_string()))?;
    let (rows, count) = (demand.sides().map_or(0, |sides| sides.0), demand.node_count());
    let (nodes, noun) = match side {
        Side::Rows => (0..rows, "row"),
        Side::Columns => (rows..count, "column"),
        Side::Both => (0..count, "node"),
    };
    let mut named = HashMap::<_, Vec<usize>>::new();
    for node in nodes.clone() {
        let name = if side == Side::Both { demand.name(node) } else { demand.side_name(node) };
        named.entry(plain(&name)).or_default().push(node);
    }
    let nodes_of = |row: &[String], column: usize| named.get(&plain(row.get(column)?));
    // The names are in the first column that has any.
    let width = table.iter().map(Vec::len).max().unwrap_or(0);
    let Some(key) =
        (0..width).find(|&column| table.iter().any(|row| nodes_of(row, column).is_some()))
    else {
        let example = table.last().map_or(String::new(), |row| format!(", such as {:?},", row[0]));
        return Err(about(format!("none of its names{example} is a {noun} of the matrix")));
    };
    let values = |row: &[String]| {
        Vec::from_iter(row.iter().skip(key + 1).chain(&row[..key.min(row.len())]).cloned())
    };
    let listed = HashSet::<usize>::from_iter(
        table.iter().filter_map(|row| nodes_of(row, key)).flatten().copied(),
    );
    let misspelt = |name: &str| misspelt_node(name, demand, nodes.clone(), &listed);

    // A header is unlike the rows below it: it has no node's name, no number, and no value of theirs.
    let mut headings = Vec::new();
    if let [top, body @ ..] = &table[..] {
        let (name, own) = (top.get(key).map_or("", String::as_str), values(top));
        let is_value = |cell: &String| {
            is_number(cell) || body.iter().any(|row| values(row).first() == Some(cell))
        };
        let counts = top
            .iter()
            .filter(|cell| !cell.is_empty())
            .zip(0..)
            .all(|(cell, place)| cell.parse() == Ok(place));
        if nodes_of(top, key).is_none()
            && (counts || !own.first().is_some_and(is_value) && misspelt(name).is_none())
        {
            headings = own;
            table.remove(0);
        }
    }
    let (mut entries, mut unknown) = (Vec::new(), Vec::new());
    for (place, row) in table.iter().enumerate() {
        let name = row.get(key).map_or("", String::as_str);
        if let Some(nodes) = nodes_of(row, key) {
            entries.extend(nodes.iter().map(|&node| (node, values(row))));
            continue;
        }
        match misspelt(name) {
            Some(meant) => {
                return Err(about(format!(
                    "{name:?} is no {noun} of the matrix; did you mean {}?",
                    demand.describe(meant)
                )));
            }
            None if place == 0 && headings.is_empty() && listed.len() < nodes.len() => {
                return Err(about(format!(
                    "{name:?} in its first row is neither a heading nor a {noun} of the matrix"
                )));
            }
            None => unknown.push(name),
        }
    }
    if let Some(example) = unknown.first() {
        let (path, count) = (path.display(), unknown.len());
        tell(format!(
            "warning: {path}: {count} of its names, such as {example:?}, are no {noun} of the matrix"
        ));
    }
    if side == Side::Both {
        refuse_shared_names(demand, &named, &listed).map_err(about)?;
    }
    Ok(Lookup { headings, entries })
}

/// One name may stand for a row and a column only where both sides are the same things.
fn refuse_shared_names(
    demand: &Demand,
    named: &HashMap<String, Vec<usize>>,
    listed: &HashSet<usize>,
) -> Result<(), String> {
    let are_same = named.iter().all(|(name, nodes)| nodes.len() == 2 && !is_number(name));
    let shared = named
        .values()
        .filter(|nodes| nodes.len() > 1 && listed.contains(&nodes[0]))
        .map(|nodes| nodes[0])
        .min();
    match shared.filter(|_| !are_same) {
        Some(node) => Err(format!(
            "{:?} is both a row and a column; pass the file as --row-capacities or --column-capacities",
            demand.name(node)
        )),
        None => Ok(()),
    }
}

/// A node without an entry whose name is nearly this one. Names that differ in a number are other names.
fn misspelt_node(
    name: &str,
    demand: &Demand,
    nodes: Range<usize>,
    listed: &HashSet<usize>,
) -> Option<usize> {
    let digits = |name: &str| String::from_iter(name.chars().filter(char::is_ascii_digit));
    let lower = name.to_lowercase();
    let most = MISSPELLING_EDITS.min(lower.chars().count() / 2);
    nodes.filter(|node| !listed.contains(node)).find(|&node| {
        let other = demand.side_name(node).to_lowercase();
        digits(&other) == digits(&lower) && strsim::damerau_levenshtein(&other, &lower) <= most
    })
}
