//! A Cholesky factor that follows its matrix as rows and columns come and go.

use super::dot;

/// The lower triangle, packed row after row.
#[derive(Debug, Default)]
pub(super) struct Cholesky {
    packed: Vec<f64>,
    size: usize,
}

fn start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Cholesky {
    pub fn clear(&mut self) {
        self.packed.clear();
        self.size = 0;
    }

    /// Replaces `column` by `L⁻¹ column`.
    pub fn forward(&self, column: &mut [f64]) {
        for i in 0..self.size {
            let row = &self.packed[start(i)..start(i + 1)];
            column[i] = (column[i] - dot(&row[..i], &column[..i])) / row[i];
        }
    }

    /// Replaces `column` by `(L Lᵀ)⁻¹ column`.
    pub fn solve(&self, column: &mut [f64]) {
        self.forward(column);
        for i in (0..self.size).rev() {
            let row = &self.packed[start(i)..start(i + 1)];
            let value = column[i] / row[i];
            column[i] = value;
            for (entry, factor) in column[..i].iter_mut().zip(row) {
                *entry -= factor * value;
            }
        }
    }

    /// The squared distance of a new column from the span of the others, or `None` if it lies in it.
    pub fn pivot(&self, column: &mut [f64], diagonal: f64) -> Option<f64> {
        self.forward(column);
        Some(diagonal - dot(column, column)).filter(|&pivot| pivot > 1e-10 * diagonal)
    }

    /// Adds a last row and column, unless that would make the matrix singular.
    pub fn push(&mut self, column: &mut [f64], diagonal: f64) -> bool {
        let Some(pivot) = self.pivot(column, diagonal) else { return false };
        self.packed.extend_from_slice(column);
        self.packed.push(pivot.sqrt());
        self.size += 1;
        true
    }

    /// Removes a row and column, restoring the triangle by Givens rotations.
    pub fn remove(&mut self, index: usize) {
        for i in index + 1..self.size {
            let (left, right) = (self.packed[start(i) + i - 1], self.packed[start(i) + i]);
            let length = (left * left + right * right).sqrt();
            let (cos, sin) = (left / length, right / length);
            for row in i..self.size {
                let pair = &mut self.packed[start(row) + i - 1..][..2];
                (pair[0], pair[1]) = (cos * pair[0] + sin * pair[1], cos * pair[1] - sin * pair[0]);
            }
            self.packed.copy_within(start(i)..start(i) + i, start(i - 1));
        }
        self.size -= 1;
        self.packed.truncate(start(self.size));
    }
}
