//! The `[…]` after an operator or an array. The grammar gives it as one token, whose parts are parsed here.

use super::{Fallible, Parser, Place};
use crate::formula::{Binary, Unary};
use crate::syntax::builder::Role;
use crate::syntax::dialect::FOREIGN;
use crate::syntax::lexer::{Lexer, Rule};
use crate::syntax::surprises::Surprise;
use crate::syntax::tree::{End, Interval, Kind, Shape};
use crate::syntax::{Flaw, Span, mistakes};

/// The two ends of `1..3`, `1:3` or `1,3`.
fn split_range(text: &str) -> Option<(&str, &str)> {
    // A search for a string is slow to set up, and these texts are short and many.
    match text.as_bytes().windows(2).position(|pair| pair == b"..") {
        Some(dots) => Some((&text[..dots], &text[dots + 2..])),
        None => text.split_once(':').or_else(|| text.split_once(',')),
    }
}

impl<'a> Parser<'a> {
    /// What stands between the square brackets.
    pub(super) fn square_content(&self, square: Span) -> Span {
        Span::of_part(self.text, square.of(self.text).trim().trim_matches(['[', ']']).trim())
    }

    /// Lets `read` take all of a piece of a `[…]`. No piece holds another `[…]`, so this does not nest.
    pub(super) fn within<T>(&mut self, piece: Span, read: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        let (dialect, place, previous) = (self.dialect, self.place, self.previous);
        let outer = std::mem::replace(&mut self.lexer, Lexer::within(self.text, piece, Rule::tokens));
        // In Spot's formulas `+` is `|`, but not in its bounds.
        self.dialect = if dialect.is_own { dialect } else { &FOREIGN };
        self.is_in_square = true;
        self.moved(Place::Start, piece.before());
        let result = read(self).and_then(|value| match self.next_token()? {
            Some(extra) => Err(Flaw::of(extra.span, mistakes::unexpected(extra.span.of(self.text)))),
            None => Ok(value),
        });
        (self.lexer, self.dialect, self.is_in_square) = (outer, dialect, false);
        self.moved(place, previous);
        result
    }

    pub(super) fn bounded_prefix(&mut self, op: Unary, mark: Span, square: Span) -> Fallible<Kind> {
        if op == Unary::Next && self.square_content(square).of(self.text) == "!" {
            return Ok(Kind::Prefix(Unary::Next));
        }
        let interval @ Interval { shape, is_strong } = self.interval(mark, square)?;
        let is_single = matches!(shape, Shape::Single(_));
        let fits = match op {
            Unary::Not => false,
            Unary::Next => is_single,
            Unary::WeakNext | Unary::Previous | Unary::WeakPrevious => is_single && !is_strong,
            Unary::Eventually => true,
            Unary::Always => !is_strong || !matches!(shape, Shape::From(_) | Shape::Above(_)),
            Unary::Once | Unary::Historically => !is_strong,
        };
        if !fits {
            return Err(Flaw::of(mark.to(square), mistakes::misplaced_bounds()));
        }
        if is_single && op == op.over_a_range() {
            self.note(Surprise::SingleBound, mark.to(square));
        }
        Ok(Kind::BoundedPrefix(op, self.builder.add_interval(interval)))
    }

    pub(super) fn bounded_infix(&mut self, op: Binary, mark: Span, square: Span) -> Fallible<Kind> {
        let interval = self.interval(mark, square)?;
        let is_derived = matches!(op, Binary::WeakUntil | Binary::StrongRelease);
        if interval.is_strong || op.tense().is_none() || is_derived && !self.dialect.is_own {
            return Err(Flaw::of(mark.to(square), mistakes::misplaced_bounds()));
        }
        if matches!(interval.shape, Shape::Single(_)) {
            self.note(Surprise::SingleBound, mark.to(square));
        }
        Ok(Kind::BoundedInfix(op, self.builder.add_interval(interval)))
    }

    fn interval(&mut self, mark: Span, square: Span) -> Fallible<Interval> {
        let inside = self.square_content(square).of(self.text);
        let (inside, is_strong) = inside.strip_suffix('!').map_or((inside, false), |rest| (rest, true));
        let after = |signs: &[&str]| signs.iter().find_map(|sign| inside.strip_prefix(sign));
        let mut end = |piece| self.end(piece, mark.to(square));
        let shape = if let Some((first, last)) = split_range(inside) {
            let is_open = ["", "$", "inf", "∞"].contains(&last.trim());
            if is_open { Shape::From(end(first)?) } else { Shape::Between(end(first)?, end(last)?) }
        } else if let Some(last) = after(&["<=", "≤"]) {
            Shape::Between(End::Steps(0), end(last)?)
        } else if let Some(first) = after(&[">=", "≥"]) {
            Shape::From(end(first)?)
        } else if let Some(only) = after(&["="]) {
            Shape::Exactly(end(only)?)
        } else if let Some(beyond) = after(&["<"]) {
            Shape::Below(end(beyond)?)
        } else if let Some(before) = after(&[">"]) {
            Shape::Above(end(before)?)
        } else {
            Shape::Single(end(inside)?)
        };
        Ok(Interval { shape, is_strong })
    }

    fn end(&mut self, piece: &'a str, operator: Span) -> Fallible<End> {
        let piece = piece.trim();
        if !piece.is_empty() && piece.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(End::Steps(piece.parse().unwrap_or(u64::MAX)));
        }
        let span = Span::of_part(self.text, piece);
        match self.within(span, |parser| parser.expression(Role::Either)) {
            Ok(_) => Ok(End::Computed(span)),
            Err(_) => Err(Flaw::of(operator, mistakes::no_steps(piece, piece))),
        }
    }
}
