//! The amounts of service that a list of weights can give one edge.

use crate::model::Mix;

/// A set of terms, one bit each. Searches that use it are skipped above 64 terms.
pub(super) type Terms = u64;

#[derive(Debug, Clone, Copy)]
pub(super) struct Subset {
    pub total: f64,
    pub terms: Terms,
}

/// Sets of terms, in ascending order of their total weight.
#[derive(Debug, Default)]
pub(super) struct Subsets {
    pub list: Vec<Subset>,
    spare: Vec<Subset>,
}

impl Subsets {
    /// Lists every set of at most `size` terms whose total is at most `most`.
    pub fn rebuild(&mut self, weights: &[f64], most: f64, size: u32) {
        self.list.clear();
        self.list.push(Subset { total: 0.0, terms: 0 });
        for (term, weight) in weights.iter().enumerate() {
            std::mem::swap(&mut self.list, &mut self.spare);
            self.list.clear();
            let growing = self.spare.iter().filter(|subset| subset.terms.count_ones() < size);
            let with = growing.map(|subset| Subset {
                total: subset.total + weight,
                terms: subset.terms | 1 << term,
            });
            let mut with = with.take_while(|subset| subset.total <= most).peekable();
            for &without in &self.spare {
                self.list.extend(std::iter::from_fn(|| {
                    with.next_if(|subset| subset.total < without.total)
                }));
                self.list.push(without);
            }
            self.list.extend(with);
        }
    }

    /// The place of the first set whose total is at least `amount`.
    pub fn place_of(&self, amount: f64) -> usize {
        self.list.partition_point(|subset| subset.total < amount)
    }
}

pub(super) fn members(terms: Terms) -> impl Iterator<Item = usize> + Clone {
    let non_empty = |terms: Terms| (terms != 0).then_some(terms);
    let rests =
        std::iter::successors(non_empty(terms), move |&terms| non_empty(terms & (terms - 1)));
    rests.map(|terms| terms.trailing_zeros() as usize)
}

/// The mix in which each edge is served by its set of terms.
pub(super) fn to_mix(weights: &[f64], chosen: &[Terms]) -> Mix {
    let mut sets = vec![Vec::new(); weights.len()];
    for (edge, &terms) in chosen.iter().enumerate() {
        for term in members(terms) {
            sets[term].push(edge as u32);
        }
    }
    Mix { sets, weights: weights.to_vec() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_the_small_sets_in_order() {
        let mut subsets = Subsets::default();
        subsets.rebuild(&[4.0, 1.0, 2.0], 5.0, 2);
        let listed: Vec<_> =
            subsets.list.iter().map(|subset| (subset.total, subset.terms)).collect();
        assert_eq!(listed, [(0.0, 0), (1.0, 2), (2.0, 4), (3.0, 6), (4.0, 1), (5.0, 3)]);
    }
}
