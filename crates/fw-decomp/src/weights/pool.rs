//! A growing list of matchings, with its Gram matrix.

use super::{ActiveSet, WeightProblem};
use crate::model::{EdgeSet, Mix, Problem, Work, edge_set};
use crate::{Demand, Error, Matching};

/// After so many halvings of a step, next to nothing is left of its gain.
const HALFWAY_STEPS: usize = 4;

#[derive(Debug)]
pub(crate) struct Pool<'a> {
    demand: &'a [f64],
    pub sets: Vec<EdgeSet>,
    /// Each set with one bit per edge, so that an overlap is a population count.
    bits: Vec<Vec<u64>>,
    pub problem: WeightProblem,
}

impl<'a> Pool<'a> {
    pub fn new(demand: &'a [f64]) -> Self {
        Self { demand, sets: Vec::new(), bits: Vec::new(), problem: WeightProblem::default() }
    }

    pub fn of(demand: &'a [f64], mix: &Mix) -> Self {
        let mut pool = Self::new(demand);
        for set in &mix.sets {
            pool.push(set.clone());
        }
        pool
    }

    pub fn of_matchings(demand: &'a Demand, matchings: &[Matching]) -> Result<Self, Error> {
        let mut pool = Self::new(demand.graph().weights());
        for (index, matching) in matchings.iter().enumerate() {
            pool.push(
                edge_set(demand, matching)
                    .map_err(|pair| Error::no_demand(index + 1, demand, pair))?,
            );
        }
        Ok(pool)
    }

    /// What a [`refit`](Self::refit) costs: the overlaps, the factorisation, and judging the result.
    pub fn work(problem: &Problem, terms: usize) -> Work {
        let (edges, nodes) = (problem.edges() as f64, problem.nodes() as f64);
        let fitted = if terms <= problem.limits.refitted_terms { terms as f64 } else { 0.0 };
        fitted * fitted * (edges / 100.0 + fitted / 5.0 + 10.0)
            + 10.0 * (terms as f64 * nodes + edges)
    }

    /// The same matchings with their best weights, tidied.
    pub fn refit(demand: &'a [f64], mix: &Mix) -> Mix {
        let (pool, mut weights) = (Self::of(demand, mix), mix.weights.clone());
        ActiveSet::new().minimise(&pool.problem, &mut weights);
        pool.mix(&weights).tidied()
    }

    /// The same terms in their order, with the weights that are best if to shift the end of a term
    /// from where `anchors` put it counts as an error of `stiffness` times that on each of its edges.
    pub fn refit_near(demand: &'a [f64], mix: &Mix, anchors: &[f64], stiffness: f64) -> Mix {
        let (mut pool, mut weights) = (Self::of(demand, mix), mix.weights.clone());
        // A weight shifts the ends of its own term and of all the later ones.
        let (mut pulls, mut end, mut pull) =
            (vec![0.0; mix.len()], anchors.iter().sum::<f64>(), 0.0);
        let mut toward = 0.0;
        for term in (0..mix.len()).rev() {
            let own = stiffness * mix.sets[term].len() as f64;
            (pull, toward) = (pull + own, toward + own * end);
            pool.problem.linear[term] += toward;
            (pulls[term], end) = (pull, end - anchors[term]);
        }
        for (term, row) in pool.problem.gram.iter_mut().enumerate() {
            for (other, entry) in row.iter_mut().enumerate() {
                *entry += pulls[term.max(other)];
            }
        }
        ActiveSet::new().minimise(&pool.problem, &mut weights);
        Mix { sets: pool.sets, weights }.within_horizon()
    }

    pub fn len(&self) -> usize {
        self.sets.len()
    }

    /// The place of a set, which is added if it is new.
    pub fn insert(&mut self, set: EdgeSet) -> usize {
        self.sets.iter().position(|known| *known == set).unwrap_or_else(|| {
            self.push(set);
            self.len() - 1
        })
    }

    pub fn push(&mut self, set: EdgeSet) {
        let mut bits = vec![0u64; self.demand.len().div_ceil(64)];
        for &edge in &set {
            bits[edge as usize / 64] |= 1 << (edge % 64);
        }
        let shared = |other: &Vec<u64>| {
            other.iter().zip(&bits).map(|(a, b)| (a & b).count_ones()).sum::<u32>()
        };
        let mut row: Vec<f64> = self.bits.iter().map(|other| f64::from(shared(other))).collect();
        for (other, &entry) in self.problem.gram.iter_mut().zip(&row) {
            other.push(entry);
        }
        row.push(set.len() as f64);
        self.problem.gram.push(row);
        self.problem.linear.push(set.iter().map(|&edge| self.demand[edge as usize]).sum());
        self.bits.push(bits);
        self.sets.push(set);
    }

    /// The sets that have positive weight.
    pub fn mix(&self, weights: &[f64]) -> Mix {
        let terms = self.sets.iter().zip(weights).filter(|(_, weight)| **weight > 0.0);
        terms.map(|(set, &weight)| (set.clone(), weight)).collect()
    }
}

/// Offers a lottery's terms with the weights of least error, and then with weights ever nearer to
/// its own, until `offer` says that they meet the target.
pub(crate) fn toward_least_error(
    problem: &Problem,
    lottery: &Mix,
    mut offer: impl FnMut(&Mix) -> bool,
) {
    if !(1..=problem.limits.refitted_terms).contains(&lottery.len()) {
        return;
    }
    let (pool, mut least) = (Pool::of(problem.demand(), lottery), lottery.weights.clone());
    ActiveSet::new().minimise_to_one(&pool.problem, &mut least);
    for _ in 0..HALFWAY_STEPS {
        let mut terms = Vec::from_iter(lottery.sets.iter().cloned().zip(least.iter().copied()));
        terms.retain(|term| term.1 > 0.0);
        terms.sort_by(|a, b| b.1.total_cmp(&a.1));
        if offer(&terms.into_iter().collect()) {
            return;
        }
        for (weight, own) in least.iter_mut().zip(&lottery.weights) {
            *weight = (*weight + own) / 2.0;
        }
    }
}
