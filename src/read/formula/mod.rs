//! From the tree of a text, in any dialect, to its formulas.

pub mod assumptions;
mod bounds;
pub mod interpreter;
mod said;
pub mod scope;
mod spelling;
mod surprises;
pub mod value;

use std::sync::Arc;

use super::requirements::Parsed;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, MOST_ERRORS, ReadError, shorten};
use crate::formula::{Sort, Tense};
use crate::specification::{Expect, SourceTree};
use crate::syntax::dialect::{self, Dialect, Meaning};
use crate::syntax::lexer::{Lexer, Rule, Token};
use crate::syntax::tree::Tree;
use crate::syntax::{self, Flaw, Span, mistakes, words};
use interpreter::Interpreter;
use said::Said;
use scope::Scope;

/// The tree of a part of the text, in the scope's dialect and beside its names.
pub fn tree_of(text: &str, part: Span, scope: &Scope, budget: &Budget) -> Result<Arc<Tree>, ReadError> {
    Ok(Arc::new(syntax::parse(text, part, scope.dialect, &|name| scope.kind_of(name), budget)?))
}

/// Reads a whole text. The scope may hold another input's declarations.
pub fn parse(text: &str, scope: Scope, budget: &Budget) -> Result<Parsed, ReadError> {
    let (known_atoms, is_beside) = (scope.formula.atoms.len(), scope.formula.len() > 0);
    let tree = tree_of(text, Span::new(0, text.len()), &scope, budget)?;
    let read = until_typed(scope, |scope| {
        let (said, errors) = Interpreter::new(text, &tree, scope, budget).statements()?;
        without_errors(said, errors, text, scope)
    });
    let (mut said, mut scope) = read.map_err(|error| mistakes::other_format(text).map_or(error, Into::into))?;
    drop(tree);
    if let (Some(whole), true) = (said.requirements.first().and_then(|only| only.phrase), said.is_one_formula) {
        let conjuncts = scope.outline.conjuncts(whole, &scope.formula);
        said.requirements = conjuncts.into_iter().map(|phrase| scope.stated(phrase, None)).collect();
    }
    if said.requirements.is_empty() && said.expects.is_empty() && (said.inputs.is_empty() || !is_beside) {
        let has_declarations = !scope.definitions.is_empty() || !scope.formula.data.is_empty();
        let others = if has_declarations { "declarations" } else { "comments or `;`" };
        return Err(Diagnostic::new(format!("the input holds no formula, only {others}")).into());
    }
    if scope.dialect.judges_at_end {
        for stated in &mut said.requirements {
            (stated.node, stated.phrase) = (scope.formula.at_last_step(stated.node), None);
        }
    }
    Ok(with_warnings(said, known_atoms, text, scope))
}

/// Reads the formula of an `expect`, as the only requirement.
pub fn parse_test(expect: &Expect, mut scope: Scope, budget: &Budget) -> Result<Parsed, ReadError> {
    let (SourceTree { text, tree }, known_atoms) = (&expect.source, scope.formula.atoms.len());
    let formula = expect.test.formula.clone().map_err(|flaw| flaw.located(text))?;
    let interpreter = Interpreter::new(text, tree, &mut scope, budget);
    let (said, errors) = interpreter.test(formula, expect.written, &expect.test.surprises)?;
    let said = without_errors(said, errors, text, &mut scope)?;
    Ok(with_warnings(said, known_atoms, text, scope))
}

/// Fails with all errors of the text, also those that show only at its end.
fn without_errors(said: Said, mut errors: Vec<Flaw>, text: &str, scope: &mut Scope) -> Result<Said, ReadError> {
    if !scope.dialect.has_only_numbers {
        errors.extend(scope.doubts());
    }
    if !errors.is_empty() {
        errors.extend(malformed_tests(&said).cloned());
    }
    Flaw::gather(errors, text)?;
    Ok(said)
}

fn malformed_tests(said: &Said) -> impl Iterator<Item = &Flaw> {
    said.expects.iter().filter_map(|expect| expect.test.formula.as_ref().err())
}

fn with_warnings(said: Said, known_atoms: usize, text: &str, scope: Scope) -> Parsed {
    let mut warnings = surprises::warnings(&said, text, scope.dialect, &scope.formula);
    // It may lack its `;`, and then it has swallowed a requirement.
    let malformed = malformed_tests(&said).take(MOST_ERRORS);
    warnings.extend(malformed.map(|flaw| flaw.clone().located(text).within("a test")));
    warnings.extend(undeclared_note(&scope).map(|(note, span)| Flaw::of(span, note).located(text)));
    let inputs = spelling::inputs(&said.inputs, text, &scope, &mut warnings);
    warnings.extend(spelling::slips(&said, &inputs, known_atoms, text, &scope));
    let breakable = assumptions::breakable(&said.requirements, &[&inputs[..], &scope.known_inputs].concat(), &scope);
    warnings.extend(
        breakable.into_iter().take(MOST_ERRORS).map(|(stated, warning)| Flaw::of(stated.text, warning).located(text)),
    );
    let (Scope { formula, outline, definitions, .. }, Said { expects, requirements, .. }) = (scope, said);
    Parsed { formula, outline, definitions, inputs, expects, requirements, warnings, ..Parsed::default() }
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
                start.formula.atoms.intern(&name);
            }
            (result, _) => return Ok((result?, scope)),
        }
    }
}

/// Says which names were taken for numbers, and where the first was.
pub fn undeclared_note(scope: &Scope) -> Option<(Diagnostic, Span)> {
    if scope.dialect.has_only_numbers {
        return None;
    }
    let &(first, span) = scope.undeclared.first()?;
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
        warnings.push(Flaw::of(mark, note).located(text));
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
