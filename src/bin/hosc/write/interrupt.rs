//! Holding Ctrl-C back for the moment that it takes to remove an unfinished file.

use std::ffi::c_int;
use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::signal::*;
use signal_hook::{flag, low_level};

struct Signals {
    /// Whether a signal ends the process at once, as it would with no handler.
    are_fatal: Arc<AtomicBool>,
    /// The signal that came while they were not, or 0.
    pending: Arc<AtomicUsize>,
    /// How many [`HeldSignals`] there are.
    holders: AtomicUsize,
}

static SIGNALS: LazyLock<Signals> = LazyLock::new(|| {
    let signals =
        Signals { are_fatal: Arc::new(AtomicBool::new(true)), pending: Arc::default(), holders: AtomicUsize::new(0) };
    for signal in ending_signals() {
        // Without the handlers the command works all the same.
        let _ = flag::register_conditional_default(signal, Arc::clone(&signals.are_fatal))
            .and_then(|_| flag::register_usize(signal, Arc::clone(&signals.pending), signal as usize));
    }
    signals
});

/// A signal that the caller has set to be ignored, as `nohup` does, must stay so.
#[cfg(target_os = "linux")]
fn ending_signals() -> Vec<c_int> {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let Some(ignored) = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) else {
        return vec![SIGINT, SIGTERM];
    };
    [SIGINT, SIGTERM, SIGHUP, SIGQUIT].into_iter().filter(|signal| (ignored >> (signal - 1)) & 1 == 0).collect()
}

/// There is no safe way to ask whether `nohup` is in force, so a hang-up is left alone.
#[cfg(not(target_os = "linux"))]
fn ending_signals() -> Vec<c_int> {
    vec![SIGINT, SIGTERM]
}

/// While any of these lives a signal is only noted. It takes effect when the last is dropped.
pub struct HeldSignals(());

impl HeldSignals {
    pub fn new() -> Self {
        SIGNALS.holders.fetch_add(1, SeqCst);
        SIGNALS.are_fatal.store(false, SeqCst);
        Self(())
    }

    /// Fails once a signal is waiting, so that the work is given up.
    pub fn check(&self) -> io::Result<()> {
        // Not `ErrorKind::Interrupted`, after which a writer tries again.
        if SIGNALS.pending.load(SeqCst) == 0 { Ok(()) } else { Err(io::Error::other("interrupted")) }
    }
}

impl Drop for HeldSignals {
    fn drop(&mut self) {
        if SIGNALS.holders.fetch_sub(1, SeqCst) > 1 {
            return;
        }
        SIGNALS.are_fatal.store(true, SeqCst);
        let signal = SIGNALS.pending.load(SeqCst);
        if signal != 0 {
            let _ = low_level::emulate_default_handler(signal as c_int);
        }
    }
}
