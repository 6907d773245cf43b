//! Scales a square matrix to doubly stochastic.
//!
//! The logarithms of the factors minimise a convex function whose gradient is each node's load less 1.
//! Newton's method with conjugate gradients finds them where Sinkhorn's iteration crawls
//! (Knight and Ruiz, 2013).

use crate::error::text::{EMPTY, NO_PERMUTATION, TOO_WIDE, VANISHES};
use crate::model::{Matcher, Problem};
use crate::{Demand, Error};

/// Every sum ends this close to 1.
const PRECISION: f64 = 1e-12;
const MAX_NEWTON_STEPS: usize = 500;
/// Conjugate gradients stop at this part of the gradient, or after so many passes for each node.
const INNER_PRECISION: f64 = 1e-3;
const PASSES_PER_NODE: usize = 4;
/// No factor changes by more than e to this power in a step. Further, the model means nothing.
const MAX_STEP: f64 = 4.0;
/// Keeps the Hessian definite, though rows can all grow while columns shrink.
const DAMPING: f64 = 1e-12;
/// A step is halved at most this often.
const HALVINGS: usize = 30;

/// A doubly stochastic demand, and the factors that made it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Balanced {
    /// Entry (i, j) is `row_factors[i] * given(i, j) * column_factors[j]`, and the horizon is 1.
    pub demand: Demand,
    /// One for each row.
    pub row_factors: Vec<f64>,
    /// One for each column.
    pub column_factors: Vec<f64>,
}

/// Scales the rows and columns of a square bipartite demand until each sums to 1, within 1e-12.
/// Memory is linear in the entries.
///
/// ```
/// let matrix = fw_decomp::Demand::from_bipartite(&[[1.0, 2.0], [8.0, 1.0]])?;
/// let balanced = fw_decomp::demand::balance(&matrix)?;
/// assert!((balanced.demand.graph().weights()[0] - 0.2).abs() < 1e-9);
/// # Ok::<(), fw_decomp::Error>(())
/// ```
///
/// # Errors
/// [`Error::Unbalanceable`] names an empty row or column, a row that no permutation can serve, or an
/// entry that is in no permutation and would have to vanish.
pub fn balance(demand: &Demand) -> Result<Balanced, Error> {
    let problem = Problem::new(demand)?;
    let rows = check_support(demand, &problem).map_err(Error::Unbalanceable)?;
    let loads = problem.loads(|edge| problem.demand()[edge]);
    let mut factors: Vec<f64> = loads.iter().map(|load| load.sqrt().recip()).collect();
    for _ in 0..MAX_NEWTON_STEPS {
        let entries = scaled(&problem, &factors);
        let loads = problem.loads(|edge| entries[edge]);
        if loads.iter().all(|load| (load - 1.0).abs() <= PRECISION / 2.0) {
            let names = (0..demand.node_count()).map(|node| demand.name(node));
            let balanced = Demand::try_from(demand.graph().with_weights(entries)?)?;
            let column_factors = factors.split_off(rows);
            let row_factors = factors.iter().map(|factor| factor / demand.horizon()).collect();
            let demand = balanced.with_rows(rows)?.with_names(names)?;
            return Ok(Balanced { demand, row_factors, column_factors });
        }
        let step = newton_step(&problem, &entries, &loads);
        let length = step_length(&problem, &entries, &loads, &step);
        for (factor, step) in factors.iter_mut().zip(step) {
            *factor *= (length * step).exp();
        }
    }
    Err(Error::Unbalanceable(TOO_WIDE.into()))
}

fn scaled(problem: &Problem, factors: &[f64]) -> Vec<f64> {
    problem.graph.weighted_edges().map(|(u, v, entry)| factors[u] * entry * factors[v]).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Conjugate gradients, preconditioned by the loads, which are the Hessian's diagonal.
fn newton_step(problem: &Problem, entries: &[f64], loads: &[f64]) -> Vec<f64> {
    let conditioned =
        |left: &[f64]| Vec::from_iter(left.iter().zip(loads).map(|(left, load)| left / load));
    let mut left: Vec<f64> = loads.iter().map(|load| 1.0 - load).collect();
    let (mut step, mut direction) = (vec![0.0; loads.len()], conditioned(&left));
    let mut size = dot(&left, &direction);
    let enough = size * INNER_PRECISION.powi(2);
    for _ in 0..PASSES_PER_NODE * loads.len() {
        let mut image = problem.loads(|edge| {
            let (u, v) = problem.ends(edge as u32);
            entries[edge] * (direction[u] + direction[v])
        });
        for (image, along) in image.iter_mut().zip(&direction) {
            *image += DAMPING * along;
        }
        let length = size / dot(&direction, &image);
        for node in 0..step.len() {
            step[node] += length * direction[node];
            left[node] -= length * image[node];
        }
        let next = conditioned(&left);
        let before = std::mem::replace(&mut size, dot(&left, &next));
        if size <= enough || step.iter().any(|step| step.abs() > MAX_STEP) {
            break;
        }
        for (along, next) in direction.iter_mut().zip(next) {
            *along = next + size / before * *along;
        }
    }
    step
}

/// The longest of 1, 1/2, ... that lowers the function. Its change is summed so that nothing cancels.
fn step_length(problem: &Problem, entries: &[f64], loads: &[f64], step: &[f64]) -> f64 {
    let slope: f64 = loads.iter().zip(step).map(|(load, step)| (load - 1.0) * step).sum();
    let mut length = MAX_STEP / step.iter().fold(MAX_STEP, |most, step| step.abs().max(most));
    for _ in 0..HALVINGS {
        let curve = problem.graph.edges().iter().zip(entries).map(|(&(u, v), entry)| {
            let change = length * (step[u] + step[v]);
            entry * (change.exp_m1() - change)
        });
        if length * slope + curve.sum::<f64>() <= 0.0 {
            break;
        }
        length /= 2.0;
    }
    length
}

/// The number of rows, if every entry lies in some permutation. That is when scaling is possible.
fn check_support(demand: &Demand, problem: &Problem) -> Result<usize, String> {
    let (rows, columns) = demand.sides().ok_or("it was not given as rows and columns")?;
    if rows != columns || rows == 0 {
        return Err(format!("it has {rows} rows and {columns} columns, and must be square"));
    }
    let named = |node: usize| demand.describe(node);
    if let Some(empty) = (0..2 * rows).find(|&node| problem.original.get(node) != Some(&node)) {
        return Err(format!("{} {EMPTY}", named(empty)));
    }
    let (matching, mut mate) =
        (Matcher::default().heaviest(problem, &[], |_| 1.0), vec![None; 2 * rows]);
    for (u, v) in matching.into_iter().map(|edge| problem.ends(edge)) {
        (mate[u], mate[v]) = (Some(v), Some(u));
    }
    let mate: Vec<usize> = (mate.iter().enumerate())
        .map(|(node, mate)| mate.ok_or_else(|| format!("{} {NO_PERMUTATION}", named(node))))
        .collect::<Result<_, _>>()?;
    let part = strong_components(problem, &mate);
    match problem.graph.edges().iter().find(|&&(row, column)| part[row] != part[mate[column]]) {
        Some(&(row, column)) => {
            Err(format!("the entry in {}, {} {VANISHES}", named(row), named(column)))
        }
        None => Ok(rows),
    }
}

/// For each row, its strongly connected component, where a row leads to the mates of its columns.
/// An entry is in a permutation exactly if it stays within one. This is Kosaraju's method.
fn strong_components(problem: &Problem, mate: &[usize]) -> Vec<usize> {
    let rows = mate.len() / 2;
    let (mut seen, mut finished) = (vec![false; rows], Vec::new());
    for root in 0..rows {
        let mut path =
            Vec::from_iter((!std::mem::replace(&mut seen[root], true)).then_some((root, 0)));
        while let Some((row, tried)) = path.pop() {
            let Some(link) = problem.stars[row].get(tried) else {
                finished.push(row);
                continue;
            };
            let next = mate[link.node as usize];
            path.push((row, tried + 1));
            if !std::mem::replace(&mut seen[next], true) {
                path.push((next, 0));
            }
        }
    }
    let mut part = vec![usize::MAX; rows];
    for root in finished.into_iter().rev() {
        let mut waiting = vec![root];
        while let Some(row) = waiting.pop() {
            if part[row] == usize::MAX {
                part[row] = root;
                waiting.extend(problem.stars[mate[row]].iter().map(|link| link.node as usize));
            }
        }
    }
    part
}
