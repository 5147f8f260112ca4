//! `var`, `let`, `in` and `LTLSPEC`. Each is a keyword only where it could not be an atom.

use std::sync::Arc;

use super::{Fallible, Heading, Parser, Place};
use crate::diagnostic::{ReadError, shorten};
use crate::formula::{Rational, Sort};
use crate::read::formula::precedence::Bracket;
use crate::specification::Definition;
use crate::syntax::Span;
use crate::syntax::lexer::{Rule, Token};
use crate::syntax::surprises::Surprise;

const TYPES: &str = "write `var mode: {off, on};`, `var n: 0..9;`, `var n: int;` or `var x, y: real;`";

pub fn is_name(token: &Token) -> bool {
    matches!(token.rule, Rule::word | Rule::quoted | Rule::escaped)
}

pub fn has_colon(token: &Token) -> bool {
    matches!(token.suffix, Some((Rule::label, _)))
}

impl Parser<'_> {
    /// Reads what the word begins, if it is a keyword here.
    pub(super) fn keyword(&mut self, span: Span) -> Result<bool, ReadError> {
        match (span.of(self.text), self.place) {
            (word @ ("var" | "let"), Place::Start) => {
                let Some(name) = self.lexer.peek(0).filter(is_name) else { return Ok(false) };
                match (word, has_colon(&name), self.ahead(1)) {
                    ("var", true, _) | ("var", _, ",") => self.variables()?,
                    ("let", true, _) | ("let", _, "=") => {
                        (0..if has_colon(&name) { 1 } else { 2 }).try_for_each(|_| self.take().map(drop))?;
                        self.heading = Heading::Definition(self.name_in(name));
                        self.moved(Place::BeforeOperand, span.to(self.previous))?;
                    }
                    ("var", ..) if self.dialect.is_own && name.suffix.is_some() && self.starts_operand(name) => {
                        self.variables()?
                    }
                    ("let", _, "(") if self.dialect.is_own && self.starts_operand(name) => self.template()?,
                    ("var", ..) if self.starts_operand(name) => {
                        return Err(self.error(name.span, "this variable has no type", TYPES));
                    }
                    _ => return Ok(false),
                }
            }
            ("in", Place::AfterOperand) if self.ahead(0) == "{" => {
                let brace = self.take()?.span;
                self.stacks.open(Bracket::Set, brace)?;
                self.moved(Place::BeforeOperand, brace)?;
            }
            ("LTLSPEC", _) if self.dialect.is_smv => {
                self.end_statement(span)?;
                if self.ahead(0) == "NAME" && self.lexer.peek(1).is_some_and(|name| has_colon(&name)) {
                    self.take()?;
                }
            }
            _ => return if self.dialect.is_own { self.own_keyword(span) } else { Ok(false) },
        }
        Ok(true)
    }

    /// `let name(parameter, …) = body`
    fn template(&mut self) -> Fallible {
        const HINT: &str = "write `let rises(p) = p & Y !p;`";
        let (name, _, mut parameters) = (self.take()?, self.take()?, Vec::new());
        let name = self.name_in(name);
        if self.dialect.meaning(name.of(self.text)).is_some() {
            return Err(self.error(name, "this word is an operator", "give the definition another name"));
        }
        loop {
            let (parameter, after) = (self.take()?, self.take()?.span);
            let written = parameter.whole().of(self.text).to_owned();
            if parameter.rule != Rule::word
                || parameter.suffix.is_some()
                || written.starts_with(|c: char| c.is_ascii_digit())
                || parameters.contains(&written)
            {
                return Err(self.error(parameter.span, "expected the name of a new parameter", HINT));
            }
            parameters.push(written);
            match after.of(self.text) {
                "," => {}
                ")" if self.take()?.span.of(self.text) == "=" => break,
                _ => return Err(self.error(self.previous, "expected `,`, or `)` and then `=`", HINT)),
            }
        }
        if !self.defined.insert(name.of(self.text)) {
            self.stacks.surprises.note(Surprise::Redefined, name);
        }
        let body = self.rest_of_statement()?;
        self.define_template(name, parameters, body)
    }

    /// Declares an array, and gives the names of its elements.
    fn array(&mut self, name: Span, indices: Span) -> Result<Vec<String>, ReadError> {
        let (array, range) = (name.of(self.text), self.indices(indices.of(self.text).trim().trim_matches(['[', ']']))?);
        if range.is_empty() {
            return Err(self.error(indices, "this range is empty", "put the lower bound first"));
        } else if self.knows(array) || self.dialect.meaning(array).is_some() {
            return Err(self.error(name, "this name has another meaning already", "declare a name once"));
        }
        self.spend((range.end() + 1 - range.start()) as u64, array.len() as u32, name)?;
        let declared = self.stacks.scope.add_definition(array, Definition::Array([*range.start(), *range.end()]));
        declared.map_err(|error| error.at(self.text, name.start as usize))?;
        Ok(range.map(|index| format!("{array}[{index}]")).collect())
    }

    fn variables(&mut self) -> Fallible {
        let mut names = Vec::new();
        loop {
            let name = self.take()?;
            if let (Some((Rule::bounds, indices)), true) = (name.suffix, self.dialect.is_own) {
                names.extend(self.array(name.span, indices)?.into_iter().map(|element| (element, name.span)));
                if self.ahead(0) == ":" {
                    self.take()?;
                    break;
                }
            } else {
                names.push((self.name_in(name).of(self.text).to_owned(), self.name_in(name)));
            }
            if is_name(&name) && has_colon(&name) {
                break;
            } else if !is_name(&name) || self.take()?.span.of(self.text) != "," {
                return Err(self.error(self.previous, "expected a variable's name, then `,` or `:`", TYPES));
            }
        }
        self.place = Place::BeforeOperand;
        let sort = self.sort()?;
        let end = self.take()?;
        if end.rule != Rule::separator {
            return Err(self.error(end.span, "expected `;` after the declaration", TYPES));
        }
        for (name, span) in names {
            let (name, scope) = (&name[..], &mut self.stacks.scope);
            match &sort {
                _ if name.is_empty() || name.starts_with(|c: char| c.is_ascii_digit()) => {
                    return Err(self.error(span, "a variable's name must start with a letter", TYPES));
                }
                Some(sort) => {
                    scope.declare(name, sort.clone()).map_err(|error| error.at(self.text, span.start as usize))?
                }
                None if scope.knows(name) => {
                    return Err(self.error(span, "this name has another meaning already", "declare a name once"));
                }
                None => {
                    scope.formula.atoms.intern(name);
                    self.said.declared_atoms.push(name.to_owned());
                }
            }
        }
        self.moved(Place::Start, end.span)
    }

    /// `None` is for atoms.
    fn sort(&mut self) -> Result<Option<Sort>, ReadError> {
        let sort = match self.ahead(0) {
            "{" => return self.enumeration().map(Some),
            "int" | "integer" => Some(Sort::INTEGER),
            "real" => Some(Sort::REAL),
            "bool" | "boolean" => None,
            _ => {
                let (start, (least, is_whole)) = (self.previous, self.range_end("..")?);
                self.take()?;
                let (greatest, is_whole_too) = self.range_end(";")?;
                if least > greatest {
                    return Err(self.error(start, "this range is empty", "put the lower bound first"));
                }
                return Ok(Some(Sort::Number { is_integer: is_whole && is_whole_too, range: Some([least, greatest]) }));
            }
        };
        self.take()?;
        Ok(sort)
    }

    fn enumeration(&mut self) -> Result<Sort, ReadError> {
        let (mut names, mut seen) = (Vec::<Arc<str>>::new(), rustc_hash::FxHashSet::default());
        self.take()?;
        loop {
            let (token, after) = (self.take()?, self.take()?.span);
            if !is_name(&token) || token.suffix.is_some() || self.name_in(token).of(self.text).is_empty() {
                return Err(self.error(token.span, "expected the name of a value", TYPES));
            }
            let name = self.name_in(token).of(self.text);
            if !seen.insert(name) {
                return Err(self.error(
                    token.span,
                    format!("`{}` is listed twice", shorten(name)),
                    "list each value once",
                ));
            }
            names.push(name.into());
            match after.of(self.text) {
                "}" => return Ok(Sort::Enumeration(names)),
                "," => {}
                _ => return Err(self.error(after, "expected `,` or `}`", TYPES)),
            }
        }
    }

    /// A constant term that ends before `end`, and whether it is written as an integer.
    fn range_end(&mut self, end: &str) -> Result<(Rational, bool), ReadError> {
        let first = self.lexer.peek(0).map_or(self.previous, |token| token.span);
        self.place = Place::BeforeOperand;
        while ![end, ";", ""].contains(&self.ahead(0)) {
            let (previous, token) = (self.previous, self.take()?);
            self.previous = previous;
            self.token(token)?;
        }
        self.complete(Span { start: self.previous.end, ..self.previous })?;
        let value = self.stacks.pop().value;
        let term = self.stacks.scope.number(value).ok().filter(|_| end == ";" || self.ahead(0) == end);
        let number = term.and_then(|term| Some((self.stacks.scope.constant(&term)?.clone(), term.is_integer)));
        number.ok_or_else(|| self.error(first, "expected a type", TYPES))
    }
}
