//! The model: a weight and an on-off variable for each matching.

use std::time::Duration;

use good_lp::solvers::SolutionStatus;
use good_lp::{
    Expression, ProblemVariables, ResolutionError, Solution, SolverModel, highs, variable,
};

use crate::BoxError;
use crate::model::{EdgeSet, Mix};

pub(super) struct Outcome {
    pub mix: Option<Mix>,
    /// Whether the search finished, so that `mix` is the shortest or there is none.
    pub certain: bool,
}

/// The fewest of `sets`, and at most `most`, that serve each edge to within `reach`.
pub(super) fn solve(
    demand: &[f64],
    sets: &[EdgeSet],
    reach: f64,
    most: usize,
    time_limit: Duration,
) -> Result<Outcome, BoxError> {
    if demand.iter().all(|&amount| amount <= reach) || sets.is_empty() {
        let mix = demand.iter().all(|&amount| amount <= reach).then(Mix::default);
        return Ok(Outcome { mix, certain: true });
    }
    // HiGHS has absolute tolerances, so work in thousandths of the largest demand.
    let unit = demand.iter().fold(0.0, |largest, &amount| amount.max(largest)) / 1000.0;
    let mut variables = ProblemVariables::new();
    let weights = variables.add_vector(variable().min(0), sets.len());
    let used = variables.add_vector(variable().binary(), sets.len());
    let count: Expression = used.iter().sum();
    let mut model = (variables.minimise(&count).using(highs))
        .set_time_limit(time_limit.as_secs_f64())
        .set_option("mip_feasibility_tolerance", 1e-9);
    model.add_constraint(count.leq(most as f64));
    model.add_constraint(weights.iter().sum::<Expression>().leq(1.0 / unit));
    let mut service = vec![(Expression::default(), Expression::default()); demand.len()];
    for ((set, &weight), &used) in sets.iter().zip(&weights).zip(&used) {
        let longest = set.iter().map(|&edge| demand[edge as usize] + reach).fold(1.0, f64::min);
        model.add_constraint((weight - longest / unit * used).leq(0));
        for &edge in set {
            service[edge as usize].0 += weight;
            service[edge as usize].1 += used;
        }
    }
    for ((served, terms), &amount) in service.into_iter().zip(demand) {
        model.add_constraint(served.clone().geq((amount - reach) / unit));
        model.add_constraint(served.leq((amount + reach) / unit));
        model.add_constraint(terms.geq(f64::from(amount > reach)));
    }
    match model.solve() {
        Ok(solution) => {
            let terms = sets
                .iter()
                .zip(&weights)
                .zip(&used)
                .filter(|(_, used)| solution.value(**used) > 0.5);
            let mix: Mix = terms
                .map(|((set, &weight), _)| (set.clone(), solution.value(weight) * unit))
                .collect();
            // When time runs out with nothing found, the values are not a solution.
            let real = mix.residual(demand).iter().all(|left| left.abs() <= reach + 1e-4 * unit);
            let certain = real && matches!(solution.status(), SolutionStatus::Optimal);
            Ok(Outcome { mix: real.then_some(mix), certain })
        }
        Err(ResolutionError::Infeasible) => Ok(Outcome { mix: None, certain: true }),
        Err(ResolutionError::Other("NoSolutionFound")) => Ok(Outcome { mix: None, certain: false }),
        Err(error) => Err(error.into()),
    }
}
