//! Errors and warnings for people: the place, an excerpt with a caret, and the likely fix.

use console::style;

use super::printable;
use crate::cli::report::Note;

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

pub fn render(Note { file, diagnostic }: &Note, severity: Severity) -> String {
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
