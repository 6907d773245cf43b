//! Data frames in JSON, in each of the orientations that pandas writes.

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use crate::error::{Error, invalid};
use crate::table::{Row, Table, trimmed};
use crate::words;

/// A JSON object with its keys in the file's order, which is the order of the columns.
type Record = IndexMap<String, Value>;

/// Records that each have their own keys would make a table of their number squared.
const MAX_CELLS_PER_VALUE: usize = 4096;
const MAX_CELLS: usize = 1 << 25;

pub(crate) fn table(text: &str) -> Result<Table, Error> {
    match serde_json::from_str(text) {
        Ok(root) => of_value(text, &root)
            .ok_or_else(|| invalid("the JSON", "found no table, links or matrix")),
        Err(error) => lines(text).ok_or_else(|| invalid("the JSON", error)),
    }
}

fn of_value(text: &str, root: &Value) -> Option<Table> {
    if let Some(rows) = root.as_array().filter(|rows| rows.iter().all(Value::is_array)) {
        return Some(of_rows(None, rows.iter().map(cells)));
    }
    if let Ok(records) = serde_json::from_str::<Vec<Record>>(text) {
        return of_records(None, &records);
    }
    if let Some(data) = root["data"].as_array() {
        if root["columns"].is_array() {
            let index = root["index"].as_array();
            let header =
                index.map(|_| String::new()).into_iter().chain(cells(&root["columns"])).collect();
            let row = |(at, row)| {
                index
                    .and_then(|index| index.get(at))
                    .map(cell)
                    .into_iter()
                    .chain(cells(row))
                    .collect()
            };
            return Some(of_rows(Some(header), data.iter().enumerate().map(row)));
        }
        if let Some(fields) = root["schema"]["fields"].as_array() {
            let header: Vec<String> = fields.iter().map(|field| cell(&field["name"])).collect();
            let row = |record: &Value| header.iter().map(|name| cell(&record[name])).collect();
            let fits = header.len().saturating_mul(data.len()) <= MAX_CELLS;
            return fits.then(|| of_rows(Some(header.clone()), data.iter().map(row)));
        }
        if let Ok(records) = serde_json::from_value::<Vec<Record>>(root["data"].clone()) {
            return of_records(None, &records);
        }
    }
    if let Ok(columns) = serde_json::from_str::<IndexMap<String, Vec<Value>>>(text) {
        let length = columns.values().next()?.len();
        let row = |at: usize| columns.values().map(|column| cell(&column[at])).collect();
        let is_even = columns.values().all(|column| column.len() == length);
        return is_even
            .then(|| of_rows(Some(columns.keys().cloned().collect()), (0..length).map(row)));
    }
    let outer: IndexMap<String, Record> = serde_json::from_str(text).ok()?;
    let inner = outer.values().next()?;
    let is_by_column = outer.values().all(|other| other.keys().eq(inner.keys()))
        && !(inner.values().any(Value::is_string) && inner.values().any(Value::is_number))
        && !words::is_header(&Row::new(0, inner.keys().cloned()));
    let note = format!(
        "the outer keys were read as {}",
        if is_by_column { "columns, as pandas writes them" } else { "rows" }
    );
    if is_by_column {
        let header = [String::new()].into_iter().chain(outer.keys().cloned()).collect();
        let row = |label: &String| {
            [label.clone()]
                .into_iter()
                .chain(outer.values().map(|column| cell(&column[label])))
                .collect()
        };
        return Some(Table {
            orientation: Some(note),
            ..of_rows(Some(header), inner.keys().map(row))
        });
    }
    let (labels, records): (Vec<String>, Vec<Record>) = outer.into_iter().unzip();
    Some(Table { orientation: Some(note), ..of_records(Some(&labels), &records)? })
}

/// One record on each line.
fn lines(text: &str) -> Option<Table> {
    let records =
        serde_json::Deserializer::from_str(text).into_iter().collect::<Result<Vec<Record>, _>>();
    of_records(None, &records.ok()?)
}

fn of_records(labels: Option<&[String]>, records: &[Record]) -> Option<Table> {
    let keys: IndexSet<&String> = records.iter().flat_map(Record::keys).collect();
    let values: usize = records.iter().map(Record::len).sum();
    let size = keys.len().checked_mul(records.len())?;
    if size > MAX_CELLS.max(values) || size > MAX_CELLS_PER_VALUE * values || values == 0 {
        return None;
    }
    let header =
        labels.map(|_| String::new()).into_iter().chain(keys.iter().map(|&key| key.clone()));
    let row = |(at, record): (usize, &Record)| {
        let values = keys.iter().map(|&key| record.get(key).map_or(String::new(), cell));
        labels.map(|labels| labels[at].clone()).into_iter().chain(values).collect()
    };
    Some(of_rows(Some(header.collect()), records.iter().enumerate().map(row)))
}

/// The rows are numbered from 1, after any header.
fn of_rows(header: Option<Vec<String>>, rows: impl Iterator<Item = Vec<String>>) -> Table {
    let has_header = header.is_some().then_some(true);
    let rows = rows.enumerate().map(|(index, cells)| Row::new(index + 1, cells));
    let rows = header.map(|cells| Row::new(0, cells)).into_iter().chain(rows);
    Table { rows: rows.filter(|row| row.width() > 0).collect(), has_header, ..Table::default() }
}

fn cells(row: &Value) -> Vec<String> {
    row.as_array().into_iter().flatten().map(cell).collect()
}

/// NetworkX keeps an edge's weight among its attributes.
fn cell(value: &Value) -> String {
    match value.get("weight").unwrap_or(value) {
        Value::String(text) => trimmed(text).to_owned(),
        other => other.to_string(),
    }
}
