//! Runs work without the GIL, so that Ctrl-C can still stop it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use lfsat::app::settings::Settings;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

const FIRST_TRY: Duration = Duration::from_millis(4);
const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);
/// What the command has on its main thread.
const STACK_BYTES: usize = 8 << 20;

/// A thread costs more than most questions do. So the work gets a moment on this one, and only then starts again on its own.
pub fn soon<T: Send + 'static>(
    python: Python,
    mut settings: Settings,
    work: impl Fn(&Settings) -> T + Send + Sync + 'static,
) -> PyResult<T> {
    // A file may be a pipe, which can be read only once.
    if settings.with.is_empty() && settings.proof.certificate.is_none() {
        let (timeout, start) = (settings.limits.timeout, Instant::now());
        settings.limits.timeout = Some(timeout.map_or(FIRST_TRY, |timeout| timeout.min(FIRST_TRY)));
        let outcome = python.detach(|| work(&settings));
        if start.elapsed() < FIRST_TRY {
            return Ok(outcome);
        }
        settings.limits.timeout = timeout;
    }
    apart(python, settings, work)
}

/// Python handles signals only on its main thread, so the work goes to another while this one looks out for them.
pub fn apart<T: Send + 'static>(
    python: Python,
    mut settings: Settings,
    work: impl FnOnce(&Settings) -> T + Send + 'static,
) -> PyResult<T> {
    let cancel = Arc::new(AtomicBool::new(false));
    settings.limits.cancel = cancel.clone();
    python.detach(|| {
        let (sender, receiver) = mpsc::channel();
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || _ = sender.send(work(&settings)))?;
        loop {
            match receiver.recv_timeout(SIGNAL_INTERVAL) {
                Ok(outcome) => return Ok(outcome),
                // There is no interpreter to attach to once it exits.
                Err(RecvTimeoutError::Timeout) => Python::try_attach(|python| python.check_signals())
                    .unwrap_or(Ok(()))
                    .inspect_err(|_| cancel.store(true, Relaxed))?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("lfsat failed on this input, which is a defect in lfsat"));
                }
            }
        }
    })
}
