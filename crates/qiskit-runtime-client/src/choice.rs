//! Which device to run on.

use qaoa_sim::{Angles, Circuit, Ising};

use crate::qasm::Gate;
use crate::{Client, Device, Error, Route};

/// Devices whose clean shots cost at most this many times the cheapest's are as good as it.
const AS_GOOD: f64 = 1.1;
/// What is assumed of a run when only its model is known: one layer, at angles of no special kind.
const USUAL_SHOTS: usize = 10_000;
const USUAL_ANGLES: Angles = Angles { beta: -0.5, gamma: 0.5 };

impl Client {
    /// The device on which a shot without any error costs the fewest QPU seconds, by its calibration,
    /// and the circuit's route on it. Among those within a tenth of that, the shortest queue wins.
    /// It routes for every device that is online, at about a second each.
    ///
    /// # Errors
    /// If none can run the circuit, with the reason for each.
    pub fn best_route(
        &self,
        circuit: &Circuit,
        shots: usize,
        seed: u64,
    ) -> Result<(Device, Route), Error> {
        let (mut offers, mut reasons) = (Vec::new(), Vec::new());
        for backend in self.by_queue(circuit.qubits())? {
            let offer = self.device(&backend.name).and_then(|device| {
                let route = Route::new(&device, circuit.ising(), seed)?;
                Ok((log_cost(&device, &route, circuit, shots)?, device, route))
            });
            match offer {
                Ok(offer) => offers.push(offer),
                Err(
                    error @ (Error::Unsupported(_)
                    | Error::Malformed(_)
                    | Error::Refused { status: 403 | 404, .. }),
                ) => reasons.push(error.to_string()),
                Err(error) => return Err(error),
            }
        }
        let least = offers.iter().map(|offer| offer.0).fold(f64::INFINITY, f64::min);
        let chosen = offers.into_iter().find(|offer| offer.0 <= least + AS_GOOD.ln());
        chosen.map(|(_, device, route)| (device, route)).ok_or_else(|| {
            let reasons = reasons.join("; ");
            Error::Unsupported(format!("no backend that is online can run the circuit: {reasons}"))
        })
    }

    /// [`best_route`](Self::best_route) for one layer of this model, 10,000 shots and seed 0.
    pub fn route(&self, ising: &Ising) -> Result<(Device, Route), Error> {
        let circuit = Circuit::new(ising.clone(), [USUAL_ANGLES]);
        self.best_route(
            &circuit.map_err(|error| Error::Unsupported(error.to_string()))?,
            USUAL_SHOTS,
            0,
        )
    }
}

/// The logarithm of a job's seconds over the chance that a shot meets no error.
fn log_cost(device: &Device, route: &Route, circuit: &Circuit, shots: usize) -> Result<f64, Error> {
    let (qasm, gates) = route.written(circuit)?;
    let mut cost = device.estimated_seconds(shots, qasm.two_qubit_depth()).ln();
    for gate in gates {
        let error = match gate {
            Gate::Cx { control, target } => device.gate_error("cz", &[control, target]),
            Gate::Pulse(qubit) => device.gate_error("sx", &[qubit]),
            Gate::Measure { qubit, .. } => device.readout_error(qubit).unwrap_or(1.0),
            Gate::H(_) | Gate::Turn(..) => 0.0,
        };
        cost -= (-error).ln_1p();
    }
    Ok(cost)
}
