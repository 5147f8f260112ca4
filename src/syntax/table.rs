//! Parses the expressions of a language that a table of operators describes, as RTAMT's and Lustre's.

use super::builder::{Bracket, Builder, Grip, Pending, Role};
use super::dialect::Dialect;
use super::tree::{Expression, Kind, Quotes};
use super::{Flaw, Span};
use crate::diagnostic::{Diagnostic, shorten};

pub struct Table {
    pub prefix: fn(&str) -> Option<(Kind, Grip)>,
    pub infix: fn(&str) -> Option<Infix>,
    /// Constants, numbers and names.
    pub leaf: fn(&str) -> Option<Kind>,
    /// Reads what follows an operator before its operand, and gives the operator with that.
    pub after_operator: fn(&mut Parser, Pending) -> Result<Pending, Flaw>,
    pub has_if: bool,
}

/// It groups left if its grip on the right is the greater.
pub struct Infix {
    pub kind: Kind,
    pub left: Grip,
    pub right: Grip,
}

pub struct Parser<'a> {
    pub builder: Builder<'a>,
    pub text: &'a str,
    /// The next one last.
    pub tokens: Vec<Span>,
    pub warnings: Vec<Flaw>,
    /// Whether the ends of an interval are being read. They have no intervals of their own, so nothing recurses deeply.
    pub is_in_interval: bool,
    table: &'static Table,
}

/// What comes after a token.
#[derive(PartialEq, Eq)]
enum Next {
    Operand,
    Operator,
    End,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, mut tokens: Vec<Span>, table: &'static Table, dialect: &'static Dialect) -> Self {
        tokens.reverse();
        Self {
            builder: Builder::new(text, dialect, &|_| None),
            text,
            tokens,
            warnings: Vec::new(),
            is_in_interval: false,
            table,
        }
    }

    /// The token that follows after `skipped` others. At the end of the text there are empty ones.
    pub fn peek(&self, skipped: usize) -> Span {
        self.tokens.iter().rev().nth(skipped).copied().unwrap_or(Span::new(self.text.len(), self.text.len()))
    }

    pub fn ahead(&self, skipped: usize) -> &'a str {
        self.peek(skipped).of(self.text)
    }

    pub fn take(&mut self) -> Span {
        let token = self.peek(0);
        self.tokens.pop();
        token
    }

    /// Takes the next token, if it is one of these.
    pub fn eat(&mut self, wanted: &[&str]) -> bool {
        let is_next = wanted.contains(&self.ahead(0));
        if is_next {
            self.take();
        }
        is_next
    }

    pub fn expect(&mut self, wanted: &[&str]) -> Result<(), Flaw> {
        if self.eat(wanted) { Ok(()) } else { Err(self.expected(wanted[0])) }
    }

    fn expected(&self, wanted: &str) -> Flaw {
        Flaw::of(self.peek(0), Diagnostic::new(format!("expected `{wanted}`")))
    }

    /// Reads up to the first token that cannot continue the expression.
    pub fn expression(&mut self) -> Result<Expression, Flaw> {
        let first = self.peek(0);
        self.builder.open(Bracket::Whole, first, first.start);
        let mut next = Next::Operand;
        while next != Next::End {
            next = if next == Next::Operand { self.operand()? } else { self.operator()? };
        }
        Ok(self.builder.close_expression(Role::Either))
    }

    fn operand(&mut self) -> Result<Next, Flaw> {
        let (token, written) = (self.peek(0), self.ahead(0));
        if let Some((kind, grip)) = (self.table.prefix)(written) {
            self.take();
            return self.push(Pending::prefix(kind, token, grip));
        } else if written == "(" || written == "if" && self.table.has_if {
            self.take();
            self.builder.open(if written == "(" { Bracket::Round } else { Bracket::Condition }, token, token.start);
            return Ok(Next::Operand);
        }
        let Some(kind) = (self.table.leaf)(written) else {
            let message = match written {
                "" => "the formula ends too soon".into(),
                _ => format!("expected an expression before `{}`", shorten(written)),
            };
            return Err(Flaw::of(token, Diagnostic::new(message)));
        };
        self.take();
        self.builder.add(kind, token, token);
        if kind == Kind::Name(Quotes::None) && self.eat(&["("]) {
            self.builder.open(Bracket::Call, token, token.start);
            return Ok(Next::Operand);
        }
        Ok(Next::Operator)
    }

    fn operator(&mut self) -> Result<Next, Flaw> {
        let (token, written) = (self.peek(0), self.ahead(0));
        if let Some(Infix { kind, left, right }) = (self.table.infix)(written) {
            self.take();
            self.builder.reduce_from(left + 1);
            let operand = self.builder.end_operand(Role::Either);
            return self.push(Pending::infix(operand, kind, token, right));
        }
        let next = match (self.builder.innermost().bracket, written) {
            (Bracket::Round, ")") => {
                self.builder.close_group(token);
                Next::Operator
            }
            (Bracket::Call, ",") => {
                self.builder.separate(Role::Either);
                Next::Operand
            }
            (Bracket::Call, ")") => {
                let call = self.builder.close(Role::Either);
                self.builder.add(Kind::Call(call.members), call.mark, call.mark.to(token));
                Next::Operator
            }
            (Bracket::Condition, "then") => {
                let keyword = self.builder.close(Role::Either).mark;
                self.builder.open(Bracket::Then, keyword, keyword.start);
                Next::Operand
            }
            (Bracket::Then, "else") => {
                let keyword = self.builder.close(Role::Either).mark;
                self.builder.push(Pending::prefix(Kind::If, keyword, 0));
                Next::Operand
            }
            (Bracket::Whole, _) => return Ok(Next::End),
            (Bracket::Condition, _) => return Err(self.expected("then")),
            (Bracket::Then, _) => return Err(self.expected("else")),
            _ => return Err(self.expected(")")),
        };
        self.take();
        Ok(next)
    }

    fn push(&mut self, operator: Pending) -> Result<Next, Flaw> {
        let operator = (self.table.after_operator)(self, operator)?;
        self.builder.push(operator);
        Ok(Next::Operand)
    }
}
