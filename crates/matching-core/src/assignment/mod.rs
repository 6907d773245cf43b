//! The assignment problem: the best matching of rows to columns.

mod auction;
mod dense;
mod small;
mod sparse;

use crate::{Aim, Blossom, Error, Graph, gaps};

/// The partner of a row or column that has none.
const FREE: u32 = u32::MAX;
/// Prices this many times the smallest cost have rounded most of its digits away.
const SWAMPING: f64 = 1e10;
/// Costs above this are scaled down by the factor, so that their sums stay finite.
const HUGE: f64 = 1e280;
const SHRINK: f64 = 1.0 / (1u128 << 64) as f64;

/// Solves assignment problems, dense or sparse and square or not. It keeps its buffers, and
/// [on request](Self::warm_start) its dual variables, from call to call.
///
/// The method is shortest augmenting paths (Jonker and Volgenant, 1987), from the dual variables of
/// an auction (Bertsekas, 1988) where paths turn out long. With `r` rows and `c ≥ r` columns it
/// takes O(r² c) time on a dense matrix, and O(r m log c) on `m` cells. Random costs take about O(r
/// c).
///
/// An infinite cell forbids its pair, and 0 is a cost like any other. A huge cost does not hide
/// the small ones.
///
/// ```
/// use matching_core::{Aim, Assigner};
///
/// let costs = [
///     4.0, 1.0, 3.0, //
///     2.0, 0.0, f64::INFINITY,
/// ];
/// let mut assigner = Assigner::new();
/// let best = assigner.dense(&costs, 3, Aim::LightestOfLargest)?;
/// assert_eq!(Vec::from_iter(best.pairs()), [(0, 1), (1, 0)]);
/// assert_eq!(best.total(), 3.0);
/// # Ok::<(), matching_core::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Assigner {
    /// The column prices that the next call starts from, or none.
    start: Vec<f64>,
    /// A matrix turned into costs, with no more rows than columns.
    costs: Vec<f64>,
    cells: Vec<Cell>,
    dense: dense::Dense,
    sparse: sparse::Sparse,
    state: State,
    answer: Assignment,
}

/// The best pairs, and the dual variables that prove them optimal. Those are called prices here.
///
/// When the weight is maximised, a row's price and a column's add up to at least their cell, and to
/// exactly that in a chosen pair. No price of a column is negative, and an idle column's is 0. An
/// idle row has the least price of any row, which is 0 for [`Aim::Heaviest`]. With more rows than
/// columns the two change roles. When it is minimised, every inequality is reversed.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Assignment {
    column_of: Vec<u32>,
    total: f64,
    row_prices: Vec<f64>,
    column_prices: Vec<f64>,
}

#[derive(Debug, Clone, Copy)]
struct Cell {
    row: u32,
    column: u32,
    weight: f64,
}

/// What the kernels work on. They minimise, and have no more rows than columns.
///
/// Invariant: a row's column is one at which its cost plus the toll is least.
#[derive(Debug, Default)]
struct State {
    column_of: Vec<u32>,
    row_of: Vec<u32>,
    /// Per row, its least cost with the toll.
    least: Vec<f64>,
    tolls: Vec<f64>,
}

/// The sizes of the finite weights that are not 0.
#[derive(Debug, Clone, Copy)]
struct Sizes {
    smallest: f64,
    largest: f64,
}

/// How a problem is put to the kernels.
#[derive(Debug, Clone, Copy)]
struct Posed {
    rows: usize,
    columns: usize,
    aim: Aim,
    sizes: Sizes,
}

impl Posed {
    fn is_tall(self) -> bool {
        self.rows > self.columns
    }

    /// The kernels' numbers of rows and columns.
    fn shape(self) -> (usize, usize) {
        (self.rows.min(self.columns), self.rows.max(self.columns))
    }

    /// What turns a weight into a cost.
    fn factor(self) -> f64 {
        -self.aim.sign() * if self.sizes.largest > HUGE { SHRINK } else { 1.0 }
    }
}

impl Assigner {
    /// A solver with empty buffers.
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts the next call from the last one's dual variables, which saves most of the work on a
    /// square matrix that has changed little. Only the choice among equally good answers depends on
    /// it.
    pub fn warm_start(&mut self) -> &mut Self {
        self.start.clone_from(&self.answer.column_prices);
        self
    }

    /// As [`warm_start`](Self::warm_start), from a guess at each column's dual variable.
    pub fn start_from(&mut self, column_prices: impl IntoIterator<Item = f64>) -> &mut Self {
        self.start.clear();
        self.start.extend(column_prices);
        self
    }

    /// The best assignment of a matrix that is given row after row.
    ///
    /// # Errors
    /// For a cell that is NaN, or if the last row is not whole.
    pub fn dense(
        &mut self,
        matrix: &[f64],
        columns: usize,
        aim: Aim,
    ) -> Result<&Assignment, Error> {
        let rows = matrix.len().checked_div(columns).unwrap_or(0);
        Error::check_length("the matrix", matrix.len(), rows * columns)?;
        check_size(rows, columns)?;
        let (sizes, all_finite) = dense::survey(matrix);
        let cells = || {
            let cell = |(at, &weight)| (at / columns, at % columns, weight);
            matrix.iter().enumerate().map(cell)
        };
        if let Some((u, v, weight)) = cells().take_while(|_| !all_finite).find(|c| c.2.is_nan()) {
            return Err(Error::NotFinite { u, v, weight });
        }
        let posed = Posed { rows, columns, aim, sizes };
        let as_given = all_finite && posed.factor() == 1.0 && !posed.is_tall();
        if !as_given {
            self.write_costs(matrix, posed);
        }
        self.begin(posed);
        let costs = if as_given { matrix } else { &self.costs };
        if !self.dense.solve(costs, all_finite || aim == Aim::Heaviest, &mut self.state) {
            // Some row must stay idle, and the sparse kernel knows which.
            return self.sparse(rows, columns, cells(), aim);
        }
        self.conclude(posed, cells);
        let mut total = 0.0;
        for (row, column) in self.answer.column_of.iter_mut().enumerate() {
            if *column != FREE {
                let weight = matrix[row * columns + *column as usize];
                if aim == Aim::Heaviest && !(weight > 0.0 && weight.is_finite()) {
                    *column = FREE;
                } else {
                    total += weight;
                }
            }
        }
        self.answer.total = total;
        Ok(&self.answer)
    }

    /// The best assignment that uses only these `(row, column, weight)` cells. Of a cell that is
    /// given twice, the better weight counts.
    ///
    /// # Errors
    /// For a cell that is NaN, or outside the matrix.
    pub fn sparse(
        &mut self,
        rows: usize,
        columns: usize,
        cells: impl IntoIterator<Item = (usize, usize, f64)>,
        aim: Aim,
    ) -> Result<&Assignment, Error> {
        check_size(rows, columns)?;
        let (mut kept, mut sizes) = (std::mem::take(&mut self.cells), Sizes::NONE);
        kept.clear();
        for (u, v, weight) in cells {
            if u >= rows || v >= columns {
                return Err(Error::CellOutOfRange { row: u, column: v, rows, columns });
            }
            if weight.is_nan() {
                return Err(Error::NotFinite { u, v, weight });
            }
            if weight.is_finite() && (aim != Aim::Heaviest || weight > 0.0) {
                sizes.include(weight);
                kept.push(Cell { row: u as u32, column: v as u32, weight });
            }
        }
        let posed = Posed { rows, columns, aim, sizes };
        self.begin(posed);
        self.sparse.solve(&kept, posed, &mut self.state);
        let listed = || kept.iter().map(|c| (c.row as usize, c.column as usize, c.weight));
        self.conclude(posed, listed);

        let best = &mut self.state.least;
        best.clear();
        best.resize(rows, f64::NEG_INFINITY);
        for cell in kept.iter().filter(|c| self.answer.column_of[c.row as usize] == c.column) {
            best[cell.row as usize] = best[cell.row as usize].max(aim.sign() * cell.weight);
        }
        let chosen = best.iter().filter(|weight| weight.is_finite());
        self.answer.total = chosen.fold(0.0, |total, weight| total + aim.sign() * weight);
        self.cells = kept;
        Ok(&self.answer)
    }

    fn write_costs(&mut self, matrix: &[f64], posed: Posed) {
        // For the heaviest matching, a pair that gains nothing stands for an idle row.
        let most = if posed.aim == Aim::Heaviest { 0.0 } else { f64::INFINITY };
        let factor = posed.factor();
        let cost = |&weight: &f64| {
            if weight.abs() < f64::INFINITY { dense::lesser(factor * weight, most) } else { most }
        };
        self.costs.clear();
        if posed.is_tall() {
            for column in 0..posed.columns {
                self.costs.extend(matrix[column..].iter().step_by(posed.columns).map(cost));
            }
        } else {
            self.costs.extend(matrix.iter().map(cost));
        }
    }

    /// Empties the state, and gives it the tolls of a warm start if that suits the problem.
    fn begin(&mut self, posed: Posed) {
        let (rows, columns) = posed.shape();
        self.state.unassign(rows, columns);
        self.state.tolls.clear();
        let tolls = self.start.iter().map(|price| -posed.factor() * price);
        // Prices far above every cost would round the costs away.
        let fitting = |price: &f64| price.abs() <= posed.sizes.largest * columns as f64;
        if !posed.is_tall() && self.start.len() == columns && self.start.iter().all(fitting) {
            self.state.tolls.extend(tolls);
        }
        self.start.clear();
    }

    /// Turns the kernel's state into the answer, but for its total.
    fn conclude<C>(&mut self, posed: Posed, cells: impl Fn() -> C)
    where
        C: Iterator<Item = (usize, usize, f64)>,
    {
        let (state, answer, back) = (&mut self.state, &mut self.answer, 1.0 / posed.factor());
        let mut dearest = 0.0;
        for (prices, sign) in [(&mut state.least, back), (&mut state.tolls, -back)] {
            for price in prices {
                *price = *price * sign + 0.0;
                dearest = dense::greater(dearest, price.abs());
            }
        }
        let (pairs, rows, columns) = if posed.is_tall() {
            (&mut state.row_of, &mut state.tolls, &mut state.least)
        } else {
            (&mut state.column_of, &mut state.least, &mut state.tolls)
        };
        std::mem::swap(&mut answer.column_of, pairs);
        std::mem::swap(&mut answer.row_prices, rows);
        std::mem::swap(&mut answer.column_prices, columns);
        if dearest > SWAMPING * posed.sizes.smallest {
            answer.redo_in_whole_numbers(posed, cells);
        }
    }
}

fn check_size(rows: usize, columns: usize) -> Result<(), Error> {
    let nodes = rows.saturating_add(columns);
    if nodes > Graph::MAX_NODES { Err(Error::TooManyNodes { nodes }) } else { Ok(()) }
}

impl Sizes {
    const NONE: Self = Self { smallest: f64::INFINITY, largest: 0.0 };

    fn include(&mut self, weight: f64) {
        if weight != 0.0 {
            self.smallest = dense::lesser(weight.abs(), self.smallest);
            self.largest = dense::greater(weight.abs(), self.largest);
        }
    }
}

impl State {
    fn unassign(&mut self, rows: usize, columns: usize) {
        for (partners, count) in [(&mut self.column_of, rows), (&mut self.row_of, columns)] {
            partners.clear();
            partners.resize(count, FREE);
        }
        self.least.resize(rows, 0.0);
    }

    /// Gives a column to a row, and returns the row that had it.
    fn seat(&mut self, row: usize, column: usize) -> u32 {
        let evicted = std::mem::replace(&mut self.row_of[column], row as u32);
        if evicted != FREE {
            self.column_of[evicted as usize] = FREE;
        }
        self.column_of[row] = column as u32;
        evicted
    }

    /// Shifts the tolls so that the least is 0.
    fn ground(&mut self) {
        let lowest = self.tolls.iter().copied().fold(f64::INFINITY, dense::lesser);
        for price in self.tolls.iter_mut().chain(&mut self.least) {
            *price -= lowest;
        }
    }
}

impl Assignment {
    /// The chosen `(row, column)` pairs, by row.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.column_of.len()).filter_map(|row| Some((row, self.column_of(row)?)))
    }

    /// The column of a row, unless it is idle.
    pub fn column_of(&self, row: usize) -> Option<usize> {
        self.column_of.get(row).filter(|&&column| column != FREE).map(|&column| column as usize)
    }

    /// Whether every row has a column or, if the columns are fewer, every column a row.
    pub fn is_complete(&self) -> bool {
        self.pairs().count() == self.row_prices.len().min(self.column_prices.len())
    }

    /// The sum of the chosen cells.
    pub fn total(&self) -> f64 {
        self.total
    }

    /// The dual variable of each row.
    pub fn row_prices(&self) -> &[f64] {
        &self.row_prices
    }

    /// The dual variable of each column.
    pub fn column_prices(&self) -> &[f64] {
        &self.column_prices
    }

    /// Where huge weights stand apart from small ones, the blossom algorithm's integers hold both.
    /// The prices stay: to their own precision they prove either answer.
    #[cold]
    fn redo_in_whole_numbers<C>(&mut self, posed: Posed, cells: impl Fn() -> C)
    where
        C: Iterator<Item = (usize, usize, f64)>,
    {
        let Posed { rows, columns, aim, .. } = posed;
        let allowed = || cells().filter(|cell| cell.2.is_finite());
        if gaps::narrowed(&Vec::from_iter(allowed().map(|cell| cell.2)), rows + columns).is_none() {
            return;
        }
        let edges = Vec::from_iter(allowed().map(|(u, v, weight)| (u, rows + v, weight)));
        if let Ok(graph) = Graph::of_best_edges(rows + columns, edges, aim) {
            self.column_of.fill(FREE);
            for &(row, column) in Blossom::new().best(&graph, aim).edges() {
                self.column_of[row] = (column - rows) as u32;
            }
        }
    }
}
