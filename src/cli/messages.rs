//! Standard error.

use std::io::{self, Write};

use console::style;

#[derive(Clone, Copy)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn label(self) -> String {
        let label = match self {
            Severity::Error => style("error:").red(),
            Severity::Warning => style("warning:").yellow(),
        };
        label.bold().for_stderr().to_string()
    }
}

/// Reports an error that concerns no one input.
pub fn complain(message: &str) {
    to_stderr(&format!("{} {message}\n", Severity::Error.label()));
}

pub fn to_stderr(text: &str) {
    // With standard error closed there is nowhere to report that it is.
    let _ = io::stderr().write_all(text.as_bytes());
}
