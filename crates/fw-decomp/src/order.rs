//! The order of the terms that connects pairs least often.
//!
//! A pair that two consecutive terms share is connected once for both. So the best order is a
//! travelling salesman's path, on which neighbours share the most pairs.

use rand::RngExt;

use crate::model::rounding::LONG_SUM;
use crate::model::{EdgeSet, Frame, Problem, Rota, rng};
use crate::search::Driver;

/// More terms than this are ordered in blocks, which keeps the table of shared pairs small.
const BLOCK_TERMS: usize = 2000;
/// A tour is kicked and improved again this often, or until so many turns were looked at.
const KICKS: usize = 300;
const MAX_TURNS: usize = 50_000_000;
/// A cover's order and its pairs' seats are improved in turn this often.
const ROUNDS: usize = 3;
/// Keeps the kicks apart from the searches' own random numbers.
const KICK_STREAM: u64 = u64::MAX - 1;

/// The places of the terms, in an order that is never worse than the given one.
pub(crate) fn tour(sets: &[EdgeSet], driver: &Driver<'_>) -> Vec<usize> {
    let mut order = Vec::with_capacity(sets.len());
    for block in sets.chunks(BLOCK_TERMS) {
        let first = order.len();
        order.extend(Shared::new(block).best_path(driver).into_iter().map(|term| first + term));
    }
    order
}

/// The number of pairs that each two terms share. One more term, with none, closes the path to a ring.
struct Shared {
    stops: usize,
    counts: Vec<u32>,
}

impl Shared {
    fn new(sets: &[EdgeSet]) -> Self {
        let stops = sets.len() + 1;
        let mut seats = Vec::new();
        for (term, set) in sets.iter().enumerate() {
            seats.extend(set.iter().map(|&edge| (edge, term)));
        }
        seats.sort_unstable();
        let mut counts = vec![0; stops * stops];
        for sharing in seats.chunk_by(|a, b| a.0 == b.0) {
            for &(_, term) in sharing {
                for &(_, other) in sharing {
                    counts[term * stops + other] += 1;
                }
            }
        }
        Self { stops, counts }
    }

    fn between(&self, term: usize, other: usize) -> u32 {
        self.counts[term * self.stops + other]
    }

    fn along(&self, ring: &[usize]) -> u64 {
        ring.windows(2).map(|pair| u64::from(self.between(pair[0], pair[1]))).sum()
    }

    fn best_path(&self, driver: &Driver<'_>) -> Vec<usize> {
        let (terms, mut rng) = (self.stops - 1, rng(driver.seed, KICK_STREAM));
        let mut best = Vec::from_iter([terms].into_iter().chain(0..=terms));
        let (mut ring, mut turns) = (self.nearest_first(), 0);
        turns += self.untangle(&mut best, driver);
        for _ in 0..KICKS {
            turns += self.untangle(&mut ring, driver);
            if self.along(&ring) >= self.along(&best) {
                best.clone_from(&ring);
            }
            if turns > MAX_TURNS || driver.is_stopped() {
                break;
            }
            // Two stretches change places, which no single reversal undoes.
            let mut cuts = [(); 3].map(|()| rng.random_range(1..=terms + 1));
            cuts.sort_unstable();
            ring.clone_from(&best);
            ring[cuts[0]..cuts[2]].rotate_left(cuts[1] - cuts[0]);
        }
        best[1..=terms].to_vec()
    }

    fn nearest_first(&self) -> Vec<usize> {
        let mut ring = Vec::from_iter([self.stops - 1].into_iter().chain(0..self.stops));
        for place in 2..self.stops {
            let shared = |other: &usize| self.between(ring[place - 1], ring[*other]);
            let nearest = (place..self.stops).rev().max_by_key(shared).unwrap_or(place);
            ring.swap(place, nearest);
        }
        ring
    }

    /// Reverses stretches while that gains (2-opt). Returns the turns that were looked at.
    fn untangle(&self, ring: &mut [usize], driver: &Driver<'_>) -> usize {
        let (mut turns, mut gained) = (0, true);
        while gained && (turns == 0 || !driver.is_stopped()) {
            gained = false;
            for first in 1..self.stops {
                for last in first + 1..self.stops {
                    let [before, head, tail, after] =
                        [first - 1, first, last, last + 1].map(|at| ring[at]);
                    let now = self.between(before, head) + self.between(tail, after);
                    if self.between(before, tail) + self.between(head, after) > now {
                        ring[first..=last].reverse();
                        gained = true;
                    }
                }
            }
            turns += self.stops * self.stops / 2;
        }
        turns
    }
}

/// A cover with the same durations and no less service, in which pairs are connected less often.
pub(crate) fn reordered(frame: &Frame, rota: &Rota, driver: &Driver<'_>) -> Rota {
    let (mut ordered, mut service) = (Rota::default(), rota.mix.service(driver.problem.edges()));
    for (switch, own) in rota.by_switch(frame).into_iter().enumerate() {
        let mut sets = Vec::from_iter(own.iter().map(|&term| rota.mix.sets[term].clone()));
        let mut durations = Vec::from_iter(own.iter().map(|&term| rota.mix.weights[term]));
        let is_small = sets.len() * driver.problem.nodes() <= driver.problem.limits.annealed_seats;
        for _ in 0..if is_small && !sets.is_empty() { ROUNDS } else { 1 } {
            let order = tour(&sets, driver);
            sets = order.iter().map(|&term| std::mem::take(&mut sets[term])).collect();
            durations = order.iter().map(|&term| durations[term]).collect();
            if is_small && !driver.is_stopped() {
                join_runs(driver.problem, frame, &mut sets, &durations, &mut service);
            }
        }
        for (set, duration) in sets.into_iter().zip(durations) {
            ordered.push(set, duration, switch);
        }
    }
    ordered
}

/// Gives each pair that is connected more than once the fewest stretches of terms that serve it, among
/// those in which it is seated or both its nodes are idle.
fn join_runs(
    problem: &Problem,
    frame: &Frame,
    sets: &mut [EdgeSet],
    durations: &[f64],
    service: &mut [f64],
) {
    let terms = sets.len();
    let mut is_busy = vec![false; problem.nodes() * terms];
    let mut seats = vec![Vec::new(); problem.edges()];
    for (term, set) in sets.iter().enumerate() {
        for &edge in set {
            let (u, v) = problem.ends(edge);
            (is_busy[u * terms + term], is_busy[v * terms + term]) = (true, true);
            seats[edge as usize].push(term);
        }
    }
    let time_of = |terms: &[usize]| terms.iter().map(|&term| durations[term]).sum::<f64>();
    let is_next = |a: &usize, b: &usize| a + 1 == *b;
    for (edge, own) in seats.into_iter().enumerate() {
        let runs = own.chunk_by(is_next).count();
        // A term that lost its only pair would be lost itself.
        if runs < 2 || own.iter().any(|&term| sets[term].len() == 1) {
            continue;
        }
        let (u, v) = problem.ends(edge as u32);
        let is_idle = |term: usize| !is_busy[u * terms + term] && !is_busy[v * terms + term];
        let is_open = |&term: &usize| {
            own.binary_search(&term).is_ok()
                || (is_idle(term) && sets[term].len() < frame.max_pairs)
        };
        let open = Vec::from_iter((0..terms).filter(is_open));
        let mut stretches = Vec::from_iter(open.chunk_by(is_next));
        stretches.sort_by(|a, b| time_of(b).total_cmp(&time_of(a)));
        let elsewhere = (service[edge] - time_of(&own)).max(0.0);
        let needed = problem.demand()[edge].min(service[edge]) * (1.0 - LONG_SUM / 2.0);
        let (mut chosen, mut served) = (Vec::new(), elsewhere);
        for &term in stretches.into_iter().take(runs - 1).flatten() {
            if served < needed {
                chosen.push(term);
                served += durations[term];
            }
        }
        if served < needed {
            continue;
        }
        for (changed, is_seated) in [(own, false), (chosen, true)] {
            for term in changed {
                (is_busy[u * terms + term], is_busy[v * terms + term]) = (is_seated, is_seated);
                match sets[term].binary_search(&(edge as u32)) {
                    Ok(place) => drop(sets[term].remove(place)),
                    Err(place) => sets[term].insert(place, edge as u32),
                }
            }
        }
        service[edge] = served;
    }
}
