//! Reads the amounts of a mix of few matchings as sums of its weights.
//!
//! A matching's weight shows, unmixed, on every edge that no other matching uses. Given those
//! *atoms*, each amount is read as a sum of atoms, such that no node uses an atom twice. A node's
//! idle time is one more amount to read. Short and unique readings are committed first; an amount
//! that cannot be read then takes an atom from a neighbour, which is read again.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::subset_sum::SubsetSum;
use crate::model::{EdgeSet, Problem, Remainder, Rng, rng};
use crate::polytope::fits;
use crate::search::Interrupt;

/// Finding the atoms costs as much as this many steps for each amount.
const STEPS_PER_CELL: usize = 30;
/// The most amounts that are considered as atoms, and the most pairs of node and atom kept.
const MAX_ATOMS: usize = 2000;
const MAX_HOLDERS: usize = 20_000_000;
/// Atoms occur about equally often. An amount that is this many times rarer is no atom.
const TOO_RARE: usize = 4;
/// The most atoms in a reading, round by round: short readings are the surest.
const READING_LENGTHS: [usize; 8] = [1, 2, 3, 4, 5, 7, 12, ANY_LENGTH];
const ANY_LENGTH: usize = 64;
/// A reading that evicts a neighbour must be short, or there would always be one by chance.
const FORCED_LENGTH: usize = 6;

/// The sweeps without a gain after which repair ends.
const PATIENCE: usize = 100;
/// How often a cell that has a free reading also looks at forced ones, to leave a dead end.
const FORCE_CHANCE: f64 = 0.1;
/// The neighbours that a cell with no reading at all tries to do without.
const NEIGHBOURS_FREED: usize = 4;

/// An amount to read: an edge, or the idle time of a node.
struct Cell {
    nodes: [usize; 2],
    amount: i64,
    /// How far the amount may be from the sum of its atoms.
    noise: i64,
    reading: Option<Vec<usize>>,
}

struct Reader<'a> {
    interrupt: Interrupt<'a>,
    /// In ascending order. A weight that two matchings share is listed twice.
    atoms: Vec<i64>,
    cells: Vec<Cell>,
    /// For each node and atom, the cell that uses it.
    holder: Vec<Vec<Option<usize>>>,
    steps: usize,
    max_steps: usize,
}

/// Matchings that can be taken off `start`, one after another, with the rest still fitting.
/// With `noise`, each amount may be that far from its sum, and the rest is not checked.
/// `steps` is what the search may take, and becomes what it took.
pub(super) fn matchings(
    problem: &Problem,
    start: &Remainder,
    noise: i64,
    seed: u64,
    steps: &mut usize,
    interrupt: Interrupt<'_>,
) -> Vec<(EdgeSet, i64)> {
    let max_steps = std::mem::replace(steps, STEPS_PER_CELL * problem.edges());
    let cell = |nodes, amount: i64, noise| {
        let amount = if amount <= noise { 0 } else { amount };
        Cell { nodes, amount, noise, reading: (amount == 0).then(Vec::new) }
    };
    let mut cells = Vec::new();
    for (&(u, v), &amount) in problem.graph.edges().iter().zip(&start.amounts) {
        cells.push(cell([u, v], amount, noise));
    }
    // A node's idle time has the noise of all its edges.
    for (node, slack) in start.slack(problem).into_iter().enumerate() {
        cells.push(cell([node, node], slack, noise * problem.stars[node].len() as i64));
    }
    let Some(atoms) = find_atoms(&cells, start.horizon, noise, problem.nodes()) else {
        return Vec::new();
    };
    let holder = vec![vec![None; atoms.len()]; problem.nodes()];
    let mut reader = Reader { interrupt, atoms, cells, holder, steps: 0, max_steps };
    reader.read_unique();
    reader.repair(&mut rng(seed, 0));
    *steps += reader.steps;

    let (mut left, mut terms) = (start.clone(), Vec::new());
    for (atom, &weight) in reader.atoms.iter().enumerate() {
        if interrupt.is_due() {
            break;
        }
        let holders: Option<Vec<usize>> = reader.holder.iter().map(|held| held[atom]).collect();
        let edges = holders.into_iter().flatten().filter(|&cell| cell < problem.edges());
        let mut set: EdgeSet = edges.map(|cell| cell as u32).collect();
        set.sort_unstable();
        set.dedup();
        let next = left.after(&set, weight);
        if !set.is_empty() && (noise > 0 || fits(problem, &next)) {
            left = next;
            terms.push((set, weight));
        }
    }
    terms
}

/// The most repeated amounts that are not sums of more repeated ones, up to a total of `horizon`.
fn find_atoms(cells: &[Cell], horizon: i64, noise: i64, nodes: usize) -> Option<Vec<i64>> {
    let sum_noise = cells.iter().map(|cell| cell.noise).max()?;
    let mut counts = BTreeMap::<i64, usize>::new();
    for cell in cells.iter().filter(|cell| cell.amount > 0) {
        *counts.entry(cell.amount).or_default() += 1;
    }
    let mut ranked: Vec<(i64, usize)> =
        counts.into_iter().filter(|&(_, count)| count > 1).collect();
    ranked.sort_by_key(|&(_, count)| std::cmp::Reverse(count));

    let (mut atoms, mut pair_sums, mut left) =
        (Vec::<(i64, usize)>::new(), BTreeSet::new(), horizon);
    for (value, count) in ranked.into_iter().take(MAX_ATOMS) {
        let usual = atoms.get(atoms.len() / 2).map_or(0, |atom| atom.1);
        let rare = 2 * count <= usual;
        let is_sum = pair_sums.range(value - noise..=value + noise).next().is_some();
        if value <= left + sum_noise && !(rare && is_sum) && TOO_RARE * count > usual {
            pair_sums.extend(atoms.iter().map(|atom| atom.0 + value));
            atoms.push((value, count));
            left -= value;
        }
    }
    let mut atoms: Vec<i64> = atoms.into_iter().map(|atom| atom.0).collect();
    // An atom that stands alone twice at one node is the weight of two matchings.
    let mut seen = HashSet::new();
    for cell in cells.iter().filter(|cell| cell.nodes[0] != cell.nodes[1]) {
        let again = cell.nodes.map(|node| !seen.insert((node, cell.amount))).contains(&true);
        if again
            && cell.amount <= left + sum_noise
            && atoms.iter().filter(|&&atom| atom == cell.amount).count() == 1
        {
            atoms.push(cell.amount);
            left -= cell.amount;
        }
    }
    if left > sum_noise {
        atoms.push(left);
    }
    atoms.sort_unstable();
    (2 * left < horizon && atoms.len() * nodes <= MAX_HOLDERS).then_some(atoms)
}

impl Reader<'_> {
    fn has_spent(&self, steps: usize) -> bool {
        self.steps >= steps || self.interrupt.is_due()
    }

    fn unread(&self) -> Vec<usize> {
        (0..self.cells.len()).filter(|&cell| self.cells[cell].reading.is_none()).collect()
    }

    fn holders(&self, cell: usize, atom: usize) -> impl Iterator<Item = usize> {
        self.cells[cell].nodes.map(|node| self.holder[node][atom]).into_iter().flatten()
    }

    fn set_reading(&mut self, cell: usize, reading: Option<Vec<usize>>) {
        let old = std::mem::replace(&mut self.cells[cell].reading, reading);
        for node in self.cells[cell].nodes {
            for &atom in old.iter().flatten() {
                self.holder[node][atom] = None;
            }
            for &atom in self.cells[cell].reading.iter().flatten() {
                self.holder[node][atom] = Some(cell);
            }
        }
    }

    /// The ways to make `amount` from up to `most` atoms that are free at both ends of a cell.
    fn readings(&mut self, cell: usize, amount: i64, most: usize) -> Vec<Vec<usize>> {
        let noise = self.cells[cell].noise;
        let usable = |&atom: &usize| {
            self.atoms[atom] <= amount + noise && self.holders(cell, atom).next().is_none()
        };
        let free: Vec<usize> = (0..self.atoms.len()).filter(usable).collect();
        let values: Vec<i64> = free.iter().map(|&atom| self.atoms[atom]).collect();
        let mut search = SubsetSum::new(&values, noise);
        search.extend(values.len(), amount, most);
        self.steps += search.steps + self.atoms.len();
        search
            .found
            .into_iter()
            .map(|places| places.into_iter().map(|place| free[place]).collect())
            .collect()
    }

    fn read_unique(&mut self) {
        for most in READING_LENGTHS {
            let mut progress = true;
            while std::mem::take(&mut progress) && !self.has_spent(self.max_steps / 2) {
                for cell in self.unread() {
                    if self.has_spent(self.max_steps / 2) {
                        break;
                    }
                    let mut found = self.readings(cell, self.cells[cell].amount, most);
                    if found.len() == 1 {
                        self.set_reading(cell, found.pop());
                        progress = true;
                    }
                }
            }
        }
    }

    /// A random walk over conflicts, which ends at the state with the fewest unread cells.
    fn repair(&mut self, rng: &mut Rng) {
        let snapshot =
            |reader: &Self| Vec::from_iter(reader.cells.iter().map(|cell| cell.reading.clone()));
        let (mut best, mut fewest, mut idle) = (snapshot(self), self.unread().len(), 0);
        while fewest > 0 && idle < PATIENCE && !self.has_spent(self.max_steps) {
            let mut unread = self.unread();
            unread.shuffle(rng);
            for cell in unread {
                if !self.has_spent(self.max_steps) {
                    self.read_by_force(cell, rng);
                }
            }
            self.steps += self.cells.len();
            idle += 1;
            if self.unread().len() < fewest {
                (best, fewest, idle) = (snapshot(self), self.unread().len(), 0);
            }
        }
        for cell in 0..best.len() {
            self.set_reading(cell, None);
        }
        for (cell, reading) in best.into_iter().enumerate() {
            self.set_reading(cell, reading);
        }
    }

    /// Reads a cell, if need be with the atoms of one or two neighbours, which become unread.
    fn read_by_force(&mut self, cell: usize, rng: &mut Rng) {
        let amount = self.cells[cell].amount;
        let mut found = self.readings(cell, amount, ANY_LENGTH);
        let taken: Vec<usize> = (0..self.atoms.len())
            .filter(|&atom| self.holders(cell, atom).next().is_some())
            .collect();
        if found.is_empty() || rng.random_bool(FORCE_CHANCE) {
            for &atom in &taken {
                let rest = self.readings(cell, amount - self.atoms[atom], FORCED_LENGTH);
                found.extend(rest.into_iter().map(|reading| [reading, vec![atom]].concat()));
            }
        }
        if found.is_empty() {
            // Two atoms are missing. Freeing neighbours at random lets a later visit find them.
            let mixed = |other: &usize| {
                self.cells[*other].reading.as_ref().is_some_and(|atoms| atoms.len() > 1)
            };
            let others: Vec<usize> =
                taken.iter().flat_map(|&atom| self.holders(cell, atom)).filter(mixed).collect();
            for &other in others.sample(rng, NEIGHBOURS_FREED) {
                let reading = self.cells[other].reading.clone();
                self.set_reading(other, None);
                found.extend(self.readings(cell, amount, FORCED_LENGTH));
                self.set_reading(other, reading);
            }
        }
        if let Some(reading) = found.choose(rng) {
            let evicted: Vec<usize> =
                reading.iter().flat_map(|&atom| self.holders(cell, atom)).collect();
            for other in evicted {
                self.set_reading(other, None);
            }
            self.set_reading(cell, Some(reading.clone()));
        }
    }
}
