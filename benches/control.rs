//! QAOA beside its controls on heavy-hex graphs, at each penalty, with and without repair.
//!
//! `cargo bench --bench control -- [FILE ...]`. Without files it generates three instances of each size.
//! Every sampler keeps 5 of 10,000 shots a round. A cell has the geometric mean of the error after 30
//! rounds, and its ratio to the control's. The factor after it is one standard error of that ratio,
//! with the runs paired by instance and seed.

use fw_decomp::demand::generate::{Topology, mixture};
use fw_decomp::io::Reader;
use fw_decomp::paper::{Method, Oracle};
use fw_decomp::plugin::{Graph, Matching, MatchingSampler};
use fw_decomp::{BoxError, Decomposer, Demand};
use matching_samplers::{RandomSampler, Selection, UniformSampler};
use qaoa_sim::{Angles, Mps, QaoaSampler};
use rayon::prelude::*;

const SEEDS: u64 = 3;
const ROUNDS: usize = 30;
const PAPER_ANGLES: Angles = Angles { beta: -0.5, gamma: 0.5 };
const PENALTIES: [f64; 5] = [0.2, 0.1, 0.05, 0.02, 0.01];
/// Training on the best tenth takes these shots at each of five points a round, this far apart.
const TRAINING_SHOTS: usize = 500;
const TRAINING_STEP: f64 = 0.1;

fn qaoa(penalty: f64) -> QaoaSampler {
    QaoaSampler::new().backend(Box::new(Mps::new())).penalty(penalty)
}

/// QAOA whose angles climb, round by round, on the mean weight of the best tenth of its shots (CVaR).
/// A shot that is no matching weighs nothing.
struct BestTenth {
    penalty: f64,
    angles: Option<Angles>,
}

impl BestTenth {
    fn worth(&self, graph: &Graph, angles: Angles, seed: u64) -> Result<f64, BoxError> {
        let mut sampler = qaoa(self.penalty).angles([angles]).shots(TRAINING_SHOTS);
        let bits = sampler.measure(graph, seed)?.bits;
        let mut weights = Vec::from_iter(bits.iter().map(|ones| {
            let matching = Matching::new(ones.map(|edge| graph.edges()[edge]));
            matching.map_or(0.0, |matching| graph.weight_of(&matching).unwrap_or(0.0))
        }));
        weights.sort_by(|a, b| b.total_cmp(a));
        Ok(weights[..TRAINING_SHOTS / 10].iter().sum())
    }
}

impl MatchingSampler for BestTenth {
    fn sample(
        &mut self,
        graph: &Graph,
        count: usize,
        seed: u64,
    ) -> Result<Vec<Matching>, BoxError> {
        let here = self.angles.unwrap_or(qaoa(self.penalty).circuit(graph)?.layers()[0]);
        let (mut best, mut most) = (here, f64::MIN);
        for (along_beta, along_gamma) in
            [(0.0, 0.0), (1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)]
        {
            let angles = Angles {
                beta: here.beta + TRAINING_STEP * along_beta,
                gamma: here.gamma + TRAINING_STEP * along_gamma,
            };
            let worth = self.worth(graph, angles, seed + 1)?;
            if worth > most {
                (best, most) = (angles, worth);
            }
        }
        self.angles = Some(best);
        qaoa(self.penalty).angles([best]).sample(graph, count, seed)
    }
}

type Maker = Box<dyn Fn() -> Box<dyn MatchingSampler> + Sync>;

/// The logarithm of the last error of each run.
fn log_errors(demands: &[Demand], sampler: &Maker) -> Vec<f64> {
    let run = |index: usize| {
        let (demand, seed) = (&demands[index % demands.len()], (index / demands.len()) as u64);
        let decomposer = Decomposer::new().method(Method::Efcfw).oracle(Oracle::MaxCardinality);
        let decomposer = decomposer.tolerance(0.0).max_iterations(ROUNDS).seed(seed);
        decomposer.sampler(sampler()).run(demand).unwrap().error().ln()
    };
    (0..SEEDS as usize * demands.len()).into_par_iter().map(run).collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The first sampler is the control.
fn print_table(sizes: &[Vec<Demand>], samplers: &[(String, Maker)]) {
    let mut controls = Vec::new();
    for (name, sampler) in samplers {
        let mut cells = Vec::new();
        for (size, demands) in sizes.iter().enumerate() {
            let own = log_errors(demands, sampler);
            let Some(control): Option<&Vec<f64>> = controls.get(size) else {
                cells.push(format!("{:.1e}", mean(&own).exp()));
                controls.push(own);
                continue;
            };
            let gaps = Vec::from_iter(own.iter().zip(control).map(|(own, control)| own - control));
            let squares = Vec::from_iter(gaps.iter().map(|gap| (gap - mean(&gaps)).powi(2)));
            let standard_error = (mean(&squares) / (gaps.len() - 1) as f64).sqrt();
            let [error, ratio, factor] = [mean(&own), mean(&gaps), standard_error].map(f64::exp);
            cells.push(format!("{error:.1e} ({ratio:.2} ×/ {factor:.2})"));
        }
        println!("| {name} | {} |", cells.join(" | "));
    }
}

fn main() {
    let read = |path: String| {
        let all = Reader::new().read_demands(std::fs::File::open(path).unwrap()).unwrap();
        Vec::from_iter(all.into_iter().map(|loaded| loaded.value))
    };
    let files = std::env::args().skip(1).filter(|word| !word.starts_with('-'));
    let mut sizes = Vec::from_iter(files.map(read));
    if sizes.is_empty() {
        let generated =
            |n| Vec::from_iter((0..3).map(|seed| mixture(Topology::HeavyHex, n, n, seed).unwrap()));
        sizes.extend([50, 70, 100].map(generated));
    }
    let mut plain: Vec<(String, Maker)> = vec![
        ("Uniform matchings, the control".into(), Box::new(|| Box::new(UniformSampler::new()))),
        (
            "QAOA, the paper's settings".into(),
            Box::new(|| Box::new(qaoa(0.2).angles([PAPER_ANGLES]))),
        ),
    ];
    for penalty in PENALTIES {
        plain.push((
            format!("Trained, penalty {penalty}"),
            Box::new(move || Box::new(qaoa(penalty))),
        ));
    }
    for penalty in [PENALTIES[0], PENALTIES[2], PENALTIES[3]] {
        let sampler: Maker = Box::new(move || Box::new(BestTenth { penalty, angles: None }));
        plain.push((format!("Best tenth, penalty {penalty}"), sampler));
    }
    print_table(&sizes, &plain);

    let repair = || Selection::new().repair(true);
    let coins: Maker = Box::new(move || Box::new(RandomSampler::new().selection(repair())));
    let paper: Maker =
        Box::new(move || Box::new(qaoa(0.2).angles([PAPER_ANGLES]).selection(repair())));
    print_table(
        &sizes,
        &[("Coin flips, repaired, the control".into(), coins), ("QAOA, repaired".into(), paper)],
    );
}
