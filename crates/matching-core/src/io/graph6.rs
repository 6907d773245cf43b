//! Graphs in graph6, one on each line: the number of nodes and then a bit for each pair, six bits
//! to a character.

use matching_tables::Place;

use super::entries::{Entries, Entry};
use super::error::{self, ReadError, ambiguous, invalid};
use super::rules::Rules;

const HEADER: &str = ">>graph6<<";
/// The characters for 0 and for 63.
const LOWEST: u8 = b'?';
const HIGHEST: u8 = b'~';
const BITS: usize = 6;

/// One line, whose `bits` are as many as its nodes need.
struct Packed<'a> {
    nodes: usize,
    bits: &'a [u8],
}

impl<'a> Packed<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let (digits, bits) = match line.as_bytes() {
            bytes if !is_encoded(bytes) => return None,
            [HIGHEST, HIGHEST, rest @ ..] => rest.split_at_checked(6)?,
            [HIGHEST, rest @ ..] => rest.split_at_checked(3)?,
            bytes => bytes.split_at_checked(1)?,
        };
        let nodes = digits.iter().fold(0, |size, digit| size << BITS | u64::from(digit - LOWEST));
        let graph = Self { nodes: usize::try_from(nodes).ok()?, bits };
        let pairs = graph.nodes.checked_mul(graph.nodes.saturating_sub(1))? / 2;
        let is_whole = bits.len() == pairs.div_ceil(BITS)
            && !(pairs..bits.len() * BITS).any(|padding| graph.is_set(padding));
        is_whole.then_some(graph)
    }

    fn is_set(&self, bit: usize) -> bool {
        (self.bits[bit / BITS] - LOWEST) >> (BITS - 1 - bit % BITS) & 1 == 1
    }
}

fn is_encoded(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| (LOWEST..=HIGHEST).contains(byte))
}

/// The lines that hold something, each without any header.
fn lines(text: &str) -> impl Iterator<Item = (Place, &str)> {
    let lines = text.lines().map(|line| line.trim().trim_start_matches(HEADER)).zip(1..);
    lines.filter(|(line, _)| !line.is_empty()).map(|(line, number)| (Place::Line(number), line))
}

/// Whether the text says that it is graph6, or starts with a graph and has no other characters.
fn is_graph6(text: &str) -> bool {
    let starts_well = lines(text).next().is_some_and(|(_, line)| Packed::of(line).is_some());
    text.trim_start().starts_with(HEADER)
        || (starts_well && lines(text).all(|(_, line)| is_encoded(line.as_bytes())))
}

/// `None` for any other text.
pub(super) fn parse(text: &str, rules: &Rules) -> Option<Result<Entries, ReadError>> {
    if !is_graph6(text) {
        return refuse_relatives(text).map(Err);
    }
    let graphs = Vec::from_iter(lines(text));
    let count = graphs.len();
    Some(match (&rules.table.sheet, &graphs[..]) {
        (_, []) => Err(invalid("the file", "no graph follows its header")),
        (None, &[only]) => graph(only, None, rules),
        (None, _) => {
            let cause = format!("it holds the graphs 1 to {count}");
            Err(ambiguous("the file", cause, error::INSTANCE))
        }
        (Some(wanted), _) => match wanted.parse().ok().filter(|at| (1..=count).contains(at)) {
            Some(number) => graph(graphs[number - 1], Some(number), rules),
            None => Err(invalid("the instance", format!("{wanted:?} is not one of 1 to {count}"))),
        },
    })
}

/// Each graph of a file that holds several, and none for any other text.
pub(super) fn collection<'a>(
    text: &'a str,
    rules: &'a Rules,
) -> Option<impl Iterator<Item = Result<Entries, ReadError>> + 'a> {
    let are_several = is_graph6(text) && lines(text).nth(1).is_some();
    are_several.then(|| lines(text).zip(1..).map(|(line, at)| graph(line, Some(at), rules)))
}

fn graph(
    (place, line): (Place, &str),
    number: Option<usize>,
    rules: &Rules,
) -> Result<Entries, ReadError> {
    let packed = Packed::of(line)
        .ok_or_else(|| invalid(place, "this is no whole graph in graph6; it may be cut short"))?;
    let pairs = (0..packed.nodes).flat_map(|v| (0..v).map(move |u| (u, v)));
    let mut cells = Vec::new();
    for (_, (u, v)) in pairs.enumerate().filter(|&(bit, _)| packed.is_set(bit)) {
        cells.extend([(u, v), (v, u)].map(|(u, v)| Entry { u, v, weight: 1.0, place }));
    }
    let entries = Entries::from_matrix((packed.nodes, packed.nodes), cells, rules)?;
    let id = number.map(|number| number.to_string());
    Ok(Entries { what: "graph6".into(), id, ..entries })
}

/// The two formats of this family that are not read.
fn refuse_relatives(text: &str) -> Option<ReadError> {
    let (place, line) = lines(text).next()?;
    let is_one = |name: &str, mark: char| {
        line.starts_with(&format!(">>{name}<<"))
            || line.strip_prefix(mark).is_some_and(|rest| is_encoded(rest.as_bytes()))
                && !line.contains('|')
    };
    let (name, _) = [("sparse6", ':'), ("digraph6", '&')]
        .into_iter()
        .find(|&(name, mark)| is_one(name, mark))?;
    Some(invalid(place, format!("it is {name}, which is not read; save it as graph6")))
}
