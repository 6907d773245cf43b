//! Dense assignment, beside the crate `lapjv`. `peers/assignment.py` has the other peers.

use std::time::Instant;

use matching_core::{Aim, Assigner};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Many different matrices, so that the processor cannot learn the branches of one.
const CELLS_PER_SIZE: usize = 3_000_000;

fn costs(kind: &str, n: usize, rng: &mut ChaCha8Rng) -> Vec<f64> {
    let points: Vec<[f64; 2]> = (0..2 * n).map(|_| [rng.random(), rng.random()]).collect();
    let cell = |at: usize| {
        let ([a, b], [c, d]) = (points[at / n], points[n + at % n]);
        match kind {
            "uniform" => rng.random(),
            "geometric" => (a - c).hypot(b - d),
            "low rank" => a * c + b * d,
            _ => rng.random_range(0..10).into(),
        }
    };
    (0..n * n).map(cell).collect()
}

/// The sum of the totals, and the milliseconds for each matrix.
fn timed<M>(matrices: &[M], solve: impl FnMut(&M) -> f64) -> (f64, f64) {
    let started = Instant::now();
    let total = matrices.iter().map(solve).sum();
    (total, 1e3 * started.elapsed().as_secs_f64() / matrices.len() as f64)
}

fn main() {
    let (mut rng, mut assigner) = (ChaCha8Rng::seed_from_u64(0), Assigner::new());
    for kind in ["uniform", "geometric", "low rank", "tied"] {
        for n in [8, 16, 64, 256, 1000] {
            let count = CELLS_PER_SIZE / (n * n).max(3000);
            let matrices = Vec::from_iter((0..count).map(|_| costs(kind, n, &mut rng)));
            let (ours, our_time) = timed(&matrices, |costs| {
                assigner.dense(costs, n, Aim::LightestOfLargest).unwrap().total()
            });
            let square = |costs| lapjv::Matrix::from_shape_vec((n, n), costs).unwrap();
            let (theirs, time) =
                timed(&Vec::from_iter(matrices.into_iter().map(square)), |costs| {
                    lapjv::cost(costs, &lapjv::lapjv(costs).unwrap().0)
                });
            assert!((ours - theirs).abs() <= 1e-9 * theirs);
            println!("{kind} {n}: {our_time:.4} ms, lapjv {time:.4} ms: {:.1}x", time / our_time);
        }
    }
}
