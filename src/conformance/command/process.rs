//! Running a process that may hang, flood its output or leave children behind.

use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::MAX_OUTPUT;
use crate::{Error, Result};

/// Bytes kept from the end of standard error.
const STDERR_TAIL: usize = 4096;
/// How long output is awaited from the children of a process that has ended.
const GRACE: Duration = Duration::from_millis(500);
const LONGEST_NAP: Duration = Duration::from_millis(20);

/// A flag that ends all running commands. They are in process groups of their own, which Ctrl-C does
/// not reach.
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    pub fn on_interrupt() -> Result<Self> {
        let flag = Arc::new(AtomicBool::new(false));
        let stop = Self(flag.clone());
        ctrlc::set_handler(move || flag.store(true, Ordering::Relaxed))
            .map_err(|cause| Error::io("catching Ctrl-C", cause))?;
        Ok(stop)
    }

    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn check(&self) -> Result<()> {
        match self.is_raised() {
            true => Err(Error::accuracy("interrupted before all cases were checked")),
            false => Ok(()),
        }
    }
}

pub struct Ended {
    /// `None` if it succeeded in time.
    pub fault: Option<String>,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

/// Runs `command` to its end, or until it prints or writes to `out` too much. Nothing that it
/// started in its process group outlives it.
pub fn run(
    mut command: Command,
    time_limit: Duration,
    out: &Path,
    stop: &Stop,
) -> io::Result<Ended> {
    command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let (start, mut child) = (Instant::now(), command.spawn()?);
    let stdout = Drain::new(child.stdout.take().expect("it is piped"), |bytes| {
        bytes.truncate(MAX_OUTPUT as usize + 1)
    });
    let stderr = Drain::new(child.stderr.take().expect("it is piped"), |bytes| {
        bytes.drain(..bytes.len().saturating_sub(STDERR_TAIL));
    });

    let mut ended = None;
    let cut_short = loop {
        ended = ended.or_else(|| has_ended(&mut child).then(Instant::now));
        let is_drained = stdout.reader.is_finished() && stderr.reader.is_finished();
        let size = out
            .metadata()
            .map_or(0, |file| file.len())
            .max(stdout.bytes().len() as u64);
        match ended {
            _ if size > MAX_OUTPUT => {
                break Some(format!(
                    "the output is over the limit of {} MB",
                    MAX_OUTPUT >> 20
                ));
            }
            _ if stop.is_raised() => break Some("interrupted".into()),
            Some(at) if is_drained || at.elapsed() > GRACE => break None,
            None if start.elapsed() > time_limit => {
                break Some(format!(
                    "timed out after {} s (--timeout)",
                    time_limit.as_secs_f64()
                ));
            }
            _ => thread::sleep((start.elapsed() / 10).min(LONGEST_NAP)),
        }
    };
    kill_group(&mut child);
    let status = child.wait()?;
    let [stdout, stderr] = [stdout, stderr].map(|drain| std::mem::take(&mut *drain.bytes()));
    let fault = cut_short
        .or_else(|| (!status.success()).then(|| format!("the command ended with {status}")));
    Ok(Ended {
        fault,
        stdout,
        stderr,
    })
}

/// A thread that empties a pipe. It is never joined, since a daemon may hold the pipe open.
struct Drain {
    bytes: Arc<Mutex<Vec<u8>>>,
    reader: JoinHandle<()>,
}

impl Drain {
    fn new(mut pipe: impl Read + Send + 'static, trim: fn(&mut Vec<u8>)) -> Self {
        let bytes = Arc::new(Mutex::new(Vec::new()));
        let shared = Arc::downgrade(&bytes);
        let reader = thread::spawn(move || {
            let mut chunk = vec![0; 1 << 16];
            loop {
                match (pipe.read(&mut chunk), shared.upgrade()) {
                    (Ok(count @ 1..), Some(bytes)) => {
                        let mut bytes = bytes.lock().expect("no holder panics");
                        bytes.extend_from_slice(&chunk[..count]);
                        trim(&mut bytes);
                    }
                    (Err(cause), _) if cause.kind() == io::ErrorKind::Interrupted => {}
                    _ => return,
                }
            }
        });
        Self { bytes, reader }
    }

    fn bytes(&self) -> std::sync::MutexGuard<'_, Vec<u8>> {
        self.bytes.lock().expect("no holder panics")
    }
}

/// Does not reap the process, so that its group's id cannot pass to another before the kill.
#[cfg(unix)]
fn has_ended(child: &mut Child) -> bool {
    use rustix::process::{Pid, WaitId, WaitIdOptions as Options, waitid};
    let options = Options::EXITED | Options::NOHANG | Options::NOWAIT;
    !matches!(
        waitid(WaitId::Pid(Pid::from_child(child)), options),
        Ok(None)
    )
}

#[cfg(unix)]
fn kill_group(child: &mut Child) {
    use rustix::process::{Pid, Signal, kill_process_group};
    _ = kill_process_group(Pid::from_child(child), Signal::KILL);
}

#[cfg(not(unix))]
fn has_ended(child: &mut Child) -> bool {
    !matches!(child.try_wait(), Ok(None))
}

#[cfg(not(unix))]
fn kill_group(child: &mut Child) {
    _ = child.kill();
}
