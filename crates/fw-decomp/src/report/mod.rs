//! One self-contained HTML page of figures, with no script.

mod charts;
mod layout;
mod network;
mod svg;
mod timeline;

use fw_decomp::{Demand, Schedule};

use crate::text;
pub use charts::{Series, error_against_length};
use layout::View;
use svg::escape;

/// The most terms that get a panel or a row of their own.
const MAX_TERMS: usize = 48;

pub struct Figure {
    /// The stem of its file name.
    pub name: &'static str,
    title: &'static str,
    caption: String,
    pub svg: String,
}

pub fn figures(demand: &Demand, schedule: &Schedule) -> Vec<Figure> {
    let view = View::new(demand);
    let figure =
        |name, title, caption: &[&str], svg| Figure { name, title, caption: caption.concat(), svg };
    let (all, shown) = (demand.node_count(), view.nodes.len());
    let part = if shown < all {
        format!(" Shown: {shown} of {all} nodes, around the busiest.")
    } else {
        String::new()
    };
    let first = if schedule.len() > MAX_TERMS {
        format!(" Shown: the first {MAX_TERMS} of {} slots.", schedule.len())
    } else {
        String::new()
    };
    let curve = [Series { label: "", curves: vec![schedule.history()] }];
    vec![
        figure(
            "demand",
            "Demand",
            &["The heavier the mark, the longer that pair must be connected.", &part],
            network::demand(demand, &view),
        ),
        figure(
            "matchings",
            "Matchings",
            &["The pairs connected in each slot, and its duration.", &part, &first],
            network::matchings(demand, schedule, &view),
        ),
        figure(
            "timeline",
            "Timeline",
            &["Each node's partner over the period. Gaps are idle time.", &part],
            timeline::draw(demand, schedule, &view.nodes),
        ),
        figure(
            "error",
            "Error against length",
            &["The least error seen at each length."],
            error_against_length(&curve, schedule.target().tolerance),
        ),
        figure(
            "overlap",
            "Overlap",
            &["The number of edges that each two slots share.", &first],
            charts::overlap(schedule),
        ),
        figure(
            "durations",
            "Durations",
            &["The weight of each slot, in the demand's units."],
            charts::durations(demand, schedule),
        ),
        figure(
            "weights",
            "Demand on each matching",
            &["The total demand of each slot's edges."],
            charts::matching_weights(demand, schedule),
        ),
    ]
}

pub fn page(title: &str, demand: &Demand, schedule: &Schedule, figures: &[Figure]) -> String {
    let title = escape(title);
    let size = format!(
        "{}, {}",
        text::count(demand.node_count(), "node"),
        text::count(demand.graph().edge_count(), "edge")
    );
    let notes = text::shortfalls(demand, schedule)
        .into_iter()
        .map(|note| format!("<p class=\"note\">Note: {}.</p>\n", escape(&note)));
    let sections = figures.iter().map(|Figure { name, title, caption, svg }| {
        format!("<section id=\"{name}\">\n<h2>{title}</h2>\n<p>{caption}</p>\n{svg}</section>\n")
    });
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>Schedule for {title}</title>\n<style>\n{}</style>\n</head>\n<body>\n\
         <h1>Schedule for {title}</h1>\n<p>{size}. {}.</p>\n{}<main>\n{}</main>\n</body>\n</html>\n",
        include_str!("style.css"),
        text::summary(demand, schedule),
        notes.collect::<String>(),
        sections.collect::<String>(),
    )
}
