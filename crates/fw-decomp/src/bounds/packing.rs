//! Whether the amounts of two nodes may hold so many disjoint groups with equal sums on both sides.
//!
//! Large groups occur by chance and small ones hardly do. So many groups need enough small ones, and
//! the search takes groups by size, smallest first, until the amounts that are left are too few.

use crate::model::Work;

/// What it costs to list one subset, to look one up, and to test one group for overlap.
const SUBSET_WORK: Work = 30.0;
const LOOKUP_WORK: Work = 12.0;
const OVERLAP_WORK: Work = 1.5;
/// Groups of up to this many amounts are listed once. Larger ones are too many for that, and are
/// listed among the amounts that the smaller ones leave.
const LISTED_SIZE: usize = 6;

/// For each node, a bit for each of its amounts.
type Members = [u128; 2];

pub(super) struct Packing {
    /// The amounts of each node, in ascending order.
    sides: [Vec<f64>; 2],
    /// Sums this close may be equal.
    tolerance: f64,
    /// Whether every amount is in a group.
    is_partition: bool,
    /// By size, all the groups, once they are listed.
    listed: [Option<Vec<Members>>; LISTED_SIZE + 1],
    pub work_left: Work,
}

#[derive(Clone, Copy)]
struct Subset {
    sum: f64,
    members: u128,
}

fn joined(a: Members, b: Members) -> Members {
    [a[0] | b[0], a[1] | b[1]]
}

fn count(members: Members) -> usize {
    (members[0].count_ones() + members[1].count_ones()) as usize
}

fn apart_from(groups: &[Members], used: Members) -> Vec<Members> {
    groups
        .iter()
        .copied()
        .filter(|group| (group[0] & used[0]) | (group[1] & used[1]) == 0)
        .collect()
}

impl Packing {
    pub fn new(sides: [Vec<f64>; 2], tolerance: f64, is_partition: bool, work: Work) -> Self {
        Self { sides, tolerance, is_partition, listed: Default::default(), work_left: work }
    }

    pub fn amounts(&self) -> usize {
        self.sides[0].len() + self.sides[1].len()
    }

    /// Only `false` is a proof.
    pub fn may_hold(&mut self, groups: usize) -> bool {
        self.may_add(groups, [0; 2], 1, &[])
    }

    /// Whether the amounts not yet `used` might hold so many more groups, each either larger than
    /// `size` or one of the `choices`, which have that size.
    fn may_add(&mut self, groups: usize, used: Members, size: usize, choices: &[Members]) -> bool {
        let free = [0, 1].map(|side| self.sides[side].len() - used[side].count_ones() as usize);
        let total = free[0] + free[1];
        if groups > free[0].min(free[1]) || groups * size > total {
            return false;
        }
        let too_many = self.sides.iter().any(|side| side.len() > u128::BITS as usize);
        if groups <= usize::from(self.is_partition) || too_many || self.work_left <= 0.0 {
            return true;
        }
        let needed = (groups * (size + 1)).saturating_sub(total);
        if count(choices.iter().copied().fold([0; 2], joined)) < needed * size {
            return false;
        }
        for (place, &group) in choices.iter().enumerate() {
            if choices.len() - place < needed {
                break;
            }
            self.work_left -= SUBSET_WORK + OVERLAP_WORK * (choices.len() - place) as f64;
            let later = apart_from(&choices[place + 1..], group);
            if self.may_add(groups - 1, joined(used, group), size, &later) {
                return true;
            }
        }
        needed == 0
            && self
                .groups(size + 1, used)
                .is_none_or(|larger| self.may_add(groups, used, size + 1, &larger))
    }

    /// The groups of one size among the amounts not yet used, unless the work runs out.
    fn groups(&mut self, size: usize, used: Members) -> Option<Vec<Members>> {
        if size > LISTED_SIZE {
            return self.list(size, used);
        }
        if self.listed[size].is_none() {
            self.listed[size] = self.list(size, [0; 2]);
        }
        let all = self.listed[size].as_ref()?;
        self.work_left -= OVERLAP_WORK * all.len() as f64;
        Some(apart_from(all, used))
    }

    /// The two sides of a group meet in the middle: the subsets of the smaller part are sorted, and
    /// those of the larger part are looked up among them.
    fn list(&mut self, size: usize, used: Members) -> Option<Vec<Members>> {
        let mut groups = Vec::new();
        for part in 1..size {
            let (few, parts) = (usize::from(2 * part > size), [part, size - part]);
            let mut sorted =
                self.subsets(few, used[few], parts[few], f64::INFINITY, SUBSET_WORK)?;
            sorted.sort_unstable_by(|a, b| a.sum.total_cmp(&b.sum));
            let (many, Some(largest)) = (1 - few, sorted.last()) else { continue };
            let most = largest.sum + self.tolerance;
            for subset in self.subsets(many, used[many], parts[many], most, LOOKUP_WORK)? {
                let from = sorted.partition_point(|other| other.sum < subset.sum - self.tolerance);
                for other in &sorted[from..] {
                    if other.sum > subset.sum + self.tolerance {
                        break;
                    }
                    let mut group = [subset.members; 2];
                    group[few] = other.members;
                    groups.push(group);
                    self.spend(SUBSET_WORK)?;
                }
            }
        }
        Some(groups)
    }

    /// The subsets of one size whose sums are at most `most`, at `work` each.
    fn subsets(
        &mut self,
        side: usize,
        used: u128,
        size: usize,
        most: f64,
        work: Work,
    ) -> Option<Vec<Subset>> {
        let mut subsets = Vec::new();
        let mut growing = vec![(Subset { sum: 0.0, members: 0 }, 0, size)];
        while let Some((Subset { sum, members }, next, missing)) = growing.pop() {
            for place in (next..self.sides[side].len()).filter(|place| used >> place & 1 == 0) {
                // The amounts ascend, so each that is still missing is at least this one.
                let amount = self.sides[side][place];
                if sum + missing as f64 * amount > most + self.tolerance {
                    break;
                }
                self.spend(work)?;
                let subset = Subset { sum: sum + amount, members: members | 1 << place };
                if missing == 1 {
                    subsets.push(subset);
                } else {
                    growing.push((subset, place + 1, missing - 1));
                }
            }
        }
        Some(subsets)
    }

    fn spend(&mut self, work: Work) -> Option<()> {
        self.work_left -= work;
        (self.work_left > 0.0).then_some(())
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::Packing;
    use crate::model::rng;

    /// The most disjoint sets of signed amounts that sum to 0, by dynamic programming over all sets.
    fn most_groups(signed: &[f64]) -> usize {
        let mut most = vec![0; 1 << signed.len()];
        for set in 1..most.len() {
            let members = (0..signed.len()).filter(|member| set >> member & 1 == 1);
            let is_group = members.clone().map(|member| signed[member]).sum::<f64>() == 0.0;
            let before = members.map(|member| most[set ^ 1 << member]).max().unwrap();
            most[set] = before + usize::from(is_group);
        }
        most[most.len() - 1]
    }

    #[test]
    fn it_finds_as_many_groups_as_brute_force_and_never_fewer_when_work_runs_out() {
        let mut rng = rng(4, 0);
        for case in 0..600 {
            let top = [4, 12, 60, 400][case % 4];
            let sides = [(); 2].map(|()| {
                let amounts = (0..rng.random_range(1..8)).map(|_| rng.random_range(1..top).into());
                let mut amounts: Vec<f64> = amounts.collect();
                amounts.sort_by(f64::total_cmp);
                amounts
            });
            let signed = sides[0].iter().copied().chain(sides[1].iter().map(|amount| -amount));
            let most = most_groups(&Vec::from_iter(signed));
            let packing = |work| Packing::new(sides.clone(), 1e-9, false, work);
            assert!(!packing(1e12).may_hold(most + 1), "{sides:?}");
            for work in [0.0, 300.0, 3000.0, 1e12] {
                assert!(packing(work).may_hold(most), "{sides:?}");
            }
        }
    }
}
