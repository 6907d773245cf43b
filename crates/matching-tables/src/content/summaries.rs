//! Rows and columns of a matrix that are the sum or the mean of the others.

use super::Cell;
use crate::error::{Advice, Error, Note, advised, ambiguous};
use crate::number::adds_up;
use crate::words;

/// Without a heading that says so, a row or column is a summary only if this many cells show it.
const SURE_LINES: usize = 3;
/// Each of those cells must sum up at least this many others.
const SURE_PARTS: usize = 2;
/// The relative error allowed in such a cell. A mean may also be rounded to two decimals.
const SURE_ROUNDING: f64 = 1e-3;
const MEAN_ROUNDING: f64 = 0.0051;

/// One direction of a matrix.
pub(super) struct Lines<'a> {
    /// Those that are still taken to hold amounts, in order.
    pub kept: Vec<usize>,
    /// Empty where there is none.
    pub labels: Vec<&'a str>,
}

/// The cells of a matrix, by the places of their rows and columns in the table.
pub(super) struct Grid<'a> {
    pub cells: Vec<Cell>,
    /// The rows and the columns.
    pub lines: [Lines<'a>; 2],
    pub notes: Vec<Note>,
}

pub(super) const ROW: usize = 0;
pub(super) const COLUMN: usize = 1;
const NOUNS: [&str; 2] = ["row", "column"];
const ADVICE: [Advice; 2] = [Advice::IgnoreRow, Advice::IgnoreColumn];

impl Grid<'_> {
    /// For each line across, the amounts beside this line, and the one in it.
    fn crossings(&self, way: usize, line: usize) -> Vec<(Vec<f64>, f64)> {
        let (along, across) = (&self.lines[way].kept, &self.lines[1 - way].kept);
        let mut is_along = vec![false; self.lines[way].labels.len()];
        for &other in along {
            is_along[other] = true;
        }
        let mut crossings = vec![(Vec::new(), 0.0); self.lines[1 - way].labels.len()];
        for cell in &self.cells {
            let (own, other) = if way == ROW { (cell.from, cell.to) } else { (cell.to, cell.from) };
            if own == line {
                crossings[other].1 = cell.amount;
            } else if is_along[own] {
                crossings[other].0.push(cell.amount);
            }
        }
        across.iter().map(|&other| std::mem::take(&mut crossings[other])).collect()
    }

    /// Whether a line is about the sum or the mean of the others, as one that is called so must be.
    pub fn fits(&self, way: usize, line: usize) -> bool {
        let (crossings, others) = (self.crossings(way, line), self.lines[way].kept.len() - 1);
        let holds = |(parts, figure): &&(Vec<f64>, f64)| {
            adds_up(parts, *figure)
                || adds_up(&[parts.iter().sum::<f64>() / others as f64], *figure)
        };
        // The corner of a table of means is not the mean of the means.
        let faults = crossings.len() - crossings.iter().filter(holds).count();
        others > 0
            && crossings.iter().any(|crossing| crossing.1 != 0.0)
            && faults <= usize::from(crossings.len() > 2)
    }

    /// What the cells alone show a line to be. Equal cells, as in a uniform matrix, are no evidence.
    fn evidence(&self, way: usize, line: usize) -> Option<&'static str> {
        let (crossings, others) = (self.crossings(way, line), self.lines[way].kept.len() - 1);
        let differs = |(parts, figure): &&(Vec<f64>, f64)| {
            *figure != 0.0 && parts.iter().any(|part| part != figure)
        };
        if others < SURE_PARTS || crossings.iter().filter(differs).count() < SURE_LINES {
            return None;
        }
        let holds = |divisor: usize, rounding: f64| {
            crossings.iter().all(|(parts, figure)| {
                let shown = if figure.abs() >= 1.0 { rounding } else { 0.0 };
                (parts.iter().sum::<f64>() / divisor as f64 - figure).abs()
                    <= SURE_ROUNDING * figure.abs() + shown
            })
        };
        holds(1, 0.0).then_some("sum").or_else(|| holds(others, MEAN_ROUNDING).then_some("mean"))
    }

    fn name(&self, way: usize, line: usize) -> String {
        match self.lines[way].labels[line] {
            "" => format!("the last {}", NOUNS[way]),
            label => format!("the {} {label:?}", NOUNS[way]),
        }
    }

    /// Drops the summaries that say what they are, and warns of a last line that may be one.
    /// `is_mirrored` says that each row has a column of its name.
    pub fn drop_summaries(&mut self, is_mirrored: bool) -> Result<(), Error> {
        while self.drop_called(is_mirrored)? {}
        for way in [ROW, COLUMN] {
            let Some(&line) = self.lines[way].kept.last() else { continue };
            if let Some(what) = self.evidence(way, line) {
                let text = format!(
                    "{} is the {what} of the others, and was read as amounts like them",
                    self.name(way, line)
                );
                self.notes.push(advised(text, ADVICE[way]));
            }
        }
        Ok(())
    }

    /// Drops one row and one column at most. Says whether it did.
    fn drop_called(&mut self, is_mirrored: bool) -> Result<bool, Error> {
        let [Some(&last_row), Some(&last_column)] =
            [ROW, COLUMN].map(|way| self.lines[way].kept.last())
        else {
            return Ok(false);
        };
        let mut called = [ROW, COLUMN].map(|way| {
            let Lines { kept, labels } = &self.lines[way];
            let is_summary = |&line: &usize| {
                words::is_total(labels[line])
                    || (words::is_mean(labels[line]) && self.fits(way, line))
            };
            kept.iter().copied().rfind(is_summary)
        });
        // Margins on both sides under one label are totals in any language.
        let (row_label, column_label) =
            (self.lines[ROW].labels[last_row], self.lines[COLUMN].labels[last_column]);
        let is_labelled =
            called != [None; 2] || (row_label == column_label && crate::number::is_word(row_label));
        let has_corner =
            |row, column| self.cells.iter().any(|cell| (cell.from, cell.to) == (row, column));
        let is_large = self.lines.iter().all(|lines| lines.kept.len() > 2);
        let sums = |way, line| {
            self.crossings(way, line)
                .iter()
                .all(|(parts, figure)| adds_up(&[parts.iter().sum()], *figure))
        };
        if is_labelled
            && is_large
            && has_corner(last_row, last_column)
            && sums(ROW, last_row)
            && sums(COLUMN, last_column)
        {
            called = [Some(last_row), Some(last_column)];
        }
        let misfit = [ROW, COLUMN]
            .into_iter()
            .find_map(|way| Some((way, called[way].filter(|&line| !self.fits(way, line))?)));
        match (misfit, called) {
            (None, _) => {}
            (Some(_), [Some(row), Some(column)]) if !has_corner(row, column) => {
                let label = self.lines[ROW].labels[row];
                self.notes.push(
                    format!("{label:?} is not the sum of the others, and was read as a node")
                        .into(),
                );
                return Ok(false);
            }
            // Where every row has its own column, one more column is no node, whatever it holds.
            (Some(_), [None, _]) if is_mirrored => {}
            (Some((way, line)), _) => {
                let cause = format!(
                    "{} looks like a total, but is not the sum of the others; if it is a node, rename it",
                    self.name(way, line)
                );
                return Err(ambiguous("the matrix", cause, ADVICE[way]));
            }
        }
        for way in [ROW, COLUMN] {
            if let Some(line) = called[way] {
                let lone = if way == COLUMN && called[ROW].is_none() && is_mirrored {
                    " has no row of that name, and"
                } else {
                    ""
                };
                self.notes
                    .push(format!("{}{lone} was dropped as a total", self.name(way, line)).into());
                self.lines[way].kept.retain(|&other| other != line);
            }
        }
        Ok(called != [None; 2])
    }

    /// The cells that are left, numbered by their places among the rows and columns that are left.
    pub fn renumbered(&self) -> impl Iterator<Item = Cell> {
        let [rows, columns] = [ROW, COLUMN].map(|way| {
            let mut places = vec![None; self.lines[way].labels.len()];
            for (place, &old) in self.lines[way].kept.iter().enumerate() {
                places[old] = Some(place);
            }
            places
        });
        self.cells.iter().filter_map(move |cell| {
            Some(Cell { from: rows[cell.from]?, to: columns[cell.to]?, ..*cell })
        })
    }
}
