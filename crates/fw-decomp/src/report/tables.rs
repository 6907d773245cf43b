//! The tables of a report, as rows of text under a header.

use super::plan::Plan;
use super::text::{number, pair, pair_heading, percent_served};

/// A difference below this part of a pair's demand is rounding.
const ROUNDING: f64 = 1e-12;

/// At most `most` slots, each with at most `most_pairs` of its pairs.
pub(super) fn slots(plan: &Plan<'_>, most: usize, most_pairs: usize) -> Vec<Vec<String>> {
    let mut rows = vec![
        ["slot", "switch", "start", "duration", &pair_heading(plan.demand, "pairs")]
            .map(String::from)
            .to_vec(),
    ];
    for (index, slot) in plan.slots.iter().enumerate().take(most) {
        let ticks =
            slot.ticks.map_or(String::new(), |(ticks, scale)| format!(" ({ticks}/{scale})"));
        let edges = slot.matching.edges();
        let mut pairs: Vec<String> =
            edges.iter().take(most_pairs).map(|&edge| pair(plan.demand, edge)).collect();
        pairs.extend(
            (edges.len() > most_pairs).then(|| format!("and {} more", edges.len() - most_pairs)),
        );
        rows.push(vec![
            (index + 1).to_string(),
            slot.switch.to_string(),
            number(slot.start),
            number(slot.duration) + &ticks,
            pairs.join(", "),
        ]);
    }
    if plan.switches == 1 {
        for row in &mut rows {
            row.remove(1);
        }
    }
    rows
}

/// Demanded against served for at most `most` pairs, those that lack most first.
pub(super) fn pairs(plan: &Plan<'_>, most: usize) -> Vec<Vec<String>> {
    let (demand, graph) = (plan.demand, plan.demand.graph());
    let wanted = |edge: usize| graph.weights()[edge] * demand.horizon();
    let left = |edge: usize| {
        Some(plan.left[edge]).filter(|left| left.abs() > ROUNDING * wanted(edge)).unwrap_or(0.0)
    };
    let mut order: Vec<usize> = (0..graph.edge_count()).collect();
    order.sort_by(|&a, &b| left(b).total_cmp(&left(a)).then(wanted(b).total_cmp(&wanted(a))));
    let mut rows = vec![
        ["demanded", "served", "lacking", "share", &pair_heading(demand, "pair")]
            .map(String::from)
            .to_vec(),
    ];
    for edge in order.into_iter().take(most) {
        let (wanted, lacking) = (wanted(edge), left(edge).max(0.0));
        let served =
            Some(wanted - left(edge)).filter(|&served| served > ROUNDING * wanted).unwrap_or(0.0);
        rows.push(vec![
            number(wanted),
            number(served),
            number(lacking),
            percent_served((lacking / wanted).min(1.0)),
            pair(demand, graph.edges()[edge]),
        ]);
    }
    rows
}
