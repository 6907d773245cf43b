//! Lotteries: the weights sum to 1, and every term serves every full node.

use matching_core::Demand;

use super::Ending;
use crate::construct::bottleneck::Bottleneck;
use crate::construct::lottery::Drawer;
use crate::construct::{blurred, quantised, rough, whole_ticks};
use crate::driver::{Driver, Run};
use crate::improve::squares;
use crate::model::{Fit, Goal, Misfit, Mix, Objective, Problem, Remainder, Standing, Status};
use crate::polytope::trim;
use crate::weights::{MAX_REFIT, Pool};

/// Budgets at the default effort, in edges looked at: a second or two each.
const PEEL_WORK: f64 = 5e6;
const GREEDY_WORK: f64 = 6e6;
/// Greedy lotteries let each term spend so many times its even part of the error.
const SPENDING: [f64; 5] = [1.0, 2.0, 0.5, 4.0, 0.2];
/// The part of its usual work that the search for a plain schedule gets. Its terms may not be whole.
const SEARCH_SHARE: f64 = 0.3;
/// Peeling ends when so many times what is left would meet the goal. Stretching the terms over the
/// horizon adds an error of about what is left.
const TAIL_MARGIN: f64 = 10.0;

/// A goal that the empty mix never meets.
#[derive(Clone, Copy)]
struct Drawable(Goal);

impl Objective for Drawable {
    type Candidate = Mix;
    type Score = Fit;

    fn assess(&self, problem: &Problem, mix: &Mix) -> (Mix, Fit) {
        self.0.assess(problem, mix)
    }

    fn prefers(&self, new: Fit, old: Fit) -> bool {
        (1..=self.0.length).contains(&new.length) && (old.length == 0 || self.0.prefers(new, old))
    }

    fn is_proven(&self, fit: Fit) -> bool {
        fit.length > 0 && self.0.is_proven(fit)
    }

    fn standing(&self, fit: Fit) -> Standing {
        self.0.standing(fit)
    }
}

struct Search<'a> {
    run: Run<'a, Drawable>,
    drawer: Drawer<'a>,
    goal: Goal,
}

impl Search<'_> {
    fn is_met(&self) -> bool {
        self.run.score().length > 0 && self.goal.is_met(self.run.score().misfit)
    }

    fn is_over(&self) -> bool {
        self.run.is_proven() || self.run.report().is_some()
    }

    /// Offers the lottery of a mix, with its own weights and with fitted ones. Says if either does.
    fn offer(&mut self, mix: &Mix) -> bool {
        let lottery = self.drawer.lottery_of(mix);
        if self.goal.is_met(self.run.consider(&lottery).misfit) {
            return lottery.len() > 0;
        }
        if lottery.len() > MAX_REFIT || self.run.is_stopped() {
            return false;
        }
        let fitted = self.drawer.lottery_of(&Pool::refit(self.run.problem.demand(), &lottery));
        self.goal.is_met(self.run.consider(&fitted).misfit) && fitted.len() > 0
    }

    /// Offers as few of a mix's heaviest terms as will do.
    fn offer_heaviest(&mut self, mix: &Mix) {
        let mix = mix.merged();
        let (mut fails, mut works) = (0, mix.len().min(self.goal.length));
        let first = |count: usize| Mix {
            sets: mix.sets[..count].to_vec(),
            weights: mix.weights[..count].to_vec(),
        };
        if self.offer(&first(works)) {
            while works - fails > 1 && !self.run.is_stopped() {
                let middle = (fails + works) / 2;
                *(if self.offer(&first(middle)) { &mut works } else { &mut fails }) = middle;
            }
        }
    }
}

pub(crate) fn solve<'a>(driver: &'a Driver<'a>, demand: &Demand, goal: Goal) -> Ending {
    let problem = driver.problem;
    let mut search =
        Search { run: Run::new(driver, Drawable(goal)), drawer: Drawer::new(problem, goal), goal };
    let mut start = demand
        .ticks()
        .map_or_else(|| Remainder::fine(problem.demand()), |ticks| Remainder::of_ticks(&ticks));
    // If this is stopped, so is every peeling.
    let _ = trim(problem, &mut start, &|| driver.is_stopped());
    if problem.is_bipartite() {
        search.offer_heaviest(&peel_all_but_the_tail(driver, &start, goal));
    }
    if driver.effort > 0.0
        && !search.is_over()
        && let Some(mix) = blurred::recover(driver, demand, &goal)
    {
        search.offer_heaviest(&mix);
    }
    if (!search.is_met() || (driver.effort > 0.0 && !problem.is_large())) && !search.is_over() {
        let mut exact = Run::new(driver, Goal { lower_bound: goal.lower_bound, ..Goal::EXACT });
        whole_ticks::shortest(&mut exact, &start, PEEL_WORK * driver.effort);
        search.offer_heaviest(exact.best());
    }
    let budget = driver.budget(GREEDY_WORK) / problem.matching_work();
    for spending in SPENDING {
        if search.drawer.solved as f64 >= budget || search.is_over() {
            break;
        }
        let most = if search.is_met() {
            search.run.best().len()
        } else {
            goal.length.min(problem.edges())
        };
        let mix = search.drawer.greedy(spending / most as f64, most, driver.interrupt);
        search.offer_heaviest(&mix);
    }
    if driver.effort > 0.0 && !problem.is_large() && !search.is_over() {
        shorten_plainly(&mut search, driver);
    }
    let missed =
        if search.run.best().len() >= goal.length { Status::LengthLimit } else { Status::Stalled };
    Ending { best: search.run.into_best(), outcome: Ok(driver.stop_reason().unwrap_or(missed)) }
}

/// Max-min peeling, without the many short terms that the goal can spare.
fn peel_all_but_the_tail(driver: &Driver<'_>, start: &Remainder<i64>, goal: Goal) -> Mix {
    let (mut peeler, mut terms) = (Bottleneck::new(driver.problem, start), Vec::new());
    let magnified = |&ticks: &i64| TAIL_MARGIN * ticks as f64 / start.horizon as f64;
    while !driver.interrupt.is_due()
        && let Some((set, ticks)) = peeler.longest()
    {
        peeler.take(&set, ticks);
        terms.push((set, ticks));
        if goal.is_met(Misfit::of(&Vec::from_iter(peeler.left.iter().map(magnified)))) {
            break;
        }
    }
    start.mix(&terms)
}

/// The searches for a plain schedule often leave no full node idle, as that would be an error.
fn shorten_plainly<'a>(search: &mut Search<'a>, driver: &'a Driver<'a>) {
    let mut plain = Run::new(driver, search.goal);
    plain.offer(search.run.best());
    if driver.problem.is_bipartite() && !search.goal.least_error {
        quantised::peel(&mut plain);
        search.offer(plain.best());
    }
    rough::peel(&mut plain, PEEL_WORK * driver.effort);
    search.offer(plain.best());
    let budget =
        driver.budget(SEARCH_SHARE * squares::usual_work(driver.problem, plain.best().len()));
    squares::search(&mut plain, budget);
    search.offer(plain.best());
}
