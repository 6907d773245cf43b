//! Depth-first search for subsets of ascending values with a given sum.

/// The most steps for one sum.
const MAX_STEPS: usize = 200_000;
/// Enough subsets to tell that a sum is ambiguous, and to choose among.
const MAX_FOUND: usize = 8;

pub(super) struct SubsetSum<'a> {
    values: &'a [i64],
    /// A sum may be off by this much.
    noise: i64,
    /// `below[i]` is the sum of the first `i` values.
    below: Vec<i64>,
    chosen: Vec<usize>,
    pub found: Vec<Vec<usize>>,
    pub steps: usize,
}

impl<'a> SubsetSum<'a> {
    pub fn new(values: &'a [i64], noise: i64) -> Self {
        let mut below = vec![0];
        for value in values {
            below.push(below[below.len() - 1] + value);
        }
        Self { values, noise, below, chosen: Vec::new(), found: Vec::new(), steps: 0 }
    }

    /// Adds up to `most` of the first `end` values, largest first. Of equal values only the last
    /// is tried, so subsets that differ by a swap of twins count as one.
    pub fn extend(&mut self, end: usize, amount: i64, most: usize) {
        if amount.abs() <= self.noise {
            return self.found.push(self.chosen.clone());
        }
        let fitting = self.values[..end].partition_point(|&value| value <= amount + self.noise);
        for place in (0..fitting).rev() {
            self.steps += 1;
            let reach = self.below[place + 1] - self.below[(place + 1).saturating_sub(most)];
            if reach + self.noise < amount
                || self.found.len() >= MAX_FOUND
                || self.steps > MAX_STEPS
            {
                return;
            }
            if place + 1 == fitting || self.values[place] != self.values[place + 1] {
                self.chosen.push(place);
                self.extend(place, amount - self.values[place], most - 1);
                self.chosen.pop();
            }
        }
    }
}
