//! The demand graph, and each matching drawn on it.

use super::MAX_TERMS;
use super::heat::{Cell, HeatMap};
use super::layout::{Shape, View};
use super::placer::Placer;
use super::plan::Plan;
use super::svg::{FAINT, INK, Point, Svg, colour, room_for, shade, shortened};
use super::text::{number, pair};
use crate::Demand;

const PAGE_WIDTH: f64 = 960.0;
/// Up to so many nodes, the graph is drawn small with large names.
const FEW_NODES: usize = 24;
/// Up to so many edges, each is labelled with its demand.
const FEW_EDGES: usize = 20;
/// Up to so many nodes, the panel of each matching has names too.
const NAMED_IN_PANELS: usize = 16;
const THICKEST: f64 = 7.0;
/// Room for a label's distance from its node, beside the label's own size.
const LABEL_GAP: f64 = 22.0;

/// The nodes as dots in a square, with their names around them.
struct Drawing {
    dots: Vec<Point>,
    names: Vec<(Point, String)>,
    placer: Placer,
    size: Point,
}

impl Drawing {
    /// Names are left out if `font` is 0.
    fn new(
        demand: &Demand,
        view: &View,
        points: &[Point],
        side: f64,
        radius: f64,
        font: f64,
        most_width: f64,
    ) -> Self {
        let names: Vec<String> = view
            .nodes
            .iter()
            .map(|&node| shortened(&demand.name(node), font, most_width))
            .collect();
        let gap = if font > 0.0 { LABEL_GAP } else { 10.0 };
        let margin = (room_for(&names, font, most_width) + gap, font + gap);
        let (top, bottom) = points
            .iter()
            .fold((1.0, 0.0), |(top, bottom), point| (point.1.min(top), point.1.max(bottom)));
        let dots: Vec<Point> = points
            .iter()
            .map(|(x, y)| (margin.0 + x * side, margin.1 + (y - top) * side))
            .collect();
        let lines = view.edges(demand).map(|(u, v, _)| [dots[u], dots[v]]).collect();
        let mut placer = Placer::new(lines, radius, &dots, radius);
        let mut placed = Vec::new();
        for ((name, &dot), point) in names.into_iter().zip(&dots).zip(points).filter(|_| font > 0.0)
        {
            placed.push((
                placer.place(&name, font, &[dot], radius, (point.0 - 0.5, point.1 - 0.5)).centre,
                name,
            ));
        }
        Self {
            dots,
            names: placed,
            placer,
            size: (side + 2.0 * margin.0, (bottom - top).max(0.0) * side + 2.0 * margin.1),
        }
    }

    fn line(&self, corner: Point, (u, v): (usize, usize)) -> [Point; 2] {
        [u, v].map(|end| (corner.0 + self.dots[end].0, corner.1 + self.dots[end].1))
    }

    fn nodes(&self, svg: &mut Svg, corner: Point, radius: f64, font: f64) {
        for (x, y) in &self.dots {
            svg.dot((corner.0 + x, corner.1 + y), radius, INK, "");
        }
        for ((x, y), name) in &self.names {
            svg.text((corner.0 + x, corner.1 + y), font, "middle", INK, name);
        }
    }
}

pub(super) fn demand(demand: &Demand, view: &View) -> String {
    let tip = |u: usize, v: usize, amount: f64| {
        format!("{}: {}", pair(demand, (view.nodes[u], view.nodes[v])), number(amount))
    };
    let points = match &view.shape {
        Shape::Points(points) => points,
        Shape::Matrix(grid) => {
            let names = |nodes: &[usize]| {
                nodes.iter().map(|&node| demand.side_name(node).into_owned()).collect()
            };
            let mut cells = Vec::new();
            for (u, v, value) in view.edges(demand) {
                cells.extend(grid.cells(u, v).map(|(row, column)| Cell {
                    row,
                    column,
                    value,
                    tip: tip(u, v, value),
                }));
            }
            let (rows, columns) =
                (names(&view.nodes[..grid.rows]), names(&view.nodes[grid.first_column..]));
            return HeatMap { rows, columns, axes: demand.sides().map(|_| ["from", "to"]), cells }
                .draw(720.0, "The demand");
        }
    };
    let (side, radius, font) =
        if points.len() <= FEW_NODES { (360.0, 6.0, 14.0) } else { (700.0, 3.5, 10.0) };
    let mut drawing = Drawing::new(
        demand,
        view,
        points,
        side,
        radius,
        font,
        (PAGE_WIDTH - side) / 2.0 - LABEL_GAP,
    );
    let mut svg = Svg::new(drawing.size.0, drawing.size.1, "The demand");
    let largest = view.edges(demand).fold(0.0, |largest, (.., amount)| amount.max(largest));
    for (u, v, amount) in view.edges(demand) {
        let (share, line) = (amount / largest, drawing.line((0.0, 0.0), (u, v)));
        svg.lines(
            [line],
            &shade(0.15 + 0.85 * share),
            1.0 + (THICKEST.min(radius + 1.0) - 1.0) * share,
            &tip(u, v, amount),
        );
        if demand.graph().edge_count() <= FEW_EDGES {
            let [a, b] = line;
            let marks = [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74]
                .map(|t| (a.0 + t * (b.0 - a.0), a.1 + t * (b.1 - a.1)));
            let spot = drawing.placer.place(&number(amount), 12.0, &marks, 2.0, (0.0, 0.0));
            // The table of pairs has every amount, so one without room is left out.
            if spot.is_clear {
                svg.text(spot.centre, 12.0, "middle", "#52606d", &number(amount));
            }
        }
    }
    drawing.nodes(&mut svg, (0.0, 0.0), radius, font);
    svg.finish()
}

pub(super) fn matchings(plan: &Plan<'_>, view: &View) -> String {
    const HEAD: f64 = 24.0;
    const GRID_SIDE: f64 = 170.0;
    let (demand, slots) = (plan.demand, &plan.slots[..plan.slots.len().min(MAX_TERMS)]);
    let (side, radius, font) =
        if view.nodes.len() <= NAMED_IN_PANELS { (130.0, 4.0, 11.0) } else { (290.0, 1.5, 0.0) };
    let drawing = match &view.shape {
        Shape::Points(points) => {
            Some(Drawing::new(demand, view, points, side, radius, font, 150.0))
        }
        Shape::Matrix(_) => None,
    };
    let size =
        drawing.as_ref().map_or((GRID_SIDE + 20.0, GRID_SIDE + 10.0), |drawing| drawing.size);
    let across = ((PAGE_WIDTH / size.0) as usize).min(slots.len()).max(1);
    let mut svg = Svg::new(
        across as f64 * size.0,
        slots.len().div_ceil(across) as f64 * (size.1 + HEAD) + 4.0,
        "The matchings of the schedule",
    );
    for (index, slot) in slots.iter().enumerate() {
        let corner =
            ((index % across) as f64 * size.0, (index / across) as f64 * (size.1 + HEAD) + HEAD);
        let heading = format!("slot {}: {}", index + 1, number(slot.duration));
        svg.text(
            (corner.0 + size.0 / 2.0, corner.1 - 10.0),
            13.0,
            "middle",
            colour(index),
            &heading,
        );
        let edges =
            slot.matching.edges().iter().filter_map(|&(u, v)| view.place(u).zip(view.place(v)));
        if let Some(drawing) = &drawing {
            svg.lines(
                view.edges(demand).map(|(u, v, _)| drawing.line(corner, (u, v))),
                FAINT,
                1.0,
                "",
            );
            svg.lines(edges.map(|edge| drawing.line(corner, edge)), colour(index), 4.0, "");
            drawing.nodes(&mut svg, corner, radius, font);
        } else if let Shape::Matrix(grid) = &view.shape {
            let columns = view.nodes.len() - grid.first_column;
            let cell = GRID_SIDE / grid.rows.max(columns).max(1) as f64;
            let at = |row: usize, column: usize| {
                (corner.0 + 10.0 + cell * column as f64, corner.1 + cell * row as f64)
            };
            svg.rect(at(0, 0), (cell * columns as f64, cell * grid.rows as f64), &shade(0.0), "");
            for (u, v) in edges {
                for (row, column) in grid.cells(u, v) {
                    svg.rect(
                        at(row, column),
                        (cell, cell),
                        colour(index),
                        &pair(demand, (view.nodes[u], view.nodes[v])),
                    );
                }
            }
        }
    }
    svg.finish()
}
