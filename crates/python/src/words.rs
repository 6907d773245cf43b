//! The libraries' errors and hints, in the words of our keywords.

use std::fmt::Display;

use fw_decomp::io::ReadError;
use matching_core::{Hint, Note};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// Bad input.
pub fn value_error(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// A file that was refused, with the keywords that settle it.
pub fn read_error(error: ReadError) -> PyErr {
    let keywords = Vec::from_iter(error.hints().iter().filter_map(keyword));
    if keywords.is_empty() {
        return value_error(error);
    }
    value_error(format!("{error}; pass {}", keywords.join(" or ")))
}

/// A note, with the keywords that change what it tells of.
pub fn worded(note: &Note) -> String {
    let keywords = Vec::from_iter(note.hints.iter().filter_map(keyword));
    if keywords.is_empty() {
        return note.text.clone();
    }
    format!("{}; see {}", note.text, keywords.join(" or "))
}

fn keyword(hint: &Hint) -> Option<String> {
    let fixed = match hint {
        Hint::MaxEdgeError(error) => return Some(format!("max_edge_error={error}")),
        Hint::ShortestHorizon => "horizon=\"auto\"",
        Hint::MaxUnserved => "max_unserved",
        Hint::Quotas => "allocate",
        Hint::Format => "format",
        Hint::Header => "header",
        Hint::NodeColumns => "node_columns",
        Hint::WeightColumn => "weight",
        Hint::LabelColumn => "label_column",
        Hint::IgnoreColumns => "ignore_columns",
        Hint::IgnoreRows => "ignore_rows",
        Hint::Bipartite => "bipartite=True",
        Hint::SumRepeats => "sum_repeats=True",
        Hint::DropLoops => "drop_loops=True",
        Hint::KeepZeros => "keep_zeros=True",
        Hint::Decimal => "decimal",
        Hint::Encoding => "encoding",
        Hint::Instance => "instance",
        _ => return None,
    };
    Some(fixed.into())
}

/// The value of the option that has this name.
pub fn named<T: Copy>(option: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|choice| choice.0)).join(", ");
        value_error(format!("{option} is {name:?}, and must be one of {names}"))
    })
}
