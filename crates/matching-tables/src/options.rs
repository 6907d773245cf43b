//! What a caller can say about a table.

/// How a table is laid out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// One pair on each row: two names and an amount.
    List,
    /// One row and one column for each name.
    Matrix,
}

/// The character between the whole and fractional parts of a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// What is known of a table. The rest is detected. A column is given by its heading, or by its
/// number from 1.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The layout.
    pub layout: Option<Layout>,
    /// Whether rows and columns, or sources and targets, are different things.
    pub has_sides: bool,
    /// Whether amounts are costs. Then 0 is a cost, and an empty, missing or infinite cell forbids its pair.
    pub has_costs: bool,
    /// Whether a list may have a pair more than once.
    pub has_repeats: bool,
    /// Whether the table only gives each name some values, so that two columns are enough.
    pub is_lookup: bool,
    /// Whether the first row, after any title, is a header.
    pub header: Option<bool>,
    /// The decimal mark.
    pub decimal: Option<DecimalMark>,
    /// The encoding of text without a byte-order mark, such as `windows-1251`.
    pub encoding: Option<String>,
    /// The sheet of a workbook that has several.
    pub sheet: Option<String>,
    /// The two columns of names in a list.
    pub name_columns: Option<[String; 2]>,
    /// The column of amounts in a list.
    pub amount_column: Option<String>,
    /// The column of row labels in a matrix.
    pub label_column: Option<String>,
    /// Columns to leave out.
    pub ignored_columns: Vec<String>,
    /// Rows to leave out, each by one of its names, or else by its line number.
    pub ignored_rows: Vec<String>,
}

impl Options {
    /// The layout, if it is stated or follows from the columns that are.
    pub(crate) fn known_layout(&self) -> Option<Layout> {
        let is_list = self.name_columns.is_some() || self.amount_column.is_some();
        let is_matrix = self.label_column.is_some();
        self.layout.or(is_list.then_some(Layout::List)).or(is_matrix.then_some(Layout::Matrix))
    }
}
