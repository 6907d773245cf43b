//! Turns paths into an order of gates with little depth.

use std::collections::HashMap;

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;

use super::paths::Paths;

/// A ZZ gate, a swap, or both at once.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    pub sites: [usize; 2],
    /// The index of the coupling that is applied.
    pub pair: Option<usize>,
    pub swap: bool,
    gates: usize,
    /// Steps run in this order. Swaps are at whole moments, and ZZ gates between them.
    time: f64,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Timeline {
    /// The first site of each qubit.
    pub start: Vec<usize>,
    pub steps: Vec<Step>,
    sites: usize,
}

impl Timeline {
    pub fn new(paths: &Paths<'_>, rng: &mut Xoshiro256PlusPlus) -> Self {
        let task = paths.task;
        let start = (0..task.qubits).map(|qubit| paths.site(qubit, 0)).collect();
        let mut timeline = Self { start, steps: Vec::new(), sites: task.lattice.len() };
        let mut waiting: HashMap<(usize, usize), usize> =
            task.pairs.iter().copied().zip(0..).collect();
        for moment in 1..paths.moments {
            for qubit in 0..task.qubits {
                let sites = [paths.site(qubit, moment - 1), paths.site(qubit, moment)];
                let passing = paths.token(sites[0], moment);
                if qubit < passing {
                    let (pair, gates) =
                        (waiting.remove(&(qubit, passing)), 2 + usize::from(passing < task.qubits));
                    timeline.steps.push(Step {
                        sites,
                        pair,
                        swap: true,
                        gates,
                        time: moment as f64,
                    });
                }
            }
        }
        let mut unmet = Vec::new();
        for (pair, ends) in
            task.pairs.iter().enumerate().filter(|(_, ends)| waiting.contains_key(ends))
        {
            match meeting(paths, pair, rng) {
                Some(step) => timeline.steps.push(step),
                None => unmet.push((pair, *ends)),
            }
        }
        timeline.steps.sort_by(|a, b| a.time.total_cmp(&b.time));
        timeline.fetch_unmet(paths, unmet);
        timeline.flatten(paths, rng);
        timeline
    }

    /// After the last round, walks the closest pair that has not met together, until all have.
    fn fetch_unmet(&mut self, paths: &Paths<'_>, mut unmet: Vec<(usize, (usize, usize))>) {
        let (lattice, last, time) = (paths.task.lattice, paths.moments - 1, f64::INFINITY);
        let mut site_of: Vec<usize> =
            (0..self.sites).map(|token| paths.site(token, last)).collect();
        let mut token_at: Vec<usize> =
            (0..self.sites).map(|site| paths.token(site, last)).collect();
        let mut from_first = false;
        loop {
            let gap =
                |&(_, (a, b)): &(usize, (usize, usize))| lattice.distance(site_of[a], site_of[b]);
            let met = unmet.extract_if(.., |pair| gap(pair) == 1);
            self.steps.extend(met.map(|(pair, (a, b))| Step {
                sites: [site_of[a], site_of[b]],
                pair: Some(pair),
                swap: false,
                gates: 2,
                time,
            }));
            let Some(&(_, (a, b))) = unmet.iter().min_by_key(|pair| gap(pair)) else { return };
            // The two ends take turns, so that their swaps can run side by side.
            from_first = !from_first;
            let (from, to) =
                if from_first { (site_of[a], site_of[b]) } else { (site_of[b], site_of[a]) };
            let onward = lattice.neighbours[from]
                .iter()
                .copied()
                .min_by_key(|&next| lattice.distance(next, to));
            let next = onward.unwrap_or(from);
            let gates = 2 + usize::from(token_at[next] < paths.task.qubits);
            self.steps.push(Step { sites: [from, next], pair: None, swap: true, gates, time });
            site_of.swap(token_at[from], token_at[next]);
            token_at.swap(from, next);
        }
    }

    /// Moves ZZ gates to other moments at which their qubits are adjacent, while that is no worse.
    fn flatten(&mut self, paths: &Paths<'_>, rng: &mut Xoshiro256PlusPlus) {
        let mut free_at = vec![0; self.sites];
        // Counting every late qubit, not just the last, gives the search a slope to follow.
        let mut lateness = |steps: &[Step]| {
            finish_times(steps, &mut free_at);
            free_at.iter().map(|&time| (time as f64).powi(8)).sum::<f64>()
        };
        let mut current = lateness(&self.steps);
        let mut trial = self.steps.clone();
        for _ in 0..(100 * trial.len()).min(6_000_000 / trial.len().max(1)) {
            let index = rng.random_range(0..trial.len());
            let Step { pair: Some(pair), swap: false, time: ..f64::INFINITY, .. } = trial[index]
            else {
                continue;
            };
            let Some(moved) = meeting(paths, pair, rng) else { continue };
            trial.remove(index);
            trial.insert(trial.partition_point(|step| step.time <= moved.time), moved);
            let value = lateness(&trial);
            if value <= current {
                current = value;
                self.steps.clone_from(&trial);
            } else {
                trial.clone_from(&self.steps);
            }
        }
    }

    /// The two-qubit depth and the number of two-qubit gates.
    fn size(&self) -> (usize, usize) {
        let mut free_at = vec![0; self.sites];
        finish_times(&self.steps, &mut free_at);
        (free_at.into_iter().max().unwrap_or(0), self.steps.iter().map(|step| step.gates).sum())
    }

    /// A measure of the noise: each gate counts one, and so do ten qubits waiting for one gate.
    pub fn penalty(&self) -> usize {
        let (depth, gates) = self.size();
        10 * gates + depth * self.start.len()
    }
}

/// The ZZ gate of a pair, at a random one of the times when its qubits are adjacent.
fn meeting(paths: &Paths<'_>, pair: usize, rng: &mut Xoshiro256PlusPlus) -> Option<Step> {
    let (a, b) = paths.task.pairs[pair];
    let places =
        (0..paths.moments).map(|moment| (moment, [paths.site(a, moment), paths.site(b, moment)]));
    let adjacent: Vec<_> =
        places.filter(|(_, [a, b])| paths.task.lattice.distance(*a, *b) == 1).collect();
    let &(moment, sites) = adjacent.choose(rng)?;
    Some(Step {
        sites,
        pair: Some(pair),
        swap: false,
        gates: 2,
        time: moment as f64 + rng.random_range(0.1..0.9),
    })
}

fn finish_times(steps: &[Step], free_at: &mut [usize]) {
    free_at.fill(0);
    for &Step { sites: [a, b], gates, .. } in steps {
        let end = free_at[a].max(free_at[b]) + gates;
        (free_at[a], free_at[b]) = (end, end);
    }
}
