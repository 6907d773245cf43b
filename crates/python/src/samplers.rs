//! The samplers by name, and Python callables as samplers and backends.

use std::sync::Arc;

use fw_decomp::BoxError;
use fw_decomp::plugin::{Graph, Matching, MatchingSampler};
use matching_core::Qubo;
use matching_samplers::{AnnealSampler, BestSampler, RandomSampler, UniformSampler};
use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use qaoa_sim::{
    Angles, Backend, BitStrings, Circuit, ConstrainedSampler, Mps, QaoaSampler, Samples, Selection,
    Simulator, StateVector,
};

use crate::words::{named, value_error};
use crate::worker::Caller;

#[derive(FromPyObject)]
enum Part {
    Named(String),
    Callable(Py<PyAny>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Sampling {
    sampler: Part,
    backend: Option<Part>,
    shots: usize,
    layers: usize,
    penalty: Option<f64>,
    sweeps: Option<usize>,
    temperatures: Option<(f64, f64)>,
    angles: Option<Vec<(f64, f64)>>,
    max_bond: Option<usize>,
    repair: bool,
    overlap_penalty: f64,
}

#[derive(Clone, Copy)]
enum Kind {
    Random,
    Uniform,
    Anneal,
    AnnealUnscaled,
    Best,
    Qaoa,
    Constrained,
}

const KINDS: [(&str, Kind); 7] = [
    ("random", Kind::Random),
    ("uniform", Kind::Uniform),
    ("anneal", Kind::Anneal),
    ("anneal-unscaled", Kind::AnnealUnscaled),
    ("best", Kind::Best),
    ("qaoa", Kind::Qaoa),
    ("constrained", Kind::Constrained),
];

impl Sampling {
    pub fn build(self, caller: &Caller) -> PyResult<Box<dyn MatchingSampler>> {
        let kind = match self.sampler {
            Part::Named(ref name) => named("sampler", name, &KINDS)?,
            Part::Callable(code) => return Ok(Box::new(Callback::new(code, caller))),
        };
        let selection = Selection::new().repair(self.repair).overlap_penalty(self.overlap_penalty);
        selection.validate().map_err(value_error)?;
        let (shots, penalty) = (self.shots, self.penalty.unwrap_or(Qubo::PENALTY_FACTOR));
        let angles = self.angles.map(|pairs| {
            Vec::from_iter(pairs.into_iter().map(|(beta, gamma)| Angles { beta, gamma }))
        });
        Ok(match kind {
            Kind::Random => Box::new(RandomSampler::new().shots(shots).selection(selection)),
            Kind::Uniform => Box::new(UniformSampler::new().shots(shots).selection(selection)),
            Kind::Best => Box::new(BestSampler::new()),
            Kind::Anneal | Kind::AnnealUnscaled => {
                let mut annealer = match (kind, self.temperatures) {
                    (Kind::AnnealUnscaled, _) => AnnealSampler::unscaled(),
                    (_, Some((first, last))) => AnnealSampler::new().temperatures(first, last),
                    _ => AnnealSampler::new(),
                };
                if let Some(sweeps) = self.sweeps {
                    annealer = annealer.sweeps(sweeps);
                }
                Box::new(annealer.penalty(penalty).shots(shots).selection(selection))
            }
            Kind::Qaoa => {
                let sampler = match angles {
                    Some(angles) => QaoaSampler::new().angles(angles),
                    None => QaoaSampler::new().layers(self.layers),
                };
                let backend = backend(self.backend, self.max_bond, caller)?;
                Box::new(
                    sampler.backend(backend).penalty(penalty).shots(shots).selection(selection),
                )
            }
            Kind::Constrained => {
                let sampler = match angles {
                    Some(angles) => ConstrainedSampler::new().angles(angles),
                    None => ConstrainedSampler::new().layers(self.layers),
                };
                Box::new(sampler.shots(shots).selection(selection))
            }
        })
    }
}

fn backend(
    given: Option<Part>,
    max_bond: Option<usize>,
    caller: &Caller,
) -> PyResult<Box<dyn Backend>> {
    let mps = max_bond.map_or_else(Mps::new, |bond| Mps::new().max_bond(bond));
    Ok(match given {
        None => Box::new(Simulator::new().mps(mps)),
        Some(Part::Callable(code)) => Box::new(Callback::new(code, caller)),
        Some(Part::Named(name)) => {
            let is_mps = named("backend", &name, &[("mps", true), ("statevector", false)])?;
            if is_mps { Box::new(mps) } else { Box::new(StateVector::new()) }
        }
    })
}

struct Callback {
    code: Arc<Py<PyAny>>,
    caller: Caller,
}

impl Callback {
    fn new(code: Py<PyAny>, caller: &Caller) -> Self {
        Self { code: Arc::new(code), caller: caller.clone() }
    }
}

/// Python gets a weight for each edge, and gives lists of edge indices.
impl MatchingSampler for Callback {
    fn sample(
        &mut self,
        graph: &Graph,
        count: usize,
        seed: u64,
    ) -> Result<Vec<Matching>, BoxError> {
        let (code, graph) = (Arc::clone(&self.code), graph.clone());
        self.caller.call(move |py| {
            let sets: Vec<Vec<usize>> =
                code.call1(py, (graph.weights(), count, seed))?.extract(py)?;
            let matching = |set: Vec<usize>| {
                Matching::new(set.into_iter().filter_map(|edge| graph.edges().get(edge).copied()))
                    .map_err(value_error)
            };
            sets.into_iter().map(matching).collect()
        })
    }
}

/// Python gets the fields, couplings, angles and shots, and gives a row of bits for each shot.
impl Backend for Callback {
    fn sample(&mut self, circuit: &Circuit, shots: usize, _: u64) -> Result<Samples, BoxError> {
        let (code, circuit) = (Arc::clone(&self.code), circuit.clone());
        self.caller.call(move |py| {
            let couplings = Vec::from_iter(circuit.ising().couplings().weighted_edges());
            let angles =
                Vec::from_iter(circuit.layers().iter().map(|layer| (layer.beta, layer.gamma)));
            let answer =
                code.bind(py).call1((circuit.ising().fields(), couplings, angles, shots))?;
            let rows: PyReadonlyArray2<'_, bool> = answer.extract()?;
            let (rows, mut bits) = (rows.as_array(), BitStrings::new(circuit.qubits()));
            if rows.ncols() != circuit.qubits() {
                return Err(PyValueError::new_err(format!(
                    "the backend gave {} bits for {} qubits",
                    rows.ncols(),
                    circuit.qubits()
                )));
            }
            for row in rows.rows() {
                bits.push_ones((0..row.len()).filter(|&bit| row[bit]));
            }
            Ok(bits.into())
        })
    }
}
