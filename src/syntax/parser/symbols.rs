//! Brackets, and the symbols of terms.

use super::{COMPARISON, Fallible, LOGIC, MINUS, PRODUCT, Parser, Place, SUM};
use crate::formula::{Operation, Relation, Unary};
use crate::syntax::builder::{Bracket, Pending, Role};
use crate::syntax::dialect::Meaning;
use crate::syntax::tree::{Domain, Kind};
use crate::syntax::{Flaw, Span, mistakes};

impl Parser<'_> {
    #[inline]
    pub(super) fn symbol(&mut self, span: Span) -> Fallible {
        let (symbol, follows_operand) = (span.of(self.text), self.place == Place::AfterOperand);
        if self.dialect.has_bars && symbol.starts_with('|') && (!follows_operand || self.bracket() == Bracket::Bars) {
            return self.bar(span);
        }
        if symbol == "^" && self.is_meant_as_power(span) {
            let hint = "write `x * x` for a square, or `xor` between two formulas";
            return Err(Flaw::new(span, "`^` is exclusive or, and there are no powers", hint));
        }
        match self.dialect.meaning(symbol) {
            Some(Meaning::Infix(op)) => self.infix(op, span, None),
            Some(Meaning::Prefix(Unary::Not)) => self.prefix(Kind::Prefix(Unary::Not), span, LOGIC),
            Some(_) => self.word_part(span, None),
            None => self.term_symbol(span),
        }
    }

    fn term_symbol(&mut self, span: Span) -> Fallible {
        let symbol = span.of(self.text);
        if let Some(relation) = Relation::for_symbol(symbol) {
            return self.term_infix(Kind::Compare(relation), span, COMPARISON);
        }
        match Operation::for_symbol(symbol) {
            Some(Operation::Subtract) if self.place != Place::AfterOperand => self.prefix(Kind::Minus, span, MINUS),
            Some(op @ (Operation::Add | Operation::Subtract)) => self.term_infix(Kind::Arithmetic(op), span, SUM),
            Some(op) => self.term_infix(Kind::Arithmetic(op), span, PRODUCT),
            None => self.punctuation(span),
        }
    }

    fn punctuation(&mut self, span: Span) -> Fallible {
        let is_first_member = self.builder.innermost().members == 0;
        match (span.of(self.text), self.bracket()) {
            ("}", Bracket::Set) => self.close(span),
            (",", Bracket::Call | Bracket::Set) => self.separate(span, Role::Term),
            (",", Bracket::Arguments) => self.separate(span, Role::Either),
            ("..", Bracket::Header(..) | Bracket::Values) if is_first_member => self.separate(span, Role::Either),
            ("..", Bracket::Range) => {
                self.expect_operand_before(span)?;
                let open = self.builder.close(Role::Term);
                let upper_end = Pending::prefix(Kind::In(Domain::Range), open.mark, COMPARISON);
                self.builder.push(Pending { start: open.start, ..upper_end });
                self.moved(Place::BeforeOperand, span);
                Ok(())
            }
            (":", Bracket::Header(quantifier, index)) => self.end_header(quantifier, index, span),
            (symbol, _) => Err(Flaw::of(span, mistakes::unexpected(symbol))),
        }
    }

    /// A symbol that starts with the bar of an absolute value.
    fn bar(&mut self, span: Span) -> Fallible {
        let (bar, rest) = span.split_after(1);
        if self.place == Place::AfterOperand {
            self.close(bar)?;
        } else {
            self.open(Bracket::Bars, bar)?;
        }
        if rest.of(self.text).is_empty() {
            return Ok(());
        }
        // In `|x|||y|`, the bars of `||` may belong to different tokens.
        if self.text[span.end as usize..].starts_with('|') && self.bracket() != Bracket::Bars {
            return Err(Flaw::new(rest, "these bars are ambiguous", "put spaces around `||`"));
        }
        self.symbol(rest)
    }

    /// `y = x^2` would otherwise be `(y = x) xor "2"`.
    pub(super) fn is_meant_as_power(&mut self, caret: Span) -> bool {
        let has_number = self.ahead(0).starts_with(|c: char| c.is_ascii_digit());
        if self.is_within_comparison() {
            return has_number || self.previous.end == caret.start;
        }
        let after = self.ahead(1);
        let goes_on = Relation::for_symbol(after).is_some() || Operation::for_symbol(after).is_some();
        has_number && goes_on && self.dialect.meaning(after).is_none() && !self.dialect.has_spot_marks
    }

    /// One token holds a whole run of round brackets.
    #[inline]
    pub(super) fn brackets(&mut self, run: Span) -> Fallible {
        for (start, byte) in (run.start..).zip(run.of(self.text).bytes()) {
            match byte {
                b'(' => self.open(Bracket::Round, Span { start, end: start + 1 })?,
                b')' => self.close(Span { start, end: start + 1 })?,
                _ => {}
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn close(&mut self, mark: Span) -> Fallible {
        self.expect_operand_before(mark)?;
        match (self.bracket(), mark.of(self.text)) {
            (Bracket::Round, ")") => self.builder.close_group(mark),
            (Bracket::Call, ")") => self.close_node(mark, Role::Term, Kind::Call),
            (Bracket::Arguments, ")") => self.close_node(mark, Role::Either, Kind::Call),
            (Bracket::Set, "}") => self.close_node(mark, Role::Term, |count| Kind::In(Domain::Listed(count))),
            (Bracket::Bars, "|") => self.close_node(mark, Role::Term, |_| Kind::Abs),
            (Bracket::Condition | Bracket::Then | Bracket::Range | Bracket::Header(..), _) => {
                return Err(self.unclosed(*self.builder.innermost()));
            }
            _ => return Err(Flaw::new(mark, "this `)` closes nothing", "remove it, or add the `(` that it needs")),
        }
        self.moved(Place::AfterOperand, mark);
        Ok(())
    }

    /// Closes a bracket that makes a node of its operands. `kind` is told how many those are.
    pub(super) fn close_node(&mut self, mark: Span, role: Role, kind: impl FnOnce(u32) -> Kind) {
        let open = self.builder.close(role);
        self.builder.add(kind(open.members), open.mark, Span { start: open.start, ..mark });
    }
}
