//! Runs the library on other threads, while the calling one waits without the GIL and listens for Ctrl-C.

use std::any::Any;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use hosc::{Hosc, HoscBuilder, Progress};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

const POLL: Duration = Duration::from_millis(50);

/// Gives the result of `work`. After Ctrl-C it returns at once, and leaves the work to end by itself.
pub fn run<T: Send + 'static>(py: Python, threads: usize, work: impl FnOnce() -> T + Send + 'static) -> PyResult<T> {
    run_and_poll(py, threads, work, || Ok(()))
}

/// As [`run`], but Ctrl-C also cancels the fit, and `report` is called with its stage, work done and total.
pub fn fit(
    py: Python,
    threads: usize,
    builder: HoscBuilder,
    report: Option<&Bound<PyAny>>,
    fit: impl FnOnce(HoscBuilder) -> hosc::Result<Hosc> + Send + 'static,
) -> PyResult<hosc::Result<Hosc>> {
    // The fit goes on for as long as this call holds `latest`.
    let latest = Arc::new(Mutex::new(None::<Progress>));
    let (link, watched) = (Arc::downgrade(&latest), report.is_some());
    let builder = builder.observer(move |progress| {
        if link.strong_count() == 0 {
            return ControlFlow::Break(());
        }
        if watched
            && let Some(latest) = link.upgrade()
            && let Ok(mut latest) = latest.try_lock()
        {
            *latest = Some(progress);
        }
        ControlFlow::Continue(())
    });
    let poll = || {
        let progress = latest.lock().ok().and_then(|mut latest| latest.take());
        if let Some((report, progress)) = report.zip(progress) {
            report.call1((progress.stage.to_string(), progress.done, progress.total))?;
        }
        Ok(())
    };
    run_and_poll(py, threads, move || fit(builder), poll)
}

fn run_and_poll<T: Send + 'static>(
    py: Python,
    threads: usize,
    work: impl FnOnce() -> T + Send + 'static,
    poll: impl Fn() -> PyResult<()>,
) -> PyResult<T> {
    // A pool for each call, since a lasting one would have no threads after a fork.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| PyRuntimeError::new_err(format!("no threads ({error}): lower `n_jobs`")))?;
    let (sender, mut receiver) = mpsc::channel();
    // Nobody listens after Ctrl-C.
    pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(work)))));
    loop {
        let receiver = &mut receiver;
        let received = py.detach(move || receiver.recv_timeout(POLL));
        py.check_signals()?;
        poll()?;
        match received {
            Ok(result) => return result.map_err(|panic| bug(panic_message(&*panic))),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(bug("its thread ended")),
        }
    }
}

fn panic_message(panic: &(dyn Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

fn bug(cause: &str) -> PyErr {
    PyRuntimeError::new_err(format!("hosc failed through a bug of its own ({cause}): please report it, with the input"))
}
