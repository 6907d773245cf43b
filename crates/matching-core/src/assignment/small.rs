//! Assignment on a few rows and columns, where a row is a handful of vector registers.

use super::State;
use super::dense::{greater, lesser};

const FREE: u8 = u8::MAX;

/// Solves a matrix of finite costs, if it is small enough. Says whether it was.
#[inline(always)]
pub(super) fn solve(costs: &[f64], state: &mut State) -> bool {
    match state.row_of.len() {
        0..=8 => of_size::<8>(costs, state),
        9..=12 => of_size::<12>(costs, state),
        13..=16 => of_size::<16>(costs, state),
        _ => return false,
    }
    true
}

/// The place of the least of values that are 0 or more. The place rides in the lowest bits, so
/// that no comparison branches. Values that differ only there count as equal.
#[inline(always)]
fn place_of_least<const N: usize>(values: &[f64; N]) -> usize {
    const MASK: u64 = 15;
    let mut least = i64::MAX;
    for (place, value) in values.iter().enumerate() {
        least = least.min((value.to_bits() & !MASK | place as u64) as i64);
    }
    (least as u64 & MASK) as usize
}

#[inline(always)]
fn of_size<const N: usize>(given: &[f64], state: &mut State) {
    let (rows, columns) = (state.column_of.len(), state.row_of.len());
    let mut costs = [[0.0; N]; N];
    for (row, given) in costs.iter_mut().zip(given.chunks_exact(columns)) {
        *row = std::array::from_fn(|at| if at < columns { given[at] } else { 0.0 });
    }
    // With idle columns, every toll starts at 0. The padding's infinite tolls keep it unused.
    let mut tolls = [if rows == columns { f64::NEG_INFINITY } else { 0.0 }; N];
    for row in &costs[..if rows == columns { rows } else { 0 }] {
        tolls = std::array::from_fn(|at| greater(-row[at], tolls[at]));
    }
    tolls = std::array::from_fn(|at| if at < columns { tolls[at] } else { f64::INFINITY });
    let (mut least, mut row_of, mut column_of) = ([0.0; N], [FREE; N], [FREE; N]);

    for root in 0..rows {
        let mut distances: [f64; N] = std::array::from_fn(|at| costs[root][at] + tolls[at]);
        least[root] = distances.into_iter().fold(f64::INFINITY, lesser);
        distances = distances.map(|distance| distance - least[root]);
        let (mut came_from, mut open_tolls, mut settled) = ([root; N], tolls, [f64::INFINITY; N]);
        let mut column = place_of_least(&distances);
        while row_of[column] != FREE {
            let (row, reached) = (usize::from(row_of[column]), distances[column]);
            settled[column] = reached;
            (distances[column], open_tolls[column]) = (f64::INFINITY, f64::INFINITY);
            let base = reached - least[row];
            for at in 0..N {
                // Rounding must not make a path shorter than its beginning.
                let through = greater(costs[row][at] + open_tolls[at] + base, reached);
                came_from[at] = if through < distances[at] { row } else { came_from[at] };
                distances[at] = lesser(through, distances[at]);
            }
            column = place_of_least(&distances);
        }

        let reached = distances[column];
        if reached > 0.0 {
            least[root] += reached;
            for at in 0..N {
                let rise = reached - lesser(settled[at], reached);
                tolls[at] += rise;
                least[usize::from(row_of[at]).min(N - 1)] += rise;
            }
        }
        loop {
            let row = came_from[column];
            row_of[column] = row as u8;
            column = std::mem::replace(&mut column_of[row], column as u8).into();
            if row == root {
                break;
            }
        }
    }
    for (row, &column) in column_of[..rows].iter().enumerate() {
        state.seat(row, column.into());
    }
    state.least.copy_from_slice(&least[..rows]);
    state.tolls.clear();
    state.tolls.extend_from_slice(&tolls[..columns]);
}
