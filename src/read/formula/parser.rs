//! Gives tokens their meaning in a dialect, and says what is wrong when they do not fit.

use super::bounds::{self, Bounded};
use super::dialect::{Dialect, Meaning};
use super::lexer::{Lexer, Rule, Token};
use super::precedence::{Pending, Stacks};
use super::surprises::Surprise;
use super::{mistakes, words};
use crate::budget::Budget;
use crate::diagnostic::shorten;
use crate::diagnostic::{Diagnostic, ReadError};
use crate::formula::{NodeId, Unary};
use crate::read::requirements::Parsed;
use crate::specification::{Span, Stated};

pub fn parse(text: &str, dialect: &Dialect, budget: &Budget) -> Result<Parsed, ReadError> {
    let mut parser = Parser {
        text,
        dialect,
        lexer: Lexer::new(text, dialect.tokens),
        stacks: Stacks::new(dialect, budget),
        place: Place::Start,
        previous: Span::default(),
        name: None,
        requirements: Vec::new(),
    };
    for count in 0.. {
        budget.check_at(count)?;
        let Some(token) = parser.lexer.next_token()? else { break };
        parser.token(token)?;
    }
    parser.finish()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// Before a requirement.
    Start,
    BeforeOperand,
    AfterOperand,
}

struct Parser<'a> {
    text: &'a str,
    dialect: &'a Dialect,
    lexer: Lexer<'a>,
    stacks: Stacks<'a>,
    place: Place,
    previous: Span,
    name: Option<Span>,
    requirements: Vec<Stated>,
}

type Fallible = Result<(), ReadError>;

impl Parser<'_> {
    fn token(&mut self, token @ Token { rule, span, suffix }: Token) -> Fallible {
        if self.dialect.splits_lines && self.starts_a_line_of_its_own(token) {
            self.end_requirement(span)?;
        }
        match (rule, suffix) {
            (_, Some((Rule::label, rest))) => self.label(rule, span, rest),
            (Rule::opening | Rule::closing, _) => self.brackets(span),
            (Rule::symbol, _) if self.dialect.meaning(span.of(self.text)).is_none() => {
                Err(mistakes::unexpected(span.of(self.text)).at(self.text, span.start as usize).into())
            }
            (Rule::symbol, _) => self.word_part(span, None),
            (Rule::word, _) => self.word(span, suffix.map(|(_, bounds)| bounds)),
            (Rule::quoted | Rule::escaped | Rule::braced, _) => {
                let name = self.inside(span).of(self.text);
                if name.is_empty() {
                    return Err(self.error(span, "this atom has no name", "write one between the quotes"));
                }
                let atom = match rule {
                    Rule::quoted => self.stacks.formula.atom(name),
                    _ => self.stacks.formula.atom(&words::unescape(name)),
                };
                self.operand(atom, span)
            }
            (Rule::separator, _) => self.end_requirement(span),
            _ => {
                self.stacks.surprises.note_comment(span, self.text);
                Ok(())
            }
        }
    }

    /// A word, with any operators that are glued to its front.
    fn word(&mut self, mut span: Span, bounds: Option<Span>) -> Fallible {
        const CIRCLED_X: char = 'Ⓧ';
        loop {
            for _ in 0..words::glued_operators(span.of(self.text), self.dialect) {
                self.word_part(Span { end: span.start + 1, ..span }, None)?;
                span.start += 1;
            }
            if !self.dialect.has_spot_marks || !span.of(self.text).starts_with(CIRCLED_X) {
                return self.word_part(span, bounds);
            }
            let end = span.start + CIRCLED_X.len_utf8() as u32;
            self.prefix(Pending::Prefix(Unary::Next, None), Span { end, ..span })?;
            span.start = end;
            if span.start == span.end {
                return bounds
                    .map_or(Ok(()), |bounds| Err(bounds::misplaced().at(self.text, bounds.start as usize).into()));
            }
        }
    }

    /// What a word means where it stands.
    fn meaning_here(&mut self, spelling: &str) -> Option<Meaning> {
        let meaning = self.dialect.meaning(spelling)?;
        let is_operator = !self.dialect.soft_words.contains(&spelling)
            || match meaning {
                Meaning::Infix(_) => self.place == Place::AfterOperand,
                _ => self.lexer.peek(0).is_some_and(|next| self.starts_operand(next)),
            };
        is_operator.then_some(meaning)
    }

    fn starts_a_line_of_its_own(&self, token: Token) -> bool {
        self.place == Place::AfterOperand
            && token.rule != Rule::comment
            && self.text[self.previous.end as usize..token.span.start as usize].contains('\n')
            && self.starts_operand(token)
            && !self.stacks.is_in_brackets()
    }

    fn starts_operand(&self, token: Token) -> bool {
        let meaning = self.dialect.meaning(token.span.of(self.text));
        !matches!(
            (token.rule, meaning),
            (Rule::closing | Rule::separator, _) | (_, Some(Meaning::Infix(_))) | (Rule::symbol, None)
        )
    }

    fn bare_atom(&mut self, mut span: Span) -> Fallible {
        let (mut name, mut is_negated) = (span.of(self.text), false);
        if self.dialect.has_spot_marks {
            while let Some(shorter) = name.strip_suffix(['\u{305}', '\u{304}']).filter(|rest| !rest.is_empty()) {
                (name, is_negated) = (shorter, !is_negated);
            }
            if let Some(value) = self
                .lexer
                .peek(1)
                .filter(|value| matches!(&self.text[span.end as usize..value.span.end as usize], "=0" | "=1"))
            {
                is_negated ^= value.span.of(self.text) == "0";
                span = span.to(value.span);
                (0..2).try_for_each(|_| self.lexer.next_token().map(drop))?;
            }
        }
        let known = self.stacks.formula.atoms.len();
        let atom = self.stacks.formula.atom(name);
        self.stacks.surprises.bare_atoms.extend((self.stacks.formula.atoms.len() > known).then_some(span));
        let node = if is_negated { self.stacks.formula.not(atom) } else { atom };
        self.operand(node, span)
    }

    /// The span less its first and last character.
    fn inside(&self, span: Span) -> Span {
        let mut widths = span.of(self.text).chars().map(|c| c.len_utf8() as u32);
        Span { start: span.start + widths.next().unwrap_or(0), end: span.end - widths.next_back().unwrap_or(0) }
    }

    fn label(&mut self, rule: Rule, first: Span, rest: Span) -> Fallible {
        if self.place != Place::Start {
            return Err(self.error(
                first,
                "a name can only begin a requirement",
                "end the requirement before it with `;`",
            ));
        }
        let length = first.to(rest).of(self.text).trim_end_matches([':', '=', ' ']).len() as u32;
        self.name =
            Some(if rule == Rule::word { Span { end: first.start + length, ..first } } else { self.inside(first) });
        self.moved(Place::BeforeOperand, first.to(rest))
    }

    fn brackets(&mut self, run: Span) -> Fallible {
        for (start, byte) in (run.start..).zip(run.of(self.text).bytes()) {
            let span = Span { start, end: start + 1 };
            if byte == b'(' {
                self.prefix(Pending::Bracket, span)?;
            } else if byte == b')' {
                self.expect_operand_before(span)?;
                if !self.stacks.close_bracket(span.end)? {
                    return Err(self.error(span, "this `)` closes nothing", "remove it, or add the `(` that it needs"));
                }
                self.previous = span;
            }
        }
        Ok(())
    }

    fn word_part(&mut self, span: Span, bounds: Option<Span>) -> Fallible {
        let spelling = span.of(self.text);
        let (meaning, whole) = (self.meaning_here(spelling), span.to(bounds.unwrap_or(span)));
        let is_marked = bounds.is_some_and(|bounds| bounds.of(self.text).trim_matches(['[', ']', ' ']) == "!");
        if is_marked && meaning == Some(Meaning::Prefix(Unary::Next)) {
            return self.prefix(Pending::Prefix(Unary::Next, None), whole);
        }
        let bounded = bounds.map(|bounds| self.bounds(meaning, span, bounds)).transpose()?;
        let node = match (meaning, bounded) {
            (Some(Meaning::Prefix(Unary::Next)), None) => {
                return self.prefix(Pending::Prefix(self.dialect.unmarked_next, None), span);
            }
            (Some(Meaning::Prefix(op)), _) => return self.prefix(Pending::Prefix(op, bounded), whole),
            (Some(Meaning::Infix(op)), _) => {
                self.expect_operand_before(span)?;
                self.stacks.push_infix(op, bounded, span)?;
                return self.moved(Place::BeforeOperand, whole);
            }
            (Some(Meaning::Constant(value)), _) => {
                if spelling.len() > 3 && !["True", "False"].contains(&spelling) {
                    self.stacks.surprises.note(Surprise::BlackAtom, span);
                }
                self.stacks.formula.constant(value)
            }
            (Some(Meaning::First), _) => self.stacks.formula.first(),
            (Some(Meaning::Last), _) => self.stacks.formula.last(),
            (None, _) => return self.bare_atom(span),
        };
        self.operand(node, span)
    }

    fn bounds(&mut self, meaning: Option<Meaning>, operator: Span, bounds: Span) -> Result<Bounded, Diagnostic> {
        if !matches!(meaning, Some(Meaning::Prefix(_) | Meaning::Infix(_))) {
            return Err(bounds::misplaced().at(self.text, bounds.start as usize));
        }
        let at_operator = |error: Diagnostic| error.at(self.text, operator.start as usize);
        let bounded = Bounded::read(bounds.of(self.text), |_| None).map_err(at_operator)?;
        let (fits, takes_range) = match meaning {
            Some(Meaning::Prefix(op)) => (bounded.fits_prefix(op), op == op.over_a_range()),
            Some(Meaning::Infix(op)) => (bounded.fits_infix(op), true),
            _ => (false, false),
        };
        if takes_range && bounded.is_single {
            self.stacks.surprises.note(Surprise::SingleBound, operator.to(bounds));
        }
        if fits { Ok(bounded) } else { Err(at_operator(bounds::misplaced())) }
    }

    fn operand(&mut self, node: NodeId, span: Span) -> Fallible {
        self.expect_no_operand_before(span)?;
        self.stacks.push_operand(node, span);
        self.moved(Place::AfterOperand, span)
    }

    fn prefix(&mut self, prefix: Pending, span: Span) -> Fallible {
        self.expect_no_operand_before(span)?;
        self.stacks.push_prefix(prefix, span);
        self.moved(Place::BeforeOperand, span)
    }

    fn moved(&mut self, place: Place, span: Span) -> Fallible {
        (self.place, self.previous) = (place, span);
        Ok(())
    }

    /// Checks that the formula so far is whole, and applies its operators.
    fn complete(&mut self, end: Span) -> Fallible {
        self.expect_operand_before(end)?;
        match self.stacks.reduce_to_bracket()? {
            Some(start) => {
                Err(self.error(Span { start, end: start }, "this `(` is never closed", "add the missing `)`"))
            }
            None => Ok(()),
        }
    }

    fn end_requirement(&mut self, end: Span) -> Fallible {
        if self.place != Place::Start {
            self.complete(end)?;
            let phrase = self.stacks.pop();
            self.requirements.push(Stated { node: phrase.node, name: self.name.take(), text: phrase.text });
        }
        self.moved(Place::Start, end)
    }

    fn finish(mut self) -> Result<Parsed, ReadError> {
        let end = Span { start: self.previous.end, ..self.previous };
        if self.place != Place::Start && self.requirements.is_empty() && self.name.is_none() {
            self.complete(end)?;
            let whole = self.stacks.pop();
            self.requirements = self.stacks.conjunctions.split(whole);
        } else {
            self.end_requirement(end)?;
        }
        if self.requirements.is_empty() {
            return Err(Diagnostic::new("the input holds no formula, only comments or `;`").into());
        }
        let Stacks { mut formula, surprises, .. } = self.stacks;
        if self.dialect.judges_at_end {
            self.requirements.iter_mut().for_each(|stated| stated.node = formula.at_last_step(stated.node));
        }
        let warnings = surprises.warnings(self.text, self.dialect, &formula.atoms);
        Ok(Parsed { formula, requirements: self.requirements, warnings, ..Parsed::default() })
    }

    fn expect_operand_before(&self, span: Span) -> Fallible {
        if self.place == Place::AfterOperand {
            return Ok(());
        }
        let (previous, found) = (shorten(self.previous.of(self.text)), span.of(self.text));
        let message = match self.place {
            Place::Start => format!("expected a formula before `{found}`"),
            _ => format!("expected a formula after `{previous}`"),
        };
        let is_word = |text: &&str| text.starts_with(char::is_alphabetic) && text.chars().all(char::is_alphabetic);
        let hint = match [found, &previous].into_iter().find(is_word) {
            Some(word) => format!("`{word}` is an operator: give it its operand, or write `\"{word}\"` for an atom"),
            None => "add the missing formula".into(),
        };
        Err(self.error(span, message, hint))
    }

    fn expect_no_operand_before(&self, span: Span) -> Fallible {
        if self.place != Place::AfterOperand {
            return Ok(());
        }
        let (previous, found) = (self.previous.of(self.text), span.of(self.text));
        let hint =
            mistakes::missing_operator(previous, &self.text[self.previous.end as usize..span.start as usize], found);
        Err(self.error(span, format!("expected an operator before `{}`", shorten(found)), hint))
    }

    fn error(&self, span: Span, message: impl Into<String>, hint: impl Into<String>) -> ReadError {
        Diagnostic::new(message).with_hint(hint).at(self.text, span.start as usize).into()
    }
}
