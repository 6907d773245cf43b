//! What a file held.

use crate::Note;

/// What a file held, with the assumptions made in reading it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// The content.
    pub value: T,
    /// The instance's `id`, or else its key, in a file of instances.
    pub id: Option<String>,
    /// Assumptions to show the user, such as a guessed code page.
    pub notes: Vec<String>,
    /// The same notes, each with the settings that would change its assumption.
    pub remarks: Vec<Note>,
    /// One line that says what was read, such as `edge list: src to dst, weight bytes; 3 nodes, 3 pairs`.
    pub summary: String,
    /// If the file was read as bipartite, the number of nodes that are rows.
    pub rows: Option<usize>,
}
