//! The syntax of the conditions between a constraint's bars.

use super::arithmetic::{self, Item};
use crate::formula::Relation;

pub const DEEPEST: usize = 100;
const SYMBOLS: [&str; 10] = ["<=", ">=", "!=", "==", "<", ">", "=", "≤", "≥", "≠"];

/// `A.price`
#[derive(Clone, Copy)]
pub struct Reference<'a> {
    pub event: &'a str,
    pub attribute: &'a str,
}

pub enum Condition<'a> {
    All(Vec<Condition<'a>>),
    Any(Vec<Condition<'a>>),
    Not(Box<Condition<'a>>),
    /// An attribute, and the text of a value or of another attribute.
    Compare(Reference<'a>, Relation, &'a str),
    /// Two terms, of which one at least is computed.
    Arithmetic([Vec<Item<'a>>; 2], Relation),
    /// `same x` or `different x`
    BetweenEvents(&'a str, Relation),
}

impl<'a> Condition<'a> {
    /// The comparisons in it.
    pub fn leaves(&self) -> Vec<&Condition<'a>> {
        match self {
            Condition::All(parts) | Condition::Any(parts) => parts.iter().flat_map(Condition::leaves).collect(),
            Condition::Not(inner) => inner.leaves(),
            leaf => vec![leaf],
        }
    }

    pub fn conjuncts(self) -> Vec<Condition<'a>> {
        if let Condition::All(parts) = self {
            parts.into_iter().flat_map(Condition::conjuncts).collect()
        } else {
            vec![self]
        }
    }
}

/// Where, and what was expected there.
type Parsed<'a, T> = Result<T, (&'a str, &'static str)>;

/// `known` has the attributes that the model declares or binds.
pub fn parse<'a>(text: &'a str, known: &[&str]) -> Parsed<'a, Condition<'a>> {
    let mut parser = Parser { rest: text, known };
    let condition = parser.any(0)?;
    if parser.rest.trim().is_empty() {
        Ok(condition)
    } else {
        Err((parser.rest.trim_start(), "`and`, `or` or the end"))
    }
}

struct Parser<'a, 'k> {
    rest: &'a str,
    known: &'k [&'k str],
}

/// What follows `word`, if the text starts with it in any case.
fn after<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let (start, rest) = text.trim_start().split_at_checked(word.len())?;
    let is_whole = !word.starts_with(char::is_alphabetic) || rest.is_empty() || rest.starts_with([' ', '\t', '(']);
    (start.eq_ignore_ascii_case(word) && is_whole).then_some(rest)
}

impl<'a> Parser<'a, '_> {
    fn eat(&mut self, word: &str) -> bool {
        after(self.rest, word).map(|rest| self.rest = rest).is_some()
    }

    fn any(&mut self, depth: usize) -> Parsed<'a, Condition<'a>> {
        let mut ways = Vec::new();
        while ways.is_empty() || self.eat("or") {
            let mut parts = vec![self.operand(depth)?];
            while self.eat("and") {
                parts.push(self.operand(depth)?);
            }
            ways.push(Condition::All(parts));
        }
        Ok(if ways.len() == 1 { ways.remove(0) } else { Condition::Any(ways) })
    }

    fn operand(&mut self, depth: usize) -> Parsed<'a, Condition<'a>> {
        if depth > DEEPEST {
            Err((self.rest, "at most 100 levels of nesting"))
        } else if self.eat("not") {
            Ok(Condition::Not(Box::new(self.operand(depth + 1)?)))
        } else if let Some(computed) = self.arithmetic() {
            Ok(computed)
        } else if self.eat("(") {
            let inside = self.any(depth + 1)?;
            if self.eat(")") { Ok(inside) } else { Err((self.rest, "`)`")) }
        } else if self.eat("same") {
            Ok(Condition::BetweenEvents(self.value(&[])?, Relation::Equal))
        } else if self.eat("different") {
            Ok(Condition::BetweenEvents(self.value(&[])?, Relation::Unequal))
        } else {
            self.comparison()
        }
    }

    /// The text up to a closing bracket, one of the `marks`, or one of the `words` after a space.
    fn until(&mut self, marks: &[char], words: &[&str]) -> &'a str {
        let text = self.rest.trim_start();
        let ends = |&(at, c): &(usize, char)| {
            c == ')' || marks.contains(&c) || c == ' ' && words.iter().any(|word| after(&text[at..], word).is_some())
        };
        let (found, rest) = text.split_at(text.char_indices().find(ends).map_or(text.len(), |(at, _)| at));
        self.rest = rest;
        found.trim_end()
    }

    fn value(&mut self, marks: &[char]) -> Parsed<'a, &'a str> {
        let value = self.until(marks, &["and", "or"]);
        if value.is_empty() { Err((value, "a value")) } else { Ok(value.trim_matches(['"', '\''])) }
    }

    /// A comparison that is more than one of an attribute with a value or with another attribute.
    fn arithmetic(&mut self) -> Option<Condition<'a>> {
        let (left, rest) = arithmetic::parse(self.rest, self.known)?;
        let (symbol, value) = SYMBOLS.into_iter().find_map(|symbol| Some((symbol, after(rest, symbol)?)))?;
        let (relation, (right, rest)) = (Relation::for_symbol(symbol)?, arithmetic::parse(value, self.known)?);
        let ends = rest.trim().is_empty() || [")", "and", "or"].iter().any(|word| after(rest, word).is_some());
        // `2024-01-31` and `-5` are values.
        let value = value[..value.len() - rest.len()].trim();
        let is_computed = right.len() > 1
            && (value.contains([' ', '*', '+', '(']) || arithmetic::references(&right).next().is_some());
        let is_plain =
            matches!(left[..], [Item::Attribute(_)]) && !self.rest.trim_start().starts_with('(') && !is_computed;
        (ends && !is_plain).then(|| {
            self.rest = rest;
            Condition::Arithmetic([left, right], relation)
        })
    }

    fn comparison(&mut self) -> Parsed<'a, Condition<'a>> {
        let name = self.until(&['<', '>', '=', '!', '≤', '≥', '≠'], &["is", "in", "not", "and", "or"]);
        let (event, attribute) = name
            .split_once('.')
            .filter(|(_, attribute)| !attribute.is_empty())
            .ok_or((name, "an attribute such as `A.price`"))?;
        let holds_sign = attribute.contains(['*', '+', '^', '%'])
            || [" - ", " / ", " mod ", " div "].iter().any(|sign| attribute.contains(sign));
        if holds_sign && !self.known.contains(&attribute) {
            return Err((name, "numbers and attributes with `+`, `-`, `*` or `/`, and then a comparison,"));
        }
        let reference = Reference { event, attribute };
        if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| self.eat(symbol)) {
            return Ok(Condition::Compare(
                reference,
                Relation::for_symbol(symbol).unwrap_or(Relation::Equal),
                self.value(&[])?,
            ));
        }
        let (has_is, is_negated) = (self.eat("is"), self.eat("not"));
        let relation = if is_negated { Relation::Unequal } else { Relation::Equal };
        if after(self.rest, "in").and_then(|rest| after(rest, "(")).map(|rest| self.rest = rest).is_some() {
            let mut members = Vec::new();
            while members.is_empty() || self.eat(",") {
                members.push(Condition::Compare(
                    reference,
                    relation,
                    Some(self.until(&[','], &[])).filter(|value| !value.is_empty()).ok_or((self.rest, "a value"))?,
                ));
            }
            return if !self.eat(")") {
                Err((self.rest, "`)`"))
            } else if is_negated {
                Ok(Condition::All(members))
            } else {
                Ok(Condition::Any(members))
            };
        }
        if has_is {
            Ok(Condition::Compare(reference, relation, self.value(&[])?))
        } else {
            Err((self.rest, "a comparison, `is` or `in (…)`"))
        }
    }
}
