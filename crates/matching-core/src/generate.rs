//! Seeded demands for tests and benchmarks.
//!
//! [`mixture`] is the recipe of arXiv:2509.10657 and of QOBLIB: random matchings of a topology,
//! mixed with random whole weights that fill the horizon. The mix itself is not returned.

use std::collections::{BTreeMap, VecDeque};

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Demand, Error, Graph};

/// The edges that a generated demand may use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topology {
    /// Any pair of the `n` nodes.
    Complete,
    /// Any pair across two halves of the `n` nodes, as a symmetric demand.
    Bipartite,
    /// A connected patch of `n` nodes of the heavy-hex lattice.
    HeavyHex,
    /// `n` rows and `n` columns: a doubly stochastic matrix.
    DoublyStochastic,
}

/// Mixes `terms` random matchings, so that a schedule of that length exists.
///
/// The scale is 10^(2 + digits of n²). The papers' sparse instances have `terms = n`, and their
/// dense ones `terms = n²`.
///
/// # Errors
/// If `n` is below 2, `terms` is 0 or above the scale, or `n * terms` is above 100 million.
pub fn mixture(topology: Topology, n: usize, terms: usize, seed: u64) -> Result<Demand, Error> {
    Error::check_setting((2..=1_000_000).contains(&n), "n", n, "from 2 to 1,000,000")?;
    let scale = 10u64.pow(3 + (n as u64 * n as u64).ilog10());
    let valid = terms >= 1 && terms as u64 <= scale && terms <= 100_000_000 / n;
    Error::check_setting(valid, "terms", terms, "from 1 to the scale, and at most 10^8 / n")?;

    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let lattice = if topology == Topology::HeavyHex { heavy_hex(n) } else { Vec::new() };
    let mut total = BTreeMap::<(usize, usize), u64>::new();
    for ticks in partition(scale, terms, &mut rng) {
        for (u, v) in random_matching(topology, n, &lattice, &mut rng) {
            *total.entry((u.min(v), u.max(v))).or_default() += ticks;
        }
    }
    let edges = total.into_iter().map(|((u, v), ticks)| (u, v, ticks as f64 / scale as f64));
    let demand = match topology {
        Topology::DoublyStochastic => Demand::from_edges(2 * n, edges)?.with_rows(n)?,
        _ => Demand::from_edges(n, edges)?,
    };
    demand.with_scale(scale)
}

/// A triangular grid of `side` x `side` nodes, with demands uniform in `low..=high`.
/// It has no planted schedule.
///
/// # Errors
/// If `side` is above 4,096, or the range is empty or negative.
pub fn triangular_grid(side: usize, low: f64, high: f64, seed: u64) -> Result<Demand, Error> {
    Error::check_setting(side <= Graph::MAX_NODES.isqrt(), "side", side, "at most 4,096")?;
    let valid = 0.0 <= low && low <= high && high.is_finite();
    Error::check_setting(valid, "the range of demands", (low, high), "0 <= low <= high")?;
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut edges = Vec::new();
    for node in 0..side * side {
        let (right, down) = (node % side + 1 < side, node / side + 1 < side);
        for (exists, step) in [(right, 1), (down, side), (right && down, side + 1)] {
            if exists {
                edges.push((node, node + step, rng.random_range(low..=high)));
            }
        }
    }
    Demand::from_edges(side * side, edges)
}

/// The standard workload of the circuit-switching literature, on `ports` rows and columns: 4 random
/// permutations share 70% of each port's traffic and 12 share the rest. Each entry then gains
/// normal noise with a deviation of 0.003, and is rounded to whole ten-thousandths, at least one.
/// The amounts are those whole numbers, so a port's load is about 10,000.
///
/// # Errors
/// If `ports` is below 2 or above a million.
pub fn standard_workload(ports: usize, seed: u64) -> Result<Demand, Error> {
    const FLOWS: [(u32, f64); 2] = [(4, 0.7), (12, 0.3)];
    const NOISE: f64 = 0.003;
    const SCALE: f64 = 1e4;
    Error::check_setting((2..=1_000_000).contains(&ports), "ports", ports, "from 2 to 1,000,000")?;
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut shares = BTreeMap::<(usize, usize), f64>::new();
    for (count, share) in FLOWS {
        for _ in 0..count {
            for pair in random_matching(Topology::DoublyStochastic, ports, &[], &mut rng) {
                *shares.entry(pair).or_default() += share / f64::from(count);
            }
        }
    }
    let mut edges = Vec::with_capacity(shares.len());
    for ((u, v), share) in shares {
        let (radius, turn) = (1.0 - rng.random::<f64>(), rng.random::<f64>());
        let normal = (-2.0 * radius.ln()).sqrt() * (std::f64::consts::TAU * turn).cos();
        edges.push((u, v, ((share + NOISE * normal) * SCALE).round().max(1.0)));
    }
    Demand::from_edges(2 * ports, edges)?.with_rows(ports)
}

/// A uniformly random way to write `total` as `parts` positive whole numbers.
fn partition(total: u64, parts: usize, rng: &mut ChaCha8Rng) -> Vec<u64> {
    let mut cuts = std::collections::BTreeSet::from([0, total]);
    while cuts.len() <= parts {
        cuts.insert(rng.random_range(1..total));
    }
    cuts.iter().zip(cuts.iter().skip(1)).map(|(start, end)| end - start).collect()
}

fn random_matching(
    topology: Topology,
    n: usize,
    lattice: &[(usize, usize)],
    rng: &mut ChaCha8Rng,
) -> Vec<(usize, usize)> {
    let mut shuffled = |range: std::ops::Range<usize>| {
        let mut items: Vec<usize> = range.collect();
        items.shuffle(rng);
        items
    };
    match topology {
        Topology::Complete => shuffled(0..n).chunks_exact(2).map(|p| (p[0], p[1])).collect(),
        Topology::Bipartite => (0..n / 2).zip(shuffled(n / 2..n)).collect(),
        Topology::DoublyStochastic => (0..n).zip(shuffled(n..2 * n)).collect(),
        Topology::HeavyHex => {
            let mut taken = vec![false; n];
            let mut take = |&(u, v): &(usize, usize)| {
                let free = !taken[u] && !taken[v];
                taken[u] |= free;
                taken[v] |= free;
                free
            };
            shuffled(0..lattice.len()).into_iter().map(|e| lattice[e]).filter(&mut take).collect()
        }
    }
}

/// The edges among the first `n` sites that a breadth-first walk of the lattice reaches.
/// Even rows are full lines of sites; odd rows hold a bridge at every fourth column.
fn heavy_hex(n: usize) -> Vec<(usize, usize)> {
    let exists = |(row, column): (i64, i64)| row % 2 == 0 || (column - row + 1) % 4 == 0;
    let mut number = BTreeMap::from([((0, 0), 0)]);
    let mut queue = VecDeque::from([(0, 0)]);
    let mut edges = Vec::new();
    while let Some((row, column)) = queue.pop_front() {
        let here = number[&(row, column)];
        let around = [(row, column + 1), (row, column - 1), (row + 1, column), (row - 1, column)];
        for site in around.into_iter().filter(|&site| exists(site)) {
            if number.len() < n && !number.contains_key(&site) {
                number.insert(site, number.len());
                queue.push_back(site);
            }
            edges.extend(number.get(&site).filter(|&&there| here < there).map(|&to| (here, to)));
        }
    }
    edges
}
