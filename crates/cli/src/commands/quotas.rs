//! Lotteries with quotas, for `solve`, `draw`, `verify` and `report`.

use std::path::PathBuf;

use fw_decomp::io::{AllocationsFile, csv_text};
use fw_decomp::report::{AllocationsReport, text};
use fw_decomp::{Allocations, Demand, Quotas};
use serde_json::json;

use crate::failure::Failure;
use crate::input::{Side, by_node};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Quotas")]
pub struct QuotaFlags {
    /// Cells are chances, and each row and column gets its sum rounded down or up; implies --bipartite
    #[arg(long, conflicts_with_all = ["horizon", "balance"])]
    pub quotas: bool,
    /// A table node,group: each column also gets its sum over each group of rows
    #[arg(long, value_name = "FILE", requires = "quotas")]
    row_groups: Option<PathBuf>,
    /// A table node,group: each row also gets its sum over each group of columns
    #[arg(long, value_name = "FILE", requires = "quotas")]
    column_groups: Option<PathBuf>,
}

impl QuotaFlags {
    pub fn of(&self, chances: &Demand) -> Result<Quotas, Failure> {
        let mut quotas = Quotas::new(chances)?;
        for (path, side) in [(&self.row_groups, Side::Rows), (&self.column_groups, Side::Columns)] {
            if let Some(path) = path {
                let members = by_node(path, chances, side)?;
                quotas =
                    quotas.with_groups(members).map_err(|error| Failure::about(path, error))?;
            }
        }
        Ok(quotas)
    }
}

/// A lottery as JSON, as CSV, or else as text with the seed's draw.
pub fn shown(
    quotas: &Quotas,
    lottery: &Allocations,
    json: bool,
    csv: bool,
) -> Result<String, Failure> {
    let demand = quotas.chances();
    if json {
        return Ok(AllocationsFile::new(quotas, lottery).to_json());
    }
    if csv {
        let mut rows = vec![["allocation", "chance", "from", "to"].map(String::from)];
        for (number, term) in (1..).zip(lottery.terms()) {
            let row = |&(u, v): &(usize, usize)| {
                [
                    format!("{number}"),
                    term.weight.to_string(),
                    demand.side_name(u).into(),
                    demand.side_name(v).into(),
                ]
            };
            rows.extend(term.pairs.iter().map(row));
        }
        return Ok(csv_text(rows));
    }
    let (seed, report) = (lottery.seed(), AllocationsReport::new(quotas, lottery)?);
    Ok(format!(
        "{}\n{}",
        report.text(),
        draw(demand, &lottery.draw(seed).pairs, Some(lottery.draw_index(seed)), seed, false)
    ))
}

/// One draw. `index` is its place in a stored lottery.
pub fn draw(
    demand: &Demand,
    pairs: &[(usize, usize)],
    index: Option<usize>,
    seed: u64,
    json: bool,
) -> String {
    if json {
        let nodes = Vec::from_iter((0..demand.node_count()).map(|node| demand.name(node)));
        return format!(
            "{}\n",
            json!({"format": 1, "seed": seed, "drawn": index, "nodes": nodes, "edges": pairs})
        );
    }
    let which =
        index.map_or(text::count(pairs.len(), "pair"), |index| format!("allocation {}", index + 1));
    let pairs = Vec::from_iter(pairs.iter().map(|&pair| text::pair(demand, pair))).join(", ");
    format!("seed {seed} draws {which}: {}\n", text::printable(&pairs))
}
