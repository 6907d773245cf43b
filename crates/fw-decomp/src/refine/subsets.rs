//! The amounts of service that a list of weights can give one edge.

use crate::mix::Mix;

/// A set of terms, one bit each. Searches that use it are skipped above 64 terms.
pub(super) type Terms = u64;

/// Sets of terms with their total weight, in ascending order of that.
#[derive(Debug, Default)]
pub(super) struct Subsets {
    pub list: Vec<(f64, Terms)>,
    spare: Vec<(f64, Terms)>,
}

impl Subsets {
    /// Lists every set of at most `size` terms whose total is at most `most`.
    pub fn rebuild(&mut self, weights: &[f64], most: f64, size: u32) {
        self.list.clear();
        self.list.push((0.0, 0));
        for (term, weight) in weights.iter().enumerate() {
            std::mem::swap(&mut self.list, &mut self.spare);
            self.list.clear();
            let growing = self.spare.iter().filter(|subset| subset.1.count_ones() < size);
            let with = growing.map(|&(total, terms)| (total + weight, terms | 1 << term));
            let mut with = with.take_while(|subset| subset.0 <= most).peekable();
            for &without in &self.spare {
                self.list
                    .extend(std::iter::from_fn(|| with.next_if(|subset| subset.0 < without.0)));
                self.list.push(without);
            }
            self.list.extend(with);
        }
    }

    /// The place of the first set whose total is at least `amount`.
    pub fn place_of(&self, amount: f64) -> usize {
        self.list.partition_point(|subset| subset.0 < amount)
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
        members(terms).for_each(|term| sets[term].push(edge as u32));
    }
    Mix { sets, weights: weights.to_vec() }
}
