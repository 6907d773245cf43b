/// The failure of a plugged-in component. Downcast it to reach the component's own error type.
pub type BoxError = Box<dyn std::error::Error + Send + Sync + 'static>;

/// Input that does not describe a graph, a demand or a matching.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    /// More nodes than [`Graph::MAX_NODES`](crate::Graph::MAX_NODES).
    #[error("{nodes} nodes is more than the limit of {}", crate::Graph::MAX_NODES)]
    TooManyNodes { nodes: usize },
    /// An edge ends at a node that the graph does not have.
    #[error("edge ({u}, {v}) is outside a graph of {nodes} nodes, numbered from 0")]
    NodeOutOfRange { u: usize, v: usize, nodes: usize },
    /// A cell is outside its matrix.
    #[error("cell ({row}, {column}) is outside a matrix of {rows} rows and {columns} columns")]
    CellOutOfRange { row: usize, column: usize, rows: usize, columns: usize },
    /// The task needs rows and columns, and some edge does not join a row to a column.
    #[error("this needs rows and columns, with every pair joining a row to a column")]
    NotRowsAndColumns,
    /// An edge joins a node to itself.
    #[error("edge ({node}, {node}) joins a node to itself")]
    SelfLoop { node: usize },
    /// An edge is given twice, in either direction.
    #[error("edge ({u}, {v}) is given twice")]
    RepeatedEdge { u: usize, v: usize },
    /// A weight is NaN or infinite.
    #[error("edge ({u}, {v}) has weight {weight}; it must be a finite number")]
    NotFinite { u: usize, v: usize, weight: f64 },
    /// A demand is negative, or so large that its square would overflow.
    #[error("edge ({u}, {v}) has demand {weight:?}; it must not be negative or above 1e100")]
    DemandOutOfRange { u: usize, v: usize, weight: f64 },
    /// A matrix that should describe an undirected graph is not symmetric.
    #[error("the matrix is not symmetric: entry ({u}, {v}) is {upper}, ({v}, {u}) is {lower}")]
    Asymmetric { u: usize, v: usize, upper: f64, lower: f64 },
    /// A list has the wrong length.
    #[error("{what} has {found} entries; expected {expected}")]
    WrongLength { what: String, found: usize, expected: usize },
    /// Two edges of a would-be matching meet.
    #[error("node {node} is in two edges of one matching")]
    NotAMatching { node: usize },
    /// Not every node can have its minimum of partners. `nodes` compete for too few, and `best` comes
    /// as close to the minimums as any choice of pairs.
    #[error("the minimum numbers of partners cannot all be met; nodes that compete: {}, the first being node {}", nodes.len(), nodes.first().unwrap_or(&0))]
    #[non_exhaustive]
    MinimumNotMet { nodes: Vec<usize>, best: Vec<(usize, usize)> },
    /// A setting is outside its range.
    #[error("{name} is {value}; it must be {allowed}")]
    Setting { name: &'static str, value: String, allowed: &'static str },
}

impl Error {
    /// Returns [`Error::Setting`] unless `valid`. Components use it to check their own settings.
    #[doc(hidden)]
    pub fn check_setting(
        valid: bool,
        name: &'static str,
        value: impl std::fmt::Debug,
        allowed: &'static str,
    ) -> Result<(), Self> {
        if valid {
            Ok(())
        } else {
            Err(Self::Setting { name, value: format!("{value:?}"), allowed })
        }
    }

    pub(crate) fn check_length(what: &str, found: usize, expected: usize) -> Result<(), Self> {
        if found == expected {
            return Ok(());
        }
        Err(Self::WrongLength { what: what.to_owned(), found, expected })
    }
}
