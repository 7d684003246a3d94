//! Long work, off the thread that holds the GIL.
//!
//! Python runs its signal handlers only on the main thread, and only when asked. So the work goes
//! to a pool, while the calling thread waits, looks for signals and runs what the work sends back.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use edgewave::{Observer, Progress};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::Result;

/// Between two looks for a signal.
const POLL: Duration = Duration::from_millis(25);
/// How long cancelled work is waited for. After that it is left to stop by itself.
const GRACE: Duration = Duration::from_secs(1);
/// That of a main thread, since a potential may be any Python function.
const STACK_BYTES: usize = 8 << 20;

/// Zero leaves it to rayon.
static THREADS: AtomicUsize = AtomicUsize::new(0);
/// Pools that no call is using. A call has one to itself, so that it can never wait on another's.
static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

#[pyfunction]
pub fn set_threads(count: usize) {
    THREADS.store(count, Ordering::Relaxed);
}

struct Pool {
    threads: ThreadPool,
    asked: usize,
    process: u32,
}

impl Pool {
    /// The token shows that the GIL is held, so no `fork` can copy the lock while it is taken.
    fn take(_: Python<'_>) -> PyResult<Self> {
        let (asked, process) = (THREADS.load(Ordering::Relaxed), std::process::id());
        let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
        while let Some(pool) = idle.pop() {
            if pool.process != process {
                // Its threads did not survive the fork, and cannot be told to end.
                std::mem::forget(pool);
            } else if pool.asked == asked {
                return Ok(pool);
            }
        }
        let builder = ThreadPoolBuilder::new().num_threads(asked);
        let threads = (builder.stack_size(STACK_BYTES).build())
            .map_err(|cause| PyOSError::new_err(format!("starting threads: {cause}")))?;
        Ok(Self {
            threads,
            asked,
            process,
        })
    }

    fn give_back(self, _: Python<'_>) {
        (IDLE.lock().unwrap_or_else(PoisonError::into_inner)).push(self);
    }
}

/// What is run on the calling thread. An exception from it ends the work.
type Errand = Box<dyn FnOnce(Python<'_>) -> PyResult<()> + Send>;

enum Message<T> {
    Errand(Errand),
    Done(std::thread::Result<Result<T>>),
}

/// What running work knows of the call that started it.
pub struct Caller<T> {
    progress: Progress,
    sender: Sender<Message<T>>,
}

impl<T> Caller<T> {
    /// It cancels the work after Ctrl-C.
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// Runs `errand` on the calling thread. `None` means that the work is being cancelled.
    pub fn ask<R: Send + 'static>(
        &self,
        errand: impl FnOnce(Python<'_>) -> PyResult<R> + Send + 'static,
    ) -> Option<R> {
        let (reply, replies) = mpsc::channel();
        let errand: Errand = Box::new(move |py| errand(py).map(|value| _ = reply.send(value)));
        self.sender.send(Message::Errand(errand)).ok()?;
        replies.recv().ok()
    }
}

struct Cancellation(Arc<AtomicBool>);

impl Observer for Cancellation {
    fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Runs `work` without the GIL, until it ends or a signal's handler raises.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Caller<T>) -> Result<T> + Send + 'static,
) -> Result<T> {
    let cancelled = Arc::new(AtomicBool::new(false));
    let (sender, receiver) = mpsc::channel();
    let caller = Caller {
        progress: Progress::new(Cancellation(cancelled.clone())),
        sender,
    };
    let pool = Pool::take(py)?;
    pool.threads.spawn(move || {
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(&caller)));
        _ = caller.sender.send(Message::Done(outcome));
    });

    let receiver = Mutex::new(receiver);
    let receive = |patience| py.detach(|| receiver.lock().ok()?.recv_timeout(patience).ok());
    let exception = loop {
        let outcome = match receive(POLL) {
            Some(Message::Done(outcome)) => {
                pool.give_back(py);
                return outcome.unwrap_or_else(|payload| Err(caught(payload).into()));
            }
            Some(Message::Errand(errand)) => errand(py),
            None => py.check_signals(),
        };
        if let Err(exception) = outcome {
            break exception;
        }
    };

    cancelled.store(true, Ordering::Relaxed);
    let deadline = Instant::now() + GRACE;
    while let Some(Message::Errand(_)) = receive(deadline.saturating_duration_since(Instant::now()))
    {
    }
    Err(exception.into())
}

/// Leaves the work that is under way, so that [`run`] raises `exception`.
pub fn throw(exception: PyErr) -> ! {
    panic::resume_unwind(Box::new(exception))
}

/// The exception that was thrown. A true panic goes on its way.
fn caught(payload: Box<dyn Any + Send>) -> PyErr {
    *(payload.downcast()).unwrap_or_else(|payload| panic::resume_unwind(payload))
}
