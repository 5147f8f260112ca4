//! Sums and products of attributes, in a condition.

use super::conditions::{DEEPEST, Reference};
use crate::formula::{Operation, Rational, parse_number};

/// A part of a term. Each comes after its operands.
pub enum Item<'a> {
    Number(Rational),
    Attribute(Reference<'a>),
    Negation,
    Operation(Operation),
}

pub fn references<'i, 'a>(items: &'i [Item<'a>]) -> impl Iterator<Item = Reference<'a>> + 'i {
    items.iter().filter_map(|item| if let Item::Attribute(reference) = item { Some(*reference) } else { None })
}

/// The term that the text starts with, and the rest. A name in `known` is one attribute, whatever signs it holds.
pub fn parse<'a>(text: &'a str, known: &[&str]) -> Option<(Vec<Item<'a>>, &'a str)> {
    let mut parser = Parser { rest: text, known, items: Vec::new() };
    parser.sum(0)?;
    Some((parser.items, parser.rest))
}

struct Parser<'a, 'k> {
    rest: &'a str,
    known: &'k [&'k str],
    items: Vec<Item<'a>>,
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | ':' | '.')
}

impl Parser<'_, '_> {
    fn eat(&mut self, signs: &[&'static str]) -> Option<&'static str> {
        let text = self.rest.trim_start();
        signs.iter().copied().find(|sign| text.starts_with(sign)).inspect(|sign| self.rest = &text[sign.len()..])
    }

    fn chain(&mut self, signs: &[&'static str], mut operand: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        operand(self)?;
        while let Some(sign) = self.eat(signs) {
            operand(self)?;
            self.items.push(Item::Operation(Operation::for_symbol(sign)?));
        }
        Some(())
    }

    fn sum(&mut self, depth: usize) -> Option<()> {
        self.chain(&["+", "-", "−"], |parser| parser.chain(&["*", "/"], |parser| parser.factor(depth)))
    }

    fn factor(&mut self, depth: usize) -> Option<()> {
        let item = match self.eat(&["(", "-", "−"]) {
            Some(_) if depth > DEEPEST => return None,
            Some("(") => return self.sum(depth + 1).and_then(|()| self.eat(&[")"])).map(drop),
            Some(_) => self.factor(depth + 1).map(|()| Item::Negation)?,
            None => {
                let text = self.rest.trim_start();
                let word = &text[..text.find(|c| !is_in_word(c)).unwrap_or(text.len())];
                if let Ok(number) = parse_number(word) {
                    self.rest = &text[word.len()..];
                    Item::Number(number)
                } else {
                    let (event, name) = word
                        .split_once('.')
                        .filter(|(event, name)| event.starts_with(char::is_alphabetic) && !name.is_empty())?;
                    let tail = &text[event.len() + 1..];
                    let is_next =
                        |known: &&&str| tail.strip_prefix(**known).is_some_and(|rest| !rest.starts_with(is_in_word));
                    let length = self.known.iter().filter(is_next).map(|known| known.len()).max().unwrap_or(0);
                    let (attribute, rest) = tail.split_at(length.max(name.len()));
                    self.rest = rest;
                    Item::Attribute(Reference { event, attribute })
                }
            }
        };
        self.items.push(item);
        Some(())
    }
}
