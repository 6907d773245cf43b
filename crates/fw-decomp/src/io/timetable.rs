//! The schedule as a spreadsheet.

use crate::{Cover, Demand, Matching, Schedule};

const COLUMNS: [&str; 5] = ["slot", "start", "end", "from", "to"];

/// CSV with one row per connection: `slot,start,end,from,to`. Slots count from 1, and times are in
/// the units of [`Demand::horizon`], to 12 significant digits. A matrix also gets `row,column`:
/// the places of the two ends in it, from 0.
pub fn timetable(demand: &Demand, schedule: &Schedule) -> String {
    let mut rows = vec![header(demand, &[])];
    let mut elapsed = 0.0;
    for (index, term) in schedule.terms().iter().enumerate() {
        let times = [elapsed, elapsed + term.weight()].map(|share| share * demand.horizon());
        rows.extend(connections(demand, index, times, term.matching()));
        elapsed += term.weight();
    }
    csv_text(rows)
}

/// As [`timetable`], with a last column `switch`. Each start is after its term's delay.
pub fn cover_timetable(demand: &Demand, cover: &Cover) -> String {
    let mut rows = vec![header(demand, &["switch"])];
    for (index, term) in cover.terms().iter().enumerate() {
        for mut row in
            connections(demand, index, [term.start, term.start + term.duration], &term.matching)
        {
            row.push(term.switch.to_string());
            rows.push(row);
        }
    }
    csv_text(rows)
}

fn header(demand: &Demand, last: &[&str]) -> Vec<String> {
    let places: &[&str] = if demand.sides().is_some() { &["row", "column"] } else { &[] };
    [&COLUMNS, places, last].concat().into_iter().map(String::from).collect()
}

fn connections(
    demand: &Demand,
    index: usize,
    times: [f64; 2],
    matching: &Matching,
) -> Vec<Vec<String>> {
    let [start, end] = times.map(|time| format!("{time:.11e}").parse().unwrap_or(time).to_string());
    let row = |&(u, v): &(usize, usize)| {
        let mut row = vec![(index + 1).to_string(), start.clone(), end.clone()];
        row.extend(
            <[_; 2]>::from(demand.directed((u, v))).map(|node| demand.name(node).into_owned()),
        );
        if let Some((rows, _)) = demand.sides() {
            row.extend([u.to_string(), (v - rows).to_string()]);
        }
        row
    };
    matching.edges().iter().map(row).collect()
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
