//! Reading what users write: a file or folder for each format.

pub mod declare;
mod decode;
pub(crate) mod formula;
mod fret;
mod json;
mod requirements;
mod rtamt;
pub(crate) mod run;
mod values;

use std::num::NonZeroUsize;
use std::str::FromStr;

use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError, count_lines};
use crate::formula::{PerStep, Reach, Sort, StepLength};
use crate::specification::{Document, Expect, Limits, Specification, Stated, Syntax};
use crate::syntax::Span;
use crate::syntax::dialect;
use crate::trace::Runs;
use decode::MIB;
use formula::scope::Scope;
use requirements::Parsed;

/// How to read an input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The language. With `None` the content or the extension decides.
    pub syntax: Option<Syntax>,
    /// The extension of the file that the input came from, if any.
    pub extension: Option<String>,
    /// With `None`, a Declare model has at most one activity a step, and a formula any number of atoms.
    pub per_step: Option<PerStep>,
    /// Only traces of at least this many steps count. With `None`, one of MLTL or STL must outlast the horizon.
    pub min_length: Option<NonZeroUsize>,
    /// Drop the data and time conditions of a Declare model.
    pub ignore_conditions: bool,
    /// Drop only its time windows and the conditions that relate two events, where those are not supported.
    pub ignore_relations: bool,
    /// Keep those for [`crate::eval_log`], which judges them exactly. Every other question then ignores them.
    pub relations_for_logs: bool,
    /// What an undeclared variable is.
    pub sort: NumberSort,
    /// How long a step lasts. It overrides a `step` in the input.
    pub step: Option<StepLength>,
    /// Which component of a FRET export to read. One with several needs this.
    pub component: Option<String>,
    /// The variables of a FRET export, where they were exported to a file of their own.
    pub variables: Option<String>,
    /// The largest input to accept, in MiB: 64 by default, and never more than 1024.
    pub max_mib: usize,
}

/// A kind of number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NumberSort {
    /// Any real.
    Real,
    /// A whole number.
    Int,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            syntax: None,
            extension: None,
            per_step: None,
            min_length: None,
            ignore_conditions: false,
            ignore_relations: false,
            relations_for_logs: false,
            sort: NumberSort::Real,
            step: None,
            component: None,
            variables: None,
            max_mib: 64,
        }
    }
}

impl ReadOptions {
    fn has_extension(&self, wanted: &str) -> bool {
        self.extension.as_ref().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
    }
}

impl Specification {
    /// Reads UTF-8, UTF-16 or Windows-1252 text, which may be packed with gzip.
    ///
    /// # Errors
    ///
    /// If the input is malformed or too large, or the budget runs out.
    pub fn read(bytes: &[u8], options: &ReadOptions, budget: &Budget) -> Result<Self, ReadError> {
        Self::read_in(None, bytes, options, budget)
    }

    /// [`Self::read`] for an input that may use this one's variables and definitions.
    ///
    /// # Errors
    ///
    /// As for [`Self::read`], or if the two give a name different types.
    pub fn read_beside(&self, bytes: &[u8], options: &ReadOptions, budget: &Budget) -> Result<Self, ReadError> {
        let other = Self::read_in(Some(self), bytes, options, budget)?;
        if !self.formula.data.is_empty() || !other.formula.data.is_empty() || self.formula.step != other.formula.step {
            self.formula.clone().import(&other.formula).map_err(Diagnostic::new)?;
        }
        Ok(other)
    }

    /// The components of a FRET export, each of which is a specification. Any other input has none.
    pub fn components(bytes: &[u8], options: &ReadOptions, budget: &Budget) -> Vec<String> {
        let source = matches!(options.syntax, None | Some(Syntax::Fret))
            .then(|| decode_input(bytes, options, &mut Vec::new(), budget).ok());
        source
            .flatten()
            .filter(|source| fret::recognises(source))
            .map_or(Vec::new(), |source| fret::components(&source))
    }

    fn read_in(
        context: Option<&Self>,
        bytes: &[u8],
        options: &ReadOptions,
        budget: &Budget,
    ) -> Result<Self, ReadError> {
        let mut warnings = Vec::new();
        let source = decode_input(bytes, options, &mut warnings, budget)?;
        let syntax = choose_syntax(&source, options, &mut warnings);
        let parsed = parse(&source, syntax, context, options, &mut warnings, budget)?;
        let Parsed {
            mut formula,
            requirements: stated,
            recursions,
            outline,
            definitions,
            inputs,
            expects,
            conditions_ignored,
            relations_ignored,
            ..
        } = parsed;
        formula.step = options.step.or(formula.step);
        warnings.extend(parsed.warnings);
        let root = formula.conjunction(stated.iter().map(|requirement| requirement.node));
        let per_step =
            options.per_step.unwrap_or(if syntax == Syntax::Declare { PerStep::AtMostOne } else { PerStep::Any });
        let min_length = match options.min_length {
            Some(length) => length.get() as u64,
            None if matches!(syntax, Syntax::Mltl | Syntax::Stl) => {
                Reach::of(&formula, &[root]).horizon.saturating_add(1)
            }
            None => 1,
        };
        if min_length > Runs::MAX_LENGTH {
            return Err(Diagnostic::new("a trace may have at most 2^61 steps").into());
        }
        let limits = Limits { per_step, min_length };
        let assumptions = limits.rule(&mut formula, &recursions);
        let whole = Document { origin: None, text: Span::new(0, source.len()) };
        let (lines, source, documents) = match parsed.transcript {
            Some(transcript) => (transcript.lines, transcript.text, Vec::new()),
            None => (first_lines(&source, &stated), source, vec![whole]),
        };
        Ok(Self {
            formula,
            root,
            assumptions,
            recursions,
            limits,
            syntax,
            source,
            documents,
            stated,
            outline,
            definitions,
            inputs,
            expects,
            lines,
            warnings,
            conditions_ignored,
            relations_ignored,
        })
    }
}

/// Plain text from bytes as people save them: UTF-8, UTF-16 or Windows-1252, with any line ends. A binary file has none.
pub fn decode(bytes: &[u8]) -> Option<String> {
    decode::decode(bytes, &mut Vec::new()).ok()
}

fn decode_input(
    bytes: &[u8],
    options: &ReadOptions,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<String, ReadError> {
    // Offsets are 32 bits, and decoding can triple the size.
    let max_mib = options.max_mib.min(1024);
    let unpacked = decode::is_packed(bytes).then(|| decode::load(bytes, max_mib, budget)).transpose()?;
    let bytes = unpacked.as_deref().unwrap_or(bytes);
    if bytes.len() > max_mib * MIB {
        let message = format!("the input is larger than the limit of {max_mib} MiB");
        return Err(Diagnostic::new(message).with_hint("`--max-size MIB` raises the limit").into());
    }
    budget.check_room_for(bytes.len())?;
    let source = decode::decode(bytes, warnings)?;
    if source.trim_start().is_empty() { Err(Diagnostic::new("the input is empty").into()) } else { Ok(source) }
}

/// The reader for each syntax.
fn parse(
    source: &str,
    syntax: Syntax,
    context: Option<&Specification>,
    options: &ReadOptions,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<Parsed, ReadError> {
    let sort = if options.sort == NumberSort::Int { Sort::INTEGER } else { Sort::REAL };
    let dialect = match syntax {
        Syntax::Declare if declare::minerful::recognises(source) => return declare::minerful::parse(source, budget),
        Syntax::Declare => return declare::parse(source, options, budget),
        Syntax::Fret => return fret::parse(source, options, sort, budget),
        Syntax::Rtamt => return rtamt::parse(source, options.step, budget),
        Syntax::Default if options.syntax.is_none() && options.has_extension("pltl") => &dialect::PERHAPS_BLACK,
        Syntax::Default => &dialect::DEFAULT,
        Syntax::Spot if options.syntax != Some(Syntax::Spot) => &dialect::MARKED,
        Syntax::Spot => &dialect::SPOT,
        Syntax::Black => &dialect::BLACK,
        Syntax::Aalta => &dialect::AALTA,
        Syntax::Ltlf2dfa => formula::ltlf2dfa_dialect(source, warnings),
        Syntax::Mltl => &dialect::MLTL,
        Syntax::Stl => &dialect::STL,
        Syntax::Smv => &dialect::SMV,
    };
    let mut scope = Scope::new(dialect, sort);
    if let Some(context) = context {
        scope = scope.beside(context);
    }
    (scope.formula.step, scope.is_step_given) = (options.step.or(scope.formula.step), options.step.is_some());
    formula::parse(source, scope, budget)
}

impl Specification {
    /// The specification with the formula of an `expect`, or its negation, as its last requirement. Its warnings are that formula's.
    pub(crate) fn with_expected(&self, expect: &Expect, holds: bool, budget: &Budget) -> Result<Self, ReadError> {
        let scope = Scope::new(expect.source.tree.dialect, Sort::REAL).beside(self);
        let Parsed { mut formula, requirements, warnings, .. } = formula::parse_test(expect, scope, budget)?;
        let mut spec = self.clone();
        let whole = formula.conjunction(requirements.iter().map(|requirement| requirement.node));
        let node = if holds { whole } else { formula.not(whole) };
        spec.stated.push(Stated::new(node, expect.name, expect.text));
        spec.lines.push(expect.line as u32);
        spec.root = formula.conjunction([spec.root, node]);
        spec.assumptions = spec.limits.rule(&mut formula, &spec.recursions);
        Ok(Self { formula, warnings, ..spec })
    }
}

impl FromStr for Specification {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self, ReadError> {
        Self::read(text.as_bytes(), &ReadOptions::default(), &Budget::default())
    }
}

fn choose_syntax(source: &str, options: &ReadOptions, warnings: &mut Vec<Diagnostic>) -> Syntax {
    let by_content = || {
        fret::recognises(source)
            .then_some(Syntax::Fret)
            .or_else(|| declare::minerful::recognises(source).then_some(Syntax::Declare))
    };
    let by_extension = || Syntax::for_extension(options.extension.as_deref()?);
    let syntax = options.syntax.or_else(by_content).or_else(by_extension).unwrap_or(Syntax::Default);
    if syntax == Syntax::Default
        && let Some(mark) = formula::find_strong_mark(source)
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
        let start = requirement.start() as usize;
        line += count_lines(&source[counted..start]) as u32;
        counted = start;
        line
    };
    stated.iter().map(line_of).collect()
}
