//! The schedule as a spreadsheet.

use crate::{Cover, Demand, Matching, Schedule};

const COLUMNS: [&str; 5] = ["slot", "start", "end", "from", "to"];

/// CSV with one row per connection: `slot,start,end,from,to`. Slots count from 1, and times are in
/// the units of [`Demand::horizon`], to 12 significant digits. A matrix also gets `row,column`:
/// the places of the two ends in it, from 0.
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

/// Each term has its start and end, its switch if that has a column, and its pairs.
fn table(
    demand: &Demand,
    last: Option<&str>,
    terms: Vec<([f64; 2], Option<usize>, &Matching)>,
) -> String {
    let places = demand.sides().iter().flat_map(|_| ["row", "column"]).collect::<Vec<_>>();
    let mut rows =
        vec![Vec::from_iter(COLUMNS.into_iter().chain(places).chain(last).map(String::from))];
    for (number, (times, switch, matching)) in (1usize..).zip(terms) {
        let times = times.map(|time| format!("{time:.11e}").parse().unwrap_or(time).to_string());
        for &(u, v) in matching.edges() {
            let ends =
                <[_; 2]>::from(demand.directed((u, v))).map(|node| demand.name(node).into_owned());
            let places = demand.sides().into_iter().flat_map(|(rows, _)| [u, v - rows]);
            let numbers = Vec::from_iter(places.chain(switch).map(|place| place.to_string()));
            rows.push([&[number.to_string()][..], &times, &ends, &numbers].concat());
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
