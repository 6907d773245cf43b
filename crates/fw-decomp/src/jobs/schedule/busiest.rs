//! A start for large general graphs, where one blossom matching a term would take minutes.
//!
//! Each term is a greedy matching that serves the busiest nodes first. It takes a part of about one
//! in the degree off the largest load, so the terms number the degree times the log of the
//! precision. A greedy matching misses some nodes, so this needs a horizon with time to spare.

use crate::model::{EdgeSet, Link, Mix, Problem};
use crate::peel::greedily;
use crate::search::Interrupt;

/// Brings every edge to within `window` of its demand, unless the horizon runs out.
pub(super) fn peel(problem: &Problem, window: f64, interrupt: Interrupt<'_>) -> Mix {
    let mut left = Vec::from_iter(problem.demand().iter().map(|demand| demand + window));
    let mut horizon = 1.0;
    let terms = greedily(&mut left, interrupt, |left, _| {
        let open = |edge: usize| if left[edge] > 2.0 * window { left[edge] } else { 0.0 };
        let amount = |link: &Link| open(link.edge as usize);
        let loads = problem.loads(open);
        let mut busiest = Vec::from_iter((0..loads.len()).filter(|&node| loads[node] > 0.0));
        busiest.sort_by(|&a, &b| loads[b].total_cmp(&loads[a]));

        // Every node can spend this long on one edge, or wait without becoming the busiest.
        let most = loads[*busiest.first()?];
        let reach = |&node: &usize| {
            problem.stars[node].iter().map(amount).fold(most - loads[node], f64::max)
        };
        let duration = busiest.iter().map(reach).fold(f64::INFINITY, f64::min);

        let (mut is_taken, mut set) = (vec![false; loads.len()], EdgeSet::new());
        for node in busiest {
            let is_usable = |link: &&Link| {
                !is_taken[node] && !is_taken[link.node as usize] && amount(link) >= duration
            };
            let usable = problem.stars[node].iter().filter(is_usable);
            let far_load = |link: &Link| loads[link.node as usize];
            if let Some(link) = usable.max_by(|a, b| far_load(a).total_cmp(&far_load(b))) {
                (is_taken[node], is_taken[link.node as usize]) = (true, true);
                set.push(link.edge);
            }
        }
        set.sort_unstable();
        horizon -= duration;
        (horizon >= 0.0).then_some((set, duration))
    });
    terms.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use matching_core::generate::triangular_grid;

    use super::*;

    #[test]
    fn terms_grow_with_the_log_of_the_precision() {
        let grid = triangular_grid(30, 0.1, 1.0, 0).unwrap().with_horizon(9.0).unwrap();
        let problem = Problem::new(&grid).unwrap();
        for window in [1e-2, 1e-6, 1e-12] {
            let mix = peel(&problem, window, Interrupt::default());
            assert!(mix.misfit(problem.demand()).worst <= 1.001 * window);
            assert!(mix.len() as f64 <= 7.0 * (1.0 / window).ln(), "{} terms", mix.len());
            for set in &mix.sets {
                let used = problem.loads(|edge| i64::from(set.contains(&(edge as u32))));
                assert!(used.iter().all(|&edges| edges <= 1));
            }
        }
    }
}
