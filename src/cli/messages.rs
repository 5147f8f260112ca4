//! Errors and warnings for people, on standard error.

use std::io::{self, Write};

use console::style;

use crate::app::inputs::Note;
use crate::{Diagnostic, printable};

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

impl Note {
    pub fn print(&self, severity: Severity) {
        to_stderr(&self.render(severity));
    }

    pub fn render(&self, severity: Severity) -> String {
        let all = std::iter::once(&self.diagnostic).chain(self.diagnostic.further());
        all.map(|diagnostic| self.render_one(diagnostic, severity)).collect()
    }

    /// The place, an excerpt with the fault underlined, and the likely fix.
    fn render_one(&self, diagnostic: &Diagnostic, severity: Severity) -> String {
        let file = &self.file;
        let place = diagnostic.position.as_ref().map_or(String::new(), |at| format!(":{}:{}", at.line, at.column));
        let mut text = format!("{}{place}: {} {}\n", printable(file), severity.label(), printable(&diagnostic.message));
        if let Some(at) = &diagnostic.position {
            text += &format!("  | {}\n  | {}\n", at.excerpt.trim_end(), at.underline());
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
