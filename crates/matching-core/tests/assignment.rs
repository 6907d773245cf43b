//! Assignments, ranked matchings and capacities, against certificates and brute force.

use matching_core::{Aim, Assigner, Assignment, Graph, Matching};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const AIMS: [Aim; 3] = [Aim::Heaviest, Aim::HeaviestOfLargest, Aim::LightestOfLargest];

fn sign(aim: Aim) -> f64 {
    if aim == Aim::LightestOfLargest { -1.0 } else { 1.0 }
}

fn graph_of(matrix: &[f64], columns: usize) -> Graph {
    let rows = matrix.len() / columns;
    let cells = matrix.iter().enumerate().map(|(at, &w)| (at / columns, rows + at % columns, w));
    Graph::from_edges(rows + columns, cells.filter(|cell| cell.2.is_finite())).unwrap()
}

/// Checks the conditions that `Assignment` documents.
fn check_certificate(matrix: &[f64], columns: usize, aim: Aim, found: &Assignment) {
    let rows = matrix.len() / columns;
    let gains = |prices: &[f64]| Vec::from_iter(prices.iter().map(|price| sign(aim) * price));
    let mut prices = [gains(found.row_prices()), gains(found.column_prices())];
    let rounding = 1e-12 * prices.iter().flatten().fold(1.0, |most, p| p.abs().max(most));
    let slack = |row: usize, column: usize| {
        prices[0][row] + prices[1][column] - sign(aim) * matrix[row * columns + column]
    };
    for at in (0..matrix.len()).filter(|&at| matrix[at].is_finite()) {
        assert!(slack(at / columns, at % columns) >= -rounding);
    }
    let (mut busy, mut total) = ([vec![false; rows], vec![false; columns]], 0.0);
    for (row, column) in found.pairs() {
        assert!(slack(row, column).abs() <= rounding);
        assert!(!busy[1][column]);
        (busy[0][row], busy[1][column]) = (true, true);
        total += matrix[row * columns + column];
    }
    assert!((total - found.total()).abs() <= rounding);
    if rows > columns {
        prices.reverse();
        busy.reverse();
    }
    let least = prices[0].iter().copied().fold(f64::INFINITY, f64::min);
    for (side, floor) in [if aim == Aim::Heaviest { 0.0 } else { least }, 0.0].iter().enumerate() {
        for (price, busy) in prices[side].iter().zip(&busy[side]) {
            assert!(*price >= floor - rounding);
            assert!((*busy || *price <= floor + rounding));
        }
    }
}

#[test]
fn prices_certify_every_answer() {
    let (mut rng, mut assigner) = (ChaCha8Rng::seed_from_u64(1), Assigner::new());
    for round in 0..3000 {
        let most = if round % 37 == 0 { 300 } else { 40 };
        let rows = rng.random_range(1..most);
        let columns = if rng.random() { rows } else { rng.random_range(1..most) };
        let missing = *[0.0, 0.0, 0.5, 0.95].choose(&mut rng).unwrap();
        let sizes = Vec::from_iter((0..most).map(|_| rng.random::<f64>()));
        let cell = |at: usize| match round % 3 {
            _ if rng.random_bool(missing) => f64::INFINITY,
            0 => rng.random_range(-2..4).into(),
            1 => rng.random_range(-1.0..1.0),
            _ => sizes[at / columns] * sizes[at % columns],
        };
        let matrix = Vec::from_iter((0..rows * columns).map(cell));
        let cells = || matrix.iter().enumerate().map(|(at, &w)| (at / columns, at % columns, w));
        let largest = matching_core::Blossom::new().max_cardinality(&graph_of(&matrix, columns));
        for (aim, way) in AIMS.into_iter().flat_map(|aim| (0..4).map(move |way| (aim, way))) {
            if way % 2 == 1 {
                assigner.warm_start();
            }
            let found = match way {
                0 | 3 => assigner.dense(&matrix, columns, aim),
                _ => assigner.sparse(rows, columns, cells(), aim),
            };
            let found = found.unwrap();
            check_certificate(&matrix, columns, aim, found);
            assert!(aim == Aim::Heaviest || found.pairs().count() == largest.len());
        }
    }
}

/// Every set of edges within the capacities.
fn choices(graph: &Graph, capacities: &[usize]) -> Vec<Vec<(usize, usize)>> {
    let mut sets = vec![Vec::new()];
    for &(u, v) in graph.edges() {
        for index in 0..sets.len() {
            let used = |node| sets[index].iter().filter(|&&(a, b)| a == node || b == node).count();
            if used(u) < capacities[u] && used(v) < capacities[v] {
                sets.push([&sets[index][..], &[(u, v)]].concat());
            }
        }
    }
    sets
}

/// Greater is better. The huge weights are counted apart, so that nothing is rounded.
fn worth(graph: &Graph, aim: Aim, edges: &[(usize, usize)]) -> (usize, i64, i64) {
    let mut worth = (if aim == Aim::Heaviest { 0 } else { edges.len() }, 0, 0);
    for &(u, v) in edges {
        match sign(aim) * graph.weights()[graph.edge_index(u, v).unwrap()] {
            huge if huge.abs() > 100.0 => worth.1 += huge.signum() as i64,
            small => worth.2 += small as i64,
        }
    }
    worth
}

fn weights(rng: &mut ChaCha8Rng, count: usize) -> Vec<f64> {
    let special = *[0.0, 1e17, -3.4e38, 1e100, -1e300, f64::MAX / 8.0].choose(rng).unwrap();
    let weight = |_| match rng.random_range(0..10) {
        0 | 1 => f64::INFINITY,
        2..=4 => special,
        _ => rng.random_range(-9..9).into(),
    };
    (0..count).map(weight).collect()
}

#[test]
fn the_best_matchings_come_in_order_beside_huge_weights() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for round in 0..600 {
        let graph = if round % 2 == 0 {
            graph_of(&weights(&mut rng, 12), 3 + round % 4 / 2)
        } else {
            let pairs = (0..6).flat_map(|u| (0..u).map(move |v| (u, v)));
            let edges = pairs.zip(weights(&mut rng, 15)).map(|((u, v), weight)| (u, v, weight));
            Graph::from_edges(6, edges.filter(|edge| edge.2.is_finite())).unwrap()
        };
        for aim in AIMS {
            let all = choices(&graph, &[1; 7]);
            let mut expected = Vec::from_iter(all[1..].iter().map(|set| worth(&graph, aim, set)));
            expected.sort_by(|a, b| b.cmp(a));
            expected.retain({
                let size = expected[0].0;
                move |worth| worth.0 == size
            });
            let mut found: Vec<Matching> = graph.best_matchings(aim).collect();
            let worths = Vec::from_iter(found.iter().map(|m| worth(&graph, aim, m.edges())));
            // Sums of more than two huge weights are themselves rounded.
            assert_eq!((worths[0], worths.len()), (expected[0], expected.len()), "{graph:?}");
            assert!(worths == expected || worths.iter().any(|worth| worth.1.abs() > 2));
            found.sort();
            assert!(found.windows(2).all(|pair| pair[0] != pair[1]));
        }
    }
}

#[test]
fn capacities_and_bottlenecks_agree_with_brute_force() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for round in 0..400 {
        let (rows, columns) = [(3, 4), (4, 3)][round % 2];
        let graph = graph_of(&weights(&mut rng, 12), columns);
        let capacities = [(); 7].map(|()| rng.random_range(0..4));
        for aim in AIMS {
            let best = choices(&graph, &capacities).iter().map(|set| worth(&graph, aim, set)).max();
            let found = graph.best_pairs(&capacities, aim).unwrap();
            assert!(choices(&graph, &capacities).contains(&found));
            assert_eq!(Some(worth(&graph, aim, &found)), best);
        }
        let lightest = |set: &[(usize, usize)]| {
            let weight =
                |&(u, v): &(usize, usize)| graph.weights()[graph.edge_index(u, v).unwrap()];
            set.iter().map(weight).fold(f64::INFINITY, f64::min)
        };
        let whole = choices(&graph, &[1; 7]).into_iter().filter(|set| set.len() == 3);
        let found = graph.widest_matching(rows).unwrap().map(|found| lightest(found.edges()));
        assert_eq!(found, whole.map(|set| lightest(&set)).reduce(f64::max));
    }
}

#[test]
fn bad_matrices_are_named() {
    let mut assigner = Assigner::new();
    let nan = assigner.dense(&[1.0, f64::NAN], 2, Aim::Heaviest).unwrap_err();
    assert!(nan.to_string().contains("(0, 1)"));
    assert!(assigner.dense(&[1.0; 3], 2, Aim::Heaviest).is_err());
    assert!(assigner.sparse(1, 1, [(0, 1, 1.0)], Aim::Heaviest).is_err());
    assert!(assigner.dense(&[], 0, Aim::LightestOfLargest).unwrap().is_complete());
}

#[test]
fn minimum_loads_agree_with_brute_force() {
    let mut rng = ChaCha8Rng::seed_from_u64(8);
    for _ in 0..300 {
        let graph = graph_of(&weights(&mut rng, 12), 3);
        let least = [(); 7].map(|()| rng.random_range(0..5) / 3);
        let most = least.map(|least| least + rng.random_range(0..3));
        let loads = Vec::from_iter(least.iter().zip(&most).map(|(&least, &most)| least..=most));
        let load = |set: &[(usize, usize)], node| {
            set.iter().filter(|e| e.0 == node || e.1 == node).count()
        };
        let mut allowed = choices(&graph, &most);
        allowed.retain(|set| (0..7).all(|node| load(set, node) >= least[node]));
        for aim in AIMS {
            let best = allowed.iter().map(|set| worth(&graph, aim, set)).max();
            match graph.best_pairs_within(&loads, aim) {
                Ok(pairs) => {
                    assert_eq!(Some(worth(&graph, aim, &pairs)), best, "{graph:?} {loads:?}")
                }
                Err(matching_core::Error::MinimumNotMet { nodes, .. }) => {
                    assert_eq!(best, None, "{graph:?} {loads:?}");
                    assert!(nodes.iter().all(|&node| least[node] > 0), "{nodes:?} {loads:?}");
                }
                Err(matching_core::Error::NotRowsAndColumns) => {}
                Err(error) => panic!("{error}"),
            }
        }
    }
}

/// A few columns have most of the edges, so that flow is sent in bulk.
#[test]
fn many_rows_on_few_columns_agree_with_a_column_for_each_seat() {
    let mut rng = ChaCha8Rng::seed_from_u64(9);
    let (rows, columns, seats) = (400, 5, 70);
    for levels in [3.0, 1e9] {
        let cost = |cell: usize| ((cell % columns) as f64 + rng.random::<f64>() * 3.0) * levels;
        let costs = Vec::from_iter((0..rows * columns).map(cost).map(f64::round));
        let by_seat = costs.chunks(columns).map(|row| row.repeat(seats));
        let expected = matching_core::assign(by_seat, Aim::LightestOfLargest).unwrap().total();
        let capacities = [vec![1; rows], vec![seats; columns]].concat();
        let pairs = graph_of(&costs, columns).best_pairs(&capacities, Aim::LightestOfLargest);
        let total: f64 = pairs.unwrap().iter().map(|(u, v)| costs[u * columns + v - rows]).sum();
        assert_eq!(total, expected);
    }
}

/// At this size, the dual variables rule out most edges and most branches.
#[test]
fn the_best_assignments_of_a_full_matrix_are_those_of_brute_force() {
    let mut rng = ChaCha8Rng::seed_from_u64(10);
    for (rows, columns, top) in [(7, 7, 99), (7, 7, 5), (6, 8, 99), (8, 6, 99)] {
        let costs = Vec::from_iter((0..rows * columns).map(|_| rng.random_range(-9..top).into()));
        let graph = graph_of(&costs, columns);
        let all = choices(&graph, &[1; 14]);
        for aim in AIMS {
            let mut expected = Vec::from_iter(all.iter().map(|set| worth(&graph, aim, set)));
            expected.sort_by(|a, b| b.cmp(a));
            let found = graph.best_matchings(aim).take(200);
            assert_eq!(
                Vec::from_iter(found.map(|m| worth(&graph, aim, m.edges()))),
                expected[..200]
            );
        }
    }
}
