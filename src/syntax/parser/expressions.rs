//! A formula or a term: operands and operators in turn, up to the end of the statement.

use super::{COMPARISON, Fallible, LOGIC, LOOSEST, Parser, Place};
use crate::diagnostic::shorten;
use crate::formula::Binary;
use crate::syntax::builder::{Bracket, Grip, Open, Pending, Role};
use crate::syntax::dialect::BLACK;
use crate::syntax::lexer::{Rule, Token};
use crate::syntax::surprises::Surprise;
use crate::syntax::tree::{Expression, Kind, Quotes};
use crate::syntax::{Flaw, Span, mistakes};

impl Parser<'_> {
    pub(super) fn expression(&mut self, role: Role) -> Fallible<Expression> {
        self.read_within(Bracket::Whole)?;
        Ok(self.builder.close_expression(role))
    }

    /// Opens a bracket that has no marks, and reads up to where it ends.
    pub(super) fn read_within(&mut self, bracket: Bracket) -> Fallible {
        self.builder.open(bracket, self.previous, self.previous.end);
        let end = loop {
            match self.next_token()? {
                Some(token) if self.ends_statement(token) => {
                    self.lexer.put_back(token);
                    break token.span;
                }
                Some(token) => self.token(token)?,
                None => break self.previous.after(),
            }
        };
        self.expect_operand_before(end)?;
        match *self.builder.innermost() {
            open if open.bracket == bracket => Ok(()),
            open => Err(self.unclosed(open)),
        }
    }

    #[inline]
    fn ends_statement(&self, token: Token) -> bool {
        let follows_operand = self.place == Place::AfterOperand;
        if token.rule == Rule::separator {
            return !(follows_operand && self.bracket() == Bracket::Case);
        }
        self.starts_specification(token)
            || self.dialect.splits_lines
                && follows_operand
                && self.text[self.previous.end as usize..token.span.start as usize].contains('\n')
                && self.starts_operand(token)
                && self.bracket() == Bracket::Whole
    }

    #[inline]
    pub(super) fn token(&mut self, token @ Token { rule, span, suffix }: Token) -> Fallible {
        if self.dialect.is_smv && self.smv_token(token)? || self.dialect.has_west_forms && self.west_token(token)? {
            return Ok(());
        }
        match (rule, suffix) {
            // In `forall i in 1..N-1: p`, the grammar takes `N-1:` for the name of a requirement.
            (_, Some((Rule::label, rest))) if matches!(self.bracket(), Bracket::Header(..)) => {
                self.lexer.put_back_text(rest);
                self.token(Token { suffix: None, ..token })
            }
            (_, Some((Rule::label, _))) => Err(Flaw::new(
                token.whole(),
                "a name can only begin a requirement",
                "end the requirement before it with `;`",
            )),
            (Rule::opening | Rule::closing, _) => self.brackets(span),
            (Rule::word, None) if self.keyword(span)? => Ok(()),
            (Rule::word, _) => self.word(span, suffix.map(|(_, bounds)| bounds)),
            (Rule::quoted | Rule::escaped | Rule::braced, _) => self.quoted(rule, span),
            _ => self.symbol(span),
        }
    }

    fn quoted(&mut self, rule: Rule, span: Span) -> Fallible {
        let name = self.inside(span);
        if name.of(self.text).is_empty() {
            return Err(Flaw::new(span, "this atom has no name", "write one between the quotes"));
        }
        let quotes = if rule == Rule::quoted { Quotes::Plain } else { Quotes::Escaping };
        self.leaf(Kind::Name(quotes), name, span)
    }

    #[inline]
    pub(super) fn bracket(&self) -> Bracket {
        self.builder.innermost().bracket
    }

    pub(super) fn is_within_comparison(&self) -> bool {
        self.builder.top().is_some_and(|top| top.grip >= COMPARISON)
    }

    #[inline]
    pub(super) fn leaf(&mut self, kind: Kind, mark: Span, text: Span) -> Fallible {
        self.expect_no_operand_before(text)?;
        self.builder.add(kind, mark, text);
        self.moved(Place::AfterOperand, text);
        Ok(())
    }

    #[inline]
    pub(super) fn prefix(&mut self, kind: Kind, mark: Span, grip: Grip) -> Fallible {
        self.expect_no_operand_before(mark)?;
        self.builder.push(Pending::prefix(kind, mark, grip));
        self.moved(Place::BeforeOperand, mark);
        Ok(())
    }

    pub(super) fn term_infix(&mut self, kind: Kind, mark: Span, grip: Grip) -> Fallible {
        let left = self.left_term(mark, grip)?;
        self.builder.push(Pending::infix(left, kind, mark, grip));
        self.moved(Place::BeforeOperand, mark);
        Ok(())
    }

    /// Completes the left operand of an operator on terms, and gives its text.
    pub(super) fn left_term(&mut self, mark: Span, grip: Grip) -> Fallible<Span> {
        self.expect_operand_before(mark)?;
        self.builder.reduce_from(grip);
        Ok(self.builder.end_operand(Role::Term))
    }

    /// An operator between formulas, with the `[…]` after it.
    #[inline]
    pub(super) fn infix(&mut self, op: Binary, mark: Span, square: Option<Span>) -> Fallible {
        self.expect_operand_before(mark)?;
        let captures = self.reduce_before(op, mark);
        let left = self.builder.end_operand(Role::Formula);
        let (kind, mark) = match square {
            Some(square) => (self.bounded_infix(op, mark, square)?, mark.to(square)),
            None => (Kind::Infix(op), mark),
        };
        self.builder.push(Pending { captures, ..Pending::infix(left, kind, mark, LOGIC) });
        self.moved(Place::BeforeOperand, mark);
        Ok(())
    }

    /// Applies the operators that bind tighter than `op`, and says whether it [captures](Pending::captures).
    #[inline]
    fn reduce_before(&mut self, op: Binary, mark: Span) -> bool {
        let (mut follows_tighter, mut captures) = (false, false);
        while let Some(&top) = self.builder.top() {
            if let Kind::Infix(earlier) | Kind::BoundedInfix(earlier, _) = top.kind {
                let groups_left = self.dialect.groups_left(earlier, op);
                if self.dialect.minds(Surprise::UnlikeBlack) && groups_left != BLACK.groups_left(earlier, op) {
                    self.note(Surprise::UnlikeBlack, mark);
                }
                if !groups_left {
                    break;
                }
                if follows_tighter || top.captures {
                    captures = earlier == op && matches!(op, Binary::And | Binary::Or);
                    if !captures && self.dialect.minds(Surprise::BlackQuirk) {
                        self.note(Surprise::BlackQuirk, mark);
                    }
                }
                follows_tighter = true;
            } else if top.grip == LOOSEST {
                break;
            }
            self.builder.reduce();
        }
        captures
    }

    /// Opens a bracket where an operand may start.
    #[inline]
    pub(super) fn open(&mut self, bracket: Bracket, mark: Span) -> Fallible {
        self.expect_no_operand_before(mark)?;
        self.builder.open(bracket, mark, mark.start);
        self.moved(Place::BeforeOperand, mark);
        Ok(())
    }

    /// Ends one of the operands in a bracket.
    pub(super) fn separate(&mut self, mark: Span, role: Role) -> Fallible {
        self.expect_operand_before(mark)?;
        self.builder.separate(role);
        self.moved(Place::BeforeOperand, mark);
        Ok(())
    }

    #[cold]
    pub(super) fn unclosed(&self, Open { bracket, mark, .. }: Open) -> Flaw {
        let never_closed = |open, close| {
            Flaw::new(mark, format!("this `{open}` is never closed"), format!("add the missing `{close}`"))
        };
        let lacking =
            |open, next| Flaw::new(mark, format!("this `{open}` has no `{next}`"), format!("add the missing `{next}`"));
        let flaw = match bracket {
            Bracket::Set => never_closed("{", "}"),
            Bracket::Bars => never_closed("|", "|"),
            Bracket::Case => never_closed("case", "esac"),
            Bracket::Condition => lacking("if", "then"),
            Bracket::Then => lacking("if", "else"),
            Bracket::Range => lacking("in", ".."),
            Bracket::Header(..) => {
                let hint = format!("write `{} i in 1..4: …`", mark.of(self.text));
                Flaw::new(mark, "expected `:` after the range", hint)
            }
            Bracket::Round | Bracket::Call | Bracket::Arguments => never_closed("(", ")"),
            Bracket::Whole | Bracket::Values => unreachable!("their text closes them"),
        };
        flaw.spanning(self.previous)
    }

    #[inline]
    pub(super) fn expect_operand_before(&self, span: Span) -> Fallible {
        if self.place == Place::AfterOperand { Ok(()) } else { Err(self.missing_operand(span)) }
    }

    #[cold]
    pub(super) fn missing_operand(&self, span: Span) -> Flaw {
        let (previous, found) = (shorten(self.previous.of(self.text)), span.of(self.text));
        let message = match self.place {
            Place::Start => format!("expected a formula before `{found}`"),
            _ => format!("expected a formula after `{previous}`"),
        };
        let is_word = |text: &&str| !text.is_empty() && text.chars().all(char::is_alphabetic);
        let hint = match [found, &previous].into_iter().find(is_word) {
            Some(word) => format!("`{word}` is an operator: give it its operand, or write `\"{word}\"` for an atom"),
            None => "add the missing formula".into(),
        };
        Flaw::new(span, message, hint)
    }

    #[inline]
    pub(super) fn expect_no_operand_before(&self, span: Span) -> Fallible {
        if self.place == Place::AfterOperand { Err(self.missing_operator(span)) } else { Ok(()) }
    }

    #[cold]
    fn missing_operator(&self, span: Span) -> Flaw {
        let (previous, found) = (self.previous.of(self.text), span.of(self.text));
        let unit =
            if self.dialect.is_own { mistakes::unknown_unit(self.previous.to(span).of(self.text)) } else { None };
        if unit.is_none() && matches!(self.bracket(), Bracket::Header(..)) {
            return self.unclosed(*self.builder.innermost());
        }
        let between = &self.text[self.previous.end as usize..span.start as usize];
        let hint = unit.unwrap_or_else(|| mistakes::missing_operator(previous, between, found));
        Flaw::new(span, format!("expected an operator before `{}`", shorten(found)), hint)
    }
}
