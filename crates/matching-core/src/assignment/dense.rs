//! Shortest augmenting paths on a whole matrix. Every step is one pass along a row, with no branch.

use super::auction::{self, Market, Offer};
use super::{FREE, Sizes, State, small};

/// The running minima of a pass. It is fixed, so that ties fall alike on every processor.
const LANES: usize = 16;
/// Once paths have scanned this many rows for each row of the matrix, an auction is quicker.
const SCANS_BEFORE_AUCTION: usize = 12;
/// It is not worth its rounds with fewer rows left than this.
const FEW_ROWS_LEFT: usize = 24;

/// `f64::min` and `f64::max` mind NaN, which keeps a loop from being vectorised.
#[inline(always)]
pub(super) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(super) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Loops that the compiler can vectorise.
trait Kernel: Sized {
    type Output;

    /// Implementations must be inlined, to be compiled for each instruction set.
    fn run(self) -> Self::Output;

    #[cfg(not(feature = "simd"))]
    fn vectorised(self) -> Self::Output {
        self.run()
    }

    /// Runs in the widest instructions that the processor has.
    #[cfg(feature = "simd")]
    fn vectorised(self) -> Self::Output {
        struct Dispatched<K>(K);

        impl<K: Kernel> pulp::WithSimd for Dispatched<K> {
            type Output = K::Output;

            #[inline(always)]
            fn with_simd<S: pulp::Simd>(self, _: S) -> K::Output {
                self.0.run()
            }
        }

        pulp::Arch::new().dispatch(Dispatched(self))
    }
}

/// The sizes of a matrix's cells, and whether all are finite.
pub(super) fn survey(matrix: &[f64]) -> (Sizes, bool) {
    struct Survey<'a>(&'a [f64]);

    impl Kernel for Survey<'_> {
        type Output = (Sizes, bool);

        #[inline(always)]
        fn run(self) -> Self::Output {
            // Sizes sort as their bits do. Less 1, the bits of 0 are the greatest.
            let (mut low, mut high) = (i64::MAX, 0);
            for cell in self.0 {
                let size = cell.to_bits() as i64 & i64::MAX;
                (low, high) = (low.min((size - 1) & i64::MAX), high.max(size));
            }
            let [smallest, largest] = [low as u64 + 1, high as u64].map(f64::from_bits);
            (if high == 0 { Sizes::NONE } else { Sizes { smallest, largest } }, largest.is_finite())
        }
    }

    let (mut sizes, all_finite) = Survey(matrix).vectorised();
    if !all_finite {
        sizes = Sizes::NONE;
        for &cell in matrix.iter().filter(|cell| cell.is_finite()) {
            sizes.include(cell);
        }
    }
    (sizes, all_finite)
}

#[derive(Debug, Default)]
pub(super) struct Dense {
    distances: Vec<f64>,
    /// The tolls, but infinite for the columns that the current path has settled.
    open_tolls: Vec<f64>,
    free_columns: Vec<u32>,
    scanned: Vec<Scan>,
}

/// A row that a search has passed.
#[derive(Debug, Clone, Copy)]
struct Scan {
    row: usize,
    /// The row's distance, and that less its least cost.
    distance: f64,
    base: f64,
}

struct Matrix<'a> {
    costs: &'a [f64],
    columns: usize,
}

struct Solving<'a> {
    dense: &'a mut Dense,
    matrix: Matrix<'a>,
    all_finite: bool,
    state: &'a mut State,
}

impl Kernel for Solving<'_> {
    type Output = bool;

    #[inline(always)]
    fn run(self) -> bool {
        let Self { dense, matrix, all_finite, state } = self;
        let solved = (all_finite && small::solve(matrix.costs, state)) || dense.run(&matrix, state);
        state.ground();
        solved
    }
}

impl Dense {
    /// Says whether every row could be assigned.
    pub fn solve(&mut self, costs: &[f64], all_finite: bool, state: &mut State) -> bool {
        let matrix = Matrix { costs, columns: state.row_of.len() };
        !costs.is_empty() && Solving { dense: self, matrix, all_finite, state }.vectorised()
    }

    #[inline(always)]
    fn run(&mut self, matrix: &Matrix<'_>, state: &mut State) -> bool {
        let rows = state.column_of.len();
        // An idle column must end with the least toll, so only a square may start from others.
        let mut may_auction = rows == matrix.columns;
        if !may_auction {
            state.tolls.clear();
            state.tolls.resize(matrix.columns, 0.0);
        } else if state.tolls.is_empty() && !matrix.reduce_columns(&mut state.tolls) {
            return false;
        }
        'afresh: loop {
            auction::open(matrix, state);
            self.free_columns.clear();
            let free = (0..matrix.columns as u32).filter(|&at| state.row_of[at as usize] == FREE);
            self.free_columns.extend(free);
            let mut scans = 0;
            for row in 0..rows {
                if state.column_of[row] == FREE {
                    if !self.augment(matrix, row, state) {
                        return false;
                    }
                    scans += self.scanned.len();
                    let left = self.free_columns.len();
                    let slow = scans + left * self.scanned.len() / 2 > SCANS_BEFORE_AUCTION * rows;
                    if may_auction && slow && left > FEW_ROWS_LEFT {
                        auction::hold(matrix, state);
                        may_auction = false;
                        continue 'afresh;
                    }
                }
            }
            return true;
        }
    }

    /// Dijkstra's search from a free row to the nearest free column.
    #[inline(always)]
    fn augment(&mut self, matrix: &Matrix<'_>, root: usize, state: &mut State) -> bool {
        self.distances.clear();
        self.distances.resize(matrix.columns, f64::INFINITY);
        self.open_tolls.clone_from(&state.tolls);
        self.scanned.clear();
        state.least[root] = 0.0;
        let (mut row, mut distance) = (root, 0.0);
        let end = loop {
            let base = distance - state.least[row];
            self.scanned.push(Scan { row, distance, base });
            let lane;
            (distance, lane) = relax(matrix.row(row), &self.open_tolls, base, &mut self.distances);
            if distance == f64::INFINITY {
                return false;
            }
            let is_nearest = |column: usize| self.distances[column] == distance;
            if let Some(place) = self.free_columns.iter().position(|&at| is_nearest(at as usize)) {
                break self.free_columns.swap_remove(place) as usize;
            }
            let mut column = lane;
            while !is_nearest(column) {
                column += LANES;
            }
            (self.distances[column], self.open_tolls[column]) = (f64::INFINITY, f64::INFINITY);
            row = state.row_of[column] as usize;
        };

        // The passes do not note where they came from: finding that again costs less.
        let (mut path, mut column, mut before) = (Vec::new(), end, self.scanned.len());
        while before > 0 {
            let (mut from, mut least) = (0, f64::INFINITY);
            for (place, scan) in self.scanned[..before].iter().enumerate() {
                let through = matrix.row(scan.row)[column] + state.tolls[column] + scan.base;
                if through < least {
                    (from, least) = (place, through);
                }
            }
            let row = self.scanned[from].row;
            path.push((row, column));
            (column, before) = (state.column_of[row] as usize, from);
        }
        for scan in &self.scanned {
            state.least[scan.row] += distance - scan.distance;
            if let Some(toll) = state.tolls.get_mut(state.column_of[scan.row] as usize) {
                *toll += distance - scan.distance;
            }
        }
        for (row, column) in path {
            (state.row_of[column], state.column_of[row]) = (row as u32, column as u32);
        }
        true
    }
}

/// Lowers each distance to that through a row. Returns the least, and its place modulo the lanes.
#[inline(always)]
fn relax(costs: &[f64], tolls: &[f64], base: f64, distances: &mut [f64]) -> (f64, usize) {
    let mut least = [f64::INFINITY; LANES];
    let whole = costs.len() / LANES * LANES;
    let chunks = costs.chunks_exact(LANES).zip(tolls.chunks_exact(LANES));
    for ((costs, tolls), distances) in chunks.zip(distances.chunks_exact_mut(LANES)) {
        let lowered: [f64; LANES] =
            std::array::from_fn(|at| lesser(costs[at] + tolls[at] + base, distances[at]));
        distances.copy_from_slice(&lowered);
        least = std::array::from_fn(|at| lesser(lowered[at], least[at]));
    }
    let mut nearest = least_lane(least);
    for at in whole..costs.len() {
        distances[at] = lesser(costs[at] + tolls[at] + base, distances[at]);
        if distances[at] < nearest.0 {
            nearest = (distances[at], at);
        }
    }
    nearest
}

#[inline(always)]
fn least_lane(lanes: [f64; LANES]) -> (f64, usize) {
    let half: [f64; 8] = std::array::from_fn(|at| lesser(lanes[at], lanes[at + 8]));
    let quarter: [f64; 4] = std::array::from_fn(|at| lesser(half[at], half[at + 4]));
    let least = lesser(lesser(quarter[0], quarter[2]), lesser(quarter[1], quarter[3]));
    let mut equal = 0u32;
    for (lane, &value) in lanes.iter().enumerate() {
        equal |= u32::from(value == least) << lane;
    }
    (least, equal.trailing_zeros() as usize % LANES)
}

impl Matrix<'_> {
    #[inline(always)]
    fn row(&self, row: usize) -> &[f64] {
        &self.costs[row * self.columns..][..self.columns]
    }

    /// Sets the tolls that make each column's least cost 0. Says whether each has one.
    #[inline(always)]
    fn reduce_columns(&self, tolls: &mut Vec<f64>) -> bool {
        tolls.resize(self.columns, f64::NEG_INFINITY);
        for row in self.costs.chunks_exact(self.columns) {
            for (toll, cost) in tolls.iter_mut().zip(row) {
                *toll = greater(-cost, *toll);
            }
        }
        tolls.iter().all(|toll| toll.is_finite())
    }
}

impl Market for Matrix<'_> {
    #[inline(always)]
    fn offer(&self, row: usize, state: &State) -> Offer {
        let (costs, tolls) = (self.row(row), &state.tolls[..self.columns]);
        let (mut least, mut second) = ([f64::INFINITY; LANES], [f64::INFINITY; LANES]);
        for (costs, tolls) in costs.chunks_exact(LANES).zip(tolls.chunks_exact(LANES)) {
            let sums: [f64; LANES] = std::array::from_fn(|at| costs[at] + tolls[at]);
            second = std::array::from_fn(|at| lesser(greater(sums[at], least[at]), second[at]));
            least = std::array::from_fn(|at| lesser(sums[at], least[at]));
        }
        let (first, lane) = least_lane(least);
        let others = std::array::from_fn(|at| if at == lane { second[at] } else { least[at] });
        let mut offer = Offer { column: lane, least: first, second: least_lane(others).0 };
        for at in costs.len() / LANES * LANES..costs.len() {
            let sum = costs[at] + tolls[at];
            offer.second = lesser(greater(sum, offer.least), offer.second);
            if sum < offer.least {
                (offer.least, offer.column) = (sum, at);
            }
        }
        let is_least = |at: usize| costs[at] + tolls[at] == offer.least;
        let mut column = offer.column;
        while offer.least.is_finite() && !is_least(column) {
            column += LANES;
        }
        if offer.second == offer.least && state.row_of[column] != FREE {
            // Each row starts elsewhere, so that tied rows do not all pass the same taken columns.
            let mut tied = (row..costs.len()).chain(0..row);
            column = tied.find(|&at| is_least(at) && state.row_of[at] == FREE).unwrap_or(column);
        }
        Offer { column, ..offer }
    }

    fn any_cost(&self, row: usize, state: &State) -> f64 {
        let column = crate::derive_seed(0, row as u64) as usize % self.columns;
        self.row(row)[column] + state.tolls[column]
    }
}
