//! Reads the tokens of the pest grammar in a dialect, and says what is wrong where they do not fit.

mod declarations;
mod expressions;
mod foreign;
mod intervals;
mod keywords;
mod statements;
mod symbols;
mod words;

use super::builder::{Builder, Grip};
use super::dialect::{Dialect, Meaning};
use super::lexer::{Lexer, Rule, Token};
use super::names::Outside;
use super::surprises::Surprise;
use super::tree::Tree;
use super::{Flaw, Span};
use crate::budget::{Budget, Reason};

/// The grip of an `else` or a quantifier, which reaches as far as it can.
const LOOSEST: Grip = 0;
/// That of all operators on formulas, which the dialect orders among themselves.
const LOGIC: Grip = 1;
const COMPARISON: Grip = 2;
const SUM: Grip = 3;
const PRODUCT: Grip = 4;
const MINUS: Grip = 5;
const POWER: Grip = 6;

/// The tree of `part` of the text. Its errors are in the tree.
pub fn parse(
    text: &str,
    part: Span,
    dialect: &'static Dialect,
    outside: Outside,
    budget: &Budget,
) -> Result<Tree, Reason> {
    let mut parser = Parser::new(text, part, dialect, outside, budget);
    parser.statements()?;
    // In `let soon(p) = F p & x < T; let T = 3;`, the `T` turns out to be no operator.
    let is_like_operator = |name: &&str| parser.is_like_operator(name);
    let foreseen: Vec<&str> = parser.builder.names.late.iter().copied().filter(is_like_operator).collect();
    if !foreseen.is_empty() {
        parser = Parser::new(text, part, dialect, outside, budget);
        parser.builder.names.foreseen.extend(foreseen);
        parser.statements()?;
    }
    Ok(parser.builder.tree)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// Before a requirement or a declaration.
    Start,
    BeforeOperand,
    AfterOperand,
}

struct Parser<'a> {
    text: &'a str,
    dialect: &'static Dialect,
    lexer: Lexer<'a>,
    builder: Builder<'a>,
    place: Place,
    /// The latest token.
    previous: Span,
    /// Whether this is within `[…]`, where no word is an operator that can be a name.
    is_in_square: bool,
    /// The names that the statement at hand declares.
    declared: Vec<Span>,
    budget: &'a Budget,
    tokens_read: usize,
    stopped: Option<Reason>,
}

type Fallible<T = ()> = Result<T, Flaw>;

fn is_name(token: &Token) -> bool {
    matches!(token.rule, Rule::word | Rule::quoted | Rule::escaped)
}

fn has_colon(token: &Token) -> bool {
    matches!(token.suffix, Some((Rule::label, _)))
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, part: Span, dialect: &'static Dialect, outside: Outside<'a>, budget: &'a Budget) -> Self {
        Parser {
            text,
            dialect,
            lexer: Lexer::within(text, part, dialect.tokens),
            builder: Builder::new(text, dialect, outside),
            place: Place::Start,
            previous: part.before(),
            is_in_square: false,
            declared: Vec::new(),
            budget,
            tokens_read: 0,
            stopped: None,
        }
    }

    /// The next token that is no comment. When the budget runs out, the text ends.
    #[inline]
    fn next_token(&mut self) -> Fallible<Option<Token>> {
        loop {
            self.tokens_read += 1;
            self.stopped = self.stopped.or_else(|| self.budget.check_at(self.tokens_read).err());
            if self.stopped.is_some() {
                return Ok(None);
            }
            match self.lexer.next_token()? {
                Some(Token { rule: Rule::comment, span, .. }) => {
                    self.builder.tree.surprises.note_comment(span, self.text)
                }
                token => return Ok(token),
            }
        }
    }

    /// Takes the next token of the statement. At its end there is its `;`, or an empty one, again and again.
    fn take(&mut self) -> Fallible<Token> {
        let token = match self.next_token()? {
            Some(token) if token.rule == Rule::separator => {
                self.lexer.put_back(token);
                token
            }
            Some(token) => token,
            None => Token { rule: Rule::separator, span: self.previous.after(), suffix: None },
        };
        self.previous = token.whole();
        Ok(token)
    }

    /// The text of the token that follows after `skipped` others.
    fn ahead(&mut self, skipped: usize) -> &'a str {
        self.lexer.peek(skipped).map_or("", |token| token.span.of(self.text))
    }

    fn starts_operand(&self, token: Token) -> bool {
        match token.rule {
            Rule::opening => true,
            Rule::closing | Rule::separator => false,
            rule => match self.dialect.meaning(token.span.of(self.text)) {
                Some(meaning) => !matches!(meaning, Meaning::Infix(_)),
                None => rule != Rule::symbol,
            },
        }
    }

    fn is_operand_ahead(&mut self) -> bool {
        self.lexer.peek(0).is_some_and(|next| self.starts_operand(next))
    }

    /// Whether the word is one or more operators, unless it is declared.
    fn is_like_operator(&self, word: &str) -> bool {
        matches!(self.dialect.meaning(word), Some(Meaning::Prefix(_) | Meaning::Infix(_)))
            || super::words::glued_operators(word, self.dialect) > 0
    }

    fn knows(&self, name: &str) -> bool {
        self.builder.names.knows(name) || self.is_in_square && self.is_like_operator(name)
    }

    /// The span less its first and last character.
    fn inside(&self, span: Span) -> Span {
        let mut widths = span.of(self.text).chars().map(|c| c.len_utf8() as u32);
        Span { start: span.start + widths.next().unwrap_or(0), end: span.end - widths.next_back().unwrap_or(0) }
    }

    /// A word or quoted text, without the quotes and any colon.
    fn name_in(&self, token: Token) -> Span {
        if token.rule == Rule::word {
            Span::of_part(self.text, token.whole().of(self.text).trim_end_matches([':', '=', ' ']))
        } else {
            self.inside(token.span)
        }
    }

    #[inline]
    fn moved(&mut self, place: Place, span: Span) {
        (self.place, self.previous) = (place, span);
    }

    fn note(&mut self, surprise: Surprise, span: Span) {
        self.builder.tree.surprises.note(surprise, span);
    }
}
