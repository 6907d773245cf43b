//! The shape of a lottery: each term serves every full node, and together they fill the horizon.

use std::ops::Sub;

use super::{EdgeSet, Goal, Matcher, Mix, Problem, rounding};

/// Serving a full node is worth this many times the largest gain of an edge, for each node that a
/// path to it could pass.
const MUST_SERVE: f64 = 4.0;

fn serves_all(problem: &Problem, set: &EdgeSet) -> bool {
    let nodes = set.iter().map(|&edge| problem.ends(edge)).flat_map(|(u, v)| [u, v]);
    let full = problem.full.iter().filter(|&&full| full).count();
    !set.is_empty() && nodes.filter(|&node| problem.full[node]).count() == full
}

impl Matcher {
    /// The matching that gains most among those that serve every full node. Gains are from -1 to 1.
    pub fn serving_all(
        &mut self,
        problem: &Problem,
        gain: impl Fn(usize) -> f64,
    ) -> Option<EdgeSet> {
        let must = MUST_SERVE * problem.nodes() as f64;
        let bonus: Vec<f64> = problem.full.iter().map(|&full| f64::from(full) * must).collect();
        let set = self.heaviest(problem, &bonus, |edge| {
            let (u, v) = problem.ends(edge as u32);
            gain(edge) + bonus[u] + bonus[v]
        });
        serves_all(problem, &set).then_some(set)
    }
}

/// The same terms, changed as little as lets each serve every full node, or else dropped.
fn completed(problem: &Problem, mix: &Mix) -> Vec<(EdgeSet, f64)> {
    let (mut matcher, mut terms) = (Matcher::default(), Vec::new());
    for (set, weight) in mix.terms().filter(|(_, weight)| *weight > 0.0) {
        if serves_all(problem, set) {
            terms.push((set.clone(), weight));
        } else {
            let kept = |edge| if set.binary_search(&(edge as u32)).is_ok() { 1.0 } else { -1.0 };
            terms.extend(matcher.serving_all(problem, kept).map(|set| (set, weight)));
        }
    }
    terms
}

/// The nearest lottery. Spare time stretches the terms or, if the goal forbids that, splits some.
pub(super) fn nearest(problem: &Problem, goal: &Goal, mix: &Mix) -> Mix {
    let mut terms = completed(problem, mix);
    let stretched = |terms: &[(EdgeSet, f64)]| Mix::from_iter(terms.iter().cloned()).stretched();
    let (whole, spare) = (stretched(&terms), 1.0 - terms.iter().map(|term| term.1).sum::<f64>());
    let may_split = spare > rounding::SHORT_SUM && !problem.full.contains(&true);
    if !may_split || goal.is_met(whole.misfit(problem.demand())) {
        return whole;
    }
    split_to_fill(&mut terms, spare);
    if terms.len() > goal.length { whole } else { stretched(&terms) }
}

/// Uses up `spare` time and serves the same: two halves of a matching take turns.
pub(crate) fn split_to_fill<A>(terms: &mut Vec<(EdgeSet, A)>, mut spare: A)
where
    A: Copy + Default + PartialOrd + Sub<Output = A>,
{
    let none = A::default();
    while spare > none {
        let splittable = terms.iter_mut().filter(|term| term.0.len() > 1 && term.1 > none);
        let longest = splittable.reduce(|best, term| if term.1 > best.1 { term } else { best });
        let Some((set, duration)) = longest else { break };
        let part = if *duration < spare { *duration } else { spare };
        let (first, second) = set.split_at(set.len() / 2);
        let halves = [(first.to_vec(), part), (second.to_vec(), part)];
        (*duration, spare) = (*duration - part, spare - part);
        terms.extend(halves);
    }
    terms.retain(|term| term.1 > none);
}
