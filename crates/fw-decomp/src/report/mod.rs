//! A schedule or a cover for a person to check: as text, as figures, or as one HTML page.
//!
//! ```
//! use fw_decomp::report::Report;
//! use fw_decomp::{Decomposer, Demand};
//!
//! let demand = Demand::from_bipartite(&[[0.75, 0.25], [0.25, 0.75]])?;
//! let schedule = Decomposer::new().exact(true).run(&demand)?;
//! let report = Report::new(&demand, &schedule)?;
//! assert!(report.text().contains("0 -> 1, 1 -> 0"));
//! assert!(report.page("Two ports").starts_with("<!DOCTYPE html>"));
//! # Ok::<(), fw_decomp::Error>(())
//! ```

mod allocations;
mod charts;
mod heat;
mod layout;
mod network;
mod page;
mod placer;
mod plan;
mod sentences;
mod svg;
mod tables;
pub mod text;
mod timeline;

use crate::{Cover, Demand, Error, Schedule};
pub use allocations::AllocationsReport;
pub use charts::{Series, error_against_length};
use layout::View;
pub use matching_core::{Hint, Note};
use plan::Plan;

/// The most terms that get a panel or a row of their own in a figure.
const MAX_TERMS: usize = 48;
/// The pairs that the text of a cover lists with what they lack.
const LISTED_PAIRS: usize = 10;

/// A result beside its demand. Every name in the output stays text.
#[derive(Debug, Clone)]
pub struct Report<'a> {
    plan: Plan<'a>,
    subject: Subject<'a>,
}

#[derive(Debug, Clone, Copy)]
enum Subject<'a> {
    Schedule(&'a Schedule),
    Cover(&'a Cover),
}

/// One drawing.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Figure {
    /// One word, fit for a file name.
    pub name: &'static str,
    /// Its heading.
    pub title: &'static str,
    /// How to read it, as plain text.
    pub caption: String,
    /// An `<svg>` element, which is also a whole SVG file.
    pub svg: String,
}

impl<'a> Report<'a> {
    /// The report of a schedule.
    ///
    /// # Errors
    /// If the schedule does not belong to the demand.
    pub fn new(demand: &'a Demand, schedule: &'a Schedule) -> Result<Self, Error> {
        Ok(Self {
            plan: Plan::of_schedule(demand, schedule)?,
            subject: Subject::Schedule(schedule),
        })
    }

    /// The report of a cover.
    ///
    /// # Errors
    /// If the cover does not belong to the demand.
    pub fn of_cover(demand: &'a Demand, cover: &'a Cover) -> Result<Self, Error> {
        Ok(Self { plan: Plan::of_cover(demand, cover)?, subject: Subject::Cover(cover) })
    }

    /// One line: what is served, the length or the makespan, and its bound.
    pub fn summary(&self) -> String {
        match self.subject {
            Subject::Schedule(schedule) => schedule.to_string(),
            Subject::Cover(cover) => cover.to_string(),
        }
    }

    /// Why a schedule falls short, if it does, and what the caller can change.
    pub fn remarks(&self) -> Vec<Note> {
        let Subject::Schedule(schedule) = self.subject else { return Vec::new() };
        let mut notes = sentences::shortfalls(self.plan.demand, schedule);
        notes.extend(sentences::lenient_target(schedule));
        notes
    }

    /// The text of each [remark](Self::remarks) that is no warning.
    #[deprecated(since = "0.1.3", note = "use `remarks`, which also has the hints")]
    pub fn notes(&self) -> Vec<String> {
        self.remarks().into_iter().filter(|note| !note.is_warning).map(|note| note.text).collect()
    }

    /// A warning if the target is met although more than 1% of the demand is unserved.
    #[deprecated(since = "0.1.3", note = "use `remarks`, which also has the hints")]
    pub fn warning(&self) -> Option<String> {
        self.remarks().into_iter().find(|note| note.is_warning).map(|note| note.text)
    }

    /// The summary and the slots as a table. A cover in a window also lists the pairs that lack most.
    pub fn text(&self) -> String {
        let mut shown = self.summary() + "\n";
        if !self.plan.slots.is_empty() {
            shown +=
                &format!("\n{}", text::table(&tables::slots(&self.plan, usize::MAX, usize::MAX)));
        }
        let Subject::Cover(cover) = self.subject else { return shown };
        if !cover.is_complete() {
            let short = cover.left().iter().filter(|&&left| left > 0.0).count();
            shown +=
                &format!("\n{}", text::table(&tables::pairs(&self.plan, short.min(LISTED_PAIRS))));
            if short > LISTED_PAIRS {
                shown += &format!("and {} more, which the JSON lists\n", short - LISTED_PAIRS);
            }
        }
        shown
    }

    /// Each node's partner over time, as SVG.
    pub fn timeline(&self) -> String {
        timeline::draw(&self.plan, &layout::shown_nodes(self.plan.demand))
    }

    /// Every figure, the timeline first. A large demand is shown around its busiest node.
    pub fn figures(&self) -> Vec<Figure> {
        let (plan, view) = (&self.plan, View::new(self.plan.demand));
        let (all, shown, slots) = (plan.demand.node_count(), view.nodes.len(), plan.slots.len());
        let if_so = |holds: bool, text: String| if holds { text } else { String::new() };
        let part =
            if_so(shown < all, format!(" Shown: {shown} of {all} nodes, around the busiest."));
        let first =
            if_so(slots > MAX_TERMS, format!(" Shown: the first {MAX_TERMS} of {slots} slots."));
        let delays = if_so(plan.delay > 0.0, " Grey is the delay before a matching.".into());
        let partners = if plan.demand.sides().is_some() {
            "The column that each row is connected to"
        } else {
            "Each node's partner"
        };
        let figure = |name, title, caption: &[&str], svg| Figure {
            name,
            title,
            caption: caption.concat(),
            svg,
        };
        let mut figures = vec![
            figure(
                "timeline",
                "Timeline",
                &[
                    partners,
                    ", over time. The slots are numbered along the top, and white is idle.",
                    &delays,
                    &part,
                ],
                timeline::draw(plan, &view.nodes),
            ),
            figure(
                "demand",
                "Demand",
                &["The darker the mark, the more that pair needs.", &part],
                network::demand(plan.demand, &view),
            ),
            figure(
                "matchings",
                "Matchings",
                &["The pairs connected in each slot, and its duration.", &part, &first],
                network::matchings(plan, &view),
            ),
        ];
        if let Subject::Schedule(schedule) = self.subject {
            let curve = [Series::new("", vec![schedule.history()])];
            let chart = error_against_length(&curve, schedule.target().tolerance);
            figures.push(figure(
                "error",
                "Error against the number of matchings", &["The least error seen with each number of matchings. The error is the mean, over all the cells of the matrix, of the squared difference between the share of the period that a pair needs and gets."],
                chart,
            ));
        }
        figures.extend([
            figure(
                "overlap",
                "Overlap",
                &["The number of pairs that each two slots share.", &first],
                charts::overlap(plan),
            ),
            figure(
                "durations",
                "Durations",
                &["How long each slot lasts."],
                charts::durations(plan),
            ),
            figure(
                "weights",
                "Demand on each matching",
                &["The total demand of each slot's pairs."],
                charts::matching_weights(plan),
            ),
        ]);
        figures
    }

    /// One self-contained HTML page, with no script.
    pub fn page(&self, title: &str) -> String {
        let (kind, opening) = match self.subject {
            Subject::Schedule(schedule) => {
                ("Schedule", sentences::plain(self.plan.demand, schedule))
            }
            Subject::Cover(cover) => ("Cover", sentences::plain_cover(cover)),
        };
        page::write(self, kind, title, &opening)
    }
}
