//! What is left to schedule.

use matching_core::Blossom;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::feasibility::edges_within;
use crate::problem::{EdgeSet, Problem};
use crate::{Oracle, odd_sets};

#[derive(Debug, Clone)]
pub(crate) struct Remainder {
    /// Per edge, the demand that is not served yet.
    pub amounts: Vec<f64>,
    pub horizon: f64,
    /// How many of these ticks make one tick of the start.
    pub subdivision: u64,
}

impl Remainder {
    pub fn new(amounts: Vec<f64>, horizon: f64) -> Self {
        Self { amounts, horizon, subdivision: 1 }
    }

    pub fn is_finished(&self, window: f64) -> bool {
        self.amounts.iter().all(|&amount| amount <= window)
    }

    /// How often each positive amount occurs.
    fn repeats(&self) -> Vec<usize> {
        let mut values: Vec<f64> =
            self.amounts.iter().copied().filter(|&amount| amount > 0.0).collect();
        values.sort_unstable_by(f64::total_cmp);
        values.chunk_by(|a, b| a == b).map(<[f64]>::len).collect()
    }

    /// Whether enough amounts repeat for that to be a guide. With few edges it is cheap to try.
    pub fn has_repeats(&self) -> bool {
        let repeats = self.repeats();
        let count: usize = repeats.iter().sum();
        count <= 40 || 10 * repeats.len() <= 9 * count
    }

    pub fn most_repeated(&self) -> usize {
        self.repeats().into_iter().max().unwrap_or(0)
    }

    pub fn after(&self, set: &EdgeSet, duration: f64) -> Self {
        let mut next = self.clone();
        set.iter().for_each(|&edge| next.amounts[edge as usize] -= duration);
        next.horizon -= duration;
        next
    }

    /// Per node, the time for which it may stay idle.
    pub fn slack(&self, problem: &Problem) -> Vec<f64> {
        problem
            .loads(|edge| self.amounts[edge])
            .into_iter()
            .map(|load| self.horizon - load)
            .collect()
    }

    /// An odd set that does not fit. The amounts must be whole, and each node must fit.
    pub fn overloaded_set(&self, problem: &Problem) -> Option<Vec<usize>> {
        let amounts: Vec<i64> = self.amounts.iter().map(|&amount| amount as i64).collect();
        odd_sets::overloaded_set(problem, &amounts, self.horizon as i64, 0)
    }

    /// A step that exists whenever the remainder fits, for when no guided one does: a matching on
    /// the smallest face of the polytope that holds the remainder, for as long as it can run.
    /// Ticks are subdivided only if several such matchings all have less than a tick to run.
    pub fn forced_step(
        &self,
        problem: &Problem,
        window: f64,
        seed: u64,
    ) -> Option<(Self, EdgeSet, f64)> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        if window > 0.0 {
            let open =
                self.amounts.iter().map(|&amount| if amount > window { amount } else { 0.0 });
            let set = problem.best_matching(&mut Blossom::new(), Oracle::MaxWeight, open.collect());
            let duration = set.iter().map(|&edge| self.amounts[edge as usize]).reduce(f64::min)?;
            return Some((self.after(&set, duration), set, duration));
        }
        let mut tight_sets = Vec::new();
        let mut fraction = None;
        for _ in 0..8 {
            let (set, ticks, parts) = self.face_step(problem, &mut tight_sets, &mut rng)?;
            if ticks >= parts {
                let duration = (ticks / parts).floor();
                return Some((self.after(&set, duration), set, duration));
            }
            fraction =
                fraction.filter(|&(_, _, fewest)| fewest <= parts).or(Some((set, ticks, parts)));
        }
        let (set, ticks, parts) = fraction?;
        Some((self.subdivided(parts)?.after(&set, ticks), set, ticks))
    }

    fn subdivided(&self, parts: f64) -> Option<Self> {
        (self.horizon * parts < 2f64.powi(53)).then_some(Self {
            amounts: self.amounts.iter().map(|amount| amount * parts).collect(),
            horizon: self.horizon * parts,
            subdivision: self.subdivision.checked_mul(parts as u64)?,
        })
    }

    /// A matching that fills every tight node and odd set, and its longest duration as a fraction.
    fn face_step(
        &self,
        problem: &Problem,
        tight_sets: &mut Vec<Vec<usize>>,
        rng: &mut Xoshiro256PlusPlus,
    ) -> Option<(EdgeSet, f64, f64)> {
        let slack = self.slack(problem);
        loop {
            // No matching exceeds a constraint, so the heaviest one meets all the tight ones.
            let dominant = 2.0 * problem.nodes() as f64;
            let tight_ends =
                |&(u, v): &(usize, usize)| f64::from(slack[u] == 0.0) + f64::from(slack[v] == 0.0);
            let ends = problem.graph.edges().iter();
            let mut gains: Vec<f64> =
                ends.map(|e| dominant * tight_ends(e) + rng.random_range(1.0..2.0)).collect();
            tight_sets
                .iter()
                .flat_map(|set| edges_within(problem, set))
                .for_each(|edge| gains[edge] += dominant);
            gains
                .iter_mut()
                .zip(&self.amounts)
                .for_each(|(gain, &amount)| *gain *= f64::from(amount > 0.0));
            let set = problem.best_matching(&mut Blossom::new(), Oracle::MaxWeight, gains);

            let covered =
                problem.loads(|edge| f64::from(set.binary_search(&(edge as u32)).is_ok()));
            let idle = slack
                .iter()
                .zip(covered)
                .filter(|(_, covered)| *covered == 0.0)
                .map(|(slack, _)| *slack);
            let shortest =
                set.iter().map(|&edge| self.amounts[edge as usize]).chain(idle).reduce(f64::min);
            let (mut ticks, mut parts) = (shortest.filter(|&ticks| ticks > 0.0)?, 1.0);
            while ticks > 0.0 {
                let Some(odd) = self.subdivided(parts)?.after(&set, ticks).overloaded_set(problem)
                else {
                    return Some((set, ticks, parts));
                };
                let lanes = (odd.len() / 2) as i128;
                let inside = edges_within(problem, &odd).map(|edge| self.amounts[edge] as i128);
                ticks = (lanes * self.horizon as i128 - inside.sum::<i128>()) as f64;
                let running =
                    edges_within(problem, &odd).filter(|&e| set.binary_search(&(e as u32)).is_ok());
                parts = (lanes - running.count() as i128) as f64;
                if ticks < 0.0 || tight_sets.contains(&odd) {
                    return None;
                }
                tight_sets.extend((ticks == 0.0).then_some(odd));
            }
        }
    }
}
