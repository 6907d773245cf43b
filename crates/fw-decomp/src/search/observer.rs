use std::ops::ControlFlow;

use matching_core::Round;

/// The state of a run after an iteration, or after a round of refinement.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The number of iterations and rounds so far.
    pub iteration: usize,
    /// The length of the best schedule so far.
    pub length: usize,
    /// The error of that schedule. For a cover, this is the share of the demand that is unserved.
    pub error: f64,
    /// Whether it meets the target.
    pub target_met: bool,
    /// What the search lowers: the length of a schedule or a lottery, the makespan of a cover, or
    /// the share unserved of a cover in a window.
    pub objective: f64,
    /// A proven lower bound on the objective of any result that meets the target.
    pub bound: f64,
}

/// Watches a run, and may cancel it. A cancelled run still returns its best schedule.
///
/// Any `FnMut(&Progress) -> ControlFlow<()>` is an observer.
///
/// ```
/// use std::ops::ControlFlow;
/// use fw_decomp::paper::Method;
/// use fw_decomp::plugin::{Observer, Progress};
/// use fw_decomp::{Decomposer, Demand, Status};
///
/// struct StopAtOnce;
///
/// impl Observer for StopAtOnce {
///     fn observe(&mut self, _: &Progress) -> ControlFlow<()> {
///         ControlFlow::Break(())
///     }
/// }
///
/// let demand = Demand::from_edges(3, [(0, 1, 0.5), (1, 2, 0.3)])?;
/// let mut decomposer = Decomposer::new().method(Method::Fcfw).observer(Box::new(StopAtOnce));
/// let schedule = decomposer.run(&demand)?;
/// assert_eq!((schedule.len(), schedule.status()), (1, Status::Cancelled));
/// # Ok::<(), fw_decomp::Error>(())
/// ```
pub trait Observer: Send {
    /// Called between steps, on the thread that started the run.
    fn observe(&mut self, progress: &Progress) -> ControlFlow<()>;

    /// Called after each round of sampling, with its counts and angles.
    fn sampled(&mut self, round: &Round) {
        let _ = round;
    }
}

impl<F: FnMut(&Progress) -> ControlFlow<()> + Send> Observer for F {
    fn observe(&mut self, progress: &Progress) -> ControlFlow<()> {
        self(progress)
    }
}
