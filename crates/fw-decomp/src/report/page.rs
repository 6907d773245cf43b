//! The HTML around the figures and tables.

use super::svg::escape;
use super::text::count;
use super::{Figure, Report, tables};
use crate::result::count_connections;

/// A table shows this many rows, and a figure this many matchings, before the rest folds away.
const UNFOLDED: usize = 12;
/// With more pairs than this in all its slots, the table only repeats the timeline, and folds away.
const UNFOLDED_PAIRS: usize = 60;
/// Keeps the page of a huge schedule to some megabytes. The CSV and the JSON have everything.
pub(super) const MAX_ROWS: usize = 1000;
pub(super) const MAX_PAIRS_IN_ROW: usize = 128;

pub(super) fn write(report: &Report<'_>, kind: &str, title: &str, opening: &str) -> String {
    let plan = &report.plan;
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
            let listed: usize = plan.slots.iter().map(|slot| slot.matching.len()).sum();
            let mut table = long_table(&rows, slots, "slot");
            if listed > UNFOLDED_PAIRS {
                table = folded("Show the table", &table);
            }
            sections +=
                &section("schedule", kind, "The pairs that are connected in each slot.", &table);
            let caption = match tables::is_complete(plan) {
                true => {
                    "Every pair is served in full. Those that could send the most beyond their demand come first."
                }
                false => "The pairs that lack most come first.",
            };
            sections += &section(
                "pairs",
                "Demanded and served",
                caption,
                &long_table(&tables::pairs(plan, MAX_ROWS), pairs, "pair"),
            );
        }
    }
    let nodes = match plan.demand.sides() {
        Some((rows, columns)) => format!("{}, {}", count(rows, "row"), count(columns, "column")),
        None => count(plan.demand.node_count(), "node"),
    };
    let notes = Vec::from_iter(report.remarks().into_iter().map(|note| note.text));
    let connections = count_connections(plan.slots.iter().map(|slot| (slot.switch, slot.matching)));
    let (pairs, connections) = (count(pairs, "pair"), count(connections, "connection"));
    let footer = format!("{nodes}, {pairs}, {connections}. {}.", report.summary());
    frame(&format!("{kind} for {title}"), opening, &notes, &sections, &footer)
}

/// A whole page. Only `sections` is HTML already.
pub(super) fn frame(
    title: &str,
    opening: &str,
    notes: &[String],
    sections: &str,
    footer: &str,
) -> String {
    let [title, opening, footer] = [title, opening, footer].map(escape);
    let note = |note: &String| format!("<p class=\"note\">Note: {}.</p>\n", escape(note));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n\
         <h1>{title}</h1>\n<p class=\"opening\">{opening}</p>\n{}<main>\n{sections}</main>\n\
         <footer>{footer}</footer>\n</body>\n</html>\n",
        include_str!("style.css"),
        String::from_iter(notes.iter().map(note)),
    )
}

pub(super) fn section(name: &str, title: &str, caption: &str, content: &str) -> String {
    format!(
        "<section id=\"{name}\">\n<h2>{title}</h2>\n<p>{}</p>\n{content}</section>\n",
        escape(caption)
    )
}

fn folded(summary: &str, content: &str) -> String {
    format!("<details>\n<summary>{summary}</summary>\n{content}</details>\n")
}

/// `rows` are a header and the first of `all` rows.
pub(super) fn long_table(rows: &[Vec<String>], all: usize, noun: &str) -> String {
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
        // A line breaks between the items of a list, and not within a name or a pair.
        let cell = |cell: &String| {
            let item = |item: &str| {
                format!(
                    "<span>{}</span>",
                    escape(&item.replace(" -> ", " → ").replace(" - ", " – "))
                )
            };
            Vec::from_iter(cell.split(", ").map(item)).join(", ")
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
