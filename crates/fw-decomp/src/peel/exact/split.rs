//! Splits an odd set into smaller ones that imply its limit.
//!
//! Where one node holds a set together, as a hub does, every choice of the parts around it is another
//! odd set. Flows would name those one at a time, and the parts themselves stand for them all.

use crate::model::{Link, Problem};

/// Odd sets in ascending order, of which one is overloaded if `set` is. Only unfinished edges count.
pub(super) fn split(problem: &Problem, amounts: &[i64], set: Vec<usize>) -> Vec<Vec<usize>> {
    let (mut whole, mut waiting) = (Vec::new(), vec![set]);
    let mut is_inside = vec![false; problem.nodes()];
    while let Some(set) = waiting.pop() {
        for &node in &set {
            is_inside[node] = true;
        }
        let leads_in = |link: &Link, is_inside: &[bool]| {
            is_inside[link.node as usize] && amounts[link.edge as usize] > 0
        };
        let degree = |node: &&usize| {
            problem.stars[**node].iter().filter(|link| leads_in(link, &is_inside)).count()
        };
        let Some(&hub) = set.iter().max_by_key(degree) else { continue };
        is_inside[hub] = false;
        let mut parts = Vec::new();
        for &root in &set {
            if !std::mem::take(&mut is_inside[root]) {
                continue;
            }
            let (mut part, mut visited) = (vec![root], 0);
            while let Some(&node) = part.get(visited) {
                visited += 1;
                for link in &problem.stars[node] {
                    if leads_in(link, &is_inside) {
                        is_inside[link.node as usize] = false;
                        part.push(link.node as usize);
                    }
                }
            }
            // The hub's own limit covers its edges into the odd parts.
            if part.len() % 2 == 0 {
                part.push(hub);
            }
            part.sort_unstable();
            parts.push(part);
        }
        if parts.len() == 1 {
            whole.push(set);
        } else {
            waiting.extend(parts.into_iter().filter(|part| part.len() > 1));
        }
    }
    whole
}
