//! Moves that put an edge into a term. Each is made if it costs no more than an `allowance`.

use crate::model::Link;
use crate::search::{Cost, Entry, Table};

/// Only what an edge lacks costs.
pub(super) struct Shortfall {
    pub unseated: f64,
}

impl Cost for Shortfall {
    #[inline(always)]
    fn of(&self, left: f64) -> f64 {
        if left > 0.0 { left } else { 0.0 }
    }

    #[inline(always)]
    fn unseated(&self) -> f64 {
        self.unseated
    }
}

pub(super) type Board<'a> = Table<'a, Shortfall>;

/// A way to make room at one node: the first `moved` edges of an alternating path change terms,
/// and the next, if any, loses its seat.
#[derive(Clone, Copy)]
struct Cut {
    cost: f64,
    moved: usize,
    dropped: Link,
}

const NO_CUT: Cut = Cut { cost: f64::INFINITY, moved: 0, dropped: Link::IDLE };

/// An alternating path, to be walked from `start` by its edge in `terms[0]`.
struct Path {
    start: u32,
    terms: [usize; 2],
    /// The other end of the entering edge.
    other_end: u32,
    /// Edges that have already lost their seat, in each of the terms.
    gone: [u32; 2],
}

/// The edges of the paths that leave each end of the entering edge.
#[derive(Default)]
pub(super) struct Seating {
    paths: [Vec<u32>; 2],
}

impl Seating {
    /// Takes the edge out of the term `from`, and pushes what is in its way back into that term.
    pub fn exchange(&mut self, board: &mut Board<'_>, entry: Entry, from: usize, allowance: f64) {
        let (Entry { edge, near, far, term }, none) = (entry, Link::IDLE.edge);
        let terms = [term, from];
        let allowance =
            allowance - board.cost_of_serving(edge, board.durations[term] - board.durations[from]);
        let path = Path { start: near, terms, other_end: far, gone: [none; 2] };
        let (first, cycle) = walk(board, &path, allowance, &mut self.paths[0]);
        let mut cuts = [cycle, Cut { cost: 0.0, ..NO_CUT }];
        if first.cost < cycle.cost && first.cost <= allowance {
            let mut gone = [none; 2];
            gone[first.moved % 2] = first.dropped.edge;
            let path = Path { start: far, terms, other_end: near, gone };
            let (second, _) = walk(board, &path, allowance - first.cost, &mut self.paths[1]);
            if first.cost + second.cost < cycle.cost {
                cuts = [first, second];
            }
        }
        if cuts[0].cost + cuts[1].cost <= allowance && has_room(board, terms, [1, -1], &cuts) {
            board.remove(from, edge);
            self.shift(board, terms, &cuts);
            board.add(term, edge);
        }
    }

    /// Gives the edge one more seat. At its far end an edge is evicted. At its near end one is
    /// evicted from the term `side`, into which what is in the way is pushed.
    pub fn squeeze(&mut self, board: &mut Board<'_>, entry: Entry, side: usize, allowance: f64) {
        let Entry { edge, near, far, term } = entry;
        let evicted = [board.seat(far, term), board.seat(near, side)];
        let allowance = allowance
            - board.cost_of_adding(term, edge)
            - board.cost_of_removing(term, evicted[0])
            - board.cost_of_removing(side, evicted[1]);
        // An edge that is touched twice would not cost the sum of its changes.
        let twice = evicted[1] != Link::IDLE
            && [edge, board.seat(near, term).edge].contains(&evicted[1].edge);
        if allowance < 0.0 || twice {
            return;
        }
        let path = Path {
            start: near,
            terms: [term, side],
            other_end: far,
            gone: evicted.map(|seat| seat.edge),
        };
        let (cut, _) = walk(board, &path, allowance, &mut self.paths[0]);
        let [out_of_term, out_of_side] = evicted.map(|seat| isize::from(!seat.is_idle()));
        let gained = [1 - out_of_term, -out_of_side];
        if cut.cost <= allowance && has_room(board, path.terms, gained, &[cut]) {
            board.vacate(term, evicted[0]);
            board.vacate(side, evicted[1]);
            self.shift(board, path.terms, &[cut]);
            board.add(term, edge);
        }
    }

    fn shift(&self, board: &mut Board<'_>, terms: [usize; 2], cuts: &[Cut]) {
        for (cut, path) in cuts.iter().zip(&self.paths) {
            board.vacate(terms[cut.moved % 2], cut.dropped);
            for (step, &edge) in path[..cut.moved].iter().enumerate() {
                board.remove(terms[step % 2], edge);
            }
        }
        for (cut, path) in cuts.iter().zip(&self.paths) {
            for (step, &edge) in path[..cut.moved].iter().enumerate() {
                board.add(terms[1 - step % 2], edge);
            }
        }
    }
}

/// Whether two terms have room for the edges that they have `gained`, and for what the cuts shift.
fn has_room(board: &Board<'_>, terms: [usize; 2], mut gained: [isize; 2], cuts: &[Cut]) -> bool {
    for cut in cuts {
        let odd = cut.moved % 2;
        gained = [gained[0] - odd as isize, gained[1] + odd as isize];
        gained[odd] -= isize::from(!cut.dropped.is_idle());
    }
    gained[0] <= board.room[terms[0]] && gained[1] <= board.room[terms[1]]
}

/// Gives the edge the place of an `other` in a term that is full, and in which its own ends are idle.
/// If it leaves a term for that, the other takes its place there.
pub(super) fn replace(
    board: &mut Board<'_>,
    Entry { edge, term, .. }: Entry,
    other: u32,
    from: Option<usize>,
    allowance: f64,
) {
    let (u, v) = board.problem.ends(other);
    let seat = board.seat(u as u32, term);
    if seat.edge != other {
        return;
    }
    let is_free = |from: &usize| [u, v].iter().all(|&end| board.seat(end as u32, *from).is_idle());
    let from = from.filter(is_free);
    let cost = match from.map(|from| board.durations[term] - board.durations[from]) {
        Some(more) => board.cost_of_serving(edge, more) + board.cost_of_serving(other, -more),
        None => board.cost_of_adding(term, edge) + board.cost_of_removing(term, seat),
    };
    if cost <= allowance {
        board.remove(term, other);
        board.add(term, edge);
        if let Some(from) = from {
            board.remove(from, edge);
            board.add(from, other);
        }
    }
}

/// The cheapest place to cut the path, and the whole of it if it reaches the other end. It gives up
/// once the edges so far cost more than is allowed: a cycle that pays does so all along from some edge.
fn walk(board: &Board<'_>, path: &Path, allowance: f64, edges: &mut Vec<u32>) -> (Cut, Cut) {
    let (mut best, mut cost, mut node) = (NO_CUT, 0.0, path.start);
    let mut gain = board.durations[path.terms[1]] - board.durations[path.terms[0]];
    edges.clear();
    loop {
        let side = edges.len() % 2;
        let seat = board.seat(node, path.terms[side]);
        let seat = if seat.edge == path.gone[side] { Link::IDLE } else { seat };
        let cut_here = cost + board.cost_of_removing(path.terms[side], seat);
        if cut_here < best.cost {
            best = Cut { cost: cut_here, moved: edges.len(), dropped: seat };
        }
        if seat == Link::IDLE || best.cost <= 0.0 {
            return (best, NO_CUT);
        }
        cost += board.cost_of_serving(seat.edge, gain);
        edges.push(seat.edge);
        if seat.node == path.other_end {
            return (best, Cut { cost, moved: edges.len(), dropped: Link::IDLE });
        }
        if cost > allowance && edges.len() > 2 {
            return (best, NO_CUT);
        }
        (node, gain) = (seat.node, -gain);
    }
}
