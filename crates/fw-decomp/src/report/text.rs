//! Numbers, tables and pairs as plain text, in the style of a [`Report`](super::Report).

pub(super) use crate::result::words::percent_served;
pub use crate::result::words::{count, number, service};
use crate::{Demand, Matching};

/// Columns padded to one width; the last is left as it is.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let padded = row.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
            printable(cell)
                + &" ".repeat(if column + 1 < row.len() {
                    width + 2 - cell.chars().count()
                } else {
                    0
                })
        });
        padded.chain(["\n".to_owned()]).collect::<String>()
    };
    rows.iter().map(line).collect()
}

/// Text from a file, without the control characters that a terminal would act on.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() })
        .collect()
}

/// A pair as it was given: `a - b`, or `a -> b` from a row to a column.
pub fn pair(demand: &Demand, pair: (usize, usize)) -> String {
    let (u, v) = demand.directed(pair);
    let link = if demand.sides().is_some() { "->" } else { "-" };
    format!("{} {link} {}", demand.side_name(u), demand.side_name(v))
}

/// The pairs of a matching, each as `a - b`, or as `a -> b` from a row to a column.
pub fn pairs(demand: &Demand, matching: &Matching) -> String {
    Vec::from_iter(matching.edges().iter().map(|&edge| pair(demand, edge))).join(", ")
}

/// The heading over a column of pairs.
pub(super) fn pair_heading(demand: &Demand, noun: &str) -> String {
    format!("{noun}{}", if demand.sides().is_some() { " (row -> column)" } else { "" })
}
