//! From arrays and files to demands.

use std::sync::Arc;

use fw_decomp::demand::{Balanced, balance};
use fw_decomp::io::{DecimalMark, Format, Loaded, Reader};
use fw_decomp::plugin::Graph;
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use crate::words::{named, read_error, value_error, worded};
use crate::worker::contained;

type Edges = Vec<(usize, usize, f64)>;
/// The names, the rows, the edges and the scale.
type State = (Vec<String>, Option<usize>, Edges, Option<u64>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    bipartite: bool,
    weight: Option<String>,
    node_columns: Option<(String, String)>,
    label_column: Option<String>,
    ignore_columns: Vec<String>,
    ignore_rows: Vec<String>,
    sum_repeats: bool,
    drop_loops: bool,
    balance: bool,
    instance: Option<String>,
    format: Option<String>,
    header: Option<bool>,
    decimal: Option<String>,
    encoding: Option<String>,
    keep_zeros: bool,
    /// A cell that is this far below 0 is 0.
    noise: f64,
}

impl Reading {
    pub fn reader(&self) -> PyResult<Reader> {
        let mut reader =
            Reader::new().bipartite(self.bipartite || self.balance).absolute(self.balance);
        reader = reader.sum_repeats(self.sum_repeats).drop_loops(self.drop_loops);
        reader = reader.keep_zeros(self.keep_zeros).noise(self.noise);
        if let Some(name) = &self.format {
            let formats = [
                ("edges", Format::EdgeList),
                ("matrix", Format::Matrix),
                ("mtx", Format::MatrixMarket),
                ("npy", Format::Npy),
                ("json", Format::Json),
            ];
            reader = reader.format(named("format", name, &formats)?);
        }
        if let Some(name) = &self.decimal {
            reader = reader.decimal(named(
                "decimal",
                name,
                &[("point", DecimalMark::Point), ("comma", DecimalMark::Comma)],
            )?);
        }
        if let Some((source, target)) = &self.node_columns {
            reader = reader.node_columns(source, target);
        }
        if let Some(column) = &self.weight {
            reader = reader.weight_column(column);
        }
        if let Some(column) = &self.label_column {
            reader = reader.label_column(column);
        }
        if let Some(has_header) = self.header {
            reader = reader.header(has_header);
        }
        if let Some(label) = &self.encoding {
            reader = reader.encoding(label);
        }
        if let Some(key) = &self.instance {
            reader = reader.instance(key);
        }
        Ok(reader.ignore_columns(&self.ignore_columns).ignore_rows(&self.ignore_rows))
    }
}

#[derive(FromPyObject)]
pub enum Matrix<'py> {
    Double(PyReadonlyArray2<'py, f64>),
    Single(PyReadonlyArray2<'py, f32>),
}

impl Matrix<'_> {
    /// The number of rows, and the entries as edges from rows to columns.
    fn graph(&self) -> PyResult<(usize, Graph)> {
        let (mut edges, (rows, columns));
        match self {
            Self::Double(array) => {
                let array = array.as_array();
                ((rows, columns), edges) =
                    (array.dim(), Edges::with_capacity(array.len().min(1 << 16)));
                for (row, values) in array.rows().into_iter().enumerate() {
                    edges.extend(
                        values
                            .iter()
                            .enumerate()
                            .filter(|cell| *cell.1 != 0.0)
                            .map(|(column, &value)| (row, rows + column, value)),
                    );
                }
            }
            Self::Single(array) => {
                let array = array.as_array();
                (rows, columns) = array.dim();
                // By way of the shortest decimal, as in a file, so that a float32 0.1 is 0.1.
                let edge = |((row, column), value): ((usize, usize), &f32)| {
                    (row, rows + column, value.to_string().parse().unwrap_or(f64::NAN))
                };
                edges = array.indexed_iter().filter(|cell| *cell.1 != 0.0).map(edge).collect();
            }
        }
        Ok((rows, Graph::from_edges(rows + columns, edges).map_err(value_error)?))
    }
}

/// A demand in its own units, before any horizon.
#[pyclass(frozen, module = "fw_decomp._core")]
pub struct Demand {
    pub inner: Arc<fw_decomp::Demand>,
    pub balanced: Option<Arc<Balanced>>,
}

impl From<fw_decomp::Demand> for Demand {
    fn from(demand: fw_decomp::Demand) -> Self {
        Self { inner: Arc::new(demand), balanced: None }
    }
}

#[pymethods]
impl Demand {
    #[new]
    pub fn new(
        names: Vec<String>,
        rows: Option<usize>,
        edges: Edges,
        scale: Option<u64>,
    ) -> PyResult<Self> {
        let build = || {
            let demand = fw_decomp::Demand::from_edges(names.len(), edges)?.with_names(names)?;
            let demand = rows.into_iter().try_fold(demand, fw_decomp::Demand::with_rows)?;
            scale.into_iter().try_fold(demand, fw_decomp::Demand::with_scale)
        };
        build().map(Self::from).map_err(value_error)
    }

    fn __getnewargs__(&self) -> State {
        (
            self.names(),
            self.rows(),
            self.inner.graph().weighted_edges().collect(),
            self.inner.ticks().map(|ticks| ticks.scale()),
        )
    }

    /// The demand of a clean matrix of rows and columns.
    #[staticmethod]
    fn of_matrix(matrix: Matrix<'_>) -> PyResult<Self> {
        let (rows, graph) = matrix.graph()?;
        fw_decomp::Demand::try_from(graph)
            .and_then(|demand| demand.with_rows(rows))
            .map(Self::from)
            .map_err(value_error)
    }

    /// The demand in the bytes of a file, the notes on reading it, and what was read.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        content: &[u8],
        reading: Reading,
    ) -> PyResult<(Self, Vec<String>, String)> {
        let reader = reading.reader()?;
        contained(py, || {
            let Loaded { value, remarks, summary, .. } =
                reader.read_demand(content).map_err(read_error)?;
            let notes = remarks.iter().map(worded).collect();
            if !reading.balance {
                return Ok((value.into(), notes, summary));
            }
            let balanced = balance(&value).map_err(value_error)?;
            Ok((
                Self {
                    inner: Arc::new(balanced.demand.clone()),
                    balanced: Some(Arc::new(balanced)),
                },
                notes,
                summary,
            ))
        })?
    }

    #[getter]
    fn names(&self) -> Vec<String> {
        (0..self.inner.node_count()).map(|node| self.inner.name(node).into_owned()).collect()
    }

    #[getter]
    fn rows(&self) -> Option<usize> {
        self.inner.sides().map(|sides| sides.0)
    }

    #[getter]
    fn edges(&self) -> Vec<(usize, usize)> {
        self.inner.graph().edges().to_vec()
    }

    #[getter]
    fn amounts(&self) -> Vec<f64> {
        self.inner.graph().weights().to_vec()
    }

    #[getter]
    fn factors(&self) -> Option<(Vec<f64>, Vec<f64>)> {
        self.balanced
            .as_ref()
            .map(|balanced| (balanced.row_factors.clone(), balanced.column_factors.clone()))
    }
}
