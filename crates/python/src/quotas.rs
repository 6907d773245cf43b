//! Lotteries with quotas.

use fw_decomp::io::AllocationsFile;
use fw_decomp::lottery::{self, Quotas};
use fw_decomp::report::AllocationsReport;
use pyo3::prelude::*;

use crate::input::Demand;
use crate::search::{Options, Outcome, Running, exception};
use crate::words::{value_error, worded};
use crate::worker::{Worker, contained};

/// Each node that is in a group, with the group's name.
type Groups = Vec<(usize, String)>;
type Pairs = Vec<(usize, usize)>;

fn quotas(demand: &Demand, groups: Groups) -> PyResult<Quotas> {
    Quotas::new(&demand.inner).and_then(|quotas| quotas.with_groups(groups)).map_err(value_error)
}

#[pyfunction]
pub fn allocate(
    py: Python<'_>,
    demand: &Demand,
    groups: Groups,
    options: Options,
    running: Running,
) -> Outcome<Allocations> {
    let (quotas, worker, threads) = (quotas(demand, groups)?, Worker::new(), running.threads);
    let mut decomposer = options.decomposer(running, &worker.caller)?;
    let (found, raised) = worker.run(py, threads, || decomposer.allocate(&quotas))?;
    let lottery = found.map_err(value_error)?;
    Ok((Allocations { quotas, lottery }, exception(py, raised)))
}

/// One draw, and any warning about rounded chances.
#[pyfunction]
pub fn draw(
    py: Python<'_>,
    demand: &Demand,
    groups: Groups,
    max_edge_error: f64,
    seed: u64,
) -> PyResult<(Pairs, Option<String>)> {
    let quotas = quotas(demand, groups)?;
    let drawn = contained(py, || quotas.draw_within(max_edge_error, seed))?;
    let (allocation, warning) = drawn.map_err(value_error)?;
    Ok((allocation.pairs, warning.as_ref().map(worded)))
}

#[pyclass(frozen, module = "fw_decomp._core")]
pub struct Allocations {
    quotas: Quotas,
    lottery: lottery::Allocations,
}

#[pymethods]
impl Allocations {
    #[new]
    fn new(demand: &Demand, json: &str) -> PyResult<Self> {
        let found =
            AllocationsFile::parse(json.as_bytes()).and_then(|file| file.verify(&demand.inner));
        found.map(|(quotas, lottery)| Self { quotas, lottery }).map_err(value_error)
    }

    fn json(&self) -> String {
        AllocationsFile::new(&self.quotas, &self.lottery).to_json()
    }

    /// One view of the lottery's report. Unlike a schedule, it has no timeline.
    fn view(&self, kind: &str, title: &str) -> PyResult<String> {
        let report = || AllocationsReport::new(&self.quotas, &self.lottery).map_err(value_error);
        Ok(match kind {
            "summary" => self.lottery.to_string(),
            "notes" => self.quotas.warning(&self.lottery).as_ref().map(worded).unwrap_or_default(),
            "text" => report()?.text(),
            "page" => report()?.page(title),
            _ => String::new(),
        })
    }

    /// The index of the term that the seed draws.
    fn draw(&self, seed: u64) -> usize {
        self.lottery.draw_index(seed)
    }
}
