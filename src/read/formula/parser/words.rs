//! Words: operators with their bounds, functions and names.

use super::{Fallible, Parser, Place};
use crate::diagnostic::{Diagnostic, ReadError};
use crate::formula::Unary;
use crate::read::formula::bounds::{self, Bounded};
use crate::read::formula::functions::Function;
use crate::read::formula::precedence::{Bracket, Pending};
use crate::read::formula::scope::Value;
use crate::specification::Definition;
use crate::syntax::Span;
use crate::syntax::dialect::Meaning;
use crate::syntax::lexer::Rule;
use crate::syntax::surprises::Surprise;
use crate::syntax::{mistakes, words};

impl Parser<'_> {
    /// A word, with any operators that are glued to its front.
    pub(super) fn word(&mut self, mut span: Span, bounds: Option<Span>) -> Fallible {
        const CIRCLED_X: char = 'Ⓧ';
        if self.knows(span.of(self.text)) {
            return match bounds.map(|index| self.element(span, index)).transpose()?.flatten().zip(bounds) {
                Some((name, index)) => self.operand(Value::Name { text: name.into(), is_quoted: true }, span.to(index)),
                None => self.word_part(span, bounds),
            };
        }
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

    /// What a word means where it stands. A declared name is no operator where it cannot be one.
    fn meaning_here(&mut self, spelling: &str) -> Option<Meaning> {
        let meaning = self.dialect.meaning(spelling)?;
        let is_soft = self.dialect.soft_words.contains(&spelling) || self.knows(spelling) || self.is_value_next();
        let is_operator = !is_soft
            || match meaning {
                Meaning::Infix(_) => self.place == Place::AfterOperand,
                Meaning::Prefix(_) => self.lexer.peek(0).is_some_and(|next| self.starts_operand(next)),
                _ => self.dialect.is_smv,
            };
        is_operator.then_some(meaning)
    }

    /// Whether a value must follow, as in `mode = N` and in a set.
    fn is_value_next(&self) -> bool {
        self.place == Place::BeforeOperand && matches!(self.previous.of(self.text), "=" | "==" | "!=" | "≠" | "{" | ",")
    }

    fn name(&mut self, mut span: Span) -> Fallible {
        let (mut name, mut is_negated) = (span.of(self.text), false);
        if self.text[span.end as usize..].trim_start_matches(' ').starts_with('(') && self.place != Place::AfterOperand
        {
            return self.call(span);
        } else if let Some(value) = self.binding(name).cloned() {
            return self.operand(value, span);
        } else if matches!(self.stacks.scope.definitions.get(name), Some(Definition::Template(template)) if template.parameters.is_empty())
        {
            let value = self.instantiate(span, Vec::new())?;
            return self.operand(value, span);
        } else if self.dialect.has_spot_marks {
            while let Some(shorter) = name.strip_suffix(['\u{305}', '\u{304}']).filter(|rest| !rest.is_empty()) {
                (name, is_negated) = (shorter, !is_negated);
            }
            if self.text[span.end as usize..].starts_with('=')
                && matches!(
                    self.lexer.peek(1).map(|value| &self.text[span.end as usize..value.span.end as usize]),
                    Some("=0" | "=1")
                )
            {
                let previous = self.previous;
                let (_, value) = (self.take()?, self.take()?.span);
                (span, is_negated, self.previous) =
                    (span.to(value), is_negated ^ (value.of(self.text) == "0"), previous);
            }
        } else if matches!(name, "exists" | "forall")
            && !self.knows(name)
            && self.lexer.peek(0).is_some_and(|next| next.rule == Rule::word && self.starts_operand(next))
        {
            return Err(match self.dialect.is_own {
                true => self.error(span, format!("`{name}` needs a range"), format!("write `{name} i in 1..4: …`")),
                false => self.error(span, format!("the quantifier `{name}` is not supported"), "write out its cases"),
            });
        }
        let mut value = Value::Name { text: name.into(), is_quoted: false };
        if is_negated {
            let atom = self.stacks.scope.formula(value).map_err(|error| error.at(self.text, span.start as usize))?;
            value = Value::Formula(self.stacks.scope.formula.not(atom));
        }
        self.operand(value, span)
    }

    fn call(&mut self, name: Span) -> Fallible {
        let function = Function::named(name.of(self.text), self.dialect.is_smv);
        let function =
            function.or_else(|| self.dialect.is_fret.then(|| self.stacks.scope.unknown_function(name.of(self.text))));
        let bracket =
            self.knows_template(name.of(self.text)).then_some(Bracket::Arguments).or(function.map(Bracket::Call));
        let bracket = bracket.ok_or_else(|| {
            let templates =
                self.stacks.scope.definitions.keys().map(String::as_str).filter(|name| self.knows_template(name));
            let error = mistakes::unknown_function(name.of(self.text)).suggesting(name.of(self.text), templates);
            error.at(self.text, name.start as usize)
        })?;
        let brackets = self.take()?.span;
        self.stacks.open(bracket, name)?;
        self.moved(Place::BeforeOperand, Span { end: brackets.start + 1, ..brackets })?;
        self.brackets(Span { start: brackets.start + 1, ..brackets })
    }

    pub(super) fn word_part(&mut self, span: Span, bounds: Option<Span>) -> Fallible {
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
            (Some(Meaning::Infix(op)), _) => return self.infix(op, bounded, span, whole),
            (Some(Meaning::Constant(_)), _) if matches!(spelling, "0" | "1") => {
                return self.operand(Value::Name { text: spelling.into(), is_quoted: false }, span);
            }
            (Some(Meaning::Constant(value)), _) => {
                if spelling.len() > 3 && !["True", "False"].contains(&spelling) {
                    self.stacks.surprises.note(Surprise::BlackAtom, span);
                }
                self.stacks.scope.formula.constant(value)
            }
            (Some(Meaning::First), _) => self.stacks.scope.formula.first(),
            (Some(Meaning::Last), _) => self.stacks.scope.formula.last(),
            (None, _) => return self.name(span),
        };
        self.operand(Value::Formula(node), span)
    }

    /// One end of a range. Most are plain sums, which need no parser.
    fn steps(&mut self, piece: &str) -> Result<u64, Diagnostic> {
        let constant = |name: &str| self.binding(name).is_none().then(|| self.stacks.scope.steps(name)).flatten();
        let error = match bounds::sum_of_products(piece, constant) {
            Err(error) if self.dialect.is_own && !piece.is_empty() => error,
            plain => return plain,
        };
        match self.whole_number(piece) {
            Ok(Some(steps)) => bounds::within_limits(steps),
            // Only an error about a duration says more than that this is no number of steps.
            Err(ReadError::Invalid(cause)) if cause.message.contains(" step") => Err(*cause),
            _ => Err(error.suggesting(piece.trim(), self.stacks.scope.definitions.keys().map(String::as_str))),
        }
    }

    fn bounds(&mut self, meaning: Option<Meaning>, operator: Span, bounds: Span) -> Result<Bounded, Diagnostic> {
        if !matches!(meaning, Some(Meaning::Prefix(_) | Meaning::Infix(_))) {
            return Err(self.no_array(operator, bounds::misplaced()).at(self.text, bounds.start as usize));
        }
        let text = self.text;
        let at_operator =
            |error: Diagnostic| if error.position.is_some() { error } else { error.at(text, operator.start as usize) };
        let bounded = Bounded::read(bounds.of(text), |piece| self.steps(piece)).map_err(at_operator)?;
        let (fits, takes_range) = match meaning {
            Some(Meaning::Prefix(op)) => (bounded.fits_prefix(op), op == op.over_a_range()),
            Some(Meaning::Infix(op)) => (bounded.fits_infix(op, self.dialect), true),
            _ => (false, false),
        };
        if takes_range && bounded.is_single {
            self.stacks.surprises.note(Surprise::SingleBound, operator.to(bounds));
        }
        if fits { Ok(bounded) } else { Err(at_operator(bounds::misplaced())) }
    }
}
