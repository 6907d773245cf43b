//! The approximate methods: their results, their stopping rules and their failures.

mod common;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use common::{check, fitting_demands, raw_demands, seeded, worked_example};
use fw_decomp::generate::{Topology, mixture, triangular_grid};
use fw_decomp::{
    BoxError, Decomposer, Demand, Error, Graph, Matching, MatchingSampler, Method, Oracle, Status,
};
use matching_core::{Blossom, derive_seed};
use proptest::prelude::*;

/// Heaviest matchings under randomly scaled weights. Fails once `calls` are used up.
struct Noisy {
    calls: usize,
}

impl MatchingSampler for Noisy {
    fn sample(
        &mut self,
        graph: &Graph,
        count: usize,
        seed: u64,
    ) -> Result<Vec<Matching>, BoxError> {
        self.calls = self.calls.checked_sub(1).ok_or("out of credit")?;
        let draw = |index: usize| {
            let noise =
                |edge: usize| (derive_seed(seed, (index * 1000 + edge) as u64) % 100) as f64;
            let weights =
                graph.weights().iter().enumerate().map(|(edge, weight)| weight * noise(edge));
            Ok(Blossom::new().max_weight(&graph.with_weights(weights.collect())?))
        };
        (0..count).map(draw).collect()
    }
}

fn decomposer(method: Method) -> Decomposer {
    let decomposer = Decomposer::new().method(method).effort(0.05);
    if method == Method::Efcfw {
        decomposer.sampler(Box::new(Noisy { calls: usize::MAX }))
    } else {
        decomposer
    }
}

const METHODS: [Method; 5] =
    [Method::Auto, Method::Fcfw, Method::Efcfw, Method::Fw, Method::Greedy];

#[test]
fn the_papers_example_takes_four_matchings() {
    for method in [Method::Auto, Method::Fcfw, Method::Efcfw] {
        let schedule =
            decomposer(method).oracle(Oracle::MaxCardinality).run(&worked_example()).unwrap();
        assert_eq!(schedule.len(), 4, "{method:?}");
        assert!(schedule.error() < 1e-20, "{method:?}");
        assert!(schedule.is_optimal(), "{method:?}");
    }
}

#[test]
fn an_empty_demand_gives_an_empty_schedule() {
    for (method, nodes) in METHODS.into_iter().zip([0, 1, 5, 0, 2]) {
        let schedule = decomposer(method).run(&Demand::from_edges(nodes, []).unwrap()).unwrap();
        assert!(schedule.is_empty());
        assert!(schedule.is_optimal());
        assert_eq!(schedule.error(), 0.0);
    }
}

#[test]
fn efcfw_is_never_behind_fcfw_and_is_shorter_overall() {
    let mut saved = 0;
    for seed in 0..4 {
        let demand = mixture(Topology::Complete, 9, 9, seed).unwrap();
        let [plain, extended] =
            [Method::Fcfw, Method::Efcfw].map(|method| decomposer(method).run(&demand).unwrap());
        for point in extended.history() {
            let same_length = plain.history().iter().find(|other| other.length == point.length);
            assert!(
                same_length
                    .is_none_or(|other| point.error <= other.error + 1e-12 || point.error <= 1e-6)
            );
        }
        saved += plain.len() - extended.len();
    }
    assert!(saved >= 4);
}

#[test]
fn a_failing_sampler_keeps_the_best_schedule() {
    let demand = mixture(Topology::Complete, 9, 9, 0).unwrap();
    let failure =
        decomposer(Method::Efcfw).sampler(Box::new(Noisy { calls: 3 })).run(&demand).unwrap_err();
    assert_eq!(failure.to_string(), "the sampler failed: out of credit");
    let Error::Component { best, .. } = failure else { panic!() };
    assert_eq!((best.len(), best.status()), (3, Status::Failed));
    check(&demand, &best);
}

#[test]
fn bad_settings_are_named() {
    let message =
        |mut decomposer: Decomposer| decomposer.run(&worked_example()).unwrap_err().to_string();
    assert!(message(Decomposer::new().tolerance(f64::NAN)).contains("the tolerance is NaN"));
    assert!(message(Decomposer::new().max_edge_error(-1.0)).contains("is -1.0"));
    assert!(message(Decomposer::new().max_length(0)).contains("at least 1"));
    assert!(message(Decomposer::new().method(Method::Efcfw)).contains("needs a sampler"));
    assert!(message(Decomposer::new().exact(true).tolerance(0.1)).contains("exact"));
}

#[test]
fn limits_end_a_run_with_their_status() {
    let demand = mixture(Topology::Complete, 12, 144, 0).unwrap();
    let status = |mut decomposer: Decomposer| {
        let schedule = decomposer.run(&demand).unwrap();
        check(&demand, &schedule);
        schedule.status()
    };
    assert_eq!(status(decomposer(Method::Fcfw).max_iterations(3)), Status::IterationLimit);
    for method in METHODS {
        assert_eq!(status(decomposer(method).max_length(3).tolerance(1e-6)), Status::LengthLimit);
        assert_eq!(status(decomposer(method).max_length(3)), Status::Converged);
        assert_eq!(status(decomposer(method).time_limit(Duration::ZERO)), Status::TimeLimit);
        assert_eq!(
            status(decomposer(method).cancel_flag(Arc::new(AtomicBool::new(true)))),
            Status::Cancelled
        );
    }
}

#[test]
fn one_seed_gives_one_schedule_on_any_number_of_threads() {
    for demand in [
        mixture(Topology::HeavyHex, 30, 30, 1).unwrap(),
        mixture(Topology::DoublyStochastic, 6, 36, 1).unwrap(),
    ] {
        for exact in [false, true] {
            let on = |threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                pool.install(|| {
                    Decomposer::new().exact(exact).effort(0.03).seed(9).run(&demand).unwrap()
                })
            };
            assert_eq!(on(1), on(5));
        }
    }
}

#[test]
fn auto_is_much_shorter_than_fcfw_without_planted_structure() {
    let demand = triangular_grid(12, 0.005, 0.11, 0).unwrap();
    let [auto, fcfw] = [Method::Auto, Method::Fcfw]
        .map(|m| decomposer(m).max_edge_error(1e-3).run(&demand).unwrap());
    assert!(auto.max_edge_error() <= 1e-3, "{} and {}", auto.len(), fcfw.len());
    assert!(3 * auto.len() < 2 * fcfw.len(), "{} and {}", auto.len(), fcfw.len());
}

#[test]
fn more_than_64_terms() {
    let star =
        Demand::from_edges(101, (1..=100).map(|leaf| (0, leaf, leaf as f64 / 6000.0))).unwrap();
    let schedule = Decomposer::new().max_edge_error(1e-5).run(&star).unwrap();
    assert_eq!(schedule.len(), 100);
    assert!(schedule.is_optimal());
}

#[test]
fn the_curve_of_a_star_drops_its_lightest_edges() {
    let star = Demand::from_edges(
        5,
        [0.4, 0.3, 0.2, 0.1].into_iter().zip(1..).map(|(w, leaf)| (0, leaf, w)),
    )
    .unwrap();
    let curve = Decomposer::new().curve(&star).unwrap();
    assert_eq!(curve.len(), 4);
    for (schedule, squares) in curve.iter().zip([0.14, 0.05, 0.01, 0.0]) {
        assert!((schedule.error() - 2.0 * squares / 25.0).abs() < 1e-12);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn every_method_ends_with_a_true_account_of_any_demand(demand in raw_demands(7, 50), horizon in 1.0..200.0) {
        let demand = demand.with_horizon(horizon).unwrap();
        for method in METHODS {
            let schedule = decomposer(method).tolerance(0.0).run(&demand).unwrap();
            check(&demand, &schedule);
            let fits = fw_decomp::overload(&demand).unwrap().is_none();
            let rounding = 1e-13 * demand.graph().weights().iter().fold(0.0, |most, &w| w.max(most));
            prop_assert_eq!(schedule.status() == Status::Infeasible, !fits);
            prop_assert!(schedule.status() != Status::Converged || schedule.max_edge_error() <= rounding);
        }
    }

    #[test]
    fn auto_and_fcfw_meet_any_target(demand in fitting_demands(10, 1000), power in 1..9, per_edge: bool) {
        let limit = 0.1f64.powi(power);
        for method in [Method::Auto, Method::Fcfw] {
            let mut decomposer = if per_edge { decomposer(method).max_edge_error(limit) } else { decomposer(method).tolerance(limit) };
            let schedule = decomposer.run(&demand).unwrap();
            check(&demand, &schedule);
            let reached = if per_edge { schedule.max_edge_error() } else { schedule.error() };
            prop_assert!(reached <= limit);
            prop_assert!(schedule.status() == Status::Converged);
            prop_assert!(schedule.lower_bound().unwrap() <= schedule.len());
        }
    }

    #[test]
    fn refinement_never_lengthens_or_loses_ground(demand in fitting_demands(9, 1000), method in prop::sample::select(&METHODS[..])) {
        let before = decomposer(method).run(&demand).unwrap();
        let after = decomposer(Method::Auto).refine(&demand, &before).unwrap();
        check(&demand, &after);
        prop_assert!(after.len() <= before.len());
        prop_assert!(after.error() <= before.error().max(1e-6));
    }
}

#[cfg(feature = "clarabel")]
proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_active_set_solver_agrees_with_clarabel(demand in raw_demands(8, 100), horizon in 20.0..600.0, count in 1..40usize) {
        use fw_decomp::{ActiveSet, Clarabel, WeightProblem, WeightSolver};
        let demand = demand.with_horizon(horizon).unwrap();
        let matchings = Noisy { calls: 1 }.sample(demand.graph(), count, 0).unwrap();
        let problem = WeightProblem::new(&demand, &matchings).unwrap();
        let mut theirs = vec![0.0; count];
        Clarabel::new().solve(&problem, &mut theirs).unwrap();
        for start in [0.0, 0.3, 1.0] {
            let mut ours = vec![start / count as f64; count];
            ActiveSet::new().solve(&problem, &mut ours).unwrap();
            prop_assert!(ours.iter().all(|&weight| weight >= 0.0));
            prop_assert!(ours.iter().sum::<f64>() <= 1.0 + 1e-12);
            prop_assert!((problem.objective(&ours) - problem.objective(&theirs)).abs() < 1e-5);
            prop_assert!(problem.objective(&ours) <= problem.objective(&theirs) + 1e-8);
        }
    }
}
