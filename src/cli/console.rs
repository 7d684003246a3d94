//! Standard error: messages, and a progress bar.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::{Observer, Progress};

/// `eprintln!`, but for its panic: a closed standard error must not cost the result.
macro_rules! say {
    ($($argument:tt)*) => {{
        use std::io::Write as _;
        let _ = writeln!(std::io::stderr(), $($argument)*);
    }};
}

const TICKS: f64 = 1e15;
const QUIET_PERIOD: Duration = Duration::from_millis(400);

/// A bar that appears only on a terminal, and only once the work has proved long. It is erased when
/// the last clone is dropped.
pub fn progress() -> Progress {
    bar(None)
}

/// As [`progress`], but Ctrl-C and its kin cancel the work instead of ending the process.
pub fn interruptible_progress() -> Progress {
    bar(Some(super::signals::interruption()))
}

pub fn warn(warnings: &[String]) {
    warnings
        .iter()
        .for_each(|warning| say!("warning: {warning}"));
}

fn bar(interrupted: Option<&'static AtomicBool>) -> Progress {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {elapsed}")
        .expect("the template is valid");
    let bar = ProgressBar::hidden().with_style(style);
    bar.set_length(TICKS as u64);
    let shown = AtomicBool::new(false);
    Progress::new(Bar {
        bar,
        shown,
        interrupted,
    })
}

struct Bar {
    bar: ProgressBar,
    shown: AtomicBool,
    interrupted: Option<&'static AtomicBool>,
}

impl Observer for Bar {
    fn begin(&self, stage: &str) {
        self.bar.set_message(stage.to_owned());
        self.bar.set_position(0);
    }

    fn advance(&self, fraction: f64) {
        if !self.shown.load(Ordering::Relaxed) && self.bar.elapsed() > QUIET_PERIOD {
            self.shown.store(true, Ordering::Relaxed);
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc((fraction * TICKS) as u64);
    }

    fn note(&self, line: &str) {
        self.bar.suspend(|| say!("{line}"));
    }

    fn is_cancelled(&self) -> bool {
        (self.interrupted).is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
