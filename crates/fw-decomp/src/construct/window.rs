//! Fills a window by choosing the durations first, and then the matching that serves most in each.
//!
//! The k-th term lasts as long as one quantile, over the nodes, of their k-th largest amounts. The
//! quantile is the one that would serve most if no two nodes wanted the same partner.

use crate::model::{EdgeSet, Frame, Matcher, PairLimit, Problem, Rota, Work};
use crate::search::Interrupt;
use crate::weights::durations::usable;

/// The quantiles that are tried are the multiples of one over this.
const QUANTILES: usize = 32;
/// A term is matched among this many of each node's largest amounts.
const CANDIDATES: usize = 8;
/// What it costs to sort an edge into its stars, and to be a candidate in its share of the terms.
const EDGE_WORK: Work = 400.0;

pub(super) fn work(problem: &Problem) -> Work {
    EDGE_WORK * problem.edges() as f64
}

/// A term before it has a matching.
struct Opening {
    duration: f64,
    switch: usize,
}

/// The first term is made however soon it is interrupted.
pub(super) fn fill(problem: &Problem, frame: &Frame, interrupt: Interrupt<'_>) -> Rota {
    let mut stars = Stars::new(problem);
    let (mut rota, mut matcher) = (Rota::default(), Matcher::default());
    for Opening { duration, switch } in best_openings(problem, frame) {
        let gain = |edge: usize| stars.left[edge].min(duration);
        let mut set = matcher.heaviest_by_blossom(problem, stars.candidates().into_iter(), gain);
        PairLimit::keep_best(frame.max_pairs, &mut set, gain);
        stars.serve(problem, &set, duration);
        rota.push(set, duration, switch);
        if interrupt.is_due() {
            break;
        }
    }
    rota
}

fn best_openings(problem: &Problem, frame: &Frame) -> Vec<Opening> {
    // For each k, the k-th largest amounts of the nodes that have so many, in ascending order.
    let mut ranks = vec![Vec::new(); problem.largest_degree()];
    for star in problem.descending_stars() {
        for (rank, amount) in ranks.iter_mut().zip(star) {
            rank.push(amount);
        }
    }
    for rank in &mut ranks {
        rank.sort_unstable_by(f64::total_cmp);
    }
    let (mut best, mut most_served) = (Vec::new(), 0.0);
    for quantile in 0..=QUANTILES {
        let wanted = ranks.iter().map(|rank| rank[(rank.len() - 1) * quantile / QUANTILES]);
        let (openings, mut served) = (as_many_as_fit(frame, wanted), 0.0);
        for (opening, rank) in openings.iter().zip(&ranks) {
            served += rank.iter().map(|amount| amount.min(opening.duration)).sum::<f64>();
        }
        if served > most_served {
            (best, most_served) = (openings, served);
        }
    }
    best
}

/// Puts each duration on the switch that has the most time left, and cuts it to that time.
fn as_many_as_fit(frame: &Frame, durations: impl Iterator<Item = f64>) -> Vec<Opening> {
    let mut rooms = vec![frame.window.unwrap_or(f64::INFINITY); frame.switches];
    let mut openings = Vec::new();
    for wanted in durations {
        let switch =
            (0..rooms.len()).fold(0, |best, s| if rooms[s] > rooms[best] { s } else { best });
        let wanted = if frame.whole { wanted.ceil() } else { wanted };
        let duration = wanted.min(usable(frame, rooms[switch] - frame.delay));
        if duration <= 0.0 {
            break;
        }
        rooms[switch] -= frame.delay + duration;
        openings.push(Opening { duration, switch });
    }
    openings
}

/// What each edge lacks, and each node's unfinished edges, largest last.
struct Stars {
    left: Vec<f64>,
    edges: Vec<Vec<usize>>,
}

impl Stars {
    fn new(problem: &Problem) -> Self {
        let (left, mut edges) = (problem.demand().to_vec(), Vec::new());
        for star in &problem.stars {
            let mut own = Vec::from_iter(star.iter().map(|link| link.edge as usize));
            own.sort_by(|&a, &b| left[a].total_cmp(&left[b]));
            edges.push(own);
        }
        Self { left, edges }
    }

    fn candidates(&self) -> Vec<usize> {
        let largest = self.edges.iter().flat_map(|own| own.iter().rev().take(CANDIDATES));
        let mut candidates = Vec::from_iter(largest.copied());
        candidates.sort_unstable();
        candidates.dedup();
        candidates
    }

    fn serve(&mut self, problem: &Problem, set: &EdgeSet, duration: f64) {
        for edge in set.iter().map(|&edge| edge as usize) {
            self.left[edge] -= duration;
            for node in <[usize; 2]>::from(problem.ends(edge as u32)) {
                let own = &mut self.edges[node];
                if let Some(place) = own.iter().rposition(|&other| other == edge) {
                    own.remove(place);
                }
                if self.left[edge] > 0.0 {
                    let place = own.partition_point(|&other| self.left[other] < self.left[edge]);
                    own.insert(place, edge);
                }
            }
        }
    }
}
