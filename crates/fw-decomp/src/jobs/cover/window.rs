//! Fills a window greedily: each term serves the most for each unit of its duration and delay.
//!
//! This is the rule of Eclipse (arXiv:1512.01271). The duration and the matching are improved in
//! turn, where Eclipse tries every duration.

use crate::model::{EdgeSet, Frame, Matcher, Problem, Rota};
use crate::peel::greedily;
use crate::search::Interrupt;
use crate::weights::durations::usable;

/// The turns that a term gets. It has nearly always settled by then.
const TURNS: usize = 4;

/// The heaviest matching if each edge gains the lesser of `duration` and what it has `left`.
pub(crate) fn serving_most(
    problem: &Problem,
    matcher: &mut Matcher,
    left: &[f64],
    duration: f64,
) -> EdgeSet {
    matcher.heaviest(problem, &[], |edge| left[edge].min(duration))
}

/// At most `most_terms` terms, chosen as if each cost `delay`, which must be positive.
pub(crate) fn fill(
    problem: &Problem,
    frame: &Frame,
    delay: f64,
    most_terms: usize,
    interrupt: Interrupt<'_>,
) -> Rota {
    let (mut switches, mut matcher) = (Vec::new(), Matcher::default());
    let mut rooms = vec![frame.window.unwrap_or(f64::INFINITY); frame.switches];
    let mut duration = problem.largest_demand();
    let terms = greedily(&mut problem.demand().to_vec(), interrupt, |left, taken| {
        let switch =
            (0..rooms.len()).fold(0, |best, s| if rooms[s] > rooms[best] { s } else { best });
        let room = usable(frame, rooms[switch] - frame.delay);
        let mut set = EdgeSet::new();
        for _ in (0..TURNS).take_while(|_| room > 0.0 && taken < most_terms) {
            let tried = duration.min(room);
            set = serving_most(problem, &mut matcher, left, tried);
            duration = best_duration(&set, left, delay);
            duration = if frame.whole { duration.ceil() } else { duration }.min(room);
            if duration == tried || set.is_empty() {
                break;
            }
        }
        rooms[switch] -= frame.delay + duration;
        switches.push(switch);
        Some((set, duration))
    });
    switches.truncate(terms.len());
    Rota { mix: terms.into_iter().collect(), switch: switches }
}

fn best_duration(set: &EdgeSet, left: &[f64], delay: f64) -> f64 {
    let mut amounts: Vec<f64> = set.iter().map(|&edge| left[edge as usize]).collect();
    amounts.sort_unstable_by(f64::total_cmp);
    let (mut finished, mut best, mut best_rate) = (0.0, 0.0, 0.0);
    for (index, &amount) in amounts.iter().enumerate() {
        let rate = (finished + amount * (amounts.len() - index) as f64) / (amount + delay);
        if rate >= best_rate {
            (best, best_rate) = (amount, rate);
        }
        finished += amount;
    }
    best
}
