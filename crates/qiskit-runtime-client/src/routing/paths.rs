//! Where every qubit is at each moment, and the annealer that moves them.
//!
//! Every site holds a *token*: a qubit of the circuit, or a blank. From one moment to the next a
//! token stays, or swaps with a neighbour. The one move exchanges two tokens' places over a span of
//! moments, which adds, removes or shifts a swap, or changes the layout.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};

use super::lattice::{GATE, Lattice};

pub(super) struct Task<'a> {
    pub lattice: &'a Lattice,
    pub qubits: usize,
    pub pairs: &'a [(usize, usize)],
    /// The tokens that each token must meet.
    partners: Vec<Vec<usize>>,
}

impl<'a> Task<'a> {
    pub fn new(lattice: &'a Lattice, qubits: usize, pairs: &'a [(usize, usize)]) -> Self {
        let mut partners = vec![Vec::new(); lattice.len()];
        for &(a, b) in pairs {
            partners[a].push(b);
            partners[b].push(a);
        }
        Self { lattice, qubits, pairs, partners }
    }

    /// The rounds of swaps to allow: more for more partners, and for a crowded device.
    pub fn rounds(&self) -> usize {
        let crowding = 4 * self.qubits / self.lattice.len();
        (4 * self.pairs.len() / self.qubits + crowding).clamp(1, 24)
    }

    /// The number of moves that take about as long as `per_qubit` each would on a sparse model.
    fn moves(&self, per_qubit: usize, moments: usize) -> usize {
        let cost = (2 + 2 * self.pairs.len() / self.qubits) * (2 + moments);
        per_qubit * self.qubits.min(self.qubits.pow(2) / 30 + 1).min(120) * 12 / cost
    }
}

#[derive(Clone)]
pub(super) struct Paths<'a> {
    pub task: &'a Task<'a>,
    pub moments: usize,
    /// Token by token, its site at each moment.
    sites: Vec<u16>,
    /// Site by site, its token at each moment.
    tokens: Vec<u16>,
    /// The cost of a pair that gets no closer than each distance.
    apart: Vec<i32>,
}

impl<'a> Paths<'a> {
    /// A layout without swaps, in which coupled qubits are close.
    pub fn layout(task: &'a Task<'a>, rng: &mut Xoshiro256PlusPlus) -> Self {
        let count = task.lattice.len();
        let apart = (0..count as i32)
            .map(|distance| GATE * (distance.min(100).pow(2) + 4 * distance) / 3)
            .collect();
        let identity: Vec<u16> = (0..count as u16).collect();
        let mut paths = Self { task, moments: 1, sites: identity.clone(), tokens: identity, apart };
        paths.anneal(25.0, 1.0, task.moves(6000, 1), rng);
        paths
    }

    /// Paths through some rounds of swaps, starting from this layout at every moment.
    pub fn with_swaps(&self, rounds: usize, rng: &mut Xoshiro256PlusPlus) -> Self {
        let spread = |row: &[u16]| {
            row.iter().flat_map(|&entry| std::iter::repeat_n(entry, rounds + 1)).collect()
        };
        // A pair that never meets is served by extra swaps at the end, which add depth too.
        let apart =
            (0..self.apart.len() as i32).map(|distance| GATE * (6 * distance - 2)).collect();
        let mut paths = Self {
            task: self.task,
            moments: rounds + 1,
            sites: spread(&self.sites),
            tokens: spread(&self.tokens),
            apart,
        };
        paths.anneal(2.0, 0.4, self.task.moves(25_000, rounds + 1), rng);
        paths
    }

    fn path(&self, token: usize) -> &[u16] {
        &self.sites[token * self.moments..][..self.moments]
    }

    pub fn site(&self, token: usize, moment: usize) -> usize {
        self.sites[token * self.moments + moment].into()
    }

    pub fn token(&self, site: usize, moment: usize) -> usize {
        self.tokens[site * self.moments + moment].into()
    }

    pub fn cost(&self) -> i32 {
        (0..self.task.qubits).map(|token| self.cost_of(token, usize::MAX)).sum()
    }

    /// The cost of all that involves a token, except what it shares with `other`.
    fn cost_of(&self, token: usize, other: usize) -> i32 {
        let Task { lattice, qubits, partners, .. } = self.task;
        let (path, real) = (self.path(token), token < *qubits);
        let mut cost =
            if real { lattice.readout_costs[usize::from(path[self.moments - 1])] } else { 0 };
        for &partner in partners[token].iter().filter(|&&partner| partner != other) {
            let places = path
                .iter()
                .zip(self.path(partner))
                .map(|(&a, &b)| (usize::from(a), usize::from(b)));
            let closest = places
                .map(|(a, b)| (lattice.distance(a, b) as usize) << 32 | a << 16 | b)
                .min()
                .unwrap_or(0);
            cost += match closest >> 32 {
                1 => 2 * lattice.gate_cost(closest >> 16 & 0xffff, closest & 0xffff),
                distance => self.apart[distance],
            };
        }
        for (moment, step) in path.windows(2).enumerate().filter(|(_, step)| step[0] != step[1]) {
            let passing = self.token(step[1].into(), moment);
            // A swap that shares its gates with a ZZ adds one, and a swap with a blank takes two.
            let gates = match u8::from(real) + u8::from(passing < *qubits) {
                _ if passing == other => 0,
                2 if partners[token].contains(&passing) => 1,
                2 => 3,
                1 => 2,
                _ => 0,
            };
            cost += gates * lattice.gate_cost(step[0].into(), step[1].into());
        }
        cost
    }

    fn exchange(&mut self, a: usize, b: usize, span: std::ops::Range<usize>) {
        for moment in span {
            let (of_a, of_b) = (self.site(a, moment), self.site(b, moment));
            self.sites.swap(a * self.moments + moment, b * self.moments + moment);
            self.tokens.swap(of_a * self.moments + moment, of_b * self.moments + moment);
        }
    }

    /// Temperatures are in gates.
    fn anneal(&mut self, hot: f64, cold: f64, moves: usize, rng: &mut Xoshiro256PlusPlus) {
        let (mut temperature, cooling) =
            (hot * f64::from(GATE), (cold / hot).powf(1.0 / moves as f64));
        let mut seams = Vec::new();
        for done in 0..moves + moves / 20 {
            temperature = if done < moves { temperature * cooling } else { 2.0 };
            let Some((a, b)) = self.choose_tokens(rng) else { continue };
            self.find_seams(a, b, &mut seams);
            let first = rng.random_range(0..seams.len() as u32 - 1) as usize;
            let span = seams[first]
                ..seams[rng.random_range(first as u32 + 1..seams.len() as u32) as usize];
            let cost = |paths: &Self| paths.cost_of(a, usize::MAX) + paths.cost_of(b, a);
            let before = cost(self);
            self.exchange(a, b, span.clone());
            let rise = f64::from(cost(self) - before);
            if rise > 0.0
                && (rise > 12.0 * temperature || rng.random::<f64>() > (-rise / temperature).exp())
            {
                self.exchange(a, b, span);
            }
        }
    }

    /// A qubit, and a token that is at some moment beside it or near one of its partners.
    fn choose_tokens(&self, rng: &mut Xoshiro256PlusPlus) -> Option<(usize, usize)> {
        let a = rng.random_range(0..self.task.qubits as u32) as usize;
        let moment = rng.random_range(0..self.moments as u32) as usize;
        let dice = rng.next_u32();
        let far = dice & 7 < if self.moments == 1 { 5 } else { 1 };
        let anchor = if far { *self.task.partners[a].choose(rng).unwrap_or(&a) } else { a };
        let mut site = self.site(anchor, moment);
        for _ in 0..=if far { dice >> 3 & 3 } else { 0 } {
            site = *self.task.lattice.neighbours[site].choose(rng)?;
        }
        Some((a, self.token(site, moment))).filter(|(a, b)| a != b)
    }

    /// The moments at which an exchange of two tokens can start or end.
    fn find_seams(&self, a: usize, b: usize, seams: &mut Vec<usize>) {
        seams.clear();
        seams.push(0);
        for (moment, (a, b)) in self.path(a).windows(2).zip(self.path(b).windows(2)).enumerate() {
            let resting = a[0] == a[1]
                && b[0] == b[1]
                && self.task.lattice.distance(a[0].into(), b[0].into()) == 1;
            if resting || a[1] == b[0] {
                seams.push(moment + 1);
            }
        }
        seams.push(self.moments);
    }
}
