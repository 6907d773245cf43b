//! Turns any cover into one with a limit on the pairs in a term.

use crate::model::rounding::{LONG_SUM, shortfall};
use crate::model::{EdgeSet, Frame, Link, Mix, Problem};
use crate::search::Interrupt;

/// Evening out may make this many terms for each edge and each term that it starts with, and may
/// list this many pairs in all. What is still too large then is cut into chunks.
const TERMS_PER_EDGE: usize = 4;
const MAX_SEATS: usize = 20_000_000;

/// Cuts each term that has too many pairs into several, with the pairs that need most together.
pub(super) fn chunked(problem: &Problem, frame: &Frame, mix: &Mix) -> Mix {
    let (mut left, mut chunks) = (problem.demand().to_vec(), Mix::default());
    for (set, duration) in mix.terms() {
        let mut open = Vec::from_iter(set.iter().copied().filter(|&e| left[e as usize] > 0.0));
        open.sort_by(|&a, &b| left[b as usize].total_cmp(&left[a as usize]));
        for chunk in open.chunks_mut(frame.max_pairs) {
            let needed = left[chunk[0] as usize];
            let duration = duration.min(if frame.whole { needed.ceil() } else { needed });
            for edge in chunk.iter().map(|&edge| edge as usize) {
                left[edge] = shortfall(problem.demand()[edge], left[edge] - duration);
            }
            chunk.sort_unstable();
            chunks.push(chunk.to_vec(), duration);
        }
    }
    chunks
}

/// Moves pairs from the terms with too many to those with too few, by swaps along alternating paths
/// (de Werra, 1971). The durations then add up to no more than before, or to `horizon`.
pub(super) fn evened(
    problem: &Problem,
    frame: &Frame,
    mix: &Mix,
    horizon: f64,
    interrupt: Interrupt<'_>,
) -> Mix {
    let most = frame.max_pairs;
    let mut steps = (TERMS_PER_EDGE * (problem.edges() + mix.len())).min(MAX_SEATS / most);
    if frame.delay > 0.0 {
        // Beyond this the delays would outweigh all the service.
        steps =
            steps.min(((horizon / frame.delay) as usize).saturating_add(problem.edges() / most));
    }
    // Without a delay it is free to end a pair's service within a term, and the horizon needs that.
    let mix = &if frame.delay == 0.0 { trimmed(problem, frame, mix) } else { mix.clone() };
    let horizon = if frame.whole { horizon.ceil() } else { horizon * (1.0 + 2.0 * LONG_SUM) };
    let mut bins = Bins { most, ..Bins::default() };
    bins.file(EdgeSet::new(), horizon - mix.weights.iter().sum::<f64>());
    for term in (0..mix.len()).rev() {
        bins.file(mix.sets[term].clone(), mix.weights[term]);
    }
    let mut seats = vec![[Link::IDLE; 2]; problem.nodes()];
    for _ in (0..steps).take_while(|_| !interrupt.is_due()) {
        let (Some((over, long)), Some((under, short))) = (bins.over.last(), bins.under.last())
        else {
            break;
        };
        let (sets, times) = ([over.clone(), under.clone()], [*long, *short]);
        bins.over.pop();
        bins.under.pop();
        let (shared, count) =
            (times[0].min(times[1]), (sets[0].len() - most).min(most - sets[1].len()));
        let swapped = shifted(problem, &sets, count, &mut seats);
        for (set, time) in sets.into_iter().zip(times) {
            bins.file(set, time - shared);
        }
        for set in swapped {
            bins.file(set, shared);
        }
    }
    [bins.full, bins.under, bins.over].into_iter().flatten().collect()
}

/// Terms with their durations, by whether they have more pairs than the `most`, fewer, or just so many.
#[derive(Default)]
struct Bins {
    most: usize,
    over: Vec<(EdgeSet, f64)>,
    under: Vec<(EdgeSet, f64)>,
    full: Vec<(EdgeSet, f64)>,
}

impl Bins {
    fn file(&mut self, set: EdgeSet, duration: f64) {
        let bin = match set.len().cmp(&self.most) {
            std::cmp::Ordering::Greater => &mut self.over,
            std::cmp::Ordering::Less => &mut self.under,
            std::cmp::Ordering::Equal => &mut self.full,
        };
        bin.extend((duration > 0.0).then_some((set, duration)));
    }
}

/// The same service with none beyond the demand: a term is cut wherever a pair is done.
fn trimmed(problem: &Problem, frame: &Frame, mix: &Mix) -> Mix {
    let whole = |time: &f64| if frame.whole { time.ceil() } else { *time };
    let (mut left, mut pieces) =
        (Vec::from_iter(problem.demand().iter().map(whole)), Mix::default());
    let mut seats = 0;
    for (set, mut duration) in mix.terms() {
        let mut set = set.clone();
        while duration > 0.0 {
            set.retain(|&edge| left[edge as usize] > 0.0);
            let soonest = set.iter().map(|&edge| left[edge as usize]).fold(duration, f64::min);
            let piece = if seats < MAX_SEATS { soonest } else { duration };
            for edge in set.iter().map(|&edge| edge as usize) {
                left[edge] = shortfall(problem.demand()[edge], left[edge] - piece);
            }
            (duration, seats) = (duration - piece, seats + set.len());
            pieces.push(set.clone(), piece);
        }
    }
    pieces
}

/// Two matchings, of which the first has `count` pairs fewer than before. Each alternating path that
/// begins and ends in the first gives one. `seats` is idle before and after.
fn shifted(
    problem: &Problem,
    sets: &[EdgeSet; 2],
    mut count: usize,
    seats: &mut [[Link; 2]],
) -> [EdgeSet; 2] {
    for (side, set) in sets.iter().enumerate() {
        for &edge in set {
            let (u, v) = problem.ends(edge);
            seats[u][side] = Link { node: v as u32, edge };
            seats[v][side] = Link { node: u as u32, edge };
        }
    }
    let mut path = Vec::new();
    for start in sets[0].iter().flat_map(|&edge| <[usize; 2]>::from(problem.ends(edge))) {
        if count == 0 || !seats[start][1].is_idle() {
            continue;
        }
        path.clear();
        let mut next = Link { node: start as u32, edge: 0 };
        while !next.is_idle() {
            path.push(next.node as usize);
            next = seats[next.node as usize][1 - path.len() % 2];
        }
        if path.len() % 2 == 0 {
            for &node in &path {
                seats[node].swap(0, 1);
            }
            count -= 1;
        }
    }
    let mut shifted = [EdgeSet::new(), EdgeSet::new()];
    for node in sets.iter().flatten().flat_map(|&edge| <[usize; 2]>::from(problem.ends(edge))) {
        for (set, seat) in
            shifted.iter_mut().zip(std::mem::replace(&mut seats[node], [Link::IDLE; 2]))
        {
            set.extend((!seat.is_idle() && seat.node as usize > node).then_some(seat.edge));
        }
    }
    for set in &mut shifted {
        set.sort_unstable();
    }
    shifted
}
