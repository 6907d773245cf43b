//! A matrix as shaded cells, with the names of its rows and columns and a scale.

use super::svg::{INK, Svg, room_for, shade, shortened, text_width};
use super::text::number;

const MAX_NAME_WIDTH: f64 = 220.0;
const MAX_CELL: f64 = 56.0;
/// Room on the right for the scale.
const SCALE_WIDTH: f64 = 120.0;
const SCALE_HEIGHT: f64 = 140.0;
const SCALE_STEPS: usize = 20;
/// Values that span more than this are shaded by their logarithm.
const WIDE_SPAN: f64 = 100.0;
/// The lightest shade of a value, so that it differs from none.
const LIGHTEST: f64 = 0.1;

pub(super) struct Cell {
    pub row: usize,
    pub column: usize,
    pub value: f64,
    pub tip: String,
}

pub(super) struct HeatMap {
    pub rows: Vec<String>,
    pub columns: Vec<String>,
    /// What the rows and the columns are, if they differ.
    pub axes: Option<[&'static str; 2]>,
    /// Those above 0.
    pub cells: Vec<Cell>,
}

impl HeatMap {
    /// `side` is the most room for the cells.
    pub fn draw(&self, side: f64, description: &str) -> String {
        let cell = (side / self.rows.len().max(self.columns.len()).max(1) as f64).min(MAX_CELL);
        let font = (0.8 * cell).clamp(9.0, 13.0);
        let name_width = |names: &[String]| room_for(names, font, MAX_NAME_WIDTH);
        let is_upright = name_width(&self.columns) > cell - 2.0;
        let title = if self.axes.is_some() { 20.0 } else { 0.0 };
        let left = title + name_width(&self.rows) + 8.0;
        let top = title + 8.0 + if is_upright { name_width(&self.columns) } else { font };
        let (width, height) = (cell * self.columns.len() as f64, cell * self.rows.len() as f64);
        let mut svg = Svg::new(
            left + width + SCALE_WIDTH,
            top + height.max(SCALE_HEIGHT + 24.0) + 6.0,
            description,
        );
        if let Some([rows, columns]) = self.axes {
            svg.upright_text((8.0, top + (height + text_width(rows, 13.0)) / 2.0), 13.0, rows);
            svg.text((left + width / 2.0, 8.0), 13.0, "middle", INK, columns);
        }
        let (every, middle) =
            ((font / cell).ceil() as usize, |index: usize| cell * (index as f64 + 0.5));
        for (row, name) in self.rows.iter().enumerate().step_by(every) {
            svg.text(
                (left - 5.0, top + middle(row)),
                font,
                "end",
                INK,
                &shortened(name, font, MAX_NAME_WIDTH),
            );
        }
        for (column, name) in self.columns.iter().enumerate().step_by(every) {
            if is_upright {
                svg.upright_text(
                    (left + middle(column), top - 5.0),
                    font,
                    &shortened(name, font, MAX_NAME_WIDTH),
                );
            } else {
                svg.text(
                    (left + middle(column), top - 4.0 - font / 2.0),
                    font,
                    "middle",
                    INK,
                    name,
                );
            }
        }

        svg.rect((left, top), (width, height), "#fafbfc", "");
        let values = || self.cells.iter().map(|cell| cell.value);
        let scale =
            Scale { least: values().fold(f64::MAX, f64::min), most: values().fold(0.0, f64::max) };
        let has_room =
            values().all(|value| text_width(&number(value), 11.0) < cell - 2.0) && cell > 14.0;
        for &Cell { row, column, value, ref tip } in &self.cells {
            let (x, y, share) =
                (left + cell * column as f64, top + cell * row as f64, scale.share(value));
            svg.rect(
                (x, y),
                (cell * 0.96, cell * 0.96),
                &shade(LIGHTEST + (1.0 - LIGHTEST) * share),
                tip,
            );
            if has_room {
                svg.text(
                    (x + cell / 2.0, y + cell / 2.0),
                    11.0,
                    "middle",
                    if share > 0.5 { "#fff" } else { INK },
                    &number(value),
                );
            }
        }
        if !self.cells.is_empty() {
            scale.draw(&mut svg, left + width + 14.0, top);
        }
        svg.finish()
    }
}

struct Scale {
    least: f64,
    most: f64,
}

impl Scale {
    fn is_logarithmic(&self) -> bool {
        self.most > WIDE_SPAN * self.least
    }

    fn share(&self, value: f64) -> f64 {
        if self.is_logarithmic() {
            (value.ln() - self.least.ln()) / (self.most.ln() - self.least.ln())
        } else {
            value / self.most
        }
    }

    fn draw(&self, svg: &mut Svg, x: f64, top: f64) {
        let step = SCALE_HEIGHT / SCALE_STEPS as f64;
        for index in 0..SCALE_STEPS {
            let share = 1.0 - index as f64 / (SCALE_STEPS - 1) as f64;
            svg.rect(
                (x, top + step * index as f64),
                (12.0, step + 0.5),
                &shade(LIGHTEST + (1.0 - LIGHTEST) * share),
                "",
            );
        }
        let marks = if self.is_logarithmic() {
            [self.most, self.most.sqrt() * self.least.sqrt(), self.least]
        } else {
            [self.most, self.most / 2.0, 0.0]
        };
        for (mark, down) in marks.into_iter().zip([5.0, SCALE_HEIGHT / 2.0, SCALE_HEIGHT - 5.0]) {
            let rounded = format!("{mark:.2e}").parse().unwrap_or(mark);
            svg.text((x + 17.0, top + down), 11.0, "start", INK, &number(rounded));
        }
        if self.is_logarithmic() {
            svg.text((x, top + SCALE_HEIGHT + 14.0), 11.0, "start", INK, "log scale");
        }
    }
}
