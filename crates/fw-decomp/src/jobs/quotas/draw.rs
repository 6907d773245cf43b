//! One allocation with the right chances, and no list of terms.
//!
//! The arcs whose flow is not whole hold a cycle. Flow is pushed around it until one of them is
//! whole, one way or the other, with the odds that keep every mean (Gandhi and others, 2006).

use rand::RngExt;

use super::QuotaNetwork;
use crate::model::{EdgeSet, Remainder, rng};

/// So many of a node's arcs are looked at for one that closes a short cycle.
const LOOKED_AT: usize = 12;
const OFF_PATH: usize = usize::MAX;

/// A way out of a node.
#[derive(Clone, Copy)]
struct Step {
    arc: usize,
    to: usize,
    /// 1 along the arc, and -1 against it.
    sign: i64,
}

/// The cells of an allocation. The time is about linear in the arcs.
pub(crate) fn draw(network: &QuotaNetwork, flows: Remainder, seed: u64) -> EdgeSet {
    // Each arc's flow above its whole units. It is 0 or a unit once the arc is settled.
    let Remainder { amounts, horizon: unit, .. } = flows;
    let mut parts = Vec::from_iter(amounts.iter().map(|amount| amount % unit));
    let mut stars = vec![Vec::new(); network.nodes];
    for (arc, &(from, to)) in network.arcs.iter().enumerate() {
        stars[from].push(Step { arc, to, sign: 1 });
        stars[to].push(Step { arc, to: from, sign: -1 });
    }
    let is_open = |part: i64| 0 < part && part < unit;
    let (mut rng, mut depth_of) = (rng(seed, 0), vec![OFF_PATH; network.nodes]);
    for root in 0..network.nodes {
        let mut path = vec![Step { arc: usize::MAX, to: root, sign: 0 }];
        depth_of[root] = 0;
        while let Some(&last) = path.last() {
            let (star, mut next, mut place) = (&mut stars[last.to], None::<Step>, 0);
            while place < star.len().min(LOOKED_AT) {
                let step = star[place];
                if !is_open(parts[step.arc]) {
                    star.swap_remove(place);
                    continue;
                }
                // The deepest node on the path closes the shortest cycle.
                let rank = |step: Step| depth_of[step.to].wrapping_add(1);
                if step.arc != last.arc && next.is_none_or(|next| rank(step) > rank(next)) {
                    next = Some(step);
                }
                place += 1;
            }
            let kept = match next {
                None => path.len() - 1,
                Some(step) if depth_of[step.to] == OFF_PATH => {
                    depth_of[step.to] = path.len();
                    path.push(step);
                    continue;
                }
                Some(closing) => {
                    let first = depth_of[closing.to] + 1;
                    let cycle = || path[first..].iter().chain([&closing]);
                    let [ahead, back] = [1, -1].map(|way| {
                        let room = |s: &Step| {
                            if s.sign == way { unit - parts[s.arc] } else { parts[s.arc] }
                        };
                        cycle().map(room).fold(unit, i64::min)
                    });
                    let push = if rng.random_range(0..ahead + back) < back { ahead } else { -back };
                    for step in cycle() {
                        parts[step.arc] += step.sign * push;
                    }
                    first + path[first..].iter().take_while(|step| is_open(parts[step.arc])).count()
                }
            };
            for step in path.drain(kept..) {
                depth_of[step.to] = OFF_PATH;
            }
        }
    }
    let is_chosen = |&cell: &u32| amounts[cell as usize].max(parts[cell as usize]) == unit;
    (0..network.cells() as u32).filter(is_chosen).collect()
}
