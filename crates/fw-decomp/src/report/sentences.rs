//! What there is to say about a result.

use super::text::{count, number, pair, percent_served, service};
use crate::{Cover, Demand, Overload, Schedule, Status, Target};

/// An odd set is named by at most this many of its nodes.
const NAMED_NODES: usize = 12;
/// Idle time below this share of the horizon may be a typing error in the demand.
const SUSPICIOUSLY_FULL: f64 = 0.999;

/// A warning for a target that is met although more is unserved than its author would expect.
pub(super) fn lenient_target(schedule: &Schedule) -> Option<String> {
    let unexpected = schedule.target().max_unserved.is_none()
        && schedule.status() == Status::Converged
        && schedule.unserved() > Target::DEFAULT_UNSERVED;
    unexpected.then(|| {
        format!(
            "the target is met, but {:.1}% of the demand is unserved; --max-unserved limits that",
            100.0 * schedule.unserved()
        )
    })
}

pub(super) fn summary(demand: &Demand, schedule: &Schedule) -> String {
    let bound = match (schedule.lower_bound(), schedule.claimed_bound()) {
        _ if schedule.is_optimal() => " (optimal)".to_owned(),
        (Some(bound), Some(claim)) => format!(" (lower bound {bound}; the file claims {claim})"),
        (Some(bound), None) => format!(" (lower bound {bound})"),
        (None, _) => String::new(),
    };
    format!(
        "{}: {}{bound}, error {:.2e}, largest edge error {:.2e}, {} of horizon {} used: {}",
        service(schedule.unserved(), schedule.unserved_pairs()),
        count(schedule.len(), "matching"),
        schedule.error(),
        schedule.max_edge_error(),
        number(schedule.total_weight() * demand.horizon()),
        number(demand.horizon()),
        schedule.status().name(),
    )
}

/// Why a schedule falls short, in sentences.
pub(super) fn shortfalls(demand: &Demand, schedule: &Schedule) -> Vec<String> {
    let mut sentences = Vec::new();
    if schedule.is_interrupted() {
        sentences.push("the search was interrupted, and this is the best schedule so far".into());
    }
    if let Some(overload) = schedule.overload() {
        let (part, needed, horizon) =
            (overloaded(demand, overload), overload.min_horizon(), demand.horizon());
        sentences.push(if schedule.status() == Status::Converged {
            format!("{part} is overloaded by {:.1e} of the horizon, which the target allows for", needed / horizon - 1.0)
        } else {
            format!("the demand does not fit: {part} needs a horizon of {needed}, not {horizon}; try --horizon auto")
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
        sentences.push(format!(
            "{cause}{total} is left over on {edges}, at most {most} on {}",
            pair(demand, (u, v))
        ));
    } else if schedule.scale().is_some()
        && !schedule.is_empty()
        && (SUSPICIOUSLY_FULL..1.0).contains(&schedule.total_weight())
    {
        let idle = number((1.0 - schedule.total_weight()) * demand.horizon());
        sentences
            .push(format!("the demand is met exactly, and {idle} of the horizon is left over"));
    }
    if schedule.unserved_pairs() > 0
        && schedule.status() == Status::Converged
        && !schedule.is_empty()
        && !schedule.target().lottery
    {
        sentences
            .push("the target lets the smallest pairs go without; cover serves every pair".into());
    }
    if schedule.is_empty()
        && schedule.status() == Status::Converged
        && demand.graph().edge_count() > 0
    {
        sentences.push("the demand is so small that doing nothing meets the target; try --max-unserved or --horizon auto".into());
    }
    sentences
}

pub(super) fn cover_summary(cover: &Cover) -> String {
    let fabric = cover.fabric();
    let claim = cover
        .claimed_bound()
        .map_or(String::new(), |claim| format!("; the file claims {}", number(claim)));
    let bound = match (cover.lower_bound(), cover.upper_bound()) {
        _ if cover.is_optimal() => " (optimal)".to_owned(),
        (Some(bound), _) => format!(" (lower bound {}{claim})", number(bound)),
        (_, Some(bound)) => {
            format!(" (no cover serves more than {}{claim})", percent_served(1.0 - bound))
        }
        _ => String::new(),
    };
    let switches = if fabric.switches > 1 {
        format!(" on {} switches", fabric.switches)
    } else {
        String::new()
    };
    format!(
        "{}: makespan {}{bound}, {}{switches}, each after a delay of {}",
        service(1.0 - cover.served(), cover.unserved_pairs()),
        number(cover.makespan()),
        count(cover.len(), "matching"),
        number(fabric.delay),
    )
}

fn overloaded(demand: &Demand, overload: &Overload) -> String {
    match (overload.nodes(), demand.sides()) {
        (&[node], Some((rows, _))) => {
            format!("{} {:?}", if node < rows { "row" } else { "column" }, demand.side_name(node))
        }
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
    let verdict = match schedule.status() {
        Status::Converged if schedule.is_optimal() => " No schedule meets the target with fewer.",
        Status::Converged | Status::Given => "",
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
        (true, Some(_), _) => " No schedule is faster.".to_owned(),
        (true, ..) => " No schedule serves more in that window.".to_owned(),
        (_, Some(bound), _) => format!(" No schedule takes less than {}.", number(bound)),
        (_, _, Some(bound)) => {
            format!(" No schedule serves more than {} in that window.", percent_served(1.0 - bound))
        }
        _ => String::new(),
    };
    format!(
        "With {} in a time of {}, delays included, {}.{verdict}",
        count(cover.len(), "matching"),
        number(cover.makespan()),
        service(1.0 - cover.served(), cover.unserved_pairs())
    )
}
