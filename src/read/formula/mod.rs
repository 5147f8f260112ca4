//! Formulas, in each dialect.

mod bounds;
pub mod fret_functions;
pub mod functions;
pub mod parser;
mod precedence;
pub mod scope;
pub mod spelling;
mod surprises;

use super::requirements::Parsed;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError, shorten};
use crate::formula::{Sort, Tense};
use crate::syntax::Span;
use crate::syntax::dialect::{self, Dialect, Meaning};
use crate::syntax::lexer::{Lexer, Rule, Token};
use crate::syntax::{mistakes, words};
use scope::Scope;

/// Reads a whole text. The scope may hold another input's declarations.
pub fn parse(text: &str, scope: Scope, budget: &Budget) -> Result<Parsed, ReadError> {
    parse_part(text, Span::new(0, text.len()), scope, budget)
}

pub fn parse_part(text: &str, part: Span, scope: Scope, budget: &Budget) -> Result<Parsed, ReadError> {
    let (known_atoms, is_beside) = (scope.formula.atoms.len(), scope.formula.len() > 0);
    let read = until_typed(scope, |scope| parser::parse(text, part, scope, budget));
    let (mut said, mut scope) = read.map_err(|error| mistakes::other_format(text).map_or(error, Into::into))?;
    let dialect = scope.dialect;
    if let Some((error, span)) = scope.doubt().filter(|_| !dialect.has_only_numbers) {
        return Err(error.at(text, span.start as usize).into());
    }
    if let (Some(whole), true) = (said.requirements.first().and_then(|only| only.phrase), said.is_one_formula) {
        said.requirements = scope
            .outline
            .conjuncts(whole, &scope.formula)
            .into_iter()
            .map(|phrase| parser::stated(phrase, None, &scope))
            .collect();
    }
    if said.requirements.is_empty() && said.expects.is_empty() && (said.inputs.is_empty() || !is_beside) {
        let others = if scope.definitions.is_empty() && scope.formula.data.is_empty() {
            "comments or `;`"
        } else {
            "declarations"
        };
        return Err(Diagnostic::new(format!("the input holds no formula, only {others}")).into());
    }
    for stated in said.requirements.iter_mut().filter(|_| dialect.judges_at_end) {
        (stated.node, stated.phrase) = (scope.formula.at_last_step(stated.node), None);
    }
    let mut warnings = said.surprises.warnings(text, dialect, &scope.formula);
    warnings.extend(undeclared_note(&scope).map(|(note, span)| note.at(text, span.start as usize)));
    let inputs = spelling::inputs(&said.inputs, text, &scope, &mut warnings);
    warnings.extend(spelling::slips(&said, &inputs, known_atoms, text, &scope));
    let Scope { formula, outline, definitions, .. } = scope;
    Ok(Parsed {
        formula,
        outline,
        definitions,
        inputs,
        expects: said.expects,
        requirements: said.requirements,
        warnings,
        ..Parsed::default()
    })
}

/// NuSMV's `a = b` may compare formulas, which shows only when one is used as such. Then the reading starts again.
pub fn until_typed<T>(
    mut start: Scope,
    mut read: impl FnMut(&mut Scope) -> Result<T, ReadError>,
) -> Result<(T, Scope), ReadError> {
    loop {
        let mut scope = start.clone();
        match (read(&mut scope), scope.misjudged.take()) {
            (Err(ReadError::Invalid(_)), Some(name))
                if scope.dialect.is_smv && !start.knows(&name) && start.formula.atoms.find(&name).is_none() =>
            {
                _ = start.formula.atoms.intern(&name)
            }
            (result, _) => return Ok((result?, scope)),
        }
    }
}

/// Says which names were taken for numbers, and where the first was.
pub fn undeclared_note(scope: &Scope) -> Option<(Diagnostic, Span)> {
    let &(first, span) = scope.undeclared.first().filter(|_| !scope.dialect.has_only_numbers)?;
    let name = |variable| &scope.formula.data.variable(variable).name[..];
    let names: Vec<&str> = scope.undeclared.iter().map(|&(variable, _)| name(variable)).collect();
    let (kind, sort) = if scope.usual_sort == Sort::INTEGER { ("integers", "int") } else { ("reals", "real") };
    let note =
        Diagnostic::new(format!("names that are not declared are read as {kind}: {}", shorten(&names.join(", "))));
    Some((
        note.with_hint(format!(
            "declare each, as in `var {}: {sort};`, or with a range such as `0..9`",
            shorten(name(first))
        )),
        span,
    ))
}

/// Where the text first marks a next as strong, as only Spot's syntax needs to.
pub fn find_strong_mark(text: &str) -> Option<Span> {
    if !text.contains("!]") && !text.contains("! ") || !text.contains(']') {
        return None;
    }
    let is_marked = |token: &Token| matches!(token.suffix, Some((Rule::bounds, span)) if span.of(text).contains('!'));
    Lexer::new(text, Rule::tokens).well_formed().find(is_marked).map(|token| token.span)
}

/// LTLf2DFA has one language for the future and one for the past, and pylogics has a weak `X`.
pub fn ltlf2dfa_dialect(text: &str, warnings: &mut Vec<Diagnostic>) -> &'static Dialect {
    if let Some(mark) = find_strong_mark(text) {
        let note = Diagnostic::new("a next marked `!` is pylogics' syntax, in which a bare `X` is weak");
        warnings.push(note.at(text, mark.start as usize));
        return &dialect::LTLF2DFA_MARKED;
    }
    let tense = |token: Token| match dialect::LTLF2DFA.meaning(token.span.of(text)) {
        Some(Meaning::Prefix(op)) => op.tense(),
        Some(Meaning::Infix(op)) => op.tense(),
        Some(Meaning::Last) => Some(Tense::Future),
        _ => (words::glued_operators(token.span.of(text), &dialect::LTLF2DFA) > 0).then_some(Tense::Future),
    };
    let mut tenses = Lexer::new(text, Rule::tokens).well_formed().filter_map(tense).peekable();
    if tenses.peek().is_some() && tenses.all(|tense| tense == Tense::Past) {
        &dialect::LTLF2DFA_PAST
    } else {
        &dialect::LTLF2DFA
    }
}
