//! A specification: requirements read from one input, and the rule on atoms per step.

use std::str::FromStr;

use super::diagnostic::count_lines;
use super::requirements::{Parsed, Stated};
use super::{Diagnostic, ReadError, Syntax, declare, decode, dialect, lexer, parser};
use crate::budget::Budget;
use crate::formula::{Formula, NodeId, PerStep};

const MIB: usize = 1 << 20;

/// How to read an input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The language. With `None` it is Declare for the extension `decl`, and otherwise the default.
    pub syntax: Option<Syntax>,
    /// The extension of the file that the input came from, if any.
    pub extension: Option<String>,
    /// With `None`, a Declare model has at most one activity a step, and a formula any number of atoms.
    pub per_step: Option<PerStep>,
    /// Drop the data and time conditions of a Declare model instead of refusing it.
    pub ignore_conditions: bool,
    /// The largest input to accept, in MiB: 64 by default, and never more than 1024.
    pub max_mib: usize,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { syntax: None, extension: None, per_step: None, ignore_conditions: false, max_mib: 64 }
    }
}

impl ReadOptions {
    fn has_extension(&self, wanted: &str) -> bool {
        self.extension.as_ref().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
    }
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
    syntax: Syntax,
    source: String,
    stated: Vec<Stated>,
    lines: Vec<u32>,
    warnings: Vec<Diagnostic>,
    conditions_ignored: bool,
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
    /// Reads UTF-8, UTF-16 or Windows-1252 text.
    ///
    /// # Errors
    ///
    /// If the input is malformed or too large, or the budget runs out.
    pub fn read(bytes: &[u8], options: &ReadOptions, budget: &Budget) -> Result<Self, ReadError> {
        // Offsets are 32 bits, and decoding can triple the size.
        let max_mib = options.max_mib.min(1024);
        if bytes.len() > max_mib * MIB {
            let message = format!("the input is larger than the limit of {max_mib} MiB");
            return Err(Diagnostic::new(message).with_hint("`--max-size MIB` raises the limit").into());
        }
        budget.check_room_for(bytes.len())?;
        let mut warnings = Vec::new();
        let source = decode::decode(bytes, &mut warnings)?;
        if source.trim_start().is_empty() {
            return Err(Diagnostic::new("the input is empty").into());
        }
        let syntax = choose_syntax(&source, options, &mut warnings);
        let may_be_black = options.syntax.is_none() && options.has_extension("pltl");
        let formulas = |dialect| parser::parse(&source, dialect, may_be_black, budget).map(|parsed| (parsed, false));
        let (Parsed { mut formula, requirements: stated, warnings: more }, conditions_ignored) = match syntax {
            Syntax::Default => formulas(&dialect::DEFAULT)?,
            Syntax::Spot => formulas(&dialect::SPOT)?,
            Syntax::Black => formulas(&dialect::BLACK)?,
            Syntax::Aalta => formulas(&dialect::AALTA)?,
            Syntax::Declare => declare::parse(&source, options.ignore_conditions, budget)?,
        };
        warnings.extend(more);
        let root = formula.conjunction(stated.iter().map(|requirement| requirement.node));
        let per_step =
            options.per_step.unwrap_or(if syntax == Syntax::Declare { PerStep::AtMostOne } else { PerStep::Any });
        let step_rule = per_step.rule(&mut formula);
        let lines = first_lines(&source, &stated);
        Ok(Self { formula, root, step_rule, per_step, syntax, source, stated, lines, warnings, conditions_ignored })
    }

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

impl FromStr for Specification {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self, ReadError> {
        Self::read(text.as_bytes(), &ReadOptions::default(), &Budget::default())
    }
}

fn choose_syntax(source: &str, options: &ReadOptions, warnings: &mut Vec<Diagnostic>) -> Syntax {
    let by_extension = if options.has_extension("decl") { Syntax::Declare } else { Syntax::Default };
    let syntax = options.syntax.unwrap_or(by_extension);
    if syntax == Syntax::Default
        && let Some(mark) = lexer::find_strong_mark(source)
    {
        let note = Diagnostic::new(
            "a next marked `!` is Spot's syntax, so the input is read as Spot does: a bare `X` is weak",
        );
        warnings.push(note.with_hint("`--syntax spot` says so without this note").at(source, mark.start as usize));
        return Syntax::Spot;
    }
    syntax
}

fn first_lines(source: &str, stated: &[Stated]) -> Vec<u32> {
    let (mut line, mut counted) = (1, 0);
    let line_of = |requirement: &Stated| {
        let start = requirement.name.unwrap_or(requirement.text).start as usize;
        line += count_lines(&source[counted..start]) as u32;
        counted = start;
        line
    };
    stated.iter().map(line_of).collect()
}
