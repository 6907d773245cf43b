//! Both simulators against a naive dense simulation, closed forms and known states.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use num_complex::Complex64;
use qaoa_sim::{
    Angles, Backend, Circuit, Error, Graph, Ising, MatchingSampler, Mps, MpsState, Precision,
    QaoaSampler, Simulator, StateVector,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn ones(state: usize) -> impl Iterator<Item = usize> {
    (0..32).filter(move |bit| state >> bit & 1 == 1)
}

fn naive(circuit: &Circuit) -> Vec<Complex64> {
    let size = 1 << circuit.qubits();
    let mut state = vec![Complex64::from((size as f64).sqrt().recip()); size];
    for layer in circuit.layers() {
        for (index, amplitude) in state.iter_mut().enumerate() {
            *amplitude *= Complex64::cis(-layer.gamma * circuit.ising().energy(ones(index)));
        }
        let (stay, flip) = (layer.beta.cos(), Complex64::new(0.0, -layer.beta.sin()));
        for qubit in 0..circuit.qubits() {
            state = (0..size)
                .map(|index| stay * state[index] + flip * state[index ^ 1 << qubit])
                .collect();
        }
    }
    state
}

fn random_circuit(qubits: usize, layers: usize, density: f64, seed: u64) -> Circuit {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let fields = (0..qubits).map(|_| rng.random_range(-1.0..1.0)).collect();
    let pairs = (0..qubits).flat_map(|i| (0..i).map(move |j| (i, j)));
    let pairs: Vec<_> = pairs.filter(|_| rng.random_bool(density)).collect();
    let couplings = pairs.into_iter().map(|(i, j)| (i, j, rng.random_range(-1.0..1.0)));
    let ising = Ising::new(fields, couplings).unwrap();
    let layer =
        |_| Angles { beta: rng.random_range(-4.0..4.0), gamma: rng.random_range(-2.0..2.0) };
    Circuit::new(ising, Vec::from_iter((0..layers).map(layer))).unwrap()
}

fn assert_matches_naive(circuit: &Circuit) {
    let truth = naive(circuit);
    let dense = StateVector::new().state(circuit).unwrap();
    let single = StateVector::new().precision(Precision::F32).state(circuit).unwrap();
    let mps = Mps::new().state(circuit).unwrap();
    for (index, expected) in truth.iter().enumerate().step_by(1 + 2 * (truth.len() / 1000)) {
        let off = |(re, im)| (Complex64::new(re, im) - expected).norm();
        assert!(off(dense.amplitude(ones(index))) < 1e-10, "state vector, {circuit:?}");
        assert!(off(single.amplitude(ones(index))) < 1e-5, "f32, {circuit:?}");
        assert!(off(mps.amplitude(ones(index))) < 1e-10, "MPS, {circuit:?}");
    }
    let energies = truth
        .iter()
        .enumerate()
        .map(|(index, a)| a.norm_sqr() * circuit.ising().energy(ones(index)));
    let energy: f64 = energies.sum();
    for found in
        [dense.expectation(), mps.expectation(), Simulator::new().expectation(circuit).unwrap()]
    {
        assert!((found - energy).abs() < 1e-10, "{found} is not {energy}");
    }
    assert!(mps.discarded_weight() < 1e-20);
}

#[test]
fn amplitudes_and_energies_at_one_to_three_layers() {
    for layers in 1..=3 {
        for qubits in 0..=13 {
            assert_matches_naive(&random_circuit(qubits, layers, 0.4, (qubits * layers) as u64));
        }
    }
    // Large enough for the threaded sweeps.
    assert_matches_naive(&random_circuit(19, 2, 0.1, 1));
}

#[test]
fn rank_deficient_states() {
    let special = [0.0, 1e-9, FRAC_PI_4, FRAC_PI_2];
    let pairs = (0..9)
        .flat_map(|i| (0..i).map(move |j| (i, j, 1.0)))
        .filter(|(i, j, _)| (i * j + i) % 3 != 1);
    let ising = Ising::new((0..9).map(|i| f64::from(i % 2)).collect(), pairs).unwrap();
    for (beta, gamma) in special.into_iter().flat_map(|beta| special.map(|gamma| (beta, gamma))) {
        for layers in 1..=3 {
            assert_matches_naive(
                &Circuit::new(ising.clone(), vec![Angles { beta, gamma }; layers]).unwrap(),
            );
        }
    }
}

fn backends() -> [Box<dyn Backend>; 3] {
    [
        Box::new(StateVector::new()),
        Box::new(StateVector::new().precision(Precision::F32)),
        Box::new(Mps::new()),
    ]
}

#[test]
fn shots_follow_the_probabilities() {
    let (circuit, shots) = (random_circuit(10, 2, 0.4, 3), 200_000);
    for mut backend in backends() {
        let mut seen = vec![0.0; 1 << 10];
        let samples = backend.sample(&circuit, shots, 1).unwrap();
        for shot in samples.bits.iter() {
            seen[shot.map(|bit| 1 << bit).sum::<usize>()] += 1.0;
        }
        for (seen, amplitude) in seen.into_iter().zip(naive(&circuit)) {
            let expected = amplitude.norm_sqr() * shots as f64;
            assert!((seen - expected).abs() < 5.0 * (expected + 1.0).sqrt());
        }
    }
}

#[test]
fn shots_depend_on_the_seed_and_not_on_the_threads() {
    let circuit = random_circuit(20, 1, 0.15, 4);
    for mut backend in backends() {
        let mut shots = |threads, seed| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| backend.sample(&circuit, 2000, seed).unwrap())
        };
        assert_eq!(shots(1, 5), shots(3, 5));
        assert_ne!(shots(1, 5), shots(1, 6));
    }
}

#[test]
fn bit_order_across_word_boundaries() {
    for qubits in [12, 64, 65, 129] {
        // These angles turn a field's sign into a definite bit. The couplings are a full turn, so
        // they change nothing but the order of the chain.
        let wanted: Vec<usize> =
            (0..qubits).filter(|bit| bit % 5 == 1 || *bit == qubits - 1).collect();
        let fields =
            (0..qubits).map(|bit| if wanted.contains(&bit) { -1.0 } else { 1.0 }).collect();
        let ising = Ising::new(fields, (0..qubits).map(|i| (i, (i + 7) % qubits, 4.0))).unwrap();
        let circuit = Circuit::new(ising, [Angles { beta: FRAC_PI_4, gamma: FRAC_PI_4 }]).unwrap();
        let samples = Simulator::new().sample(&circuit, 20, 0).unwrap();
        assert!(samples.bits.iter().all(|shot| shot.eq(wanted.iter().copied())), "{qubits} qubits");
    }
}

#[test]
fn a_heavy_hex_matching_problem_is_exact_and_agrees_with_the_closed_form() {
    use matching_core::generate::{Topology, mixture};
    let ising =
        Ising::for_matching(mixture(Topology::HeavyHex, 100, 100, 0).unwrap().graph()).unwrap();
    let circuit = Circuit::new(ising, [Angles { beta: -0.5, gamma: 0.5 }]).unwrap();
    let state = Mps::new().state(&circuit).unwrap();
    assert!(circuit.qubits() > 100);
    assert_eq!(state.discarded_weight(), 0.0);
    assert!((state.expectation() - Simulator::new().expectation(&circuit).unwrap()).abs() < 1e-9);
}

fn infidelity(circuit: &Circuit, state: &MpsState) -> f64 {
    let overlaps = naive(circuit).into_iter().enumerate().map(|(index, truth)| {
        let (re, im) = state.amplitude(ones(index));
        truth.conj() * Complex64::new(re, im)
    });
    1.0 - overlaps.sum::<Complex64>().norm_sqr()
}

/// The errors of successive truncations can add up or cancel, so one circuit may be a few times off.
#[test]
fn the_discarded_weight_is_a_fair_estimate_over_many_circuits() {
    let mut ratios = Vec::new();
    for (seed, bond) in (0..30).flat_map(|seed| [6, 12].map(|bond| (seed, bond))) {
        let circuit = random_circuit(10, 2, 0.3, seed);
        let state = Mps::new().max_bond(bond).state(&circuit).unwrap();
        let (lost, truth) = (state.discarded_weight(), infidelity(&circuit, &state));
        if lost.max(truth) > 1e-10 {
            ratios.push(lost / truth);
        }
    }
    ratios.sort_by(f64::total_cmp);
    assert!(ratios.len() > 40, "{ratios:?}");
    assert!((0.9..1.1).contains(&ratios[ratios.len() / 2]), "{ratios:?}");
    assert!(ratios.iter().all(|ratio| (0.1..10.0).contains(ratio)), "{ratios:?}");
}

#[test]
fn truncation_is_reported_and_tracks_the_fidelity() {
    let circuit = random_circuit(10, 2, 0.3, 8);
    let state = Mps::new().max_bond(12).state(&circuit).unwrap();
    let infidelity = infidelity(&circuit, &state);
    assert_eq!(state.max_bond(), 12);
    let lost = state.discarded_weight();
    assert!(infidelity > 1e-6, "{lost}, {infidelity}");
    assert!((0.5..2.0).contains(&(lost / infidelity)), "{lost}, {infidelity}");

    let no_memory = StateVector::new().memory_limit(0);
    let mut cramped = Simulator::new().state_vector(no_memory).mps(Mps::new().max_bond(12));
    assert_eq!(cramped.sample(&circuit, 1, 0).unwrap().discarded_weight, state.discarded_weight());
}

#[test]
fn a_state_that_cannot_fit_is_refused_with_its_size() {
    let refusal = |qubits| {
        StateVector::new()
            .memory_limit(1 << 34)
            .state(&random_circuit(qubits, 1, 0.1, 0))
            .unwrap_err()
    };
    assert!(
        refusal(36).to_string().contains("needs 1024 GiB, and the limit is 16 GiB; use the MPS")
    );
    assert!(matches!(refusal(66), Error::TooLarge { qubits: 66, .. }));
}

#[test]
fn training_reaches_the_known_optima_of_a_ring() {
    // p layers cut (2p + 1) / (2p + 2) of the edges of a long enough ring.
    for (layers, per_edge) in [(1, -0.5), (2, -2.0 / 3.0)] {
        let ring = Ising::new(vec![0.0; 10], (0..10).map(|i| (i, (i + 1) % 10, 1.0))).unwrap();
        let circuit = Simulator::new().train(ring, layers).unwrap();
        let energy = StateVector::new().state(&circuit).unwrap().expectation();
        assert!((energy / 10.0 - per_edge).abs() < 5e-3, "{energy} at {layers} layers");
    }
}

#[test]
fn training_gains_with_each_layer_at_any_scale() {
    // MaxCut on the Petersen graph. With degree 3 and no triangle, one layer gives -2/√27 per edge.
    for scale in [1.0, 1e-3, 250.0] {
        let edges = (0..5).flat_map(|i| [(i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)]);
        let ising = Ising::new(vec![0.0; 10], edges.map(|(u, v)| (u, v, scale))).unwrap();
        let [one, two, three] = [1, 2, 3].map(|layers| {
            let circuit = Simulator::new().train(ising.clone(), layers).unwrap();
            StateVector::new().state(&circuit).unwrap().expectation() / (15.0 * scale)
        });
        assert!((one + 2.0 / 27f64.sqrt()).abs() < 1e-4, "{one} at scale {scale}");
        assert!(two < one - 0.05, "{one}, {two}, {three} at scale {scale}");
        assert!(three < two - 0.02, "{one}, {two}, {three} at scale {scale}");
    }
}

#[test]
fn the_threshold_truncates_a_single_layer() {
    // The squared Schmidt values of exp(-iγZZ)|++> are cos²γ and sin²γ.
    let ising = Ising::new(vec![0.0; 2], [(0, 1, 1.0)]).unwrap();
    let circuit = Circuit::new(ising, [Angles { beta: 0.3, gamma: 0.1f64.sqrt().asin() }]).unwrap();
    let cut = Mps::new().threshold(0.2).state(&circuit).unwrap();
    assert_eq!(cut.max_bond(), 1);
    assert!((cut.discarded_weight() - 0.1).abs() < 1e-12);
    assert_eq!(Mps::new().threshold(0.05).state(&circuit).unwrap().max_bond(), 2);

    let dense = StateVector::new().state(&circuit).unwrap();
    assert!(cut.amplitude([2]).0.is_nan());
    assert!(dense.amplitude([0, 2]).0.is_nan());
    assert!(cut.try_amplitude([2]).is_err());
    assert!(dense.try_amplitude([64]).is_err());
}

#[test]
fn shots_that_spare_the_highest_qubits_have_the_true_moments() {
    const QUBITS: usize = 22;
    const SHOTS: usize = 8000;
    // Small separate rings, each with one of the highest qubits, so that each can be simulated alone.
    let ring = |members: [usize; 3], qubits: usize, fields: &dyn Fn(usize) -> f64| {
        Ising::new(
            (0..qubits).map(fields).collect(),
            [
                (members[0], members[1], 0.9),
                (members[1], members[2], -0.6),
                (members[0], members[2], 0.4),
            ],
        )
        .unwrap()
    };
    let members = [3, 19, 21];
    let field = |place: usize| 0.5 - 0.4 * place as f64;
    let layers = [Angles { beta: 1.0, gamma: 0.7 }, Angles { beta: -0.5, gamma: 0.4 }];
    for layers in [&layers[..1], &layers[..]] {
        let whole = ring(members, QUBITS, &|qubit| {
            members.iter().position(|&member| member == qubit).map_or(0.2, field)
        });
        let shots = StateVector::new()
            .sample(&Circuit::new(whole, layers).unwrap(), SHOTS, 1)
            .unwrap()
            .bits;
        let alone = StateVector::new()
            .state(&Circuit::new(ring([0, 1, 2], 3, &field), layers).unwrap())
            .unwrap();
        let mut seen = [0.0; 8];
        for ones in shots.iter() {
            seen[ones
                .filter_map(|qubit| members.iter().position(|&member| member == qubit))
                .map(|place| 1 << place)
                .sum::<usize>()] += 1.0 / SHOTS as f64;
        }
        for (value, seen) in seen.into_iter().enumerate() {
            let (re, im) = alone.amplitude((0..3).filter(|place| value >> place & 1 == 1));
            let chance = re * re + im * im;
            assert!(
                (seen - chance).abs() < 4.5 * (chance / SHOTS as f64).sqrt(),
                "{value}: {seen} is not {chance}"
            );
        }
    }
}

#[test]
fn variants_agree_on_both_simulators() {
    let line = |qubits: usize, sign: f64| {
        Ising::new(vec![0.4 * sign; qubits], (1..qubits).map(|i| (i - 1, i, 0.7))).unwrap()
    };
    let layers = [Angles { beta: 0.4, gamma: 9.0 }, Angles { beta: -0.3, gamma: 9.0 }];
    // Two layers reach no further than this, so the first qubit cannot tell the two lines apart.
    let [short, long] = [6, 40].map(|qubits| {
        let (simulator, circuit) =
            (Simulator::new(), Circuit::new(line(qubits, 1.0), layers).unwrap());
        let variants = simulator.variants(&circuit);
        assert!(variants.sample(vec![line(qubits, 1.0)], 1, 0).is_err());
        let shots =
            variants.sample(vec![line(qubits, 1.0), line(qubits, -2.0)], 20_000, 0).unwrap().bits;
        shots.iter().filter_map(|mut ones| ones.next()).filter(|&first| first == 0).count() as f64
            / 20_000.0
    });
    assert!((short - long).abs() < 0.02, "{short} {long}");
    assert!((short - 0.5).abs() > 0.05, "{short} {long}");
}

#[test]
fn the_gradient_of_a_qubo_is_the_slope_of_its_expectation() {
    let entries = [(0, 0, -1.0), (1, 1, -0.7), (0, 1, 1.5), (2, 1, 0.9), (3, 3, 0.4), (2, 3, -1.1)];
    let (ising, _) = qaoa_sim::Ising::from_qubo(4, entries).unwrap();
    let circuit = |[a, b, c, d]: [f64; 4]| {
        let layers = [Angles { beta: a, gamma: b }, Angles { beta: c, gamma: d }];
        Circuit::new(ising.clone(), layers).unwrap()
    };
    let (simulator, at, step) = (qaoa_sim::Simulator::new(), [-0.4, 0.3, 0.2, 0.8], 1e-3);
    let (_, slopes) = simulator.gradient(&circuit(at)).unwrap();
    for (angle, slope) in slopes.iter().flat_map(|layer| [layer.beta, layer.gamma]).enumerate() {
        let [below, above] = [-step, step].map(|shift| {
            let mut moved = at;
            moved[angle] += shift;
            simulator.expectation(&circuit(moved)).unwrap()
        });
        assert!((slope - (above - below) / (2.0 * step)).abs() < 1e-3, "angle {angle}");
    }
}

#[test]
fn an_energy_is_exact_by_light_cones_or_says_that_it_is_not() {
    let simulator = Simulator::new().mps(Mps::new().max_bond(2));
    let ring = |qubits: usize, steps: &[usize]| {
        let couplings =
            (0..qubits).flat_map(|i| steps.iter().map(move |s| (i, (i + s) % qubits, 1.0)));
        Ising::new(vec![0.0; qubits], couplings).unwrap()
    };
    let layers = [Angles { beta: -0.5, gamma: 0.3 }, Angles { beta: -0.3, gamma: 0.5 }];
    let circuit = |ising| Circuit::new(ising, layers).unwrap();
    // No light cone closes around a ring of 16, so each qubit of a longer one has the same energy.
    let each = StateVector::new().state(&circuit(ring(16, &[1, 2]))).unwrap().expectation() / 16.0;
    let (energy, lost) = simulator.estimate(&circuit(ring(80, &[1, 2]))).unwrap();
    assert!((energy / 80.0 - each).abs() < 1e-5 && lost == 0.0, "{energy}, {lost}");

    let wide = ring(40, &[1, 4, 9]);
    assert!(simulator.estimate(&circuit(wide.clone())).unwrap().1 > 0.1);
    assert!(simulator.train(wide, 2).unwrap().discarded_in_training() > 0.0);

    let graph = Graph::from_edges(12, (0..12).map(|v| (v, (v + 1) % 12, 1.0))).unwrap();
    for (bond, is_truncated) in [(2, true), (256, false)] {
        let backend = Box::new(Mps::new().max_bond(bond));
        let mut sampler = QaoaSampler::new().backend(backend).angles(layers).shots(10);
        sampler.sample(&graph, 1, 0).unwrap();
        assert_eq!(sampler.last_round().unwrap().discarded_weight > 0.0, is_truncated);
    }
}
