//! The progress line and Ctrl-C.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use fw_decomp::{Observer, Progress};
use indicatif::{ProgressBar, ProgressStyle};

use crate::output::tell;

/// A line on standard error, drawn only on a terminal and cleared when this is dropped.
pub struct ProgressLine(ProgressBar);

impl ProgressLine {
    pub fn start() -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {msg}");
        let bar = ProgressBar::new_spinner()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        Self(bar)
    }

    /// For a cover, whose objective is its makespan or, in a window, its share unserved.
    pub fn cover_observer(&self, noun: &'static str) -> Box<dyn Observer> {
        let bar = self.0.clone();
        Box::new(move |&Progress { length, objective, bound, .. }: &Progress| {
            let [objective, bound] = [objective, bound].map(fw_decomp::report::text::number);
            bar.set_message(format!("{length} matchings, {noun} {objective}, at least {bound}"));
            ControlFlow::Continue(())
        })
    }

    pub fn observer(&self) -> Box<dyn Observer> {
        let bar = self.0.clone();
        Box::new(move |&Progress { length, error, target_met, .. }: &Progress| {
            let state = if target_met { ", target met; shortening" } else { "" };
            bar.set_message(format!("{length} matchings, error {error:.2e}{state}"));
            ControlFlow::Continue(())
        })
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// A flag that the first interrupt sets. A second one ends the process at once.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    let shared = Arc::clone(&flag);
    let handler = move || {
        if shared.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    };
    if let Err(error) = ctrlc::set_handler(handler) {
        tell(format!("warning: an interrupt will lose the schedule: {error}"));
    }
    flag
}

/// Shows the search's log. Other crates' records stay hidden, since an HTTP client's may hold a token.
pub fn show_log() {
    struct Log;

    impl log::Log for Log {
        fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
            metadata.target().starts_with("fw_decomp")
        }

        fn log(&self, record: &log::Record<'_>) {
            if self.enabled(record.metadata()) {
                tell(format!("search: {}", record.args()));
            }
        }

        fn flush(&self) {}
    }

    if log::set_logger(&Log).is_ok() {
        log::set_max_level(log::LevelFilter::Info);
    }
}
