//! A specification: requirements read from one input, and the rule on atoms per step.

use crate::diagnostic::Diagnostic;
use crate::formula::{Formula, NodeId, PerStep};

/// An input language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// lfsat's own, which takes most spellings in use.
    Default,
    /// Spot's, where a bare `X` is weak.
    Spot,
    /// BLACK's, where `->` binds tighter than `&`.
    Black,
    /// aalta's and aaltaf's, where everything groups left.
    Aalta,
    /// A Declare model.
    Declare,
    /// That of LTLf2DFA, flloat and pylogics, where a pure-past formula is judged at the last step.
    Ltlf2dfa,
}

/// A range of bytes in the source.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn to(self, other: Span) -> Span {
        Span { start: self.start, end: other.end }
    }

    pub fn of(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Stated {
    pub node: NodeId,
    pub name: Option<Span>,
    pub text: Span,
}

/// The conjunction of one or more requirements.
///
/// ```
/// let spec: lfsat::Specification = "safe: G !crash;\nF landed;".parse()?;
/// let second = spec.requirement(1).unwrap();
/// assert_eq!((second.name, second.line, second.text), (None, 2, "F landed"));
///
/// let error = "a U".parse::<lfsat::Specification>().unwrap_err();
/// assert_eq!(error.to_string(), "line 1, column 4: expected a formula after `U`");
/// # Ok::<(), lfsat::ReadError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Specification {
    pub(crate) formula: Formula,
    /// All requirements together.
    pub(crate) root: NodeId,
    /// What `per_step` demands. It limits which traces count, and is no requirement.
    pub(crate) step_rule: NodeId,
    pub(crate) per_step: PerStep,
    pub(crate) syntax: Syntax,
    pub(crate) source: String,
    pub(crate) stated: Vec<Stated>,
    pub(crate) lines: Vec<u32>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) conditions_ignored: bool,
}

/// One requirement, as the user wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Requirement<'a> {
    /// Its place among the requirements, from 0.
    pub index: usize,
    /// The name in front of it, if any.
    pub name: Option<&'a str>,
    /// The line where it starts, from 1.
    pub line: usize,
    /// Its text, without the name.
    pub text: &'a str,
}

impl Specification {
    /// The requirements, in the order written.
    pub fn requirements(&self) -> impl Iterator<Item = Requirement<'_>> {
        (0..).map_while(|index| self.requirement(index))
    }

    /// The requirement with this index, if there is one.
    pub fn requirement(&self, index: usize) -> Option<Requirement<'_>> {
        let Stated { name, text, .. } = self.stated.get(index)?;
        let name = name.map(|name| name.of(&self.source));
        Some(Requirement { index, name, line: self.lines[index] as usize, text: text.of(&self.source) })
    }

    /// The atoms or activities, in order of first appearance.
    pub fn atoms(&self) -> impl ExactSizeIterator<Item = &str> {
        self.formula.atoms.names().iter().map(String::as_str)
    }

    /// The language that the input was read as.
    pub fn syntax(&self) -> Syntax {
        self.syntax
    }

    /// How many atoms a step may hold.
    pub fn per_step(&self) -> PerStep {
        self.per_step
    }

    /// What the user should know about how the input was read.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Whether data or time conditions were dropped, so that answers are for the model without them.
    pub fn conditions_ignored(&self) -> bool {
        self.conditions_ignored
    }

    pub(crate) fn requirement_nodes(&self) -> Vec<NodeId> {
        self.stated.iter().map(|requirement| requirement.node).collect()
    }
}
