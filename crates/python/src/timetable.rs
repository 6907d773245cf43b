//! A schedule or a cover on its clock, in the demand's node numbers.

use fw_decomp::demand::Timed;
use fw_decomp::{Demand, Network};
use pyo3::prelude::*;

use crate::words::value_error;

/// A start, an end, a switch and some pairs.
pub type SlotFields = (f64, f64, usize, Vec<(usize, usize)>);

/// The terms or else, each with its one pair, the unbroken connections.
pub fn slots(demand: &Demand, result: &impl Timed, by_pair: bool) -> PyResult<Vec<SlotFields>> {
    let network = Network::numbered(demand.clone());
    if by_pair {
        let runs = network.connections(result).map_err(value_error)?.into_iter();
        return Ok(runs.map(|run| (run.start, run.end, run.switch, vec![run.pair])).collect());
    }
    let slots = network.slots(result).map_err(value_error)?.into_iter();
    Ok(slots.map(|slot| (slot.start, slot.end, slot.switch, slot.pairs)).collect())
}

pub fn served_by(
    demand: &Demand,
    result: &impl Timed,
    time: f64,
) -> PyResult<Vec<(usize, usize, f64)>> {
    Network::numbered(demand.clone()).served_by(result, time).map_err(value_error)
}
