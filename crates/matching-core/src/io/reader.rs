//! The settings of a reader, and its choice of a parser.

use std::io::Read;

use matching_tables::{Layout, Table, decode, sheet_names, unpack};

use super::entries::Entries;
use super::error::{ReadError, invalid, remark};
use super::loaded::Loaded;
use super::rules::Rules;
use super::{dimacs, graph6, json, market, npy, npz};
use crate::{Demand, Graph};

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
    /// NetworkX node-link data, the instance files of the paper and of QOBLIB, a list of rows or of
    /// pairs, a device's `coupling_map`, or a data frame.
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

/// Reads a file in any [`Format`], which is detected unless it is set. DIMACS, graph6 and the `.npz` of
/// SciPy are known by their content alone.
#[derive(Debug, Clone, Default)]
pub struct Reader {
    format: Option<Format>,
    rules: Rules,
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
        self.rules.table.layout = match format {
            Format::EdgeList => Some(Layout::List),
            Format::Matrix => Some(Layout::Matrix),
            _ => None,
        };
        self
    }

    /// Picks one instance, by its key or its `id`, from a file that holds several. That may also be
    /// a sheet of a workbook, or a graph in graph6 by its number from 1.
    #[must_use]
    pub fn instance(mut self, key: impl Into<String>) -> Self {
        self.rules.table.sheet = Some(key.into());
        self
    }

    /// Treats rows and columns, or sources and targets, as two separate sets of nodes.
    #[must_use]
    pub fn bipartite(mut self, bipartite: bool) -> Self {
        self.rules.table.has_sides = bipartite;
        self
    }

    /// Adds up the weights of an edge that is listed more than once, instead of refusing the file.
    #[must_use]
    pub fn sum_repeats(mut self, sum: bool) -> Self {
        self.rules.table.has_repeats = sum;
        self
    }

    /// Sets the encoding of text without a byte-order mark, by a label such as `windows-1251`.
    #[must_use]
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.rules.table.encoding = Some(label.into());
        self
    }

    /// Sets the decimal mark of a table.
    #[must_use]
    pub fn decimal(mut self, mark: DecimalMark) -> Self {
        self.rules.table.decimal = Some(match mark {
            DecimalMark::Point => matching_tables::DecimalMark::Point,
            DecimalMark::Comma => matching_tables::DecimalMark::Comma,
        });
        self
    }

    /// Picks the weights of an edge list by header or by column number from 1, or those of
    /// node-link data by attribute name.
    #[must_use]
    pub fn weight_column(mut self, column: impl Into<String>) -> Self {
        self.rules.table.amount_column = Some(column.into());
        self
    }

    /// Picks the two columns of nodes in an edge list, by header or by number from 1.
    #[must_use]
    pub fn node_columns(mut self, source: impl Into<String>, target: impl Into<String>) -> Self {
        self.rules.table.name_columns = Some([source.into(), target.into()]);
        self
    }

    /// Picks the column of a matrix that labels its rows, by header or by number from 1.
    #[must_use]
    pub fn label_column(mut self, column: impl Into<String>) -> Self {
        self.rules.table.label_column = Some(column.into());
        self
    }

    /// Leaves out columns of a table, by header or by number from 1.
    #[must_use]
    pub fn ignore_columns(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.rules.table.ignored_columns = columns.into_iter().map(Into::into).collect();
        self
    }

    /// Leaves out rows of a table, by label, or else by line number.
    #[must_use]
    pub fn ignore_rows(mut self, rows: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.rules.table.ignored_rows = rows.into_iter().map(Into::into).collect();
        self
    }

    /// States whether the first row of a table, after any title, is a header.
    #[must_use]
    pub fn header(mut self, has_header: bool) -> Self {
        self.rules.table.header = Some(has_header);
        self
    }

    /// Leaves out what a node sends to itself. In a bipartite demand, that is a row and a column of
    /// one name or, without names, the diagonal.
    #[must_use]
    pub fn drop_loops(mut self, drop: bool) -> Self {
        self.rules.drop_loops = drop;
        self
    }

    /// Takes the absolute value of every entry, as is done before a matrix is balanced.
    #[must_use]
    pub fn absolute(mut self, absolute: bool) -> Self {
        self.rules.absolute = absolute;
        self
    }

    /// For [`read_graph`](Self::read_graph): takes a cell of 0 in a matrix as a pair of that
    /// weight, and not as no pair. In a bipartite matrix that is always so if any cell is negative.
    #[must_use]
    pub fn keep_zeros(mut self, keep: bool) -> Self {
        self.rules.keep_zeros = keep;
        self
    }

    /// Reads a negative demand of up to this size as 0, since solvers leave such noise. Whatever
    /// is set, that holds up to 1e-6, times the largest demand if that is below 1.
    #[must_use]
    pub fn noise(mut self, size: f64) -> Self {
        self.rules.noise = size;
        self
    }

    /// Reads a table that gives each name some values, such as a capacity or a group. Titles and index
    /// columns are left out, and any header is the first row.
    pub fn read_rows(&self, input: impl Read) -> Result<Vec<Vec<String>>, ReadError> {
        let mut options = self.rules.table.clone();
        options.is_lookup = true;
        Ok(Table::from_bytes(&unpack(input)?, &options)?.into_rows()?)
    }

    /// The first two columns of [`read_rows`](Self::read_rows).
    #[deprecated(since = "0.1.3", note = "use `read_rows`")]
    pub fn read_pairs(&self, input: impl Read) -> Result<Vec<(String, String)>, ReadError> {
        let pair = |(row, number): (Vec<String>, usize)| match &row[..] {
            [name, value, ..] if !value.is_empty() => Ok((name.clone(), value.clone())),
            _ => Err(invalid(format!("row {number}"), "expected a node and one value")),
        };
        self.read_rows(input)?.into_iter().zip(1..).map(pair).collect()
    }

    /// Reads a demand.
    pub fn read_demand(&self, input: impl Read) -> Result<Loaded<Demand>, ReadError> {
        self.parse(&unpack(input)?)?.into_demand(&self.rules)
    }

    /// Reads a graph, whose weights may be negative, and the names of its nodes. An empty, missing or
    /// infinite weight forbids its pair.
    pub fn read_graph(&self, input: impl Read) -> Result<Loaded<(Graph, Vec<String>)>, ReadError> {
        let mut reader = self.clone();
        reader.rules.table.has_costs = true;
        reader.parse(&unpack(input)?)?.into_graph(&reader.rules)
    }

    /// Reads every demand of a file: all its instances in order of key, unless one was picked.
    pub fn read_demands(&self, input: impl Read) -> Result<Vec<Loaded<Demand>>, ReadError> {
        let (bytes, options) = (unpack(input)?, &self.rules.table);
        let keys = if options.sheet.is_some() || npz::Archive::open(&bytes).is_some() {
            Vec::new()
        } else if let Some(sheets) = sheet_names(&bytes)? {
            if sheets.len() > 1 { sheets } else { Vec::new() }
        } else {
            let (text, _) = decode(&bytes, options.encoding.as_deref()).unwrap_or_default();
            if let Some(graphs) = graph6::collection(&text, &self.rules) {
                return graphs.map(|graph| graph?.into_demand(&self.rules)).collect();
            }
            json::instance_keys(&text)
        };
        if keys.is_empty() {
            return Ok(vec![self.parse(&bytes)?.into_demand(&self.rules)?]);
        }
        keys.into_iter()
            .map(|key| self.clone().instance(key).parse(&bytes)?.into_demand(&self.rules))
            .collect()
    }

    fn parse(&self, bytes: &[u8]) -> Result<Entries, ReadError> {
        let (rules, options) = (&self.rules, &self.rules.table);
        let entries = if let Some(archive) = npz::Archive::open(bytes) {
            archive.parse(rules)?
        } else if bytes.starts_with(b"PK\x03\x04") {
            Entries {
                id: options.sheet.clone(),
                ..Entries::of_table(Table::from_bytes(bytes, options)?, rules)?
            }
        } else if bytes.starts_with(npy::MAGIC) || self.format == Some(Format::Npy) {
            npy::parse(bytes, rules)?
        } else {
            let (text, note) = decode(bytes, options.encoding.as_deref())?;
            let mut entries = self.parse_text(&text)?;
            entries.notes.extend(note.map(remark));
            entries
        };
        if options.sheet.is_some() && entries.id.is_none() {
            return Err(invalid("the instance", "this file is not a collection of instances"));
        }
        Ok(entries)
    }

    fn parse_text(&self, text: &str) -> Result<Entries, ReadError> {
        let text = matching_tables::unfenced(text);
        if self.format == Some(Format::MatrixMarket) || market::is_announced(text) {
            return market::parse(text, &self.rules);
        }
        let as_graph6 = || graph6::parse(text, &self.rules).filter(|_| self.format.is_none());
        if let Some(entries) = dimacs::parse(text, &self.rules).or_else(as_graph6) {
            return entries;
        }
        match serde_json::from_str(text) {
            Ok(root) => {
                if let Some(entries) = json::parse(&root, &self.rules) {
                    return entries;
                }
            }
            Err(error)
                if self.format == Some(Format::Json)
                    && !text.trim_start().starts_with(['[', '{']) =>
            {
                return Err(invalid("the JSON", error));
            }
            Err(_) => {}
        }
        Entries::of_table(Table::from_text(text, &self.rules.table)?, &self.rules)
    }
}
