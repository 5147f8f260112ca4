//! `step`, `input`, `expect`, `if` and the units of time. Each is a keyword only where an atom of that name would be an error.

use super::declarations::{has_colon, is_name};
use super::{Fallible, Heading, Parser, Place};
use crate::diagnostic::ReadError;
use crate::formula::{Rational, StepLength, nanoseconds_in};
use crate::read::formula::precedence::Bracket;
use crate::read::formula::scope::Value;
use crate::specification::{Expect, Expected};
use crate::syntax::Span;
use crate::syntax::lexer::Rule;

impl Parser<'_> {
    /// Reads what the word begins, if it is a keyword of lfsat's own syntax here.
    pub(super) fn own_keyword(&mut self, span: Span) -> Result<bool, ReadError> {
        let (word, follows_operand) = (span.of(self.text), self.place == Place::AfterOperand);
        match word {
            "step" if self.place == Place::Start && self.ahead(0).starts_with(|c: char| c.is_ascii_digit()) => {
                self.step(span)?
            }
            "input"
                if self.place == Place::Start
                    && self.is_operand_next(word)
                    && self.lexer.peek(0).is_some_and(|next| is_name(&next)) =>
            {
                self.inputs()?
            }
            "expect" if self.place == Place::Start && self.is_operand_next(word) => self.expectation(span)?,
            "forall" | "exists" if !follows_operand && self.is_operand_next(word) && self.ahead(1) == "in" => {
                self.quantifier(span)?
            }
            "count"
                if !follows_operand && !self.knows_template(word) && self.ahead(0) == "(" && self.ahead(2) == "in" =>
            {
                self.quantifier(span)?
            }
            "if" if !follows_operand && self.is_operand_next(word) => {
                self.stacks.open(Bracket::Condition, span)?;
                self.moved(Place::BeforeOperand, span)?;
            }
            "then" if follows_operand && self.stacks.innermost_bracket() == Some(Bracket::Condition) => {
                self.go_on(span)?
            }
            "else" if follows_operand && self.stacks.innermost_bracket() == Some(Bracket::Then) => self.go_on(span)?,
            "in" if follows_operand && self.ahead(0) != "{" => {
                self.stacks.open(Bracket::Range, span)?;
                self.moved(Place::BeforeOperand, span)?;
            }
            _ if follows_operand => return nanoseconds_in(word).map_or(Ok(false), |unit| self.duration(unit, span)),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Whether an operand follows the word. An `in` does not start one if the word may be a variable.
    fn is_operand_next(&mut self, word: &str) -> bool {
        let is_membership = self.ahead(0) == "in" && (self.knows(word) || self.ahead(1) == "{");
        !is_membership && self.lexer.peek(0).is_some_and(|next| self.starts_operand(next))
    }

    pub(super) fn go_on(&mut self, mark: Span) -> Fallible {
        self.separate(mark)?;
        self.stacks.go_on()
    }

    /// Turns the constant before a unit into its number of steps. It is false if there is no such constant.
    fn duration(&mut self, unit: u64, span: Span) -> Result<bool, ReadError> {
        let Some(count) = self.stacks.last_value() else { return Ok(false) };
        let scope = &mut *self.stacks.scope;
        let count = match scope.resolve(count) {
            Value::Name { text, .. } => crate::read::formula::scope::parse_number(&text).ok(),
            Value::Term(term) => scope.constant(&term).cloned(),
            _ => None,
        };
        let Some(count) = count else { return Ok(false) };
        let whole = self.stacks.pop().text.to(span);
        let steps = self.stacks.scope.duration(&(count * Rational::from(unit)), whole.of(self.text));
        self.stacks.push_operand(Value::Term(steps.map_err(|error| error.at(self.text, whole.start as usize))?), whole);
        self.moved(Place::AfterOperand, whole).map(|()| true)
    }

    /// Passes over the rest of the statement, and gives its text.
    pub(super) fn rest_of_statement(&mut self) -> Result<Span, ReadError> {
        let start = self.lexer.peek(0).map_or(self.previous.end, |next| next.span.start);
        let rest = Span { start, end: self.end_of_formula(start)?.0 };
        if rest.start == rest.end {
            self.place = Place::BeforeOperand;
            return Err(self.missing_operand(rest));
        }
        self.lexer.seek(rest.end);
        if !["", ";"].contains(&self.ahead(0)) {
            let stray = self.take()?.span;
            return Err(self.error(stray, "this closes nothing", "remove it, or add the bracket that it needs"));
        }
        self.heading = Heading::None;
        self.moved(Place::Start, rest).map(|()| rest)
    }

    fn step(&mut self, keyword: Span) -> Fallible {
        let written = self.rest_of_statement()?;
        let length: StepLength =
            written.of(self.text).parse().map_err(|cause| self.error(written, cause, "write `step 10 ms;`"))?;
        let scope = &mut *self.stacks.scope;
        match *scope.formula.step.get_or_insert(length) {
            known if known != length && !scope.is_step_given => Err(self.error(
                keyword,
                format!("a step lasts {known} already"),
                "declare it once, or override it with `--step`",
            )),
            _ => Ok(()),
        }
    }

    fn inputs(&mut self) -> Fallible {
        const HINT: &str = "write `input button, speed;`";
        loop {
            let name = self.take()?;
            let element = match name.suffix {
                Some((Rule::bounds, index)) => self.element(name.span, index)?,
                _ => None,
            };
            if !is_name(&name) || name.suffix.is_some() && element.is_none() {
                return Err(self.error(name.span, "expected the name of an atom or a variable", HINT));
            }
            self.said.inputs.push((element.unwrap_or_else(|| self.name_in(name).of(self.text).to_owned()), name.span));
            match self.take()? {
                end if end.rule == Rule::separator => return self.moved(Place::Start, end.span),
                comma if comma.span.of(self.text) == "," => {}
                other => return Err(self.error(other.span, "expected `,` or `;`", HINT)),
            }
        }
    }

    fn expectation(&mut self, keyword: Span) -> Fallible {
        let (word, line) = (self.take()?, self.line_of(keyword));
        let Some(&(_, expected)) = Expected::WORDS.iter().find(|(name, _)| *name == word.span.of(self.text)) else {
            return Err(self.error(
                word.span,
                "expected `sat`, `unsat`, `holds` or `fails`",
                "write `expect sat name: F done;`",
            ));
        };
        let label = self.lexer.peek(0).filter(has_colon).map(|_| self.take()).transpose()?;
        let (name, text) = (label.map(|label| self.name_in(label)), self.rest_of_statement()?);
        self.said.expects.push(Expect {
            expected,
            name,
            text,
            input: Span::new(0, self.text.len()),
            origin: None,
            line,
        });
        Ok(())
    }
}
