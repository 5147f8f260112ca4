//! What an expression stands for.

use std::borrow::Cow;

use crate::formula::{BadNumber, NodeId, Rational};
use crate::specification::{Cases, Epoch};

/// Part of a formula.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value<'a> {
    Formula(NodeId),
    Term(Cases),
    /// What it is depends on what is done with it: in `mode = on`, a value of `mode` comes before any other `on`.
    Name(Name<'a>),
    /// The branches of an `if` that have yet to show whether they are atoms or values, each with its condition.
    Choice(Vec<(NodeId, Value<'static>)>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Name<'a> {
    pub text: Cow<'a, str>,
    /// Then it is no number.
    pub is_quoted: bool,
    /// Whether a quantifier gave it as a value of an enumeration. To `=` it is that then, even if it is a variable too.
    pub is_index: bool,
    /// Which definitions it sees.
    pub written: Epoch,
}

impl<'a> Value<'a> {
    /// A name that no user wrote, or that can be no number.
    pub fn quoted(text: impl Into<Cow<'a, str>>) -> Self {
        Value::Name(Name { text: text.into(), is_quoted: true, is_index: false, written: Epoch::LATEST })
    }

    pub fn name(&self) -> Option<&str> {
        if let Value::Name(name) = self { Some(&name.text) } else { None }
    }

    pub fn into_owned(self) -> Value<'static> {
        match self {
            Value::Formula(node) => Value::Formula(node),
            Value::Term(term) => Value::Term(term),
            Value::Choice(branches) => Value::Choice(branches),
            Value::Name(Name { text, is_quoted, is_index, written }) => {
                Value::Name(Name { text: text.into_owned().into(), is_quoted, is_index, written })
            }
        }
    }
}

/// A number, in which `_` may stand between digits.
pub fn parse_number(text: &str) -> Result<Rational, BadNumber> {
    let is_between_digits = |(at, _): (usize, &str)| {
        text[..at].ends_with(|c: char| c.is_ascii_digit()) && text[at + 1..].starts_with(|c: char| c.is_ascii_digit())
    };
    if text.contains('_') && text.match_indices('_').all(is_between_digits) {
        crate::formula::parse_number(&text.replace('_', ""))
    } else {
        crate::formula::parse_number(text)
    }
}
