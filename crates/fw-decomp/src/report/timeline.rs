//! One row per node, with its partner in each slot.

use fw_decomp::{Demand, Schedule};

use super::svg::{FAINT, INK, Svg, colour, shortened, ticks};
use crate::text::number;

const LEFT: f64 = 120.0;
const TOP: f64 = 28.0;
const WIDTH: f64 = 810.0;

pub fn draw(demand: &Demand, schedule: &Schedule, nodes: &[usize]) -> String {
    let (row, font) = if nodes.len() <= 30 { (26.0, 13.0) } else { (12.0, 9.0) };
    let (bottom, horizon) = (TOP + row * nodes.len() as f64, demand.horizon());
    let mut svg = Svg::new(LEFT + WIDTH + 30.0, bottom + 8.0, "Each node's partners over time");
    for tick in ticks(horizon) {
        let x = LEFT + WIDTH * tick / horizon;
        svg.lines([[(x, TOP - 6.0), (x, bottom)]], FAINT, 1.0, "");
        svg.text((x, 10.0), 12.0, "middle", INK, &number(tick));
    }
    for (place, &node) in nodes.iter().enumerate() {
        svg.text(
            (LEFT - 6.0, TOP + row * (place as f64 + 0.5)),
            font,
            "end",
            INK,
            &shortened(&demand.name(node), 16),
        );
    }
    let mut start = 0.0;
    for (slot, term) in schedule.terms().iter().enumerate() {
        let (x, width) = (LEFT + WIDTH * start, WIDTH * term.weight());
        let ends = term.matching().edges().iter().flat_map(|&(u, v)| [(u, v), (v, u)]);
        let rows = ends.filter_map(|(node, partner)| {
            Some((TOP + row * nodes.binary_search(&node).ok()? as f64, node, partner))
        });
        start += term.weight();
        if width < 3.0 {
            // Too thin to point at: one element for the whole slot keeps a long schedule small.
            let bars =
                rows.map(|(y, ..)| [(x + width / 2.0, y + 2.0), (x + width / 2.0, y + row - 2.0)]);
            svg.lines(bars, colour(slot), width.max(0.2), "");
            continue;
        }
        for (y, node, partner) in rows {
            let partner = demand.name(partner);
            let tip = format!("slot {}: {} - {partner}", slot + 1, demand.name(node));
            svg.rect((x, y + 1.0), (width - 1.0, row - 2.0), colour(slot), &tip);
            let room = (width / (0.62 * font)) as usize;
            if room >= partner.chars().count().min(4) {
                svg.text(
                    (x + width / 2.0, y + row / 2.0),
                    font,
                    "middle",
                    "#fff",
                    &shortened(&partner, room),
                );
            }
        }
    }
    svg.finish()
}
