//! What a caller can change to get a better answer, as data.

/// A setting that would settle a doubt or mend a shortfall. A program puts it in its own words,
/// such as the name of a flag or of a keyword.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Hint {
    /// Use the shortest horizon in which the demand fits.
    ShortestHorizon,
    /// Limit the share of the demand that may go unserved.
    MaxUnserved,
    /// Allow each pair this much error.
    MaxEdgeError(f64),
    /// Let a node take several partners in one draw.
    Quotas,
    /// State a file's format.
    Format,
    /// State whether a table has a header.
    Header,
    /// Name the two columns of nodes.
    NodeColumns,
    /// Name the column of weights.
    WeightColumn,
    /// Name the column of row labels.
    LabelColumn,
    /// Leave a column out.
    IgnoreColumns,
    /// Leave a row out.
    IgnoreRows,
    /// Read rows and columns as different nodes.
    Bipartite,
    /// Add up a pair that is listed more than once.
    SumRepeats,
    /// Leave out what a node sends to itself.
    DropLoops,
    /// Read a cell of 0 as a weight.
    KeepZeros,
    /// State the decimal mark.
    Decimal,
    /// State the text's encoding.
    Encoding,
    /// Pick an instance or a sheet.
    Instance,
}

/// A remark on an input or a result.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Note {
    /// The remark, which names no setting.
    pub text: String,
    /// Whether the answer may be other than the caller meant.
    pub is_warning: bool,
    /// What the caller can do about it: any one of these.
    pub hints: Vec<Hint>,
}

impl Note {
    /// A remark with no hint.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_warning: false, hints: Vec::new() }
    }

    /// A warning with no hint.
    pub fn warning(text: impl Into<String>) -> Self {
        Self { is_warning: true, ..Self::new(text) }
    }

    /// Adds a hint.
    #[must_use]
    pub fn with(mut self, hint: Hint) -> Self {
        self.hints.push(hint);
        self
    }
}
