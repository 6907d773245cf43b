//! The native part of the Python package. It converts and waits, and holds no algorithm.

mod input;
mod matching;
mod quotas;
mod results;
mod router;
mod samplers;
mod search;
mod worker;

use std::fmt::Display;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// Bad input. The libraries name an option by its flag, and here that is a keyword.
fn value_error(error: impl Display) -> PyErr {
    let keyword = |word: &str| match word
        .strip_prefix("--")
        .filter(|rest| rest.starts_with(char::is_alphabetic))
    {
        Some(flag) if flag.starts_with("no-header") => flag.replace("no-header", "header=False"),
        Some(flag) => {
            let (name, rest) = flag.split_at(flag.find([',', ';', ':']).unwrap_or(flag.len()));
            let name = name.replace("weight-column", "weight").replace('-', "_");
            let is_switch =
                ["bipartite", "sum_repeats", "drop_loops", "balance", "header", "keep_zeros"]
                    .contains(&&*name);
            format!("{name}{}{rest}", if is_switch { "=True" } else { "" })
        }
        None => word.to_owned(),
    };
    PyValueError::new_err(Vec::from_iter(error.to_string().split(' ').map(keyword)).join(" "))
}

/// The value of the option that has this name.
fn named<T: Copy>(option: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|choice| choice.0)).join(", ");
        PyValueError::new_err(format!("{option} is {name:?}, and must be one of {names}"))
    })
}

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
    const MAX_BYTES: u64 = matching_core::io::MAX_BYTES;
}
