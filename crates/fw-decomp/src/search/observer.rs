use std::ops::ControlFlow;

/// The state of a run after an iteration, or after a round of refinement.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The number of iterations and rounds so far.
    pub iteration: usize,
    /// The length of the best schedule so far.
    pub length: usize,
    /// Its error.
    pub error: f64,
    /// Whether it meets the target.
    pub target_met: bool,
}

/// Watches a run, and may cancel it. A cancelled run still returns its best schedule.
///
/// Any `FnMut(&Progress) -> ControlFlow<()>` is an observer.
///
/// ```
/// use std::ops::ControlFlow;
/// use fw_decomp::{Decomposer, Demand, Method, Observer, Progress, Status};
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
}

impl<F: FnMut(&Progress) -> ControlFlow<()> + Send> Observer for F {
    fn observe(&mut self, progress: &Progress) -> ControlFlow<()> {
        self(progress)
    }
}
