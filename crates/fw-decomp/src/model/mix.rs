//! A schedule while it is being worked on.

use super::{EdgeSet, rounding};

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
    /// The sum of the positive residuals. Serving one edge too long makes up for nothing.
    pub lacking: f64,
}

impl Misfit {
    pub fn of(residual: &[f64]) -> Self {
        let mut misfit = Self { squares: 0.0, worst: 0.0, lacking: 0.0 };
        for &left in residual {
            misfit.squares += left * left;
            misfit.worst = misfit.worst.max(left.abs());
            misfit.lacking += left.max(0.0);
        }
        misfit
    }
}

impl Mix {
    /// Terms in ticks, of which `scale` make the horizon.
    pub fn of_ticks(terms: &[(EdgeSet, i64)], scale: f64) -> Self {
        terms.iter().map(|(set, ticks)| (set.clone(), *ticks as f64 / scale)).collect()
    }

    pub fn terms(&self) -> impl Iterator<Item = (&EdgeSet, f64)> {
        self.sets.iter().zip(self.weights.iter().copied())
    }

    /// When each term runs, if the weights are parts of `horizon`.
    pub fn times(&self, horizon: f64) -> Vec<std::ops::Range<f64>> {
        let mut clock = 0.0;
        let time = |weight: &f64| {
            let start = clock;
            clock += weight * horizon;
            start..clock
        };
        self.weights.iter().map(time).collect()
    }

    /// The first terms, up to so many.
    pub fn first(&self, count: usize) -> Self {
        self.terms().take(count).map(|(set, weight)| (set.clone(), weight)).collect()
    }

    /// The same terms, with weights that sum to 1.
    pub fn stretched(self) -> Self {
        let total: f64 = self.weights.iter().sum();
        Self { weights: self.weights.iter().map(|weight| weight / total).collect(), ..self }
    }

    /// Per edge, the time that it gets. Unlike a residual, this keeps a short time beside a huge demand.
    pub fn service(&self, edges: usize) -> Vec<f64> {
        let mut service = vec![0.0; edges];
        for (set, weight) in self.terms() {
            for &edge in set {
                service[edge as usize] += weight;
            }
        }
        service
    }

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
            for &edge in set {
                residual[edge as usize] -= weight;
            }
        }
        residual
    }

    /// How many of the edges are in no term.
    pub fn unseated(&self, edges: usize) -> usize {
        let mut seated = vec![false; edges];
        for &edge in self.sets.iter().flatten() {
            seated[edge as usize] = true;
        }
        seated.iter().filter(|seated| !**seated).count()
    }

    pub fn misfit(&self, demand: &[f64]) -> Misfit {
        Misfit::of(&self.residual(demand))
    }

    /// No empty, weightless or repeated term, and the heaviest first.
    pub fn merged(&self) -> Self {
        let mut order: Vec<usize> = (0..self.len())
            .filter(|&term| self.weights[term] > 0.0 && !self.sets[term].is_empty())
            .collect();
        order.sort_by_key(|&term| &self.sets[term]);
        let mut terms: Vec<(&EdgeSet, f64)> = Vec::new();
        for term in order {
            match terms.last_mut() {
                Some((set, weight)) if **set == self.sets[term] => *weight += self.weights[term],
                _ => terms.push((&self.sets[term], self.weights[term])),
            }
        }
        terms.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        terms.into_iter().map(|(set, weight)| (set.clone(), weight)).collect()
    }

    /// The form that is handed to users: merged, and within the horizon.
    pub fn tidied(&self) -> Self {
        self.merged().within_horizon()
    }

    /// The same terms, shortened alike if their weights sum to more than 1.
    pub fn within_horizon(self) -> Self {
        let mut mix = self;
        loop {
            let total: f64 = mix.weights.iter().sum();
            if total <= 1.0 {
                return mix;
            }
            for weight in &mut mix.weights {
                *weight = (*weight / total).min(rounding::just_below(*weight));
            }
        }
    }
}

impl FromIterator<(EdgeSet, f64)> for Mix {
    fn from_iter<I: IntoIterator<Item = (EdgeSet, f64)>>(terms: I) -> Self {
        let (sets, weights) = terms.into_iter().unzip();
        Self { sets, weights }
    }
}
