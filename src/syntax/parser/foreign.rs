//! Forms that only one other tool has: NuSMV's `case`, `xnor` and `mod`, WEST's `=` and glued `U`, and Spot's `a=0`.

use super::{Fallible, POWER, PRODUCT, Parser, Place};
use crate::formula::{Binary, Unary};
use crate::syntax::Span;
use crate::syntax::builder::{Bracket, Role};
use crate::syntax::lexer::{Rule, Token};
use crate::syntax::names::NameKind;
use crate::syntax::tree::{Kind, Quotes};

impl Parser<'_> {
    /// Whether it is NuSMV's `LTLSPEC`, which ends the statement before it.
    #[inline]
    pub(super) fn starts_specification(&self, token: Token) -> bool {
        self.dialect.is_smv && token.suffix.is_none() && token.span.of(self.text) == "LTLSPEC"
    }

    /// Reads the token, if it is NuSMV's own here.
    pub(super) fn smv_token(&mut self, token @ Token { span, suffix, .. }: Token) -> Fallible<bool> {
        let is_in_case = self.bracket() == Bracket::Case;
        match (span.of(self.text), self.place == Place::AfterOperand, suffix) {
            (.., Some((Rule::label, colon))) if is_in_case && colon.of(self.text).trim() == ":" => {
                self.token(Token { suffix: None, ..token })?;
                self.separate(colon, Role::Either)?;
            }
            (":" | ";", true, _) if is_in_case => self.separate(span, Role::Either)?,
            ("esac", false, None) if is_in_case && self.previous.of(self.text) == ";" => {
                // The `;` has counted the last value already.
                self.close_node(span, Role::Either, |count| Kind::Cases(count - 1));
                self.moved(Place::AfterOperand, span);
            }
            ("case", false, None) if self.is_operand_ahead() && self.text[span.end as usize..].contains("esac") => {
                self.open(Bracket::Case, span)?
            }
            // It binds as `xor` does, and is `xor TRUE xor`.
            ("xnor", true, None) => {
                self.infix(Binary::Xor, span, None)?;
                self.leaf(Kind::Constant(true), span, span)?;
                self.infix(Binary::Xor, span, None)?;
            }
            ("mod", true, None) => self.term_infix(Kind::Mod, span, PRODUCT)?,
            ("div", true, None) => self.term_infix(Kind::Div, span, PRODUCT)?,
            ("^", true, _) if self.dialect.is_fret || self.is_meant_as_power(span) => {
                self.term_infix(Kind::Power, span, POWER)?
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Reads the token, if it is WEST's own here.
    pub(super) fn west_token(&mut self, Token { rule, span, suffix }: Token) -> Fallible<bool> {
        match (span.of(self.text), suffix) {
            ("=", _) if self.place == Place::AfterOperand && self.follows_formula() => {
                self.infix(Binary::Iff, span, None)?
            }
            (word, Some((Rule::bounds, bounds)))
                if rule == Rule::word
                    && word.len() > 1
                    && word.ends_with(['U', 'R'])
                    && self.place != Place::AfterOperand =>
            {
                let (operand, operator) = span.split_after(word.len() - 1);
                self.word(operand, None)?;
                self.word_part(operator, Some(bounds))?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// WEST's atoms are `p0`, `p1` and so on, and R2U2's are `a0`, `a1`.
    fn follows_formula(&mut self) -> bool {
        let is_number_next = self.ahead(0).starts_with(|c: char| c.is_ascii_digit() || c == '-');
        if is_number_next || self.is_within_comparison() {
            return false;
        }
        let latest = self.builder.latest();
        let name = latest.mark.of(self.text);
        let is_numbered = name.strip_prefix(['p', 'a']).is_some_and(|digits| digits.parse::<u32>().is_ok());
        if matches!(latest.kind, Kind::Name(_)) && is_numbered { !self.knows(name) } else { self.is_latest_formula() }
    }

    /// Whether the latest operand is known to be a formula.
    pub(super) fn is_latest_formula(&self) -> bool {
        let latest = self.builder.latest();
        match latest.kind {
            Kind::Name(_) => {
                matches!(self.builder.names.kind(latest.mark.of(self.text)), Some(NameKind::Atom | NameKind::Formula))
            }
            kind => kind.makes_formula(),
        }
    }

    /// A name in Spot's syntax, where `a̅` and `a=0` are `!a`.
    pub(super) fn marked_name(&mut self, span: Span) -> Fallible {
        let (mut name, mut whole, mut is_negated) = (span.of(self.text), span, false);
        while let Some(shorter) = name.strip_suffix(['\u{305}', '\u{304}']).filter(|rest| !rest.is_empty()) {
            (name, is_negated) = (shorter, !is_negated);
        }
        let rest = &self.text[span.end as usize..];
        let has_value = (rest.starts_with("=0") || rest.starts_with("=1")) && matches!(self.ahead(1), "0" | "1");
        if has_value {
            let previous = self.previous;
            let (_, value) = (self.take()?, self.take()?.span);
            (whole, self.previous) = (span.to(value), previous);
            is_negated ^= value.of(self.text) == "0";
        }
        let name = Span::of_part(self.text, name);
        self.leaf(Kind::Name(Quotes::None), name, if is_negated { name } else { whole })?;
        if is_negated {
            self.builder.add(Kind::Prefix(Unary::Not), whole, whole);
            self.moved(Place::AfterOperand, whole);
        }
        Ok(())
    }
}
