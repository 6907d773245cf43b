//! The one owner of the clock, the cancel flag, the work budget and the observer.
//!
//! A plan opens a [`Run`] on the driver for each objective that it pursues. A run's objective
//! never changes, and the run keeps the best candidate that is offered to it.

mod observer;
mod run;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::model::{Misfit, Problem, Standing, Status};
pub use observer::{Observer, Progress};
pub(crate) use run::Run;

/// The reasons to stop that worker threads can check.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Interrupt<'a> {
    deadline: Option<Instant>,
    flag: Option<&'a AtomicBool>,
}

impl<'a> Interrupt<'a> {
    pub fn new(
        started: Instant,
        time_limit: Option<Duration>,
        flag: Option<&'a AtomicBool>,
    ) -> Self {
        Self { deadline: time_limit.and_then(|limit| started.checked_add(limit)), flag }
    }

    /// The same, but due once this `share` of the time that is left has passed.
    pub fn sooner(self, share: f64) -> Self {
        let sooner = |end: Instant| {
            let now = Instant::now();
            now + end.saturating_duration_since(now).mul_f64(share)
        };
        Self { deadline: self.deadline.map(sooner), ..self }
    }

    pub fn reason(&self) -> Option<Status> {
        if self.flag.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Some(Status::Cancelled);
        }
        self.deadline.is_some_and(|end| Instant::now() >= end).then_some(Status::TimeLimit)
    }

    pub fn is_due(&self) -> bool {
        self.reason().is_some()
    }
}

pub(crate) struct Driver<'a> {
    pub problem: &'a Problem,
    pub seed: u64,
    /// Scales every work budget.
    pub effort: f64,
    pub interrupt: Interrupt<'a>,
    observer: RefCell<Option<&'a mut (dyn Observer + 'static)>>,
    iteration: Cell<usize>,
    cancelled: Cell<bool>,
    /// The closest fit seen at each length.
    by_length: RefCell<BTreeMap<usize, Misfit>>,
}

impl<'a> Driver<'a> {
    pub fn new(
        problem: &'a Problem,
        seed: u64,
        effort: f64,
        interrupt: Interrupt<'a>,
        observer: Option<&'a mut (dyn Observer + 'static)>,
    ) -> Self {
        Self {
            problem,
            seed,
            effort,
            interrupt,
            observer: RefCell::new(observer),
            iteration: Cell::new(0),
            cancelled: Cell::new(false),
            by_length: RefCell::default(),
        }
    }

    pub fn stop_reason(&self) -> Option<Status> {
        self.cancelled.get().then_some(Status::Cancelled).or_else(|| self.interrupt.reason())
    }

    pub fn is_stopped(&self) -> bool {
        self.stop_reason().is_some()
    }

    /// The work that a search may do: `usual` at the default effort, and any under a time limit.
    pub fn budget(&self, usual: f64) -> f64 {
        if self.interrupt.deadline.is_some() { f64::INFINITY } else { usual * self.effort }
    }

    /// Adds a point to the curve of error against length.
    pub fn note(&self, length: usize, misfit: Misfit) {
        let mut by_length = self.by_length.borrow_mut();
        let closest = by_length.entry(length).or_insert(misfit);
        if misfit.squares < closest.squares {
            *closest = misfit;
        }
    }

    /// The closest fit seen at each length from 1 up to, but not including, `length`.
    pub fn curve_below(&self, length: usize) -> Vec<(usize, Misfit)> {
        self.by_length.borrow().range(1..length.max(1)).map(|(&at, &fit)| (at, fit)).collect()
    }

    fn tell_observer(&self, Standing { length, error, target_met }: Standing) {
        self.iteration.set(self.iteration.get() + 1);
        let progress = Progress { iteration: self.iteration.get(), length, error, target_met };
        if let Some(observer) = self.observer.borrow_mut().as_mut()
            && observer.observe(&progress).is_break()
        {
            self.cancelled.set(true);
        }
    }
}

pub(crate) fn check_effort(effort: f64) -> Result<(), matching_core::Error> {
    let valid = effort.is_finite() && effort >= 0.0;
    matching_core::Error::check_setting(valid, "the effort", effort, "a finite number, 0 or more")
}
