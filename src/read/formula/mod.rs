//! Formulas, in each dialect.

mod bounds;
pub mod dialect;
mod lexer;
mod mistakes;
mod parser;
mod precedence;
mod surprises;
pub mod words;

use super::requirements::Parsed;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError};
use crate::formula::Tense;
use crate::specification::Span;
use dialect::{Dialect, Meaning};
use lexer::{Lexer, Rule, Token};

pub fn parse(text: &str, dialect: &Dialect, budget: &Budget) -> Result<Parsed, ReadError> {
    parser::parse(text, dialect, budget).map_err(|error| mistakes::other_format(text).map_or(error, Into::into))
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
