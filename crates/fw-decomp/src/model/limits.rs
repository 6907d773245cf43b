//! The sizes at which a job does without a step, because it would cost more than it gains.
//!
//! Each job has a construction that serves it at any size. A heuristic that suits only some sizes
//! says so in its own condition, and the matchers choose between a matrix and a list by themselves.

use super::Work;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    /// Above this many edges the searches no longer run from the cache, and take fewer, longer tries.
    pub cached_edges: usize,
    /// Up to this many nodes, a table gives the edge between any two.
    pub tabled_nodes: usize,
    /// Up to this many terms, all the weights of a schedule are re-fitted by least squares, which
    /// annealing needs. At that length, a search could hardly afford one attempt anyway.
    pub refitted_terms: usize,
    /// Up to this many terms, the durations of a cover are fitted by a linear program.
    pub fitted_terms: usize,
    /// Annealing a cover takes a table of nodes by terms. This keeps it within some hundred megabytes.
    pub annealed_seats: usize,
    /// Up to this many edges, a heaviest matching for each term is quicker than the peeler's repairs,
    /// and gives a cover that is about 2% shorter.
    pub priced_edges: usize,
    /// Once a job has an answer, its start leaves to the search any construction that costs more.
    pub start_work: Work,
}

impl Limits {
    pub const USUAL: Self = Self {
        cached_edges: 2000,
        tabled_nodes: 256,
        refitted_terms: 1500,
        fitted_terms: 600,
        annealed_seats: 20_000_000,
        priced_edges: 600,
        start_work: 1e9,
    };

    #[cfg(not(test))]
    pub fn current() -> Self {
        Self::USUAL
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use matching_core::generate::{Topology, mixture, standard_workload};

    use super::Limits;
    use crate::{Coverer, Decomposer, Demand, Status};

    thread_local! {
        static CURRENT: Cell<Limits> = const { Cell::new(Limits::USUAL) };
    }

    impl Limits {
        pub fn current() -> Self {
            CURRENT.get()
        }
    }

    /// The length of a schedule, and the makespans with a delay, with none, and at effort 0.
    fn costs(demand: &Demand) -> [f64; 4] {
        let schedule = Decomposer::new().run(demand).unwrap();
        assert_eq!(schedule.status(), Status::Converged);
        let makespan = |delay: f64| {
            let cover = Coverer::new().delay(delay * demand.horizon()).run(demand).unwrap();
            assert!(cover.is_complete());
            cover.makespan()
        };
        let mut controller = Coverer::new().delay(0.01 * demand.horizon()).effort(0.0);
        let first = controller.run(demand).unwrap().makespan();
        [schedule.len() as f64, makespan(0.01), makespan(0.0), first]
    }

    #[test]
    fn no_limit_is_a_cliff() {
        let usual = Limits::USUAL;
        let crossed = [
            Limits { cached_edges: 0, ..usual },
            Limits { tabled_nodes: 0, ..usual },
            Limits { refitted_terms: 0, ..usual },
            Limits { fitted_terms: 0, ..usual },
            Limits { annealed_seats: 0, ..usual },
            Limits { priced_edges: 0, ..usual },
            Limits { start_work: 0.0, ..usual },
        ];
        let flows = Decomposer::new().fit_horizon(standard_workload(16, 1).unwrap()).unwrap();
        for demand in [flows, mixture(Topology::Complete, 11, 60, 1).unwrap()] {
            CURRENT.set(usual);
            let within = costs(&demand);
            for limits in crossed {
                CURRENT.set(limits);
                let beyond = costs(&demand);
                // Without re-fitting there is no annealing, which gains most on a demand this small.
                let longest = within[0] * if limits.refitted_terms == 0 { 2.0 } else { 1.1 };
                assert!(beyond[0] <= longest, "{beyond:?} for {within:?}, by {limits:?}");
                for (beyond, within) in beyond.iter().zip(within).skip(1) {
                    assert!(*beyond <= 1.1 * within, "{beyond} for {within}, by {limits:?}");
                }
            }
        }
    }
}
