//! Terms for a lottery: each serves every full node, and together they fill the horizon.

use crate::driver::Interrupt;
use crate::model::{Amount, EdgeSet, Goal, Matcher, Misfit, Mix, Problem};
use crate::polytope::SLIVER;

/// A node this close to the horizon is full, whatever the goal.
const SUM_ROUNDING: f64 = 1e-9;
/// Serving a full node is worth this many times the largest gain of an edge, for each node that a
/// path to it could pass.
const MUST_SERVE: f64 = 4.0;
/// Serving too long costs this many times what serving gains, which keeps it for where it must be.
const EXCESS_COST: f64 = 8.0;
/// The durations that a term aims at: at most so many, each this many times the best so far, or
/// after a miss halfway back on a log scale, until they are this close.
const AIMS: usize = 6;
const BOLDER: f64 = 1.3;
const CLOSE_AIMS: f64 = 1.08;
/// Halving this often finds a term's duration to well within any goal.
const BISECTIONS: usize = 50;

pub(crate) struct Drawer<'a> {
    problem: &'a Problem,
    goal: Goal,
    /// The nodes that every term must serve.
    pub full: Vec<bool>,
    matcher: Matcher,
    /// The matchings solved so far.
    pub solved: usize,
}

impl<'a> Drawer<'a> {
    /// A node is full if what it lacks is a sliver that the goal lets its edges make up.
    pub fn new(problem: &'a Problem, goal: Goal) -> Self {
        let window = if goal.least_error { 1.0 } else { goal.window(problem.edges()) };
        let loads = problem.loads(|edge| problem.demand()[edge]);
        let full = loads.iter().zip(&problem.stars).map(|(load, star)| {
            1.0 - load <= (window * star.len() as f64).clamp(SUM_ROUNDING, SLIVER - 1.0)
        });
        Self { problem, goal, full: full.collect(), matcher: Matcher::default(), solved: 0 }
    }

    fn serves_all(&self, set: &EdgeSet) -> bool {
        let nodes = set.iter().map(|&edge| self.problem.ends(edge)).flat_map(|(u, v)| [u, v]);
        let full = self.full.iter().filter(|&&full| full).count();
        !set.is_empty() && nodes.filter(|&node| self.full[node]).count() == full
    }

    /// The matching that gains most among those that serve every full node. Gains are from -1 to 1.
    pub fn best(&mut self, gain: impl Fn(usize) -> f64) -> Option<EdgeSet> {
        let must = MUST_SERVE * self.problem.nodes() as f64;
        let bonus: Vec<f64> = self.full.iter().map(|&full| f64::from(full) * must).collect();
        for (edge, &(u, v)) in self.problem.graph.edges().iter().enumerate() {
            self.matcher.bid(edge as u32, gain(edge) + bonus[u] + bonus[v]);
        }
        self.solved += 1;
        let set = self.matcher.heaviest(self.problem, &bonus);
        self.serves_all(&set).then_some(set)
    }

    /// The nearest lottery: terms are completed or dropped, and then made to fill the horizon.
    pub fn lottery_of(&mut self, mix: &Mix) -> Mix {
        let mut terms = Vec::new();
        for (set, &weight) in mix.sets.iter().zip(&mix.weights) {
            if self.serves_all(set) {
                terms.push((set.clone(), weight));
            } else {
                let kept = |edge: usize| {
                    if set.binary_search(&(edge as u32)).is_ok() { 1.0 } else { -1.0 }
                };
                terms.extend(self.best(kept).map(|set| (set, weight)));
            }
        }
        let total = |terms: &[(EdgeSet, f64)]| terms.iter().map(|term| term.1).sum::<f64>();
        let spare = 1.0 - total(&terms);
        if !self.full.contains(&true) && spare > SUM_ROUNDING {
            split_to_fill(&mut terms, spare);
        }
        let total = total(&terms);
        terms.into_iter().map(|(set, weight)| (set, weight / total)).collect()
    }

    /// A greedy lottery in which each term may spend this `share` of the error that the goal allows,
    /// by serving some edges too long. It ends when the goal is met or at `most_terms`.
    pub fn greedy(&mut self, share: f64, most_terms: usize, interrupt: Interrupt<'_>) -> Mix {
        let (demand, mut mix) = (self.problem.demand(), Mix::default());
        let (mut left, mut horizon, mut ratio) =
            (demand.to_vec(), 1.0, 1.0 / self.problem.largest_degree() as f64);
        while mix.len() < most_terms && horizon > 0.0 && !interrupt.is_due() {
            let Some((set, duration)) = self.longest_term(&left, horizon, ratio * horizon, share)
            else {
                break;
            };
            // As the last term, it would take all the time that is left.
            set.iter().for_each(|&edge| left[edge as usize] -= horizon);
            let is_last = self.goal.is_met(Misfit::of(&left));
            let duration = if is_last { horizon } else { duration };
            set.iter().for_each(|&edge| left[edge as usize] += horizon - duration);
            (ratio, horizon) = (duration / horizon, horizon - duration);
            mix.push(set, duration);
        }
        mix
    }

    fn longest_term(
        &mut self,
        left: &[f64],
        horizon: f64,
        guess: f64,
        share: f64,
    ) -> Option<(EdgeSet, f64)> {
        let (problem, mut best, mut aim) =
            (self.problem, None::<(EdgeSet, f64)>, (BOLDER * guess).min(horizon));
        let slack: Vec<f64> =
            problem.loads(|edge| left[edge].max(0.0)).iter().map(|load| horizon - load).collect();
        let urgency: Vec<f64> = slack
            .iter()
            .zip(&self.full)
            .map(|(&slack, &full)| if full { f64::INFINITY } else { slack.max(0.0) })
            .collect();
        let mut missed = f64::INFINITY;
        for _ in 0..AIMS {
            let excess = |room: f64| (1.0 - room.max(0.0) / aim).max(0.0);
            let gain = |edge: usize| {
                let (parts, (u, v)) = (left[edge].max(0.0) / aim, problem.ends(edge as u32));
                // The root favours edges that are then nearly finished.
                let served = parts.sqrt() - (parts - 1.0).max(0.0).sqrt();
                let saved = excess(urgency[u]) + excess(urgency[v]) - excess(left[edge]);
                (served + EXCESS_COST * saved) / (1.0 + 2.0 * EXCESS_COST)
            };
            let found = self.best(gain).map(|set| {
                let duration = self.duration(&set, left, &urgency, horizon, share);
                (set, duration)
            });
            if found.as_ref().is_none_or(|found| found.1 < aim) {
                missed = aim;
            }
            best = best.into_iter().chain(found).max_by(|a, b| a.1.total_cmp(&b.1));
            let reached = best.as_ref().map_or(0.0, |best| best.1);
            if missed <= CLOSE_AIMS * reached || reached >= horizon {
                break;
            }
            let halfway = (missed * reached.max(missed / 16.0)).sqrt();
            aim = if missed.is_finite() { halfway } else { (BOLDER * reached).min(horizon) };
        }
        best.filter(|best| best.1 > 0.0)
    }

    /// The longest duration at which edges served too long, and nodes idle too long, are within the share.
    fn duration(
        &self,
        set: &EdgeSet,
        left: &[f64],
        slack: &[f64],
        horizon: f64,
        share: f64,
    ) -> f64 {
        let mut rooms = slack.to_vec();
        for &edge in set {
            let (u, v) = self.problem.ends(edge);
            (rooms[u], rooms[v]) = (left[edge as usize].max(0.0), f64::INFINITY);
        }
        rooms.retain(|&room| room < horizon);
        let (mut works, mut fails) = (0.0, horizon);
        for step in 0..BISECTIONS {
            let duration = if step == 0 { horizon } else { (works + fails) / 2.0 };
            rooms.retain(|&room| room < fails);
            let excess: Vec<f64> = rooms.iter().map(|room| (duration - room).max(0.0)).collect();
            let Misfit { squares, worst, lacking } = Misfit::of(&excess);
            if self.goal.is_met(Misfit {
                squares: squares / share,
                worst: worst / share,
                lacking: lacking / share,
            }) {
                works = duration;
            } else {
                fails = duration;
            }
        }
        works
    }
}

/// Uses up `spare` time and serves the same: two halves of a matching take turns.
pub(crate) fn split_to_fill<A: Amount>(terms: &mut Vec<(EdgeSet, A)>, mut spare: A) {
    while spare > A::ZERO {
        let splittable = terms.iter_mut().filter(|term| term.0.len() > 1 && term.1 > A::ZERO);
        let Some((set, duration)) = splittable.max_by(|a, b| a.1.order(&b.1)) else { break };
        let part = duration.smaller(spare);
        let (first, second) = set.split_at(set.len() / 2);
        let halves = [(first.to_vec(), part), (second.to_vec(), part)];
        *duration -= part;
        spare -= part;
        terms.extend(halves);
    }
    terms.retain(|term| term.1 > A::ZERO);
}
