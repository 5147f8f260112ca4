//! What a reader hands over: requirements, each with its place in the source.

use crate::diagnostic::{Diagnostic, count_lines, offset_in};
use crate::formula::Formula;
use crate::specification::{Definitions, Outline, Stated};
use crate::syntax::Span;

#[derive(Default)]
pub struct Parsed {
    pub formula: Formula,
    pub requirements: Vec<Stated>,
    pub recursions: Vec<crate::formula::NodeId>,
    pub warnings: Vec<Diagnostic>,
    pub outline: Outline,
    pub definitions: Definitions,
    pub inputs: Vec<String>,
    pub expects: Vec<crate::specification::Expect>,
    pub conditions_ignored: bool,
    pub relations_ignored: bool,
    /// What the spans refer to, if not to the input itself.
    pub transcript: Option<Transcript>,
}

/// The text of requirements that do not stand in the input as they are shown, as in JSON.
#[derive(Default)]
pub struct Transcript {
    pub text: String,
    /// For each requirement, its line in the input.
    pub lines: Vec<u32>,
    counted: usize,
}

impl Transcript {
    /// Notes that the next requirement stands at `part` of the input.
    pub fn begin_requirement(&mut self, input: &str, part: &str) {
        let start = offset_in(input, part);
        self.lines.push(self.lines.last().unwrap_or(&1) + count_lines(&input[self.counted..start]) as u32);
        self.counted = start;
    }

    pub fn push_line(&mut self, text: &str) -> Span {
        let start = self.text.len();
        self.text.extend([text, "\n"]);
        Span::new(start, start + text.len())
    }
}
