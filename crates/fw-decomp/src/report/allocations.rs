//! A lottery with quotas, for a person to audit.

use super::page::{self, long_table, section};
use super::text::{self, count, number, pair};
use crate::model::rounding::NO_ERROR;
use crate::{Allocations, Error, Quotas};

/// A lottery beside its quotas, as text or as one HTML page. Every name in the output stays text.
#[derive(Debug, Clone, Copy)]
pub struct AllocationsReport<'a> {
    quotas: &'a Quotas,
    lottery: &'a Allocations,
}

fn header(cells: &[&str]) -> Vec<Vec<String>> {
    vec![cells.iter().map(|&cell| cell.to_owned()).collect()]
}

impl<'a> AllocationsReport<'a> {
    /// The report of a lottery.
    ///
    /// # Errors
    /// If the lottery does not keep these quotas.
    pub fn new(quotas: &'a Quotas, lottery: &'a Allocations) -> Result<Self, Error> {
        Allocations::from_terms(
            quotas,
            lottery.terms().iter().map(|term| (term.pairs.clone(), term.weight)),
        )?;
        super::plan::check_pairs(quotas.chances(), lottery.residual())?;
        Ok(Self { quotas, lottery })
    }

    /// The summary, and the allocations as a table.
    pub fn text(&self) -> String {
        format!("{}\n\n{}", self.lottery, text::table(&self.allocations(usize::MAX)))
    }

    /// One self-contained HTML page: each quota's range, each pair's chance, and the allocations.
    pub fn page(&self, title: &str) -> String {
        let tables = [
            (
                "quotas",
                "Quotas",
                "What each row, column and group may get, and the least and most that it does.",
                self.ranges(),
                "quota",
            ),
            (
                "pairs",
                "Chances",
                "Each pair's chance in the matrix and in the lottery, the furthest apart first.",
                self.chances(),
                "pair",
            ),
            (
                "allocations",
                "Allocations",
                "A draw picks one of these, by its chance.",
                self.allocations(page::MAX_PAIRS_IN_ROW),
                "allocation",
            ),
        ];
        let mut sections = String::new();
        for (name, title, caption, rows, noun) in tables {
            let shown = &rows[..rows.len().min(page::MAX_ROWS + 1)];
            sections += &section(name, title, caption, &long_table(shown, rows.len() - 1, noun));
        }
        let opening = format!("A lottery of {}. Every allocation keeps every quota.", self.lottery);
        let footer = count(self.lottery.residual().len(), "pair") + ".";
        page::frame(&format!("Lottery for {title}"), &opening, &[], &sections, &footer)
    }

    fn allocations(&self, most_pairs: usize) -> Vec<Vec<String>> {
        let mut rows = header(&["allocation", "chance", "pairs (row -> column)"]);
        for (term, number_from_1) in self.lottery.terms().iter().zip(1..) {
            let pairs = super::tables::listed(self.quotas.chances(), &term.pairs, most_pairs);
            rows.push(vec![usize::to_string(&number_from_1), number(term.weight), pairs]);
        }
        rows
    }

    fn chances(&self) -> Vec<Vec<String>> {
        let (demand, residual) = (self.quotas.chances(), self.lottery.residual());
        let off = |cell: usize| if residual[cell].abs() > NO_ERROR { -residual[cell] } else { 0.0 };
        let mut cells = Vec::from_iter(demand.graph().weighted_edges().enumerate());
        cells.sort_by(|a, b| off(b.0).abs().total_cmp(&off(a.0).abs()));
        let mut rows = header(&["chance", "gets", "difference", "pair (row -> column)"]);
        for (cell, (row, column, chance)) in cells {
            let difference =
                if off(cell) == 0.0 { "none".into() } else { format!("{:+.1e}", off(cell)) };
            rows.push(vec![
                number(chance),
                number(chance + off(cell)),
                difference,
                pair(demand, (row, column)),
            ]);
        }
        rows
    }

    fn ranges(&self) -> Vec<Vec<String>> {
        let (demand, network) = (self.quotas.chances(), self.quotas.network());
        let mut seen = vec![(usize::MAX, 0); network.sums.len()];
        for term in self.lottery.terms() {
            let cells =
                term.pairs.iter().filter_map(|&(u, v)| Some((demand.graph().edge_index(u, v)?, 1)));
            for ((least, most), count) in
                seen.iter_mut().zip(network.flows(cells).split_off(network.cells()))
            {
                (*least, *most) = (count.min(*least), count.max(*most));
            }
        }
        let span = |least: usize, most: usize| {
            if least == most { least.to_string() } else { format!("{least} or {most}") }
        };
        let mut quotas = Vec::from_iter(self.quotas.list().into_iter().zip(seen));
        // The large quotas, such as a school's, are the ones that people look for.
        quotas.sort_by_key(|(quota, _)| {
            (quota.group.is_some(), std::cmp::Reverse(*quota.range.end()))
        });
        let mut rows = header(&["sum of chances", "quota", "gets", "of"]);
        for (quota, (least, most)) in quotas {
            let whose = demand.describe(quota.node)
                + &quota.group.map_or(String::new(), |group| format!(", from {group}"));
            rows.push(vec![
                number(quota.sum),
                span(*quota.range.start(), *quota.range.end()),
                span(least, most),
                whose,
            ]);
        }
        rows
    }
}
