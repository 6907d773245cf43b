//! Single matchings and assignments.

use std::borrow::Cow;
use std::cell::RefCell;

use fw_decomp::io::Loaded;
use fw_decomp::{Graph, InputError};
use matching_core::{Aim, Assigner};
use numpy::{PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::input::{Demand, Reading};
use crate::value_error;
use crate::worker::contained;

/// Up to so many cells, an assignment is over sooner than the GIL could change hands.
const BRIEF_CELLS: usize = 4096;

thread_local! {
    /// Keeps its buffers from one brief call to the next.
    static BRIEF: RefCell<Assigner> = RefCell::new(Assigner::new());
}

type Pairs = Vec<(usize, usize)>;
type Indices<'py> = Bound<'py, PyArray1<isize>>;

fn aim(minimize: bool, largest: bool) -> Aim {
    match (minimize, largest) {
        (true, _) => Aim::LightestOfLargest,
        (_, true) => Aim::HeaviestOfLargest,
        _ => Aim::Heaviest,
    }
}

/// The rows and the columns of the best pairs of a dense matrix, which is read where it lies.
#[pyfunction]
pub fn assign<'py>(
    py: Python<'py>,
    matrix: PyReadonlyArray2<'py, f64>,
    minimize: bool,
    largest: bool,
) -> PyResult<(Indices<'py>, Indices<'py>)> {
    let view = matrix.as_array();
    let cells = view.as_slice().map_or_else(|| view.iter().copied().collect(), Cow::Borrowed);
    let columns = matrix.shape()[1];
    let solve = |assigner: &mut Assigner| {
        let best = assigner.dense(&cells, columns, aim(minimize, largest))?;
        Ok::<_, InputError>(best.pairs().map(|(u, v)| (u as isize, v as isize)).unzip())
    };
    let found = if cells.len() <= BRIEF_CELLS {
        BRIEF.with_borrow_mut(solve)
    } else {
        contained(py, || solve(&mut Assigner::new()))?
    };
    let (rows, columns): (Vec<_>, Vec<_>) = found.map_err(value_error)?;
    Ok((PyArray1::from_slice(py, &rows), PyArray1::from_slice(py, &columns)))
}

/// A graph whose weights may have any sign.
#[pyclass(frozen, module = "fw_decomp._core")]
pub struct Weighted {
    graph: Graph,
    rows: Option<usize>,
}

#[pymethods]
impl Weighted {
    /// The graph in the bytes of a file, an empty demand that names its nodes, the notes, and what
    /// was read.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        content: &[u8],
        reading: Reading,
    ) -> PyResult<(Self, Demand, Vec<String>, String)> {
        let reader = reading.reader()?;
        let Loaded { value: (graph, names), rows, notes, summary, .. } =
            contained(py, || reader.read_graph(content))?.map_err(value_error)?;
        Ok((Self { graph, rows }, Demand::new(names, rows, Vec::new(), None)?, notes, summary))
    }

    /// The best pairs, when each node may take so many partners.
    fn best(
        &self,
        py: Python<'_>,
        minimize: bool,
        largest: bool,
        capacities: Option<Vec<usize>>,
    ) -> PyResult<Pairs> {
        let aim = aim(minimize, largest);
        contained(py, || match capacities {
            Some(capacities) => self.graph.best_pairs(&capacities, aim).map_err(value_error),
            None => Ok(self.graph.best_matching(aim).edges().to_vec()),
        })?
    }

    /// Up to `count` different matchings, from the best down.
    fn ranked(
        &self,
        py: Python<'_>,
        minimize: bool,
        largest: bool,
        count: usize,
    ) -> PyResult<Vec<Pairs>> {
        contained(py, || {
            let best = self.graph.best_matchings(aim(minimize, largest)).take(count);
            best.map(|matching| matching.edges().to_vec()).collect()
        })
    }

    /// The assignment whose lightest pair is heaviest, if there is any.
    fn widest(&self, py: Python<'_>) -> PyResult<Option<Pairs>> {
        let rows = self.rows.ok_or(InputError::NotRowsAndColumns).map_err(value_error)?;
        let found = contained(py, || self.graph.widest_matching(rows))?.map_err(value_error)?;
        Ok(found.map(|matching| matching.edges().to_vec()))
    }
}
