use crate::InputError;

/// A model, circuit or setting that cannot be simulated.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A field, coupling, angle or setting is invalid.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The state vector would not fit. Nothing was allocated.
    #[error(
        "a state vector of {qubits} qubits needs {}, and the limit is {}; use the MPS backend or hardware",
        size(*needed), size(*limit as f64)
    )]
    #[non_exhaustive]
    TooLarge {
        /// The number of qubits.
        qubits: usize,
        /// The bytes needed.
        needed: f64,
        /// The bytes allowed.
        limit: u64,
    },
    /// A graph is too large for one amplitude for each of its matchings.
    #[error(
        "constrained QAOA simulates at most {limit} matchings on {edge_limit} edges, and this graph has more"
    )]
    #[non_exhaustive]
    TooManyMatchings {
        /// The most matchings.
        limit: usize,
        /// The most edges.
        edge_limit: usize,
    },
    /// The system refused memory that was within the limit.
    #[error("could not allocate the state vector: {0}")]
    Allocation(#[source] std::io::Error),
}

fn size(bytes: f64) -> String {
    match bytes / f64::from(1 << 30) {
        gib if gib < 1.0 => format!("{bytes} bytes"),
        gib if gib < 1e6 => format!("{gib:.0} GiB"),
        gib => format!("{gib:.1e} GiB"),
    }
}
