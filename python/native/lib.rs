//! Runs lfsat's commands inside Python. The package `lfsat` gives their JSON answers their types.

use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use lfsat::embedding::{self, Transcript};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: lfsat::MeteredAllocator = lfsat::MeteredAllocator;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);
/// What the command has on its main thread.
const STACK_BYTES: usize = 8 << 20;

/// The input's name, the message, the line, the column and the hint.
type Warning = (String, String, Option<usize>, Option<usize>, Option<String>);

/// Python handles signals only on its main thread, so the work goes to another while this one looks out for them.
fn ask_interruptibly(arguments: Vec<OsString>) -> PyResult<Transcript> {
    let (cancel, (sender, receiver)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
    let flag = cancel.clone();
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || _ = sender.send(embedding::ask(&arguments, flag)))?;
    loop {
        match receiver.recv_timeout(SIGNAL_INTERVAL) {
            Ok(transcript) => return transcript.map_err(PyValueError::new_err),
            Err(RecvTimeoutError::Timeout) => {
                Python::attach(|python| python.check_signals()).inspect_err(|_| cancel.store(true, Relaxed))?;
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("lfsat failed on this input, which is a defect in lfsat"));
            }
        }
    }
}

#[pyfunction]
fn ask(python: Python, arguments: Vec<OsString>) -> PyResult<(String, Vec<Warning>)> {
    let Transcript { answers, warnings } = python.detach(|| ask_interruptibly(arguments))?;
    let warnings = warnings.into_iter().map(|(file, diagnostic)| {
        let (line, column) = diagnostic.position.map(|at| (at.line, at.column)).unzip();
        (file, diagnostic.message, line, column, diagnostic.hint)
    });
    Ok((String::from_utf8(answers)?, warnings.collect()))
}

#[pyfunction]
fn run(python: Python, arguments: Vec<OsString>) -> u8 {
    python.detach(|| embedding::run(&arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("EXTENSIONS", lfsat::Syntax::EXTENSIONS.iter().map(|&(extension, _)| extension).collect::<Vec<_>>())?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(ask, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)
}
