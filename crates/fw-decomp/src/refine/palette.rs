//! For large demands of low degree: designs the weights first, then finds each edge its terms.
//!
//! Good weights give every demand many near-enough sums of few terms. Choosing one for each edge,
//! so that edges that meet share no term, is a constraint problem that local search solves in time
//! linear in the number of edges.

use std::collections::VecDeque;

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::subsets::{Subsets, Terms, to_mix};
use crate::mix::Mix;
use crate::problem::Problem;
use crate::run::Interrupt;

const MAX_BINS: f64 = 20_000.0;
const BINS_PER_WINDOW: usize = 4;
/// The most sets of terms listed, and the most that one edge looks at in a step.
const MAX_SUBSETS: f64 = 150_000.0;
const MAX_OPTIONS: usize = 256;
const MAX_SET_SIZE: usize = 4;
/// About the chance that a given term is free at both ends of an edge.
const VACANCY: f64 = 0.2;

/// A mix of `length` terms that serves every edge to within `window`, if one is found.
pub(super) fn colour(
    problem: &Problem,
    length: usize,
    window: f64,
    rng: &mut Xoshiro256PlusPlus,
    interrupt: Interrupt<'_>,
) -> Option<Mix> {
    let largest = problem.largest_demand();
    if length > Terms::BITS as usize || largest / window * BINS_PER_WINDOW as f64 > MAX_BINS {
        return None;
    }
    let weights = design(problem, length, window, rng);
    let sets_of_size = (1..=length).scan(1.0, |count, size| {
        *count *= (length + 1 - size) as f64 / size as f64;
        Some(*count)
    });
    let size = sets_of_size.take_while(|&count| count <= MAX_SUBSETS).count().min(MAX_SET_SIZE);
    let mut subsets = Subsets::default();
    subsets.rebuild(&weights, largest + window, size as u32);
    assign(problem, &subsets, window, rng, interrupt).map(|chosen| to_mix(&weights, &chosen))
}

/// Weights that rise as a power of their rank, and add up to a little more than the largest load.
/// Each is nudged within its rank until no demand is left with few sets to choose from.
fn design(problem: &Problem, length: usize, window: f64, rng: &mut Xoshiro256PlusPlus) -> Vec<f64> {
    let bin = window / BINS_PER_WINDOW as f64;
    let mut demands = vec![0.0; (problem.largest_demand() / bin) as usize + 2 * BINS_PER_WINDOW];
    problem.demand().iter().for_each(|demand| demands[(demand / bin).round() as usize] += 1.0);
    let total = (problem.largest_load() * rng.random_range(1.05..1.15)).min(1.0 - 1e-9);
    let power = rng.random_range(1.5..2.0);
    let weights_of = |ranks: &[f64]| {
        let powers = ranks.iter().map(|rank| rank.powf(power));
        let sum: f64 = powers.clone().sum();
        powers.map(|power| power * total / sum).collect::<Vec<f64>>()
    };
    let scarcity = |ranks: &[f64]| {
        // Each set counts by the chance that all its terms are free at both ends of an edge.
        let mut ways = vec![0.0; demands.len()];
        ways[0] = 1.0;
        for step in weights_of(ranks).into_iter().map(|weight| (weight / bin).round() as usize) {
            (step..ways.len()).rev().for_each(|total| ways[total] += VACANCY * ways[total - step]);
        }
        let near = |at: usize| {
            ways[at.saturating_sub(BINS_PER_WINDOW - 1)..at + BINS_PER_WINDOW].iter().sum::<f64>()
        };
        let wanted = demands.iter().enumerate().filter(|(_, count)| **count > 0.0);
        wanted.map(|(at, count)| count / (near(at) + 1e-9)).sum::<f64>()
    };
    let mut ranks: Vec<f64> = (1..=length).map(|rank| rank as f64).collect();
    let mut least = scarcity(&ranks);
    for _ in 0..(30_000_000 / (length * demands.len())).min(100 * length) {
        let term = rng.random_range(0..length);
        let before =
            std::mem::replace(&mut ranks[term], term as f64 + 1.0 + rng.random_range(-0.9..0.9));
        match scarcity(&ranks) {
            value if value < least => least = value,
            _ => ranks[term] = before,
        }
    }
    weights_of(&ranks)
}

/// Gives each waiting edge the set that evicts the fewest neighbours, who then wait in turn. An
/// edge that is evicted often becomes dear to evict. Gives up when the queue stops shrinking.
fn assign(
    problem: &Problem,
    subsets: &Subsets,
    window: f64,
    rng: &mut Xoshiro256PlusPlus,
    interrupt: Interrupt<'_>,
) -> Option<Vec<Terms>> {
    let range = |demand: &f64| subsets.place_of(demand - window)..subsets.place_of(demand + window);
    let ranges: Vec<_> = problem.demand().iter().map(range).collect();
    if ranges.iter().any(std::ops::Range::is_empty) {
        return None;
    }
    let (mut chosen, mut price) = (vec![0; problem.edges()], vec![8u32; problem.edges()]);
    let mut waiting: VecDeque<u32> = (0..problem.edges() as u32).collect();
    let (mut neighbours, mut steps, mut longest) = (Vec::new(), 0, usize::MAX);
    while let Some(edge) = waiting.pop_front() {
        steps += 1;
        if steps % (2 * problem.edges()).max(5000) == 0 {
            if waiting.len() >= longest || interrupt.reason().is_some() {
                return None;
            }
            longest = (waiting.len() as f64 * 0.8) as usize;
        }
        let (u, v) = problem.ends(edge);
        neighbours.clear();
        let around = problem.stars[u].iter().chain(&problem.stars[v]).map(|arc| arc.1 as usize);
        neighbours.extend(around.map(|other| (chosen[other], price[other], other)));
        let options = &subsets.list[ranges[edge as usize].clone()];
        let (first, mut best) = (rng.random_range(0..options.len()), (u32::MAX, 0));
        for &(_, terms) in options[first..].iter().chain(&options[..first]).take(MAX_OPTIONS) {
            let mut cost = 4 * terms.count_ones();
            if cost < best.0 {
                cost += neighbours
                    .iter()
                    .map(|&(held, price, _)| u32::from(held & terms != 0) * price)
                    .sum::<u32>();
                best = if cost < best.0 { (cost, terms) } else { best };
            }
        }
        for &(_, _, other) in neighbours.iter().filter(|neighbour| neighbour.0 & best.1 != 0) {
            chosen[other] = 0;
            waiting.push_back(other as u32);
        }
        chosen[edge as usize] = best.1;
        price[edge as usize] += 1;
    }
    Some(chosen)
}
