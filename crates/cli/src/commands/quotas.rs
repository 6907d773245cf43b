//! Lotteries with quotas, for `solve`, `draw`, `verify` and `report`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use fw_decomp::io::{AllocationsFile, csv_text};
use fw_decomp::report::AllocationsReport;
use fw_decomp::{Allocations, Demand, Quotas};

use crate::failure::Failure;
use crate::hints::tell_note;
use crate::lookup::{self, Side};
use crate::output::tell;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Quotas")]
pub struct QuotaFlags {
    /// Cells are probabilities, and each draw gives each row and column as many partners as its sum, rounded down or up; implies --bipartite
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
                let members = members(path, chances, side)?;
                quotas =
                    quotas.with_groups(members).map_err(|error| Failure::about(path, error))?;
            }
        }
        Ok(quotas)
    }
}

/// Each node that a table puts in a group, with the group's name.
fn members(path: &Path, chances: &Demand, side: Side) -> Result<Vec<(usize, String)>, Failure> {
    let table = lookup::read(path, chances, side)?;
    // The groups are in the column that is headed so, or else in the first.
    let column = table
        .headings
        .iter()
        .position(|heading| heading.eq_ignore_ascii_case("group"))
        .unwrap_or(0);
    if let Some(heading) = table
        .headings
        .get(column)
        .filter(|_| table.headings.iter().filter(|heading| !heading.is_empty()).count() > 1)
    {
        tell(format!("note: {}: the groups were read from the column {heading:?}", path.display()));
    }
    let (mut members, mut spellings, mut is_told) = (Vec::new(), HashMap::new(), false);
    for (node, cells) in table.entries {
        let Some(group) = cells.into_iter().nth(column).filter(|group| !group.is_empty()) else {
            continue;
        };
        let first =
            spellings.entry(lookup::plain(&group).to_lowercase()).or_insert_with(|| group.clone());
        if *first != group && !std::mem::replace(&mut is_told, true) {
            tell(format!(
                "note: {}: {first:?} and {group:?} differ only in case or Unicode form, and were read as two groups",
                path.display()
            ));
        }
        members.push((node, group));
    }
    Ok(members)
}

/// A lottery as JSON, as CSV, or else as text.
pub fn shown(
    quotas: &Quotas,
    lottery: &Allocations,
    json: bool,
    csv: bool,
) -> Result<String, Failure> {
    let demand = quotas.chances();
    if let Some(warning) = quotas.warning(lottery) {
        tell_note(&warning);
    }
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
    Ok(AllocationsReport::new(quotas, lottery)?.text())
}
