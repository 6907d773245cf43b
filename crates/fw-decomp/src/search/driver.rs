//! The one owner of the clock, the cancel flag, the effort and the observer.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use matching_core::{Error as InputError, Round};

use super::{Observer, Progress};
use crate::model::{Misfit, Problem, Standing, Status};

/// A step is sized for this part of the time that is left, since its pace is only an estimate.
const SURE_PART: f64 = 0.9;

/// How far a search goes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// Until more rounds no longer improve the result.
    Quick,
    /// This many times the job's thorough work.
    Times(f64),
    /// Until the deadline.
    Timed,
}

impl Effort {
    pub fn new(effort: Option<f64>, time_limit: Option<Duration>) -> Result<Self, InputError> {
        let value = effort.unwrap_or(0.0);
        let valid = value.is_finite() && value >= 0.0;
        InputError::check_setting(valid, "the effort", value, "a finite number, 0 or more")?;
        Ok(effort.map_or(if time_limit.is_some() { Self::Timed } else { Self::Quick }, Self::Times))
    }
}

/// A clock that stands still on a platform that has none.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stopwatch(Option<Instant>);

impl Stopwatch {
    pub fn start() -> Self {
        let has_clock = !cfg!(all(target_family = "wasm", target_os = "unknown"));
        Self(has_clock.then(Instant::now))
    }

    pub fn seconds(self) -> f64 {
        self.0.map_or(0.0, |start| start.elapsed().as_secs_f64())
    }
}

/// What a caller may attach to any search.
#[derive(Default)]
pub(crate) struct Controls {
    pub observer: RefCell<Option<Box<dyn Observer>>>,
    pub cancel_flag: Option<Arc<AtomicBool>>,
    /// The heuristics that an ablation leaves out.
    pub without: Vec<String>,
    /// A time that ends the search, and does not lengthen it.
    pub stop_after: Option<Duration>,
    pub fewest_connections: bool,
}

impl Controls {
    /// The time at which `1 / parts` of the time allowed will have passed.
    pub fn deadline(
        &self,
        time_limit: Option<Duration>,
        parts: u32,
    ) -> Result<Option<Instant>, InputError> {
        let Some(limit) = time_limit.into_iter().chain(self.stop_after).min() else {
            return Ok(None);
        };
        let Stopwatch(now) = Stopwatch::start();
        let allowed = "unset on a platform that has no clock";
        InputError::check_setting(now.is_some(), "the time limit", limit, allowed)?;
        Ok(now.and_then(|now| now.checked_add(limit / parts)))
    }
}

/// The reasons to stop that worker threads can check.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Interrupt<'a> {
    deadline: Option<Instant>,
    flag: Option<&'a AtomicBool>,
}

impl Interrupt<'_> {
    pub fn reason(&self) -> Option<Status> {
        if self.flag.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Some(Status::Cancelled);
        }
        self.deadline.is_some_and(|end| Instant::now() >= end).then_some(Status::TimeLimit)
    }

    pub fn is_due(&self) -> bool {
        self.reason().is_some()
    }

    pub(super) fn seconds_left(&self) -> Option<f64> {
        let left = self.deadline?.saturating_duration_since(Instant::now());
        Some(SURE_PART * left.as_secs_f64())
    }
}

pub(crate) struct Driver<'a> {
    pub problem: &'a Problem,
    pub seed: u64,
    pub effort: Effort,
    pub interrupt: Interrupt<'a>,
    without: &'a [String],
    observer: &'a RefCell<Option<Box<dyn Observer>>>,
    iteration: Cell<usize>,
    cancelled: Cell<bool>,
    /// The closest fit seen at each length.
    by_length: RefCell<BTreeMap<usize, Misfit>>,
    pub rounds: RefCell<Vec<Round>>,
}

impl<'a> Driver<'a> {
    pub fn new(
        problem: &'a Problem,
        seed: u64,
        effort: Effort,
        deadline: Option<Instant>,
        controls: &'a Controls,
    ) -> Self {
        Self {
            problem,
            seed,
            effort,
            interrupt: Interrupt { deadline, flag: controls.cancel_flag.as_deref() },
            without: &controls.without,
            observer: &controls.observer,
            iteration: Cell::new(0),
            cancelled: Cell::new(false),
            by_length: RefCell::default(),
            rounds: RefCell::default(),
        }
    }

    pub fn stop_reason(&self) -> Option<Status> {
        self.cancelled.get().then_some(Status::Cancelled).or_else(|| self.interrupt.reason())
    }

    pub fn is_stopped(&self) -> bool {
        self.stop_reason().is_some()
    }

    pub fn is_cancelled(&self) -> bool {
        self.stop_reason() == Some(Status::Cancelled)
    }

    /// Whether anything is to follow the sure start.
    pub fn searches(&self) -> bool {
        self.effort != Effort::Times(0.0)
    }

    pub fn allows(&self, heuristic: &str) -> bool {
        self.without.iter().all(|name| name != heuristic)
    }

    /// Adds a point to the curve of error against length.
    pub fn note(&self, length: usize, misfit: Misfit) {
        let mut by_length = self.by_length.borrow_mut();
        let closest = by_length.entry(length).or_insert(misfit);
        if misfit.squares < closest.squares {
            *closest = misfit;
        }
    }

    pub fn note_round(&self, round: Round) {
        if let Some(observer) = self.observer.borrow_mut().as_mut() {
            observer.sampled(&round);
        }
        self.rounds.borrow_mut().push(round);
    }

    /// The closest fit seen at each length from 1 up to, but not including, `length`.
    pub fn curve_below(&self, length: usize) -> Vec<(usize, Misfit)> {
        self.by_length.borrow().range(1..length.max(1)).map(|(&at, &fit)| (at, fit)).collect()
    }

    pub(super) fn tell_observer(&self, standing: Standing) {
        let Standing { length, error, target_met, objective, bound, .. } = standing;
        let iteration = self.iteration.get() + 1;
        self.iteration.set(iteration);
        let progress = Progress { iteration, length, error, target_met, objective, bound };
        if let Some(observer) = self.observer.borrow_mut().as_mut() {
            self.cancelled.set(observer.observe(&progress).is_break() || self.cancelled.get());
        }
    }
}
