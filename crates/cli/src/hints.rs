//! The libraries' hints and notes, in the words of our flags.

use fw_decomp::io::ReadError;
use matching_core::{Hint, Note};

use crate::output::tell;

fn words(hint: &Hint) -> Option<String> {
    let fixed = match hint {
        Hint::MaxEdgeError(error) => return Some(format!("--max-edge-error {error} mends that")),
        Hint::ShortestHorizon => "try --horizon auto",
        Hint::MaxUnserved => "--max-unserved limits that",
        Hint::Quotas => "pass --quotas",
        Hint::Bipartite => "pass --bipartite if a node can send and receive at once",
        Hint::Header => "pass --header if it does",
        Hint::IgnoreColumns => "pass --ignore-columns to leave it out",
        Hint::IgnoreRows => "pass --ignore-rows to leave it out",
        Hint::KeepZeros => "pass --keep-zeros if it is a weight",
        Hint::Encoding => "pass --encoding if names look wrong",
        _ => return None,
    };
    Some(fixed.into())
}

pub fn tell_note(note: &Note) {
    let hints =
        String::from_iter(note.hints.iter().filter_map(words).map(|words| format!("; {words}")));
    tell(format!("{}: {}{hints}", if note.is_warning { "warning" } else { "note" }, note.text));
}

/// A refusal, with the flag that settles it.
pub fn refusal(error: &ReadError) -> String {
    match error {
        ReadError::Ambiguous { flag, .. } => format!("{error}; pass {flag}"),
        _ => error.to_string(),
    }
}
