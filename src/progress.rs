//! A progress bar that appears only on a terminal, and only once the work has proved long.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const TICKS: f64 = 1e15;
const QUIET_PERIOD: Duration = Duration::from_millis(400);

/// Where long work reports how far it is. The default shows nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Progress(Option<Arc<Bar>>);

#[derive(Debug)]
struct Bar {
    bar: ProgressBar,
    shown: AtomicBool,
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

impl Progress {
    /// A bar on standard error, erased when the last clone is dropped.
    pub fn on_terminal() -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {elapsed}")
            .expect("the template is valid");
        let bar = ProgressBar::hidden().with_style(style);
        bar.set_length(TICKS as u64);
        let shown = AtomicBool::new(false);
        Self(Some(Arc::new(Bar { bar, shown })))
    }

    /// Starts a stage from zero.
    pub fn begin(&self, stage: impl Into<String>) {
        if let Some(Bar { bar, .. }) = self.0.as_deref() {
            bar.set_message(stage.into());
            bar.set_position(0);
        }
    }

    /// Records that a further `fraction` of the stage is done.
    pub fn advance(&self, fraction: f64) {
        if let Some(Bar { bar, shown }) = self.0.as_deref() {
            if !shown.load(Ordering::Relaxed) && bar.elapsed() > QUIET_PERIOD {
                shown.store(true, Ordering::Relaxed);
                bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            bar.inc((fraction * TICKS) as u64);
        }
    }

    /// Prints a line to standard error without tearing the bar.
    pub fn say(&self, line: impl std::fmt::Display) {
        if let Some(Bar { bar, .. }) = self.0.as_deref() {
            bar.suspend(|| eprintln!("{line}"));
        }
    }
}
