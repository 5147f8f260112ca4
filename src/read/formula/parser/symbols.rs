//! Brackets, and the symbols of terms.

use super::{Fallible, Parser, Place};
use crate::formula::{Operation, Relation, Unary};
use crate::read::formula::precedence::{Bracket, Pending};
use crate::syntax::Span;
use crate::syntax::dialect::Meaning;
use crate::syntax::mistakes;

pub fn marks(bracket: Bracket) -> [&'static str; 2] {
    match bracket {
        Bracket::Round | Bracket::Call(_) | Bracket::Arguments => ["(", ")"],
        Bracket::Condition => ["if", "then"],
        Bracket::Then => ["if", "else"],
        Bracket::Range => ["in", ".."],
        Bracket::Set => ["{", "}"],
        Bracket::Bars => ["|", "|"],
        Bracket::Case => ["case", "esac"],
    }
}

impl Parser<'_> {
    pub(super) fn symbol(&mut self, span: Span) -> Fallible {
        let (symbol, follows_operand) = (span.of(self.text), self.place == Place::AfterOperand);
        if self.dialect.has_bars
            && symbol.starts_with('|')
            && (!follows_operand || self.stacks.innermost_bracket() == Some(Bracket::Bars))
        {
            let (bar, rest) = (Span { end: span.start + 1, ..span }, Span { start: span.start + 1, ..span });
            if follows_operand { self.close(bar) } else { self.open(Bracket::Bars, bar) }?;
            // In `|x|||y|`, the bars of `||` may belong to different tokens.
            return match (rest.of(self.text), self.text[span.end as usize..].starts_with('|')) {
                ("", _) => Ok(()),
                (_, true) if self.stacks.innermost_bracket() != Some(Bracket::Bars) => {
                    Err(self.error(rest, "these bars are ambiguous", "put spaces around `||`"))
                }
                _ => self.symbol(rest),
            };
        }
        if symbol == "^" && self.is_meant_as_power(span) {
            let hint = "write `x * x` for a square, or `xor` between two formulas";
            return Err(self.error(span, "`^` is exclusive or, and there are no powers", hint));
        }
        match self.dialect.meaning(symbol) {
            Some(Meaning::Infix(op)) => return self.infix(op, None, span, span),
            Some(Meaning::Prefix(Unary::Not)) => return self.prefix(Pending::Prefix(Unary::Not, None), span),
            Some(_) => return self.word_part(span, None),
            None => {}
        }
        let op = match (symbol, Relation::for_symbol(symbol), Operation::for_symbol(symbol)) {
            ("-" | "−", ..) if !follows_operand => return self.prefix(Pending::Minus, span),
            (_, Some(relation), _) => Pending::Compare(relation),
            (.., Some(operation)) => Pending::Arithmetic(operation),
            ("}", ..) if self.stacks.innermost_bracket() == Some(Bracket::Set) => return self.close(span),
            (",", ..)
                if matches!(
                    self.stacks.innermost_bracket(),
                    Some(Bracket::Call(_) | Bracket::Set | Bracket::Arguments)
                ) =>
            {
                return self.separate(span);
            }
            ("..", ..) if self.stacks.innermost_bracket() == Some(Bracket::Range) => return self.go_on(span),
            _ => return Err(mistakes::unexpected(symbol).at(self.text, span.start as usize).into()),
        };
        self.term_infix(op, span)
    }

    /// Ends one of the operands in a bracket.
    pub(super) fn separate(&mut self, mark: Span) -> Fallible {
        self.expect_operand_before(mark)?;
        self.stacks.reduce_to_bracket()?;
        self.moved(Place::BeforeOperand, mark)
    }

    pub(super) fn term_infix(&mut self, op: Pending, span: Span) -> Fallible {
        self.expect_operand_before(span)?;
        self.stacks.push_term_infix(op, span)?;
        self.moved(Place::BeforeOperand, span)
    }

    /// `y = x^2` would otherwise be `(y = x) xor "2"`.
    pub(super) fn is_meant_as_power(&mut self, caret: Span) -> bool {
        let has_number = self.ahead(0).starts_with(|c: char| c.is_ascii_digit());
        if self.stacks.is_within_comparison() {
            return has_number || self.previous.end == caret.start;
        }
        let after = self.ahead(1);
        let goes_on = Relation::for_symbol(after).is_some() || Operation::for_symbol(after).is_some();
        has_number && goes_on && self.dialect.meaning(after).is_none() && !self.dialect.has_spot_marks
    }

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

    fn open(&mut self, bracket: Bracket, span: Span) -> Fallible {
        self.expect_no_operand_before(span)?;
        self.stacks.open(bracket, span)?;
        self.moved(Place::BeforeOperand, span)
    }

    fn close(&mut self, span: Span) -> Fallible {
        self.expect_operand_before(span)?;
        match self.stacks.reduce_to_bracket()? {
            Some((Bracket::Condition | Bracket::Then | Bracket::Range, _)) => return self.complete(span),
            Some((Bracket::Arguments, name)) => {
                let arguments =
                    self.stacks.take_arguments().into_iter().map(|given| (given.value.into_owned(), given.text));
                let value = self.instantiate(name, arguments.collect())?;
                self.stacks.push_operand(value, name.to(span));
            }
            Some((bracket, _)) if marks(bracket)[1] == span.of(self.text) => self.stacks.close(span)?,
            _ => return Err(self.error(span, "this `)` closes nothing", "remove it, or add the `(` that it needs")),
        }
        self.moved(Place::AfterOperand, span)
    }
}
