//! For large demands of low degree: designs the weights first, then finds each edge its terms.
//!
//! Good weights give every demand many near-enough sums of few terms. Choosing one for each edge,
//! so that edges that meet share no term, is a constraint problem that local search solves in time
//! linear in the number of edges.

use std::collections::VecDeque;
use std::ops::Range;

use rand::RngExt;

use super::Scheduling;
use super::subsets::{Subset, Subsets, Terms, to_mix};
use crate::model::{Goal, Mix, Problem, Rng, Work, rng};
use crate::search::{Heuristic, Interrupt, threads};

/// On fewer edges than this, annealing gets further.
const LEAST_EDGES: usize = 300;
/// At a higher degree the colouring hardly ever succeeds, and only takes work from annealing.
const MAX_DEGREE: usize = 12;
/// What one design costs to make, and to try on each edge if all goes well.
const DESIGN_WORK: Work = 2e7;
const EDGE_WORK: Work = 2e3;
/// What it costs to place an edge, and to look at one of its sets.
const PLACE_WORK: Work = 300.0;
const OPTION_WORK: Work = 8.0;
/// Amounts are binned at this resolution while weights are designed, up to so many bins.
const MAX_BINS: f64 = 20_000.0;
const BINS_PER_WINDOW: usize = 4;
/// The most sets of terms listed, and the most that one edge looks at in a step.
const MAX_SUBSETS: f64 = 150_000.0;
const MAX_OPTIONS: usize = 256;
const MAX_SET_SIZE: usize = 4;
/// About the chance that a given term is free at both ends of an edge.
const VACANCY: f64 = 0.2;
/// The designs tried at each length.
const DESIGNS: u64 = 2;
/// The weights add up to this many times the largest load, which leaves that node a choice.
const HEADROOM: Range<f64> = 1.05..1.15;
/// Just inside the horizon, after rounding.
const MAX_TOTAL: f64 = 1.0 - 1e-9;
/// Weights rise as this power of their rank, and each rank may shift by less than one.
const POWER: Range<f64> = 1.5..2.0;
const NUDGE: Range<f64> = -0.9..0.9;
/// The nudges tried for each term, and the bin updates that all of them may take.
const NUDGES_PER_TERM: usize = 100;
const MAX_BIN_UPDATES: usize = 30_000_000;
/// Keeps the scarcity of a demand with no set finite.
const LEAST_WAYS: f64 = 1e-9;
/// Using one more term costs half as much as evicting an edge for the first time.
const TERM_PRICE: u32 = 4;
const FIRST_EVICTION_PRICE: u32 = 8;
/// Between checks, at least this many steps apart, the queue must shrink to this part.
const MIN_CHECK_STEPS: usize = 5000;
const SHRINKAGE: f64 = 0.8;

/// An edge that meets the one being placed.
struct Neighbour {
    edge: usize,
    held: Terms,
    price: u32,
}

/// Each edge is to be served within `window` of its demand and `shift` together.
struct Aims {
    shift: f64,
    window: f64,
}

impl Aims {
    /// A limit on the share unserved leaves more room above a demand than below it.
    fn new(problem: &Problem, goal: &Goal) -> Self {
        let below = goal.window(problem.edges());
        let above = goal.excess_window(problem.edges()).min(problem.largest_demand()).max(below);
        Self { shift: (above - below) / 2.0, window: (above + below) / 2.0 }
    }
}

/// Bisects for the fewest designed weights that serve every edge.
#[derive(Default)]
pub(super) struct Palette {
    /// The greatest length that has failed.
    fails: usize,
}

impl Palette {
    fn length(&self, job: &Scheduling<'_>) -> Option<usize> {
        let (problem, goal) = (job.run.problem, &job.run.objective);
        // Below one and a half times the degree, edges have too few sets to choose from.
        let fails = self.fails.max(goal.lower_bound).max(3 * problem.largest_degree() / 2);
        let works = job.run.best().len().min(Terms::BITS as usize + 1);
        let suits = problem.edges() > LEAST_EDGES
            && problem.largest_degree() <= MAX_DEGREE
            && !problem.full.contains(&true)
            && job.run.is_met();
        (suits && fails + 1 < works).then_some((fails + works) / 2)
    }
}

impl Heuristic<Scheduling<'_>> for Palette {
    fn name(&self) -> &'static str {
        "design weights"
    }

    fn price(&self, job: &Scheduling<'_>) -> Option<Work> {
        let one = DESIGN_WORK + EDGE_WORK * job.run.problem.edges() as f64;
        self.length(job).map(|_| DESIGNS as f64 * one)
    }

    fn step(&mut self, job: &mut Scheduling<'_>, _: Work) -> Work {
        let (problem, interrupt, seed) = (job.run.driver.problem, job.run.interrupt, job.run.seed);
        let Some(length) = self.length(job) else { return 0.0 };
        let aims = Aims::new(problem, &job.run.objective);
        let attempt = |design| {
            let mut rng = rng(seed, u64::from(Terms::BITS) * design + length as u64);
            let mut work = DESIGN_WORK;
            (colour(problem, length, &aims, &mut rng, interrupt, &mut work), work)
        };
        let (mixes, work): (Vec<_>, Vec<_>) = threads::map(0..DESIGNS, attempt).into_iter().unzip();
        for mix in mixes.iter().flatten() {
            job.offer(mix);
        }
        if job.run.best().len() > length {
            self.fails = length;
        }
        work.iter().sum()
    }
}

/// A mix of `length` terms that serves every edge as it aims to, if one is found.
fn colour(
    problem: &Problem,
    length: usize,
    aims: &Aims,
    rng: &mut Rng,
    interrupt: Interrupt<'_>,
    work: &mut Work,
) -> Option<Mix> {
    let (largest, window) = (problem.largest_demand() + aims.shift, aims.window);
    if length > Terms::BITS as usize || largest / window * BINS_PER_WINDOW as f64 > MAX_BINS {
        return None;
    }
    let weights = design(problem, length, aims, rng);
    let sets_of_size = (1..=length).scan(1.0, |count, size| {
        *count *= (length + 1 - size) as f64 / size as f64;
        Some(*count)
    });
    let size = sets_of_size.take_while(|&count| count <= MAX_SUBSETS).count().min(MAX_SET_SIZE);
    let mut subsets = Subsets::default();
    subsets.rebuild(&weights, largest + window, size as u32);
    assign(problem, &subsets, aims, rng, interrupt, work).map(|chosen| to_mix(&weights, &chosen))
}

/// Weights that rise as a power of their rank, and add up to a little more than the largest load.
/// Each is nudged within its rank until no demand is left with few sets to choose from.
fn design(problem: &Problem, length: usize, aims: &Aims, rng: &mut Rng) -> Vec<f64> {
    let bin = aims.window / BINS_PER_WINDOW as f64;
    let bin_of = |demand: f64| ((demand + aims.shift) / bin).round() as usize;
    let mut demands = vec![0.0; bin_of(problem.largest_demand()) + 2 * BINS_PER_WINDOW];
    for &demand in problem.demand() {
        demands[bin_of(demand)] += 1.0;
    }
    let load = problem.largest_load() + aims.shift * problem.largest_degree() as f64;
    let total = (load * rng.random_range(HEADROOM)).min(MAX_TOTAL);
    let power = rng.random_range(POWER);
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
            for total in (step..ways.len()).rev() {
                ways[total] += VACANCY * ways[total - step];
            }
        }
        let near = |at: usize| {
            ways[at.saturating_sub(BINS_PER_WINDOW - 1)..at + BINS_PER_WINDOW].iter().sum::<f64>()
        };
        let wanted = demands.iter().enumerate().filter(|(_, count)| **count > 0.0);
        wanted.map(|(at, count)| count / (near(at) + LEAST_WAYS)).sum::<f64>()
    };
    let mut ranks: Vec<f64> = (1..=length).map(|rank| rank as f64).collect();
    let mut least = scarcity(&ranks);
    for _ in 0..(MAX_BIN_UPDATES / (length * demands.len())).min(NUDGES_PER_TERM * length) {
        let term = rng.random_range(0..length);
        let before =
            std::mem::replace(&mut ranks[term], term as f64 + 1.0 + rng.random_range(NUDGE));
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
    &Aims { shift, window }: &Aims,
    rng: &mut Rng,
    interrupt: Interrupt<'_>,
    work: &mut Work,
) -> Option<Vec<Terms>> {
    let range = |demand: &f64| {
        subsets.place_of(demand + shift - window)..subsets.place_of(demand + shift + window)
    };
    let ranges: Vec<_> = problem.demand().iter().map(range).collect();
    if ranges.iter().any(Range::is_empty) {
        return None;
    }
    let (mut chosen, mut price) =
        (vec![0; problem.edges()], vec![FIRST_EVICTION_PRICE; problem.edges()]);
    let mut waiting: VecDeque<u32> = (0..problem.edges() as u32).collect();
    let (mut neighbours, mut steps, mut longest) = (Vec::new(), 0, usize::MAX);
    while let Some(edge) = waiting.pop_front() {
        steps += 1;
        if steps % (2 * problem.edges()).max(MIN_CHECK_STEPS) == 0 {
            if waiting.len() >= longest || interrupt.is_due() {
                return None;
            }
            longest = (waiting.len() as f64 * SHRINKAGE) as usize;
        }
        let (u, v) = problem.ends(edge);
        neighbours.clear();
        let around =
            problem.stars[u].iter().chain(&problem.stars[v]).map(|link| link.edge as usize);
        neighbours.extend(around.map(|edge| Neighbour {
            edge,
            held: chosen[edge],
            price: price[edge],
        }));
        let options = &subsets.list[ranges[edge as usize].clone()];
        *work += PLACE_WORK + OPTION_WORK * options.len().min(MAX_OPTIONS) as f64;
        let first = rng.random_range(0..options.len());
        let (mut least, mut cheapest) = (u32::MAX, 0);
        for &Subset { terms, .. } in
            options[first..].iter().chain(&options[..first]).take(MAX_OPTIONS)
        {
            let mut cost = TERM_PRICE * terms.count_ones();
            if cost < least {
                cost += neighbours
                    .iter()
                    .map(|other| u32::from(other.held & terms != 0) * other.price)
                    .sum::<u32>();
                if cost < least {
                    (least, cheapest) = (cost, terms);
                }
            }
        }
        for other in neighbours.iter().filter(|other| other.held & cheapest != 0) {
            chosen[other.edge] = 0;
            waiting.push_back(other.edge as u32);
        }
        chosen[edge as usize] = cheapest;
        price[edge as usize] += 1;
    }
    Some(chosen)
}
