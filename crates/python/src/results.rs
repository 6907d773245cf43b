//! Results, which Python reads on demand. Their figures are those of the JSON.

use std::sync::Arc;

use fw_decomp::demand::{Balanced, InputError};
use fw_decomp::io::{CoverFile, ScheduleFile};
use fw_decomp::report::Report;
use pyo3::prelude::*;

use crate::input::Demand;
use crate::timetable::{self, SlotFields};
use crate::words::{named, value_error, worded};

/// One view of a report: a page needs its title.
fn view(report: &Report<'_>, kind: &str, title: &str) -> PyResult<String> {
    let views: [(&str, &dyn Fn() -> String); 5] = [
        ("summary", &|| report.summary()),
        ("notes", &|| Vec::from_iter(report.remarks().iter().map(worded)).join("\n")),
        ("text", &|| report.text()),
        ("timeline", &|| report.timeline()),
        ("page", &|| report.page(title)),
    ];
    Ok(named("the view", kind, &views)?())
}

#[pyclass(frozen, module = "fw_decomp._core")]
pub struct Schedule {
    pub demand: Arc<fw_decomp::Demand>,
    pub balanced: Option<Arc<Balanced>>,
    pub schedule: fw_decomp::Schedule,
}

impl Schedule {
    pub fn timed(demand: &Demand, horizon: f64) -> Result<Arc<fw_decomp::Demand>, InputError> {
        Ok(if horizon == 1.0 {
            Arc::clone(&demand.inner)
        } else {
            Arc::new((*demand.inner).clone().with_horizon(horizon)?)
        })
    }
}

#[pymethods]
impl Schedule {
    #[new]
    fn new(demand: &Demand, json: &str) -> PyResult<Self> {
        let file = ScheduleFile::parse(json.as_bytes()).map_err(value_error)?;
        let timed = Self::timed(demand, file.horizon()).map_err(value_error)?;
        Ok(Self {
            schedule: file.to_schedule(&timed).map_err(value_error)?,
            demand: timed,
            balanced: None,
        })
    }

    fn json(&self) -> String {
        let file = ScheduleFile::new(&self.demand, &self.schedule);
        match &self.balanced {
            Some(balanced) => file.with_factors(balanced).to_json(),
            None => file.to_json(),
        }
    }

    fn view(&self, kind: &str, title: &str) -> PyResult<String> {
        view(&Report::new(&self.demand, &self.schedule).map_err(value_error)?, kind, title)
    }

    fn slots(&self, by_pair: bool) -> PyResult<Vec<SlotFields>> {
        timetable::slots(&self.demand, &self.schedule, by_pair)
    }

    fn served_by(&self, time: f64) -> PyResult<Vec<(usize, usize, f64)>> {
        timetable::served_by(&self.demand, &self.schedule, time)
    }

    /// The index of the term that the seed draws.
    fn draw(&self, seed: u64) -> Option<usize> {
        self.schedule.draw_index(seed)
    }
}

#[pyclass(frozen, module = "fw_decomp._core")]
pub struct Cover {
    pub demand: Arc<fw_decomp::Demand>,
    pub cover: fw_decomp::Cover,
}

#[pymethods]
impl Cover {
    #[new]
    fn new(demand: &Demand, json: &str) -> PyResult<Self> {
        let cover = CoverFile::parse(json.as_bytes()).and_then(|file| file.to_cover(&demand.inner));
        Ok(Self { demand: Arc::clone(&demand.inner), cover: cover.map_err(value_error)? })
    }

    fn json(&self) -> String {
        CoverFile::new(&self.demand, &self.cover).to_json()
    }

    fn view(&self, kind: &str, title: &str) -> PyResult<String> {
        view(&Report::of_cover(&self.demand, &self.cover).map_err(value_error)?, kind, title)
    }

    fn slots(&self, by_pair: bool) -> PyResult<Vec<SlotFields>> {
        timetable::slots(&self.demand, &self.cover, by_pair)
    }

    fn served_by(&self, time: f64) -> PyResult<Vec<(usize, usize, f64)>> {
        timetable::served_by(&self.demand, &self.cover, time)
    }

    /// A controller reads this and the terms for every matrix, so they do not go by way of the JSON.
    fn makespan(&self) -> f64 {
        self.cover.makespan()
    }

    /// The duration, start, switch and edges of each term. They come longest first, unless that
    /// would change the order in which some switch runs them.
    #[expect(clippy::type_complexity, reason = "Python unpacks it")]
    fn terms(&self) -> Vec<(f64, f64, usize, &[(usize, usize)])> {
        let mut terms = Vec::from_iter(
            self.cover
                .terms()
                .iter()
                .map(|term| (term.duration, term.start, term.switch, term.matching.edges())),
        );
        if terms.is_sorted_by(|a, b| a.2 < b.2 || (a.2 == b.2 && a.0 >= b.0)) {
            terms.sort_by(|a, b| b.0.total_cmp(&a.0));
        }
        terms
    }
}
