//! The library for Python. An answer goes there with the fields that the command's JSON has, so that both have one definition.

mod input;
mod keywords;
mod monitor;
mod questions;
mod work;

use std::ffi::OsString;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: lfsat::MeteredAllocator = lfsat::MeteredAllocator;

/// pip installs the command too.
#[pyfunction]
fn run(python: Python, arguments: Vec<OsString>) -> u8 {
    lfsat::cli::note_if_stdout_is_closed();
    python.detach(|| lfsat::cli::run(&arguments))
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::input::Input;
    #[pymodule_export]
    use super::monitor::Monitor;
    #[pymodule_export]
    use super::questions::{convert, decide, eval, eval_log, explain, lint, read, test, verify};
    #[pymodule_export]
    use super::run;

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        let extensions: Vec<_> = lfsat::Syntax::EXTENSIONS.iter().map(|&(extension, _)| extension).collect();
        module.add("EXTENSIONS", extensions)?;
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
