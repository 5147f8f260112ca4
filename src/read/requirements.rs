//! What a reader hands over: requirements, each with its place in the source.

use crate::diagnostic::{Diagnostic, count_lines, offset_in};
use crate::formula::{Formula, NodeId};
use crate::specification::{Span, Stated};

#[derive(Default)]
pub struct Parsed {
    pub formula: Formula,
    pub requirements: Vec<Stated>,
    pub warnings: Vec<Diagnostic>,
    pub conditions_ignored: bool,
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

    pub fn push(&mut self, text: &str) -> Span {
        self.text += text;
        Span::new(self.text.len() - text.len(), self.text.len())
    }
}

/// A formula and its text, less any brackets around it.
#[derive(Clone, Copy)]
pub struct Phrase {
    pub node: NodeId,
    pub text: Span,
    pub conjunction: Option<ConjunctionId>,
}

#[derive(Clone, Copy)]
pub struct ConjunctionId(u32);

/// Each `&` as written. The shared graph cannot tell where in the text a conjunct stood.
#[derive(Default)]
pub struct Conjunctions(Vec<[Phrase; 2]>);

impl Conjunctions {
    pub fn add(&mut self, left: Phrase, right: Phrase) -> ConjunctionId {
        self.0.push([left, right]);
        ConjunctionId(self.0.len() as u32 - 1)
    }

    /// The top-level conjuncts, from left to right.
    pub fn split(&self, whole: Phrase) -> Vec<Stated> {
        let (mut conjuncts, mut pending) = (Vec::new(), vec![whole]);
        while let Some(Phrase { node, text, conjunction }) = pending.pop() {
            match conjunction {
                Some(ConjunctionId(index)) => pending.extend(self.0[index as usize].iter().rev()),
                None => conjuncts.push(Stated { node, name: None, text }),
            }
        }
        conjuncts
    }
}
