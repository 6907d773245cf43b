//! One line per node and switch, with the node's partner in each slot.

use super::plan::{Plan, Slot};
use super::svg::{DELAY, FAINT, INK, Svg, colour, room_for, shortened, text_width, ticks};
use super::text::{number, pair};

const PAGE_WIDTH: f64 = 960.0;
const MAX_NAME_WIDTH: f64 = 280.0;
const RIGHT: f64 = 40.0;
const NUMBER_FONT: f64 = 11.0;
/// Room above each switch for its name, the times and the slots' numbers.
const HEAD: f64 = 50.0;
/// With more lines than this in all, they are drawn thin.
const MAX_ROOMY_LINES: usize = 30;
const MAX_SWITCHES: usize = 16;
/// A slot that is thinner than this cannot be pointed at.
const MIN_WIDTH: f64 = 3.0;

struct Block<'a> {
    plan: &'a Plan<'a>,
    nodes: &'a [usize],
    left: f64,
    top: f64,
    line: f64,
    font: f64,
}

pub(super) fn draw(plan: &Plan<'_>, nodes: &[usize]) -> String {
    let demand = plan.demand;
    // In a matrix the columns' lines would only repeat the rows'.
    let nodes = &nodes[..demand
        .sides()
        .map_or(nodes.len(), |(rows, _)| nodes.partition_point(|&node| node < rows))];
    let in_use = plan.slots.iter().map(|slot| slot.switch + 1).max().unwrap_or(1);
    let switches = in_use.min(MAX_SWITCHES);
    let (line, font) =
        if nodes.len() * switches <= MAX_ROOMY_LINES { (26.0, 13.0) } else { (14.0, 10.0) };
    let left = 10.0
        + room_for(nodes.iter().map(|&node| demand.name(node)), font, MAX_NAME_WIDTH)
            .max(if plan.switches > 1 { 90.0 } else { 30.0 });
    let height = HEAD + line * nodes.len() as f64;
    let mut svg = Svg::new(
        PAGE_WIDTH,
        height * switches as f64 + if in_use > switches { HEAD } else { 8.0 },
        "Each node's partners over time",
    );
    for switch in 0..switches {
        let block = Block { plan, nodes, left, top: HEAD + height * switch as f64, line, font };
        block.frame(&mut svg, switch);
        for (index, slot) in plan.slots.iter().enumerate().filter(|(_, slot)| slot.switch == switch)
        {
            block.slot(&mut svg, index, slot);
        }
    }
    if in_use > switches {
        svg.text(
            (left, height * switches as f64 + 18.0),
            13.0,
            "start",
            INK,
            &format!("Shown: {switches} of {in_use} switches."),
        );
    }
    svg.finish()
}

impl Block<'_> {
    fn width(&self, time: f64) -> f64 {
        (PAGE_WIDTH - self.left - RIGHT) * time / self.plan.end
    }

    fn height(&self) -> f64 {
        self.line * self.nodes.len() as f64
    }

    fn frame(&self, svg: &mut Svg, switch: usize) {
        if self.plan.switches > 1 {
            svg.text((0.0, self.top - 30.0), 13.0, "start", INK, &format!("switch {switch}"));
        }
        for tick in ticks(self.plan.end) {
            let x = self.left + self.width(tick);
            svg.lines([[(x, self.top - 22.0), (x, self.top + self.height())]], FAINT, 1.0, "");
            svg.text((x, self.top - 30.0), 12.0, "middle", INK, &number(tick));
        }
        for (place, &node) in self.nodes.iter().enumerate() {
            let name = shortened(&self.plan.demand.name(node), self.font, MAX_NAME_WIDTH);
            svg.text(
                (self.left - 6.0, self.top + self.line * (place as f64 + 0.5)),
                self.font,
                "end",
                INK,
                &name,
            );
        }
    }

    fn slot(&self, svg: &mut Svg, index: usize, slot: &Slot<'_>) {
        let (x, width, demand) =
            (self.left + self.width(slot.start), self.width(slot.duration), self.plan.demand);
        if self.plan.delay > 0.0 {
            let delay = self.width(self.plan.delay);
            svg.rect(
                (x - delay, self.top),
                (delay, self.height()),
                DELAY,
                &format!("delay of {}", number(self.plan.delay)),
            );
        }
        let label = (index + 1).to_string();
        if width >= text_width(&label, NUMBER_FONT) {
            svg.text(
                (x + width / 2.0, self.top - 8.0),
                NUMBER_FONT,
                "middle",
                colour(index),
                &label,
            );
        }
        let ends = slot.matching.edges().iter().flat_map(|&(u, v)| [(u, v), (v, u)]);
        let lines = ends.filter_map(|(node, partner)| {
            Some((
                self.top + self.line * self.nodes.binary_search(&node).ok()? as f64,
                node,
                partner,
            ))
        });
        if width < MIN_WIDTH {
            // One element for the whole slot keeps a long schedule small.
            let bars =
                lines.map(|(y, ..)| [2.0, self.line - 2.0].map(|down| (x + width / 2.0, y + down)));
            return svg.lines(bars, colour(index), width.max(0.2), "");
        }
        for (y, node, partner) in lines {
            let tip = format!("slot {}: {}", index + 1, pair(demand, (node, partner)));
            svg.rect((x, y + 1.0), (width - 0.5, self.line - 2.0), colour(index), &tip);
            let (name, room) = (demand.side_name(partner), width - 3.0);
            // A few letters of a name would only mislead.
            if room >= text_width(&name, self.font).min(5.0 * self.font) {
                svg.text(
                    (x + width / 2.0, y + self.line / 2.0),
                    self.font,
                    "middle",
                    "#fff",
                    &shortened(&name, self.font, room),
                );
            }
        }
    }
}
