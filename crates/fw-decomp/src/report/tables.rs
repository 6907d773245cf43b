//! The tables of a report, as rows of text under a header.

use super::plan::Plan;
use super::text::{number, pair, pair_heading, percent_served};
use crate::Demand;
use crate::model::rounding::LONG_SUM;

/// Some pairs in one cell.
pub(super) fn listed(demand: &Demand, edges: &[(usize, usize)], most: usize) -> String {
    let mut pairs: Vec<String> = edges.iter().take(most).map(|&edge| pair(demand, edge)).collect();
    if edges.len() > most {
        pairs.push(format!("and {} more", edges.len() - most));
    }
    pairs.join(", ")
}

/// Whether no pair lacks anything but rounding.
pub(super) fn is_complete(plan: &Plan<'_>) -> bool {
    let wanted = plan.demand.graph().weights().iter().map(|share| share * plan.demand.horizon());
    plan.left.iter().zip(wanted).all(|(&left, wanted)| left <= LONG_SUM * wanted)
}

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
        rows.push(vec![
            (index + 1).to_string(),
            slot.switch.to_string(),
            number(slot.start),
            number(slot.duration) + &ticks,
            listed(plan.demand, slot.matching.edges(), most_pairs),
        ]);
    }
    if plan.switches == 1 {
        for row in &mut rows {
            row.remove(1);
        }
    }
    rows
}

/// Demanded against served for at most `most` pairs, those that lack most first. If none
/// lacks anything, those with the most to spare.
pub(super) fn pairs(plan: &Plan<'_>, most: usize) -> Vec<Vec<String>> {
    let (demand, graph) = (plan.demand, plan.demand.graph());
    let wanted = |edge: usize| graph.weights()[edge] * demand.horizon();
    let left = |edge: usize| {
        Some(plan.left[edge]).filter(|left| left.abs() > LONG_SUM * wanted(edge)).unwrap_or(0.0)
    };
    let mut order: Vec<usize> = (0..graph.edge_count()).collect();
    let sign = if is_complete(plan) { -1.0 } else { 1.0 };
    order.sort_by(|&a, &b| {
        (sign * left(b)).total_cmp(&(sign * left(a))).then(wanted(b).total_cmp(&wanted(a)))
    });
    if sign < 0.0 {
        let row = |&edge: &usize| {
            let spare = if left(edge) < 0.0 { number(-left(edge)) } else { "none".into() };
            vec![number(wanted(edge)), spare, pair(demand, graph.edges()[edge])]
        };
        let header =
            ["demanded", "spare", &pair_heading(demand, "pair")].map(String::from).to_vec();
        return [header].into_iter().chain(order.iter().take(most).map(row)).collect();
    }
    let mut rows = vec![
        ["demanded", "served", "lacking", "share", &pair_heading(demand, "pair")]
            .map(String::from)
            .to_vec(),
    ];
    for edge in order.into_iter().take(most) {
        let (wanted, lacking) = (wanted(edge), left(edge).max(0.0));
        let served =
            Some(wanted - left(edge)).filter(|&served| served > LONG_SUM * wanted).unwrap_or(0.0);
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
