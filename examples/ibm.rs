//! E-FCFW on an IBM quantum computer. **This spends up to 30 QPU seconds of your account.**
//!
//! It needs `QISKIT_IBM_TOKEN` and `QISKIT_IBM_INSTANCE`, or an account saved by Qiskit.
//! If it is stopped, running it again resumes from `ibm-checkpoint.json`.

use fw_decomp::demand::generate::{Topology, mixture};
use fw_decomp::io::Checkpoint;
use fw_decomp::paper::Method;
use fw_decomp::{BoxError, Decomposer, Error};
use qaoa_sim::{Angles, QaoaSampler};
use qiskit_runtime_client::{Client, Credentials, IbmBackend, Journal};

/// Keeps the job in flight beside the results so far, so that none is paid for twice.
struct InCheckpoint(Checkpoint);

impl Journal for InCheckpoint {
    fn load(&self) -> Option<String> {
        self.0.note("job")
    }

    fn save(&mut self, text: &str) -> Result<(), BoxError> {
        Ok(self.0.set_note("job", text)?)
    }
}

fn main() -> Result<(), BoxError> {
    let client = Client::new(Credentials::discover(None)?)?;
    eprintln!("using {}", client.credentials());
    let demand = mixture(Topology::HeavyHex, 12, 12, 0)?;
    let checkpoint = Checkpoint::open("ibm-checkpoint.json", &demand, "the IBM example")?;
    let backend = IbmBackend::new(client)
        .max_qpu_seconds(30.0)
        .on_charge(|seconds| eprintln!("{seconds:.1} QPU seconds spent"))
        .journal(Box::new(InCheckpoint(checkpoint.clone())))?;
    let sampler =
        QaoaSampler::new().backend(Box::new(backend)).angles([Angles { beta: -0.5, gamma: 0.5 }]);

    let mut decomposer =
        Decomposer::new().method(Method::Efcfw).sampler(checkpoint.record(Box::new(sampler)));
    let schedule = match decomposer.run(&demand) {
        Err(Error::Component { source, best, .. }) => {
            eprintln!("stopped early: {source}");
            *best
        }
        outcome => outcome?,
    };
    println!("{} matchings, error {:.1e}", schedule.len(), schedule.error());
    Ok(())
}
