//! The two programs that can run a circuit.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{BitStrings, Error, executor, sampler};

/// The service's program that runs a job. Both give XpXm decoupling and measurement twirling.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Program {
    /// The service adds the decoupling and the twirling. IBM calls this program legacy.
    #[default]
    Sampler,
    /// Its successor, for which this crate builds both into the circuits.
    Executor,
}

/// The shots of each circuit of a job. The results show which program ran it.
pub(crate) fn decode(results: &Value) -> Result<Vec<BitStrings>, Error> {
    match results["data"].as_array() {
        Some(items) => executor::decode(items),
        None => Ok(vec![sampler::decode(results)?]),
    }
}
