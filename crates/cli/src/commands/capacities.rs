//! The flags of `match` that let a node take several partners, or demand some.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use fw_decomp::Demand;

use crate::failure::Failure;
use crate::lookup::{self, Side};

pub type Loads = Vec<RangeInclusive<usize>>;

/// A column whose heading starts with one of these holds minimums.
const MINIMUM_WORDS: [&str; 4] = ["min", "least", "at least", "lower"];
/// Of several columns of numbers, the one whose heading starts with one of these holds the capacity.
const CAPACITY_WORDS: [&str; 4] = ["cap", "max", "seats", "places"];

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Capacities, which need --bipartite")]
#[group(id = "loads", multiple = true)]
pub struct CapacityFlags {
    /// The most partners that each row may take [default: 1, or its minimum]
    #[arg(long, value_name = "N")]
    row_capacity: Option<usize>,
    /// The most partners that each column may take [default: 1, or its minimum]
    #[arg(long, value_name = "N")]
    column_capacity: Option<usize>,
    /// The fewest partners that each row must get [default: 0]
    #[arg(long, value_name = "N")]
    row_minimum: Option<usize>,
    /// The fewest partners that each column must get [default: 0]
    #[arg(long, value_name = "N")]
    column_minimum: Option<usize>,
    /// A table of the nodes that have their own limits: a name, a capacity, and optionally a column headed minimum
    #[arg(long, value_name = "FILE")]
    capacities: Option<PathBuf>,
    /// As --capacities, but its names are only those of rows
    #[arg(long, value_name = "FILE")]
    row_capacities: Option<PathBuf>,
    /// As --capacities, but its names are only those of columns
    #[arg(long, value_name = "FILE")]
    column_capacities: Option<PathBuf>,
}

impl CapacityFlags {
    /// The partners that each node may have, unless no flag is given.
    pub fn loads(&self, named: &Demand) -> Result<Option<Loads>, Failure> {
        let files = [
            (&self.capacities, Side::Both),
            (&self.row_capacities, Side::Rows),
            (&self.column_capacities, Side::Columns),
        ];
        let sides =
            [[self.row_minimum, self.row_capacity], [self.column_minimum, self.column_capacity]];
        if sides == [[None; 2]; 2] && files.iter().all(|file| file.0.is_none()) {
            return Ok(None);
        }
        let (rows, _) =
            named.sides().ok_or_else(|| Failure::usage("capacities need --bipartite"))?;
        let mut stated = vec![[None; 2]; named.node_count()];
        for (path, side) in files {
            if let Some(path) = path {
                read(path, named, side, &mut stated)?;
            }
        }
        let mut loads = Loads::new();
        for (node, own) in stated.into_iter().enumerate() {
            let load = matching_core::front::load(own, sides[usize::from(node >= rows)]);
            let (least, most) = load.into_inner();
            if least > most {
                let node = named.describe(node);
                return Err(Failure::usage(format!(
                    "{node} has a minimum of {least}, above its capacity of {most}"
                )));
            }
            loads.push(least..=most);
        }
        Ok(Some(loads))
    }
}

/// Adds a table's minimums and capacities to those that are stated.
fn read(
    path: &Path,
    named: &Demand,
    side: Side,
    stated: &mut [[Option<usize>; 2]],
) -> Result<(), Failure> {
    let table = lookup::read(path, named, side)?;
    let is_minimum = |heading: &String| {
        MINIMUM_WORDS.iter().any(|word| heading.to_lowercase().starts_with(word))
    };
    let minimum = table.headings.iter().position(is_minimum);
    let has_numbers = |&column: &usize| {
        Some(column) != minimum
            && table
                .entries
                .iter()
                .any(|entry| entry.1.get(column).is_some_and(|cell| cell.parse::<f64>().is_ok()))
    };
    let width = table.entries.iter().map(|entry| entry.1.len()).max().unwrap_or(0);
    let mut numeric = Vec::from_iter((0..width).filter(has_numbers));
    let is_capacity = |&column: &usize| {
        let heading =
            table.headings.get(column).map_or(String::new(), |heading| heading.to_lowercase());
        CAPACITY_WORDS.iter().any(|word| heading.starts_with(word))
    };
    if numeric.len() > 1 && numeric.iter().filter(|column| is_capacity(column)).count() == 1 {
        numeric.retain(is_capacity);
    }
    let capacity = match numeric[..] {
        [] => minimum.is_none().then_some(0),
        [only] => Some(only),
        _ => {
            return Err(Failure::about(
                path,
                "several columns hold numbers; give the capacities the header \"capacity\", and any minimums the header \"minimum\"",
            ));
        }
    };
    for (node, cells) in &table.entries {
        for (part, (column, noun)) in
            [(minimum, "minimum"), (capacity, "capacity")].into_iter().enumerate()
        {
            let Some(text) =
                column.and_then(|column| cells.get(column)).filter(|text| !text.is_empty())
            else {
                continue;
            };
            let fault = |what: String| {
                Failure::about(path, format!("{} has {what}", named.describe(*node)))
            };
            let whole =
                text.parse().ok().filter(|value: &f64| value.fract() == 0.0 && *value >= 0.0);
            let count = whole
                .ok_or_else(|| fault(format!("the {noun} {text:?}, which is no whole number")))?
                as usize;
            if stated[*node][part].replace(count).is_some_and(|other| other != count) {
                return Err(fault(format!("more than one {noun}")));
            }
        }
    }
    Ok(())
}
