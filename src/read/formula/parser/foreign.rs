//! Forms that only one other tool has: NuSMV's `case`, `xnor` and `mod`, and WEST's `=` and glued `U`.

use super::{Fallible, Parser, Place};
use crate::diagnostic::ReadError;
use crate::formula::Binary;
use crate::read::formula::functions::Function;
use crate::read::formula::precedence::{Bracket, Pending};
use crate::read::formula::scope::Value;
use crate::syntax::Span;
use crate::syntax::lexer::{Rule, Token};

impl Parser<'_> {
    /// Reads the token, if it is NuSMV's own here.
    pub(super) fn smv_token(&mut self, token @ Token { span, suffix, .. }: Token) -> Result<bool, ReadError> {
        let is_in_case = || self.stacks.has_open_case && self.stacks.innermost_bracket() == Some(Bracket::Case);
        match (span.of(self.text), self.place == Place::AfterOperand, suffix) {
            (.., Some((Rule::label, colon))) if is_in_case() && colon.of(self.text).trim() == ":" => {
                self.token(Token { suffix: None, ..token })?;
                self.separate(colon)?;
            }
            (":" | ";", true, _) if is_in_case() => self.separate(span)?,
            ("esac", false, None) if is_in_case() && self.previous.of(self.text) == ";" => {
                self.stacks.close(span)?;
                self.moved(Place::AfterOperand, span)?;
            }
            ("case", false, None)
                if self.lexer.peek(0).is_some_and(|next| self.starts_operand(next))
                    && self.text[span.end as usize..].contains("esac") =>
            {
                self.stacks.open(Bracket::Case, span)?;
                self.moved(Place::BeforeOperand, span)?;
            }
            // It binds as `xor` does, and is `xor TRUE xor`.
            ("xnor", true, None) => {
                self.infix(Binary::Xor, None, span, span)?;
                let truth = self.stacks.scope.formula.constant(true);
                self.operand(Value::Formula(truth), span)?;
                self.infix(Binary::Xor, None, span, span)?;
            }
            ("mod", true, None) => self.term_infix(Pending::Between(Function::Mod), span)?,
            ("div", true, None) => self.term_infix(Pending::Between(Function::Div), span)?,
            ("^", true, _) if self.dialect.is_fret || self.is_meant_as_power(span) => {
                self.term_infix(Pending::Between(Function::Power), span)?
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Reads the token, if it is WEST's own here.
    pub(super) fn west_token(&mut self, Token { rule, span, suffix }: Token) -> Result<bool, ReadError> {
        match (span.of(self.text), suffix) {
            ("=", _) if self.place == Place::AfterOperand && self.follows_formula() => {
                self.infix(Binary::Iff, None, span, span)?
            }
            (word, Some((Rule::bounds, bounds)))
                if rule == Rule::word
                    && word.len() > 1
                    && word.ends_with(['U', 'R'])
                    && self.place != Place::AfterOperand =>
            {
                self.glued_infix(span, bounds)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn glued_infix(&mut self, word: Span, bounds: Span) -> Fallible {
        self.word(Span { end: word.end - 1, ..word }, None)?;
        self.word_part(Span { start: word.end - 1, ..word }, Some(bounds))
    }

    /// WEST's atoms are `p0`, `p1` and so on, and R2U2's are `a0`, `a1`.
    fn follows_formula(&mut self) -> bool {
        let is_numbered =
            |name: &str| name.strip_prefix(['p', 'a']).is_some_and(|digits| digits.parse::<u32>().is_ok());
        let is_number_next = self.ahead(0).starts_with(|c: char| c.is_ascii_digit() || c == '-');
        match self.stacks.last_value().filter(|_| !self.stacks.is_within_comparison() && !is_number_next) {
            Some(Value::Name { text, .. }) if is_numbered(&text) => !self.stacks.scope.knows(&text),
            value => value.is_some_and(|value| self.stacks.scope.is_formula(&value)),
        }
    }
}
