//! The native part of the Python package. It converts and waits, and holds no algorithm.

mod input;
mod matching;
mod quotas;
mod results;
mod router;
mod samplers;
mod search;
mod timetable;
mod words;
mod worker;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::input::Demand;
    #[pymodule_export]
    use super::matching::{Weighted, assign};
    #[pymodule_export]
    use super::quotas::{Allocations, allocate, draw};
    #[pymodule_export]
    use super::results::{Cover, Schedule};
    #[pymodule_export]
    use super::router::Router;
    #[pymodule_export]
    use super::search::{cover, decompose};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const DRAW_ERROR: f64 = fw_decomp::lottery::Quotas::DRAW_ERROR;
    #[pymodule_export]
    const MAX_BYTES: u64 = matching_core::io::MAX_BYTES;
}
