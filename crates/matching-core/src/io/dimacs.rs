//! Graphs in the DIMACS format: `p edge NODES EDGES`, and then `e U V` or `e U V WEIGHT`.

use matching_tables::Place;

use super::entries::{Entries, Entry};
use super::error::{ReadError, invalid};
use super::rules::Rules;
use crate::Note;

const GRAPHS: [&str; 3] = ["edge", "edges", "col"];
/// Their numbers are lengths, capacities or variables, and none is a demand.
const OTHER_PROBLEMS: [&str; 5] = ["sp", "max", "min", "asn", "cnf"];
/// Lines that describe nodes, or how the graph was generated.
const ASIDES: [&str; 4] = ["n", "d", "v", "x"];

/// `None` if the first line that is no comment states no problem.
pub(super) fn parse(text: &str, rules: &Rules) -> Option<Result<Entries, ReadError>> {
    let lines = text.lines().enumerate().map(|(index, line)| (Place::Line(index + 1), line.trim()));
    let mut lines =
        lines.filter(|(_, line)| !line.is_empty() && !line.starts_with(['c', 'C', '#', '%']));
    let (place, problem) = lines.next()?;
    let problem = problem.to_lowercase();
    let ["p", kind, nodes, edges, ..] = Vec::from_iter(problem.split_whitespace())[..] else {
        return None;
    };
    let (nodes, edges) = (nodes.parse().ok()?, edges.parse().ok()?);
    if OTHER_PROBLEMS.contains(&kind) {
        let cause = format!("it is a DIMACS problem of the kind {kind:?}; only \"p edge\" is read");
        return Some(Err(invalid(place, cause)));
    }
    GRAPHS.contains(&kind).then(|| graph(lines, nodes, edges, rules))
}

fn graph<'a>(
    lines: impl Iterator<Item = (Place, &'a str)>,
    nodes: usize,
    claimed_edges: usize,
    rules: &Rules,
) -> Result<Entries, ReadError> {
    let (mut pairs, mut is_weighted, mut asides) = (Vec::new(), None, 0);
    for (place, line) in lines {
        let (u, v, weight) = match Vec::from_iter(line.split_whitespace())[..] {
            ["e" | "E", u, v] => (u, v, None),
            ["e" | "E", u, v, weight] => (u, v, Some(weight)),
            [kind, ..] if ASIDES.contains(&kind) => {
                asides += 1;
                continue;
            }
            _ => return Err(invalid(place, "expected \"e\", two nodes and perhaps a weight")),
        };
        if *is_weighted.get_or_insert(weight.is_some()) != weight.is_some() {
            return Err(invalid(place, "some edges have a weight, and others have none"));
        }
        // The format counts from 1, but some programs write it from 0.
        let node = |word: &str| {
            let node = word.parse::<usize>().ok().filter(|&node| node <= nodes);
            node.ok_or_else(|| invalid(place, format!("{word:?} is not a node from 1 to {nodes}")))
        };
        let word = weight.unwrap_or("1");
        let weight = word.parse::<f64>().ok().filter(|weight| weight.is_finite());
        let weight =
            weight.ok_or_else(|| invalid(place, format!("{word:?} is not a finite number")))?;
        pairs.push(Entry { u: node(u)?, v: node(v)?, weight, place });
    }

    let found = pairs.len();
    let mut entries = Entries::of_numbered_pairs(pairs, "DIMACS graph", rules);
    entries.is_simple = true;
    if is_weighted == Some(false) {
        entries.notes.push(Note::new("no edge has a weight, so each counts 1"));
    }
    // Files differ in whether they list, and whether they count, an edge in both directions.
    if ![found, 2 * found, found / 2].contains(&claimed_edges) {
        let text = format!("{claimed_edges} edges are claimed, but {found} follow");
        entries.notes.push(Note::warning(text));
    }
    if entries.rows.is_none() && entries.nodes < nodes {
        let lone = nodes - entries.nodes;
        entries.notes.push(Note::new(format!("nodes without an edge were left out: {lone}")));
    }
    if asides > 0 {
        entries.notes.push(Note::new(format!("lines that are no edges were skipped: {asides}")));
    }
    Ok(entries)
}
