//! Words: operators, constants, functions and names.

use super::{Fallible, LOGIC, Parser, Place};
use crate::formula::Unary;
use crate::syntax::builder::{Bracket, Role};
use crate::syntax::dialect::Meaning;
use crate::syntax::lexer::Rule;
use crate::syntax::names::NameKind;
use crate::syntax::surprises::Surprise;
use crate::syntax::tree::{Kind, Quotes};
use crate::syntax::words::glued_operators;
use crate::syntax::{Flaw, Span, mistakes};

/// Spot's strong next, which is a letter to Unicode.
const CIRCLED_X: char = 'Ⓧ';

impl Parser<'_> {
    /// A word, with any operators that are glued to its front, and the `[…]` after it.
    #[inline]
    pub(super) fn word(&mut self, mut span: Span, square: Option<Span>) -> Fallible {
        let word = span.of(self.text);
        let has_operators = glued_operators(word, self.dialect) > 0 || self.starts_with_circled_x(span);
        if !has_operators || self.knows(word) {
            return self.word_part(span, square);
        }
        loop {
            for _ in 0..glued_operators(span.of(self.text), self.dialect) {
                let (operator, rest) = span.split_after(1);
                self.word_part(operator, None)?;
                span = rest;
            }
            if !self.starts_with_circled_x(span) {
                return self.word_part(span, square);
            }
            let (operator, rest) = span.split_after(CIRCLED_X.len_utf8());
            self.prefix(Kind::Prefix(Unary::Next), operator, LOGIC)?;
            span = rest;
            if span.of(self.text).is_empty() {
                return square.map_or(Ok(()), |square| Err(Flaw::of(square, mistakes::misplaced_bounds())));
            }
        }
    }

    fn starts_with_circled_x(&self, span: Span) -> bool {
        self.dialect.has_spot_marks && span.of(self.text).starts_with(CIRCLED_X)
    }

    /// What a word means where it stands. A declared name is no operator where it cannot be one.
    #[inline]
    fn meaning_here(&mut self, spelling: &str) -> Option<Meaning> {
        let meaning = self.dialect.meaning(spelling)?;
        let is_operator = match meaning {
            Meaning::Infix(_) => self.place == Place::AfterOperand || !self.may_be_name(spelling),
            Meaning::Prefix(_) => self.is_operand_ahead() && !self.is_branch_ahead() || !self.may_be_name(spelling),
            _ if self.dialect.is_smv => true,
            // In `f(a, false)` it is the constant, unless an enumeration has that value.
            _ if self.bracket() == Bracket::Arguments && self.previous.of(self.text) == "," => {
                !self.knows(spelling) && self.builder.names.kind(spelling) != Some(NameKind::Listed)
            }
            _ => !self.may_be_name(spelling),
        };
        is_operator.then_some(meaning)
    }

    /// Whether the next part of an `if` follows, as after the `N` of `if x = N then`.
    fn is_branch_ahead(&mut self) -> bool {
        match self.bracket() {
            Bracket::Condition => self.ahead(0) == "then",
            Bracket::Then => self.ahead(0) == "else",
            _ => false,
        }
    }

    fn may_be_name(&self, spelling: &str) -> bool {
        let is_value_next = self.place == Place::BeforeOperand
            && matches!(self.previous.of(self.text), "=" | "==" | "!=" | "≠" | "{" | ",");
        // The body of a `let` may compute with a name such as `T` that another input will define.
        let may_be_defined_later =
            self.builder.names.is_deferred() && self.place == Place::BeforeOperand && self.is_within_comparison();
        is_value_next || may_be_defined_later || self.dialect.soft_words.contains(&spelling) || self.knows(spelling)
    }

    #[inline]
    pub(super) fn word_part(&mut self, span: Span, square: Option<Span>) -> Fallible {
        let spelling = span.of(self.text);
        match (self.meaning_here(spelling), square) {
            (None, None) => self.name(span),
            (None, Some(square)) if self.dialect.is_own => self.element(span, square),
            (Some(Meaning::Prefix(Unary::Next)), None) => {
                self.prefix(Kind::Prefix(self.dialect.unmarked_next), span, LOGIC)
            }
            (Some(Meaning::Prefix(op)), None) => self.prefix(Kind::Prefix(op), span, LOGIC),
            (Some(Meaning::Prefix(op)), Some(square)) => {
                self.expect_no_operand_before(span.to(square))?;
                let kind = self.bounded_prefix(op, span, square)?;
                self.prefix(kind, span.to(square), LOGIC)
            }
            (Some(Meaning::Infix(op)), _) => self.infix(op, span, square),
            (_, Some(square)) => Err(Flaw::of(square, mistakes::misplaced_bounds())),
            // Whether they are numbers or constants depends on what is done with them.
            (Some(Meaning::Constant(_)), None) if matches!(spelling, "0" | "1") => {
                self.leaf(Kind::Name(Quotes::None), span, span)
            }
            (Some(Meaning::Constant(value)), None) => {
                if spelling.len() > 3 && !["True", "False"].contains(&spelling) {
                    self.note(Surprise::BlackAtom, span);
                }
                self.leaf(Kind::Constant(value), span, span)
            }
            (Some(Meaning::First), None) => self.leaf(Kind::First, span, span),
            (Some(Meaning::Last), None) => self.leaf(Kind::Last, span, span),
        }
    }

    /// A name without quotes, which may be a parameter or an index.
    #[inline]
    pub(super) fn bare_name(&mut self, span: Span) -> Fallible {
        let kind = self.builder.names.slot(span.of(self.text)).map_or(Kind::Name(Quotes::None), Kind::Bound);
        self.leaf(kind, span, span)
    }

    #[inline]
    fn name(&mut self, span: Span) -> Fallible {
        let name = span.of(self.text);
        if self.text[span.end as usize..].trim_start_matches(' ').starts_with('(') {
            return self.call(span);
        } else if self.dialect.has_spot_marks {
            return self.marked_name(span);
        } else if matches!(name, "exists" | "forall")
            && !self.knows(name)
            && self.lexer.peek(0).is_some_and(|next| next.rule == Rule::word && self.starts_operand(next))
        {
            return Err(if self.dialect.is_own {
                Flaw::new(span, format!("`{name}` needs a range"), format!("write `{name} i in 1..4: …`"))
            } else {
                Flaw::new(span, format!("the quantifier `{name}` is not supported"), "write out its cases")
            });
        }
        self.bare_name(span)
    }

    fn call(&mut self, name: Span) -> Fallible {
        let names = &self.builder.names;
        let may_be_template = names.is_deferred() || names.kind(name.of(self.text)) == Some(NameKind::Template);
        self.bare_name(name)?;
        let (opening, rest) = self.take()?.span.split_after(1);
        self.builder.open(if may_be_template { Bracket::Arguments } else { Bracket::Call }, name, name.start);
        self.moved(Place::BeforeOperand, opening);
        self.brackets(rest)
    }

    /// `array[index]`. Only the meaning of the name will tell if it is an array.
    pub(super) fn element(&mut self, array: Span, square: Span) -> Fallible {
        let is_known = self.knows(array.of(self.text));
        let misplaced = || Flaw::of(square, mistakes::misplaced_bounds()).spanning(array);
        if !is_known && self.lexer.peek(0).is_some_and(|next| self.is_surely_operand(next)) {
            return Err(misplaced());
        }
        self.bare_name(array)?;
        match self.within(self.square_content(square), |parser| parser.expression(Role::Either)) {
            Err(_) if !is_known => return Err(misplaced()),
            index => index?,
        };
        self.builder.add(Kind::Element, array, array.to(square));
        self.moved(Place::AfterOperand, array.to(square));
        Ok(())
    }
}
