//! What there is to say about a result.

use matching_core::{Hint, Note};

use super::text::{count, number, pair, percent_served, service};
use crate::model::rounding::FEW_DIGITS;
use crate::{Cover, Demand, Overload, Schedule, Status, Target};

/// An odd set is named by at most this many of its nodes.
const NAMED_NODES: usize = 12;
/// A sum above this is no slip in a row that should sum to 1.
const WELL_ABOVE_ONE: f64 = 1.05;
/// Idle time below this share of the horizon may be a typing error in the demand.
const SUSPICIOUSLY_FULL: f64 = 0.999;

/// A warning for a target that is met although more is unserved than its author would expect.
pub(super) fn lenient_target(schedule: &Schedule) -> Option<Note> {
    let unexpected = schedule.target().max_unserved.is_none()
        && schedule.status() == Status::Converged
        && schedule.unserved() > Target::DEFAULT_UNSERVED;
    unexpected.then(|| {
        let percent = 100.0 * schedule.unserved();
        Note::warning(format!("the target is met, but {percent:.1}% of the demand is unserved"))
            .with(Hint::MaxUnserved)
    })
}

/// Whether a matrix looks like chances whose sums are well above 1.
fn has_quotas(demand: &Demand, overload: &Overload) -> bool {
    let are_chances = demand.graph().weights().iter().all(|&chance| chance <= 1.0 + FEW_DIGITS);
    demand.sides().is_some()
        && demand.horizon() == 1.0
        && are_chances
        && overload.min_horizon() > WELL_ABOVE_ONE
}

/// Why a schedule falls short, in sentences.
pub(super) fn shortfalls(demand: &Demand, schedule: &Schedule) -> Vec<Note> {
    let mut sentences = Vec::new();
    if let Some(overload) = schedule.overload() {
        let (part, needed, horizon) =
            (overloaded(demand, overload), overload.min_horizon(), demand.horizon());
        sentences.push(if schedule.status() == Status::Converged {
            let excess = needed / horizon - 1.0;
            Note::new(format!(
                "{part} is overloaded by {excess:.1e} of the horizon, which the target allows for"
            ))
        } else if schedule.target().lottery && has_quotas(demand, overload) {
            let sum = number(needed);
            Note::new(format!("{part} sums to {sum}, so it takes several partners at once"))
                .with(Hint::Quotas)
        } else {
            let text = format!(
                "the demand does not fit: {part} needs a horizon of {needed}, not {horizon}"
            );
            Note::new(text).with(Hint::ShortestHorizon)
        });
    }
    let left =
        demand.graph().edges().iter().zip(schedule.residual()).filter(|(_, left)| **left != 0.0);
    let worst = left.clone().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    if let Some((&(u, v), &most)) = worst.filter(|_| schedule.scale().is_some()) {
        let cause = if schedule.status() == Status::Rounded {
            "the demand was rounded to whole ticks; "
        } else {
            ""
        };
        let total =
            number(left.clone().map(|(_, left)| left.abs()).sum::<f64>() * demand.horizon());
        let (edges, most) = (count(left.count(), "edge"), number(most.abs() * demand.horizon()));
        sentences.push(Note::new(format!(
            "{cause}{total} is left over on {edges}, at most {most} on {}",
            pair(demand, (u, v))
        )));
    } else if schedule.scale().is_some()
        && !schedule.is_empty()
        && (SUSPICIOUSLY_FULL..1.0).contains(&schedule.total_weight())
    {
        let idle = number((1.0 - schedule.total_weight()) * demand.horizon());
        sentences.push(Note::new(format!(
            "the demand is met exactly, and {idle} of the horizon is left over"
        )));
    }
    if schedule.unserved_pairs() > 0
        && schedule.status() == Status::Converged
        && !schedule.is_empty()
        && !schedule.target().lottery
    {
        sentences.push(Note::new(
            "the target lets the smallest pairs go without; cover serves every pair",
        ));
    }
    if schedule.is_empty()
        && schedule.status() == Status::Converged
        && demand.graph().edge_count() > 0
    {
        let note = Note::new("the demand is so small that doing nothing meets the target");
        sentences.push(note.with(Hint::MaxUnserved).with(Hint::ShortestHorizon));
    }
    sentences
}

fn overloaded(demand: &Demand, overload: &Overload) -> String {
    match (overload.nodes(), demand.sides()) {
        (&[node], Some(_)) => demand.describe(node),
        (&[node], None) => format!("node {:?}", demand.name(node)),
        (nodes, _) => {
            let names = Vec::from_iter(
                nodes.iter().take(NAMED_NODES).map(|&node| format!("{:?}", demand.name(node))),
            );
            let more = if nodes.len() > NAMED_NODES { ", ..." } else { "" };
            format!("the odd set of {} nodes {}{more}", nodes.len(), names.join(", "))
        }
    }
}

/// The opening of a page, for a reader who knows none of our terms.
pub(super) fn plain(demand: &Demand, schedule: &Schedule) -> String {
    let bound = schedule
        .lower_bound()
        .map(|bound| format!(" No schedule meets the target with fewer than {bound}."));
    let verdict = match schedule.status() {
        Status::Converged if schedule.is_optimal() => " No schedule meets the target with fewer.",
        Status::Converged | Status::Given | Status::Rounded => bound.as_deref().unwrap_or(""),
        Status::Infeasible => " The whole demand cannot fit in that period.",
        _ => " It misses its target.",
    };
    format!(
        "With {} in a period of {}, {}.{verdict}",
        count(schedule.len(), "matching"),
        number(demand.horizon()),
        service(schedule.unserved(), schedule.unserved_pairs())
    )
}

pub(super) fn plain_cover(cover: &Cover) -> String {
    let verdict = match (cover.is_optimal(), cover.lower_bound(), cover.upper_bound()) {
        (true, Some(_), _) => " No cover is faster.".to_owned(),
        (true, ..) => " No cover serves more in that window.".to_owned(),
        (_, Some(bound), _) => format!(" No cover takes less than {}.", number(bound)),
        (_, _, Some(bound)) => {
            format!(" No cover serves more than {} in that window.", percent_served(1.0 - bound))
        }
        _ => String::new(),
    };
    format!(
        "With {}, each after a delay of {}, in a time of {} in all, {}.{verdict}",
        count(cover.len(), "matching"),
        number(cover.fabric().delay),
        number(cover.makespan()),
        service(1.0 - cover.served(), cover.unserved_pairs())
    )
}
