//! Why a file was refused, and what settles that.

use matching_tables::{Advice, Error as TableError};

use crate::{Hint, Note};

/// Why a file was refused. [`hints`](Self::hints) names the settings of the reader that settle it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The bytes could not be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The content is wrong.
    #[error("{place}: {cause}")]
    Invalid {
        /// The line, cell or field.
        place: String,
        /// What is wrong with it.
        cause: String,
    },
    /// The content can be read in more than one way.
    #[error("{place}: {cause}")]
    Ambiguous {
        /// The line, cell or field.
        place: String,
        /// What is unclear.
        cause: String,
        /// What settles it, in the words of the `fw-decomp` command. [`hints`](Self::hints) is typed.
        flag: &'static str,
    },
    /// The content is well formed but is not a graph.
    #[error(transparent)]
    Graph(#[from] crate::Error),
}

pub(super) fn invalid(place: impl ToString, cause: impl ToString) -> ReadError {
    ReadError::Invalid { place: place.to_string(), cause: cause.to_string() }
}

/// What settles a doubt: the words of [`ReadError::Ambiguous`]'s `flag`, and the hints that they stand for.
pub(super) type Remedy = (&'static str, &'static [Hint]);

pub(super) fn ambiguous(place: impl ToString, cause: impl ToString, remedy: Remedy) -> ReadError {
    ReadError::Ambiguous { place: place.to_string(), cause: cause.to_string(), flag: remedy.0 }
}

/// Names each remedy. Those that a table's reader advises come with its advice.
macro_rules! remedies {
    ($($name:ident $(for $advice:ident)?: $flag:literal, $($hint:ident),+;)*) => {
        $(pub(super) const $name: Remedy = ($flag, &[$(Hint::$hint),+]);)*
        const REMEDIES: &[Remedy] = &[$($name),*];

        fn remedy(advice: Advice) -> Remedy {
            match advice {
                $($(Advice::$advice => $name,)?)*
                _ => LAYOUT,
            }
        }
    };
}

remedies! {
    LAYOUT: "--format edges or --format matrix", Format;
    LAYOUT_AND_SIDES for LayoutAndSides: "--format edges, or --format matrix --bipartite", Format, Bipartite;
    COLUMNS_OR_MATRIX for ColumnsOrMatrix: "--node-columns A,B and --weight-column, or --format matrix --bipartite", Format, NodeColumns, WeightColumn, Bipartite;
    HEADER for Header: "--header or --no-header", Header;
    NAME_COLUMNS for NameColumns: "--node-columns A,B", NodeColumns;
    AMOUNT_COLUMN for AmountColumn: "--weight-column", WeightColumn;
    ALL_COLUMNS for NameAndAmountColumns: "--node-columns A,B and --weight-column", NodeColumns, WeightColumn;
    LABELS for LabelOrIgnoreColumn: "--label-column or --ignore-columns, or --format matrix if it holds amounts", Format, LabelColumn, IgnoreColumns;
    IGNORE_COLUMN for IgnoreColumn: "--ignore-columns", IgnoreColumns;
    IGNORE_ROW for IgnoreRow: "--ignore-rows", IgnoreRows;
    SIDES for Sides: "--bipartite if rows and columns differ", Bipartite;
    DECIMAL for Decimal: "--decimal point or --decimal comma", Decimal;
    ENCODING for Encoding: "--encoding", Encoding;
    INSTANCE for Sheet: "--instance NAME", Instance;
    LOOPS: "--drop-loops, or --bipartite if senders and receivers differ", Bipartite, DropLoops;
    REPEATS: "--sum-repeats to add them up", SumRepeats;
    REPEATS_WITH_SIDES: "--sum-repeats to add them up, with --bipartite if a node can send and receive at once", Bipartite, SumRepeats;
    REPEATS_OR_SIDES: "--sum-repeats to add them up, or --bipartite if a node can send and receive at once", Bipartite, SumRepeats;
    SIDES_OR_REPEATS: "--bipartite if a node can send and receive at once, or --sum-repeats only if the pair needs both amounts", Bipartite, SumRepeats;
}

impl ReadError {
    /// The settings of which one, or some together, settle an ambiguous file.
    pub fn hints(&self) -> Vec<Hint> {
        // The variant was released with room only for its flag.
        let Self::Ambiguous { flag, .. } = self else { return Vec::new() };
        REMEDIES
            .iter()
            .find(|remedy| remedy.0 == *flag)
            .map_or(Vec::new(), |remedy| remedy.1.to_vec())
    }
}

impl From<TableError> for ReadError {
    fn from(error: TableError) -> Self {
        match error {
            TableError::Io(error) => Self::Io(error),
            TableError::Invalid { place, cause, .. } => invalid(place, cause),
            TableError::Ambiguous { place, cause, advice, .. } => {
                ambiguous(place, cause, remedy(advice))
            }
            other => invalid("the table", other),
        }
    }
}

pub(super) fn remark(note: matching_tables::Note) -> Note {
    let is_warning = matches!(note.advice, Some(Advice::IgnoreColumn | Advice::IgnoreRow));
    let hints = note.advice.map_or(Vec::new(), |advice| remedy(advice).1.to_vec());
    Note { text: note.text, is_warning, hints }
}
