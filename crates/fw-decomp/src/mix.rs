//! A schedule while it is being worked on.

use crate::problem::EdgeSet;

/// Matchings with weights, as fractions of the horizon.
#[derive(Debug, Clone, Default)]
pub(crate) struct Mix {
    pub sets: Vec<EdgeSet>,
    pub weights: Vec<f64>,
}

/// How far a mix is from the demand.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Misfit {
    /// The sum of the squared residuals of the edges.
    pub squares: f64,
    /// The largest residual in size.
    pub worst: f64,
}

impl Misfit {
    pub fn of(residual: &[f64]) -> Self {
        let (squares, worst) =
            residual.iter().fold((0.0, 0.0), |(sum, worst), r| (sum + r * r, r.abs().max(worst)));
        Self { squares, worst }
    }
}

impl Mix {
    pub fn len(&self) -> usize {
        self.sets.len()
    }

    pub fn push(&mut self, set: EdgeSet, weight: f64) {
        self.sets.push(set);
        self.weights.push(weight);
    }

    pub fn remove(&mut self, term: usize) -> (EdgeSet, f64) {
        (self.sets.remove(term), self.weights.remove(term))
    }

    /// Demand less service, per edge.
    pub fn residual(&self, demand: &[f64]) -> Vec<f64> {
        let mut residual = demand.to_vec();
        for (set, weight) in self.sets.iter().zip(&self.weights) {
            set.iter().for_each(|&edge| residual[edge as usize] -= weight);
        }
        residual
    }

    pub fn misfit(&self, demand: &[f64]) -> Misfit {
        Misfit::of(&self.residual(demand))
    }

    /// The form that is handed to users: no empty, weightless or repeated term, the heaviest
    /// first, and within the horizon.
    pub fn tidied(&self) -> Self {
        let terms = self.sets.iter().zip(self.weights.iter().copied());
        let mut terms: Vec<_> =
            terms.filter(|(set, weight)| *weight > 0.0 && !set.is_empty()).collect();
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            kept.1 += if same { later.1 } else { 0.0 };
            same
        });
        terms.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (sets, mut weights): (_, Vec<f64>) =
            terms.into_iter().map(|(s, w)| (s.clone(), w)).unzip();
        loop {
            let total: f64 = weights.iter().sum();
            if total <= 1.0 {
                return Self { sets, weights };
            }
            weights
                .iter_mut()
                .for_each(|weight| *weight = (*weight / total).min(weight.next_down()));
        }
    }
}

impl FromIterator<(EdgeSet, f64)> for Mix {
    fn from_iter<I: IntoIterator<Item = (EdgeSet, f64)>>(terms: I) -> Self {
        let (sets, weights) = terms.into_iter().unzip();
        Self { sets, weights }
    }
}
