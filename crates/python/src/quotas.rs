//! Lotteries with quotas.

use fw_decomp::Quotas;
use fw_decomp::io::AllocationsFile;
use fw_decomp::report::AllocationsReport;
use pyo3::prelude::*;

use crate::input::Demand;
use crate::search::{Options, Outcome, Running, exception};
use crate::value_error;
use crate::worker::{Worker, contained};

/// Each node that is in a group, with the group's name.
type Groups = Vec<(usize, String)>;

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

#[pyfunction]
pub fn draw(
    py: Python<'_>,
    demand: &Demand,
    groups: Groups,
    seed: u64,
) -> PyResult<Vec<(usize, usize)>> {
    let quotas = quotas(demand, groups)?;
    Ok(contained(py, || quotas.draw(seed))?.map_err(value_error)?.pairs)
}

#[pyclass(frozen, module = "fw_decomp._core")]
pub struct Allocations {
    quotas: Quotas,
    lottery: fw_decomp::Allocations,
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

    /// It has no notes and no timeline.
    fn view(&self, kind: &str, title: &str) -> PyResult<String> {
        let report = || AllocationsReport::new(&self.quotas, &self.lottery).map_err(value_error);
        Ok(match kind {
            "summary" => self.lottery.to_string(),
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
