//! The samplers by name, and Python callables as samplers and backends.

use std::sync::Arc;

use fw_decomp::{BoxError, Graph, Matching, MatchingSampler};
use matching_samplers::{AnnealSampler, BestSampler, RandomSampler};
use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use qaoa_sim::{
    Angles, Backend, BitStrings, Circuit, Mps, QaoaSampler, Samples, Selection, Simulator,
    StateVector,
};

use crate::worker::Caller;
use crate::{named, value_error};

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
    shots: Option<usize>,
    layers: usize,
    angles: Option<Vec<(f64, f64)>>,
    max_bond: Option<usize>,
    repair: bool,
    overlap_penalty: f64,
}

#[derive(Clone, Copy)]
enum Kind {
    Random,
    Anneal,
    Best,

    Qaoa,
}

impl Sampling {
    pub fn build(self, caller: &Caller) -> PyResult<Box<dyn MatchingSampler>> {
        let name = match self.sampler {
            Part::Callable(code) => {
                return Ok(Box::new(Callback { code: Arc::new(code), caller: caller.clone() }));
            }
            Part::Named(name) => name,
        };
        let selection = Selection::new().repair(self.repair).overlap_penalty(self.overlap_penalty);
        selection.validate().map_err(value_error)?;
        let shots = self.shots.into_iter();
        Ok(
            match named(
                "sampler",
                &name,
                &[
                    ("random", Kind::Random),
                    ("anneal", Kind::Anneal),
                    ("best", Kind::Best),
                    ("qaoa", Kind::Qaoa),
                ],
            )? {
                Kind::Random => Box::new(
                    shots.fold(RandomSampler::new(), RandomSampler::shots).selection(selection),
                ),
                Kind::Anneal => Box::new(
                    shots.fold(AnnealSampler::new(), AnnealSampler::shots).selection(selection),
                ),
                Kind::Best => Box::new(BestSampler::new()),
                Kind::Qaoa => {
                    let mps = self.max_bond.into_iter().fold(Mps::new(), Mps::max_bond);
                    let backend: Box<dyn Backend> = match self.backend {
                        None => Box::new(Simulator::new().mps(mps)),
                        Some(Part::Callable(code)) => {
                            Box::new(Callback { code: Arc::new(code), caller: caller.clone() })
                        }
                        Some(Part::Named(name))
                            if named(
                                "backend",
                                &name,
                                &[("mps", true), ("statevector", false)],
                            )? =>
                        {
                            Box::new(mps)
                        }
                        Some(Part::Named(_)) => Box::new(StateVector::new()),
                    };
                    let sampler = shots
                        .fold(QaoaSampler::new(), QaoaSampler::shots)
                        .backend(backend)
                        .selection(selection);
                    Box::new(match self.angles {
                        Some(pairs) => sampler.angles(Vec::from_iter(
                            pairs.into_iter().map(|(beta, gamma)| Angles { beta, gamma }),
                        )),
                        None => sampler.layers(self.layers),
                    })
                }
            },
        )
    }
}

struct Callback {
    code: Arc<Py<PyAny>>,
    caller: Caller,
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
