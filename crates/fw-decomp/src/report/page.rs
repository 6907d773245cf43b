//! The HTML around the figures and tables.

use super::svg::escape;
use super::text::count;
use super::{Figure, Report, tables};

/// A table shows this many rows, and a figure this many matchings, before the rest folds away.
const UNFOLDED: usize = 12;
/// Keeps the page of a huge schedule to some megabytes. The CSV and the JSON have everything.
const MAX_ROWS: usize = 1000;
const MAX_PAIRS_IN_ROW: usize = 128;

pub(super) fn write(report: &Report<'_>, title: &str, opening: &str) -> String {
    let (plan, title) = (&report.plan, escape(title));
    let (slots, pairs) = (plan.slots.len(), plan.demand.graph().edge_count());
    let mut sections = String::new();
    for Figure { name, title, caption, svg } in report.figures() {
        let svg = if name == "matchings" && slots > UNFOLDED {
            folded("Show the matchings", &svg)
        } else {
            svg
        };
        sections += &section(name, title, &caption, &svg);
        if name == "timeline" {
            let rows = tables::slots(plan, MAX_ROWS, MAX_PAIRS_IN_ROW);
            sections += &section(
                "schedule",
                "Schedule",
                "The pairs that are connected in each slot.",
                &long_table(&rows, slots, "slot"),
            );
            let caption = "The pairs that lack most come first.";
            sections += &section(
                "pairs",
                "Demanded and served",
                caption,
                &long_table(&tables::pairs(plan, MAX_ROWS), pairs, "pair"),
            );
        }
    }
    let note = |note: String| format!("<p class=\"note\">Note: {}.</p>\n", escape(&note));
    let nodes = match plan.demand.sides() {
        Some((rows, columns)) => format!("{}, {}", count(rows, "row"), count(columns, "column")),
        None => count(plan.demand.node_count(), "node"),
    };
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>Schedule for {title}</title>\n<style>\n{}</style>\n</head>\n<body>\n\
         <h1>Schedule for {title}</h1>\n<p class=\"opening\">{}</p>\n{}<main>\n{sections}</main>\n\
         <footer>{nodes}, {}. {}.</footer>\n</body>\n</html>\n",
        include_str!("style.css"),
        escape(opening),
        report.notes().into_iter().chain(report.warning()).map(note).collect::<String>(),
        count(pairs, "pair"),
        escape(&report.summary()),
    )
}

fn section(name: &str, title: &str, caption: &str, content: &str) -> String {
    format!(
        "<section id=\"{name}\">\n<h2>{title}</h2>\n<p>{}</p>\n{content}</section>\n",
        escape(caption)
    )
}

fn folded(summary: &str, content: &str) -> String {
    format!("<details>\n<summary>{summary}</summary>\n{content}</details>\n")
}

/// `rows` are a header and the first of `all` rows.
fn long_table(rows: &[Vec<String>], all: usize, noun: &str) -> String {
    let (header, body) = (&rows[0], &rows[1..]);
    let (shown, rest) = body.split_at(body.len().min(UNFOLDED));
    let mut html = table(header, shown);
    if !rest.is_empty() {
        let cut = if body.len() < all { format!(", of {all} in all") } else { String::new() };
        html += &folded(
            &format!("{}{cut}", count(rest.len(), &format!("more {noun}"))),
            &table(header, rest),
        );
    }
    html
}

fn table(header: &[String], rows: &[Vec<String>]) -> String {
    let line = |cells: &[String], tag: &str| {
        // A line breaks between pairs, not within one.
        let cell = |cell: &String| {
            escape(&cell.replace(" -> ", "\u{a0}→\u{a0}").replace(" - ", "\u{a0}–\u{2060}\u{a0}"))
        };
        format!(
            "<tr>{}</tr>\n",
            String::from_iter(cells.iter().map(|text| format!("<{tag}>{}</{tag}>", cell(text))))
        )
    };
    format!(
        "<table>\n{}{}</table>\n",
        line(header, "th"),
        String::from_iter(rows.iter().map(|row| line(row, "td")))
    )
}
