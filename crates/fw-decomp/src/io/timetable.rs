//! The schedule as a spreadsheet.

use crate::{Demand, Schedule};

/// CSV with one row per connection: `slot,start,end,from,to`. Slots count from 1, and times are in
/// the units of [`Demand::horizon`], to 12 significant digits.
pub fn timetable(demand: &Demand, schedule: &Schedule) -> String {
    let time = |fraction: f64| {
        let time = fraction * demand.horizon();
        format!("{time:.11e}").parse().unwrap_or(time).to_string()
    };
    let mut rows = vec![["slot", "start", "end", "from", "to"].map(String::from)];
    let mut elapsed = 0.0;
    for (index, term) in schedule.terms().iter().enumerate() {
        let (slot, start, end) =
            ((index + 1).to_string(), time(elapsed), time(elapsed + term.weight()));
        for &(u, v) in term.matching().edges() {
            rows.push([
                slot.clone(),
                start.clone(),
                end.clone(),
                demand.name(u).into(),
                demand.name(v).into(),
            ]);
        }
        elapsed += term.weight();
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
