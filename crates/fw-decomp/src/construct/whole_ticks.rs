//! The shortest exact peeling that a budget finds: mix recovery, then ever wider beams.

use matching_core::derive_seed;

use super::concave::Concave;
use super::peel::{Guide, Peeler, Peeling};
use super::{Repeats, bottleneck, concave, recovery};
use crate::driver::Run;
use crate::model::{EdgeSet, Mix, Remainder};
use crate::polytope::fits;

/// Each round of recovery takes off the matchings it is sure of, which may uncover more.
pub(super) const RECOVERY_ROUNDS: u64 = 8;
/// From this width on, lengths say enough about a route to drop it.
const TELLING_WIDTH: usize = 16;
/// Up to this many edges lengths are noisy and passes cheap, so routes get a margin of terms.
const NOISY_EDGES: usize = 64;
const NOISY_MARGIN: usize = 2;
/// A mix that gave itself away is all but never beaten, so the budget is divided by this.
const RECOVERED_THRIFT: f64 = 10.0;
/// Growing by four wastes a third on the way. Once the budget has room for fewer than 30 times
/// the last pass, the next takes all that is left.
const GROWTH: f64 = 4.0;
const LAST_GROWTH: f64 = 30.0;
/// The amounts that a beam may hold, which keeps it within a few hundred megabytes, and the
/// overhead of a state in the same unit.
const MAX_BEAM_AMOUNTS: usize = 30_000_000;
const STATE_OVERHEAD: usize = 100;
/// A beam this wide that could not be filled has seen all there is.
const EXHAUSTIVE_WIDTH: usize = 64;
/// Wider beams gain too little for a default budget.
const MAX_USUAL_WIDTH: usize = 4096;
/// A pass goes this far past the best length, so that routes that lag can still be compared.
const OVERSHOOT: usize = 2;

/// Concave peelings get this part of the budget: five times as much gains one term at most.
const CONCAVE_SHARE: f64 = 0.18;
/// After them, beams still get this part: some demands suit them better.
const LEFT_FOR_BEAMS: f64 = 0.05;
/// Below 1, the part of a peeling that is kept grows slowly at first, when runs cost the most.
const SWEEP_PACE: f64 = 0.6;
/// Under a time limit, the first sweep of concave peelings takes about a second.
const FIRST_SWEEP_WORK: f64 = 1e7;

/// One way to go about the peeling.
#[derive(Clone, Copy)]
struct Route<'a> {
    guide: Guide,
    /// The terms already taken, and what they leave.
    done: &'a [(EdgeSet, i64)],
    from: &'a Remainder<i64>,
}

struct Widening<'r, 'a> {
    run: &'r mut Run<'a>,
    start: &'r Remainder<i64>,
    best: Peeling<i64>,
    spent: f64,
    passes: u64,
}

/// The shortest exact peeling found within `budget`, in edges looked at. Each that is the best so
/// far is offered to the run as well.
pub(crate) fn shortest(run: &mut Run<'_>, start: &Remainder<i64>, budget: f64) -> Peeling<i64> {
    let best = Peeling { subdivision: 1, ..Peeling::default() };
    let mut widening = Widening { run, start, best, spent: 0.0, passes: 0 };
    widening.finish_quickly(&[], start);
    let problem = widening.run.problem;
    let by_chance =
        concave::suits(problem) && !Repeats::of(&start.amounts).are_widespread(problem.nodes());
    let (recovered, rest) =
        if by_chance { (Vec::new(), start.clone()) } else { widening.recover() };
    if !recovered.is_empty() {
        widening.finish_quickly(&recovered, &rest);
    }
    let guides = [Guide::Bits, Guide::Repeats];
    let mut routes = guides.map(|guide| Route { guide, done: &recovered, from: &rest }).to_vec();
    // Where passes are cheap, even a mix that was recovered whole is worth trying to beat.
    if !recovered.is_empty() && (!rest.is_finished(0) || start.amounts.len() <= NOISY_EDGES) {
        routes.extend(guides.map(|guide| Route { guide, done: &[], from: start }));
    }
    routes.retain(|route| {
        route.guide == Guide::Bits || Repeats::of(&route.from.amounts).are_a_guide()
    });
    let is_mix = !recovered.is_empty();
    let mut budget = budget;
    if concave::suits(problem) && !is_mix {
        widening.sweep_concave(budget * CONCAVE_SHARE);
        budget *= LEFT_FOR_BEAMS;
        let peeler = Peeler::exact(problem, Guide::Bits, widening.run.interrupt);
        let affordable =
            peeler.step_work(peeler.branching, 1) * widening.best.terms.len() as f64 <= budget;
        routes.retain(|route| affordable || (!by_chance && route.guide == Guide::Repeats));
    }
    if !routes.is_empty() {
        widening.widen(routes, budget);
    }
    widening.best
}

impl Widening<'_, '_> {
    /// A whole answer before any search, where there is a quick way to one.
    fn finish_quickly(&mut self, done: &[(EdgeSet, i64)], from: &Remainder<i64>) {
        if self.run.problem.is_bipartite() {
            let (mut terms, complete) =
                bottleneck::peel(self.run.problem, from, self.run.interrupt);
            terms.extend_from_slice(done);
            self.keep_if_better(Peeling { terms, subdivision: 1, complete, work: 0.0 });
        }
    }

    /// Sweeps of concave peelings. Without a limit on the work, each sweep is longer than the last.
    fn sweep_concave(&mut self, budget: f64) {
        let mut sweep = if budget.is_finite() { budget } else { FIRST_SWEEP_WORK };
        while sweep > 0.0 {
            let mut concave = Concave::new(self.run.problem, self.start, self.run.interrupt);
            while concave.work < sweep {
                if self.run.is_proven() || self.run.report().is_some() {
                    return;
                }
                self.passes += 1;
                let kept = 1.0 - (1.0 - concave.work / sweep).powf(SWEEP_PACE);
                concave.round(kept, derive_seed(self.run.seed, self.passes));
                if (1..self.best.terms.len()).contains(&concave.best.len()) {
                    let terms = concave.best.clone();
                    self.keep_if_better(Peeling {
                        terms,
                        subdivision: 1,
                        complete: true,
                        work: 0.0,
                    });
                }
            }
            sweep = if budget.is_finite() { 0.0 } else { 2.0 * sweep };
        }
    }

    /// Every route gets a narrow beam. The beam then widens, and routes that lag are dropped.
    fn widen(&mut self, mut routes: Vec<Route<'_>>, mut budget: f64) {
        let edges = self.start.amounts.len();
        let (mut width, mut thrifty) = (1, false);
        loop {
            let before = self.spent;
            let mut lengths = Vec::new();
            for &route in &routes {
                lengths.push(self.pass(route, width));
                let proven = self.best.terms.len() <= self.run.objective().lower_bound;
                let enough = self.best.complete && (proven || self.spent >= budget);
                if self.run.report().is_some() || enough {
                    return;
                }
            }
            let cost_per_route = (self.spent - before) / routes.len() as f64;
            if width >= TELLING_WIDTH {
                let margin = if edges <= NOISY_EDGES { NOISY_MARGIN } else { 0 };
                let limit = lengths.iter().min().map_or(0, |least| least.saturating_add(margin));
                let kept = routes.into_iter().zip(lengths).filter(|&(_, length)| length <= limit);
                routes = kept.map(|(route, _)| route).collect();
                let from_mix =
                    |route: &Route<'_>| route.guide == Guide::Repeats || !route.done.is_empty();
                if !thrifty && routes.iter().all(from_mix) {
                    (thrifty, budget) = (true, budget / RECOVERED_THRIFT);
                }
            }
            let affordable =
                (budget - self.spent) / (cost_per_route * routes.len() as f64).max(1.0);
            let growth = if affordable > LAST_GROWTH { GROWTH } else { affordable };
            let unfilled = self.spent - before < width as f64 * edges as f64;
            if growth < 1.0
                || (unfilled && width > EXHAUSTIVE_WIDTH)
                || (width >= MAX_USUAL_WIDTH && budget.is_finite())
            {
                return;
            }
            let widest = (MAX_BEAM_AMOUNTS / (edges + STATE_OVERHEAD)).max(1);
            width = ((width as f64 * growth) as usize).min(widest);
        }
    }

    /// The terms that show in the repeats, and what they leave.
    fn recover(&self) -> (Vec<(EdgeSet, i64)>, Remainder<i64>) {
        let problem = self.run.problem;
        // Time in which every node is idle is no part of the mix.
        let idle = self.start.slack(problem).into_iter().fold(self.start.horizon, i64::min);
        let tight = Remainder { horizon: self.start.horizon - idle, ..self.start.clone() };
        let mut rest = if fits(problem, &tight) { tight } else { self.start.clone() };
        let mut terms = Vec::new();
        for round in 0..RECOVERY_ROUNDS {
            if !Repeats::of(&rest.amounts).are_a_guide() || self.run.is_stopped() {
                break;
            }
            let found = recovery::recover(
                problem,
                &rest,
                0,
                derive_seed(self.run.seed, round),
                self.run.interrupt,
            );
            if found.is_empty() {
                break;
            }
            for (set, ticks) in found {
                rest.take(&set, ticks);
                terms.push((set, ticks));
            }
        }
        let rest = if terms.is_empty() { self.start.clone() } else { rest };
        (terms, rest)
    }

    /// One beam search. Returns its length, or the largest number if it did not finish.
    fn pass(&mut self, route: Route<'_>, width: usize) -> usize {
        let peeler = Peeler::exact(self.run.problem, route.guide, self.run.interrupt);
        let limit = if self.best.complete && self.best.subdivision == 1 {
            (self.best.terms.len() + OVERSHOOT).saturating_sub(route.done.len())
        } else {
            usize::MAX
        };
        self.passes += 1;
        let seed = derive_seed(self.run.seed, self.passes);
        let mut found = peeler.search(route.from, width, limit, seed);
        self.spent += found.work;
        let parts = found.subdivision as i64;
        found.terms.extend(route.done.iter().map(|(set, ticks)| (set.clone(), ticks * parts)));
        let length = if found.complete { found.terms.len() } else { usize::MAX };
        self.keep_if_better(found);
        length
    }

    fn keep_if_better(&mut self, found: Peeling<i64>) {
        let served = |peeling: &Peeling<i64>| {
            let ticks = peeling.terms.iter().map(|(set, ticks)| set.len() as f64 * *ticks as f64);
            ticks.sum::<f64>() / peeling.subdivision as f64
        };
        let rank = |peeling: &Peeling<i64>| (peeling.subdivision, peeling.terms.len());
        let is_better = match (found.complete, self.best.complete) {
            (true, true) => rank(&found) < rank(&self.best),
            (false, false) => served(&found) > served(&self.best),
            (complete, _) => complete,
        };
        if is_better {
            let horizon = self.start.horizon as f64 * found.subdivision as f64;
            let terms =
                found.terms.iter().map(|(set, ticks)| (set.clone(), *ticks as f64 / horizon));
            self.run.offer(&terms.collect::<Mix>());
            self.best = found;
        }
    }
}
