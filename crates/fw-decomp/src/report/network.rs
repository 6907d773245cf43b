//! The demand graph, and each matching drawn on it.

use fw_decomp::{Demand, Schedule};

use super::MAX_TERMS;
use super::layout::{Shape, View};
use super::svg::{FAINT, INK, Point, Svg, colour, shade, shortened};
use crate::text::number;

/// The view, placed in a square on the page.
struct Panel<'a> {
    demand: &'a Demand,
    view: &'a View,
    corner: Point,
    size: f64,
}

impl Panel<'_> {
    fn at(&self, (x, y): Point) -> Point {
        (self.corner.0 + x * self.size, self.corner.1 + y * self.size)
    }

    fn segment(&self, points: &[Point], &(u, v): &(usize, usize)) -> Option<[Point; 2]> {
        Some([self.at(points[self.view.place(u)?]), self.at(points[self.view.place(v)?])])
    }

    /// The side of a matrix's cell, and the place of the node that heads its first column.
    fn grid(&self, rows: usize) -> (f64, usize) {
        let first = if self.demand.sides().is_some() { rows } else { 0 };
        (self.size / rows.max(self.view.nodes.len() - first).max(1) as f64, first)
    }

    /// Draws an edge as a line of this width, or as a cell.
    fn edge(&self, svg: &mut Svg, edge: (usize, usize), colour: &str, width: f64, tip: &str) {
        match &self.view.shape {
            Shape::Points(points) => self
                .segment(points, &edge)
                .into_iter()
                .for_each(|line| svg.lines([line], colour, width, tip)),
            Shape::Matrix { rows } => {
                let (Some(u), Some(v), (cell, first)) =
                    (self.view.place(edge.0), self.view.place(edge.1), self.grid(*rows))
                else {
                    return;
                };
                for (row, column) in
                    [(u, v), (v, u)].into_iter().take(if first == 0 { 2 } else { 1 })
                {
                    let corner = (
                        self.corner.0 + (column - first) as f64 * cell,
                        self.corner.1 + row as f64 * cell,
                    );
                    svg.rect(corner, (cell, cell), colour, tip);
                }
            }
        }
    }

    /// Draws the nodes; with names, if there is room for text of this size.
    fn nodes(&self, svg: &mut Svg, radius: f64, font: Option<f64>) {
        for (place, &node) in self.view.nodes.iter().enumerate() {
            let name = self.demand.name(node);
            match (&self.view.shape, font) {
                (Shape::Points(points), _) => {
                    let (x, y) = self.at(points[place]);
                    svg.dot((x, y), radius, INK, if font.is_some() { &name } else { "" });
                    let side = if points[place].1 <= 0.5 { -1.0 } else { 1.0 };
                    font.into_iter().for_each(|font| {
                        svg.text(
                            (x, y + side * (radius + 0.75 * font)),
                            font,
                            "middle",
                            INK,
                            &shortened(&name, 14),
                        )
                    });
                }
                (&Shape::Matrix { rows }, Some(font)) => {
                    let (cell, first) = self.grid(rows);
                    let middle = |index: usize| (index as f64 + 0.5) * cell;
                    let every = |room: f64| (room / cell).ceil() as usize;
                    if place < rows && place % every(1.2 * font) == 0 {
                        svg.text(
                            (self.corner.0 - 5.0, self.corner.1 + middle(place)),
                            font,
                            "end",
                            INK,
                            &shortened(&name, 9),
                        );
                    }
                    if place >= first && (place - first) % every(3.6 * font) == 0 {
                        svg.text(
                            (self.corner.0 + middle(place - first), self.corner.1 - font),
                            font,
                            "middle",
                            INK,
                            &shortened(&name, 6),
                        );
                    }
                }
                _ => {}
            }
        }
    }
}

/// The point along the middle of a line that is furthest from the other lines.
fn clearest_point<'a>(
    line: [Point; 2],
    others: impl Iterator<Item = &'a [Point; 2]> + Clone,
) -> Point {
    let along = |[a, b]: [Point; 2], t: f64| (a.0 + t * (b.0 - a.0), a.1 + t * (b.1 - a.1));
    let clearance = |at: Point| {
        let marks = others
            .clone()
            .flat_map(|&other| (0..=50).map(move |step| along(other, f64::from(step) / 50.0)));
        marks.map(|mark| (mark.0 - at.0).hypot(mark.1 - at.1)).fold(30.0, f64::min)
    };
    // Of equally clear points the last wins.
    let candidates = [0.2, 0.8, 0.3, 0.7, 0.4, 0.6, 0.5].map(|t| along(line, t));
    candidates.into_iter().max_by(|&a, &b| clearance(a).total_cmp(&clearance(b))).unwrap_or(line[0])
}

pub fn demand(demand: &Demand, view: &View) -> String {
    let (small, graph) = (view.nodes.len() <= 24, demand.graph());
    let panel =
        Panel { demand, view, corner: (70.0, 35.0), size: if small { 360.0 } else { 680.0 } };
    let mut svg = Svg::new(panel.size + 140.0, panel.size + 70.0, "The demand");
    let largest = graph.weights().iter().fold(0.0, |largest, &weight| weight.max(largest));
    for (u, v, weight) in
        graph.weighted_edges().filter(|&(u, v, _)| view.place(u).and(view.place(v)).is_some())
    {
        let tip = format!(
            "{} - {}: {}",
            demand.name(u),
            demand.name(v),
            number(weight * demand.horizon())
        );
        panel.edge(
            &mut svg,
            (u, v),
            &shade(0.15 + 0.85 * weight / largest),
            1.0 + 6.0 * weight / largest,
            &tip,
        );
    }
    if let (Shape::Points(points), true) = (&view.shape, graph.edge_count() <= 20) {
        let lines: Vec<_> = graph.edges().iter().map(|edge| panel.segment(points, edge)).collect();
        for (index, weight) in graph.weights().iter().enumerate() {
            if let Some(line) = lines[index] {
                let others = lines.iter().flatten().filter(|&&other| other != line);
                let amount = number(weight * demand.horizon());
                svg.text(clearest_point(line, others), 12.0, "middle", INK, &amount);
            }
        }
    }
    panel.nodes(&mut svg, if small { 6.0 } else { 3.5 }, Some(if small { 14.0 } else { 10.0 }));
    svg.finish()
}

pub fn matchings(demand: &Demand, schedule: &Schedule, view: &View) -> String {
    let terms = &schedule.terms()[..schedule.len().min(MAX_TERMS)];
    let named = view.nodes.len() <= 16;
    let (pitch, margin) = if named || terms.len() > 12 {
        (240.0, if named { 45.0 } else { 12.0 })
    } else {
        (320.0, 15.0)
    };
    let columns = ((960.0 / pitch) as usize).min(terms.len()).max(1);
    let height = terms.len().div_ceil(columns) as f64 * (pitch + 10.0) + 10.0;
    let mut svg = Svg::new(columns as f64 * pitch, height, "The matchings of the schedule");
    for (slot, term) in terms.iter().enumerate() {
        let (x, y) = ((slot % columns) as f64 * pitch, (slot / columns) as f64 * (pitch + 10.0));
        let panel = Panel {
            demand,
            view,
            corner: (x + margin, y + margin.min(30.0) + 22.0),
            size: pitch - 2.0 * margin,
        };
        let heading = format!("slot {}: {}", slot + 1, number(term.weight() * demand.horizon()));
        svg.text((x + pitch / 2.0, y + 14.0), 14.0, "middle", colour(slot), &heading);
        match &view.shape {
            Shape::Points(points) => svg.lines(
                demand.graph().edges().iter().filter_map(|e| panel.segment(points, e)),
                FAINT,
                1.0,
                "",
            ),
            Shape::Matrix { .. } => {
                svg.rect(panel.corner, (panel.size, panel.size), &shade(0.0), "")
            }
        }
        term.matching()
            .edges()
            .iter()
            .for_each(|&edge| panel.edge(&mut svg, edge, colour(slot), 4.0, ""));
        panel.nodes(&mut svg, if named { 4.0 } else { 1.5 }, named.then_some(11.0));
    }
    svg.finish()
}
