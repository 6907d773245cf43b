//! What a reader has been told, as each format's parser sees it.

#[derive(Debug, Clone, Default)]
pub(super) struct Rules {
    /// All that applies to a table. Its sheet is also the instance of a file that holds several.
    pub table: matching_tables::Options,
    pub drop_loops: bool,
    pub absolute: bool,
    pub keep_zeros: bool,
    pub noise: f64,
}
