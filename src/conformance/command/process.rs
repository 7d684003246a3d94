//! Running a process that may hang, flood its output or leave children behind.

use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::family;
use crate::files;

/// The most that a command may print: forty times the largest fixture.
pub const MAX_OUTPUT: u64 = 64 << 20;
/// Bytes kept from the end of standard error.
const STDERR_TAIL: usize = 4096;
/// How long output is awaited from the children of a process that has ended.
const GRACE: Duration = Duration::from_millis(500);
const LONGEST_NAP: Duration = Duration::from_millis(20);

pub enum Fault {
    Flooded,
    Stopped,
    TimedOut,
    Status(ExitStatus),
}

pub struct Ended {
    /// `None` if it succeeded in time.
    pub fault: Option<Fault>,
    pub stdout: Vec<u8>,
    /// The end of it.
    pub stderr: String,
}

/// Runs `command` to its end, or until it prints or writes to `out` too much. Nothing that it
/// started in its process group outlives it.
pub fn run(
    mut command: Command,
    time_limit: Duration,
    out: &Path,
    is_stopped: &dyn Fn() -> bool,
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
        ended = ended.or_else(|| family::has_ended(&mut child).then(Instant::now));
        let is_drained = stdout.reader.is_finished() && stderr.reader.is_finished();
        let size = out
            .metadata()
            .map_or(0, |file| file.len())
            .max(stdout.bytes().len() as u64);
        match ended {
            _ if size > MAX_OUTPUT => break Some(Fault::Flooded),
            _ if is_stopped() => break Some(Fault::Stopped),
            Some(at) if is_drained || at.elapsed() > GRACE => break None,
            None if start.elapsed() > time_limit => break Some(Fault::TimedOut),
            _ => thread::sleep((start.elapsed() / 10).min(LONGEST_NAP)),
        }
    };
    family::kill(&mut child);
    let status = child.wait()?;
    let [stdout, stderr] = [stdout, stderr].map(|drain| std::mem::take(&mut *drain.bytes()));
    let fault = cut_short.or((!status.success()).then_some(Fault::Status(status)));
    Ok(Ended {
        fault,
        stdout,
        stderr: tail_text(&stderr),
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

/// The end of standard error as text, although a character may be cut at either end.
fn tail_text(bytes: &[u8]) -> String {
    let is_inside_character = |byte: &&u8| **byte & 0xc0 == 0x80;
    let is_cut = bytes.len() == STDERR_TAIL;
    let skipped = bytes
        .iter()
        .take(if is_cut { 3 } else { 0 })
        .take_while(is_inside_character);
    let bytes = &bytes[skipped.count()..];
    // A legacy code page almost never forms a character of UTF-8 by chance.
    match bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        true => files::decode(String::from_utf8_lossy(bytes).as_bytes()),
        false => files::decode(bytes),
    }
}
