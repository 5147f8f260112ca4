//! Requirements, `assume`, `step`, `input` and `expect`, and going on after an error.
//!
//! Each word is a keyword only where an atom of that name would be an error.

use super::{Fallible, Parser, Place, has_colon, is_name};
use crate::budget::Reason;
use crate::diagnostic::MOST_ERRORS;
use crate::syntax::builder::{Bracket, Role};
use crate::syntax::lexer::{Rule, Token};
use crate::syntax::names::NameKind;
use crate::syntax::tree::{Input, Requirement, Statement, Test};
use crate::syntax::{Flaw, Span};

impl Parser<'_> {
    pub(super) fn statements(&mut self) -> Result<(), Reason> {
        while self.builder.tree.errors.len() <= MOST_ERRORS {
            self.place = Place::Start;
            let (start, read) = match self.next_token() {
                Ok(Some(first)) => (first.span, self.statement(first)),
                Ok(None) => break,
                Err(flaw) => (flaw.place, Err(flaw)),
            };
            match read {
                Ok(statement) => self.builder.tree.statements.extend(statement),
                Err(flaw) => self.recover(start, flaw),
            }
            self.declared.clear();
            self.builder.end_statement();
        }
        self.stopped.map_or(Ok(()), Err)
    }

    fn statement(&mut self, first: Token) -> Fallible<Option<Statement>> {
        self.previous = first.span;
        if first.rule == Rule::separator {
            return Ok(None);
        } else if self.starts_specification(first) {
            if self.ahead(0) == "NAME" && self.lexer.peek(1).is_some_and(|name| has_colon(&name)) {
                self.take()?;
            }
            return Ok(None);
        }
        let (word, is_own) = (first.whole().of(self.text), self.dialect.is_own);
        let statement = match word {
            "var" if self.is_variable_next()? => self.variables()?,
            "let" if self.is_definition_next() => self.definition(first.span)?,
            "step" if is_own && self.ahead(0).starts_with(|c: char| c.is_ascii_digit()) => self.step(first.span)?,
            "input"
                if is_own && self.is_operand_after(word) && self.lexer.peek(0).is_some_and(|next| is_name(&next)) =>
            {
                self.inputs()?
            }
            "expect" if is_own && self.is_operand_after(word) => self.test(first.span)?,
            "assume" if is_own && self.is_assumption_next(word) => {
                self.place = Place::BeforeOperand;
                Statement::Requirement(Requirement { is_assumed: true, ..self.requirement()? })
            }
            _ => {
                self.lexer.put_back(first);
                self.previous = first.span.before();
                Statement::Requirement(self.requirement()?)
            }
        };
        Ok(Some(statement))
    }

    /// The name and the colon that come next, if they do.
    fn label(&mut self) -> Fallible<Option<Span>> {
        let Some(token) = self.lexer.peek(0).filter(has_colon) else { return Ok(None) };
        self.take()?;
        self.place = Place::BeforeOperand;
        if token.whole().of(self.text).ends_with('=') {
            let name = self.name_in(token);
            self.builder.tree.surprises.assigned.push(name);
        }
        Ok(Some(self.name_in(token)))
    }

    fn is_assumption_next(&mut self, word: &str) -> bool {
        let is_named = self.lexer.peek(0).is_some_and(|next| has_colon(&next));
        is_named || !self.knows(word) && self.ahead(0) != "in" && self.is_operand_ahead()
    }

    fn requirement(&mut self) -> Fallible<Requirement> {
        let (name, formula) = (self.label()?, self.expression(Role::Either)?);
        if self.dialect.has_west_forms {
            self.builder.end_operand(Role::Formula);
        }
        Ok(Requirement { name, formula, is_assumed: false, is_open: self.lexer.peek(0).is_none() })
    }

    /// Passes over the rest of the statement, and gives where that ends.
    fn pass_over_rest(&mut self) -> Fallible<u32> {
        loop {
            let end = self.previous.end;
            if self.take()?.rule == Rule::separator {
                return Ok(end);
            }
        }
    }

    /// Where the rest of the statement starts. There must be one.
    fn start_of_rest(&mut self) -> Fallible<u32> {
        self.place = Place::BeforeOperand;
        match self.next_token()? {
            Some(next) => {
                self.lexer.put_back(next);
                if next.rule == Rule::separator { Err(self.missing_operand(next.span)) } else { Ok(next.span.start) }
            }
            None => Err(self.missing_operand(self.previous.after())),
        }
    }

    fn step(&mut self, keyword: Span) -> Fallible<Statement> {
        let written = Span { start: self.start_of_rest()?, end: self.pass_over_rest()? };
        match written.of(self.text).parse() {
            Ok(length) => Ok(Statement::Step { keyword, length }),
            Err(cause) => Err(Flaw::new(written, cause, "write `step 10 ms;`")),
        }
    }

    fn inputs(&mut self) -> Fallible<Statement> {
        const HINT: &str = "write `input button, speed;`";
        let mut inputs = Vec::new();
        loop {
            let name = self.take()?;
            inputs.push(match name.suffix {
                None if is_name(&name) => Input::Name(self.name_in(name)),
                Some((Rule::bounds, square)) => {
                    self.builder.open(Bracket::Whole, name.span, name.span.start);
                    self.place = Place::BeforeOperand;
                    self.element(name.span, square)?;
                    Input::Element(self.builder.close_expression(Role::Either))
                }
                _ => return Err(Flaw::new(name.whole(), "expected the name of an atom or a variable", HINT)),
            });
            self.place = Place::AfterOperand;
            match self.take()? {
                end if end.rule == Rule::separator => return Ok(Statement::Inputs(inputs)),
                comma if comma.span.of(self.text) == "," => {}
                other => return Err(Flaw::new(other.whole(), "expected `,` or `;`", HINT)),
            }
        }
    }

    fn test(&mut self, keyword: Span) -> Fallible<Statement> {
        let (answer, name, start) = (self.take()?.span, self.label()?, self.start_of_rest()?);
        let outer = std::mem::take(&mut self.builder.tree.surprises);
        self.builder.names.defer();
        let formula = self.expression(Role::Either);
        let surprises = std::mem::replace(&mut self.builder.tree.surprises, outer);
        if formula.is_err() {
            // A character that starts no token, as of a comment that is never closed, is an error of the whole file.
            self.lexer.seek(start);
        }
        let text = Span { start, end: self.pass_over_rest()? };
        Ok(Statement::Test(Box::new(Test { keyword, answer, name, text, formula, surprises })))
    }

    /// Notes the error, and finds the next statement.
    fn recover(&mut self, start: Span, flaw: Flaw) {
        if self.lacks_separator_before(flaw.place) && flaw.place.start > start.start {
            self.lexer.seek(flaw.place.start);
        } else {
            self.skip_statement();
        }
        let names = std::mem::take(&mut self.declared);
        for name in &names {
            self.builder.names.declare(name.of(self.text), NameKind::Other);
        }
        self.builder.tree.statements.push(Statement::Broken { names, is_step: start.of(self.text) == "step" });
        self.builder.tree.errors.push(flaw);
    }

    /// Whether the error is at the very start of a line, after a statement that is whole but for its `;`.
    /// In a file without any `;`, that needs saying only once.
    fn lacks_separator_before(&self, place: Span) -> bool {
        self.place == Place::AfterOperand
            && self.is_at_margin(place)
            && self.builder.open_brackets().all(|bracket| matches!(bracket, Bracket::Whole | Bracket::Values))
            && self.text.contains(';')
    }

    fn is_at_margin(&self, place: Span) -> bool {
        self.text[..place.start as usize].ends_with('\n')
    }

    fn skip_statement(&mut self) {
        let mut is_in_case = self.builder.open_brackets().any(|bracket| bracket == Bracket::Case);
        loop {
            let token = match self.next_token() {
                Ok(Some(token)) => token,
                Ok(None) => return,
                Err(stray) => {
                    self.lexer.seek(stray.place.end);
                    continue;
                }
            };
            let starts_line = self.dialect.splits_lines && self.is_at_margin(token.span) && self.starts_operand(token);
            if token.rule == Rule::separator && !is_in_case || self.starts_specification(token) || starts_line {
                return self.lexer.put_back(token);
            }
            match token.span.of(self.text) {
                "case" => is_in_case = self.dialect.is_smv,
                "esac" => is_in_case = false,
                _ => {}
            }
        }
    }
}
