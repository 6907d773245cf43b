//! Single matchings and assignments.

use std::borrow::Cow;
use std::cell::RefCell;

use fw_decomp::io::Loaded;
use matching_core::front::{self, aim};
use matching_core::{Assigner, Error as InputError, Graph, Hint};
use numpy::{PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::input::{Demand, Reading};
use crate::words::{read_error, value_error, worded};
use crate::worker::contained;

/// Up to so many cells, an assignment is over sooner than the GIL could change hands.
const BRIEF_CELLS: usize = 4096;

thread_local! {
    /// Keeps its buffers from one brief call to the next.
    static BRIEF: RefCell<Assigner> = RefCell::new(Assigner::new());
}

type Pairs = Vec<(usize, usize)>;
type Indices<'py> = Bound<'py, PyArray1<isize>>;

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
        let Loaded { value: (graph, names), rows, remarks, summary, .. } =
            contained(py, || reader.read_graph(content))?.map_err(read_error)?;
        // In an array, a zero plainly means no pair.
        let notes =
            remarks.iter().filter(|note| note.hints != [Hint::KeepZeros]).map(worded).collect();
        Ok((Self { graph, rows }, Demand::new(names, rows, Vec::new(), None)?, notes, summary))
    }

    /// The best pairs, given the minimum and capacity of each node and of its side. If the
    /// minimums cannot be met, they come with the nodes that compete.
    fn best(
        &self,
        py: Python<'_>,
        minimize: bool,
        largest: bool,
        loads: Option<Vec<[[Option<usize>; 2]; 2]>>,
    ) -> PyResult<(Pairs, Vec<usize>)> {
        let aim = aim(minimize, largest);
        contained(py, || {
            let Some(loads) = loads else {
                return Ok((self.graph.best_matching(aim).edges().to_vec(), Vec::new()));
            };
            let loads = Vec::from_iter(loads.into_iter().map(|[own, side]| front::load(own, side)));
            match self.graph.best_pairs_within(&loads, aim) {
                Ok(pairs) => Ok((pairs, Vec::new())),
                Err(InputError::MinimumNotMet { nodes, best, .. }) => Ok((best, nodes)),
                Err(error) => Err(value_error(error)),
            }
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

    /// The assignment whose lightest pair is heaviest, or whose dearest is cheapest, if there is any.
    fn widest(&self, py: Python<'_>, minimize: bool) -> PyResult<Option<Pairs>> {
        let found = contained(py, || front::bottleneck(&self.graph, self.rows, minimize))?
            .map_err(value_error)?;
        Ok(found.map(|matching| matching.edges().to_vec()))
    }
}
