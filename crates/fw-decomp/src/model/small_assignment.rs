//! Assignment on a few rows and columns, as a whole matrix.
//!
//! At this size a search of adjacency lists spends its time on branches that it cannot predict.
//! Here each step is the same few vector operations on a whole row.

use super::matcher::Bid;
use super::{EdgeSet, Problem};

const NO_EDGE: u32 = u32::MAX;
const FREE: u8 = u8::MAX;
/// The most rows or columns.
pub(super) const MAX_SIDE: usize = 16;

/// The heaviest matching, or `None` if a side has more than [`MAX_SIDE`] nodes.
pub(super) fn solve(problem: &Problem, bids: &[Bid]) -> Option<EdgeSet> {
    let (mut places, mut sizes) = ([0; 2 * MAX_SIDE], [0; 2]);
    for (place, &is_left) in places.get_mut(..problem.nodes())?.iter_mut().zip(&problem.is_left) {
        *place = sizes[usize::from(is_left)];
        sizes[usize::from(is_left)] += 1;
    }
    match sizes[0].max(sizes[1]) {
        0..=8 => Some(of_size::<8>(problem, bids, &places)),
        9..=MAX_SIDE => Some(of_size::<MAX_SIDE>(problem, bids, &places)),
        _ => None,
    }
}

fn of_size<const N: usize>(problem: &Problem, bids: &[Bid], places: &[usize]) -> EdgeSet {
    let (mut gains, mut edges) = ([[0.0; N]; N], [[NO_EDGE; N]; N]);
    for &Bid { edge, gain } in bids {
        let (u, v) = problem.ends(edge);
        let (row, column) =
            if problem.is_left[u] { (places[u], places[v]) } else { (places[v], places[u]) };
        (gains[row % N][column % N], edges[row % N][column % N]) = (gain, edge);
    }
    // Rows are numbered in the order of the nodes, so a matrix's edges come out sorted already.
    let mut of_row = [NO_EDGE; N];
    for (column, row) in assign(&gains).into_iter().enumerate() {
        of_row[usize::from(row)] = edges[usize::from(row)][column];
    }
    let mut set = EdgeSet::with_capacity(N);
    set.extend(of_row.into_iter().filter(|&edge| edge != NO_EDGE));
    set.sort_unstable();
    set
}

fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The place of the least of values that are 0 or more, and that value. The place rides in the
/// lowest bits, so that no comparison branches.
fn least<const N: usize>(values: &[f64; N]) -> (usize, f64) {
    let mask = N as u64 - 1;
    let keyed =
        values.iter().enumerate().map(|(place, value)| value.to_bits() & !mask | place as u64);
    let place = (keyed.fold(u64::MAX, u64::min) & mask) as usize;
    (place, values[place])
}

/// The row of each column, by shortest augmenting paths. A pair without a bid gains 0.
fn assign<const N: usize>(gains: &[[f64; N]; N]) -> [u8; N] {
    let mut column_prices = [0.0; N];
    for row in gains {
        column_prices = std::array::from_fn(|column| -lesser(-row[column], -column_prices[column]));
    }
    let (mut row_prices, mut row_of, mut column_of) = ([0.0; N], [FREE; N], [FREE; N]);
    for root in 0..N {
        // A column that is settled gets an infinite toll, which keeps it out of every comparison.
        let (mut distances, mut tolls, mut came_from) = ([f64::INFINITY; N], [0.0; N], [0u64; N]);
        let (mut settled, mut row, mut reached) = ([f64::INFINITY; N], root, 0.0);
        let mut column = loop {
            for column in 0..N {
                let slack = row_prices[row] + column_prices[column] - gains[row][column];
                // Rounding must not make a path shorter than its beginning.
                let through = reached + if slack > 0.0 { slack } else { 0.0 } + tolls[column];
                came_from[column] =
                    if through < distances[column] { row as u64 } else { came_from[column] };
                distances[column] = lesser(through, distances[column]);
            }
            let column;
            (column, reached) = least(&distances);
            if row_of[column] == FREE {
                break column;
            }
            (settled[column], distances[column], tolls[column]) =
                (reached, f64::INFINITY, f64::INFINITY);
            row = usize::from(row_of[column]) % N;
        };
        row_prices[root] -= reached;
        for column in 0..N {
            let rise = reached - lesser(settled[column], reached);
            column_prices[column] += rise;
            row_prices[usize::from(row_of[column]) % N] -= rise;
        }
        loop {
            let row = came_from[column] as usize % N;
            row_of[column] = row as u8;
            let before = std::mem::replace(&mut column_of[row], column as u8);
            if before == FREE {
                break;
            }
            column = usize::from(before) % N;
        }
    }
    row_of
}
