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
        crate::demand::keys::check_same(&lottery.record.keys, quotas.chances())?;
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
                "columns",
                "By column",
                "The rows that each column, such as a school, may get, each with its chance in the lottery.",
                self.columns(),
                "column",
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
        let notes = Vec::from_iter(self.quotas.warning(self.lottery).map(|note| note.text));
        let footer = count(self.lottery.residual().len(), "pair") + ".";
        page::frame(&format!("Lottery for {title}"), &opening, &notes, &sections, &footer)
    }

    fn allocations(&self, most_pairs: usize) -> Vec<Vec<String>> {
        let mut rows = header(&["allocation", "chance", "pairs (row -> column)"]);
        for (term, number_from_1) in self.lottery.terms().iter().zip(1..) {
            let pairs = super::tables::listed(self.quotas.chances(), &term.pairs, most_pairs);
            rows.push(vec![usize::to_string(&number_from_1), number(term.weight), pairs]);
        }
        rows
    }

    fn columns(&self) -> Vec<Vec<String>> {
        let demand = self.quotas.chances();
        let mut candidates = vec![Vec::new(); demand.node_count()];
        for ((row, column, chance), left) in
            demand.graph().weighted_edges().zip(self.lottery.residual())
        {
            candidates[column].push((row, chance - left));
        }
        let mut rows = header(&["column", "expected rows", "rows, the likeliest first"]);
        for (column, mut own) in
            candidates.into_iter().enumerate().filter(|(_, own)| !own.is_empty())
        {
            own.sort_by(|a, b| b.1.total_cmp(&a.1));
            let shown = |&(row, chance): &(usize, f64)| {
                format!("{} ({:.0}%)", demand.side_name(row), 100.0 * chance)
            };
            let mut listed = Vec::from_iter(own.iter().take(page::MAX_PAIRS_IN_ROW).map(shown));
            if own.len() > listed.len() {
                listed.push(format!("and {} more", own.len() - listed.len()));
            }
            let expected = number(own.iter().map(|candidate| candidate.1).sum());
            rows.push(vec![demand.side_name(column).into(), expected, listed.join(", ")]);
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
        let seen = self.quotas.counts_seen(&network, self.lottery).split_off(network.cells());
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
                span(least as usize, most as usize),
                whose,
            ]);
        }
        rows
    }
}
