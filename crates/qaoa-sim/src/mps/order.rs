//! Lines up qubits so that, at each cut, few earlier ones still wait for a later neighbour.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

/// The best of many greedy orders, by the cost of sampling. It depends on the graph alone.
pub(super) fn narrow_order(neighbours: &[Vec<usize>]) -> Vec<usize> {
    let size: usize = neighbours.iter().map(|star| 10 + star.len().pow(2)).sum();
    let tries = (1_000_000 / size.max(1)).clamp(2, 4 * neighbours.len().max(1));
    let orders = (0..tries)
        .into_par_iter()
        .with_min_len(16)
        .map(|attempt| (greedy(neighbours, attempt as u64), attempt));
    let best = orders.min_by(|a, b| a.0.1.total_cmp(&b.0.1).then(a.1.cmp(&b.1)));
    best.map(|((order, _), _)| order).unwrap_or_default()
}

/// Always places the qubit that leaves the fewest waiting, with some noise. Returns the order and
/// its cost.
fn greedy(neighbours: &[Vec<usize>], seed: u64) -> (Vec<usize>, f64) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let count = neighbours.len();
    // Favouring old candidates sweeps a lattice evenly; favouring new ones finishes a tree's branch.
    let (ageing, noise) = (rng.random_range(-0.02..0.1), rng.random_range(0.01..0.8));
    let mut unplaced: Vec<usize> = neighbours.iter().map(Vec::len).collect();
    let (mut placed, mut seen) = (vec![false; count], vec![false; count]);
    let start = rng.random_range(0..count.max(1));
    let mut seeds = (start..count).chain(0..start);
    let (mut order, mut candidates, mut waiting, mut cost) = (Vec::new(), Vec::new(), 0, 0.0);
    while order.len() < count {
        if candidates.is_empty() {
            candidates.extend(seeds.find(|&qubit| !seen[qubit]).map(|qubit| (qubit, 0.0)));
        }
        let growth = |qubit: usize| {
            let released =
                neighbours[qubit].iter().filter(|&&other| placed[other] && unplaced[other] == 1);
            i32::from(unplaced[qubit] > 0) - released.count() as i32
        };
        let score = |&(qubit, bias): &(usize, f64)| {
            f64::from(growth(qubit)) + bias + 0.1 * unplaced[qubit] as f64
        };
        let scored = candidates.iter().map(score).enumerate();
        let Some((best, _)) = scored.min_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        let (qubit, _) = candidates.swap_remove(best);
        waiting += growth(qubit);
        cost += f64::from(2 * waiting.min(400)).exp2();
        (placed[qubit], seen[qubit]) = (true, true);
        order.push(qubit);
        for &other in &neighbours[qubit] {
            unplaced[other] -= 1;
            if !std::mem::replace(&mut seen[other], true) {
                candidates.push((other, ageing * order.len() as f64 + noise * rng.random::<f64>()));
            }
        }
    }
    (order, cost)
}
