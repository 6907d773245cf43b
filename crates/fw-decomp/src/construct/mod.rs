//! The constructions from which every job starts.
//!
//! Answers convert: an exact peeling meets every target, is a lottery once it is padded, and with
//! delays is a cover. So there is one list. A job says what it wants in a [`Brief`], each
//! construction says whether it applies and at what price, and the job judges what it is given.

pub(crate) mod colouring;
mod conditions;
pub(crate) mod few_pairs;
mod leeway;
mod peelings;
pub(crate) mod priced;
mod window;

pub(crate) use leeway::in_ticks;
pub(crate) use peelings::{Grid, Peelings};

use crate::model::{Frame, Goal, Mix, Problem, Rota, Work, rng};
use crate::peel::peel_exactly;
use crate::search::{Driver, Heuristic, Job, Search};

/// A peeling may repeat a matching, so it is followed for this many terms more than would gain.
const MERGED_TERMS: usize = 2;

/// Why a construction is passed over, for the log.
pub(crate) type Reason = &'static str;

/// What a job is after.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Task {
    /// Few terms that meet a goal within the horizon: a schedule or a lottery.
    Near(Goal),
    /// Few terms that serve whole amounts to the tick.
    Exact,
    /// All the demand in the least time, or the most in a window.
    Cover {
        frame: Frame,
        /// The least that the durations of a whole cover add up to.
        horizon: f64,
        /// The makespan of the best whole cover so far, over the bound.
        over_bound: f64,
    },
}

/// What a job wants, and where it stands.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Brief {
    pub task: Task,
    pub has_answer: bool,
    /// Whether no construction could improve the answer.
    pub is_settled: bool,
    /// An exact peeling of more terms than this would be no better than the answer.
    pub most_terms: usize,
}

/// What a construction gives, in the problem's units of time.
pub(crate) enum Built {
    /// Each pair is in one term, which lasts as long as its largest amount.
    Colouring(Mix),
    /// Terms that serve the demand to within the task's leeway, unless they were interrupted.
    Terms {
        mix: Mix,
        is_whole: bool,
    },
    /// Terms on their switches, which fill a window.
    Window(Rota),
    Peeling(Grid, Peelings),
}

/// A job that starts from the constructions.
pub(crate) trait Client<'a> {
    fn driver(&self) -> &'a Driver<'a>;

    fn brief(&self) -> Brief;

    /// The demand in whole ticks of its own, if it has any.
    fn ticks(&self) -> Option<matching_core::Ticks> {
        None
    }

    /// The whole amounts to peel on a grid, or why the job has no use for that grid.
    fn amounts(&self, grid: Grid) -> Result<Peelings, Reason>;

    /// Converts what was built to the job's kind of answer, and keeps it if it is the best so far.
    fn judge(&mut self, built: Built);

    /// The answer so far, for the log.
    fn standing(&self) -> String;
}

#[derive(Clone, Copy)]
pub(crate) struct Construction {
    name: &'static str,
    /// The work that it takes, or why it does not apply.
    price: fn(&Driver<'_>, &Brief) -> Result<Work, Reason>,
    build: fn(&mut dyn Client<'_>) -> Result<(), Reason>,
}

/// From the quickest to the surest.
const CONSTRUCTIONS: [Construction; 9] = [
    Construction { name: "colouring", price: conditions::colouring, build: colour },
    Construction { name: "window quantiles", price: conditions::window, build: fill_window },
    Construction { name: "greedy cover", price: conditions::greedy_cover, build: cover_greedily },
    Construction { name: "peeling", price: conditions::peeling, build: leeway::peel },
    Construction {
        name: "loose peeling",
        price: conditions::loose_peeling,
        build: leeway::peel_loosely,
    },
    Construction {
        name: "coarse grid",
        price: conditions::coarse_grid,
        build: |job| peel_grid(job, Grid::Coarse),
    },
    Construction {
        name: "exact peeling",
        price: conditions::exact_peeling,
        build: |job| peel_grid(job, Grid::Own),
    },
    Construction {
        name: "fine grid",
        price: conditions::exact_peeling,
        build: |job| peel_grid(job, Grid::Fine),
    },
    Construction {
        name: "limited greedy",
        price: conditions::few_pairs,
        build: cover_by_few_pairs,
    },
];

/// The constructions that a start could not afford. They wait for their share of the search's work.
#[derive(Default)]
pub(crate) struct Deferred(Vec<Construction>);

/// Runs each construction that applies.
pub(crate) fn start(job: &mut dyn Client<'_>) -> Deferred {
    let (driver, mut deferred) = (job.driver(), Deferred::default());
    for construction in CONSTRUCTIONS {
        let (name, brief) = (construction.name, job.brief());
        let outcome = construction.price(driver, &brief).and_then(|price| {
            if brief.has_answer && price > driver.problem.limits.start_work {
                deferred.0.push(construction);
                return Err("it costs too much for a start, and is left to the search");
            }
            (construction.build)(job)
        });
        match outcome {
            Ok(()) => log::info!("{name} is built, and the best has {}", job.standing()),
            Err(reason) => log::info!("{name} is passed over: {reason}"),
        }
    }
    deferred
}

impl Construction {
    fn price(&self, driver: &Driver<'_>, brief: &Brief) -> Result<Work, Reason> {
        require(driver.allows(self.name), "it was left out")?;
        require(!brief.is_settled, "the answer is proven optimal")?;
        require(!(brief.has_answer && driver.is_stopped()), "the run was stopped")?;
        (self.price)(driver, brief)
    }
}

pub(crate) fn require(holds: bool, otherwise: Reason) -> Result<(), Reason> {
    if holds { Ok(()) } else { Err(otherwise) }
}

impl Deferred {
    pub fn add_to<'h, 'a, J: Job + Client<'a>>(self, search: Search<'h, J>) -> Search<'h, J> {
        let waiting = |construction| Waiting { construction, is_built: false };
        self.0
            .into_iter()
            .fold(search, |search, construction| search.with(1.0, waiting(construction)))
    }
}

struct Waiting {
    construction: Construction,
    is_built: bool,
}

impl<'a, J: Client<'a>> Heuristic<J> for Waiting {
    fn name(&self) -> &'static str {
        self.construction.name
    }

    fn price(&self, job: &J) -> Option<Work> {
        if self.is_built { None } else { self.construction.price(job.driver(), &job.brief()).ok() }
    }

    fn step(&mut self, job: &mut J, budget: Work) -> Work {
        self.is_built = true;
        (self.construction.build)(job).map_or(0.0, |()| budget)
    }
}

fn colour(job: &mut dyn Client<'_>) -> Result<(), Reason> {
    let (driver, task) = (job.driver(), job.brief().task);
    let (problem, interrupt) = (driver.problem, driver.interrupt);
    let coloured = colouring::cover(problem, problem.demand(), interrupt);
    // Emptying the last colour mixes heavy pairs with light ones, which only a cover can gain by.
    let fewer = (matches!(task, Task::Cover { .. }) || is_level(problem, task)).then(|| {
        colouring::in_fewest_terms(problem, &coloured, &mut rng(driver.seed, 0), interrupt)
    });
    for mix in [coloured].into_iter().chain(fewer.flatten()) {
        job.judge(Built::Colouring(mix));
    }
    Ok(())
}

/// Whether the amounts are so alike that any colouring serves them closely enough.
fn is_level(problem: &Problem, task: Task) -> bool {
    let least = problem.demand().iter().copied().fold(f64::INFINITY, f64::min);
    let allowed =
        if let Task::Near(goal) = task { goal.excess_window(problem.edges()) } else { 0.0 };
    problem.largest_demand() - least <= allowed
}

fn fill_window(job: &mut dyn Client<'_>) -> Result<(), Reason> {
    let (driver, frame) = (job.driver(), conditions::frame(&job.brief())?);
    job.judge(Built::Window(window::fill(driver.problem, &frame, driver.interrupt)));
    Ok(())
}

fn cover_greedily(job: &mut dyn Client<'_>) -> Result<(), Reason> {
    let (driver, frame) = (job.driver(), conditions::frame(&job.brief())?);
    let mix = priced::cover(driver.problem, frame.delay, driver.interrupt);
    job.judge(Built::Terms { mix: mix.ok_or("the run was stopped")?, is_whole: true });
    Ok(())
}

fn cover_by_few_pairs(job: &mut dyn Client<'_>) -> Result<(), Reason> {
    let (driver, frame) = (job.driver(), conditions::frame(&job.brief())?);
    let mix = few_pairs::cover(driver.problem, &frame, few_pairs::SOFTNESSES[0], driver.interrupt);
    job.judge(Built::Terms { mix: mix.ok_or("the run was stopped")?, is_whole: true });
    Ok(())
}

fn peel_grid(job: &mut dyn Client<'_>, grid: Grid) -> Result<(), Reason> {
    let (driver, mut peelings) = (job.driver(), job.amounts(grid)?);
    // A coarse peeling is what the search builds on, so it is finished however long it is.
    let most_terms = if grid == Grid::Coarse { usize::MAX } else { job.brief().most_terms };
    let most_terms = most_terms.saturating_add(MERGED_TERMS);
    peelings.offer(peel_exactly(driver.problem, &peelings.start, most_terms, driver.interrupt));
    job.judge(Built::Peeling(grid, peelings));
    Ok(())
}
