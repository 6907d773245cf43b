use matching_core::Demand;
use rand::RngExt;

use super::*;
use crate::model::{Rng, rng};

/// Whole amounts, tiny beside huge, on a graph of up to nine nodes.
fn random_start(rng: &mut Rng, is_bipartite: bool) -> (Problem, Remainder) {
    let (nodes, top) = (rng.random_range(2..10), [2, 30, 1i64 << 40][rng.random_range(0..3)]);
    let mut edges = vec![(0, 1, 1.0)];
    for (u, v) in (2..nodes).flat_map(|v| (0..v).map(move |u| (u, v))) {
        if rng.random_bool(0.7) && !(is_bipartite && (u + v) % 2 == 0) {
            edges.push((u, v, rng.random_range(1..top) as f64));
        }
    }
    let problem = Problem::new(&Demand::from_edges(nodes, edges).unwrap()).unwrap();
    let amounts = problem.demand().iter().map(|&amount| amount as i64).collect();
    let start = Remainder::new(amounts, problem.largest_load() as i64);
    (problem, start)
}

fn assert_is_matching(problem: &Problem, set: &EdgeSet) {
    let used = problem.loads(|edge| i64::from(set.contains(&(edge as u32))));
    assert!(used.iter().all(|&edges| edges <= 1), "{set:?}");
}

/// The longest term over every matching of the edges from `edge` on, beside the `busy` nodes.
fn longest_by_brute_force(problem: &Problem, left: &Remainder, edge: usize, busy: u32) -> i64 {
    if edge == problem.edges() {
        let slacks = left.slack(problem).into_iter().enumerate();
        let idle = slacks.filter(|(node, _)| (busy >> node) & 1 == 0).map(|(_, slack)| slack);
        return if busy == 0 { 0 } else { idle.min().unwrap_or(i64::MAX) };
    }
    let (u, v) = problem.ends(edge as u32);
    let (ends, without) = (1 << u | 1 << v, longest_by_brute_force(problem, left, edge + 1, busy));
    if busy & ends != 0 || left.amounts[edge] <= without {
        return without;
    }
    let with = longest_by_brute_force(problem, left, edge + 1, busy | ends);
    without.max(with.min(left.amounts[edge]))
}

#[test]
fn each_exact_term_is_as_long_as_brute_force_finds() {
    let mut rng = rng(2, 0);
    for case in 0..400 {
        let (problem, mut left) = random_start(&mut rng, case % 2 == 0);
        let mut peeler = Peeler::new(&problem, &left, Rule::EXACT);
        loop {
            let longest = longest_by_brute_force(&problem, &left, 0, 0);
            let (set, ticks) = peeler.next_term().unwrap_or_default();
            assert_eq!(ticks, longest, "case {case}");
            if ticks == 0 {
                break;
            }
            assert_is_matching(&problem, &set);
            left.take(&set, ticks);
        }
        assert!(left.is_finished(0) || !problem.is_bipartite(), "case {case}");
    }
}

#[test]
fn a_rule_that_may_extend_finishes_every_edge_within_its_leeway() {
    let mut rng = rng(3, 0);
    for case in 0..2000 {
        let (problem, mut left) = random_start(&mut rng, case % 3 == 0);
        let mut time = || rng.random_range(0..=left.horizon) >> rng.random_range(0..12);
        let (delay, overrun, tolerance) = (time(), time(), time());
        let reserve = [None, Some(delay)][case % 2];
        let rule = Rule { delay, overrun, reserve, tolerance, may_extend: true };
        let found = Peeler::new(&problem, &left, rule).peel(Interrupt::default());
        for (set, ticks) in &found.terms {
            assert_is_matching(&problem, set);
            left.take(set, *ticks);
        }
        assert!(left.is_finished(tolerance), "case {case}");
        assert!(found.terms.len() <= 8 * problem.edges(), "case {case}: {}", found.terms.len());
        let ran_over = left.amounts.iter().any(|&ticks| ticks < -overrun);
        assert!(!ran_over || reserve.is_some(), "case {case}");
    }
}

#[test]
fn terms_grow_with_the_log_of_the_precision() {
    let grid = matching_core::generate::triangular_grid(30, 0.1, 1.0, 0).unwrap();
    let problem = Problem::new(&grid.with_horizon(9.0).unwrap()).unwrap();
    let start = Remainder { horizon: 0, ..Remainder::nearest(problem.demand(), 1 << 50) };
    // Each bit costs about one colouring of the pairs that have it, and a node has six pairs.
    for bits in [7, 20, 40] {
        let window = 1 << (50 - bits);
        let rule = Rule { overrun: window, tolerance: window, may_extend: true, ..Rule::EXACT };
        let terms = Peeler::new(&problem, &start, rule).peel(Interrupt::default()).terms.len();
        assert!(terms <= 8 * bits, "{terms} terms for {bits} bits");
    }
}
