//! The figures with axes.

use fw_decomp::{CurvePoint, Demand, Schedule};

use super::MAX_TERMS;
use super::svg::{FAINT, INK, Point, Svg, colour, shade, ticks};
use crate::text::number;

/// The corner and the size of the plotting area.
const CORNER: Point = (62.0, 30.0);
const SIZE: Point = (400.0, 260.0);

/// The curves of one method, one per instance.
pub struct Series<'a> {
    pub label: &'a str,
    pub curves: Vec<&'a [CurvePoint]>,
}

/// A point of the plotting area, from fractions of its width and height.
fn at(x: f64, y: f64) -> Point {
    (CORNER.0 + x * SIZE.0, CORNER.1 + (1.0 - y) * SIZE.1)
}

/// Axes whose x runs over whole numbers up to `count`. Returns the place of each number too.
fn axes(
    titles: [&str; 2],
    count: usize,
    levels: impl Iterator<Item = (f64, String)>,
    legend: f64,
) -> (Svg, impl Fn(f64) -> f64) {
    let mut svg = Svg::new(
        CORNER.0 + SIZE.0 + 18.0 + legend,
        CORNER.1 + SIZE.1 + 48.0,
        &titles.join(" against "),
    );
    let across = move |value: f64| (value - 0.5) / count.max(1) as f64;
    for (level, label) in levels {
        svg.lines([[at(0.0, level), at(1.0, level)]], FAINT, 1.0, "");
        svg.text(at(-0.015, level), 12.0, "end", INK, &label);
    }
    for tick in ticks(count as f64).filter(|tick| *tick >= 1.0 && tick.fract() == 0.0) {
        svg.text(at(across(tick), -0.055), 12.0, "middle", INK, &number(tick));
    }
    svg.text((4.0, 10.0), 13.0, "start", INK, titles[0]);
    svg.text(at(0.5, -0.135), 13.0, "middle", INK, titles[1]);
    (svg, across)
}

/// On a log scale. An error of zero, or one that is only rounding, sits on the lowest line.
pub fn error_against_length(series: &[Series<'_>], tolerance: Option<f64>) -> String {
    let points = || series.iter().flat_map(|series| &series.curves).flat_map(|curve| curve.iter());
    let largest = points().map(|point| point.error).chain(tolerance).fold(0.0, f64::max);
    let real =
        points().map(|point| point.error).chain(tolerance).filter(|&error| error > 1e-14 * largest);
    let high = if largest > 0.0 { largest.log10().ceil() as i32 } else { 0 };
    let low = real.reduce(f64::min).map_or(high, |least| least.log10().floor() as i32) - 1;
    let up = |error: f64| ((error.log10() - f64::from(low)) / f64::from(high - low)).max(0.0);
    let label = |power| if power == low { "0".to_owned() } else { format!("1e{power}") };
    let levels = (low..=high)
        .step_by(1 + (high - low) as usize / 9)
        .map(|power| (up(10f64.powi(power)), label(power)));
    let longest = points().map(|point| point.length).max().unwrap_or(1);
    let (mut svg, across) =
        axes(["error", "length"], longest, levels, if series.len() > 1 { 130.0 } else { 0.0 });
    if let Some(level) = tolerance.map(up) {
        svg.lines(
            (0..40).map(|dash| [0.0, 0.5].map(|end| at((f64::from(dash) + end) / 40.0, level))),
            INK,
            1.0,
            "",
        );
        svg.text(at(0.01, level + 0.035), 11.0, "start", INK, "tolerance");
    }
    for (index, Series { label, curves }) in series.iter().enumerate() {
        let place = |point: &CurvePoint| at(across(point.length as f64), up(point.error));
        for curve in curves {
            let width = if curves.len() > 1 { 1.0 } else { 2.0 };
            svg.lines(
                curve.windows(2).map(|pair| [place(&pair[0]), place(&pair[1])]),
                colour(index),
                width,
                label,
            );
            for point in
                curve.iter().rev().take(if longest <= 60 && curves.len() == 1 { 60 } else { 1 })
            {
                svg.dot(
                    place(point),
                    3.0,
                    colour(index),
                    &format!("length {}, error {:.2e}", point.length, point.error),
                );
            }
        }
        if series.len() > 1 {
            svg.text(at(1.05, 0.97 - 0.075 * index as f64), 13.0, "start", colour(index), label);
        }
    }
    svg.finish()
}

fn bars(title: &str, values: &[f64]) -> String {
    let most = values.iter().copied().reduce(f64::max).unwrap_or(1.0);
    let levels = ticks(most).map(|tick| (tick / most, number(tick)));
    let (mut svg, across) = axes([title, "slot"], values.len(), levels, 0.0);
    for (slot, value) in values.iter().enumerate() {
        let size = (0.8 * SIZE.0 / values.len() as f64, SIZE.1 * value / most);
        svg.rect(
            at(across(slot as f64 + 0.6), value / most),
            size,
            colour(slot),
            &format!("slot {}: {}", slot + 1, number(*value)),
        );
    }
    svg.finish()
}

pub fn durations(demand: &Demand, schedule: &Schedule) -> String {
    bars(
        "duration",
        &Vec::from_iter(schedule.terms().iter().map(|term| term.weight() * demand.horizon())),
    )
}

pub fn matching_weights(demand: &Demand, schedule: &Schedule) -> String {
    let weights =
        schedule.terms().iter().filter_map(|term| demand.graph().weight_of(term.matching()));
    bars("demand", &Vec::from_iter(weights.map(|weight| weight * demand.horizon())))
}

pub fn overlap(schedule: &Schedule) -> String {
    let terms = &schedule.terms()[..schedule.len().min(MAX_TERMS)];
    let (margin, side) = (28.0, 305.0);
    let cell = side / terms.len().max(1) as f64;
    let most = terms.iter().map(|term| term.matching().len()).max().unwrap_or(1) as f64;
    let mut svg = Svg::new(margin + side + 5.0, margin + side + 5.0, "The edges that slots share");
    let start = |index: usize| margin + cell * index as f64;
    for (i, row) in terms.iter().enumerate() {
        if i % (18.0 / cell).ceil() as usize == 0 {
            svg.text((margin - 5.0, start(i) + cell / 2.0), 11.0, "end", INK, &(i + 1).to_string());
            svg.text(
                (start(i) + cell / 2.0, margin - 10.0),
                11.0,
                "middle",
                INK,
                &(i + 1).to_string(),
            );
        }
        for (j, column) in terms.iter().enumerate() {
            let shared = row.matching().overlap(column.matching());
            let (share, tip) =
                (shared as f64 / most, format!("slots {} and {}: {shared}", i + 1, j + 1));
            svg.rect((start(j), start(i)), (cell - 0.5, cell - 0.5), &shade(share), &tip);
            if cell >= 9.0 + 6.0 * most.log10().floor() + 6.0 {
                let ink = if share > 0.5 { "#fff" } else { "#000" };
                svg.text(
                    (start(j) + cell / 2.0, start(i) + cell / 2.0),
                    11.0,
                    "middle",
                    ink,
                    &shared.to_string(),
                );
            }
        }
    }
    svg.finish()
}
