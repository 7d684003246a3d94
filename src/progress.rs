//! How long work reports where it is, and how it is stopped.

use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use crate::{Error, Result};

/// Watches long work, which may call it from any thread. Each method does nothing by default.
///
/// ```
/// use edgewave::{ErrorKind, Observer, Problem, Progress, Quantity, Solver};
///
/// struct Impatient;
/// impl Observer for Impatient {
///     fn is_cancelled(&self) -> bool {
///         true
///     }
/// }
///
/// let problem = Problem::load("examples/problems/mixed.toml")?;
/// let solver = Solver::new().with_progress(Progress::new(Impatient));
/// assert_eq!(solver.solve(&problem, Quantity::S).unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), edgewave::Error>(())
/// ```
pub trait Observer: Send + Sync {
    /// A stage starts from zero.
    fn begin(&self, _stage: &str) {}

    /// A further fraction of the stage is done.
    fn advance(&self, _fraction: f64) {}

    /// A line that is worth keeping, such as the result of a step.
    fn note(&self, _line: &str) {}

    /// Whether the work should stop, with an error of kind
    /// [`Cancelled`](crate::ErrorKind::Cancelled). It is asked often, and stopping needs unwinding.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// A shared [`Observer`], or by default none.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<AssertUnwindSafe<Box<dyn Observer>>>>);

/// What a cancelled computation unwinds with.
struct Cancellation;

impl Progress {
    /// Reports to `observer`.
    pub fn new(observer: impl Observer + 'static) -> Self {
        Self(Some(Arc::new(AssertUnwindSafe(Box::new(observer)))))
    }

    /// Runs `work`, which a cancellation leaves from its next report. Every public function that
    /// reports progress goes through here.
    pub(crate) fn guard<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if self.0.is_none() {
            return work();
        }
        panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
            match payload.is::<Cancellation>() {
                true => Err(Error::cancelled()),
                false => panic::resume_unwind(payload),
            }
        })
    }

    /// For work that must clear up before it stops, and so cannot wait for its next report.
    pub(crate) fn is_cancelled(&self) -> bool {
        (self.0.as_ref()).is_some_and(|observer| observer.is_cancelled())
    }

    fn report(&self, event: impl FnOnce(&dyn Observer)) {
        if let Some(observer) = &self.0 {
            if observer.is_cancelled() {
                panic::resume_unwind(Box::new(Cancellation));
            }
            event(&*observer.0);
        }
    }

    pub(crate) fn begin(&self, stage: impl Into<String>) {
        self.report(|observer| observer.begin(&stage.into()));
    }

    pub(crate) fn advance(&self, fraction: f64) {
        self.report(|observer| observer.advance(fraction));
    }

    pub(crate) fn note(&self, line: impl fmt::Display) {
        self.report(|observer| observer.note(&line.to_string()));
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").finish_non_exhaustive()
    }
}
