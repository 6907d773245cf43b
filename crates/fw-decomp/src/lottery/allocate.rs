//! The routes to a lottery, and the one choice between its two engines.

use crate::error::text;
use crate::jobs::quotas;
use crate::model::{Goal, Problem};
use crate::search::Driver;
use crate::{Allocations, Decomposer, Demand, Error, Method, Network, PairLottery, Quotas, Status};

impl Decomposer {
    /// Finds a lottery that gives each pair its amount as its probability, with few outcomes. With
    /// no target set, each probability is kept to within 1e-6.
    ///
    /// A node's probabilities may sum to any amount, which becomes its quota: every outcome gives it
    /// that many partners, rounded down or up. The [`lottery`](mod@crate::lottery) module has an example.
    ///
    /// # Errors
    /// For a probability above 1, a setting out of range, another method, or a sampler.
    #[doc(alias = "random_assignment", alias = "birkhoff")]
    pub fn make_lottery<A: Clone, B: Clone>(
        &mut self,
        chances: &Network<A, B>,
    ) -> Result<PairLottery<A, B>, Error> {
        let allocations = match chances.sides() {
            Some(_) => self.allocate(&chances.own_quotas()?)?,
            None => self.over_matchings(chances)?,
        };
        Ok(PairLottery { chances: chances.clone(), allocations })
    }

    /// As [`make_lottery`](Self::make_lottery), on numbered nodes: few allocations whose weighted
    /// sum is the matrix. With no target set, each pair gets its probability to within 1e-6.
    ///
    /// Each allocation costs some ten flows in a network with an arc for each pair. Memory is linear
    /// in the pairs, for each allocation.
    ///
    /// # Errors
    /// For a setting out of range, another method, or a sampler.
    pub fn allocate(&mut self, quotas: &Quotas) -> Result<Allocations, Error> {
        // Where no node takes two partners, the schedule's heuristics find fewer outcomes.
        if quotas.are_of_matchings() {
            return self.over_matchings(quotas.chances());
        }
        let (deadline, effort, seed) = (self.deadline(1)?, self.validate()?, self.settings.seed);
        if self.parts.sampler.is_some() || self.settings.method != Method::Auto {
            return Err(Error::Conflict(text::LOTTERY_METHOD));
        }
        let (demand, target) = (quotas.chances(), self.settings.target.or_allocating());
        let (problem, network, goal) =
            (Problem::new(demand)?, quotas.network(), target.goal(demand));
        let bound = (!goal.least_error).then(|| quotas::lower_bound(&problem, &network, &goal));
        let driver = Driver::new(&problem, seed, effort, deadline, &self.controls);
        let goal = Goal { lower_bound: bound.unwrap_or(1), ..goal };
        let mix = quotas::solve(
            &driver,
            &network,
            goal,
            demand.ticks().map(|ticks| ticks.scale() as i64),
        );

        // The final check: each term against each quota, and the mix against the target.
        let pairs =
            |set: &[u32]| set.iter().map(|&cell| demand.graph().edges()[cell as usize]).collect();
        let mut lottery =
            Allocations::from_terms(quotas, mix.terms().map(|(set, weight)| (pairs(set), weight)))?;
        let missed = if mix.len() >= goal.length { Status::LengthLimit } else { Status::Stalled };
        let is_met = lottery.meets(quotas, target)?;
        let status =
            if is_met { Status::Converged } else { driver.stop_reason().unwrap_or(missed) };
        lottery.record.end_run(&driver, status, bound);
        lottery.target = target;
        Ok(lottery)
    }

    fn over_matchings(&mut self, chances: &Demand) -> Result<Allocations, Error> {
        let stated = std::mem::replace(&mut self.settings.target.lottery, true);
        let schedule = self.run(chances);
        self.settings.target.lottery = stated;
        Allocations::of_schedule(schedule?)
    }
}
