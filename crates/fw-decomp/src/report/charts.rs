//! The figures with axes.

use super::MAX_TERMS;
use super::heat::{Cell, HeatMap};
use super::plan::Plan;
use super::svg::{FAINT, INK, Point, Svg, colour, shortened, ticks};
use super::text::number;
use crate::CurvePoint;

/// The corner and the size of the plotting area, and the size of a whole chart.
const CORNER: Point = (76.0, 30.0);
const SIZE: Point = (380.0, 250.0);
const CHART: Point = (CORNER.0 + SIZE.0 + 18.0, CORNER.1 + SIZE.1 + 52.0);
/// A curve of up to so many points has a dot on each.
const MAX_DOTS: usize = 60;
/// An error below this part of the largest is rounding.
const ROUNDING: f64 = 1e-14;

/// The curves of one method, one per instance.
#[derive(Debug, Clone)]
pub struct Series<'a> {
    label: &'a str,
    curves: Vec<&'a [CurvePoint]>,
}

impl<'a> Series<'a> {
    /// Each curve is a [history](crate::Schedule::history).
    pub fn new(label: &'a str, curves: Vec<&'a [CurvePoint]>) -> Self {
        Self { label, curves }
    }
}

/// A plotting area whose x runs over whole numbers up to `count`, and whose y runs from 0 to 1.
struct Axes {
    corner: Point,
    count: usize,
}

impl Axes {
    fn at(&self, x: f64, y: f64) -> Point {
        (
            self.corner.0 + CORNER.0 + (x - 0.5) / self.count.max(1) as f64 * SIZE.0,
            self.corner.1 + CORNER.1 + (1.0 - y) * SIZE.1,
        )
    }

    fn draw(
        &self,
        svg: &mut Svg,
        [up, across]: [&str; 2],
        levels: impl Iterator<Item = (f64, String)>,
    ) {
        for (level, label) in levels {
            let (x, y) = self.at(0.5, level);
            svg.lines([[(x, y), (x + SIZE.0, y)]], FAINT, 1.0, "");
            svg.text((x - 6.0, y), 12.0, "end", INK, &label);
        }
        for tick in ticks(self.count as f64).filter(|tick| *tick >= 1.0 && tick.fract() == 0.0) {
            svg.text(self.at(tick, -0.055), 12.0, "middle", INK, &number(tick));
        }
        svg.text((self.corner.0 + 4.0, self.corner.1 + 10.0), 13.0, "start", INK, up);
        svg.text(
            self.at(0.5 + self.count.max(1) as f64 / 2.0, -0.135),
            13.0,
            "middle",
            INK,
            across,
        );
    }
}

/// Error against length as SVG, on a log scale whose lowest line is 0. Each series has a chart of its
/// own on the same axes, over the others in grey, so that none hides another.
pub fn error_against_length(series: &[Series<'_>], tolerance: Option<f64>) -> String {
    let curves = || series.iter().flat_map(|series| series.curves.iter().copied());
    let errors = || {
        curves()
            .flatten()
            .map(|point| point.error)
            .chain(tolerance)
            .filter(|error| error.is_finite())
    };
    let largest = errors().fold(0.0, f64::max);
    let high = if largest > 0.0 { largest.log10().ceil() as i32 } else { 0 };
    let least = errors().filter(|&error| error > ROUNDING * largest).reduce(f64::min);
    let low = least.map_or(high, |least| least.log10().floor() as i32) - 1;
    let up = |error: f64| ((error.log10() - f64::from(low)) / f64::from(high - low)).max(0.0);
    let level = |power: i32| {
        (
            f64::from(power - low) / f64::from(high - low),
            if power == low { "0".to_owned() } else { format!("1e{power}") },
        )
    };
    let count = curves().flatten().map(|point| point.length).max().unwrap_or(1);

    let across = series.len().clamp(1, 2);
    let mut svg = Svg::new(
        CHART.0 * across as f64,
        CHART.1 * series.len().div_ceil(across).max(1) as f64,
        "Error against the number of matchings",
    );
    for (index, own) in series.iter().enumerate() {
        let axes = Axes {
            corner: (CHART.0 * (index % across) as f64, CHART.1 * (index / across) as f64),
            count,
        };
        axes.draw(
            &mut svg,
            ["error", "matchings"],
            (low..=high).step_by(1 + (high - low) as usize / 9).map(level),
        );
        let place = |point: &CurvePoint| axes.at((point.length as f64).max(0.5), up(point.error));
        let segments = |curve: &[CurvePoint]| {
            Vec::from_iter(curve.windows(2).map(|pair| [place(&pair[0]), place(&pair[1])]))
        };
        if series.len() > 1 {
            svg.lines(curves().flat_map(segments), "#c5ccd3", 1.0, "");
            svg.text(
                (axes.corner.0 + CORNER.0 + SIZE.0 / 2.0, axes.corner.1 + 12.0),
                14.0,
                "middle",
                colour(index),
                &shortened(own.label, 14.0, SIZE.0),
            );
        }
        if let Some((x, y)) = tolerance.map(|tolerance| axes.at(0.5, up(tolerance))) {
            svg.lines(
                (0..40).map(|dash| {
                    [0.0, 0.5].map(|end| (x + SIZE.0 * (f64::from(dash) + end) / 40.0, y))
                }),
                INK,
                1.0,
                "",
            );
            svg.text((x + 4.0, y + 9.0), 11.0, "start", INK, "tolerance");
        }
        for curve in &own.curves {
            let is_alone = own.curves.len() == 1;
            svg.lines(segments(curve), colour(index), if is_alone { 2.0 } else { 1.0 }, own.label);
            for point in
                curve.iter().rev().take(if is_alone && count <= MAX_DOTS { MAX_DOTS } else { 1 })
            {
                svg.dot(
                    place(point),
                    3.0,
                    colour(index),
                    &format!("{} matchings, error {:.2e}", point.length, point.error),
                );
            }
        }
    }
    svg.finish()
}

fn bars(title: &str, values: &[f64]) -> String {
    let most = values.iter().copied().reduce(f64::max).unwrap_or(1.0);
    let (mut svg, axes) =
        (Svg::new(CHART.0, CHART.1, title), Axes { corner: (0.0, 0.0), count: values.len() });
    axes.draw(&mut svg, [title, "slot"], ticks(most).map(|tick| (tick / most, number(tick))));
    for (slot, value) in values.iter().enumerate() {
        let size = (0.8 * SIZE.0 / values.len() as f64, SIZE.1 * value / most);
        svg.rect(
            axes.at(slot as f64 + 0.6, value / most),
            size,
            colour(slot),
            &format!("slot {}: {}", slot + 1, number(*value)),
        );
    }
    svg.finish()
}

pub(super) fn durations(plan: &Plan<'_>) -> String {
    bars("duration", &Vec::from_iter(plan.slots.iter().map(|slot| slot.duration)))
}

pub(super) fn matching_weights(plan: &Plan<'_>) -> String {
    let weights = plan.slots.iter().filter_map(|slot| plan.demand.graph().weight_of(slot.matching));
    bars("demand", &Vec::from_iter(weights.map(|weight| weight * plan.demand.horizon())))
}

pub(super) fn overlap(plan: &Plan<'_>) -> String {
    let slots = &plan.slots[..plan.slots.len().min(MAX_TERMS)];
    let mut cells = Vec::new();
    for (row, first) in slots.iter().enumerate() {
        for (column, second) in slots.iter().enumerate() {
            let shared = first.matching.overlap(second.matching);
            let tip = format!("slots {} and {}: {shared}", row + 1, column + 1);
            if shared > 0 {
                cells.push(Cell { row, column, value: shared as f64, tip });
            }
        }
    }
    let names: Vec<String> = (1..=slots.len()).map(|slot| slot.to_string()).collect();
    HeatMap { rows: names.clone(), columns: names, axes: None, cells }
        .draw(300.0, "The pairs that slots share")
}
