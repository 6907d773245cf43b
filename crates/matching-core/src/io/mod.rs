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
//! Files packed with gzip and Excel workbooks are unpacked. Input is then limited to [`MAX_BYTES`],
//! [`Graph::MAX_NODES`] nodes and 128 levels of JSON nesting.
//! Nothing is allocated for a size that a header merely claims.

mod columns;
mod container;
mod edge_list;
mod entries;
mod evidence;
mod frame;
mod headings;
mod json;
mod labels;
mod layout;
mod literal;
mod market;
mod matrix;
mod names;
mod npy;
mod number;
mod split;
mod table;
mod text;
mod tidy;
mod titles;
mod workbook;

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
    /// NetworkX node-link data, the instance files of the paper and of QOBLIB, a list of rows, or a
    /// data frame.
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
    /// One line that says what was read, such as `edge list: src to dst, weight bytes; 3 nodes, 3 pairs`.
    pub summary: String,
    /// If the file was read as bipartite, the number of nodes that are rows.
    pub rows: Option<usize>,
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
    node_columns: Option<[String; 2]>,
    header: Option<bool>,
    drop_loops: bool,
    absolute: bool,
    keep_zeros: bool,
    noise: f64,
    /// Whether negative weights are kept, as they are in a graph.
    signed: bool,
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

    /// Picks one instance, by its key or its `id`, from a file that holds several, or one sheet of a workbook.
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

    /// Picks the two columns of nodes in an edge list, by header or by number from 1.
    #[must_use]
    pub fn node_columns(mut self, source: impl Into<String>, target: impl Into<String>) -> Self {
        self.node_columns = Some([source.into(), target.into()]);
        self
    }

    /// States whether the first row of a table, after any title, is a header.
    #[must_use]
    pub fn header(mut self, has_header: bool) -> Self {
        self.header = Some(has_header);
        self
    }

    /// Leaves out what a node sends to itself. In a bipartite demand, that is a row and a column of
    /// one name or, without names, the diagonal.
    #[must_use]
    pub fn drop_loops(mut self, drop: bool) -> Self {
        self.drop_loops = drop;
        self
    }

    /// Takes the absolute value of every entry, as is done before a matrix is balanced.
    #[must_use]
    pub fn absolute(mut self, absolute: bool) -> Self {
        self.absolute = absolute;
        self
    }

    /// For [`read_graph`](Self::read_graph): takes a cell of 0 in a bipartite matrix as a pair of that
    /// weight, and not as no pair. That is always so if any cell is negative.
    #[must_use]
    pub fn keep_zeros(mut self, keep: bool) -> Self {
        self.keep_zeros = keep;
        self
    }

    /// Reads a negative demand of up to this size as 0, as a solver leaves it. A millionth of the
    /// largest demand, or of 1, always passes.
    #[must_use]
    pub fn noise(mut self, size: f64) -> Self {
        self.noise = size;
        self
    }

    /// Reads a table of two columns, such as each node's group or capacity. Any header is a row too.
    pub fn read_pairs(&self, input: impl Read) -> Result<Vec<(String, String)>, ReadError> {
        let bytes = container::unpacked(input)?;
        container::refuse_foreign_bytes(&bytes)?;
        let table = split::table(&decode(&bytes, self.encoding.as_deref())?.0)?;
        let pair = |row: &table::Row| match row.width() {
            2 => Ok((row.cell(0).to_owned(), row.cell(1).to_owned())),
            _ => Err(invalid(entries::Place::Line(row.line), "expected a node and one value")),
        };
        table.rows.iter().map(pair).collect()
    }

    /// Reads a demand.
    pub fn read_demand(&self, input: impl Read) -> Result<Loaded<Demand>, ReadError> {
        self.parse(&container::unpacked(input)?)?.into_demand(self)
    }

    /// Reads a graph, whose weights may be negative, and the names of its nodes. An infinite weight
    /// forbids its pair.
    pub fn read_graph(&self, input: impl Read) -> Result<Loaded<(Graph, Vec<String>)>, ReadError> {
        let reader = Self { signed: true, ..self.clone() };
        reader.parse(&container::unpacked(input)?)?.into_graph(&reader)
    }

    /// Reads every demand of a file: all its instances in order of key, unless one was picked.
    pub fn read_demands(&self, input: impl Read) -> Result<Vec<Loaded<Demand>>, ReadError> {
        let bytes = container::unpacked(input)?;
        let keys = match self.instance {
            Some(_) => Vec::new(),
            None if bytes.starts_with(workbook::MAGIC) => workbook::instance_keys(&bytes)?,
            None => decode(&bytes, self.encoding.as_deref())
                .map_or(Vec::new(), |(text, _)| json::instance_keys(&text)),
        };
        if keys.is_empty() {
            return Ok(vec![self.parse(&bytes)?.into_demand(self)?]);
        }
        keys.into_iter()
            .map(|key| self.clone().instance(key).parse(&bytes)?.into_demand(self))
            .collect()
    }

    fn parse(&self, bytes: &[u8]) -> Result<Entries, ReadError> {
        let entries = if bytes.starts_with(workbook::MAGIC) {
            workbook::parse(bytes, self)?
        } else if bytes.starts_with(npy::MAGIC) || self.format == Some(Format::Npy) {
            npy::parse(bytes, self)?
        } else {
            container::refuse_foreign_bytes(bytes)?;
            let (text, note) = decode(bytes, self.encoding.as_deref())?;
            let mut entries = self.parse_text(&text::unfenced(text))?;
            entries.notes.extend(note);
            entries
        };
        if self.instance.is_some() && entries.id.is_none() {
            return Err(invalid("--instance", "this file is not a collection of instances"));
        }
        Ok(entries)
    }

    fn parse_text(&self, text: &str) -> Result<Entries, ReadError> {
        // An edge list or a matrix can be written in any of these ways.
        let stated =
            self.format.filter(|format| !matches!(format, Format::EdgeList | Format::Matrix));
        match stated.or_else(|| text::self_describing(text)) {
            Some(Format::MatrixMarket) => market::parse(text, self),
            Some(Format::Json) => {
                let is_json = || serde_json::from_str::<serde_json::Value>(text).is_ok();
                json::parse(text, self).or_else(|error| {
                    (!is_json()).then(|| literal::parse(text, self)).flatten().unwrap_or(Err(error))
                })
            }
            _ => {
                container::refuse_foreign_text(text)?;
                literal::parse(text, self)
                    .unwrap_or_else(|| layout::read(split::table(text)?, self))
            }
        }
    }
}
