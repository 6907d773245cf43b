//! QAOA circuits for the device of a Qiskit sampler.

use pyo3::prelude::*;
use qaoa_sim::{Angles, Circuit, Ising};
use qiskit_runtime_client::{Device, Route};

use crate::words::value_error;
use crate::worker::contained;

/// Routes once, and after that only rebinds the angles.
#[pyclass(module = "fw_decomp._core")]
pub struct Router {
    device: Device,
    seed: u64,
    route: Option<Route>,
}

#[pymethods]
impl Router {
    /// From the JSON of a device's configuration and properties.
    #[new]
    fn new(configuration: &str, properties: &str, seed: u64) -> PyResult<Self> {
        let device = Device::from_json(configuration, Some(properties)).map_err(value_error)?;
        Ok(Self { device, seed, route: None })
    }

    /// OpenQASM 3 in `rz`, `sx` and `cz`, on physical qubits.
    fn qasm(
        &mut self,
        py: Python<'_>,
        fields: Vec<f64>,
        couplings: Vec<(usize, usize, f64)>,
        angles: Vec<(f64, f64)>,
    ) -> PyResult<String> {
        let layers = Vec::from_iter(angles.into_iter().map(|(beta, gamma)| Angles { beta, gamma }));
        let circuit = Ising::new(fields, couplings).and_then(|ising| Circuit::new(ising, layers));
        let circuit = circuit.map_err(value_error)?;
        let route = match self.route.take().filter(|route| route.fits(circuit.ising())) {
            Some(route) => route,
            None => {
                // A pool of its own, since a global one would not survive a fork.
                let pool = rayon::ThreadPoolBuilder::new().build().map_err(value_error)?;
                let search = || Route::new(&self.device, circuit.ising(), self.seed);
                contained(py, || pool.install(search))?.map_err(value_error)?
            }
        };
        Ok(self.route.insert(route).qasm(&circuit).map_err(value_error)?.text().to_owned())
    }
}
