use std::path::PathBuf;

use qiskit_runtime_client::{Qasm, Route};
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::hardware::read_device;
use crate::input::Input;
use crate::output::{Destination, tell};
use crate::sampling::AngleFlags;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Route the circuit for the device with this configuration
    #[arg(long, value_name = "CONF.json")]
    device: Option<PathBuf>,
    /// The device's calibration, to avoid its dead and noisy parts
    #[arg(long, value_name = "PROPS.json", requires = "device")]
    properties: Option<PathBuf>,
    #[command(flatten)]
    angles: AngleFlags,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    destination: Destination,
    /// Print the circuit, its qubits and its size as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, seed: u64) -> Result<Outcome, Failure> {
    let demand = args.input.demand()?.demand;
    if demand.graph().edge_count() == 0 {
        return Err(Failure::about(
            &args.input.file,
            "the demand has no edges, so the circuit has no qubits",
        ));
    }
    let circuit = args.angles.circuit(demand.graph())?;
    let qasm = match &args.device {
        Some(path) => {
            Route::new(&read_device(path, args.properties.as_deref())?, circuit.ising(), seed)?
                .qasm(&circuit)?
        }
        None => Qasm::unrouted(&circuit),
    };
    let (depth, double, single) =
        (qasm.two_qubit_depth(), qasm.two_qubit_gates(), qasm.single_qubit_gates());
    let gate = if args.device.is_some() { "cz" } else { "cx" };
    tell(format!(
        "{} qubits, two-qubit depth {depth}, {double} {gate} gates, {single} single-qubit gates",
        circuit.qubits()
    ));
    args.destination.write(&if args.json {
        let result = json!({
            "format": 1, "qasm": qasm.text(), "qubits": demand.graph().edges(),
            "two_qubit_depth": depth, "two_qubit_gates": double, "single_qubit_gates": single,
        });
        format!("{result}\n")
    } else {
        qasm.text().to_owned()
    })?;
    Ok(Outcome::Met)
}
