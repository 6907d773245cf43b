//! Reads demands and graphs from the files that people have.
//!
//! ```
//! use matching_core::io::Reader;
//!
//! let file = "Trades in May\nFrom;To;Demand\n007;depot;25 %\ndepot;school;0,5\n";
//! let demand = Reader::new().read_demand(file.as_bytes())?.value;
//! assert_eq!(demand.name(0), "007");
//! assert_eq!(demand.graph().weights(), [0.25, 0.5]);
//! # Ok::<(), matching_core::io::ReadError>(())
//! ```
//!
//! Input is limited to [`MAX_BYTES`], [`Graph::MAX_NODES`] nodes and 128 levels of JSON nesting.
//! Nothing is allocated for a size that a header merely claims.

mod cross_table;
mod edge_list;
mod entries;
mod json;
mod market;
mod matrix;
mod names;
mod npy;
mod number;
mod table;
mod text;

use std::io::Read;

use crate::{Demand, Graph};
use entries::Entries;
pub use text::decode;

/// The largest input that is read: 1 GiB.
pub const MAX_BYTES: u64 = 1 << 30;

/// A file format.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A table with one edge per row: two node names and a weight.
    EdgeList,
    /// A table with one row and column per node, with or without labels.
    Matrix,
    /// Matrix Market, in coordinate or array form.
    MatrixMarket,
    /// A two-dimensional NumPy `.npy` array.
    Npy,
    /// NetworkX node-link data, the instance files of the paper and of QOBLIB, or a list of rows.
    Json,
}

/// The character between the whole and fractional parts of a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// Why a file was refused. Messages name the option that settles the matter by its flag in the
/// `fw-decomp` command, which is also the name of the [`Reader`] method.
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
    #[error("{place}: {cause}; pass {flag}")]
    Ambiguous {
        /// The line, cell or field.
        place: String,
        /// What is unclear.
        cause: String,
        /// The option that settles it.
        flag: &'static str,
    },
    /// The content is well formed but is not a graph.
    #[error(transparent)]
    Graph(#[from] crate::Error),
}

fn invalid(place: impl ToString, cause: impl ToString) -> ReadError {
    ReadError::Invalid { place: place.to_string(), cause: cause.to_string() }
}

fn ambiguous(place: impl ToString, cause: impl ToString, flag: &'static str) -> ReadError {
    ReadError::Ambiguous { place: place.to_string(), cause: cause.to_string(), flag }
}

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
}

/// Reads a file in any supported [`Format`], which is detected unless it is set.
#[derive(Debug, Clone, Default)]
pub struct Reader {
    format: Option<Format>,
    instance: Option<String>,
    bipartite: bool,
    sum_repeats: bool,
    encoding: Option<String>,
    decimal: Option<DecimalMark>,
    weight_column: Option<String>,
}

impl Reader {
    /// A reader that detects everything it safely can.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the format.
    #[must_use]
    pub fn format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }

    /// Picks one instance, by key, from a file that holds several.
    #[must_use]
    pub fn instance(mut self, key: impl Into<String>) -> Self {
        self.instance = Some(key.into());
        self
    }

    /// Treats rows and columns, or sources and targets, as two separate sets of nodes.
    #[must_use]
    pub fn bipartite(mut self, bipartite: bool) -> Self {
        self.bipartite = bipartite;
        self
    }

    /// Adds up the weights of an edge that is listed more than once, instead of refusing the file.
    #[must_use]
    pub fn sum_repeats(mut self, sum: bool) -> Self {
        self.sum_repeats = sum;
        self
    }

    /// Sets the encoding of text without a byte-order mark, by a label such as `windows-1251`.
    #[must_use]
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.encoding = Some(label.into());
        self
    }

    /// Sets the decimal mark of a table.
    #[must_use]
    pub fn decimal(mut self, mark: DecimalMark) -> Self {
        self.decimal = Some(mark);
        self
    }

    /// Picks the weights of an edge list by header or by column number from 1, or those of
    /// node-link data by attribute name.
    #[must_use]
    pub fn weight_column(mut self, column: impl Into<String>) -> Self {
        self.weight_column = Some(column.into());
        self
    }

    /// Reads a demand.
    pub fn read_demand(&self, input: impl Read) -> Result<Loaded<Demand>, ReadError> {
        self.parse(&read_limited(input)?)?.into_demand(self)
    }

    /// Reads a graph, whose weights may be negative, and the names of its nodes.
    pub fn read_graph(&self, input: impl Read) -> Result<Loaded<(Graph, Vec<String>)>, ReadError> {
        self.parse(&read_limited(input)?)?.into_graph(self)
    }

    /// Reads every demand of a file: all its instances in order of key, unless one was picked.
    pub fn read_demands(&self, input: impl Read) -> Result<Vec<Loaded<Demand>>, ReadError> {
        let bytes = read_limited(input)?;
        let text = decode(&bytes, self.encoding.as_deref())?.0;
        let keys = if self.instance.is_some() { Vec::new() } else { json::instance_keys(&text) };
        if keys.is_empty() {
            return Ok(vec![self.parse(&bytes)?.into_demand(self)?]);
        }
        keys.into_iter().map(|key| self.clone().instance(key).read_demand(&bytes[..])).collect()
    }

    fn parse(&self, bytes: &[u8]) -> Result<Entries, ReadError> {
        let entries = if self.format.map_or(bytes.starts_with(npy::MAGIC), |f| f == Format::Npy) {
            npy::parse(bytes, self)?
        } else {
            text::refuse_binary(bytes)?;
            let (text, note) = decode(bytes, self.encoding.as_deref())?;
            let mut entries = match self.format.or_else(|| text::self_describing(&text)) {
                Some(Format::Json) => json::parse(&text, self)?,
                Some(Format::MatrixMarket) => market::parse(&text, self)?,
                _ => table::parse(&text, self)?,
            };
            entries.notes.extend(note);
            entries
        };
        if self.instance.is_some() && entries.id.is_none() {
            return Err(invalid("--instance", "this file is not a collection of instances"));
        }
        Ok(entries)
    }
}

fn read_limited(input: impl Read) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    if input.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(invalid("the file", "it is larger than the limit of 1 GiB"));
    }
    Ok(bytes)
}
