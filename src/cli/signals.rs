//! What Ctrl-C, SIGTERM and SIGHUP do to a command.
//!
//! They end it as usual, but leave no unfinished file. A command with work to save asks for
//! [`interruption`] instead. A signal that was ignored at the start, as by `nohup`, stays ignored.

use std::sync::atomic::{AtomicBool, Ordering};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
/// Whether a command watches [`INTERRUPTED`].
static WATCHED: AtomicBool = AtomicBool::new(false);

/// From now on the first signal only sets this flag. A later one ends the process.
pub(super) fn interruption() -> &'static AtomicBool {
    WATCHED.store(true, Ordering::Relaxed);
    &INTERRUPTED
}

#[cfg(unix)]
pub(super) fn install() -> std::io::Result<()> {
    use std::time::{Duration, Instant};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    /// A signal this soon after the first is the same request, as when a process and its group
    /// both get it.
    const ECHO: Duration = Duration::from_secs(1);

    let caught = [SIGINT, SIGTERM, SIGHUP, SIGXFSZ].into_iter();
    let mut signals = signal_hook::iterator::Signals::new(caught.filter(|&s| !is_ignored(s)))?;
    let listen = move || {
        let mut first = None;
        // A write past `ulimit -f` fails by itself once its signal is caught, and is reported.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            if !WATCHED.load(Ordering::Relaxed) {
                crate::files::abandon_drafts(|| {
                    _ = signal_hook::low_level::emulate_default_handler(signal);
                });
            } else if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
                crate::files::abandon_drafts(|| std::process::exit(130));
            }
            INTERRUPTED.store(true, Ordering::Relaxed);
        }
    };
    std::thread::Builder::new().spawn(listen).map(drop)
}

#[cfg(unix)]
#[allow(unsafe_code, reason = "no safe interface tells a signal's disposition")]
fn is_ignored(number: std::ffi::c_int) -> bool {
    const SIG_IGN: usize = 1;
    unsafe extern "C" {
        fn signal(number: std::ffi::c_int, handler: usize) -> usize;
    }
    // SAFETY: C's `signal` returns the disposition that it replaces, which is put back at once.
    unsafe {
        let previous = signal(number, SIG_IGN);
        signal(number, previous);
        previous == SIG_IGN
    }
}

/// Without a way to wait for a signal, a thread looks for one now and then.
#[cfg(not(unix))]
pub(super) fn install() -> std::io::Result<()> {
    let pressed = std::sync::Arc::new(AtomicBool::new(false));
    signal_hook::flag::register(signal_hook::consts::SIGINT, pressed.clone())?;
    let listen = move || {
        loop {
            std::thread::sleep(std::time::Duration::from_millis(50));
            if pressed.swap(false, Ordering::Relaxed)
                && (INTERRUPTED.swap(true, Ordering::Relaxed) || !WATCHED.load(Ordering::Relaxed))
            {
                crate::files::abandon_drafts(|| std::process::exit(130));
            }
        }
    };
    std::thread::Builder::new().spawn(listen).map(drop)
}
