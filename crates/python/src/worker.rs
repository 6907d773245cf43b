//! Runs a search on other threads, while the caller's thread minds signals and runs the callbacks.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use fw_decomp::BoxError;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// How often Python gets to handle Ctrl-C.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

type Task = Box<dyn FnOnce(Python<'_>) -> PyResult<()> + Send>;

enum Message {
    Call(Task),
    Done,
}

/// A search's way back to the thread that called it.
#[derive(Clone)]
pub struct Caller {
    messages: Sender<Message>,
    pub cancel: Arc<AtomicBool>,
}

impl Caller {
    /// Runs Python code there. An exception stays there too, and cancels the search.
    pub fn call<R: Send + 'static>(
        &self,
        code: impl FnOnce(Python<'_>) -> PyResult<R> + Send + 'static,
    ) -> Result<R, BoxError> {
        let (reply, answer) = mpsc::channel();
        let task = move |py: Python<'_>| code(py).map(|value| drop(reply.send(value)));
        let _ = self.messages.send(Message::Call(Box::new(task)));
        answer.recv().map_err(|_| {
            self.cancel.store(true, Ordering::Relaxed);
            "a callback raised an exception".into()
        })
    }
}

pub struct Worker {
    pub caller: Caller,
    messages: Receiver<Message>,
}

impl Worker {
    pub fn new() -> Self {
        let (sender, messages) = mpsc::channel();
        Self { caller: Caller { messages: sender, cancel: Arc::default() }, messages }
    }

    /// The result of the work, and the first exception raised meanwhile. The pool of threads is the
    /// run's own, since a global one would not survive a fork.
    pub fn run<R: Send>(
        self,
        py: Python<'_>,
        threads: Option<usize>,
        work: impl FnOnce() -> R + Send,
    ) -> PyResult<(R, Option<PyErr>)> {
        let Self { caller, messages } = self;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
        let pool = pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
        let (mut outcome, mut raised) = (None, None);
        let (result, first) = (&mut outcome, &mut raised);
        py.detach(move || {
            pool.in_place_scope(|scope| {
                scope.spawn(|_| {
                    *result = catch_unwind(AssertUnwindSafe(work)).ok();
                    let _ = caller.messages.send(Message::Done);
                });
                loop {
                    let handled = match messages.recv_timeout(SIGNAL_INTERVAL) {
                        Ok(Message::Done) | Err(RecvTimeoutError::Disconnected) => break,
                        _ if first.is_some() => Ok(()),
                        Ok(Message::Call(task)) => {
                            Python::attach(|py| py.check_signals().and_then(|()| task(py)))
                        }
                        Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals()),
                    };
                    if let Err(error) = handled {
                        caller.cancel.store(true, Ordering::Relaxed);
                        *first = Some(error);
                    }
                }
            });
        });
        Ok((outcome.ok_or_else(internal_error)?, raised))
    }
}

/// Runs short work on this thread, without the GIL.
pub fn contained<R: Send>(py: Python<'_>, work: impl FnOnce() -> R + Send) -> PyResult<R> {
    py.detach(|| catch_unwind(AssertUnwindSafe(work)).map_err(|_| internal_error()))
}

fn internal_error() -> PyErr {
    PyRuntimeError::new_err("fw-decomp met an internal error, whose cause is on standard error")
}
