//! Numbers, tables and pairs as plain text, in the style of a [`Report`](super::Report).

use crate::{Demand, Matching};

/// Six significant digits, without trailing zeros.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// A number with its noun, as in `1 pair` or `2 pairs`.
pub fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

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

/// `a - b`, or `a -> b` from a row to a column.
pub(super) fn pair(demand: &Demand, (u, v): (usize, usize)) -> String {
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

/// Only rounding separates a share this close to 1 from all.
const ALL_BUT_ROUNDING: f64 = 1e-12;

/// A share as a percentage, with enough digits that less than all never reads as 100%.
pub(super) fn percent_served(unserved: f64) -> String {
    if unserved <= ALL_BUT_ROUNDING {
        return "100%".into();
    }
    let decimals = (-unserved.log10()).ceil().max(2.0) as usize - 1;
    format!("{:.decimals$}%", 100.0 * (1.0 - unserved))
}

/// Says what share of the demand is served, and how many pairs get no time.
pub fn service(unserved: f64, unserved_pairs: usize) -> String {
    let pairs = match unserved_pairs {
        0 => "every pair gets time".into(),
        1 => "1 pair gets no time".into(),
        pairs => format!("{pairs} pairs get no time"),
    };
    format!("{} of the demand is served, and {pairs}", percent_served(unserved))
}
