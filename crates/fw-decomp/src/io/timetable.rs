//! The schedule as a spreadsheet.

use std::collections::HashMap;

use crate::{Cover, Demand, Matching, Schedule};

const COLUMNS: [&str; 5] = ["slot", "start", "end", "from", "to"];
/// A row is not split where one part would be less than this share of its pair's time.
const LEAST_PART: f64 = 1e-10;

/// CSV with one row per connection: `slot,start,end,from,to`. Slots count from 1, and times are in
/// the units of [`Demand::horizon`], to 12 significant digits. A matrix also gets `row,column`:
/// the places of the two ends in it, from 0. Where a reader added up both directions of a pair, each
/// gets its own part of the pair's time, the first direction first.
pub fn timetable(demand: &Demand, schedule: &Schedule) -> String {
    let (mut terms, mut elapsed) = (Vec::new(), 0.0);
    for term in schedule.terms() {
        let times = [elapsed, elapsed + term.weight()].map(|share| share * demand.horizon());
        terms.push((times, None, term.matching()));
        elapsed += term.weight();
    }
    table(demand, None, terms)
}

/// As [`timetable`], with a last column `switch`. Each start is after its term's delay.
pub fn cover_timetable(demand: &Demand, cover: &Cover) -> String {
    let terms = cover.terms().iter();
    let terms = terms.map(|t| ([t.start, t.start + t.duration], Some(t.switch), &t.matching));
    table(demand, Some("switch"), terms.collect())
}

/// A term's start and end, its switch if that has a column, and its pairs.
type TimedTerm<'a> = ([f64; 2], Option<usize>, &'a Matching);

/// The time at which a pair starts to run in its second direction, for each slot in which it does.
fn turning_times(
    demand: &Demand,
    terms: &[TimedTerm<'_>],
) -> HashMap<(usize, (usize, usize)), f64> {
    let mut slots = HashMap::<_, Vec<_>>::new();
    for (number, (times, _, matching)) in (1usize..).zip(terms) {
        for &pair in matching.edges().iter().filter(|&&pair| demand.return_share(pair) > 0.0) {
            slots.entry(pair).or_default().push((number, *times));
        }
    }
    let mut turns = HashMap::new();
    for (pair, slots) in slots {
        let total: f64 = slots.iter().map(|(_, [start, end])| end - start).sum();
        let (mut back, least) = (demand.return_share(pair) * total, LEAST_PART * total);
        for &(number, [start, end]) in slots.iter().rev() {
            if back > least {
                let is_whole = back + least >= end - start;
                turns.insert((number, pair), if is_whole { start } else { end - back });
            }
            back -= end - start;
        }
    }
    turns
}

fn table(demand: &Demand, last: Option<&str>, terms: Vec<TimedTerm<'_>>) -> String {
    let places = demand.sides().iter().flat_map(|_| ["row", "column"]).collect::<Vec<_>>();
    let mut rows =
        vec![Vec::from_iter(COLUMNS.into_iter().chain(places).chain(last).map(String::from))];
    let turns = turning_times(demand, &terms);
    for (number, &([start, end], switch, matching)) in (1usize..).zip(&terms) {
        for &(u, v) in matching.edges() {
            let (from, to) = demand.directed((u, v));
            let turn = turns.get(&(number, (u, v))).copied().unwrap_or(end);
            let forth = (turn > start || turn == end).then_some(([start, turn], [from, to]));
            let back = (turn < end).then_some(([turn, end], [to, from]));
            for (times, ends) in forth.into_iter().chain(back) {
                let times =
                    times.map(|time| format!("{time:.11e}").parse().unwrap_or(time).to_string());
                let ends = ends.map(|node| demand.name(node).into_owned());
                let places = demand.sides().into_iter().flat_map(|(rows, _)| [u, v - rows]);
                let numbers = Vec::from_iter(places.chain(switch).map(|place| place.to_string()));
                rows.push([&[number.to_string()][..], &times, &ends, &numbers].concat());
            }
        }
    }
    csv_text(rows)
}

/// Writes rows as CSV that is safe to open: a cell that a spreadsheet would run as a formula gets
/// a leading apostrophe.
pub fn csv_text(
    rows: impl IntoIterator<Item = impl IntoIterator<Item = impl AsRef<str>>>,
) -> String {
    let as_text = |cell: &str| {
        let formula =
            cell.trim_start().starts_with(['=', '+', '-', '@']) || cell.starts_with(['\t', '\r']);
        let number = cell.starts_with('-') && cell.parse::<f64>().is_ok_and(f64::is_finite);
        if formula && !number { format!("'{cell}") } else { cell.to_owned() }
    };
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    for row in rows {
        // Writing to memory cannot fail.
        let _ = writer.write_record(row.into_iter().map(|cell| as_text(cell.as_ref())));
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}
