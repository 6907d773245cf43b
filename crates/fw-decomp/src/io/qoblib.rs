//! Exports for QOBLIB, the quantum optimisation benchmark library.

use std::time::Duration;

use serde_json::json;

use crate::model::rounding::MARGIN;
use crate::result::words::{is_mock, sampled_on};
use crate::{Birkhoff, Demand, Error, Schedule};

/// The solution JSON of QOBLIB's minimum Birkhoff decomposition problem, for one instance.
///
/// # Errors
/// Unless the schedule is an exact decomposition of a doubly stochastic matrix.
pub fn qoblib_solution(id: &str, demand: &Demand, schedule: &Schedule) -> Result<String, Error> {
    let birkhoff = Birkhoff::new(demand, schedule.clone())?;
    let n = demand.node_count() / 2;
    let weights: Vec<u64> = schedule.terms().iter().filter_map(|term| term.ticks()).collect();
    let perfect = schedule.terms().iter().all(|term| term.matching().len() == n);
    let scale = schedule.scale().filter(|&scale| scale == weights.iter().sum::<u64>());
    let Some(scale) = scale.filter(|_| perfect && schedule.max_edge_error() == 0.0) else {
        return Err(Error::Conflict(crate::error::text::NOT_EXACT));
    };
    let mut matrix = vec![0; n * n];
    for (permutation, weight) in birkhoff.permutations().iter().zip(&weights) {
        for (row, column) in permutation.iter().enumerate() {
            matrix[row * n + column] += weight;
        }
    }
    let columns: Vec<usize> =
        birkhoff.permutations().iter().flatten().map(|column| column + 1).collect();
    // QOBLIB keys a solution by the instance number that ends its id, as in B4_16_1.
    let number = id.rsplit('_').next().and_then(|number| number.parse::<u32>().ok()).unwrap_or(1);
    Ok(super::to_json(&json!({ format!("{number:03}"): {
        "id": id, "n": n, "k": weights.len(), "scale": scale, "optimal": schedule.is_optimal(),
        "scaled_doubly_stochastic_matrix": matrix, "weights": weights, "permutations": columns,
    }})))
}

/// The facts about one run that QOBLIB's submission table asks for and a schedule does not hold.
/// What is left empty is written as `N/A`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Submission {
    /// The instance's identifier.
    pub problem: String,
    /// Who submits it.
    pub submitter: String,
    /// Where they work.
    pub affiliation: String,
    /// The quantum device that gave the samples, if the schedule's rounds do not name it.
    pub device: Option<String>,
    /// The day of the run.
    pub date: String,
    /// The method and its settings.
    pub workflow: String,
    /// The machine.
    pub hardware: String,
    /// The time from start to end.
    pub total_time: Duration,
    /// The processor time, over all cores.
    pub cpu_time: Option<Duration>,
    /// The time charged on a quantum computer.
    pub qpu_time: Option<Duration>,
    /// Whether the run's QAOA, if it had any, kept to matchings by its mixer and not by a penalty.
    pub has_constrained_mixer: bool,
}

/// The size of what was optimised.
struct Model {
    approach: String,
    binaries: usize,
    integers: usize,
    reals: usize,
    coefficients: usize,
    range: String,
}

impl Submission {
    fn model(&self, demand: &Demand, schedule: &Schedule) -> Result<Model, Error> {
        let (edges, terms) = (demand.graph().edge_count(), schedule.len());
        let Some(layers) =
            schedule.rounds().first().map(|round| round.angles.len()).filter(|&layers| layers > 0)
        else {
            let (integers, reals) = if schedule.target().exact { (terms, 0) } else { (0, terms) };
            let (approach, range) = (
                "Weighted matchings, searched directly".into(),
                format!("[0, {}]", schedule.scale().unwrap_or(1)),
            );
            return Ok(Model {
                approach,
                binaries: terms * edges,
                integers,
                reals,
                coefficients: edges,
                range,
            });
        };
        let (problem, couplings) = match self.has_constrained_mixer {
            true => ("maximum-weight matching, with a mixer that keeps to matchings", 0),
            false => (
                "the QUBO of maximum-weight matching",
                matching_core::Qubo::new(demand.graph()).conflicts()?.len(),
            ),
        };
        let (depth, rounds) = (
            crate::result::words::count(layers, "layer"),
            crate::result::words::count(schedule.rounds().len(), "round"),
        );
        let approach = format!(
            "Frank-Wolfe with matchings from QAOA on {problem}: a qubit for each edge, {depth}, {rounds}"
        );
        Ok(Model {
            approach,
            binaries: edges,
            integers: 0,
            reals: 0,
            coefficients: edges + couplings,
            range: "[-1, 1]".into(),
        })
    }

    /// Whether QOBLIB counts the run as feasible. Its Birkhoff problem, of a doubly stochastic matrix,
    /// accepts only exact solutions.
    pub fn is_feasible(demand: &Demand, schedule: &Schedule) -> bool {
        let is_square = demand.sides().is_some_and(|(rows, columns)| rows == columns);
        let mut loads = vec![0.0; demand.node_count()];
        for (u, v, share) in demand.graph().weighted_edges() {
            loads[u] += share;
            loads[v] += share;
        }
        let is_level = loads.iter().all(|load| (load - loads[0]).abs() <= MARGIN * load);
        let is_exact = schedule.scale().is_some() && schedule.max_edge_error() == 0.0;
        is_exact || !((is_square && is_level) || schedule.target().exact)
    }

    /// The header and one row. For a run with QAOA, the model is that of one round: a binary per
    /// edge. Otherwise it is counted at the schedule's length: a binary per edge and term, and a
    /// weight per term.
    pub fn to_csv(&self, demand: &Demand, schedule: &Schedule) -> Result<String, Error> {
        let target = schedule.target();
        let is_feasible = Self::is_feasible(demand, schedule);
        let met = u8::from(is_feasible && target.is_met_by(schedule)?).to_string();
        let rounds = schedule.rounds();
        let device = rounds.iter().rev().find_map(|round| round.device.as_deref());
        let device = device.or(self.device.as_deref().filter(|_| !rounds.is_empty()));
        let paradigm = match device {
            Some(device) if is_mock(device) => "Classical",
            _ if device.is_some() || self.qpu_time.is_some() => "Quantum Hardware",
            _ if rounds.iter().any(|round| !round.angles.is_empty()) => "Quantum Simulator",
            _ => "Classical",
        };
        let on_device = device.map_or(String::new(), |device| format!("; {}", sampled_on(device)));
        let Model { approach, binaries, integers, reals, coefficients, range } =
            self.model(demand, schedule)?;
        let seconds = |time: Option<Duration>| {
            time.map_or(String::new(), |t| format!("{:.3}", t.as_secs_f64()))
        };
        let threshold = target.tolerance.or(target.max_edge_error).or(target.exact.then_some(0.0));
        let remarks = format!(
            "error {:e}, status {}, seed {}{on_device}",
            schedule.error(),
            schedule.status().name(),
            schedule.seed()
        );
        let cells: [(&str, String); 30] = [
            ("Problem", self.problem.clone()),
            ("Submitter", self.submitter.clone()),
            ("Affiliation", self.affiliation.clone()),
            ("Date", self.date.clone()),
            ("Reference", format!("fw-decomp {}", env!("CARGO_PKG_VERSION"))),
            ("Best Objective Value", schedule.len().to_string()),
            (
                "Optimality Bound",
                schedule.lower_bound().map_or(String::new(), |bound| bound.to_string()),
            ),
            ("Modeling Approach", approach),
            ("# Decision Variables", (binaries + integers + reals).to_string()),
            ("# Binary Variables", binaries.to_string()),
            ("# Integer Variables", integers.to_string()),
            ("# Continuous Variables", reals.to_string()),
            ("# Non-Zero Coefficients", coefficients.to_string()),
            ("Coefficients Type", if target.exact { "integer" } else { "continuous" }.into()),
            ("Coefficients Range", range),
            ("Workflow", self.workflow.clone()),
            ("Algorithm Type", "Stochastic".into()),
            ("Paradigm", paradigm.into()),
            ("# Runs", "1".into()),
            ("# Feasible Runs", u8::from(is_feasible).to_string()),
            ("# Successful Runs", met),
            ("Success Threshold", threshold.map_or(String::new(), |limit| format!("{limit:?}"))),
            ("Hardware Specifications", self.hardware.clone() + &on_device),
            ("Total Runtime", seconds(Some(self.total_time))),
            // When the best schedule was first found is not recorded.
            ("Time to Solution", String::new()),
            ("CPU Runtime", seconds(self.cpu_time)),
            ("GPU Runtime", String::new()),
            ("QPU Runtime", seconds(self.qpu_time)),
            ("Other HW Runtime", String::new()),
            ("Remarks", remarks),
        ];
        let values =
            cells.each_ref().map(|(_, value)| if value.is_empty() { "N/A" } else { value });
        Ok(super::csv_text([cells.each_ref().map(|cell| cell.0), values]))
    }
}
