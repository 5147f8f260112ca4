//! Errors and warnings for people, on standard error.

use std::io::{self, Write};

use console::style;
use lfsat::{Diagnostic, printable};

#[derive(Clone, Copy)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    fn label(self) -> String {
        let label = match self {
            Severity::Error => style("error:").red(),
            Severity::Warning => style("warning:").yellow(),
        };
        label.bold().for_stderr().to_string()
    }
}

/// A diagnostic, with the name of the input that it is about.
pub struct Note {
    pub file: String,
    pub diagnostic: Diagnostic,
}

impl Note {
    pub fn print(&self, severity: Severity) {
        to_stderr(&self.render(severity));
    }

    /// The place, an excerpt with a caret, and the likely fix.
    pub fn render(&self, severity: Severity) -> String {
        let Note { file, diagnostic } = self;
        let place = diagnostic.position.as_ref().map_or(String::new(), |at| format!(":{}:{}", at.line, at.column));
        let mut text = format!("{}{place}: {} {}\n", printable(file), severity.label(), printable(&diagnostic.message));
        if let Some(at) = &diagnostic.position {
            text += &format!("  | {}\n  | {}^\n", at.excerpt.trim_end(), " ".repeat(at.caret));
        }
        if let Some(hint) = &diagnostic.hint {
            text += &format!("  hint: {}\n", printable(hint));
        }
        text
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
