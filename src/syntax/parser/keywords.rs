//! `if`, `in`, the quantifiers and the units of time. Each is a keyword only where an atom of that name would be an error.

use rustc_hash::FxHashSet;

use super::{COMPARISON, Fallible, LOOSEST, Parser, Place, SUM, is_name};
use crate::diagnostic::shorten;
use crate::formula::nanoseconds_in;
use crate::syntax::builder::{Bracket, Open, Pending, Role};
use crate::syntax::lexer::{Rule, Token};
use crate::syntax::names::NameKind;
use crate::syntax::tree::{Domain, Kind, Quantifier, Quotes, Values};
use crate::syntax::{Flaw, Span};

impl Parser<'_> {
    /// Reads what the word begins, if it is a keyword here.
    #[inline]
    pub(super) fn keyword(&mut self, span: Span) -> Fallible<bool> {
        let (word, follows_operand) = (span.of(self.text), self.place == Place::AfterOperand);
        match (word, follows_operand) {
            ("in", true) if self.ahead(0) == "{" => self.listed_membership(span)?,
            _ if !self.dialect.is_own => return Ok(false),
            ("in", true) => self.membership(span)?,
            ("forall", false) if self.is_index_next(word) => self.header(Quantifier::Forall, span)?,
            ("exists", false) if self.is_index_next(word) => self.header(Quantifier::Exists, span)?,
            ("count", false) if self.is_count_next(word) => {
                self.take()?;
                self.open(Bracket::Round, span)?;
                self.header(Quantifier::Count, span)?
            }
            ("if", false) if self.is_operand_after(word) => self.open(Bracket::Condition, span)?,
            ("then", true) if self.bracket() == Bracket::Condition => {
                let condition = self.builder.close(Role::Formula);
                self.builder.open(Bracket::Then, condition.mark, condition.start);
                self.moved(Place::BeforeOperand, span);
            }
            ("else", true) if self.bracket() == Bracket::Then => {
                let keyword = self.builder.close(Role::Either).mark;
                // Within a term the `else` ends where the term does.
                let grip = if self.is_within_comparison() { COMPARISON } else { LOOSEST };
                self.builder.push(Pending::prefix(Kind::If, keyword, grip));
                self.moved(Place::BeforeOperand, span);
            }
            (_, true) if nanoseconds_in(word).is_some() && !self.builder.latest().kind.makes_formula() => {
                let whole = Span { start: self.builder.end_operand(Role::Either).start, ..span };
                self.builder.add(Kind::Duration, span, whole);
                self.moved(Place::AfterOperand, whole);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Whether an operand follows the word. An `in` does not start one if the word may be a variable.
    pub(super) fn is_operand_after(&mut self, word: &str) -> bool {
        let is_membership = self.ahead(0) == "in" && (self.knows(word) || self.ahead(1) == "{");
        !is_membership && self.is_operand_ahead()
    }

    /// Whether the token starts an operand even where one has just ended.
    pub(super) fn is_surely_operand(&self, token: Token) -> bool {
        let word = token.span.of(self.text);
        self.starts_operand(token) && !matches!(word, "in" | "then" | "else") && nanoseconds_in(word).is_none()
    }

    fn is_index_next(&mut self, word: &str) -> bool {
        self.is_operand_after(word) && self.ahead(1) == "in"
    }

    fn is_count_next(&mut self, word: &str) -> bool {
        self.ahead(0) == "(" && self.ahead(2) == "in" && self.builder.names.kind(word) != Some(NameKind::Template)
    }

    /// `x in {1, 2}`
    fn listed_membership(&mut self, keyword: Span) -> Fallible {
        // NuSMV's `in` binds tighter than its comparisons.
        let left = self.left_term(keyword, if self.dialect.is_smv { SUM } else { COMPARISON })?;
        let brace = self.take()?.span;
        self.builder.open(Bracket::Set, brace, left.start);
        self.moved(Place::BeforeOperand, brace);
        Ok(())
    }

    /// `x in 1..5`, or `x in` the name of a set.
    fn membership(&mut self, keyword: Span) -> Fallible {
        let left = self.left_term(keyword, COMPARISON)?;
        self.moved(Place::BeforeOperand, keyword);
        let next = self.ahead(0);
        if self.builder.names.kind(next) == Some(NameKind::Set) && self.builder.names.slot(next).is_none() {
            let set = self.take()?.span;
            self.bare_name(set)?;
            self.builder.add(Kind::In(Domain::Named), keyword, left.to(set));
        } else {
            self.builder.open(Bracket::Range, keyword, left.start);
        }
        Ok(())
    }

    /// Begins `i in 1..4:` after its quantifier.
    fn header(&mut self, quantifier: Quantifier, keyword: Span) -> Fallible {
        let (index, word_in) = (self.take()?, self.take()?);
        if index.rule != Rule::word || index.suffix.is_some() {
            let hint = format!("write `{} i in 1..4: …`", keyword.of(self.text));
            return Err(Flaw::new(index.whole(), "expected the name of an index", hint));
        }
        // The grammar takes `in-1..1:` for the name of a requirement.
        if let Some((_, rest)) = word_in.suffix {
            self.lexer.put_back_text(rest);
        }
        self.moved(Place::BeforeOperand, word_in.span);
        let bracket = Bracket::Header(quantifier, index.span);
        if self.ahead(0) != "{" {
            self.builder.open(bracket, keyword, word_in.span.end);
            return Ok(());
        }
        let (indices, colon) = (self.listed()?, self.take()?.span);
        if colon.of(self.text) != ":" {
            let hint = format!("write `{} d in {{north, south}}: …`", keyword.of(self.text));
            return Err(Flaw::new(colon, "expected `:` after the values", hint));
        }
        self.builder.push_quantifier(quantifier, keyword, index.span, indices);
        self.moved(Place::BeforeOperand, colon);
        Ok(())
    }

    pub(super) fn end_header(&mut self, quantifier: Quantifier, index: Span, colon: Span) -> Fallible {
        self.expect_operand_before(colon)?;
        let open = self.builder.close(Role::Either);
        let indices = self.range_or_name(open);
        self.builder.push_quantifier(quantifier, open.mark, index, indices);
        self.moved(Place::BeforeOperand, colon);
        Ok(())
    }

    /// A type, or the indices of an array.
    pub(super) fn values(&mut self) -> Fallible<Values> {
        self.place = Place::BeforeOperand;
        if self.ahead(0) == "{" {
            return self.listed();
        }
        self.read_within(Bracket::Values)?;
        let open = self.builder.close(Role::Either);
        Ok(self.range_or_name(open))
    }

    /// What a bracket held that has just been closed.
    fn range_or_name(&self, open: Open) -> Values {
        let written = self.text[open.start as usize..self.previous.end as usize].trim_start();
        let domain = if open.members == 2 { Domain::Range } else { Domain::Named };
        Values { domain, operands: self.builder.inside(open), text: Span::of_part(self.text, written) }
    }

    /// `{north, south}`
    pub(super) fn listed(&mut self) -> Fallible<Values> {
        let brace = self.take()?.span;
        self.members(brace, "}")
    }

    /// Names with commas between them, up to the token `end`.
    pub(super) fn members(&mut self, start: Span, end: &str) -> Fallible<Values> {
        const HINT: &str = "list the values as in `{off, on}`";
        let mut seen = FxHashSet::default();
        self.builder.open(Bracket::Values, start, start.start);
        loop {
            let token = self.take()?;
            if !is_name(&token) || token.suffix.is_some() || self.name_in(token).of(self.text).is_empty() {
                return Err(Flaw::new(token.whole(), "expected the name of a value", HINT));
            }
            let name = self.name_in(token).of(self.text);
            if !seen.insert(name) {
                return Err(Flaw::new(
                    token.span,
                    format!("`{}` is listed twice", shorten(name)),
                    "list each value once",
                ));
            }
            self.builder.names.imply(name, NameKind::Listed);
            self.place = Place::BeforeOperand;
            match token.rule {
                Rule::word => self.bare_name(token.span)?,
                _ => self.leaf(Kind::Name(Quotes::Plain), self.name_in(token), token.span)?,
            }
            let after = self.take()?.span;
            match after.of(self.text) {
                "," => self.builder.separate(Role::Either),
                found if found == end => {
                    let open = self.builder.close(Role::Either);
                    let (domain, operands) = (Domain::Listed(open.members), self.builder.inside(open));
                    return Ok(Values { domain, operands, text: start.to(after) });
                }
                _ => return Err(Flaw::new(after, "expected `,` or `}`", HINT)),
            }
        }
    }
}
