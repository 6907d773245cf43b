//! Exact peeling of any graph: the [`Peeler`], which minds the nodes, and the odd sets that it meets.
//!
//! The peeler runs until it finishes or is stranded. Flows then name the odd sets that are
//! overloaded. The terms up to the one that overloaded them are kept, and from there on each term
//! minds those sets too. A set that was overloaded from the start makes the horizon longer. So the
//! terms add up to the least whole horizon, and a peeling that fits proves that the demand fits.

mod hubs;
mod split;
mod watched;

use std::collections::BTreeSet;

use rand::RngExt;

use hubs::Hubs;
use split::split;
use watched::Watched;

use super::{Peeler, Peeling, Rule};
use crate::model::{EdgeSet, Matcher, PairLimit, Problem, Remainder, Rng, Terms, Work, rng};
use crate::polytope::{Stopped, sets_of};
use crate::search::Interrupt;

/// After a set is learnt, the flows run again after this many terms. That doubles while they find none.
const FIRST_STRIDE: usize = 4;
/// After going back this often, a graph with hubs is peeled again, with their light edges first.
const SETBACKS_BEFORE_HUBS: usize = 4;
/// A duration that no matching allows is cut by one part in this many, and then by ever larger parts.
const FIRST_CUT: i64 = 32;
/// Ticks are subdivided only if this many matchings all have less than a tick to run.
const TRIES_BEFORE_SUBDIVIDING: usize = 8;
/// A sweep of flows takes as long as this many matchings.
const SWEEP_MATCHINGS: f64 = 4.0;
/// Among the matchings that may run, an edge gains 1, this much more if the term finishes it, and
/// up to the second figure at random, so that tries differ.
const FINISH_GAIN: f64 = 1.0;
const RANDOM_GAIN: f64 = 0.25;

/// Serves each edge exactly its amount, unless that takes more than `most_terms` or is interrupted.
/// Time that the start's horizon has to spare is used only where ticks would have to be subdivided.
pub(crate) fn peel_exactly(
    problem: &Problem,
    start: &Remainder,
    most_terms: usize,
    interrupt: Interrupt<'_>,
) -> Peeling {
    let mut peeling = ExactPeeling::new(problem, start, interrupt);
    // Whatever stops it, the terms so far are returned.
    let _ = peeling.run(most_terms);
    let ExactPeeling { left, terms, work, .. } = peeling;
    Peeling { terms, subdivision: left.subdivision, complete: left.is_finished(0), work }
}

struct ExactPeeling<'a> {
    problem: &'a Problem,
    interrupt: Interrupt<'a>,
    terms: Terms,
    left: Remainder,
    /// The ticks of the given horizon that are held back.
    spare: i64,
    watched: Watched,
    /// The nodes of each watched set.
    learnt: BTreeSet<Vec<usize>>,
    /// No matching that minds the watched sets can run for longer than this.
    longest: i64,
    /// The term that was last given back, and how often in a row.
    retried: (usize, u32),
    /// The hubs whose light edges go first. There are none until many terms were given back.
    hubs: Hubs,
    matcher: Matcher,
    rng: Rng,
    work: Work,
}

impl<'a> ExactPeeling<'a> {
    fn new(problem: &'a Problem, start: &Remainder, interrupt: Interrupt<'a>) -> Self {
        // Spare time that is spent at once goes to terms of a few edges.
        let loads = problem.loads(|edge| start.amounts[edge]);
        let horizon = loads.into_iter().max().unwrap_or(0);
        Self {
            problem,
            interrupt,
            terms: Terms::new(),
            left: Remainder::new(start.amounts.clone(), horizon),
            spare: start.horizon - horizon,
            watched: Watched::default(),
            learnt: BTreeSet::new(),
            longest: i64::MAX,
            retried: (0, 0),
            hubs: Hubs::default(),
            matcher: Matcher::default(),
            rng: rng(0, 0),
            work: 0.0,
        }
    }

    fn run(&mut self, most_terms: usize) -> Result<(), Stopped> {
        let mut peeler = Peeler::new(self.problem, &self.left, Rule::EXACT);
        let (mut stride, mut setbacks) = (usize::MAX, 0);
        loop {
            let until = most_terms.min(self.terms.len().saturating_add(stride));
            while self.terms.len() < until && !self.interrupt.is_due() {
                let Some((set, ticks)) = self.next_term(&mut peeler) else { break };
                peeler.take(&set, ticks);
                self.take(set, ticks);
            }
            if self.left.is_finished(0) || self.interrupt.is_due() {
                break;
            }
            let is_stranded = self.terms.len() < until;
            self.work += SWEEP_MATCHINGS * Matcher::work(self.problem);
            let sets = sets_of(self.problem, &self.left, true, &|| self.interrupt.is_due())?;
            if !sets.is_empty() {
                self.learn(sets);
                self.go_back();
                setbacks += 1;
                let starts_again = setbacks == SETBACKS_BEFORE_HUBS && self.put_hubs_first();
                stride = if starts_again { usize::MAX } else { FIRST_STRIDE };
            } else if is_stranded {
                self.make_room()?;
            } else if self.terms.len() < most_terms {
                stride = stride.saturating_mul(2);
                continue;
            } else {
                break;
            }
            self.work += peeler.work();
            (peeler, self.longest) = (Peeler::new(self.problem, &self.left, Rule::EXACT), i64::MAX);
        }
        self.work += peeler.work();
        Ok(())
    }

    fn take(&mut self, set: EdgeSet, ticks: i64) {
        self.left.take(&set, ticks);
        self.watched.spend(&set, ticks);
        self.terms.push((set, ticks));
    }

    fn extend(&mut self, ticks: i64) {
        self.left.horizon += ticks;
        self.spare -= ticks;
        self.watched.spend(&[], -ticks);
    }

    /// What was left before the first term.
    fn start(&self) -> Remainder {
        let mut start = self.left.clone();
        for (set, ticks) in &self.terms {
            start.take(set, -ticks);
        }
        start
    }

    fn give_back(&mut self) -> Option<(EdgeSet, i64)> {
        let (set, ticks) = self.terms.pop()?;
        self.left.take(&set, -ticks);
        self.watched.spend(&set, -ticks);
        Some((set, ticks))
    }

    /// Gives back every term if there are hubs, and says whether there are.
    fn put_hubs_first(&mut self) -> bool {
        self.hubs = Hubs::of(self.problem, &self.start());
        let has_hubs = !self.hubs.light_edges.is_empty();
        while has_hubs && self.give_back().is_some() {}
        has_hubs
    }

    /// Watches the parts of overloaded sets. For one that never fitted, the horizon grows until it does.
    fn learn(&mut self, sets: Vec<Vec<usize>>) {
        let start = self.start();
        let mut needed = start.horizon;
        for set in sets {
            for nodes in split(self.problem, &self.left.amounts, set) {
                let limit = PairLimit::odd_set(self.problem, &nodes);
                let (load, pairs) = (limit.load(&start.amounts) as u128, limit.pairs as u128);
                needed = needed.max(load.div_ceil(pairs) as i64);
                if self.learnt.insert(nodes) {
                    self.watched.add(limit, &self.left);
                }
            }
        }
        self.extend(needed - start.horizon);
    }

    /// Gives back the last terms until every watched set fits. The term in which a set's slack ran
    /// out is kept up to there, unless that is so short that another matching is worth a try.
    fn go_back(&mut self) {
        let mut last = None;
        while self.watched.is_overloaded() && !self.terms.is_empty() {
            last = self.give_back();
        }
        let Some((set, ticks)) = last else { return };
        let (place, kept) = (self.terms.len(), self.watched.allowed(&set).ticks());
        let tries = if self.retried.0 == place { self.retried.1 + 1 } else { 1 };
        self.retried = (place, tries);
        if kept > ticks.checked_shr(tries).unwrap_or(0) {
            self.take(set, kept);
        }
    }

    /// The peeler's term if the watched sets allow it, and otherwise about the longest that they do.
    fn next_term(&mut self, peeler: &mut Peeler<'_>) -> Option<(EdgeSet, i64)> {
        if let Some(term) = self.hub_term(peeler) {
            return Some(term);
        }
        let (set, ticks) = peeler.propose()?;
        if self.watched.allowed(&set).ticks() >= ticks {
            return Some((set, ticks));
        }
        let (mut aim, mut parts) = (ticks.min(self.longest), FIRST_CUT);
        let mut best = (self.duration(peeler, &set), set);
        while aim > best.0 {
            let set = self.fullest_matching(peeler, aim, None);
            let ticks = self.duration(peeler, &set);
            if ticks > best.0 {
                best = (ticks, set);
            }
            if ticks < aim {
                self.longest = aim - 1;
                (aim, parts) = (aim - (aim / parts).max(1), (parts / 2).max(2));
            }
        }
        (best.0 > 0).then_some((best.1, best.0))
    }

    /// A term that finishes the lightest open edge of a hub, if there is one.
    fn hub_term(&mut self, peeler: &mut Peeler<'_>) -> Option<(EdgeSet, i64)> {
        let amounts = &self.left.amounts;
        let edge = *self.hubs.light_edges.iter().find(|&&edge| amounts[edge as usize] > 0)?;
        let (set, ticks) = peeler.propose_around(edge, &self.hubs.nodes)?;
        if self.watched.allowed(&set).ticks() >= ticks {
            return Some((set, ticks));
        }
        let set = self.fullest_matching(peeler, ticks, Some(edge));
        (self.duration(peeler, &set) == ticks).then_some((set, ticks))
    }

    /// The ticks for which a matching can run: until it finishes an edge, or fills a node or a set.
    fn duration(&self, peeler: &Peeler<'_>, set: &EdgeSet) -> i64 {
        self.node_duration(peeler, set).min(self.watched.allowed(set).ticks())
    }

    fn node_duration(&self, peeler: &Peeler<'_>, set: &EdgeSet) -> i64 {
        let mut widths = Vec::from_iter((0..self.problem.nodes()).map(|node| peeler.slack(node)));
        for &edge in set {
            let ((u, v), amount) = (self.problem.ends(edge), self.left.amounts[edge as usize]);
            (widths[u], widths[v]) = (amount, amount);
        }
        widths.into_iter().min().filter(|_| !set.is_empty()).unwrap_or(0)
    }

    /// Among the edges that can run for `ticks`, a matching that fills each node and set that cannot
    /// wait for so long. No matching exceeds a limit, so the heaviest fills them all if any does.
    /// A `wanted` edge counts as one more of those.
    fn fullest_matching(
        &mut self,
        peeler: &Peeler<'_>,
        ticks: i64,
        wanted: Option<u32>,
    ) -> EdgeSet {
        let Self { problem, left, watched, matcher, rng, work, .. } = self;
        let usable = peeler.edges_with(ticks);
        *work += Matcher::work(problem) * usable.len() as f64 / problem.edges() as f64;
        // More than the other gains of all the edges of a matching together.
        let dominant = (1.0 + FINISH_GAIN + RANDOM_GAIN) * problem.nodes() as f64;
        let urgent_sets = watched.urgent_sets(ticks);
        matcher.heaviest_of(problem, usable.into_iter(), &[], |edge| {
            let (u, v) = problem.ends(edge as u32);
            let urgent_ends =
                u32::from(peeler.slack(u) < ticks) + u32::from(peeler.slack(v) < ticks);
            let finishing = f64::from(left.amounts[edge] == ticks) * FINISH_GAIN;
            let preference = 1.0 + finishing + RANDOM_GAIN * rng.random::<f64>();
            let is_wanted = u32::from(wanted == Some(edge as u32));
            dominant * f64::from(urgent_ends + urgent_sets(edge) + is_wanted) + preference
        })
    }

    /// What is left fits, but no term was found that runs for a whole tick. This takes one from
    /// another matching, or a spare tick, or else subdivides the ticks.
    fn make_room(&mut self) -> Result<(), Stopped> {
        let (peeler, mut coarsest) = (Peeler::new(self.problem, &self.left, Rule::EXACT), None);
        for _ in 0..TRIES_BEFORE_SUBDIVIDING {
            let set = self.fullest_matching(&peeler, 1, None);
            let (ticks, allowed) = (self.duration(&peeler, &set), self.watched.allowed(&set));
            if ticks > 0 {
                self.take(set, ticks);
                return Ok(());
            }
            if coarsest.as_ref().is_none_or(|(parts, _)| allowed.idle_pairs < *parts) {
                coarsest = Some((allowed.idle_pairs, set));
            }
        }
        if self.spare > 0 {
            self.extend(1);
            return Ok(());
        }
        let (parts, set) = coarsest.ok_or(Stopped)?;
        let total = self.terms.iter().map(|term| term.1).sum::<i64>() + self.left.horizon;
        let has_room = total.checked_mul(parts).is_some_and(|all| all < Remainder::MAX_HORIZON);
        self.left = self.left.subdivided(parts).filter(|_| has_room).ok_or(Stopped)?;
        self.watched.subdivide(parts);
        self.spare = 0;
        for (_, ticks) in &mut self.terms {
            *ticks *= parts;
        }
        let ticks = self.duration(&Peeler::new(self.problem, &self.left, Rule::EXACT), &set);
        if ticks == 0 {
            return Err(Stopped);
        }
        self.take(set, ticks);
        Ok(())
    }
}
