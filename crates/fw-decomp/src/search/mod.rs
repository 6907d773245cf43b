//! The one loop that every job runs, and what its heuristics share.
//!
//! A job makes a sure start, and lists its [`Heuristic`]s. The loop then hands out work in rounds
//! that double. No step depends on the effort, which only says where the steps end, so more effort
//! never gives a worse answer.

mod anneal;
mod driver;
mod observer;
mod run;
mod setters;
mod table;
pub(crate) mod threads;

pub(crate) use anneal::{Cooling, Dice, Heat, Moves, anneal};
pub(crate) use driver::{Controls, Driver, Effort, Interrupt, Stopwatch};
pub use observer::{Observer, Progress};
pub(crate) use run::Run;
pub(crate) use setters::search_setters;
pub(crate) use table::{Cost, Entry, Table};

use crate::model::{Objective, Work};

/// The work of the first round.
const FIRST_ROUND: Work = 1e5;
/// A heuristic's share halves for each round by which its last gain is older than the newest, down
/// to this part: one that pays late must still get its turn.
const LEAST_SHARE: f64 = 0.125;
/// With no effort given, the search ends once it has done this many times the work of its last
/// gain, and at least the second part of its quick work.
const PATIENCE: f64 = 6.0;
const LEAST_QUICK: f64 = 0.5;

/// What a search works on: a run, and whatever else its heuristics share.
pub(crate) trait Job {
    type Objective: Objective;

    fn run(&self) -> &Run<'_, Self::Objective>;
}

/// One way to better a job's answer or its bound, a step at a time.
pub(crate) trait Heuristic<J> {
    /// What it does, in a word or two, for the log and the ablation.
    fn name(&self) -> &'static str;

    /// The work that its next step needs, or `None` while it does not apply.
    fn price(&self, job: &J) -> Option<Work>;

    /// Takes that step, within about `budget`, and offers the job what it finds. Returns the work done.
    fn step(&mut self, job: &mut J, budget: Work) -> Work;
}

/// The work that a job is worth.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Allowance {
    /// The most with no effort given.
    pub quick: Work,
    /// At effort 1.
    pub thorough: Work,
}

struct Account<'h, J> {
    heuristic: Box<dyn Heuristic<J> + 'h>,
    /// Its share beside the others', while all gain alike.
    weight: f64,
    credit: Work,
    spent: Work,
    steps: usize,
    gains: usize,
    /// The round of its last gain, or else of its first step.
    fresh_in: Option<i32>,
    seconds: f64,
}

/// A search, which can be stopped at one effort and taken further at another.
pub(crate) struct Search<'h, J> {
    accounts: Vec<Account<'h, J>>,
    allowance: Allowance,
    round: i32,
    /// The account whose turn it is.
    turn: usize,
    spent: Work,
    spent_at_gain: Work,
    started: Stopwatch,
}

impl<'h, J: Job> Search<'h, J> {
    pub fn new(allowance: Allowance) -> Self {
        let (accounts, started) = (Vec::new(), Stopwatch::start());
        Self { accounts, allowance, round: 0, turn: 0, spent: 0.0, spent_at_gain: 0.0, started }
    }

    /// Adds a heuristic, whose turn comes after those so far, unless its weight is 0.
    pub fn with(mut self, weight: f64, heuristic: impl Heuristic<J> + 'h) -> Self {
        if weight == 0.0 {
            return self;
        }
        self.accounts.push(Account {
            heuristic: Box::new(heuristic),
            weight,
            credit: 0.0,
            spent: 0.0,
            steps: 0,
            gains: 0,
            fresh_in: None,
            seconds: 0.0,
        });
        self
    }

    /// Searches as far as the driver's effort says, and logs what each heuristic did.
    pub fn finish(mut self, job: &mut J) {
        let effort = job.run().effort;
        self.until(job, |search, price| search.is_over(effort, price));
        for Account { heuristic, steps, spent, gains, seconds, .. } in &self.accounts {
            if *steps > 0 {
                let name = heuristic.name();
                log::info!(
                    "{name}: {gains} gains in {steps} steps, {spent:.2e} work {seconds:.3} s"
                );
            }
        }
    }

    /// Searches as far as both the driver's effort and the default would.
    pub fn begin(&mut self, job: &mut J) {
        let effort = job.run().effort;
        self.until(job, |search, price| {
            search.is_over(effort, price) || search.is_over(Effort::Quick, price)
        });
    }

    fn is_over(&self, effort: Effort, price: Work) -> bool {
        let Allowance { quick, thorough } = self.allowance;
        let limit = match effort {
            Effort::Quick => (PATIENCE * self.spent_at_gain).clamp(LEAST_QUICK * quick, quick),
            Effort::Times(effort) => effort * thorough,
            Effort::Timed => f64::INFINITY,
        };
        self.spent + price / 2.0 >= limit
    }

    fn until(&mut self, job: &mut J, is_over: impl Fn(&Self, Work) -> bool) {
        self.accounts.retain(|account| job.run().allows(account.heuristic.name()));
        while !job.run().is_proven() && !job.run().is_stopped() && !is_over(self, 0.0) {
            let Some(account) = self.accounts.get(self.turn) else {
                if !self.open_round(job) {
                    return;
                }
                continue;
            };
            match account.heuristic.price(job).filter(|&price| price <= account.credit) {
                Some(price) if is_over(self, price) => return,
                Some(price) => self.step(job, price),
                None => self.turn += 1,
            }
        }
    }

    /// Shares out the next round's work. Says whether any heuristic still applies.
    fn open_round(&mut self, job: &J) -> bool {
        let applies = |account: &&mut Account<'h, J>| account.heuristic.price(job).is_some();
        let mut open = Vec::from_iter(self.accounts.iter_mut().filter(applies));
        let gainers = open.iter().filter(|account| account.gains > 0);
        let newest = gainers.filter_map(|account| account.fresh_in).max().unwrap_or(0);
        let share = |account: &Account<'h, J>| {
            let age = account.fresh_in.map_or(0, |round| newest - round);
            account.weight * 0.5f64.powi(age).clamp(LEAST_SHARE, 1.0)
        };
        let total: f64 = open.iter().map(|account| share(account)).sum();
        for account in &mut open {
            account.credit += FIRST_ROUND * 2f64.powi(self.round) * share(account) / total;
        }
        (self.round, self.turn) = (self.round + 1, 0);
        !open.is_empty()
    }

    fn step(&mut self, job: &mut J, price: Work) {
        // A step that a deadline would cut short is made smaller instead.
        let pace = self.spent / self.started.seconds();
        let budget =
            job.run().interrupt.seconds_left().map_or(price, |left| price.min(left * pace));
        let (account, gains, started) =
            (&mut self.accounts[self.turn], job.run().gains(), Stopwatch::start());
        let work = account.heuristic.step(job, if self.spent > 0.0 { budget } else { price });
        let work = work.max(FIRST_ROUND / 100.0);
        account.seconds += started.seconds();
        account.credit -= work;
        account.spent += work;
        account.steps += 1;
        account.fresh_in.get_or_insert(self.round);
        self.spent += work;
        if job.run().gains() > gains {
            (account.gains, account.fresh_in) = (account.gains + 1, Some(self.round));
            self.spent_at_gain = self.spent;
            log::info!(
                "{} gives {}, after {:.2e} work",
                account.heuristic.name(),
                job.run(),
                self.spent
            );
        }
        job.run().report();
    }
}
