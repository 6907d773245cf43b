//! The samplers by name, and Python callables as samplers and backends.

use std::sync::Arc;

use fw_decomp::BoxError;
use fw_decomp::plugin::{Graph, Matching, MatchingSampler};
use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use qaoa_sim::front::Recipe;
use qaoa_sim::{Backend, BitStrings, Circuit, Mps, Samples, Simulator, StateVector};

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
    sampler: Option<Part>,
    /// The sampler to take if the options imply none.
    usual: Option<String>,
    backend: Option<Part>,
    shots: Option<usize>,
    layers: Option<usize>,
    penalty: Option<f64>,
    sweeps: Option<usize>,
    temperatures: Option<(f64, f64)>,
    angles: Vec<f64>,
    max_bond: Option<usize>,
    repair: bool,
    overlap_penalty: f64,
}

impl Sampling {
    pub fn build(self, caller: &Caller) -> PyResult<Option<Box<dyn MatchingSampler>>> {
        let Self {
            shots,
            layers,
            angles,
            penalty,
            sweeps,
            temperatures,
            repair,
            overlap_penalty,
            ..
        } = self;
        let given = [self.backend.as_ref().map(|_| "backend"), self.max_bond.map(|_| "max_bond")];
        let backend_options = given.into_iter().flatten().collect();
        let recipe = Recipe {
            backend_options,
            shots,
            layers,
            angles,
            penalty,
            sweeps,
            temperatures,
            repair,
            overlap_penalty,
        };
        let name = match &self.sampler {
            Some(Part::Named(name)) => Some(name.as_str()),
            Some(Part::Callable(_)) => None,
            None => recipe.implied().or(self.usual.as_deref()),
        };
        if let Some((option, takers)) = recipe.unused_by(name) {
            return Err(value_error(format!("{option} needs sampler='{}'", takers.join("' or '"))));
        }
        if let Some(name) = name {
            let backend = backend(self.backend, self.max_bond, caller)?;
            return Ok(Some(recipe.build(name, backend).map_err(value_error)?.boxed()));
        }
        let Some(Part::Callable(code)) = self.sampler else { return Ok(None) };
        Ok(Some(Box::new(Callback::new(code, caller))))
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
