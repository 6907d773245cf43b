//! Schedules and tables for a person to read.

use fw_decomp::{Cover, Demand, Matching, Schedule, Status, Target};

use crate::output::printable;

/// Six significant digits, without trailing zeros.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

pub fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Columns padded to one width; the last is left as it is.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let padded = row.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
            printable(cell)
                + &" ".repeat(if column + 1 < row.len() {
                    width + 2 - cell.chars().count()
                } else {
                    0
                })
        });
        padded.chain(["\n".to_owned()]).collect::<String>()
    };
    rows.iter().map(line).collect()
}

pub fn pairs(matching: &Matching, name: impl Fn(usize) -> String) -> String {
    matching
        .edges()
        .iter()
        .map(|&(u, v)| format!("{} - {}", name(u), name(v)))
        .collect::<Vec<_>>()
        .join(", ")
}

pub fn schedule(demand: &Demand, schedule: &Schedule) -> String {
    let mut rows = vec![["slot", "start", "duration", "pairs"].map(String::from).to_vec()];
    let mut start = 0.0;
    for (index, term) in schedule.terms().iter().enumerate() {
        let duration = term.weight() * demand.horizon();
        let shown = match term.ticks().zip(schedule.scale()) {
            Some((ticks, scale)) => format!("{} ({ticks}/{scale})", number(duration)),
            None => number(duration),
        };
        rows.push(vec![
            (index + 1).to_string(),
            number(start),
            shown,
            pairs(term.matching(), |node| demand.name(node).into()),
        ]);
        start += duration;
    }
    let body = if schedule.is_empty() { String::new() } else { format!("\n{}", table(&rows)) };
    format!("{}\n{body}", summary(demand, schedule))
}

/// Only rounding separates a share this close to 1 from all.
const ALL_BUT_ROUNDING: f64 = 1e-12;

/// A share as a percentage, with enough digits that less than all never reads as 100%.
pub fn percent_served(unserved: f64) -> String {
    if unserved <= ALL_BUT_ROUNDING {
        return "100%".into();
    }
    let decimals = (-unserved.log10()).ceil().max(2.0) as usize - 1;
    format!("{:.decimals$}%", 100.0 * (1.0 - unserved))
}

pub fn service(unserved: f64, unserved_pairs: usize) -> String {
    let pairs = match unserved_pairs {
        0 => "every pair gets time".into(),
        1 => "1 pair gets no time".into(),
        pairs => format!("{pairs} pairs get no time"),
    };
    format!("{} of the demand is served, and {pairs}", percent_served(unserved))
}

/// A warning for a target that is met although more is unserved than its author would expect.
pub fn lenient_target(schedule: &Schedule) -> Option<String> {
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

pub fn summary(demand: &Demand, schedule: &Schedule) -> String {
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
pub fn shortfalls(demand: &Demand, schedule: &Schedule) -> Vec<String> {
    let mut sentences = Vec::new();
    if let Some(overload) = schedule.overload() {
        let names: Vec<String> = overload
            .nodes()
            .iter()
            .take(12)
            .map(|&node| format!("{:?}", demand.name(node)))
            .collect();
        let part = match overload.nodes().len() {
            1 => format!("node {}", names[0]),
            size => format!(
                "the odd set of {size} nodes {}{}",
                names.join(", "),
                if size > 12 { ", ..." } else { "" }
            ),
        };
        let (needed, horizon) = (overload.min_horizon(), demand.horizon());
        sentences.push(format!("the demand does not fit: {part} needs a horizon of {needed}, not {horizon}; try --horizon auto"));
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
            "{cause}{total} is left over on {edges}, at most {most} on {:?} - {:?}",
            demand.name(u),
            demand.name(v)
        ));
    } else if schedule.scale().is_some()
        && !schedule.is_empty()
        && (0.999..1.0).contains(&schedule.total_weight())
    {
        let idle = number((1.0 - schedule.total_weight()) * demand.horizon());
        sentences
            .push(format!("the demand is met exactly, and {idle} of the horizon is left over"));
    }
    if schedule.is_empty()
        && schedule.status() == Status::Converged
        && demand.graph().edge_count() > 0
    {
        sentences.push("the demand is so small that doing nothing meets the target; try --max-unserved or --horizon auto".into());
    }
    sentences
}

pub fn cover_summary(cover: &Cover) -> String {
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

/// The pairs that are listed with what they lack. The JSON has them all.
const LISTED_PAIRS: usize = 10;

pub fn cover(demand: &Demand, cover: &Cover) -> String {
    let mut rows =
        vec![["slot", "switch", "start", "duration", "pairs"].map(String::from).to_vec()];
    for (index, term) in cover.terms().iter().enumerate() {
        let pairs = pairs(&term.matching, |node| demand.name(node).into());
        rows.push(vec![
            (index + 1).to_string(),
            term.switch.to_string(),
            number(term.start),
            number(term.duration),
            pairs,
        ]);
    }
    if cover.fabric().switches == 1 {
        rows.iter_mut().for_each(|row| drop(row.remove(1)));
    }
    let mut shown = format!("{}\n", cover_summary(cover));
    if !cover.is_empty() {
        shown += &format!("\n{}", table(&rows));
    }
    let mut short: Vec<_> = demand
        .graph()
        .weighted_edges()
        .zip(cover.left())
        .filter(|(_, left)| **left > 0.0)
        .collect();
    short.sort_by(|a, b| b.1.total_cmp(a.1));
    if !short.is_empty() {
        let mut rows = vec![["left", "of", "pair"].map(String::from).to_vec()];
        for &((u, v, share), &left) in short.iter().take(LISTED_PAIRS) {
            rows.push(vec![
                number(left),
                number(share * demand.horizon()),
                format!("{} - {}", demand.name(u), demand.name(v)),
            ]);
        }
        shown += &format!("\n{}", table(&rows));
        if short.len() > LISTED_PAIRS {
            shown += &format!("and {} more, which --json lists\n", short.len() - LISTED_PAIRS);
        }
    }
    shown
}
