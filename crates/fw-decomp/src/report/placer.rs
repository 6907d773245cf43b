//! Finds room for labels among lines, dots and other labels.

use std::f64::consts::TAU;

use super::svg::{Point, text_width};

const DIRECTIONS: u32 = 24;
/// How far from its mark a label may stand. Each is tried in every direction.
const GAPS: [f64; 3] = [2.0, 7.0, 14.0];
/// Covering a label or a dot is worse than crossing this many lines.
const COVERING: f64 = 4.0;
/// The cost of each pixel of distance from the mark.
const DISTANCE: f64 = 0.02;

#[derive(Debug, Clone, Copy)]
struct Rectangle {
    centre: Point,
    half: Point,
}

impl Rectangle {
    fn overlaps(&self, other: &Self) -> bool {
        (self.centre.0 - other.centre.0).abs() < self.half.0 + other.half.0
            && (self.centre.1 - other.centre.1).abs() < self.half.1 + other.half.1
    }

    /// They meet unless an axis, or the normal of the line, separates them.
    fn meets(&self, [a, b]: [Point; 2], thickness: f64) -> bool {
        let centre = ((a.0 + b.0) / 2.0, (a.1 + b.1) / 2.0);
        let (dx, dy) = (b.0 - a.0, b.1 - a.1);
        let bounds =
            Self { centre, half: ((dx.abs() + thickness) / 2.0, (dy.abs() + thickness) / 2.0) };
        let away = (self.centre.0 - centre.0) * dy - (self.centre.1 - centre.1) * dx;
        self.overlaps(&bounds)
            && away.abs()
                < self.half.0 * dy.abs() + self.half.1 * dx.abs() + thickness / 2.0 * dx.hypot(dy)
    }
}

pub(super) struct Placer {
    lines: Vec<[Point; 2]>,
    thickness: f64,
    taken: Vec<Rectangle>,
}

/// Where the middle of a label goes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spot {
    pub centre: Point,
    /// Whether it touches nothing.
    pub is_clear: bool,
}

impl Placer {
    pub fn new(lines: Vec<[Point; 2]>, thickness: f64, dots: &[Point], radius: f64) -> Self {
        Self {
            lines,
            thickness,
            taken: dots
                .iter()
                .map(|&centre| Rectangle { centre, half: (radius, radius) })
                .collect(),
        }
    }

    /// The best room for the text, at least `radius` from one of the marks. Of equally good places it
    /// takes the earliest mark, and the direction nearest to `toward`.
    pub fn place(
        &mut self,
        text: &str,
        size: f64,
        marks: &[Point],
        radius: f64,
        toward: Point,
    ) -> Spot {
        let half = (text_width(text, size) / 2.0, 0.55 * size);
        let mut best = (f64::INFINITY, 0.0, Rectangle { centre: (0.0, 0.0), half });
        for (index, mark) in marks.iter().enumerate() {
            for (gap, direction) in
                GAPS.iter().flat_map(|gap| (0..DIRECTIONS).map(move |direction| (gap, direction)))
            {
                let (dy, dx) = (TAU * f64::from(direction) / f64::from(DIRECTIONS)).sin_cos();
                // Far enough along the direction that the label's nearest side clears the mark.
                let reach =
                    ((half.0 + radius + gap) / dx.abs()).min((half.1 + radius + gap) / dy.abs());
                let label = Rectangle { centre: (mark.0 + reach * dx, mark.1 + reach * dy), half };
                let crossed =
                    self.lines.iter().filter(|&&line| label.meets(line, self.thickness)).count()
                        as f64;
                let faults = crossed
                    + COVERING
                        * self.taken.iter().filter(|other| label.overlaps(other)).count() as f64;
                let cost = faults + DISTANCE * (gap + index as f64 - dx * toward.0 - dy * toward.1);
                if cost < best.0 {
                    best = (cost, faults, label);
                }
            }
        }
        self.taken.push(best.2);
        Spot { centre: best.2.centre, is_clear: best.1 == 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_takes_the_side_without_lines() {
        let fan = [(100.0, -100.0), (100.0, 0.0), (100.0, 100.0), (0.0, 100.0), (0.0, -100.0)];
        let mut placer =
            Placer::new(fan.map(|end| [(0.0, 0.0), end]).to_vec(), 4.0, &[(0.0, 0.0)], 5.0);
        let spot = placer.place("Wind farm", 12.0, &[(0.0, 0.0)], 5.0, (1.0, 0.0));
        assert!(spot.is_clear);
        assert!(spot.centre.0 + text_width("Wind farm", 12.0) / 2.0 < 0.0);
    }
}
