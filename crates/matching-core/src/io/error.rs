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

pub(super) fn ambiguous(
    place: impl ToString,
    cause: impl ToString,
    flag: &'static str,
) -> ReadError {
    ReadError::Ambiguous { place: place.to_string(), cause: cause.to_string(), flag }
}

/// [`ReadError::Ambiguous`] has room only for its `flag`, so that also stands for its hints.
const FLAGS: [(&str, Hint); 14] = [
    ("--format", Hint::Format),
    ("--header", Hint::Header),
    ("--node-columns", Hint::NodeColumns),
    ("--weight-column", Hint::WeightColumn),
    ("--label-column", Hint::LabelColumn),
    ("--ignore-columns", Hint::IgnoreColumns),
    ("--ignore-rows", Hint::IgnoreRows),
    ("--bipartite", Hint::Bipartite),
    ("--sum-repeats", Hint::SumRepeats),
    ("--drop-loops", Hint::DropLoops),
    ("--keep-zeros", Hint::KeepZeros),
    ("--decimal", Hint::Decimal),
    ("--encoding", Hint::Encoding),
    ("--instance", Hint::Instance),
];

fn hints(flag: &str) -> Vec<Hint> {
    FLAGS.into_iter().filter(|(name, _)| flag.contains(name)).map(|(_, hint)| hint).collect()
}

fn flag(advice: Advice) -> &'static str {
    match advice {
        Advice::LayoutAndSides => "--format edges, or --format matrix --bipartite",
        Advice::ColumnsOrMatrix => {
            "--node-columns A,B and --weight-column, or --format matrix --bipartite"
        }
        Advice::Header => "--header or --no-header",
        Advice::NameColumns => "--node-columns A,B",
        Advice::AmountColumn => "--weight-column",
        Advice::NameAndAmountColumns => "--node-columns A,B and --weight-column",
        Advice::LabelOrIgnoreColumn => {
            "--ignore-columns or --label-column, or --format matrix if it holds amounts"
        }
        Advice::IgnoreColumn => "--ignore-columns",
        Advice::IgnoreRow => "--ignore-rows",
        Advice::Sides => "--bipartite if rows and columns differ",
        Advice::Decimal => "--decimal point or --decimal comma",
        Advice::Encoding => "--encoding",
        Advice::Sheet => "--instance NAME",
        _ => "--format edges or --format matrix",
    }
}

impl ReadError {
    /// The settings of which one, or some together, settle an ambiguous file.
    pub fn hints(&self) -> Vec<Hint> {
        if let Self::Ambiguous { flag, .. } = self { hints(flag) } else { Vec::new() }
    }
}

impl From<TableError> for ReadError {
    fn from(error: TableError) -> Self {
        match error {
            TableError::Io(error) => Self::Io(error),
            TableError::Invalid { place, cause, .. } => invalid(place, cause),
            TableError::Ambiguous { place, cause, advice, .. } => {
                ambiguous(place, cause, flag(advice))
            }
            other => invalid("the table", other),
        }
    }
}

pub(super) fn remark(note: matching_tables::Note) -> Note {
    let is_warning = matches!(note.advice, Some(Advice::IgnoreColumn | Advice::IgnoreRow));
    Note { text: note.text, is_warning, hints: note.advice.map(flag).map_or(Vec::new(), hints) }
}
